-- One run of the Fourier solver. Its steps and its grid follow one tolerance: a step is taken again, shorter, if its
-- error estimate is above that, and on a finer grid if that does not hold it.
local advice = require("gbh.solve.advice")
local core = require("gbh.core")
local fading = require("gbh.converge.fading")
local fail = require("gbh.base.fail")
local FourierGrid = require("gbh.converge.fourier_grid")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local runner = require("gbh.solve.run")
local sheets = require("gbh.converge.sheets")
local uncertainty = require("gbh.converge.uncertainty")

local ORDER, FEWEST_STEPS = 4, 4
-- The usual bounds and safety factor for the change of a step (Hairer, Norsett and Wanner, section II.4).
local DEEPEST_CUT, MOST_GROWTH, SAFETY = 0.1, 5, 0.9
local FINER = 0.85 -- a step is at most this part of that of the run before: its error then halves
local SHORTEST = 1e-14 -- beside the time itself: some fifty roundings of t
local STABLE = 2.5 -- the scheme is stable for h lambda in the left half of a disc of radius 2.6
local TINY = 1e-300 -- the least size, so that one can divide by it
local BYTES = 200 -- for each point and unknown
local A_STEP = 200 -- the work of choosing one
local A_GRID = 100 -- steps that there must be work left for, to make a finer grid worth while

---@class Side: { [integer]: number } an axis, as core.fourier takes it
---@field period number of its series

---@class FourierSetting
---@field sides Side[]
---@field tolerance number
---@field disturbed boolean whether to follow how the equation amplifies errors
---@field work number the most that it may take
---@field left number of the whole search
---@field patience number the points up to which a series may converge slowly
---@field height number a bound on the source
---@field further number by which the data are to be resolved beyond the tolerance
---@field before_pulse fun(t: number, step: number): number
---@field impulses fun(t: number): number as timing.impulses gives it
---@field start FourierTrial? the one before
---@field pilot FourierTrial? the latest that was disturbed
---@field progress fun(done: number)

---@class Spectrum: { [integer]: {size: number, order: number, rise: number} } of u or v: its series' tail on each axis
---@field size number
---@field error number of the step

---@class FourierState: { [integer]: Spectrum } after a step: of u, and then of any v
---@field min number
---@field max number
---@field faded number the error of the step in u, as diffusion will leave it
---@field source_gap number how far the source is from what the step takes it for
---@field source_error number the error of its mean over the step
---@field work number

---@class FourierTrial: Trial, Witness
---@field problem Problem
---@field request Request
---@field solver CoreFourier
---@field stop number the last time asked for
---@field setting FourierSetting
---@field grid FourierGrid
---@field ends number[] of its steps
---@field sizes number[] the largest u and v so far
---@field summed number the errors in time that change sign from run to run, so that two may agree by chance: those of
---the source's integrals, and of the steps in which the equation is not smooth
---@field hidden number the most that could hide in the data, relative to the sizes
---@field largest_error number if disturbed: of a step, relative and before it fades; the tolerance at least
---@field amplified table<number, number> if disturbed: by time, what a relative error of 1 in each step leaves
---@field gains table<number, number> by time, the mean factor by which those errors have grown
local FourierTrial = {}
FourierTrial.__index = FourierTrial

function FourierTrial:__close()
  self.solver:free()
end

---@param points integer[]
---@return FourierState?
---@return Failure?
function FourierTrial:regrid(points)
  local load = FourierGrid.count(points) * (self.problem.case.gating and 2 or 1) * (self.setting.disturbed and 2 or 1)
  if 2 * BYTES * load * #(self.problem.starts or { 1 }) > core.memory then return nil, fail.solver("grid_memory") end
  if self.work + A_GRID * load > self.setting.left then return nil, fail.solver("out_of_work") end
  self.work = self.work + load
  return self.grid:take(points, self.t)
end

---The fastest rate at which the explicit terms move or amplify a small wave. Diffusion takes care of the waves that are
---shorter than nu / speed.
---@param state FourierState
---@param t number until when, from now
---@return number rate
---@return number growth the part of the reaction in that, as model.growth gives it
function FourierTrial:explicit_rate(state, t)
  local case = self.problem.case
  local least, greatest = model.slopes(self.problem.model, state.min, state.max, { self.t, t })
  local speed = model.speed(case.model, self.problem.domain.dim, state[1].size)
  return math.max(-least, greatest) + (case.gating and math.sqrt(math.abs(case.gating.epsilon)) or 0)
    + speed * math.min(self.grid.highest_wave_number, speed / case.model.nu), greatest
end

---The estimate sees only what u has in it. Any small wave must stay stable too, and keep its phase and its logarithm
---within 1: at the rate lambda, each step errs by (h lambda)^5 / 120 in those.
---@param state FourierState
---@return number
function FourierTrial:longest_step(state)
  local rate = self:explicit_rate(state, math.min(self.stop, self.t + self.wanted))
  return math.min(self.stop / FEWEST_STEPS, math.min(STABLE, (120 / (rate * self.stop)) ^ (1 / ORDER)) / rate)
