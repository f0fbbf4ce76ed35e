/* The form is A(s) = A(0) + s P. With a safe penalty S, let mu be the least value of the quotient
 * v.A(0)v / v.A(S)v; then A(s) turns singular at s = S mu / (mu - 1). The worst v oscillates from cell
 * to cell, so the locally optimal conjugate gradient method (LOBPCG) finds it without multigrid. */
#include "solve/threshold.h"

#include <gsl/gsl_eigen.h>

#include "base/memory.h"
#include "linear/vector.h"

enum { MOST_ITERATIONS = 500, CHECK_EVERY = 20 };

/* A vector, then its products with A(0) and A(S). */
typedef double *triple[3];

static void blend_into(int32_t n, triple z, double a, triple x, double b, triple y)
{
    EACH (k, 3)
        vector_combine(n, z[k], a, x[k], b, y[k]);
}

static void complete(const sparse form[2], triple v)
{
    sparse_apply(&form[0], v[0], v[1]);
    sparse_apply(&form[1], v[0], v[2]);
}

/* The least quotient over the span of the first `count` vectors, and its coefficients; NaN if they
 * are no longer independent. */
static double least_quotient(int32_t n, triple basis[3], size_t count, double weight[3])
{
    double entries[2][9], values[3], vectors[9];
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j <= i; j++)
            EACH (k, 2)
                entries[k][i * count + j] = entries[k][j * count + i] =
                    vector_dot(n, basis[i][0], basis[j][k + 1]);
    gsl_matrix_view top = gsl_matrix_view_array(entries[0], count, count),
                    bottom = gsl_matrix_view_array(entries[1], count, count),
                    modes = gsl_matrix_view_array(vectors, count, count);
    gsl_vector_view quotients = gsl_vector_view_array(values, count);
    gsl_eigen_gensymmv_workspace *work = gsl_eigen_gensymmv_alloc(count);
    const int status =
        gsl_eigen_gensymmv(&top.matrix, &bottom.matrix, &quotients.vector, &modes.matrix, work);
    gsl_eigen_gensymmv_free(work);
    if (status)
        return NAN;
    const size_t least = gsl_vector_min_index(&quotients.vector);
    for (size_t i = 0; i < 3; i++)
        weight[i] = i < count ? vectors[i * count + least] : 0;
    return values[least];
}

static double minimize(const sparse form[2], const bool *fixed, triple basis[3])
{
    const int32_t n = sparse_size(form);
    double **x = basis[0], **gradient = basis[1], **previous = basis[2], weight[3];
    for (int32_t i = 0; i < n; i++)
        x[0][i] = fixed[i] ? 0 : sin((double)i * i);
    complete(form, x);
    double mu = least_quotient(n, basis, 1, weight), checked = mu;
    for (int k = 1; k <= MOST_ITERATIONS && isfinite(mu); k++) {
        for (int32_t i = 0; i < n; i++)
            gradient[0][i] = (x[1][i] - mu * x[2][i]) / sparse_diagonal(&form[1], i);
        complete(form, gradient);
        const double lower = least_quotient(n, basis, k == 1 ? 2 : 3, weight);
        if (!(lower < mu))
            break;
        mu = lower;
        blend_into(n, previous, weight[1], gradient, weight[2], previous);
        const double scale = 1 / sqrt(vector_dot(n, x[0], x[2]));
        blend_into(n, x, scale * weight[0], x, scale, previous);
        if (k % CHECK_EVERY == 0) {
            if (checked - mu < 1e-4 * fabs(mu))
                break;
            checked = mu;
        }
    }
    return mu;
}

double threshold_find(const equation *e)
{
    const int32_t n = e->s->dofs;
    const double safe = 2 * e->dg.safe;
    triple basis[3];
    EACH (i, 3)
        EACH (k, 3)
            basis[i][k] = NEW(double, n);

    sparse form[2] = {*e->jacobian, *e->jacobian};
    form[0].value = sparse_values(form->block, (size_t)form->start[form->rows]);
    EACH (k, 2) {
        equation diffusion = equation_with(e, (coefficients){.m = model_diffusion(1), .penalty = k * safe});
        diffusion.jacobian = &form[k];
        equation_assemble(&diffusion, basis[0][0], basis[0][1], true);
    }

    const double mu = minimize(form, e->b->is_fixed, basis);
    memory_free(form[0].value);
    EACH (i, 3)
        EACH (k, 3)
            memory_free(basis[i][k]);
    return mu < 0 ? safe * mu / (mu - 1) : 0;
}
