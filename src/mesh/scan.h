/* Private to the module: the numbers of a Gmsh file, as text or binary. The first failure is kept, and
 * every read after it gives zero, so a caller need only test `failed` where it loops or stores. */
#ifndef GBH_SCAN_H
#define GBH_SCAN_H

#include <locale.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* The longest list of anything: four times as many still have 32-bit indices. */
enum { SCAN_MOST = INT32_MAX / 8 };

typedef struct {
    const char *begin, *at, *end; /* *end is a null character */
    bool binary;                  /* are the numbers at hand binary? */
    bool swap;                    /* in the other byte order? */
    size_t width;                 /* the bytes in a binary count */
    locale_t locale;              /* "C", whatever the user's is */
    bool failed;
    error *err;
} scanner;

typedef struct {
    const char *text;
    size_t length;
} span;

/* Refuses the file, giving the line or byte that the scanner has reached. */
void scan_fail(scanner *s, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Refuses the file because `what` does not come next. */
void scan_expected(scanner *s, const char *what);

/* An integer that takes `width` bytes, 4 or 8, if it is binary. */
int64_t scan_integer(scanner *s, size_t width);

/* An integer that fits an int, and whose negative does. */
int scan_int(scanner *s);

/* The length of a list that the rest of the file could hold. */
int32_t scan_count(scanner *s, size_t width);

double scan_real(scanner *s);

/* Passes over real numbers, or over integers of the given width. */
void scan_skip_reals(scanner *s, int count);
void scan_skip_integers(scanner *s, int64_t count, size_t width);

/* The rest of the line, without blanks at either end. The scanner moves to the start of the next. */
span scan_line(scanner *s);

/* Passes over blanks and line ends. Returns false if nothing is left. */
bool scan_more(scanner *s);

#endif
