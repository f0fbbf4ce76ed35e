/* Cells that are close in number are close in space, so the bounding boxes of runs of 8, 16, 32, ...
 * consecutive cells make a search tree that follows the mesh's grading, with nothing to sort. */
#include "mesh/locate.h"

#include <float.h>
#include <math.h>

#include "base/memory.h"
#include "mesh/arithmetic.h"

enum { RUN = 8, STEPS = 4 };

typedef struct {
    double lower[3], upper[3];
} bounds;

struct locator {
    const mesh *m;
    int32_t leaves; /* a power of two: node i has children 2 i and 2 i + 1, and run r is node leaves + r */
    bounds *node;
    double rounding[3]; /* how far a coordinate may be off */
};

static void enclose(bounds *b, const double lower[3], const double upper[3])
{
    for (int k = 0; k < 3; k++) {
        b->lower[k] = lesser(b->lower[k], lower[k]);
        b->upper[k] = greater(b->upper[k], upper[k]);
    }
}

static void set_rounding(locator *l, double relative)
{
    for (int k = 0; k < 3; k++)
        l->rounding[k] = relative * greater(fabs(l->m->lower[k]), fabs(l->m->upper[k]));
}

locator *locator_alloc(const mesh *m)
{
    locator *l = NEW(locator, 1);
    l->m = m;
    for (l->leaves = 1; l->leaves * RUN < m->cells;)
        l->leaves *= 2;
    l->node = NEW(bounds, 2 * l->leaves);
    set_rounding(l, 16 * DBL_EPSILON);
    const int64_t per_run = RUN * (m->dim + 1), corners = (int64_t)m->cells * (m->dim + 1);
    for (int32_t i = 2 * l->leaves - 1; i > 0; i--) {
        bounds b = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
        if (i < l->leaves)
            for (int32_t child = 2 * i; child <= 2 * i + 1; child++)
                enclose(&b, l->node[child].lower, l->node[child].upper);
        else
            for (int64_t j = (i - l->leaves) * per_run, end = j + per_run; j < end && j < corners; j++)
                enclose(&b, m->point[m->vertex[j]], m->point[m->vertex[j]]);
        l->node[i] = b;
    }
    return l;
}

void locator_free(locator *l)
{
    if (l)
        memory_free(l->node);
    memory_free(l);
}

void locator_coordinates(const locator *l, int32_t cell, const double point[3], double lambda[4],
                         double slack[4])
{
    const mesh *m = l->m;
    const double *origin = m->point[m->vertex[cell * (m->dim + 1)]];
    double gradient[4][3];
    mesh_gradients(m, cell, gradient);
    for (int i = 0; i < 4; i++) {
        lambda[i] = i == 0;
        slack[i] = 0;
        for (int k = 0; i <= m->dim && k < 3 && k < m->dim; k++) {
            lambda[i] += gradient[i][k] * (point[k] - origin[k]);
            slack[i] += fabs(gradient[i][k]) * l->rounding[k];
        }
    }
}

/* Returns -1 if the cell holds the point, or else the corner whose side the point is most beyond. */
static int beyond(const locator *l, int32_t cell, const double point[3], double lambda[4])
{
    double slack[4], least = 0;
    locator_coordinates(l, cell, point, lambda, slack);
    int worst = -1;
    for (int i = 0; i < 4; i++)
        if (!(lambda[i] + slack[i] >= least)) {
            least = lambda[i] + slack[i];
            worst = i;
        }
    return worst;
}

static inline bool holds(const locator *l, const bounds *b, const double point[3])
{
    double excess = -INFINITY;
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++)
        if (k < l->m->dim)
            excess =
                greater(excess, greater(b->lower[k] - point[k], point[k] - b->upper[k]) - l->rounding[k]);
    return excess <= 0;
}

