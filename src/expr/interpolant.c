#include "expr/interpolant.h"

#include <fftw3.h>
#include <float.h>
#include <string.h>

#include "base/memory.h"

/* The coefficients along a periodic axis are those of 1, cos s, sin s, cos 2 s, and so on, where s = 0 at the
 * first node. Those of a spline are its value and its second derivative at each node in turn. */
typedef struct {
    int32_t nodes, terms;
    double *at, period;
    int32_t waves; /* beyond so many in a period the terms are rounding */
    double *rest;  /* [n]: the sum of the sizes of the terms with more than n waves */
} basis;

struct interpolant {
    int dim;
    basis axis[3];
    double *value, *coefficient;
    double size;      /* the largest |value| */
    double overshoot; /* beyond the values at the nodes nearby */
};

/* An array as lines along one axis. Entry j of the line (a, b) is at (a length + j) after + b. */
typedef struct {
    int64_t before, after;
} lines;

static lines lines_along(const int32_t size[3], int axis)
{
    return (lines){(int64_t)(axis > 0 ? size[0] : 1) * (axis > 1 ? size[1] : 1),
                   (int64_t)(axis < 1 ? size[1] : 1) * (axis < 2 ? size[2] : 1)};
}

/* ---- From the values to the coefficients */

/* `c` has the values at its even places. The continuity of the slope gives a tridiagonal system for the inner
 * second derivatives, once the outer two are extrapolated linearly. Three nodes make a parabola. */
static void fit_spline(const basis *b, double (*c)[2], double *above)
{
    const int32_t last = b->nodes - 1;
    const double *x = b->at;
    c[0][1] = c[last][1] = above[0] = 0;
    if (last < 2)
        return;
    const double lean[2] = {last > 2 ? (x[1] - x[0]) / (x[2] - x[1]) : 0,
                            last > 2 ? (x[last] - x[last - 1]) / (x[last - 1] - x[last - 2]) : 0};
    for (int32_t i = 1; i < last; i++) {
        const double left = x[i] - x[i - 1], right = x[i + 1] - x[i];
        const double first = i == 1 ? left : 0, final = i == last - 1 ? right : 0;
        const double below = left - first - final * lean[1];
        const double pivot =
            2 * (left + right) + first * (1 + lean[0]) + final * (1 + lean[1]) - below * above[i - 1];
        const double bend = (c[i + 1][0] - c[i][0]) / right - (c[i][0] - c[i - 1][0]) / left;
        above[i] = (right - final - first * lean[0]) / pivot;
        c[i][1] = (6 * bend - below * c[i - 1][1]) / pivot;
    }
    for (int32_t i = last - 2; i > 0; i--)
        c[i][1] -= above[i] * c[i + 1][1];
    c[0][1] = c[1][1] + lean[0] * (c[1][1] - c[2][1]);
    c[last][1] = c[last - 1][1] + lean[1] * (c[last - 1][1] - c[last - 2][1]);
}

/* From FFTW's half-complex order. The highest wave of an even number of nodes is a cosine alone. */
static void order_waves(int32_t n, const double *transform, double *c)
{
    c[0] = transform[0] / n;
    for (int32_t k = 1; 2 * k <= n; k++) {
        c[2 * k - 1] = (2 * k < n ? 2 : 1) * transform[k] / n;
        c[2 * k] = 2 * k < n ? -2 * transform[n - k] / n : 0;
    }
}

