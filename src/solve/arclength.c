#include "solve/arclength.h"

#include "base/memory.h"
#include "linear/vector.h"

typedef struct {
    const family *f;
    tolerance allowed;
    const double *normal;
    int32_t n;
    newton_system plain;
    double *slope, *drift; /* dF/dp; and J^-1 times that, which is -du/dp */
} bordered;

static bordered bordered_open(const family *f, tolerance allowed, const double *normal)
{
    const int32_t n = f->e->s->dofs;
    return (bordered){
        f, allowed, normal, n, solver_system(f->s, f->e->c, allowed), NEW(double, n), NEW(double, n)};
}

static void bordered_close(const bordered *b)
{
    memory_free(b->slope);
    memory_free(b->drift);
}

/* NaN where p has no equation. */
static void residual_at(bordered *b, const double *u, double p, double *f, bool with_jacobian)
{
    if (b->f->pose(b->f->context, p)) {
        b->plain = solver_system(b->f->s, b->f->e->c, b->allowed);
        b->plain.evaluate(b->plain.context, u, f, with_jacobian);
    } else {
        vector_combine(b->n, f, NAN, u, 1, u);
    }
}

/* Every step lies in the hyperplane, so its equation has no residual. */
static void evaluate(void *context, const double *x, double *f, bool with_jacobian)
{
    bordered *b = context;
    const double p = x[b->n], h = b->f->increment;
    if (with_jacobian)
        residual_at(b, x, p + h, b->slope, false);
    residual_at(b, x, p, f, with_jacobian);
    if (with_jacobian)
        vector_combine(b->n, b->slope, 1 / h, b->slope, -1 / h, f);
    f[b->n] = 0;
}

/* Uses `work` up. */
static bool find_drift(const bordered *b, double *work)
{
    vector_copy(b->n, work, b->slope);
    const double norm = vector_norm(b->n, work);
    return isfinite(norm) && b->plain.solve(b->plain.context, work, b->drift, NEWTON_LEAST_FORCING * norm);
}

/* By block elimination, which takes two solves with J. */
static bool solve(void *context, double *f, double *step, double goal)
{
    const bordered *b = context;
    const int32_t n = b->n;
    if (!b->plain.solve(b->plain.context, f, step, goal) || !find_drift(b, f))
        return false;
    step[n] = vector_dot(n, b->normal, step) / (vector_dot(n, b->normal, b->drift) - b->normal[n]);
    vector_combine(n, step, 1, step, -step[n], b->drift);
    return true;
}

static double estimate(void *context, const double *f)
{
    const bordered *b = context;
    return b->plain.estimate(b->plain.context, f);
}

static double rounding(void *context, const double *x)
{
    const bordered *b = context;
    return b->plain.rounding(b->plain.context, x);
}

static double allowed_error(void *context, const double *x)
{
    const bordered *b = context;
    return b->plain.tolerance(b->plain.context, x);
}

newton_history arclength_correct(const family *f, const goal *wanted, const double *normal, double *x)
{
    bordered b = bordered_open(f, wanted->allowed, normal);
    const newton_history h = newton_solve_once(
        (newton_system){b.n + 1, &b, evaluate, solve, estimate, rounding, allowed_error}, &wanted->policy, x);
    bordered_close(&b);
    return h;
}

bool arclength_tangent(const family *f, const double *x, double *tangent)
{
    bordered b = bordered_open(f, (tolerance){0}, NULL);
    evaluate(&b, x, tangent, true);
    const bool ok = find_drift(&b, tangent);
    vector_combine(b.n, tangent, -1, b.drift, 0, b.drift);
    tangent[b.n] = 1;
    bordered_close(&b);
    return ok;
}
