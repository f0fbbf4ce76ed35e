/* Sparse products and the linear solver, on matrices that owe nothing to the finite elements. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "base/memory.h"
#include "linear/aggregate.h"
#include "linear/flow.h"
#include "linear/linear.h"
#include "linear/smoother.h"
#include "linear/vector.h"

/* The five-point Laplacian on a grid, plus `shift` times the identity, with a little drift. Each number
 * becomes a block: itself times the identity, and some noise. */
static sparse *grid(int width, int height, int block, double shift)
{
    const int32_t rows = width * height;
    sparse *a = sparse_alloc(block, rows, rows, 5 * (size_t)rows);
    for (int32_t i = 0, k = 0; i < rows; i++) {
        const int32_t near[] = {i, i % width ? i - 1 : -1, (i + 1) % width ? i + 1 : -1, i - width,
                                i + width};
        for (int j = 0; j < 5; j++)
            if (near[j] >= 0 && near[j] < rows)
                a->column[k++] = near[j];
        a->start[i + 1] = k;
    }
    sparse_arrange(a);
    for (int32_t i = 0; i < rows; i++)
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            for (int j = 0; j < block * block; j++) {
                const double entry =
                    a->column[k] == i ? 4 + shift : -1 + 0.5 * (a->column[k] == i + 1) / width;
                sparse_block(a, k)[j] = j % (block + 1) ? 0.5 * (drand48() - 0.5) / block : entry;
            }
    return a;
}

static double *random_vector(int32_t n)
{
    double *x = NEW(double, n);
    for (int32_t i = 0; i < n; i++)
        x[i] = drand48() - 0.3;
    return x;
}

static double relative_residual(const sparse *a, const double *b, const double *x)
{
    const int32_t n = sparse_size(a);
    double *r = NEW(double, n);
    sparse_apply(a, x, r);
    vector_combine(n, r, 1, b, -1, r);
    const double ratio = vector_norm(n, r) / vector_norm(n, b);
    memory_free(r);
    return ratio;
}

/* Returns the iterations, or minus the status of a failure. */
static int64_t solve(sparse *a, int dim)
{
    const int32_t n = sparse_size(a);
    double *b = random_vector(n), *x = NEW(double, n);
    linear *l = linear_alloc(a, NULL, dim);
    const bool ok = linear_solve(l, b, x, 1e-9 * vector_norm(n, b));
    const int64_t iterations = ok ? linear_iterations(l) : -(int64_t)linear_outcome(l);
    assert_true(!ok || relative_residual(a, b, x) < 2e-9);
    linear_free(l);
    memory_free(b);
    memory_free(x);
    sparse_free(a);
    return iterations;
}

static void galerkin_product_is_the_three_products(void **state)
{
    (void)state;
    sparse *a = grid(90, 70, 1, 0), *p = aggregate_prolongation(a), *r = sparse_transpose(p);
    sparse *coarse = sparse_galerkin(r, a, p);
    double *x = random_vector(coarse->rows), *y = NEW(double, a->rows), *z = NEW(double, a->rows);
    sparse_apply(p, x, y);
    sparse_apply(a, y, z);
    sparse_apply(r, z, y);
    assert_true(relative_residual(coarse, y, x) < 1e-12);
    memory_free(x);
    memory_free(y);
    memory_free(z);
    sparse *matrices[] = {a, p, r, coarse};
    for (int i = 0; i < 4; i++)
        sparse_free(matrices[i]);
}

/* A tridiagonal matrix has no fill to drop; what is left is the rounding of floats. */
static void smoother_is_exact_on_a_chain(void **state)
{
    (void)state;
    for (int block = 1; block <= LARGEST_BLOCK; block++) {
        sparse *a = grid(200, 1, block, 0);
        double *b = random_vector(200 * block), *x = random_vector(200 * block);
        smoother *s = smoother_alloc(a);
        smoother_apply(s, b, x, false);
        assert_true(relative_residual(a, b, x) < 1e-5);
        smoother_apply(s, b, x, true);
        assert_true(relative_residual(a, b, x) < 1e-5);
        smoother_free(s);
        memory_free(b);
        memory_free(x);
        sparse_free(a);
    }
}

