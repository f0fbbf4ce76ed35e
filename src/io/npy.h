/* NumPy's .npy format, in its versions 1 to 3: the header, and the numbers that follow it. */
#ifndef GBH_NPY_H
#define GBH_NPY_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum { NPY_MOST_AXES = 32 };

typedef struct {
    char kind; /* NumPy's letter: one of "biufc" for numbers, 'O' for objects, 'V' for records, and so on */
    int size;  /* in bytes; for kind 'U' in characters */
    bool swapped; /* whether the bytes are in the other order than this machine's */
} npy_type;

typedef struct {
    npy_type type;
    bool fortran; /* whether the first index runs fastest */
    int rank;
    int64_t shape[NPY_MOST_AXES];
    size_t offset; /* of the data */
} npy_header;

/* From the first bytes of a file. */
bool npy_read_header(const char *bytes, size_t length, npy_header *header, error *err);

bool npy_is_number(npy_type type);

/* Converts numbers to doubles. Of complex ones it takes the real part, and returns the largest modulus of an
 * imaginary part, or NaN if one is. */
double npy_decode(npy_type type, const char *bytes, size_t count, double *values);

#endif
