/* A function of space and time that a case supplies: a value, or a value with its gradient. */
#ifndef GBH_FIELD_H
#define GBH_FIELD_H

#include <stdbool.h>

#include "base/error.h"
#include "expr/program.h"

enum { MOST_OUTPUTS = 4 };
enum {
    NOISE_FACTOR = 16
}; /* a difference is rounding if it is within this many times the estimate of that */

/* Calls the case's own function at one point. One thread at a time. */
typedef bool field_call(void *context, const double point[3], double t, double *value, error *err);

/* A field has a recorded program, a call, or both. The program is the fast one. */
typedef struct {
    char name[512]; /* for messages */
    int outputs;
    bool recorded, steady;
    bool uniform; /* it is known not to depend on x, y or z */
    program code;
    int output[MOST_OUTPUTS];  /* the registers that hold the results */
    struct interpolant *table; /* if it is given on a grid; that counts as a recording, with no code */
    field_call *call;
    void *context;
    int shift; /* its outputs are divided by 2 to this power, to keep their squares in range */
} field;

/* One thread's workspace for a field at a fixed time. The caller fills point[0..2] and reads value. */
typedef struct {
    const field *f;
    double t;
    batch *point;
    const batch *value[MOST_OUTPUTS];
    batch called[MOST_OUTPUTS]; /* where the results of calls are kept */
} evaluator;

evaluator evaluator_open(const field *f, double t);
void evaluator_close(const evaluator *e);

/* Evaluates the first `count` points of the batch. A value that is not finite is an error. */
bool evaluator_run(evaluator *e, int count, error *err);

/* The recording alone, whose values need not be finite. */
void evaluator_run_recorded(evaluator *e, int count);

/* As evaluator_run, for points on the boundary, where a case may well test `x == 1`, which a recording cannot
 * see: if the function itself disagrees at the first point, it is called for all of them. */
bool evaluator_run_checked(evaluator *e, int count, error *err);

/* Whether the function itself agrees with its recording at the batch's first point. */
bool evaluator_agrees(evaluator *e);

/* The degree of its outputs as polynomials in x, y and z, or INFINITY if one is not known to be one. */
double field_degree(const field *f);

struct bound;
struct range;

/* Bounds the outputs of a recorded field. The caller fills the first three registers, for x, y and z. Returns
 * a bit for each corner of the simplex at which some operation is not finite, or a power is zero. */
unsigned field_bound(const field *f, double t, struct bound *registers, struct bound *outputs);

/* The same over a box, with one side for each of x, y, z and t. The caller fills no register. */
void field_bound_in_box(const field *f, const struct range *side, struct bound *registers,
                        struct bound *outputs);

/* The same for a reaction, whose u has a fifth side. */
void field_bound_reaction(const field *f, const struct range *side, struct bound *registers,
                          struct bound *outputs);

/* What could hide of a reaction's value in that box, along u alone. */
double field_hidden_along_u(const field *f, const struct range *side);

/* Release them with memory_free. */
struct bound *field_bound_registers(const field *f);

/* Estimates the rounding errors of the value, and of the gradient, at a point. */
void field_noise(const field *f, const double point[3], double t, double noise[2]);

#endif
