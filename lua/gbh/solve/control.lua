-- Chooses the length and the order of each BDF step, so that its estimated error is within `time.tolerance`.
local fail = require("gbh.base.fail")
local kernels = require("gbh.case.kernels")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local problems = require("gbh.solve.problem")
local pulses = require("gbh.solve.pulses")
local schemes = require("gbh.case.schemes")
local stability = require("gbh.solve.stability")

local control = {}

local HIGHEST = schemes[schemes.controlled].order
-- By order, how much longer than the last a step may be: high orders are stable only if steps change slowly.
local GROWTH = { 30, 4, 2, 2, 2 }
-- A smaller gain is not worth a change of step, which ages the preconditioner.
local WORTH_CHANGING = 1.2
-- An error this many times the aim shortens the next step at once. A rejected step is cut to between these parts.
local OVER_AIM, DEEPEST_CUT, SLIGHTEST_CUT = 2, 0.1, 0.5
-- Beside the time itself, the shortest step: some fifty roundings of t.
local SHORTEST = 1e-14
control.SHORTEST_OF_ALL = SHORTEST ^ 2 -- beside the run: the shortest step after the first
-- At t = 0 the first time that is wanted stands for it, but none later than this many of the equation's fastest times.
local LEISURE = 1e4
-- The shortest step is taken whatever its estimate, to get past a jump or a cusp in the data. After the jump itself
-- its error must be within this part of u, or there is a singularity.
local FORCED_ERROR = 0.01
-- Beside u and beside the data, errors that cannot be told from rounding.
local NOISE_OF_U, NOISE_OF_DATA, TINY = 2e-15, 1e-14, 1e-300
-- On a fine mesh a solve gathers more rounding: this much of u from each node within the reach of a step's diffusion.
local NOISE_OF_NODE = 5e-16
-- Data that will grow to more than this many times u, or the equation's own scale of 1, are no excuse until they do.
local FORESIGHT = 1000
-- A time closer than this part of a step is interpolated, since so short a step would magnify rounding.
local TOO_CLOSE = 0.05
local STRETCH = 1e-6 -- of a step, so that rounding does not add one before a landing
-- Data that depend on t are looked at this often beforehand: less often if their bounds show any shorter pulse.
local PROBES, PROBES_IF_BOUNDED = 250, 25
local FLAT = 1e-10 -- a change of the data between probes that may be rounding

-- The errors of N steps add up, and N grows like aim^(-1/6). Aiming at tolerance^(6/5) makes their sum
-- proportional to the tolerance.
local function aim_for(tolerance)
  return math.max(NOISE_OF_U, 0.2 * tolerance * math.min(1, tolerance / 1e-3) ^ (1 / HIGHEST))
end

---@class Control
---@field solver userdata
---@field problem Problem
---@field goal fun(aim: number, exact: boolean?): Goal
---@field exact boolean? whether the next step is to be solved exactly
---@field landings number[] the times to end a step at, the stop last
---@field first number the first time at which u is interpolated, unless the squares of such steps would underflow
---@field times number[]? all of those
---@field visit integer the one ahead
---@field next integer the landing ahead
---@field slack number a factor on every error that is allowed
---@field longest number of a step
---@field t number
---@field order integer
---@field wanted number the next step, unless something shortens it
---@field taken number the last step
---@field unchanged integer steps since the order or `wanted` was chosen
---@field size number the largest |u| so far
---@field v_size number the same of v
---@field drive number how large the data could make u, if they depend on t
---@field beside_pole number? the same away from their pulses, if they have no bound: the value in a pole is chance
---@field width number of a cube as large as the domain
---@field nodes number the unknowns along its side
---@field in_jump boolean whether the steps since the last sound one were all forced
---@field of_jump number with a kernel, the error of the first of those; else 0
---@field known {rate: number, bound: number, t: number}? the rate of growth
---@field accumulated number the sum of the steps' local errors
---@field rings_until number until when they must follow an oscillation of u and v, however small, since it may regrow
---@field before_pulse (fun(t: number, step: number): number)? if the data depend on t
---@field may_miss boolean? whether they have too many pulses to find
---@field rejected integer
local Control = {}
Control.__index = Control

---@class TriedStep a step that has been solved, and is yet to be accepted
---@field t number
---@field errors number[] by order; empty if the history is too short to tell
---@field error number at the step's own order
---@field aim number
---@field size number
---@field v_size number
---@field min number
---@field max number

