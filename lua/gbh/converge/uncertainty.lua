-- How far a trial's values may be from the solution, by three witnesses that do not share their faults: the trial
-- before it, the solver's check, and its indicator of what the resolution lacks at each point. What all
-- of them could share after all is estimated from the linearized equation.
local derivatives = require("gbh.converge.derivatives")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local stability = require("gbh.solve.stability")

local uncertainty = {}

---Each trial is taken to leave at most this fraction of a witness's error.
uncertainty.GAIN = 3 / 4
-- Its own error is then below three times their distance.
local SAFETY = uncertainty.GAIN / (1 - uncertainty.GAIN)
uncertainty.SAFETY = SAFETY
-- Roache's factor where the convergence has been observed: here, in two falls in a row by this much or more.
local SAFETY_IF_FAST, FAST = 1.25, 8
-- The distances are taken to fall no more slowly than by this factor from one mesh to the next.
local SLOWEST = 0.95
-- Of u: what all trials may lose alike to rounding and to the solver, and in time for each step and each node
-- across the domain. Distances up to NOISY times that are noise.
local ROUNDING, A_STEP, A_NODE, NOISY = 1e-13, 4e-15, 5e-16, 20
-- A run on the wrong side of an unstable state leaves it because of its error alone. Along a logistic curve the
-- linearized error then grows to this fraction of the distance to the next equilibrium, and a smaller one is safe.
local LINEAR = 1 / 4
---An error of this fraction of its height leaves a solution its shape.
uncertainty.RESOLVED = 0.02

---@class Distance between two trials
---@field at number[] for each of the request's points
---@field probed number the largest at the probes, which counts at every point
---@field most number the largest of all
---@field gain number? between two trials in a row: by how much the aim of the second was lower
---@field step_power number? of the first
---@field derived table<number, table<string, number>>? the same for the derivatives, by time
---@field rise number? of the largest |u|, as a part of that of the second

---@class Witness a coarser run that has followed how the equation amplifies errors
---@field u number[]? at the request's points and probes
---@field derived table<integer, Derived>? on its sheets
---@field distance Distance? from the best, in place of those
---@field shared number[]? there, the errors that all runs may share
---@field peak number? the largest error on the way; NaN if that is unknown
---@field size number
---@field work number
---@field undetermined boolean?
---@field failure Failure?

---@class Check what a witness says of the best one
---@field distance Distance? to it, unless there is `at_worst`
---@field shared Distance? the errors that the two may have alike
---@field at_worst number? the uncertainty, if the trials may have left the course of the true solution
---@field amplified boolean whether the equation magnifies rounding errors beyond their usual level

local function rounding(trial)
  return trial.shown * (ROUNDING + (trial.tolerance and A_STEP * trial.steps + A_NODE * trial.across or 0))
end

local function measured(request, difference)
  local at, probed, most = {}, 0.0, 0.0
  for i = 1, request.total do
    local distance = request.initial[i] and 0.0 or math.abs(difference(i))
    distance = distance == distance and distance or math.huge
    if distance > most then most = distance end
    if i <= request.count then at[i] = distance elseif distance > probed then probed = distance end
  end
  return { at = at, probed = probed, most = most }
end

---@param request Request
---@param trial Trial
---@param other Trial|Witness
---@return Distance
function uncertainty.distance(request, trial, other)
  local distance = measured(request, function(i)
    return request.sheets[i] and trial.u[i]:distance(other.u[i]) or trial.u[i] - other.u[i]
  end)
  distance.derived = trial.derived and derivatives.distance(request, trial, other)
  return distance
end

---@param problem Problem
---@param request Request
---@param witness Witness
---@return boolean stays whether its errors have stayed so small that they are linear; NaN is not small
function uncertainty.is_on_course(problem, request, witness)
  local of_longest_wave = math.pi / problem.domain:length()
  local margin = stability.margin(problem, list.last(request.times), of_longest_wave)
  return not witness.failure and witness.peak <= LINEAR * math.min(witness.size, margin)
end

---Runs whose errors have grown large on the way, as at a threshold, may all arrive at one wrong state. All that is then
---left to say is that the solution is not far beyond the data and the equilibria of the reaction.
---@param problem Problem
---@param request Request
---@param best Trial
---@param lower Witness
---@return Check
function uncertainty.check(problem, request, best, lower)
  local m = problem.model
  local largest = list.last(model.equilibria(m))
  local on_course = (lower.u or lower.distance) and uncertainty.is_on_course(problem, request, lower)
  local check = { shared = not lower.failure and measured(request, function(i) return lower.shared[i] or 0 / 0 end) }
  check.amplified = best.undetermined or check.shared and best.lacking <= rounding(best)
    and not uncertainty.is_rounding(check.shared, best)
  if not on_course or best.undetermined or lower.undetermined then
    check.at_worst = (model.can_blow_up(m) or problem.source and not problem.case.time) and math.huge
      or SAFETY * math.max(best.size, lower.size, best.lacking, largest)
  else
    check.distance = lower.distance or uncertainty.distance(request, best, lower)
  end
  return check
