-- The error that aliasing leaves in a Fourier run. The decay of u's coefficients does not show it: a kink or a jump in
-- the other terms, as at a side or a periodic seam, falls on the longest waves too, which diffusion hardly damps.
-- Sizes are listed by octave: entry b is of the waves that diffuse at 2^(b - 1) times the rate 1 / stop, or faster.
local fading = require("gbh.converge.fading")
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")

local NOISE = 2 ^ -48 -- of a coefficient, beside the terms that it is made of: sixteen roundings
-- A measurement costs a quarter of a step. It is renewed after so many steps, or once t has grown by one such part.
local RENEWAL = 8

---@class Aliasing
---@field solver CoreFourier
---@field problem Problem
---@field stop number
---@field rates number[] the aliasing of du/dt along all axes, as it was last measured
---@field errors number[] what it has left in u
---@field pending {time: number, growth: number} the steps that those do not count yet, and the fastest growth in them
---@field t number of the last measurement that was accepted
---@field age integer the steps since then
---@field growth number the fastest of the reaction so far
---@field renewed boolean? whether the step in hand has a new measurement
local Aliasing = {}
Aliasing.__index = Aliasing

---@param solver CoreFourier
---@param problem Problem
---@param stop number
---@return Aliasing
function Aliasing.new(solver, problem, stop)
  return setmetatable({ solver = solver, problem = problem, stop = stop, rates = {}, errors = {}, t = 0, age = 0,
    growth = 0, pending = { time = 0, growth = 0 } }, Aliasing)
end

---The rate at which an octave fades, where the reaction lets it grow at the other.
---@param octave integer
---@param growth number
---@return number
function Aliasing:decay(octave, growth)
  return octave == 1 and 0 or math.max(0, 2 ^ (octave - 1) / self.stop - math.max(0, growth))
end

---Brings the errors up to date. The rates have stayed the same since that was last done.
function Aliasing:catch_up()
  local errors, rates, time, growth = self.errors, self.rates, self.pending.time, self.pending.growth
  for octave = 1, time > 0 and math.max(#errors, #rates) or 0 do
    local decay = self:decay(octave, growth)
    errors[octave] = (errors[octave] or 0) * math.exp(-time * decay) + (rates[octave] or 0) * math.min(time, 1 / decay)
  end
  self.pending = { time = 0, growth = 0 }
end

---Measures the initial data along an axis; the first axis starts the errors afresh. v does not diffuse, so its error
---drives u until u has diffused or the two have oscillated.
---@param axis integer
---@param sizes number[] of u and v
---@return number error in u
function Aliasing:of_start(axis, sizes)
  local errors, sum, gating = axis == 1 and {} or self.errors, 0, self.problem.case.gating
  local frequency = gating and math.sqrt(math.abs(gating.epsilon)) or 0
  for which, key in ipairs({ "initial", "gating_initial" }) do
    for octave, size in ipairs(self.problem[key]
      and fail.must(self.solver:aliasing(key, axis, self.stop, NOISE * sizes[which])) or {}) do
      local place = which == 1 and octave or 1
      size = which == 1 and size or size / math.max(2 ^ (octave - 1) / self.stop, frequency)
      errors[place], sum = (errors[place] or 0) + size, sum + size
    end
  end
  self.errors = errors
  return sum
end

---Measures the step that has been tried, if that is due; the first axis starts the rates afresh.
---@param axis integer
---@param step FourierStep
---@return number error left in u, had there been as much aliasing from the start; 0 if nothing was measured
function Aliasing:of_step(axis, step)
  self.renewed = self.renewed or self.age >= RENEWAL or step.to >= self.t * (1 + 1 / RENEWAL)
  if not self.renewed then return 0 end
  self:catch_up()
  local rates, sum = axis == 1 and {} or self.rates, 0
  for octave, rate in ipairs(fail.must(self.solver:aliasing("rest", axis, self.stop, NOISE * step.terms))) do
    rates[octave] = (rates[octave] or 0) + rate
    local decay = self:decay(octave, step.growth)
    sum = sum + rate * math.min(step.to, 1 / decay) * fading.left(decay, step.ahead)
  end
  self.rates = rates
  return sum
end

---@param accepted FourierStep
function Aliasing:advance(accepted)
  local step, growth = accepted.to - accepted.from, accepted.growth
  self.t, self.age, self.renewed = self.renewed and accepted.to or self.t, self.renewed and 1 or self.age + 1, false
  self.growth = math.max(self.growth, growth)
  self.pending.time, self.pending.growth = self.pending.time + step, math.max(self.pending.growth, growth)
end

---@param gain number by which the equation has amplified errors; only waves that do not fade take part in that
---@return number
function Aliasing:error(gain)
  self:catch_up()
  return list.sum(list.map(self.errors, function(error, octave)
    return self:decay(octave, self.growth) == 0 and gain * error or error
  end))
end

return Aliasing
