-- The coordinates in a file of arrays, and the ways in which they can span an array of values.
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local memory = require("gbh.base.memory")
local precision = require("gbh.array.precision")
local variable = require("gbh.array.variable")

local coordinates = {}

local NAMES = { t = { "t", "tt", "t-coordinate", "time" }, x = { "x", "xx", "x-coordinate" },
  y = { "y", "yy", "y-coordinate" }, z = { "z", "zz", "z-coordinate" } }

---@class Coordinate
---@field key "t"|"x"|"y"|"z"
---@field from string its name in the file, or the option that gives it
---@field values number[]
---@field shape integer[] of the array that they were, without axes of length 1
---@field along integer? the one of those axes along which it varies, as from numpy.meshgrid; `values` is then a line
---@field restored boolean? from single precision

---@class LayoutAxis
---@field name string a coordinate's key, "start", or "point" for a list of points
---@field length integer
---@field coordinates Coordinate[] that run along it

---@alias Layout LayoutAxis[] the axes of the values, in the order t, x, y, z

---@param own Variable
---@return string name without its group, in lower case
function coordinates.plain(own)
  return own.name:match("[^/]*$"):lower()
end

---@param own Variable
---@return boolean
function coordinates.is_one(own)
  return list.has(list.join({ NAMES.t, NAMES.x, NAMES.y, NAMES.z }), coordinates.plain(own))
end

---The one in the group of the values comes first, then a vector, then one of more axes, then a number; last one in
---capitals.
---@param file ArrayFile
---@param key string
---@param beside Variable?
---@return Variable?
local function named(file, key, beside)
  local group = beside and beside.name:match("^.*/")
  local function rank(own)
    local long = list.count(own.shape, function(length) return length > 1 end)
    return (own.name:match("^.*/") == group and 0 or 100) + 2 * (long == 0 and 3 or math.min(long, 2))
      + (own.name == own.name:lower() and 0 or 1)
  end
  local found = list.filter(file.variables, function(own) return list.has(NAMES[key], coordinates.plain(own)) end)
  table.sort(found, function(a, b) return rank(a) < rank(b) or rank(a) == rank(b) and a.name < b.name end)
  if found[2] and rank(found[1]) == rank(found[2]) then
    fail.input("%s: both %s and %s could be the coordinate %s; save the file with one of them", file.path,
      found[1].name, found[2].name, key)
  end
  return found[1]
end

---@param path string
---@param own Variable
---@param key string
---@return Coordinate
local function read(path, own, key)
  local count, shape, strides = variable.count(own.shape), {}, {}
  for k, stride in ipairs(variable.strides(own.shape, own.fortran)) do
    if own.shape[k] > 1 then shape[#shape + 1], strides[#strides + 1] = own.shape[k], stride end
  end
  local fault = own.unusable or count == 0 and "is empty" or #shape > 4 and "has too many axes for a coordinate"
  if fault then fail.input("%s: %s %s", path, variable.text(own), fault) end
  local excess = memory.claim_list(count)
  if excess then fail.input("%s: %s is too large: %s", path, variable.text(own), excess) end
  local stored, imaginary = own.read()
  if stored:faults() or imaginary ~= 0 then
    fail.input("%s: %s has a NaN, an infinity or a complex number; coordinates must be finite and real", path, own.name)
  end
  local all = shape[2] and stored:gather(0, shape, strides) or stored
  for k = 1, shape[2] and #shape or 0 do
    local alone = list.map(strides, function(stride, j) return j == k and stride or 0 end)
    if all:distance(stored:gather(0, shape, alone)) == 0 then
      return { key = key, from = own.name, shape = shape, along = k,
        values = stored:gather(0, { shape[k] }, { strides[k] }):list() }
    end
  end
  return { key = key, from = own.name, shape = shape, values = all:list() }
end

---@param file ArrayFile
---@param key string
---@param wanted ArrayWanted
---@param beside Variable? the values
---@return Coordinate? coordinate the file's own, or else that of --grid
function coordinates.find(file, key, wanted, beside)
  local own, given = named(file, key, beside), wanted.grid[key]
  if not own then return given and { key = key, from = "--grid", values = given, shape = { #given } } end
  local found = read(file.path, own, key)
  found.restored = precision.restore(found.values, own.single, table.unpack(wanted.span[key]))
  return found
end

---@param coordinate Coordinate
---@return LayoutAxis
local function own_axis(coordinate)
  return { name = coordinate.key, length = #coordinate.values, coordinates = { coordinate } }
end

---They span a grid; or those of space list points, at each time; or all of them do.
---@param all Coordinate[] in the order t, x, y, z
---@return Layout[] layouts
function coordinates.layouts(all)
  local function is_line(own) return own.along or not own.shape[2] end
  local layouts = { list.count(all, is_line) == #all and list.map(all, own_axis) or nil }
  local varying = list.filter(all, function(own) return own.values[2] end)
  for first = 1, varying[1] and varying[1].key == "t" and is_line(varying[1]) and 2 or 1 do
    local listed = table.move(varying, first, #varying, 1, {})
    local shapes = list.distinct(list.map(listed, function(own) return table.concat(own.shape, " ") end))
    if listed[2] and #shapes == 1 and not list.find(listed, "along") then
      local layout = list.map(all, function(own) return not list.has(listed, own) and own_axis(own) or nil end)
      for k, length in ipairs(listed[1].shape) do
        list.add(layout, { name = "point", length = length, coordinates = k == 1 and listed or {} })
      end
      list.add(layouts, layout)
    end
  end
  return layouts
end

---@param layout Layout
---@return GridLines? grid nil if it lists points
function coordinates.grid(layout)
  local grid = {}
  for _, axis in ipairs(layout) do
    if axis.name == "point" then return nil end
    grid[axis.name] = table.move(axis.coordinates[1].values, 1, axis.length, 1, {})
  end
  return grid
end

local A_POINT = 60 -- doubles that a point of a list takes in the search for an accuracy

---@param layout Layout that lists points
---@param path string
---@return Values points in the order of the values; their `line` counts them
function coordinates.points(layout, path)
  local shape = list.map(layout, "length")
  local count, strides = variable.count(shape), variable.strides(shape)
  local excess = memory.claim(A_POINT * count, count)
  if excess then
    fail.input("%s: %.0f scattered points are too many: %s; a grid takes far less", path, count, excess)
  end
  local points = { count = math.floor(count), path = path, line = {} }
  for i = 1, points.count do points.line[i] = i end
  for k, axis in ipairs(layout) do
    for _, own in ipairs(axis.coordinates) do
      local stride, length, values = axis.name == "point" and 1 or strides[k],
        axis.name == "point" and #own.values or axis.length, {}
      for i = 0, points.count - 1 do values[i + 1] = own.values[i // stride % length + 1] end
      points[own.key] = values
    end
  end
  return points
end

return coordinates
