-- Writes arrays, in the format that a file's extension names. The large ones arrive in pieces, and but for MATLAB's
-- format each piece goes straight to its place in the file.
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")
local json = require("gbh.base.json")
local lfs = require("lfs")
local libraries = require("gbh.array.libraries")
local list = require("gbh.base.list")
local mat = require("gbh.array.mat")
local memory = require("gbh.base.memory")
local numpy = require("gbh.array.numpy")
local variable = require("gbh.array.variable")
local zip = require("gbh.array.zip")

local save = {}

---@class Saved an array of doubles, or a text
---@field name string
---@field shape integer[]?
---@field text string?
---@field offset integer? in the file, of what is written next
---@field values CoreVector? all of them, for MATLAB's format
---@field done integer? how many of those there are so far

---@alias Append fun(array: Saved, piece: CoreVector) a piece is all of the last axes, for some values of the others

local AT_ONCE = 1 << 17 -- numbers
local MOST_IN_MAT = 2 ^ 31 - 2 ^ 10 -- bytes of a variable

---@param ok any
---@param cause string?
local function written(ok, cause)
  if not ok then error({ cause = cause }, 0) end
end

---@param file file*
---@param offset integer
---@param bytes string
---@return integer after
local function put(file, offset, bytes)
  written(file:seek("set", offset))
  written(file:write(bytes))
  return offset + #bytes
end

---@param file file*
---@param observe (fun(array: Saved, bytes: string))?
---@return Append
local function in_place(file, observe)
  return function(array, piece)
    for done = 0, array.offset and #piece - 1 or -1, AT_ONCE do
      local bytes = piece:bytes(done, math.min(AT_ONCE, #piece - done))
      array.offset = put(file, array.offset, bytes)
      if observe then observe(array, bytes) end
      collectgarbage("step", #bytes >> 8)
    end
  end
end

---@param path string
---@param mode string
---@return file*
local function open(path, mode)
  local file, cause = io.open(path, mode)
  written(file, cause)
  return file --[[@as file*]]
end

---@class SavedFormat
---@field library string?
---@field write fun(path: string, all: Saved[], fill: fun(append: Append), library: any)

---@type table<string, SavedFormat>
local FORMATS = {}

FORMATS.npy = { write = function(path, all, fill)
  local file = open(path, "wb")
  all[1].offset = put(file, 0, numpy.header(all[1].shape))
  fill(in_place(file))
  written(file:close())
end }

FORMATS.npz = { library = "zlib", write = function(path, all, fill, zlib)
  local file, offset, members = open(path, "wb"), 0, {}
  for i, array in ipairs(all) do
    local head = array.text and numpy.text(array.text) or numpy.header(array.shape)
    local member = { name = array.name .. ".npy", offset = offset, crc = zlib.crc(0, head),
      size = #head + (array.shape and 8 * math.floor(variable.count(array.shape)) or 0) }
    members[i], members[array], array.offset = member, member, put(file, offset + #zip.header(member), head)
    offset = array.offset - #head + member.size
  end
  fill(in_place(file, function(array, bytes) members[array].crc = zlib.crc(members[array].crc, bytes) end))
  for _, member in ipairs(members) do put(file, member.offset, zip.header(member)) end
  put(file, offset, zip.ending(members, offset))
  written(file:close())
end }

FORMATS.h5 = { library = "hdf5", write = function(path, all, fill, hdf5)
  local ok, cause = pcall(hdf5.create, path, all)
  written(ok, cause and cause:match("error message = '(.-)'") or cause)
  local file = open(path, "r+b")
  fill(in_place(file))
  written(file:close())
end }
FORMATS.hdf5 = FORMATS.h5

---@type Append
local function transpose_into(array, piece)
  local shape = list.copy(assert(array.shape))
  local strides, offset = variable.strides(shape, true), 0
  array.values, array.done = array.values or core.filled(variable.count(shape), 0), array.done or 0
  for k, stride in ipairs(variable.strides(shape)) do offset = offset + array.done // stride % shape[k] * strides[k] end
  while variable.count(shape) > #piece or shape[1] == 1 do
    table.remove(shape, 1)
    table.remove(strides, 1)
  end
  array.values:scatter(offset, shape, strides, piece)
  array.done = array.done + #piece
end

FORMATS.mat = { library = "matio", write = function(path, all, fill, matio)
  fill(transpose_into)
  written(pcall(matio.write, path, list.map(all, function(array)
    local shape = array.shape or { utf8.len(array.text) }
    return list.copy(array, { shape = shape[2] and shape or { 1, shape[1] } })
  end)))
  local file <close> = open(path, "rb")
  local elements = mat.elements(file) or {}
  for i, array in ipairs(all) do
    written(elements[i] and elements[i].size > (array.values and 8 * #array.values or 0), "it came out incomplete")
  end
end }

---@param path string
---@return SavedFormat
local function format_of(path)
  return FORMATS[(path:match("%.(%w+)$") or ""):lower()]
    or fail.input("--save %s: the name must end in .npy, .npz, .mat or .h5; for CSV or JSON, redirect the output", path)
end

---Refuses a file that could not be written.
---@param path string
function save.check(path)
  local format = format_of(path)
  if (lfs.attributes(path, "mode") or "file") ~= "file" then
    fail.input("--save %s: this is a %s; name a file", path, lfs.attributes(path, "mode"))
  end
  if format.library then libraries.load(format.library, path) end
  files.check_writable(files.split(path) or ".")
end

---@param path string
---@param all Saved[]
local function check_for_matlab(path, all)
  local counts = list.map(all, function(array) return array.shape and variable.count(array.shape) end)
  local excess = 8 * counts[1] > MOST_IN_MAT and "a variable there holds 2 GiB at most"
    or memory.claim(list.sum(counts), counts[1])
  if excess then fail.input("--save %s: the data are too large for this format: %s; use .h5 or .npz", path, excess) end
end

---The file appears once it is whole.
---@param path string that save.check has passed
---@param all Saved[] the first is u, which is all that a .npy file holds
---@param fill fun(append: Append) must give each array all its values, in their order
function save.write(path, all, fill)
  local format = format_of(path)
  if format == FORMATS.mat then check_for_matlab(path, all) end
  for _, array in ipairs(all) do array.text = array.text and json.unicode(array.text):gsub("%z", "") end
  files.replace(path, function(temporary)
    local ok, failure = pcall(format.write, temporary, all, fill,
      format.library and libraries.load(format.library, path))
    if ok or type(failure) == "table" and failure.cause then return ok, not ok and failure.cause or nil end
    os.remove(temporary)
    error(failure, 0)
  end)
end

return save
