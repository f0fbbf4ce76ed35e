/* HDF5 files, among them MATLAB's of version 7.3. lua/gbh/array/hdf5.lua describes the tables. */
#include <hdf5.h>
#include <stdio.h>
#include <string.h>

#include "formats/module.h"

static const char TYPE[] = "gbh.hdf5";

/* ---- Errors */

static char cause[1024];

static herr_t keep_innermost(unsigned depth, const H5E_error2_t *entry, void *unused)
{
    (void)unused;
    if (depth == 0 && !cause[0])
        snprintf(cause, sizeof cause, "HDF5 says: %s", entry->desc);
    return 0;
}

/* The library calls this at each failure, and the first one is kept. */
static herr_t note_failure(hid_t stack, void *unused)
{
    return H5Ewalk2(stack, H5E_WALK_UPWARD, keep_innermost, unused);
}

static int results_unless_failed(lua_State *L, int results)
{
    if (!cause[0])
        return results;
    lua_pushstring(L, cause);
    cause[0] = '\0';
    return lua_error(L);
}

/* ---- Reading */

/* Pushes the text of an attribute, or nil. One of variable length is not read: where that is damaged, the
 * library takes all the memory. */
static void push_attribute(lua_State *L, hid_t object, const char *name)
{
    if (H5Aexists(object, name) <= 0) {
        lua_pushnil(L);
        return;
    }
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    const hid_t type = H5Aget_type(attribute), space = H5Aget_space(attribute);
    const bool is_text = H5Tget_class(type) == H5T_STRING && H5Sget_simple_extent_npoints(space) == 1;
    char text[64] = "";
    if (is_text && H5Tis_variable_str(type) == 0 && H5Tget_size(type) < sizeof text)
        H5Aread(attribute, type, text);
    lua_pushstring(L, text);
    H5Sclose(space), H5Tclose(type), H5Aclose(attribute);
}

/* Returns the number of its parts: 1 for a real type, 2 for a complex one, and else 0. */
static int parts_of(hid_t type)
{
    const H5T_class_t kind = H5Tget_class(type);
    if (kind != H5T_COMPOUND)
        return kind == H5T_FLOAT || kind == H5T_INTEGER;
    if (H5Tget_nmembers(type) != 2)
        return 0;
    bool is_complex = true;
    for (unsigned i = 0; i < 2; i++) {
        char *name = H5Tget_member_name(type, i); /* r and i, real and imag, and so on */
        is_complex =
            is_complex && name && (*name | ' ') == "ri"[i] && H5Tget_member_class(type, i) == H5T_FLOAT;
        H5free_memory(name);
    }
    return is_complex ? 2 : 0;
}

static void describe(lua_State *L, hid_t set)
{
    const hid_t type = H5Dget_type(set), space = H5Dget_space(set), plan = H5Dget_create_plist(set);
    hsize_t shape[H5S_MAX_RANK];
    const int rank = H5Sget_simple_extent_dims(space, shape, NULL), filters = H5Pget_nfilters(plan);
    lua_newtable(L);
    for (int k = 0; k < rank; k++) {
        lua_pushinteger(L, (lua_Integer)(shape[k] & LUA_MAXINTEGER));
        lua_seti(L, -2, k + 1);
    }
    lua_setfield(L, -2, "shape");
    const bool linked = H5Pget_layout(plan) == H5D_VIRTUAL || H5Pget_external_count(plan) > 0;
    module_set_flag(L, "linked", linked);
    module_set_integer(L, "parts", H5Sget_simple_extent_type(space) == H5S_NULL ? 0 : parts_of(type));
    module_set_flag(L, "whole", H5Tget_class(type) == H5T_INTEGER);
    module_set_integer(L, "size", (lua_Integer)H5Tget_size(type));
    module_set_integer(L, "stored", linked ? 0 : (lua_Integer)H5Dget_storage_size(set));
    module_set_flag(L, "filtered", filters > 0);
    module_set_flag(L, "scaled", H5Aexists(set, "scale_factor") > 0 || H5Aexists(set, "add_offset") > 0);
    for (int i = 0; i < filters; i++) {
        char name[32] = "";
        if (H5Zfilter_avail(H5Pget_filter2(plan, (unsigned)i, NULL, NULL, NULL, sizeof name, name, NULL)) <=
            0)
            module_set_string(L, "lacking", name);
    }
    push_attribute(L, set, "MATLAB_class");
    lua_setfield(L, -2, "class");
    H5Pclose(plan), H5Sclose(space), H5Tclose(type);
}

