#include "spectral/series.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "expr/range.h"

/* A loop over the coefficients, whose place along each axis is in j. */
#define MODES_OF(g)                                    \
    for (int j[3] = {0}; j[0] < (g)->modes[0]; j[0]++) \
        for (j[1] = 0; j[1] < (g)->modes[1]; j[1]++)   \
            for (j[2] = 0; j[2] < (g)->modes[2]; j[2]++)

/* How many waves a mode has in the period, with their direction. */
static int waves(const grid *g, int axis, int j)
{
    return 2 * j <= g->points[axis] ? j : j - g->points[axis];
}

/* Points cannot show the phase of the highest mode. It counts in the tail, but has no derivative and no
 * values. */
static bool is_highest(const grid *g, int axis, int j)
{
    return 2 * j == g->points[axis];
}

/* The doubles from one mode to the next along an axis. */
static int32_t stride_of(const grid *g, int axis)
{
    return 2 * (axis < 1 ? g->modes[1] : 1) * (axis < 2 ? g->modes[2] : 1);
}

void series_wave_numbers(const grid *g, const double b[3], pack *square, pack *along)
{
    int32_t i = 0;
    MODES_OF (g) {
        double sum = 0, product = 0;
        for (int axis = 0; axis < 3 && axis < g->dim; axis++) {
            const double k = 2 * M_PI * waves(g, axis, j[axis]) / grid_period(g, axis);
            sum += k * k;
            product += is_highest(g, axis, j[axis]) ? 0 : b[axis] * k;
        }
        for (int part = 0; part < 2; part++, i++)
            ((double *)square)[i] = sum, ((double *)along)[i] = product;
    }
}

void series_derivative(const grid *g, const pack *along, const pack *series, pack *derivative)
{
    for (int32_t i = 0, packs = g->series_packs; i < packs; i++)
        derivative[i] = complex_times_i(along[i] * series[i]);
}

/* Most coefficients stand for their conjugates too, hence the factor 2. */
double series_sum(const grid *g, const pack *series)
{
    pack sum = {0};
    for (int32_t i = 0; i < g->series_packs; i++)
        sum += pack_abs(series[i]);
    return 2 * pack_sum(sum);
}

/* size[n] = the sum of the sizes of all terms with n waves along the axis. */
static void spectrum_along(const grid *g, const pack *series, int axis, double *size)
{
    const int32_t stride = stride_of(g, axis), all = stride_of(g, 0) * g->modes[0];
    const int modes = g->modes[axis];
    for (const double *c = (const double *)series; c < (const double *)series + all; c += modes * stride) {
#pragma omp simd
        for (int j = 0; j < (stride == 2 ? modes : 0); j++)
            size[j] += 2 * (fabs(c[2 * j]) + fabs(c[2 * j + 1]));
        for (int j = 0; stride > 2 && j < modes; j++) {
            double sum = 0;
#pragma omp simd reduction(+ : sum)
            for (int32_t i = 0; i < stride; i++)
                sum += fabs(c[j * stride + i]);
            size[abs(waves(g, axis, j))] += 2 * sum;
        }
    }
}

/* Symmetry leaves only the multiples of some mode m, or only the odd ones, and the highest modes may fall
 * between those. This is the widest such gap, between the modes that are larger than all above them; below
 * the last it is 2 m. */
static int widest_gap(const double *size, int top, double noise)
{
    int gap = 0, last = 0;
    double highest = noise;
    for (int n = top; n > 0; n--)
        if (size[n] > highest) {
            gap = last - n > gap ? last - n : gap;
            last = n, highest = size[n];
        }
    return 2 * last > gap ? 2 * last : gap;
}

/* The highest two bands are continued as a geometric series, whose order is taken to be 1 at least. A band is
 * an eighth of the modes, but no narrower than a gap, and has three modes at least. */
tail series_tail(const grid *g, const pack *series, int axis, double noise)
{
    const int top = g->points[axis] / 2;
    double *size = memset(g->between[0], 0, (size_t)(top + 1) * sizeof *size), band[2] = {0}, rise = 0;
    spectrum_along(g, series, axis, size);
    const int width = (int)lesser(top / 2.0, greater(greater(3, top / 8.0), widest_gap(size, top, noise)));
    for (int n = 0; n < width; n++)
        band[0] += size[top - n], band[1] += size[top - width - n];
#pragma omp simd reduction(+ : rise)
    for (int n = 1; n <= top; n++)
        rise += size[n] * n * n;
    rise *= M_PI * M_PI / 8 / top / top;
    if (band[0] <= noise)
        return (tail){0, INFINITY, rise};
    const double shrink = 1 - (double)width / top, ratio = fmin(band[0] / band[1], shrink);
    return (tail){band[0] * ratio / (1 - ratio), log(ratio) / log(shrink), rise};
}

