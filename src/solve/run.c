#include "solve/run.h"

#include <stdio.h>

#include "base/memory.h"
#include "base/phase.h"
#include "fem/integrate.h"
#include "linear/vector.h"
#include "solve/continuation.h"

/* Rounds up to two digits. */
static double round_up(double x)
{
    const double unit = pow(10, floor(log10(x)) - 1), count = ceil(x / unit - 1e-6);
    return unit < 1 ? count / round(1 / unit) : count * unit;
}

run *run_alloc(const problem *p)
{
    phase_enter(PHASE_MESH);
    run *r = NEW(run, 1);
    r->p = *p;
    r->s = space_alloc(p->m, p->kind);
    r->b = boundary_alloc(r->s, p->conditions, p->condition, p->weak, p->degree);
    r->p.condition = r->b->condition;
    r->e = equation_alloc(r->b, p->coefficients, p->penalty_by_cell, p->degree);
    r->e->c.penalty = p->penalty > 0 ? p->penalty : round_up(fmax(1, 2 * r->e->dg.safe));
    r->n = newton_alloc(r->e, p->most_steps);
    r->u = NEW(double, r->s->dofs);
    r->v = p->gating ? NEW(double, r->s->dofs) : NULL;
    r->e->c.load = r->load = NEW(double, r->s->dofs);
    return r;
}

void run_free(run *r)
{
    if (!r)
        return;
    newton_free(r->n);
    equation_free(r->e);
    boundary_free(r->b);
    space_free(r->s);
    for (int k = 0; k <= DIFFERENCES; k++)
        memory_free(r->difference[k]);
    memory_free(r->u);
    memory_free(r->v);
    memory_free(r->load);
    memory_free(r->past);
    memory_free(r);
}

/* The equation with nothing but its mass term. Its matrix needs no coarse space, so it has a solver
 * of its own. */
static bool project(run *r, const field *f, double *u, error *err)
{
    if (!f)
        return true;
    phase_enter(PHASE_SOURCE);
    vector_zero(r->s->dofs, r->load);
    if (!integrate_load(r->s, f, 0, r->p.degree, r->load, err))
        return false;
    const coefficients original = r->e->c;
    r->e->c = (coefficients){.m.delta = 1, .mass = 1, .unconstrained = true};
    equation_assemble(r->e, u, r->n->residual, true);
    r->e->c = original;
    linear *solver = linear_alloc(r->e->jacobian, NULL, 0);
    const bool ok = linear_solve(solver, r->load, u, 1e-15 * vector_norm(r->s->dofs, r->load));
    linear_free(solver);
    return ok || error_set(err, ERROR_SOLVER, "%s: its projection did not converge", f->name);
}

bool run_start(run *r, error *err)
{
    return project(r, r->p.initial, r->u, err) && project(r, r->p.gating_initial, r->v, err);
}

bool run_load(run *r, double t, error *err)
{
    phase_enter(PHASE_SOURCE);
    vector_zero(r->s->dofs, r->load);
    return (!r->p.source || integrate_load(r->s, r->p.source, t, r->p.degree, r->load, err)) &&
           boundary_update(r->b, t, r->p.coefficients.nu, r->load, err);
}

bool run_fail(const attempt *a, error *err)
{
    char history[16 * (NEWTON_STEPS + 1)];
    for (int k = 0, length = 0; k <= a->steps; k++)
        length += snprintf(history + length, 16, " %.2e", a->residual[k]);
    return error_set(err, ERROR_SOLVER, "%s\n  residual history:%s", a->failure, history);
}

bool run_solve(run *r, error *err)
{
    if (!run_load(r, 0, err))
        return false;
    /* The discretization error falls as h^2, and the solver's stays far below it. */
    const int32_t dofs = r->s->dofs;
    const double following = dofs < SMALL_RUN ? 1e-13 : 1e-6 * pow(r->s->m->cells, -2.0 / r->s->dim);
    const accuracy goal = {r->p.tolerance > 0 ? r->p.tolerance : following, 1e-16 * vector_norm(dofs, r->u),
                           true};

    double *guess = r->p.initial ? NEW(double, dofs) : NULL;
    if (guess)
        vector_copy(dofs, guess, r->u);
    const attempt first = r->last = newton_solve(r->n, r->u, goal);

    const struct {
        const char *name;
        attempt (*solve)(newton *, double *, accuracy);
    } fallbacks[] = {{"continuation in nu", continue_in_nu}, {"pseudo-time stepping", continue_in_time}};
    for (int i = 0; i < 2 && r->last.failure && r->p.most_steps > NEWTON_STEPS; i++) {
        guess ? vector_copy(dofs, r->u, guess) : vector_zero(dofs, r->u);
        r->fallback = fallbacks[i].name;
        r->last = fallbacks[i].solve(r->n, r->u, goal);
        r->last.counted += first.steps;
    }
    memory_free(guess);
    return !r->last.failure || run_fail(&first, err);
}
