/* The eigenvalues s nearest to the shift are the largest, 1 / (shift - s), of T = (J + shift M)^-1 M, which
 * ARPACK finds by the implicitly restarted Arnoldi method. One Krylov space holds just one eigenvector of a
 * multiple eigenvalue. So what has been found is locked, and the search is repeated on the rest of the space
 * until it finds nothing that is wanted. The Rayleigh-Ritz method on the locked space gives the results: in
 * M's inner product, so that for a self-adjoint J no rate is overstated. */
#include "solve/spectrum.h"

#include <arpack.h>
#include <gsl/gsl_eigen.h>
#include <stdlib.h>

#include "base/memory.h"
#include "linear/vector.h"

enum { MOST_MODES = 400, MOST_RESTARTS = 100 };
enum { SPARE_VECTORS = 10 }; /* in a Krylov space, beside the twice as many as sought that ARPACK advises */

typedef struct {
    const equation *e;
    linear *solver;
    spectrum_window window;
    int32_t n;
    sparse mass;
    double *image; /* workspace */
    int count;
    double *basis[MOST_MODES]; /* orthonormal in M's inner product */
} locked;

static void clear_fixed(const locked *l, double *w)
{
    for (int32_t i = 0; i < l->e->b->fixed_count; i++)
        w[l->e->b->fixed[i].dof] = 0;
}

static void project_out(const locked *l, double *w)
{
    sparse_apply(&l->mass, w, l->image);
    for (int i = 0; i < l->count; i++)
        vector_combine(l->n, w, 1, w, -vector_dot(l->n, l->basis[i], l->image), l->basis[i]);
}

static double length_of(const locked *l, const double *w)
{
    sparse_apply(&l->mass, w, l->image);
    return sqrt(vector_dot(l->n, w, l->image));
}

/* Takes w over. Gram-Schmidt twice is enough, unless the second pass halves w: then it was in the span. */
static void lock(locked *l, double *w)
{
    clear_fixed(l, w);
    project_out(l, w);
    const double before = length_of(l, w);
    project_out(l, w);
    const double length = length_of(l, w);
    if (length > before / 2 && l->count < MOST_MODES) {
        vector_combine(l->n, w, 1 / length, w, 0, w);
        l->basis[l->count++] = w;
    } else {
        memory_free(w);
    }
}

/* y = T x, less its part in the locked space. The solve is two digits better than the eigenvalues need be. */
static bool apply(const locked *l, const double *x, double *y)
{
    vector_copy(l->n, y, x);
    clear_fixed(l, y);
    sparse_apply(&l->mass, y, l->image);
    if (!linear_solve(l->solver, l->image, y, 1e-2 * l->window.tolerance * vector_norm(l->n, l->image)))
        return false;
    clear_fixed(l, y);
    project_out(l, y);
    return true;
}

/* ARPACK's arguments, under the names of its manual. */
typedef struct {
    int nev, ncv, lworkl, info, iparam[11], ipntr[14];
    double *resid, *v, *workd, *workl;
} arnoldi;

/* The fastest disturbance has one sign; the noise is for the others, and differs from search to search. */
static bool iterate(const locked *l, arnoldi *a)
{
    for (int32_t i = 0; i < l->n; i++)
        a->workd[i] = 1 + sin((double)i * (i + l->count));
    bool ok = apply(l, a->workd, a->resid);
    for (int ido = 0; ok;) {
        dnaupd_c(&ido, "I", l->n, "LM", a->nev, l->window.tolerance, a->resid, a->ncv, a->v, l->n, a->iparam,
                 a->ipntr, a->workd, a->workl, a->lworkl, &a->info);
        if (abs(ido) != 1)
            return a->info == 0;
        ok = apply(l, a->workd + a->ipntr[0] - 1, a->workd + a->ipntr[1] - 1);
    }
    return false;
}

