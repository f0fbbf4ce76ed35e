-- One discrete solution: its figures, its modes, and whether its mesh resolves it.
local core = require("gbh.core")
local Levels = require("gbh.branch.levels")
local list = require("gbh.base.list")
local model = require("gbh.case.model")

local state = {}

---@class Outline what is kept of a solution to draw it, and to know it again on another mesh
---@field p number
---@field probes CoreVector u at the domain's points, over the root of their number; and then 0
---@field error number of that, roughly
---@field integral number
---@field l2_norm number
---@field size number the largest |u|
---@field unstable integer how many modes grow
---@field on_kink boolean? whether the reaction has no derivative along u, so that the count means nothing
---@field is_event boolean?
---@field value number? of the coefficient

---@class State: Outline
---@field level Level
---@field x CoreVector
---@field unit number of u
---@field rates Rates
---@field modes Mode[] those that do not decay, and at least one more
---@field slowest number the least rate that the mesh can tell from 0
---@field neutral integer how many modes are slower
---@field is_slow boolean whether some rate is so near to 0 that a finer mesh could change its sign
---@field roughness number[] by cell: of u or of the last mode that matters, relative to its size
---@field tangent CoreVector?
---@field index integer? on a path: as `unstable`, but a neutral mode counts as it did before
---@field followed boolean? whether it is on a branch that is known

state.NEWTON = 1e-8 -- of the unit: what Newton's method may leave

---@param level Level
---@param x CoreVector
---@return Outline outline without its growing modes; its error is that of Newton's method
function state.outline(level, x)
  local run, points = level:put(x), level.family.problem.domain.points
  local figures = run:figures()
  local values = run:values(table.unpack(list.map({ 1, 2, 3 }, function(axis)
    return list.map(points, function(point) return point[axis] end)
  end)))
  local unit, problem = level.family.unit, level.problem
  local on_kink = model.has_kink(problem.model, figures.min, figures.max)
    and not model.can_linearize(problem.model, values, unit, level:rates(x).shift)
  values[#values + 1] = 0
  return { p = x:last(), on_kink = on_kink, probes = (#points) ^ -0.5 * core.vector(values), unstable = 0,
    error = state.NEWTON * unit, integral = figures.integral, l2_norm = figures.l2_norm,
    size = math.max(-figures.min, figures.max) }
end

---@param self State
---@return Outline outline which keeps no vector of the mesh alive
function state.light(self)
  return { p = self.p, probes = self.probes, error = self.error, integral = self.integral, l2_norm = self.l2_norm,
    size = self.size, unstable = self.unstable, on_kink = self.on_kink }
end

---@param a Outline
---@param b Outline
---@return number distance the root mean square, of u alone
function state.distance(a, b)
  local difference = a.probes - b.probes
  return math.sqrt(difference:dot(difference))
end

---@param level Level
---@param x CoreVector
---@param expected integer how many modes may grow
---@param precision number
---@return Mode[]? modes as many as end with one that decays
function state.modes(level, x, expected, precision)
  local slowest, least = precision * level:rates(x).shift, expected + 1
  while true do
    local modes = level:modes(x, least, precision)
    if not modes or list.last(modes).rate < -slowest or #modes < least then return modes end
    least = #modes + 1
  end
end

---@param levels Levels
---@param level Level
---@param x CoreVector a solution
---@param expected integer? how many modes may grow
---@return State? state nil if its modes cannot be found
function state.new(levels, level, x, expected)
  local precision = levels.precision
  local modes = state.modes(level, x, expected or 0, precision)
  if not modes then return nil end
  local self = state.outline(level, x) --[[@as State]]
  self.level, self.x, self.modes, self.rates = level, x, modes, level:rates(x)
  self.unit, self.slowest = math.max(level.family.unit, level:norm(x)), precision * self.rates.shift
  self.unstable = list.count(modes, function(mode) return mode.rate > self.slowest end)
  self.neutral = list.count(modes, function(mode) return math.abs(mode.rate) <= self.slowest end)
  self.is_slow = list.find(modes, function(mode)
    return math.abs(mode.rate) <= math.sqrt(precision) * self.rates.shift -- beside a corner, an error is not squared
  end) ~= nil

  local k, w = self.rates.wave_number, modes[math.min(#modes, self.unstable + self.neutral + 1)].w
  local of_u, of_mode = Levels.roughness(level, x, k), Levels.roughness(level, w, k)
  local min, max = level.run:range()
  self.roughness = list.map(of_u, function(own, cell)
    return math.max(own / math.max(self.size, self.error / levels.resolution), of_mode[cell] / math.max(-min, max))
  end)
  self.error = self.error + select(2, list.extent(of_u))
  return self
end

---Where solutions are not isolated the Jacobian is singular, and Newton's method stalls once it is among them.
---@param levels Levels
---@param level Level
---@param x CoreVector
---@return boolean still whether u would change more slowly than the mesh can tell
function state.is_at_rest(levels, level, x)
  local residual, measure = level:residual(x), level.problem.domain.info.measure
  local speed = math.sqrt(residual:dot(residual) / level.weights:dot(level.weights)) / measure
  return speed <= levels.precision * level:rates(x).shift * level.family.unit
end

---Refines the mesh until it resolves a solution.
---@param levels Levels
---@param level Level
---@param x CoreVector a solution, or as good as one
---@param stalled boolean? whether it is the latter
---@return State? state nil if the solution is lost on the way
---@return boolean? stalled
function state.resolved(levels, level, x, stalled)
  local self = state.new(levels, level, x)
  local finer = self and levels:for_roughness(level, self.roughness)
  if not finer or finer == level then return self, stalled end
  local solved, last = finer:solve(finer:take(level, x))
  solved = solved or last and state.is_at_rest(levels, finer, last) and last or nil
  if not solved then return nil end
  return state.resolved(levels, finer, solved, last ~= nil)
end

---A solution is moved some way along its neutral mode, and left to itself for a time that is long for the other modes
---and short for that one. An isolated solution has a term of higher order that then brings it back, or drives it off.
---@param self State
---@return boolean continuum whether it stays
function state.is_in_continuum(self)
  if self.neutral == 0 then return false end
  local level, w = self.level, self.modes[self.unstable + 1].w
  local mass = math.sqrt(self.slowest * self.rates.shift)
  local u = self.x:ending(0)
  local height = level:norm(u - u:dot(level.weights) * level.one)
  -- A mode that shifts or turns a pattern is orthogonal to u, and leads round a circle that may be small.
  local is_shift = height > self.error and math.abs(level:dot(u, w, 1)) < height * level:norm(w) / 2
  local reach = (is_shift and height or self.unit) / 4
  local first = level:solve(self.x + reach / level:norm(w) * w, { mass = mass })
  local second = first and level:solve(first, { mass = mass })
  return second ~= nil and level:norm(second - self.x) > reach / 2 and level:norm(second - first) < reach / 16
end

return state
