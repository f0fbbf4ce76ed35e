/* Sparse matrices by rows, of numbers or of small square blocks. */
#ifndef GBH_SPARSE_H
#define GBH_SPARSE_H

#include <stddef.h>

#include "base/parallel.h"
#include "base/simd.h"

/* Rows and columns count blocks. Entry (i, j) of block k is value[(k block + j) block + i]. */
typedef struct {
    int block; /* 1, 3 or 4 */
    int32_t rows, columns;
    int32_t *start, *column;
    double *value;
    schedule sweep;    /* after sparse_arrange: the order in which a smoother takes the rows */
    int32_t *diagonal; /* and where each row's diagonal block is */
} sparse;

/* Room, not cleared, for `capacity` blocks and for the number that block_apply reads past the last. */
double *sparse_values(int block, size_t capacity);

/* Empty rows, and room for `capacity` blocks that is not cleared. */
sparse *sparse_alloc(int block, int32_t rows, int32_t columns, size_t capacity);
void sparse_free(sparse *a);

/* Chooses the order of a sweep, and puts the blocks of each row that come earlier in it before the
 * diagonal, the others after. The values of a matrix of numbers move along. */
void sparse_arrange(sparse *a);

/* Where block (row, column) is, or -1. */
int32_t sparse_find(const sparse *a, int32_t row, int32_t column);

/* y = A x */
void sparse_apply(const sparse *a, const double *x, double *y);

/* For a matrix of numbers. */
sparse *sparse_transpose(const sparse *a);

/* R A P, arranged, where R and P are matrices of numbers. */
sparse *sparse_galerkin(const sparse *r, const sparse *a, const sparse *p);

static inline int32_t sparse_size(const sparse *a)
{
    return a->rows * a->block;
}

static inline double *sparse_block(const sparse *a, int32_t k)
{
    return a->value + (size_t)k * (size_t)(a->block * a->block);
}

/* The numbers of one block row. Those past the block's size mean nothing. */
typedef double quad __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double)), may_alias));

KERNEL quad quad_fetch(int b, const double *x)
{
    return (quad){x[0], b > 1 ? x[1] : 0, b > 2 ? x[2] : 0, b > 3 ? x[3] : 0};
}

KERNEL void quad_store(int b, double *x, quad value)
{
    if (b == 4)
        *(quad *)x = value;
    else
        EACH (i, b)
            x[i] = value[i];
}

/* B x, for one block of size b. A block of size 3 is read one number too far; see sparse_values. */
KERNEL quad block_apply(int b, const double *block, const double *x)
{
    if (b == 1)
        return (quad){*block * *x};
    quad sum = *(const quad *)block * x[0];
    EACH (j, b - 1)
        sum += *(const quad *)(block + (j + 1) * b) * x[j + 1];
    return sum;
}

/* The product of x with the blocks from `begin` to `end` of a row. */
KERNEL quad sparse_row(int b, const sparse *a, int32_t begin, int32_t end, const double *x)
{
    quad sum = {0};
    double number = 0;
    for (ptrdiff_t k = begin; k < end; k++)
        if (b == 1)
            number += a->value[k] * x[a->column[k]];
        else
            sum += block_apply(b, a->value + k * b * b, x + (ptrdiff_t)a->column[k] * b);
    if (b == 1)
        return (quad){number};
    return sum;
}

/* Calls kernel(b, ...) with the block size as a constant. */
#define WITH_BLOCK(b, kernel, ...) \
    ((b) == 1 ? kernel(1, __VA_ARGS__) : (b) == 3 ? kernel(3, __VA_ARGS__) : kernel(4, __VA_ARGS__))

#endif
