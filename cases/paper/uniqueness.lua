return {
  title = "How sharp the uniqueness theorem is",
  about = [[
With no source, $u = 0$ is a solution for every $\beta$, and the paper's conditions say where it is the only one.
At a large $\beta$ there are two more, which are born in a fold and are not connected to it.
]],
  model = { nu = 1, alpha = 1, beta = 250, gamma = 0.25, delta = 1 },
  mesh = { dim = 2, n = 8 },
  points = { { 0.5, 0.5 } },
}
