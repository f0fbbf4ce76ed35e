#include "base/memory.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/error.h"

enum { ALIGNMENT = 64, PAGE = 4096, HUGE_PAGE = 2 << 20 };

/* calloc leaves fresh pages untouched, which aligned_alloc and memset would not. The address it
 * gave is kept just below the aligned one. */
void *memory_alloc(size_t count, size_t size)
{
    const size_t bytes = count * size;
    char *raw = count < SIZE_MAX / 2 / size ? calloc(bytes + ALIGNMENT, 1) : NULL;
    if (!raw) {
        fputs("gbh: out of memory; use a coarser mesh or a larger machine\n", stderr);
        exit(ERROR_SOLVER);
    }
    char *block = raw + ALIGNMENT - (uintptr_t)raw % ALIGNMENT;
    ((void **)block)[-1] = raw;
#ifdef MADV_HUGEPAGE
    if (bytes >= HUGE_PAGE) /* page faults would otherwise cost as much as an assembly */
        madvise(block - (uintptr_t)block % PAGE, bytes, MADV_HUGEPAGE);
#endif
    return block;
}

void memory_free(void *block)
{
    if (block)
        free(((void **)block)[-1]);
}

double memory_available(void)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur);
    FILE *group = fopen("/sys/fs/cgroup/memory.max", "r");
    if (group) {
        char line[32];
        if (fgets(line, sizeof line, group) && strtod(line, NULL) > 0)
            bytes = fmin(bytes, strtod(line, NULL));
        fclose(group);
    }
    return bytes;
}
