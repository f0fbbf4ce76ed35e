return {
  title = "Example 1, case 2: a product of sines (stated setup)",
  about = [[
    The paper's second table, with the solution and the parameters of its text: $u = \prod_i \sin(\pi x_i) / 16$ on
    the unit square and cube, with the source manufactured from $u$.

    The text gives no penalty for DG, so this takes the one of the inferred setup, with the weak boundary terms and
    the edge length that the text describes.

    Expect rates of one and two, as the paper concludes, and agreement with FEniCS. Do not expect the printed errors:
    they are shown for comparison. The case ex1-case2 has a reconstructed setup that does give them.]],
  model = { nu = 2, alpha = 0.2, beta = 0.1, gamma = 0.5, delta = 1 },
  mesh = { dim = { 2, 3 }, n = { 4, 8, 16, 32 } },
  dg = { penalty = 50, length = "facet", dirichlet = "weak" },
  exact = function(...)
    local u = 1
    for _, x in ipairs({ ... }) do u = u * sin(pi * x) end
    return u / 16
  end,
  published = "ex1-case2.tsv",
  expect = {
    h1_rate = 1, l2_rate = 2, asymptotic = 32, newton = 3,
    reference = { file = "reference/fenics-stated.tsv", where = { example = "ex1-case2" }, tolerance = 5e-4 },
    published = "comparison",
  },
}
