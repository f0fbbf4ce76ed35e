#include "expr/bound.h"

#include <float.h>

#define POINTS_OF(i, b) for (int i = 0; (i) <= (b)->corners; (i)++) // NOLINT(*-parentheses)

/* How far a tame argument moves across a cell: for exp, a front, and in its logarithm for a power.
 * Every rule then has points on all of the feature, and each degree gains a factor of about 2 or more. */
static const double TAME_EXP = 12, TAME_FRONT = 4, TAME_GROWTH = 6;
static const double LOST = 4;        /* at so many times that, all of the range is hidden */
static const double MILD = 1.0 / 64; /* of a root's range, the most that two rules can both miss */
static const double SATURATED = 24;  /* so far from zero, exp(-a) and 1 - tanh(a) are as good as gone */
static const double STRAIGHT = 0.25; /* a function is nearly linear if it bends by less of its spread */
static const double AT_POLE =
    1e-3;                         /* a corner is at a pole if the argument has only this much of its range */
static const double FADED = 1e-4; /* below this, exp(-1 / a) falls faster than 1 / a^9 rises */
enum { TAME_FACTORS = 128 };      /* a longer product can be as narrow as an exponential */

/* ---- What all operations share */

static double centre(const bound *a)
{
    return a->at[a->corners];
}

static double largest(const bound *a)
{
    return range_abs(a->r).hi;
}

/* Beside a singularity, the value at the centre has to stand for the rest. */
static double weight(const bound *a)
{
    return range_bounded(a->r) ? largest(a) : greater(0, fabs(centre(a)));
}

static bool is_linear(const bound *a)
{
    return a->bend.lo == 0 && a->bend.hi == 0;
}

static range corner_range(const bound *a)
{
    range v = {INFINITY, -INFINITY};
    double sum = 0;
    for (int i = 0; i < a->corners; i++)
        v = range_hull(v, (range){a->at[i], a->at[i]}), sum += a->at[i];
    return a->corners && isfinite(sum) ? v : EVERYTHING;
}

/* The middle of the edge from the least corner to the greatest. */
static cut across(const bound *a)
{
    cut c = {0, 0, 0.5};
    for (int i = 1; i < a->corners; i++) {
        c.from = a->at[i] < a->at[c.from] ? i : c.from;
        c.to = a->at[i] > a->at[c.to] ? i : c.to;
    }
    return c;
}

/* Lets the parts of a bound tighten each other, and adds the operation's own rounding. */
static bound finish(bound b)
{
    b.noise = isfinite(b.noise + centre(&b)) ? b.noise + DBL_EPSILON * fabs(centre(&b)) : 0;
    if (is_linear(&b) && b.r.lo < b.r.hi) { /* a corner that lies on a line but for rounding lies on it */
        const double zero = 4 * (b.noise + DBL_EPSILON * range_width(b.r));
        for (int i = 0; i < b.corners; i++)
            b.at[i] = fabs(b.at[i]) <= zero ? 0 : b.at[i];
        b.r = (range){fabs(b.r.lo) <= zero ? 0 : b.r.lo, fabs(b.r.hi) <= zero ? 0 : b.r.hi};
    }
    const range corners = corner_range(&b);
    if (range_bounded(corners)) {
        b.r = range_meet(range_add(corners, b.bend), b.r);
        b.bend = range_meet(b.bend, range_add(b.r, range_scale(corners, -1)));
    } else if (!is_linear(&b))
        b.bend = EVERYTHING;
    if (b.r.lo == b.r.hi)
        b.bend = (range){0, 0};
    b.step = lesser(lesser(range_width(b.r), b.step), b.growth * largest(&b));
    b.growth = b.step == 0 ? 0 : lesser(b.growth, b.step / range_abs(b.r).lo);
    b.hidden = lesser(range_width(b.r), b.hidden);
    return b;
}

/* A bound that knows nothing yet. */
static bound blank(const bound *like, range r)
{
    return (bound){r, EVERYTHING, like->corners, 1, .step = INFINITY, .growth = INFINITY};
}

