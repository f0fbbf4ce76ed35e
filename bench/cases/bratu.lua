return {
  model = { nu = 1, alpha = 0, beta = 1, reaction = function(u) return exp(u) end },
  mesh = { dim = { 1, 2 }, n = 8 },
}
