#include "solve/newton.h"

#include <math.h>

#include "base/memory.h"
#include "linear/vector.h"

struct newton {
    newton_system system;
    double *f, *step, *trial;
};

newton *newton_alloc(newton_system system)
{
    newton *n = NEW(newton, 1);
    *n = (newton){system, NEW(double, system.size), NEW(double, system.size), NEW(double, system.size)};
    return n;
}

void newton_free(newton *n)
{
    if (!n)
        return;
    memory_free(n->f);
    memory_free(n->step);
    memory_free(n->trial);
    memory_free(n);
}

/* Leaves F(u) in n->f, and returns its norm. */
static double evaluate(const newton *n, const double *u, bool with_jacobian)
{
    n->system.evaluate(n->system.context, u, n->f, with_jacobian);
    return vector_norm(n->system.size, n->f);
}

/* ---- The forcing term */

/* Half the digits of a double: a Krylov method can be relied on for so many in one solve. */
static const double LEAST_FORCING = 1e-8;

/* Kelley allows 0.9. Here a step costs an assembly, and a digit of its solve only two multigrid cycles. */
static const double MOST_FORCING = 1e-3;

/* gamma (|F_k| / |F_k-1|)^2, with Kelley's gamma. Eisenstat and Walker's safeguard against a sudden fall acts
 * only on terms far above MOST_FORCING. */
double newton_eisenstat_walker(const newton_history *h)
{
    const double gamma = 0.9, ratio = h->steps > 0 ? h->residual[h->steps] / h->residual[h->steps - 1] : 1;
    return fmax(LEAST_FORCING, fmin(MOST_FORCING, gamma * ratio * ratio));
}

double newton_exact(const newton_history *h)
{
    (void)h;
    return LEAST_FORCING;
}

