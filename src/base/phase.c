#include "base/phase.h"

#include <time.h>

const char *const phase_names[PHASES] = {"other",          "mesh",   "source", "assembly",
                                         "preconditioner", "krylov", "norms"};

static phase running;
static double since, spent[PHASES];

double phase_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void phase_enter(phase next)
{
    const double now = phase_clock();
    if (since > 0)
        spent[running] += now - since;
    running = next;
    since = now;
}

double phase_seconds(phase p)
{
    return spent[p];
}
