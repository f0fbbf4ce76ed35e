/* A problem on one mesh by one method: its space, its forms, and the integrals of its data at one time. */
#ifndef GBH_DISCRETIZATION_H
#define GBH_DISCRETIZATION_H

#include "fem/equation.h"
#include "solve/problem.h"

typedef struct {
    const mesh *m;
    method kind;
    int degree;
    double penalty; /* 0 to have a safe one chosen */
    double mass;    /* this times u joins the steady terms */
    bool penalty_by_cell, weak, conservative;
    int quadrature;  /* the least degree of every quadrature rule */
    bool lower_rule; /* as equation_lower_rule says */
} discretization_options;

typedef struct {
    const problem *p;
    int quadrature;
    space *s;
    boundary *b;
    equation *e; /* the steady equation, with `load` */
    double *load;
    double *flux;     /* with a memory term: the Neumann data's part of the load */
    double loaded_at; /* the time of the load and the boundary data; NaN before there are any */
    bool doubtful;    /* some integral of those has missed its tolerance */
} discretization;

/* The problem and the mesh must outlive it. */
discretization *discretization_alloc(const problem *p, const discretization_options *options);
void discretization_free(discretization *d);

/* Takes up the problem again, after its coefficients and its data have changed. The rules stay. */
void discretization_renew(discretization *d);

/* Whether no source, boundary data or reaction depend on time. */
bool discretization_has_steady_data(const discretization *d);

/* Evaluates the source and the boundary data at time t, unless they are at hand. The errors of the source's
 * integrals may sum to `harmless`, if they serve this time alone. */
bool discretization_load(discretization *d, double t, double harmless, error *err);

/* The same for the values of the fixed unknowns alone, which is far cheaper. */
bool discretization_hold(discretization *d, double t, error *err);

#endif
