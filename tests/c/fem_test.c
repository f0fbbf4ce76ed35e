/* Quadrature, the Jacobian, and the identities that the discrete forms must satisfy. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>
#include <gsl/gsl_errno.h>

#include "base/memory.h"
#include "fem/pattern.h"
#include "linear/vector.h"
#include "measure/norms.h"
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

static const model DIFFUSION = {.nu = 1, .delta = 1};
static const int HIGHEST[] = {[1] = 8, [2] = 6, [3] = 4};

/* A box whose inner vertices are moved, so that no symmetry can hide a fault. */
static mesh *crooked_box(int dim, int n, bool periodic)
{
    double line[3][8];
    mesh_axis axes[3];
    for (int k = 0; k < 3; k++) {
        for (int i = 0; i <= n; i++)
            line[k][i] = (2 - 0.5 * k) * i / n - (k == 1);
        axes[k] = (mesh_axis){n, line[k], periodic};
    }
    mesh *m = mesh_grid(dim, axes);
    for (int32_t v = 0; v < m->vertices; v++) {
        bool inner = true;
        for (int k = 0; k < dim; k++)
            inner = inner && m->point[v][k] > m->lower[k] && m->point[v][k] < m->upper[k];
        for (int k = 0; inner && k < dim; k++)
            m->point[v][k] += 0.3 * (drand48() - 0.5) / n;
    }
    return m;
}

/* Calls `check` for every method, degree and dimension, on a box with n cells a side (2 at most in 3D). */
static void for_every_space(int n, bool periodic, void (*check)(problem p))
{
    for (int dim = 1; dim <= 3; dim++) {
        mesh *m = crooked_box(dim, dim == 3 && n > 2 ? 2 : n, periodic);
        for (method kind = METHOD_CG; kind <= METHOD_DG; kind++)
            for (int degree = 1; degree <= (kind == METHOD_CR ? dim > 1 : HIGHEST[dim]); degree++)
                check((problem){.m = m,
                                .kind = kind,
                                .degree = degree,
                                .coefficients = DIFFUSION,
                                .conditions = 2,
                                .condition = MIXED,
                                .weak = true,
                                .most_steps = 40});
        mesh_free(m);
    }
}

static run *start(problem p)
{
    error err;
    run *r = run_alloc(&p);
    assert_true(run_load(r, 0, &err));
    return r;
}

