/* The C side of gbh as the Lua module `gbh.core`. Userdata owns every allocation, since a Lua error
 * unwinds past C frames. */
#ifndef GBH_BIND_H
#define GBH_BIND_H

#include <lauxlib.h>
#include <lua.h>

#include "base/error.h"
#include "expr/sampling.h"
#include "mesh/mesh.h"
#include "solve/problem.h"

/* Each adds its functions to the table on top of the stack. */
void bind_array(lua_State *L);
void bind_field(lua_State *L);
void bind_fourier(lua_State *L);
void bind_mesh(lua_State *L);
void bind_process(lua_State *L);
void bind_rate(lua_State *L);
void bind_run(lua_State *L);
void bind_shell(lua_State *L);
void bind_system(lua_State *L);
void bind_vector(lua_State *L);

const field *bind_to_field(lua_State *L, int index);
const mesh *bind_to_mesh(lua_State *L, int index);
const double *bind_to_vector(lua_State *L, int index, int32_t size);

#define VECTOR_TYPE "gbh.vector"
int32_t bind_vector_size(lua_State *L, int index);

/* From a list with a vector for each axis, and the flag `grid`. */
places bind_to_places(lua_State *L, int index);

/* From a list of axes, or nil. */
partial bind_to_partial(lua_State *L, int index);

/* Pushes a vector of zeros. */
double *bind_push_vector(lua_State *L, int32_t size);

/* From the description that is the first argument, which keeps alive all that the problem points to. */
problem bind_to_problem(lua_State *L);

/* Registers a type of userdata, whose `free` method also serves the garbage collector. */
void bind_type(lua_State *L, const char *name, const luaL_Reg *methods);

/* Pushes zeroed userdata with one user value, to keep alive what it borrows. */
void *bind_new(lua_State *L, const char *name, size_t size);

/* Returns nil and the error to Lua, as { status, kind, message }. */
int bind_failure(lua_State *L, const error *err);

/* table[key], or `otherwise` where that is nil. */
double bind_number(lua_State *L, int table, const char *key, double otherwise);
bool bind_flag(lua_State *L, int table, const char *key);

/* Reads up to `count` numbers from the list at `index`. */
void bind_list(lua_State *L, int index, int count, double *values);

typedef double coordinates[3];

/* Pushes the points whose coordinates are in `dim` lists, from `index` on. */
const coordinates *bind_coordinates(lua_State *L, int index, int dim);

/* Set a key of the table on top of the stack. */
void bind_set_number(lua_State *L, const char *key, double value);
void bind_set_integer(lua_State *L, const char *key, lua_Integer value);
void bind_set_flag(lua_State *L, const char *key, bool value);
void bind_set_string(lua_State *L, const char *key, const char *value);

void bind_push_list(lua_State *L, int count, const double *values);

#endif
