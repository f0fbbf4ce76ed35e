local model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5 }

return {
  title = "The double-mesh table",
  about = [[
    The flow runs into the boundary value at $x = 1$, where it forms a layer of width $\nu$. No exact solution is known,
    so each run is held beside the one with every cell and step halved. On Shishkin's mesh the largest of these errors
    over $\nu$ falls at about the first order of Euler's scheme.]],
  model = model,
  methods = "cg",
  mesh = { dim = 1, n = { 32, 64, 128, 256 }, grade = function(s, n)
    local tau = min(0.5, 4 * model.nu * log(n))
    return s <= 0.5 and 2 * s * (1 - tau) or 1 - 2 * (1 - s) * tau
  end },
  time = { step = function(n) return 1.6 / n end, stop = 0.5 },
  initial = function(x) return 1 - x ^ 2 / 2 end,
  boundary = { xmin = { dirichlet = 1 }, xmax = { dirichlet = 0.5 } },
  sweep = { ["model.nu"] = { 1, 2 ^ -4, 2 ^ -8, 2 ^ -12 } },
  expect = { double_mesh_rate = 1, rate_tolerance = 0.25 },
}
