#include "solve/growth.h"

#include "base/memory.h"
#include "linear/vector.h"
#include "solve/spectrum.h"

/* The residual of a solve for a sign: this part of one unknown's share. */
static const double SIGN = 0.2;

/* A disturbance that grows at a rate below the bound has an adjoint w > 0. The z with J z = 1 then has the
 * mean -1 / rate under the weight w, so somewhere z < -1 / bound. Half of that allows for discrete errors. */
bool growth_is_possible(const equation *e, linear *solver, const double *u, double bound)
{
    const int32_t dofs = e->s->dofs;
    double *moments = NEW(double, dofs), *z = NEW(double, dofs);
    for (int32_t i = 0; i < dofs; i++)
        z[i] = 1;
    const equation mass = equation_mass(e);
    equation_assemble(&mass, z, moments, false);
    for (int32_t i = 0; i < e->b->fixed_count; i++)
        moments[e->b->fixed[i].dof] = 0;
    equation shifted = *e;
    shifted.c.mass = GROWTH_NEUTRAL * bound;
    equation_assemble(&shifted, u, z, true);
    bool possible = !linear_solve(solver, moments, z, SIGN * vector_norm(dofs, moments) / sqrt(dofs));
    for (int32_t i = 0; i < dofs && !possible; i++)
        possible = !(z[i] * bound > -0.5);
    memory_free(moments);
    memory_free(z);
    return possible;
}

static double rate_within(const equation *e, linear *solver, const double *u, double bound, double tolerance)
{
    const spectrum found = spectrum_find(e, solver, u, (spectrum_window){bound, 0, 1, tolerance});
    const double rate = found.count > 0 ? found.mode[0].rate : NAN;
    spectrum_free(&found);
    return rate;
}

/* Half the digits of what counts as neutral will do, unless they leave less than one digit of the rate. */
double growth_rate(const equation *e, linear *solver, const double *u, double bound)
{
    const double loose = sqrt(GROWTH_NEUTRAL), rate = rate_within(e, solver, u, bound, loose);
    return fabs(rate) < 10 * loose * bound ? rate_within(e, solver, u, bound, GROWTH_NEUTRAL) : rate;
}
