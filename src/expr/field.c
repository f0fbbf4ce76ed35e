#include "expr/field.h"

#include <float.h>

#include "base/memory.h"
#include "expr/bound.h"
#include "expr/interpolant.h"

evaluator evaluator_open(const field *f, double t)
{
    return (evaluator){.f = f, .t = t, .point = program_registers(&f->code, t)};
}

void evaluator_close(const evaluator *e)
{
    memory_free(e->point);
}

static bool call_at(const evaluator *e, int k, double value[MOST_OUTPUTS], error *err)
{
    const double point[3] = {e->point[0].points[k], e->point[1].points[k], e->point[2].points[k]};
    bool ok;
#pragma omp critical(field_call)
    ok = e->f->call(e->f->context, point, e->t, value, err);
    for (int i = 0; ok && i < e->f->outputs; i++)
        value[i] = ldexp(value[i], -e->f->shift);
    return ok;
}

static bool call_all(evaluator *e, int count, error *err)
{
    for (int k = 0; k < count; k++) {
        double value[MOST_OUTPUTS];
        if (!call_at(e, k, value, err))
            return false;
        for (int i = 0; i < e->f->outputs; i++) {
            e->called[i].points[k] = value[i];
            e->value[i] = &e->called[i];
        }
    }
    return true;
}

/* The first point whose value is NaN or infinite, or `count`. */
static int first_not_finite(const batch *value, int count)
{
    pack zero = {0};
    for (int k = 0; k * LANES < count; k++)
        zero += 0 * value->packs[k];
    int k = pack_sum(zero) == 0 ? count : 0;
    while (k < count && isfinite(value->points[k]))
        k++;
    return k;
}

void evaluator_run_recorded(evaluator *e, int count)
{
    program_run(&e->f->code, e->point, (count + LANES - 1) / LANES);
    if (e->f->table) {
        const places batch = {.axis = {e->point[0].points, e->point[1].points, e->point[2].points},
                              .count = count};
        interpolant_values(e->f->table, &batch, (partial){0}, e->point[e->f->output[0]].points);
    }
    for (int i = 0; i < e->f->outputs; i++) {
        const batch *own = &e->point[e->f->output[i]];
        for (int k = 0; e->f->shift && k < count; k++)
            e->called[i].points[k] = ldexp(own->points[k], -e->f->shift);
        e->value[i] = e->f->shift ? &e->called[i] : own;
    }
}

static bool all_finite(const evaluator *e, int count, error *err)
{
    for (int i = 0; i < e->f->outputs; i++) {
        const int k = first_not_finite(e->value[i], count);
        if (k < count)
            return err &&
                   error_input(err,
                               "%s: its %s is %s at x = %g, y = %g, z = %g, t = %g; it must be finite in the "
                               "whole domain",
                               e->f->name, i ? "gradient" : "value",
                               isnan(e->value[i]->points[k]) ? "NaN" : "infinite", e->point[0].points[k],
                               e->point[1].points[k], e->point[2].points[k], e->t);
    }
    return true;
}

bool evaluator_run(evaluator *e, int count, error *err)
{
    if (e->f->recorded) {
        evaluator_run_recorded(e, count);
        if (all_finite(e, count, NULL))
            return true;
    }
    /* Where a recording fails, the function itself has the value, or the better complaint. */
    return (!e->f->call || call_all(e, count, err)) && all_finite(e, count, err);
}

bool evaluator_agrees(evaluator *e)
{
    if (!e->f->recorded || !e->f->call || e->f->outputs > 1)
        return true;
    double plain[MOST_OUTPUTS], noise[2];
    error ignored;
    if (!call_at(e, 0, plain, &ignored))
        return false;
    evaluator_run_recorded(e, 1);
    const double gap = fabs(e->value[0]->points[0] - plain[0]);
    if (gap <= 1e-12 * fabs(plain[0]))
        return true;
    field_noise(e->f, (double[]){e->point[0].points[0], e->point[1].points[0], e->point[2].points[0]}, e->t,
                noise);
    return gap <= NOISE_FACTOR * noise[0];
}

bool evaluator_run_checked(evaluator *e, int count, error *err)
{
    if (e->f->call && e->f->outputs == 1 && (count == 1 || !evaluator_agrees(e)))
        return call_all(e, count, err) && all_finite(e, count, err);
    return evaluator_run(e, count, err);
}

double field_degree(const field *f)
{
    return f->recorded && !f->table ? program_degree(&f->code, f->output, f->outputs) : INFINITY;
}

bound *field_bound_registers(const field *f)
{
    return memory_reserve((size_t)f->code.registers, sizeof(bound));
}

