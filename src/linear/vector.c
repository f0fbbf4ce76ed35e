#include "linear/vector.h"

#include <string.h>

#include "base/parallel.h"
#include "base/simd.h"

enum { LEAST = 1 << 13 };

typedef struct {
    double *z, a, b;
    const double *x, *y;
} operands;

VECTORIZED static void dot(void *context, chunk part)
{
    const operands *o = context;
    const pack *x = (const pack *)(o->x + part.begin), *y = (const pack *)(o->y + part.begin);
    const int32_t packs = (part.end - part.begin) / LANES;
    pack sum = {0};
    for (int32_t k = 0; k < packs; k++)
        sum += x[k] * y[k];
    for (int32_t i = part.begin + packs * LANES; i < part.end; i++)
        sum[0] += o->x[i] * o->y[i];
    o->z[part.index] = pack_sum(sum);
}

double vector_dot(int32_t n, const double *x, const double *y)
{
    double part[MOST_CHUNKS] = {0};
    parallel_for(n, LEAST, dot, &(operands){.z = part, .x = x, .y = y});
    return parallel_sum(part);
}

double vector_norm(int32_t n, const double *x)
{
    return sqrt(vector_dot(n, x, x));
}

VECTORIZED static void combine(void *context, chunk part)
{
    const operands o = *(const operands *)context;
#pragma omp simd
    for (int32_t i = part.begin; i < part.end; i++)
        o.z[i] = o.a * o.x[i] + o.b * o.y[i];
}

void vector_combine(int32_t n, double *z, double a, const double *x, double b, const double *y)
{
    parallel_for(n, LEAST, combine, &(operands){z, a, b, x, y});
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