void series_shift(const grid *g, int axis, const pack *series, pack *shifted)
{
    const int32_t stride = stride_of(g, axis), span = stride * g->modes[axis],
                  all = stride_of(g, 0) * g->modes[0];
    const double *c = (const double *)series;
    double *out = (double *)shifted;
    for (int j = 0; j < g->modes[axis]; j++) {
        const double cosine = g->shift[axis][j][0], sine = g->shift[axis][j][1];
        for (int32_t line = j * stride; line < all; line += span)
            for (int32_t i = line; i < line + stride; i += 2) {
                out[i] = cosine * c[i] - sine * c[i + 1];
                out[i + 1] = sine * c[i] + cosine * c[i + 1];
            }
    }
}

void series_apart(const grid *g, int axis, const pack *const series[2], const pack *rate, double time,
                  double noise, double sum[OCTAVES])
{
    const double *a = (const double *)series[0], *b = (const double *)series[1];
    const int last = g->dim - 1, length = g->modes[last], across = axis < last ? stride_of(g, axis) : 0;
    for (int32_t line = 0; line < stride_of(g, 0) * g->modes[0]; line += 2 * length) {
        if (across && is_highest(g, axis, line / across % g->modes[axis]))
            continue;
        for (int32_t i = line; i < line + 2 * (across ? length : length - 1); i += 2) {
            const double gap = fabs(a[i] - b[i]) + fabs(a[i + 1] - b[i + 1]);
            if (gap > noise) {
                const int octave = ilogb(greater(1, fabs(((const double *)rate)[i]) * time));
                sum[octave < OCTAVES ? octave : OCTAVES - 1] += (i > line ? 2 : 1) * gap;
            }
        }
    }
}

void series_pad(const grid *from, const pack *series, const grid *to, pack *padded)
{
    const fftw_complex *c = (const fftw_complex *)series;
    MODES_OF (from) {
        int32_t place = 0;
        bool kept = true;
        EACH (axis, 3) {
            place += (waves(from, axis, j[axis]) + to->points[axis]) % to->points[axis] * stride_of(to, axis);
            kept = kept && !is_highest(from, axis, j[axis]);
        }
        if (kept)
            memcpy((double *)padded + place, c, sizeof *c);
        c++;
    }
}

/* ---- Values. The sum is taken over one axis after another, and points in a row share the sums over the
 * first axes. */

/* out = the sum over the modes along the axis, each times exp(i k x). `sines` is scratch space of the same
 * length. */
static void sum_along(const grid *g, int axis, double x, const double *c, double *out, double *sines)
{
    const int32_t stride = stride_of(g, axis);
    const double angle = 2 * M_PI * (x - g->side[axis].lower) / grid_period(g, axis);
    const double turn[2] = {cos(angle), sin(angle)};
    const bool has_negative = axis < g->dim - 1;
    memcpy(out, c, (size_t)stride * sizeof *out);
    memset(sines, 0, (size_t)stride * sizeof *sines);
    double cosine = turn[0], sine = turn[1];
    for (int n = 1; 2 * n < g->points[axis]; n++) {
        const double *up = c + n * stride, *down = has_negative ? c + (g->points[axis] - n) * stride : up;
        const double sign =
            has_negative ? 1 : -1; /* of the conjugate, which alone is added, only the real part counts */
#pragma omp simd
        for (int32_t i = 0; i < stride; i++) {
            out[i] += cosine * (up[i] + down[i]);
            sines[i] += sine * (up[i] - sign * down[i]);
        }
        const double before = cosine;
        cosine = cosine * turn[0] - sine * turn[1];
        sine = sine * turn[0] + before * turn[1];
    }
    for (int32_t i = 0; i < stride; i += 2)
        out[i] -= sines[i + 1], out[i + 1] += sines[i];
}

static int by_coordinates(const void *first, const void *second)
{
    const double *a = *(const double *const *)first, *b = *(const double *const *)second;
    const int axis = a[0] == b[0];
    return (a[axis] > b[axis]) - (a[axis] < b[axis]);
}

