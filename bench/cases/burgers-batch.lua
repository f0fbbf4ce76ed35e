return {
  model = { nu = 0.01, alpha = 1, beta = 0 },
  mesh = { dim = 1, n = 8, periodic = { "x" } },
  time = { tolerance = 1e-4, stop = 1 },
}
