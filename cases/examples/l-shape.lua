return {
  title = "The corner of an L",
  about = [[
    At a re-entrant corner the solution $r^{2/3} \sin(2\theta/3)$ has an unbounded gradient. On uniform meshes every
    method then loses a third of its rate in $H^1$ and in $L^2$: expect $2/3$ and $4/3$.]],
  model = { nu = 1, alpha = 0.2, beta = 1, gamma = 0.5, delta = 1 },
  mesh = { file = "l-shape.msh", refine = { 1, 2, 3, 4, 5 } },
  exact = function(x, y)
    local theta = atan(y, x)
    if theta < -pi / 4 then theta = theta + 2 * pi end -- the cut lies in the missing quadrant
    return (x ^ 2 + y ^ 2) ^ (1 / 3) * sin(2 * theta / 3)
  end,
  expect = { h1_rate = 2 / 3, l2_rate = 4 / 3 },
}
