#include "mesh/scan.h"

#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void scan_fail(scanner *s, const char *format, ...)
{
    if (s->failed)
        return;
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    ptrdiff_t line = 1;
    for (const char *c = s->begin; c < s->at; c++)
        line += *c == '\n' || (*c == '\r' && c[1] != '\n');
    const bool text = !memchr(s->begin, '\0', (size_t)(s->at - s->begin));
    error_input(s->err, "%s %td: %s", text ? "line" : "byte", text ? line : s->at - s->begin, cause);
    s->failed = true;
    s->at = s->end;
}

void scan_expected(scanner *s, const char *what)
{
    int length = 0;
    while (length < 40 && s->at[length] > ' ' && s->at[length] <= '~')
        length++;
    if (s->at + length == s->end)
        scan_fail(s, "the file is cut off where %s should be; copy it or save it from Gmsh again", what);
    else
        scan_fail(s,
                  "expected %s but found '%.*s'; the file is damaged or a count in it is wrong, so save it "
                  "from Gmsh again",
                  what, length ? length : 1, length ? s->at : "?");
}

static inline bool blank(char c)
{
    return c == ' ' || c == '\n' || c == '\r' || c == '\t';
}

bool scan_more(scanner *s)
{
    const char *c = s->at;
    while (blank(*c))
        c++;
    s->at = c;
    return c < s->end;
}

span scan_line(scanner *s)
{
    span line = {.text = s->at + strspn(s->at, " \t")};
    line.length = strcspn(line.text, "\r\n");
    s->at = line.text + line.length;
    s->at += *s->at == '\r';
    s->at += *s->at == '\n';
    while (line.length > 0 && blank(line.text[line.length - 1]))
        line.length--;
    return line;
}

static int64_t binary_word(scanner *s, size_t width)
{
    if ((size_t)(s->end - s->at) < width) {
        s->at = s->end;
        scan_expected(s, "a number");
        return 0;
    }
    s->at += width;
    if (width == 4) {
        uint32_t word;
        memcpy(&word, s->at - 4, 4);
        return (int32_t)(s->swap ? __builtin_bswap32(word) : word);
    }
    uint64_t word;
    memcpy(&word, s->at - 8, 8);
    return (int64_t)(s->swap ? __builtin_bswap64(word) : word);
}

int64_t scan_integer(scanner *s, size_t width)
{
    if (s->binary)
        return binary_word(s, width);
    scan_more(s);
    const bool negative = *s->at == '-';
    const char *first = s->at + (negative || *s->at == '+'), *c = first;
    uint64_t value = 0;
    while (*c >= '0' && *c <= '9')
        value = 10 * value + (uint64_t)(*c++ - '0');
    if (c == first || !blank(*c) || c - first > 19 || value > INT64_MAX) {
        scan_expected(s, "a whole number");
        return 0;
    }
    s->at = c;
    return negative ? -(int64_t)value : (int64_t)value;
}

int scan_int(scanner *s)
{
    const int64_t value = scan_integer(s, 4);
    if (value < -INT_MAX || value > INT_MAX)
        scan_fail(s, "the number %" PRId64 " is out of range; renumber the mesh's groups and entities",
                  value);
    return s->failed ? 0 : (int)value;
}

int32_t scan_count(scanner *s, size_t width)
{
    const int64_t count = scan_integer(s, width);
    if (count < 0 || count > (s->end - s->at) / 2)
        scan_fail(s,
                  "the count %" PRId64 " is more than the rest of the file can hold; the file is cut off or "
                  "damaged, so copy it or save it from Gmsh again",
                  count);
    else if (count > SCAN_MOST)
        scan_fail(s, "the count %" PRId64 " is too large for 32-bit indices; use a coarser mesh", count);
    return s->failed ? 0 : (int32_t)count;
}

double scan_real(scanner *s)
{
    double value;
    if (s->binary) {
        const int64_t bits = binary_word(s, 8);
        memcpy(&value, &bits, 8);
        return value;
    }
    scan_more(s);
    char *after;
    value = strtod_l(s->at, &after, s->locale);
    if (blank(*after))
        s->at = after;
    else
        scan_expected(s, "a number");
    return s->failed ? 0 : value;
}

void scan_skip_reals(scanner *s, int count)
{
    for (int i = 0; i < count; i++)
        scan_real(s);
}

void scan_skip_integers(scanner *s, int64_t count, size_t width)
{
    for (int64_t i = 0; i < count && !s->failed; i++)
        scan_integer(s, width);
}
