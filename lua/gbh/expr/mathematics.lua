-- The `math` that a case sees. It works on numbers, and on the symbols and jets that stand in for them.
local jet = require("gbh.expr.jet")
local symbol = require("gbh.expr.symbol")

local mathematics = {}

---The names that also work without "math.".
mathematics.bare = {
  "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log", "sqrt",
  "abs", "min", "max", "floor", "ceil", "pi",
}

---@param value any
---@return boolean
function mathematics.stands_in(value)
  return jet.is(value) or symbol.is(value)
end

local function number(name, a)
  if type(a) == "number" or mathematics.stands_in(a) then return a end
  error(("%s needs a number, but got %s"):format(name, a == nil and "nil" or "a " .. type(a)), 0)
end

-- On jets a minimum is a branch, so that a constant side has derivatives of exactly zero.
local function extreme(op, prefer_second)
  return function(a, ...)
    number(op, a)
    for i = 1, select("#", ...) do
      local b = number(op, (select(i, ...)))
      if not (jet.is(a) or jet.is(b)) then
        a = symbol.apply(op, a, b)
      elseif prefer_second(a, b) then
        a = b
      end
    end
    return a
  end
end

---@return table math a new table, since a case may change it
function mathematics.library()
  local m = {}
  for name, value in pairs(math) do m[name] = value end
  for name in ("sin cos tan asin acos sinh cosh tanh exp sqrt abs"):gmatch("%S+") do
    local plain = symbol.functions[name]
    m[name] = function(a) return type(a) == "number" and plain(a) or jet.apply(name, number(name, a)) end
  end
  local function log(a, base)
    if type(a) == "number" and not mathematics.stands_in(base) then return math.log(a, base) end
    return jet.apply("log", number("log", a)) / (base and jet.apply("log", base) or 1)
  end
  local function floor(a) return jet.floor(number("floor", a)) end
  local function ceil(a) return -floor(-a) end
  local function whole(a) return a < 0 and ceil(a) or floor(a) end
  m.log, m.floor, m.ceil = log, floor, ceil
  m.min = extreme("min", function(a, b) return b < a end)
  m.max = extreme("max", function(a, b) return a < b end)
  function m.atan(y, x) return x and jet.atan2(number("atan", y), x) or jet.apply("atan", number("atan", y)) end
  function m.modf(a) return whole(a) + 0.0, a - whole(a) end
  function m.fmod(a, b) return a - whole(a / b) * b end
  function m.deg(a) return a * (180 / math.pi) end
  function m.rad(a) return a * (math.pi / 180) end
  function m.pow(a, b) return a ^ b end
  function m.log10(a) return log(a, 10) end
  function m.type(a) return mathematics.stands_in(a) and "float" or math.type(a) end
  m.atan2 = m.atan
  return m
end

return mathematics
