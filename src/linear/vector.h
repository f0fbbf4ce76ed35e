/* Threaded operations on arrays of doubles. */
#ifndef GBH_VECTOR_H
#define GBH_VECTOR_H

#include <stdint.h>

double vector_dot(int32_t n, const double *x, const double *y);

/* The Euclidean norm, which neither underflows nor overflows; and the same, given the plain sum of squares.
 */
double vector_norm(int32_t n, const double *x);
double vector_norm_from(int32_t n, const double *x, double square);

/* 1 for a moderate size, whose square and products keep far from the ends of the range of doubles. Otherwise
 * a power of two near it, in which unit to compute. */
double vector_unit(double size);

/* The largest |x_i|; NaN if one is. */
double vector_largest(int32_t n, const double *x);

/* z = a x + b y; z may be x or y. */
void vector_combine(int32_t n, double *z, double a, const double *x, double b, const double *y);

/* The fused passes of a Krylov method. A pair holds x . y and x . x for the last x and y named. */
typedef struct {
    double inner, square;
} pair;

pair vector_pair(int32_t n, const double *x, const double *y);

/* u += a z and x = r - a image, then the pair of x and y. Unless x is r, u starts from zero. */
pair vector_advance(int32_t n, double a, double *u, const double *z, const double *r, const double *image,
                    double *x, const double *y);

/* z = r + a x + b y; z may be x. */
void vector_turn(int32_t n, double *z, const double *r, double a, const double *x, double b, const double *y);

void vector_copy(int32_t n, double *z, const double *x);
void vector_zero(int32_t n, double *z);

#endif
