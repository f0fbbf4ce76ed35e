#include "spectral/fourier.h"

#include <string.h>

#include "base/memory.h"
#include "linear/vector.h"

pack *fourier_part(const fourier *f, pack *array, unknown which)
{
    return f->place[which] < 0 ? NULL : array + f->place[which] * f->g->series_packs;
}

/* ---- The terms besides diffusion */

/* The values of a function, and of b . grad of it if there is a flow. */
static void to_points(const fourier *f, const pack *series, pack *values, pack *drift)
{
    grid_backward(f->g, series, values);
    if (!drift || f->p->coefficients.alpha == 0)
        return;
    series_derivative(f->g, f->along, series, f->scratch);
    grid_backward(f->g, f->scratch, drift);
}

/* v enters the equation of u, and dv/dt = epsilon u besides its own decay. */
static void add_gating(const fourier *f, const pack *u, pack *n)
{
    const int32_t packs = f->g->series_packs;
    for (int32_t i = 0; f->p->gating && i < packs; i++) {
        n[i] -= u[packs + i];
        n[packs + i] = f->p->epsilon * u[i];
    }
}

KERNEL dual terms_at(const fourier *f, const model *m, int32_t i, dual p)
{
    const dual reaction =
        m->reaction ? model_given_reaction(f->given[0][i], f->given[1][i]) : model_reaction(m, f->u[i], p);
    return model_terms(m, reaction, p, m->alpha == 0 ? pack_of(0) : f->drift[i]);
}

static void linearized_rest(const fourier *f, const pack *w, pack *n)
{
    const model m = f->p->coefficients;
    const exponent e = model_exponent(&m);
    const double scale = 1.0 / f->g->count;
    to_points(f, w, f->w, f->w_drift);
    for (int32_t i = 0; i < f->g->value_packs; i++) {
        const dual p = model_power(&m, e, f->u[i]);
        f->terms[i] =
            -scale * (terms_at(f, &m, i, p).slope * f->w[i] + model_speed(&m, p).value * f->w_drift[i]);
    }
    grid_forward(f->g, f->terms, n);
    add_gating(f, w, n);
}

static void rest(void *context, step_part when, const pack *u, pack *n)
{
    const fourier *f = context;
    const model m = f->p->coefficients;
    const exponent e = model_exponent(&m);
    const double scale = 1.0 / f->g->count;
    const pack *source = f->source[f->probe[0] ? when : STEP_START];
    to_points(f, u, f->u, f->drift);
    const double time[STEP_PARTS] = {f->t, (f->t + f->next_t) / 2, f->next_t};
    if (m.reaction)
        grid_react(f->g, m.reaction, time[when], f->u, f->given);
    for (int32_t i = 0; i < f->g->value_packs; i++) {
        const pack terms = terms_at(f, &m, i, model_power(&m, e, f->u[i])).value;
        f->terms[i] = scale * (source ? source[i] - terms : -terms);
    }
    grid_forward(f->g, f->terms, n);
    add_gating(f, u, n);
    if (f->w)
        linearized_rest(f, u + f->place[UNKNOWN_W] * f->g->series_packs, fourier_part(f, n, UNKNOWN_W));
}

KERNEL void set_flux(const fourier *f, const model *m, exponent e, double scale)
{
    const pack *u = f->u;
    for (pack *flux = f->terms, *end = flux + f->g->value_packs; flux < end; flux++, u++)
        *flux = scale * model_flux(m, *u, model_power(m, e, *u)).value;
}

/* Where the advection is the only such term, and every axis is periodic, its flux saves one transform in
 * three. */
static void rest_of_flux(void *context, step_part when, const pack *u, pack *n)
{
    (void)when;
    const fourier *f = context;
    const model m = f->p->coefficients;
    const double scale = -1.0 / f->g->count;
    to_points(f, u, f->u, NULL);
    if (m.delta == 1) /* a constant exponent leaves no branch in the loop */
        set_flux(f, &m, (exponent){0}, scale);
    else
        set_flux(f, &m, model_exponent(&m), scale);
    grid_forward(f->g, f->terms, n);
    series_derivative(f->g, f->along, n, n);
    add_gating(f, u, n);
}

static etd_rest *rest_for(const fourier *f)
{
    const bool periodic = !f->g->side[0].parity[0] && !f->g->side[1].parity[0] && !f->g->side[2].parity[0];
    return periodic && !f->w && !f->p->source && !model_has_reaction(&f->p->coefficients) ? rest_of_flux
                                                                                          : rest;
}

/* ---- A solver on one grid */

