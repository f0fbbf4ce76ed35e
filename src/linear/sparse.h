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

/* Room for `capacity` blocks; pages that are never used cost nothing. */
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

/* sum += B x, for one block of size b. */
KERNEL void block_apply(int b, const double *block, const double *x, double sum[4])
{
    double product[4];
    EACH (i, b)
        product[i] = block[i] * x[0];
    EACH (j, b - 1)
        EACH (i, b)
            product[i] += block[(j + 1) * b + i] * x[j + 1];
    EACH (i, b)
        sum[i] += product[i];
}

/* sum += the product of x with the blocks from `begin` to `end` of a row. */
KERNEL void sparse_row(int b, const sparse *a, int32_t begin, int32_t end, const double *x, double sum[4])
{
    for (ptrdiff_t k = begin; k < end; k++)
        block_apply(b, a->value + k * b * b, x + (ptrdiff_t)a->column[k] * b, sum);
}

/* Calls kernel(b, ...) with the block size as a constant. */
#define WITH_BLOCK(b, kernel, ...) \
    ((b) == 1 ? kernel(1, __VA_ARGS__) : (b) == 3 ? kernel(3, __VA_ARGS__) : kernel(4, __VA_ARGS__))

#endif
