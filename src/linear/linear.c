/* BiCGStab with a multigrid preconditioner that is kept for as long as it works. */
#include "linear/linear.h"

#include "base/memory.h"
#include "base/phase.h"
#include "linear/direct.h"
#include "linear/multigrid.h"
#include "linear/vector.h"

/* The iterations that a new preconditioner is granted at the start, and for each digit gained: few if
 * factors can take over, many if nothing can. */
enum { PATIENCE = 30, PACE_BEFORE_DIRECT = 15, LAST_PATIENCE = 200, LAST_PACE = 100 };

/* The cost in iterations of a new smoother or thin factors, of a whole cycle, and of other factors. */
enum { LOCAL_COST = 2, MULTIGRID_COST = 6, FACTORS_COST = 40 };

struct linear {
    const sparse *a, *prolongation;
    int32_t n;
    bool thin, can_factor; /* LU is the first choice, as in 1D; it is affordable as the last */
    bool fell_back;        /* multigrid has failed, and is not tried again */
    int limit;
    multigrid *cycle; /* the preconditioner is this, or */
    direct *factors;
    double pace, wasted; /* iterations a digit when it was new, and those lost since to its age */
    int64_t iterations;
    linear_status status;
    double *r, *p, *v, *z, *t; /* during a solve only, so that others can use their memory */
};

linear *linear_alloc(const sparse *a, const sparse *prolongation, int dim)
{
    linear *l = NEW(linear, 1);
    *l = (linear){.a = a, .prolongation = prolongation, .n = sparse_size(a), .thin = dim == 1};
    l->can_factor = l->thin || (dim > 0 && l->n <= (dim == 3 ? 120000 : 1000000)); /* a few gigabytes */
    return l;
}

static void discard(linear *l)
{
    multigrid_free(l->cycle);
    direct_free(l->factors);
    l->cycle = NULL;
    l->factors = NULL;
}

void linear_free(linear *l)
{
    if (!l)
        return;
    discard(l);
    memory_free(l);
}

void linear_reset(linear *l)
{
    discard(l);
    l->fell_back = false;
}

/* z = B b */
static void approximate(const linear *l, const double *b, double *z)
{
    if (l->factors)
        direct_solve(l->factors, b, z);
    else
        multigrid_apply(l->cycle, b, z);
}

/* z = B direction, image = A z */
static void precondition(linear *l, const double *direction, double *image)
{
    approximate(l, direction, l->z);
    sparse_apply(l->a, l->z, image);
    l->iterations++;
}

/* Solves from x = 0, and returns the residual's norm; a breakdown gives NaN. It gives up after `most`
 * iterations, and `pace` more for each digit that it has gained. */
static double bicgstab(linear *l, const double *b, double *x, double norm, double goal, double most,
                       double pace)
{
    const int32_t n = l->n;
    const int64_t first = l->iterations;
    const double start = norm, diverged = 1e8 * norm, *r = b, *p = b;
    for (double rho = norm * norm, least = norm;; r = l->r, p = l->p) {
        precondition(l, p, l->v);
        const double alpha = rho / vector_dot(n, b, l->v);
        norm = sqrt(vector_advance(n, alpha, x, l->z, r, l->v, l->r, l->r).square);
        if (!(norm > goal))
            return norm;
        precondition(l, l->r, l->t);
        const pair t = vector_pair(n, l->t, l->r);
        const double omega = t.inner / t.square;
        const pair next = vector_advance(n, omega, x, l->z, l->r, l->t, l->r, b);
        norm = sqrt(next.square);
        least = fmin(least, norm);
        if (!(norm > goal && norm < diverged) ||
            (double)(l->iterations - first) >= most + pace * log10(start / least))
            return norm;
        const double beta = next.inner / rho * alpha / omega;
        vector_turn(n, l->p, l->r, beta, p, -beta * omega, l->v);
        rho = next.inner;
    }
}

