/* Every cell is sampled on a coarse lattice, and the best on a fine one. Those that could hide something are
 * cut until they cannot. Then ever smaller windows close in on the best points, in ever fewer pieces. */
#include "measure/largest.h"

#include <string.h>

#include "base/memory.h"
#include "integrate/subdivide.h"

/* The most that the two lattices fall short by, as a part. Halving a window quarters that. */
static const double COARSE_MARGIN = 0.6, MARGIN = 0.2;
static const double HIDDEN = 1e-5, DOUBT = 1e-4; /* what may stay hidden, and what is doubtful */
static const double SMALLEST = 1e-60;            /* a lesser share of a cell is a sliver that rounding made */
static const double INSET = 1e-12; /* samples keep this far from the sides, where exact may jump */
enum { STAGES = 8 };

/* A fine mesh has many cells that are nearly alike. Only the best part goes on, or at least this many. */
enum { THINNING = 8, FEW_CELLS = 2048, FEW_WINDOWS = 64 };

typedef struct {
    piece whole;
    double value, at[4]; /* the largest sample so far, and its place in the piece */
} candidate;

typedef struct {
    integrand what;
    candidate *list;
    int32_t count;
    double best;
    bool doubtful;
} search;

static rule lattice(int dim, int m)
{
    const int codes = (int)lround(pow(m + 1, dim));
    rule r = {0, NEW(double, codes), memory_alloc((size_t)codes, sizeof(double[4]))};
    for (int code = 0; code < codes; code++) {
        const int a = code % (m + 1), b = code / (m + 1) % (m + 1), c = code / (m + 1) / (m + 1);
        const int index[4] = {m - a - b - c, a, b, c};
        for (int i = 0; i <= dim && index[0] >= 0; i++)
            r.lambda[r.count][i] = INSET + (1 - (dim + 1) * INSET) * index[i] / m;
        r.count += index[0] >= 0;
    }
    return r;
}

/* For each of the chosen, its largest sample and the number of that point. */
static double *sample(search *z, const rule *r, selection chosen)
{
    double *out = NEW(double, 2 * (size_t)chosen.count);
    z->doubtful |= !integrand_apply(&z->what, r, chosen, out, NULL);
    for (int32_t i = 0; i < chosen.count; i++) {
        z->doubtful |= !isfinite(out[2 * i]);
        out[2 * i] = isfinite(out[2 * i]) ? out[2 * i] : 0;
        z->best = greater(z->best, out[2 * i]);
    }
    return out;
}

static void enlist(search *z, const piece *p, const rule *r, const double found[2])
{
    if (found[0] < (1 - MARGIN) * z->best)
        return;
    z->list[z->count] = (candidate){*p, found[0], {0}};
    memcpy(z->list[z->count++].at, r->lambda[(int)found[1]], sizeof(double[4]));
}

/* Cuts the pieces, a generation at a time, until they hide nothing or cannot hold the largest error. */
static void resolve(search *z, const rule *r, piece *open, int32_t count, int32_t limit)
{
    const region *over = &z->what.over;
    bound *registers = field_bound_registers(over->f), b;
    while (count > 0) {
        double *found = sample(z, r, (selection){count, .pieces = open});
        piece *next = memory_reserve(2 * (size_t)count, sizeof *next);
        int32_t made = 0;
        for (int32_t i = 0; i < count; i++) {
            piece_bound(over, &open[i], registers, &b);
            const bool matters = found[2 * i] / (1 - COARSE_MARGIN) + range_width(b.r) > z->best;
            const double hidden = matters ? b.hidden - b.noise : 0;
            if (hidden > HIDDEN * z->best && limit > 0 && open[i].share > SMALLEST) {
                piece_split(over, &open[i], b.reveal, next + made);
                made += 2, limit--;
            } else {
                z->doubtful |= limit == 0 && hidden > DOUBT * z->best;
                for (int j = 0; j < b.corners; j++)
                    z->doubtful |= isinf(b.at[j]) != 0;
                enlist(z, &open[i], r, found + 2 * i);
            }
        }
        memory_free(found);
        memory_free(open);
        open = next, count = made;
    }
    memory_free(open);
    memory_free(registers);
}

/* The level within the margin of the best, or a higher one, that about `most` of the values reach. */
static double cutoff(const search *z, const double *value, size_t stride, int32_t count, double margin,
                     int32_t most)
{
    enum { BINS = 256 };
    int32_t bin[BINS] = {0}, reached = 0, k = 0;
    for (size_t i = 0; i < (size_t)count; i++) {
        const double below = (1 - value[i * stride] / z->best) / margin;
        if (below >= 0 && below < 1)
            bin[(int)(below * BINS)]++;
    }
    while (k < BINS && reached < most)
        reached += bin[k++];
    return (1 - margin * k / BINS) * z->best;
}

static void thin_out(search *z, double margin, int thinning)
{
    const int32_t most = z->count / thinning + FEW_WINDOWS, count = z->count;
    const double level = cutoff(z, &z->list->value, sizeof *z->list / sizeof(double), count, margin, most);
    z->count = 0;
    for (int32_t i = 0; i < count; i++)
        if (z->list[i].value >= level && (z->count < 2 * most || z->list[i].value == z->best))
            z->list[z->count++] = z->list[i];
}

