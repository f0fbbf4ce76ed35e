#include "solve/newton.h"

#include <math.h>

#include "base/memory.h"
#include "linear/vector.h"

struct newton {
    newton_system system;
    double *f, *step;
    double *residual, *update; /* for the history */
};

newton *newton_alloc(newton_system system)
{
    newton *n = NEW(newton, 1);
    *n = (newton){system, NEW(double, system.size), NEW(double, system.size),
                  NEW(double, NEWTON_MOST_STEPS + 1), NEW(double, NEWTON_MOST_STEPS)};
    return n;
}

void newton_free(newton *n)
{
    if (!n)
        return;
    memory_free(n->f);
    memory_free(n->step);
    memory_free(n->residual);
    memory_free(n->update);
    memory_free(n);
}

/* Leaves F(u) in n->f, and returns its norm. */
static double evaluate(const newton *n, const double *u, bool with_jacobian)
{
    n->system.evaluate(n->system.context, u, n->f, with_jacobian);
    return vector_norm(n->system.size, n->f);
}

/* ---- Rounding */

/* The square of such a fraction is below the precision of a double. So if F varies on the scale of u, as
 * powers of u do, it is linear along a step this much shorter, and a residual that does not fall is rounding.
 */
static const double LINEAR_STEP = 1e-9;

static bool is_tiny(const newton *n, double length, const double *u)
{
    return length <= LINEAR_STEP * vector_norm(n->system.size, u);
}

/* Whether rounding u to doubles could leave a residual of this norm. It costs a pass over J. */
static bool is_rounding(const newton *n, double norm, const double *u)
{
    return norm <= n->system.rounding(n->system.context, u);
}

/* ---- The forcing term */

/* Eisenstat and Walker's second choice, gamma (|F_k| / |F_k-1|)^2, with Kelley's gamma. Their safeguard
 * against a sudden fall is left out, since it acts only on terms above 0.1. */
static double eisenstat_walker(const newton_history *h)
{
    const double gamma = 0.9, ratio = h->steps > 0 ? h->residual[h->steps] / h->residual[h->steps - 1] : 1;
    return gamma * ratio * ratio;
}

/* With Kelley's safeguard against oversolving: no solve goes beyond the target, though each gains a digit. It
 * needs a residual that measures the error. The rounding of large rows can hide the error of small ones. */
static double forcing_term(const newton *n, const newton_policy *policy, const newton_history *h,
                           const double *u)
{
    const double norm = h->residual[h->steps];
    const double eta = fmax(NEWTON_LEAST_FORCING, fmin(policy->most_forcing, eisenstat_walker(h)));
    if (h->target <= eta * norm)
        return eta;
    const bool may_hide = is_tiny(n, h->inverse_norm * norm, u) && is_rounding(n, norm, u);
    return may_hide ? eta : fmin(0.1, h->target / norm);
}

/* ---- The Jacobian */

/* A Newton step s leaves the residual F''(s, s) / 2, and changes the Jacobian by F''(s, .). So the next step
 * with the old Jacobian leaves about twice the fraction of its residual that this one did. */
bool newton_chord_to_finish(const newton_history *h, double before, double after)
{
    return 2 * (after / before) * after <= h->target;
}

static bool keeps_jacobian(const newton_policy *policy, const newton_history *h, double before, double after)
{
    return policy->keeps_jacobian && policy->keeps_jacobian(h, before, after);
}

/* ---- Termination */

static double residual_tolerance(const newton_policy *policy, const newton_history *h)
{
    return policy->residual_tolerance > 0 ? policy->residual_tolerance * fmax(1, h->residual[0]) : INFINITY;
}

static void set_target(const newton_policy *policy, newton_history *h)
{
    h->target =
        h->inverse_norm > 0 ? 0.5 * fmin(h->tolerance / h->inverse_norm, residual_tolerance(policy, h)) : 0;
}

/* The error is about as long as the next step, |J^-1 F|. That is estimated by how J^-1 has magnified the
 * residuals so far, unless this one may be of another kind: a smooth F is magnified far more than a rough
 * one. */
static double estimated_error(const newton *n, const newton_history *h, const double *u)
{
    const newton_system *system = &n->system;
    const double norm = h->residual[h->steps], error = h->inverse_norm * norm;
    if (error <= h->tolerance && h->steps == 1) /* too low, if the first guess had a rough residual */
        return system->estimate(system->context, n->f);
    if (error > h->tolerance && is_rounding(n, norm, u)) /* too high: rounding is rough */
        return system->estimate(system->context, n->f);
    return error;
}

static bool has_converged(const newton *n, const newton_policy *policy, const newton_history *h,
                          const double *u)
{
    const double norm = h->residual[h->steps];
    if (norm == 0 || h->steps == 0)
        return norm == 0;
    if (norm <= policy->residual_enough * h->residual[0])
        return true;
    if (norm > 0.5 * h->residual[h->steps - 1] && is_tiny(n, h->length, u))
        return true; /* to rounding, by the test of iterative refinement */
    if (norm > residual_tolerance(policy, h))
        return false;
    /* The last step is as long as the error before it. */
    return h->length <= h->tolerance || estimated_error(n, h, u) <= h->tolerance;
}

