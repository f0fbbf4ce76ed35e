#include "measure/extremes.h"

#include "base/memory.h"
#include "linear/vector.h"
#include "measure/bernstein.h"
#include "measure/sample.h"

/* The greatest of sign u. With the offset that is positive, and so its own modulus. */
static double greatest(const boundary *b, const bernstein *basis, const double *u, const bool *overshoots,
                       double sign)
{
    const space *s = b->s;
    const double offset = 2 * vector_largest(s->dofs, u);
    double known = 0, value[MOST_FUNCTIONS];
    for (int32_t i = 0; i < b->fixed_count; i++)
        known = fmax(known, offset + sign * u[b->fixed[i].dof]);
    for (int32_t cell = 0; cell < s->m->cells; cell++) {
        for (int j = 0; j < s->basis.size; j++)
            value[j] = offset + sign * u[s->dof[cell * s->basis.size + j]];
        known = overshoots[cell] ? known : bernstein_largest(basis, value, known);
    }
    return known - offset;
}

range extremes_of(const boundary *b, const double *u, double smooth)
{
    const space *s = b->s;
    const bernstein basis = bernstein_make(s->dim, s->basis.degree);
    double *rough = NEW(double, s->m->cells);
    bool *overshoots = NEW(bool, s->m->cells);
    sample_interpolation_error(s, u, s->basis.degree - 1, rough);
    for (int32_t cell = 0; cell < s->m->cells; cell++)
        for (int j = 0; j < s->basis.size; j++)
            overshoots[cell] |= rough[cell] > smooth && b->is_fixed[s->dof[cell * s->basis.size + j]];
    const range found = {0 - greatest(b, &basis, u, overshoots, -1), greatest(b, &basis, u, overshoots, 1)};
    memory_free(rough);
    memory_free(overshoots);
    return found;
}