/* For an argument that moves `excess` times as far as a tame one. Rules lose their grip as a power of that.
 */
static bound wild(bound b, cut c, double excess)
{
    const double square = excess * excess / (LOST * LOST);
    b.hidden = square < 1 ? b.hidden + square * square * range_width(b.r) : INFINITY;
    b.reveal = b.straighten = c;
    return finish(b);
}

bound bound_constant(const bound *like, double value)
{
    return (bound){range_between(value, value), .corners = like->corners,
                   .at = {value, value, value, value, value}};
}

bound bound_linear(int corners, const double *value)
{
    bound b = {{value[0], value[0]}, .corners = corners, 1, .step = INFINITY, .growth = INFINITY};
    for (int i = 0; i < corners; i++) {
        b.at[i] = value[i];
        b.at[corners] += (value[i] - value[0]) / corners;
        b.r = range_hull(b.r, (range){value[i], value[i]});
    }
    b.at[corners] += value[0];
    return finish(b);
}

bound bound_axis(range r, double step)
{
    return finish((bound){r, .factors = 1, .at = {(r.lo + r.hi) / 2}, .step = step, .growth = INFINITY});
}

bound bound_known(const bound *like, const double *at, range r, double hidden, double noise)
{
    bound b = blank(like, r);
    POINTS_OF(i, like)
    b.at[i] = at[i];
    b.hidden = hidden, b.noise = noise;
    return finish(b);
}

/* ---- Where to cut. Cuts along the level sets of an argument make pieces as thin as a layer is. */

/* At the argument's zero, if that lies inside by more than the bend and the margin. */
static bool cut_at_zero(const bound *a, double margin, cut *c)
{
    const range v = corner_range(a);
    if (!range_bounded(v) || !(lesser(-v.lo, v.hi) > range_width(a->bend) + margin))
        return false;
    *c = across(a);
    c->at = v.lo / (v.lo - v.hi);
    return true;
}

static cut cut_branch(const bound *a)
{
    cut c;
    return cut_at_zero(a, 0, &c) ? c : a->straighten;
}

/* From the end that is nearer to zero: a quarter of the way for a power, else as far as exp matters. */
static cut cut_steep(const bound *a, bool power)
{
    cut c;
    if (cut_at_zero(a, power ? 0 : TAME_FRONT, &c))
        return c;
    const range v = corner_range(a);
    if (!(range_width(a->bend) < STRAIGHT * range_width(v)))
        return a->straighten;
    const double near = lesser(fabs(v.lo), fabs(v.hi)) + range_width(a->bend);
    const double part = power ? 0.25 : lesser(0.5, (SATURATED + near) / range_width(v));
    c = across(a);
    c.at = fabs(v.lo) < fabs(v.hi) ? part : 1 - part;
    return c;
}

/* ---- Sums and products */

static bound add(const bound *a, const bound *b)
{
    bound s = blank(a, range_add(a->r, b->r));
    s.r.lo = fabs(s.r.lo) < 4 * DBL_EPSILON * fabs(a->r.lo) ? 0 : s.r.lo;
    s.r.hi = fabs(s.r.hi) < 4 * DBL_EPSILON * fabs(a->r.hi) ? 0 : s.r.hi;
    POINTS_OF(i, a)
    s.at[i] = a->at[i] + b->at[i];
    s.bend = range_add(a->bend, b->bend);
    s.factors = a->factors > b->factors ? a->factors : b->factors;
    s.step = a->step + b->step;
    if ((a->r.lo >= 0 && b->r.lo >= 0) || (a->r.hi <= 0 && b->r.hi <= 0))
        s.growth = greater(a->growth, b->growth);
    s.hidden = a->hidden + b->hidden;
    s.noise = a->noise + b->noise;
    s.reveal = (a->hidden >= b->hidden ? a : b)->reveal;
    s.straighten = (range_width(a->bend) >= range_width(b->bend) ? a : b)->straighten;
    return finish(s);
}

