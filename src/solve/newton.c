#include "solve/newton.h"

#include "base/memory.h"
#include "fem/pattern.h"
#include "linear/vector.h"
#include "measure/norms.h"

/* The paper counts its steps to this, and does not say in which norm. */
static const double PAPER_TOLERANCE = 1e-6;
/* A step this small beside u may not show in the residual, so no line search can judge it. */
static const double ROUNDING = 1e-9;
/* On the finest meshes rounding hides longer steps too. One is taken whole if it is this small beside u, and
 * this much shorter than the one before, which shows convergence as well as a residual can. */
static const double SHORT_STEP = 1e-4, CONTRACTION = 0.02;
/* Armijo's rule: a step must give this part of the fall that its slope promises. */
static const double SUFFICIENT_FALL = 1e-4;
enum { MOST_HALVINGS = 30 };
/* Newton's method has stalled if so many steps together leave this much of the residual. */
static const double STALLED = 0.8;
enum { STALLED_STEPS = 3 };
/* The part of the residual that a linear solve may leave: what suits the nonlinearity, between the first
 * two, or what the goal allows, up to the third. */
static const double CLOSEST_SOLVE = 1e-8, LOOSEST_SOLVE = 1e-3, LOOSEST_LAST_SOLVE = 0.1;
/* The residual's fall that a first step is expected to bring; below the next, convergence is quadratic; and
 * below the last, the Jacobian has changed too little to be worth assembling. */
static const double FIRST_PROGRESS = 0.03, QUADRATIC = 0.1, SAME_JACOBIAN = 1e-3;
/* A hasty attempt solves its first steps only this far, and gives up where one must be halved so often. */
static const double HASTY_SOLVE = 1e-2;
enum { HASTY_STEPS = 2, HASTY_HALVINGS = 3 };
/* A linear solve goes on if its goal proves so many times too loose. */
static const double MISJUDGED = 10;
/* Time steps for which a measured curvature is trusted; u changes little in so few. */
enum { TRUSTED_SOLVES = 7 };

newton *newton_alloc(equation *e, int most_steps)
{
    const int32_t dofs = e->s->dofs;
    newton *n = NEW(newton, 1);
    *n = (newton){.e = e, .most_steps = most_steps < NEWTON_STEPS ? most_steps : NEWTON_STEPS};
    n->prolongation = pattern_prolongation(e->s, e->b->is_fixed);
    n->solver = linear_alloc(e->jacobian, n->prolongation, e->s->dim);
    n->residual = NEW(double, dofs);
    n->step = NEW(double, dofs);
    n->trial = NEW(double, dofs);
    return n;
}

void newton_free(newton *n)
{
    if (!n)
        return;
    linear_free(n->solver);
    sparse_free(n->prolongation);
    memory_free(n->residual);
    memory_free(n->step);
    memory_free(n->trial);
    memory_free(n);
}

void newton_reset(newton *n)
{
    linear_reset(n->solver);
    n->gain = 0;
    n->trust = 0;
}

static double residual_at(const newton *n, const double *u, bool with_jacobian)
{
    equation_assemble(n->e, u, n->residual, with_jacobian);
    return vector_norm(n->e->s->dofs, n->residual);
}

/* Solves J x = residual, where x is the step or a part to add to it. The fixed unknowns' part is known. */
static bool improve_step(newton *n, double *x, double goal)
{
    const boundary *b = n->e->b;
    if (!linear_solve(n->solver, n->residual, x, goal))
        return false;
    for (int32_t i = 0; i < b->fixed_count; i++)
        x[b->fixed[i].dof] = 0;
    if (x != n->step)
        vector_combine(n->e->s->dofs, n->step, 1, n->step, 1, x);
    return true;
}

/* Starts the step with the fixed unknowns' part, if it has one, and moves that to the right-hand side. */
static bool begin_step(newton *n)
{
    const boundary *b = n->e->b;
    bool unmet = false;
    n->solves++;
    for (int32_t i = 0; i < b->fixed_count; i++)
        unmet |= n->residual[b->fixed[i].dof] != 0;
    if (!unmet)
        return false;
    vector_zero(n->e->s->dofs, n->step);
    for (int32_t i = 0; i < b->fixed_count; i++)
        n->step[b->fixed[i].dof] = n->residual[b->fixed[i].dof];
    sparse_apply(n->e->jacobian, n->step, n->trial);
    vector_combine(n->e->s->dofs, n->residual, 1, n->residual, -1, n->trial);
    return true;
}

/* Halves the step until the residual falls. Returns its norm, or NaN if no length will do. */
static double search_line(const newton *n, double *u, double norm, int most_halvings, bool with_jacobian)
{
    const int32_t dofs = n->e->s->dofs;
    for (int halvings = 0; halvings < most_halvings; halvings++) {
        const double length = ldexp(1, -halvings);
        vector_combine(dofs, n->trial, 1, u, -length, n->step);
        const double reached = residual_at(n, n->trial, with_jacobian);
        if (reached <= (1 - SUFFICIENT_FALL * length) * norm) {
            vector_copy(dofs, u, n->trial);
            return reached;
        }
    }
    return NAN;
}

