-- The Fourier solver, as the search uses it: which problems it takes, and how its runs get finer.
local FourierTrial = require("gbh.converge.fourier_trial")
local box = require("gbh.solve.box")
local derivatives = require("gbh.converge.derivatives")
local list = require("gbh.base.list")
local problems = require("gbh.solve.problem")
local pulses = require("gbh.solve.pulses")
local timing = require("gbh.converge.timing")
local uncertainty = require("gbh.converge.uncertainty")

---@class Fourier: Solver
---@field problem Problem
---@field request Request
---@field setting FourierSetting|table what all its runs share
---@field spans Span[]
---@field tolerance number of the next run
---@field tentative boolean? whether to give up as soon as the accuracy seems beyond its work
---@field pilot FourierTrial? the latest run that has followed the amplification of errors
local Fourier = { name = "fourier" }
Fourier.__index = Fourier

local LOOSEST, TIGHTEST = 1e-4, 1e-15 -- tolerances
-- The forecast of work is high where the steps or the grid are finer than the tolerance needs. So a run may always take
-- one such part of the work.
local TRUSTED = 20
local A_STEP = 2 ^ -50 -- of u: the rounding error of a step's transforms

-- The parity of the series at each side of the box, by its name; nil where the data are not zero.
local function parities(domain)
  local found = {}
  for _, part in ipairs((domain:boundary())) do
    found[part.group and domain.info.groups[part.group].name or "all"] =
      { parity = part.data == 0 and (part.neumann and 1 or -1) or nil }
  end
  return setmetatable(found, { __index = function() return found.all end })
end

---@param problem Problem
---@return Side[]?
local function sides_of(problem)
  local domain, sides = problem.domain, {}
  local at = parities(domain)
  for axis = 1, domain.dim do
    local name, lower, upper = box.AXES[axis], domain.info.lower[axis], domain.info.upper[axis]
    local first, last = at[name .. "min"].parity, at[name .. "max"].parity
    if list.has(problem.case.mesh.periodic or {}, name) then first, last = 0, 0 end
    if not (first and last) then return nil end
    local copies = first == 0 and 1 or first == last and 2 or 4
    sides[axis] = { lower, upper, first, last, period = copies * (upper - lower) }
  end
  return sides
end

-- A bound on a field over the domain, at one time or at all.
local function height_of(field, domain, t)
  if not field then return 0 end
  local least, greatest = field:enclose(domain:span(t))
  return least and least <= greatest and math.max(-least, greatest) or math.huge
end

-- A case's own reaction need not vanish with u, and then acts as a source.
local function height_at_rest(problem)
  local reaction, most = problem.model.recorded, 0
  for _, place in ipairs(reaction and reaction.samples or {}) do
    local height = math.abs(reaction:at(place, 0))
    most = height < math.huge and math.max(most, height) or most
  end
  return most
end

---@param problem Problem
---@return Obstacle? why it cannot take the problem
function Fourier.obstacle(problem)
  local case = problem.case
  return not case.time and "steady" or case.kernels and "kernel" or case.mesh.file and "mesh_file"
    or not sides_of(problem) and "boundary_data" or not problems.is_recorded(problem) and "unrecorded"
    or height_of(problem.source, problem.domain) == math.huge and "unbounded_source" or nil
end

---@param problem Problem one without an obstacle
---@param request Request
---@param spans Span[] around the pulses of the source
---@param policy {patience: number, tentative: boolean?}
---@return Fourier
function Fourier.new(problem, request, spans, policy)
  return setmetatable({ problem = problem, request = request, spans = spans, tolerance = LOOSEST,
    tentative = policy.tentative,
    setting = { sides = sides_of(problem), height = height_of(problem.source, problem.domain) + height_at_rest(problem),
      patience = policy.patience, further = request.derivatives and derivatives.FURTHER or 1 } }, Fourier)
end

---The work of the run that reaches the accuracy and of the one that confirms it, over that of the next. Steps grow with
---the fourth root of 1 / tolerance, and the points along an axis with its logarithm.
---@param search Search
---@return number
function Fourier:still_to_come(search)
  local size = search.best and search.best.size
    or height_of(self.problem.initial, self.problem.domain, 0) + self.setting.height * list.last(self.request.times)
  local final = math.max(TIGHTEST, math.min(search:accuracy() / size, self.tolerance))
  return (search.distances[1] and 1 or 2) * (self.tolerance / final) ^ (1 / 4)
    * math.log(final, self.tolerance) ^ self.problem.domain.dim
end

function Fourier:is_on_course()
  return self.pilot and uncertainty.is_on_course(self.problem, self.request, self.pilot)
end

---@param search Search
---@return FourierTrial
function Fourier:try(search)
  local trial = FourierTrial.new(self.problem, self.request, list.copy(self.setting, { tolerance = self.tolerance,
    disturbed = not self:is_on_course(), start = search.best, pilot = self.pilot,
    before_pulse = pulses.limit(self.spans), impulses = timing.impulses(self.problem, self.request, self.spans),
    work = search.work / (self.tentative and math.min(TRUSTED, self:still_to_come(search)) or 1), left = search.work,
    progress = search:progress(("Fourier series to a tolerance of %.0e"):format(self.tolerance)) }))
  if trial.failure then return trial end
  self.pilot = trial.setting.disturbed and trial or self.pilot
  return trial
end

---A coarse run that keeps to the course of the solution shows how errors are amplified as well as a fine one does.
---@param search Search
---@return Witness
function Fourier:check(search)
  local best, pilot, shared = search.best --[[@as FourierTrial]], assert(self.pilot), {}
  for t, visit in pairs(self.request.visits) do
    local error = pilot.amplified[t] * (A_STEP + best.hidden) * math.max(1, best.steps / pilot.steps)
    for _, place in ipairs(visit.place) do shared[place] = error end
    for _, place in ipairs(visit.sheets) do shared[place] = error end
  end
  return { distance = list.last(search.distances), size = pilot.size, peak = pilot.peak, shared = shared, work = 0 }
end

---@param search Search
---@param accuracy number
---@return Shortfall?
function Fourier:refine(search, accuracy)
  if self.tolerance == TIGHTEST then return "rounding" end
  local gain = math.max(search:gain_for(accuracy), self:is_on_course() and 0 or search.FALL)
  local tolerance = math.max(TIGHTEST, self.tolerance / gain)
  search.gain, self.tolerance = self.tolerance / tolerance, tolerance
  return nil
end

---A finer run would fail too.
---@param _ Search
---@param trial FourierTrial
---@return Shortfall
function Fourier.recover(_, _, trial)
  local kind = trial.failure.kind
  return (kind == "out_of_work" or kind == "slow_series") and kind or kind == "grid_memory" and "out_of_memory"
    or "solver_fails"
end

return Fourier
