/* core.fourier(description): the Fourier solver, for a problem as core.run takes it and the `sides` of its
 * box. With a list of `starts` it solves from each of those, by the same steps on the same grid, and reports
 * the worst of them all. */
#include "spectral/fourier.h"

#include <float.h>

#include "bind/bind.h"
#include "expr/range.h"
#include "linear/vector.h"

static const char TYPE[] = "gbh.fourier";

typedef struct {
    problem p;
    fourier *f;
} member;

typedef struct {
    int dim;
    interval side[3];
    bool linearized;
    grid *g; /* NULL until it has one, and once it is freed */
    int count;
    member members[];
} handle;

#define MEMBERS_OF(m, h) \
    for (const member *m = (h)->members; m < (h)->members + (h)->count; m++) // NOLINT(*-parentheses)

static const handle *to_handle(lua_State *L)
{
    const handle *h = luaL_checkudata(L, 1, TYPE);
    luaL_argcheck(L, h->g, 1, "the solver has no grid");
    return h;
}

/* A side is { lower, upper, the parity at the lower end, that at the upper }. */
static int fourier_new(lua_State *L)
{
    const problem p = bind_to_problem(L);
    handle own = {.linearized = bind_flag(L, 1, "linearized")};
    lua_getfield(L, 1, "sides");
    own.dim = (int)luaL_len(L, -1);
    for (int k = 0; k < own.dim; k++) {
        double numbers[4];
        lua_geti(L, -1, k + 1);
        bind_list(L, -1, 4, numbers);
        own.side[k] = (interval){numbers[0], numbers[1], {(int)numbers[2], (int)numbers[3]}};
        lua_pop(L, 1);
    }
    const bool has_starts = lua_getfield(L, 1, "starts") != LUA_TNIL;
    own.count = has_starts ? (int)luaL_len(L, -1) : 1;
    handle *h = bind_new(L, TYPE, sizeof own + (size_t)own.count * sizeof(member));
    *h = own;
    for (int i = 0; i < own.count; i++) {
        h->members[i].p = p;
        if (has_starts) {
            lua_geti(L, -2, i + 1);
            h->members[i].p.initial = bind_to_field(L, -1);
            lua_pop(L, 1);
        }
    }
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    return 1;
}

/* A NaN is the greater. */
static double worse(double a, double b)
{
    return b > a || isnan(b) ? b : a;
}

/* Of u and v; lua/gbh/converge/fourier_trial.lua describes the table that it becomes. */
typedef struct {
    range u;
    double size[2], error[2], faded;
    tail lacking[2][3];
} summary;

/* Adds a solver's array `state`, whose values are at hand. */
static void summarize(summary *s, const fourier *f, pack *state)
{
    const double *u = (const double *)f->u;
    double least = u[0], greatest = u[0];
#pragma omp simd reduction(min : least) reduction(max : greatest)
    for (int32_t i = 0; i < f->g->count; i++)
        least = u[i] < least ? u[i] : least, greatest = u[i] > greatest ? u[i] : greatest;
    s->u = (range){-worse(-s->u.lo, -least), worse(s->u.hi, greatest)};
    for (unknown which = UNKNOWN_U; which <= UNKNOWN_V && f->place[which] >= 0; which++) {
        const pack *series = fourier_part(f, state, which);
        const double size =
            which == UNKNOWN_U ? greater(fabs(least), fabs(greatest)) : series_sum(f->g, series);
        const double noise =
            DBL_EPSILON * sqrt(f->g->count) * size; /* each of N coefficients has epsilon / sqrt(N) */
        s->size[which] = worse(s->size[which], size);
        s->error[which] = worse(s->error[which], series_sum(f->g, fourier_part(f, f->e->error, which)));
        for (int axis = 0; axis < f->g->dim; axis++) {
            const tail own = series_tail(f->g, series, axis, noise), before = s->lacking[which][axis];
            s->lacking[which][axis] = own.size < before.size ? before : own;
            s->lacking[which][axis].rise = worse(before.rise, own.rise);
        }
    }
}

