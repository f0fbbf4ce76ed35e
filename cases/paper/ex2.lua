local model = { nu = 16, alpha = 1, beta = 1, gamma = 0.5, delta = 1 }

return {
  title = "Example 2: a stationary wave (inferred setup)",
  about = [[
    The paper's third table is for the front $u = 1/2 - \tanh(z / (r - a)) / 2$, where $a = \alpha \sqrt{2}$ and
    $r = \sqrt{a^2 + 8}$, with its own boundary values. The text does not define $z$; the sum of the coordinates over
    $\sqrt{2}$ fits the table, on the cube too.

    The stated $\alpha$ does not give the printed errors; the case ex2-stated shows it. This setup is a
    reconstruction, found by fitting the table. It is not the authors' word, and another might fit as well. It differs
    from the text in $\alpha$, and in DG's strong boundary values and its length scale.

    Expect every printed error to its last digit, but for the exception listed, and rates of one and two.]],
  model = model,
  mesh = { dim = { 2, 3 }, n = { 4, 8, 16, 32 } },
  dg = { penalty = 50, length = "cell", dirichlet = "strong" },
  exact = function(...)
    local a, sum = model.alpha * sqrt(2), 0
    for _, x in ipairs({ ... }) do sum = sum + x end
    return 0.5 - 0.5 * tanh(sum / (sqrt(2) * (sqrt(a ^ 2 + 8) - a)))
  end,
  published = "ex2.tsv",
  expect = {
    h1_rate = 1, l2_rate = 2, asymptotic = 32, newton = 3,
    reference = { file = "reference/fenics-inferred.tsv", where = { example = "ex2" }, tolerance = 5e-4 },
    exceptions = {
      { method = "cr", dim = 3, n = 32, column = "h1", verdict = "misprint",
        reason = "The digits are right and the exponent is one too small, as the printed rate confirms." },
    },
  },
}
