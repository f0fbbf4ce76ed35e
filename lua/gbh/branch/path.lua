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
local SHORTEST = Path.LONGEST * 2 ^ -20
local ANGLE = 0.3 -- the most that the tangent may turn in a step: some twenty go round a circle
local SPACING = 1 / 12 -- of the solutions around an event, as a part of the step
local GROWTH = 1.5 -- of the step, after an easy one
local SLOW = 1 / 8 -- of the shift: a rate that is nearly 0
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
  local stop = self:stop_before(now.p + STRETCH * self.length * tangent:last())
  local guess, x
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
---@return Site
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
  local before = a.index or a.unstable
  local after = math.max(b.unstable, math.min(before, b.unstable + b.neutral))
  local step, sign = { from = a, to = b, events = {} }, after > before and 1 or -1
  b.index = after
  for k = before + (sign + 1) // 2, after + (1 - sign) // 2, sign do
    local first, last = a.modes[k], b.modes[k]
    local t = first and last and math.max(0, math.min(first.rate / (first.rate - last.rate), 1)) or 1 / 2
    if math.abs((sign > 0 and last or first).frequency) > b.slowest ^ (1 / 2) * b.rates.shift ^ (1 / 2) then
      step.oscillates = true
    else
      local near = between(a, b, t)
      local event = crossing.locate(near, k, self.levels.precision) --[[@as Event?]]
      -- A force on the mode parts the branches. It displaces them by the force over the eigenvalue, which has a pole.
      -- One that is weaker than the mesh's own is passed over.
      local of_mesh = self.levels.resolution * b.error / b.unit * b.rates.shift
      if not event or event.pole * event.change > of_mesh then return nil end
      event.kind = event.turns and not list.find(step.events, { kind = "fold" }) and "fold" or "branch"
      event.k = k
      event.outline = list.copy(state.outline(a.level, event.x), { unstable = k - 1, error = b.error, is_event = true })
      list.add(step.events, event)
    end
  end
  return step
end

---@param level Level
---@param a CoreVector
---@param b CoreVector
---@param unit number
---@return number angle
local function angle_between(level, a, b, unit)
  return math.acos(math.min(1, level:dot(a, b, unit) / level:norm(a, unit) / level:norm(b, unit)))
end

---The present state on a finer mesh. Of its modes, only the rates still hold.
---@param finer Level
---@return State? moved
---@return number? angle by which the tangent has changed
function Path:on(finer)
  local now = self.now
  local guess, heading = finer:take(now.level, now.x), finer:take(now.level, assert(now.tangent))
  local x
  if list.has(self.stops, now.p) then x = finer:solve(guess) else x = finer:correct(guess, heading, now.unit) end
  local tangent = x and x:last() >= 0 and x:last() <= 1 and finer:tangent(x, heading, now.unit)
  if not (x and tangent) then return nil end
  return list.copy(now, { level = finer, x = x, p = x:last(), tangent = tangent }),
    angle_between(finer, tangent, heading, now.unit)
end

---A mesh that lacks the problem's symmetry parts the branches at a pitchfork, and bends them sharply there. So where
---steps fail beside an eigenvalue that is nearly 0, a finer mesh is asked for its tangent.
---@return boolean refined whether that differs, so that the path has moved to it
function Path:doubt_mesh()
  local now = self.now
  local is_slow = list.find(now.modes, function(mode) return math.abs(mode.rate) < SLOW * now.rates.shift end)
  if not is_slow then return false end
  local roughness = self.levels.roughness(now.level, now.x, now.rates.wave_number)
  local finer, moved, angle = self.levels:for_roughness(now.level, roughness, select(2, list.extent(roughness)) / 2)
  if finer and finer ~= now.level then moved, angle = self:on(finer) end
  if moved and angle > ANGLE / 8 then self.now = moved end
  return self.now ~= now
end

---@return State? reached with its tangent; nil if the step is too long
---@return number|"unresolved"|nil angle by which the tangent has turned; or that the modes cannot be found
function Path:try()
  local now, x = self.now, self:predict_and_correct()
  local level, heading = now.level, assert(now.tangent)
  local tangent = x and level:tangent(x, heading, now.unit)
  local angle = tangent and angle_between(level, tangent, heading, now.unit)
  if not (x and tangent and angle <= ANGLE) then return nil end
  local reached = state.new(self.levels, level, x, now.unstable)
  if not reached then return nil, "unresolved" end
  reached.tangent = 1 / level:norm(tangent, reached.unit) * tangent
  return reached, angle
end

---@return Step? step
---@return "lost"|"unresolved"|nil why there is none
function Path:advance()
  local failures = 0
  while self.length >= SHORTEST do
    local now, reached, angle = self.now, self:try()
    local finer = reached and self.levels:for_roughness(now.level, reached.roughness)
    if angle == "unresolved" or reached and not finer then return nil, "unresolved" end
    local step = reached and finer == now.level and self:examine(now, reached)
    if step then
      self.now, self.length = step.to, math.min(Path.LONGEST, self.length * (angle < ANGLE / 2 and GROWTH or 1))
      return step
    elseif finer and finer ~= now.level then
      self.now = self:on(finer) or list.copy(now,
        { level = finer, x = finer:take(now.level, now.x), tangent = finer:take(now.level, now.tangent) })
    elseif failures == 0 and self.length < Path.LONGEST and self:doubt_mesh() then
      self.length = Path.LONGEST
    else
      self.length, failures = self.length / 2, failures + (self.length < Path.LONGEST and 1 or 0)
    end
  end
  return nil, "lost"
end

return Path