/* factor a + offset */
static bound affine(const bound *a, double factor, double offset)
{
    if (factor == 0 || !isfinite(factor))
        return bound_constant(a, factor + offset);
    bound s = *a;
    POINTS_OF(i, a)
    s.at[i] = factor * a->at[i] + offset;
    s.r = range_add(range_scale(a->r, factor), (range){offset, offset});
    s.bend = range_scale(a->bend, factor);
    s.step *= fabs(factor), s.hidden *= fabs(factor), s.noise *= fabs(factor);
    if (offset == 0)
        return s;
    s.growth = INFINITY;
    return finish(s);
}

static bound subtract(const bound *a, const bound *b)
{
    const bound minus = affine(b, -1, 0);
    return add(a, &minus);
}

/* The bend of the product of two linear parts is minus the sum over edges of lambda_i lambda_j da db. */
static range product_bend(const bound *a, const bound *b, cut *c)
{
    range bend = {0, 0};
    for (int i = 0; i < a->corners; i++)
        for (int j = 0; j < i; j++) {
            const double term = (a->at[i] - a->at[j]) * (b->at[j] - b->at[i]);
            if (fabs(term) > range_abs(bend).hi)
                *c = (cut){i, j, 0.5};
            bend = range_hull(bend, range_between(term, term));
        }
    cut zero;
    if (a == b && cut_at_zero(a, 0, &zero)) /* this puts the peak of a spike on a corner */
        *c = zero;
    return a->corners ? range_scale(bend, a == b ? 0.25 : 0.5 - 0.5 / a->corners) : EVERYTHING;
}

static bound multiply(const bound *a, const bound *b)
{
    if (a->r.lo == a->r.hi || b->r.lo == b->r.hi) {
        const bound *fixed = a->r.lo == a->r.hi ? a : b, *other = fixed == a ? b : a;
        bound p = affine(other, fixed->r.lo, 0);
        p.noise += greater(0, fixed->noise * fabs(centre(other)));
        return p;
    }
    bound p = blank(a, a == b ? range_mul(range_abs(a->r), range_abs(a->r)) : range_mul(a->r, b->r));
    POINTS_OF(i, a)
    p.at[i] = a->at[i] * b->at[i];
    const range own = product_bend(a, b, &p.straighten), of_a = range_mul(a->bend, b->r),
                of_b = range_mul(b->bend, corner_range(a));
    p.bend = range_add(own, range_add(of_a, of_b));
    if (!range_bounded(a->r) || !range_bounded(b->r))
        p.straighten = (range_bounded(a->r) ? b : a)->straighten;
    else if (greater(range_width(of_a), range_width(of_b)) >= range_width(own))
        p.straighten = (range_width(of_a) >= range_width(of_b) ? a : b)->straighten;
    p.factors = (int)lesser(a->factors + b->factors, 2 * TAME_FACTORS);
    p.step = times(a->step, largest(b)) + times(b->step, largest(a));
    p.growth = a->growth + b->growth;
    const double from_a = times(a->hidden, weight(b)), from_b = times(b->hidden, weight(a));
    p.hidden = from_a + from_b;
    p.reveal = (from_a >= from_b ? a : b)->reveal;
    if (p.factors > TAME_FACTORS && p.growth > TAME_GROWTH)
        p.hidden = INFINITY, p.reveal = p.straighten;
    p.noise = a->noise * fabs(centre(b)) + b->noise * fabs(centre(a));
    return finish(p);
}

/* At the edge of a bump, exp(-1 / a) vanishes faster than any power of a grows. So their product is largest
 * away from that edge, where the second factor is least. */