static void set_linear(fourier *f)
{
    const problem *p = f->p;
    series_wave_numbers(f->g, p->coefficients.direction, f->scratch, f->along);
    for (unknown which = 0; which < UNKNOWNS; which++) {
        pack *linear = fourier_part(f, f->e->linear, which);
        const bool diffuses = which == UNKNOWN_U || which == UNKNOWN_W;
        for (int32_t i = 0; linear && i < f->g->series_packs; i++)
            linear[i] = diffuses ? -p->coefficients.nu * f->scratch[i] : pack_of(-p->epsilon * p->rho);
    }
}

/* Of the values in f->terms. */
static void to_series(const fourier *f, pack *series)
{
    for (int32_t i = 0; i < f->g->value_packs; i++)
        f->terms[i] /= f->g->count;
    grid_forward(f->g, f->terms, series);
}

static bool interpolate(const fourier *f, const field *start, pack *series, error *err)
{
    memset(f->terms, 0, (size_t)f->g->value_packs * sizeof(pack));
    if (!grid_sample(f->g, start, 0, f->terms, err))
        return false;
    to_series(f, series);
    return true;
}

static bool set_state(fourier *f, const fourier *from, error *err)
{
    const field *const start[UNKNOWNS] = {f->p->initial, f->p->gating_initial};
    f->next_t = f->t = from ? from->t : 0;
    f->e->earlier_step = from ? from->e->earlier_step : 0;
    for (unknown which = 0; which < UNKNOWNS; which++) {
        pack *series = fourier_part(f, f->e->u, which);
        if (series && from && f->t > 0) {
            series_pad(from->g, fourier_part(from, from->e->u, which), f->g, series);
            series_pad(from->g, fourier_part(from, from->e->earlier, which), f->g,
                       fourier_part(f, f->e->earlier, which));
        } else if (series && start[which] && !interpolate(f, start[which], series, err))
            return false;
    }
    if (f->p->source && !grid_sample(f->g, f->p->source, f->t, f->source[STEP_START], err))
        return false;
    rest_for(f)(f, STEP_START, f->e->u, f->e->rest);
    return true;
}

static pack *values_if(bool needed, const grid *g)
{
    return needed ? NEW(pack, g->value_packs) : NULL;
}

/* What a solver needs only while it takes a step, or has in common with its followers. */
static void alloc_shared(fourier *f, bool linearized)
{
    const grid *g = f->g;
    f->along = NEW(pack, g->series_packs), f->scratch = NEW(pack, g->series_packs);
    f->u = NEW(pack, g->value_packs), f->drift = NEW(pack, g->value_packs);
    f->terms = NEW(pack, g->value_packs), f->w_drift = values_if(linearized, g);
    EACH (k, 2)
        f->given[k] = values_if(f->p->coefficients.reaction, g);
    set_linear(f);
    if (!linearized)
        return;
    f->constant = NEW(pack, g->series_packs);
    for (int32_t i = 0; i < g->value_packs; i++)
        f->terms[i] = pack_of(1);
    to_series(f, f->constant);
}

fourier *fourier_alloc(const problem *p, const grid *g, bool linearized, const fourier *from,
                       const fourier *leader, error *err)
{
    fourier *f = NEW(fourier, 1);
    *f = leader ? *leader : (fourier){.g = g};
    f->p = p;
    const bool present[UNKNOWNS] = {true, p->gating, linearized, linearized && p->gating};
    int count = 0;
    for (unknown which = 0; which < UNKNOWNS; which++)
        f->place[which] = present[which] ? count++ : -1;
    f->e = etd_alloc(count * g->series_packs, leader ? leader->e : NULL);
    f->w = values_if(linearized, g);
    const bool varies = p->source && !p->source->steady;
    EACH (k, 2)
        f->probe[k] = values_if(varies, g);
    EACH (when, STEP_PARTS)
        f->source[when] = values_if(when == STEP_START ? p->source != NULL : varies, g);
    if (!leader)
        alloc_shared(f, linearized);
    if (set_state(f, from, err))
        return f;
    fourier_free(f);
    return NULL;
}

void fourier_free(fourier *f)
{
    if (!f)
        return;
    enum { OWN = 6 };
    pack *const arrays[] = {f->w,         f->probe[0], f->probe[1], f->source[0], f->source[1],
                            f->source[2], f->along,    f->constant, f->scratch,   f->u,
                            f->drift,     f->w_drift,  f->terms,    f->given[0],  f->given[1]};
    for (size_t i = 0; i < (f->e->follows ? OWN : sizeof arrays / sizeof(pack *)); i++)
        memory_free(arrays[i]);
    etd_free(f->e);
    memory_free(f);
}

