/* An expression graph in straight-line form, evaluated over batches of points. */
#ifndef GBH_PROGRAM_H
#define GBH_PROGRAM_H

#include "base/simd.h"

/* Each operation with its value, from the operands a, b and c. They follow Lua's definitions. */
#define OPERATIONS(X)                                  \
    X(add, a + b)                                      \
    X(sub, a - b)                                      \
    X(mul, (a) * (b))                                  \
    X(mul_add, (a) * (b) + c)                          \
    X(mul_mul, (a) * (b) * (c))                        \
    X(div, a / b)                                      \
    X(pow, pow(a, b))                                  \
    X(mod, a - floor(a / b) * b)                       \
    X(min, b < a ? b : a)                              \
    X(max, a < b ? b : a)                              \
    X(atan2, atan2(a, b))                              \
    X(less, a < b ? 1.0 : 0.0)                         \
    X(select, a != 0 ? b : c)                          \
    X(neg, -a)                                         \
    X(abs, fabs(a))                                    \
    X(sign, (a > 0 ? 1.0 : 0.0) - (a < 0 ? 1.0 : 0.0)) \
    X(sqrt, sqrt(a))                                   \
    X(exp, exp(a))                                     \
    X(log, log(a))                                     \
    X(sin, sin(a))                                     \
    X(cos, cos(a))                                     \
    X(tan, tan(a))                                     \
    X(asin, asin(a))                                   \
    X(acos, acos(a))                                   \
    X(atan, atan(a))                                   \
    X(sinh, sinh(a))                                   \
    X(cosh, cosh(a))                                   \
    X(tanh, tanh(a))

#define AS_CODE(name, value) OP_##name,
typedef enum { OPERATIONS(AS_CODE) } operation;

/* In the order of `operation`, ending with NULL. */
extern const char *const operation_names[];

enum { BATCH = 16, BATCH_POINTS = BATCH * LANES };

/* One number for each point of a batch. */
typedef union {
    pack packs[BATCH];
    double points[BATCH_POINTS];
} batch;

typedef struct {
    operation op;
    int target, operand[3];
} instruction;

/* The registers hold x, y, z and t, then the constants, then intermediate results. */
enum { REGISTER_T = 3, FIRST_CONSTANT = 4 };

typedef struct {
    int registers, constants, length;
    double *constant;
    instruction *code;
} program;

/* Registers with the time and the constants in place. Release them with memory_free. */
batch *program_registers(const program *p, double t);

/* Runs the code on the first `packs` packs of each register. */
void program_run(const program *p, batch *registers, int packs);

#endif