static bound damped(const bound *a, const bound *b)
{
    if (largest(a) < VANISHED)
        return bound_constant(a, 0);
    bound p = multiply(a, b);
    POINTS_OF(i, a)
    p.at[i] = fabs(a->at[i]) < VANISHED ? 0 : p.at[i];
    if (range_bounded(b->r) || a->hidden == 0 || a->r.lo != 0 || a->r.hi > FADED)
        return p;
    double least = INFINITY;
    POINTS_OF(i, a)
    least = lesser(least, fabs(b->at[i]));
    p.r = range_scale((range){-SATURATED, SATURATED}, least * a->r.hi);
    return wild(p, a->reveal, INFINITY);
}

/* ---- Smooth functions of one argument */

/* f(a, p), whose values and slopes over the range of a are known. */
static bound smooth(const bound *a, double f(double, double), double p, range r, range slope)
{
    bound b = blank(a, r);
    POINTS_OF(i, a)
    b.at[i] = f(a->at[i], p);
    const double steepest = range_abs(slope).hi;
    const double own = times(range_width(slope), range_width(corner_range(a))) / 4;
    const range inherited = range_mul(slope, a->bend);
    b.bend = range_add(inherited, (range){-own, own});
    b.straighten = range_width(inherited) >= own ? a->straighten : across(a);
    b.step = times(steepest, a->step);
    b.hidden = times(steepest, a->hidden);
    b.reveal = a->reveal;
    b.noise = fabs(f(centre(a) + a->noise, p) - centre(&b));
    return b;
}

/* For a function that changes on a scale of its own. */
static bound on_scale(bound b, const bound *a, double tame)
{
    return a->step <= tame ? finish(b) : wild(b, cut_steep(a, false), a->step / tame);
}

/* For one that changes on the scale of its argument. Samples see a pole or a root well once it lies on a
 * corner. */
static bound on_own_scale(bound b, const bound *a, double p)
{
    const double excess = a->growth * greater(1, fabs(p) / 3) / TAME_GROWTH;
    if (excess <= 1)
        return finish(b);
    b = wild(b, cut_steep(a, true), excess);
    if (p >= 0.5 && p < 1) /* such a root makes no peak, and |a^p - b^p| <= |a - b|^p */
        b.hidden = lesser(b.hidden, MILD * range_width(b.r) + pow(a->hidden, p));
    cut zero;
    for (int i = 0; i < a->corners; i++)
        if (range_abs(a->r).lo == 0 && (!range_bounded(b.r) || a->hidden == 0) && !cut_at_zero(a, 0, &zero) &&
            fabs(a->at[i]) <= AT_POLE * weight(a))
            b.hidden = 0;
    return b;
}

#define WITH_PARAMETER(name, value)             \
    static double name##_of(double a, double p) \
    {                                           \
        (void)p;                                \
        return value;                           \
    }
WITH_PARAMETER(exp, exp(a))
WITH_PARAMETER(log, log(a))
WITH_PARAMETER(atan, atan(a))
WITH_PARAMETER(tanh, tanh(a))
WITH_PARAMETER(wave, p == 0 ? sin(a) : cos(a))
WITH_PARAMETER(hyperbola, p == 0 ? sinh(a) : cosh(a))
WITH_PARAMETER(power, p == -1 ? 1 / a : p == -2 ? 1 / (a * a) : p == 0.5 ? sqrt(a) : pow(a, p))

static range monotone(range a, double f(double, double), double p)
{
    return range_between(f(a.lo, p), f(a.hi, p));
}

static range power_range(range a, double p)
{
    const range size =
        monotone(range_abs(p == floor(p) ? a : range_meet((range){0, INFINITY}, a)), power_of, p);
    if (a.lo >= 0 || p != floor(p) || p == 2 * floor(p / 2))
        return size;
    return a.hi <= 0 ? range_scale(size, -1) : p > 0 ? monotone(a, power_of, p) : EVERYTHING;
}

static bound power(const bound *a, double p)
{
    bound b = smooth(a, power_of, p, power_range(a->r, p), range_scale(power_range(a->r, p - 1), p));
    b.growth = fabs(p) * a->growth;
    return on_own_scale(b, a, p);
}

