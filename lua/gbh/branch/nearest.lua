-- The converged solution that is nearest to another solver's values, where a steady problem may have several.
local confirm = require("gbh.branch.confirm")
local converge = require("gbh.converge.converge")
local fail = require("gbh.base.fail")
local Family = require("gbh.branch.family")
local Level = require("gbh.branch.level")
local Levels = require("gbh.branch.levels")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local Search = require("gbh.converge.search")
local Section = require("gbh.branch.section")
local stability = require("gbh.solve.stability")
local state = require("gbh.branch.state")

local nearest = {}

---@class Claimed values of one solution at some of the points
---@field first integer the place of the first among all points
---@field u number[]

---@class Reference: Converged
---@field is_other boolean whether it is another than that of `gbh run`
---@field unstable integer? how many modes grow, if that can be told

local WORK = Search.WORK / 8 -- for the search on coarse meshes: some seconds
local CLOSE = 1e-3 -- of the unit of u: values so near a solution are taken to mean it
local PRECISION = 1e-6 -- of the rates

---@param claimed Claimed
---@param u number[] at all points
---@return number distance the root mean square
local function distance(claimed, u)
  local sum = 0
  for i, value in ipairs(claimed.u) do sum = sum + (value - u[claimed.first + i - 1]) ^ 2 end
  return math.sqrt(sum / #claimed.u)
end

---@param problem Problem
---@param trial ElementTrial
---@return integer? unstable
local function growing_modes(problem, trial)
  local kinds = list.map(trial.warnings, "kind")
  local is_kinked = problem.model.reaction and model.has_kink(problem.model, -trial.size, trial.size)
  if not (list.has(kinds, "unstable") or list.has(kinds, "stability_unknown") or is_kinked) then return 0 end
  local level <close> = Level.new(Family.new(problem), { left = math.huge }, trial.setting.mesh, trial.setting.degree)
  level.run:transfer(trial.solution.solver)
  local x = level.run:get(1)
  local modes, slowest = level:modes(x, 1, PRECISION), PRECISION * level:rates(x).shift
  if not modes or state.outline(level, x).on_kink then return nil end
  return list.count(modes, function(mode) return mode.rate > slowest end)
end

---@param problem Problem
---@param points Values
---@param accuracy number|fun(u: number[]): number
---@param options ConvergeOptions
---@param found State? the solution to keep to; by default that of `gbh run`
---@return Reference? reference
---@return Failure? failure of the solver
local function reference(problem, points, accuracy, options, found)
  local unstable = found and not found.on_kink and found.unstable or nil
  local result, failure = fail.attempt(converge.at, problem, points, accuracy, list.copy(options, {
    seed = found and confirm.seed(found),
    use = not found and function(search) unstable = growing_modes(problem, search.best) end or nil }))
  if failure and failure.status ~= 3 then fail.raise(failure) end
  return result and list.copy(result, { is_other = found ~= nil, unstable = unstable }) --[[@as Reference]], failure
end

---Two solutions differ by a disturbance that does not decay.
---@param problem Problem
---@param values number[]
---@return boolean unique whether the coefficients allow none, among solutions up to twice as large as these values
local function is_unique(problem, values)
  local least, greatest = list.extent(values)
  local size = math.max(-2 * least, 2 * greatest, list.last(model.equilibria(problem.model)))
  if not model.has_reaction(problem.model) then return true end
  local may_flow_in = problem.model.alpha ~= 0 and list.find(problem.conditions, "neumann")
  return stability.bound(problem, -size, size) < 0 and not may_flow_in
end

---@class Candidate
---@field u number[] at all points
---@field error number
---@field found State?
---@field reference Reference?

---@param claimed Claimed
---@param candidates Candidate[]
---@return Candidate? nearest the earlier of two that cannot be told apart
local function nearest_of(claimed, candidates)
  local best = candidates[1]
  for _, other in ipairs(candidates) do
    if distance(claimed, other.u) + other.error + best.error < distance(claimed, best.u) then best = other end
  end
  return best
end

---Newton's method from each set of values; then deflation, unless each is close to a solution by now.
---@param problem Problem
---@param points Values
---@param all Claimed[]
---@param candidates Candidate[] gains the solutions that are found
---@param work number
---@return Warning? doubt if some values may belong to a continuum of solutions
local function add_candidates(problem, points, all, candidates, work)
  local family, axes = Family.new(problem), list.map({ "x", "y", "z" }, function(axis) return points[axis] end)
  local section = Section.new(Levels.new(family, { left = work }), 1, true)
  local function gather()
    for _, found in ipairs(section.solutions) do
      list.add(candidates, not list.find(candidates, { found = found })
        and { found = found, error = found.error, u = found.level:put(found.x):values(table.unpack(axes)) })
    end
  end
  local function is_far(claimed)
    local best = nearest_of(claimed, candidates)
    return not best or distance(claimed, best.u) > CLOSE * family.unit
  end
  Level.within_work(function()
    for _, claimed in ipairs(all) do
      section:start_from(claimed.u, list.map(axes, function(along)
        return table.move(along, claimed.first, claimed.first + #claimed.u - 1, 1, {})
      end))
    end
    gather()
    if list.find(all, is_far) then section:search() end
  end)
  gather()
  return section.continua[1] and list.find(all, is_far) and { kind = "continuum" } or nil
end

---Raises a Failure for bad points and data, and if no solution is found.
---@param problem Problem
---@param points Values
---@param all Claimed[] those without values get the solution of `gbh run`
---@param accuracy fun(chosen: Claimed[]): number|fun(u: number[]): number for a reference that those are held to
---@param options ConvergeOptions
---@return Reference[] references for each
---@return Warning? doubt whether those are the nearest
function nearest.to(problem, points, all, accuracy, options)
  local own, failure = reference(problem, points, accuracy(all), options)
  local candidates = { own and { u = own.u, error = own.most, reference = own } }
  local valued = list.filter(all, function(claimed) return claimed.u[1] end)
  local doubt, listed = nil, own and table.move(own.u, 1, points.count, 1, {})
  if valued[1] and not (listed and is_unique(problem, list.join({ listed, list.join(list.map(valued, "u")) }))) then
    doubt = add_candidates(problem, points, valued, candidates, (options.work or 1) * WORK)
  end
  local function chosen(claimed) return claimed.u[1] and nearest_of(claimed, candidates) or own and candidates[1] end
  -- A solution of a coarse mesh may not survive, or may prove to be the first after all.
  while true do
    local waiting = list.find(list.map(all, chosen), function(candidate) return not candidate.reference end)
    if not waiting then break end
    local held = list.filter(all, function(claimed) return chosen(claimed) == waiting end)
    local found = reference(problem, points, accuracy(held), options, waiting.found)
    if found and not confirm.is_lost(waiting.found, found) then
      waiting.reference, waiting.u, waiting.error = found, found.u, found.most
    else
      candidates = list.filter(candidates, function(other) return other ~= waiting end)
    end
  end
  return list.map(all, function(claimed) return fail.must(chosen(claimed), failure).reference end), doubt
end

return nearest
