#include "spectral/etd.h"

#include "base/memory.h"

etd *etd_alloc(int32_t packs, const etd *leader)
{
    enum { OWN = 5, ARRAYS = 16 };
    etd *e = NEW(etd, 1);
    *e = leader ? *leader : (etd){.packs = packs};
    e->follows = leader != NULL;
    pack **const arrays[ARRAYS] = {&e->u,        &e->rest,     &e->next,      &e->next_rest,
                                   &e->earlier,  &e->error,    &e->middle[0], &e->middle[1],
                                   &e->linear,   &e->whole[0], &e->whole[1],  &e->whole[2],
                                   &e->whole[3], &e->half[0],  &e->half[1],   &e->half[2]};
    const int count = leader ? OWN : ARRAYS;
    e->block = NEW(pack, (size_t)count * (size_t)packs);
    for (int i = 0; i < count; i++)
        *arrays[i] = e->block + (size_t)i * (size_t)packs;
    return e;
}

void etd_free(etd *e)
{
    if (e)
        memory_free(e->block);
    memory_free(e);
}

/* phi_0 = exp, and phi_k(z) = 1 / k! + z phi_(k+1)(z). Solving that for phi_(k+1) cancels where |z| < 1, so
 * there phi_3 is summed from its series, to the term z^15 / 18! < 2e-16. Its even and odd terms are summed
 * side by side. */
KERNEL void phi_functions(pack z, pack phi[4])
{
    static const double FIRST[] = {1, 1, 0.5};
    const pack_bits small = pack_abs(z) < 1;
    const pack near = pack_select(small, z, pack_of(0)), inverse = 1 / pack_select(small, pack_of(1), z);
    pack series[4], even = {0}, odd = {0};
    double factorial = 6402373705728000; /* of 18 */
    _Pragma("GCC unroll 8") for (int k = 18; k > 3; factorial /= k * (k - 1), k -= 2)
    {
        odd = odd * (near * near) + 1 / factorial;
        even = even * (near * near) + k / factorial;
    }
    series[3] = even + near * odd;
    EACH (k, 3)
        series[2 - k] = FIRST[2 - k] + near * series[3 - k];
    phi[0] = pack_exp(pack_select(z < -700, pack_of(-700), z)); /* it is slow where it underflows */
    EACH (k, 3)
        phi[k + 1] = pack_select(small, series[k + 1], (phi[k] - FIRST[k]) * inverse);
}

/* The functions of 2 z follow from those of z (Skaflestad and Wright, Appl. Numer. Math. 59, 2009). */
static void set_step(etd *e, double h)
{
    e->step = h;
    for (int32_t i = 0; !e->follows && i < e->packs; i++) {
        pack phi[4];
        phi_functions(h / 2 * e->linear[i], phi);
        EACH (k, 3)
            e->half[k][i] = k ? h / 2 * phi[k] : phi[0];
        e->whole[0][i] = phi[0] * phi[0];
        e->whole[1][i] = h / 2 * (phi[0] + 1) * phi[1];
        e->whole[2][i] = h / 4 * ((phi[0] + 1) * phi[2] + phi[1]);
        e->whole[3][i] = h / 8 * ((phi[0] + 1) * phi[3] + phi[2] + phi[1] / 2);
    }
}

/* The estimate has two parts. With N at the result in place of the last stage the scheme has order 3, and the
 * difference shows the errors of the stages (Whalen, Brio and Moloney, J. Comput. Phys. 280, 2015). But the
 * scheme also takes N for a parabola in t, which fails where L alone changes u quickly. The third divided
 * difference of N shows that: it multiplies s (s - 1/2) (s - 1), whose mean size over the step is 1/32. */
static void estimate(const etd *e)
{
    const double r = e->earlier_step / e->step, part = r > 0 ? 1.0 / 32 : 0;
    const double of_earlier = r > 0 ? part / (r * (r + 0.5) * (r + 1)) : 0, of_middle = -2 * part / (r + 0.5),
                 of_end = 2 * part / (r + 1);
    for (int32_t i = 0; i < e->packs; i++) {
        const pack first = e->rest[i], last = e->next_rest[i];
        const pack cubic = of_earlier * (first - e->earlier[i]) +
                           of_middle * (e->middle[0][i] + e->middle[1][i] - 2 * first) +
                           of_end * (last - first);
        e->error[i] = pack_abs((4 * e->whole[3][i] - e->whole[2][i]) * (e->error[i] - last)) +
                      pack_abs(e->whole[1][i] * cubic);
    }
}

void etd_try(etd *e, double step, etd_rest *rest, void *context)
{
    if (step != e->step)
        set_step(e, step);
    const int32_t packs = e->packs;
    const pack *const half[] = {e->half[0], e->half[1], e->half[2]};
    const pack *const whole[] = {e->whole[0], e->whole[1], e->whole[2], e->whole[3]};
    const pack *u = e->u, *n1 = e->rest;
    pack *v = e->next, *n2 = e->middle[0], *n3 = e->middle[1], *n4 = e->error;
    for (int32_t i = 0; i < packs; i++)
        v[i] = half[0][i] * u[i] + half[1][i] * n1[i];
    rest(context, STEP_MIDDLE, v, n2);
    for (int32_t i = 0; i < packs; i++)
        v[i] += 2 * half[2][i] * (n2[i] - n1[i]);
    rest(context, STEP_MIDDLE, v, n3);
    for (int32_t i = 0; i < packs; i++)
        v[i] = whole[0][i] * u[i] + whole[1][i] * n1[i] + 2 * whole[2][i] * (n3[i] - n1[i]);
    rest(context, STEP_END, v, n4);
    for (int32_t i = 0; i < packs; i++)
        v[i] += whole[2][i] * (2 * n2[i] - n1[i] - n4[i]) + 4 * whole[3][i] * (n1[i] - n2[i] - n3[i] + n4[i]);
    rest(context, STEP_END, v, e->next_rest);
    estimate(e);
}

void etd_accept(etd *e)
{
    pack *const u = e->u, *const spare = e->earlier;
    e->earlier = e->rest, e->earlier_step = e->step;
    e->u = e->next, e->rest = e->next_rest;
    e->next = u, e->next_rest = spare;
}
