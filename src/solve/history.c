#include "solve/history.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "linear/vector.h"

/* A term that is not this much smaller than the one before is noise, or extrapolates too far. */
static const double SHRINKING = 0.7;

void history_free(const history *h)
{
    for (int k = 0; k < DEEPEST; k++)
        memory_free(h->difference[k]);
}

static double since(const history *h, int k, double t)
{
    return (t - h->time[k]) / h->unit;
}

/* A step's passes over the differences would cost as much as its assembly, so each is made one: a piece of
 * every vector is taken while the cache holds those of the others. */
enum { PIECE = 256, LEAST = 1 << 13 };

typedef struct {
    const history *h;
    int terms;
    double factor[DEEPEST], rescale[DEEPEST];
    const double *from;
    double *to, square[DEEPEST][MOST_CHUNKS];
} pass;

static void renew_differences(void *context, chunk part)
{
    pass *p = context;
    for (int32_t first = part.begin; first < part.end; first += PIECE) {
        const int count = part.end - first < PIECE ? part.end - first : PIECE;
        double newer[PIECE];
        memcpy(newer, p->from + first, (size_t)count * sizeof *newer);
        for (int k = 0; k < p->terms; k++) {
            double *own = p->h->difference[k] + first, square = 0, inverse = p->factor[k],
                   rescale = p->rescale[k];
#pragma omp simd reduction(+ : square)
            for (int i = 0; i < count; i++) {
                const double older = rescale * own[i];
                own[i] = newer[i];
                square += newer[i] * newer[i];
                newer[i] = inverse * (newer[i] - older);
            }
            p->square[k][part.index] += square;
        }
    }
}

void history_add(history *h, double t, const double *u)
{
    h->known += h->known < h->depth;
    if (!h->difference[h->known - 1])
        h->difference[h->known - 1] = NEW(double, h->size);
    pass p = {h, h->known, .rescale = {1}, .from = u};
    const double unit = h->known > 1 ? ldexp(1, ilogb(t - h->time[0])) : 1;
    for (int k = 1; k < h->known - 1; k++)
        p.rescale[k] = p.rescale[k - 1] * (unit / h->unit);
    h->unit = unit;
    for (int k = h->known - 1; k > 0; k--) {
        h->time[k] = h->time[k - 1];
        p.factor[k - 1] = unit / (t - h->time[k]);
    }
    h->time[0] = t;
    parallel_for(h->size, LEAST, renew_differences, &p);
    for (int k = 0; k < h->known; k++)
        h->norm[k] = vector_norm_from(h->size, h->difference[k], parallel_sum(p.square[k]));
}

/* to = d0 + factor[1] d1 + ... */
static void sum_terms(void *context, chunk part)
{
    const pass *p = context;
    for (int32_t first = part.begin; first < part.end; first += PIECE) {
        const int count = part.end - first < PIECE ? part.end - first : PIECE;
        double *sum = memcpy(p->to + first, p->h->difference[0] + first, (size_t)count * sizeof *sum);
        for (int k = 1; k < p->terms; k++) {
            const double *own = p->h->difference[k] + first, factor = p->factor[k];
#pragma omp simd
            for (int i = 0; i < count; i++)
                sum[i] += factor * own[i];
        }
    }
}

void history_value(const history *h, int terms, double t, double *u)
{
    pass p = {h, terms < h->known ? terms : h->known, .factor = {1}};
    for (int k = 1; k < p.terms; k++)
        p.factor[k] = p.factor[k - 1] * since(h, k - 1, t);
    p.to = u;
    parallel_for(h->size, LEAST, sum_terms, &p);
}

void history_predict(const history *h, double t, double *u, double size[DEEPEST])
{
    double factor = 1;
    for (int k = 0; k < DEEPEST; k++) {
        size[k] = k < h->known ? factor * h->norm[k] : 0;
        factor *= since(h, k, t);
    }
    int terms = 1;
    while (terms < h->known && size[terms] < SHRINKING * size[terms - 1])
        terms++;
    history_value(h, terms, t, u);
}

void history_local_error(const history *h, int terms, double *error)
{
    const int k = (terms < h->known ? terms : h->known) - 1;
    double factor = k > 1 ? 1.0 / k : 0;
    for (int j = 1; j <= k; j++)
        factor *= since(h, j, h->time[0]);
    vector_combine(h->size, error, factor, h->difference[k], 0, h->difference[k]);
}

/* The polynomial through u and the last `order` values has the slope P'(t) + rate (u - P(t)) at t, where P
 * passes through those values alone and rate is the sum of 1 / (t - tk). */
double history_derivative(const history *h, int order, double t, double *past)
{
    double rate = 0, factor = 1, slope = 0;
    for (int k = 0; k < order; k++)
        rate += 1 / (t - h->time[k]);
    vector_copy(h->size, past, h->difference[0]);
    for (int k = 1; k < order; k++) {
        slope = slope * since(h, k - 1, t) + factor / h->unit;
        factor *= since(h, k - 1, t);
        vector_combine(h->size, past, 1, past, factor - slope / rate, h->difference[k]);
    }
    return rate;
}

/* The error is (u - P(t)) (t - t0) / (t - tq), for P of degree q. That ratio is 1 / (q + 1) for equal
 * steps. It is not let fall below that, or a short step after long ones would hide a jump. */
void history_errors(const history *h, double t, const double *u, double weight, double *work,
                    double estimate[DEEPEST])
{
    vector_combine(h->size, work, 1, u, -1, h->difference[0]);
    double factor = 1;
    for (int q = 1; q < h->known; q++) {
        factor *= since(h, q - 1, t);
        vector_combine(h->size, work, 1, work, -factor, h->difference[q]);
        const double ratio = fmax(1.0 / (q + 1), (t - h->time[0]) / (t - h->time[q]));
        const double error = weight * ratio * vector_largest(h->size, work);
        estimate[q] = error <= estimate[q] ? estimate[q] : error;
    }
}
