/* The inexact Newton method with an Armijo line search, for any system F(u) = 0. It follows C. T. Kelley,
 * Solving Nonlinear Equations with Newton's Method (SIAM, 2003). All norms are Euclidean. */
#ifndef GBH_NEWTON_H
#define GBH_NEWTON_H

#include <stdbool.h>
#include <stdint.h>

enum { NEWTON_STEPS = 40, NEWTON_HALVINGS = 30 }; /* the usual limits; Kelley's nsoli also allows 40 steps */
enum { NEWTON_MOST_STEPS = 1000 };                /* that a policy can allow */

/* Half the digits of a double: a Krylov method can be relied on for so many in one solve. */
static const double NEWTON_LEAST_FORCING = 1e-8;

/* J is the Jacobian as it was last evaluated. */
typedef struct {
    int32_t size;
    void *context;

    /* f = F(u), and J = F'(u) if that is asked for. The two cost less together than apart. */
    void (*evaluate)(void *context, const double *u, double *f, bool with_jacobian);

    /* Finds an s with |J s - f| <= goal, or fails; the next iterate is u - s. It may overwrite f. */
    bool (*solve)(void *context, double *f, double *s, double goal);

    /* A cheap estimate of |J^-1 f|, or 0 if J is so well conditioned that the direction of f does not matter.
     */
    double (*estimate)(void *context, const double *f);

    /* How far rounding u to doubles can move F(u). */
    double (*rounding)(void *context, const double *u);

    /* The error that is allowed in a solution near u. */
    double (*tolerance)(void *context, const double *u);
} newton_system;

typedef enum {
    NEWTON_ITERATING,
    NEWTON_CONVERGED,
    NEWTON_NOT_FINITE,
    NEWTON_TOO_MANY_STEPS,
    NEWTON_STALLED,
    NEWTON_NO_DESCENT,
    NEWTON_NO_STEP, /* the linear solver failed */
} newton_status;

/* The iteration so far. Policies decide by it, and counts are read from it afterwards. Its two lists belong
 * to the `newton`, and last until its next solve. */
typedef struct {
    newton_status status;
    int steps;
    int residuals;       /* one more than the steps, unless the last was not checked or not taken */
    double *residual;    /* |F| at each iterate */
    double *update;      /* the largest entry of each Newton step s */
    double length;       /* |s| of the last */
    double inverse_norm; /* the largest |s| / |F| so far: it estimates |J^-1| from below */
    double forcing_term; /* of the last: its linear solve left at most this fraction of |F| */
    double tolerance;    /* on the error of the last iterate */
    double target;       /* the residual that would meet the tolerances with half to spare */
} newton_history;

typedef struct {
    int most_steps, most_halvings;
    double most_forcing; /* the largest forcing term; NEWTON_LEAST_FORCING for Newton's own steps */
    bool stops_at_stall;
    bool undamped;             /* every whole step is taken, whatever it does to |F| */
    double residual_tolerance; /* if above 0, |F| must also fall to this times max(1, the first |F|) */
    double residual_enough;    /* |F| of this times the first ends the iteration, whatever the error */
    double inverse_norm;       /* that of a system like this one, or 0 if none is known */

    /* Whether the old Jacobian will do after a step that takes |F| from `before` to `after`. NULL for never.
     */
    bool (*keeps_jacobian)(const newton_history *h, double before, double after);

    /* Whether the step just found is known to end the iteration, with no residual to show it. NULL for never.
     */
    bool (*is_last_step)(const void *context, const newton_history *h);
    const void *context;
} newton_policy;

/* Keeps the Jacobian if one step of the chord method should reach the target. */
bool newton_chord_to_finish(const newton_history *h, double before, double after);

typedef struct newton newton;

newton *newton_alloc(newton_system system);
void newton_free(newton *n);

/* Improves u in place. After a failure u is the last iterate. */
newton_history newton_solve(const newton *n, const newton_policy *policy, double *u);

/* The same for a system that is solved just once. The history has no lists. */
newton_history newton_solve_once(newton_system system, const newton_policy *policy, double *u);

#endif
