/* core.run(description): a problem, its discretization, its solver and its state. */
#include "base/memory.h"
#include "bind/handle.h"
#include "integrate/subdivide.h"

static const field *optional_field(lua_State *L, int table, const char *key)
{
    const field *f = lua_getfield(L, table, key) == LUA_TNIL ? NULL : bind_to_field(L, -1);
    lua_pop(L, 1);
    return f;
}

static model read_model(lua_State *L)
{
    model m = {.even = bind_flag(L, 1, "even"), .direction = {1, 1, 1}};
    lua_getfield(L, 1, "model");
#define READ(name) m.name = bind_number(L, -1, #name, 0);
    MODEL_COEFFICIENTS(READ)
#undef READ
    if (lua_getfield(L, -1, "direction") != LUA_TNIL)
        bind_list(L, -1, 3, m.direction);
    if (lua_getfield(L, -2, "recorded") != LUA_TNIL) {
        m.reaction = optional_field(L, -1, "field");
        m.degree = bind_number(L, -1, "degree", INFINITY);
        m.steepness = bind_number(L, -1, "steepness", 0);
        m.beta = 0;
    }
    return m;
}

/* { scale, power, decay, horizon }, or nil for none */
static kernel read_kernel(lua_State *L, int table, const char *key)
{
    kernel k = {0};
    if (lua_getfield(L, table, key) != LUA_TNIL)
        k = (kernel){bind_number(L, -1, "scale", 0), bind_number(L, -1, "power", 0),
                     bind_number(L, -1, "decay", 0), bind_number(L, -1, "horizon", 1)};
    lua_pop(L, 1);
    return k;
}

/* Their storage is kept in the description, as the mesh and the fields are. */
static void read_conditions(lua_State *L, problem *p)
{
    lua_getfield(L, 1, "conditions");
    p->conditions = (int)luaL_len(L, -1);
    condition *list = lua_newuserdatauv(L, (size_t)p->conditions * sizeof *list, 0);
    for (int i = 0; i < p->conditions; i++) {
        lua_geti(L, -2, i + 1);
        list[i] = (condition){(int)bind_number(L, -1, "group", 0) - 1, bind_flag(L, -1, "neumann"),
                              optional_field(L, -1, "data")};
        lua_pop(L, 1);
    }
    lua_rawsetp(L, 1, list);
    p->condition = list;
}

problem bind_to_problem(lua_State *L)
{
    problem p = {.coefficients = read_model(L),
                 .source = optional_field(L, 1, "source"),
                 .initial = optional_field(L, 1, "initial"),
                 .gating_initial = optional_field(L, 1, "gating_initial"),
                 .gating = bind_flag(L, 1, "epsilon"),
                 .epsilon = bind_number(L, 1, "epsilon", 0),
                 .rho = bind_number(L, 1, "rho", 0)};
    p.in_reaction = optional_field(L, 1, "in_reaction");
    p.caputo = read_kernel(L, 1, "caputo"), p.memory = read_kernel(L, 1, "memory");
    p.memory.scale /= p.coefficients.nu; /* the diffusion term has that factor */
    read_conditions(L, &p);
    return p;
}

static discretization_options read_options(lua_State *L)
{
    static const char *const methods[] = {"cg", "cr", "dg", NULL};
    lua_getfield(L, 1, "mesh");
    lua_getfield(L, 1, "method");
    return (discretization_options){.m = bind_to_mesh(L, -2),
                                    .kind = (method)luaL_checkoption(L, -1, NULL, methods),
                                    .degree = (int)bind_number(L, 1, "degree", 1),
                                    .penalty = bind_number(L, 1, "penalty", 0),
                                    .mass = bind_number(L, 1, "mass", 0),
                                    .penalty_by_cell = bind_flag(L, 1, "penalty_by_cell"),
                                    .weak = bind_flag(L, 1, "weak"),
                                    .conservative = bind_flag(L, 1, "conservative"),
                                    .lower_rule = bind_flag(L, 1, "lower_rule"),
                                    .quadrature = (int)bind_number(L, 1, "quadrature", 0)};
}

static int run_new(lua_State *L)
{
    const problem p = bind_to_problem(L);
    const discretization_options options = read_options(L);
    run *r = bind_new(L, RUN_TYPE, sizeof *r);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    r->p = p;
    r->d = discretization_alloc(&r->p, &options);
    r->s = solver_alloc(r->d->e);
    r->now = state_alloc(r->d);
    return 1;
}

/* core.pose(description, run) gives a steady run another problem, with the same kinds of conditions. */
static int pose(lua_State *L)
{
    run *r = bind_to_run(L, 2);
    const problem p = bind_to_problem(L);
    luaL_argcheck(L, !r->steps && p.conditions == r->p.conditions, 1, "it is of another kind");
    lua_getiuservalue(L, 2, 1);
    lua_getfield(L, -1, "mesh");
    lua_setfield(L, 1, "mesh");
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, 2, 1);
    r->p = p;
    discretization_renew(r->d);
    error err;
    lua_pushboolean(L, true);
    return discretization_load(r->d, 0, 0, &err) ? 1 : bind_failure(L, &err);
}

/* run:describe() -> what is known of the discretization */
static int describe(lua_State *L)
{
    const discretization *d = bind_to_run(L, 1)->d;
    lua_newtable(L);
    bind_set_integer(L, "dofs", d->s->dofs);
    bind_set_number(L, "penalty", d->e->c.penalty);
    bind_set_number(L, "safe_penalty", d->e->dg.safe);
    bind_set_flag(L, "steady_data", discretization_has_steady_data(d));
    bind_set_flag(L, "doubtful", d->doubtful);
    return 1;
}

static int release(lua_State *L)
{
    run *r = luaL_checkudata(L, 1, RUN_TYPE);
    stepper_free(r->steps);
    solver_free(r->s);
    state_free(&r->now);
    discretization_free(r->d);
    memory_free(r->indicators);
    indicators_free(r->lacking);
    disturbances_free(r->disturbed);
    *r = (run){0};
    return 0;
}

/* core.quadrature() -> the work of all subdivision since the last call, and the error that it has left */
static int quadrature(lua_State *L)
{
    const subdivide_account account = subdivide_settle();
    lua_pushnumber(L, account.work);
    lua_pushnumber(L, account.error);
    return 2;
}

/* core.exponentials({ kernel }, t) -> how many make up the kernel from t on */
static int count_exponentials(lua_State *L)
{
    const kernel k = read_kernel(L, 1, "kernel");
    const double t = luaL_checknumber(L, 2);
    const exponentials sum = kernel_exponentials(&k);
    lua_pushinteger(L, kernel_terms_from(&sum, t));
    memory_free(sum.term);
    return 1;
}

void bind_run(lua_State *L)
{
    bind_type(L, RUN_TYPE, (const luaL_Reg[]){{"describe", describe}, {"free", release}, {NULL, NULL}});
    luaL_getmetatable(L, RUN_TYPE);
    const luaL_Reg *const groups[] = {branch_methods,  draw_methods,   error_methods,
                                      measure_methods, sample_methods, solve_methods};
    for (size_t i = 0; i < sizeof groups / sizeof(const luaL_Reg *); i++)
        luaL_setfuncs(L, groups[i], 0);
    lua_pop(L, 1);
    luaL_setfuncs(L,
                  (const luaL_Reg[]){{"run", run_new},
                                     {"pose", pose},
                                     {"quadrature", quadrature},
                                     {"exponentials", count_exponentials},
                                     {NULL, NULL}},
                  0);
}
