#include "spectral/grid.h"

#include <string.h>

#include "base/memory.h"
#include "expr/bound.h"
#include "expr/interpolant.h"

/* How many times the box fits into the period. */
static int copies(const interval *side)
{
    return side->parity[0] == 0 ? 1 : side->parity[0] == side->parity[1] ? 2 : 4;
}

double grid_period(const grid *g, int axis)
{
    return copies(&g->side[axis]) * (g->side[axis].upper - g->side[axis].lower);
}

/* The plans come from FFTW's estimates and not from its timings, so that a result is the same in every run.
 * Such plans are faster from one array to another than in place, so there is one for each axis. */
static void plan(grid *g)
{
    fftw_complex *from = (fftw_complex *)g->between[0], *to = (fftw_complex *)g->between[1];
    const int last = g->dim - 1, half = g->points[last] / 2, rows = g->count / g->points[last];
    int stride = g->modes[last];
    g->forward[last] = fftw_plan_many_dft(1, &half, rows, from, NULL, 1, half, to, NULL, 1, stride,
                                          FFTW_FORWARD, FFTW_ESTIMATE);
    g->backward[last] = fftw_plan_many_dft(1, &half, rows, from, NULL, 1, stride, to, NULL, 1, half,
                                           FFTW_BACKWARD, FFTW_ESTIMATE);
    EACH (part, 2) {
        g->twiddle[part] = NEW(pack, half / LANES + 1);
        double *factor = (double *)g->twiddle[part];
        for (int k = 1; 2 * k <= half; k++)
            factor[2 * k - 2] = factor[2 * k - 1] =
                part ? -cos(M_PI * k / half) / 2 : (1 - sin(M_PI * k / half)) / 2;
    }
    for (int axis = last - 1; axis >= 0; stride *= g->points[axis--]) {
        const int span = stride * g->points[axis];
        const fftw_iodim line = {g->points[axis], stride, stride};
        const fftw_iodim lines[] = {{axis ? g->points[0] : 1, span, span}, {stride, 1, 1}};
        g->forward[axis] = fftw_plan_guru_dft(1, &line, 2, lines, from, to, FFTW_FORWARD, FFTW_ESTIMATE);
        g->backward[axis] = fftw_plan_guru_dft(1, &line, 2, lines, from, to, FFTW_BACKWARD, FFTW_ESTIMATE);
    }
}

grid *grid_alloc(int dim, const interval *side, const int *points)
{
    grid *g = NEW(grid, 1);
    *g = (grid){dim, .points = {1, 1, 1}, .modes = {1, 1, 1}};
    for (int k = 0; k < dim; k++) {
        g->side[k] = side[k];
        g->points[k] = points[k];
        g->modes[k] = k == dim - 1 ? points[k] / 2 + 1 : points[k];
        g->shift[k] = NEW(fftw_complex, g->modes[k]);
        for (int j = 0; j < g->modes[k]; j++) { /* the highest mode has no phase */
            const double angle = M_PI * j / points[k], sign = (2 * j < points[k]) - (2 * j > points[k]);
            g->shift[k][j][0] = sign * cos(angle), g->shift[k][j][1] = sign * sin(angle);
        }
    }
    g->count = g->points[0] * g->points[1] * g->points[2];
    g->value_packs = (g->count + LANES - 1) / LANES;
    g->series_packs = (2 * g->modes[0] * g->modes[1] * g->modes[2] + LANES - 1) / LANES;
    EACH (i, 2)
        g->between[i] = NEW(pack, g->series_packs);
    plan(g);
    return g;
}

void grid_free(grid *g)
{
    if (!g)
        return;
    for (int axis = 0; axis < g->dim; axis++) {
        fftw_destroy_plan(g->forward[axis]);
        fftw_destroy_plan(g->backward[axis]);
        memory_free(g->shift[axis]);
    }
    EACH (i, 2) {
        memory_free(g->between[i]);
        memory_free(g->twiddle[i]);
    }
    memory_free(g);
}

/* ---- Transforms */

static void copy_plane(double *line, int32_t stride, int to, int from, double factor)
{
    for (int32_t i = 0; i < stride; i++)
        line[to * stride + i] = factor * line[from * stride + i];
}

static int32_t stride_of(const grid *g, int axis)
{
    return axis == 2 ? 1 : g->points[2] * (axis == 0 ? g->points[1] : 1);
}

static void reflect(const grid *g, int axis, double *values)
{
    const int *parity = g->side[axis].parity, points = g->points[axis], end = points / copies(&g->side[axis]);
    const int32_t stride = stride_of(g, axis), shifted = g->shifted[axis];
    for (double *line = values; line < values + g->count; line += points * stride) {
        for (int i = 0; i < 2 && !shifted; i++)
            copy_plane(line, stride, i * end, i * end, parity[i] > 0);
        for (int j = end + !shifted; j < points; j++)
            if (j < 2 * end)
                copy_plane(line, stride, j, 2 * end - shifted - j, parity[1]);
            else
                copy_plane(line, stride, j, j - 2 * end, -1);
    }
}

