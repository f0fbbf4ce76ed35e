#include "solve/deflation.h"

#include "base/memory.h"
#include "linear/vector.h"

typedef struct {
    newton_system plain;
    const deflation *d;
    double m, *gradient; /* that of log m, at the last u */
} deflated;

static void evaluate(void *context, const double *u, double *f, bool with_jacobian)
{
    deflated *g = context;
    const int32_t n = g->plain.size;
    const double *weight = g->d->weight;
    g->plain.evaluate(g->plain.context, u, f, with_jacobian);
    g->m = 1;
    vector_zero(n, g->gradient);
    for (int k = 0; k < g->d->count; k++) {
        const double *known = g->d->known[k];
        double square = 0;
        for (int32_t i = 0; i < n; i++)
            square += weight[i] * (u[i] - known[i]) * (u[i] - known[i]);
        const double slope = -2 / (square * (1 + square));
        for (int32_t i = 0; i < n; i++)
            g->gradient[i] += slope * weight[i] * (u[i] - known[i]);
        g->m *= 1 + 1 / square;
    }
    vector_combine(n, f, g->m, f, 0, f);
}

/* The Jacobian m J + F (grad m)^T is a change of rank one, so by Sherman and Morrison's formula the step is a
 * multiple of the plain one. */
static bool solve(void *context, double *f, double *step, double goal)
{
    const deflated *g = context;
    const int32_t n = g->plain.size;
    vector_combine(n, f, 1 / g->m, f, 0, f);
    if (!g->plain.solve(g->plain.context, f, step, goal / g->m))
        return false;
    vector_combine(n, step, 1 / (1 + vector_dot(n, g->gradient, step)), step, 0, step);
    return true;
}

static double estimate(void *context, const double *f)
{
    const deflated *g = context;
    return g->plain.estimate(g->plain.context, f) / g->m;
}

static double rounding(void *context, const double *u)
{
    const deflated *g = context;
    return g->m * g->plain.rounding(g->plain.context, u);
}

static double tolerance(void *context, const double *u)
{
    const deflated *g = context;
    return g->plain.tolerance(g->plain.context, u);
}

newton_history deflation_solve(newton_system plain, const deflation *d, const newton_policy *policy,
                               double *u)
{
    deflated g = {plain, d, 1, NEW(double, plain.size)};
    const newton_history h = newton_solve_once(
        (newton_system){plain.size, &g, evaluate, solve, estimate, rounding, tolerance}, policy, u);
    memory_free(g.gradient);
    return h;
}
