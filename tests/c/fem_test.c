/* Quadrature, the Jacobian, and the identities that the discrete forms must satisfy. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>
#include <gsl/gsl_errno.h>

#include "base/memory.h"
#include "fem/norms.h"
#include "fem/pattern.h"
#include "linear/vector.h"
#include "solve/run.h"
#include "solve/threshold.h"

#define assert_below(value, bound)                                \
    do {                                                          \
        if (!((value) <= (bound)))                                \
            fail_msg("%s is %g, above %g", #value, value, bound); \
    } while (0)

static double constant[] = {0.3};
static const field DATA = {.outputs = 1, .recorded = true, .code = {5, 1, 0, constant, NULL}, .output = {4}};

/* Dirichlet data, but for a Neumann side at xmax. */
static const condition MIXED[] = {{-1, false, &DATA}, {1, true, &DATA}};

/* A box whose inner vertices are moved, so that no symmetry can hide a fault. */
static mesh *crooked_box(int dim, int n)
{
    mesh *m = mesh_box(dim, n, (double[]){0, -1, 0}, (double[]){2, 0.5, 1});
    for (int32_t v = 0; v < m->vertices; v++)
        for (int k = 0; k < dim; k++)
            if (m->point[v][k] > m->lower[k] && m->point[v][k] < m->upper[k])
                m->point[v][k] += 0.3 * (drand48() - 0.5) / n;
    return m;
}

static run *start(const mesh *m, method kind, model coefficients, bool weak)
{
    error err;
    run *r = run_alloc(&(problem){.m = m,
                                  .kind = kind,
                                  .coefficients = coefficients,
                                  .conditions = 2,
                                  .condition = MIXED,
                                  .weak = weak,
                                  .penalty_by_cell = !weak,
                                  .most_steps = 40});
    assert_true(run_load(r, 0, &err));
    return r;
}

static double *random_vector(int32_t n)
{
    double *x = NEW(double, n);
    for (int32_t i = 0; i < n; i++)
        x[i] = 2 * drand48() - 0.8;
    return x;
}

/* The mean of a product of powers of barycentric coordinates is d! a! b! ... / (d + a + b + ...)!. */
static void rules_are_exact(void **state)
{
    (void)state;
    for (int dim = 1; dim <= 3; dim++)
        for (int degree = 1; degree <= 25; degree++) {
            const rule r = rule_alloc(dim, degree);
            for (int trial = 0; trial < 20; trial++) {
                int power[4] = {0};
                double exact = tgamma(dim + 1) / tgamma(dim + degree + 1), sum = 0;
                for (int k = 0; k < degree; k++)
                    exact *= ++power[lrand48() % (dim + 1)];
                for (int q = 0; q < r.count; q++) {
                    double term = r.weight[q];
                    for (int i = 0; i <= dim; i++)
                        term *= pow(r.lambda[q][i], power[i]);
                    sum += term;
                }
                assert_below(fabs(sum / exact - 1), 1e-12);
            }
            rule_free(&r);
        }
}

static void check_jacobian(run *r)
{
    const int32_t n = r->s->dofs;
    const double step = 1e-7;
    double *u = random_vector(n), *v = random_vector(n), *past = random_vector(n);
    double *exact = NEW(double, n), *ahead = NEW(double, n), *behind = NEW(double, n);
    r->e->c.mass = 0.7;
    r->e->c.past = past;
    equation_assemble(r->e, u, ahead, true);
    sparse_apply(r->e->jacobian, v, exact);
    vector_combine(n, u, 1, u, step, v);
    equation_assemble(r->e, u, ahead, false);
    vector_combine(n, u, 1, u, -2 * step, v);
    equation_assemble(r->e, u, behind, false);
    vector_combine(n, ahead, 0.5 / step, ahead, -0.5 / step, behind);
    vector_combine(n, ahead, 1, ahead, -1, exact);
    assert_below(vector_norm(n, ahead) / vector_norm(n, exact), 1e-7);
    double *arrays[] = {u, v, past, exact, ahead, behind};
    for (int i = 0; i < 6; i++)
        memory_free(arrays[i]);
}

