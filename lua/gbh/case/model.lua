-- The generalized Burgers-Huxley equation,
--
--     du/dt - nu Lap u + alpha u^delta b . grad u - g(u) = f,        g(u) = beta u (1 - u^delta)(u^delta - gamma):
--
-- its keys in a case, its terms, and its scales. The rest of the Lua asks here. src/fem/model.h is the same in C.
-- A case may give another g. All but its keys are then asked of a problem's model, which has that `recorded`.
local kinds = require("gbh.case.kinds")
local list = require("gbh.base.list")
local symbol = require("gbh.expr.symbol")

local model = {}

---@class Model
---@field nu number
---@field alpha number
---@field beta number
---@field gamma number
---@field delta number
---@field direction number[]? b; nil for (1, ..., 1)
---@field negative "odd"|"abs" what a fractional power of a negative u means
---@field names_negative boolean? whether the case has chosen that
---@field reaction function? the case's own g over beta
---@field recorded Reaction? that g

-- ---- In a case

---The coefficients, in the order in which they are shown. Each is the name of a Greek letter.
model.COEFFICIENTS = { "nu", "alpha", "beta", "gamma", "delta" }

---What a table may have several values of: those, and the order of Caputo's derivative, by its key in `time`.
model.TABULATED = list.join({ model.COEFFICIENTS, { "caputo" } })

---@param case Case
---@param name string one of those
---@return string remark to end a note with, if papers use that name for something else that the case has
function model.ambiguity(case, name)
  return name == "alpha" and case.time and case.time.caputo
    and "; if alpha is the order of the derivative there, and not model.alpha, name it mu" or ""
end

model.keys = {
  model = kinds.record({
    nu = kinds.positive, alpha = kinds.finite, beta = kinds.finite, gamma = kinds.optional(kinds.finite),
    delta = kinds.optional(kinds.number("a number from 1 to 1000, or from 0.5 where alpha = 0",
      function(x) return x >= 0.5 and x <= 1000 end), 1),
    direction = kinds.optional(kinds.list(kinds.finite)),
    negative = kinds.optional(kinds.choice("odd", "abs")),
    reaction = kinds.optional(kinds.plain("function", "a function", ", as in function(u) return u * (1 - u) end")),
  }),
}

---@param case Case
function model.check(case)
  local m = case.model
  if not (m.gamma or m.reaction) and m.beta ~= 0 then kinds.complain("model.gamma", "is missing; give a number") end
  m.gamma = m.gamma or 0
  m.negative, m.names_negative = m.negative or "odd", m.negative ~= nil
  if m.delta < 1 and m.alpha ~= 0 then
    kinds.complain("model.delta", "may be below 1 only where alpha = 0, since u^delta has no derivative at u = 0; "
      .. "set model.alpha = 0, or delta to 1 or more")
  end
end

---Poisson's equation.
---@type Model
model.POISSON = model.keys.model({ nu = 1, alpha = 0, beta = 0, gamma = 0 }, "model")

---@param m Model
---@return string[] names of the coefficients that have any effect
function model.effective(m)
  return list.filter(model.shown(m), function(name) return name ~= "gamma" or m.beta ~= 0 end)
end

---@param m Model
---@return string[] names of the coefficients that its equation has. Its own reaction may read a gamma that it gives.
function model.shown(m)
  return list.filter(model.COEFFICIENTS, function(name) return name ~= "gamma" or not m.reaction or m.gamma ~= 0 end)
end

---@param m Model
---@return boolean fractional whether `negative` matters
function model.is_fractional(m)
  return m.delta % 1 ~= 0 and not (m.reaction and m.alpha == 0)
end

---@param m Model
---@return boolean ambiguous whether the case leaves its equation open where u < 0
function model.is_ambiguous(m)
  return model.is_fractional(m) and not m.names_negative and (m.alpha ~= 0 or m.beta ~= 0)
end

---@param m Model
---@param min number
---@param max number
---@return boolean kink whether some derivative of the terms jumps or is infinite, for a u from min to max
function model.has_kink(m, min, max)
  return m.recorded and m.recorded.kinked or model.is_fractional(m) and not model.is_linear(m) and min <= 0 and max >= 0
end

---@param m Model
---@return boolean fisher whether g is beta u (1 - u) for u >= 0
function model.is_fisher(m)
  return m.delta == 0.5 and m.gamma == -1 and not m.reaction
end

-- ---- The terms

---The speed of the advection, and -g, as reports write them.
model.LATEX = { speed = [[\alpha u^\delta]], reaction = [[- \beta u (1 - u^\delta)(u^\delta - \gamma)]] }

---u^delta, written without a jump where that is possible.
---@generic T: Node|number
---@param m Model
---@param u T
---@return T
local function power(m, u)
  if m.delta % 1 == 0 then return u ^ m.delta end
  local size = symbol.apply("abs", u)
  if m.negative == "abs" then return size ^ m.delta end
  return m.delta > 1 and u * size ^ (m.delta - 1) or symbol.apply("sign", u) * size ^ m.delta
end

---g(u), of a number or of a recorded expression.
---@generic T: Node|number
---@param m Model
---@param u T
---@param place number[]? x, y, z and t, with a number
---@return T
function model.reaction(m, u, place)
  if m.recorded then return m.recorded:of(u, place) end
  local p = power(m, u)
  return m.beta * u * (1 - p) * (p - m.gamma)
end

