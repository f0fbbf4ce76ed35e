/* Private to the module: an array that grows, and a hash table that numbers its keys. Both start zeroed. */
#ifndef GBH_TABLE_H
#define GBH_TABLE_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    void *item;
    int32_t count, room;
} list;

void *list_push(list *l, size_t size) __attribute__((returns_nonnull));

#define PUSH(l, type) (*(type *)list_push(l, sizeof(type)))

typedef struct {
    int64_t a, b;
} table_key;

typedef struct {
    list keys;     /* in the order they came */
    int32_t *slot; /* 2 keys.room of them: the number of a key plus one, or 0 */
} table;

/* The number of a key, or -1. */
int32_t table_find(const table *t, int64_t a, int64_t b);

/* The number of a key. A new key gets the next one. */
int32_t table_add(table *t, int64_t a, int64_t b);

void table_free(const table *t);

#endif