/* `there` shares all arrays with f, and only overwrites scratch space. */
bool fourier_aliasing(const fourier *f, aliased what, int axis, double time, double noise,
                      double sum[OCTAVES], error *err)
{
    grid shifted = *f->g;
    shifted.shifted[axis] = true;
    fourier there = *f;
    there.g = &shifted, there.w = NULL, there.t = f->next_t;
    pack *const own = f->e->middle[0], *const other = f->e->middle[1];
    if (what == OF_REST) {
        for (unknown which = UNKNOWN_U; which <= UNKNOWN_V && f->place[which] >= 0; which++)
            series_shift(f->g, axis, fourier_part(f, f->e->next, which), fourier_part(f, own, which));
        if (f->p->source && !grid_sample(&shifted, f->p->source, f->next_t, f->terms, err))
            return false;
        there.source[STEP_START] = f->p->source ? f->terms : NULL;
        rest_for(f)(&there, STEP_START, own, other);
    } else if (!interpolate(&there, what == OF_INITIAL_U ? f->p->initial : f->p->gating_initial, other, err))
        return false;
    series_shift(f->g, axis, what == OF_REST ? f->e->next_rest : fourier_part(f, f->e->u, (unknown)what),
                 own);
    series_apart(f->g, axis, (const pack *const[]){own, other}, f->e->linear, time, noise, sum);
    return true;
}

/* ---- Steps */

double fourier_work(const fourier *f)
{
    enum { PER_UNIT = 8 }; /* of a source that take as long, at its four times */
    return f->g->count *
           ((f->w ? 2.0 : 1.0) * (f->p->coefficients.alpha == 0 || rest_for(f) != rest ? 1 : 1.5) +
            (f->probe[0] ? (double)f->p->source->code.length / PER_UNIT : 0));
}

/* A step takes the source for the parabola through three of its values, as Simpson's rule does. The two Gauss
 * points show how far it is from that, and their sum shows the error of that rule. */
static bool sample_source(fourier *f, double step, error *err)
{
    const double s = 0.5 - sqrt(3) / 6;
    const double time[] = {f->t + s * step, f->next_t - s * step, f->t + step / 2, f->next_t};
    pack *const values[] = {f->probe[0], f->probe[1], f->source[STEP_MIDDLE], f->source[STEP_END]};
    EACH (k, 4)
        if (!grid_sample(f->g, f->p->source, time[k], values[k], err))
            return false;
    for (int32_t i = 0; i < f->g->value_packs; i++) {
        const pack first = f->source[STEP_START][i], rise = f->source[STEP_END][i] - first;
        const pack bulge = 2.0 / 3 * (f->source[STEP_MIDDLE][i] - first - rise / 2);
        const pack early = f->probe[0][i] - first - s * rise - bulge;
        const pack late = f->probe[1][i] - first - (1 - s) * rise - bulge;
        f->probe[0][i] = (pack_abs(early) + pack_abs(late)) / 2;
        f->probe[1][i] = (early + late) / 2;
    }
    f->source_gap = vector_largest(f->g->count, (const double *)f->probe[0]);
    f->source_error = vector_largest(f->g->count, (const double *)f->probe[1]);
    return true;
}

bool fourier_try(fourier *f, double t, error *err)
{
    f->next_t = t;
    if (f->probe[0] && !sample_source(f, t - f->t, err))
        return false;
    etd_try(f->e, t - f->t, rest_for(f), f);
    return true;
}

double fourier_faded_error(const fourier *f, double time)
{
    pack sum = {0};
    for (int32_t i = 0; i < f->g->series_packs; i++)
        sum += f->e->error[i] / (1 - time * f->e->linear[i]);
    return 2 * pack_sum(sum);
}

void fourier_accept(fourier *f)
{
    etd_accept(f->e);
    f->t = f->next_t;
    if (!f->probe[0])
        return;
    pack *const first = f->source[STEP_START];
    f->source[STEP_START] = f->source[STEP_END];
    f->source[STEP_END] = first;
}

/* N is not formed anew, so the first stage of the next step lacks its part. That is close enough for an
 * estimate. */
void fourier_disturb(fourier *f, double of_u, double of_v)
{
    pack *w = fourier_part(f, f->e->u, UNKNOWN_W), *z = fourier_part(f, f->e->u, UNKNOWN_Z);
    for (int32_t i = 0; i < f->g->series_packs; i++) {
        w[i] += of_u * f->constant[i];
        if (z)
            z[i] -= of_v * f->constant[i];
    }
}
