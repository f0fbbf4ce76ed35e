-- HDF5 files. MATLAB's of version 7.3 are such, with the axes in the opposite order.
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local libraries = require("gbh.array.libraries")
local list = require("gbh.base.list")
local variable = require("gbh.array.variable")

local hdf5 = {}

---@class Link in such a file, as src/formats/hdf5.c lists them
---@field name string
---@field linked boolean whether it leads to another file
---@field shape integer[]? of a data set, which alone has the other fields
---@field parts integer of each number: 2 if it is complex, and 0 if it is none
---@field whole boolean whether those are integers
---@field size integer of one, in bytes
---@field stored integer bytes in the file
---@field filtered boolean whether they may be compressed
---@field lacking string? the name of a filter that the library does not have
---@field scaled boolean whether netCDF's attributes say that the numbers stand for others
---@field class string? MATLAB's

---@param link Link
---@return string?
local function unusable(link)
  if link.parts == 0 or link.class == "char" then return "holds no numbers; save it as an array of floats" end
  if link.lacking then
    return ('is compressed by "%s", which the HDF5 library lacks; save it with gzip'):format(link.lacking)
  end
  if link.scaled then return "is packed with a scale_factor or an add_offset; save it as an array of floats" end
  if link.stored < (link.filtered and 1 or variable.count(link.shape) * link.size) then
    return "has a header that promises more than the file holds; write all of it"
  end
  return nil
end

---@param path string
---@param matlab boolean
---@return ArrayFile
function hdf5.open(path, matlab)
  local library = libraries.load("hdf5", path)
  local file, links, axes = libraries.call(path, function()
    local ok, file, links, axes = core.guard(("%s: the file may be damaged; reading it"):format(path), function()
      local file = library.open(path)
      return file, file:list()
    end)
    return ok and file or error(file, 0), links, axes
  end)
  local linked = list.find(links, "linked")
  if linked then
    fail.input("%s: %s links to another file, and gbh follows no such link; name that file, or copy the data into "
      .. "this one", path, linked.name)
  end
  return { path = path, matlab = matlab, axes = axes, variables = list.map(links, function(link)
    if not link.shape or link.name:find("^#") then return nil end
    local own = { name = link.name, fortran = matlab, sliced = true, unusable = unusable(link),
      single = not link.whole and link.size <= 4 * link.parts,
      shape = list.map(link.shape, function(_, k) return link.shape[matlab and #link.shape + 1 - k or k] end) }
    local function part(which, first, slices)
      local values = core.filled(variable.entries(own, slices), 0)
      libraries.call(path, file.read, file, link.name, which, first, slices, values)
      return values
    end
    function own.read(first, slices)
      local imaginary = link.parts == 2 and part(1, first, slices):largest() or 0.0
      return part(0, first, slices), imaginary
    end
    return own
  end) }
end

return hdf5