/* A soft link is passed over: what it leads to is listed under its own name. */
static herr_t list_link(hid_t root, const char *name, const H5L_info_t *link, void *state)
{
    lua_State *L = state;
    if (link->type == H5L_TYPE_SOFT)
        return 0;
    lua_newtable(L);
    module_set_string(L, "name", name);
    module_set_flag(L, "linked", link->type != H5L_TYPE_HARD);
    if (link->type == H5L_TYPE_HARD) {
        const hid_t object = H5Oopen(root, name, H5P_DEFAULT);
        if (H5Iget_type(object) == H5I_DATASET)
            describe(L, object);
        H5Oclose(object);
    }
    lua_seti(L, -2, luaL_len(L, -2) + 1);
    return cause[0] != '\0';
}

/* file:list() -> all that it holds, and its attribute `axes` */
static int list(lua_State *L)
{
    const hid_t file = *(hid_t *)luaL_checkudata(L, 1, TYPE);
    lua_newtable(L);
    H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, list_link, L);
    push_attribute(L, file, "axes");
    return results_unless_failed(L, 2);
}

/* The type in memory that takes one part of each number as a double. */
static hid_t type_of_part(hid_t set, unsigned part)
{
    const hid_t stored = H5Dget_type(set);
    const bool is_complex = H5Tget_class(stored) == H5T_COMPOUND;
    const hid_t type = is_complex ? H5Tcreate(H5T_COMPOUND, sizeof(double)) : H5Tcopy(H5T_NATIVE_DOUBLE);
    if (is_complex) {
        char *name = H5Tget_member_name(stored, part);
        H5Tinsert(type, name, 0, H5T_NATIVE_DOUBLE);
        H5free_memory(name);
    }
    H5Tclose(stored);
    return type;
}

/* file:read(name, part, first, count, vector) fills that with so many slices along the first axis, or with
 * all if `count` is nil. Part 0 is the real one. */
static int read_part(lua_State *L)
{
    const hid_t set = H5Dopen2(*(hid_t *)luaL_checkudata(L, 1, TYPE), luaL_checkstring(L, 2), H5P_DEFAULT);
    const hid_t space = H5Dget_space(set), type = type_of_part(set, (unsigned)luaL_checkinteger(L, 3));
    hsize_t shape[H5S_MAX_RANK];
    const hsize_t first[H5S_MAX_RANK] = {(hsize_t)lua_tointeger(L, 4)};
    const int rank = H5Sget_simple_extent_dims(space, shape, NULL);
    if (!lua_isnil(L, 5)) {
        shape[0] = (hsize_t)lua_tointeger(L, 5);
        H5Sselect_hyperslab(space, H5S_SELECT_SET, first, NULL, shape, NULL);
    }
    const hid_t memory = H5Screate_simple(rank, shape, NULL);
    if (!cause[0])
        H5Dread(set, type, memory, space, H5P_DEFAULT,
                module_doubles(L, 6, (size_t)H5Sget_simple_extent_npoints(memory)));
    H5Sclose(memory), H5Tclose(type), H5Sclose(space), H5Dclose(set);
    return results_unless_failed(L, 0);
}

static int release(lua_State *L)
{
    H5Fclose(*(hid_t *)luaL_checkudata(L, 1, TYPE));
    cause[0] = '\0';
    return 0;
}

