#include "solve/continuation.h"

#include "base/memory.h"
#include "linear/vector.h"

enum { MOST_ATTEMPTS = 10 }; /* a path may take the Newton steps of so many */
enum { EASY_STEPS = 3 };     /* a stage that takes no more lets the next go further */

/* The relative tolerance of a stage on the way, which need only be a good guess for the next. */
static const double ON_THE_WAY = 1e-4;

attempt newton_alone(solver *s, const equation *e, const goal *wanted, double *u)
{
    linear_reset(solver_linear(s));
    const newton_history h = solver_solve(s, e->c, wanted, u);
    return (attempt){h.status == NEWTON_CONVERGED, 0, h};
}

typedef struct {
    solver *s;
    const equation *e;
    const goal *wanted;
    double *u, *good; /* `good` follows u after a success, and restores it after a failure */
    attempt a;
    int spent;
} path;

static path path_open(solver *s, const equation *e, const goal *wanted, double *u)
{
    path p = {s, e, wanted, u, NEW(double, e->s->dofs), .spent = 0};
    vector_copy(e->s->dofs, p.good, u);
    return p;
}

static bool path_goes_on(const path *p)
{
    return !p->a.arrived && p->spent < MOST_ATTEMPTS * p->wanted->policy.most_steps &&
           !solver_is_broken(p->s);
}

static attempt path_close(const path *p)
{
    memory_free(p->good);
    return p->a;
}

/* The last stage has the problem's own coefficients. */
static bool solve_stage(path *p, coefficients c, bool last)
{
    goal wanted = *p->wanted;
    if (!last) {
        wanted.allowed = (tolerance){.absolute = wanted.allowed.absolute, .relative = ON_THE_WAY};
        wanted.policy.residual_tolerance = 0;
    }
    const equation stage = equation_with(p->e, c);
    p->a = newton_alone(p->s, &stage, &wanted, p->u);
    const bool solved = p->a.arrived;
    p->a.arrived = solved && last;
    p->a.earlier_steps = p->spent;
    p->spent += p->a.last.steps > 0 ? p->a.last.steps : 1;
    vector_copy(p->e->s->dofs, solved ? p->good : p->u, solved ? p->u : p->good);
    return solved;
}

static double extent(const mesh *m)
{
    return fmax(m->upper[0] - m->lower[0], fmax(m->upper[1] - m->lower[1], m->upper[2] - m->lower[2]));
}

/* nu falls by the first ratio at first. A ratio below the second means that the path has met a fold. */
static const double FIRST_RATIO = 4, LEAST_RATIO = 1.02;
static const double LEAST_START = 10; /* times the model's nu, whose problem has just failed */

attempt continue_in_nu(solver *s, const equation *e, const goal *wanted, double *u)
{
    coefficients c = e->c;
    const double nu = c.m.nu, length = extent(e->s->m);
    const double ruling = model_rate(&c.m, length) * length * length;
    double ratio = FIRST_RATIO, reached = ratio * fmax(LEAST_START * nu, ruling);
    path p = path_open(s, e, wanted, u);
    while (ratio > LEAST_RATIO && path_goes_on(&p)) {
        c.m.nu = fmax(nu, reached / ratio);
        if (solve_stage(&p, c, c.m.nu == nu)) {
            reached = c.m.nu;
            ratio *= p.a.last.steps <= EASY_STEPS ? sqrt(ratio) : 1;
        } else {
            ratio = sqrt(reached / c.m.nu);
        }
    }
    return path_close(&p);
}

/* A step this many times the time of diffusion is as good as infinite, and one this fraction of the first is
 * hopeless. */
static const double LONGEST = 100, SHORTEST = 1e-8;
/* The ratio of the next step to the last, after an easy stage, a hard one and a failure. */
static const double AFTER_EASY = 2, AFTER_HARD = 1 / 0.9, AFTER_FAILURE = 0.125;

attempt continue_in_time(solver *s, const equation *e, const goal *wanted, double *u)
{
    coefficients c = e->c;
    const double length = extent(e->s->m), diffusion = c.m.nu / (length * length);
    const double first = 1 / (model_rate(&c.m, length) + diffusion);
    path p = path_open(s, e, wanted, u);
    c.past = p.good;
    for (double dt = first; dt > SHORTEST * first && path_goes_on(&p);) {
        const bool last = dt * diffusion > LONGEST;
        c.mass = last ? 0 : 1 / dt;
        const bool solved = solve_stage(&p, c, last);
        dt *= !solved ? AFTER_FAILURE : p.a.last.steps <= EASY_STEPS ? AFTER_EASY : AFTER_HARD;
    }
    return path_close(&p);
}
