/* What .npz and .mat files need of zlib. */
#define ZLIB_CONST
#include <zlib.h>

#include "formats/module.h"

static const char TYPE[] = "gbh.inflater";

/* inflater:inflate(bytes, most) -> up to so many bytes, how many of those given it has used, and whether the
 * stream has ended */
static int inflate_some(lua_State *L)
{
    z_stream *stream = luaL_checkudata(L, 1, TYPE);
    size_t given;
    stream->next_in = (const Bytef *)luaL_checklstring(L, 2, &given);
    const size_t most = (size_t)luaL_checkinteger(L, 3);
    luaL_Buffer inflated;
    stream->next_out = (Bytef *)luaL_buffinitsize(L, &inflated, most);
    stream->avail_in = (uInt)given, stream->avail_out = (uInt)most;
    const int status = inflate(stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
        return module_fail(L, "its compressed data make no sense");
    luaL_pushresultsize(&inflated, most - stream->avail_out);
    lua_pushinteger(L, (lua_Integer)(given - stream->avail_in));
    lua_pushboolean(L, status == Z_STREAM_END);
    return 3;
}

static int release(lua_State *L)
{
    inflateEnd(luaL_checkudata(L, 1, TYPE));
    return 0;
}

/* zlib.inflater([whether its stream has zlib's header and checksum]) */
static int inflater(lua_State *L)
{
    static const luaL_Reg methods[] = {{"inflate", inflate_some}, {"__gc", release}, {NULL, NULL}};
    const int window = lua_toboolean(L, 1) ? MAX_WBITS : -MAX_WBITS;
    z_stream *stream = module_new(L, TYPE, sizeof *stream, methods);
    return inflateInit2(stream, window) == Z_OK ? 1 : module_fail(L, "zlib cannot start");
}

/* zlib.crc(that of the bytes before, bytes) -> their CRC-32 */
static int crc(lua_State *L)
{
    size_t length;
    const char *bytes = luaL_checklstring(L, 2, &length);
    lua_pushinteger(L, (lua_Integer)crc32_z((uLong)luaL_checkinteger(L, 1), (const Bytef *)bytes, length));
    return 1;
}

int luaopen_gbh_zlib(lua_State *L)
{
    lua_newtable(L);
    luaL_setfuncs(L, (const luaL_Reg[]){{"inflater", inflater}, {"crc", crc}, {NULL, NULL}}, 0);
    return 1;
}
