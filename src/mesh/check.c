/* Whether the cells of a file tile a domain. Every test is relative, so units do not matter. */
#include <inttypes.h>
#include <math.h>

#include "mesh/draft.h"
#include "mesh/locate.h"

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* A cell is degenerate if its least height is lost beside its diameter or in the rounding of its
 * coordinates, or if it is so thin a needle that its volume, and so its heights, are rounding error. */
static bool check_shape(const mesh *m, int32_t c, const int64_t *label, error *err)
{
    double gradient[4][3], steepest = 0;
    const double measure = mesh_gradients(m, c, gradient), h = mesh_diameter(m, c, -1);
    const double *x = m->point[m->vertex[c * (m->dim + 1)]];
    for (int i = 0; i < 4; i++)
        steepest = greater(steepest, dot(gradient[i], gradient[i]));
    if (h > 0 && h < 1e-50)
        return error_input(err, "element %" PRId64 " is smaller than 1e-50; use smaller units", label[c]);
    if (measure > 1e-15 * h * h * (m->dim == 3 ? h : 1) &&
        sqrt(steepest) * (1e-10 * h + 1e-13 * sqrt(dot(x, x))) < 1)
        return true;
    return error_input(err,
                       "element %" PRId64 ", at (%g, %g, %g), is degenerate: it has no %s to speak "
                       "of; remove repeated points and slivers from the geometry, and mesh again",
                       label[c], x[0], x[1], x[2], m->dim == 3 ? "volume" : "area");
}

/* A side has at most one neighbour, whose far corner is beyond it. */
static bool check_neighbours(const mesh *m, int32_t c, const int64_t *label, error *err)
{
    const int corners = m->dim + 1;
    double gradient[4][3];
    mesh_gradients(m, c, gradient);
    for (int i = 0; i < corners; i++) {
        const int32_t side = c * corners + i, other = m->across[side];
        if (other < 0 || other > side)
            continue;
        if (m->across[other] != side)
            return error_input(err,
                               "elements %" PRId64 ", %" PRId64 " and %" PRId64 " share one %s, "
                               "which can have only two cells; remove the part that is meshed twice",
                               label[other / corners], label[m->across[other] / corners], label[c],
                               m->dim == 3 ? "face" : "edge");
        const double *far = m->point[m->vertex[other]], *on = m->point[m->vertex[c * corners + (i == 0)]];
        if (dot(gradient[i], (double[3]){far[0] - on[0], far[1] - on[1], far[2] - on[2]}) > 0)
            return error_input(err,
                               "elements %" PRId64 " and %" PRId64 " are folded over each other near "
                               "(%g, %g, %g); move the nodes there, or mesh again",
                               label[other / corners], label[c], on[0], on[1], on[2]);
    }
    return true;
}

/* A cell, not the side's own, that holds the point `depth` heights inside the middle of the side. */
static int32_t probe(const mesh *m, const locator *l, int32_t side, double depth, double x[3])
{
    const int32_t c = side / (m->dim + 1), first = c * (m->dim + 1);
    const double *apex = m->point[m->vertex[side]];
    for (int k = 0; k < 3; k++) {
        double sum = 0;
        for (int i = 0; i <= m->dim; i++)
            sum += m->point[m->vertex[first + i]][k] - apex[k];
        x[k] = apex[k] + (1 - depth) * sum / m->dim;
    }
    return locator_find_other(l, x, c);
}

/* Parts that were meshed apart have a boundary where none is meant. Another cell just inside it is an
 * overlap. Another just outside is a crack, from repeated or hanging nodes, and may be intended. */
static bool check_boundary(mesh *m, const int64_t *label, error *err)
{
    locator *l = locator_alloc(m);
    int32_t cracked = 0, other = -1, side = 0;
    double x[3] = {0}, crack[3] = {0};
    for (int32_t b = 0; b < m->boundary_facets && other < 0; b++) {
        side = m->boundary[b];
        cracked += probe(m, l, side, -1e-4, cracked ? x : crack) >= 0;
        other = probe(m, l, side, 0.1, x);
    }
    locator_free(l);
    if (other >= 0)
        return error_input(err,
                           "elements %" PRId64 " and %" PRId64 " overlap near (%g, %g, %g); join the "
                           "parts in Gmsh with BooleanFragments, or cut one from the other, and mesh again",
                           label[side / (m->dim + 1)], label[other], x[0], x[1], x[2]);
    if (cracked)
        mesh_note(m,
                  "the mesh has a crack near (%.3g, %.3g, %.3g): %d facets touch cells without sharing "
                  "their nodes, and count as boundary; if that is not meant, join the parts with Coherence "
                  "or BooleanFragments",
                  crack[0], crack[1], crack[2], cracked);
    return true;
}

bool mesh_check(mesh *m, const int64_t *label, error *err)
{
    for (int32_t c = 0; c < m->cells; c++)
        if (!check_shape(m, c, label, err))
            return false;
    for (int32_t c = 0; c < m->cells; c++)
        if (!check_neighbours(m, c, label, err))
            return false;
    return check_boundary(m, label, err);
}
