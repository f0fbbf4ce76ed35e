#include "fem/space.h"

#include <string.h>

#include "base/memory.h"

static void number(space *s)
{
    const mesh *m = s->m;
    const int32_t corners = m->cells * s->corners;
    s->dof = NEW(int32_t, corners + LANES * s->corners);
    if (s->kind == METHOD_CG) {
        memcpy(s->dof, m->vertex, (size_t)corners * sizeof(int32_t));
        s->dofs = m->vertices;
        return;
    }
    for (int32_t c = 0; c < corners; c++) {
        const bool seen = s->kind == METHOD_CR && m->across[c] >= 0 && m->across[c] < c;
        s->dof[c] = seen ? s->dof[m->across[c]] : s->dofs++;
    }
}

static void colour(space *s)
{
    s->cells = schedule_make(s->m->cells, 1024);
    if (s->kind == METHOD_DG)
        return;
    uint64_t conflicts[MOST_CHUNKS] = {0}, *users = NEW(uint64_t, s->dofs);
    for (int32_t i = 0, c = 0; i < s->cells.chunks; i++)
        for (; c < s->m->cells * s->corners && c < (int64_t)(i + 1) * s->cells.size * s->corners; c++)
            conflicts[i] |= users[s->dof[c]] |= UINT64_C(1) << i;
    memory_free(users);
    schedule_colour(&s->cells, conflicts);
}

static void measure(void *context, chunk part)
{
    const space *s = context;
    for (int32_t cell = part.begin; cell < part.end; cell++) {
        shape *out = &s->shapes[cell / LANES];
        double gradient[4][3];
        out->volume[cell % LANES] = mesh_gradients(s->m, cell, gradient);
        for (int k = 0; k < s->dim; k++)
            for (int i = 0; i < s->corners; i++)
                out->gradient[k][i][cell % LANES] = s->slope * gradient[i][k];
    }
}

space *space_alloc(const mesh *m, method kind)
{
    space *s = NEW(space, 1);
    *s = (space){.m = m, .kind = kind, .dim = m->dim, .corners = m->dim + 1};
    s->offset = kind == METHOD_CR ? 1 : 0;
    s->slope = kind == METHOD_CR ? -m->dim : 1;
    number(s);
    colour(s);
    s->shapes = NEW(shape, m->cells / LANES + 1);
    parallel_for(m->cells, 1024, measure, s);
    return s;
}

void space_free(space *s)
{
    if (!s)
        return;
    memory_free(s->dof);
    memory_free(s->shapes);
    memory_free(s);
}

rule space_rule(const space *s, int degree)
{
    const rule r = rule_alloc(s->dim, degree);
    for (int q = 0; q < r.count; q++)
        for (int i = 0; i < s->corners; i++)
            r.lambda[q][i] = s->offset + s->slope * r.lambda[q][i];
    return r;
}

double space_value(const space *s, const double *u, int32_t cell, const double lambda[4], double gradient[3])
{
    const int32_t *dof = s->dof + cell * s->corners;
    double value = 0;
    for (int i = 0; i < s->corners; i++)
        value += (s->offset + s->slope * lambda[i]) * u[dof[i]];
    for (int k = 0; gradient && k < 3; k++) {
        gradient[k] = 0;
        for (int i = 1; i < s->corners; i++)
            gradient[k] += s->shapes[cell / LANES].gradient[k][i][cell % LANES] * (u[dof[i]] - u[dof[0]]);
    }
    return value;
}
