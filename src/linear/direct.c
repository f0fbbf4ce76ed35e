#include "linear/direct.h"

#include <umfpack.h>

#include "base/memory.h"

typedef SuiteSparse_long wide;

struct direct {
    void *factors;
    double control[UMFPACK_CONTROL];
};

direct *direct_alloc(const sparse *a)
{
    const int b = a->block;
    const wide n = sparse_size(a), entries = (wide)a->start[a->rows] * b * b;
    wide *start = NEW(wide, n + 1), *row = NEW(wide, entries);
    double *value = NEW(double, entries);

    /* UMFPACK takes numbers by columns, with the rows of each in order: a counting sort. */
    for (int32_t k = 0; k < a->start[a->rows]; k++)
        for (int j = 0; j < b; j++)
            start[a->column[k] * b + j] += b;
    for (wide j = 0; j < n; j++)
        start[j + 1] += start[j];
    for (wide i = n - 1; i >= 0; i--)
        for (int32_t k = a->start[i / b]; k < a->start[i / b + 1]; k++)
            for (int j = 0; j < b; j++) {
                const wide place = --start[a->column[k] * b + j];
                row[place] = i;
                value[place] = sparse_block(a, k)[j * b + i % b];
            }

    direct *d = NEW(direct, 1);
    umfpack_dl_defaults(d->control);
    d->control[UMFPACK_IRSTEP] = 0; /* the Krylov method refines */
    d->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;
    void *symbolic = NULL;
    const bool ok =
        umfpack_dl_symbolic(n, n, start, row, value, &symbolic, d->control, NULL) == UMFPACK_OK &&
        umfpack_dl_numeric(start, row, value, symbolic, &d->factors, d->control, NULL) == UMFPACK_OK;
    umfpack_dl_free_symbolic(&symbolic);
    memory_free(start);
    memory_free(row);
    memory_free(value);
    if (ok)
        return d;
    direct_free(d);
    return NULL;
}

void direct_free(direct *d)
{
    if (d)
        umfpack_dl_free_numeric(&d->factors);
    memory_free(d);
}

void direct_solve(const direct *d, const double *b, double *x)
{
    umfpack_dl_solve(UMFPACK_A, NULL, NULL, NULL, x, b, d->factors, d->control, NULL);
}
