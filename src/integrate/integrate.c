#include "integrate/integrate.h"

#include <float.h>
#include <gsl/gsl_statistics_double.h>
#include <string.h>

#include "base/memory.h"
#include "integrate/subdivide.h"

enum { RUNGS = 4, PROBES = 256, NOISE_SAMPLES = 5 };

/* By dimension, how far the degree of each rung is above that of the first. */
static const int LADDER[4][RUNGS] = {{0}, {0, 6, 14, 26}, {0, 3, 9, 15}, {0, 2, 5, 10}};

/* As far as the equation's own rules are exact. */
static const int MOST_EXACT[4] = {0, 64, 32, 22};
enum { COARSE_NODES = 16000 };

/* As parts of a figure: what is aimed at for squares, and for moments at degree 1; and what is doubtful. */
static const double SQUARES_AIM = 4e-5, MOMENTS_AIM = 4e-6, LEAST_AIM = 1e-13, DOUBT = 1e-4;

/* On so few simplices, higher rules cost nothing, and settle the last printed digit of an error. */
static const double SQUARES_AIM_IF_FEW = 1e-7;
enum { FEW = 1000 };

/* At a kink, which samples cannot cut along, an error is as large as its estimate, and not far smaller. */
static const double AT_A_KINK = 4;

/* The difference of two rules is the error of the lower. The higher, which is kept, is taken to have a digit
 * more. */
static const double A_DIGIT = 10;

static const double NEGLIGIBLE = 1e-2; /* the part of the aim that may hide in cells that are left to rules */

typedef struct {
    const integrand *what;
    int width;
    double *value; /* the best answers so far */
    tally sum;
    double size;          /* of the region */
    int32_t *open, count; /* the simplices that are not settled */
} job;

/* Rung -1 has the corners alone. A function that has no bounds gets a closed rule on rung 1 too. */
static double *apply(const job *j, int rung, const int32_t *items, int32_t count, error *err)
{
    const int dim = j->what->over.dim;
    const rule r = rung < 0 || (rung == 1 && !j->what->over.f->recorded)
                       ? rule_closed(dim, rung < 0 ? 1 : j->sum.degree)
                       : rule_alloc(dim, j->sum.degree + LADDER[dim][rung]);
    double *out = memory_reserve((size_t)count, (size_t)j->width * sizeof(double));
    const bool ok = integrand_apply(j->what, &r, (selection){count, items, NULL}, out, err);
    rule_free(&r);
    return ok ? out : (memory_free(out), NULL);
}

/* The median over a few simplices: a spike's rounding errors say nothing of the rest. */
static void find_noise(job *j)
{
    const region *over = &j->what->over;
    double found[2][NOISE_SAMPLES], noise[2];
    for (int k = 0; k < NOISE_SAMPLES; k++) {
        const piece p = piece_whole((int32_t)((k + 0.5) / NOISE_SAMPLES * over->count));
        double x[3][4];
        piece_corners(over, &p, x);
        double point[3] = {0};
        EACH (axis, 3)
            for (int i = 0; i <= over->dim; i++)
                point[axis] += (x[axis][i] - x[axis][0]) / (over->dim + 1) + (i == 0 ? x[axis][0] : 0);
        field_noise(over->f, point, over->t, noise);
        found[0][k] = noise[0], found[1][k] = noise[1];
    }
    EACH (g, 2)
        j->sum.noise[g] = gsl_stats_median(found[g], 1, NOISE_SAMPLES);
    if (j->what->asked == MOMENTS && over->f->outputs > 1)
        j->sum.noise[0] = j->sum.noise[1];
}

/* The error that is allowed in figure g. */
static double allowed(const job *j, int g, double part)
{
    const double scale = fabs(j->sum.scale[g]);
    return part * scale + rounding_effect(j->what, j->sum.noise[g], j->size, scale) + DBL_MIN;
}

/* The distance between two answers, or with NULL the size of one, in the given units of each figure. */
static double distance(const job *j, const double unit[2], const double *a, const double *b)
{
    double apart[2] = {0};
    answers_apart(j->what, a, b, apart);
    return apart[0] * unit[0] + apart[1] * unit[1];
}

/* How much of the function, and of its gradient, may hide. For a square, in proportion to the error. */
static void find_negligible(const job *j, double negligible[2])
{
    EACH (g, 2) {
        const double mean = fabs(j->sum.scale[j->what->asked == SQUARES ? g : 0]) / j->size;
        negligible[g] =
            NEGLIGIBLE * j->sum.aim * (j->what->asked == SQUARES ? sqrt(mean) : mean) + j->sum.noise[g];
    }
}