end

---A coarse mesh can hold a front of the reaction in place, and all such meshes agree. So the search resolves those
---fronts, however little is asked of it.
---@param problem Problem
---@param request Request
---@return number accuracy
function uncertainty.loosest(problem, request)
  return uncertainty.RESOLVED * stability.margin(problem, list.last(request.times))
end

---@param distance Distance
---@param trial Trial
---@return boolean
function uncertainty.is_rounding(distance, trial)
  return distance.most <= NOISY * rounding(trial)
end

-- A fall that is unknown, or NaN, is the slowest.
local function limited(fall)
  return fall and fall < SLOWEST and fall or SLOWEST
end

-- A distance is about the error of the coarser trial. This is the ratio of two such errors, for a round of that gain.
local function ratio(last, before, gain)
  return limited(before and (last.most / before.most) ^ math.log(gain, before.gain))
end

-- The changes still to come, over the last one, if each is this fraction of the one before.
local function tail(fall)
  return fall / (1 - fall)
end

-- How much to enlarge the last distance: for a series of them that falls slowly, and for one that is far below what
-- the distances before had left to come, which may be chance. Neither shows once the distances are rounding. A peak
-- that rises in trial after trial, by no less than before, could be of any height.
local function distrust(distances, trial)
  local last, before, earlier = distances[#distances], distances[#distances - 1], distances[#distances - 2]
  if last and uncertainty.is_rounding(last, trial) then return 1 end
  if before and math.min(last.rise, before.rise) > uncertainty.RESOLVED and last.most >= before.most then
    return math.huge
  end
  local left = earlier and SAFETY_IF_FAST * tail(ratio(before, earlier, before.gain)) / ratio(last, before, before.gain)
  return math.max(SAFETY, tail(ratio(last, before, last and last.gain)), left or 0) / SAFETY
end

-- An error in time has much the same shape everywhere, so two trials can agree by chance at all points at once. Each of
-- the last three distances gives a constant for that error, and the largest counts.
local function by_steps(distances, trial)
  local most = 0
  for i = math.max(1, #distances - 2), trial.step_power and #distances or 0 do
    most = math.max(most, distances[i].most * trial.step_power / distances[i].step_power)
  end
  return most
end

local function falls_fast(distances)
  local last, before, earlier = distances[#distances], distances[#distances - 1], distances[#distances - 2]
  return earlier and FAST * last.most <= before.most and FAST * before.most <= earlier.most
end

---@param request Request
---@param trial Trial the best
---@param distances Distance[] of each trial to the one before
---@param check Check?
---@return number[] bounds for each point
---@return number most
function uncertainty.bounds(request, trial, distances, check)
  local last, checked = list.last(distances), check and check.distance
  local factor, shared = distrust(distances, trial), checked and check.shared
  local of_last, in_time = falls_fast(distances) and SAFETY_IF_FAST or SAFETY, by_steps(distances, trial)
  local bounds, most, everywhere = {}, 0.0, (last or check) and SAFETY * rounding(trial) or math.huge
  local function at(distance, i) return distance and math.max(distance.at[i], distance.probed) or 0 end
  for i = 1, request.count do
    local bound = 0.0
    if not request.initial[i] then
      bound = math.max(factor * math.max(everywhere, of_last * at(last, i), SAFETY * at(checked, i)),
        SAFETY * math.max(trial.own[i], trial.carried, in_time), trial.of_steps[i])
      bound = shared and bound + math.max(shared.at[i], shared.probed) or math.max(bound, check and check.at_worst or 0)
    end
    bounds[i], most = bound, math.max(most, bound)
  end
  return bounds, most
end

---@param size number of some values
---@return number error that rounding may leave in them
function uncertainty.of_rounding(size)
  return ROUNDING * size
end

---Of a derivative at one time, by the runs alone. Its changes may fall far more slowly than those of u do.
---@param distances Distance[]
---@param check Check?
---@param t number
---@param name string
---@return number bound
function uncertainty.of_derivative(distances, check, t, name)
  local function of(distance) return distance and distance.derived[t][name] end
  local last, before, checked = of(distances[#distances]), of(distances[#distances - 1]), of(check and check.distance)
  if not checked then return math.huge end
  local fall = limited(last and before and last / before)
  return math.max(SAFETY * checked, math.max(SAFETY, tail(fall)) * (last or 0))
end

return uncertainty
