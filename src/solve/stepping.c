#include "solve/stepping.h"

#include "base/memory.h"
#include "linear/vector.h"

/* Adds u at the run's time to the table of divided differences. */
static void remember(run *r)
{
    const int32_t n = r->s->dofs;
    const int top = r->known <= DIFFERENCES ? r->known++ : DIFFERENCES;
    double *newer = r->difference[top] ? r->difference[top] : NEW(double, n);
    vector_copy(n, newer, r->u);
    for (int k = 0; k < top; k++) {
        double *older = r->difference[k];
        const double span = r->t - r->time[k];
        r->difference[k] = newer;
        vector_combine(n, older, 1 / span, newer, -1 / span, older);
        newer = older;
    }
    r->difference[top] = newer;
    for (int k = top; k > 0; k--)
        r->time[k] = r->time[k - 1];
    r->time[0] = r->t;
}

/* Extrapolates u to time t, adding terms of Newton's interpolation formula for as long as they shrink.
 * Returns the size of the first, which estimates the step's change. */
static double extrapolate(const run *r, double t)
{
    const int32_t n = r->s->dofs;
    double factor = 1, change = 0, last = vector_norm(n, r->u);
    for (int k = 1; k < r->known; k++) {
        factor *= t - r->time[k - 1];
        const double size = factor * vector_norm(n, r->difference[k]);
        if (!(size < 0.7 * last))
            break;
        vector_combine(n, r->u, 1, r->u, factor, r->difference[k]);
        change = k == 1 ? size : change;
        last = size;
    }
    return change;
}

static attempt solve_step(const run *r, double change)
{
    for (int32_t i = 0; i < r->b->fixed_count; i++)
        r->u[r->b->fixed[i].dof] = r->b->node_value[r->b->fixed[i].node];
    const double tolerance = r->p.tolerance > 0 ? r->p.tolerance : r->s->dofs < SMALL_RUN ? 1e-10 : 5e-6;
    return newton_solve(r->n, r->u, (accuracy){1e-14, tolerance * change, .patient = true});
}

bool stepping_advance(run *r, double t, error *err)
{
    const int32_t n = r->s->dofs;
    const bool first = r->known == 0;
    if (first) {
        remember(r);
        r->e->c.past = r->past = NEW(double, n);
    }
    if ((first || !r->b->steady || (r->p.source && !r->p.source->steady)) && !run_load(r, t, err))
        return false;

    /* The new v is keep v + gain u, so (u - old) / dt + v has the form mass (u - past). */
    const double dt = t - r->t, *old = r->difference[0];
    const double keep = r->v ? 1 / (1 + dt * r->p.epsilon * r->p.rho) : 0, gain = keep * dt * r->p.epsilon;
    const double mass = r->e->c.mass = 1 / dt + gain;
    vector_combine(n, r->past, r->v ? 1 / (dt * mass) : 1, old, -keep / mass, r->v ? r->v : old);

    const double change = extrapolate(r, t);
    r->last = solve_step(r, change);
    if (r->last.failure && change > 0) {
        vector_copy(n, r->u, old);
        newton_reset(r->n);
        r->last = solve_step(r, change);
    }
    if (r->last.failure) {
        vector_copy(n, r->u, old);
        return run_fail(&r->last, err);
    }
    if (r->v)
        vector_combine(n, r->v, keep, r->v, gain, r->u);
    r->t = t;
    remember(r);
    return true;
}