/* Iterates with the present preconditioner, and keeps the account of its age. */
static bool iterate(linear *l, const double *b, double *x, double norm, double goal, bool fresh)
{
    phase_enter(PHASE_KRYLOV);
    const int64_t before = l->iterations;
    double **const vectors[] = {&l->r, &l->p, &l->v, &l->z, &l->t};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = memory_reserve((size_t)l->n, sizeof(double));
    const double left = !fresh          ? bicgstab(l, b, x, norm, goal, MULTIGRID_COST, 2 * l->pace)
                        : l->limit      ? bicgstab(l, b, x, norm, goal, l->limit, 0)
                        : l->can_factor ? bicgstab(l, b, x, norm, goal, PATIENCE, PACE_BEFORE_DIRECT)
                                        : bicgstab(l, b, x, norm, goal, LAST_PATIENCE, LAST_PACE);
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        memory_free(*vectors[i]);
    if (!(left <= goal))
        return false;
    const double taken = (double)(l->iterations - before), gained = log10(norm / fmax(left, 1e-16 * norm));
    if (fresh)
        l->pace = taken / gained;
    l->wasted = fresh ? 0 : fmax(0, l->wasted + taken - ceil(l->pace * log10(norm / goal)));
    return true;
}

/* Renews or drops a preconditioner whose age has cost more than a new one would. */
static void retire(linear *l)
{
    const bool local = l->thin || (l->cycle && multigrid_is_local(l->cycle));
    if (l->wasted <= (local ? LOCAL_COST : l->cycle ? MULTIGRID_COST : FACTORS_COST))
        return;
    phase_enter(PHASE_PRECONDITIONER);
    l->wasted = 0;
    if (!(l->thin && l->factors && direct_update(l->factors)))
        discard(l);
}

/* The order of the attempts: the old preconditioner, a new multigrid cycle, new factors. */
static linear_status solve(linear *l, const double *b, double *x, double norm, double goal)
{
    retire(l);
    if ((l->cycle || l->factors) && iterate(l, b, x, norm, goal, false))
        return LINEAR_SOLVED;
    discard(l);
    if (!l->thin && !l->fell_back) {
        phase_enter(PHASE_PRECONDITIONER);
        l->cycle = multigrid_alloc(l->a, l->prolongation);
        if (iterate(l, b, x, norm, goal, true))
            return LINEAR_SOLVED;
        discard(l);
        if (!l->can_factor || l->limit)
            return LINEAR_NOT_CONVERGED;
        l->fell_back = true;
    }
    phase_enter(PHASE_PRECONDITIONER);
    linear_status status;
    l->factors = direct_alloc(l->a, l->thin, &status);
    return l->factors && !iterate(l, b, x, norm, goal, true) ? LINEAR_SINGULAR : status;
}

/* The iteration squares its vectors, so a tiny or a huge right-hand side is scaled first. */
static linear_status solve_scaled(linear *l, const double *b, double *x, double norm, double goal)
{
    const double unit = vector_unit(norm);
    if (unit == 1)
        return solve(l, b, x, norm, goal);
    double *scaled = memory_reserve((size_t)l->n, sizeof *scaled);
    vector_combine(l->n, scaled, 1 / unit, b, 0, b);
    const linear_status status = solve(l, scaled, x, norm / unit, goal / unit);
    vector_combine(l->n, x, unit, x, 0, x);
    memory_free(scaled);
    return status;
}

bool linear_solve(linear *l, const double *b, double *x, double goal)
{
    const double norm = vector_norm(l->n, b);
    if (norm <= goal)
        vector_zero(l->n, x);
    l->status = norm <= goal ? LINEAR_SOLVED : solve_scaled(l, b, x, norm, goal);
    return l->status == LINEAR_SOLVED;
}

void linear_limit(linear *l, int most)
{
    l->limit = most;
}

void linear_prefer_factors(linear *l)
{
    discard(l);
    l->thin = l->can_factor = true;
}

linear_status linear_outcome(const linear *l)
{
    return l->status;
}

double linear_estimate(linear *l, const double *b)
{
    if (!l->cycle && !l->factors)
        return INFINITY;
    if (l->cycle && multigrid_is_local(l->cycle))
        return 0;
    phase_enter(PHASE_KRYLOV);
    double *z = memory_reserve((size_t)l->n, sizeof *z);
    approximate(l, b, z);
    const double norm = vector_norm(l->n, z);
    memory_free(z);
    return norm;
}

int64_t linear_iterations(const linear *l)
{
    return l->iterations;
}