/* A piece may have several peaks that are nearly alike. Its parts then have one each. */
static void separate_peaks(search *z, const rule *r)
{
    const int32_t count = z->count << z->what.over.dim;
    piece *parts = NEW(piece, count);
    for (int32_t i = 0; i < z->count; i++)
        parts[i] = z->list[i].whole;
    for (int32_t made = z->count; made < count; made *= 2)
        for (int32_t i = 0; i < made; i++) {
            piece halves[2];
            piece_split(&z->what.over, &parts[i], (cut){0}, halves);
            parts[i] = halves[0], parts[made + i] = halves[1];
        }
    double *found = sample(z, r, (selection){count, .pieces = parts});
    memory_free(z->list);
    z->list = memory_reserve((size_t)count, sizeof *z->list);
    z->count = 0;
    for (int32_t i = 0; i < count; i++)
        enlist(z, &parts[i], r, found + 2 * i);
    memory_free(found);
    memory_free(parts);
}

/* The piece's copy of the given size that lies in it, as nearly centred on `at` as that allows. */
static piece window(int dim, const double at[4], double size)
{
    double least[4] = {0}, reach = size / (dim + 1);
    for (int turn = 0; turn <= dim; turn++) {
        double sum = 0, moving = 0;
        for (int i = 0; i <= dim; i++)
            sum += least[i] = greater(0, at[i] - reach), moving += at[i] > reach;
        reach += (sum - (1 - size)) / greater(1, moving);
    }
    piece w = {0};
    for (int j = 0; j <= dim; j++)
        for (int i = 0; i <= dim; i++)
            w.lambda[j][i] = INSET + (1 - (dim + 1) * INSET) * (least[i] + size * (i == j));
    return w;
}

static void close_in(search *z, const rule *r, double size)
{
    const region *over = &z->what.over;
    piece *windows = NEW(piece, z->count);
    for (int32_t i = 0; i < z->count; i++) {
        const piece w = window(over->dim, z->list[i].at, size);
        windows[i].item = z->list[i].whole.item;
        for (int j = 0; j <= over->dim; j++)
            piece_lambda(over, &z->list[i].whole, w.lambda[j], windows[i].lambda[j]);
    }
    double *found = sample(z, r, (selection){z->count, .pieces = windows});
    for (int32_t i = 0; i < z->count; i++) {
        candidate *c = &z->list[i];
        const piece w = window(over->dim, c->at, size);
        if (found[2 * i] > c->value)
            c->value = found[2 * i], piece_lambda(over, &w, r->lambda[(int)found[2 * i + 1]], c->at);
    }
    memory_free(found);
    memory_free(windows);
}

static void sample_cells(search *z, const rule *coarse, const rule *fine)
{
    const region *over = &z->what.over;
    double *found = sample(z, coarse, (selection){.count = over->count});
    int32_t *cells = memory_reserve((size_t)over->count, sizeof *cells), near = 0;
    const int32_t rough = over->f->recorded ? region_survey(over, (double[2]){HIDDEN * z->best}, cells) : 0;
    const int32_t limit = rough ? subdivide_limit(&z->what, fine->count) / 4 : 0;
    piece *open = NEW(piece, rough);
    for (int32_t i = 0; i < rough; i++)
        open[i] = piece_whole(cells[i]), found[2 * cells[i]] = 0;

    const double level = cutoff(z, found, 2, over->count, COARSE_MARGIN,
                                over->f->recorded ? over->count / THINNING + FEW_CELLS : FEW_WINDOWS);
    for (int32_t cell = 0; cell < over->count; cell++)
        if (found[2 * cell] > level)
            cells[near++] = cell;
    memory_free(found);
    found = sample(z, fine, (selection){near, cells, NULL});
    z->list = memory_reserve((size_t)near + (size_t)rough + (size_t)limit, sizeof *z->list);
    for (int32_t i = 0; i < near; i++)
        enlist(z, (const piece[]){piece_whole(cells[i])}, fine, found + 2 * i);
    resolve(z, fine, open, rough, limit);
    memory_free(cells);
    memory_free(found);
}

double largest_error(const space *s, const field *exact, double t, const double *u, bool *doubtful)
{
    search z = {.what = {region_of_cells(s, exact, t), LARGEST, &s->basis, u, NULL}};
    const int k = s->basis.degree;
    const rule coarse = lattice(s->dim, s->dim == 1 ? 4 * k : 2 * k),
               fine = lattice(s->dim, s->dim == 1   ? 8 * k
                                      : s->dim == 2 ? 4 * k + 2
                                                    : 2 * k + 4);
    sample_cells(&z, &coarse, &fine);
    thin_out(&z, MARGIN, THINNING * THINNING);
    separate_peaks(&z, &fine);
    for (int stage = 0; stage < STAGES && z.count > 0 && z.best > 0; stage++) {
        thin_out(&z, ldexp(MARGIN, -2 * stage - 2), THINNING);
        close_in(&z, &fine, ldexp(0.5, -stage));
    }
    rule_free(&coarse);
    rule_free(&fine);
    memory_free(z.list);
    *doubtful |= z.doubtful;
    return z.best;
}
