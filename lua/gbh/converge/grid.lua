-- A grid of points at several times. It may have millions, so its values are kept as one vector for each time.
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")

local grid = {}

---@alias GridLines table<string, number[]> the coordinates x, and y, z and t as far as the case has them

---@class Places: { [integer]: CoreVector } the coordinates along each axis
---@field grid boolean? whether they are all combinations of those, the last one fastest; else they list points

---@class Sheet many points at one time, which count as one in the search: the worst of them stands for all
---@field t number
---@field where Places

local SPACE = { "x", "y", "z" }

---@param self GridLines
---@return string[] keys in the order of its axes
function grid.keys(self)
  return list.filter({ "t", "x", "y", "z" }, function(key) return self[key] end)
end

---@param self GridLines
---@return number count of its points at one time
function grid.across(self)
  return (#self.x + 0.0) * (self.y and #self.y or 1) * (self.z and #self.z or 1)
end

---@param self GridLines
---@return Sheet[] sheets
function grid.sheets(self)
  local where = list.copy(list.map(SPACE, function(key) return self[key] and core.vector(self[key]) end),
    { grid = true })
  return list.map(self.t or { 0.0 }, function(t) return { t = t, where = where } end)
end

---@param self GridLines
---@param level integer which of its times
---@param offset integer in the vector of that
---@return table<string, integer> index into each list of coordinates
function grid.index(self, level, offset)
  local index = { t = self.t and level }
  for axis = #SPACE, 1, -1 do
    local line = self[SPACE[axis]]
    if line then index[SPACE[axis]], offset = offset % #line + 1, offset // #line end
  end
  return index
end

---@param self GridLines
---@param level integer
---@param offset integer
---@return table<string, number> point
function grid.point(self, level, offset)
  local point = grid.index(self, level, offset)
  for key, i in pairs(point) do point[key] = self[key][i] end
  return point
end

---@param self GridLines
---@param most number of points
---@param kept table<string, integer> indices that must stay
---@return table<string, integer[]> indices along each axis, evenly spread
local function thinned(self, most, kept)
  local keys, indices = grid.keys(self), { t = { 1 }, y = { 1 }, z = { 1 } }
  table.sort(keys, function(a, b) return #self[a] < #self[b] or #self[a] == #self[b] and a < b end)
  for k, key in ipairs(keys) do
    local count, own = math.min(#self[key], math.max(2, most ^ (1 / (#keys - k + 1))) // 1), { kept[key] }
    for i = 0, count - 1 do list.add(own, 1 + math.floor(i * (#self[key] - 1) / math.max(1, count - 1))) end
    indices[key], most = list.increasing(own), most / count
  end
  return indices
end

---About so many of its points, as lists.
---@param self GridLines
---@param most number
---@param values table<string, CoreVector[]> to be listed too, by name
---@param kept table<string, integer>? the index of a point that must be among them
---@return Values points
function grid.points(self, most, values, kept)
  local indices, keys = thinned(self, most, kept or {}), grid.keys(self)
  ---@type table<string, any>
  local points = {}
  points.count = 0
  for _, key in ipairs(keys) do points[key] = {} end
  for name in pairs(values) do points[name] = {} end
  local ny, nz = self.y and #self.y or 1, self.z and #self.z or 1
  for _, level in ipairs(indices.t) do
    for _, i in ipairs(indices.x) do
      for _, j in ipairs(indices.y) do
        for _, k in ipairs(indices.z) do
          local n, index = points.count + 1, { t = level, x = i, y = j, z = k }
          for _, key in ipairs(keys) do points[key][n] = self[key][index[key]] end
          for name, own in pairs(values) do
            points[name][n] = own[level]:list(((i - 1) * ny + j - 1) * nz + k - 1, 1)[1]
          end
          points.count = n
        end
      end
    end
  end
  return points
end

local SLACK = 1e-6 -- of an interval's ends: what single precision may have put beyond them

---Refuses a grid that leaves the domain. Coordinates that lie just outside are moved inside.
---@param self GridLines
---@param domain Domain
---@param path string where it comes from
---@return Warning? moved
function grid.settle(self, domain, path)
  local case, lower, upper = domain.case, domain:span()
  local moved
  for axis, key in ipairs({ "x", "y", "z", "t" }) do
    local slack = SLACK * math.max(-lower[axis], upper[axis])
    for i, x in ipairs(self[key] or {}) do
      local inside = math.max(lower[axis], math.min(x, upper[axis])) + 0.0
      if math.abs(inside - x) > slack then
        fail.input("%s: %s = %.10g is not between %.10g and %s%.10g of %s; %s", path, key, x, lower[axis],
          key == "t" and "time.stop = " or "", upper[axis], case.path, key == "t" and x > 0
          and ("add --set time.stop=%.10g"):format(select(2, list.extent(self.t))) or "check the grid, and the case")
      end
      moved = moved or inside ~= x and { kind = "moved", count = 0, axis = key, from = x, to = inside } or nil
      if inside ~= x then self[key][i], moved.count = inside, moved.count + 1 end
    end
  end
  for offset = 0, domain.file and math.floor(grid.across(self)) - 1 or -1 do
    local point = grid.point(self, 1, offset)
    if not domain.base:contains({ point.x, point.y or 0, point.z or 0 }) then
      fail.input("%s: (%s) is outside the domain of %s; a grid must lie inside it, so list the points instead", path,
        table.concat({ point.x, point.y, point.z }, ", "), case.path)
    end
  end
  return moved
end

return grid
