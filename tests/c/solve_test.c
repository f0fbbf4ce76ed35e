/* Time steps against GSL's solution of an ODE, backward differences against polynomials, and the rates of
 * growth against the Laplacian's eigenvalues. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <string.h>

#include "base/memory.h"
#include "solve/growth.h"
#include "solve/spectrum.h"
#include "solve/stepping.h"

#define assert_near(value, expected, bound)                              \
    do {                                                                 \
        if (!(fabs((value) - (expected)) <= (bound)))                    \
            fail_msg("%s is %.15g, not %.15g", #value, value, expected); \
    } while (0)

static double zero[] = {0};
static const field ZERO = {
    .outputs = 1, .recorded = true, .steady = true, .code = {5, 1, 0, zero, NULL}, .output = {4}};
static const condition INSULATED = {-1, true, &ZERO}, HELD = {-1, false, &ZERO};

static mesh *unit_box(int dim, int n)
{
    return mesh_box(dim, n, (const double[3]){0}, (const double[3]){1, 1, 1});
}

static const model PULSE = {.nu = 1, .beta = 4, .gamma = 0.1, .delta = 1};
static const double EPSILON = 1.5, RHO = 0.7, START[2] = {0.6, 0.05};

/* What is left of the equations where u and v are the same everywhere. */
static int uniform(double t, const double y[], double slope[], void *context)
{
    (void)t;
    (void)context;
    slope[0] = PULSE.beta * y[0] * (1 - y[0]) * (y[0] - PULSE.gamma) - y[1];
    slope[1] = EPSILON * (y[0] - RHO * y[1]);
    return GSL_SUCCESS;
}

/* The error at t = 1. The first steps are short, so that their low orders do not show. */
static double error_of(const discretization_options *options, step s, int steps, const double exact[2])
{
    const problem p = {PULSE,          .conditions = 1,    .condition = &INSULATED,
                       .gating = true, .epsilon = EPSILON, .rho = RHO};
    const goal wanted = {{.absolute = 1e-15}, {NEWTON_STEPS, NEWTON_HALVINGS, .most_forcing = 1e-3}};
    discretization *d = discretization_alloc(&p, options);
    solver *newton = solver_alloc(d->e);
    state now = state_alloc(d);
    for (int32_t i = 0; i < d->s->dofs; i++) {
        now.u[i] = START[0];
        now.v[i] = START[1];
    }
    stepper *st = stepper_alloc(d, newton, &now, s.order + s.trapezoidal);
    for (int k = 1; k <= steps; k++) {
        error err;
        newton_history iteration;
        s.t = pow((double)k / steps, s.order > 2 ? 3 : 1);
        assert_true(stepper_try(st, s, wanted, &iteration, &err));
        stepper_accept(st, false);
    }
    const double distance = hypot(now.u[0] - exact[0], now.v[d->s->dofs - 1] - exact[1]);
    stepper_free(st);
    state_free(&now);
    solver_free(newton);
    discretization_free(d);
    return distance;
}

static void each_scheme_has_its_order_with_gating(void **unused)
{
    (void)unused;
    double t = 0, exact[2] = {START[0], START[1]};
    const gsl_odeiv2_system system = {uniform, NULL, 2, NULL};
    gsl_odeiv2_driver *driver = gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rk8pd, 1e-3, 1e-15, 0);
    assert_int_equal(GSL_SUCCESS, gsl_odeiv2_driver_apply(driver, &t, 1, exact));
    gsl_odeiv2_driver_free(driver);

    const step schemes[] = {{.order = 1}, {.order = 1, .trapezoidal = true},
                            {.order = 2}, {.order = 3},
                            {.order = 4}, {.order = 5}};
    mesh *m = unit_box(2, 1);
    for (method kind = METHOD_CG; kind <= METHOD_DG; kind++)
        for (size_t i = 0; i < sizeof schemes / sizeof *schemes; i++) {
            const discretization_options options = {m, kind, .degree = kind == METHOD_CR ? 1 : 2};
            const step s = schemes[i];
            const double rate = log2(error_of(&options, s, 100, exact) / error_of(&options, s, 200, exact));
            assert_near(rate, (double)(s.order + s.trapezoidal), 0.15);
        }
    mesh_free(m);
}

static double polynomial(const double *c, int degree, double t, double *slope)
{
    double value = *slope = 0;
    for (int k = degree; k >= 0; k--) {
        *slope = *slope * t + value;
        value = value * t + c[k];
    }
    return value;
}

static void a_history_is_exact_for_polynomials_at_any_times(void **unused)
{
    (void)unused;
    srand48(1);
    double *u = NEW(double, 1), *found = NEW(double, 1);
    for (int trial = 0; trial < 200; trial++) {
        const int order = 1 + trial % HIGHEST_ORDER;
        history h = {.size = 1, .depth = DEEPEST};
        double c[DEEPEST], t = -1, slope, estimate[DEEPEST] = {0};
        for (int k = 0; k <= order; k++)
            c[k] = 1 + drand48();
        for (int k = 0; k < DEEPEST + 2; k++) {
            *u = polynomial(c, order, t, &slope);
            history_add(&h, t, u);
            t += 0.05 + 0.3 * drand48();
        }
        *u = polynomial(c, order, t, &slope);
        history_value(&h, order + 1, t, found);
        assert_near(*found, *u, 1e-9);
        const double rate = history_derivative(&h, order, t, found);
        assert_near(rate * (*u - *found), slope, 1e-9);
        history_errors(&h, t, u, 1, found, estimate);
        assert_near(estimate[order], 0.0, 1e-9);
        assert_true(order == 1 || estimate[order - 1] > 1e-5);
        history_free(&h);
    }
    memory_free(u);
    memory_free(found);
}