static bound logarithm(const bound *a)
{
    const range positive = range_meet((range){0, INFINITY}, a->r);
    bound b = smooth(a, log_of, 0, monotone(positive, log_of, 0), power_range(positive, -1));
    b.step = a->growth;
    return on_own_scale(b, a, 0);
}

static bound exponential(const bound *a)
{
    const range r = monotone(a->r, exp_of, 0);
    bound b = smooth(a, exp_of, 0, r, r);
    b.growth = a->step;
    return on_scale(b, a, TAME_EXP);
}

/* Of sin for p = 0, of cos for p = 1. */
static range wave_range(range a, double p)
{
    const double turns = (a.lo + (p - 1) * M_PI_2) / (2 * M_PI), more = range_width(a) / (2 * M_PI);
    if (!(more < 1))
        return (range){-1, 1};
    const range ends = monotone(a, wave_of, p);
    return (range){ceil(turns - 0.5) < turns - 0.5 + more ? -1 : ends.lo,
                   ceil(turns) < turns + more ? 1 : ends.hi};
}

static bound wave(const bound *a, double p)
{
    const range slope = range_scale(wave_range(a->r, 1 - p), 1 - 2 * p);
    return on_scale(smooth(a, wave_of, p, wave_range(a->r, p), slope), a, TAME_WAVE);
}

/* sinh for p = 0, cosh for p = 1. */
static bound hyperbola(const bound *a, double p)
{
    const range odd = monotone(a->r, hyperbola_of, 0), even = monotone(range_abs(a->r), hyperbola_of, 1);
    bound b = smooth(a, hyperbola_of, p, p == 0 ? odd : even, p == 0 ? even : odd);
    b.growth = p == 0 ? a->step * (1 + 1 / range_abs(a->r).lo) : a->step;
    return on_scale(b, a, TAME_EXP);
}

static bound front(const bound *a)
{
    const range r = monotone(a->r, tanh_of, 0), size = range_abs(r);
    return on_scale(smooth(a, tanh_of, 0, r, (range){1 - size.hi * size.hi, 1 - size.lo * size.lo}), a,
                    TAME_FRONT);
}

static bound arctangent(const bound *a)
{
    const range size = range_abs(a->r), slope = {1 / (1 + size.hi * size.hi), 1 / (1 + size.lo * size.lo)};
    const bound b = smooth(a, atan_of, 0, monotone(a->r, atan_of, 0), slope);
    return a->growth <= TAME_GROWTH ? finish(b) : on_scale(b, a, TAME_FRONT * 2 / M_PI);
}

/* ---- Branches */

/* The most of a simplex that can lie on the rarer side of zero. Each corner that is far from that side
 * confines one barycentric coordinate. */
static double rarer_share(const bound *a)
{
    const range v = corner_range(a);
    const double below = -v.lo - a->bend.lo, above = v.hi + a->bend.hi;
    double share = 1;
    for (int i = 0, free = a->corners - 1; i < a->corners && range_bounded(v); i++) {
        const double part = free * (below < above ? below / (a->at[i] - v.lo) : above / (v.hi - a->at[i]));
        if (part < 1)
            share *= part, free--;
    }
    return share;
}

/* 1 where a < 0, else 0. */
static bound negative(const bound *a)
{
    if (a->r.lo >= 0 || a->r.hi < 0 || (a->r.hi == 0 && a->hidden == 0)) /* only a branch can stay at zero */
        return bound_constant(a, a->r.lo < 0);
    bound b = blank(a, (range){0, 1});
    POINTS_OF(i, a)
    b.at[i] = a->at[i] < 0;
    b.hidden = a->r.hi > 0 ? rarer_share(a) : 1;
    b.reveal = b.straighten = cut_branch(a);
    return finish(b);
}

