/* MATLAB's files of the versions 5 to 7. lua/gbh/array/mat.lua describes the tables. */
#include <matio.h>
#include <stdio.h>

#include "formats/module.h"

enum { MOST_AXES = 8 };

static char cause[256];

static void note_failure(int level, char *message) // NOLINT(readability-non-const-parameter): matio's type
{
    if (level <= MATIO_LOG_LEVEL_CRITICAL && !cause[0])
        snprintf(cause, sizeof cause, "matio says: %s", message);
}

/* Closes the file. */
static int conclude(lua_State *L, mat_t *file, bool ok, int results)
{
    if (file && Mat_Close(file) == 0 && ok && !cause[0])
        return results;
    lua_pushstring(L, cause[0] ? cause : "matio fails on it");
    cause[0] = '\0';
    return lua_error(L);
}

#define REAL_CLASSES(X) \
    X(DOUBLE, double)   \
    X(SINGLE, float)    \
    X(INT8, int8_t)     \
    X(UINT8, uint8_t)   \
    X(INT16, int16_t)   \
    X(UINT16, uint16_t) \
    X(INT32, int32_t)   \
    X(UINT32, uint32_t) \
    X(INT64, int64_t)   \
    X(UINT64, uint64_t)

/* matio.list(path) -> its variables */
static int list(lua_State *L)
{
    mat_t *file = Mat_Open(luaL_checkstring(L, 1), MAT_ACC_RDONLY);
    lua_newtable(L);
    for (matvar_t *v; file && !cause[0] && (v = Mat_VarReadNextInfo(file)); Mat_VarFree(v)) {
        lua_newtable(L);
        module_set_string(L, "name", v->name ? v->name : "");
        module_set_flag(L, "numeric", v->class_type >= MAT_C_DOUBLE && v->class_type <= MAT_C_UINT64);
        module_set_flag(L, "is_text", v->class_type == MAT_C_CHAR);
        module_set_flag(L, "single", v->class_type == MAT_C_SINGLE);
        module_set_flag(L, "complex", v->isComplex);
        lua_newtable(L);
        for (int k = 0; v->dims && k < v->rank; k++) {
            lua_pushinteger(L, (lua_Integer)v->dims[k]);
            lua_seti(L, -2, k + 1);
        }
        lua_setfield(L, -2, "shape");
        lua_seti(L, -2, luaL_len(L, -2) + 1);
    }
    return conclude(L, file, true, 1);
}

static bool convert(const matvar_t *v, const void *data, size_t count, double *values)
{
#define AS_CASE(name, type)                              \
    case MAT_T_##name:                                   \
        for (size_t i = 0; i < count; i++)               \
            values[i] = (double)((const type *)data)[i]; \
        return true;
    if (!data || v->nbytes != count * Mat_SizeOf(v->data_type))
        return false;
    switch (v->data_type == MAT_T_UTF8    ? MAT_T_UINT8
            : v->data_type == MAT_T_UTF16 ? MAT_T_UINT16
                                          : v->data_type) {
        REAL_CLASSES(AS_CASE)
    default: return false;
    }
}

/* matio.read(path, name, vector [, vector]) fills them with its real and its imaginary part. */
static int read_variable(lua_State *L)
{
    const size_t count = lua_rawlen(L, 3) / sizeof(double);
    double *real = module_doubles(L, 3, count),
           *imaginary = lua_isnil(L, 4) ? NULL : module_doubles(L, 4, count);
    mat_t *file = Mat_Open(luaL_checkstring(L, 1), MAT_ACC_RDONLY);
    matvar_t *v = file ? Mat_VarRead(file, luaL_checkstring(L, 2)) : NULL;
    const mat_complex_split_t *parts = v && v->isComplex ? v->data : NULL;
    const bool ok = v && convert(v, parts ? parts->Re : v->data, count, real) &&
                    (!parts || (imaginary && convert(v, parts->Im, count, imaginary)));
    Mat_VarFree(v);
    return conclude(L, file, ok, 0);
}

/* matio.write(path, { { name, shape, values or text }, ... }). The first index of the values runs fastest;
 * the shape of a text counts its characters. */
static int write_file(lua_State *L)
{
    mat_t *file = Mat_CreateVer(luaL_checkstring(L, 1), "MATLAB 5.0 MAT-file, written by gbh", MAT_FT_MAT5);
    bool ok = file != NULL;
    for (int i = 1; ok && lua_geti(L, 2, i) != LUA_TNIL; i++, lua_settop(L, 2)) {
        size_t shape[MOST_AXES];
        int rank = 0;
        for (lua_getfield(L, 3, "shape"); rank < MOST_AXES && lua_geti(L, 4, rank + 1) != LUA_TNIL; rank++)
            shape[rank] = (size_t)lua_tointeger(L, -1);
        lua_settop(L, 3);
        lua_getfield(L, 3, "name"), lua_getfield(L, 3, "text"), lua_getfield(L, 3, "values");
        char *text = (char *)lua_tostring(L, 5);
        matvar_t *v = Mat_VarCreate(lua_tostring(L, 4), text ? MAT_C_CHAR : MAT_C_DOUBLE,
                                    text ? MAT_T_UTF8 : MAT_T_DOUBLE, rank, shape,
                                    text ? text : lua_touserdata(L, 6), MAT_F_DONT_COPY_DATA);
        ok = v && Mat_VarWrite(file, v, MAT_COMPRESSION_NONE) == 0;
        Mat_VarFree(v);
    }
    return conclude(L, file, ok, 0);
}

int luaopen_gbh_matio(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"list", list}, {"read", read_variable}, {"write", write_file}, {NULL, NULL}};
    Mat_LogInitFunc("gbh", note_failure);
    lua_newtable(L);
    luaL_setfuncs(L, functions, 0);
    return 1;
}