/* The caller has filled the first `given` registers. */
static unsigned bound_outputs(const field *f, int given, bound *registers, bound *outputs)
{
    const program *p = &f->code;
    for (int k = given - FIRST_CONSTANT; k < p->constants; k++)
        registers[FIRST_CONSTANT + k] = bound_constant(registers, p->constant[k]);
    if (f->table)
        registers[f->output[0]] = interpolant_bound(f->table, registers);
    unsigned singular = 0;
    for (const instruction *i = p->code; i < p->code + p->length; i++) {
        bound *b = registers + i->target;
        *b = bound_apply(i->op, registers + i->operand[0], registers + i->operand[1],
                         registers + i->operand[2]);
        const bool is_power = i->op == OP_pow || i->op == OP_sqrt;
        for (int j = 0; j < b->corners; j++)
            singular |= (unsigned)(!isfinite(b->at[j]) || (is_power && b->at[j] == 0)) << j;
    }
    for (int i = 0; i < f->outputs; i++) {
        outputs[i] = registers[f->output[i]];
        if (f->shift)
            outputs[i] = bound_apply(OP_mul, &outputs[i],
                                     (const bound[]){bound_constant(registers, ldexp(1, -f->shift))}, NULL);
    }
    return singular;
}

unsigned field_bound(const field *f, double t, bound *registers, bound *outputs)
{
    registers[REGISTER_T] = bound_constant(registers, t);
    return bound_outputs(f, FIRST_CONSTANT, registers, outputs);
}

static void bound_in_box(const field *f, int sides, const range *side, bound *registers, bound *outputs)
{
    for (int k = 0; k < sides; k++)
        registers[k] = bound_axis(side[k], range_width(side[k]));
    bound_outputs(f, sides, registers, outputs);
}

void field_bound_in_box(const field *f, const range *side, bound *registers, bound *outputs)
{
    bound_in_box(f, REGISTER_T + 1, side, registers, outputs);
}

void field_bound_reaction(const field *f, const range *side, bound *registers, bound *outputs)
{
    bound_in_box(f, REGISTER_U + 1, side, registers, outputs);
}

double field_hidden_along_u(const field *f, const range *side)
{
    const program *p = &f->code;
    bound *b = field_bound_registers(f);
    bool *moves = NEW(bool, p->registers);
    moves[REGISTER_U] = true;
    for (int r = 0; r < FIRST_CONSTANT + p->constants; r++)
        b[r] = r > REGISTER_U ? bound_constant(b, p->constant[r - FIRST_CONSTANT])
                              : bound_axis(side[r], moves[r] ? range_width(side[r]) : 0);
    for (const instruction *i = p->code; i < p->code + p->length; i++) {
        const int *of = i->operand;
        b[i->target] = bound_apply(i->op, b + of[0], b + of[1], b + of[2]);
        moves[i->target] = moves[of[0]] || moves[of[1]] || moves[of[2]];
        if (!moves[i->target])
            b[i->target].hidden = b[i->target].step = b[i->target].growth = 0;
    }
    const double hidden = b[f->output[0]].hidden;
    memory_free(b);
    memory_free(moves);
    return hidden;
}

/* Third differences over steps so short that only rounding is left in them. */
static void sample_noise(const field *f, const double point[3], double t, double noise[2])
{
    enum { POINTS = 6 };
    evaluator e = evaluator_open(f, t);
    for (int q = 0; q < POINTS; q++)
        for (int k = 0; k < 3; k++)
            e.point[k].points[q] = point[k] + q * (point[k] * 0x1p-27);
    const bool ok = evaluator_run(&e, POINTS, &(error){0});
    for (int i = 0; ok && i < f->outputs; i++)
        for (const double *v = e.value[i]->points; v + 3 < e.value[i]->points + POINTS; v++)
            noise[i > 0] += (fabs(v[0] - 3 * (v[1] - v[2]) - v[3]) + DBL_EPSILON * fabs(v[0])) / POINTS;
    evaluator_close(&e);
}

void field_noise(const field *f, const double point[3], double t, double noise[2])
{
    noise[0] = noise[1] = 0;
    if (!f->recorded) {
        sample_noise(f, point, t, noise);
        return;
    }
    bound *registers = field_bound_registers(f), outputs[MOST_OUTPUTS];
    for (int k = 0; k < 3; k++)
        registers[k] = bound_axis((range){point[k], point[k]}, 0);
    field_bound(f, t, registers, outputs);
    for (int i = 0; i < f->outputs; i++)
        noise[i > 0] += outputs[i].noise;
    memory_free(registers);
}
