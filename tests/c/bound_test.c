/* Bounds hold what samples find and what rules miss, and closed rules are exact. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "base/memory.h"
#include "expr/bound.h"
#include "expr/field.h"
#include "quadrature/quadrature.h"

enum { CONSTANTS = 3, LENGTH = 6, FIRST_RESULT = FIRST_CONSTANT + CONSTANTS, TRIALS = 40000 };

static int any_register(int below)
{
    const int r = (int)(lrand48() % (below + 4));
    return r >= below ? below - 1 : r;
}

/* A select needs a comparison before it; powers and remainders take constants. */
static field random_field(instruction code[LENGTH], double constant[CONSTANTS])
{
    constant[0] = (double)(lrand48() % 7 - 3), constant[1] = 4 * drand48() - 2,
    constant[2] = exp(2 * drand48());
    for (int i = 0; i < LENGTH; i++) {
        const int target = FIRST_RESULT + i;
        operation op = (operation)(lrand48() % (OP_tanh + 1));
        if (i > 0 && code[i - 1].op == OP_less)
            op = OP_select;
        else if (op == OP_select)
            op = OP_less;
        code[i] =
            (instruction){op, target, {any_register(target), any_register(target), any_register(target)}};
        if (op == OP_select)
            code[i].operand[0] = target - 1;
        if (op == OP_mod)
            code[i].operand[0] = (int)(lrand48() % 3), code[i].operand[1] = FIRST_CONSTANT + 1;
        if (op == OP_pow)
            code[i].operand[1] = FIRST_CONSTANT + (int)(lrand48() % 2);
    }
    return (field){.outputs = 1,
                   .recorded = true,
                   .code = {FIRST_RESULT + LENGTH, CONSTANTS, LENGTH, constant, code},
                   .output = {FIRST_RESULT + LENGTH - 1}};
}

/* Where a step gives NaN or infinity, the function is not one that a case may have. Nor do bounds
 * know the sign of a zero, which atan2 does. */
static bool is_defined(const evaluator *e)
{
    for (const instruction *i = e->f->code.code; i < e->f->code.code + LENGTH; i++)
        for (int q = 0; q < BATCH_POINTS; q++)
            if (!(fabs(e->point[i->target].points[q]) < 1e8) ||
                (i->op == OP_atan2 && e->point[i->operand[0]].points[q] == 0))
                return false;
    return true;
}

static void check_simplex(const field *f, int corners, bool as_box, int *bounded)
{
    const double size = exp(-6 * drand48());
    double x[3][4], lambda[BATCH_POINTS][4];
    bound *registers = field_bound_registers(f), b;
    evaluator e = evaluator_open(f, 0.7);
    for (int q = 0; q < BATCH_POINTS; q++)
        for (int i = corners - 1, first = 1; i >= 0; i--, first = 0) {
            const double left = first ? 1 : lambda[q][0];
            lambda[q][i] = i ? left * drand48() : left;
            lambda[q][0] = i ? left - lambda[q][i] : left;
        }
    for (int k = 0; k < 3; k++) {
        const double origin = 3 * drand48() - 1;
        for (int i = 0; i < corners; i++)
            x[k][i] = origin + size * drand48();
        registers[k] =
            as_box ? bound_axis((range){origin, origin + size}, size) : bound_linear(corners, x[k]);
        for (int q = 0; q < BATCH_POINTS; q++)
            for (int i = 0; i < corners; i++)
                e.point[k].points[q] = (i ? e.point[k].points[q] : 0) + lambda[q][i] * x[k][i];
    }
    field_bound(f, 0.7, registers, &b);
    evaluator_run_recorded(&e, BATCH_POINTS);
    const bool defined = is_defined(&e);
    *bounded += defined && range_bounded(b.r) && b.r.lo < b.r.hi;
    for (int q = 0; defined && q < BATCH_POINTS; q++) {
        const double value = e.value[0]->points[q], slack = 1e-9 * (1 + fabs(value)) + NOISE_FACTOR * b.noise;
        double bend = value;
        for (int i = 0; i < b.corners; i++)
            bend -= lambda[q][i] * b.at[i];
        if (value < b.r.lo - slack || value > b.r.hi + slack ||
            (!as_box && (bend < b.bend.lo - slack || bend > b.bend.hi + slack))) {
            for (const instruction *i = f->code.code; i < f->code.code + LENGTH; i++)
                print_message("%d = %s %d %d %d\n", i->target, operation_names[i->op], i->operand[0],
                              i->operand[1], i->operand[2]);
            fail_msg("%g, bent by %g, against [%g, %g] and [%g, %g]", value, bend, b.r.lo, b.r.hi, b.bend.lo,
                     b.bend.hi);
        }
    }
    evaluator_close(&e);
    memory_free(registers);
}

static void bounds_hold_the_values(void **state)
{
    (void)state;
    srand48(1);
    int bounded = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        instruction code[LENGTH];
        double constant[CONSTANTS];
        const field f = random_field(code, constant);
        check_simplex(&f, 2 + trial % 3, trial % 4 == 0, &bounded);
    }
    assert_true(bounded > TRIALS / 8);
}

