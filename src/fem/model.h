/* The generalized Burgers-Huxley equation, at a point:
 *
 *     -nu Lap u + alpha u^delta (d1 u + ... + dd u) - beta u (1 - u^delta)(u^delta - gamma) = f
 */
#ifndef GBH_MODEL_H
#define GBH_MODEL_H

#include <stdbool.h>

#include "base/simd.h"

typedef struct {
    double nu, alpha, beta, gamma, delta;
    bool even; /* u^delta means |u|^delta, not sign(u) |u|^delta; only where delta is not whole */
} model;

/* A function of u with its derivative. */
typedef struct {
    pack value, slope;
} dual;

/* How to raise to the power delta - 1 = whole + fraction. */
typedef struct {
    int whole;
    double fraction;
} exponent;

static inline exponent model_exponent(const model *m)
{
    return (exponent){(int)m->delta - 1, m->delta - floor(m->delta)};
}

/* u^delta */
KERNEL dual model_power(const model *m, exponent e, pack u)
{
    const pack base = e.fraction > 0 ? pack_abs(u) : u;
    pack lower = pack_of(1);
    if (e.fraction == 0.5) {
        _Pragma("omp simd") LANES_OF (l) lower[l] = sqrt(base[l]);
    } else if (e.fraction > 0) {
        _Pragma("omp simd") LANES_OF (l) lower[l] = pow(base[l], e.fraction);
    }
    for (int k = 0; k < e.whole; k++)
        lower *= base;
    if (e.fraction > 0 && m->even)
        lower *= pack_sign(u);
    return (dual){lower * u, m->delta * lower};
}

/* The advection and reaction terms, given p = u^delta and the sum of the partial derivatives of u. */
KERNEL dual model_terms(const model *m, pack u, dual p, pack partials)
{
    const pack growth = (1 - p.value) * (p.value - m->gamma);
    return (dual){m->alpha * p.value * partials - m->beta * u * growth,
                  m->alpha * p.slope * partials -
                      m->beta * (growth + u * p.slope * (1 + m->gamma - 2 * p.value))};
}

#endif
