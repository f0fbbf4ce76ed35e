/* The methods of a steady run that serve the search for several solutions. Their vectors have the unknowns of
 * u, and then a parameter. */
#include "base/memory.h"
#include "bind/handle.h"
#include "linear/vector.h"
#include "measure/extremes.h"
#include "measure/sample.h"
#include "solve/arclength.h"
#include "solve/deflation.h"
#include "solve/fit.h"
#include "solve/spectrum.h"

static int32_t dofs_of(lua_State *L)
{
    return bind_to_run(L, 1)->d->s->dofs;
}

static const double *to_point(lua_State *L, int index)
{
    return bind_to_vector(L, index, dofs_of(L) + 1);
}

static double *push_point(lua_State *L, const double *u, double p)
{
    const int32_t n = dofs_of(L);
    double *x = bind_push_vector(L, n + 1);
    vector_copy(n, x, u);
    x[n] = p;
    return x;
}

/* Returns the value on top of the stack, or nil. Then also a failure that no other guess would avoid. */
static int top_if(lua_State *L, bool ok)
{
    const run *r = bind_to_run(L, 1);
    if (!ok && solver_is_broken(r->s)) {
        error err;
        solver_fail(r->s, &(newton_history){.status = NEWTON_NO_STEP}, &err);
        return bind_failure(L, &err);
    }
    if (!ok)
        lua_pushnil(L);
    return 1;
}

/* run:get(p) -> u and p */
static int get(lua_State *L)
{
    push_point(L, bind_to_run(L, 1)->now.u, luaL_checknumber(L, 2));
    return 1;
}

/* run:put(x) sets u. */
static int put(lua_State *L)
{
    vector_copy(dofs_of(L), bind_to_run(L, 1)->now.u, to_point(L, 2));
    return 0;
}

/* run:weights() -> the diagonal of the mass matrix, scaled to the sum 1; and the function 1. Those weights
 * give a norm that is equivalent to the root mean square on every mesh. */
static int weights(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const int32_t n = dofs_of(L);
    double *w = bind_push_vector(L, n + 1), *ones = bind_push_vector(L, n + 1), sum = 0;
    equation mass = equation_mass(r->d->e);
    mass.c.unconstrained = true;
    equation_assemble(&mass, ones, w, true);
    for (int32_t i = 0; i < n; i++) {
        sum += w[i] = sparse_diagonal(mass.jacobian, i);
        ones[i] = 1;
    }
    vector_combine(n, w, 1 / sum, w, 0, w);
    return 2;
}

/* run:prefer_factors(), as linear_prefer_factors */
static int prefer_factors(lua_State *L)
{
    linear_prefer_factors(solver_linear(bind_to_run(L, 1)->s));
    return 0;
}

/* run:residual(x) -> F(u), for the problem that is posed */
static int residual(lua_State *L)
{
    const double *x = to_point(L, 2);
    equation_assemble(bind_to_run(L, 1)->d->e, x, bind_push_vector(L, dofs_of(L) + 1), false);
    return 1;
}

/* run:deflate(goal, x, known solutions, weights [, mass]) -> the last iterate from x, and whether it is
 * another solution. With a mass, it solves for the backward Euler step of length 1 / mass from x. */
static int deflate(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const goal wanted = bind_to_goal(L, 2);
    const double *from = to_point(L, 3), *weight = to_point(L, 5);
    coefficients c = r->d->e->c;
    c.mass = luaL_optnumber(L, 6, 0), c.past = from;
    const int count = (int)luaL_len(L, 4);
    const double **known = lua_newuserdatauv(L, (size_t)count * sizeof *known, 0);
    for (int k = 0; k < count; k++) {
        lua_geti(L, 4, k + 1);
        known[k] = to_point(L, -1);
        lua_pop(L, 1);
    }
    double *x = push_point(L, from, from[dofs_of(L)]);
    const newton_history h = deflation_solve(solver_system(r->s, c, wanted.allowed),
                                             &(deflation){count, known, weight}, &wanted.policy, x);
    lua_pushboolean(L, h.status == NEWTON_CONVERGED);
    return solver_is_broken(r->s) ? top_if(L, false) : 2;
}