static bound choose(const bound *condition, const bound *yes, const bound *no)
{
    if (condition->r.lo == condition->r.hi)
        return condition->r.lo != 0 ? *yes : *no;
    bound b = blank(yes, range_hull(yes->r, no->r));
    POINTS_OF(i, yes)
    b.at[i] = (condition->at[i] != 0 ? yes : no)->at[i];
    const bound *usual = centre(condition) != 0 ? yes : no;
    b.noise = usual->noise;
    b.straighten = condition->reveal;

    /* A branch that is singular at its edge is left to samples, once that edge is found. What the corners
     * show of the rarer branch may still hide. */
    double shown = 0;
    for (int i = 0; i < b.corners && range_bounded(usual->r); i++)
        shown = isfinite(b.at[i] - usual->at[i]) ? greater(shown, fabs(b.at[i] - usual->at[i])) : shown;
    const bound gap = subtract(yes, no), *more = yes->hidden >= no->hidden ? yes : no;
    const bool found = !range_bounded(gap.r) && condition->hidden < STRAIGHT;
    const bool shared_pole = !range_bounded(yes->r) && !range_bounded(no->r);
    const double own = condition->hidden * (found         ? shown
                                            : shared_pole ? weight(yes) + weight(no)
                                                          : largest(&gap));
    const double inherited = found && !range_bounded(more->r) ? 0 : more->hidden;
    b.hidden = own + inherited;
    b.reveal = (own >= inherited || condition->hidden >= STRAIGHT ? condition : more)->reveal;
    return finish(b);
}

/* The lesser of two, or the greater. It stays close to the one that holds in most of the region. */
static bound extreme(const bound *a, const bound *b, bool least)
{
    const bound gap = least ? subtract(a, b) : subtract(b, a), first = negative(&gap);
    bound e = choose(&first, a, b);
    if (first.r.lo == first.r.hi)
        return e;
    const bound *usual = -gap.r.lo > gap.r.hi ? a : b;
    const double apart = lesser(-gap.r.lo, gap.r.hi);
    e.r = least ? (range){e.r.lo, lesser(a->r.hi, b->r.hi)} : (range){greater(a->r.lo, b->r.lo), e.r.hi};
    e.bend = range_add(usual->bend, (range){-apart, apart});
    e.hidden = lesser(e.hidden, first.hidden * apart + a->hidden + b->hidden);
    return finish(e);
}

static bound magnitude(const bound *a)
{
    const bound minus = affine(a, -1, 0);
    bound b = extreme(a, &minus, false);
    b.r = range_abs(a->r);
    return finish(b);
}

static bound divide(const bound *a, const bound *b)
{
    const bound inverse = power(b, -1);
    return multiply(a, &inverse);
}

/* Near one whole number it is a branch. Across several it is a staircase, all of which may hide. */
static bound round_down(const bound *a)
{
    const double nearest = round((a->r.lo + a->r.hi) / 2);
    const bound above = affine(a, 1, -nearest), below = negative(&above);
    if (above.r.lo >= -1 && (above.r.hi < 1 || (above.r.hi == 1 && a->hidden == 0)))
        return affine(&below, -1, nearest);
    bound b = blank(a, range_between(floor(a->r.lo), floor(a->r.hi)));
    POINTS_OF(i, a)
    b.at[i] = floor(a->at[i]);
    return wild(b, cut_branch(&above), INFINITY);
}

static bound modulo(const bound *a, const bound *b)
{
    const bound q = divide(a, b);
    const double nearest = round((q.r.lo + q.r.hi) / 2);
    const bound above = affine(&q, 1, -nearest), below = negative(&above);
    bound part = add(&above, &below);
    if (!(largest(&above) <= 1)) {
        part = blank(a, (range){0, 1});
        POINTS_OF(i, a)
        part.at[i] = q.at[i] - floor(q.at[i]);
        part = wild(part, cut_branch(&above), INFINITY);
    }
    part.r = range_meet((range){0, 1}, part.r);
    return multiply(&part, b);
}

static bound sum_of_squares(const bound *a, const bound *b)
{
    const bound first = multiply(a, a), second = multiply(b, b);
    return add(&first, &second);
}

