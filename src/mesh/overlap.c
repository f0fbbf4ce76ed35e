#include "mesh/overlap.h"

typedef struct {
    const mesh *m;
    int32_t cell;
    const locator *other;
    overlap_visitor *visit;
    void *context;
    double slack[4]; /* by side of the other cell: a corner this close to it is on it */
} cutting;

/* The part of a piece whose corner `from` has moved this part of the way to its corner `to`. */
static overlap shortened(overlap piece, int from, int to, double part)
{
    piece.fraction *= 1 - part;
    for (int i = 0; i < 4; i++) {
        piece.own[from][i] += part * (piece.own[to][i] - piece.own[from][i]);
        piece.other[from][i] += part * (piece.other[to][i] - piece.other[from][i]);
    }
    return piece;
}

/* Visits what lies within the other cell's sides, from this one on. An edge that crosses a side is split
 * there, which splits the simplex into two with fewer such edges. */
static void clip(const cutting *c, const overlap *piece, int side)
{
    if (side > c->m->dim) {
        c->visit(c->context, piece);
        return;
    }
    int in = -1, out = -1;
    for (int j = 0; j <= c->m->dim; j++) {
        in = piece->other[j][side] > c->slack[side] ? j : in;
        out = piece->other[j][side] < -c->slack[side] ? j : out;
    }
    if (in < 0)
        return;
    if (out < 0) {
        clip(c, piece, side + 1);
        return;
    }
    const double part = piece->other[in][side] / (piece->other[in][side] - piece->other[out][side]);
    const overlap inner = shortened(*piece, out, in, 1 - part), outer = shortened(*piece, in, out, part);
    clip(c, &inner, side);
    clip(c, &outer, side);
}

static const double *corner(const cutting *c, int j)
{
    return c->m->point[c->m->vertex[c->cell * (c->m->dim + 1) + j]];
}

/* The uncut cell, as seen from another. It sets the slack. */
static overlap whole(cutting *c, int32_t other_cell)
{
    overlap piece = {.cell = c->cell, .other_cell = other_cell, .fraction = 1};
    for (int j = 0; j <= c->m->dim; j++) {
        piece.own[j][j] = 1;
        locator_coordinates(c->other, other_cell, corner(c, j), piece.other[j], c->slack);
    }
    return piece;
}

static bool is_inside(const cutting *c, const overlap *piece)
{
    bool inside = true;
    for (int j = 0; j < 4; j++)
        for (int side = 0; side < 4; side++)
            inside &= piece->other[j][side] >= -c->slack[side];
    return inside;
}

static void intersect(void *context, int32_t other_cell)
{
    const overlap piece = whole(context, other_cell);
    clip(context, &piece, 0);
}

/* Where the meshes are nested, the cell that holds the centroid holds all, and no other need be tried. */
int32_t overlap_visit(const mesh *m, int32_t cell, const locator *other, int32_t hint, overlap_visitor *visit,
                      void *context)
{
    cutting c = {m, cell, other, visit, context, {0}};
    double centroid[3] = {0}, lambda[4];
    for (int j = 0; j <= m->dim; j++)
        for (int k = 0; k < 3; k++)
            centroid[k] += corner(&c, j)[k] / (m->dim + 1);
    const int32_t holder = locator_find(other, centroid, hint, lambda);
    const overlap piece = whole(&c, holder < 0 ? 0 : holder);
    if (is_inside(&c, &piece))
        visit(context, &piece);
    else
        locator_visit_near(other, m, cell, intersect, &c);
    return holder;
}