static inline bounds bounds_of(const mesh *m, int32_t cell)
{
    const int32_t *v = m->vertex + cell * (m->dim + 1);
    const double *a = m->point[v[0]], *b = m->point[v[1]];
    const double *c = m->point[v[m->dim - 1]], *d = m->point[v[m->dim]];
    bounds box;
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        box.lower[k] = lesser(lesser(a[k], b[k]), lesser(c[k], d[k]));
        box.upper[k] = greater(greater(a[k], b[k]), greater(c[k], d[k]));
    }
    return box;
}

/* A quick test that most cells fail: is the point in the cell's bounding box? */
static bool near(const locator *l, int32_t cell, const double point[3])
{
    const bounds box = bounds_of(l->m, cell);
    return holds(l, &box, point);
}

static int32_t search(const locator *l, int32_t node, int32_t except, const double point[3], double lambda[4])
{
    if (!holds(l, &l->node[node], point))
        return -1;
    if (node < l->leaves) {
        const int32_t cell = search(l, 2 * node, except, point, lambda);
        return cell >= 0 ? cell : search(l, 2 * node + 1, except, point, lambda);
    }
    for (int32_t cell = (node - l->leaves) * RUN, end = cell + RUN; cell < end && cell < l->m->cells; cell++)
        if (cell != except && near(l, cell, point) && beyond(l, cell, point, lambda) < 0)
            return cell;
    return -1;
}

/* A few steps from the hint towards the point, and then the tree. */
int32_t locator_find(const locator *l, const double point[3], int32_t hint, double lambda[4])
{
    const int corners = l->m->dim + 1;
    if (!isfinite(point[0] + (corners > 2 ? point[1] : 0) + (corners == 4 ? point[2] : 0)))
        return -1;
    for (int step = 0; step < STEPS && hint >= 0; step++) {
        const int corner = beyond(l, hint, point, lambda);
        if (corner < 0)
            return hint;
        const int32_t side = l->m->across[hint * corners + corner];
        hint = side < 0 ? -1 : side / corners;
    }
    return search(l, 1, -1, point, lambda);
}

bool locator_snap(const locator *l, double slack, double point[3])
{
    const mesh *m = l->m;
    double lambda[4], total = 0, inside[3] = {0};
    if (locator_find(l, point, -1, lambda) >= 0)
        return true;
    locator loose = *l;
    set_rounding(&loose, slack);
    const int32_t cell = locator_find(&loose, point, -1, lambda);
    if (cell < 0)
        return false;
    for (int i = 0; i <= m->dim; i++) {
        total += greater(lambda[i], 0);
        for (int k = 0; k < 3; k++)
            inside[k] += greater(lambda[i], 0) * m->point[m->vertex[cell * (m->dim + 1) + i]][k];
    }
    for (int k = 0; k < 3; k++)
        point[k] = inside[k] / total;
    return true;
}

int32_t locator_find_other(const locator *l, const double point[3], int32_t except)
{
    double lambda[4];
    return search(l, 1, except, point, lambda);
}

static bool meet(int dim, bounds a, const bounds *b)
{
    for (int k = 0; k < dim; k++)
        if (a.upper[k] <= b->lower[k] || b->upper[k] <= a.lower[k])
            return false;
    return true;
}

static void visit_below(const locator *l, int32_t node, const bounds *box, cell_visitor *visit, void *context)
{
    if (!meet(l->m->dim, l->node[node], box))
        return;
    if (node < l->leaves) {
        visit_below(l, 2 * node, box, visit, context);
        visit_below(l, 2 * node + 1, box, visit, context);
        return;
    }
    for (int32_t cell = (node - l->leaves) * RUN, end = cell + RUN; cell < end && cell < l->m->cells; cell++)
        if (meet(l->m->dim, bounds_of(l->m, cell), box))
            visit(context, cell);
}

void locator_visit_near(const locator *l, const mesh *m, int32_t cell, cell_visitor *visit, void *context)
{
    const bounds box = bounds_of(m, cell);
    visit_below(l, 1, &box, visit, context);
}
