-- The libraries behind the binary formats. Each is loaded when a file first needs it.
local build = require("gbh.base.build")
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")

local libraries = {}

local PACKAGES = { zlib = "zlib1g-dev", hdf5 = "libhdf5-dev", matio = "libmatio-dev" }
local loaded = {}

---@param name "zlib"|"hdf5"|"matio"
---@param path string of the file that needs it
---@return table module of src/formats/
function libraries.load(name, path)
  local home = files.split(core.info)
  for _, folder in ipairs(loaded[name] and {} or { home, files.join(home, build.modules) }) do
    local module = ("%s/gbh_%s.so"):format(folder, name)
    if files.exists(module) then
      local open, cause = package.loadlib(module, "luaopen_gbh_" .. name)
      loaded[name] = open and open() or fail.input("%s: this format needs the library %s, which cannot be loaded (%s); "
        .. "install %s", path, name, cause, PACKAGES[name])
      break
    end
  end
  if not loaded[name] then
    fail.input("%s: this format needs the library %s, and gbh was built without it; install %s, then configure and "
      .. "build gbh again; or use a .npy file", path, name, PACKAGES[name])
  end
  return loaded[name]
end

---@param path string
---@param cause string
function libraries.damaged(path, cause)
  fail.input("%s: the file is damaged or incomplete: %s; copy or save it again", path, cause)
end

---Calls a library on a file that may be damaged.
---@param path string
---@param f function
---@param ... any
---@return any ...
function libraries.call(path, f, ...)
  local results = table.pack(core.fragile(
    ("gbh: %s: the file is damaged, and its library crashes on it; copy or save it again\n"):format(path), f, ...))
  if not results[1] then libraries.damaged(path, tostring(results[2])) end
  return table.unpack(results, 2, results.n)
end

return libraries
