/* A stopwatch that charges the time since the last switch to the phase that was running. */
#ifndef GBH_PHASE_H
#define GBH_PHASE_H

typedef enum {
    PHASE_OTHER,
    PHASE_MESH,
    PHASE_SOURCE,
    PHASE_ASSEMBLY,
    PHASE_PRECONDITIONER,
    PHASE_KRYLOV,
    PHASE_NORMS,
    PHASES
} phase;

extern const char *const phase_names[PHASES];

void phase_enter(phase next);

/* Seconds spent in a phase since the program started. */
double phase_seconds(phase p);

/* Seconds on a clock that never goes back. */
double phase_clock(void);

#endif