/* Features of s = (x - centre) / width, each with its antiderivative in s. */
enum { CENTRE = FIRST_CONSTANT, WIDTH, ONE, SHIFTED, S, A, B, C, REGISTERS };

typedef struct {
    instruction code[3];
    double (*antiderivative)(double s);
} feature;

static double of_gaussian(double s)
{
    return sqrt(M_PI) / 2 * erf(s);
}

static double of_front(double s)
{
    return -fabs(s) - log1p(exp(-2 * fabs(s)));
}

static double of_jump(double s)
{
    return fmin(s, 1);
}

static const feature FEATURES[] = {
    {{{OP_mul, A, {S, S}}, {OP_neg, B, {A}}, {OP_exp, C, {B}}}, of_gaussian},
    {{{OP_mul, A, {S, S}}, {OP_add, B, {A, ONE}}, {OP_div, C, {ONE, B}}}, atan},
    {{{OP_cosh, A, {S}}, {OP_div, B, {ONE, A}}, {OP_mul, C, {B, B}}}, tanh},
    {{{OP_tanh, A, {S}}, {OP_neg, B, {A}}, {OP_mul, C, {B, ONE}}}, of_front},
    {{{OP_less, A, {S, ONE}}, {OP_sub, B, {ONE, ONE}}, {OP_select, C, {A, ONE, B}}}, of_jump},
    {{{OP_cos, A, {S}}, {OP_neg, B, {A}}, {OP_neg, C, {B}}}, sin},
};

static double mean_by_rule(const field *f, int degree)
{
    const rule r = rule_alloc(1, degree);
    evaluator e = evaluator_open(f, 0);
    for (int q = 0; q < r.count; q++)
        e.point[0].points[q] = r.lambda[q][1];
    evaluator_run_recorded(&e, r.count);
    double mean = 0;
    for (int q = 0; q < r.count; q++)
        mean += r.weight[q] * e.value[0]->points[q];
    evaluator_close(&e);
    rule_free(&r);
    return mean;
}

/* On (0, 1), the error of a rule is at most its distance from lower ones, plus what the bound calls hidden;
 * one lower rule alone may agree by chance. And nothing is hidden of a feature that is wider than the
 * interval, or subdivision would never end. */
static void what_rules_miss_is_counted_as_hidden(void **state)
{
    (void)state;
    srand48(2);
    int unseen = 0;
    for (int trial = 0; trial < 6000; trial++) {
        const feature *shape = &FEATURES[trial % (sizeof FEATURES / sizeof *FEATURES)];
        const double centre = drand48(), width = pow(10, 0.5 - 7 * drand48());
        double constant[] = {centre, 1 / width, 1};
        instruction code[] = {{OP_sub, SHIFTED, {0, CENTRE}},
                              {OP_mul, S, {SHIFTED, WIDTH}},
                              shape->code[0],
                              shape->code[1],
                              shape->code[2]};
        const field f = {
            .outputs = 1, .recorded = true, .code = {REGISTERS, 3, 5, constant, code}, .output = {C}};
        bound *registers = field_bound_registers(&f), b;
        for (int k = 0; k < 3; k++)
            registers[k] = bound_linear(2, (const double[]){0, k == 0});
        field_bound(&f, 0, registers, &b);
        memory_free(registers);

        const double exact =
            width * (shape->antiderivative((1 - centre) / width) - shape->antiderivative(-centre / width));
        const double mean = mean_by_rule(&f, 22), error = fabs(mean - exact);
        const double visible =
            fmax(fabs(mean - mean_by_rule(&f, 16)), fabs(mean - mean_by_rule(&f, 10))) + 1e-9;
        if (!(error <= visible + b.hidden) || (width > 1 && b.hidden > 0))
            fail_msg("trial %d, width %g: error %g, visible %g, hidden %g", trial, width, error, visible,
                     b.hidden);
        unseen += error > visible;
    }
    assert_true(unseen > 1000);
}

static void closed_rules_are_exact(void **state)
{
    (void)state;
    for (int dim = 1; dim <= 3; dim++)
        for (int degree = 1; degree <= 12; degree++) {
            const rule r = rule_closed(dim, degree);
            for (int i = 0; i <= dim; i++) {
                double sum = 0, nearest = 0;
                for (int q = 0; q < r.count; q++) {
                    sum += r.weight[q] * pow(r.lambda[q][i], degree - 1) * r.lambda[q][(i + 1) % (dim + 1)];
                    nearest = fmax(nearest, r.lambda[q][i]);
                }
                assert_true(fabs(sum * tgamma(dim + degree + 1) / tgamma(dim + 1) / tgamma(degree) - 1) <
                            1e-10);
                assert_true(nearest > 1 - 4 * CLOSED_INSET);
            }
            rule_free(&r);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(bounds_hold_the_values),
                                       cmocka_unit_test(what_rules_miss_is_counted_as_hidden),
                                       cmocka_unit_test(closed_rules_are_exact)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
