#include "io/npy.h"

#include <math.h>
#include <string.h>

/* ---- The header is a Python dictionary, as in {'descr': '<f8', 'fortran_order': False, 'shape': (3, 4), }
 */

typedef struct {
    const char *at, *end;
} text;

/* Passes over white space, and then over the word if that comes next. */
static bool take(text *t, const char *word)
{
    while (t->at < t->end && (*t->at == ' ' || *t->at == '\n' || *t->at == '\t'))
        t->at++;
    const size_t length = strlen(word);
    const bool found = (size_t)(t->end - t->at) >= length && memcmp(t->at, word, length) == 0;
    t->at += found ? length : 0;
    return found;
}

static bool take_string(text *t, text *inside)
{
    if (!take(t, "'") && !take(t, "\""))
        return false;
    *inside = (text){t->at, memchr(t->at, t->at[-1], (size_t)(t->end - t->at))};
    t->at = inside->end ? inside->end + 1 : t->end;
    return inside->end != NULL;
}

/* Returns -1 if there is none. One that would overflow ends early, and what is left of it is an error. */
static int64_t take_whole(text *t)
{
    take(t, "");
    int64_t value = -1;
    for (; t->at < t->end && *t->at >= '0' && *t->at <= '9' && value < INT64_MAX / 10 - 1; t->at++)
        value = (value < 0 ? 0 : 10 * value) + (*t->at - '0');
    return value;
}

static bool take_type(text *t, npy_type *type)
{
    if (take(t, "[")) { /* the fields of a record, which are of no use here */
        for (int depth = 1; depth > 0 && t->at < t->end; t->at++)
            depth += (*t->at == '[') - (*t->at == ']');
        *type = (npy_type){.kind = 'V'};
        return true;
    }
    text name;
    if (!take_string(t, &name))
        return false;
    const bool swapped = take(&name, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "<" : ">");
    name.at += !swapped && name.at < name.end && *name.at && strchr("<>|=", *name.at);
    if (name.at == name.end)
        return false;
    const char kind = *name.at++;
    const int64_t size = take_whole(&name);
    *type = (npy_type){kind, size < 0 || size > INT32_MAX ? 0 : (int)size, swapped};
    return true;
}

static bool take_shape(text *t, npy_header *h)
{
    if (!take(t, "("))
        return false;
    for (h->rank = 0; !take(t, ")"); h->rank++) {
        const int64_t length = take_whole(t);
        take(t, "L"); /* of Python 2 */
        if (length < 0 || h->rank == NPY_MOST_AXES || !(take(t, ",") || (t->at < t->end && *t->at == ')')))
            return false;
        h->shape[h->rank] = length;
    }
    return true;
}

static bool take_dictionary(text *t, npy_header *h)
{
    unsigned seen = 0;
    bool ok = take(t, "{");
    while (ok && !take(t, "}")) {
        text key;
        if (!take_string(t, &key) || !take(t, ":"))
            return false;
        if (take(&key, "descr"))
            seen |= 1, ok = take_type(t, &h->type);
        else if (take(&key, "shape"))
            seen |= 2, ok = take_shape(t, h);
        else {
            h->fortran = take(t, "True");
            seen |= 4, ok = take(&key, "fortran_order") && (h->fortran || take(t, "False"));
        }
        take(t, ",");
    }
    return ok && seen == 7;
}

bool npy_read_header(const char *bytes, size_t length, npy_header *header, error *err)
{
    enum { MAJOR = 6, LENGTH = 8, SHORTEST = 12 };
    const unsigned char *b = (const unsigned char *)bytes;
    *header = (npy_header){0};
    if (length < SHORTEST)
        return error_input(err, "it ends within its header");
    if (memcmp(bytes, "\x93NUMPY", MAJOR) != 0 || b[MAJOR] < 1 || b[MAJOR] > 3)
        return error_input(err, "it does not begin as an array of NumPy's formats 1 to 3 does");
    const size_t digits = b[MAJOR] == 1 ? 2 : 4;
    header->offset = LENGTH + digits;
    for (size_t i = 0; i < digits; i++)
        header->offset += (size_t)b[LENGTH + i] << 8 * i;
    if (header->offset > length)
        return error_input(err, "it ends within its header");
    return take_dictionary(&(text){bytes + LENGTH + digits, bytes + header->offset}, header) ||
           error_input(err, "its header does not give a type, an order and a shape");
}

/* ---- The numbers */

bool npy_is_number(npy_type type)
{
    const size_t size = (size_t)(type.kind == 'c' && type.size % 2 == 0 ? type.size / 2 : type.size);
    const bool is_usual = size == 2 || size == 4 || size == 8;
    if (type.kind == 'f' || type.kind == 'c')
        return is_usual || size == sizeof(long double);
    return (type.kind == 'b' || type.kind == 'i' || type.kind == 'u') && (is_usual || size == 1);
}

static double of_half(uint16_t bits)
{
    const int exponent = bits >> 10 & 31, fraction = bits & 1023;
    const double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                        : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                       : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

/* Of a real type. */
static double decode(npy_type type, const char *bytes)
{
    union {
        char bytes[sizeof(long double)];
        int8_t i1;
        int16_t i2;
        int32_t i4;
        int64_t i8;
        uint8_t u1;
        uint16_t u2;
        uint32_t u4;
        uint64_t u8;
        float f4;
        double f8;
        long double longest;
    } n = {{0}};
    for (int i = 0; i < type.size; i++)
        n.bytes[type.swapped ? type.size - 1 - i : i] = bytes[i];
    const int size = type.size;
    if (type.kind == 'f')
        return size == 8 ? n.f8 : size == 4 ? n.f4 : size == 2 ? of_half(n.u2) : (double)n.longest;
    if (type.kind == 'i')
        return size == 8 ? (double)n.i8 : size == 4 ? n.i4 : size == 2 ? n.i2 : n.i1;
    return size == 8 ? (double)n.u8 : size == 4 ? n.u4 : size == 2 ? n.u2 : n.u1;
}

double npy_decode(npy_type type, const char *bytes, size_t count, double *values)
{
    const npy_type part = type.kind == 'c' ? (npy_type){'f', type.size / 2, type.swapped} : type;
    double largest = 0;
    for (size_t i = 0; i < count; i++, bytes += type.size) {
        values[i] = decode(part, bytes);
        const double imaginary = type.kind == 'c' ? fabs(decode(part, bytes + part.size)) : 0;
        largest = imaginary > largest || isnan(imaginary) ? imaginary : largest;
    }
    return largest;
}
