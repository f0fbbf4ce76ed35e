/* Eight doubles that behave like one. A kernel is written for one cell and runs on eight. */
#ifndef GBH_SIMD_H
#define GBH_SIMD_H

#include <math.h>
#include <stdint.h>

enum { LANES = 8 };

typedef double pack __attribute__((vector_size(LANES * sizeof(double)), aligned(LANES * sizeof(double))));
typedef int64_t pack_bits __attribute__((vector_size(sizeof(pack))));

/* A VECTORIZED function is compiled for each instruction set, and the loader picks the machine's. */
#if defined(HAVE_TARGET_CLONES) && !defined(__clang__)
#define VECTORIZED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define VECTORIZED
#endif

/* A KERNEL is compiled into its caller, for the caller's instruction set and constant arguments. */
#define KERNEL static inline __attribute__((always_inline))

/* A loop over corners, coordinates or a block's rows: at most four, unrolled. */
#define EACH(i, count) _Pragma("GCC unroll 4") for (int i = 0; (i) < (count); (i)++) // NOLINT(*-parentheses)
#define LANES_OF(l) for (int l = 0; (l) < LANES; (l)++)                              // NOLINT(*-parentheses)

/* glibc declares its vector functions only under -ffast-math, which would hide NaN. */
#if defined(HAVE_LIBMVEC) && !defined(__clang__)
#define VECTOR_MATH __attribute__((simd("notinbranch"), const))
VECTOR_MATH double exp(double), log(double), sin(double), cos(double), tan(double), asin(double),
    acos(double), atan(double), sinh(double), cosh(double), tanh(double), pow(double, double),
    atan2(double, double);
#endif

KERNEL pack pack_of(double a)
{
    return (pack){a, a, a, a, a, a, a, a};
}

KERNEL pack pack_gather(const double *x, const int32_t *index, int stride)
{
    return (pack){x[index[0]],          x[index[stride]],     x[index[2 * stride]], x[index[3 * stride]],
                  x[index[4 * stride]], x[index[5 * stride]], x[index[6 * stride]], x[index[7 * stride]]};
}

KERNEL pack pack_abs(pack a)
{
    return (pack)((pack_bits)a & INT64_MAX);
}

/* 1 or -1, by the sign bit. */
KERNEL pack pack_sign(pack a)
{
    return (pack)(((pack_bits)a & INT64_MIN) | (pack_bits)pack_of(1));
}

KERNEL double pack_sum(pack a)
{
    return ((a[0] + a[4]) + (a[2] + a[6])) + ((a[1] + a[5]) + (a[3] + a[7]));
}

#endif
