/* Threaded operations on arrays of doubles that come from memory_alloc. */
#ifndef GBH_VECTOR_H
#define GBH_VECTOR_H

#include <stdint.h>

double vector_dot(int32_t n, const double *x, const double *y);
double vector_norm(int32_t n, const double *x);

/* z = a x + b y; z may be x or y. */
void vector_combine(int32_t n, double *z, double a, const double *x, double b, const double *y);

void vector_copy(int32_t n, double *z, const double *x);
void vector_zero(int32_t n, double *z);

#endif