/* Locks the Schur vectors, after one more step of inverse iteration, which damps the short waves that J would
 * magnify. Returns the least distance of their eigenvalues from the shift. */
static double harvest(locked *l, arnoldi *a)
{
    int *select = NEW(int, a->ncv);
    double *real = NEW(double, 5 * a->ncv), *imaginary = real + a->ncv, *work = imaginary + a->ncv;
    double *z = NEW(double, (ptrdiff_t)l->n *(a->nev + 1)), nearest = INFINITY;
    dneupd_c(true, "A", select, real, imaginary, z, l->n, 0, 0, work, "I", l->n, "LM", a->nev,
             l->window.tolerance, a->resid, a->ncv, a->v, l->n, a->iparam, a->ipntr, a->workd, a->workl,
             a->lworkl, &a->info);
    bool ok = a->info == 0;
    for (int i = 0; ok && i < a->iparam[4]; i++) {
        double *w = NEW(double, l->n);
        ok = apply(l, a->v + (ptrdiff_t)i * l->n, w);
        lock(l, w);
        nearest = fmin(nearest, 1 / hypot(real[i], imaginary[i]));
    }
    memory_free(select);
    memory_free(real);
    memory_free(z);
    return ok ? nearest : NAN;
}

static int krylov_size(int wanted)
{
    return 2 * wanted + SPARE_VECTORS;
}

/* Locks so many more. Returns the distance of the nearest, or NaN. */
static double search(locked *l, int wanted)
{
    const int ncv = krylov_size(wanted), lworkl = 3 * ncv * (ncv + 2);
    arnoldi a = {wanted,
                 ncv,
                 lworkl,
                 .info = 1, /* for a given first vector */
                 .iparam = {[0] = 1, [2] = MOST_RESTARTS, [3] = 1, [6] = 1},
                 .resid = NEW(double, l->n),
                 .v = NEW(double, (ptrdiff_t)l->n *ncv),
                 .workd = NEW(double, (ptrdiff_t)3 * l->n),
                 .workl = NEW(double, lworkl)};
    const double nearest = iterate(l, &a) ? harvest(l, &a) : NAN;
    memory_free(a.resid);
    memory_free(a.v);
    memory_free(a.workd);
    memory_free(a.workl);
    return nearest;
}

/* For a space that has no room for Arnoldi's method. */
static void lock_everything(locked *l)
{
    while (l->count > 0)
        memory_free(l->basis[--l->count]);
    for (int32_t i = 0; i < l->n; i++) {
        double *w = NEW(double, l->n);
        w[i] = 1;
        lock(l, w);
    }
}

static int by_falling_rate(const void *a, const void *b)
{
    const mode *first = a, *second = b;
    return (first->rate < second->rate) - (first->rate > second->rate);
}

/* image = (J + shift M) w, where the matrix lacks the diffusion with this coefficient. */
static void multiply(const locked *l, double nu, const double *w)
{
    sparse_apply(l->e->jacobian, w, l->image);
    const equation diffusion =
        equation_with(l->e, (coefficients){.m = model_diffusion(nu), .penalty = l->e->c.penalty});
    double *f = NEW(double, l->n), *zero = NEW(double, l->n);
    for (int sign = 1; sign >= -1 && nu > 0; sign -= 2) { /* the residual at 0 has DG's Dirichlet data */
        equation_assemble(&diffusion, sign > 0 ? w : zero, f, false);
        vector_combine(l->n, l->image, 1, l->image, sign, f);
    }
    memory_free(f);
    memory_free(zero);
}

