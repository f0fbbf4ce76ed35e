return {
  title = "The errors over a run against FEniCS, from the L2 projection",
  about = [[
    A fading ripple by Crank-Nicolson, which does not damp what its start leaves. The steps are long, and of unequal
    length. Expect the errors of FEniCS to 0.05%: at a snapshot and at the end, over the run, and by the double mesh.]],
  model = { nu = 0.1, alpha = 1, beta = 1, gamma = 0.25 },
  mesh = { n = { 4, 8 } },
  dg = { penalty = 100 },
  time = { step = 0.15, stop = 1, snapshots = 0.4, scheme = "crank-nicolson", start = "l2" },
  exact = function(x, y, t) return (1 + sin(4 * x + 2 * y) / 2) * exp(-2 * t) end,
  boundary = { xmax = { neumann = "exact" }, all = { dirichlet = "exact" } },
  expect = { reference = { file = "norms.tsv", where = { start = "l2" }, tolerance = 5e-4 } },
}
