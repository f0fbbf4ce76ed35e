-- MATLAB's files of the versions 5 to 7.
local core = require("gbh.core")
local libraries = require("gbh.array.libraries")
local list = require("gbh.base.list")
local variable = require("gbh.array.variable")

local mat = {}

local HEADER, COMPRESSED = 128, 15 -- its length; the type of such an element
local LONGEST_TEXT = 64

---The file is a row of elements, each of which begins with its type and its length. matio does not check those, and
---takes a file that is cut short for one with fewer variables.
---@param file file*
---@return number[]? capacities the most numbers that each can hold; nil if the last is cut short
function mat.elements(file)
  local length, capacities = file:seek("end"), {}
  file:seek("set", HEADER - 2)
  local tag, at = file:read(2) == "MI" and ">I4 I4" or "<I4 I4", HEADER
  while at + 8 <= length do
    file:seek("set", at)
    local kind, size = tag:unpack(file:read(8))
    capacities[#capacities + 1], at = size * (kind == COMPRESSED and variable.MOST_COMPRESSION or 1), at + 8 + size
  end
  return at == length and capacities or nil
end

---@param path string
---@param file file*
---@return ArrayFile
function mat.open(path, file)
  local matio, capacities = libraries.load("matio", path), mat.elements(file)
  if not capacities then return libraries.damaged(path, "it ends within a variable") end
  local arrays = { path = path, matlab = true }
  arrays.variables = list.map(libraries.call(path, matio.list, path), function(own, i)
    local count = variable.count(own.shape)
    if own.numeric and count > (capacities[i] or 0) then libraries.damaged(path, variable.promised(own)) end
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
