#include "fem/pattern.h"

#include "base/memory.h"

static sparse *by_cells(const space *s, int32_t **slot)
{
    const mesh *m = s->m;
    const int n = s->corners;
    sparse *a = sparse_alloc(n, m->cells, m->cells, (size_t)m->cells * (size_t)(n + 1));
    for (int32_t cell = 0, k = 0; cell < m->cells; cell++) {
        a->column[k++] = cell;
        for (int32_t side = cell * n; side < (cell + 1) * n; side++)
            if (m->across[side] >= 0)
                a->column[k++] = m->across[side] / n;
        a->start[cell + 1] = k;
    }
    sparse_arrange(a);
    *slot = NEW(int32_t, m->cells * n);
    for (int32_t side = 0; side < m->cells * n; side++)
        (*slot)[side] = m->across[side] < 0 ? -1 : sparse_find(a, side / n, m->across[side] / n);
    return a;
}

/* Lists the corners of each unknown: first[dof], then next[corner] until that is -1. */
static void link_corners(const space *s, int32_t *first, int32_t *next)
{
    for (int32_t i = 0; i < s->dofs; i++)
        first[i] = -1;
    for (int32_t c = s->m->cells * s->corners - 1; c >= 0; c--) {
        next[c] = first[s->dof[c]];
        first[s->dof[c]] = c;
    }
}

KERNEL sparse *by_unknowns(int n, const space *s, int32_t **slot)
{
    const int32_t corners = s->m->cells * n;
    int32_t *first = NEW(int32_t, s->dofs), *next = NEW(int32_t, corners), *mark = NEW(int32_t, s->dofs);
    link_corners(s, first, next);

    sparse *a = sparse_alloc(1, s->dofs, s->dofs, (size_t)corners * (size_t)n + 1);
    for (int32_t row = 0, k = 0; row < s->dofs; row++) {
        for (int32_t c = first[row]; c >= 0; c = next[c])
            EACH (j, n) { /* written without a branch, which would be mispredicted */
                const int32_t column = a->column[k] = s->dof[c - c % n + j];
                k += mark[column] != row + 1;
                mark[column] = row + 1;
            }
        a->start[row + 1] = k;
    }
    sparse_arrange(a);

    *slot = NEW(int32_t, corners * n);
    for (int32_t row = 0; row < s->dofs; row++) {
        for (int32_t k = a->start[row]; k < a->start[row + 1]; k++)
            mark[a->column[k]] = k;
        for (int32_t c = first[row]; c >= 0; c = next[c])
            EACH (j, n)
                (*slot)[c * n + j] = mark[s->dof[c - c % n + j]];
    }
    memory_free(first);
    memory_free(next);
    memory_free(mark);
    return a;
}

sparse *pattern_jacobian(const space *s, int32_t **slot)
{
    if (s->kind == METHOD_DG)
        return by_cells(s, slot);
    return s->dim == 2 ? by_unknowns(3, s, slot) : by_unknowns(4, s, slot);
}

/* A DG unknown sits at one vertex; a CR unknown is the mean over the vertices of its facet. */
static bool depends_on(const space *s, int unknown, int corner)
{
    return (unknown == corner) == (s->kind == METHOD_DG);
}

sparse *pattern_prolongation(const space *s, const bool *fixed)
{
    if (s->kind == METHOD_CG)
        return NULL;
    const mesh *m = s->m;
    const int n = s->corners, support = s->kind == METHOD_DG ? 1 : s->dim;
    int32_t *column = NEW(int32_t, m->vertices), columns = 0;
    for (int32_t c = 0; c < m->cells * n; c++)
        for (int j = 0; fixed[s->dof[c]] && j < n; j++)
            if (depends_on(s, c % n, j))
                column[m->vertex[c - c % n + j]] = -1;
    for (int32_t v = 0; v < m->vertices; v++)
        if (column[v] == 0)
            column[v] = columns++;

    /* Unknowns are numbered in the order of their first corners. */
    sparse *p = sparse_alloc(1, s->dofs, columns, (size_t)s->dofs * (size_t)support);
    for (int32_t cell = 0, row = 0, k = 0; cell < m->cells; cell++)
        for (int i = 0; i < n; i++) {
            if (s->dof[cell * n + i] != row)
                continue;
            for (int j = 0; j < n; j++)
                if (depends_on(s, i, j) && column[m->vertex[cell * n + j]] >= 0) {
                    p->column[k] = column[m->vertex[cell * n + j]];
                    p->value[k++] = 1.0 / support;
                }
            p->start[++row] = k;
        }
    memory_free(column);
    return p;
}
