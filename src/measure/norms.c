#include "measure/norms.h"

#include "base/memory.h"
#include "integrate/facets.h"
#include "integrate/integrate.h"
#include "mesh/locate.h"

typedef struct {
    const equation *e;
    const double *u;
    double sum[4][MOST_CHUNKS];
} summary;

KERNEL void summarize_cells(int dim, summary *out, chunk part)
{
    const equation *e = out->e;
    const exponent power = model_exponent(&e->c.m);
    pack sum[4] = {{0}};
    for (int32_t first = part.begin; first < part.end; first += LANES) {
        const shape *own = &e->s->shapes[first / LANES];
        pack local[MOST_FUNCTIONS], jet[4];
        space_gather(e->s->basis.size, e->s, out->u, first, local);
        for (int q = 0; q < e->cell.r.count; q++) {
            tabulation_jet(0, &e->cell, q, local, jet);
            const pack u = jet[0], weight = own->volume * e->cell.r.weight[q];
            const pack raised = u * model_power(&e->c.m, power, u).value;
            sum[0] += weight * u;
            sum[1] += weight * u * u;
            sum[3] += weight * raised * raised;
        }
        for (int q = 0; q < e->gradients.r.count; q++) {
            tabulation_jet(dim, &e->gradients, q, local, jet);
            EACH (k, dim) {
                const pack slope = jet_along(dim, jet, own->gradient[k]);
                sum[2] += own->volume * e->gradients.r.weight[q] * slope * slope;
            }
        }
    }
    EACH (i, 4)
        out->sum[i][part.index] = pack_sum(sum[i]);
}

static void summarize(void *context, chunk part)
{
    summary *out = context;
    WITH_DIM(out->e->s->dim, summarize_cells, out, part);
}

figures norms_figures(const equation *e, const double *u)
{
    summary s = {e, u, {{0}}};
    parallel_for(e->s->m->cells, 1024, summarize, &s);
    figures f = {parallel_sum(s.sum[0]),
                 sqrt(parallel_sum(s.sum[1])),
                 sqrt(parallel_sum(s.sum[2])),
                 parallel_sum(s.sum[3]),
                 u[0],
                 u[0]};
    for (int32_t i = 0; i < e->s->dofs; i++) {
        f.min = u[i] < f.min ? u[i] : f.min;
        f.max = u[i] > f.max ? u[i] : f.max;
    }
    return f;
}

/* The jump of the gradient at the first corner of a side, along the way between the two far vertices. */
static double bend(const space *s, const double *u, int32_t side)
{
    const mesh *m = s->m;
    double lambda[2][4] = {{0}}, sum = 0, gradient[2][3], way[3] = {0};
    lambda[0][side_corner(side % s->corners, 0)] = 1;
    side_cross(s, side, lambda[0], lambda[1]);
    EACH (where, 2) {
        const int32_t own = where ? m->across[side] : side;
        double corner[3];
        space_value(s, u, own / s->corners, lambda[where], gradient[where]);
        space_point(s, own / s->corners, lambda[where], corner);
        EACH (k, 3)
            way[k] += (where ? -1 : 1) * (m->point[m->vertex[own]][k] - corner[k]);
    }
    EACH (k, 3)
        sum += (gradient[0][k] - gradient[1][k]) * way[k];
    return sum;
}

/* A bend is a difference of u of one order more than the degree. The error of linear interpolation is
 * about a sixteenth of it, and at a corner a polynomial's slope is up to degree^2 times steeper. */
double norms_roughness(const space *s, const double *u)
{
    enum { SAMPLES = 1000 };
    const int32_t count = s->m->cells * s->corners, samples = count < SAMPLES ? count : SAMPLES;
    double square = 0;
    for (int i = 0; i < samples; i++) {
        const int32_t side = (int32_t)(fmod(i * M_SQRT2, 1) * count);
        const double difference = s->m->across[side] < 0 ? 0 : bend(s, u, side);
        square += difference * difference;
    }
    return sqrt(square / samples * s->dofs) / (16 * s->basis.degree * s->basis.degree);
}

typedef struct {
    const equation *e;
    const double *u;
    tabulation side[4];
    double sum[2][MOST_CHUNKS];
} jumps;

