/* What is to be solved, whatever the mesh and the method. */
#ifndef GBH_PROBLEM_H
#define GBH_PROBLEM_H

#include "fem/boundary.h"
#include "fem/model.h"

/* A field that is NULL stands for zero. */
typedef struct {
    model coefficients;
    const field *source, *initial, *gating_initial;
    int conditions;
    const condition *condition;
    bool gating; /* v joins the equation, with dv/dt = epsilon (u - rho v) */
    double epsilon, rho;
} problem;

#endif