end

-- Steps that the times asked for or the pulses of the source dictate would otherwise be the same in every run.
function FourierTrial:finer_step()
  local ends = self.setting.start and self.setting.start.ends
  if not ends then return math.huge end
  while ends[self.step_behind] <= self.t do self.step_behind = self.step_behind + 1 end
  return FINER * (ends[self.step_behind] - (ends[self.step_behind - 1] or 0))
end

---Errors are relative to the largest u and v so far, or to what the source could add to u in the step. A v that could
---not move u by as much in the whole run is small.
---@param state FourierState
---@param step number
---@return number[]
function FourierTrial:sizes_with(state, step)
  local start = self.setting.start
  local of_u = math.max(TINY, self.sizes[1], state[1].size,
    math.min(step * self.setting.height, start and start.size or math.huge))
  return { of_u, state[2] and math.max(TINY, self.sizes[2], state[2].size, of_u / self.stop) }
end

---The error of a step over what is allowed. That in u counts as far as it is left at the next time that is asked for.
---The shortest step passes a jump of the source, whatever that does to it.
---@param state FourierState
---@param sizes number[]
---@param step number
---@param forced boolean
---@return number
function FourierTrial:excess(state, sizes, step, forced)
  local error = math.max(fading.LEAST * state[1].error, state.faded) / sizes[1]
    + (state[2] and state[2].error / sizes[2] or 0)
  if error - error ~= 0 then return math.huge end
  local reaction = self.problem.model.recorded
  return forced and (self.problem.source or reaction and not reaction.timeless) and 0
    or math.max(error, step * state.source_gap / sizes[1]) / self.setting.tolerance
end

---@param state FourierState
---@param t number its time
---@param sizes number[]
---@param wanted_at number until when its errors can fade
---@return FourierStep
function FourierTrial:step_to(state, t, sizes, wanted_at)
  local rate, growth = self:explicit_rate(state, t)
  return { from = self.t, to = t, state = state, sizes = sizes, terms = rate * sizes[1] + self.setting.height,
    growth = growth, ahead = self.setting.disturbed and 0 or wanted_at - t }
end

---@param step FourierStep
function FourierTrial:accept(step)
  local state, t, sizes = step.state, step.to, step.sizes
  self.solver:accept()
  list.add(self.ends, t)
  self.step_power = self.step_power + ((t - self.t) / self.stop) ^ (ORDER + 1)
  local kinked = model.has_kink(self.problem.model, math.min(state.min, self.state.min),
    math.max(state.max, self.state.max))
  self.summed = self.summed + (t - self.t) * state.source_error + (kinked and state[1].error or 0)
  self.grid.aliasing:advance(step)
  self.t, self.steps, self.state = t, self.steps + 1, state
  for which, spectrum in ipairs(state) do self.sizes[which] = math.max(self.sizes[which], spectrum.size) end
  self.min, self.max = math.min(self.min, state.min), math.max(self.max, state.max)
  self.setting.progress(t / self.stop)
  if not self.setting.disturbed then return end
  -- w and z oscillate with the frequency sqrt(epsilon). A short wave in z grows by itself if epsilon rho < 0.
  local gating, w, z = self.problem.case.gating, self.solver:disturb(sizes[1], sizes[2] or 0)
  self.error = w + sizes[1]
  if gating then
    self.error = (self.error + z * math.min(t, math.abs(gating.epsilon) ^ -0.5))
      * math.exp(math.max(0, -gating.epsilon * gating.rho * t))
  end
  self.largest_error = math.max(self.largest_error, state[1].error / sizes[1])
  local made = self.error * self.largest_error
  self.peak = (self.peak ~= self.peak or made <= self.peak) and self.peak or made
end

---Whether the reaction has a feature in the range of u that the coarsest grid could miss.
---@param state FourierState
---@return boolean
function FourierTrial:meets_feature(state)
  local min, max = math.min(self.min, state.min), math.max(self.max, state.max)
  return list.find(model.features(self.problem.model, min, max), function(feature)
    return min <= feature.at and feature.at <= max and feature.width * FourierGrid.FEWEST_POINTS < max - min
  end) ~= nil
end

