-- A steady problem as a function of one coefficient. The parameter p runs from 0 at its first value to 1 at its last.
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local loader = require("gbh.case.load")
local model = require("gbh.case.model")
local problems = require("gbh.solve.problem")

---@class Range
---@field name string of the coefficient
---@field from number
---@field to number

---@class Family
---@field problem Problem at p = 1
---@field range Range? without one, every p has that problem
---@field geometric boolean? whether p is linear in the logarithm of the coefficient
---@field increment number of p, for a difference quotient
---@field generic Problem at a value that is not special in any way, by which the quadrature rules are chosen
---@field unit number of u: the size of the reaction's zero that is nearest to 1; or where it bends; or 1
---@field largest number that of its furthest zero, or the unit
---@field few number[][] of the domain's points
local Family = {}
Family.__index = Family

local DECADES = 100 -- a range of this ratio is divided evenly in the logarithm
local FEW_POINTS = 8 -- at which the data are tried on the way; they have been at all points at both ends
local HALF_THE_DIGITS = 2 ^ -26

---@param p number
---@return number value of the coefficient
function Family:value(p)
  local from, to = self.range.from, self.range.to
  if p == 0 or p == 1 then return p == 0 and from or to end
  return self.geometric and from * (to / from) ^ p or from + p * (to - from)
end

---@param p number
---@return number slope the modulus of the coefficient's derivative by p
function Family:slope(p)
  local from, to = self.range.from, self.range.to
  return math.abs(self.geometric and self:value(p) * math.log(to / from) or to - from)
end

---Raises a Failure if the case does not allow that value.
---@param p number
---@param hasty boolean? whether to spare most of the checks of the data
---@return Problem
function Family:at(p, hasty)
  if not self.range or p == 1 then return self.problem end
  local domain = self.problem.domain
  local case = loader.changed(domain.case, { key = "model." .. self.range.name, value = self:value(p) })
  case.mesh = domain.case.mesh
  return problems.new(setmetatable(list.copy(domain, { case = case, points = hasty and self.few or nil }),
    getmetatable(domain)), true)
end

---@param p number
---@return Problem? problem nil if the case does not allow that value
function Family:try(p)
  return (fail.attempt(self.at, self, p, true))
end

---@param p number
---@return string label such as "beta = 12.5"; empty without a range
function Family:label(p)
  return self.range and ("%s = %.4g"):format(self.range.name, self:value(p)) or ""
end

---@param problem Problem
---@return number rate at which the longest half wave in the domain decays
function Family.diffusion(problem)
  local info, longest = problem.domain.info, 0
  for axis = 1, info.dim do longest = math.max(longest, info.upper[axis] - info.lower[axis]) end
  return problem.model.nu * (math.pi / longest) ^ 2
end

---@param problem Problem at the end of the range
---@param range Range?
---@return Family
function Family.new(problem, range)
  local self = setmetatable({ problem = problem, range = range, increment = HALF_THE_DIGITS,
    few = table.move(problem.domain.points, 1, FEW_POINTS, 1, {}) }, Family)
  if range then
    local ratio = range.to / range.from
    self.geometric = ratio > 0 and ratio < math.huge and math.max(ratio, 1 / ratio) >= DECADES
    self.increment = HALF_THE_DIGITS * math.max(1, math.abs(self:value(1 / 2)) / self:slope(1 / 2))
    self:at(0)
  end
  self.generic = self:at(math.sqrt(1 / 5))
  local sizes = list.filter(model.equilibria(self.generic.model), function(size) return size > 0 end)
  sizes[1] = sizes[1] or model.bend(self.generic.model, Family.diffusion(self.generic)) or 1
  self.largest = sizes[#sizes]
  table.sort(sizes, function(a, b) return math.abs(math.log(a)) < math.abs(math.log(b)) end)
  self.unit = sizes[1]
  return self
end

return Family
