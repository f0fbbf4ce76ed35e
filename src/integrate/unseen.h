/* What a case's function does between the points at which it is sampled. Only a recorded one can tell. */
#ifndef GBH_UNSEEN_H
#define GBH_UNSEEN_H

#include "integrate/piece.h"

/* Sets hidden[i] to the size of what samples of simplex i could miss, which is 0 where the function is smooth
 * on that scale. With a basis, that counts only as far as the function is found to differ from its
 * interpolant. A function with a gradient stands for that gradient. */
void unseen_amounts(const region *over, const element *basis, double *hidden);

/* A value that the function really takes, and how far that is outside a range. */
typedef struct {
    double value, excess, x[3];
} outlier;

/* Looks for a value outside `shown` in one simplex, by branch and bound. The excess is 0 if it finds none. */
outlier unseen_outlier(const region *over, int32_t item, range shown);

#endif