---Tries one step towards a landing. The way there is cut into equal parts.
---@param landing number
---@return Failure?
function FourierTrial:attempt(landing)
  local shortest = SHORTEST * (self.t > 0 and self.t or SHORTEST * landing)
  local longest = self:longest_step(self.state)
  if longest < shortest or longest ~= longest then
    return fail.solver(self.t > 0 and model.can_blow_up(self.problem.model) and "blow_up" or "shortest_step")
  end
  local step = math.max(shortest, self.setting.before_pulse(self.t, math.min(self.wanted, longest, self:finer_step())))
  local parts = -((self.t - landing) // step)
  local t, forced = parts <= 1 and landing or self.t + (landing - self.t) / parts, step == shortest
  local wanted_at = self.grid.aliasing.growth > 0 and t or landing -- nothing fades that the reaction can amplify
  local state, failure = self.solver:try(t, wanted_at)
  if not state then return failure end
  self.work = self.work + state.work + A_STEP
  local sizes = self:sizes_with(state, t - self.t)
  local excess = self:excess(state, sizes, t - self.t, forced)
  local ratio = math.max(DEEPEST_CUT, SAFETY * excess ^ (-1 / ORDER))
  self.wanted = math.min(ratio * (t - self.t), MOST_GROWTH * step)
  if excess > 1 then return forced and fail.solver("shortest_step") or nil end
  if self.problem.model.recorded and self:meets_feature(state) then return fail.solver("narrow_reaction") end
  local tried = self:step_to(state, t, sizes, wanted_at)
  local points = self.grid:points_for(tried)
  if not points then return fail.solver("slow_series") end
  if points ~= self.grid.points then return select(2, self:regrid(points)) end
  -- What no step resolves of a pulse is compared with u a whole step later, once the pulse has given u its size.
  self.hidden = math.max(self.hidden, self.grid.hidden, self.setting.impulses(t - longest) / sizes[1])
  self:accept(tried)
end

---@param t number
function FourierTrial:visit(t)
  local visit = self.request.visits[t]
  local u, terms = self.solver:values(table.unpack(visit))
  self.gains[t] = self.error and self.error / (self.steps * math.max(TINY, self.sizes[1]))
    or self.setting.pilot.gains[t]
  local gain = math.max(1, self.gains[t])
  local summed = uncertainty.SAFETY * (gain * self.summed + self.grid.aliasing:error(gain))
  for k, place in ipairs(visit.place) do
    self.u[place], self.own[place], self.of_steps[place] = u[k], self.grid.lacks, summed
  end
  for _, place in ipairs(visit.sheets) do
    sheets.visit(self, self.solver, place)
    self.own[place], self.of_steps[place] = self.grid.lacks, summed
  end
  self.amplified[t], self.work = self.error, self.work + terms / A_STEP
  self.shown = math.max(self.shown, self.state[1].size)
end

-- The data are resolved before the first step, since diffusion would hide what the grid has made of them.
---@return Failure?
function FourierTrial:begin()
  local points = self.grid:least_points(0) ---@type integer[]?
  while points ~= self.grid.points do
    if not points then return fail.solver("slow_series") end
    local state, failure = self:regrid(points)
    if not state then return failure end
    self.state, self.sizes, self.min, self.max = state, list.map(state, "size"), state.min, state.max
    points = self.grid:points_for(self:step_to(state, 0, self:sizes_with(state, self.stop), 0))
  end
  -- The first step has none before it, to show a transient. So it is short enough for the fastest that there can be.
  local case = self.problem.case
  self.wanted = self.setting.tolerance ^ (1 / ORDER) / math.max(case.model.nu * self.grid.highest_wave_number ^ 2,
    math.abs(case.gating and case.gating.epsilon * case.gating.rho or 0))
end

---@return Failure?
function FourierTrial:march()
  local failure = self:begin()
  for _, landing in ipairs(self.request.times) do
    while not failure and self.t < landing do
      failure = self.work > self.setting.work and fail.solver("out_of_work") or self:attempt(landing)
    end
    if failure then return list.copy(failure, { t = self.t > 0 and self.t or nil }) end
    self:visit(landing)
  end
end

---@param problem Problem
---@param request Request
---@param setting FourierSetting
---@return FourierTrial
function FourierTrial.new(problem, request, setting)
  local self = setmetatable({ problem = problem, request = request, setting = setting, stop = list.last(request.times),
    u = {}, own = {}, of_steps = {}, amplified = {}, gains = {}, ends = {}, step_behind = 1, t = 0, steps = 0, work = 0,
    shown = 0, summed = 0, hidden = 0, lacking = 0, carried = 0, step_power = 0, peak = 0,
    tolerance = setting.tolerance, largest_error = setting.tolerance }, FourierTrial)
  self.solver = core.fourier(runner.description(problem, { sides = setting.sides, linearized = setting.disturbed,
    starts = problem.starts }))
  self.grid = FourierGrid.new(self.solver, problem, setting, self.stop)
  self.failure = self:march()
  self.solver:free()
  if self.failure then return self end
  self.size, self.worst = math.max(TINY, self.sizes[1]), self.grid.worst
  self.across = math.max(table.unpack(self.grid.points))
  local signs = model.is_ambiguous(problem.model) and { min = self.min + self.worst, max = self.max } or {}
  self.warnings = list.join({ problem.warnings, { advice.negative(problem, signs) } })
  return self
end

return FourierTrial
