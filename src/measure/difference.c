#include "measure/difference.h"

#include "measure/bernstein.h"
#include "measure/sample.h"
#include "mesh/overlap.h"

typedef struct {
    const space *s, *coarse;
    const double *u, *coarse_u;
    const locator *finder;
    rule r;
    bernstein basis;
    double sum[2][MOST_CHUNKS], largest[MOST_CHUNKS];
} comparison;

typedef struct {
    const comparison *c;
    difference so_far;
} gaps;

/* The difference at a point of a piece, and the square of its gradient unless that is NULL. */
static double gap_at(const comparison *c, const overlap *piece, const double lambda[4], double *square)
{
    double own[4] = {0}, other[4] = {0}, gradient[3], coarse_gradient[3];
    for (int j = 0; j < c->s->corners; j++)
        EACH (i, 4) {
            own[i] += lambda[j] * piece->own[j][i];
            other[i] += lambda[j] * piece->other[j][i];
        }
    const double gap =
        space_value(c->s, c->u, piece->cell, own, square ? gradient : NULL) -
        space_value(c->coarse, c->coarse_u, piece->other_cell, other, square ? coarse_gradient : NULL);
    for (int k = 0; square && k < 3; k++)
        *square += (gradient[k] - coarse_gradient[k]) * (gradient[k] - coarse_gradient[k]);
    return gap;
}

static void add_gaps(void *context, const overlap *piece)
{
    gaps *out = context;
    const comparison *c = out->c;
    const double volume = piece->fraction * c->s->shapes[piece->cell / LANES].volume[piece->cell % LANES];
    for (int q = 0; q < c->r.count; q++) {
        double square = 0;
        const double weight = volume * c->r.weight[q], gap = gap_at(c, piece, c->r.lambda[q], &square);
        out->so_far.squares[0] += weight * gap * gap;
        out->so_far.squares[1] += weight * square;
    }
    double at_nodes[MOST_FUNCTIONS];
    for (int j = 0; j < c->basis.nodes.size; j++)
        at_nodes[j] = gap_at(c, piece, c->basis.nodes.node[j], NULL);
    out->so_far.largest = bernstein_largest(&c->basis, at_nodes, out->so_far.largest);
}

static void compare(void *context, chunk part)
{
    comparison *c = context;
    gaps found = {.c = c};
    for (int32_t cell = part.begin, hint = -1; cell < part.end; cell++)
        hint = overlap_visit(c->s->m, cell, c->finder, hint, add_gaps, &found);
    EACH (i, 2)
        c->sum[i][part.index] = found.so_far.squares[i];
    c->largest[part.index] = found.so_far.largest;
}

/* Where a cell of one mesh overlaps a cell of the other, both functions are polynomials, and the rule is
 * exact. */
difference difference_norms(const space *s, const double *u, const space *coarse, const double *coarse_u)
{
    locator *finder = locator_alloc(coarse->m);
    const int degree = (int)fmax(s->basis.degree, coarse->basis.degree);
    comparison c = {s,
                    coarse,
                    u,
                    coarse_u,
                    finder,
                    rule_alloc(s->dim, 2 * degree),
                    .basis = bernstein_make(s->dim, degree)};
    parallel_for(s->m->cells, 256, compare, &c);
    rule_free(&c.r);
    locator_free(finder);
    difference found = {{parallel_sum(c.sum[0]), parallel_sum(c.sum[1])}, 0};
    for (int i = 0; i < MOST_CHUNKS; i++)
        found.largest = fmax(found.largest, c.largest[i]);
    return found;
}

double difference_at_vertices(const space *s, const double *u, const space *coarse, const double *coarse_u)
{
    locator *fine_finder = locator_alloc(s->m), *finder = locator_alloc(coarse->m);
    double largest = 0;
    for (int32_t vertex = 0, fine_hint = -1, hint = -1; vertex < coarse->m->vertices; vertex++) {
        const double *x = coarse->m->point[vertex];
        const double gap = fabs(sample_at(s, u, fine_finder, x, &fine_hint).value -
                                sample_at(coarse, coarse_u, finder, x, &hint).value);
        largest = gap > largest || isnan(gap) ? gap : largest;
    }
    locator_free(fine_finder);
    locator_free(finder);
    return largest;
}
