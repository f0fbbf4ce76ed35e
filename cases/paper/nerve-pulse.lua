-- What the runs of Example 3 share. This is a module for them, not a case.
local N, SIDE = 112, 300
local H = SIDE / N

-- The arms follow mesh lines, so DG holds a cross exactly.
local function cross(centre, height)
  return function(x, y)
    local across, along = min(abs(x - centre), abs(y - centre)), max(abs(x - centre), abs(y - centre))
    if across < 3 * H and along < 75 then return height end
    return 0
  end
end

---@param variant {title: string, about: string, alpha: number, delta: number, negative: "odd"|"abs"}
---@return table case
return function(variant)
  return {
    title = "Example 3: " .. variant.title,
    about = [[
    A nerve pulse: the time-dependent equation with a gating variable $v$, on a square with no flux through its
    boundary, by DG and backward Euler. The paper says only that $u$ starts as a cross and $v$ as a shifted cross, so
    its pictures can be reproduced in kind only; the crosses here are our choice.

    ]] .. variant.about,
    model = { nu = 1, alpha = variant.alpha, beta = 1, gamma = 0.01, delta = variant.delta,
      negative = variant.negative },
    mesh = { dim = 2, n = N, box = { { 0, SIDE }, { 0, SIDE } } },
    methods = { "dg" },
    dg = { penalty = 10 },
    boundary = { all = { neumann = 0 } },
    time = { step = 0.2, stop = 650, snapshots = { 1, 10, 40, 80, 200, 650 } },
    initial = cross(SIDE / 2, 1),
    gating = { epsilon = 0.01, rho = 0.05, initial = cross(SIDE / 2 - 3 * H, 0.15) },
    expect = {
      reference = {
        file = "reference/fenics-spiral.tsv",
        where = { alpha = variant.alpha, delta = variant.delta, negative = variant.negative },
        tolerance = function(t) return t <= 10 and 1e-3 or 1e-2 end,
      },
    },
  }
end
