/* Sparse matrices by rows, of numbers or of small square blocks. */
#ifndef GBH_SPARSE_H
#define GBH_SPARSE_H

#include <stddef.h>

#include "base/parallel.h"
#include "base/simd.h"

enum { LARGEST_BLOCK = 35 }; /* the polynomials of degree 4 on a tetrahedron */

enum { LEAST_ROWS = 2048 };

/* Rows and columns count blocks. Entry (i, j) of block k is value[(k block + j) block + i]. */
typedef struct sparse {
    int block; /* from 1 to LARGEST_BLOCK */
    int32_t rows, columns;
    int32_t *start, *column;
    double *value;
    float *single;        /* in place of `value`, where seven digits will do */
    schedule sweep;       /* after sparse_arrange: the order in which a smoother takes the rows */
    int32_t *diagonal;    /* and where each row's diagonal block is */
    bool stretched;       /* whether it comes from cells that are far longer than wide */
    struct sparse *guide; /* or NULL: a matrix of numbers that shows better which unknowns belong together */
    struct sparse *next;  /* of a prolongation: the one into its coarse space, or NULL */
} sparse;

/* Room, not cleared, for `capacity` blocks and for the numbers that block.h reads past the last. */
double *sparse_values(int block, size_t capacity);

/* Empty rows, and room for `capacity` blocks that is not cleared. */
sparse *sparse_alloc(int block, int32_t rows, int32_t columns, size_t capacity);
void sparse_free(sparse *a); /* with its `guide` and its `next` */

/* Once the pattern is complete: finds the diagonal, and chooses the order of a sweep. */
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

/* The row after i in a sample of some thousand, at uneven steps that no mesh's numbering follows. */
static inline int32_t sparse_next_sample(const sparse *a, int32_t i)
{
    return i + 1 + (int32_t)(((uint32_t)i * 2654435761U >> 8) % (uint32_t)(a->rows / 500 + 16));
}

static inline double *sparse_block(const sparse *a, int32_t k)
{
    return a->value + (size_t)k * (size_t)(a->block * a->block);
}

/* Entry (i, i), counting numbers and not blocks. */
static inline double sparse_diagonal(const sparse *a, int32_t i)
{
    return sparse_block(a, a->diagonal[i / a->block])[i % a->block * (a->block + 1)];
}

#endif
