#include "solve/run.h"

#include <stdio.h>

#include "base/memory.h"
#include "base/phase.h"
#include "integrate/facets.h"
#include "integrate/integrate.h"
#include "linear/vector.h"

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
    r->s = space_alloc(p->m, p->kind, p->degree > 1 ? p->degree : 1);
    r->b = boundary_alloc(r->s, p->conditions, p->condition, p->weak, p->quadrature);
    r->p.condition = r->b->condition;
    r->e = equation_alloc(r->b, p->coefficients, p->penalty_by_cell, p->conservative, p->quadrature);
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
    history_free(&r->old_u);
    history_free(&r->old_v);
    double *vectors[] = {r->u, r->v, r->load, r->past, r->past_v, r->known_terms};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        memory_free(vectors[i]);
    memory_free(r);
}

/* The residual that a projection leaves: a start is data, and a guess need only be near. */
static const double FOR_START = 1e-15, FOR_GUESS = 1e-6;

/* The equation with nothing but its mass term. Its matrix needs no coarse space, so it has a solver
 * of its own. */
static bool project(const run *r, const field *f, double *u, double closeness, bool *doubtful, error *err)
{
    const int32_t dofs = r->s->dofs;
    vector_zero(dofs, u);
    if (!f)
        return true;
    phase_enter(PHASE_SOURCE);
    double *moments = NEW(double, dofs);
    bool ok = integrate_load(r->s, f, 0, r->p.quadrature, NULL, moments, doubtful, err);
    if (ok) {
        equation mass = *r->e;
        mass.c = (coefficients){.m.delta = 1, .mass = 1, .unconstrained = true};
        equation_assemble(&mass, u, r->n->residual, true);
        linear *solver = linear_alloc(mass.jacobian, NULL, r->s->dim);
        ok = linear_solve(solver, moments, u, closeness * vector_norm(dofs, moments)) ||
             error_set(err, ERROR_SOLVER, "%s: in its projection, %s", f->name, linear_failure(solver));
        linear_free(solver);
    }
    memory_free(moments);
    return ok;
}

bool run_project(const run *r, const field *f, double *u, error *err)
{
    return project(r, f, u, FOR_GUESS, &(bool){true}, err);
}

bool run_start(run *r, error *err)
{
    return project(r, r->p.initial, r->u, FOR_START, &r->doubtful, err) &&
           (!r->v || project(r, r->p.gating_initial, r->v, FOR_START, &r->doubtful, err));
}

static bool evaluate_data(run *r, double t, error *err)
{
    phase_enter(PHASE_SOURCE);
    vector_zero(r->s->dofs, r->load);
    return (!r->p.source || integrate_load(r->s, r->p.source, t, r->p.quadrature, r->b->is_fixed, r->load,
                                           &r->doubtful, err)) &&
           facets_update(r->b, t, r->p.coefficients.nu, r->load, &r->doubtful, err);
}

bool run_has_steady_data(const run *r)
{
    return r->b->steady && (!r->p.source || r->p.source->steady);
}

bool run_load(run *r, double t, error *err)
{
    if (r->loaded && (t == r->loaded_at || run_has_steady_data(r)))
        return true;
    r->loaded_at = t;
    return r->loaded = evaluate_data(r, t, err);
}

bool run_fail(const attempt *a, error *err)
{
    char history[16 * (NEWTON_STEPS + 1)] = "";
    for (int k = 0, length = 0; k < a->known; k++)
        length += snprintf(history + length, 16, " %.2e", a->residual[k]);
    return error_set(err, ERROR_SOLVER, "%s%s%s", a->failure,
                     a->known && !a->fatal ? "\n  residual history:" : "", a->fatal ? "" : history);
}

/* The solver's error stays far below the discretization's. A small run goes on to rounding. */
static const double OF_DISCRETIZATION = 5e-5, OF_U = 1e-13, OF_GUESS = 1e-16;

bool run_is_patient(const run *r)
{
    return r->p.most_steps <= NEWTON_STEPS;
}

bool run_is_loose(const run *r)
{
    return r->p.tolerance > 0 ? r->p.tolerance > OF_U : r->s->dofs >= SMALL_RUN;
}

static accuracy steady_goal(const run *r, const double *guess, bool closely)
{
    const bool chosen = r->p.tolerance > 0 && !closely, following = !chosen && !closely && run_is_loose(r);
    return (accuracy){.relative = chosen ? r->p.tolerance : OF_U,
                      .absolute = OF_GUESS * vector_norm(r->s->dofs, guess), /* for a solution that is 0 */
                      .of_discretization = following ? OF_DISCRETIZATION : 0,
                      .patient = run_is_patient(r),
                      .count = true};
}

bool run_solve(run *r, route *solve, double *guess, bool closely, error *err)
{
    r->doubtful &= r->loaded; /* the start was only a guess */
    if (!run_load(r, 0, err))
        return false;
    newton_reset(r->n);
    r->last = solve(r->n, guess, steady_goal(r, guess, closely));
    if (r->last.failure)
        return run_fail(&r->last, err);
    const int32_t n = r->s->dofs;
    const double size = fmax(vector_norm(n, r->u), vector_norm(n, guess));
    vector_combine(n, r->u, 1, r->u, -1, guess);
    r->moved = size > 0 ? vector_norm(n, r->u) / size : 0;
    vector_copy(n, r->u, guess);
    return true;
}

double run_peclet(const run *r)
{
    const space *s = r->s;
    const model *m = &r->p.coefficients;
    double worst = 0;
    for (ptrdiff_t cell = 0; cell < s->m->cells; cell++) {
        double size = 0, first = INFINITY, last = -INFINITY;
        for (int j = 0; j < s->basis.size; j++)
            size = fmax(size, fabs(r->u[s->dof[cell * s->basis.size + j]]));
        for (int i = 0; i < s->corners; i++) {
            const double *x = s->m->point[s->m->vertex[cell * s->corners + i]];
            const double along = m->direction[0] * x[0] + m->direction[1] * x[1] + m->direction[2] * x[2];
            first = fmin(first, along);
            last = fmax(last, along);
        }
        worst = fmax(worst, pow(size, m->delta) * (last - first));
    }
    return fabs(m->alpha) * worst / (2 * m->nu * s->basis.degree);
}