/* One of 5 * 4 ways to make every term count. */
static problem nonlinear(problem p, int variant)
{
    const double deltas[] = {1, 1.5, 2, 2.3, 3};
    p.coefficients = (model){0.05, 1.3, 0.9, 0.4, deltas[variant % 5], variant & 1, {0.7, -1.1, 0.4}};
    p.weak = variant & 2;
    p.penalty_by_cell = !p.weak;
    return p;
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
    const double step = 1e-6; /* a shorter one drowns in the residual's rounding */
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

static void check_jacobians(problem p)
{
    for (int variant = 0; variant < (p.degree == 1 ? 40 : 2); variant++) {
        p = nonlinear(p, p.degree == 1 ? variant / 2 : (int)(lrand48() % 20));
        p.conservative = variant % 2;
        run *r = start(p);
        check_jacobian(r);
        run_free(r);
    }
}

static void jacobian_agrees_with_finite_differences(void **state)
{
    (void)state;
    for_every_space(3, false, check_jacobians);
    for_every_space(1, true, check_jacobians);
}

static void check_tuned(problem p)
{
    for (int variant = 0; p.degree == 1 && p.m->dim > 1 && variant < 20; variant++) {
        run *r = start(nonlinear(p, variant));
        const int32_t n = r->s->dofs;
        double *u = random_vector(n), *v = random_vector(n), *out[2][2];
        r->e->c.mass = 0.7;
        r->e->c.past = v;
        assert_true(r->e->tuned);
        for (int i = 0; i < 2; i++, r->e->tuned = false) {
            equation_assemble(r->e, u, out[i][0] = NEW(double, n), true);
            sparse_apply(r->e->jacobian, v, out[i][1] = NEW(double, n));
        }
        for (int i = 0; i < 2; i++) {
            vector_combine(n, u, 1, out[0][i], -1, out[1][i]);
            assert_below(vector_norm(n, u) / vector_norm(n, out[0][i]), 1e-13);
            memory_free(out[0][i]);
            memory_free(out[1][i]);
        }
        memory_free(u);
        memory_free(v);
        run_free(r);
    }
}

static void tuned_kernels_agree_with_the_weak_form(void **state)
{
    (void)state;
    for_every_space(3, false, check_tuned);
}

/* The functions add up to 1, so the rows add up to the rate at which mass is lost. */
static void check_conservation(problem p)
{
    if (p.kind != METHOD_DG)
        return;
    p = nonlinear(p, (int)(lrand48() % 20));
    p.coefficients.beta = 0;
    p.conservative = true;
    run *r = start(p);
    double *u = random_vector(r->s->dofs), sum = 0;
    equation_assemble(r->e, u, r->u, false);
    for (int32_t i = 0; i < r->s->dofs; i++)
        sum += r->u[i];
    assert_below(fabs(sum), 1e-12 * vector_norm(r->s->dofs, r->u));
    memory_free(u);
    run_free(r);
}

static void conservative_flux_keeps_the_mass(void **state)
{
    (void)state;
    for_every_space(3, true, check_conservation);
}

static void check_count(problem p)
{
    space *s = space_alloc(p.m, p.kind, p.degree);
    if (p.kind == METHOD_CG)
        assert_int_equal(s->dofs, lround(pow(2 * p.degree, s->dim)));
    space_free(s);
}

static void periodic_sides_share_their_nodes(void **state)
{
    (void)state;
    for_every_space(2, true, check_count);
}

static void check_symmetry(problem p)
{
    run *r = start(p);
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

static void diffusion_is_symmetric_and_positive(void **state)
{
    (void)state;
    for_every_space(3, false, check_symmetry);
    for_every_space(2, true, check_symmetry);
}

static void prolong(const sparse *p, const double *coarsest, double *out)
{
    double *between = NEW(double, p->columns);
    if (p->next)
        prolong(p->next, coarsest, between);
    sparse_apply(p, p->next ? between : coarsest, out);
    memory_free(between);
}

/* A continuous linear function is the same in every space that holds it. */
static void check_prolongation(problem p)
{
    run *r = start(p);
    bool *none = NEW(bool, r->s->dofs);
    sparse *up = pattern_prolongation(r->s, none);
    space *linear = space_alloc(p.m, METHOD_CG, 1);
    double *u = random_vector(linear->dofs), squares[2];
    if (up) {
        prolong(up, u, r->u);
        norms_difference(r->s, r->u, linear, u, squares);
        assert_below(squares[0] + squares[1], 1e-23);
    }
    sparse_free(up);
    memory_free(none);
    memory_free(u);
    space_free(linear);
    run_free(r);
}

static void prolongation_keeps_the_function(void **state)
{
    (void)state;
    for_every_space(3, false, check_prolongation);
    for_every_space(2, true, check_prolongation);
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

static void check_threshold(problem p)
{
    if (p.kind != METHOD_DG || p.m->dim * p.degree > 8)
        return;
    run *r = start(p);
    const double threshold = threshold_find(r->e);
    assert_below(threshold, r->e->dg.safe);
    assert_true(positive_definite(r, 1.002 * threshold));
    assert_false(positive_definite(r, 0.998 * threshold));
    run_free(r);
}

static void threshold_is_where_cholesky_fails(void **state)
{
    (void)state;
    for_every_space(4, false, check_threshold);
}

int main(void)
{
    srand48(1);
    gsl_set_error_handler_off();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rules_are_exact),
        cmocka_unit_test(jacobian_agrees_with_finite_differences),
        cmocka_unit_test(tuned_kernels_agree_with_the_weak_form),
        cmocka_unit_test(conservative_flux_keeps_the_mass),
        cmocka_unit_test(periodic_sides_share_their_nodes),
        cmocka_unit_test(diffusion_is_symmetric_and_positive),
        cmocka_unit_test(prolongation_keeps_the_function),
        cmocka_unit_test(threshold_is_where_cholesky_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
