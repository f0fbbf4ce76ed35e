return {
  model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5, delta = 1 },
  mesh = { n = { 8, 16, 32 } },
  exact = function(x, y) return exp(x) * sin(2 * y) / 3 end,
  expect = { h1_rate = 1, l2_rate = 2 },
}
