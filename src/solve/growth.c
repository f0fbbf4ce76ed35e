/* The disturbance that grows fastest belongs to the largest eigenvalue, 1 / (bound - rate), of
 * (J + bound M)^-1 M, which Arnoldi's method finds in a few solves. In M's inner product the operator is
 * symmetric when alpha = 0, so the rate is then approached from below and never overstated. */
#include "solve/growth.h"

#include <gsl/gsl_eigen.h>

#include "base/memory.h"
#include "linear/vector.h"

enum { MOST_VECTORS = 40, FEWEST_VECTORS = 4 };
/* The residual of a solve: well below what counts as neutral; for a sign, this part of one unknown's share.
 */
static const double SOLVED = 1e-7, SIGN = 0.2;
/* The rate's last change, beside the rate: its sign is then certain. */
static const double SETTLED = 1e-3;

typedef struct {
    const equation *e;
    linear *solver;
    sparse mass;
    double *image; /* M times the newest vector */
    int count;
    double *vector[MOST_VECTORS + 1];
    double hessenberg[MOST_VECTORS + 1][MOST_VECTORS + 1];
} arnoldi;

/* Makes the newest vector vanish at the fixed unknowns, orthogonal to the others and of unit length; its
 * parts along them fill `column`. */
static void orthonormalize(arnoldi *a, int column)
{
    const boundary *b = a->e->b;
    const int32_t dofs = b->s->dofs;
    double *w = a->vector[a->count], *image = a->image;
    for (int32_t i = 0; i < b->fixed_count; i++)
        w[b->fixed[i].dof] = 0;
    EACH (pass, 2) { /* Gram-Schmidt twice is enough */
        sparse_apply(&a->mass, w, image);
        for (int i = 0; i < a->count; i++) {
            const double part = vector_dot(dofs, a->vector[i], image);
            vector_combine(dofs, w, 1, w, -part, a->vector[i]);
            a->hessenberg[i][column] += part;
        }
    }
    sparse_apply(&a->mass, w, image);
    const double length = a->hessenberg[a->count++][column] = sqrt(vector_dot(dofs, w, image));
    vector_combine(dofs, w, 1 / length, w, 0, w);
    vector_combine(dofs, image, 1 / length, image, 0, image);
}

/* The rate that the largest eigenvalue of the leading block stands for. */
static double ritz_rate(const arnoldi *a, size_t size, double bound)
{
    double entries[MOST_VECTORS * MOST_VECTORS], values[2 * MOST_VECTORS];
    for (size_t i = 0; i < size * size; i++)
        entries[i] = a->hessenberg[i / size][i % size];
    gsl_matrix_view matrix = gsl_matrix_view_array(entries, size, size);
    gsl_vector_complex_view spectrum = gsl_vector_complex_view_array(values, size);
    gsl_eigen_nonsymm_workspace *work = gsl_eigen_nonsymm_alloc(size);
    const int status = gsl_eigen_nonsymm(&matrix.matrix, &spectrum.vector, work);
    gsl_eigen_nonsymm_free(work);
    const double *largest = values;
    for (const double *z = values; z < values + 2 * size; z += 2)
        largest = hypot(z[0], z[1]) > hypot(largest[0], largest[1]) ? z : largest;
    return status ? NAN : bound - largest[0] / (largest[0] * largest[0] + largest[1] * largest[1]);
}

static double iterate(arnoldi *a, double bound)
{
    const int32_t dofs = a->e->s->dofs;
    /* The fastest disturbance has one sign; the noise is for meshes too coarse to keep that. */
    a->vector[0] = NEW(double, dofs);
    for (int32_t i = 0; i < dofs; i++)
        a->vector[0][i] = 1 + 0.1 * sin((double)i * i);
    orthonormalize(a, MOST_VECTORS);
    double rate = -INFINITY;
    for (int k = 0; k < MOST_VECTORS && k < dofs - a->e->b->fixed_count; k++) {
        double *w = a->vector[k + 1] = NEW(double, dofs);
        if (!linear_solve(a->solver, a->image, w, SOLVED * vector_norm(dofs, a->image)))
            return NAN;
        orthonormalize(a, k);
        const double before = rate;
        rate = ritz_rate(a, (size_t)k + 1, bound);
        const bool exhausted = !(a->hessenberg[k + 1][k] > SOLVED * fabs(a->hessenberg[0][0]));
        const bool settled = fabs(rate - before) < SETTLED * fmax(fabs(rate), 10 * GROWTH_NEUTRAL * bound);
        if (exhausted || (settled && k >= FEWEST_VECTORS))
            break;
    }
    return rate;
}

/* Makes the matrix J + shift M. Overwrites `work`. */
static void assemble_shifted(const equation *e, const double *u, double shift, double *work)
{
    equation shifted = *e;
    shifted.c.mass = shift;
    equation_assemble(&shifted, u, work, true);
}

/* A disturbance that grows at a rate below the bound has an adjoint w > 0. The z with J z = 1 then has the
 * mean -1 / rate under the weight w, so somewhere z < -1 / bound. Half of that allows for discrete errors. */
bool growth_is_possible(const equation *e, linear *solver, const double *u, double bound)
{
    const int32_t dofs = e->s->dofs;
    double *moments = NEW(double, dofs), *z = NEW(double, dofs);
    for (int32_t i = 0; i < dofs; i++)
        z[i] = 1;
    const equation mass = equation_mass(e);
    equation_assemble(&mass, z, moments, false);
    for (int32_t i = 0; i < e->b->fixed_count; i++)
        moments[e->b->fixed[i].dof] = 0;
    assemble_shifted(e, u, GROWTH_NEUTRAL * bound, z);
    bool possible = !linear_solve(solver, moments, z, SIGN * vector_norm(dofs, moments) / sqrt(dofs));
    for (int32_t i = 0; i < dofs && !possible; i++)
        possible = !(z[i] * bound > -0.5);
    memory_free(moments);
    memory_free(z);
    return possible;
}

double growth_rate(const equation *e, linear *solver, const double *u, double bound)
{
    arnoldi *a = NEW(arnoldi, 1);
    *a = (arnoldi){e, solver, *e->jacobian, .image = NEW(double, e->s->dofs)};
    a->mass.value = sparse_values(a->mass.block, (size_t)a->mass.start[a->mass.rows]);
    equation mass = equation_mass(e);
    mass.jacobian = &a->mass;
    equation_assemble(&mass, u, a->image, true);
    assemble_shifted(e, u, bound, a->image);

    linear_reset(solver);
    const double rate = iterate(a, bound);
    linear_reset(solver);
    for (int k = 0; k <= MOST_VECTORS; k++)
        memory_free(a->vector[k]);
    memory_free(a->image);
    memory_free(a->mass.value);
    memory_free(a);
    return rate;
}