/* Calls the second argument. An error in it counts as false, so that none unwinds past Newton's method. */
static bool call_pose(void *L, double p)
{
    lua_pushvalue(L, 2);
    lua_pushnumber(L, p);
    const bool ok = lua_pcall(L, 1, 1, 0) == LUA_OK && lua_toboolean(L, -1);
    lua_pop(L, 1);
    return ok;
}

static family to_family(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    return (family){r->s, r->d->e, call_pose, L, luaL_checknumber(L, 3)};
}

/* run:correct(function that poses p, increment, x, normal, goal) -> the solution in that hyperplane */
static int correct(lua_State *L)
{
    const family f = to_family(L);
    const double *from = to_point(L, 4), *normal = to_point(L, 5);
    const goal wanted = bind_to_goal(L, 6);
    double *x = push_point(L, from, from[dofs_of(L)]);
    return top_if(L, arclength_correct(&f, &wanted, normal, x).status == NEWTON_CONVERGED);
}

/* run:tangent(function that poses p, increment, x) -> du/dp and 1 */
static int tangent(lua_State *L)
{
    const family f = to_family(L);
    const double *x = to_point(L, 4);
    return top_if(L, arclength_tangent(&f, x, bind_push_vector(L, dofs_of(L) + 1)));
}

/* run:modes{ shift, radius, least, tolerance } -> a list of { rate, frequency, w }, about u */
static int modes(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const spectrum_window window = {bind_number(L, 2, "shift", 1), bind_number(L, 2, "radius", 0),
                                    (int)bind_number(L, 2, "least", 1), bind_number(L, 2, "tolerance", 0)};
    const spectrum found = spectrum_find(r->d->e, solver_linear(r->s), r->now.u, window);
    lua_newtable(L);
    for (int i = 0; i < found.count; i++) {
        lua_newtable(L);
        bind_set_number(L, "rate", found.mode[i].rate);
        bind_set_number(L, "frequency", found.mode[i].frequency);
        push_point(L, found.mode[i].w, 0);
        lua_setfield(L, -2, "w");
        lua_seti(L, -2, i + 1);
    }
    spectrum_free(&found);
    return top_if(L, found.count > 0);
}

/* run:fit(values, xs [, ys [, zs]]) sets u, as fit_values does. */
static int fit(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const int count = (int)luaL_len(L, 2);
    const coordinates *x = bind_coordinates(L, 3, r->d->s->dim);
    double *value = lua_newuserdatauv(L, (size_t)count * sizeof *value, 0);
    bind_list(L, 2, count, value);
    lua_pushboolean(L, true);
    return top_if(L, fit_values(r->s, r->d->e, count, x, value, r->now.u));
}

/* run:roughness(degree, wave number) -> by cell, how far u is from its interpolant of that degree. In a cell
 * of a width h below 1 / k, that counts (k h)^2 times: so little does it change the other terms. */
static int roughness(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const space *s = r->d->s;
    const double k = luaL_checknumber(L, 3);
    double *most = bind_push_vector(L, s->m->cells);
    sample_interpolation_error(s, r->now.u, (int)luaL_checkinteger(L, 2), most);
    for (int32_t cell = 0; cell < s->m->cells; cell++) {
        const double cube = tgamma(s->dim + 1) * s->shapes[cell / LANES].volume[cell % LANES];
        most[cell] *= fmin(1, k * k * pow(cube, 2.0 / s->dim));
    }
    bind_push_list(L, s->m->cells, most);
    return 1;
}

/* run:extremes(smooth) -> the least and the greatest u, as extremes_of */
static int extremes(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const range found = extremes_of(r->d->b, r->now.u, luaL_checknumber(L, 2));
    lua_pushnumber(L, found.lo);
    lua_pushnumber(L, found.hi);
    return 2;
}

const luaL_Reg branch_methods[] = {{"extremes", extremes},
                                   {"get", get},
                                   {"put", put},
                                   {"weights", weights},
                                   {"prefer_factors", prefer_factors},
                                   {"residual", residual},
                                   {"deflate", deflate},
                                   {"correct", correct},
                                   {"tangent", tangent},
                                   {"modes", modes},
                                   {"fit", fit},
                                   {"roughness", roughness},
                                   {NULL, NULL}};
