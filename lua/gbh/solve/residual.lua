-- Is `exact` a solution? The most by which it fails the equation with the case's source, or with f = 0.
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local problems = require("gbh.solve.problem")
local smoothness = require("gbh.solve.smoothness")
local summit = require("gbh.solve.summit")

local residual = {}

---@class Residual
---@field size number
---@field place Place? where it is that large; nil if it is rounding everywhere
---@field derived boolean whether the case's source is this residual

-- Of the terms. A function that cannot be recorded has no estimate of its rounding, so it may lose half its digits.
local UNRECORDED = 1e-8

---@param m Model
---@param exact Datum
---@return CoreField size of the terms, where they do not cancel
local function terms(m, exact)
  local length = exact.domain:length()
  return exact:derived("", 1, function(jet, place) return { model.size_of_terms(m, jet, length, place) } end)
end

---@param problem Problem
---@return Residual? residual nil without `exact`, with gating, whose exact v is not known, or without convolutions
function residual.of(problem)
  local case, domain, exact = problem.case, problem.domain, list.find(problem.data, { key = "exact" })
  if not exact or case.gating then return nil end
  local left = problem.source
  if case.source then left = problems.left_side(problem, exact, "") end
  if not left then return nil end
  local right = case.source and problem.source or nil
  local size = not (exact.graph and (not right or list.find(problem.data, { key = "source" }).graph))
    and terms(problem.model, exact)

  ---@param place Place
  ---@return number residual
  ---@return number rounding
  local function at(place)
    local value, rounding = left:at(table.unpack(place))
    local source, of_source = 0, 0
    if right then source, of_source = right:at(table.unpack(place)) end
    return math.abs(value - source), rounding + of_source + (size and UNRECORDED * size:at(table.unpack(place)) or 0)
  end
  local function beyond_rounding(place)
    local value, rounding = at(place)
    return value - rounding
  end
  local function u(place) return (problem.exact:at(table.unpack(place))) end

  local samples, lowest, highest, largest = summit.samples(domain), nil, nil, 0.0
  for i, place in ipairs(samples) do
    local sample = { place = place, u = u(place) }
    if sample.u < (lowest or { u = math.huge }).u then lowest = sample end
    if sample.u > (highest or { u = -math.huge }).u then highest = sample end
    local value = i <= #domain.points and at(place) or 0 -- a corner may be singular
    largest = value > largest and value or largest
  end
  list.add(samples, lowest and highest and summit.steepest(u, lowest.place, highest.place))
  local place = summit.find(domain, beyond_rounding, samples)
  return { size = place and at(place) or largest, place = place, derived = not case.source }
end

---@param problem Problem with its `residual`
---@return Warning? warning if the case gives a source, and `exact` is no solution with it
function residual.warning(problem)
  local found, domain = problem.residual, problem.domain
  local case = problem.case
  if not found and case.exact and case.kernels and not case.gating then return { kind = "exact_unchecked" } end
  if not found or found.derived then return nil end
  if found.place then
    return { kind = "exact_fails", residual = found.size, point = { table.unpack(found.place, 1, domain.dim) },
      t = domain.case.time and found.place[4] }
  end
  local what, point = smoothness.kink(list.find(problem.data, { key = "exact" }) --[[@as Datum]], domain:times(1)[1])
  return what and { kind = "exact_not_smooth", what = what, point = point }
end

return residual
