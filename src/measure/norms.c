#include "measure/norms.h"

#include "base/memory.h"
#include "integrate/facets.h"
#include "integrate/integrate.h"
#include "linear/vector.h"
#include "measure/jumps.h"

typedef struct {
    const equation *e;
    const double *u;
    double scale; /* of what is squared */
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
            sum[1] += weight * (out->scale * u) * (out->scale * u);
            sum[3] += weight * raised * raised;
        }
        for (int q = 0; q < e->gradients.r.count; q++) {
            tabulation_jet(dim, &e->gradients, q, local, jet);
            EACH (k, dim) {
                const pack slope = out->scale * jet_along(dim, jet, own->gradient[k]);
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
    const double unit = vector_unit(vector_largest(e->s->dofs, u));
    summary s = {e, u, 1 / unit, {{0}}};
    parallel_for(e->s->m->cells, 1024, summarize, &s);
    figures f = {parallel_sum(s.sum[0]),
                 unit * sqrt(parallel_sum(s.sum[1])),
                 unit * sqrt(parallel_sum(s.sum[2])),
                 parallel_sum(s.sum[3]),
                 u[0],
                 u[0]};
    for (int32_t i = 0; i < e->s->dofs; i++) {
        f.min = u[i] < f.min ? u[i] : f.min;
        f.max = u[i] > f.max ? u[i] : f.max;
    }
    return f;
}

typedef struct {
    const equation *e;
    double sum[2][MOST_CHUNKS];
} jump_sums;

/* Half, since each facet is met from both sides. */
static void add_jumps(void *context, int chunk_index, const jumps *j)
{
    jump_sums *out = context;
    const pack area_over_h = sides_at(out->e->s, &out->e->dg, j->first, j->f)->penalty;
    out->sum[0][chunk_index] += pack_sum(j->value * j->area) / 2;
    out->sum[1][chunk_index] += pack_sum(j->value * area_over_h) / 2;
}

bool norms_jumps(const equation *e, const field *exact, double t, const double *u, double squares[2],
                 bool *doubtful, error *err)
{
    const space *s = e->s;
    jump_sums interior = {.e = e};
    jumps_visit(s, u, false, INT32_MAX, add_jumps, &interior);
    EACH (i, 2)
        squares[i] = parallel_sum(interior.sum[i]);

    const mesh *m = s->m;
    const field g = facets_field(s, m->boundary, m->boundary_facets, exact, t);
    const element trace = element_make(s->dim - 1, s->basis.degree, false);
    const integrand what = {region_of_sides(s, m->boundary, m->boundary_facets, &g, t), SQUARES, &trace,
                            .u = u};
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

double norms_peclet(const equation *e, const double *u)
{
    const space *s = e->s;
    const model *m = &e->c.m;
    double worst = 0;
    for (ptrdiff_t cell = 0; cell < s->m->cells; cell++) {
        double size = 0, first = INFINITY, last = -INFINITY;
        for (int j = 0; j < s->basis.size; j++)
            size = fmax(size, fabs(u[s->dof[cell * s->basis.size + j]]));
        for (int i = 0; i < s->corners; i++) {
            const double *x = s->m->point[s->m->vertex[cell * s->corners + i]];
            const double along = m->direction[0] * x[0] + m->direction[1] * x[1] + m->direction[2] * x[2];
            first = fmin(first, along);
            last = fmax(last, along);
        }
        worst = fmax(worst, model_largest_speed(m, size) * (last - first));
    }
    return worst / (2 * m->nu * s->basis.degree);
}

KERNEL double compression_of(int dim, const equation *e, const double *u)
{
    const model *m = &e->c.m;
    double most = 0;
    for (int32_t first = 0; first < e->s->m->cells; first += LANES) {
        pack local[MOST_FUNCTIONS], jet[4], b[4];
        space_gather(e->s->basis.size, e->s, u, first, local);
        equation_drift(dim, e, &e->s->shapes[first / LANES], b);
        for (int q = 0; q < e->gradients.r.count; q++) {
            tabulation_jet(dim, &e->gradients, q, local, jet);
            const pack divergence =
                model_speed(m, model_power(m, model_exponent(m), jet[0])).slope * jet_along(dim, jet, b);
            LANES_OF (l)
                most = greater(most, -divergence[l]);
        }
    }
    return most;
}

double norms_compression(const equation *e, const double *u)
{
    return WITH_DIM(e->s->dim, compression_of, e, u);
}