/* Three steps that gain less than a fifth together: at that pace one digit would take most of the 40 steps.
 * Where more steps are allowed, the pace may be that much slower. */
static bool has_stalled(const newton_policy *policy, const newton_history *h)
{
    const double patience = fmax(1, (double)policy->most_steps / NEWTON_STEPS);
    return h->steps >= 3 && h->residual[h->steps] > pow(0.8, 1 / patience) * h->residual[h->steps - 3];
}

static newton_status status_at(const newton *n, const newton_policy *policy, const newton_history *h,
                               const double *u)
{
    if (!isfinite(h->residual[h->steps]))
        return NEWTON_NOT_FINITE;
    if (has_converged(n, policy, h, u))
        return NEWTON_CONVERGED;
    if (h->steps >= policy->most_steps || h->steps == NEWTON_MOST_STEPS)
        return NEWTON_TOO_MANY_STEPS;
    return policy->stops_at_stall && has_stalled(policy, h) ? NEWTON_STALLED : NEWTON_ITERATING;
}

/* ---- The step */

/* Solves J step = F as far as the forcing term asks. The next iterate is u - step. */
static bool find_step(const newton *n, const newton_policy *policy, newton_history *h, const double *u)
{
    const double norm = h->residual[h->steps];
    h->forcing_term = forcing_term(n, policy, h, u);
    if (!n->system.solve(n->system.context, n->f, n->step, h->forcing_term * norm))
        return false;
    h->update[h->steps++] = vector_largest(n->system.size, n->step);
    h->length = vector_norm(n->system.size, n->step);
    h->inverse_norm = fmax(h->length / norm, h->steps > 1 ? h->inverse_norm : 0);
    set_target(policy, h);
    return true;
}

/* Whether the step is within the tolerance, or its effect within rounding, so that no residual can judge it.
 * On a fine mesh that can be so even for a long step. */
static bool is_negligible(const newton *n, const newton_history *h, double reached, const double *u)
{
    return h->length <= h->tolerance || is_tiny(n, h->length, u) || is_rounding(n, reached, u);
}

/* Armijo's rule, with Kelley's alpha: halves the step until |F| falls enough, and moves u there. Returns the
 * fraction of the step that was taken, or 0. If asked, it evaluates the Jacobian at the end of the whole
 * step. */
static double search_line(const newton *n, const newton_policy *policy, newton_history *h, double *u,
                          bool with_jacobian)
{
    const double alpha = 1e-4, norm = h->residual[h->steps - 1];
    double *trial = memory_reserve((size_t)n->system.size, sizeof *trial), taken = 0;
    for (int halvings = 0; taken == 0 && halvings <= policy->most_halvings; halvings++) {
        const double lambda = ldexp(1, -halvings);
        vector_combine(n->system.size, trial, 1, u, -lambda, n->step);
        const double reached = evaluate(n, trial, with_jacobian && lambda == 1);
        const bool falls = reached <= (1 - alpha * lambda) * norm;
        if (falls || policy->undamped || (lambda == 1 && is_negligible(n, h, reached, trial))) {
            vector_copy(n->system.size, u, trial);
            h->residual[h->residuals++] = reached;
            taken = lambda;
        }
    }
    memory_free(trial);
    return taken;
}

static newton_history ended(newton_history h, newton_status status)
{
    h.status = status;
    return h;
}

newton_history newton_solve(const newton *n, const newton_policy *policy, double *u)
{
    newton_history h = {.residual = n->residual, .update = n->update, .inverse_norm = policy->inverse_norm};
    h.residual[h.residuals++] = evaluate(n, u, true);
    bool renewed = true,
         damped = false; /* whether the last step brought a new Jacobian, and whether it was cut */
    for (;;) {
        h.tolerance = n->system.tolerance(n->system.context, u);
        set_target(policy, &h);
        h.status = status_at(n, policy, &h, u);
        if (h.status != NEWTON_ITERATING)
            return h;

        const double norm = h.residual[h.steps];
        if (damped || !(renewed || keeps_jacobian(policy, &h, h.residual[h.steps - 1], norm)))
            evaluate(n, u, true);
        if (!find_step(n, policy, &h, u))
            return ended(h, NEWTON_NO_STEP);
        if (policy->is_last_step && policy->is_last_step(policy->context, &h)) {
            vector_combine(n->system.size, u, 1, u, -1, n->step);
            return ended(h, NEWTON_CONVERGED);
        }

        /* The next Jacobian is evaluated with the next residual if it is likely to be needed. */
        const double expected = h.forcing_term * norm;
        renewed = expected > h.target && !keeps_jacobian(policy, &h, norm, expected);
        const double lambda = search_line(n, policy, &h, u, renewed);
        if (lambda == 0)
            return ended(h, NEWTON_NO_DESCENT);
        damped = lambda < 1;
    }
}

newton_history newton_solve_once(newton_system system, const newton_policy *policy, double *u)
{
    newton *n = newton_alloc(system);
    newton_history h = newton_solve(n, policy, u);
    newton_free(n);
    h.residuals = 0, h.residual = h.update = NULL;
    return h;
}
