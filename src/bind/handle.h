/* What Lua holds of a run. The binding alone sees these records together. */
#ifndef GBH_HANDLE_H
#define GBH_HANDLE_H

#include "bind/bind.h"
#include "solve/disturbance.h"
#include "solve/indicators.h"

#define RUN_TYPE "gbh.run"

typedef struct {
    problem p;
    discretization *d; /* NULL once the run has been freed */
    state now;
    solver *s;
    stepper *steps;      /* NULL in a steady run */
    newton_history last; /* Newton's latest iteration */
    int earlier_steps;   /* those of a continuation before it */
    double *indicators;  /* by cell, squared; NULL until the error has been estimated */
    double unit;         /* of those, before squaring */

    /* These serve the search for an accuracy, and are NULL until it asks for them. */
    indicators *lacking;
    disturbances *disturbed;
} run;

static inline run *bind_to_run(lua_State *L, int index)
{
    run *r = luaL_checkudata(L, index, RUN_TYPE);
    luaL_argcheck(L, r->d, index, "the run has been freed");
    return r;
}

/* lua/gbh/solve/goals.lua describes the table. */
goal bind_to_goal(lua_State *L, int table);

/* The methods of a run, by their files. Those that can fail return nil and the error. */
extern const luaL_Reg branch_methods[], draw_methods[], error_methods[], measure_methods[], sample_methods[],
    solve_methods[];

#endif