/* Subdivides the simplices that rules cannot be trusted with, and leaves the others open. If the first rule
 * hit a spike, the figures turn out far smaller than they seemed, and then more can matter. */
static bool settle_rough(job *j, error *err)
{
    const region *over = &j->what->over;
    int32_t *rough = memory_reserve((size_t)over->count, sizeof *rough), count = 0;
    double negligible[2] = {INFINITY, INFINITY}, now[2];
    bool ok = true;
    find_negligible(j, now);
    while (ok && over->f->recorded &&
           (NEGLIGIBLE * negligible[0] > now[0] || NEGLIGIBLE * negligible[1] > now[1])) {
        EACH (g, 2)
            negligible[g] = lesser(negligible[g], now[g]);
        const int32_t before = count;
        if ((count = region_survey(over, negligible, rough)) > before) {
            j->sum.error[0] = j->sum.error[1] = 0;
            ok = subdivide(j->what, rough, count, j->value, &j->sum, err);
        }
        find_negligible(j, now);
    }
    for (int32_t item = 0, k = 0; item < over->count; item++)
        if (k < count && rough[k] == item)
            k++;
        else
            j->open[j->count++] = item;
    memory_free(rough);
    return ok;
}

/* Estimates what the next rung would change in all, from simplices drawn in proportion to how far their
 * answers are from `other`, or from 0, and settles all if that is little. Changes of a square that have
 * opposite signs cancel, but a sample cannot show that beyond its noise. */
static bool probe(job *j, const double unit[2], const double *other, error *err)
{
    double *part = memory_reserve((size_t)j->count, sizeof *part), whole = 0, passed = 0;
    for (int32_t i = 0; i < j->count; i++)
        whole += part[i] =
            distance(j, unit, j->value + j->open[i] * j->width, other ? other + i * j->width : NULL);
    int32_t drawn[PROBES], count = 0;
    double chance[PROBES], gross = 0, net[MOST_FUNCTIONS] = {0};
    for (int32_t i = 0; i < j->count && whole > 1; i++)
        for (passed += part[i]; count < PROBES && passed * PROBES > (count + 0.5) * whole; count++)
            drawn[count] = j->open[i], chance[count] = PROBES * part[i] / whole;
    double *better = apply(j, 1, drawn, count, err);
    for (int32_t k = 0; better && k < count; k++) {
        const double *first = j->value + drawn[k] * j->width, *second = better + k * j->width;
        gross += distance(j, unit, second, first) / chance[k];
        for (int i = 0; i < j->width; i++)
            net[i] += (second[i] - first[i]) / chance[k];
    }
    const double sampling_error = 2 * gross / sqrt(PROBES); /* two standard deviations of the net change */
    if ((j->what->asked == SQUARES && !other ? distance(j, unit, net, NULL) + sampling_error : gross) <= 1)
        j->count = 0;
    memory_free(part);
    memory_free(better);
    return better != NULL;
}

/* Without bounds, the simplices to probe are those whose corners disagree with their insides. */
static bool probe_unrecorded(job *j, const double unit[2], error *err)
{
    double *corners = apply(j, -1, j->open, j->count, err);
    const bool ok = corners && probe(j, unit, corners, err);
    memory_free(corners);
    return ok;
}

/* A simplex is settled once a rung changes it by less than ten times its share, since the new answer is far
 * better. A closed rule's is not: it only has to agree. */
static bool climb(job *j, int rung, const double unit[2], error *err)
{
    double *better = apply(j, rung, j->open, j->count, err);
    if (!better)
        return false;
    const bool recorded = j->what->over.f->recorded;
    int32_t kept = 0;
    for (int32_t i = 0; i < j->count; i++) {
        double *old = j->value + j->open[i] * j->width;
        if (distance(j, unit, better + i * j->width, old) * j->what->over.count > (recorded ? A_DIGIT : 1))
            j->open[kept++] = j->open[i];
        if (recorded)
            memcpy(old, better + i * j->width, (size_t)j->width * sizeof(double));
    }
    j->count = kept;
    memory_free(better);
    return true;
}

