#include "measure/sample.h"

#include <float.h>

enum { MOST_MEETING = 256 }; /* cells around one vertex; a tetrahedral mesh has some thirty */

typedef struct {
    int32_t cell;
    double lambda[4];
} place;

/* Whether a point lies on a side of its cell, but for the rounding of its coordinates. */
static bool on_side(const space *s, const place *at, int f)
{
    double slack = 0;
    EACH (k, 3)
        slack += fabs(s->shapes[at->cell / LANES].gradient[k][f][at->cell % LANES] / s->basis.slope) *
                 fmax(fabs(s->m->lower[k]), fabs(s->m->upper[k]));
    return at->lambda[f] <= 16 * DBL_EPSILON * slack;
}

/* On a periodic box one cell can meet a point with two of its corners. */
static bool listed(const place *list, int count, const place *at)
{
    for (const place *other = list; other < list + count; other++)
        if (other->cell == at->cell && fabs(other->lambda[0] - at->lambda[0]) +
                                               fabs(other->lambda[1] - at->lambda[1]) +
                                               fabs(other->lambda[2] - at->lambda[2]) <
                                           1e-6)
            return true;
    return false;
}

sample sample_at(const space *s, const double *u, const locator *finder, const double x[3], int32_t *hint)
{
    place meeting[MOST_MEETING];
    meeting->cell = *hint = locator_find(finder, x, *hint, meeting->lambda);
    if (*hint < 0)
        return (sample){NAN, {NAN, NAN, NAN}, -1};
    sample mean = {.cell = *hint};
    int count = 1;
    for (const place *at = meeting; at < meeting + count; at++) {
        double gradient[3];
        mean.value += space_value(s, u, at->cell, at->lambda, gradient);
        EACH (k, 3)
            mean.gradient[k] += gradient[k];
        for (int32_t f = 0, side = at->cell * s->corners; f < s->corners && count < MOST_MEETING; f++, side++)
            if (s->m->across[side] >= 0 && on_side(s, at, f)) {
                meeting[count].cell = s->m->across[side] / s->corners;
                side_cross(s, side, at->lambda, meeting[count].lambda);
                count += !listed(meeting, count, &meeting[count]);
            }
    }
    mean.value /= count;
    EACH (k, 3)
        mean.gradient[k] /= count;
    return mean;
}

/* A function with its derivatives in two directions, and in both. */
typedef struct {
    double value, first, second, both;
} hyperdual;

static hyperdual product(hyperdual a, hyperdual b)
{
    return (hyperdual){a.value * b.value, a.first * b.value + a.value * b.first,
                       a.second * b.value + a.value * b.second,
                       a.both * b.value + a.first * b.second + a.second * b.first + a.value * b.both};
}

/* The basis functions are products of linear ones, as in element_evaluate. */
static double derivative_at(const space *s, const double *u, const place *at, partial d)
{
    const element *e = &s->basis;
    hyperdual factor[4][MOST_DEGREE + 1] = {0};
    for (int i = 0; i <= e->dim; i++) {
        double slope[2] = {0};
        factor[i][0] = (hyperdual){.value = 1};
        for (int k = 0; k < d.order; k++)
            slope[k] = e->degree * s->shapes[at->cell / LANES].gradient[d.axis[k]][i][at->cell % LANES];
        for (int m = 0; m < e->degree; m++) {
            const double next = e->degree * (e->offset + e->slope * at->lambda[i]) - m;
            factor[i][m + 1] =
                product(factor[i][m], (hyperdual){next / (m + 1), slope[0] / (m + 1), slope[1] / (m + 1), 0});
        }
    }
    const int32_t *dof = s->dof + at->cell * e->size;
    double sum = 0;
    for (int j = 1; j < e->size; j++) {
        hyperdual phi = factor[0][e->index[j][0]];
        for (int i = 1; i <= e->dim; i++)
            phi = product(phi, factor[i][e->index[j][i]]);
        sum += (d.order == 1 ? phi.first : phi.both) * (u[dof[j]] - u[dof[0]]);
    }
    return sum;
}

typedef struct {
    const space *s;
    const double *u;
    const places *where;
    partial d;
    const locator *finder;
    double *values;
    bool *used;
} sampling;

