return {
  title = "Allen-Cahn with fixed ends",
  about = [[
    Yu, Lu, Meng and Karniadakis (2021) pose the same start, $u(x, 0) = x^2 \cos \pi x$, with ten times the diffusion
    and $u = -1$ at both ends. The library DeepXDE (Lu, Meng, Mao and Karniadakis, 2021) has it as an example. The two
    problems go by one name, and their solutions differ.]],
  model = { nu = 1e-3, alpha = 0, beta = 5, gamma = -1 },
  mesh = { dim = 1, box = { -1, 1 }, n = 64 },
  methods = "cg",
  degree = 8,
  time = { tolerance = 1e-10, stop = 1, snapshots = { 0.25, 0.5, 0.75, 1 } },
  initial = function(x) return x ^ 2 * cos(pi * x) end,
  boundary = { all = { dirichlet = -1 } },
  points = { 0, 0.25, 0.5, 0.75 },
  published = "allen-cahn-dirichlet.tsv",
}