static bound angle(const bound *y, const bound *x)
{
    const bound under = negative(y);
    const bool steep = range_abs(y->r).lo > range_abs(x->r).lo;
    if (steep || range_abs(x->r).lo > 0) {
        const bound ratio = steep ? divide(x, y) : divide(y, x), turn = arctangent(&ratio);
        const double half = steep ? M_PI_2 : x->r.lo > 0 ? 0 : M_PI;
        const bound start = affine(&under, -2 * half, half);
        return steep ? subtract(&start, &turn) : add(&start, &turn);
    }
    bound b = blank(x, (range){y->r.lo >= 0 ? 0 : -M_PI, y->r.lo < 0 && y->r.hi <= 0 ? 0 : M_PI});
    range sector = {INFINITY, -INFINITY}; /* that the corners span, but for those at the origin */
    POINTS_OF(i, x)
    {
        b.at[i] = atan2(y->at[i] == 0 ? centre(y) * 0 : y->at[i], x->at[i]);
        if (x->at[i] != 0 || y->at[i] != 0)
            sector = range_hull(sector, (range){b.at[i], b.at[i]});
    }
    /* The level sets are then planes that fan out across the whole simplex, and nothing hides between them.
     */
    const bool fans_out =
        x->corners && is_linear(x) && is_linear(y) && sector.lo <= sector.hi && range_width(sector) < M_PI;
    if (fans_out)
        b.r = sector;
    cut c;
    if (!cut_at_zero(y, 0, &c) && !cut_at_zero(x, 0, &c))
        c = sum_of_squares(x, y).straighten;
    return wild(b, c, fans_out ? 0 : INFINITY);
}

/* ---- The rest, in terms of those */

#define ON(op, ...) apply_to(OP_##op, (const bound[3]){__VA_ARGS__})

static bound apply_to(operation op, const bound operand[3])
{
    return bound_apply(op, operand, operand + 1, operand + 2);
}

static bound cosine_of_arcsine(const bound *a)
{
    return ON(sqrt, ON(sub, bound_constant(a, 1), multiply(a, a)));
}

bound bound_apply(operation op, const bound *a, const bound *b, const bound *c)
{
    switch (op) {
    case OP_add: return add(a, b);
    case OP_sub: return subtract(a, b);
    case OP_neg: return affine(a, -1, 0);
    case OP_mul: return multiply(a, b);
    case OP_mul_add: return ON(add, multiply(a, b), *c);
    case OP_mul_mul:
        return a == c || b == c ? ON(mul, multiply(c, c), a == c ? *b : *a) : ON(mul, multiply(a, b), *c);
    case OP_damp: return damped(a, b);
    case OP_div: return divide(a, b);
    case OP_mod: return modulo(a, b);
    case OP_floor: return round_down(a);
    case OP_min: return extreme(a, b, true);
    case OP_max: return extreme(a, b, false);
    case OP_abs: return magnitude(a);
    case OP_less: return negative((const bound[]){subtract(a, b)});
    case OP_select: return choose(a, b, c);
    case OP_sign: return ON(sub, negative((const bound[]){affine(a, -1, 0)}), negative(a));
    case OP_sqrt: return power(a, 0.5);
    case OP_pow: return b->r.lo == b->r.hi ? power(a, b->r.lo) : ON(exp, ON(mul, *b, logarithm(a)));
    case OP_exp: return exponential(a);
    case OP_log: return logarithm(a);
    case OP_sin: return wave(a, 0);
    case OP_cos: return wave(a, 1);
    case OP_tan: return ON(div, wave(a, 0), wave(a, 1));
    case OP_asin: return ON(atan2, *a, cosine_of_arcsine(a));
    case OP_acos: return ON(atan2, cosine_of_arcsine(a), *a);
    case OP_atan: return arctangent(a);
    case OP_atan2: return angle(a, b);
    case OP_sinh: return hyperbola(a, 0);
    case OP_cosh: return hyperbola(a, 1);
    case OP_tanh: return front(a);
    }
    return blank(a, EVERYTHING);
}
