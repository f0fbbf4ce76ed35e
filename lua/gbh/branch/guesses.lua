-- First guesses for further solutions, from those that are known. Along a line u + a d through a solution, the Galerkin
-- condition (F(u + a d), d) = 0 is one equation for the amplitude a. The directions d are its modes.
local list = require("gbh.base.list")

local guesses = {}

local SMALLEST, LARGEST, RATIO = 2 ^ -10, 2 ^ 6, 2 ^ (1 / 3) -- of the amplitudes that are tried, in the unit of u
local BESIDE = 1 / 4 -- an amplitude at which a solution is still felt
local ALIKE = 0.1 -- of the shift: modes whose rates differ by less mix readily

---Where the condition is met; and where it is nearly met, as just beside a fold.
---@param level Level
---@param x CoreVector
---@param d CoreVector of the size of u
---@return CoreVector[] guesses with a > 0
local function along(level, x, d)
  local found, a, last, before = {}, SMALLEST, 0.0, 0.0
  while a <= LARGEST do
    local f = level:residual(x + a * d):dot(d) / a
    if f - f ~= 0 then break end
    if f * last < 0 then
      list.add(found, x + (a - (a - a / RATIO) * f / (f - last)) * d)
    elseif last * before > 0 and math.abs(last) < math.min(math.abs(f), math.abs(before)) then
      list.add(found, x + a / RATIO * d)
    end
    a, last, before = a * RATIO, f, last
  end
  return found
end

---Its modes up to the first that decays, and the sums and differences of those with like rates.
---@param level Level
---@param solution State
---@return CoreVector[] directions
local function directions(level, solution)
  local modes, found, before = solution.modes, {}, nil
  for k = 1, math.min(#modes, solution.unstable + solution.neutral + 1) do
    local w = level:take(solution.level, modes[k].w)
    w = 1 / level:norm(w) * w
    list.add(found, w)
    if before and modes[k - 1].rate - modes[k].rate < ALIKE * solution.rates.shift then
      list.add(found, before + w)
      list.add(found, before - w)
    end
    before = w
  end
  return found
end

---@param level Level
---@param solution State
---@param x CoreVector the same on that level
---@param stable CoreVector[] other solutions there; between two stable ones lies a third, at a mountain pass
---@return CoreVector[] guesses
function guesses.around(level, solution, x, stable)
  local found = {}
  for _, other in ipairs(solution.unstable == 0 and stable or {}) do list.add(found, 0.5 * (x + other)) end
  for _, d in ipairs(directions(level, solution)) do
    for sign = 1, -1, -2 do
      found = list.join({ found, along(level, x, sign * solution.unit / level:norm(d) * d) })
    end
  end
  return found
end

---@param level Level
---@param solution State
---@param x CoreVector the same on that level
---@return CoreVector[] guesses a little way along each of its directions
function guesses.beside(level, solution, x)
  return list.join(list.map(directions(level, solution), function(d)
    local step = BESIDE * solution.unit / level:norm(d) * d
    return { x + step, x - step }
  end))
end

return guesses