/* An attempt under way. */
typedef struct {
    newton *n;
    double *u;
    accuracy goal;
    attempt a;
    double norm, size; /* of the residual and of u */
    double allowed;    /* error in u */
    double paper;      /* the residual that ends the paper's count */
    double exact;      /* what the last step would have left of the residual, had its solve been exact */
    double length;     /* of the last step */
    double update;     /* the largest entry of the last step */
    bool counting, counting_updates, has_jacobian;
} iteration;

/* The part of the residual that the last step left. */
static double progress(const iteration *it)
{
    return it->a.steps ? it->norm / it->a.residual[it->a.steps - 1] : FIRST_PROGRESS;
}

/* A large steady run solves each step only as far as pays, and infers the counts of exact Newton. */
static bool is_thrifty(const iteration *it)
{
    return it->goal.of_discretization > 0;
}

static void take_stock(iteration *it)
{
    const newton *n = it->n;
    const accuracy goal = it->goal;
    it->norm = it->a.residual[it->a.steps];
    it->size = vector_norm(n->e->s->dofs, it->u);
    it->allowed = goal.relative * it->size + goal.absolute;
    it->exact = it->norm;
    if (is_thrifty(it) && it->a.steps > 0) {
        vector_combine(n->e->s->dofs, n->trial, 1, n->residual, -1, linear_residual(n->solver));
        it->exact = vector_norm(n->e->s->dofs, n->trial);
    }
    if (is_thrifty(it))
        it->allowed += goal.of_discretization * norms_roughness(n->e->s, it->u);
    it->counting &= it->exact > it->paper;
}

static bool must_count(const iteration *it)
{
    return it->counting && it->goal.count;
}

/* The stopping rule. The next step would be about gain times the residual, and that is the error. */
static bool has_converged(const iteration *it)
{
    const newton *n = it->n;
    if (it->norm == 0)
        return true;
    if (it->a.steps == 0 || must_count(it))
        return false;
    if (!(n->gain * it->norm <= it->allowed))
        return false;
    /* The first gain is that of the guess's residual, which may be far rougher than what is left. */
    return it->a.steps > 1 || linear_estimate(n->solver, n->residual) <= it->allowed;
}

static const char *reason_to_give_up(const iteration *it)
{
    const int steps = it->a.steps;
    if (!isfinite(it->norm))
        return "the residual is not finite";
    if (steps == it->n->most_steps)
        return "Newton's method did not converge";
    if (!it->goal.patient && steps >= STALLED_STEPS &&
        it->norm > STALLED * it->a.residual[steps - STALLED_STEPS])
        return "Newton's method has stalled";
    return NULL;
}

/* The residual that would meet the goal with half of it to spare. */
static double enough(const iteration *it)
{
    return it->n->gain > 0 ? 0.5 * it->allowed / it->n->gain : 0;
}

/* Solve as far as the nonlinearity is likely to let the step go, but no further than needed. */
static double linear_goal(const iteration *it)
{
    if (it->goal.hasty && it->a.steps < HASTY_STEPS)
        return HASTY_SOLVE * it->norm;
    const double likely = (is_thrifty(it) ? 1 : 0.1) * progress(it) * progress(it);
    const double goal = fmax(enough(it), it->norm * fmax(CLOSEST_SOLVE, fmin(LOOSEST_SOLVE, likely)));
    const bool may_end_count = must_count(it) && !is_thrifty(it) && progress(it) < QUADRATIC;
    return fmin(goal, LOOSEST_LAST_SOLVE * (may_end_count ? fmin(it->paper, it->norm) : it->norm));
}

static void count_step(iteration *it)
{
    it->a.steps++;
    it->a.counted += it->counting;
    if (it->counting_updates) {
        it->a.counted_by_update++;
        it->update = vector_largest(it->n->e->s->dofs, it->n->step);
        if (it->exact < 0.5 * it->norm) /* the step mostly finishes the solve before it */
            it->update *= it->exact / it->norm;
        it->counting_updates = it->update > PAPER_TOLERANCE;
    }
}

/* Whether a first step, solved closely enough, is too short for the nonlinearity to matter. */
static bool is_trusted(const iteration *it, double length)
{
    const newton *n = it->n;
    return it->goal.trusting && it->a.steps == 1 && n->trust > 0 &&
           n->curvature * length * length <= it->allowed;
}

/* Whether the Jacobian is worth assembling after a step that brings this progress. With the old one, the next
 * step would leave about twice that part of its residual. */
static bool needs_jacobian(const iteration *it, double expected)
{
    return !is_thrifty(it) || expected > SAME_JACOBIAN || 2 * expected * expected * it->norm > enough(it);
}

