#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

bool error_input(error *err, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(err->message, sizeof err->message, format, arguments);
    va_end(arguments);
    err->code = ERROR_INPUT;
    err->kind = "input";
    return false;
}

bool error_solver(error *err, const char *kind, const char *subject)
{
    snprintf(err->message, sizeof err->message, "%s", subject);
    err->code = ERROR_SOLVER;
    err->kind = kind;
    return false;
}
