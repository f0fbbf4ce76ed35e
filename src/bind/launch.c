#include "bind/launch.h"

#include <lualib.h>
#include <stdlib.h>

#include "bind/bind.h"

/* A case that builds a table without end gets an error, and does not take the machine down. */
static const size_t MOST_BYTES = (size_t)3 << 29;

typedef struct {
    size_t used, most;
} allowance;

static void *allocate(void *context, void *block, size_t old_size, size_t size)
{
    allowance *bytes = context;
    const size_t after = bytes->used - (block ? old_size : 0) + size;
    void *moved = NULL;
    if (size == 0)
        free(block);
    else if (after > bytes->most || !(moved = realloc(block, size)))
        return NULL;
    bytes->used = after;
    return moved;
}

/* core.allow(bytes) raises that limit, for arrays that are known to fit. */
static int allow(lua_State *L)
{
    void *context;
    lua_getallocf(L, &context);
    ((allowance *)context)->most += (size_t)luaL_checknumber(L, 1);
    return 0;
}

/* Modules come from the root, the directory that configure was given and Lua's own, never from the current
 * one. */
static const char START[] =
    "local core = ...\n"
    "package.loaded['gbh.core'] = core\n"
    "package.path = core.path .. package.path:gsub(';%./[^;]*', '')\n"
    "package.cpath = core.cpath .. package.cpath:gsub(';%./[^;]*', '')\n"
    "table.insert(package.searchers, 1, function(name)\n"
    "  if not name:find('^gbh%.') then return nil end\n"
    "  return assert(loadfile(core.root .. '/lua/' .. name:gsub('%.', '/') .. '.lua'))\n"
    "end)\n"
    "return require('gbh.main').main({ select(2, ...) })";

int LAUNCH(const char *root, const char *info, int argc, char *const *argv)
{
    allowance bytes = {0, MOST_BYTES};
    lua_State *L = lua_newstate(allocate, &bytes);
    if (!L || !lua_checkstack(L, argc + LUA_MINSTACK))
        return ERROR_SOLVER;
    lua_pushboolean(L, true);
    lua_setfield(L, LUA_REGISTRYINDEX, "LUA_NOENV"); /* a user's LUA_PATH is for other programs */
    luaL_openlibs(L);

    luaL_loadstring(L, START);
    lua_newtable(L);
    bind_array(L);
    bind_field(L);
    bind_fourier(L);
    bind_mesh(L);
    bind_process(L);
    bind_rate(L);
    bind_run(L);
    bind_shell(L);
    bind_system(L);
    bind_vector(L);
    lua_pushcfunction(L, allow);
    lua_setfield(L, -2, "allow");
    bind_set_string(L, "root", root);
    bind_set_string(L, "info", info);
    bind_set_string(L, "path", MODULES_PATH);
    bind_set_string(L, "cpath", MODULES_CPATH);
    for (int i = 1; i < argc; i++)
        lua_pushstring(L, argv[i]);

    int status = ERROR_INPUT;
    if (lua_pcall(L, argc, 1, 0) == LUA_OK)
        status = (int)lua_tointeger(L, -1);
    else
        fprintf(stderr, "gbh: cannot start; is the installation whole?\n%s\n", luaL_tolstring(L, -1, NULL));
    lua_close(L);
    return status;
}
