/* The methods of a run that take its solution elsewhere: to points, and to a finer mesh. */
#include "measure/sample.h"

#include <string.h>

#include "base/memory.h"
#include "base/phase.h"
#include "bind/handle.h"
#include "linear/vector.h"
#include "measure/estimate.h"

/* Leaves the samples on the stack. The locator is made and freed with no call to Lua in between. */
static const sample *sample_all(lua_State *L, const run *r, const double *u, int count, const coordinates *x)
{
    sample *out = lua_newuserdatauv(L, (size_t)count * sizeof *out, 0);
    locator *finder = locator_alloc(r->d->s->m);
    for (int32_t i = 0, hint = -1; i < count; i++)
        out[i] = sample_at(r->d->s, u, finder, x[i], &hint);
    locator_free(finder);
    return out;
}

/* run:points{ { x, y, z }, ... } -> { { u, gradient }, ... }, with NaN outside the mesh */
static int points(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const int count = (int)luaL_len(L, 2);
    coordinates *x = lua_newuserdatauv(L, (size_t)count * sizeof *x, 0);
    for (int i = 0; i < count; i++) {
        lua_geti(L, 2, i + 1);
        bind_list(L, -1, 3, x[i]);
        lua_pop(L, 1);
    }
    const sample *found = sample_all(L, r, r->now.u, count, (const coordinates *)x);
    lua_createtable(L, count, 0);
    for (int i = 0; i < count; i++) {
        lua_newtable(L);
        bind_set_number(L, "u", found[i].value);
        bind_push_list(L, r->d->s->dim, found[i].gradient);
        lua_setfield(L, -2, "gradient");
        lua_seti(L, -2, i + 1);
    }
    return 1;
}

static int push_values(lua_State *L, const run *r, const double *u)
{
    const int count = (int)luaL_len(L, 2);
    const sample *found = sample_all(L, r, u, count, bind_coordinates(L, 2, r->d->s->dim));
    lua_createtable(L, count, 0);
    lua_createtable(L, count, 0);
    for (int i = 0; i < count; i++) {
        lua_pushnumber(L, found[i].value);
        lua_seti(L, -3, i + 1);
        lua_pushinteger(L, found[i].cell + 1);
        lua_seti(L, -2, i + 1);
    }
    return 2;
}

/* run:values(xs [, ys [, zs]]) -> the lists of u and of the cells that hold the points, for very many */
static int values(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    return push_values(L, r, r->now.u);
}

/* run:shared_errors(xs [, ys [, zs]]) -> the same for the disturbance that no comparison of runs shows */
static int shared_errors(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    luaL_argcheck(L, r->disturbed, 1, "the run has not been disturbed");
    return push_values(L, r, disturbances_shared(r->disturbed, r->now.t));
}

/* run:shared_in(cells) -> the largest of that at the nodes of a list of cells */
static int shared_in(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    luaL_argcheck(L, r->disturbed, 1, "the run has not been disturbed");
    const space *s = r->d->s;
    const double *w = disturbances_shared(r->disturbed, r->now.t);
    double most = 0;
    for (int i = 1; lua_geti(L, 2, i) != LUA_TNIL; i++, lua_pop(L, 1))
        for (int j = 0; j < s->basis.size; j++) {
            const double size = fabs(w[s->dof[(lua_tointeger(L, -1) - 1) * s->basis.size + j]]);
            most = isnan(size) ? INFINITY : greater(most, size);
        }
    lua_pushnumber(L, most);
    return 1;
}

/* run:on(places, "u" or "v" [, the axes of a derivative]) -> the vector of its values, and the list of the
 * cells that hold the places */
static int on_places(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const places where = bind_to_places(L, 2);
    const double *u =
        luaL_checkoption(L, 3, NULL, (const char *const[]){"u", "v", NULL}) ? r->now.v : r->now.u;
    const partial d = bind_to_partial(L, 4);
    luaL_argcheck(L, u, 3, "the run has no such function");
    const int32_t cells = r->d->s->m->cells;
    bool *used = memset(lua_newuserdatauv(L, (size_t)cells, 0), 0, (size_t)cells);
    sample_on(r->d->s, u, &where, d, bind_push_vector(L, where.count), used);
    lua_newtable(L);
    for (int32_t cell = 0, count = 0; cell < cells; cell++)
        if (used[cell]) {
            lua_pushinteger(L, cell + 1);
            lua_seti(L, -2, ++count);
        }
    return 2;
}

/* run:transfer(other run) sets u to the interpolant of the other's. */
static int transfer(lua_State *L)
{
    const run *r = bind_to_run(L, 1), *from = bind_to_run(L, 2);
    phase_enter(PHASE_MESH);
    sample_transfer(from->d->s, from->now.u, r->d->s, r->now.u);
    return 0;
}

/* run:estimate() -> the estimator. The run keeps the indicators, for `mark` and `write_vtu`. */
static int estimate(lua_State *L)
{
    run *r = bind_to_run(L, 1);
    const int32_t cells = r->d->s->m->cells;
    if (!r->indicators)
        r->indicators = NEW(double, cells);
    error err;
    r->unit = vector_unit(vector_largest(r->d->s->dofs, r->now.u));
    if (!estimate_cells(r->d->e, r->p.source, r->now.u, r->unit, r->indicators, &err))
        return bind_failure(L, &err);
    double sum = 0;
    for (int32_t cell = 0; cell < cells; cell++)
        sum += r->indicators[cell];
    lua_pushnumber(L, r->unit * sqrt(sum));
    return 1;
}

/* run:mark(bulk) -> a byte for each cell, for mesh:bisect. `bulk` is a part of the estimator's square. */
static int mark(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const int32_t cells = r->d->s->m->cells;
    const double *squares = r->indicators, bulk = luaL_checknumber(L, 2);
    luaL_argcheck(L, squares, 1, "the run has no estimate");
    luaL_Buffer marked;
    estimate_mark(cells, squares, bulk, luaL_buffinitsize(L, &marked, (size_t)cells));
    luaL_pushresultsize(&marked, (size_t)cells);
    return 1;
}

const luaL_Reg sample_methods[] = {{"points", points},
                                   {"values", values},
                                   {"on", on_places},
                                   {"shared_in", shared_in},
                                   {"transfer", transfer},
                                   {"estimate", estimate},
                                   {"mark", mark},
                                   {"shared_errors", shared_errors},
                                   {NULL, NULL}};
