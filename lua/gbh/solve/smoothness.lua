-- Whether a function of the case has a Laplacian that can be taken point by point.
local kinks = require("gbh.expr.kinks")

local smoothness = {}

local AXES = { x = 1, y = 2, z = 3 }
local PERIODIC_WITHIN = 1e-8 -- of the largest value or slope: far above rounding, and below any error of interest

---@param datum Datum
---@param t number
---@return "jump"|"kink"|nil
---@return number[]? point near it
function smoothness.kink(datum, t)
  local domain = datum.domain
  if not kinks.possible(datum:derivatives()) then return nil end
  local kind, p = kinks.find(function(point)
    local u = datum:try_jet(point[1], point[2], point[3], t)
    return u and (u[1] + u[2] + u[3] + u[4]) * 0 == 0 and u or nil
  end, domain.points, function(point) return domain.base:contains(point) end)
  return kind, p and { table.unpack(p, 1, domain.dim) }
end

---@param datum Datum
---@param name string of a periodic axis, which the domain may lack
---@return "value"|"slope"|nil what differs between the two sides of the box
function smoothness.seam(datum, name)
  local axis = AXES[name]
  if axis > datum.domain.dim then return nil end
  local lower, upper = datum.domain.info.lower[axis], datum.domain.info.upper[axis]
  local largest, value, slope = 0.0, 0.0, 0.0
  for i = 1, math.min(#datum.samples, 50) do
    local function at(coordinate)
      local point = { table.unpack(datum.samples[i], 1, 4) }
      point[axis] = coordinate
      return datum:try_jet(table.unpack(point)) --[=[@as number[]?]=]
    end
    local left, inside, right = at(lower), at(datum.samples[i][axis]), at(upper)
    if left and inside and right then
      largest = math.max(largest, math.abs(inside[1]), math.abs(inside[axis + 1]) * (upper - lower))
      value = math.max(value, math.abs(left[1] - right[1]))
      slope = math.max(slope, math.abs(left[axis + 1] - right[axis + 1]) * (upper - lower))
    end
  end
  return value > PERIODIC_WITHIN * largest and "value" or slope > PERIODIC_WITHIN * largest and "slope" or nil
end

return smoothness
