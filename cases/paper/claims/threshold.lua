return {
  title = "The penalty at which DG stops being coercive",
  about = [[
The threshold belongs to the diffusion form and the mesh alone, so the problem solved here is only Poisson's.
It is found for both lengths in the penalty and both ways of imposing Dirichlet data.
]],
  model = { nu = 1, alpha = 0, beta = 0, gamma = 0.5, delta = 1 },
  sweep = { ["dg.length"] = { "facet", "cell" }, ["dg.dirichlet"] = { "weak", "strong" } },
  mesh = { dim = { 2, 3 }, n = { 4, 8, 16 } },
  methods = { "dg" },
  dg = { penalty = 50, threshold = true },
  source = 1,
}