---The range of g' for u from min to max, which may be infinite for the paper's g. That is a parabola in p = u^delta.
---@param m Model
---@param min number
---@param max number
---@param during number[]? the first and the last time; by default all
---@return number least
---@return number greatest
function model.slopes(m, min, max, during)
  if m.recorded then return m.recorded:slopes(min, max, during) end
  local least, greatest = 0, 0
  if m.beta ~= 0 then
    local a, b = 2 * m.delta + 1, (1 + m.delta) * (1 + m.gamma)
    local function slope(p) return m.beta * ((b - a * p) * p - m.gamma) end
    local low, high = list.extent({ power(m, min), power(m, max), min < 0 and max > 0 and 0 or nil })
    least, greatest = list.extent({ slope(low), slope(high), slope(math.max(low, math.min(high, b / (2 * a)))) })
  end
  return least, greatest
end

---The left side of the equation: the source that makes a function a solution.
---@param m Model
---@param jet (Node|number)[] its value, its gradient, its time derivative and its Laplacian
---@param convolutions Convolutions? of the function, with the kernels that the case has
---@param place number[]? x, y, z and t, if the jet has numbers
---@return Node|number
function model.apply(m, jet, convolutions, place)
  local past = convolutions or {}
  local drift = 0
  for axis, b in ipairs(m.direction or { 1, 1, 1 }) do drift = drift + b * jet[axis + 1] end
  return (past.caputo or jet[5]) - m.nu * jet[6] - (past.memory or 0) + m.alpha * power(m, jet[1]) * drift
    - model.reaction(m, jet[1], place)
end

-- ---- Scales

---How large the terms of model.apply are before they cancel.
---@param m Model
---@param jet (Node|number)[]
---@param length number of the domain
---@param place number[]? as there
---@return Node|number
function model.size_of_terms(m, jet, length, place)
  local function abs(i) return symbol.apply("abs", jet[i]) end
  local slope = abs(2) + abs(3) + abs(4)
  return abs(5) + m.nu * (abs(6) + (slope + abs(1) / length) / length) + model.speed(m, 3, 1) * abs(1) ^ m.delta * slope
    + symbol.apply("abs", model.reaction(m, jet[1], place))
end

---The largest speed of the advection, |alpha u^delta b|.
---@param m Model
---@param dim integer
---@param size number the largest |u|
---@return number
function model.speed(m, dim, size)
  local squares = 0
  for axis = 1, dim do squares = squares + (m.direction and m.direction[axis] or 1) ^ 2 end
  return m.alpha == 0 and 0 or math.abs(m.alpha) * size ^ m.delta * math.sqrt(squares)
end

---The fastest that the reaction can make a small disturbance grow: the greatest g'.
---@param m Model
---@param min number? the least u; by default the bound holds for all u, and a case's own g has none
---@param max number?
---@param during number[]?
---@return number
function model.growth(m, min, max, during)
  if m.reaction and not min then return math.huge end
  return (select(2, model.slopes(m, min or -math.huge, max or math.huge, during)))
end

---@param m Model
---@param min number
---@param max number
---@return Feature[] features of g that samples of u from min to max could miss
function model.features(m, min, max)
  return m.recorded and m.recorded:features(min, max) or {}
end

---The scales of u that the reaction sets.
---@param m Model
---@return number[] sizes of the zeros of g, rising from 0
function model.equilibria(m)
  if m.recorded then return m.recorded.equilibria end
  return m.beta == 0 and { 0 } or list.increasing({ 0, 1, math.abs(m.gamma) ^ (1 / m.delta) })
end

---@param m Model
---@param rate number of diffusion
---@return number? size of u at which the curvature of a case's own g comes to rival that
function model.bend(m, rate)
  return m.recorded and m.recorded:bend(rate)
end

---@param m Model
---@param values number[] of a steady u at the domain's points
---@param unit number of u
---@param rate number that is large for the problem
---@return boolean can whether g has a derivative along it; the paper's always has
function model.can_linearize(m, values, unit, rate)
  return not (m.recorded and m.recorded:is_on_kink(values, unit, rate))
end

---@param m Model
---@return boolean
function model.has_reaction(m)
  if m.recorded then return not m.recorded.is_flat end
  local least, greatest = model.slopes(m, -math.huge, math.huge)
  return least ~= 0 or greatest ~= 0
end

---@param m Model
---@return boolean linear whether it is known to be, with coefficients that do not depend on x
function model.is_linear(m)
  if m.reaction then return m.alpha == 0 and m.recorded ~= nil and m.recorded.degree <= 1 end
  local least, greatest = model.slopes(m, -math.huge, math.huge)
  return m.alpha == 0 and least == greatest
end

---@param m Model
---@return number power the highest of u in the terms; a g that is no polynomial counts as the paper's
function model.highest_power(m)
  if m.recorded and m.recorded.degree < math.huge then return math.max(m.recorded.degree, m.delta + 1) end
  return model.is_linear(m) and 1 or m.beta ~= 0 and 2 * m.delta + 1 or m.delta + 1
end

---@param m Model
---@return boolean can whether the reaction can carry u to infinity in a finite time
function model.can_blow_up(m)
  if m.recorded then return m.recorded.superlinear end
  return model.growth(m) == math.huge
end

---How long that takes, roughly, once u is well beyond the zeros of g and its highest power rules.
---@param m Model
---@param size number the largest |u|
---@return number time infinite before then, and for a case's own g
function model.time_to_blow_up(m, size)
  if m.reaction then return math.huge end
  local p = size ^ m.delta
  return m.beta < 0 and p > 2 * (1 + math.abs(m.gamma)) and 1 / (-m.beta * (2 * m.delta + 1) * p ^ 2) or math.huge
end

return model