/* Each facet is met from both sides. On the boundary a cell is its own neighbour, and has no jump. */
static void sum_interior_jumps(void *context, chunk part)
{
    jumps *out = context;
    const space *s = out->e->s;
    pack sum[2] = {{0}};
    for (int32_t first = part.begin; first < part.end; first += LANES) {
        const shape *own = &s->shapes[first / LANES];
        pack inside[MOST_FUNCTIONS], jump[MOST_FUNCTIONS], jet[4];
        space_gather(s->basis.size, s, out->u, first, inside);
        for (int f = 0; f < s->corners; f++) {
            sides_gather(s, &out->e->dg, out->u, first, f, jump);
            for (int j = 0; j < s->basis.size; j++)
                jump[j] = s->basis.node[j][f] == 0 ? jump[j] - inside[j] : pack_of(0);
            pack mean = {0}, steepness = {0};
            for (int q = 0; q < out->side[f].r.count; q++) {
                tabulation_jet(0, &out->side[f], q, jump, jet);
                mean += out->side[f].r.weight[q] * jet[0] * jet[0];
            }
            EACH (k, 3)
                steepness += own->gradient[k][f] * own->gradient[k][f];
            _Pragma("omp simd") LANES_OF (l) steepness[l] = sqrt(steepness[l]);
            sum[0] += mean * own->volume * steepness * (s->dim / 2.0);
            sum[1] += mean * sides_at(s, &out->e->dg, first, f)->penalty / 2;
        }
    }
    EACH (i, 2)
        out->sum[i][part.index] = pack_sum(sum[i]);
}

bool norms_jumps(const equation *e, const field *exact, double t, const double *u, double squares[2],
                 bool *doubtful, error *err)
{
    const space *s = e->s;
    jumps interior = {.e = e, .u = u};
    for (int f = 0; f < s->corners; f++)
        interior.side[f] = tabulate_degree(&s->basis, 2 * s->basis.degree, f);
    parallel_for(s->m->cells, 1024, sum_interior_jumps, &interior);
    EACH (f, 4)
        tabulation_free(&interior.side[f]);
    EACH (i, 2)
        squares[i] = parallel_sum(interior.sum[i]);

    const mesh *m = s->m;
    const field g = facets_field(s, m->boundary, m->boundary_facets, exact, t);
    const element trace = element_make(s->dim - 1, s->basis.degree, false);
    const integrand what = {region_of_sides(s, m->boundary, m->boundary_facets, &g, t), SQUARES, &trace, u,
                            NULL};
    bool unsure[2] = {false};
    double *square = m->boundary_facets ? integrate(&what, e->b->degree, unsure, err) : NEW(double, 1);
    for (int32_t facet = 0; square && facet < m->boundary_facets; facet++) {
        squares[0] += square[2 * facet];
        squares[1] += square[2 * facet] / sides_length(m, m->boundary[facet], e->dg.by_cell);
    }
    *doubtful |= unsure[0];
    memory_free(square);
    return square != NULL;
}

typedef struct {
    const space *s, *coarse;
    const double *u, *coarse_u;
    const locator *finder;
    tabulation own;
    double sum[2][MOST_CHUNKS];
} comparison;

static void compare(void *context, chunk part)
{
    comparison *c = context;
    const mesh *m = c->s->m;
    double sum[2] = {0};
    for (int32_t cell = part.begin, other = -1; cell < part.end; cell++)
        for (int q = 0; q < c->own.r.count; q++) {
            double point[3] = {0}, lambda[4], gradient[3], coarse_gradient[3];
            for (int i = 0; i <= m->dim; i++)
                EACH (k, 3)
                    point[k] += c->own.r.lambda[q][i] * m->point[m->vertex[cell * (m->dim + 1) + i]][k];
            other = locator_find(c->finder, point, other, lambda);
            if (other < 0) {
                sum[0] = sum[1] = NAN;
                continue;
            }
            const double weight = c->s->shapes[cell / LANES].volume[cell % LANES] * c->own.r.weight[q];
            const double gap = space_combine(c->s, c->u, cell, tabulation_at(&c->own, q), gradient) -
                               space_value(c->coarse, c->coarse_u, other, lambda, coarse_gradient);
            sum[0] += weight * gap * gap;
            EACH (k, 3)
                sum[1] += weight * (gradient[k] - coarse_gradient[k]) * (gradient[k] - coarse_gradient[k]);
        }
    EACH (i, 2)
        c->sum[i][part.index] = sum[i];
}

/* The low rule is exact on nested meshes. Others cut each other's cells, and need many points. */
void norms_difference(const space *s, const double *u, const space *coarse, const double *coarse_u,
                      double squares[2])
{
    locator *finder = locator_alloc(coarse->m);
    const bool nested = s->m->cells % coarse->m->cells == 0;
    const int exact = 2 * (int)fmax(s->basis.degree, coarse->basis.degree), ample = s->dim < 3 ? 25 : 9;
    comparison c = {s,        coarse, u,
                    coarse_u, finder, tabulate_degree(&s->basis, nested || exact > ample ? exact : ample, -1),
                    {{0}}};
    parallel_for(s->m->cells, 256, compare, &c);
    EACH (i, 2)
        squares[i] = parallel_sum(c.sum[i]);
    tabulation_free(&c.own);
    locator_free(finder);
}