typedef double pair __attribute__((vector_size(sizeof(fftw_complex))));

KERNEL pack reversed(pack z)
{
#define FROM_THE_END(l) ((l) ^ (LANES - 2))
    return PACK_SHUFFLE(z, FROM_THE_END);
#undef FROM_THE_END
}

/* FFTW's complex transforms are vectorized, and its real ones are not. So 2 m real values are transformed as
 * m complex ones, and the result Z is split into the coefficients (Cooley, Lewis and Welch, 1970):
 *
 *     X_k = C + A_k (Z_k - C),    C = conj Z_(m-k),    A_k = (1 - i exp(-i pi k / m)) / 2.
 *
 * With conj A_k the same formula gives Z from X. This does it for 0 < k < m; `sign` is -1 for the way back,
 * on which FFTW's scaling needs a factor 2. */
KERNEL void split(const grid *g, int m, double sign, const pair *from, pair *to)
{
    enum { AT_ONCE = LANES / 2 };
    const double scale = sign > 0 ? 1 : 2;
    int k = 1;
    for (int i = 0; 2 * (k + AT_ONCE - 1) <= m; i++, k += AT_ONCE) {
        pack z, c;
        memcpy(&z, from + k, sizeof z), memcpy(&c, from + m - k - (AT_ONCE - 1), sizeof c);
        c = complex_conjugate(reversed(c));
        const pack turned = g->twiddle[0][i] * (z - c) + sign * g->twiddle[1][i] * complex_times_i(z - c);
        const pack low = scale * (c + turned), high = reversed(scale * complex_conjugate(z - turned));
        memcpy(to + k, &low, sizeof low), memcpy(to + m - k - (AT_ONCE - 1), &high, sizeof high);
    }
    for (const pair conjugate = {1, -1}; 2 * k <= m; k++) {
        const pair z = from[k], c = conjugate * from[m - k], gap = z - c;
        const pair turned = ((const pair *)g->twiddle[0])[k - 1] * gap -
                            sign * ((const pair *)g->twiddle[1])[k - 1] * conjugate * (pair){gap[1], gap[0]};
        to[k] = scale * (c + turned);
        to[m - k] = scale * conjugate * (z - turned);
    }
}

void grid_forward(const grid *g, pack *values, pack *series)
{
    for (int axis = 0; axis < g->dim; axis++)
        if (g->side[axis].parity[0])
            reflect(g, axis, (double *)values);
    fftw_complex *const to[] = {(fftw_complex *)series, (fftw_complex *)g->between[0],
                                (fftw_complex *)g->between[1]};
    const int last = g->dim - 1, m = g->points[last] / 2;
    fftw_execute_dft(g->forward[last], (fftw_complex *)values, to[last]);
    for (int32_t row = 0; row * 2 * m < g->count; row++) {
        pair *z = (pair *)to[last] + row * (m + 1);
        z[m] = (pair){z[0][0] - z[0][1], 0};
        z[0] = (pair){z[0][0] + z[0][1], 0};
        split(g, m, 1, z, z);
    }
    for (int axis = last - 1; axis >= 0; axis--)
        fftw_execute_dft(g->forward[axis], to[axis + 1], to[axis]);
}

void grid_backward(const grid *g, const pack *series, pack *values)
{
    fftw_complex *const from[] = {(fftw_complex *)series, (fftw_complex *)g->between[0],
                                  (fftw_complex *)g->between[1]};
    const int last = g->dim - 1, m = g->points[last] / 2;
    for (int axis = 0; axis < 2 && axis < last; axis++)
        fftw_execute_dft(g->backward[axis], from[axis], from[axis + 1]);
    fftw_complex *joined = from[last > 0 ? last : 1];
    for (int32_t row = 0; row * 2 * m < g->count; row++) {
        const pair *x = (const pair *)from[last] + row * (m + 1);
        pair *z = (pair *)joined + row * (m + 1);
        z[0] = (pair){x[0][0] + x[m][0], x[0][0] - x[m][0]};
        split(g, m, -1, x, z);
    }
    fftw_execute_dft(g->backward[last], joined, (fftw_complex *)values);
}

/* ---- A case's functions */

static int points_within(const grid *g, int axis)
{
    return g->points[axis] / copies(&g->side[axis]) + (g->side[axis].parity[0] && !g->shifted[axis]);
}

