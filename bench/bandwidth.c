/* Prints the bytes a second of the smoother on 3D DG at n = 32, and of a plain loop over the same matrix. */
#include <stdio.h>

#include "base/phase.h"
#include "linear/smoother.h"
#include "linear/vector.h"
#include "solve/run.h"

enum { REPEATS = 20 };

int main(void)
{
    static double zero[] = {0};
    const field data = {.outputs = 1, .recorded = true, .code = {5, 1, 0, zero, NULL}, .output = {4}};
    mesh *m = mesh_box(3, 32, (double[]){0, 0, 0}, (double[]){1, 1, 1});
    run *r = run_alloc(&(problem){.m = m,
                                  .kind = METHOD_DG,
                                  .coefficients = {.nu = 1, .delta = 1},
                                  .conditions = 1,
                                  .condition = &(condition){-1, false, &data},
                                  .weak = true});
    const sparse *a = r->e->jacobian;
    equation_assemble(r->e, r->u, r->load, true);
    const smoother s = smoother_alloc(a);

    /* A sweep reads every block going forward and the upper ones going back, and D^-1 both ways. */
    const int32_t blocks = a->start[a->rows], numbers = 16 * blocks;
    const double upper = (blocks - a->rows) / 2.0;
    const double bytes = (blocks + upper) * (16 * 8 + 4) + 2.0 * a->rows * 16 * 8 + 7.0 * r->s->dofs * 8;
    double sweep = INFINITY, stream = INFINITY;
    for (int k = 0; k < REPEATS; k++) {
        const double start = phase_clock();
        smoother_improve(&s, r->load, r->u);
        const double middle = phase_clock();
        vector_norm(numbers, a->value);
        sweep = fmin(sweep, middle - start);
        stream = fmin(stream, phase_clock() - middle);
    }
    printf("%.0f %.0f\n", bytes / sweep, numbers * 8.0 / stream);
    smoother_free(&s);
    run_free(r);
    mesh_free(m);
    return 0;
}
