-- What configure refuses, and what it records.
local support = require("support")

-- Runs a copy of it, since a source tree that is configured allows no second build.
local function configure(folder, arguments)
  return folder:shell(([[mkdir -p src && touch src/main.c &&
    for file in configure build-aux Makefile.in config.h.in; do cp -R %s/$file .; done &&
    ./configure --quiet --disable-dependency-tracking %s]]):format(support.quote(support.source), arguments))
end

describe("configure refuses", function()
  for arguments, words in pairs({
    ["CFLAGS='-O2 -ffast-math'"] = "-ffast-math gives up",
    ["CC='cc -ffinite-math-only'"] = "-ffinite-math-only gives up",
    ["LDFLAGS=-Ofast"] = "-Ofast gives up",
    ["LUA=$PWD/old/lua"] = "is not Lua 5.4",
    ["LUA_CFLAGS=-Iold"] = "not both of Lua 5.4",
    ["SUITESPARSE_CFLAGS=-Iold"] = "not of one version of SuiteSparse",
    ["--with-lua-modules=rocks"] = "takes an absolute path",
  }) do
    it(arguments, function()
      local folder <close> = support.folder()
      folder:write("old/lua", "#!/bin/sh\nprintf 'Lua 5.3'\n")
      folder:shell("chmod +x old/lua")
      folder:write("old/lauxlib.h", [[
        #define LUA_VERSION_NUM 503
        #define luaL_checkversion(L)
        typedef struct lua_State lua_State;
        lua_State *luaL_newstate(void);
        void lua_close(lua_State *L);
      ]])
      folder:write("old/umfpack.h", [[
        enum { SUITESPARSE_MAIN_VERSION = 4, SUITESPARSE_SUB_VERSION = 5, SUITESPARSE_SUBSUB_VERSION = 6 };
        int SuiteSparse_version(int version[3]);
      ]])
      local result = configure(folder, arguments)
      assert.equal(1, result.status)
      assert.matches(words, result.err, 1, true)
    end)
  end
end)

describe("--with-lua-modules", function()
  it("is searched first, and recorded", function()
    local folder <close> = support.folder()
    local place = folder.path .. "/my rocks/share/lua/5.4/"
    folder:write("my rocks/share/lua/5.4/dkjson.lua", 'io.open("loaded", "w"):close()')
    local result = configure(folder, '--with-lua-modules="$PWD/my rocks"')
    assert.equal(0, result.status, result.err)
    assert.equal("", folder:read("loaded"))
    assert.matches('MODULES_PATH "' .. place .. "?.lua;", folder:read("config.h"), 1, true)
  end)
end)
