#include "solve/solver.h"

#include <float.h>

#include "base/memory.h"
#include "fem/pattern.h"
#include "linear/vector.h"
#include "measure/estimate.h"

struct solver {
    equation e; /* with the coefficients of the solve in hand */
    tolerance allowed;
    sparse *prolongation;
    linear *krylov;
    newton *iteration;
    double *fixed_step; /* by fixed unknown */
    int64_t systems;
};

static void evaluate(void *context, const double *u, double *f, bool with_jacobian)
{
    const solver *s = context;
    equation_assemble(&s->e, u, f, with_jacobian);
}

/* The row of a fixed unknown is that of the identity, so its part of the step is known. This moves that part
 * to the right-hand side. Overwrites `work`. */
static void lift(const solver *s, double *f, double *work)
{
    const boundary *b = s->e.b;
    const int32_t dofs = s->e.s->dofs;
    bool any = false;
    for (int32_t i = 0; i < b->fixed_count; i++)
        any |= (s->fixed_step[i] = f[b->fixed[i].dof]) != 0;
    if (!any)
        return;
    vector_zero(dofs, work);
    for (int32_t i = 0; i < b->fixed_count; i++)
        work[b->fixed[i].dof] = s->fixed_step[i];
    double *image = memory_reserve((size_t)dofs, sizeof *image);
    sparse_apply(s->e.jacobian, work, image);
    vector_combine(dofs, f, 1, f, -1, image);
    memory_free(image);
}

/* To a relative residual if that is above 0, else to an absolute one. */
static bool solve_lifted(const solver *s, double *f, double *x, double residual, double relative)
{
    lift(s, f, x);
    if (!linear_solve(s->krylov, f, x, relative > 0 ? relative * vector_norm(s->e.s->dofs, f) : residual))
        return false;
    for (int32_t i = 0; i < s->e.b->fixed_count; i++)
        x[s->e.b->fixed[i].dof] = s->fixed_step[i];
    return true;
}

static bool solve(void *context, double *f, double *step, double residual)
{
    solver *s = context;
    s->systems++;
    return solve_lifted(s, f, step, residual, 0);
}

bool solver_improve(const solver *s, double *f, double *x, double fraction)
{
    const int32_t dofs = s->e.s->dofs;
    double *change = NEW(double, dofs);
    sparse_apply(s->e.jacobian, x, change);
    vector_combine(dofs, f, 1, f, -1, change);
    const bool ok = solve_lifted(s, f, change, 0, fraction);
    vector_combine(dofs, x, 1, x, 1, change);
    memory_free(change);
    return ok;
}

static double estimate(void *context, const double *f)
{
    const solver *s = context;
    return linear_estimate(s->krylov, f);
}

/* Errors of DBL_EPSILON |u_i| with random signs move F by about that times the diagonal of J. */
static double rounding(void *context, const double *u)
{
    const solver *s = context;
    const int32_t dofs = s->e.s->dofs;
    double *change = memory_reserve((size_t)dofs, sizeof *change);
    for (int32_t i = 0; i < dofs; i++)
        change[i] = DBL_EPSILON * u[i] * sparse_diagonal(s->e.jacobian, i);
    const double norm = vector_norm(dofs, change);
    memory_free(change);
    return isfinite(norm) ? norm : 0;
}

static double allowed_error(void *context, const double *u)
{
    const solver *s = context;
    const tolerance a = s->allowed;
    double sum = a.absolute + a.relative * vector_norm(s->e.s->dofs, u);
    if (a.of_discretization > 0)
        sum += a.of_discretization * estimate_nodal_error(s->e.s, u);
    return a.most > 0 ? fmin(sum, a.most) : sum;
}

newton_system solver_system(solver *s, coefficients c, tolerance allowed)
{
    s->e.c = c;
    s->allowed = allowed;
    return (newton_system){s->e.s->dofs, s, evaluate, solve, estimate, rounding, allowed_error};
}

solver *solver_alloc(const equation *e)
{
    solver *s = NEW(solver, 1);
    s->e = *e;
    s->prolongation = pattern_prolongation(e->s, e->b->is_fixed);
    s->krylov = linear_alloc(e->jacobian, s->prolongation, e->s->dim);
    s->iteration = newton_alloc(solver_system(s, e->c, (tolerance){0}));
    s->fixed_step = NEW(double, e->b->fixed_count);
    return s;
}

void solver_free(solver *s)
{
    if (!s)
        return;
    newton_free(s->iteration);
    linear_free(s->krylov);
    sparse_free(s->prolongation);
    memory_free(s->fixed_step);
    memory_free(s);
}

newton_history solver_solve(solver *s, coefficients c, const goal *wanted, double *u)
{
    solver_system(s, c, wanted->allowed);
    linear_limit(s->krylov, wanted->most_iterations);
    const newton_history h = newton_solve(s->iteration, &wanted->policy, u);
    linear_limit(s->krylov, 0);
    return h;
}

linear *solver_linear(const solver *s)
{
    return s->krylov;
}

int64_t solver_systems(const solver *s)
{
    return s->systems;
}

bool solver_is_broken(const solver *s)
{
    return linear_outcome(s->krylov) >= LINEAR_OUT_OF_MEMORY;
}

bool solver_fail(const solver *s, const newton_history *h, error *err)
{
    static const char *const of_newton[] = {[NEWTON_NOT_FINITE] = "not_finite",
                                            [NEWTON_TOO_MANY_STEPS] = "too_many_steps",
                                            [NEWTON_STALLED] = "stalled",
                                            [NEWTON_NO_DESCENT] = "no_descent"};
    static const char *const of_linear[] = {[LINEAR_NOT_CONVERGED] = "krylov",
                                            [LINEAR_SINGULAR] = "singular",
                                            [LINEAR_OUT_OF_MEMORY] = "memory",
                                            [LINEAR_LIBRARY_ERROR] = "library"};
    return error_solver(
        err, h->status == NEWTON_NO_STEP ? of_linear[linear_outcome(s->krylov)] : of_newton[h->status], "");
}
