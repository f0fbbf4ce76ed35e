/* The product of a sparse matrix and a vector. */
#include "linear/block.h"

typedef struct {
    const sparse *a;
    const double *x;
    double *y;
} product;

KERNEL void multiply_rows(int b, product p, chunk part)
{
    const sparse a = *p.a;
    for (int32_t row = part.begin; row < part.end; row++) {
        strip sum;
        strip_zero(b, sum);
        row_apply(b, false, sum, &a, row, p.x, AHEAD);
        strip_store(b, p.y + row * b, sum);
    }
}

static void multiply(void *context, chunk part)
{
    const product *p = context;
    WITH_BLOCK(p->a->block, multiply_rows, *p, part);
}

void sparse_apply(const sparse *a, const double *x, double *y)
{
    parallel_for(a->rows, LEAST_ROWS, multiply, &(product){a, x, y});
}
