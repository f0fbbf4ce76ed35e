#include "integrate/unseen.h"

#include <string.h>

#include "base/memory.h"

/* A pole has no height, so its values at the corners and the centre have to stand for it. */
static double amount(const bound *b)
{
    if (range_bounded(b->r) || b->hidden == 0)
        return b->hidden;
    double most = 0;
    for (int i = 0; i <= b->corners; i++)
        most = isfinite(b->at[i]) ? greater(most, fabs(b->at[i])) : most;
    return most;
}

void unseen_amounts(const region *over, double *hidden)
{
    const field *f = over->f;
    memset(hidden, 0, (size_t)over->count * sizeof *hidden);
    if (!f->recorded || over->dim == 0)
        return;
    int32_t *rough = NEW(int32_t, over->count);
    const int32_t count = region_survey(over, (const double[2]){0}, rough);
    bound *registers = field_bound_registers(f), outputs[MOST_OUTPUTS];
    for (const int32_t *item = rough; item < rough + count; item++) {
        piece_bound(over, (const piece[]){piece_whole(*item)}, registers, outputs);
        for (int i = f->outputs > 1; i < f->outputs; i++)
            hidden[*item] += amount(&outputs[i]);
    }
    memory_free(registers);
    memory_free(rough);
}

/* Enough to halve a triangle down to the precision of its coordinates, twice over. */
enum { MOST_CUTS = 4 * 53 };

typedef struct {
    piece p;
    double promise; /* how far its enclosure reaches outside the range */
    cut next;
} candidate;

static double outside(range shown, range r)
{
    return greater(0, greater(shown.lo - r.lo, r.hi - shown.hi));
}

/* Encloses the function on a piece, and keeps its value at the centre if that is the farthest out so far. */
static candidate examine(const region *over, piece p, range shown, bound *registers, outlier *found)
{
    bound b[MOST_OUTPUTS];
    piece_bound(over, &p, registers, b);
    const double value = b->at[b->corners], noise = NOISE_FACTOR * b->noise;
    const double excess = outside(shown, (range){value, value}) - noise;
    if (isfinite(value) && excess > found->excess)
        *found = (outlier){
            value,
            excess,
            {registers[0].at[b->corners], registers[1].at[b->corners], registers[2].at[b->corners]}};
    return (candidate){p, outside(shown, b->r) - noise, b->hidden > 0 ? b->reveal : (cut){0}};
}

outlier unseen_outlier(const region *over, int32_t item, range shown)
{
    outlier found = {0};
    bound *registers = field_bound_registers(over->f);
    candidate open[MOST_CUTS + 1] = {examine(over, piece_whole(item), shown, registers, &found)};
    for (int count = 1; count <= MOST_CUTS; count++) {
        candidate *best = open;
        for (candidate *other = open; other < open + count; other++)
            best = other->promise > best->promise ? other : best;
        if (!(best->promise > 2 * found.excess)) /* its size is wanted, and not its digits */
            break;
        piece halves[2];
        piece_split(over, &best->p, best->next, halves);
        *best = examine(over, halves[0], shown, registers, &found);
        open[count] = examine(over, halves[1], shown, registers, &found);
    }
    memory_free(registers);
    return found;
}
