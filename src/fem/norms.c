#include "fem/norms.h"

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
        pack local[4];
        space_gather(dim, e->s, out->u, first, local);
        for (int q = 0; q < e->cell_rule.count; q++) {
            const pack u = blend(dim + 1, e->cell_rule.lambda[q], local),
                       weight = own->volume * e->cell_rule.weight[q];
            const pack raised = u * model_power(&e->c.m, power, u).value;
            sum[0] += weight * u;
            sum[1] += weight * u * u;
            sum[3] += weight * raised * raised;
        }
        EACH (k, dim) {
            const pack slope = differentiate(dim, own->gradient[k], local);
            sum[2] += own->volume * slope * slope;
        }
    }
    EACH (i, 4)
        out->sum[i][part.index] = pack_sum(sum[i]);
}

VECTORIZED static void summarize(void *context, chunk part)
{
    summary *out = context;
    out->e->s->dim == 2 ? summarize_cells(2, out, part) : summarize_cells(3, out, part);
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

/* Across a sample of facets, the jump of the gradient times the distance between the far vertices is
 * a second difference of u. The error of linear interpolation is about a sixteenth of that. */
double norms_roughness(const space *s, const double *u)
{
    const mesh *m = s->m;
    const double anywhere[4] = {1};
    const int samples = 1000;
    double square = 0;
    for (int i = 0; i < samples; i++) {
        const int32_t side = (int32_t)(fmod(i * M_SQRT2, 1) * m->cells * s->corners), other = m->across[side];
        if (other < 0)
            continue;
        double here[3], there[3], difference = 0;
        space_value(s, u, side / s->corners, anywhere, here);
        space_value(s, u, other / s->corners, anywhere, there);
        EACH (k, 3)
            difference +=
                (here[k] - there[k]) * (m->point[m->vertex[side]][k] - m->point[m->vertex[other]][k]);
        square += difference * difference;
    }
    return sqrt(square / samples * s->dofs) / 16;
}

static void sum_interior_jumps(void *context, chunk part)
{
    summary *out = context;
    const space *s = out->e->s;
    const int n = s->corners;
    double square = 0;
    for (int32_t side = part.begin * n; side < part.end * n; side++) {
        const int32_t other = s->m->across[side];
        if (other < side)
            continue;
        double normal[3], sum = 0, squares = 0;
        for (int k = 0, f = side % n, g = other % n; k < s->dim; k++) {
            const double jump = out->u[side - f + side_corner(f, k)] - out->u[other - g + side_corner(g, k)];
            sum += jump;
            squares += jump * jump;
        }
        square += side_area(s, side, normal) * (squares + sum * sum) / (s->dim * n);
    }
    out->sum[0][part.index] = square;
}

bool norms_jumps(const equation *e, const field *exact, double t, const double *u, double *square, error *err)
{
    const space *s = e->s;
    const rule *r = &e->b->facet_rule;
    summary interior = {e, u, {{0}}};
    parallel_for(s->m->cells, 1024, sum_interior_jumps, &interior);
    *square = parallel_sum(interior.sum[0]);

    evaluator values = evaluator_open(exact, t);
    bool ok = true;
    for (int32_t facet = 0; ok && facet < s->m->boundary_facets; facet++) {
        const int32_t side = s->m->boundary[facet], f = side % s->corners;
        double normal[3];
        const double area = side_area(s, side, normal);
        ok = side_evaluate(s, side, r, &values, err);
        for (int q = 0; ok && q < r->count; q++) {
            double jump = -values.value[0]->points[q];
            for (int k = 0; k < s->dim; k++)
                jump += r->lambda[q][k] * u[side - f + side_corner(f, k)];
            *square += area * r->weight[q] * jump * jump;
        }
    }
    evaluator_close(&values);
    return ok;
}

typedef struct {
    const space *s, *coarse;
    const double *u, *coarse_u;
    const locator *finder;
    rule r;
    double sum[2][MOST_CHUNKS];
} comparison;

static void compare(void *context, chunk part)
{
    comparison *c = context;
    const mesh *m = c->s->m;
    double sum[2] = {0};
    for (int32_t cell = part.begin, other = -1; cell < part.end; cell++)
        for (int q = 0; q < c->r.count; q++) {
            double point[3] = {0}, lambda[4], gradient[3], coarse_gradient[3];
            for (int i = 0; i <= m->dim; i++)
                EACH (k, 3)
                    point[k] += c->r.lambda[q][i] * m->point[m->vertex[cell * (m->dim + 1) + i]][k];
            other = locator_find(c->finder, point, other, lambda);
            if (other < 0) {
                sum[0] = sum[1] = NAN;
                continue;
            }
            const double weight = c->s->shapes[cell / LANES].volume[cell % LANES] * c->r.weight[q];
            const double gap = space_value(c->s, c->u, cell, c->r.lambda[q], gradient) -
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
    comparison c = {s,    coarse, u, coarse_u, finder, rule_alloc(s->dim, nested ? 2 : s->dim == 2 ? 25 : 9),
                    {{0}}};
    parallel_for(s->m->cells, 256, compare, &c);
    EACH (i, 2)
        squares[i] = parallel_sum(c.sum[i]);
    rule_free(&c.r);
    locator_free(finder);
}
