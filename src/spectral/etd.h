/* Exponential time differencing for du/dt = L u + N(u, t) with a diagonal L, by Krogstad's Runge-Kutta scheme
 * of order 4 (J. Comput. Phys. 203, 2005). */
#ifndef GBH_ETD_H
#define GBH_ETD_H

#include <stdbool.h>
#include <stdint.h>

#include "base/simd.h"

/* Where in a step N is wanted. */
typedef enum { STEP_START, STEP_MIDDLE, STEP_END, STEP_PARTS } step_part;

typedef void etd_rest(void *context, step_part when, const pack *u, pack *n);

typedef struct {
    int32_t packs;
    pack *linear, *u, *rest;        /* L, u and N at the start of a step: the caller fills them */
    pack *next, *next_rest, *error; /* u and N at its end, and the estimate of its error */
    pack *earlier;                  /* N at the start of the step before, */
    double earlier_step;            /* which had this length; 0 if there was none */
    pack *middle[2];                /* N at the two stages in between; free for other use between steps */
    pack *whole[4], *half[3];       /* exp(h L), then h phi_k(h L); the same for h / 2 */
    double step;                    /* that h */
    bool follows;                   /* whether all but u and N are another's */
    pack *block;                    /* that holds its own arrays */
} etd;

/* It may follow a leader with the same L, which must then try each step before it does. The
 * estimate lasts until the next of them tries one. */
etd *etd_alloc(int32_t packs, const etd *leader);
void etd_free(etd *e);

/* The last call of `rest` is for e->next. */
void etd_try(etd *e, double step, etd_rest *rest, void *context);
void etd_accept(etd *e);

#endif