static bool settle_smooth(job *j, error *err)
{
    const bool recorded = j->what->over.f->recorded;
    const bool cheap = recorded && j->what->asked == SQUARES && j->what->over.count <= FEW;
    const double aim = cheap ? SQUARES_AIM_IF_FEW : j->sum.aim;
    const double unit[2] = {1 / allowed(j, 0, aim), 1 / allowed(j, 1, aim)};
    if (j->count > PROBES && !(recorded ? probe(j, unit, NULL, err) : probe_unrecorded(j, unit, err)))
        return false;
    for (int rung = 1; rung < (recorded ? RUNGS : 2) && j->count > 0; rung++)
        if (!climb(j, rung, unit, err))
            return false;
    j->sum.aim /= recorded || j->what->asked == SQUARES ? 1 : AT_A_KINK;
    return j->count == 0 || subdivide(j->what, j->open, j->count, j->value, &j->sum, err);
}

/* An error of the moments reaches u with two powers of h, and must stay far below that of the degree. */
static double aim_of(const integrand *what)
{
    const space *s = what->over.s;
    const double fineness = pow(s->m->cells, -1.0 / s->dim);
    return what->asked == SQUARES ? SQUARES_AIM
                                  : greater(LEAST_AIM, MOMENTS_AIM * pow(fineness / 2, s->basis.degree - 1));
}

/* The degree of the first rule. That of a polynomial makes it exact, and is taken unless it is dear: on a
 * coarse mesh it may be that of the equation's own terms for a polynomial solution. */
static int first_degree(const integrand *what, int least, bool *exact)
{
    const region *over = &what->over;
    const int k = what->basis->degree, squares = what->asked == SQUARES;
    const int usual = over->dim == 1 ? 2 * k + 7 : k == 1 ? 5 : 2 * k + 2 + 2 * squares;
    const double own = field_degree(over->f);
    const double needed = squares ? 2 * greater(own, k) : own + k;
    const bool coarse = (double)over->count * what->basis->size <= COARSE_NODES;
    *exact = needed <= (coarse ? greater(usual, lesser(8 * k + 4, MOST_EXACT[over->dim])) : usual);
    return (int)greater(least, *exact ? needed : usual);
}

double *integrate(const integrand *what, int degree, bool *doubtful, error *err)
{
    const region *over = &what->over;
    bool exact;
    job j = {what, integrand_width(what),
             .sum = {first_degree(what, degree, &exact), aim_of(what), DOUBT / 2}};
    if (what->asked == MOMENTS && *doubtful)
        j.sum.enough = 1;
    j.value = apply(&j, 0, NULL, over->count, err);
    if (!j.value || exact || over->dim == 0 || over->count == 0)
        return j.value;
    for (int32_t item = 0; item < over->count; item++) {
        answers_apart(what, j.value + item * j.width, NULL, j.sum.scale);
        j.size += over->sides ? side_area(over->s, over->sides[item], (double[3]){0}) : 0;
    }
    j.size = over->sides ? j.size : over->s->m->measure;
    j.sum.aim = greater(j.sum.aim, lesser(MOMENTS_AIM, what->harmless / j.sum.scale[0]));
    find_noise(&j);
    j.open = memory_reserve((size_t)over->count, sizeof *j.open);
    const bool ok = settle_rough(&j, err) && settle_smooth(&j, err);
    memory_free(j.open);
    for (int g = 0; g <= (what->asked == SQUARES); g++)
        doubtful[g] |= !(j.sum.error[g] <= allowed(&j, g, DOUBT));
    return ok ? j.value : (memory_free(j.value), NULL);
}

bool integrate_load(const integrand *what, int degree, double *load, bool *doubtful, error *err)
{
    const space *s = what->over.s;
    double *moment = integrate(what, degree, doubtful, err);
    for (int32_t i = 0; moment && i < s->m->cells * s->basis.size; i++)
        load[s->dof[i]] += moment[i];
    memory_free(moment);
    return moment != NULL;
}

bool integrate_error(const space *s, const field *exact, double t, int degree, const double *u,
                     double squares[2], bool doubtful[2], error *err)
{
    const integrand what = {region_of_cells(s, exact, t), SQUARES, &s->basis, .u = u};
    double *square = integrate(&what, degree, doubtful, err);
    squares[0] = squares[1] = 0;
    for (int32_t cell = 0; square && cell < s->m->cells; cell++)
        EACH (i, 2)
            squares[i] += square[2 * cell + i];
    memory_free(square);
    return square != NULL;
}
