#include "solve/state.h"

#include "base/memory.h"
#include "base/phase.h"
#include "integrate/integrate.h"
#include "linear/linear.h"
#include "linear/vector.h"

/* The relative residual that a projection leaves: rounding for an initial condition, more for a guess. */
static const double FOR_START = 1e-15, FOR_GUESS = 1e-6;

state state_alloc(const discretization *d)
{
    return (state){0, NEW(double, d->s->dofs), d->p->gating ? NEW(double, d->s->dofs) : NULL};
}

void state_free(const state *now)
{
    memory_free(now->u);
    memory_free(now->v);
}

/* Solves M u = moments, from u = 0. The mass matrix needs no coarse space, so it has a solver of its own. */
static bool solve_mass(const discretization *d, const double *moments, double *u, double tolerance)
{
    equation mass = equation_mass(d->e);
    mass.c.unconstrained = true;
    double *residual = NEW(double, d->s->dofs);
    equation_assemble(&mass, u, residual, true);
    memory_free(residual);
    linear *solver = linear_alloc(mass.jacobian, NULL, d->s->dim);
    const bool ok = linear_solve(solver, moments, u, tolerance * vector_norm(d->s->dofs, moments));
    linear_free(solver);
    return ok;
}

static bool project(const discretization *d, const field *f, double *u, double tolerance, bool *doubtful,
                    error *err)
{
    vector_zero(d->s->dofs, u);
    if (!f)
        return true;
    phase_enter(PHASE_SOURCE);
    double *moments = NEW(double, d->s->dofs);
    const integrand what = {region_of_cells(d->s, f, 0), MOMENTS, .basis = &d->s->basis};
    const bool ok = integrate_load(&what, d->quadrature, moments, doubtful, err) &&
                    (solve_mass(d, moments, u, tolerance) || error_solver(err, "projection", f->name));
    memory_free(moments);
    return ok;
}

static bool interpolate(const space *s, const field *f, double *u, error *err)
{
    phase_enter(PHASE_SOURCE);
    evaluator e = evaluator_open(f, 0);
    bool ok = true;
    for (int32_t i = 0; i < s->dofs; i++)
        u[i] = NAN;
    for (int32_t cell = 0; ok && cell < s->m->cells; cell++)
        for (int j = 0; ok && j < s->basis.size; j++) {
            double *value = &u[s->dof[(ptrdiff_t)cell * s->basis.size + j]], x[3];
            if (!isnan(*value))
                continue;
            space_point(s, cell, s->basis.node[j], x);
            EACH (k, 3)
                e.point[k].points[0] = x[k];
            ok = evaluator_run_checked(&e, 1, err);
            *value = ok ? e.value[0]->points[0] : 0;
        }
    evaluator_close(&e);
    return ok;
}

static bool enter(discretization *d, const field *f, bool at_nodes, double *u, error *err)
{
    return f && at_nodes ? interpolate(d->s, f, u, err) : project(d, f, u, FOR_START, &d->doubtful, err);
}

bool state_start(const state *now, discretization *d, beginning how, error *err)
{
    if (how.u)
        vector_copy(d->s->dofs, now->u, how.u);
    return (how.u || enter(d, d->p->initial, how.at_nodes, now->u, err)) &&
           (!now->v || enter(d, d->p->gating_initial, how.at_nodes, now->v, err));
}

bool state_guess(const discretization *d, const field *f, double *u, error *err)
{
    return project(d, f, u, FOR_GUESS, &(bool){true}, err);
}
