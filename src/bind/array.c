/* What a vector can do as an array of very many values: be read, rearranged, compared and written. */
#include <math.h>
#include <string.h>

#include "bind/bind.h"
#include "io/npy.h"
#include "linear/vector.h"

typedef struct {
    double *entry;
    int32_t count;
} array;

static array to_array(lua_State *L, int index)
{
    const int32_t count = bind_vector_size(L, index);
    return (array){lua_touserdata(L, index), count};
}

/* The part of the first argument whose offset and length are at `index` and the next; by default all. */
static array to_part(lua_State *L, int index)
{
    const array a = to_array(L, 1);
    const lua_Integer offset = luaL_optinteger(L, index, 0), count = luaL_optinteger(L, index + 1, a.count);
    luaL_argcheck(L, offset >= 0 && count >= 0 && count <= a.count - offset, index, "beyond the vector");
    return (array){a.entry + offset, (int32_t)count};
}

places bind_to_places(lua_State *L, int index)
{
    places where = {(int)luaL_len(L, index), bind_flag(L, index, "grid"), .count = 1};
    for (int k = 0; k < where.dim; k++) {
        lua_geti(L, index, k + 1);
        const array a = to_array(L, -1);
        where.axis[k] = a.entry, where.size[k] = a.count;
        where.count = where.grid ? where.count * a.count : a.count;
        lua_pop(L, 1);
    }
    return where;
}

partial bind_to_partial(lua_State *L, int index)
{
    double axis[2] = {0};
    const int order = lua_isnoneornil(L, index) ? 0 : (int)luaL_len(L, index);
    luaL_argcheck(L, order <= 2, index, "the order is too high");
    bind_list(L, index, order, axis);
    return (partial){order, {(int)axis[0] - 1, (int)axis[1] - 1}};
}

/* core.filled(count, number) -> a vector */
static int filled(lua_State *L)
{
    const lua_Integer count = luaL_checkinteger(L, 1);
    const double value = luaL_checknumber(L, 2);
    luaL_argcheck(L, count >= 0 && count <= INT32_MAX, 1, "too long");
    double *entry = bind_push_vector(L, (int32_t)count);
    for (int32_t i = 0; value != 0 && i < count; i++)
        entry[i] = value;
    return 1;
}

/* core.from_bytes(string) -> the vector that has them */
static int from_bytes(lua_State *L)
{
    size_t length;
    const char *bytes = luaL_checklstring(L, 1, &length);
    const size_t count = length / sizeof(double);
    memcpy(bind_push_vector(L, (int32_t)count), bytes, count * sizeof(double));
    return 1;
}

static int length(lua_State *L)
{
    lua_pushinteger(L, bind_vector_size(L, 1));
    return 1;
}

/* v:bytes([offset, count]) -> a string, in this machine's order */
static int bytes(lua_State *L)
{
    const array a = to_part(L, 2);
    lua_pushlstring(L, (const char *)a.entry, (size_t)a.count * sizeof(double));
    return 1;
}

/* v:list([offset, count]) */
static int list(lua_State *L)
{
    const array a = to_part(L, 2);
    bind_push_list(L, a.count, a.entry);
    return 1;
}

/* v:part(offset, count) -> a vector */
static int part(lua_State *L)
{
    const array a = to_part(L, 2);
    vector_copy(a.count, bind_push_vector(L, a.count), a.entry);
    return 1;
}

/* v:largest() -> the largest modulus; NaN if there is one */
static int largest(lua_State *L)
{
    const array a = to_array(L, 1);
    lua_pushnumber(L, vector_largest(a.count, a.entry));
    return 1;
}

/* v:faults() -> the offset of the first entry that is not finite, and how many are NaN; nothing if all are */
static int faults(lua_State *L)
{
    const array a = to_array(L, 1);
    int32_t first = -1, count = 0;
    for (int32_t i = a.count - 1; i >= 0; i--)
        if (!isfinite(a.entry[i]))
            first = i, count += isnan(a.entry[i]) != 0;
    lua_pushinteger(L, first);
    lua_pushinteger(L, count);
    return first < 0 ? 0 : 2;
}

/* The largest |a - b|, which is infinite for a NaN, and its place. b may be NULL for zeros. */
static double furthest(array a, const double *b, int32_t *at)
{
    double most = 0;
    for (int32_t i = 0; i < a.count; i++) {
        const double gap = fabs(a.entry[i] - (b ? b[i] : 0));
        if (!(gap <= most))
            most = isnan(gap) ? INFINITY : gap, *at = i;
    }
    return most;
}

/* v:distance(w) -> the largest difference */
static int distance(lua_State *L)
{
    const array a = to_array(L, 1);
    int32_t at = 0;
    lua_pushnumber(L, furthest(a, bind_to_vector(L, 2, a.count), &at));
    return 1;
}

/* v:compare([w]) -> the root mean square of v less w, the largest modulus, and
 * the offset of that. The squares are scaled, so that they do not overflow. */
