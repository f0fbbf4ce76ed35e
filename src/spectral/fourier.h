/* The equation by Fourier collocation. Diffusion is integrated exactly, and the other terms are formed at the
 * points of a grid. The linearized equation can be solved alongside, for w and z in place of u and v. */
#ifndef GBH_FOURIER_H
#define GBH_FOURIER_H

#include "solve/problem.h"
#include "spectral/etd.h"
#include "spectral/series.h"

typedef enum { UNKNOWN_U, UNKNOWN_V, UNKNOWN_W, UNKNOWN_Z, UNKNOWNS } unknown;

typedef struct {
    const problem *p; /* its conditions are not read: the grid has them */
    const grid *g;
    etd *e;              /* its arrays hold the unknowns one after another */
    int place[UNKNOWNS]; /* of each among those; -1 if it is absent */
    double t, next_t;
    pack *along, *constant, *scratch;      /* series: b . k, and that of 1 */
    pack *u, *drift, *w, *w_drift, *terms; /* values, for the unknowns that were evaluated last */
    pack *given[2];                        /* likewise, of a case's own reaction and its slope */
    pack *source[STEP_PARTS], *probe[2];   /* values of f; the last are NULL if it is steady */
    double source_gap,
        source_error; /* in the last step: how far f is from a parabola in t, and the error of its mean */
} fourier;

/* It starts at t = 0, or where a solver on a coarser grid stands; NULL if the data fail. Problems that differ
 * only in their initial conditions can take the same steps, each after the first, which is their leader
 * and lends them its arrays of values. */
fourier *fourier_alloc(const problem *p, const grid *g, bool linearized, const fourier *from,
                       const fourier *leader, error *err);
void fourier_free(fourier *f);

/* The coefficients of one unknown in an array of f->e; NULL if it is absent. */
pack *fourier_part(const fourier *f, pack *array, unknown which);

/* Waves that are too short for a grid appear on it as longer ones, which no diffusion may damp. Half a
 * spacing further along an axis they have the other sign (Patterson and Orszag, Phys. Fluids 14, 1971). So
 * the difference between the two grids shows this aliasing. */
typedef enum { OF_INITIAL_U = UNKNOWN_U, OF_INITIAL_V = UNKNOWN_V, OF_REST } aliased;

/* Sums that difference as series_apart does, by the rate of diffusion. The initial data are measured before
 * any step, and the terms besides diffusion at the end of the step that was tried last. */
bool fourier_aliasing(const fourier *f, aliased what, int axis, double time, double noise,
                      double sum[OCTAVES], error *err);

/* What a step costs, in units of one point for one unknown of the equation without a flow. */
double fourier_work(const fourier *f);

bool fourier_try(fourier *f, double t, error *err);
void fourier_accept(fourier *f);

/* What diffusion leaves, after this time, of the error estimate of the step that was tried last. It takes
 * 1 / (1 + s) of each wave for exp(-s), since the other terms pass some of it on to longer waves. */
double fourier_faded_error(const fourier *f, double time);

/* Adds errors of one sign, and of the same size everywhere, to w and z. */
void fourier_disturb(fourier *f, double of_u, double of_v);

#endif
