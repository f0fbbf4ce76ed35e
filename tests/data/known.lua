-- Problems whose solutions are known: { name, case, u(x, y, z, t), accuracies, times =, at = extra points }.
-- The tests ask for every accuracy in 1D and for the first in 2D and 3D, or for all under `make check-thorough`.
-- Where the data allow it the case has no `exact`, so that nothing in it holds the answer.
local sin, cos, exp, sqrt, pi, abs = math.sin, math.cos, math.exp, math.sqrt, math.pi, math.abs
local function tanh(a) return 1 - 2 / (exp(2 * a) + 1) end

local function series(term)
  local sum = 0
  for k = 1, 3000 do sum = sum + term(k) end
  return sum
end

local LINE, SQUARE = "mesh = { dim = 1, n = 4 }, ", "mesh = { n = 4 }, "
local function heat(nu) return ("model = { nu = %g, alpha = 0, beta = 0 }, "):format(nu) end
local FULL = "model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5 }, "

local function made(name, head, parameters, formula, accuracies, more)
  local u = load(("return function(x, y, z, t) return %s end"):format(formula), name, "t",
    { sin = sin, cos = cos, exp = exp, sqrt = sqrt, pi = pi, abs = abs, tanh = tanh, atan = math.atan })()
  more = more or {}
  more[1], more[3], more[4] = name, u, accuracies
  more[2] = ("%sexact = function(%s) return %s end"):format(head, parameters, formula)
  return more
end

local function front(nu, delta)
  local r = sqrt(1 + 4 * nu * (1 + delta))
  local k, c = delta * (r - 1) / (4 * nu * (1 + delta)), (1 + ((1 + delta) * 0.7 - 1) * (r + 1) / 2) / (1 + delta)
  return ("(1 + exp(-2 * %.17g * (x - 0.3 - %.17g * t))) ^ (-1 / %d)"):format(k, c, delta)
end

