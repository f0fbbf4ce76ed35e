-- What the readers of all formats give: named arrays, whose numbers are read when they are wanted.
local list = require("gbh.base.list")

local variable = {}

---@class Variable
---@field name string
---@field shape integer[] as NumPy, SciPy or h5py show it
---@field fortran boolean? whether the first index runs fastest
---@field single boolean? whether it has single precision, or less
---@field content string? if it is a short text
---@field sliced boolean? whether slices along its slowest axis can be read by themselves
---@field unusable string? a clause on why it has no numbers that can be read, and on what to do
---@field read fun(first: integer?, count: integer?): CoreVector, number those slices or all, and the largest imaginary
---part

---@class ArrayFile
---@field path string
---@field variables Variable[]
---@field axes string? of its values, if gbh has written it
---@field matlab boolean? whether its arrays must have two axes or more

---Deflate packs at most so many bytes into one.
variable.MOST_COMPRESSION = 1032

---@param shape integer[]
---@return number count of entries, as a float, so that it cannot overflow
function variable.count(shape)
  local count = 1.0
  for _, length in ipairs(shape) do count = count * length end
  return count
end

---@param shape integer[]
---@param fortran boolean?
---@return integer[] strides
function variable.strides(shape, fortran)
  local strides, stride = {}, 1
  for k = fortran and 1 or #shape, fortran and #shape or 1, fortran and 1 or -1 do
    strides[k], stride = stride, stride * shape[k]
  end
  return strides
end

---@param own Variable
---@return integer axis whose index runs slowest
function variable.slowest(own)
  return own.fortran and #own.shape or 1
end

---@param own Variable
---@param slices integer? along that; by default all
---@return integer count of their entries
function variable.entries(own, slices)
  local count = math.floor(variable.count(own.shape))
  return slices and count // own.shape[variable.slowest(own)] * slices or count
end

---@param own Variable
---@return string text such as "usol (256, 100)"
function variable.text(own)
  return ("%s (%s)"):format(own.name, table.concat(list.map(own.shape, tostring), ", "))
end

---@param own Variable
---@return string cause for a file that is too short
function variable.promised(own)
  return ("the header of %s promises more than the file holds"):format(variable.text(own))
end

return variable
