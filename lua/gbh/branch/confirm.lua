-- Takes a solution or an event from the mesh on which it was found to a given accuracy, by the search of `sample`.
local Elements = require("gbh.converge.elements")
local EventTrial = require("gbh.branch.event_trial")
local Level = require("gbh.branch.level")
local list = require("gbh.base.list")
local Meshes = require("gbh.converge.meshes")
local requests = require("gbh.converge.request")
local Search = require("gbh.converge.search")
local state = require("gbh.branch.state")
local uncertainty = require("gbh.converge.uncertainty")

local confirm = {}

---@param found State
---@return Seed seed valid until its level is used again
function confirm.seed(found)
  local level = found.level
  return { mesh = level.mesh, meshes = assert(level.meshes), solver = level:put(found.x) }
end

---@param found State
---@param search {shortfall: Shortfall?, most: number} that started from it
---@return boolean lost whether Newton's method has failed before finer meshes have borne the solution out
function confirm.is_lost(found, search)
  return search.shortfall == "solver_fails" and search.most > found.error
end

---@class Confirmed: Outline
---@field number integer
---@field min number
---@field max number
---@field points Point[]
---@field growth number the largest rate
---@field growth_error number an estimate
---@field in_doubt boolean whether some rate is within that of 0
---@field uncertainty number of the points, the integral and the norm
---@field shortfall Shortfall?
---@field warnings Warning[]
---@field picture Picture|Profile|nil

---@param problem Problem
---@return Request request for the case's points, the integral and the norm
local function request_for(problem)
  local domain, points = problem.domain, { count = 0, x = {}, y = {}, z = {} }
  for i, point in ipairs(domain.case.points or {}) do
    local place = assert(domain:place(point))
    points.count, points.x[i], points.y[i], points.z[i] = i, place[1], place[2], place[3]
  end
  return requests.new(problem, points, { figures = { "integral", "l2_norm" } })
end

local PRECISION = 1e-9 -- of the rates on the last mesh, as a part of the largest

---The modes are found again on the trial's mesh if that is cheap, or if one of them is slow. That mesh is fitted to u
---and not to them, so the error of the rates is judged by how they have changed, and by what it lacks of the data.
---@param found State
---@param trial ElementTrial
---@return Confirmed solution as far as its stability
local function with_stability(found, trial)
  local setting, shift = trial.setting, found.rates.shift
  local level <close> = Level.new(found.level.family, { left = math.huge }, setting.mesh, setting.degree)
  level.run:transfer(trial.solution.solver)
  local x = level.run:get(found.p)
  local again = (level.entries <= Meshes.CHEAP or found.is_slow)
    and level:modes(x, math.max(1, found.unstable + (found.is_slow and 1 or 0)), PRECISION)
  local modes, change = again or found.modes, again and 0 or found.slowest
  for k = 1, math.min(#modes, #found.modes) do
    change = math.max(change, math.abs(modes[k].rate - found.modes[k].rate))
  end
  local _, lacking = level:lacking(x, trial.request, setting.highest)
  local error = PRECISION * shift + uncertainty.SAFETY * (change + shift * lacking)
  return list.copy(state.outline(level, x), { growth = modes[1].rate, growth_error = error,
    in_doubt = list.find(modes, function(mode) return math.abs(mode.rate) <= error end) ~= nil,
    unstable = list.count(modes, function(mode) return mode.rate > PRECISION * shift end) }) --[[@as Confirmed]]
end

---@param found State
---@param accuracy number
---@param budget Budget is charged
---@param work number that it may take
---@param use fun(solution: Confirmed, solver: CoreRun) is given the solution on its last mesh, unless it is lost
---@return Shortfall? shortfall
function confirm.solution(found, accuracy, budget, work, use)
  local problem = found.level.family.problem
  local request = request_for(problem)
  local search = Search.run(problem, request, Elements.new(problem, request, {}, confirm.seed(found)),
    function() return accuracy end, work, function(search)
      local best, domain = search.best --[[@as ElementTrial]], problem.domain
      if confirm.is_lost(found, search) then return end
      local min, max = best.solution.solver:extremes(search.most)
      use(list.copy(with_stability(found, best), { integral = best.u[request.figures.integral], min = min, max = max,
        l2_norm = best.u[request.figures.l2_norm], uncertainty = search.most, shortfall = search.shortfall,
        warnings = best.warnings, points = list.map(domain.case.points or {}, function(point, i)
          local x, y, z = table.unpack(point, 1, domain.dim)
          return { x = x, y = y, z = z, u = best.u[i] }
        end) }), best.solution.solver)
    end)
  budget.left = budget.left - (work - search.work)
  return search.shortfall
end

---@class Located
---@field kind "fold"|"branch"
---@field value number of the coefficient
---@field uncertainty number
---@field integral number
---@field l2_norm number
---@field noise number a norm that cannot be told from 0
---@field multiplicity integer
---@field shortfall Shortfall?

---@param event Event
---@param accuracy number
---@param budget Budget is charged
---@param work number that it may take
---@return Located
function confirm.event(event, accuracy, budget, work)
  local family, outline = event.level.family, event.outline
  local problem = family:at(outline.p)
  local request = list.copy(requests.probes(problem), { count = 1, total = 1 })
  local located = { kind = event.kind, value = family:value(outline.p), uncertainty = math.huge, multiplicity = 1,
    integral = outline.integral, l2_norm = outline.l2_norm,
    noise = state.NEWTON * family.unit * math.sqrt(problem.domain.info.measure) }
  local seed = { mesh = event.level.mesh, meshes = assert(event.level.meshes),
    trial = function(_, _, setting) return EventTrial.new(event, accuracy, request, setting) end }
  local search = Search.run(problem, request, Elements.new(problem, request, {}, seed), function() return accuracy end,
    work, function(search)
      local best = search.best --[[@as EventTrial]]
      local figures = best.level:put(best.found.x):figures()
      located.value, located.uncertainty = best.u[1], search.most
      located.integral, located.l2_norm = figures.integral, figures.l2_norm
    end)
  budget.left, located.shortfall = budget.left - (work - search.work), search.shortfall
  return located
end

return confirm
