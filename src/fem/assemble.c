/* The whole residual and Jacobian: the load, the cells' terms, and the rows of the fixed unknowns. */
#include "base/phase.h"
#include "fem/equation.h"
#include "linear/vector.h"

static void make_identity_row(const sparse *a, int32_t dof)
{
    const int b = a->block, i = dof % b;
    for (int32_t k = a->start[dof / b]; k < a->start[dof / b + 1]; k++)
        for (int j = 0; j < b; j++)
            sparse_block(a, k)[j * b + i] = k == a->diagonal[dof / b] && j == i;
}

void equation_assemble(const equation *e, const double *u, double *residual, bool with_jacobian)
{
    phase_enter(PHASE_ASSEMBLY);
    const space *s = e->s;
    if (e->c.load)
        vector_combine(s->dofs, residual, -1, e->c.load, 0, e->c.load);
    else
        vector_zero(s->dofs, residual);
    if (with_jacobian && s->kind != METHOD_DG)
        vector_zero(e->jacobian->start[s->dofs], e->jacobian->value);
    schedule_run(&s->cells, false, e->tuned ? assemble_tuned : assemble_weak_form,
                 &(assembly){e, u, residual, with_jacobian});
    for (int32_t i = 0; i < e->b->fixed_count && !e->c.unconstrained; i++) {
        const fixed_unknown fixed = e->b->fixed[i];
        residual[fixed.dof] = u[fixed.dof] - e->b->node_value[fixed.node];
        if (with_jacobian)
            make_identity_row(e->jacobian, fixed.dof);
    }
}