/* Kelley's safeguard against oversolving: no solve goes beyond the target. Each still gains a digit. */
static double safeguarded(double forcing_term, const newton_history *h)
{
    return fmin(0.1, fmax(forcing_term, h->target / h->residual[h->steps]));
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

/* The square of such a fraction is below the precision of a double, so F is linear along a step this much
 * shorter than u. If its residual does not fall as it should, that is rounding. */
static const double LINEAR_STEP = 1e-9;

static bool is_tiny(const newton *n, const newton_history *h, const double *u)
{
    return h->length <= LINEAR_STEP * vector_norm(n->system.size, u);
}

static double residual_tolerance(const newton_policy *policy, const newton_history *h)
{
    return policy->residual_tolerance > 0 ? policy->residual_tolerance * fmax(1, h->residual[0]) : INFINITY;
}

static void set_target(const newton_policy *policy, newton_history *h)
{
    h->target = h->gain > 0 ? 0.5 * fmin(h->tolerance / h->gain, residual_tolerance(policy, h)) : 0;
}

/* The error is about as long as the next step, J^-1 F, which is estimated as gain |F|. A rough F has a far
 * smaller gain than a smooth one. So the system's own estimate is asked for where the two may differ in that:
 * if the gain is that of the first guess, and if F is mere rounding. */
static bool is_accurate(const newton *n, const newton_history *h, const double *u)
{
    const newton_system *system = &n->system;
    const double norm = h->residual[h->steps];
    const bool by_gain = h->gain * norm <= h->tolerance;
    const bool in_doubt = by_gain ? h->steps == 1 : norm <= system->rounding(system->context, u);
    return in_doubt ? system->estimate(system->context, n->f) <= h->tolerance : by_gain;
}

static bool has_converged(const newton *n, const newton_policy *policy, const newton_history *h,
                          const double *u)
{
    const double norm = h->residual[h->steps];
    if (norm == 0 || h->steps == 0)
        return norm == 0;
    if (norm > 0.5 * h->residual[h->steps - 1] && is_tiny(n, h, u))
        return true; /* to rounding, by the test of iterative refinement */
    return norm <= residual_tolerance(policy, h) && (h->length <= h->tolerance || is_accurate(n, h, u));
}

/* Three steps that gain less than a fifth together: at that pace one digit would take most of the 40 steps.
 */
static bool has_stalled(const newton_history *h)
{
    return h->steps >= 3 && h->residual[h->steps] > 0.8 * h->residual[h->steps - 3];
}

static newton_status status_at(const newton *n, const newton_policy *policy, newton_history *h,
                               const double *u)
{
    if (!isfinite(h->residual[h->steps]))
        return NEWTON_NOT_FINITE;
    h->tolerance = n->system.tolerance(n->system.context, u);
    set_target(policy, h);
    if (has_converged(n, policy, h, u))
        return NEWTON_CONVERGED;
    if (h->steps >= policy->most_steps || h->steps == NEWTON_STEPS)
        return NEWTON_TOO_MANY_STEPS;
    return policy->stops_at_stall && has_stalled(h) ? NEWTON_STALLED : NEWTON_ITERATING;
}

/* ---- The step */

/* Solves J step = F as far as the forcing term asks. The next iterate is u - step. */
static bool find_step(const newton *n, const newton_policy *policy, newton_history *h)
{
    const double norm = h->residual[h->steps];
    h->forcing_term = safeguarded(policy->forcing_term(h), h);
    if (!n->system.solve(n->system.context, n->f, n->step, h->forcing_term * norm))
        return false;
    h->update[h->steps++] = vector_largest(n->system.size, n->step);
    h->length = vector_norm(n->system.size, n->step);
    h->gain = fmax(h->length / norm, h->steps > 1 ? h->gain : 0);
    set_target(policy, h);
    return true;
}

/* No residual can judge a step that rounding hides. On a fine mesh even a long step may be hidden. */
static bool is_hidden(const newton *n, const newton_history *h, double reached)
{
    return h->length <= h->tolerance || is_tiny(n, h, n->trial) ||
           reached <= n->system.rounding(n->system.context, n->trial);
}

/* Armijo's rule, with Kelley's alpha: halves the step until |F| falls enough, and moves u there. The Jacobian
 * comes with the whole step's residual if `with_jacobian` is set, and that is cleared if the step is cut. */
static bool search_line(const newton *n, const newton_policy *policy, newton_history *h, double *u,
                        bool *with_jacobian)
{
    const double alpha = 1e-4, norm = h->residual[h->steps - 1];
    for (int halvings = 0; halvings <= policy->most_halvings; halvings++) {
        const double lambda = ldexp(1, -halvings);
        vector_combine(n->system.size, n->trial, 1, u, -lambda, n->step);
        const double reached = evaluate(n, n->trial, *with_jacobian);
        if (reached <= (1 - alpha * lambda) * norm || (halvings == 0 && is_hidden(n, h, reached))) {
            vector_copy(n->system.size, u, n->trial);
            h->residual[h->residuals++] = reached;
            return true;
        }
        *with_jacobian = false;
    }
    return false;
}

static newton_history ended(newton_history h, newton_status status)
{
    h.status = status;
    return h;
}

newton_history newton_solve(const newton *n, const newton_policy *policy, double *u)
{
    newton_history h = {.gain = policy->gain};
    bool jacobian_is_new = true;
    h.residual[h.residuals++] = evaluate(n, u, jacobian_is_new);

    while ((h.status = status_at(n, policy, &h, u)) == NEWTON_ITERATING) {
        const double norm = h.residual[h.steps];
        if (!jacobian_is_new && !keeps_jacobian(policy, &h, h.residual[h.steps - 1], norm))
            evaluate(n, u, true);

        if (!find_step(n, policy, &h))
            return ended(h, NEWTON_NO_STEP);
        if (policy->is_last_step && policy->is_last_step(policy->context, &h)) {
            vector_combine(n->system.size, u, 1, u, -1, n->step);
            return ended(h, NEWTON_CONVERGED);
        }

        /* The next Jacobian is evaluated with the next residual if it is likely to be needed. */
        const double expected = h.forcing_term * norm;
        jacobian_is_new = expected > h.target && !keeps_jacobian(policy, &h, norm, expected);
        if (!search_line(n, policy, &h, u, &jacobian_is_new))
            return ended(h, NEWTON_NO_DESCENT);
    }
    return h;
}
