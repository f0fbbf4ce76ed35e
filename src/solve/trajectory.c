#include "solve/trajectory.h"

#include "base/memory.h"
#include "linear/vector.h"

trajectory trajectory_alloc(int32_t size, bool gating, int depth, int depth_of_v)
{
    return (trajectory){{.size = size, .depth = depth},
                        {.size = size, .depth = depth_of_v},
                        NEW(double, size),
                        gating ? NEW(double, size) : NULL};
}

void trajectory_free(const trajectory *path)
{
    history_free(&path->u);
    history_free(&path->v);
    memory_free(path->past);
    memory_free(path->past_v);
}

void trajectory_add(trajectory *path, const state *now, bool afresh)
{
    if (afresh)
        path->u.known = path->v.known = 0;
    history_add(&path->u, now->t, now->u);
    if (now->v)
        history_add(&path->v, now->t, now->v);
}

void trajectory_value(const trajectory *path, int terms, double t, state *at)
{
    history_value(&path->u, terms, t, at->u);
    if (at->v)
        history_value(&path->v, terms, t, at->v);
    at->t = t;
}

double trajectory_derivative(const trajectory *path, int order, double t)
{
    if (path->past_v)
        history_derivative(&path->v, order, t, path->past_v);
    return history_derivative(&path->u, order, t, path->past);
}

gating_update trajectory_eliminate_v(const trajectory *path, const problem *p, double *rate)
{
    const double own = *rate, decay = own + p->epsilon * p->rho;
    const gating_update v = {own / decay, p->epsilon / decay};
    *rate = own + v.of_u;
    vector_combine(path->u.size, path->past, own / *rate, path->past, -v.of_past / *rate, path->past_v);
    return v;
}
