/* What a function can do inside a region, whatever samples of it say.
 *
 * An operation is tame if its argument changes too little, across one cell, to make a feature that a rule
 * could miss: a front of tanh, the peak of exp, a pole, a branch. Otherwise all of its range counts as
 * hidden, and that amount is carried to the result. Where nothing is hidden, two rules that agree are right.
 */
#ifndef GBH_BOUND_H
#define GBH_BOUND_H

#include "expr/program.h"
#include "expr/range.h"

#define TAME_WAVE 8.0 /* the angle by which a tame wave turns across a cell */

/* A point of a simplex's edge, `at` of the way along it. With from = to, it stands for no preference. */
typedef struct {
    int from, to;
    double at;
} cut;

typedef struct bound {
    range r;        /* of the values; unbounded only beside a singularity, which samples must judge */
    range bend;     /* of the values less the linear function that has the corners' values */
    int corners;    /* of the simplex; a box has none */
    int factors;    /* of the longest product in it */
    double at[5];   /* the values at the corners, and then at the centre */
    double step;    /* the most that the value changes across one cell */
    double growth;  /* the same for the logarithm of its magnitude */
    double hidden;  /* the mean magnitude of what samples could miss */
    double noise;   /* the rounding error at the centre */
    cut reveal;     /* where a cut lowers `hidden` most */
    cut straighten; /* and where it lowers `bend` */
} bound;

/* A linear function, from its values at the corners of a simplex. */
bound bound_linear(int corners, const double *value);

/* A coordinate over a box whose cells extend at most `step` along it. */
bound bound_axis(range r, double step);

/* A function that is no operation, from what is known of it over the same region as `like`. */
bound bound_known(const bound *like, const double *at, range r, double hidden, double noise);

/* The result of an operation. Operands that are the same value must be the same object. */
bound bound_apply(operation op, const bound *a, const bound *b, const bound *c);

/* The bound of a constant, over the same kind of region as `like`. */
bound bound_constant(const bound *like, double value);

#endif
