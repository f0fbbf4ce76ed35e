#include "linear/vector.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"
#include "base/simd.h"

enum { LEAST = 1 << 13 };

typedef struct {
    double *z, a, b;
    const double *x, *y, *r;
} operands;

/* An update, if `u` is given, and sums over what it leaves in x. */
typedef struct {
    const double *x, *y, *z, *r, *image;
    double a, *u, *updated;
    double inner[MOST_CHUNKS], square[MOST_CHUNKS];
} pass;

static void sum_products(void *context, chunk part)
{
    pass *p = context;
    const double *x = p->x, *y = p->y;
    double inner = 0, square = 0;
#pragma omp simd reduction(+ : inner, square)
    for (int32_t i = part.begin; i < part.end; i++) {
        inner += x[i] * y[i];
        square += x[i] * x[i];
    }
    p->inner[part.index] = inner;
    p->square[part.index] = square;
}

pair vector_pair(int32_t n, const double *x, const double *y)
{
    pass p = {.x = x, .y = y};
    parallel_for(n, LEAST, sum_products, &p);
    return (pair){parallel_sum(p.inner), parallel_sum(p.square)};
}

double vector_dot(int32_t n, const double *x, const double *y)
{
    return vector_pair(n, x, y).inner;
}

double vector_unit(double size)
{
    const int exponent = size > 0 && isfinite(size) ? ilogb(size) : 0;
    return abs(exponent) < DBL_MAX_EXP / 8 ? 1 : ldexp(1, exponent < DBL_MIN_EXP ? DBL_MIN_EXP : exponent);
}

double vector_norm_from(int32_t n, const double *x, double square)
{
    if (square > DBL_MIN / DBL_EPSILON && square < INFINITY)
        return sqrt(square);
    const double unit = vector_unit(vector_largest(n, x)), inverse = 1 / unit;
    double scaled = 0;
    for (int32_t i = 0; i < n && unit != 1; i++)
        scaled += (inverse * x[i]) * (inverse * x[i]);
    return unit * sqrt(unit == 1 ? square : scaled);
}

double vector_norm(int32_t n, const double *x)
{
    return vector_norm_from(n, x, vector_dot(n, x, x));
}

KERNEL void advance_from(bool zero, pass *p, chunk part)
{
    const double a = p->a, *z = p->z, *r = p->r, *image = p->image, *y = p->y;
    double *u = p->u, *x = p->updated, inner = 0, square = 0;
#pragma omp simd reduction(+ : inner, square)
    for (int32_t i = part.begin; i < part.end; i++) {
        u[i] = zero ? a * z[i] : u[i] + a * z[i];
        const double next = x[i] = r[i] - a * image[i];
        inner += next * y[i];
        square += next * next;
    }
    p->inner[part.index] = inner;
    p->square[part.index] = square;
}

static void advance(void *context, chunk part)
{
    pass *p = context;
    p->r == p->updated ? advance_from(false, p, part) : advance_from(true, p, part);
}

pair vector_advance(int32_t n, double a, double *u, const double *z, const double *r, const double *image,
                    double *x, const double *y)
{
    pass p = {.y = y, .z = z, .r = r, .image = image, .a = a};
    p.u = u;
    p.updated = x;
    parallel_for(n, LEAST, advance, &p);
    return (pair){parallel_sum(p.inner), parallel_sum(p.square)};
}

static void combine(void *context, chunk part)
{
    const operands o = *(const operands *)context;
#pragma omp simd
    for (int32_t i = part.begin; i < part.end; i++)
        o.z[i] = o.a * o.x[i] + o.b * o.y[i];
}

void vector_combine(int32_t n, double *z, double a, const double *x, double b, const double *y)
{
    parallel_for(n, LEAST, combine, &(operands){z, a, b, x, y, NULL});
}

static void turn(void *context, chunk part)
{
    const operands o = *(const operands *)context;
#pragma omp simd
    for (int32_t i = part.begin; i < part.end; i++)
        o.z[i] = o.r[i] + o.a * o.x[i] + o.b * o.y[i];
}

void vector_turn(int32_t n, double *z, const double *r, double a, const double *x, double b, const double *y)
{
    parallel_for(n, LEAST, turn, &(operands){z, a, b, x, y, r});
}

static void copy(void *context, chunk part)
{
    const operands *o = context;
    const size_t bytes = (size_t)(part.end - part.begin) * sizeof(double);
    if (o->x)
        memcpy(o->z + part.begin, o->x + part.begin, bytes);
    else
        memset(o->z + part.begin, 0, bytes);
}

void vector_copy(int32_t n, double *z, const double *x)
{
    parallel_for(n, LEAST, copy, &(operands){.z = z, .x = x});
}

void vector_zero(int32_t n, double *z)
{
    parallel_for(n, LEAST, copy, &(operands){.z = z});
}

double vector_largest(int32_t n, const double *x)
{
    double largest = 0, sum = 0;
#pragma omp simd reduction(max : largest) reduction(+ : sum)
    for (int32_t i = 0; i < n; i++) {
        largest = fabs(x[i]) > largest ? fabs(x[i]) : largest;
        sum += x[i];
    }
    return isnan(sum) ? NAN : largest;
}