/* Turns the values along one axis into coefficients, and updates the size of their array. */
static void transform(interpolant *f, int axis, int32_t size[3])
{
    const basis *b = &f->axis[axis];
    double *from = f->coefficient;
    const lines l = lines_along(size, axis);
    double *to = NEW(double, l.before * b->terms * l.after);
    double *line = NEW(double, b->terms), *scratch = NEW(double, b->nodes);
    fftw_plan plan =
        b->period > 0 ? fftw_plan_r2r_1d(b->nodes, line, scratch, FFTW_R2HC, FFTW_ESTIMATE) : NULL;
    for (int64_t a = 0; a < l.before; a++)
        for (int64_t i = 0; i < l.after; i++) {
            for (int32_t j = 0; j < b->nodes; j++)
                line[plan ? j : 2 * j] = from[(a * b->nodes + j) * l.after + i];
            if (plan) {
                fftw_execute(plan);
                order_waves(b->nodes, scratch, line);
            } else
                fit_spline(b, (double(*)[2])line, scratch);
            for (int32_t j = 0; j < b->terms; j++)
                to[(a * b->terms + j) * l.after + i] = line[j];
        }
    fftw_destroy_plan(plan);
    memory_free(line);
    memory_free(scratch);
    memory_free(from);
    f->coefficient = to, size[axis] = b->terms;
}

/* Terms are dropped that together are a third of what the uncertainty allows for rounding. */
static void sum_waves(const interpolant *f, basis *b, lines l)
{
    const double *c = f->coefficient;
    b->rest = NEW(double, b->terms / 2 + 1);
    for (int64_t a = 0; a < l.before; a++)
        for (int32_t j = 1; j < b->terms; j++)
            for (int64_t i = 0; i < l.after; i++)
                b->rest[(j - 1) / 2] += fabs(c[(a * b->terms + j) * l.after + i]);
    for (int32_t n = b->terms / 2; n-- > 0;)
        b->rest[n] += b->rest[n + 1];
    while (b->rest[b->waves] > 3e-14 * f->size)
        b->waves++;
}

/* A smooth function leaves its chords by an eighth of the second difference, and a spline by three times that
 * at most. The whole difference leaves a margin for a series. */
static double overshoot_along(const basis *b, lines l, const double *value)
{
    const int32_t n = b->nodes, end = b->period > 0 ? 0 : 1;
    double most = 0;
    for (int32_t j = end; j < n - end; j++) {
        const double left = end ? b->at[j] - b->at[j - 1] : 1, right = end ? b->at[j + 1] - b->at[j] : 1;
        const int64_t back = ((j + n - 1) % n - j) * l.after, on = ((j + 1) % n - j) * l.after;
        for (int64_t a = 0; a < l.before; a++)
            for (const double *v = value + (a * n + j) * l.after, *stop = v + l.after; v < stop; v++)
                most =
                    greater(most, fabs((v[on] - *v) / right - (*v - v[back]) / left) * greater(left, right));
    }
    return most;
}

static double *copy_of(const double *numbers, int32_t count)
{
    return memcpy(NEW(double, count), numbers, (size_t)count * sizeof *numbers);
}

interpolant *interpolant_alloc(const places *nodes, const double period[3], const double *values)
{
    interpolant *f = NEW(interpolant, 1);
    *f = (interpolant){nodes->dim, .value = copy_of(values, nodes->count)};
    for (int32_t i = 0; i < nodes->count; i++)
        f->size = greater(f->size, fabs(values[i]));
    int32_t size[3] = {1, 1, 1};
    for (int k = 0; k < 3; k++) {
        const int32_t n = size[k] = k < f->dim ? nodes->size[k] : 1;
        f->axis[k] = (basis){.nodes = 1, .terms = 1};
        if (k < f->dim)
            f->axis[k] = (basis){n, period[k] > 0 ? n / 2 * 2 + 1 : 2 * n, copy_of(nodes->axis[k], n),
                                 .period = period[k]};
    }
    for (int k = 0; k < f->dim; k++)
        f->overshoot += overshoot_along(&f->axis[k], lines_along(size, k), values);
    /* The periodic axes come first, so that their sums have no second derivatives in them. */
    f->coefficient = copy_of(values, nodes->count);
    for (int k = 0; k < f->dim; k++)
        if (period[k] > 0)
            transform(f, k, size);
    for (int k = 0; k < f->dim; k++)
        if (period[k] > 0)
            sum_waves(f, &f->axis[k], lines_along(size, k));
    for (int k = 0; k < f->dim; k++)
        if (period[k] == 0)
            transform(f, k, size);
    return f;
}

