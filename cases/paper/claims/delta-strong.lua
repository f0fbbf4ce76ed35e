return {
  title = "Higher powers on a solution of size one",
  about = [[
The solutions of Example 1 are so small that $u^3$ and $u^5$ hardly enter the equation.
This one reaches 1, so the nonlinear terms count.
]],
  model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5, delta = 3 },
  sweep = { ["model.delta"] = { 3, 5 } },
  mesh = { dim = { 2, 3 }, n = { 16, 32 } },
  dg = { penalty = 50 },
  exact = function(...)
    local u = 1
    for _, x in ipairs({ ... }) do u = u * 4 * x * (1 - x) end
    return u
  end,
  expect = { h1_rate = 1, l2_rate = 2 },
}
