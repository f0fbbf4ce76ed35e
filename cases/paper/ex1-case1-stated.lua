return {
  title = "Example 1, case 1: a polynomial (stated setup)",
  about = [[
    The paper's first table, with the parameters of its text: $u = \prod_i (x_i - x_i^2)$ on the unit square and
    cube, with the source manufactured from $u$.

    The text gives no penalty for DG, so this takes the one of the inferred setup, with the weak boundary terms and
    the edge length that the text describes.

    Expect rates of one and two, as the paper concludes, and agreement with FEniCS. Do not expect the printed errors:
    they are shown for comparison. The case ex1-case1 has a reconstructed setup that does give them.]],
  model = { nu = 2, alpha = 0.2, beta = 0.1, gamma = 0.5, delta = 1 },
  mesh = { dim = { 2, 3 }, n = { 4, 8, 16, 32 } },
  dg = { penalty = 50, length = "facet", dirichlet = "weak" },
  exact = function(...)
    local u = 1
    for _, x in ipairs({ ... }) do u = u * (x - x ^ 2) end
    return u
  end,
  published = "ex1-case1.tsv",
  expect = {
    h1_rate = 1, l2_rate = 2, asymptotic = 32, newton = 3,
    reference = { file = "reference/fenics-stated.tsv", where = { example = "ex1-case1" }, tolerance = 5e-4 },
    published = "comparison",
  },
}
