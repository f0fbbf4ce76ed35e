/* Many points: a list of them, or a grid. */
#ifndef GBH_PLACES_H
#define GBH_PLACES_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int dim;
    bool grid;             /* whether they are all combinations of the coordinates, the last one fastest */
    const double *axis[3]; /* the coordinates */
    int32_t size[3];       /* of each of those arrays */
    int32_t count;
} places;

static inline void places_point(const places *where, int32_t i, double x[3])
{
    for (int k = 2; k >= 0; k--) {
        x[k] = k >= where->dim ? 0 : where->axis[k][where->grid && k > 0 ? i % where->size[k] : i];
        i = k < where->dim && where->grid ? i / where->size[k] : i;
    }
}

/* A partial derivative, of order 2 at most. The function itself has the order 0. */
typedef struct {
    int order, axis[2];
} partial;

static inline int partial_along(partial d, int axis)
{
    return (d.order > 0 && d.axis[0] == axis) + (d.order > 1 && d.axis[1] == axis);
}

#endif
