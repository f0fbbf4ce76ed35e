return {
  title = "A sweep over the power",
  about = [[The same solution for four values of $\delta$. The source changes with each; the rates do not.]],
  model = { nu = 1, alpha = 2, beta = 2, gamma = 0.5, delta = 1 },
  sweep = { ["model.delta"] = { 1, 1.5, 3, 5 } },
  mesh = { n = { 8, 16, 32 } },
  methods = { "cg", "dg" },
  exact = function(x, y) return 0.6 + 0.4 * sin(3 * x) * cos(2 * y) end,
  expect = { h1_rate = 1, l2_rate = 2 },
}
