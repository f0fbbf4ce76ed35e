/* Kuhn's triangulation of a box: each simplex of a cube is a path along the axes, in one of their
 * orders, from its lowest corner to its highest. The faces of the box are cut in the same way. */
#include <stdio.h>

#include "base/memory.h"
#include "mesh/draft.h"

/* Cuts the n^dim cubes that start at vertex `origin`, where a step along axis k adds stride[k] to a
 * vertex's number. Returns the end of what it wrote. */
static int32_t *cut_cubes(int dim, int32_t n, int32_t origin, const int32_t stride[3], int32_t *out)
{
    static const int axes[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
    int32_t offset[24];
    int count = 0;
    for (int path = 0; path < (dim == 3 ? 6 : dim); path++) {
        offset[count++] = origin;
        for (int k = 0; k < dim; k++, count++)
            offset[count] = offset[count - 1] + stride[axes[path][k]];
    }
    for (int32_t z = 0; z < (dim > 2 ? n : 1); z++)
        for (int32_t y = 0; y < (dim > 1 ? n : 1); y++)
            for (int32_t x = 0; x < n; x++) {
                const int32_t lowest = x * stride[0] + y * stride[1] + z * stride[2];
                for (int i = 0; i < count; i++)
                    *out++ = lowest + offset[i];
            }
    return out;
}

mesh *mesh_box(int dim, int32_t n, const double lower[3], const double upper[3])
{
    const bool solid = dim == 3;
    const int32_t stride[3] = {1, n + 1, (n + 1) * (n + 1)}, per_face = solid ? 2 * n * n : n;
    draft d = {.dim = solid ? 3 : 2,
               .groups = 2 * dim,
               .vertices = stride[2] * (solid ? n + 1 : 1),
               .cells = dim * n * per_face,
               .marks = 2 * dim * per_face};
    d.point = memory_alloc((size_t)d.vertices, sizeof *d.point);
    d.vertex = NEW(int32_t, d.cells * (dim + 1));
    d.mark = NEW(int32_t, d.marks * dim);
    d.group = NEW(mesh_group, d.groups);

    for (int32_t v = 0; v < d.vertices; v++)
        for (int k = 0; k < d.dim; k++) {
            const int32_t i = v / stride[k] % (n + 1);
            d.point[v][k] = i == n ? upper[k] : lower[k] + (upper[k] - lower[k]) * i / n;
        }
    cut_cubes(d.dim, n, 0, stride, d.vertex);
    int32_t *mark = d.mark;
    for (int g = 0; g < 2 * d.dim; g++) {
        const int axis = g / 2;
        const int32_t along[3] = {stride[axis == 0], stride[axis == 2 ? 1 : 2], 0};
        mark = cut_cubes(d.dim - 1, n, g % 2 * n * stride[axis], along, mark);
        snprintf(d.group[g].name, MESH_NAME_SIZE, "%c%s", "xyz"[axis], g % 2 ? "max" : "min");
        d.group[g].count = per_face;
    }
    return draft_build(&d);
}
