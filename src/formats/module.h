/* Each file of this folder is a Lua module around one library. It is loaded when a file needs it, so no other
 * command waits for that library. A vector of gbh is just its doubles. Errors are raised as clauses. */
#ifndef GBH_MODULE_H
#define GBH_MODULE_H

#include <lauxlib.h>
#include <lua.h>
#include <stdbool.h>

static inline double *module_doubles(lua_State *L, int index, size_t count)
{
    double *values = luaL_checkudata(L, index, "gbh.vector");
    luaL_argcheck(L, lua_rawlen(L, index) == count * sizeof *values, index, "the vector has another size");
    return values;
}

static inline int module_fail(lua_State *L, const char *clause)
{
    lua_pushstring(L, clause);
    return lua_error(L);
}

/* Set a key of the table on top of the stack. */
static inline void module_set_flag(lua_State *L, const char *key, bool value)
{
    lua_pushboolean(L, value);
    lua_setfield(L, -2, key);
}

static inline void module_set_integer(lua_State *L, const char *key, lua_Integer value)
{
    lua_pushinteger(L, value);
    lua_setfield(L, -2, key);
}

static inline void module_set_string(lua_State *L, const char *key, const char *value)
{
    lua_pushstring(L, value);
    lua_setfield(L, -2, key);
}

/* Pushes zeroed userdata of a type with these methods, among which is __gc. */
static inline void *module_new(lua_State *L, const char *type, size_t size, const luaL_Reg *methods)
{
    char *object = lua_newuserdatauv(L, size, 0);
    for (size_t i = 0; i < size; i++)
        object[i] = 0;
    if (luaL_newmetatable(L, type)) {
        luaL_setfuncs(L, methods, 0);
        lua_pushvalue(L, -1);
        lua_setfield(L, -2, "__index");
    }
    lua_setmetatable(L, -2);
    return object;
}

#endif
