-- The linear solver on real discretizations, by its iterations.
local support = require("support")

-- LU factors take over after 30 iterations at the earliest, so a run with fewer did without them.
local BEFORE_FACTORS = 30

local LAPLACE = "model = { nu = 1, alpha = 0, beta = 0 }, solver = { tolerance = 1e-6 }"
local DIFFUSION = LAPLACE .. ", source = 1"

local function assert_few(runs, count)
  assert.equal(count, #runs)
  for _, run in ipairs(runs) do
    assert(run.krylov < BEFORE_FACTORS,
      ("%s of degree %d, n = %d: %d iterations"):format(run.method, run.degree, run.n, run.krylov))
  end
end

describe("multigrid", function()
  for dim, meshes in pairs({ [2] = "{ 12, 36 }", [3] = "{ 4, 7 }" }) do
    it("needs as few iterations on a finer mesh, at every degree, in dimension " .. dim, function()
      local runs = support.solve(DIFFUSION, "methods = { 'cg', 'dg' }, degree = { 2, 3, 4 }",
        ("mesh = { dim = %d, n = %s }"):format(dim, meshes))
      assert_few(runs, 12)
      for i = 2, #runs, 2 do assert.is_true(runs[i].krylov <= runs[i - 1].krylov + 4) end
    end)
  end

  for name, box in pairs({ flat = "{ 0, 0.01 }, { 0, 1 }, { 0, 1 }", long = "{ 0, 1 }, { 0, 0.01 }, { 0, 0.01 }" }) do
    it("copes with " .. name .. " cells", function()
      local walls = "boundary = { all = { neumann = 0 }, xmin = { dirichlet = 0 }, ymin = { dirichlet = 0 } }"
      assert_few(support.solve(DIFFUSION, walls, "degree = { 1, 2 }",
        "mesh = { dim = 3, n = 8, box = { " .. box .. " } }"), 5)
    end)
  end

  it("copes with a Shishkin mesh, and the large penalty that it brings", function()
    assert_few(support.solve(DIFFUSION, "degree = { 1, 2, 3 }",
      "mesh = { n = 32, grade = function(s) return s < 0.5 and 1.98 * s or 0.98 + 0.02 * s end }"), 7)
  end)

  it("copes with a cell Peclet number of 10", function()
    local runs = support.solve("model = { nu = 1 / 240, alpha = 1, beta = 0 }, mesh = { dim = 3, n = 12 }",
      "exact = function(x, y, z) return 1 + x * y * z / 10 end, initial = 'exact', solver = { tolerance = 1e-6 }")
    assert_few(runs, 3)
  end)

  it("copes with a mesh that is bisected towards a point", function()
    local runs = support.solve(LAPLACE, "degree = { 1, 2 }, mesh = { n = 4 }",
      "exact = function(x, y) return (x * x + y * y) ^ 0.3 end, adapt = { dofs = 3000 }")
    assert_few(runs, #runs)
    assert.is_true(#runs > 50)
  end)
end)

describe("in one dimension the factors", function()
  it("need about one iteration a solve, on a ring too", function()
    local runs = support.solve("model = { nu = 0.01, alpha = 1, beta = 0 }, degree = 8, methods = { 'cg', 'dg' }",
      "mesh = { dim = 1, n = 100, periodic = { 'x' } }, initial = function(x) return sin(2 * pi * x) end",
      "time = { step = 1e-3, stop = 0.1 }")
    assert.equal(2, #runs)
    for _, run in ipairs(runs) do assert.is_true(run.krylov < 2 * run.solves) end
  end)
end)
