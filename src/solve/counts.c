#include "solve/counts.h"

#include <math.h>

int counts_by_residual(const newton_history *h)
{
    int k = 0;
    while (k < h->steps && h->residual[k] > COUNTS_TOLERANCE * fmax(1, h->residual[0]))
        k++;
    return k == 0 && h->status != NEWTON_CONVERGED ? 1 : k; /* a failure is never free */
}

int counts_by_update(const newton_history *h)
{
    for (int k = 0; k < h->steps; k++)
        if (h->update[k] <= COUNTS_TOLERANCE)
            return k + 1;
    return h->steps + (h->status == NEWTON_CONVERGED);
}
