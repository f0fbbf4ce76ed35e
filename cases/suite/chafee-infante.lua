local model = { nu = 1, alpha = 0, beta = 50, gamma = -1 }
local TERMS = 40

-- The parameter m and the quarter period K of Jacobi's functions with the nome q, by theta series.
local function moduli(q)
  local second, third = 0, -1
  for n = 0, TERMS do second, third = second + 2 * q ^ ((n + 0.5) ^ 2), third + 2 * q ^ (n * n) end
  return (second / third) ^ 4, pi / 2 * third ^ 2
end

-- u = sqrt(2 m / (1 + m)) sn(2 K x) is a solution where beta / nu = 4 K^2 (1 + m).
local function nome(ratio)
  local low, high = 0, 0.9
  for _ = 1, 60 do
    local m, K = moduli((low + high) / 2)
    if 4 * K ^ 2 * (1 + m) < ratio then low = (low + high) / 2 else high = (low + high) / 2 end
  end
  return low
end

return {
  title = "Chafee and Infante's bifurcations",
  about = [[
    The steady Allen-Cahn equation with zero ends always has the solution $u = 0$. At each $\beta / \nu = (k \pi)^2$ a
    pair of solutions with $k - 1$ zeros branches off it, and there are no others (Chafee and Infante, 1974). Only the
    first pair is stable. Each is an elliptic sine; the case itself is about the positive one.]],
  model = model,
  mesh = { dim = 1, n = 16 },
  methods = { "cg", "dg" },
  degree = 8,
  boundary = { all = { dirichlet = 0 } },
  source = 0,
  initial = function(x) return sin(pi * x) end,
  exact = function(x)
    local q, sum = nome(model.beta / model.nu), 0
    local m, K = moduli(q)
    for n = 0, TERMS do sum = sum + q ^ (n + 0.5) / (1 - q ^ (2 * n + 1)) * sin((2 * n + 1) * pi * x) end
    return 2 * pi / K * sqrt(2 / (1 + m)) * sum
  end,
  points = { 0.125, 0.25, 0.5 },
  expect = { l2 = 1e-9, points = 1e-9 },
}
