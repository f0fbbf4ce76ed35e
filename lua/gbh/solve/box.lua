-- The mesh lines of a case's box, from `mesh.box`, `mesh.cells`, `mesh.grade` and `mesh.periodic`.
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")

local box = {}

---@class Axis the mesh lines along it, in increasing order
---@field periodic boolean

box.AXES = { "x", "y", "z" }

local END_SLACK = 1e-10 -- how far the rounding in a grade may leave it from 0 and 1
local THINNEST = 1e-13 -- of the coordinates' size: the width of a thinner cell has under three digits

local function shown(value)
  return type(value) == "number" and (value == value and ("%.15g"):format(value) or "NaN")
    or value == nil and "nothing" or "a " .. type(value)
end

---@param case Case
---@param dim integer
---@param n integer
---@return integer[] counts of cells along each axis
function box.counts(case, dim, n)
  local cells, most = case.mesh.cells, list.last(case.mesh.dim)
  if not cells then return { table.unpack({ n, n, n }, 1, dim) } end
  local given = case.sandbox:call(function() return table.pack(cells(n)) end)
  if given.n ~= most then
    fail.input("%s: mesh.cells: returns %d value%s; give one whole number for each of the %d axes, as in "
      .. "function(n) return %s end", case.path, given.n, given.n == 1 and "" or "s", most,
      table.concat({ "8 * n", "n", "2" }, ", ", 1, most))
  end
  local counts = {}
  for axis = 1, dim do
    counts[axis] = type(given[axis]) == "number" and math.tointeger(given[axis])
    if not counts[axis] or counts[axis] < 1 then
      fail.input("%s: mesh.cells: gives %s for the %s axis at n = %d; it must be a whole number from 1 up, as "
        .. "math.ceil makes it", case.path, shown(given[axis]), box.AXES[axis], n)
    end
  end
  return counts
end

-- The places of the lines, from 0 to 1.
local function graded(case, axis, count, n)
  local grade, key = case.mesh.grade, "mesh.grade"
  if type(grade) == "table" then grade, key = grade[axis], ("mesh.grade[%d]"):format(axis) end
  if not grade then return nil end
  local function refuse(format, ...)
    fail.input("%s: %s: at n = %d it %s; it must rise from 0 at s = 0 to 1 at s = 1, as s^2 does",
      case.path, key, n, format:format(...))
  end
  local places = {}
  for i = 0, count do
    local place = case.sandbox:call(grade, i / count, n)
    local is_end = i % count == 0
    if type(place) ~= "number" or place ~= place or is_end and math.abs(place - i / count) > END_SLACK then
      refuse("gives %s at s = %g", shown(place), i / count)
    end
    places[i] = is_end and i / count or place
    if i > 0 and places[i] <= places[i - 1] then
      refuse("gives %s at s = %g, after %s at s = %g", shown(place), i / count, shown(places[i - 1]), (i - 1) / count)
    end
  end
  return places, key
end

local function lines(case, axis, count, places)
  local lower, upper = table.unpack(case.mesh.box and case.mesh.box[axis] or { 0, 1 })
  local line, length = { periodic = list.has(case.mesh.periodic or {}, box.AXES[axis]) }, upper - lower + 0.0
  for i = 0, count - 1 do line[i + 1] = lower + (places and length * places[i] or length * i / count) end
  line[count + 1] = upper
  return line
end

---@param line Axis
---@return number least
---@return number greatest width of a cell
function box.widths(line)
  local least, greatest = math.huge, 0
  for i = 2, #line do
    least, greatest = math.min(least, line[i] - line[i - 1]), math.max(greatest, line[i] - line[i - 1])
  end
  return least, greatest
end

---@param case Case
---@param dim integer
---@param n integer
---@param changes {counts: integer[]?, ungraded: boolean?}? to what the case says
---@return Axis[]
function box.axes(case, dim, n, changes)
  return list.map(changes and changes.counts or box.counts(case, dim, n), function(count, axis)
    if changes and changes.ungraded then return lines(case, axis, count) end
    local places, key = graded(case, axis, count, n)
    local line = lines(case, axis, count, places)
    if places and box.widths(line) < THINNEST * math.max(-line[1], line[#line]) then
      fail.input("%s: %s: at n = %d it makes a cell %.3g wide along %s, which is beyond the precision of the "
        .. "coordinates; grade less strongly", case.path, key, n, box.widths(line), box.AXES[axis])
    end
    return line
  end)
end

---@param line Axis
---@return Axis line with one more in the middle of each cell
function box.halved(line)
  local finer = { periodic = line.periodic, line[1] }
  for i = 2, #line do finer[2 * i - 2], finer[2 * i - 1] = (line[i - 1] + line[i]) / 2, line[i] end
  return finer
end

---A few equal cells, which serve for all that does not depend on n.
---@param case Case
---@param dim integer
---@return Axis[]
function box.coarse(case, dim)
  local axes = {}
  for axis = 1, dim do axes[axis] = lines(case, axis, 4) end
  return axes
end

return box
