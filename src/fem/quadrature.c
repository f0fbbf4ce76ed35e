#include "fem/quadrature.h"

#include <gsl/gsl_integration.h>

#include "base/memory.h"

static rule with_room(int count)
{
    return (rule){0, NEW(double, count), memory_alloc((size_t)count, sizeof(double[4]))};
}

/* Adds every point that has `repeated` of its dim + 1 coordinates equal to a, and the others equal. */
static void add_orbit(rule *r, int dim, int repeated, double a, double weight)
{
    for (unsigned set = 0; set < 2U << dim; set++)
        if (__builtin_popcount(set) == repeated) {
            for (int i = 0; i <= dim; i++)
                r->lambda[r->count][i] = set >> i & 1 ? a : (1 - repeated * a) / (dim + 1 - repeated);
            r->weight[r->count++] = weight;
        }
}

/* Stroud's conical product: Gauss-Jacobi points in each direction of a collapsed cube. */
static rule conical(int dim, int degree)
{
    const int n = degree / 2 + 1, count = dim == 1 ? n : dim == 2 ? n * n : n * n * n;
    rule r = with_room(count);
    r.count = count;
    for (int q = 0; q < count; q++)
        r.weight[q] = r.lambda[q][0] = 1;
    for (int k = dim, stride = 1; k > 0; k--, stride *= n) {
        gsl_integration_fixed_workspace *line =
            gsl_integration_fixed_alloc(gsl_integration_fixed_jacobi, (size_t)n, 0, 1, k - 1, 0);
        for (int q = 0; q < count; q++) {
            r.lambda[q][k] = r.lambda[q][0] * gsl_integration_fixed_nodes(line)[q / stride % n];
            r.lambda[q][0] -= r.lambda[q][k];
            r.weight[q] *= k * gsl_integration_fixed_weights(line)[q / stride % n];
        }
        gsl_integration_fixed_free(line);
    }
    return r;
}

rule rule_alloc(int dim, int degree)
{
    if (dim == 2 && degree <= 4) { /* Strang and Fix's six points, in place of nine */
        rule r = with_room(6);
        add_orbit(&r, dim, 2, 0.44594849091596488632, 0.22338158967801146570);
        add_orbit(&r, dim, 2, 0.09157621350977074346, 0.10995174365532186764);
        return r;
    }
    if (dim == 3 && degree <= 5) { /* Walkington's fourteen, in place of twenty-seven */
        rule r = with_room(14);
        add_orbit(&r, dim, 3, 0.31088591926330060980, 0.11268792571801585080);
        add_orbit(&r, dim, 3, 0.09273525031089122640, 0.07349304311636194954);
        add_orbit(&r, dim, 2, 0.04550370412564964949, 0.04254602077708146644);
        return r;
    }
    return conical(dim, degree);
}

void rule_free(const rule *r)
{
    memory_free(r->weight);
    memory_free(r->lambda);
}
