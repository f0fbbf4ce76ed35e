/* Spans of time are halved while the bounds of a function say that something could hide in them. */
#include "solve/pulses.h"

#include "base/memory.h"
#include "expr/bound.h"

enum { HALVINGS = 40 };                 /* the last spans are still thousands of roundings of t */
static const double NEGLIGIBLE = 1e-10; /* of the function's size in the span */

typedef struct {
    double stop;
    int most;
    pulse_found *found;
    void *context;
} search;

typedef struct {
    int64_t index; /* among the spans of its length */
    double hidden;
} span;

/* What could hide in time alone: a front or a jump that stands still is the business of the integrals. */
static double hidden_in(const field *f, const range box[3], range time, bound *b, bool *moves)
{
    const program *p = &f->code;
    for (int r = 0; r < FIRST_CONSTANT + p->constants; r++) {
        moves[r] = r == REGISTER_T;
        b[r] = r < REGISTER_T ? bound_axis(box[r], 0)
               : moves[r]     ? bound_axis(time, range_width(time))
                              : bound_constant(b, p->constant[r - FIRST_CONSTANT]);
    }
    for (const instruction *i = p->code; i < p->code + p->length; i++) {
        const int *of = i->operand;
        bound *result = b + i->target;
        *result = bound_apply(i->op, b + of[0], b + of[1], b + of[2]);
        moves[i->target] = moves[of[0]] || moves[of[1]] || moves[of[2]];
        if (!moves[i->target])
            result->hidden = result->step = result->growth = 0;
    }
    double hidden = 0;
    for (const int *r = f->output; r < f->output + f->outputs; r++)
        if (b[*r].hidden > (range_bounded(b[*r].r) ? NEGLIGIBLE * range_abs(b[*r].r).hi : 0))
            hidden += b[*r].hidden;
    return hidden;
}

/* Tells of each span that could hide more than its neighbours. */
static void tell_peaks(const search *s, const span *list, int count, double length)
{
    for (const span *p = list; p < list + count; p++) {
        const bool below_left = p > list && p[-1].index == p->index - 1 && p[-1].hidden >= p->hidden;
        const bool below_right =
            p + 1 < list + count && p[1].index == p->index + 1 && p[1].hidden > p->hidden;
        if (!below_left && !below_right)
            s->found(s->context, ((double)p->index + 0.5) * length, length);
    }
}

static void search_field(const search *s, const field *f, const range box[3])
{
    if (!f || !f->recorded || f->steady || box[0].lo > box[0].hi)
        return;
    bound *registers = field_bound_registers(f);
    bool *moves = NEW(bool, f->code.registers);
    span *list = NEW(span, 2 * s->most);
    for (int halvings = 0, count = 1; halvings <= HALVINGS && count > 0; halvings++) {
        const double length = ldexp(s->stop, -halvings);
        int kept = 0;
        for (int i = 0; i < count; i++) {
            const double from = (double)list[i].index * length;
            list[kept] =
                (span){list[i].index, hidden_in(f, box, (range){from, from + length}, registers, moves)};
            kept += list[kept].hidden > 0;
        }
        tell_peaks(s, list, kept, length);
        count = kept <= s->most ? 2 * kept : 0;
        for (int i = count - 1; i >= 0; i--)
            list[i].index = 2 * list[i / 2].index + i % 2;
    }
    memory_free(list);
    memory_free(moves);
    memory_free(registers);
}

/* The box around the facets that a condition takes; it is inside out if there are none. */
static void box_of(const boundary *b, int condition, range box[3])
{
    const mesh *m = b->s->m;
    EACH (k, 3)
        box[k] = (range){INFINITY, -INFINITY};
    for (int32_t facet = 0; facet < m->boundary_facets; facet++) {
        const int32_t side = m->boundary[facet], first = side - side % b->s->corners;
        for (int32_t corner = first; corner < first + b->s->corners; corner++) {
            const double *x = m->point[m->vertex[corner]];
            for (int k = 0; k < 3 && corner != side && b->taken_by[facet] == condition; k++)
                box[k] = range_hull(box[k], (range){x[k], x[k]});
        }
    }
}

void pulses_find(const discretization *d, double stop, int most, pulse_found *found, void *context)
{
    const search s = {stop, most, found, context};
    range box[3];
    EACH (k, 3)
        box[k] = (range){d->s->m->lower[k], d->s->m->upper[k]};
    search_field(&s, d->p->source, box);
    for (int i = 0; i < d->b->conditions; i++) {
        box_of(d->b, i, box);
        search_field(&s, d->b->condition[i].data, box);
    }
}

bool pulses_drive(discretization *d, double t, double length, double drive[2], error *err)
{
    if (!discretization_load(d, t, err))
        return false;
    equation e = *d->e;
    e.c.m = model_diffusion(e.c.m.nu);
    e.c.mass = 1 / length;
    double *zero = NEW(double, d->s->dofs), *residual = NEW(double, d->s->dofs);
    equation_assemble(&e, zero, residual, true);
    drive[0] = drive[1] = 0;
    for (int32_t i = 0; i < d->s->dofs; i++) {
        const double size = fabs(residual[i] / sparse_diagonal(e.jacobian, i));
        drive[0] = fmax(drive[0], size);
        drive[1] += size;
    }
    memory_free(zero);
    memory_free(residual);
    return true;
}
