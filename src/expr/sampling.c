#include "expr/sampling.h"

#include <string.h>

void evaluator_place(const evaluator *e, const places *where, int32_t first, int count)
{
    for (int i = 0; i < count; i++) {
        double x[3];
        places_point(where, first + i, x);
        EACH (k, 3)
            e->point[k].points[i] = x[k];
    }
}

bool field_values(const field *f, const places *where, double t, double *values, error *err)
{
    evaluator e = evaluator_open(f, t);
    bool ok = true;
    for (int32_t first = 0; ok && first < where->count; first += BATCH_POINTS) {
        const int count = where->count - first < BATCH_POINTS ? where->count - first : BATCH_POINTS;
        evaluator_place(&e, where, first, count);
        ok = evaluator_run(&e, count, err);
        if (ok)
            memcpy(values + first, e.value[0]->points, (size_t)count * sizeof *values);
    }
    evaluator_close(&e);
    return ok;
}
