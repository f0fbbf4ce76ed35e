/* core.box(dim, n, lower, upper), core.read_mesh(path), and the methods of a mesh. */
#include "base/phase.h"
#include "bind/bind.h"
#include "mesh/locate.h"

static const char TYPE[] = "gbh.mesh";

typedef struct {
    mesh *m;
    locator *finder;
} lua_mesh;

const mesh *bind_to_mesh(lua_State *L, int index)
{
    const lua_mesh *self = luaL_checkudata(L, index, TYPE);
    luaL_argcheck(L, self->m, index, "the mesh has been freed");
    return self->m;
}

static lua_mesh *push_mesh(lua_State *L)
{
    phase_enter(PHASE_MESH);
    return bind_new(L, TYPE, sizeof(lua_mesh));
}

static int box(lua_State *L)
{
    double lower[3], upper[3];
    bind_list(L, 3, 3, lower);
    bind_list(L, 4, 3, upper);
    const int dim = (int)luaL_checkinteger(L, 1), n = (int)luaL_checkinteger(L, 2);
    lua_mesh *self = push_mesh(L);
    self->m = mesh_box(dim, n, lower, upper);
    return 1;
}

static int read_mesh(lua_State *L)
{
    const char *path = luaL_checkstring(L, 1);
    lua_mesh *self = push_mesh(L);
    error err;
    self->m = mesh_read(path, &err);
    return self->m ? 1 : bind_failure(L, &err);
}

static int refine(lua_State *L)
{
    const mesh *coarse = bind_to_mesh(L, 1);
    const int times = (int)luaL_checkinteger(L, 2);
    lua_mesh *self = push_mesh(L);
    self->m = mesh_refine(coarse, times);
    return 1;
}

static int describe(lua_State *L)
{
    const mesh *m = bind_to_mesh(L, 1);
    lua_newtable(L);
    bind_set_integer(L, "dim", m->dim);
    bind_set_integer(L, "cells", m->cells);
    bind_set_integer(L, "boundary_facets", m->boundary_facets);
    bind_set_number(L, "measure", m->measure);
    bind_set_number(L, "h", m->h);
    bind_set_string(L, "notes", m->notes);
    bind_push_list(L, 3, m->lower);
    lua_setfield(L, -2, "lower");
    bind_push_list(L, 3, m->upper);
    lua_setfield(L, -2, "upper");
    lua_newtable(L);
    for (int g = 0; g < m->groups; g++) {
        lua_newtable(L);
        bind_set_integer(L, "tag", m->group[g].tag);
        bind_set_string(L, "name", m->group[g].name);
        lua_seti(L, -2, g + 1);
    }
    lua_setfield(L, -2, "groups");
    return 1;
}

/* mesh:facets(group) -> the numbers of its boundary facets */
static int facets(lua_State *L)
{
    const mesh *m = bind_to_mesh(L, 1);
    const lua_Integer g = luaL_checkinteger(L, 2) - 1;
    luaL_argcheck(L, g >= 0 && g < m->groups, 2, "no such group");
    lua_createtable(L, m->group[g].count, 0);
    for (int32_t k = 0; k < m->group[g].count; k++) {
        lua_pushinteger(L, m->group[g].facet[k]);
        lua_seti(L, -2, k + 1);
    }
    return 1;
}

/* mesh:point(cell, weights) -> the weighted mean of the cell's vertices */
static int point(lua_State *L)
{
    const mesh *m = bind_to_mesh(L, 1);
    const lua_Integer cell = luaL_checkinteger(L, 2) - 1;
    luaL_argcheck(L, cell >= 0 && cell < m->cells, 2, "no such cell");
    double weight[4], total = 0, x[3] = {0};
    bind_list(L, 3, 4, weight);
    for (int i = 0; i <= m->dim; i++)
        total += weight[i];
    for (int i = 0; i <= m->dim; i++)
        for (int k = 0; k < 3; k++)
            x[k] += weight[i] / total * m->point[m->vertex[cell * (m->dim + 1) + i]][k];
    bind_push_list(L, 3, x);
    return 1;
}

static int contains(lua_State *L)
{
    const mesh *m = bind_to_mesh(L, 1);
    lua_mesh *self = lua_touserdata(L, 1);
    double x[3], lambda[4];
    bind_list(L, 2, 3, x);
    if (!self->finder)
        self->finder = locator_alloc(m);
    lua_pushboolean(L, locator_find(self->finder, x, -1, lambda) >= 0);
    return 1;
}

static int release(lua_State *L)
{
    lua_mesh *self = luaL_checkudata(L, 1, TYPE);
    locator_free(self->finder);
    mesh_free(self->m);
    *self = (lua_mesh){NULL, NULL};
    return 0;
}

void bind_mesh(lua_State *L)
{
    static const luaL_Reg methods[] = {{"refine", refine}, {"describe", describe}, {"facets", facets},
                                       {"point", point},   {"contains", contains}, {"free", release},
                                       {NULL, NULL}};
    bind_type(L, TYPE, methods);
    luaL_setfuncs(L, (const luaL_Reg[]){{"box", box}, {"read_mesh", read_mesh}, {NULL, NULL}}, 0);
}