static void sample_places(void *context, chunk part)
{
    const sampling *job = context;
    place at = {.cell = -1};
    for (int32_t i = part.begin; i < part.end; i++) {
        double x[3];
        places_point(job->where, i, x);
        const int32_t before = at.cell;
        at.cell = locator_find(job->finder, x, before, at.lambda);
        job->values[i] = at.cell < 0        ? NAN
                         : job->d.order > 0 ? derivative_at(job->s, job->u, &at, job->d)
                                            : space_value(job->s, job->u, at.cell, at.lambda, NULL);
        if (at.cell >= 0 && at.cell != before) {
#pragma omp atomic write
            job->used[at.cell] = true;
        }
    }
}

void sample_on(const space *s, const double *u, const places *where, partial d, double *values, bool *used)
{
    enum { A_CHUNK = 4096 };
    locator *finder = locator_alloc(s->m);
    parallel_for(where->count, A_CHUNK, sample_places, &(sampling){s, u, where, d, finder, values, used});
    locator_free(finder);
}

range sample_range(const space *s, const double *u, int32_t cell)
{
    range r = {INFINITY, -INFINITY};
    for (int j = 0; j < s->basis.size; j++) {
        const double value = u[s->dof[cell * s->basis.size + j]];
        r = range_hull(r, (range){value, value});
    }
    return r;
}

typedef struct {
    const space *from, *to;
    const double *u;
    double *out;
    const locator *finder;
} transfer;

/* A node is sought a little way into its cell, so that a function with jumps is taken from that side. */
static void transfer_cells(void *context, chunk part)
{
    const double inwards = 1e-10;
    const transfer *t = context;
    const element *basis = &t->to->basis;
    for (int32_t cell = part.begin, found = -1; cell < part.end; cell++)
        for (int j = 0; j < basis->size; j++) {
            double *value = &t->out[t->to->dof[cell * basis->size + j]], lambda[4] = {0}, x[3];
            if (!isnan(*value))
                continue;
            for (int i = 0; i <= basis->dim; i++)
                lambda[i] = (1 - inwards) * basis->node[j][i] + inwards / (basis->dim + 1);
            space_point(t->to, cell, lambda, x);
            found = locator_find(t->finder, x, found, lambda);
            *value = found < 0 ? 0 : space_value(t->from, t->u, found, lambda, NULL);
        }
}

void sample_transfer(const space *from, const double *u, const space *to, double *out)
{
    locator *finder = locator_alloc(from->m);
    for (int32_t i = 0; i < to->dofs; i++)
        out[i] = NAN;
    schedule_run(&to->cells, false, transfer_cells, &(transfer){from, to, u, out, finder});
    locator_free(finder);
}

typedef struct {
    const space *s;
    const double *u;
    double *most;
    double miss[MOST_FUNCTIONS][MOST_FUNCTIONS]; /* from u's unknowns to those of u less its interpolant */
} interpolation;

static void interpolate_cells(void *context, chunk part)
{
    const interpolation *r = context;
    const int size = r->s->basis.size;
    for (int32_t first = part.begin; first < part.end; first += LANES) {
        pack u[MOST_FUNCTIONS];
        space_gather(size, r->s, r->u, first, u);
        for (int i = r->s->corners; i < size; i++) {
            pack miss = {0};
            for (int j = 1; j < size; j++)
                miss += r->miss[i][j] * (u[j] - u[0]);
            miss = pack_abs(miss);
            for (int l = 0; l < LANES && first + l < part.end; l++)
                r->most[first + l] = miss[l] > r->most[first + l] ? miss[l] : r->most[first + l];
        }
    }
}

void sample_interpolation_error(const space *s, const double *u, int degree, double *most)
{
    const element *own = &s->basis, lower = element_make(s->dim, degree, false);
    double down[MOST_FUNCTIONS][4 * MOST_WIDTH], up[4 * MOST_WIDTH];
    interpolation r = {.s = s, .u = u};
    r.most = most;
    for (int m = 0; m < lower.size; m++)
        element_evaluate(own, lower.node[m], down[m]);
    for (int i = 0; i < own->size; i++) {
        element_evaluate(&lower, own->node[i], up);
        r.miss[i][i] = 1;
        for (int m = 0; m < lower.size; m++)
            for (int j = 0; j < own->size; j++)
                r.miss[i][j] -= up[m] * down[m][j];
    }
    parallel_for(s->m->cells, 1024, interpolate_cells, &r);
}
