return {
  title = "Example 1, case 1: a polynomial (inferred setup)",
  about = [[
    The paper's first table gives the errors of the three methods for $u = \prod_i (x_i - x_i^2)$ on the unit square
    and cube, with the source manufactured from $u$.

    The parameters in the paper's text do not give the printed errors; the case ex1-case1-stated shows those. This
    setup is a reconstruction, found by fitting the table. It is not the authors' word, and another might fit as well.
    It differs from the text in $\nu$ and $\beta$, and in DG's strong boundary values and its length scale.

    Expect every printed error to its last digit, but for the exceptions listed, and rates of one and two.]],
  model = { nu = 1, alpha = 0.2, beta = 1, gamma = 0.5, delta = 1 },
  mesh = { dim = { 2, 3 }, n = { 4, 8, 16, 32 } },
  dg = { penalty = 50, length = "cell", dirichlet = "strong" },
  exact = function(...)
    local u = 1
    for _, x in ipairs({ ... }) do u = u * (x - x ^ 2) end
    return u
  end,
  published = "ex1-case1.tsv",
  expect = {
    h1_rate = 1, l2_rate = 2, asymptotic = 32, newton = 3,
    reference = { file = "reference/fenics-inferred.tsv", where = { example = "ex1-case1" }, tolerance = 5e-4 },
    exceptions = {
      { method = "cr", dim = 3, n = 16, column = "l2", verdict = "close",
        reason = "Unexplained. FEniCS agrees with the computed value." },
      { method = "cr", dim = 3, n = 32, column = "l2", verdict = "misprint",
        reason = "The digits are right and the exponent is one too large, as the printed rate confirms." },
    },
  },
}
