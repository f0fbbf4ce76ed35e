#include "io/vtu.h"

#include <float.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

/* By dimension: VTK's linear cells, and its Lagrange ones. */
static const int CELL_TYPE[2][4] = {{0, 3, 5, 10}, {0, 68, 69, 71}};

typedef struct {
    FILE *file;
    const space *s;
    element nodes; /* where the points are; for CR, not at its unknowns */
    int32_t points;
    int32_t *point; /* [cell * size + j] */
    int32_t *node;  /* by point: one such entry */
    int listed;
    uint8_t order[MOST_FUNCTIONS][4]; /* the nodes' indices in VTK's order */
} grid;

/* VTK lists a simplex's corners, then the nodes inside its edges, its faces and itself, each by this same
 * rule. `base` is added to every index. */
static void list_simplex(grid *g, int dim, const int *corner, int degree, const uint8_t base[4]);

static void list_inside(grid *g, int dim, const int *corner, int degree, const uint8_t base[4])
{
    uint8_t index[4] = {base[0], base[1], base[2], base[3]};
    for (int i = 0; i <= dim; i++)
        index[corner[i]]++;
    if (dim > 1)
        list_simplex(g, dim, corner, degree - dim - 1, index);
    for (int step = 0; dim == 1 && step <= degree - 2; step++) {
        uint8_t *next = memcpy(g->order[g->listed++], index, 4);
        next[corner[0]] += (uint8_t)(degree - 2 - step);
        next[corner[1]] += (uint8_t)step;
    }
}

static void list_simplex(grid *g, int dim, const int *corner, int degree, const uint8_t base[4])
{
    static const int edge[6][2] = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}};
    static const int face[4][3] = {{0, 1, 3}, {2, 3, 1}, {0, 3, 2}, {0, 2, 1}};
    if (degree < 0)
        return;
    for (int i = 0; i <= (degree ? dim : 0); i++)
        ((uint8_t *)memcpy(g->order[g->listed++], base, 4))[corner[i]] += (uint8_t)degree;
    for (int i = 0; dim > 1 && i < 3 * (dim - 1); i++)
        list_inside(g, 1, (int[]){corner[edge[i][0]], corner[edge[i][1]]}, degree, base);
    for (int i = 0; dim == 3 && i < 4; i++)
        list_inside(g, 2, (int[]){corner[face[i][0]], corner[face[i][1]], corner[face[i][2]]}, degree, base);
    list_inside(g, dim, corner, degree, base);
}

/* The element's nodes in VTK's order, with the first two corners exchanged or not. */
static void order_nodes(grid *g, int flip, int *order)
{
    g->listed = 0;
    list_simplex(g, g->s->dim, (int[]){flip, !flip, 2, 3}, g->nodes.degree, (uint8_t[4]){0});
    for (int i = 0; i < g->listed; i++)
        for (int j = 0; j < g->nodes.size; j++)
            if (memcmp(g->order[i], g->nodes.index[j], 4) == 0)
                order[i] = j;
}

/* VTK wants positive orientation. */
static bool inverted(const mesh *m, int32_t cell)
{
    const int32_t *vertex = m->vertex + cell * (m->dim + 1);
    double e[3][3] = {[1] = {0, 1, 0}, [2] = {0, 0, 1}};
    for (int i = 0; i < m->dim; i++)
        EACH (k, 3)
            e[i][k] = m->point[vertex[i + 1]][k] - m->point[vertex[0]][k];
    double determinant = 0;
    EACH (k, 3)
        determinant +=
            e[0][k] * (e[1][(k + 1) % 3] * e[2][(k + 2) % 3] - e[1][(k + 2) % 3] * e[2][(k + 1) % 3]);
    return determinant < 0;
}

static void open_array(FILE *file, const char *type, const char *name, int components)
{
    fprintf(file, "<DataArray type=\"%s\" Name=\"%s\" format=\"ascii\"", type, name);
    fputs(components == 3 ? " NumberOfComponents=\"3\">\n" : ">\n", file);
}

/* Some C++ libraries refuse to read a subnormal number. */
static void write_number(FILE *file, double x, char after)
{
    fprintf(file, "%.17g%c", fabs(x) < DBL_MIN ? 0 : x, after);
}

