/* Allocation that never returns NULL. Runs too large for the machine are refused before they start;
 * if memory runs out all the same, the program says so and exits with the solver's status. */
#ifndef GBH_MEMORY_H
#define GBH_MEMORY_H

#include <stddef.h>

/* A zeroed array, aligned for any vector instruction. Release it with memory_free. */
void *memory_alloc(size_t count, size_t size) __attribute__((malloc, returns_nonnull));
void memory_free(void *block);

/* The same without the zeros, so that room which is never used costs nothing. */
void *memory_reserve(size_t count, size_t size) __attribute__((malloc, returns_nonnull));

/* Has the C library keep freed memory for reuse, in huge pages. Call it once, first. */
void memory_tune(void);

/* Hands back to the system the pages that are free all the same. */
void memory_trim(void);

#define NEW(type, count) ((type *)memory_alloc((size_t)(count), sizeof(type)))

#endif