double series_values(const grid *g, const pack *series, int count, const double (*x)[3], double *values)
{
    const double **sorted = NEW(const double *, count);
    for (int i = 0; i < count; i++)
        sorted[i] = x[i];
    qsort(sorted, (size_t)count, sizeof *sorted, by_coordinates);
    const int32_t room = stride_of(g, 0);
    double *sums = NEW(double, 4 * room), terms = 0;
    for (int i = 0; i < count; i++) {
        int axis = 0;
        while (i > 0 && axis < g->dim && sorted[i][axis] == sorted[i - 1][axis])
            axis++;
        for (; axis < g->dim; axis++) {
            const double *c = axis ? sums + (axis - 1) * room : (const double *)series;
            sum_along(g, axis, sorted[i][axis], c, sums + axis * room, sums + 3 * room);
            terms += g->modes[axis] * stride_of(g, axis);
        }
        values[(sorted[i] - x[0]) / 3] = sums[(g->dim - 1) * room];
    }
    memory_free(sums);
    memory_free(sorted);
    return terms;
}

/* Along the last axis of a grid the sum is a polynomial in z = exp(i s), which Horner's rule takes at a batch
 * of points at once. */
static void sum_line(const grid *g, const double *c, const batch z[2], int count, double *values)
{
    enum { AT_ONCE = 4 };
    batch sum;
    for (int first = 0; first * LANES < count; first += AT_ONCE) {
        const pack *cosine = z[0].packs + first, *sine = z[1].packs + first;
        pack real[AT_ONCE] = {{0}}, imaginary[AT_ONCE] = {{0}};
        for (int n = g->points[g->dim - 1] / 2 - 1; n > 0; n--)
            EACH (k, AT_ONCE) {
                const pack a = real[k] + c[2 * n], b = imaginary[k] + c[2 * n + 1];
                real[k] = a * cosine[k] - b * sine[k], imaginary[k] = a * sine[k] + b * cosine[k];
            }
        EACH (k, AT_ONCE)
            sum.packs[first + k] = c[0] + 2 * real[k];
    }
    memcpy(values, sum.points, (size_t)count * sizeof *values);
}

static void sum_on_grid(const grid *g, const pack *series, const places *where, double *values)
{
    const int last = g->dim - 1;
    const int32_t length = where->size[last], batches = (length - 1) / BATCH_POINTS + 1,
                  room = stride_of(g, 0);
    batch *z = NEW(batch, 2 * batches);
    const double unit = 2 * M_PI / grid_period(g, last);
    for (int32_t i = 0; i < length; i++)
        z[i / BATCH_POINTS * 2].points[i % BATCH_POINTS] =
            unit * (where->axis[last][i] - g->side[last].lower);
    for (int32_t k = 0; k * LANES < length; k++) {
        pack *angle = &z[k / BATCH * 2].packs[k % BATCH];
        z[k / BATCH * 2 + 1].packs[k % BATCH] = pack_sin(*angle), *angle = pack_cos(*angle);
    }
    double *sums = NEW(double, 3 * room);
    const double *const from[3] = {(const double *)series, sums, sums + room};
    for (int32_t line = 0; line < where->count / length; line++) {
        double x[3];
        places_point(where, line * length, x);
        for (int axis = last == 2 && line % where->size[1] > 0; axis < 2 && axis < last; axis++)
            sum_along(g, axis, x[axis], from[axis], sums + axis * room, sums + 2 * room);
        for (int32_t i = 0; i < length; i += BATCH_POINTS)
            sum_line(g, from[last], z + i / BATCH_POINTS * 2,
                     length - i < BATCH_POINTS ? length - i : BATCH_POINTS, values + line * length + i);
    }
    memory_free(sums);
    memory_free(z);
}

void series_on(const grid *g, const pack *series, const places *where, partial d, double *values)
{
    pack *own = d.order > 0 ? NEW(pack, 3 * (size_t)g->series_packs) : NULL;
    for (int k = 0; k < d.order; k++, series = own) {
        pack *square = own + g->series_packs, *along = square + g->series_packs;
        series_wave_numbers(g, (const double[]){d.axis[k] == 0, d.axis[k] == 1, d.axis[k] == 2}, square,
                            along);
        series_derivative(g, along, series, own);
    }
    if (where->grid || g->dim == 1)
        sum_on_grid(g, series, where, values);
    else {
        double(*x)[3] = memory_reserve((size_t)where->count, sizeof *x);
        for (int32_t i = 0; i < where->count; i++)
            places_point(where, i, x[i]);
        series_values(g, series, where->count, (const double(*)[3])x, values);
        memory_free(x);
    }
    memory_free(own);
}
