#include "solve/indicators.h"

#include "base/memory.h"
#include "measure/layers.h"
#include "measure/sample.h"

indicators *indicators_alloc(discretization *d, int degree)
{
    const int32_t cells = d->s->m->cells;
    indicators *all = NEW(indicators, 1);
    *all = (indicators){unresolved_alloc(d, degree), NEW(double, cells), NEW(double, cells), 0};
    return all;
}

void indicators_free(indicators *all)
{
    if (!all)
        return;
    unresolved_free(all->data);
    memory_free(all->gathered);
    memory_free(all->lingering);
    memory_free(all);
}

/* What is left of a wave that the mesh lacks, after 1 / exposure of its lifetimes. It spreads over the length
 * sqrt(nu t), and its moments up to the second vanish, so it falls at least like the cube of that. */
static double fading(double exposure)
{
    return exposure * sqrt(exposure);
}

static bool raise_for_data(const indicators *all, double t, viewpoint view, double *indicator, double *most,
                           error *err)
{
    unresolved *data = all->data;
    if (!discretization_hold(data->d, t, err))
        return false;
    unresolved_update(data, t);
    const double *held = view.nodes_only ? data->missed : data->held;
    for (int32_t cell = 0; cell < data->d->s->m->cells; cell++) {
        double lacking = data->driven[cell] + held[cell];
        if (data->initial[cell] > 0 && view.rate > 0)
            lacking += data->initial[cell] * fading(unresolved_exposure(data, cell, view.terms, view.rate));
        indicator[cell] = greater(indicator[cell], lacking);
        *most = greater(*most, lacking);
    }
    return true;
}

bool indicators_gather_data(const indicators *all, double t, viewpoint view, double *most, error *err)
{
    *most = 0;
    return raise_for_data(all, t, view, all->gathered, most, err);
}

bool indicators_gather(indicators *all, const state *now, viewpoint view, error *err)
{
    const discretization *d = all->data->d;
    const double weight = view.rate > 0 ? fading(lesser(1, now->t * (view.rate + view.terms.reaction))) : 1;
    sample_interpolation_error(d->s, now->u, view.lower, weight, all->gathered);
    double *layer = NEW(double, d->s->m->cells);
    const bool ok = layers_on_boundary(d->e, now->t, now->u, layer, err);
    for (int32_t cell = 0; cell < d->s->m->cells; cell++) {
        double *own = &all->lingering[cell];
        if (*own > 0)
            *own *= exp((all->t - now->t) / unresolved_lifetime(all->data, cell));
        *own = greater(*own, greater(layer[cell], all->data->driven[cell]));
        all->gathered[cell] = greater(all->gathered[cell], weight * layer[cell]);
    }
    all->t = now->t;
    memory_free(layer);
    return ok;
}

/* Beside a singularity like r^s the error falls only like p^(-2 s), and the last degree gains a fraction 2 s
 * / p of it. For s up to 1, that gain is at least 1 / p^3 of u's variation in the cell. So as it rises from
 * there, the error rises towards the whole variation. */
static double error_for(double gain, double variation, int p)
{
    return greater(gain, lesser(variation, gain / variation * p * p * p * gain));
}

bool indicators_now(const indicators *all, const state *now, viewpoint view, double *bound, error *err)
{
    const space *s = all->data->d->s;
    sample_interpolation_error(s, now->u, view.lower, 1, bound);
    for (int32_t cell = 0; cell < s->m->cells; cell++) {
        if (bound[cell] > 0)
            bound[cell] = error_for(bound[cell], range_width(sample_range(s, now->u, cell)), s->basis.degree);
        bound[cell] = greater(bound[cell], all->lingering[cell]);
    }
    layers_inside(s, now->u, bound);
    return raise_for_data(all, now->t, view, bound, &(double){0}, err);
}