-- Finds the size of the data. Steps also end where they peak, since not every function has bounds that show its pulses.
function Control:survey(stop)
  local sums = {}
  local probes = problems.is_recorded(self.problem) and PROBES_IF_BOUNDED or PROBES
  for k = 1, probes do
    local drive, failure = self.solver:drive(stop * (k / probes), stop)
    if not drive then return nil, failure end
    sums[k], self.drive = drive[2], math.max(self.drive, drive[1])
  end
  sums[0] = sums[probes]
  for k = 1, probes - 1 do
    local rise, fall = sums[k] - sums[k - 1], sums[k] - sums[k + 1]
    if math.abs(rise) > FLAT * sums[k] and rise * fall >= 0 then table.insert(self.landings, stop * (k / probes)) end
  end
  table.sort(self.landings)
  local spans = pulses.find(self.solver, stop)
  self.beside_pole = list.find(spans, { hidden = math.huge }) and self.drive
  for _, span in ipairs(pulses.sample(spans, stop / probes)) do
    self.drive = math.max(self.drive, (self.solver:drive(table.unpack(span)) or { 0 })[1])
  end
  self.before_pulse, self.may_miss = pulses.limit(spans), pulses.are_too_many(spans)
  return self
end

-- The local error of a step of order q on a mode exp(lambda t), for its size.
local function mode_error(modulus, step, q)
  return (modulus * step) ^ (q + 1) / (q + 1)
end

-- The modulus of the fastest mode that grows about the step just tried. The true rate is costly, so it is sought only
-- where the bound would hold the steps back. It is taken to rise as the bound does, and is sought again once the time
-- has doubled, or after half the longest step.
function Control:growth(trial)
  local problem, known, step = self.problem, self.known, trial.t - self.t
  local inflow = stability.inflow(self.solver, problem)
  local bound = stability.bound(problem, trial.min, trial.max, { self.t, trial.t }) + inflow
  local function matters(rate)
    local modulus = stability.modulus(problem, rate)
    return modulus * problem.case.time.stop > 1
      and mode_error(modulus, GROWTH[self.order] * step, self.order) > self.aim
  end
  local rate = known and math.min(bound, known.rate + math.max(0, bound - known.bound)) or bound
  local is_old = known and trial.t - known.t > math.max(1 / math.abs(bound), math.min(known.t, self.longest / 2))
  if matters(bound) and (not known or is_old or rate > 2 * known.rate and matters(rate)) then
    local found = stability.growth(self.solver, problem, inflow) or 0
    rate = found == found and found or bound
    self.known = { rate = rate, bound = bound, t = trial.t }
  end
  return self.known and stability.modulus(problem, rate) or 0
end

-- A disturbance that is still too small for the estimate to see must grow as it should, and implicit steps would damp
-- it. So the steps keep to their tolerance on it as if it were as large as u. While it is all that moves, an inexact
-- solve would lose it in the rounding of the residual.
function Control:allow_for_growth(trial)
  local gating = self.problem.case.gating
  local ringing = gating and self.t < self.rings_until and math.sqrt(math.abs(gating.epsilon)) or 0
  local modulus = trial.size > 0 and trial.errors[1] and math.max(ringing, self:growth(trial)) or 0
  self.exact = modulus > 0
    and trial.errors[1] < math.sqrt(self.tolerance) * trial.size * mode_error(modulus, trial.t - self.t, 1)
  for q, error in ipairs(modulus > 0 and trial.errors or {}) do
    trial.errors[q] = math.max(error, trial.size * mode_error(modulus, trial.t - self.t, q))
  end
end

