#include "solve/rate.h"

#include "bind/bind.h"

/* core.rate(description, places, t, u, b . grad u, Lap u) -> du/dt without v; or nil and the error. The
 * vectors may hold several solutions, one after another. */
static int rate(lua_State *L)
{
    const problem p = bind_to_problem(L);
    const places where = bind_to_places(L, 2);
    const int32_t count = bind_vector_size(L, 4);
    const jets all = {bind_to_vector(L, 4, count), bind_to_vector(L, 5, count), bind_to_vector(L, 6, count)};
    double *values = bind_push_vector(L, count);
    error err;
    for (int32_t i = 0; count - i >= where.count; i += where.count)
        if (!rate_of_change(&p, &where, luaL_checknumber(L, 3),
                            (jets){all.u + i, all.drift + i, all.laplacian + i}, values + i, &err))
            return bind_failure(L, &err);
    return 1;
}

void bind_rate(lua_State *L)
{
    lua_pushcfunction(L, rate);
    lua_setfield(L, -2, "rate");
}
