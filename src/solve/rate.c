#include "solve/rate.h"

#include <string.h>

static batch batch_of(const double *values, int count)
{
    batch b = {0};
    memcpy(b.points, values, (size_t)count * sizeof *values);
    return b;
}

bool rate_of_change(const problem *p, const places *where, double t, jets at, double *rate, error *err)
{
    const model *m = &p->coefficients;
    if (p->source && !field_values(p->source, where, t, rate, err))
        return false;
    evaluator g = m->reaction ? evaluator_open(m->reaction, t) : (evaluator){0};
    for (int32_t first = 0; first < where->count; first += BATCH_POINTS) {
        const int count = where->count - first < BATCH_POINTS ? where->count - first : BATCH_POINTS;
        const batch u = batch_of(at.u + first, count), drift = batch_of(at.drift + first, count);
        if (m->reaction) {
            evaluator_place(&g, where, first, count);
            g.point[REGISTER_U] = u;
            evaluator_run_recorded(&g, count);
        }
        batch terms;
        for (int k = 0; k < BATCH; k++) {
            const dual power = model_power(m, model_exponent(m), u.packs[k]);
            const dual reaction = m->reaction ? model_given_reaction(g.value[0]->packs[k], pack_of(0))
                                              : model_reaction(m, u.packs[k], power);
            terms.packs[k] = model_terms(m, reaction, power, drift.packs[k]).value;
        }
        for (int32_t i = first; i < first + count; i++)
            rate[i] = (p->source ? rate[i] : 0) + m->nu * at.laplacian[i] - terms.points[i - first];
    }
    evaluator_close(&g);
    return true;
}
