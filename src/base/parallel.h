/* Threads. Work is cut into chunks by its size alone, and sums are taken chunk by chunk, so a result
 * is the same to the bit for any number of threads. */
#ifndef GBH_PARALLEL_H
#define GBH_PARALLEL_H

#include <stdbool.h>
#include <stdint.h>

enum { MOST_CHUNKS = 64 }; /* a set of chunks fits a uint64_t */

typedef struct {
    int index;
    int32_t begin, end;
} chunk;

typedef void task(void *context, chunk part);

/* Chunks in colours. Those of one colour do not conflict and run at once; the colours take turns. */
typedef struct {
    int32_t items, size;
    int chunks, colours;
    int colour[MOST_CHUNKS];
} schedule;

/* Cuts the items into chunks of one colour. A chunk has `least` items or more, in whole packs. */
schedule schedule_make(int32_t items, int32_t least);

/* Bit j of conflicts[i], or bit i of conflicts[j], says that chunks i and j must not run at once. */
void schedule_colour(schedule *s, const uint64_t conflicts[MOST_CHUNKS]);

void schedule_run(const schedule *s, bool backward, task *work, void *context);

/* Runs chunks that have no conflicts. */
void parallel_for(int32_t items, int32_t least, task *work, void *context);

/* Adds up one partial sum for each chunk. */
double parallel_sum(const double part[MOST_CHUNKS]);

#endif
