-- What no step resolves of the data in time: the exact moment of a jump, a pulse as short as the rounding of t, or more
-- pulses than can be found. All runs would share that error.
local kernels = require("gbh.case.kernels")
local list = require("gbh.base.list")
local pulses = require("gbh.solve.pulses")
local runner = require("gbh.solve.run")

local timing = {}

local REACH = 12 -- times sqrt(nu t): diffusion has carried less than erfc(6), a rounding error, so far

---@param domain Domain
---@param point number[]
---@param distance number
---@return boolean
local function is_near_boundary(domain, point, distance)
  for axis = 1, domain.dim do
    for _, sign in ipairs({ -1, 1 }) do
      local moved = { table.unpack(point) }
      moved[axis] = moved[axis] + sign * distance
      if not domain.base:contains(moved) then return true end
    end
  end
  return false
end

---By the heat kernel, an impulse in each kind of data has these effects after the time `since`.
---@param kind string
---@param nu number
---@param since number
---@param mu number the order of the derivative in time
---@return number effect for each unit of the impulse
local function response(kind, nu, since, mu)
  return (kind == "source" and since ^ mu or kind == "neumann" and math.sqrt(since ^ mu / nu) or 1) / since
end

---@param problem Problem
---@param request Request
---@return Span[] spans as pulses.find gives them, until the last time asked for
function timing.spans(problem, request)
  if not problem.case.time then return {} end
  local solver = runner.open(problem, problem.domain.base, { method = "cg", degree = 1 })
  local spans = pulses.find(solver, request.times[#request.times])
  solver:free()
  return spans
end

---The same errors, for the equation to amplify.
---@param problem Problem
---@param request Request
---@param spans Span[]
---@return fun(t: number): number made the change of u from those until t that no call before has had
function timing.impulses(problem, request, spans)
  local stop, passed = request.times[#request.times], 0
  local open = list.filter(spans, "hidden")
  return function(t)
    local sum = 0
    while open[passed + 1] and open[passed + 1][1] <= t do
      passed = passed + 1
      sum = sum + open[passed].hidden * open[passed][2] * response(open[passed].kind, problem.model.nu, stop, 1)
    end
    return sum
  end
end

---@param problem Problem
---@param request Request
---@param spans Span[]
---@param bounds number[] the uncertainties, to which the effect is added
function timing.add(problem, request, spans, bounds)
  local nu, mu = problem.model.nu, kernels.mu(problem.case)
  local open = list.filter(spans, "hidden")
  for _, t in ipairs(open[1] and request.times or {}) do
    local everywhere, at_boundary, latest = 0, 0, 0
    for _, span in ipairs(open) do
      local since = math.max(t - span[1], span[2])
      local effect = t >= span[1] - span[2] and span.hidden * span[2] * response(span.kind, nu, since, mu) or 0
      if span.kind == "source" or problem.case.kernels or REACH * math.sqrt(nu * since) > problem.domain.info.h then
        everywhere = everywhere + effect
      elseif effect > 0 then
        at_boundary, latest = at_boundary + effect, math.max(latest, since)
      end
    end
    local visit = request.visits[t]
    for _, place in ipairs(visit.sheets) do
      if place <= request.count then bounds[place] = bounds[place] + everywhere + at_boundary end
    end
    for k, place in ipairs(visit.place) do
      if place > request.count then break end
      local point = { visit[1][k], visit[2][k] or 0, visit[3][k] or 0 }
      local near = at_boundary > 0 and is_near_boundary(problem.domain, point, REACH * math.sqrt(nu * latest))
      bounds[place] = bounds[place] + everywhere + (near and at_boundary or 0)
    end
  end
end

return timing
