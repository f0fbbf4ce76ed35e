return {
  title = "Example 1, case 2: a product of sines (inferred setup)",
  about = [[
    The paper's second table is said to be for $u = \prod_i \sin(\pi x_i) / 16$ on the unit square and cube. That
    solution gives errors far from the printed ones; the case ex1-case2-stated shows them.

    This setup is a reconstruction, found by fitting the table. It is not the authors' word, and another might fit as
    well. It has $u = \prod_i \sin^2(\pi x_i) / 8$, and the same parameters and DG variant as the inferred case 1.

    Expect every printed error to its last digit, but for the exceptions listed, and rates of one and two.]],
  model = { nu = 1, alpha = 0.2, beta = 1, gamma = 0.5, delta = 1 },
  mesh = { dim = { 2, 3 }, n = { 4, 8, 16, 32 } },
  dg = { penalty = 50, length = "cell", dirichlet = "strong" },
  exact = function(...)
    local u = 1
    for _, x in ipairs({ ... }) do u = u * sin(pi * x) ^ 2 end
    return u / 8
  end,
  published = "ex1-case2.tsv",
  expect = {
    h1_rate = 1, l2_rate = 2, asymptotic = 32, newton = 3,
    reference = { file = "reference/fenics-inferred.tsv", where = { example = "ex1-case2" }, tolerance = 5e-4 },
    exceptions = {
      { method = "cr", dim = 2, n = 4, column = "l2", verdict = "misprint",
        reason = "The exponent is one too large, as the next printed rate confirms; the digits are close." },
      { method = "cr", dim = 3, n = 4, column = "l2", verdict = "close",
        reason = "Unexplained. FEniCS agrees with the computed value." },
    },
  },
}
