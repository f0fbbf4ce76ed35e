-- Initial conditions that are given as values on a grid.
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")

---@class Starts how such values become a function
---@field path string of their file
---@field nodes Places rising
---@field periods number[] 0 for an axis that is not periodic
---@field view {offset: integer, shape: integer[], strides: integer[]} of the values at the nodes, among those given
---@field seams {key: string, axis: integer, shift: integer}[] the periodic axes that repeat their end point
local Starts = {}
Starts.__index = Starts

local SLACK = 1e-6 -- of a coordinate: single precision, or seven digits in print
local ALIKE = 1e-5 -- of the values at the two ends of a period

---@param x number[] rising
---@param period number
---@return number[]? nodes that divide one period evenly, without the end point
local function over_period(x, period)
  for count = #x, math.max(1, #x - 1), -1 do
    local nodes = list.map(x, function(own, i)
      local node = x[1] + period * (i - 1) / count
      return math.abs(node - own) <= SLACK * math.max(period, math.abs(own)) and node or nil
    end)
    if #nodes == #x then return table.move(nodes, 1, count, 1, {}) end
  end
  return nil
end

---@param x number[] rising
---@param lower number
---@param upper number
---@return boolean covers whether no end is further than a spacing from the values, as with the centres of cells
local function covers(x, lower, upper)
  return x[2] ~= nil and x[1] - lower <= (x[2] - x[1]) * (1 + SLACK) + SLACK * math.abs(lower)
    and upper - x[#x] <= (x[#x] - x[#x - 1]) * (1 + SLACK) + SLACK * math.abs(upper)
end

---@param domain Domain
---@param grid GridLines of the values, in space
---@param path string
---@return Starts
function Starts.new(domain, grid, path)
  local self = setmetatable({ path = path, nodes = { grid = true }, periods = {}, seams = {},
    view = { offset = 0, shape = {}, strides = {} } }, Starts)
  local stride = 1
  for axis = domain.dim, 1, -1 do
    local key, lower, upper = ({ "x", "y", "z" })[axis], domain.info.lower[axis], domain.info.upper[axis]
    local given = grid[key]
    local x, falls = list.increasing(given), given[1] > given[#given]
    for i, own in ipairs(given) do
      if own ~= x[falls and #x + 1 - i or i] then
        fail.input("%s: the starts' %s repeats a value, or is out of order, at %.10g; sort the grid", path, key, own)
      end
    end
    local is_periodic = list.has(domain.case.mesh.periodic or {}, key)
    local nodes = is_periodic and over_period(x, upper - lower) or not is_periodic and covers(x, lower, upper) and x
    if not nodes then
      fail.input("%s: the starts have %d values of %s from %.10g to %.10g, which %s from %.10g to %.10g of %s; "
        .. "check the grid", path, #x, key, x[1], x[#x], is_periodic and "are not equally spaced over the period"
        or "do not cover the interval", lower, upper, domain.case.path)
    end
    self.nodes[axis], self.periods[axis] = core.vector(nodes), is_periodic and upper - lower or 0
    local view = self.view
    view.shape[axis], view.strides[axis] = #nodes, falls and -stride or stride
    view.offset = view.offset + (falls and (#x - 1) * stride or 0)
    list.add(self.seams, #nodes < #x and { key = key, axis = axis, shift = #nodes * view.strides[axis] })
    stride = stride * #x
  end
  return self
end

---Refuses values that differ at the two ends of a period.
---@param values CoreVector
---@param name string of the start
function Starts:check(values, name)
  local view = self.view
  for _, seam in ipairs(self.seams) do
    local face = list.copy(view.shape, { [seam.axis] = 1 })
    local gap = values:gather(view.offset, face, view.strides)
      :distance(values:gather(view.offset + seam.shift, face, view.strides))
    if gap > ALIKE * values:largest() then
      fail.input("%s: the values of %s differ by %.2g at the two ends of the period in %s; if the last is not at the "
        .. "end, the grid must stop one spacing short of it", self.path, name, gap, seam.key)
    end
  end
end

---@param problem Problem
---@param all CoreVector[] the values of some starts
---@return Problem problem with those in place of its initial condition
function Starts:pose(problem, all)
  local view = self.view
  local fields = list.map(all, function(values)
    return core.interpolant(self.path, self.nodes, self.periods, values:gather(view.offset, view.shape, view.strides))
  end)
  return list.copy(problem, { initial = fields[1], starts = fields, start_nodes = self.nodes })
end

return Starts
