#include "solve/fit.h"

#include <float.h>

#include "base/memory.h"
#include "linear/vector.h"
#include "mesh/locate.h"

static int32_t nearest_node(const space *s, int32_t cell, const double lambda[4])
{
    int nearest = 0;
    double least = INFINITY;
    for (int j = 0; j < s->basis.size; j++) {
        double distance = 0;
        for (int i = 0; i < s->corners; i++)
            distance += fabs(s->basis.node[j][i] - lambda[i]);
        if (distance < least)
            least = distance, nearest = j;
    }
    return s->dof[cell * s->basis.size + nearest];
}

/* Adds each value to the sum of its node, and counts it there. */
static void gather(const space *s, int32_t count, const double (*x)[3], const double *value, double *sum,
                   double *taken)
{
    locator *finder = locator_alloc(s->m);
    for (int32_t i = 0, cell = -1; i < count; i++) {
        double lambda[4];
        cell = locator_find(finder, x[i], cell, lambda);
        if (cell >= 0) {
            const int32_t node = nearest_node(s, cell, lambda);
            sum[node] += value[i], taken[node]++;
        }
    }
    locator_free(finder);
}

bool fit_values(const solver *s, const equation *e, int32_t count, const double (*x)[3], const double *value,
                double *u)
{
    const int32_t n = e->s->dofs;
    double *sum = NEW(double, n), *taken = NEW(double, n), *f = NEW(double, n);
    gather(e->s, count, x, value, sum, taken);

    /* The mass is for a separate part of the mesh that has neither values nor Dirichlet data. */
    const double mass = sqrt(DBL_EPSILON) / pow(e->s->m->measure, 2.0 / e->s->dim);
    const equation laplace = equation_with(e, (coefficients){.m = model_diffusion(1), .mass = mass});
    vector_zero(n, u);
    equation_assemble(&laplace, u, f, true);
    vector_combine(n, f, -1, f, 0, f);
    const sparse *a = e->jacobian;
    for (int32_t i = 0; i < n; i++)
        if (taken[i] > 0 && !e->b->is_fixed[i]) {
            for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
                a->value[k] = k == a->diagonal[i];
            f[i] = sum[i] / taken[i];
        }
    linear_reset(solver_linear(s));
    const bool ok = solver_improve(s, f, u, NEWTON_LEAST_FORCING);
    memory_free(sum);
    memory_free(taken);
    memory_free(f);
    return ok;
}
