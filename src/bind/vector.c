/* core.vector(list): an array of numbers, with + and -, and * by a number or entry by
 * entry. */
#include "linear/vector.h"

#include "bind/bind.h"

double *bind_push_vector(lua_State *L, int32_t size)
{
    return bind_new(L, VECTOR_TYPE, (size_t)size * sizeof(double));
}

int32_t bind_vector_size(lua_State *L, int index)
{
    luaL_checkudata(L, index, VECTOR_TYPE);
    return (int32_t)(lua_rawlen(L, index) / sizeof(double));
}

const double *bind_to_vector(lua_State *L, int index, int32_t size)
{
    luaL_argcheck(L, bind_vector_size(L, index) == size, index, "the vector has another size");
    return lua_touserdata(L, index);
}

static int from_list(lua_State *L)
{
    const int32_t n = (int32_t)luaL_len(L, 1);
    bind_list(L, 1, n, bind_push_vector(L, n));
    return 1;
}

static int combine(lua_State *L, double sign)
{
    const int32_t n = bind_vector_size(L, 1);
    const double *x = bind_to_vector(L, 1, n), *y = bind_to_vector(L, 2, n);
    vector_combine(n, bind_push_vector(L, n), 1, x, sign, y);
    return 1;
}

static int add(lua_State *L)
{
    return combine(L, 1);
}

static int subtract(lua_State *L)
{
    return combine(L, -1);
}

/* The second factor is a vector. */
static int multiply(lua_State *L)
{
    const int32_t n = bind_vector_size(L, 2);
    const double *x = lua_isnumber(L, 1) ? NULL : bind_to_vector(L, 1, n), *y = bind_to_vector(L, 2, n);
    const double a = lua_tonumber(L, 1);
    double *z = bind_push_vector(L, n);
    for (int32_t i = 0; i < n; i++)
        z[i] = (x ? x[i] : a) * y[i];
    return 1;
}

static int dot(lua_State *L)
{
    const int32_t n = bind_vector_size(L, 1);
    lua_pushnumber(L, vector_dot(n, bind_to_vector(L, 1, n), bind_to_vector(L, 2, n)));
    return 1;
}

/* v:last() -> its last entry */
static int last(lua_State *L)
{
    const int32_t n = bind_vector_size(L, 1);
    lua_pushnumber(L, bind_to_vector(L, 1, n)[n - 1]);
    return 1;
}

/* v:ending(number) -> a copy with that for its last entry */
static int ending(lua_State *L)
{
    const int32_t n = bind_vector_size(L, 1);
    const double value = luaL_checknumber(L, 2);
    double *copy = bind_push_vector(L, n);
    vector_copy(n, copy, bind_to_vector(L, 1, n));
    copy[n - 1] = value;
    return 1;
}

void bind_vector(lua_State *L)
{
    static const luaL_Reg methods[] = {{"__add", add}, {"__sub", subtract}, {"__mul", multiply}, {"dot", dot},
                                       {"last", last}, {"ending", ending},  {NULL, NULL}};
    bind_type(L, VECTOR_TYPE, methods);
    luaL_setfuncs(L, (const luaL_Reg[]){{"vector", from_list}, {NULL, NULL}}, 0);
}
