#include "linear/sparse.h"

#include "base/memory.h"

double *sparse_values(int block, size_t capacity)
{
    return memory_reserve(capacity * (size_t)(block * block) + 3, sizeof(double));
}

sparse *sparse_alloc(int block, int32_t rows, int32_t columns, size_t capacity)
{
    sparse *a = NEW(sparse, 1);
    *a = (sparse){.block = block, .rows = rows, .columns = columns};
    a->start = NEW(int32_t, rows + 1);
    a->column = memory_reserve(capacity, sizeof(int32_t));
    a->value = sparse_values(block, capacity);
    return a;
}

void sparse_free(sparse *a)
{
    if (!a)
        return;
    memory_free(a->start);
    memory_free(a->column);
    memory_free(a->value);
    memory_free(a->single);
    sparse_free(a->guide);
    sparse_free(a->next);
    memory_free(a->diagonal);
    memory_free(a);
}

int32_t sparse_find(const sparse *a, int32_t row, int32_t column)
{
    for (int32_t k = a->start[row]; k < a->start[row + 1]; k++)
        if (a->column[k] == column)
            return k;
    return -1;
}

typedef struct {
    sparse *a;
    uint64_t conflicts[MOST_CHUNKS];
} survey;

static void survey_rows(void *context, chunk part)
{
    survey *s = context;
    const sparse a = *s->a;
    uint64_t conflicts = 0;
    for (int32_t i = part.begin; i < part.end; i++)
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            const int32_t j = a.column[k];
            if (j == i)
                a.diagonal[i] = k;
            else if (j < part.begin || j >= part.end)
                conflicts |= UINT64_C(1) << j / a.sweep.size;
        }
    s->conflicts[part.index] = conflicts;
}

void sparse_arrange(sparse *a)
{
    survey s = {.a = a};
    a->sweep = schedule_make(a->rows, LEAST_ROWS);
    a->diagonal = NEW(int32_t, a->rows);
    schedule_run(&a->sweep, false, survey_rows, &s);
    schedule_colour(&a->sweep, s.conflicts);
}

sparse *sparse_transpose(const sparse *a)
{
    const int32_t entries = a->start[a->rows];
    sparse *t = sparse_alloc(1, a->columns, a->rows, (size_t)entries);
    for (int32_t k = 0; k < entries; k++)
        t->start[a->column[k]]++;
    for (int32_t j = 0; j < t->rows; j++)
        t->start[j + 1] += t->start[j];
    for (int32_t i = a->rows - 1; i >= 0; i--) /* each start counts down from its row's end */
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
            const int32_t place = --t->start[a->column[k]];
            t->column[place] = i;
            t->value[place] = a->value[k];
        }
    return t;
}