static void jacobian_agrees_with_finite_differences(void **state)
{
    (void)state;
    const double deltas[] = {1, 1.5, 2, 2.3, 3};
    for (int dim = 2; dim <= 3; dim++) {
        mesh *m = crooked_box(dim, 3);
        for (method kind = METHOD_CG; kind <= METHOD_DG; kind++)
            for (int variant = 0; variant < 5 * 4; variant++) {
                run *r = start(m, kind, (model){0.05, 1.3, 0.9, 0.4, deltas[variant / 4], variant & 1},
                               variant & 2);
                check_jacobian(r);
                run_free(r);
            }
        mesh_free(m);
    }
}

static void diffusion_is_symmetric_and_positive(void **state)
{
    (void)state;
    for (int dim = 2; dim <= 3; dim++) {
        mesh *m = crooked_box(dim, 3);
        for (method kind = METHOD_CG; kind <= METHOD_DG; kind++) {
            run *r = start(m, kind, (model){.nu = 1, .delta = 1}, true);
            const int32_t n = r->s->dofs;
            double *u = random_vector(n), *v = random_vector(n), *image = NEW(double, n);
            r->e->c.unconstrained = true;
            equation_assemble(r->e, u, image, true);
            sparse_apply(r->e->jacobian, u, image);
            const double one_way = vector_dot(n, v, image), energy = vector_dot(n, u, image);
            sparse_apply(r->e->jacobian, v, image);
            assert_true(energy > 0);
            assert_below(fabs(vector_dot(n, u, image) - one_way), 1e-12 * energy);
            memory_free(u);
            memory_free(v);
            memory_free(image);
            run_free(r);
        }
        mesh_free(m);
    }
}

/* A continuous function has the same norms in every space that holds it. */
static void prolongation_keeps_the_function(void **state)
{
    (void)state;
    for (int dim = 2; dim <= 3; dim++) {
        mesh *m = crooked_box(dim, 3);
        double *u = random_vector(m->vertices);
        run *conforming = start(m, METHOD_CG, (model){.nu = 1, .delta = 1}, true);
        for (method kind = METHOD_CR; kind <= METHOD_DG; kind++) {
            run *r = start(m, kind, (model){.nu = 1, .delta = 1}, true);
            bool *none = NEW(bool, r->s->dofs);
            sparse *p = pattern_prolongation(r->s, none);
            sparse_apply(p, u, r->u);
            double squares[2];
            norms_difference(r->s, r->u, conforming->s, u, squares);
            assert_below(squares[0] + squares[1], 1e-24);
            assert_below(fabs(norms_figures(r->e, r->u).l2 - norms_figures(conforming->e, u).l2), 1e-13);
            sparse_free(p);
            memory_free(none);
            run_free(r);
        }
        run_free(conforming);
        memory_free(u);
        mesh_free(m);
    }
}

/* Whether the Jacobian at this penalty has a Cholesky factor. */
static bool positive_definite(run *r, double penalty)
{
    const int32_t n = r->s->dofs;
    double *a = NEW(double, n *n), *unit = NEW(double, n);
    r->e->c.penalty = penalty;
    equation_assemble(r->e, r->u, a, true);
    for (int32_t j = 0; j < n; j++) {
        unit[j] = 1;
        sparse_apply(r->e->jacobian, unit, a + j * n);
        unit[j] = 0;
    }
    bool positive = true;
    for (int32_t k = 0; k < n && (positive = a[k * n + k] > 0); k++)
        for (int32_t i = k + 1; i < n; i++)
            for (int32_t j = k + 1; j <= i; j++)
                a[i * n + j] -= a[i * n + k] * a[j * n + k] / a[k * n + k];
    memory_free(a);
    memory_free(unit);
    return positive;
}

static void threshold_is_where_cholesky_fails(void **state)
{
    (void)state;
    for (int dim = 2; dim <= 3; dim++) {
        mesh *m = crooked_box(dim, dim == 2 ? 5 : 2);
        run *r = start(m, METHOD_DG, (model){.nu = 1, .delta = 1}, true);
        const double threshold = threshold_find(r->e);
        assert_below(threshold, r->e->dg.safe);
        assert_true(positive_definite(r, 1.002 * threshold));
        assert_false(positive_definite(r, 0.998 * threshold));
        run_free(r);
        mesh_free(m);
    }
}

int main(void)
{
    srand48(1);
    gsl_set_error_handler_off();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rules_are_exact),
        cmocka_unit_test(jacobian_agrees_with_finite_differences),
        cmocka_unit_test(diffusion_is_symmetric_and_positive),
        cmocka_unit_test(prolongation_keeps_the_function),
        cmocka_unit_test(threshold_is_where_cholesky_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