static void write_points(const grid *g)
{
    open_array(g->file, "Float64", "points", 3);
    for (int32_t i = 0; i < g->points; i++) {
        double x[3];
        space_point(g->s, g->node[i] / g->nodes.size, g->nodes.node[g->node[i] % g->nodes.size], x);
        EACH (k, 3)
            write_number(g->file, x[k], k < 2 ? ' ' : '\n');
    }
    fputs("</DataArray>\n", g->file);
}

static void write_field(const grid *g, const char *name, const double *u)
{
    const space *s = g->s;
    open_array(g->file, "Float64", name, 1);
    for (int32_t i = 0; i < g->points; i++) {
        const int32_t node = g->node[i], size = g->nodes.size;
        write_number(g->file,
                     s->kind == METHOD_CR ? space_value(s, u, node / size, g->nodes.node[node % size], NULL)
                                          : u[s->dof[node]],
                     '\n');
    }
    fputs("</DataArray>\n", g->file);
}

static void write_cells(grid *g)
{
    const mesh *m = g->s->m;
    const int size = g->nodes.size;
    int order[2][MOST_FUNCTIONS] = {{0}};
    EACH (flip, 2)
        order_nodes(g, flip, order[flip]);
    open_array(g->file, "Int32", "connectivity", 1);
    for (int32_t cell = 0; cell < m->cells; cell++)
        for (int i = 0, flip = inverted(m, cell); i < size; i++)
            fprintf(g->file, "%d%c", g->point[cell * size + order[flip][i]], i + 1 < size ? ' ' : '\n');
    fputs("</DataArray>\n", g->file);
    open_array(g->file, "Int32", "offsets", 1);
    for (int32_t cell = 1; cell <= m->cells; cell++)
        fprintf(g->file, "%d\n", cell * size);
    fputs("</DataArray>\n", g->file);
    open_array(g->file, "UInt8", "types", 1);
    for (int32_t cell = 0; cell < m->cells; cell++)
        fprintf(g->file, "%d\n", CELL_TYPE[g->nodes.degree > 1][m->dim]);
    fputs("</DataArray>\n", g->file);
}

static void write_indicators(FILE *file, int32_t cells, const double *squares, double unit)
{
    fputs("<CellData Scalars=\"indicator\">\n", file);
    open_array(file, "Float64", "indicator", 1);
    for (int32_t cell = 0; cell < cells; cell++)
        write_number(file, unit * sqrt(squares[cell]), '\n');
    fputs("</DataArray>\n</CellData>\n", file);
}

/* CG's cells share their points, unless one unknown lies on two sides of a periodic box. */
static void number_points(grid *g)
{
    const space *s = g->s;
    const int32_t entries = s->m->cells * g->nodes.size;
    const bool shared = s->kind == METHOD_CG && !mesh_is_periodic(s->m);
    g->points = shared ? s->dofs : entries;
    g->point = NEW(int32_t, entries);
    g->node = NEW(int32_t, g->points);
    for (int32_t i = 0; i < entries; i++)
        g->node[g->point[i] = shared ? s->dof[i] : i] = i;
}

bool vtu_write(const char *path, const space *s, const double *u, const double *v, const double *squares,
               double unit)
{
    grid g = {fopen(path, "w"), s, .nodes = element_make(s->dim, s->basis.degree, false)};
    if (!g.file)
        return false;
    number_points(&g);
    fprintf(
        g.file,
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\">\n<UnstructuredGrid>\n"
        "<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n<Points>\n",
        g.points, s->m->cells);
    write_points(&g);
    fputs("</Points>\n<Cells>\n", g.file);
    write_cells(&g);
    fputs("</Cells>\n<PointData Scalars=\"u\">\n", g.file);
    write_field(&g, "u", u);
    if (v)
        write_field(&g, "v", v);
    fputs("</PointData>\n", g.file);
    if (squares)
        write_indicators(g.file, s->m->cells, squares, unit);
    fputs("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", g.file);
    memory_free(g.point);
    memory_free(g.node);
    const bool written = !ferror(g.file);
    return fclose(g.file) == 0 && written;
}
