-- Jets: values that carry their derivatives, as { u, du/dx, du/dy, du/dz, du/dt, Lap u }.
-- The six may be symbols, which differentiates a graph, or numbers, which differentiates at a point.
local symbol = require("gbh.expr.symbol")

local jet = {}

---@class Jet: { [integer]: Node|number }
local Jet = {}
local apply = symbol.apply

local function make(u, x, y, z, t, laplacian)
  return setmetatable({ u, x, y, z, t, laplacian }, Jet)
end

---@param value any
---@return boolean
function jet.is(value)
  return getmetatable(value) == Jet
end

---@param value Jet|Node|number a constant, unless it is a jet already
---@return Jet
function jet.of(value)
  return getmetatable(value) == Jet and value or make(value + 0, 0, 0, 0, 0, 0)
end

---@param value Node|number
---@param axis integer 1 to 4, for x, y, z and t
---@return Jet
function jet.variable(value, axis)
  local variable = jet.of(value)
  variable[axis + 1] = 1
  return variable
end

local of = jet.of

local function value_of(a)
  return getmetatable(a) == Jet and a[1] or a
end

local function dot(a, b)
  return a[2] * b[2] + a[3] * b[3] + a[4] * b[4]
end

-- A factor that is exactly zero wins over an infinite one: sqrt(t) has no gradient at t = 0.
local function times(a, b)
  return b == 0 and 0 or a * b
end

-- f(a), given the value, slope and curvature of f.
local function chain(a, f, slope, curvature)
  return make(f, times(slope, a[2]), times(slope, a[3]), times(slope, a[4]), times(slope, a[5]),
    times(slope, a[6]) + times(curvature, dot(a, a)))
end

-- The slope and the curvature of each function, from its argument a and its value f.
local rules = {
  exp = function(_, f) return f, f end,
  log = function(a) return 1 / a, -1 / (a * a) end,
  sqrt = function(a, f) return 0.5 / f, -0.25 / (a * f) end,
  sin = function(a, f) return apply("cos", a), -f end,
  cos = function(a, f) return -apply("sin", a), -f end,
  tan = function(_, f) return 1 + f * f, 2 * f * (1 + f * f) end,
  asin = function(a) return (1 - a * a) ^ -0.5, a * (1 - a * a) ^ -1.5 end,
  acos = function(a) return -(1 - a * a) ^ -0.5, -a * (1 - a * a) ^ -1.5 end,
  atan = function(a) return 1 / (1 + a * a), -2 * a / (1 + a * a) ^ 2 end,
  sinh = function(a, f) return apply("cosh", a), f end,
  cosh = function(a, f) return apply("sinh", a), f end,
  tanh = function(_, f) return 1 - f * f, -2 * f * (1 - f * f) end,
  abs = function(a) return apply("sign", a), 0 end,
  sign = function() return 0, 0 end,
}

---A function of one argument, on a jet, a symbol or a number.
---@param op string
---@param a Jet|Node|number
---@return Jet|Node|number
function jet.apply(op, a)
  if getmetatable(a) ~= Jet then return apply(op, a) end
  local f = apply(op, a[1])
  return chain(a, f, rules[op](a[1], f))
end

---The angle of the point (x, y), which is the imaginary part of log(x + iy).
---@param y Jet|Node|number
---@param x Jet|Node|number
---@return Jet|Node|number
function jet.atan2(y, x)
  if not (jet.is(x) or jet.is(y)) then return apply("atan2", y, x) end
  x, y = of(x), of(y)
  local square = x[1] * x[1] + y[1] * y[1]
  local p, q = x[1] / square, y[1] / square
  local function along(i) return p * y[i] - q * x[i] end
  return make(apply("atan2", y[1], x[1]), along(2), along(3), along(4), along(5),
    along(6) + 2 * p * q * (dot(x, x) - dot(y, y)) + 2 * (q * q - p * p) * dot(x, y))
end

---@param a Jet|Node|number
---@return number
function jet.floor(a)
  return symbol.floor(value_of(a))
end

function Jet.__add(a, b)
  a, b = of(a), of(b)
  return make(a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5], a[6] + b[6])
end

function Jet.__sub(a, b)
  a, b = of(a), of(b)
  return make(a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4], a[5] - b[5], a[6] - b[6])
end

function Jet.__mul(a, b)
  if a == 0 or b == 0 then return 0 end
  a, b = of(a), of(b)
  local u, v = a[1], b[1]
  return make(u * v, a[2] * v + u * b[2], a[3] * v + u * b[3], a[4] * v + u * b[4], a[5] * v + u * b[5],
    a[6] * v + u * b[6] + 2 * dot(a, b))
end

function Jet.__div(a, b)
  if not jet.is(b) then return chain(a, a[1] / b, 1 / b, 0) end
  local f = 1 / b[1]
  local quotient = of(a * chain(b, f, -f * f, 2 * f * f * f))
  quotient[1] = value_of(a) / b[1]
  return quotient
end

function Jet.__pow(a, b)
  if jet.is(b) then return jet.apply("exp", b * jet.apply("log", a)) end
  if b == 0 or b == 1 then return b == 0 and 1 or a end
  return chain(a, a[1] ^ b, b * a[1] ^ (b - 1), b * (b - 1) * a[1] ^ (b - 2))
end

function Jet.__mod(a, b)
  local rest = value_of(a) % value_of(b)
  local whole = jet.is(b) and (value_of(a) - rest) / b[1] or 0
  local result = of(a) - whole * b
  result[1] = rest
  return result
end

function Jet.__unm(a) return make(-a[1], -a[2], -a[3], -a[4], -a[5], -a[6]) end
function Jet.__idiv(a, b) return jet.floor(value_of(a) / value_of(b)) end
function Jet.__lt(a, b) return value_of(a) < value_of(b) end
function Jet.__le(a, b) return value_of(a) <= value_of(b) end
function Jet.__eq(a, b) return value_of(a) == value_of(b) end

return jet