/* About u = 0 a disturbance grows at the rate -beta gamma - nu dim pi^2. */
static void growth_is_the_reaction_less_the_least_eigenvalue(void **unused)
{
    (void)unused;
    for (int dim = 1; dim <= 3; dim++) {
        mesh *m = unit_box(dim, 4);
        for (method kind = METHOD_CG; kind <= METHOD_DG; kind += 2) {
            const model allen_cahn = {.nu = 0.05, .beta = 1, .gamma = -1, .delta = 1};
            const problem p = {allen_cahn, .conditions = 1, .condition = &HELD};
            discretization *d = discretization_alloc(&p, &(discretization_options){m, kind, 3, .weak = true});
            solver *s = solver_alloc(d->e);
            const state zero_state = state_alloc(d);
            assert_near(growth_rate(d->e, solver_linear(s), zero_state.u, 1.1), 1 - 0.05 * dim * M_PI * M_PI,
                        1e-3);
            assert_int_equal(dim < 3, growth_is_possible(d->e, solver_linear(s), zero_state.u, 1.1));
            state_free(&zero_state);
            solver_free(s);
            discretization_free(d);
        }
        mesh_free(m);
    }
}

static spectrum about_constant(const mesh *m, int degree, model terms, double value, spectrum_window window)
{
    const problem p = {terms, .conditions = 1, .condition = &HELD};
    discretization *d = discretization_alloc(&p, &(discretization_options){m, METHOD_CG, degree});
    solver *s = solver_alloc(d->e);
    const state now = state_alloc(d);
    for (int32_t i = 0; i < d->s->dofs; i++)
        now.u[i] = value;
    const spectrum found = spectrum_find(d->e, solver_linear(s), now.u, window);
    state_free(&now);
    solver_free(s);
    discretization_free(d);
    return found;
}

/* On the square the rates are beta - (i^2 + j^2) pi^2. With every cell bisected the mesh keeps them double.
 * The coarser mesh is too small for Arnoldi's method. */
static void the_spectrum_has_each_eigenvalue_as_often_as_it_is_repeated(void **unused)
{
    (void)unused;
    const double squares[] = {2, 5, 5, 8, 10, 10}, beta = 110;
    const model allen_cahn = {.nu = 1, .beta = beta, .gamma = -1, .delta = 1};
    for (int n = 1; n <= 4; n += 3) {
        mesh *box = unit_box(2, n);
        char marked[32];
        mesh *m = mesh_bisect(box, memset(marked, 1, sizeof marked), 1);
        const spectrum found =
            about_constant(m, n == 1 ? 3 : 6, allen_cahn, 0, (spectrum_window){beta, beta, 1, 1e-8});
        assert_true(found.count > 6 && found.mode[6].rate < 0);
        assert_near(found.mode[1].rate, found.mode[2].rate, 1e-9);
        for (int k = 0; k < (n == 1 ? 1 : 6); k++)
            assert_near(found.mode[k].rate, beta - squares[k] * M_PI * M_PI, n == 1 ? 0.5 : 1e-4);
        spectrum_free(&found);
        mesh_free(m);
        mesh_free(box);
    }
}

/* About u = 1 on a circle, the wave exp(i k x) has s = -nu k^2 - i alpha k. */
static void advection_gives_complex_pairs(void **unused)
{
    (void)unused;
    double lines[33];
    for (int i = 0; i <= 32; i++)
        lines[i] = i * M_PI / 16;
    mesh *m = mesh_grid(1, &(mesh_axis){32, lines, true});
    const model burgers = {.nu = 0.5, .alpha = 3, .delta = 1, .direction = {1}};
    const spectrum found = about_constant(m, 8, burgers, 1, (spectrum_window){1, 8, 1, 1e-12});
    assert_true(found.count >= 5);
    for (int i = 0; i < 5; i++) {
        const int k = (i + 1) / 2;
        assert_near(found.mode[i].rate, -0.5 * k * k, 1e-11);
        assert_near(fabs(found.mode[i].frequency), 3.0 * k, 1e-11);
    }
    spectrum_free(&found);
    mesh_free(m);
}

int main(void)
{
    gsl_set_error_handler_off();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_scheme_has_its_order_with_gating),
        cmocka_unit_test(a_history_is_exact_for_polynomials_at_any_times),
        cmocka_unit_test(growth_is_the_reaction_less_the_least_eigenvalue),
        cmocka_unit_test(the_spectrum_has_each_eigenvalue_as_often_as_it_is_repeated),
        cmocka_unit_test(advection_gives_complex_pairs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