void interpolant_free(interpolant *f)
{
    if (!f)
        return;
    for (int k = 0; k < f->dim; k++) {
        memory_free(f->axis[k].at);
        memory_free(f->axis[k].rest);
    }
    memory_free(f->value);
    memory_free(f->coefficient);
    memory_free(f);
}

/* ---- Values */

/* The last node that is not beyond x. It is counted on through other periods; a spline's end pieces go on. */
static int32_t node_before(const basis *b, double x)
{
    if (b->period > 0)
        return (int32_t)floor((x - b->at[0]) / b->period * b->nodes);
    int32_t low = 0;
    for (int32_t high = b->nodes - 1; high - low > 1;)
        *(b->at[(low + high) / 2] <= x ? &low : &high) = (low + high) / 2;
    return low;
}

static int32_t weight_count(const basis *b)
{
    return !b->at ? 1 : b->period > 0 ? 2 * b->waves + 1 : 4;
}

/* Sets w to a derivative of the basis functions that do not vanish at x, and returns the first of those. */
static int32_t weights(const basis *b, double x, int order, double *w)
{
    w[0] = order == 0;
    if (!b->at)
        return 0;
    if (b->period > 0) {
        const double unit = 2 * M_PI / b->period, angle = unit * (x - b->at[0]);
        const double turn[2] = {cos(angle), sin(angle)};
        double cosine = turn[0], sine = turn[1];
        for (int32_t n = 1; n <= b->waves; n++) {
            const double k = n * unit, before = cosine;
            w[2 * n - 1] = order == 0 ? cosine : order == 1 ? -k * sine : -k * k * cosine;
            w[2 * n] = order == 0 ? sine : order == 1 ? k * cosine : -k * k * sine;
            cosine = cosine * turn[0] - sine * turn[1];
            sine = sine * turn[0] + before * turn[1];
        }
        return 0;
    }
    const int32_t i = node_before(b, x);
    const double h = b->at[i + 1] - b->at[i];
    EACH (end, 2) {
        const double slope = end ? 1 / h : -1 / h, s = (x - b->at[i + 1 - end]) * slope;
        w[2 * end] = order == 0 ? s : order == 1 ? slope : 0;
        w[2 * end + 1] = order == 0   ? (s * s - 1) * s * h * h / 6
                         : order == 1 ? (3 * s * s - 1) / slope / 6
                                      : s;
    }
    return 2 * i;
}

static double dot(int32_t count, const double *w, const double *c)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int32_t j = 0; j < count; j++)
        sum += w[j] * c[j];
    return sum;
}

/* The sum over the axes from this one on, of the coefficients that begin at c. */
static double contracted(const interpolant *f, int axis, const double *c, double *const w[3],
                         const int32_t first[3])
{
    const int32_t count = weight_count(&f->axis[axis]);
    if (axis == f->dim - 1)
        return dot(count, w[axis], c + first[axis]);
    const int64_t stride = (int64_t)f->axis[2].terms * (axis == 0 ? f->axis[1].terms : 1);
    double sum = 0;
    for (int32_t j = 0; j < count; j++)
        sum += w[axis][j] * contracted(f, axis + 1, c + (first[axis] + j) * stride, w, first);
    return sum;
}

