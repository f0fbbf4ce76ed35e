#include "base/memory.h"

#include <malloc.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "base/error.h"

enum { ALIGNMENT = 64, PAGE = 4096, HUGE_PAGE = 2 << 20, HEAP = 512 << 20, LARGE = 32 << 20 };

/* Without huge pages, page faults cost as much as the assembly. */
static void prefer_huge_pages(char *block, size_t bytes)
{
    madvise(block - (uintptr_t)block % PAGE, bytes, MADV_HUGEPAGE);
}

void memory_tune(void)
{
#ifdef M_TOP_PAD
    mallopt(M_ARENA_MAX, 1);
    struct rlimit space, data;
    if (getrlimit(RLIMIT_AS, &space) != 0 || getrlimit(RLIMIT_DATA, &data) != 0 ||
        space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY)
        return; /* addresses are scarce */
    mallopt(M_MMAP_THRESHOLD, LARGE);
    mallopt(M_TRIM_THRESHOLD, INT32_MAX);
    mallopt(M_TOP_PAD, HEAP);
    char *first = malloc(HUGE_PAGE); /* makes the heap grow, in addresses only */
    if (first)
        prefer_huge_pages(first, HEAP);
    free(first);
    mallopt(M_TOP_PAD, HUGE_PAGE);
#endif
}

void memory_trim(void)
{
#ifdef M_TOP_PAD
    malloc_trim(0);
#endif
}

/* The address that malloc or calloc gave is kept just below the aligned one. calloc knows that fresh
 * pages are zero, which aligned_alloc and memset would not. */
static void *obtain(size_t count, size_t size, bool zeroed)
{
    const size_t bytes = count * size + ALIGNMENT;
    char *raw = count >= SIZE_MAX / 2 / size ? NULL : zeroed ? calloc(bytes, 1) : malloc(bytes);
    if (!raw) {
        fputs("gbh: out of memory; use a coarser mesh or a larger machine\n", stderr);
        exit(ERROR_SOLVER);
    }
    if (bytes >= HUGE_PAGE)
        prefer_huge_pages(raw, bytes);
    char *block = raw + ALIGNMENT - (uintptr_t)raw % ALIGNMENT;
    ((void **)block)[-1] = raw;
    return block;
}

void *memory_alloc(size_t count, size_t size)
{
    return obtain(count, size, true);
}

void *memory_reserve(size_t count, size_t size)
{
    return obtain(count, size, false);
}

void memory_free(void *block)
{
    if (block)
        free(((void **)block)[-1]);
}
