#include "measure/jumps.h"

#include "base/memory.h"
#include "linear/vector.h"

enum { PACKS_A_CHUNK = 256 };

typedef struct {
    const space *s;
    const double *u;
    bool with_slope;
    int32_t packs, visited;
    jumps_visitor *visit;
    void *context;
    tabulation side[4];
} walk;

/* The side across side f of a cell; on the boundary, and past the last cell, that side itself. */
KERNEL int32_t side_across(int dim, const mesh *m, int32_t cell, int f)
{
    const int32_t side = (cell < m->cells ? cell : m->cells - 1) * (dim + 1) + f;
    return m->across[side] < 0 ? side : m->across[side];
}

/* The unknowns of the cells outside, numbered like those inside, so that one tabulation serves both. */
KERNEL void gather_outside(int dim, const walk *w, const jumps *j, pack *outside)
{
    const space *s = w->s;
    LANES_OF (l) {
        const int32_t other = side_across(dim, s->m, j->first + l, j->f);
        const int32_t *dof = s->dof + (ptrdiff_t)(other / (dim + 1)) * s->basis.size;
        const uint8_t *mirror = s->basis.mirror[j->f][other % (dim + 1)];
        for (int i = 0; i < s->basis.size; i++)
            outside[i][l] = w->u[dof[mirror[i]]];
    }
}

/* n . grad mu_c inside and outside, for a unit normal n; and the two heights. */
KERNEL void find_normals(int dim, const space *s, jumps *j, pack normal[2][4])
{
    for (int l = 0; l < LANES && j->first + l < s->m->cells; l++) {
        const int32_t sides[2] = {(j->first + l) * (dim + 1) + j->f,
                                  side_across(dim, s->m, j->first + l, j->f)};
        double n[3];
        side_area(s, sides[0], n);
        EACH (where, 2) {
            const int32_t cell = sides[where] / (dim + 1), g = sides[where] % (dim + 1);
            EACH (k, dim + 1) {
                const int inner = k < dim ? side_corner(j->f, k) : j->f,
                          own = k < dim ? side_corner(g, k) : g;
                EACH (axis, dim)
                    normal[where][inner][l] +=
                        n[axis] * s->shapes[cell / LANES].gradient[axis][own][cell % LANES];
            }
            j->width[l] += fabs(s->basis.slope / normal[where][j->f][l]);
        }
    }
}

KERNEL void find_slope(int dim, const walk *w, const pack *inside, const pack *outside, jumps *j)
{
    const tabulation *t = &w->side[j->f];
    pack normal[2][4] = {{{0}}}, here[4], there[4];
    find_normals(dim, w->s, j, normal);
    for (int q = 0; q < t->r.count; q++) {
        tabulation_jet(dim, t, q, inside, here);
        tabulation_jet(dim, t, q, outside, there);
        const pack jump = jet_along(dim, here, normal[0]) - jet_along(dim, there, normal[1]);
        j->slope += t->r.weight[q] * jump * jump;
    }
}

KERNEL void find_value(const walk *w, const pack *inside, const pack *outside, jumps *j)
{
    const element *basis = &w->s->basis;
    const tabulation *t = &w->side[j->f];
    pack difference[MOST_FUNCTIONS], jump[4];
    difference[0] = inside[0] - outside[0];
    for (int i = 1; i < basis->size; i++)
        difference[i] = inside[i] - outside[i];
    for (int q = 0; q < t->r.count; q++) {
        tabulation_jet(0, t, q, difference, jump);
        j->value += t->r.weight[q] * jump[0] * jump[0];
    }
}

/* dim |K| / height, where the height is 1 / |grad lambda_f|. */
KERNEL pack areas(int dim, const space *s, const jumps *j)
{
    const shape *own = &s->shapes[j->first / LANES];
    pack steepness = {0};
    EACH (axis, dim)
        steepness += own->gradient[axis][j->f] * own->gradient[axis][j->f];
    _Pragma("omp simd") LANES_OF (l) steepness[l] = sqrt(steepness[l]);
    return dim / fabs(s->basis.slope) * own->volume * steepness;
}

KERNEL void walk_packs(int dim, const walk *w, chunk part)
{
    for (int32_t i = part.begin; i < part.end; i++) {
        /* Multiples of an irrational number follow no pattern of the mesh's numbering. */
        const int32_t first =
            LANES * (w->visited < w->packs ? (int32_t)(fmod(i * M_SQRT2, 1) * w->packs) : i);
        pack inside[MOST_FUNCTIONS], outside[MOST_FUNCTIONS];
        space_gather(w->s->basis.size, w->s, w->u, first, inside);
        for (int f = 0; f <= dim; f++) {
            jumps j = {.first = first, .f = f};
            j.area = areas(dim, w->s, &j);
            gather_outside(dim, w, &j, outside);
            find_value(w, inside, outside, &j);
            if (w->with_slope)
                find_slope(dim, w, inside, outside, &j);
            w->visit(w->context, part.index, &j);
        }
    }
}

static void walk_chunk(void *context, chunk part)
{
    const walk *w = context;
    WITH_DIM(w->s->dim, walk_packs, w, part);
}

int32_t jumps_visit(const space *s, const double *u, bool with_slope, int32_t most, jumps_visitor *visit,
                    void *context)
{
    const int32_t packs = (s->m->cells + LANES - 1) / LANES;
    walk w = {s, u, with_slope, packs, packs < most ? packs : most, visit, .context = context};
    for (int f = 0; f < s->corners; f++)
        w.side[f] = tabulate_degree(&s->basis, 2 * s->basis.degree, f);
    parallel_for(w.visited, PACKS_A_CHUNK, walk_chunk, &w);
    EACH (f, 4)
        tabulation_free(&w.side[f]);
    return w.visited < packs ? w.visited * LANES : s->m->cells;
}

int32_t jumps_visit_in_unit(const space *s, const double *u, double unit, int32_t most, jumps_visitor *visit,
                            void *context)
{
    double *scaled = unit == 1 ? NULL : NEW(double, s->dofs);
    if (scaled)
        vector_combine(s->dofs, scaled, 1 / unit, u, 0, u);
    const int32_t cells = jumps_visit(s, scaled ? scaled : u, true, most, visit, context);
    memory_free(scaled);
    return cells;
}