static int compare(lua_State *L)
{
    const array a = to_array(L, 1);
    const double *b = lua_isnoneornil(L, 2) ? NULL : bind_to_vector(L, 2, a.count);
    int32_t at = 0;
    const double most = furthest(a, b, &at);
    double sum = 0;
    for (int32_t i = 0; most > 0 && i < a.count; i++) {
        const double gap = (a.entry[i] - (b ? b[i] : 0)) / most;
        sum += gap * gap;
    }
    lua_pushnumber(L, isinf(most) ? most : most * sqrt(sum / a.count));
    lua_pushnumber(L, most);
    lua_pushinteger(L, at);
    return 3;
}

enum { AXES = 4 };

/* Of the first argument: the entries at offset + the sum of index times stride, the last index fastest. */
typedef struct {
    double *first;
    int64_t shape[AXES], stride[AXES], count;
} view;

static view to_view(lua_State *L)
{
    const array a = to_array(L, 1);
    const int rank = (int)luaL_len(L, 3);
    luaL_argcheck(L, rank <= AXES, 3, "too many axes");
    double shape[AXES] = {1, 1, 1, 1}, stride[AXES] = {0};
    bind_list(L, 3, rank, shape + AXES - rank);
    bind_list(L, 4, rank, stride + AXES - rank);
    const int64_t offset = luaL_checkinteger(L, 2);
    int64_t reach[2] = {offset, offset};
    view v = {.count = 1};
    for (int k = 0; k < AXES; k++) {
        v.shape[k] = (int64_t)shape[k], v.stride[k] = (int64_t)stride[k], v.count *= v.shape[k];
        reach[stride[k] > 0] += (v.shape[k] - 1) * v.stride[k];
    }
    luaL_argcheck(L, reach[0] >= 0 && reach[1] < a.count, 2, "beyond the vector");
    v.first = a.entry + offset;
    return v;
}

/* Copies from the view to `to`, or else into it. */
static void traverse(view v, double *to, const double *from)
{
    for (int64_t i = 0; i < v.shape[0]; i++)
        for (int64_t j = 0; j < v.shape[1]; j++)
            for (int64_t k = 0; k < v.shape[2]; k++) {
                double *entry = v.first + i * v.stride[0] + j * v.stride[1] + k * v.stride[2];
                for (int64_t l = 0; to && l < v.shape[3]; l++)
                    *to++ = entry[l * v.stride[3]];
                for (int64_t l = 0; from && l < v.shape[3]; l++)
                    entry[l * v.stride[3]] = *from++;
            }
}

/* v:gather(offset, shape, strides) -> a vector */
static int gather(lua_State *L)
{
    const view v = to_view(L);
    traverse(v, bind_push_vector(L, (int32_t)v.count), NULL);
    return 1;
}

/* v:scatter(offset, shape, strides, w) puts w there. */
static int scatter(lua_State *L)
{
    const view v = to_view(L);
    traverse(v, NULL, bind_to_vector(L, 5, (int32_t)v.count));
    return 0;
}

/* core.npy_header(bytes) -> { kind, size, swapped, numeric, fortran, offset, shape }; or nil and the error */
static int header(lua_State *L)
{
    size_t length;
    const char *given = luaL_checklstring(L, 1, &length);
    npy_header h;
    error err;
    if (!npy_read_header(given, length, &h, &err))
        return bind_failure(L, &err);
    lua_newtable(L);
    bind_set_string(L, "kind", (const char[]){h.type.kind, '\0'});
    bind_set_integer(L, "size", h.type.size);
    bind_set_flag(L, "swapped", h.type.swapped);
    bind_set_flag(L, "numeric", npy_is_number(h.type));
    bind_set_flag(L, "fortran", h.fortran);
    bind_set_integer(L, "offset", (lua_Integer)h.offset);
    lua_newtable(L);
    for (int k = 0; k < h.rank; k++) {
        lua_pushinteger(L, h.shape[k]);
        lua_seti(L, -2, k + 1);
    }
    lua_setfield(L, -2, "shape");
    return 1;
}

/* v:decode(offset, count, header, bytes) puts those numbers there -> their largest imaginary part */
static int decode(lua_State *L)
{
    const array a = to_part(L, 2);
    size_t length;
    const char *given = luaL_checklstring(L, 5, &length);
    lua_getfield(L, 4, "kind");
    const npy_type type = {*luaL_checkstring(L, -1), (int)bind_number(L, 4, "size", 0),
                           bind_flag(L, 4, "swapped")};
    luaL_argcheck(L, npy_is_number(type) && length == (size_t)a.count * (size_t)type.size, 5, "not so many");
    lua_pushnumber(L, npy_decode(type, given, (size_t)a.count, a.entry));
    return 1;
}

void bind_array(lua_State *L)
{
    static const luaL_Reg methods[] = {{"__len", length},      {"bytes", bytes},     {"list", list},
                                       {"part", part},         {"largest", largest}, {"faults", faults},
                                       {"distance", distance}, {"compare", compare}, {"gather", gather},
                                       {"scatter", scatter},   {"decode", decode},   {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"filled", filled}, {"from_bytes", from_bytes}, {"npy_header", header}, {NULL, NULL}};
    bind_type(L, VECTOR_TYPE, methods);
    luaL_setfuncs(L, functions, 0);
}