static double coordinate(const grid *g, int axis, int j)
{
    const interval *s = &g->side[axis];
    const int cells = g->points[axis] / copies(s);
    return j == cells ? s->upper : s->lower + (s->upper - s->lower) * (j + 0.5 * g->shifted[axis]) / cells;
}

/* An interpolant is far cheaper on a whole grid than point by point. */
static void sample_table(const grid *g, const interpolant *f, double *values)
{
    const int within[3] = {points_within(g, 0), points_within(g, 1), points_within(g, 2)};
    places box = {g->dim, true, .count = within[0] * within[1] * within[2]};
    double *found = NEW(double, box.count + within[0] + within[1] + within[2]), *x = found + box.count;
    for (int k = 0; k < 3; x += within[k++]) {
        for (int j = 0; j < within[k]; j++)
            x[j] = coordinate(g, k, j);
        box.axis[k] = x, box.size[k] = within[k];
    }
    interpolant_values(f, &box, (partial){0}, found);
    const double *next = found;
    for (int i = 0; i < within[0]; i++)
        for (int j = 0; j < within[1]; j++)
            for (int k = 0; k < within[2]; k++)
                values[(i * g->points[1] + j) * g->points[2] + k] = *next++;
    memory_free(found);
}

/* With u, f is a reaction, whose values and slopes need not be finite. */
static bool sample(const grid *g, const field *f, double t, const pack *u, pack *const values[], error *err)
{
    const int within[3] = {points_within(g, 0), points_within(g, 1), points_within(g, 2)};
    evaluator e = evaluator_open(f, t);
    int32_t place[BATCH_POINTS];
    bool ok = true;
    for (int j[3] = {0}, count = 0; ok && j[0] < within[0];) {
        EACH (k, 3)
            e.point[k].points[count] = coordinate(g, k, j[k]);
        place[count++] = (j[0] * g->points[1] + j[1]) * g->points[2] + j[2];
        for (int k = 2; ++j[k] == within[k] && k > 0; k--)
            j[k] = 0;
        if (count < BATCH_POINTS && j[0] < within[0])
            continue;
        for (int i = 0; u && i < count; i++)
            e.point[REGISTER_U].points[i] = ((const double *)u)[place[i]];
        if (u)
            evaluator_run_recorded(&e, count);
        else
            ok = evaluator_run(&e, count, err);
        for (int k = 0; ok && k < f->outputs; k++)
            for (int i = 0; i < count; i++)
                ((double *)values[k])[place[i]] = e.value[k]->points[i];
        count = 0;
    }
    evaluator_close(&e);
    return ok;
}

bool grid_sample(const grid *g, const field *f, double t, pack *values, error *err)
{
    if (f->table)
        sample_table(g, f->table, (double *)values);
    return f->table || sample(g, f, t, NULL, (pack *const[MOST_OUTPUTS]){values}, err);
}

void grid_react(const grid *g, const field *reaction, double t, const pack *u, pack *const values[2])
{
    sample(g, reaction, t, u, (pack *const[MOST_OUTPUTS]){values[0], values[1]}, NULL);
}

/* The bounds speak of a cell. A wave that they call tame turns by 8 across one, and so by less than pi from
 * one point to the next if a cell is this many spacings wide. */
enum { CELL = 4 };

typedef struct {
    const field *f;
    double t, negligible, cell[3];
    int axis;
    bound *registers;
} survey;

static double hidden_in(const survey *v, const range box[3])
{
    bound b[MOST_OUTPUTS];
    int longest = 0;
    EACH (k, 3) {
        v->registers[k] = bound_axis(box[k], k == v->axis ? v->cell[k] : 0);
        longest =
            range_width(box[k]) / v->cell[k] > range_width(box[longest]) / v->cell[longest] ? k : longest;
    }
    field_bound(v->f, v->t, v->registers, b);
    const double hidden = range_bounded(b->r) ? b->hidden : INFINITY;
    if (hidden <= v->negligible || range_width(box[longest]) < 2 * v->cell[longest])
        return hidden;
    range halves[2][3] = {{box[0], box[1], box[2]}, {box[0], box[1], box[2]}};
    halves[0][longest].hi = halves[1][longest].lo = box[longest].lo + range_width(box[longest]) / 2;
    const double first = hidden_in(v, halves[0]);
    return first <= v->negligible ? greater(first, hidden_in(v, halves[1])) : first;
}

double grid_hidden(const grid *g, const field *f, double t, int axis, double negligible)
{
    survey v = {f, t, negligible, .axis = axis, .registers = field_bound_registers(f)};
    range box[3];
    EACH (k, 3) {
        box[k] = (range){g->side[k].lower, g->side[k].upper};
        v.cell[k] = k < g->dim ? CELL * grid_period(g, k) / g->points[k] : 1;
    }
    const double hidden = hidden_in(&v, box);
    memory_free(v.registers);
    return hidden;
}
