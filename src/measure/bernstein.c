#include "measure/bernstein.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_sf_gamma.h>
#include <string.h>

/* The part by which the result may fall short: it is right to more digits than any table prints. */
static const double SHORTFALL = 1e-8;

/* B_n = degree! lambda^index / index!, at a node. */
static double basis_at(const element *e, int n, int node)
{
    double product = gsl_sf_fact((unsigned)e->degree);
    for (int i = 0; i <= e->dim; i++)
        product *= pow(e->node[node][i], e->index[n][i]) / gsl_sf_fact(e->index[n][i]);
    return product;
}

static void invert_collocation(bernstein *b)
{
    const size_t size = (size_t)b->nodes.size;
    double at_nodes[MOST_FUNCTIONS][MOST_FUNCTIONS];
    for (int node = 0; node < b->nodes.size; node++)
        for (int n = 0; n < b->nodes.size; n++)
            at_nodes[node][n] = basis_at(&b->nodes, n, node);
    gsl_matrix_view lu = gsl_matrix_view_array_with_tda(*at_nodes, size, size, MOST_FUNCTIONS),
                    inverse = gsl_matrix_view_array_with_tda(*b->from, size, size, MOST_FUNCTIONS);
    gsl_permutation rows = {size, (size_t[MOST_FUNCTIONS]){0}};
    gsl_linalg_LU_decomp(&lu.matrix, &rows, &(int){0});
    gsl_linalg_LU_invert(&lu.matrix, &rows, &inverse.matrix);
}

static int8_t find_moved(const element *e, int i, int j, int n)
{
    uint8_t index[4];
    memcpy(index, e->index[n], sizeof index);
    index[i]++, index[j]--;
    for (int other = 0; other < e->size; other++)
        if (memcmp(index, e->index[other], sizeof index) == 0)
            return (int8_t)other;
    return -1;
}

bernstein bernstein_make(int dim, int degree)
{
    bernstein b = {.nodes = element_make(dim, degree, false)};
    invert_collocation(&b);
    for (int i = 0; i <= dim; i++)
        for (int j = 0; j <= dim; j++)
            for (int n = 0; n < b.nodes.size; n++)
                b.moved[i][j][n] = find_moved(&b.nodes, i, j, n);
    return b;
}

/* The coefficients approach the values as their second differences vanish. Finds the edge with the largest of
 * those, unless p is linear. */
static bool most_curved(const bernstein *b, const double *c, int edge[2])
{
    double most = 0;
    for (int i = 0; i <= b->nodes.dim; i++)
        for (int j = 0; j < i; j++)
            for (int n = 0; n < b->nodes.size; n++) {
                const int8_t before = b->moved[j][i][n], after = b->moved[i][j][n];
                const double second = before < 0 || after < 0 ? 0 : fabs(c[before] - 2 * c[n] + c[after]);
                if (second > most)
                    most = second, edge[0] = i, edge[1] = j;
            }
    return most > 0;
}

/* De Casteljau's algorithm: the coefficients on the half in which corner j has moved half way to corner i. */
static void halve(const bernstein *b, const double *c, int i, int j, double *half)
{
    const size_t bytes = (size_t)b->nodes.size * sizeof *c;
    double before[MOST_FUNCTIONS];
    memcpy(half, c, bytes);
    for (int level = 1; level <= b->nodes.degree; level++) {
        memcpy(before, half, bytes);
        for (int n = 0; n < b->nodes.size; n++)
            if (b->nodes.index[n][j] >= level)
                half[n] = (before[n] + before[b->moved[i][j][n]]) / 2;
    }
}

/* The coefficients enclose p, and those of the corners are values of it. */
static double search(const bernstein *b, const double *c, double known)
{
    double bound = 0, half[MOST_FUNCTIONS];
    for (int n = 0; n < b->nodes.size; n++) {
        bound = fmax(bound, fabs(c[n]));
        known = n <= b->nodes.dim ? fmax(known, fabs(c[n])) : known;
    }
    int edge[2] = {0};
    if (bound <= (1 + SHORTFALL) * known || !most_curved(b, c, edge))
        return known;
    EACH (side, 2) {
        halve(b, c, edge[side], edge[1 - side], half);
        known = search(b, half, known);
    }
    return known;
}

double bernstein_largest(const bernstein *b, const double *value, double known)
{
    double c[MOST_FUNCTIONS] = {0};
    for (int n = 0; n < b->nodes.size; n++) {
        known = fmax(known, fabs(value[n]));
        for (int node = 0; node < b->nodes.size; node++)
            c[n] += b->from[n][node] * value[node];
    }
    return search(b, c, known);
}