/* One axis after another turns from coefficients into values. */
static void on_grid(const interpolant *f, const places *where, partial d, double *const w[3], double *values)
{
    int32_t size[3] = {f->axis[0].terms, f->axis[1].terms, f->axis[2].terms};
    double *done = NULL;
    for (int k = 0; k < f->dim; k++) {
        const lines l = lines_along(size, k);
        const int32_t count = weight_count(&f->axis[k]), points = where->size[k];
        const double *from = done ? done : f->coefficient;
        double *to = k == f->dim - 1 ? values : NEW(double, l.before *points *l.after);
        for (int32_t p = 0; p < points; p++) {
            const int32_t first = weights(&f->axis[k], where->axis[k][p], partial_along(d, k), w[k]);
            for (int64_t a = 0; a < l.before; a++) {
                const double *c = from + (a * size[k] + first) * l.after;
                double *out = to + (a * points + p) * l.after;
                if (to == values)
                    *out = dot(count, w[k], c);
                for (int32_t j = 0; to != values && j < count; j++)
#pragma omp simd
                    for (int64_t i = 0; i < l.after; i++)
                        out[i] += w[k][j] * c[j * l.after + i];
            }
        }
        memory_free(done);
        done = to, size[k] = points;
    }
}

void interpolant_values(const interpolant *f, const places *where, partial d, double *values)
{
    const int32_t room[2] = {weight_count(&f->axis[0]), weight_count(&f->axis[1])};
    double *const all = NEW(double, room[0] + room[1] + weight_count(&f->axis[2]));
    double *const w[3] = {all, all + room[0], all + room[0] + room[1]};
    if (where->grid)
        on_grid(f, where, d, w, values);
    for (int32_t i = 0; !where->grid && i < where->count; i++) {
        int32_t first[3] = {0};
        for (int k = 0; k < f->dim; k++)
            first[k] = weights(&f->axis[k], where->axis[k][i], partial_along(d, k), w[k]);
        values[i] = contracted(f, 0, f->coefficient, w, first);
    }
    memory_free(all);
}

/* ---- Bounds */

/* Of the values at the nodes from first[k] to last[k]. */
static range nodal_range(const interpolant *f, const int32_t first[3], const int32_t last[3])
{
    const int32_t n[3] = {f->axis[0].nodes, f->axis[1].nodes, f->axis[2].nodes};
    range r = {INFINITY, -INFINITY};
    for (int32_t i = first[0]; i <= last[0]; i++)
        for (int32_t j = first[1]; j <= last[1]; j++)
            for (int32_t k = first[2]; k <= last[2]; k++) {
                const double v =
                    f->value[((i + n[0]) % n[0] * n[1] + (j + n[1]) % n[1]) * n[2] + (k + n[2]) % n[2]];
                r = range_hull(r, (range){v, v});
            }
    return r;
}

/* What samples could miss in cells of this width. A wave is tame as a sine is. A spline can do anything at
 * any node, so it counts as a wave that turns by 2 from one to the next. */
static double hidden_along(const basis *b, int32_t first, int32_t last, double width)
{
    if (b->period > 0) {
        const double tame = TAME_WAVE * b->period / (2 * M_PI * width);
        return tame < b->waves ? 2 * b->rest[(int32_t)tame] : 0;
    }
    for (int32_t i = first; i < last; i++)
        if (2 * width > TAME_WAVE * (b->at[i + 1] - b->at[i]) * (1 + FLT_EPSILON))
            return INFINITY;
    return 0;
}

bound interpolant_bound(const interpolant *f, const bound x[3])
{
    int32_t first[3] = {0}, last[3] = {0};
    double hidden = 0, at[5];
    for (int k = 0; k < f->dim; k++) {
        first[k] = node_before(&f->axis[k], x[k].r.lo), last[k] = node_before(&f->axis[k], x[k].r.hi) + 1;
        hidden += hidden_along(&f->axis[k], first[k], last[k], x[k].step);
    }
    const places points = {f->dim, .axis = {x[0].at, x[1].at, x[2].at}, .count = x->corners + 1};
    interpolant_values(f, &points, (partial){0}, at);
    range r = nodal_range(f, first, last);
    for (int32_t i = 0; i < points.count; i++)
        r = range_hull(r, (range){at[i], at[i]});
    r = range_add(r, (range){-f->overshoot, f->overshoot});
    return bound_known(x, at, r, hidden, DBL_EPSILON * f->size);
}
