/* Errors travel as records. The codes are the program's exit statuses. */
#ifndef GBH_ERROR_H
#define GBH_ERROR_H

#include <stdbool.h>

typedef enum { ERROR_NONE = 0, ERROR_INPUT = 2, ERROR_SOLVER = 3 } error_code;

typedef struct {
    error_code code;
    const char *kind;   /* "input", or how the solver failed: lua/gbh/wording/failures.lua has the words */
    char message[1024]; /* what is wrong with the input; or what the solver failed on, if that has a name */
} error;

/* Each records the error and returns false, so that a caller can write `return error_input(...)`. */
bool error_input(error *err, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool error_solver(error *err, const char *kind, const char *subject);

#endif
