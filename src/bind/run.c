/* core.run(problem), and the methods of a run. Those that can fail return nil, a message and a status. */
#include "solve/run.h"

#include "base/memory.h"
#include "base/phase.h"
#include "bind/bind.h"
#include "linear/vector.h"
#include "measure/norms.h"
#include "solve/continuation.h"
#include "solve/growth.h"
#include "solve/pulses.h"
#include "solve/stepping.h"
#include "solve/threshold.h"

static const char TYPE[] = "gbh.run";

run *bind_to_run(lua_State *L, int index)
{
    run *const *self = luaL_checkudata(L, index, TYPE);
    luaL_argcheck(L, *self, index, "the run has been freed");
    return *self;
}

static const field *optional_field(lua_State *L, int table, const char *key)
{
    const field *f = lua_getfield(L, table, key) == LUA_TNIL ? NULL : bind_to_field(L, -1);
    lua_pop(L, 1);
    return f;
}

static model read_model(lua_State *L)
{
    lua_getfield(L, 1, "model");
    model m = {bind_number(L, -1, "nu", 1),
               bind_number(L, -1, "alpha", 0),
               bind_number(L, -1, "beta", 0),
               bind_number(L, -1, "gamma", 0),
               bind_number(L, -1, "delta", 1),
               bind_flag(L, 1, "even"),
               {1, 1, 1}};
    if (lua_getfield(L, -1, "direction") != LUA_TNIL)
        bind_list(L, -1, 3, m.direction);
    return m;
}

/* Leaves their storage on the stack. */
static void read_conditions(lua_State *L, problem *p)
{
    lua_getfield(L, 1, "conditions");
    p->conditions = (int)luaL_len(L, -1);
    condition *list = lua_newuserdatauv(L, (size_t)p->conditions * sizeof *list, 0);
    for (int i = 0; i < p->conditions; i++) {
        lua_geti(L, -2, i + 1);
        list[i] = (condition){(int)bind_number(L, -1, "group", 0) - 1, bind_flag(L, -1, "neumann"),
                              optional_field(L, -1, "data")};
        lua_pop(L, 1);
    }
    p->condition = list;
}

static int run_new(lua_State *L)
{
    static const char *const methods[] = {"cg", "cr", "dg", NULL};
    lua_getfield(L, 1, "mesh");
    lua_getfield(L, 1, "method");
    problem p = {.m = bind_to_mesh(L, -2), .kind = (method)luaL_checkoption(L, -1, NULL, methods)};
    p.degree = (int)bind_number(L, 1, "degree", 1);
    p.coefficients = read_model(L);
    p.source = optional_field(L, 1, "source");
    p.initial = optional_field(L, 1, "initial");
    p.gating_initial = optional_field(L, 1, "gating_initial");
    read_conditions(L, &p);
    p.penalty = bind_number(L, 1, "penalty", 0);
    p.penalty_by_cell = bind_flag(L, 1, "penalty_by_cell");
    p.weak = bind_flag(L, 1, "weak");
    p.conservative = bind_flag(L, 1, "conservative");
    p.gating = bind_flag(L, 1, "epsilon");
    p.epsilon = bind_number(L, 1, "epsilon", 0);
    p.rho = bind_number(L, 1, "rho", 0);
    p.tolerance = bind_number(L, 1, "tolerance", 0);
    p.quadrature = (int)bind_number(L, 1, "quadrature", 0);
    p.most_steps = (int)bind_number(L, 1, "steps", INT32_MAX);

    run **self = bind_new(L, TYPE, sizeof(run *));
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    *self = run_alloc(&p);
    return 1;
}

static int outcome(lua_State *L, bool ok, const error *err)
{
    phase_enter(PHASE_OTHER);
    if (!ok)
        return bind_failure(L, err);
    lua_pushboolean(L, true);
    return 1;
}

static int start(lua_State *L)
{
    error err;
    return outcome(L, run_start(bind_to_run(L, 1), &err), &err);
}

/* run:solve([route [, guess [, closely]]]): from u, or from a field */
static int solve(lua_State *L)
{
    static const char *const names[] = {"newton", "patient", "hasty", "nu", "time", NULL};
    static route *const routes[] = {newton_solve, newton_persist, newton_glance, continue_in_nu,
                                    continue_in_time};
    run *r = bind_to_run(L, 1);
    route *way = routes[luaL_checkoption(L, 2, names[0], names)];
    const field *f = lua_isnoneornil(L, 3) ? NULL : bind_to_field(L, 3);
    double *guess = NEW(double, r->s->dofs);
    vector_copy(r->s->dofs, guess, r->u);
    error err;
    r->last = (attempt){0};
    const bool ok =
        (!f || run_project(r, f, guess, &err)) && run_solve(r, way, guess, lua_toboolean(L, 4), &err);
    memory_free(guess);
    return outcome(L, ok, &err);
}

/* run:try(t, order [, trapezoidal [, checked [, allowed error]]]) */
static int try_step(lua_State *L)
{
    const step s = {luaL_checknumber(L, 2), (int)luaL_checkinteger(L, 3), lua_toboolean(L, 4),
                    lua_toboolean(L, 5), luaL_optnumber(L, 6, 0)};
    luaL_argcheck(L, s.order >= 1 && s.order <= HIGHEST_ORDER, 3, "no such order");
    error err;
    return outcome(L, stepping_try(bind_to_run(L, 1), s, &err), &err);
}

