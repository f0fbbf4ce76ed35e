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
#include "measure/bernstein.h"
#include "measure/difference.h"
#include "measure/jumps.h"
#include "measure/norms.h"
#include "solve/discretization.h"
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

typedef struct {
    problem p;
    discretization_options options;
} setup;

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
static void for_every_space(int n, bool periodic, void (*check)(setup t))
{
    for (int dim = 1; dim <= 3; dim++) {
        mesh *m = crooked_box(dim, dim == 3 && n > 2 ? 2 : n, periodic);
        for (method kind = METHOD_CG; kind <= METHOD_DG; kind++)
            for (int degree = 1; degree <= (kind == METHOD_CR ? dim > 1 : HIGHEST[dim]); degree++)
                check((setup){{.coefficients = DIFFUSION, .conditions = 2, .condition = MIXED},
                              {.m = m, .kind = kind, .degree = degree, .weak = true}});
        mesh_free(m);
    }
}

static discretization *start(const setup *t)
{
    error err;
    discretization *d = discretization_alloc(&t->p, &t->options);
    assert_true(discretization_load(d, 0, 0, &err));
    return d;
}

/* One of 5 * 4 ways to make every term count. */
static setup nonlinear(setup t, int variant)
{
    const double deltas[] = {1, 1.5, 2, 2.3, 3};
    t.p.coefficients = (model){0.05, 1.3, 0.9, 0.4, deltas[variant % 5], variant & 1, {0.7, -1.1, 0.4}};
    t.options.weak = variant & 2;
    t.options.penalty_by_cell = !t.options.weak;
    return t;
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
        for (int k = 0; k < 50; k++) {
            const int degree = 1 + k / 2;
            const unsigned face = 1 + (unsigned)degree % ((2U << dim) - 2);
            const rule r = k % 2 ? rule_graded(dim, degree, face) : rule_alloc(dim, degree);
            for (int trial = 0; trial < 20; trial++) {
                int power[4] = {0};
                double exact = tgamma(dim + 1) / tgamma(dim + degree + 1), sum = 0;
                for (int j = 0; j < degree; j++)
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

static void check_jacobian(discretization *d)
{
    const int32_t n = d->s->dofs;
    const double step = 1e-6; /* a shorter one drowns in the residual's rounding */
    double *u = random_vector(n), *v = random_vector(n), *past = random_vector(n);
    double *exact = NEW(double, n), *ahead = NEW(double, n), *behind = NEW(double, n);
    d->e->c.mass = 0.7;
    d->e->c.past = past;
    equation_assemble(d->e, u, ahead, true);
    sparse_apply(d->e->jacobian, v, exact);
    vector_combine(n, u, 1, u, step, v);
    equation_assemble(d->e, u, ahead, false);
    vector_combine(n, u, 1, u, -2 * step, v);
    equation_assemble(d->e, u, behind, false);
    vector_combine(n, ahead, 0.5 / step, ahead, -0.5 / step, behind);
    vector_combine(n, ahead, 1, ahead, -1, exact);
    assert_below(vector_norm(n, ahead) / vector_norm(n, exact), 1e-7);
    double *arrays[] = {u, v, past, exact, ahead, behind};
    for (int i = 0; i < 6; i++)
        memory_free(arrays[i]);
}

static void check_jacobians(setup t)
{
    for (int variant = 0; variant < (t.options.degree == 1 ? 40 : 2); variant++) {
        t = nonlinear(t, t.options.degree == 1 ? variant / 2 : (int)(lrand48() % 20));
        t.options.conservative = variant % 2;
        discretization *d = start(&t);
        check_jacobian(d);
        discretization_free(d);
    }
}

static void jacobian_agrees_with_finite_differences(void **state)
{
    (void)state;
    for_every_space(3, false, check_jacobians);
    for_every_space(1, true, check_jacobians);
}

static void check_tuned(setup t)
{
    for (int variant = 0; t.options.degree == 1 && t.options.m->dim > 1 && variant < 20; variant++) {
        t = nonlinear(t, variant);
        discretization *d = start(&t);
        const int32_t n = d->s->dofs;
        double *u = random_vector(n), *v = random_vector(n), *out[2][2];
        d->e->c.mass = 0.7;
        d->e->c.past = v;
        assert_true(d->e->tuned);
        for (int i = 0; i < 2; i++, d->e->tuned = false) {
            equation_assemble(d->e, u, out[i][0] = NEW(double, n), true);
            sparse_apply(d->e->jacobian, v, out[i][1] = NEW(double, n));
        }
        for (int i = 0; i < 2; i++) {
            vector_combine(n, u, 1, out[0][i], -1, out[1][i]);
            assert_below(vector_norm(n, u) / vector_norm(n, out[0][i]), 1e-13);
            memory_free(out[0][i]);
            memory_free(out[1][i]);
        }
        memory_free(u);
        memory_free(v);
        discretization_free(d);
    }
}

static void tuned_kernels_agree_with_the_weak_form(void **state)
{
    (void)state;
    for_every_space(3, false, check_tuned);
}

/* The functions add up to 1, so the rows add up to the rate at which mass is lost. */
static void check_conservation(setup t)
{
    if (t.options.kind != METHOD_DG)
        return;
    t = nonlinear(t, (int)(lrand48() % 20));
    t.p.coefficients.beta = 0;
    t.options.conservative = true;
    discretization *d = start(&t);
    double *u = random_vector(d->s->dofs), *residual = NEW(double, d->s->dofs), sum = 0;
    equation_assemble(d->e, u, residual, false);
    for (int32_t i = 0; i < d->s->dofs; i++)
        sum += residual[i];
    assert_below(fabs(sum), 1e-12 * vector_norm(d->s->dofs, residual));
    memory_free(residual);
    memory_free(u);
    discretization_free(d);
}

static void conservative_flux_keeps_the_mass(void **state)
{
    (void)state;
    for_every_space(3, true, check_conservation);
}

static void check_count(setup t)
{
    space *s = space_alloc(t.options.m, t.options.kind, t.options.degree);
    if (t.options.kind == METHOD_CG)
        assert_int_equal(s->dofs, lround(pow(2 * t.options.degree, s->dim)));
    space_free(s);
}

static void periodic_sides_share_their_nodes(void **state)
{
    (void)state;
    for_every_space(2, true, check_count);
}

static void check_symmetry(setup t)
{
    discretization *d = start(&t);
    const int32_t n = d->s->dofs;
    double *u = random_vector(n), *v = random_vector(n), *image = NEW(double, n);
    d->e->c.unconstrained = true;
    equation_assemble(d->e, u, image, true);
    sparse_apply(d->e->jacobian, u, image);
    const double one_way = vector_dot(n, v, image), energy = vector_dot(n, u, image);
    sparse_apply(d->e->jacobian, v, image);
    assert_true(energy > 0);
    assert_below(fabs(vector_dot(n, u, image) - one_way), 1e-12 * energy);
    memory_free(u);
    memory_free(v);
    memory_free(image);
    discretization_free(d);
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
static void check_prolongation(setup t)
{
    discretization *d = start(&t);
    bool *none = NEW(bool, d->s->dofs);
    sparse *up = pattern_prolongation(d->s, none);
    space *linear = space_alloc(t.options.m, METHOD_CG, 1);
    double *u = random_vector(linear->dofs), *fine = NEW(double, d->s->dofs);
    if (up) {
        prolong(up, u, fine);
        const difference found = difference_norms(d->s, fine, linear, u);
        assert_below(found.squares[0] + found.squares[1], 1e-23);
        assert_below(found.largest, 1e-13);
    }
    sparse_free(up);
    memory_free(none);
    memory_free(fine);
    memory_free(u);
    space_free(linear);
    discretization_free(d);
}

static void prolongation_keeps_the_function(void **state)
{
    (void)state;
    for_every_space(3, false, check_prolongation);
    for_every_space(2, true, check_prolongation);
}

typedef struct {
    const space *s;
    const double *u;
} function;

/* The same means from the two cells' own values and gradients, point by point. */
static void compare_jumps(void *context, int chunk_index, const jumps *j)
{
    (void)chunk_index;
    const space *s = ((const function *)context)->s;
    const double *u = ((const function *)context)->u;
    const tabulation t = tabulate_degree(&s->basis, 2 * s->basis.degree + 3, j->f);
    for (int32_t l = 0, cell = j->first; l < LANES && cell < s->m->cells; l++, cell++) {
        const int32_t side = cell * s->corners + j->f, other = s->m->across[side];
        double normal[3], value = 0, slope = 0;
        assert_below(fabs(j->area[l] / side_area(s, side, normal) - 1), 1e-13);
        for (int q = 0; other >= 0 && q < t.r.count; q++) {
            double across[4], inside[3], outside[3], kink = 0;
            side_cross(s, side, t.r.lambda[q], across);
            const double jump = space_value(s, u, cell, t.r.lambda[q], inside) -
                                space_value(s, u, other / s->corners, across, outside);
            for (int k = 0; k < 3; k++)
                kink += (inside[k] - outside[k]) * normal[k];
            value += t.r.weight[q] * jump * jump;
            slope += t.r.weight[q] * kink * kink;
        }
        assert_below(fabs(j->value[l] - value), 1e-11 * (1 + value));
        assert_below(fabs(j->slope[l] - slope), 1e-11 * (1 + slope));
    }
    tabulation_free(&t);
}

static void check_jumps(setup t)
{
    space *s = space_alloc(t.options.m, t.options.kind, t.options.degree);
    double *u = random_vector(s->dofs);
    assert_int_equal(s->m->cells, jumps_visit(s, u, true, INT32_MAX, compare_jumps, &(function){s, u}));
    memory_free(u);
    space_free(s);
}

static void jumps_are_those_of_the_two_cells(void **state)
{
    (void)state;
    for_every_space(3, false, check_jumps);
    for_every_space(1, true, check_jumps);
}

/* Whether the Jacobian at this penalty has a Cholesky factor. */
static bool positive_definite(discretization *d, double penalty)
{
    const int32_t n = d->s->dofs;
    double *a = NEW(double, n *n), *unit = NEW(double, n);
    d->e->c.penalty = penalty;
    equation_assemble(d->e, unit, a, true);
    for (int32_t j = 0; j < n; j++) {
        unit[j] = 1;
        sparse_apply(d->e->jacobian, unit, a + j * n);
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

static void check_threshold(setup t)
{
    if (t.options.kind != METHOD_DG || t.options.m->dim * t.options.degree > 8)
        return;
    discretization *d = start(&t);
    const double threshold = threshold_find(d->e);
    assert_below(threshold, d->e->dg.safe);
    assert_true(positive_definite(d, 1.002 * threshold));
    assert_false(positive_definite(d, 0.998 * threshold));
    discretization_free(d);
}

static void threshold_is_where_cholesky_fails(void **state)
{
    (void)state;
    for_every_space(4, false, check_threshold);
}

/* A polynomial that is 3 at the top, and between 0 and 3 elsewhere. */
static double hill(const element *e, const double top[4], const double lambda[4])
{
    double square = 0;
    for (int i = 0; i <= e->dim; i++)
        square += (lambda[i] - top[i]) * (lambda[i] - top[i]);
    return 3 * pow(1 - square / 2, floor(e->degree / 2.0));
}

static void largest_value_lies_between_the_nodes(void **state)
{
    (void)state;
    for (int dim = 1; dim <= 3; dim++)
        for (int degree = 2; degree <= HIGHEST[dim]; degree++) {
            const bernstein b = bernstein_make(dim, degree);
            double top[4] = {1}, value[MOST_FUNCTIONS];
            for (int i = 1; i <= dim; i++)
                top[0] -= top[i] = drand48() / dim;
            for (int j = 0; j < b.nodes.size; j++)
                value[j] = (degree % 2 ? -1 : 1) * hill(&b.nodes, top, b.nodes.node[j]);
            assert_below(fabs(bernstein_largest(&b, value, 0) - 3), 1e-7);
            assert_below(fabs(bernstein_largest(&b, value, 4) - 4), 0.0);
        }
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
        cmocka_unit_test(largest_value_lies_between_the_nodes),
        cmocka_unit_test(jumps_are_those_of_the_two_cells),
        cmocka_unit_test(threshold_is_where_cholesky_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
