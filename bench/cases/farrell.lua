-- From Farrell, Birkisson and Funke (SIAM J. Sci. Comput. 37, 2015), who find three solutions.
return {
  model = { nu = 0.04, alpha = 0, beta = 25, gamma = -1 },
  mesh = { dim = 2, n = 8 },
  boundary = { all = { dirichlet = -1 }, xmin = { dirichlet = 1 }, xmax = { dirichlet = 1 } },
}
