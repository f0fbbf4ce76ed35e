#include "io/vtu.h"

#include <stdio.h>

enum { VTK_TRIANGLE = 5, VTK_TETRA = 10 };

static void open_array(FILE *file, const char *type, const char *name, int components)
{
    fprintf(file, "<DataArray type=\"%s\" Name=\"%s\" format=\"ascii\"", type, name);
    fputs(components == 3 ? " NumberOfComponents=\"3\">\n" : ">\n", file);
}

static void write_field(FILE *file, const space *s, int32_t points, const char *name, const double *u)
{
    open_array(file, "Float64", name, 1);
    for (int32_t i = 0; i < points; i++) {
        double lambda[4] = {0};
        lambda[i % s->corners] = 1;
        fprintf(file, "%.17g\n",
                s->kind == METHOD_CG ? u[i] : space_value(s, u, i / s->corners, lambda, NULL));
    }
    fputs("</DataArray>\n", file);
}

/* VTK wants positive orientation. */
static bool inverted(const mesh *m, int32_t cell)
{
    const int32_t *vertex = m->vertex + cell * (m->dim + 1);
    double e[3][3] = {[2] = {0, 0, 1}};
    for (int i = 0; i < m->dim; i++)
        EACH (k, 3)
            e[i][k] = m->point[vertex[i + 1]][k] - m->point[vertex[0]][k];
    double determinant = 0;
    EACH (k, 3)
        determinant +=
            e[0][k] * (e[1][(k + 1) % 3] * e[2][(k + 2) % 3] - e[1][(k + 2) % 3] * e[2][(k + 1) % 3]);
    return determinant < 0;
}

static void write_cells(FILE *file, const space *s)
{
    const mesh *m = s->m;
    open_array(file, "Int32", "connectivity", 1);
    for (int32_t cell = 0; cell < m->cells; cell++)
        for (int i = 0, flip = inverted(m, cell); i < s->corners; i++) {
            const int32_t corner = cell * s->corners + (i < 2 ? i ^ flip : i);
            fprintf(file, "%d%c", s->kind == METHOD_CG ? m->vertex[corner] : corner, i < s->dim ? ' ' : '\n');
        }
    fputs("</DataArray>\n", file);
    open_array(file, "Int32", "offsets", 1);
    for (int32_t cell = 1; cell <= m->cells; cell++)
        fprintf(file, "%d\n", cell * s->corners);
    fputs("</DataArray>\n", file);
    open_array(file, "UInt8", "types", 1);
    for (int32_t cell = 0; cell < m->cells; cell++)
        fprintf(file, "%d\n", s->dim == 2 ? VTK_TRIANGLE : VTK_TETRA);
    fputs("</DataArray>\n", file);
}

bool vtu_write(const char *path, const space *s, const double *u, const double *v)
{
    FILE *file = fopen(path, "w");
    if (!file)
        return false;
    const mesh *m = s->m;
    const int32_t points = s->kind == METHOD_CG ? m->vertices : m->cells * s->corners;
    fprintf(
        file,
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\">\n<UnstructuredGrid>\n"
        "<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n<Points>\n",
        points, m->cells);
    open_array(file, "Float64", "points", 3);
    for (int32_t i = 0; i < points; i++) {
        const double *x = m->point[s->kind == METHOD_CG ? i : m->vertex[i]];
        fprintf(file, "%.17g %.17g %.17g\n", x[0], x[1], x[2]);
    }
    fputs("</DataArray>\n</Points>\n<Cells>\n", file);
    write_cells(file, s);
    fputs("</Cells>\n<PointData Scalars=\"u\">\n", file);
    write_field(file, s, points, "u", u);
    if (v)
        write_field(file, s, points, "v", v);
    fputs("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", file);
    const bool written = !ferror(file);
    return fclose(file) == 0 && written;
}
