/* libFuzzer's entry to the .npy reader. Any bytes give a message, or a header whose numbers can be decoded.
 */
#include <stdlib.h>

#include "io/npy.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    npy_header h;
    error err = {0};
    if (!npy_read_header((const char *)data, size, &h, &err)) {
        if (err.code != ERROR_INPUT || !err.message[0])
            abort();
        return 0;
    }
    if (h.offset > size || h.rank < 0 || h.rank > NPY_MOST_AXES || h.type.size < 0)
        abort();
    for (int k = 0; k < h.rank; k++)
        if (h.shape[k] < 0)
            abort();
    if (npy_is_number(h.type)) {
        const size_t count = (size - h.offset) / (size_t)h.type.size;
        double *values = calloc(count + 1, sizeof *values);
        npy_decode(h.type, (const char *)data + h.offset, count, values);
        free(values);
    }
    return 0;
}
