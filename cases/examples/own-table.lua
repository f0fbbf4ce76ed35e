return {
  title = "Auditing a table",
  about = [[
    To audit a paper, describe its problem and paste its table into a file. This table was computed with FEniCS and
    saved as a spreadsheet would save it. One exponent was then changed on purpose, to show how a misprint is found
    and listed.]],
  model = { nu = 0.5, alpha = 1, beta = 2, gamma = 0.25, delta = 2 },
  mesh = { n = { 4, 8, 16, 32 } },
  methods = { "cg", "cr" },
  exact = function(x, y) return x * sin(2 * x + y) end,
  published = "own-table.csv",
  expect = {
    exceptions = {
      { method = "cr", dim = 2, n = 16, column = "l2", verdict = "misprint", reason = "Its exponent was raised." },
    },
  },
}