static spectrum rayleigh_ritz(const locked *l, double nu)
{
    const size_t m = (size_t)l->count;
    gsl_matrix *h = gsl_matrix_alloc(m, m);
    for (size_t j = 0; j < m; j++) {
        multiply(l, nu, l->basis[j]);
        for (size_t i = 0; i < m; i++)
            gsl_matrix_set(h, i, j, l->window.shift * (i == j) - vector_dot(l->n, l->basis[i], l->image));
    }
    gsl_vector_complex *values = gsl_vector_complex_alloc(m);
    gsl_matrix_complex *vectors = gsl_matrix_complex_alloc(m, m);
    gsl_eigen_nonsymmv_workspace *work = gsl_eigen_nonsymmv_alloc(m);
    const spectrum found = {gsl_eigen_nonsymmv(h, values, vectors, work) ? 0 : l->count, NEW(mode, m)};
    for (size_t j = 0; j < (size_t)found.count; j++) {
        const gsl_complex s = gsl_vector_complex_get(values, j);
        double *w = NEW(double, l->n);
        for (size_t i = 0; i < m; i++)
            vector_combine(l->n, w, 1, w, gsl_matrix_complex_get(vectors, i, j).dat[GSL_IMAG(s) < 0],
                           l->basis[i]);
        found.mode[j] = (mode){GSL_REAL(s), GSL_IMAG(s), w};
    }
    qsort(found.mode, (size_t)found.count, sizeof *found.mode, by_falling_rate);
    gsl_eigen_nonsymmv_free(work);
    gsl_matrix_complex_free(vectors);
    gsl_vector_complex_free(values);
    gsl_matrix_free(h);
    return found;
}

/* How far from the shift an eigenvalue is wanted, as far as those that are locked tell. */
static double reach(const locked *l)
{
    const spectrum found = rayleigh_ritz(l, 0);
    const int least = l->window.least;
    const double last = found.count >= least ? l->window.shift - found.mode[least - 1].rate : INFINITY;
    spectrum_free(&found);
    return fmax(l->window.radius, last);
}

/* The first search takes what is wanted at least. The later ones expect nothing, and double their take for as
 * long as they are wrong. */
static bool lock_wanted(locked *l)
{
    const int32_t free = l->n - l->e->b->fixed_count;
    for (int wanted = l->window.least, next = 1; l->count + wanted < MOST_MODES; wanted = next, next *= 2) {
        if (l->count + krylov_size(wanted) >= free) {
            lock_everything(l);
            return free > 0 && l->count == free;
        }
        const double limit = l->count > 0 ? reach(l) : INFINITY, nearest = search(l, wanted);
        if (isnan(nearest))
            return false;
        const bool needs_one = l->window.least == 1 && l->window.radius == 0;
        if (needs_one || nearest >= (1 - l->window.tolerance) * limit)
            return true;
    }
    return false;
}

spectrum spectrum_find(const equation *e, linear *solver, const double *u, spectrum_window window)
{
    locked l = {e, solver, window, e->s->dofs, *e->jacobian, .image = NEW(double, e->s->dofs)};
    l.mass.value = sparse_values(l.mass.block, (size_t)l.mass.start[l.mass.rows]);
    equation mass = equation_mass(e), shifted = *e;
    mass.jacobian = &l.mass;
    shifted.c.mass = window.shift;
    equation_assemble(&mass, u, l.image, true);
    equation_assemble(&shifted, u, l.image, true);

    linear_reset(solver);
    const bool ok = lock_wanted(&l);
    linear_reset(solver);

    /* The rounding of the stiffness matrix would move an eigenvalue by DBL_EPSILON / h^2, and far more at a
     * high degree. The residual takes differences of u first, and loses much less. */
    shifted.c.m.nu = 0;
    equation_assemble(&shifted, u, l.image, true);
    const spectrum found = ok ? rayleigh_ritz(&l, e->c.m.nu) : (spectrum){0};
    for (int i = 0; i < l.count; i++)
        memory_free(l.basis[i]);
    memory_free(l.image);
    memory_free(l.mass.value);
    return found;
}

void spectrum_free(const spectrum *s)
{
    for (int i = 0; i < s->count; i++)
        memory_free(s->mode[i].w);
    memory_free(s->mode);
}