static const summary NOTHING = {.u = {INFINITY, -INFINITY}};

static int push_state(lua_State *L, const summary *s, const fourier *f)
{
    lua_createtable(L, 2, 6);
    bind_set_number(L, "min", s->u.lo);
    bind_set_number(L, "max", s->u.hi);
    for (unknown which = UNKNOWN_U; which <= UNKNOWN_V && f->place[which] >= 0; which++) {
        lua_createtable(L, f->g->dim, 2);
        bind_set_number(L, "size", s->size[which]);
        bind_set_number(L, "error", s->error[which]);
        for (int axis = 0; axis < f->g->dim; axis++) {
            lua_createtable(L, 0, 3);
            bind_set_number(L, "size", s->lacking[which][axis].size);
            bind_set_number(L, "order", s->lacking[which][axis].order);
            bind_set_number(L, "rise", s->lacking[which][axis].rise);
            lua_seti(L, -2, axis + 1);
        }
        lua_seti(L, -2, which + 1);
    }
    bind_set_number(L, "faded", s->faded);
    bind_set_number(L, "source_gap", f->source_gap);
    bind_set_number(L, "source_error", f->source_error);
    bind_set_number(L, "work", fourier_work(f));
    return 1;
}

static int release(lua_State *L)
{
    handle *h = luaL_checkudata(L, 1, TYPE);
    for (int i = 0; i < h->count; i++) {
        fourier_free(h->members[i].f);
        h->members[i].f = NULL;
    }
    grid_free(h->g);
    h->g = NULL;
    return 0;
}

/* solver:regrid(points along each axis) -> the state; or nil and the error, after which it has no grid */
static int regrid(lua_State *L)
{
    handle *h = luaL_checkudata(L, 1, TYPE);
    double given[3] = {0};
    bind_list(L, 2, h->dim, given);
    grid *coarser = h->g;
    h->g = grid_alloc(h->dim, h->side, (const int[]){(int)given[0], (int)given[1], (int)given[2]});
    summary s = NOTHING;
    error err;
    bool ok = true;
    for (member *m = h->members; ok && m < h->members + h->count; m++) {
        fourier *before = m->f;
        m->f = fourier_alloc(&m->p, h->g, h->linearized, before, m > h->members ? h->members->f : NULL, &err);
        fourier_free(before);
        ok = m->f != NULL;
        if (ok)
            summarize(&s, m->f, m->f->e->u);
    }
    grid_free(coarser);
    if (ok)
        return push_state(L, &s, h->members->f);
    release(L);
    return bind_failure(L, &err);
}

/* solver:try(t, the next time at which u is wanted) -> the state after a step to t; or nil and the error */
static int try_step(lua_State *L)
{
    const handle *h = to_handle(L);
    const double t = luaL_checknumber(L, 2), wanted = luaL_checknumber(L, 3);
    summary s = NOTHING;
    error err;
    MEMBERS_OF (m, h) {
        if (!fourier_try(m->f, t, &err))
            return bind_failure(L, &err);
        summarize(&s, m->f, m->f->e->next);
        s.faded = worse(s.faded, fourier_faded_error(m->f, wanted - t));
    }
    return push_state(L, &s, h->members->f);
}

static int accept_step(lua_State *L)
{
    const handle *h = to_handle(L);
    MEMBERS_OF (m, h)
        fourier_accept(m->f);
    return 0;
}

