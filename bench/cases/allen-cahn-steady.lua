return {
  model = { nu = 1, alpha = 0, beta = 50, gamma = -1 },
  mesh = { dim = { 1, 2 }, n = 8 },
  points = { { 0.5, 0.5 } },
}
