-- Branch switching: first solutions on the branches that cross a known one.
local list = require("gbh.base.list")
local Path = require("gbh.branch.path")

local switch = {}

local MOST_DIRECTIONS, SHORTENINGS = 64, 6

---The modes whose rates vanish there, made orthonormal and orthogonal to the known branch by Gram and Schmidt.
---@param event Event
---@return CoreVector[] kernel
local function kernel(event)
  local level, basis, modes = event.level, { event.tangent }, assert(event.modes)
  for _, mode in ipairs(modes) do
    if math.abs(mode.rate - modes[event.k].rate) <= event.change then
      local w = mode.w
      for _, other in ipairs(basis) do w = w - level:dot(w, other, event.unit) * other end
      list.add(basis, 1 / level:norm(w, event.unit) * w)
    end
  end
  return table.move(basis, 2, #basis, 1, {})
end

---With m modes, cubic terms can make up to 3^m - 1 half branches. Twice as many directions are scattered over the
---sphere, in opposite pairs: evenly on a circle, and else by multiples of irrational numbers.
---@param event Event
---@return CoreVector[] directions of length 1
function switch.directions(event)
  local basis, found = kernel(event), {}
  local count = #basis == 1 and 1 or math.min(3 ^ #basis - 1, MOST_DIRECTIONS // 2)
  for i = 1, count do
    local d = 0 * basis[1]
    for j, w in ipairs(basis) do
      d = d + (#basis == 2 and math.cos(math.pi * (i / count + j / 2)) or i * math.sqrt(j * j + 1) % 1 - 1 / 2) * w
    end
    d = 1 / event.level:norm(d, event.unit) * d
    found[#found + 1], found[#found + 2] = d, -1 * d
  end
  return found
end

---The known branch does not meet a hyperplane that is parallel to it, so the corrector finds another (Keller, 1977).
---@param event Event
---@param direction CoreVector
---@return CoreVector? x within the range of p, and at most a long step away
function switch.across(event, direction)
  local level, length = event.level, Path.LONGEST / 2
  for _ = 1, SHORTENINGS do
    local x = level:correct(event.x + length * direction, direction, event.unit)
    if x and level:norm(x - event.x, event.unit) <= Path.LONGEST then
      return x:last() > 0 and x:last() < 1 and x or nil
    end
    length = length / 4
  end
  return nil
end

---A branch that turns back with no eigenvalue crossing has passed through a pitchfork, from one arm to the other. The
---stem lies between the two, and is alone beyond the turn.
---@param step Step
---@return CoreVector? x on the stem
function switch.stem(step)
  local a, b = step.from, step.to
  local middle = 0.5 * (a.x + b.x)
  local beyond = middle:last() + (a.tangent:last() > 0 and 1 or -1) * a.level:norm(b.x - a.x, a.unit) / 2
  return beyond > 0 and beyond < 1 and a.level:solve(middle:ending(beyond)) or nil
end

return switch
