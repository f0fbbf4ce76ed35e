/* BiCGStab with a multigrid preconditioner that is kept for as long as it works. */
#include "linear/linear.h"

#include "base/memory.h"
#include "base/phase.h"
#include "linear/multigrid.h"
#include "linear/vector.h"

enum { COARSEST = 300, MOST_ITERATIONS = 600, ITERATIONS_BEFORE_DIRECT = 120 };

/* What a new preconditioner costs, in iterations. */
static const double SETUP_COST = 10;

struct linear {
    const sparse *a, *prolongation;
    int32_t n, direct_size;
    multigrid *preconditioner;
    bool factored;       /* iteration has failed, so the preconditioner is an LU factorization */
    double pace, wasted; /* iterations a digit when it was new, and those lost since to its age */
    int64_t iterations;
    double *r, *p, *v, *z, *t;
};

linear *linear_alloc(const sparse *a, const sparse *prolongation, int32_t direct_size)
{
    linear *l = NEW(linear, 1);
    *l = (linear){.a = a, .prolongation = prolongation, .n = sparse_size(a), .direct_size = direct_size};
    double **vectors[] = {&l->r, &l->p, &l->v, &l->z, &l->t};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = NEW(double, l->n);
    return l;
}

void linear_free(linear *l)
{
    if (!l)
        return;
    multigrid_free(l->preconditioner);
    double *vectors[] = {l->r, l->p, l->v, l->z, l->t};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        memory_free(vectors[i]);
    memory_free(l);
}

static void discard(linear *l)
{
    multigrid_free(l->preconditioner);
    l->preconditioner = NULL;
}

void linear_reset(linear *l)
{
    discard(l);
    l->factored = false;
}

/* z = B direction, image = A z */
static void precondition(linear *l, const double *direction, double *image)
{
    multigrid_apply(l->preconditioner, direction, l->z);
    sparse_apply(l->a, l->z, image);
    l->iterations++;
}

/* Moves x along z, and returns the norm of the residual that is left. */
static double advance(const linear *l, double *x, double length, const double *image)
{
    vector_combine(l->n, x, 1, x, length, l->z);
    vector_combine(l->n, l->r, 1, l->r, -length, image);
    return vector_norm(l->n, l->r);
}

/* Solves from x = 0, and returns the residual's norm. A breakdown gives NaN. */
static double bicgstab(linear *l, const double *b, double *x, double norm, double goal, int most)
{
    const int32_t n = l->n;
    const int64_t last = l->iterations + most;
    const double diverged = 1e8 * norm;
    vector_zero(n, x);
    vector_copy(n, l->r, b);
    vector_copy(n, l->p, b);
    for (double rho = norm * norm; norm > goal && norm < diverged && l->iterations < last;) {
        precondition(l, l->p, l->v);
        const double alpha = rho / vector_dot(n, b, l->v);
        if (!((norm = advance(l, x, alpha, l->v)) > goal))
            break;
        precondition(l, l->r, l->t);
        const double omega = vector_dot(n, l->t, l->r) / vector_dot(n, l->t, l->t);
        if (!((norm = advance(l, x, omega, l->t)) > goal))
            break;
        const double next = vector_dot(n, b, l->r), beta = next / rho * alpha / omega;
        vector_combine(n, l->p, beta, l->p, -beta * omega, l->v);
        vector_combine(n, l->p, 1, l->p, 1, l->r);
        rho = next;
    }
    return norm;
}

bool linear_solve(linear *l, const double *b, double *x, double goal)
{
    const double norm = vector_norm(l->n, b), digits = log10(norm / goal);
    if (norm <= goal) {
        vector_zero(l->n, x);
        return true;
    }
    if (l->wasted > (l->factored ? 4 : 1) * SETUP_COST)
        discard(l);
    for (;;) {
        const bool fresh = !l->preconditioner, can_factor = !l->factored && l->n <= l->direct_size;
        if (fresh) {
            phase_enter(PHASE_PRECONDITIONER);
            l->preconditioner = multigrid_alloc(l->a, l->prolongation, l->factored ? l->n : COARSEST);
            l->wasted = 0;
        }
        phase_enter(PHASE_KRYLOV);
        const int most = !fresh                      ? (int)(2 * (l->pace * digits + SETUP_COST))
                         : can_factor || l->factored ? ITERATIONS_BEFORE_DIRECT
                                                     : MOST_ITERATIONS;
        const int64_t before = l->iterations;
        const double left = l->preconditioner ? bicgstab(l, b, x, norm, goal, most) : NAN;
        if (left <= goal) {
            const double taken = (double)(l->iterations - before),
                         gained = log10(norm / fmax(left, 1e-16 * norm));
            if (fresh)
                l->pace = taken / gained;
            l->wasted = fmax(0, l->wasted + taken - l->pace * gained);
            return true;
        }
        discard(l);
        if (fresh && !can_factor)
            return false;
        l->factored |= fresh;
    }
}

double linear_estimate(linear *l, const double *b)
{
    if (!l->preconditioner)
        return INFINITY;
    if (multigrid_is_local(l->preconditioner))
        return 0;
    phase_enter(PHASE_KRYLOV);
    multigrid_apply(l->preconditioner, b, l->z);
    return vector_norm(l->n, l->z);
}

int64_t linear_iterations(const linear *l)
{
    return l->iterations;
}
