/* Private to the module: small operations of its inner loops. */
#ifndef GBH_ARITHMETIC_H
#define GBH_ARITHMETIC_H

#include <stdint.h>

/* Sorts a simplex's few vertices, with no branch on their values. */
static inline void sort_corners(int32_t *v, int count)
{
    for (int i = 1; i < count; i++) {
        int32_t carried = v[i];
        for (int j = 0; j < i; j++) {
            const int32_t here = v[j];
            v[j] = here < carried ? here : carried;
            carried = here < carried ? carried : here;
        }
        v[i] = carried;
    }
}

static inline double distance_squared(const double a[3], const double b[3])
{
    return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) + (a[2] - b[2]) * (a[2] - b[2]);
}

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater(double a, double b)
{
    return a > b ? a : b;
}

#endif
