/* Newton's method on small dense systems with known roots. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>
#include <float.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

#include "solve/counts.h"
#include "solve/deflation.h"

enum { N = 100 };

typedef struct {
    int size;
    void (*function)(const double *u, double *f, double *jacobian);
    double tolerance;
    double jacobian[N * N];
    int jacobians;
} dense;

static void evaluate(void *context, const double *u, double *f, bool with_jacobian)
{
    static double unwanted[N * N];
    dense *d = context;
    d->function(u, f, with_jacobian ? d->jacobian : unwanted);
    d->jacobians += with_jacobian;
}

static bool eliminate(const dense *d, const double *f, double *s)
{
    static double copy[N * N];
    double work[N];
    const size_t n = (size_t)d->size;
    gsl_matrix_view a = gsl_matrix_view_array(memcpy(copy, d->jacobian, sizeof copy), n, n);
    gsl_vector_view x = gsl_vector_view_array(memcpy(s, f, n * sizeof *f), n),
                    tau = gsl_vector_view_array(work, n);
    gsl_linalg_QR_decomp(&a.matrix, &tau.vector);
    gsl_linalg_QR_svx(&a.matrix, &tau.vector, &x.vector);
    return isfinite(s[0]);
}

/* As bad a solve as the goal allows. */
static bool solve(void *context, double *f, double *s, double goal)
{
    f[0] += goal;
    return eliminate(context, f, s);
}

static double estimate(void *context, const double *f)
{
    const dense *d = context;
    double s[N], norm = 0;
    eliminate(d, f, s);
    for (int i = 0; i < d->size; i++)
        norm = hypot(norm, s[i]);
    return norm;
}

static double rounding(void *context, const double *u)
{
    return DBL_EPSILON * fabs(u[0] * ((const dense *)context)->jacobian[0]);
}

static double tolerance(void *context, const double *u)
{
    (void)u;
    return ((const dense *)context)->tolerance;
}

static const newton_policy INEXACT = {NEWTON_STEPS, NEWTON_HALVINGS, .most_forcing = 1e-3},
                           EXACT = {NEWTON_STEPS, NEWTON_HALVINGS, .most_forcing = 1e-8};

static newton_history run(dense *d, newton_policy policy, double *u)
{
    static newton *n; /* it holds the history's lists */
    newton_free(n);
    n = newton_alloc((newton_system){d->size, d, evaluate, solve, estimate, rounding, tolerance});
    return newton_solve(n, &policy, u);
}

/* Chandrasekhar's H-equation by the midpoint rule. The mean of its solution is 2 (1 - sqrt(1 - c)) / c, also
 * after this discretization. */
static const double ALBEDO = 0.9;

static void h_equation(const double *u, double *f, double *jacobian)
{
    for (int i = 0; i < N; i++) {
        double sum = 0;
        for (int j = 0; j < N; j++)
            sum += (jacobian[i * N + j] = ALBEDO / (2 * N) * (i + 0.5) / (i + j + 1)) * u[j];
        f[i] = u[i] - 1 / (1 - sum);
        for (int j = 0; j < N; j++)
            jacobian[i * N + j] = (i == j) - jacobian[i * N + j] / ((1 - sum) * (1 - sum));
    }
}

/* Returns the number of Jacobians. */
static int solve_h_equation(newton_policy policy, double allowed, newton_history *h)
{
    static dense d;
    double u[N], mean = 0;
    d = (dense){N, h_equation, .tolerance = allowed};
    for (int i = 0; i < N; i++)
        u[i] = 1;
    *h = run(&d, policy, u);
    for (int i = 0; i < N; i++)
        mean += u[i] / N;
    assert_int_equal(NEWTON_CONVERGED, h->status);
    assert_true(fabs(mean - 2 * (1 - sqrt(1 - ALBEDO)) / ALBEDO) <= allowed / sqrt(N) + 1e-14);
    return d.jacobians;
}

static void every_policy_meets_every_tolerance(void **state)
{
    (void)state;
    newton_policy chord = INEXACT;
    chord.keeps_jacobian = newton_chord_to_finish;
    int spared = 0;
    for (int digits = 2; digits <= 18; digits++) {
        newton_history h;
        solve_h_equation(EXACT, pow(10, -digits), &h);
        spared +=
            solve_h_equation(INEXACT, pow(10, -digits), &h) - solve_h_equation(chord, pow(10, -digits), &h);
    }
    assert_true(spared > 0);
}

static void inexact_steps_converge_quadratically(void **state)
{
    (void)state;
    newton_history h;
    solve_h_equation(INEXACT, 1e-13, &h);
    assert_true(h.steps >= 3 && h.residual[2] < 0.1 * h.residual[1] * h.residual[1]);
    assert_true(h.steps <= 5 && h.residuals == h.steps + 1);
}

static void the_residual_can_be_asked_for_too(void **state)
{
    (void)state;
    newton_history h;
    newton_policy policy = EXACT;
    policy.residual_tolerance = 1e-10;
    solve_h_equation(policy, 0.1, &h);
    assert_true(h.residual[h.steps] <= 1e-10 * h.residual[0]);
}

static void arctangent(const double *u, double *f, double *jacobian)
{
    *f = atan(*u);
    *jacobian = 1 / (1 + *u * *u);
}

