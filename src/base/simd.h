/* A register of doubles that behave like one. A kernel is written for one cell and runs on LANES of them.
 * The code that uses packs is compiled once for each instruction set, and main chooses among the copies. */
#ifndef GBH_SIMD_H
#define GBH_SIMD_H

#include <math.h>
#include <stdint.h>

/* configure refuses such flags, but make can be given others. */
#if __FINITE_MATH_ONLY__ || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
    defined(__NO_SIGNED_ZEROS__)
#error "gbh needs IEEE arithmetic: compile it without -ffast-math and its kin"
#endif

/* The set's name, f of each lane, and how libmvec's names for that width begin. */
#if defined(__AVX512F__)
#define INSTRUCTION_SET "avx512"
#define EVERY_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#define VECTOR_ABI "_ZGVeN8"
enum { LANES = 8 };
#elif defined(__AVX2__)
#define INSTRUCTION_SET "avx2"
#define EVERY_LANE(f) f(0), f(1), f(2), f(3)
#define VECTOR_ABI "_ZGVdN4"
enum { LANES = 4 };
#else
#define INSTRUCTION_SET "baseline"
#define EVERY_LANE(f) f(0), f(1)
#define VECTOR_ABI "_ZGVbN2"
enum { LANES = 2 };
#endif

enum { MOST_LANES = 8 };

typedef double pack __attribute__((vector_size(LANES * sizeof(double)), aligned(LANES * sizeof(double))));
typedef int64_t pack_bits __attribute__((vector_size(sizeof(pack))));

/* A KERNEL is compiled into its caller, for the caller's constant arguments. Under a sanitizer that would
 * take minutes. */
#ifdef __SANITIZE_ADDRESS__
#define KERNEL static inline
#else
#define KERNEL static inline __attribute__((always_inline))
#endif

/* A loop over corners, coordinates or a block's rows: at most four, unrolled. */
#define EACH(i, count) _Pragma("GCC unroll 4") for (int i = 0; (i) < (count); (i)++) // NOLINT(*-parentheses)
#define LANES_OF(l) for (int l = 0; (l) < LANES; (l)++)                              // NOLINT(*-parentheses)

/* pack_exp(a), pack_pow(a, b) and so on. They name glibc's vector functions outright: it declares them only
 * under -ffast-math, which would hide NaN, and clang would not use the declarations. */
#ifdef HAVE_LIBMVEC
#define UNARY(f) pack pack_##f(pack a) __asm__(VECTOR_ABI "v_" #f) __attribute__((const));
#define BINARY(f) pack pack_##f(pack a, pack b) __asm__(VECTOR_ABI "vv_" #f) __attribute__((const));
#else
#define BY_LANES(value) \
    LANES_OF (l)        \
        a[l] = (value); \
    return a
#define UNARY(f)                 \
    KERNEL pack pack_##f(pack a) \
    {                            \
        BY_LANES(f(a[l]));       \
    }
#define BINARY(f)                        \
    KERNEL pack pack_##f(pack a, pack b) \
    {                                    \
        BY_LANES(f(a[l], b[l]));         \
    }
#endif
// clang-format off
UNARY(exp) UNARY(log) UNARY(sin) UNARY(cos) UNARY(tan) UNARY(asin) UNARY(acos) UNARY(atan)
UNARY(sinh) UNARY(cosh) UNARY(tanh) BINARY(pow) BINARY(atan2)
#undef UNARY
#undef BINARY

KERNEL pack pack_of(double a)
// clang-format on
{
    return a - (pack){0};
}

KERNEL pack pack_gather(const double *x, const int32_t *index, int stride)
{
#define LANE(l) x[index[(l)*stride]]
    return (pack){EVERY_LANE(LANE)};
#undef LANE
}

KERNEL pack pack_abs(pack a)
{
    return (pack)((pack_bits)a & INT64_MAX);
}

/* The pack whose lane l is lane from(l) of a. */
#ifdef __clang__
#define PACK_SHUFFLE(a, from) __builtin_shufflevector(a, a, EVERY_LANE(from))
#else
#define PACK_SHUFFLE(a, from) __builtin_shuffle(a, (pack_bits){EVERY_LANE(from)})
#endif

/* a in the lanes where a comparison holds, and b in the others. */
KERNEL pack pack_select(pack_bits holds, pack a, pack b)
{
    return (pack)((holds & (pack_bits)a) | (~holds & (pack_bits)b));
}

/* 1 or -1, by the sign bit. */
KERNEL pack pack_sign(pack a)
{
    return (pack)(((pack_bits)a & INT64_MIN) | (pack_bits)pack_of(1));
}

KERNEL double pack_sum(pack a)
{
#if defined(__AVX512F__)
    return ((a[0] + a[4]) + (a[2] + a[6])) + ((a[1] + a[5]) + (a[3] + a[7]));
#elif defined(__AVX2__)
    return (a[0] + a[2]) + (a[1] + a[3]);
#else
    return a[0] + a[1];
#endif
}

#endif
