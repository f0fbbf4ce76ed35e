-- The problem of PySINDy's example file burgers.mat:  gbh score burgers-gaussian burgers.mat
return {
  title = "Burgers' equation from a Gaussian",
  about = [[
    A hump steepens as it travels, and spreads. Rudy, Brunton, Proctor and Kutz (2017) recover the equation from
    this solution, by sparse regression on its derivatives.]],
  model = { nu = 0.1, alpha = 1, beta = 0 },
  mesh = { dim = 1, box = { -8, 8 }, n = { 32, 64, 128 }, periodic = { "x" } },
  methods = "cg",
  degree = 2,
  time = { tolerance = 1e-7, stop = 10, snapshots = { 2.5, 5, 10 } },
  initial = function(x) return exp(-(x + 2) ^ 2) end,
  expect = { l2_rate = 3 },
}
