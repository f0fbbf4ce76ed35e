#include "solve/continuation.h"

#include "base/memory.h"
#include "linear/vector.h"

enum { MOST_STEPS = 400 }; /* of Newton's method, along one path */

static const accuracy ROUGH = {.relative = 1e-4};

/* Solves one problem on the path. `good` follows u after a success, and restores it after a failure. */
static attempt try_stage(newton *n, double *u, double *good, accuracy goal, int *spent)
{
    newton_reset(n);
    attempt a = newton_solve(n, u, goal);
    a.counted += *spent;
    *spent += a.steps + (a.failure != NULL);
    vector_copy(n->e->s->dofs, a.failure ? u : good, a.failure ? good : u);
    return a;
}

static double *copy_of(const newton *n, const double *u)
{
    double *copy = NEW(double, n->e->s->dofs);
    vector_copy(n->e->s->dofs, copy, u);
    return copy;
}

static double extent(const mesh *m)
{
    return fmax(m->upper[0] - m->lower[0], fmax(m->upper[1] - m->lower[1], m->upper[2] - m->lower[2]));
}

attempt continue_in_nu(newton *n, double *u, accuracy goal)
{
    model *m = &n->e->c.m;
    const double nu = m->nu, length = extent(n->e->s->m);
    double *good = copy_of(n, u), ratio = 4;
    double reached = ratio * fmax(10 * nu, (fabs(m->alpha) + fabs(m->beta) * length) * length);
    attempt a = {.failure = "continuation in nu did not arrive"};
    for (int spent = 0; a.failure && spent < MOST_STEPS && ratio > 1.02;) {
        m->nu = fmax(nu, reached / ratio);
        const attempt stage = try_stage(n, u, good, m->nu == nu ? goal : ROUGH, &spent);
        if (stage.failure) {
            ratio = sqrt(reached / m->nu);
        } else {
            a = m->nu == nu ? stage : a;
            reached = m->nu;
            ratio *= stage.steps <= 3 ? sqrt(ratio) : 1;
        }
    }
    m->nu = nu;
    memory_free(good);
    return a;
}

attempt continue_in_time(newton *n, double *u, accuracy goal)
{
    coefficients *c = &n->e->c;
    const double length = extent(n->e->s->m), slowest = 1e-2 * c->m.nu / (length * length);
    const double fastest = fabs(c->m.beta) + fabs(c->m.alpha) / length + c->m.nu / (length * length);
    double *good = copy_of(n, u), rate = fastest; /* one over the time step */
    attempt a = {.failure = "pseudo-time stepping did not settle"};
    c->past = good;
    for (int spent = 0; a.failure && spent < MOST_STEPS && rate < 1e8 * fastest;) {
        const bool last = rate < slowest;
        c->mass = last ? 0 : rate;
        const attempt stage = try_stage(n, u, good, last ? goal : ROUGH, &spent);
        a = last && !stage.failure ? stage : a;
        rate *= stage.failure ? 8 : stage.steps <= 3 ? 0.5 : 0.9;
        spent += stage.steps == 0;
    }
    c->mass = 0;
    c->past = NULL;
    memory_free(good);
    return a;
}
