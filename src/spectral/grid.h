/* Equally spaced points over one period of a box. An axis that is not periodic is made so by reflection in
 * its ends: odd where u = 0, which gives a sine series, and even where du/dn = 0, which gives a cosine
 * series. */
#ifndef GBH_GRID_H
#define GBH_GRID_H

#include <fftw3.h>

#include "expr/field.h"

typedef struct {
    double lower, upper;
    int parity[2]; /* of the reflection in each end, -1 or 1; 0 on a periodic axis */
} interval;

/* Arrays run fastest along the last axis. Of that one the coefficients hold only the modes from 0 up, as FFTW
 * does. */
typedef struct {
    int dim;
    interval side[3];
    int points[3], modes[3]; /* along each axis; 1 beyond the dimension */
    bool shifted[3]; /* whether the points lie half a spacing further on, and the series count x from there */
    int32_t count;   /* of all points */
    int32_t value_packs, series_packs; /* the lengths of the two kinds of array */
    fftw_plan forward[3], backward[3]; /* along each axis */
    pack *between[2];                  /* scratch, for series that are transformed along some of them */
    pack *twiddle[2];                  /* the factors that turn a complex transform into a real one */
    fftw_complex *shift[3];            /* by axis and mode, those that move a series by half a spacing */
} grid;

/* A pack holds LANES / 2 complex numbers. */
KERNEL pack complex_conjugate(pack z)
{
#define SIGN(l) ((l) % 2 ? -1 : 1)
    return z * (pack){EVERY_LANE(SIGN)};
#undef SIGN
}

KERNEL pack complex_times_i(pack z)
{
    const pack c = complex_conjugate(z);
#define OTHER_PART(l) ((l) ^ 1)
    return PACK_SHUFFLE(c, OTHER_PART);
#undef OTHER_PART
}

/* Each number of points is a multiple of 4. */
grid *grid_alloc(int dim, const interval *side, const int *points);
void grid_free(grid *g);

double grid_period(const grid *g, int axis);

/* The coefficients, times the number of points, of the values within the box. It overwrites the others. */
void grid_forward(const grid *g, pack *values, pack *series);

void grid_backward(const grid *g, const pack *series, pack *values);

/* Sets the values within the box. */
bool grid_sample(const grid *g, const field *f, double t, pack *values, error *err);

/* The same for the values and the slopes of a case's reaction, at the values u. */
void grid_react(const grid *g, const field *reaction, double t, const pack *u, pack *const values[2]);

/* How much of a recorded function could hide between the points along an axis. The search ends at the first
 * place where that is more than `negligible`. */
double grid_hidden(const grid *g, const field *f, double t, int axis, double negligible);

#endif