/* Whether convergence is so far on that the nonlinearity cannot spoil a last step: it adds the last progress
 * times the step's length, or the square of that progress with a new Jacobian. */
static bool is_assured(const iteration *it, double length)
{
    const double p = progress(it);
    return is_thrifty(it) && !it->counting && p < SAME_JACOBIAN &&
           MISJUDGED * (it->has_jacobian ? p * p : p) * length <= it->allowed;
}

static bool fail(iteration *it, const char *why)
{
    it->a.failure = why;
    return false;
}

/* Solves J step = residual, and says whether that was close enough to be the last. A goal that rests on the
 * old gain is too loose if the step shows a far larger one, as near a singular J; the solve then goes on. */
static bool find_step(iteration *it, bool *last)
{
    newton *n = it->n;
    const int32_t dofs = n->e->s->dofs;
    double *part = begin_step(n) ? n->trial : n->step;
    for (double goal = linear_goal(it); improve_step(n, part, goal); goal = linear_goal(it)) {
        const bool rested_on_gain = *last = goal <= enough(it);
        n->gain = vector_norm(dofs, n->step) / it->norm;
        if (!rested_on_gain || !(MISJUDGED * linear_goal(it) < goal))
            return true;
        vector_copy(dofs, n->residual, linear_residual(n->solver));
        part = n->trial;
    }
    it->a.fatal = linear_outcome(n->solver) >= LINEAR_OUT_OF_MEMORY;
    return fail(it, linear_failure(n->solver));
}

/* One step. Returns whether the iteration goes on. */
static bool take_step(iteration *it)
{
    newton *n = it->n;
    if (!it->has_jacobian && (must_count(it) || progress(it) > SAME_JACOBIAN))
        residual_at(n, it->u, true);
    bool last;
    if (!find_step(it, &last))
        return false;
    const double length = n->gain * it->norm;
    const bool assured = is_assured(it, length), renew = needs_jacobian(it, linear_goal(it) / it->norm);
    count_step(it);

    const bool trusted = last && (assured || is_trusted(it, length)),
               tiny = length <= fmax(it->allowed, ROUNDING * it->size);
    const bool whole = tiny || length <= fmin(SHORT_STEP * it->size, CONTRACTION * it->length);
    it->length = length;
    if (trusted || whole)
        vector_combine(n->e->s->dofs, it->u, 1, it->u, -1, n->step);
    if (trusted) {
        n->trust--;
        return false;
    }
    it->has_jacobian = !last && length > it->allowed && renew;
    const int halvings = it->goal.hasty ? HASTY_HALVINGS : MOST_HALVINGS;
    const double reached = whole ? residual_at(n, it->u, it->has_jacobian)
                                 : search_line(n, it->u, it->norm, halvings, it->has_jacobian);
    if (isnan(reached))
        return fail(it, "no step along Newton's direction lowers the residual");
    it->a.residual[it->a.known++] = reached;
    if (it->a.steps == 1) {
        n->curvature = n->gain * reached / (length * length);
        n->trust = TRUSTED_SOLVES;
    }
    const bool at_rounding = tiny && reached > 0.5 * it->norm;
    return length > it->allowed && !at_rounding;
}

/* Where the solver stops before an update is small, the steps that it saved are counted too: the next is
 * smaller than the last as the residual is, and the one after that is smaller by the square of that. */
static int updates_saved(const iteration *it)
{
    if (!it->counting_updates || it->a.failure)
        return 0;
    const int last = it->a.known - 1;
    const double ratio = last > 0 ? fmin(it->exact, it->a.residual[last]) / it->a.residual[last - 1] : 0;
    return it->update * ratio > PAPER_TOLERANCE ? 2 : 1;
}

attempt newton_solve(newton *n, double *u, accuracy goal)
{
    iteration it = {n, u, goal, .counting = true, .counting_updates = true, .has_jacobian = true};
    it.a.residual[it.a.known++] = residual_at(n, u, true);
    it.paper = PAPER_TOLERANCE * fmax(1, it.a.residual[0]);
    do
        take_stock(&it);
    while (!has_converged(&it) && !(it.a.failure = reason_to_give_up(&it)) && take_step(&it));
    it.a.counted += it.a.failure && it.a.counted == 0; /* a failure is never free */
    it.a.counted_by_update += updates_saved(&it);
    return it.a;
}

attempt newton_persist(newton *n, double *u, accuracy goal)
{
    goal.patient = true;
    return newton_solve(n, u, goal);
}

attempt newton_glance(newton *n, double *u, accuracy goal)
{
    enum { HASTY_ITERATIONS = 30 }; /* a linear system that needs more comes from a wild iterate */
    goal.hasty = true;
    linear_limit(n->solver, HASTY_ITERATIONS);
    const attempt a = newton_solve(n, u, goal);
    linear_limit(n->solver, 0);
    return a;
}
