/* What Lua holds of a run. The binding alone sees these records together. */
#ifndef GBH_HANDLE_H
#define GBH_HANDLE_H

#include "bind/bind.h"
#include "solve/stepping.h"

#define RUN_TYPE "gbh.run"

typedef struct {
    problem p;
    discretization *d; /* NULL once the run has been freed */
    state now;
    solver *s;
    stepper *steps;              /* NULL in a steady run */
    newton_history last;         /* Newton's latest iteration */
    int earlier_steps;           /* those of a continuation before it */
    double *indicators;          /* by cell, squared; NULL until the error has been estimated */
    double *interpolation_error; /* by cell; NULL until it has been looked at */
} run;

static inline run *bind_to_run(lua_State *L, int index)
{
    run *r = luaL_checkudata(L, index, RUN_TYPE);
    luaL_argcheck(L, r->d, index, "the run has been freed");
    return r;
}

/* The methods of a run, by their files. Those that can fail return nil and the error. */
extern const luaL_Reg draw_methods[], measure_methods[], sample_methods[], solve_methods[];

#endif
