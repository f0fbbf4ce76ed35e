/* The methods of a run that describe its solution. */
#include "base/phase.h"
#include "bind/bind.h"
#include "integrate/integrate.h"
#include "measure/largest.h"
#include "measure/norms.h"

static int describe(lua_State *L)
{
    const run *r = bind_to_run(L, 1);
    phase_enter(PHASE_NORMS);
    const figures f = norms_figures(r->e, r->u);
    lua_newtable(L);
    bind_set_number(L, "integral", f.integral);
    bind_set_number(L, "l2_norm", f.l2);
    bind_set_number(L, "gradient_norm", f.gradient);
    bind_set_number(L, "power_integral", f.power);
    bind_set_number(L, "min", f.min);
    bind_set_number(L, "max", f.max);
    if (r->v)
        bind_set_number(L, "v_integral", norms_figures(r->e, r->v).integral);
    return 1;
}

/* run:errors(exact with its gradient, exact [, exact as boundary data]) -> the squares: of the error, its
 * gradient, its jumps, and those over h; with `linf`, and `doubtful`, a list of the errors that could not be
 * pinned down */
static int errors(lua_State *L)
{
    static const char *const NAMES[] = {"l2", "h1_semi", "energy", "linf"};
    const run *r = bind_to_run(L, 1);
    const field *exact = bind_to_field(L, 3);
    phase_enter(PHASE_NORMS);
    double squares[4];
    bool doubtful[4] = {false};
    error err;
    const bool dg = r->s->kind == METHOD_DG;
    if (!integrate_error(r->s, bind_to_field(L, 2), r->t, r->p.quadrature, r->u, squares, doubtful, &err) ||
        (dg && !norms_jumps(r->e, lua_isuserdata(L, 4) ? bind_to_field(L, 4) : exact, r->t, r->u, &squares[2],
                            &doubtful[2], &err)))
        return bind_failure(L, &err);
    bind_push_list(L, dg ? 4 : 2, squares);
    doubtful[3] = doubtful[0] && !exact->recorded;
    bind_set_number(L, "linf", largest_error(r->s, exact, r->t, r->u, &doubtful[3]));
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
    norms_difference(r->s, r->u, coarse->s, coarse->u, squares);
    bind_push_list(L, 2, squares);
    return 1;
}

void bind_measures(lua_State *L)
{
    static const luaL_Reg methods[] = {
        {"figures", describe}, {"errors", errors}, {"difference", difference}, {NULL, NULL}};
    luaL_setfuncs(L, methods, 0);
    bind_samples(L);
    bind_drawings(L);
}
