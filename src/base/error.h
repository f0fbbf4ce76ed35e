/* Errors travel as a code with a message. The codes are the program's exit statuses. */
#ifndef GBH_ERROR_H
#define GBH_ERROR_H

#include <stdbool.h>

typedef enum { ERROR_NONE = 0, ERROR_INPUT = 2, ERROR_SOLVER = 3 } error_code;

typedef struct {
    error_code code;
    char message[1024];
} error;

/* Records the error and returns false, so that a caller can write `return error_set(...)`. */
bool error_set(error *err, error_code code, const char *format, ...) __attribute__((format(printf, 3, 4)));

#endif
