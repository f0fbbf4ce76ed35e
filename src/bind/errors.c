/* The methods of a run that say where its mesh is too coarse, and what becomes of its errors. */
#include <string.h>

#include "base/memory.h"
#include "base/phase.h"
#include "bind/handle.h"
#include "linear/vector.h"
#include "measure/sample.h"

static nonlinearity read_terms(lua_State *L, int table)
{
    return (nonlinearity){bind_number(L, table, "reaction", 0), bind_number(L, table, "speed", 0),
                          bind_number(L, table, "largest", 0)};
}

/* The data, as elements of the degree in the table resolve them. */
static unresolved *unresolved_of(lua_State *L, run *r, int table)
{
    if (!r->unresolved)
        r->unresolved = unresolved_alloc(r->d, (int)bind_number(L, table, "degree", 1));
    return r->unresolved;
}

/* The same at time t; NULL after an error. */
static const unresolved *survey(lua_State *L, run *r, double t, int table, error *err)
{
    if (!discretization_hold(r->d, t, err))
        return NULL;
    unresolved_update(unresolved_of(L, r, table), t);
    return r->unresolved;
}

static double *indicators_of(run *r)
{
    if (!r->gathered)
        r->gathered = NEW(double, r->d->s->m->cells);
    return r->gathered;
}

/* What is left of a wave that the mesh lacks, after the time 1 / rate. It spreads over the length sqrt(nu t),
 * and its moments up to the second vanish, so it falls at least like the cube of that. */
static double fading(double exposure)
{
    return exposure * sqrt(exposure);
}

/* The part of u that a cell lacks for the data. The table is { degree, reaction, speed, rate, nodes_only }.
 * `rate` is 1 over the time at which u is wanted, or 0 to leave out the initial condition. With `nodes_only`,
 * Dirichlet data count only where the nodes miss them altogether. Raises each of `indicator`, and returns the
 * largest. */
static double raise_for_data(lua_State *L, int table, const unresolved *data, double *indicator)
{
    const nonlinearity terms = read_terms(L, table);
    const double rate = bind_number(L, table, "rate", 0);
    const double *held = bind_flag(L, table, "nodes_only") ? data->missed : data->held;
    double most = 0;
    for (int32_t cell = 0; cell < data->d->s->m->cells; cell++) {
        double lacking = data->driven[cell] + held[cell];
        if (data->initial[cell] > 0 && rate > 0)
            lacking += data->initial[cell] * fading(unresolved_exposure(data, cell, terms, rate));
        indicator[cell] = greater(indicator[cell], lacking);
        most = greater(most, lacking);
    }
    return most;
}

/* run:gather_data(t, table) raises each cell's indicator for the data at time t -> the most that one lacks */
static int gather_data(lua_State *L)
{
    run *r = bind_to_run(L, 1);
    error err;
    const unresolved *data = survey(L, r, luaL_checknumber(L, 2), 3, &err);
    if (!data)
        return bind_failure(L, &err);
    lua_pushnumber(L, raise_for_data(L, 3, data, indicators_of(r)));
    return 1;
}

/* run:hidden_start(table) -> the most of the initial condition that could hide in a cell */
static int hidden_start(lua_State *L)
{
    run *r = bind_to_run(L, 1);
    lua_pushnumber(L, vector_largest(r->d->s->m->cells, unresolved_of(L, r, 2)->initial));
    return 1;
}

/* run:lacking(cells, degree, table) -> for each of a list of cells, its indicator at the present time alone
 */
static int lacking(lua_State *L)
{
    run *r = bind_to_run(L, 1);
    const int32_t cells = r->d->s->m->cells;
    double *indicator =
        memset(lua_newuserdatauv(L, (size_t)cells * sizeof(double), 0), 0, (size_t)cells * sizeof(double));
    error err;
    const unresolved *data = survey(L, r, r->now.t, 4, &err);
    if (!data)
        return bind_failure(L, &err);
    sample_interpolation_error(r->d->s, r->now.u, (int)luaL_checkinteger(L, 3), 1, indicator);
    raise_for_data(L, 4, data, indicator);
    const int count = (int)luaL_len(L, 2);
    lua_createtable(L, count, 0);
    for (int i = 1; i <= count; i++) {
        lua_geti(L, 2, i);
        const lua_Integer cell = lua_tointeger(L, -1) - 1;
        lua_pop(L, 1);
        lua_pushnumber(L, cell >= 0 && cell < cells ? indicator[cell] : INFINITY);
        lua_seti(L, -2, i);
    }
    return 1;
}

/* run:gather_degree(degree, rate) raises each cell's indicator to the distance of u from its interpolant of a
 * lower degree, as far as that will not have faded by the time 1 / rate. */
static int gather_degree(lua_State *L)
{
    run *r = bind_to_run(L, 1);
    const int degree = (int)luaL_checkinteger(L, 2);
    const double weight = r->steps ? fading(lesser(1, r->now.t * luaL_checknumber(L, 3))) : 1;
    sample_interpolation_error(r->d->s, r->now.u, degree, weight, indicators_of(r));
    return 0;
}

/* run:gathered() -> the list of the indicators, by cell; nil before any have been gathered */
static int gathered(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    if (r->gathered)
        bind_push_list(L, r->d->s->m->cells, r->gathered);
    else
        lua_pushnil(L);
    return 1;
}

/* run:disturb({ reaction, speed, largest } [, degree]) -> the largest disturbance, after the step that has
 * been accepted, or for the steady solution. With the degree to compare u with, truncation errors count. The
 * data must have been gathered. */
static int disturb(lua_State *L)
{
    run *r = bind_to_run(L, 1);
    const nonlinearity terms = read_terms(L, 2);
    const int degree = (int)luaL_optinteger(L, 3, 0);
    luaL_argcheck(L, r->unresolved && (r->steps || degree == 0), 1, "no data gathered, or no steps taken");
    if (!r->disturbed)
        r->disturbed = disturbances_alloc(r->unresolved, r->s, r->steps);
    double *indicator = degree > 0 ? NEW(double, r->d->s->m->cells) : NULL;
    if (indicator)
        sample_interpolation_error(r->d->s, r->now.u, degree, 1, indicator);
    const double largest = disturbances_advance(r->disturbed, &r->now, terms, indicator);
    memory_free(indicator);
    phase_enter(PHASE_OTHER);
    lua_pushnumber(L, largest);
    return 1;
}

/* run:missed(t) -> { value, point } of the largest feature of the Dirichlet data at time t that the nodes
 * miss, and by how much that stands out; nothing if there is none */
static int missed(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    discretization *d = r->d;
    const double t = luaL_checknumber(L, 2);
    if (d->b->weak || d->s->dim == 1 || !discretization_hold(d, t, &(error){0}))
        return 0;
    const outlier worst = unresolved_missed(d, t, NULL);
    if (worst.excess == 0)
        return 0;
    lua_newtable(L);
    bind_set_number(L, "value", worst.value);
    bind_push_list(L, d->s->dim, worst.x);
    lua_setfield(L, -2, "point");
    lua_pushnumber(L, worst.excess);
    return 2;
}

const luaL_Reg error_methods[] = {{"gather_data", gather_data}, {"gather_degree", gather_degree},
                                  {"gathered", gathered},       {"disturb", disturb},
                                  {"missed", missed},           {"hidden_start", hidden_start},
                                  {"lacking", lacking},         {NULL, NULL}};
