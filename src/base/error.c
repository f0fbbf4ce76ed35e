#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

bool error_set(error *err, error_code code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(err->message, sizeof err->message, format, arguments);
    va_end(arguments);
    err->code = code;
    return false;
}
