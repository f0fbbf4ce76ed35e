/* The discrete equation: its residual and Jacobian, for every method and dimension. */
#ifndef GBH_EQUATION_H
#define GBH_EQUATION_H

#include "fem/model.h"
#include "fem/sides.h"
#include "linear/sparse.h"

/* The coefficients may be changed between assemblies. A time step is the steady equation with the
 * added term mass (u - past). */
typedef struct {
    model m;
    double penalty;
    double mass;
    const double *past; /* NULL stands for zero */
    const double *load; /* the source's and the Neumann data's integrals; NULL stands for zero */
    bool unconstrained; /* ignore the fixed unknowns */
} coefficients;

typedef struct {
    const space *s;
    const boundary *b;
    coefficients c;
    sides dg;
    rule cell_rule, side_rule;
    sparse *jacobian;
    int32_t *slot;
} equation;

/* `degree` asks for at least that much from the rules. The penalty is left for the caller to set. */
equation *equation_alloc(const boundary *b, model m, bool penalty_by_cell, int degree);
void equation_free(equation *e);

/* The residual at u, and the Jacobian if asked. The row of a fixed unknown says u - g = 0. */
void equation_assemble(const equation *e, const double *u, double *residual, bool with_jacobian);

#endif