/* From 10 the whole steps diverge, and the first must be cut to an eighth. */
static void the_line_search_rescues_a_far_guess(void **state)
{
    (void)state;
    static dense d = {1, arctangent, .tolerance = 1e-12};
    newton_policy policy = INEXACT;
    for (policy.most_halvings = 2; policy.most_halvings <= 3; policy.most_halvings++) {
        double u = 10;
        const newton_history h = run(&d, policy, &u);
        assert_int_equal(policy.most_halvings == 3 ? NEWTON_CONVERGED : NEWTON_NO_DESCENT, h.status);
        assert_true(policy.most_halvings == 3 ? fabs(u) <= 1e-12 : u == 10);
    }
}

static bool after_slow_steps(const newton_history *h, double before, double after)
{
    (void)h;
    return after > 0.01 * before; /* as it turns out, but not as it was expected */
}

/* The whole step from 10 ends at -139, where the derivative is a hundredth of that at the point accepted. */
static void the_jacobian_of_a_rejected_point_is_not_kept(void **state)
{
    (void)state;
    static dense d = {1, arctangent, .tolerance = 1e-12};
    newton_policy policy = EXACT;
    policy.keeps_jacobian = after_slow_steps;
    policy.most_steps = 2;
    const double accepted = 10 - 101 * atan(10) / 8;
    const newton_history h = run(&d, policy, &(double){10});
    assert_true(fabs(h.update[1] / ((1 + accepted * accepted) * atan(-accepted)) - 1) < 1e-6);
}

static void without_root(const double *u, double *f, double *jacobian)
{
    *f = 1 + *u * *u;
    *jacobian = 2 * *u;
}

static void a_system_without_a_root_fails(void **state)
{
    (void)state;
    static dense d = {1, without_root, .tolerance = 1e-6};
    newton_policy stalling = INEXACT, brief = INEXACT;
    stalling.stops_at_stall = true;
    brief.most_steps = 1;
    assert_int_equal(NEWTON_STALLED, run(&d, stalling, &(double){3}).status);
    assert_int_equal(NEWTON_TOO_MANY_STEPS, run(&d, brief, &(double){3}).status);
    assert_int_equal(NEWTON_NO_DESCENT, run(&d, INEXACT, &(double){3}).status);
    assert_int_equal(NEWTON_NO_STEP, run(&d, INEXACT, &(double){0}).status);
    assert_int_equal(NEWTON_NOT_FINITE, run(&d, INEXACT, &(double){NAN}).status);
}

static void counts_are_read_from_the_history(void **state)
{
    (void)state;
    newton_history h = {NEWTON_CONVERGED, 3, 4, (double[]){100, 1e-2, 1e-5, 1e-12},
                        .update = (double[]){1, 1e-3, 1e-7}};
    assert_int_equal(2, counts_by_residual(&h));
    assert_int_equal(3, counts_by_update(&h));
    h.residual[0] = 0.1;
    h.update[2] = 2e-6;
    assert_int_equal(3, counts_by_residual(&h));
    assert_int_equal(4, counts_by_update(&h));
}

static void cubic(const double *u, double *f, double *jacobian)
{
    f[0] = u[0] * (u[0] - 1) * (u[0] - 3);
    jacobian[0] = (3 * u[0] - 8) * u[0] + 3;
}

static void deflation_finds_another_root_from_the_same_guess(void **unused)
{
    (void)unused;
    static dense d = {1, cubic, 1e-12};
    const newton_system system = {1, &d, evaluate, solve, estimate, rounding, tolerance};
    newton_policy policy = EXACT;
    policy.undamped = true;
    double first = 1.4, second = 1.4, stepped = 1.4;
    const double *known = &first, weight = 0.01;
    deflation_solve(system, &(deflation){0, NULL, &weight}, &policy, &first);
    const newton_history h = deflation_solve(system, &(deflation){1, &known, &weight}, &policy, &second);
    assert_true(h.status == NEWTON_CONVERGED && fabs(first - 1) < 1e-11 && fabs(second - 3) < 1e-11);

    /* One step is that of Newton's method on m F, with its derivative by a central difference. */
    policy.most_steps = 1;
    deflation_solve(system, &(deflation){1, &known, &weight}, &policy, &stepped);
    double g[3], slope;
    for (int i = 0; i < 3; i++) {
        const double u = 1.4 + (i - 1) * 1e-5;
        cubic(&u, &g[i], &slope);
        g[i] *= 1 + 1 / (weight * (u - 1) * (u - 1));
    }
    assert_true(fabs(stepped - (1.4 - 2e-5 * g[1] / (g[2] - g[0]))) < 1e-7);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_policy_meets_every_tolerance),
        cmocka_unit_test(inexact_steps_converge_quadratically),
        cmocka_unit_test(the_residual_can_be_asked_for_too),
        cmocka_unit_test(the_line_search_rescues_a_far_guess),
        cmocka_unit_test(the_jacobian_of_a_rejected_point_is_not_kept),
        cmocka_unit_test(a_system_without_a_root_fails),
        cmocka_unit_test(counts_are_read_from_the_history),
        cmocka_unit_test(deflation_finds_another_root_from_the_same_guess),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
