-- MATLAB's files of the versions 5 to 7.
local core = require("gbh.core")
local libraries = require("gbh.array.libraries")
local list = require("gbh.base.list")
local variable = require("gbh.array.variable")

local mat = {}

local HEADER, COMPRESSED = 128, 15 -- its length; the type of such an element
local LONGEST_TEXT = 64
local PIECE = 1 << 16

---@class MatElement one variable in the file
---@field offset integer after its tag
---@field size integer
---@field compressed boolean

---The file is a row of elements, each of which begins with its type and its length. matio does not check those, and
---takes a file that is cut short for one with fewer variables.
---@param file file*
---@return MatElement[]? elements nil if the last is cut short
function mat.elements(file)
  local length, elements = file:seek("end"), {}
  file:seek("set", HEADER - 2)
  local tag, at = file:read(2) == "MI" and ">I4 I4" or "<I4 I4", HEADER
  while at + 8 <= length do
    file:seek("set", at)
    local kind, size = tag:unpack(file:read(8))
    elements[#elements + 1], at = { offset = at + 8, size = size, compressed = kind == COMPRESSED }, at + 8 + size
  end
  return at == length and elements or nil
end

---Nor does matio inflate an element as far as its checksum.
---@param path string
---@param file file*
---@param element MatElement
---@return integer size when it is inflated
local function checked_size(path, file, element)
  if not element.compressed then return element.size end
  local inflater, size, left, pending = libraries.load("zlib", path).inflater(true), 0, element.size, ""
  file:seek("set", element.offset)
  repeat
    if pending == "" then pending, left = file:read(math.min(PIECE, left)) or "", math.max(0, left - PIECE) end
    local bytes, used, has_ended = libraries.call(path, inflater.inflate, inflater, pending, PIECE)
    if bytes == "" and used == 0 and not has_ended then libraries.damaged(path, "its compressed data end early") end
    size, pending = size + #bytes, pending:sub(used + 1)
    collectgarbage("step", PIECE >> 8)
  until has_ended
  return size
end

---@param path string
---@param file file*
---@return ArrayFile
function mat.open(path, file)
  local matio, elements = libraries.load("matio", path), mat.elements(file)
  if not elements then libraries.damaged(path, "it ends within a variable") end
  local sizes = list.map(assert(elements), function(element) return checked_size(path, file, element) end)
  local arrays = { path = path, matlab = true }
  arrays.variables = list.map(libraries.call(path, matio.list, path), function(own, i)
    local count = variable.count(own.shape)
    if own.numeric and count > (sizes[i] or 0) then libraries.damaged(path, variable.promised(own)) end
    own.fortran = true
    own.unusable = not own.numeric and "is no full array of numbers; save it as one, outside any struct or cell" or nil
    function own.read()
      local real, imaginary = core.filled(count, 0), own.complex and core.filled(count, 0) or nil
      libraries.call(path, matio.read, path, own.name, real, imaginary)
      return real, imaginary and imaginary:largest() or 0.0
    end
    if own.name == "axes" and own.is_text and count > 0 and count < LONGEST_TEXT then
      arrays.axes = utf8.char(table.unpack(own.read():list()))
    end
    return own
  end)
  return arrays
end

return mat