/* A lock is not taken, since some file systems have none. */
static hid_t access_plan(void)
{
    const hid_t plan = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    H5Pset_file_locking(plan, false, true);
#endif
    return plan;
}

/* hdf5.open(path) -> the file */
static int open_file(lua_State *L)
{
    static const luaL_Reg methods[] = {{"list", list}, {"read", read_part}, {"__gc", release}, {NULL, NULL}};
    const char *path = luaL_checkstring(L, 1);
    hid_t *file = module_new(L, TYPE, sizeof *file, methods);
    const hid_t plan = access_plan();
    *file = H5Fopen(path, H5F_ACC_RDONLY, plan);
    H5Pclose(plan);
    return results_unless_failed(L, 1);
}

/* ---- Writing */

/* h5py shows a text of variable length as a string, and any other as bytes. Only the axes are read back. */
static void write_attribute(hid_t file, const char *name, const char *text)
{
    const hid_t type = H5Tcopy(H5T_C_S1), space = H5Screate(H5S_SCALAR);
    const bool is_fixed = strcmp(name, "axes") == 0;
    H5Tset_size(type, is_fixed ? strlen(text) + 1 : H5T_VARIABLE), H5Tset_cset(type, H5T_CSET_UTF8);
    const hid_t attribute = H5Acreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    H5Awrite(attribute, type, is_fixed ? text : (const void *)&text);
    H5Aclose(attribute), H5Sclose(space), H5Tclose(type);
}

/* For the shape on top of the stack. Returns the place in the file of its doubles, which lie in one piece. */
static haddr_t reserve(lua_State *L, hid_t file, const char *name)
{
    hsize_t shape[H5S_MAX_RANK];
    const int rank = (int)luaL_len(L, -1);
    for (int k = 0; k < rank; k++) {
        lua_geti(L, -1, k + 1);
        shape[k] = (hsize_t)lua_tointeger(L, -1);
        lua_pop(L, 1);
    }
    const hid_t space = H5Screate_simple(rank, shape, NULL), plan = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_alloc_time(plan, H5D_ALLOC_TIME_EARLY), H5Pset_fill_time(plan, H5D_FILL_TIME_NEVER);
    H5Pset_obj_track_times(plan, false);
    const hid_t set = H5Dcreate2(file, name, H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, plan, H5P_DEFAULT);
    const haddr_t place = H5Dget_offset(set);
    H5Dclose(set), H5Pclose(plan), H5Sclose(space);
    return place;
}

/* hdf5.create(path, { { name, text or shape }, ... }) writes the texts as attributes, and makes room for the
 * arrays. Each of those is given its `offset`. */
static int create(lua_State *L)
{
    const hid_t plan = access_plan(),
                file = H5Fcreate(luaL_checkstring(L, 1), H5F_ACC_TRUNC, H5P_DEFAULT, plan);
    for (int i = 1; !cause[0] && lua_geti(L, 2, i) != LUA_TNIL; i++, lua_settop(L, 2)) {
        lua_getfield(L, 3, "name");
        if (lua_getfield(L, 3, "text") != LUA_TNIL) {
            write_attribute(file, lua_tostring(L, 4), lua_tostring(L, 5));
            continue;
        }
        lua_getfield(L, 3, "shape");
        lua_pushinteger(L, (lua_Integer)reserve(L, file, lua_tostring(L, 4)));
        lua_setfield(L, 3, "offset");
    }
    H5Fclose(file), H5Pclose(plan);
    return results_unless_failed(L, 0);
}

/* No file may have the library load other code. Nor is it to tidy up at the end: after a failure it can
 * crash. */
int luaopen_gbh_hdf5(lua_State *L)
{
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, note_failure, NULL);
    H5PLset_loading_state(0);
    lua_newtable(L);
    luaL_setfuncs(L, (const luaL_Reg[]){{"open", open_file}, {"create", create}, {NULL, NULL}}, 0);
    return 1;
}
