local model = { nu = 16, alpha = 0.2, beta = 1, gamma = 0.5, delta = 1 }

return {
  title = "Example 2: a stationary wave (stated setup)",
  about = [[
    The paper's third table, with the parameters of its text: the front $u = 1/2 - \tanh(z / (r - a)) / 2$, where
    $a = \alpha \sqrt{2}$ and $r = \sqrt{a^2 + 8}$. The text does not define $z$; here it is the sum of the
    coordinates over $\sqrt{2}$.

    The text gives no penalty for DG, so this takes the one of the inferred setup, with the weak boundary terms and
    the edge length that the text describes.

    Expect rates of one and two, as the paper concludes, and agreement with FEniCS. Do not expect the printed errors:
    they are shown for comparison. The case ex2 has a reconstructed setup that does give them.]],
  model = model,
  mesh = { dim = { 2, 3 }, n = { 4, 8, 16, 32 } },
  dg = { penalty = 50, length = "facet", dirichlet = "weak" },
  exact = function(...)
    local a, sum = model.alpha * sqrt(2), 0
    for _, x in ipairs({ ... }) do sum = sum + x end
    return 0.5 - 0.5 * tanh(sum / (sqrt(2) * (sqrt(a ^ 2 + 8) - a)))
  end,
  published = "ex2.tsv",
  expect = {
    h1_rate = 1, l2_rate = 2, asymptotic = 32, newton = 3,
    reference = { file = "reference/fenics-stated.tsv", where = { example = "ex2" }, tolerance = 5e-4 },
    published = "comparison",
  },
}
