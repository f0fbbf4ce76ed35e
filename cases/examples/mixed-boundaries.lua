return {
  title = "Mixed boundaries, without an exact solution",
  about = [[
    A value is held on the left, a flux enters through the top, and the other sides are insulated. No solution is
    known, so each mesh is compared with the one before it. Those differences fall at the same rates as the errors.]],
  model = { nu = 0.5, alpha = 0.5, beta = 1, gamma = 0.7, delta = 1 },
  mesh = { n = { 8, 16, 32, 64 } },
  source = function(x, y) return 0.2 * x * y end,
  boundary = {
    xmin = { dirichlet = function(_, y) return 0.2 * cos(pi * y) end },
    ymax = { neumann = function(x) return 0.1 * sin(pi * x) end },
    all = { neumann = 0 },
  },
  expect = { h1_rate = 1, l2_rate = 2 },
}
