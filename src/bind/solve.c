/* The methods of a run that solve: for a steady state, or step by step in time. */
#include "base/memory.h"
#include "base/phase.h"
#include "bind/handle.h"
#include "linear/vector.h"
#include "solve/continuation.h"
#include "solve/counts.h"
#include "solve/pulses.h"

static void set_residuals(lua_State *L, const run *r)
{
    bind_push_list(L, r->last.residuals, r->last.residual);
    lua_setfield(L, -2, "residuals");
}

/* Returns true to Lua, or nil and the error, which has Newton's residuals if it is the solver's. */
static int outcome(lua_State *L, bool ok, const error *err)
{
    phase_enter(PHASE_OTHER);
    lua_pushboolean(L, true);
    if (ok)
        return 1;
    const int results = bind_failure(L, err);
    if (err->code == ERROR_SOLVER)
        set_residuals(L, bind_to_run(L, 1));
    return results;
}

goal bind_to_goal(lua_State *L, int table)
{
    const bool exact = bind_flag(L, table, "exact");
    const double counted = bind_flag(L, table, "counted") ? COUNTS_TOLERANCE : 0;
    return (goal){
        .allowed = {.absolute = bind_number(L, table, "absolute", 0),
                    .relative = bind_number(L, table, "relative", 0),
                    .of_discretization = bind_number(L, table, "of_discretization", 0),
                    .most = counted},
        .policy = {.most_steps = (int)bind_number(L, table, "most_steps", NEWTON_STEPS),
                   .most_halvings = (int)bind_number(L, table, "most_halvings", NEWTON_HALVINGS),
                   .stops_at_stall = bind_flag(L, table, "stops_at_stall"),
                   .undamped = bind_flag(L, table, "undamped"),
                   .residual_tolerance = counted,
                   .residual_enough = bind_number(L, table, "residual_enough", 0),
                   .most_forcing = exact ? NEWTON_LEAST_FORCING : bind_number(L, table, "most_forcing", 0),
                   .keeps_jacobian = exact ? NULL : newton_chord_to_finish},
        .most_iterations = (int)bind_number(L, table, "most_iterations", 0)};
}

/* Replaces u, and returns how far that moves it, relative to the larger of the two. */
static double replace(int32_t n, double *u, const double *by)
{
    const double size = fmax(vector_norm(n, u), vector_norm(n, by));
    vector_combine(n, u, 1, u, -1, by);
    const double distance = vector_norm(n, u);
    vector_copy(n, u, by);
    return size > 0 ? distance / size : 0;
}

/* run:solve(route, goal [, field]) -> how far u has moved. It starts from the field, or else from u. After a
 * failure u is as it was. */
static int solve(lua_State *L)
{
    static const char *const names[] = {"newton", "nu", "time", NULL};
    static route *const routes[] = {newton_alone, continue_in_nu, continue_in_time};
    run *r = bind_to_run(L, 1);
    route *way = routes[luaL_checkoption(L, 2, NULL, names)];
    goal wanted = bind_to_goal(L, 3);
    const double of_guess = bind_number(L, 3, "of_guess", 0);
    const field *f = lua_isnoneornil(L, 4) ? NULL : bind_to_field(L, 4);

    const int32_t n = r->d->s->dofs;
    double *u = NEW(double, n), moved = 0;
    vector_copy(n, u, r->now.u);
    error err;
    bool ok = (!f || state_guess(r->d, f, u, &err)) && discretization_load(r->d, 0, 0, &err);
    attempt a = {0};
    if (ok) {
        wanted.allowed.absolute += of_guess * vector_norm(n, u);
        a = way(r->s, r->d->e, &wanted, u);
        ok = a.arrived || (a.last.status == NEWTON_CONVERGED ? error_solver(&err, "path_lost", "")
                                                             : solver_fail(r->s, &a.last, &err));
    }
    r->last = a.last;
    r->earlier_steps = a.earlier_steps;
    if (ok)
        moved = replace(n, r->now.u, u);
    memory_free(u);
    if (!ok)
        return outcome(L, false, &err);
    phase_enter(PHASE_OTHER);
    lua_pushnumber(L, moved);
    return 1;
}

/* run:start([depth [, whether to interpolate [, run]]]) sets the state to the initial conditions, or u to
 * that of another run in the same space. With a depth, as stepper_alloc takes it, a run in time begins there;
 * without one they are only a first guess. */
static int start(lua_State *L)
{
    run *r = bind_to_run(L, 1);
    const int depth = (int)luaL_optinteger(L, 2, 0);
    luaL_argcheck(L, !r->steps && depth >= 0 && depth <= DEEPEST, 2, "started already, or no such depth");
    const run *other = lua_isnoneornil(L, 4) ? NULL : bind_to_run(L, 4);
    luaL_argcheck(L, !other || other->d->s->dofs == r->d->s->dofs, 4, "it has another space");
    error err;
    const bool ok =
        state_start(&r->now, r->d, (beginning){lua_toboolean(L, 3), other ? other->now.u : NULL}, &err);
    r->d->doubtful |= other && other->d->doubtful;
    if (depth > 0)
        r->steps = stepper_alloc(r->d, r->s, &r->now, depth);
    else
        r->d->doubtful = false;
    return outcome(L, ok, &err);
}

