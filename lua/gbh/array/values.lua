-- The values of a file of arrays, start by start. Where the format allows, only a few starts are in memory at a time.
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local memory = require("gbh.base.memory")
local variable = require("gbh.array.variable")

---@class ArrayValues
---@field reading ArrayReading
---@field starts integer 1 if it has no such axis
---@field each integer values of one start
---@field together integer starts that are read at once
---@field block {first: integer, values: CoreVector, is_sound: boolean?}? those that were read last
---@field imaginary number the largest imaginary part so far
local Values = {}
Values.__index = Values

local A_BLOCK = 1 << 20 -- values
local COPIES = 4 -- of a block: as the library has it, as it is read, in order, and as the reference
local NOISE = 1e-5 -- of the values: a hundred roundings in single precision

---@param reading ArrayReading
---@return ArrayValues
function Values.new(reading)
  local own = assert(reading.variable)
  local count, starts = variable.count(own.shape), reading.start and own.shape[reading.start] or 1
  local is_sliced = own.sliced and reading.start == variable.slowest(own)
  local together = is_sliced and math.floor(math.max(1, A_BLOCK * starts / count)) or starts
  local held = count / starts * math.min(starts, together)
  local excess = memory.claim(COPIES * held, held)
  if excess then
    fail.input("%s: %s is too large: %s; use a part of it", reading.file.path, variable.text(own), excess)
  end
  return setmetatable({ reading = reading, starts = starts, each = math.floor(count / starts), together = together,
    imaginary = 0.0 }, Values)
end

---@param start integer from 0
---@return CoreVector block that holds it
---@return integer offset of its first value there
---@return integer[] strides along the axes of the layout
function Values:find(start)
  local reading, first = self.reading, start - start % self.together
  local own = assert(reading.variable)
  if not (self.block and self.block.first == first) then
    self:release()
    local is_part = self.together < self.starts
    local values, imaginary = own.read(is_part and first or nil,
      is_part and math.min(self.together, self.starts - first) or nil)
    if imaginary ~= imaginary and not values:faults() or imaginary > NOISE * values:largest() then
      fail.input("%s: %s is complex, with imaginary parts up to %.2g, which is more than noise; save its real part",
        reading.file.path, own.name, imaginary)
    end
    self.block, self.imaginary = { first = first, values = values }, math.max(self.imaginary, imaginary)
  end
  local strides = variable.strides(own.shape, own.fortran)
  return self.block.values, (start - first) * (strides[reading.start] or 0),
    list.map(reading.places, function(place) return strides[place] or 0 end)
end

---Frees what has been read.
function Values:release()
  local held = self.block and #self.block.values or 0
  self.block = nil
  memory.release(held)
end

---@param start integer from 0
---@param by_time boolean whether to part them
---@param most integer? times that are wanted
---@return CoreVector[] parts in the order t, x, y, z
function Values:of(start, by_time, most)
  local block, offset, strides = self:find(start)
  local shape = list.map(self.reading.layout, "length")
  local times, stride = by_time and table.remove(shape, 1) or 1, by_time and table.remove(strides, 1) or 0
  local parts = {}
  for k = 1, math.min(times, most or times) do parts[k] = block:gather(offset + (k - 1) * stride, shape, strides) end
  return parts
end

---@param start integer
---@param offset integer among its values, in the order t, x, y, z
---@return string index such as "u[3, 17]", as Python writes it
function Values:index(start, offset)
  local reading, own = self.reading, assert(self.reading.variable)
  local index = list.map(own.shape, function(_, k) return k == reading.start and start or 0 end)
  for k, stride in ipairs(variable.strides(list.map(reading.layout, "length"))) do
    if reading.places[k] > 0 then index[reading.places[k]] = offset // stride % reading.layout[k].length end
  end
  return ("%s[%s]"):format(own.name, table.concat(index, ", "))
end

---Reads all once, so that a fault is found before anything is solved.
---@param may_fail boolean whether a start may be NaN throughout, as one that has failed is
---@return table<integer, boolean> failed those starts
function Values:check(may_fail)
  local failed = {}
  for start = 0, self.starts - 1 do
    local block = self:find(start)
    if start % self.together == 0 then self.block.is_sound = not block:faults() end
    local offset, count
    if not self.block.is_sound then offset, count = self:of(start, false)[1]:faults() end
    if may_fail and count == self.each then
      failed[start] = true
    elseif offset then
      fail.input("%s: %s is NaN or infinite; only finite values can be used%s", self.reading.file.path,
        self:index(start, offset), may_fail and ", and a start is skipped only if all of it is NaN" or "")
    end
  end
  list.add(self.reading.notes, self.imaginary > 0
    and ("its imaginary parts, of %.1e at most, are taken for noise"):format(self.imaginary))
  return failed
end

return Values
