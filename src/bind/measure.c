/* The methods of a run that describe its solution. */
#include "base/phase.h"
#include "bind/handle.h"
#include "integrate/integrate.h"
#include "linear/vector.h"
#include "measure/estimate.h"
#include "measure/largest.h"
#include "measure/norms.h"
#include "solve/growth.h"
#include "solve/threshold.h"

static int describe(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    phase_enter(PHASE_NORMS);
    const figures f = norms_figures(r->d->e, r->now.u);
    lua_newtable(L);
    bind_set_number(L, "integral", f.integral);
    bind_set_number(L, "l2_norm", f.l2);
    bind_set_number(L, "gradient_norm", f.gradient);
    bind_set_number(L, "power_integral", f.power);
    bind_set_number(L, "min", f.min);
    bind_set_number(L, "max", f.max);
    if (r->now.v)
        bind_set_number(L, "v_integral", norms_figures(r->d->e, r->now.v).integral);
    return 1;
}

/* run:errors(exact with its gradient, exact [, exact as boundary data]) -> the squares: of the error, its
 * gradient, its jumps, and those over h; with `linf`, and `doubtful`, a list of the errors that missed their
 * tolerance */
static int errors(lua_State *L)
{
    static const char *const NAMES[] = {"l2", "h1_semi", "energy", "linf"};
    const run *r = bind_to_run(L, 1);
    const field *exact = bind_to_field(L, 3);
    phase_enter(PHASE_NORMS);
    double squares[4];
    bool doubtful[4] = {false};
    error err;
    const bool dg = r->d->s->kind == METHOD_DG;
    if (!integrate_error(r->d->s, bind_to_field(L, 2), r->now.t, r->d->quadrature, r->now.u, squares,
                         doubtful, &err) ||
        (dg && !norms_jumps(r->d->e, lua_isuserdata(L, 4) ? bind_to_field(L, 4) : exact, r->now.t, r->now.u,
                            &squares[2], &doubtful[2], &err)))
        return bind_failure(L, &err);
    bind_push_list(L, dg ? 4 : 2, squares);
    doubtful[3] = doubtful[0] && !exact->recorded;
    bind_set_number(L, "linf", largest_error(r->d->s, exact, r->now.t, r->now.u, &doubtful[3]));
    lua_newtable(L);
    for (int i = 0; i < 4; i++)
        if (doubtful[i]) {
            lua_pushstring(L, NAMES[i]);
            lua_seti(L, -2, luaL_len(L, -2) + 1);
        }
    lua_setfield(L, -2, "doubtful");
    return 1;
}

/* run:difference(coarser run) -> the squares: of the difference and of its gradient */
static int difference(lua_State *L)
{
    const run *r = bind_to_run(L, 1), *coarse = bind_to_run(L, 2);
    phase_enter(PHASE_NORMS);
    double squares[2];
    norms_difference(r->d->s, r->now.u, coarse->d->s, coarse->now.u, squares);
    bind_push_list(L, 2, squares);
    return 1;
}

/* run:range() -> the least and the greatest unknown of u, and the largest of |v| */
static int extremes(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    double least = INFINITY, greatest = -INFINITY;
    for (int32_t i = 0; i < r->d->s->dofs; i++) {
        least = r->now.u[i] < least ? r->now.u[i] : least;
        greatest = r->now.u[i] > greatest ? r->now.u[i] : greatest;
    }
    lua_pushnumber(L, least);
    lua_pushnumber(L, greatest);
    lua_pushnumber(L, r->now.v ? vector_largest(r->d->s->dofs, r->now.v) : 0);
    return 3;
}

/* run:growth(bound) -> the rate, or nil if nothing grows */
static int growth(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    const equation *e = r->d->e;
    linear *krylov = solver_linear(r->s);
    const double bound = luaL_checknumber(L, 2), *u = r->now.u;
    const double rate = growth_is_possible(e, krylov, u, bound) ? growth_rate(e, krylov, u, bound) : 0;
    phase_enter(PHASE_OTHER);
    lua_pushnumber(L, rate);
    return rate <= GROWTH_NEUTRAL * bound ? 0 : 1;
}

static int peclet(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    lua_pushnumber(L, norms_peclet(r->d->e, r->now.u));
    return 1;
}

/* run:nodal_error() -> the order of magnitude of the discretization error, relative to u */
static int nodal_error(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    lua_pushnumber(L, estimate_nodal_error(r->d->s, r->now.u) / vector_norm(r->d->s->dofs, r->now.u));
    return 1;
}

static int threshold(lua_State *L)
{
    lua_pushnumber(L, threshold_find(bind_to_run(L, 1)->d->e));
    return 1;
}

const luaL_Reg measure_methods[] = {
    {"figures", describe},        {"errors", errors},       {"difference", difference},
    {"range", extremes},          {"growth", growth},       {"peclet", peclet},
    {"nodal_error", nodal_error}, {"threshold", threshold}, {NULL, NULL}};
