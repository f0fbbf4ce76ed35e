/* The methods of a run that show its solution: pictures for the reports, and VTU files. */
#include "base/memory.h"
#include "base/phase.h"
#include "bind/handle.h"
#include "io/lines.h"
#include "io/picture.h"
#include "io/vtu.h"

static int push_picture(lua_State *L, const mesh *m, const picture *p)
{
    lua_newtable(L);
    bind_set_string(L, "levels", p->levels);
    memory_free(p->levels);
    bind_set_integer(L, "width", p->width);
    bind_set_integer(L, "height", p->height);
    bind_set_number(L, "min", p->min);
    bind_set_number(L, "max", p->max);
    if (m->dim == 3)
        bind_set_number(L, "slice", p->slice);
    bind_push_list(L, 4, (const double[]){m->lower[0], m->upper[0], m->lower[1], m->upper[1]});
    lua_setfield(L, -2, "box");
    return 1;
}

static int push_profile(lua_State *L, const profile *p)
{
    lua_newtable(L);
    bind_push_list(L, p->count, p->x);
    lua_setfield(L, -2, "x");
    bind_push_list(L, p->count, p->u);
    lua_setfield(L, -2, "u");
    profile_free(p);
    return 1;
}

/* run:picture(pixels [, exact]) -> a raster; in 1D a profile { x, u } */
static int draw(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const int size = (int)luaL_checkinteger(L, 2);
    const field *exact = lua_isnoneornil(L, 3) ? NULL : bind_to_field(L, 3);
    phase_enter(PHASE_OTHER);
    error err;
    if (r->d->s->dim == 1) {
        profile p;
        return profile_draw(r->d->s, r->now.u, exact, r->now.t, size, &p, &err) ? push_profile(L, &p)
                                                                                : bind_failure(L, &err);
    }
    picture p;
    return picture_draw(r->d->s, r->now.u, exact, r->now.t, size, &p, &err) ? push_picture(L, r->d->s->m, &p)
                                                                            : bind_failure(L, &err);
}

/* run:sizes(pixels) -> a raster of log10 of the cells' diameters */
static int sizes(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    picture p;
    picture_draw(r->d->s, NULL, NULL, 0, (int)luaL_checkinteger(L, 2), &p, NULL);
    return push_picture(L, r->d->s->m, &p);
}

/* run:outline(most) -> x1, y1, x2, y2, ... of the mesh's edges, or nil if they are more */
static int outline(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const int32_t most = (int32_t)luaL_checkinteger(L, 2);
    double(*edge)[4] = lua_newuserdatauv(L, (size_t)most * sizeof *edge, 0);
    const int32_t count = outline_draw(r->d->s, most, edge);
    if (count < 0)
        lua_pushnil(L);
    else
        bind_push_list(L, 4 * count, (const double *)edge);
    return 1;
}

static int write_vtu(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const char *path = luaL_checkstring(L, 2);
    phase_enter(PHASE_OTHER);
    return luaL_fileresult(L, vtu_write(path, r->d->s, r->now.u, r->now.v, r->indicators, r->unit), NULL);
}

const luaL_Reg draw_methods[] = {
    {"picture", draw}, {"sizes", sizes}, {"outline", outline}, {"write_vtu", write_vtu}, {NULL, NULL}};