return {
  made("a smooth wave", FULL .. LINE, "x", "sin(7 * x)", { 1e-3, 1e-10 }),
  made("a wave that the first meshes alias", FULL .. LINE, "x", "0.3 * sin(128 * pi * x)", { 1e-3, 1e-8 }),
  made("an inner layer", FULL .. LINE, "x", "tanh(2000 * (x - 0.4321))", { 1e-3, 1e-9 }, { at = { { 0.4324 } } }),
  made("a spike", FULL .. LINE, "x", "exp(-1e8 * (x - 0.617) ^ 2)", { 1e-3, 1e-8 }, { at = { { 0.61705 } } }),
  made("a cusp", FULL .. LINE, "x", "abs(x - 0.37) ^ 2.5", { 1e-5, 1e-10 }, { at = { { 0.37 } } }),
  { "a thin layer of reaction", "model = { nu = 1e-12, alpha = 0, beta = 1, gamma = -1 }, " .. LINE
      .. "initial = 1, boundary = { xmin = { dirichlet = 0 }, xmax = { dirichlet = 1 } }",
    function(x) return tanh(x / sqrt(2e-12)) end, { 1e-3, 1e-8 }, at = { { 1e-7 }, { 2e-6 } } },
  { "an outflow layer", "model = { nu = 1e-4, alpha = 1, beta = 0 }, " .. LINE
      .. "initial = 1, boundary = { xmin = { dirichlet = 1 }, xmax = { dirichlet = 0 } }",
    function(x) return tanh((1 - x) / 2e-4) end, { 1e-3, 1e-9 }, at = { { 0.9999 } } },
  { "a source that jumps", heat(1) .. LINE .. "source = function(x) return x < 0.3 and 2 or 0 end",
    function(x) return x < 0.3 and 0.51 * x - x ^ 2 or 0.09 * (1 - x) end, { 1e-4, 1e-10 }, at = { { 0.3 } } },
  { "a kinked start", heat(0.1) .. LINE .. "time = { step = 0.1, stop = 1 }, "
      .. "initial = function(x) return min(x / 0.3, (1 - x) / 0.7) end",
    function(x, _, _, t)
      return series(function(k)
        return 2 * sin(0.3 * k * pi) / (0.21 * (k * pi) ^ 2) * sin(k * pi * x) * exp(-0.1 * (k * pi) ^ 2 * t)
      end)
    end, { 1e-4, 1e-9 }, times = { 1e-3, 0.37 }, at = { { 0.3 } } },
  { "a start that jumps, and breaks its boundary data", heat(0.01) .. LINE .. "time = { step = 0.1, stop = 1 }, "
      .. "initial = function(x) return x < 0.3 and 1 or 0 end",
    function(x, _, _, t)
      return series(function(k)
        return 2 * (1 - cos(0.3 * k * pi)) / (k * pi) * sin(k * pi * x) * exp(-0.01 * (k * pi) ^ 2 * t)
      end)
    end, { 1e-3, 1e-8 }, times = { 0.01, 1 }, at = { { 0.301 }, { 0.004 } } },
  made("a travelling front", "model = { nu = 0.01, alpha = 1, beta = 1, gamma = 0.7, delta = 2 }, " .. LINE
    .. "time = { step = 0.1, stop = 1 }, source = 0, ", "x, t", front(0.01, 2), { 1e-4, 1e-10 },
    { times = { 0.2, 1 } }),
  made("a travelling shock", "model = { nu = 1e-3, alpha = 1, beta = 0 }, " .. LINE
    .. "time = { step = 0.1, stop = 0.2 }, source = 0, ", "x, t", "0.5 - 0.5 * tanh((x - 0.3 - t / 2) / 4e-3)",
    { 1e-3, 1e-6 }, { times = { 0.2 }, at = { { 0.401 } } }),
  made("a periodic wave", FULL .. "mesh = { dim = 1, n = 3, periodic = 'x' }, time = { step = 0.1, stop = 1 }, ",
    "x, t", "0.5 * sin(2 * pi * (x - t))", { 1e-5, 1e-9 }, { times = { 0.5, 1 }, at = { { 0 }, { 1 } } }),
  made("a smooth hill", FULL .. SQUARE, "x, y", "sin(3 * x + y * y)", { 1e-4, 1e-10 }),
  made("a peak", FULL .. SQUARE, "x, y", "exp(-1e4 * ((x - 0.41) ^ 2 + (y - 0.57) ^ 2))", { 1e-3, 1e-6 },
    { at = { { 0.415, 0.57 } } }),
  made("a round front", FULL .. SQUARE, "x, y", "atan(50 * (sqrt((x + 0.05) ^ 2 + (y + 0.05) ^ 2) - 0.7))",
    { 1e-3, 1e-5 }),
  { "a singular corner", heat(1) .. SQUARE
      .. "boundary = { all = { dirichlet = function(x, y) "
      .. "return (x * x + y * y) ^ (1 / 3) * cos(2 * atan(y, x) / 3) end } }",
    function(x, y) return (x * x + y * y) ^ (1 / 3) * cos(2 * math.atan(y, x) / 3) end, { 1e-3, 1e-7 },
    at = { { 1e-4, 2e-4 } } },
  { "boundary data that jump", heat(1) .. SQUARE
      .. "boundary = { all = { dirichlet = function(x, y) return atan(y, x - 0.3) end } }",
    function(x, y) return math.atan(y, x - 0.3) end, { 1e-3, 1e-6 }, at = { { 0.301, 0.001 } } },
  made("a wave in the plane", FULL .. SQUARE .. "time = { step = 0.1, stop = 0.5 }, ", "x, y, t",
    "0.5 * sin(2 * x + y - 3 * t)", { 1e-4, 1e-7 }, { times = { 0.1, 0.5 } }),
  made("a smooth solid", FULL .. "mesh = { dim = 3, n = 2 }, ", "x, y, z", "0.5 * sin(x + y * z)", { 1e-3, 1e-5 }),
}
