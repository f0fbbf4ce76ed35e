/* The Fourier coefficients of a function on a grid. */
#ifndef GBH_SERIES_H
#define GBH_SERIES_H

#include "expr/places.h"
#include "spectral/grid.h"

/* Sets |k|^2 and b . k for the wave vector k of each coefficient, beside its real and its imaginary part. */
void series_wave_numbers(const grid *g, const double b[3], pack *square, pack *along);

/* The coefficients of b . grad u, given b . k. */
void series_derivative(const grid *g, const pack *along, const pack *series, pack *derivative);

/* A bound on the function: the sum of the sizes of its terms. */
double series_sum(const grid *g, const pack *series);

typedef struct {
    double size;  /* of the terms that the grid lacks */
    double order; /* the power of the number of modes by which that falls */
    double rise;  /* of the function between two points, at most: h^2 / 8 times its second derivative */
} tail;

/* Estimated from how the highest modes along an axis decay. Terms that sum to under `noise` show no decay. */
tail series_tail(const grid *g, const pack *series, int axis, double noise);

/* The same function on the grid that is shifted along an axis. */
void series_shift(const grid *g, int axis, const pack *series, pack *shifted);

enum { OCTAVES = 64 };

/* Adds how far two series are apart to sum[b], for the terms whose `rate` times `time` is from 2^b to 2^(b +
 * 1) in size. The first takes the slower terms too. The highest mode along the axis is left out, and so are
 * gaps under `noise`. */
void series_apart(const grid *g, int axis, const pack *const series[2], const pack *rate, double time,
                  double noise, double sum[OCTAVES]);

/* The same function on a grid with no fewer points, whose series must be zero. */
void series_pad(const grid *from, const pack *series, const grid *to, pack *padded);

/* Sums the series at points. Returns the number of terms that this took. */
double series_values(const grid *g, const pack *series, int count, const double (*x)[3], double *values);

/* The same, or a derivative, for very many. */
void series_on(const grid *g, const pack *series, const places *where, partial d, double *values);

#endif