static stepper *to_stepper(lua_State *L)
{
    stepper *steps = bind_to_run(L, 1)->steps;
    luaL_argcheck(L, steps, 1, "the run has not been started");
    return steps;
}

/* run:try({ t, order, remembered, trapezoidal, checked }, goal) */
static int try_step(lua_State *L)
{
    const step s = {.t = bind_number(L, 2, "t", NAN),
                    .order = (int)bind_number(L, 2, "order", 1),
                    .remembered = (int)bind_number(L, 2, "remembered", HIGHEST_ORDER),
                    .trapezoidal = bind_flag(L, 2, "trapezoidal"),
                    .checked = bind_flag(L, 2, "checked"),
                    .from_old = bind_flag(L, 3, "from_old"),
                    .of_change = bind_number(L, 3, "of_change", 0),
                    .of_scheme = bind_number(L, 3, "of_scheme", 0),
                    .load_of_space = bind_number(L, 3, "load_of_space", 0),
                    .load_of_scheme = bind_number(L, 3, "load_of_scheme", 0),
                    .of_entry = bind_number(L, 3, "of_entry", 0)};
    luaL_argcheck(L, s.order >= 1 && s.order <= HIGHEST_ORDER, 2, "no such order");
    error err;
    return outcome(L, stepper_try(to_stepper(L), s, bind_to_goal(L, 3), &bind_to_run(L, 1)->last, &err),
                   &err);
}

/* run:step_errors(weight of v) -> a list, by order */
static int step_errors(lua_State *L)
{
    double estimate[DEEPEST];
    const int highest = stepper_errors(to_stepper(L), luaL_checknumber(L, 2), estimate);
    bind_push_list(L, highest, estimate + 1);
    return 1;
}

/* run:passage(value), as stepper_passage */
static int passage(lua_State *L)
{
    lua_pushnumber(L, stepper_passage(to_stepper(L), luaL_checknumber(L, 2)));
    return 1;
}

/* run:accept([afresh]) */
static int accept_step(lua_State *L)
{
    stepper_accept(to_stepper(L), lua_toboolean(L, 2));
    return 0;
}

/* run:look(t, order) */
static int look(lua_State *L)
{
    stepper_look(to_stepper(L), (int)luaL_checkinteger(L, 3), luaL_checknumber(L, 2));
    return 0;
}

/* run:drive(t, length) -> { largest, sum } */
static int drive(lua_State *L)
{
    double sizes[2];
    error err;
    if (!pulses_drive(bind_to_run(L, 1)->d, luaL_checknumber(L, 2), luaL_checknumber(L, 3), sizes, &err))
        return bind_failure(L, &err);
    bind_push_list(L, 2, sizes);
    return 1;
}

static void append_span(void *L, const pulse *p)
{
    bind_push_list(L, 2, (const double[]){p->middle, p->length});
    if (p->hidden > 0) {
        bind_set_number(L, "hidden", p->hidden);
        bind_set_string(L, "kind", !p->of ? "source" : p->of->neumann ? "neumann" : "dirichlet");
    }
    lua_rawseti(L, -2, luaL_len(L, -2) + 1);
}

/* run:pulses(stop, most) -> a list of { middle, length }, the last ones with `hidden` and `kind` */
static int pulses(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const double stop = luaL_checknumber(L, 2);
    const int most = (int)luaL_checkinteger(L, 3);
    lua_newtable(L);
    if (most > 0)
        pulses_find(r->d, stop, most, append_span, L);
    return 1;
}

/* run:counts() -> the steps of the last solve, by the residual and by the update */
static int counts(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    lua_pushinteger(L, r->earlier_steps + counts_by_residual(&r->last));
    lua_pushinteger(L, r->earlier_steps + counts_by_update(&r->last));
    return 2;
}

/* run:work() -> the linear systems and the iterations so far, and the residuals of the last solve */
static int work(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    lua_newtable(L);
    bind_set_integer(L, "solves", solver_systems(r->s));
    bind_set_integer(L, "krylov", linear_iterations(solver_linear(r->s)));
    bind_push_list(L, solver_systems(r->s) > 0 ? r->last.residuals : 0, r->last.residual);
    lua_setfield(L, -2, "residuals");
    return 1;
}

const luaL_Reg solve_methods[] = {
    {"solve", solve},        {"start", start}, {"try", try_step},    {"step_errors", step_errors},
    {"accept", accept_step}, {"look", look},   {"drive", drive},     {"pulses", pulses},
    {"counts", counts},      {"work", work},   {"passage", passage}, {NULL, NULL}};