/* solver:disturb(error of u, error of v) -> the sizes of w and z before that */
static int disturb(lua_State *L)
{
    const handle *h = to_handle(L);
    luaL_argcheck(L, h->linearized, 1, "the solver is not linearized");
    double size[2] = {0};
    MEMBERS_OF (m, h) {
        const pack *z = fourier_part(m->f, m->f->e->u, UNKNOWN_Z);
        size[0] = worse(size[0], vector_largest(h->g->count, (const double *)m->f->w));
        size[1] = worse(size[1], z ? series_sum(h->g, z) : 0);
        fourier_disturb(m->f, luaL_checknumber(L, 2), luaL_checknumber(L, 3));
    }
    lua_pushnumber(L, size[0]);
    lua_pushnumber(L, size[1]);
    return 2;
}

/* solver:hidden(field, t, axis, negligible), as grid_hidden */
static int hidden(lua_State *L)
{
    lua_pushnumber(L, grid_hidden(to_handle(L)->g, bind_to_field(L, 2), luaL_checknumber(L, 3),
                                  (int)luaL_checkinteger(L, 4) - 1, luaL_checknumber(L, 5)));
    return 1;
}

/* solver:aliasing(of what, axis, time, noise) -> the sums of fourier_aliasing, to the last that is not 0; or
 * nil and the error */
static int aliasing(lua_State *L)
{
    static const char *const names[] = {
        [OF_INITIAL_U] = "initial", [OF_INITIAL_V] = "gating_initial", [OF_REST] = "rest", NULL};
    const handle *h = to_handle(L);
    const aliased what = (aliased)luaL_checkoption(L, 2, NULL, names);
    double most[OCTAVES] = {0};
    error err;
    MEMBERS_OF (m, h) {
        double sum[OCTAVES] = {0};
        if (!fourier_aliasing(m->f, what, (int)luaL_checkinteger(L, 3) - 1, luaL_checknumber(L, 4),
                              luaL_checknumber(L, 5), sum, &err))
            return bind_failure(L, &err);
        for (int b = 0; b < OCTAVES; b++)
            most[b] = worse(most[b], sum[b]);
    }
    int count = OCTAVES;
    while (count > 0 && most[count - 1] == 0)
        count--;
    bind_push_list(L, count, most);
    return 1;
}

/* solver:values(xs [, ys [, zs]]) -> the list of u from the first start, and the number of terms that were
 * summed */
static int values(lua_State *L)
{
    const fourier *f = to_handle(L)->members->f;
    const int count = (int)luaL_len(L, 2);
    const coordinates *x = bind_coordinates(L, 2, f->g->dim);
    double *u = lua_newuserdatauv(L, (size_t)count * sizeof *u, 0);
    const double terms = series_values(f->g, f->e->u, count, x, u);
    bind_push_list(L, count, u);
    lua_pushnumber(L, terms);
    return 2;
}

/* solver:on(places, "u" or "v" [, the axes of a derivative]) -> the vector of its values, start after start
 */
static int on_places(lua_State *L)
{
    const handle *h = to_handle(L);
    const places where = bind_to_places(L, 2);
    const unknown which = (unknown)luaL_checkoption(L, 3, NULL, (const char *const[]){"u", "v", NULL});
    const partial d = bind_to_partial(L, 4);
    luaL_argcheck(L, h->members->f->place[which] >= 0, 3, "the solver has no such function");
    double *all = bind_push_vector(L, h->count * where.count);
    MEMBERS_OF (m, h)
        series_on(h->g, fourier_part(m->f, m->f->e->u, which), &where, d,
                  all + (m - h->members) * where.count);
    return 1;
}

void bind_fourier(lua_State *L)
{
    bind_type(L, TYPE,
              (const luaL_Reg[]){{"regrid", regrid},
                                 {"try", try_step},
                                 {"accept", accept_step},
                                 {"disturb", disturb},
                                 {"hidden", hidden},
                                 {"aliasing", aliasing},
                                 {"values", values},
                                 {"on", on_places},
                                 {"free", release},
                                 {NULL, NULL}});
    luaL_setfuncs(L, (const luaL_Reg[]){{"fourier", fourier_new}, {NULL, NULL}}, 0);
}