-- The end of the next step: the way to the next landing is cut into equal parts.
function Control:target(shortest)
  local landings, t = self.landings, self.t
  local step = math.min(self.wanted, GROWTH[self.order] * self.taken, self.longest)
  step = math.max(shortest, self.before_pulse and self.before_pulse(t, step) or step)
  while self.next < #landings and landings[self.next] - t < TOO_CLOSE * step do self.next = self.next + 1 end
  local left = landings[self.next] - t
  local parts = -(-left // (step * (1 + STRETCH)))
  return parts <= 1 and landings[self.next] or t + left / parts
end

-- After an accepted step. A change is let settle before the next, unless the error is growing, or Euler's steps
-- are still far too short. The shortest step cannot be cut, so it settles, and the order may rise instead.
function Control:choose(errors, aim)
  local order = self.order
  local function ratio(q) return errors[q] and (aim / errors[q]) ^ (1 / (q + 1)) or 0 end
  self.unchanged = self.unchanged + 1
  local settling = self.unchanged <= order and (order > 1 or ratio(1) < GROWTH[1])
  if not errors[order] or settling and errors[order] <= OVER_AIM * aim then return end
  local best = order
  if ratio(order - 1) > ratio(best) then best = order - 1 end
  if self.unchanged > order and ratio(order + 1) > ratio(best) then best = order + 1 end
  local cut = errors[order] > OVER_AIM * aim and self.wanted > SHORTEST * self.t
  if best ~= order or ratio(best) > WORTH_CHANGING or cut then
    self.order, self.unchanged, self.wanted = best, 0, self.taken * math.min(ratio(best), GROWTH[best])
  end
end

-- Where a shorter step has not helped, u is too rough for the order. There is no trial if Newton's method failed.
function Control:reject(step, trial, again)
  local ratio = trial and (trial.aim / trial.error) ^ (1 / (self.order + 1)) or DEEPEST_CUT
  self.wanted, self.unchanged = step * math.min(SLIGHTEST_CUT, math.max(DEEPEST_CUT, ratio)), 0
  self.order, self.rejected = math.max(1, self.order - (again and 1 or 0)), self.rejected + 1
end

-- The error that is `part` of a u of this size, or of the rounding of the solve and the data. It is never 0.
function Control:allowed(part, size)
  local elapsed = kernels.elapsed(self.problem.case, self.taken)
  local reach = math.min(math.sqrt(self.problem.model.nu * elapsed) / self.width, 1) * self.nodes
  local of_data = NOISE_OF_DATA * (math.min(self.drive, FORESIGHT * math.max(1, size)) + self.v_size * elapsed)
  return self.slack * (math.max(part, NOISE_OF_NODE * reach) * size + of_data + TINY)
end

-- With Caputo's derivative a step's error acts as a source of that over step^mu, whose effect falls like t^(mu - 1)
-- until a growing mode takes it up. Where u is wanted only at some times, what is left of it at the next one counts.
-- The error itself stays within the root of the tolerance, so that its square does not matter.
function Control:allow_for_fading(trial)
  local mu, times, step = kernels.mu(self.problem.case), self.times, trial.t - self.t
  if mu == 1 or not times then return end
  while times[self.visit + 1] and times[self.visit] <= self.t do self.visit = self.visit + 1 end
  local growth = stability.modulus(self.problem, model.growth(self.problem.model, trial.min, trial.max))
  local left = (step / math.max(step, math.min(times[self.visit] - self.t, 1 / growth))) ^ (1 - mu)
  for q, error in ipairs(trial.errors) do trial.errors[q] = error * math.max(left, math.sqrt(self.tolerance)) end
end

-- A step in which u passes a narrow feature of the reaction just meets the tolerance if u moves by its width.
function Control:allow_for_features(trial)
  local passed, min, max = 0, math.min(self.min, trial.min), math.max(self.max, trial.max)
  for _, feature in ipairs(model.features(self.problem.model, min, max)) do
    passed = math.max(passed, self.solver:passage(feature.at) / feature.width)
  end
  for q, error in ipairs(passed > 0 and trial.errors or {}) do
    trial.errors[q] = math.max(error, trial.size * math.min(1, self.tolerance * passed ^ (q + 1)))
  end
end

---@return TriedStep?
function Control:try(t)
  local aim = self:allowed(self.aim, self.size)
  local ok, failure = self.solver:try({ t = t, order = self.order, checked = t == self.landings[self.next] },
    self.goal(aim, self.exact))
  if not ok then return nil, failure end
  local min, max, v = self.solver:range()
  local size, v_size = math.max(self.size, -min, max), math.max(self.v_size, v)
  local trial = { t = t, errors = self.solver:step_errors(v_size > size and size / v_size or 1),
    aim = self:allowed(self.aim, size), size = size, v_size = v_size, min = min, max = max }
  self:allow_for_fading(trial)
  self:allow_for_features(trial)
  self:allow_for_growth(trial)
  trial.error = trial.errors[self.order] or 0
  return trial
end

-- Errors fade no faster than the coefficients guarantee. Those of forced steps are a matter of where a jump is put.
function Control:add_error(trial, forced)
  local case, step = self.problem.case, trial.t - self.t
  local decay = (case.gating or case.kernels) and 0 or math.min(0, stability.bound(self.problem, trial.min, trial.max))
  self.accumulated = self.accumulated * math.exp(decay * step) + (forced and 0 or trial.error)
end

-- The first step is as short as can be, and is forced: it takes up the jump from a start that does not meet the
-- boundary data. The history begins afresh after it, and after any other jump.
function Control:accept(trial, forced)
  local afresh = forced and not self.in_jump
  self.in_jump = forced or self.in_jump and not trial.errors[1]
  self:add_error(trial, forced)
  self.growing, self.taken = trial.size > self.size and self.t > 0, trial.t - self.t
  if self.t == 0 then self.wanted = self.taken end
  self.t, self.size, self.v_size, self.min, self.max = trial.t, trial.size, trial.v_size, trial.min, trial.max
  if afresh then self.order, self.unchanged = 1, 0 else self:choose(trial.errors, trial.aim) end
  self.solver:accept(afresh)
  return self.t
end

-- With no shorter step left to try. With a kernel, u follows a jump like a power of the time since, which no step is
-- short enough to resolve. Its errors then stay below that of the jump itself, while those at a singularity grow.
function Control:force(trial, failure)
  local drive = self.beside_pole or self.drive
  if trial and not self.in_jump then
    self.of_jump = self.problem.case.kernels and math.min(trial.error, trial.size) or 0
  end
  local most = trial and math.max(self.of_jump, FORCED_ERROR * math.max(trial.size, drive))
  if trial and not (self.in_jump and trial.error > most) then return self:accept(trial, true) end
  return nil, self.growing and fail.solver("blow_up") or failure or fail.solver("shortest_step")
end

-- The rates of diffusion and advection from node to node, and of the reaction. With Caputo's derivative a slope a of
-- the reaction has the rate a^(1 / mu).
function Control:fastest()
  local density, problem = self.nodes / self.width, self.problem
  local slope = math.abs(stability.bound(problem, self.min, self.max))
  if kernels.mu(problem.case) < 1 then
    slope = math.min(1 / math.sqrt(TINY), math.max(slope, model.growth(problem.model, self.min, self.max),
      model.growth(problem.model, 0, list.last(model.equilibria(problem.model)))) ^ (1 / kernels.mu(problem.case)))
  end
  return (problem.model.nu * density + stability.speed(problem, self.size)) * density + slope
end

---Takes one step, after as many tries as that needs.
---@return number? t
---@return Failure?
function Control:advance()
  local shortest = SHORTEST
    * (self.t > 0 and self.t or math.min(self.landings[1], self.first, LEISURE / self:fastest()))
  if self.t == 0 and self.before_pulse then shortest = self.before_pulse(0, shortest) end
  for attempt = 1, math.maxinteger do
    local t = self:target(shortest)
    local trial, failure = self:try(t)
    if failure and fail.is_final(failure) then return nil, failure end
    local sound = trial and self.t > 0 and trial.error <= self:allowed(self.tolerance, trial.size)
    if sound then return self:accept(trial, false) end
    if self.wanted <= shortest then return self:force(trial, failure) end
    self:reject(t - self.t, trial, attempt > 1)
  end
end

---@param solver userdata at t = 0
---@param problem Problem
---@param landings number[] increasing, above 0, the stop last
---@param goal fun(aim: number, exact: boolean?): Goal
---@param times number[]? the only ones at which u is wanted, if that is known; it is interpolated there
---@return Control?
---@return Failure?
function control.new(solver, problem, landings, goal, times)
  local time, min, max, v = problem.case.time, solver:range()
  local domain, facts = problem.domain, solver:describe()
  local self = setmetatable({
    solver = solver, problem = problem, goal = goal, tolerance = time.tolerance, aim = aim_for(time.tolerance),
    landings = landings, next = 1, t = 0, order = 1, wanted = 0, taken = 0, slack = time.slack or 1,
    times = times, visit = 1, first = math.max(times and times[1] or math.huge, math.sqrt(TINY)),
    rings_until = time.rings_until or 0, unchanged = 0,
    min = min, max = max, size = math.max(-min, max), v_size = v, drive = 0,
    width = domain:length(), nodes = facts.dofs ^ (1 / domain.dim),
    accumulated = 0, in_jump = false, of_jump = 0, rejected = 0,
  }, Control)
  -- The steps would follow a solution that changes as fast as the run passes, whether or not the estimate sees one.
  self.longest = time.stop * (self.slack * self.aim) ^ (1 / (HIGHEST + 1))
  if facts.steady_data or time.stop == 0 then return self end
  return self:survey(time.stop)
end

return control
