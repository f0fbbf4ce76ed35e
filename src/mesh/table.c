#include "mesh/table.h"

#include <string.h>

#include "base/memory.h"

void *list_push(list *l, size_t size)
{
    if (l->count == l->room) {
        l->room = l->room ? 2 * l->room : 16;
        void *larger = memory_alloc((size_t)l->room, size);
        if (l->item)
            memcpy(larger, l->item, (size_t)l->count * size);
        memory_free(l->item);
        l->item = larger;
    }
    return (char *)l->item + (size_t)l->count++ * size;
}

/* The slot that holds a key, or the free one where it belongs. */
static int32_t *probe(const table *t, int64_t a, int64_t b)
{
    const table_key *key = t->keys.item;
    const uint64_t golden = 0x9e3779b97f4a7c15U, mask = 2 * (uint64_t)t->keys.room - 1;
    uint64_t at = ((uint64_t)b * golden + (uint64_t)a) * golden >> __builtin_clzll(mask);
    while (t->slot[at] && (key[t->slot[at] - 1].a != a || key[t->slot[at] - 1].b != b))
        at = (at + 1) & mask;
    return &t->slot[at];
}

int32_t table_find(const table *t, int64_t a, int64_t b)
{
    const table_key *key = t->keys.item;
    if (a >= 1 && a <= t->keys.count && b == 0 && key[a - 1].a == a && key[a - 1].b == 0)
        return (int32_t)a - 1; /* nodes usually come as 1, 2, 3, ... */
    return t->slot ? *probe(t, a, b) - 1 : -1;
}

int32_t table_add(table *t, int64_t a, int64_t b)
{
    const int32_t known = table_find(t, a, b), room = t->keys.room;
    if (known >= 0)
        return known;
    PUSH(&t->keys, table_key) = (table_key){a, b};
    int32_t placed = t->keys.count - 1;
    if (!t->slot || t->keys.room != room) {
        memory_free(t->slot);
        t->slot = NEW(int32_t, 2 * t->keys.room);
        placed = 0;
    }
    for (const table_key *key = t->keys.item; placed < t->keys.count; placed++)
        *probe(t, key[placed].a, key[placed].b) = placed + 1;
    return placed - 1;
}

void table_free(const table *t)
{
    memory_free(t->keys.item);
    memory_free(t->slot);
}
