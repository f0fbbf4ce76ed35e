-- Pseudo-arclength continuation along one branch: its steps, their length, and what is passed on the way.
-- Lengths are in a norm in which the range of p and the unit of u both count 1.
local crossing = require("gbh.branch.crossing")
local list = require("gbh.base.list")
local state = require("gbh.branch.state")

---@class Event: Crossing a fold or a branch point
---@field kind "fold"|"branch"
---@field k integer which eigenvalue is 0, from the right
---@field outline Outline

---@class Step
---@field from State
---@field to State
---@field events Event[] in their order
---@field oscillates boolean? whether a complex pair has crossed the imaginary axis

---@class Path
---@field levels Levels
---@field stops number[] values of p that a step may end on, but not pass
---@field now State with its tangent
---@field length number of the next step
local Path = {}
Path.__index = Path

---Some twenty steps cross the diagram.
Path.LONGEST = 1 / 20
local SHORTEST = Path.LONGEST * 2 ^ -16
local ANGLE = 0.3 -- the most that the tangent may turn in a step: some twenty go round a circle
local SPACING = 1 / 12 -- of the solutions around an event, as a part of the step
local STRETCH = 1.25 -- of a step, so as not to leave a very short one before a stop

---@param levels Levels
---@param stops number[]
---@param start State with its tangent
---@param length number?
---@return Path
function Path.new(levels, stops, start, length)
  return setmetatable({ levels = levels, stops = stops, now = start, length = length or Path.LONGEST / 2 }, Path)
end

---@param to number
---@return number? stop the first on the way there
function Path:stop_before(to)
  local from, first = self.now.p, nil
  for _, stop in ipairs(self.stops) do
    local is_passed = stop ~= from and (stop - from) * (to - stop) >= 0 or stop == from and (to < 0 or to > 1)
    if is_passed and not (first and math.abs(first - from) < math.abs(stop - from)) then first = stop end
  end
  return first
end

---Euler's predictor, and Newton's corrector.
---@return CoreVector? x
function Path:predict_and_correct()
  local now = self.now
  local level, tangent = now.level, assert(now.tangent)
  local function solved_at(stop, direction)
    local guess = (now.x + (stop - now.p) / direction:last() * direction):ending(stop)
    local x, last = level:solve(guess)
    return x or last and state.is_at_rest(self.levels, level, last) and last or nil, guess
  end
  local stop, guess, x = self:stop_before(now.p + STRETCH * self.length * tangent:last()), nil, nil
  if stop then
    x, guess = solved_at(stop, tangent)
  else
    guess = now.x + self.length * tangent
    x = level:correct(guess, tangent, now.unit)
    stop = x and self:stop_before(x:last())
    if stop then x = solved_at(stop, x - now.x) end
  end
  local allowed = ANGLE * level:norm(guess - now.x, now.unit) + now.error / now.unit
  return x and stop ~= now.p and level:norm(x - guess, now.unit) <= allowed and x or nil
end

---Hermite's cubic through two states.
---@param a State
---@param b State
---@param t number from 0 to 1
---@return Place
local function between(a, b, t)
  local level, chord = a.level, b.x - a.x
  local length = level:norm(chord, a.unit)
  local first, second = length * a.tangent - chord, chord - length * b.tangent
  local tangent = chord + (1 - t) * (1 - 3 * t) * first + t * (2 - 3 * t) * second
  return { level = level, x = a.x + t * chord + t * (1 - t) * ((1 - t) * first + t * second), unit = a.unit,
    tangent = 1 / level:norm(tangent, a.unit) * tangent, spacing = SPACING * math.max(length, SHORTEST) }
end

---The number of growing modes changes wherever an eigenvalue crosses. One that is neutral is still counted as before.
---@param a State
---@param b State
---@return Step? step nil if an event cannot be located: the step may have jumped to another branch
function Path:examine(a, b)
  local before, after = a.index or a.unstable, math.max(b.unstable, math.min(a.index or a.unstable, b.unstable + b.neutral))
  local step, sign = { from = a, to = b, events = {} }, after > before and 1 or -1
  b.index = after
  for k = before + (sign + 1) // 2, after + (1 - sign) // 2, sign do
    local first, last = a.modes[k], b.modes[k]
    local t = first and last and math.max(0, math.min(first.rate / (first.rate - last.rate), 1)) or 1 / 2
    if math.abs((sign > 0 and last or first).frequency) > b.slowest ^ (1 / 2) * b.rates.shift ^ (1 / 2) then
      step.oscillates = true
    else
      local near = between(a, b, t)
      local event = crossing.locate(near, k, self.levels.resolution ^ 2) --[[@as Event?]]
      if not event then return nil end
      event.kind = event.turns and not list.find(step.events, { kind = "fold" }) and "fold" or "branch"
      event.k, event.outline = k, list.copy(state.outline(a.level, event.x), { unstable = k - 1, error = b.error })
      list.add(step.events, event)
    end
  end
  return step
end

---Takes the state to a finer mesh, from which the step is tried again.
---@param finer Level
function Path:move_to(finer)
  local now = self.now
  self.now = list.copy(now, { level = finer, x = finer:take(now.level, now.x),
    tangent = finer:take(now.level, assert(now.tangent)) })
end

---@return Step? step
---@return "lost"|"unresolved"|nil why there is none
function Path:advance()
  while self.length >= SHORTEST do
    local now, x = self.now, self:predict_and_correct()
    local level, heading = now.level, assert(now.tangent)
    local tangent = x and level:tangent(x, heading, now.unit)
    local angle = tangent and math.acos(math.min(1, level:dot(tangent, heading, now.unit) / level:norm(heading, now.unit)))
    local reached = x and angle and angle <= ANGLE and state.new(self.levels, level, x, now.unstable)
    if x and angle and angle <= ANGLE and not reached then return nil, "unresolved" end
    local finer = reached and self.levels:for_roughness(level, reached.roughness)
    if reached and not finer then return nil, "unresolved" end
    if reached then reached.tangent = 1 / level:norm(tangent, reached.unit) * tangent end
    local step = finer == level and self:examine(now, reached)
    if step then
      self.now, self.length = reached, math.min(Path.LONGEST, self.length * (angle < ANGLE / 2 and 1.5 or 1))
      return step
    elseif finer and finer ~= level then
      self:move_to(finer)
    else
      self.length = self.length / 2
    end
  end
  return nil, "lost"
end

return Path
