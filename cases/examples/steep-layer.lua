local model = { nu = 0.01, alpha = 1, beta = 0, delta = 1 }

return {
  title = "A steep layer",
  about = [[
    With a small $\nu$ the flow piles up in a thin layer at the outflow side. Until the mesh resolves it, the methods
    differ: CG and Crouzeix-Raviart must meet the boundary value and oscillate upstream, while DG, with its upwind
    flux and weak boundary values, keeps the damage within the last cells. Expect warnings on the coarse meshes.]],
  model = model,
  mesh = { n = { 32, 64, 128, 256 } },
  exact = function(x) return tanh((1 - x) / (2 * model.nu)) end,
  expect = { h1_rate = 1, l2_rate = 2, rate_tolerance = 0.15 },
}
