/* The methods of a run that take its solution elsewhere: to points, and to a finer mesh. */
#include "measure/sample.h"

#include <string.h>

#include "base/phase.h"
#include "bind/bind.h"
#include "measure/estimate.h"

typedef double coordinates[3];

/* Leaves the samples on the stack. The locator is made and freed with no call to Lua in between. */
static const sample *sample_all(lua_State *L, const run *r, int count, coordinates *x)
{
    sample *out = lua_newuserdatauv(L, (size_t)count * sizeof *out, 0);
    locator *finder = locator_alloc(r->s->m);
    for (int32_t i = 0, hint = -1; i < count; i++)
        out[i] = sample_at(r->s, r->u, finder, x[i], &hint);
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
    const sample *found = sample_all(L, r, count, x);
    lua_createtable(L, count, 0);
    for (int i = 0; i < count; i++) {
        lua_newtable(L);
        bind_set_number(L, "u", found[i].value);
        bind_push_list(L, r->s->dim, found[i].gradient);
        lua_setfield(L, -2, "gradient");
        lua_seti(L, -2, i + 1);
    }
    return 1;
}

/* run:values(xs [, ys [, zs]]) -> the lists of u and of the cells that hold the points, for very many */
static int values(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const int count = (int)luaL_len(L, 2);
    coordinates *x = memset(lua_newuserdatauv(L, (size_t)count * sizeof *x, 0), 0, (size_t)count * sizeof *x);
    for (int i = 0; i < count; i++)
        for (int k = 0; k < r->s->dim; k++) {
            lua_geti(L, 2 + k, i + 1);
            x[i][k] = lua_tonumber(L, -1);
            lua_pop(L, 1);
        }
    const sample *found = sample_all(L, r, count, x);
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

/* run:transfer(other run) sets u to the interpolant of the other's. */
static int transfer(lua_State *L)
{
    const run *r = bind_to_run(L, 1), *from = bind_to_run(L, 2);
    phase_enter(PHASE_MESH);
    sample_transfer(from->s, from->u, r->s, r->u);
    return 0;
}

/* run:roughen(degree, weight) gathers each cell's roughness, as the most of all calls. */
static int roughen(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const int degree = (int)luaL_checkinteger(L, 2);
    const double weight = luaL_checknumber(L, 3);
    const size_t bytes = (size_t)r->s->m->cells * sizeof(double);
    lua_getiuservalue(L, 1, 1);
    if (lua_getfield(L, -1, "roughness") == LUA_TNIL) {
        memset(lua_newuserdatauv(L, bytes, 0), 0, bytes);
        lua_pushvalue(L, -1);
        lua_setfield(L, -4, "roughness");
    }
    sample_roughness(r->s, r->u, degree, weight, lua_touserdata(L, -1));
    return 0;
}

/* run:roughness() -> the list of what has been gathered, by cell; nil before that */
static int roughness(lua_State *L)
{
    const int32_t cells = bind_to_run(L, 1)->s->m->cells;
    lua_getiuservalue(L, 1, 1);
    if (lua_getfield(L, -1, "roughness") != LUA_TNIL)
        bind_push_list(L, cells, lua_touserdata(L, -1));
    return 1;
}

/* They are kept in the table that the run was made from, under its address. */
const double *bind_indicators(lua_State *L, int index)
{
    lua_getiuservalue(L, index, 1);
    lua_rawgetp(L, -1, bind_to_run(L, index));
    const double *squares = lua_touserdata(L, -1);
    lua_pop(L, 2);
    return squares;
}

/* run:estimate() -> the estimator. The run keeps the indicators, for `mark` and `write_vtu`. */
static int estimate(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    lua_getiuservalue(L, 1, 1);
    double *squares = lua_newuserdatauv(L, (size_t)r->s->m->cells * sizeof *squares, 0), sum = 0;
    error err;
    if (!estimate_cells(r->e, r->p.source, r->u, squares, &err))
        return bind_failure(L, &err);
    lua_rawsetp(L, -2, r);
    for (int32_t cell = 0; cell < r->s->m->cells; cell++)
        sum += squares[cell];
    lua_pushnumber(L, sqrt(sum));
    return 1;
}

/* run:mark(bulk) -> a byte for each cell, for mesh:bisect. `bulk` is a part of the estimator's square. */
static int mark(lua_State *L)
{
    const int32_t cells = bind_to_run(L, 1)->s->m->cells;
    const double *squares = bind_indicators(L, 1), bulk = luaL_checknumber(L, 2);
    luaL_argcheck(L, squares, 1, "the run has no estimate");
    luaL_Buffer marked;
    estimate_mark(cells, squares, bulk, luaL_buffinitsize(L, &marked, (size_t)cells));
    luaL_pushresultsize(&marked, (size_t)cells);
    return 1;
}

void bind_samples(lua_State *L)
{
    static const luaL_Reg methods[] = {{"points", points},       {"values", values}, {"transfer", transfer},
                                       {"estimate", estimate},   {"mark", mark},     {"roughen", roughen},
                                       {"roughness", roughness}, {NULL, NULL}};
    luaL_setfuncs(L, methods, 0);
}
