local model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5, delta = 1 }

return {
  title = "An exact travelling wave",
  about = [[
    For $\nu = 1$ this front solves the time-dependent equation without a source, for any $\delta$. Backward Euler is
    of first order in time, so the step shrinks as $h^2$; the rates in space are then one and two.]],
  model = model,
  mesh = { dim = 2, n = { 8, 16, 32, 64 }, box = { { -16, 16 }, { 0, 16 }, { 0, 16 } } },
  time = { step = function(n) return 32 / n ^ 2 end, stop = 2, snapshots = { 0, 1, 2 } },
  exact = function(x, ...)
    local t = select(-1, ...)
    local alpha, gamma, delta = model.alpha, model.gamma, model.delta
    local r = sqrt(alpha ^ 2 + 4 * model.beta * (1 + delta))
    local k = delta * gamma * (r - alpha) / (4 * (1 + delta))
    local c = (alpha * gamma + (1 + delta - gamma) * (r + alpha) / 2) / (1 + delta)
    return (gamma / 2 + gamma / 2 * tanh(k * (x - c * t))) ^ (1 / delta)
  end,
  source = 0,
  expect = { h1_rate = 1, l2_rate = 2 },
}
