return {
  title = "A plate with a hole",
  about = [[
    The mesh comes from Gmsh, which names the two boundaries. The outer one takes its values from the exact solution,
    and the hole its flux. Refinement halves the edges, so the hole stays the polygon that the file gives.]],
  model = { nu = 1, alpha = 1, beta = 1, gamma = 0.3, delta = 2 },
  mesh = { file = "hole.msh", refine = { 0, 1, 2, 3 } },
  exact = function(x, y) return sin(x + 2 * y) * exp(-x / 2) end,
  boundary = { outer = { dirichlet = "exact" }, hole = { neumann = "exact" } },
  expect = { h1_rate = 1, l2_rate = 2 },
}
