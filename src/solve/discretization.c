#include "solve/discretization.h"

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

discretization *discretization_alloc(const problem *p, const discretization_options *options)
{
    phase_enter(PHASE_MESH);
    discretization *d = NEW(discretization, 1);
    *d = (discretization){.p = p, .quadrature = options->quadrature, .loaded_at = NAN};
    d->s = space_alloc(options->m, options->kind, options->degree);
    d->b = boundary_alloc(d->s, p->conditions, p->condition, options->weak, d->quadrature);
    d->e =
        equation_alloc(d->b, p->coefficients, options->penalty_by_cell, options->conservative, d->quadrature);
    if (options->lower_rule)
        equation_lower_rule(d->e);
    d->e->c.penalty = options->penalty > 0 ? options->penalty : round_up(fmax(1, 2 * d->e->dg.safe));
    d->e->c.mass = options->mass;
    d->e->c.load = d->load = NEW(double, d->s->dofs);
    d->flux = p->memory.scale > 0 ? NEW(double, d->s->dofs) : NULL;
    return d;
}

void discretization_free(discretization *d)
{
    if (!d)
        return;
    equation_free(d->e);
    boundary_free(d->b);
    space_free(d->s);
    memory_free(d->load);
    memory_free(d->flux);
    memory_free(d);
}

void discretization_renew(discretization *d)
{
    d->e->c.m = d->p->coefficients;
    for (int i = 0; i < d->b->conditions; i++)
        d->b->condition[i].data = d->p->condition[i].data;
    d->loaded_at = NAN;
}

static bool has_steady_load(const discretization *d)
{
    return d->b->steady && (!d->p->source || d->p->source->steady);
}

bool discretization_has_steady_data(const discretization *d)
{
    const field *g = d->p->coefficients.reaction;
    return has_steady_load(d) && (!g || g->steady);
}

static bool is_loaded(const discretization *d, double t)
{
    return t == d->loaded_at || (!isnan(d->loaded_at) && has_steady_load(d));
}

bool discretization_hold(discretization *d, double t, error *err)
{
    if (is_loaded(d, t) || (d->b->steady && !isnan(d->loaded_at)))
        return true;
    d->loaded_at = NAN;
    return facets_update_nodes(d->b, t, err);
}

bool discretization_load(discretization *d, double t, double harmless, error *err)
{
    if (is_loaded(d, t))
        return true;
    phase_enter(PHASE_SOURCE);
    const field *f = d->p->source;
    vector_zero(d->s->dofs, d->load);
    if (d->flux)
        vector_zero(d->s->dofs, d->flux);
    const integrand what = {region_of_cells(d->s, f, t), MOMENTS, &d->s->basis, .ignored = d->b->is_fixed,
                            .harmless = has_steady_load(d) ? 0 : harmless};
    const bool ok =
        (!f || integrate_load(&what, d->quadrature, d->load, &d->doubtful, err)) &&
        facets_update(d->b, t, d->p->coefficients.nu, d->flux ? d->flux : d->load, &d->doubtful, err);
    if (d->flux)
        vector_combine(d->s->dofs, d->load, 1, d->load, 1, d->flux);
    d->loaded_at = ok ? t : NAN;
    return ok;
}