/* Scattered along the chain, a row has two earlier neighbours, unless the smoother finds its own order. */
static void smoother_follows_a_scattered_chain(void **state)
{
    (void)state;
    enum { ROWS = 5003, STRIDE = 1237 };
    sparse *a = sparse_alloc(1, ROWS, ROWS, 3 * (size_t)ROWS);
    for (int32_t i = 0, k = 0; i < ROWS; a->start[++i] = k)
        for (int step = -1; step <= 1; step++) {
            a->column[k] = (i + ROWS + step * STRIDE) % ROWS;
            a->value[k] = step ? -1 : 2.01;
            k += !(step == -1 && i == STRIDE) && !(step == 1 && i == 0); /* the ring is cut once */
        }
    sparse_arrange(a);
    double *b = random_vector(ROWS), *x = NEW(double, ROWS);
    for (int stretched = 0; stretched <= 1; stretched++) {
        a->stretched = stretched;
        smoother *s = smoother_alloc(a);
        smoother_apply(s, b, x, true);
        assert_true(stretched ? relative_residual(a, b, x) < 1e-4 : relative_residual(a, b, x) > 0.1);
        smoother_free(s);
    }
    memory_free(b);
    memory_free(x);
    sparse_free(a);
}

/* Central differences along x, at a cell Peclet number of 10, are solved with and without upwinding. */
static void strong_advection_is_noticed_and_solved(void **state)
{
    (void)state;
    for (int upwind = 0; upwind <= 1; upwind++) {
        sparse *a = grid(100, 100, 1, 0);
        assert_false(flow_is_strong(a));
        for (int32_t i = 0; i < a->rows; i++)
            for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
                a->value[k] += 10 * ((a->column[k] == i - 1) - (a->column[k] == i + 1));
        assert_true(flow_is_strong(a));
        if (upwind)
            flow_upwind(a);
        assert_true((a->value[sparse_find(a, 150, 149)] <= 0) == upwind);
        assert_in_range(solve(a, 0), 1, upwind ? 10 : 60);
    }
}

/* Floats end near 1e-38 and 1e38. */
static void the_scale_of_the_matrix_does_not_matter(void **state)
{
    (void)state;
    for (int power = -100; power <= 100; power += 200)
        for (int block = 1; block <= 3; block += 2) {
            sparse *a = grid(30, 30, block, 2);
            for (int32_t k = 0; k < a->start[a->rows] * block * block; k++)
                a->value[k] *= pow(10, power);
            assert_in_range(solve(a, 0), 1, 10);
        }
}

static void a_limit_ends_a_solve_without_factors(void **state)
{
    (void)state;
    sparse *a = grid(60, 60, 1, -3.1);
    double *b = random_vector(a->rows), *x = NEW(double, a->rows);
    linear *l = linear_alloc(a, NULL, 2);
    linear_limit(l, 4);
    assert_false(linear_solve(l, b, x, 1e-9));
    assert_int_equal(LINEAR_NOT_CONVERGED, linear_outcome(l));
    assert_in_range(linear_iterations(l), 1, 4);
    linear_limit(l, 0);
    assert_true(linear_solve(l, b, x, 1e-9));
    linear_free(l);
    memory_free(b);
    memory_free(x);
    sparse_free(a);
}

static void iterations_do_not_grow(void **state)
{
    (void)state;
    const int64_t coarse = solve(grid(61, 61, 1, 0), 0), fine = solve(grid(307, 307, 1, 0), 0);
    assert_in_range(coarse, 1, 25);
    assert_in_range(fine, 1, coarse + 5);
}

static void an_indefinite_system_is_factored_or_refused(void **state)
{
    (void)state;
    assert_true(solve(grid(60, 60, 1, -3.1), 2) > 0);
    assert_int_equal(solve(grid(60, 60, 1, -3.1), 0), -LINEAR_NOT_CONVERGED);
}

static void nan_is_a_failure(void **state)
{
    (void)state;
    sparse *a = grid(30, 30, 1, 0);
    a->value[100] = NAN;
    assert_int_equal(solve(a, 2), -LINEAR_SINGULAR);
}

static void a_zero_row_is_singular(void **state)
{
    (void)state;
    for (int dim = 1; dim <= 2; dim++) {
        sparse *a = grid(30, 30, 1, 0);
        for (int32_t k = a->start[77]; k < a->start[78]; k++)
            a->value[k] = 0;
        assert_int_equal(solve(a, dim), -LINEAR_SINGULAR);
    }
}

int main(void)
{
    srand48(1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(galerkin_product_is_the_three_products),
        cmocka_unit_test(smoother_is_exact_on_a_chain),
        cmocka_unit_test(smoother_follows_a_scattered_chain),
        cmocka_unit_test(strong_advection_is_noticed_and_solved),
        cmocka_unit_test(the_scale_of_the_matrix_does_not_matter),
        cmocka_unit_test(a_limit_ends_a_solve_without_factors),
        cmocka_unit_test(iterations_do_not_grow),
        cmocka_unit_test(an_indefinite_system_is_factored_or_refused),
        cmocka_unit_test(a_zero_row_is_singular),
        cmocka_unit_test(nan_is_a_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
