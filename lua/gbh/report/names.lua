-- What the reports call things.
local names = {}

names.METHODS = { "cg", "cr", "dg" }
names.METHOD = { cg = "CG", cr = "CR", dg = "DG" }
names.METHOD_IN_FULL = {
  cg = "conforming (CG)", cr = "Crouzeix–Raviart (CR)", dg = "interior-penalty discontinuous Galerkin (DG)",
}
names.COLOUR = { cg = 1, cr = 2, dg = 3 }

names.NORMS = { "h1", "l2" }
names.NORM = { h1 = "$H^1$", l2 = "$L^2$" }
names.ORDER = { h1 = 1, l2 = 2 } -- of linear elements on a smooth solution

names.PARAMETERS = { "nu", "alpha", "beta", "gamma", "delta" }
names.VERDICTS = { "matches", "close", "misprint", "differs" }

return names