/* run:step_errors(weight of v) -> a list, by order */
static int step_errors(lua_State *L)
{
    double estimate[DEEPEST];
    const int highest = stepping_errors(bind_to_run(L, 1), luaL_checknumber(L, 2), estimate);
    bind_push_list(L, highest, estimate + 1);
    return 1;
}

/* run:accept([afresh]) -> the step's two counts of Newton's method */
static int accept_step(lua_State *L)
{
    run *r = bind_to_run(L, 1);
    stepping_accept(r, lua_toboolean(L, 2));
    lua_pushinteger(L, r->last.counted);
    lua_pushinteger(L, r->last.counted_by_update);
    return 2;
}

/* run:look(t, order) */
static int look(lua_State *L)
{
    stepping_look(bind_to_run(L, 1), (int)luaL_checkinteger(L, 3), luaL_checknumber(L, 2));
    return 0;
}

/* run:drive(t, length) -> { largest, sum } */
static int drive(lua_State *L)
{
    double sizes[2];
    error err;
    if (!stepping_drive(bind_to_run(L, 1), luaL_checknumber(L, 2), luaL_checknumber(L, 3), sizes, &err))
        return bind_failure(L, &err);
    bind_push_list(L, 2, sizes);
    return 1;
}

static void append_span(void *L, double middle, double length)
{
    bind_push_list(L, 2, (const double[]){middle, length});
    lua_rawseti(L, -2, luaL_len(L, -2) + 1);
}

/* run:pulses(stop, most) -> a list of { middle, length } */
static int pulses(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const double stop = luaL_checknumber(L, 2);
    const int most = (int)luaL_checkinteger(L, 3);
    lua_newtable(L);
    if (most > 0)
        pulses_find(r, stop, most, append_span, L);
    return 1;
}

/* run:range() -> the least and the greatest unknown of u, and the largest of |v| */
static int range(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    double least = INFINITY, greatest = -INFINITY;
    for (int32_t i = 0; i < r->s->dofs; i++) {
        least = r->u[i] < least ? r->u[i] : least;
        greatest = r->u[i] > greatest ? r->u[i] : greatest;
    }
    lua_pushnumber(L, least);
    lua_pushnumber(L, greatest);
    lua_pushnumber(L, r->v ? vector_largest(r->s->dofs, r->v) : 0);
    return 3;
}

/* run:growth(bound) -> the rate, or nil if nothing grows */
static int growth(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const double bound = luaL_checknumber(L, 2);
    const double rate = growth_is_possible(r->n, r->u, bound) ? growth_rate(r->n, r->u, bound) : 0;
    phase_enter(PHASE_OTHER);
    lua_pushnumber(L, rate);
    return rate <= GROWTH_NEUTRAL * bound ? 0 : 1;
}

static int peclet(lua_State *L)
{
    lua_pushnumber(L, run_peclet(bind_to_run(L, 1)));
    return 1;
}

/* A rough estimate of the discretization error, beside u. */
static int unresolved(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    lua_pushnumber(L, norms_roughness(r->s, r->u) / vector_norm(r->s->dofs, r->u));
    return 1;
}

static void set_flag(lua_State *L, const char *key, bool value)
{
    lua_pushboolean(L, value);
    lua_setfield(L, -2, key);
}

static int threshold(lua_State *L)
{
    lua_pushnumber(L, threshold_find(bind_to_run(L, 1)->e));
    return 1;
}

/* The size of the problem, and what the solver has done so far. */
static int statistics(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    lua_newtable(L);
    bind_set_integer(L, "dofs", r->s->dofs);
    bind_set_number(L, "penalty", r->e->c.penalty);
    bind_set_number(L, "safe_penalty", r->e->dg.safe);
    bind_set_integer(L, "steps", r->last.steps);
    bind_set_integer(L, "counted", r->last.counted);
    bind_set_integer(L, "counted_by_update", r->last.counted_by_update);
    bind_set_number(L, "moved", r->moved);
    bind_set_integer(L, "solves", r->n->solves);
    bind_set_integer(L, "krylov", linear_iterations(r->n->solver));
    set_flag(L, "steady_data", run_has_steady_data(r));
    set_flag(L, "doubtful", r->doubtful);
    set_flag(L, "patient", run_is_patient(r));
    set_flag(L, "loose", run_is_loose(r));
    set_flag(L, "fatal", r->last.fatal);
    bind_push_list(L, r->n->solves ? r->last.known : 0, r->last.residual);
    lua_setfield(L, -2, "residuals");
    return 1;
}

static int release(lua_State *L)
{
    run **self = luaL_checkudata(L, 1, TYPE);
    run_free(*self);
    *self = NULL;
    return 0;
}

void bind_run(lua_State *L)
{
    static const luaL_Reg methods[] = {{"start", start},         {"solve", solve},
                                       {"try", try_step},        {"step_errors", step_errors},
                                       {"accept", accept_step},  {"look", look},
                                       {"drive", drive},         {"pulses", pulses},
                                       {"range", range},         {"growth", growth},
                                       {"peclet", peclet},       {"unresolved", unresolved},
                                       {"threshold", threshold}, {"statistics", statistics},
                                       {"free", release},        {NULL, NULL}};
    bind_type(L, TYPE, methods);
    luaL_getmetatable(L, TYPE);
    bind_measures(L);
    lua_pop(L, 1);
    luaL_setfuncs(L, (const luaL_Reg[]){{"run", run_new}, {NULL, NULL}}, 0);
}
