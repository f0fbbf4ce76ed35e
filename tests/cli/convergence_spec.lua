-- The methods, held to exact solutions.
local support = require("support")

local MODEL = "model = { nu = 0.7, alpha = 1.3, beta = 0.9, gamma = 0.4, delta = %s }"
local BOX = "box = { { -1, 0.5 }, { 0.2, 1.2 }, { 2, 2.8 } }"
local CURVED = "exact = function(x, y, z) return 0.3 + 0.5 * sin(2 * x + y * y) * exp(0.5 * x * (z or 1) - y) end"

describe("every method, in both dimensions,", function()
  for _, dg in ipairs({ "dirichlet = 'weak'", "dirichlet = 'strong', length = 'cell'" }) do
    for _, delta in ipairs({ 1, 3 }) do
      it(("holds a linear solution, with %s and delta = %d"):format(dg, delta), function()
        local runs = support.solve(MODEL:format(delta), "mesh = { dim = { 2, 3 }, n = { 1, 5 }, " .. BOX .. " }",
          "exact = function(x, y, z) return 0.2 + 0.3 * x - 0.4 * y + 0.1 * (z or 0) end", "dg = { " .. dg .. " }",
          "boundary = { ymax = { neumann = 'exact' } }")
        assert.equal(12, #runs)
        for _, run in ipairs(runs) do
          assert.is_true(run.h1 < 1e-11, run.method .. " " .. run.h1)
          assert.is_nil(run.h1_rate)
        end
      end)
    end
  end

  it("holds a linear solution on a fine mesh too", function()
    for _, run in ipairs(support.solve(MODEL:format(1), "mesh = { n = 150 }",
      "exact = function(x, y) return 1 + x - y end")) do
      assert.is_true(run.h1 < 1e-10, run.method .. " " .. run.h1)
    end
  end)

  for _, delta in ipairs({ 1, 1.5, 5 }) do
    it("has rates 1 and 2 on a solution without symmetry, with delta = " .. delta, function()
      local runs = support.solve(MODEL:format(delta), "mesh = { dim = { 2, 3 }, n = { 8, 16 }, " .. BOX .. " }", CURVED)
      assert.equal(12, #runs)
      for i = 2, 12, 2 do
        assert.near(1, runs[i].h1_rate, 0.05)
        assert.near(2, runs[i].l2_rate, 0.15)
        assert.is_true(runs[i].h1 < 0.05 and runs[i].l2 < 2e-3)
      end
      assert.near(1, runs[6].energy_rate, 0.05)
    end)
  end

  it("has errors that a higher quadrature and a tighter solver do not move", function()
    for _, setup in ipairs({
      { "mesh = { dim = { 2, 3 }, n = { 2, 12 } }", CURVED },
      { "mesh = { n = { 4, 90 } }", "exact = function(x, y) return tanh(30 * (x - 0.7 * y - 0.1)) end" },
    }) do
      local plain = support.solve(MODEL:format(1.5), table.unpack(setup))
      local fine = support.solve(MODEL:format(1.5), "solver = { quadrature = 15, tolerance = 1e-13 }",
        table.unpack(setup))
      for i, run in ipairs(plain) do
        assert.near(1, run.h1 / fine[i].h1, 1e-4)
        assert.near(1, run.l2 / fine[i].l2, 1e-4)
      end
    end
  end)

  it("needs no more iterations on a finer mesh", function()
    for _, mesh in ipairs({ "dim = 2, n = { 97, 256 }", "dim = 3, n = { 19, 32 }" }) do
      local runs = support.solve(MODEL:format(1), "mesh = { " .. mesh .. " }", CURVED, "solver = { tolerance = 1e-9 }")
      for i = 2, 6, 2 do
        assert.is_true(runs[i].krylov <= 1.3 * runs[i - 1].krylov and runs[i].krylov <= 15 * runs[i].solves,
          ("%s: %d, then %d"):format(runs[i].method, runs[i - 1].krylov, runs[i].krylov))
      end
    end
  end)

  it("needs few iterations on an unstructured mesh, whose cells have obtuse angles", function()
    local mesh = ("mesh = { file = %q, refine = 3 }"):format(support.source .. "/tests/meshes/brick-41.msh")
    for _, run in ipairs(support.solve(MODEL:format(1), mesh, CURVED, "solver = { tolerance = 1e-9 }")) do
      assert.is_true(run.krylov <= 20 * run.solves, ("%s: %d in %d"):format(run.method, run.krylov, run.solves))
    end
  end)

  it("gives the same bits on any number of threads", function()
    local folder <close> = support.folder()
    folder:case(MODEL:format(2), "mesh = { dim = 3, n = 14 }", CURVED)
    local one, three = folder:runs("a.lua", "--threads", 1), folder:runs("a.lua", "--threads", 3)
    for i, run in ipairs(one) do
      assert.same({ run.h1, run.l2, run.residuals }, { three[i].h1, three[i].l2, three[i].residuals })
    end
  end)
end)

describe("Newton's method", function()
  it("has nothing to do for u = 0, or when started at the solution", function()
    for _, data in ipairs({ "exact = 0", "exact = function(x, y) return x - y end, initial = 'exact'" }) do
      for _, run in ipairs(support.solve(MODEL:format(1), "mesh = { n = { 3, 20 } }", data)) do
        assert.equal(0, run.newton)
        assert.is_true(run.h1 < 1e-11)
      end
    end
  end)

  it("counts one step for a linear problem", function()
    for _, run in ipairs(support.solve("model = { nu = 1, alpha = 0, beta = 0 }", "mesh = { n = 40 }", CURVED)) do
      assert.equal(1, run.newton)
    end
  end)

  it("starts from `initial`", function()
    for start, root in pairs({ [0.1] = 0, [0.45] = 0.4, [1.2] = 1 }) do
      for _, run in ipairs(support.solve(MODEL:format(1), "mesh = { n = 4 }", "boundary = { all = { neumann = 0 } }",
        "initial = " .. start)) do
        assert.near(root, run.integral, 1e-11)
      end
    end
  end)
end)

describe("hard problems:", function()
  local BUMP = "exact = function(x, y) return sin(pi * x) * sin(pi * y) end"
  for name, case in pairs({
    ["a small nu"] = { "nu = 0.01, alpha = 1, beta = 1, gamma = 0.5", BUMP, "initial = 0" },
    ["a large beta"] = { "nu = 1, alpha = 1, beta = 200, gamma = 0.5", BUMP },
    ["delta = 5"] = { "nu = 0.1, alpha = 1, beta = 1, gamma = 0.5, delta = 5",
      "exact = function(x, y) return 2 * sin(pi * x) * sin(pi * y) end" },
    ["only Neumann boundaries"] = { "nu = 1, alpha = 1, beta = 1, gamma = 0.5",
      "exact = function(x, y) return 1.5 + cos(x + 2 * y) / 3 end", "boundary = { all = { neumann = 'exact' } }" },
    ["stretched cells"] = { "nu = 1, alpha = 1, beta = 1, gamma = 0.5", box = ", box = { { 0, 1 }, { 0, 0.002 } }",
      "exact = function(x, y) return sin(3 * x) * cos(500 * y) end" },
  }) do
    it(name, function()
      local runs = support.solve("model = { " .. case[1] .. " }", "mesh = { n = { 32, 64 }" .. (case.box or "") .. " }",
        table.unpack(case, 2))
      for i = 2, 6, 2 do assert.near(2, runs[i].l2_rate, 0.2) end
    end)
  end

  it("a singular Jacobian at the first guess", function()
    for _, run in ipairs(support.solve("model = { nu = 1, alpha = 0, beta = 1, gamma = 0 }", "mesh = { n = 6 }",
      "source = 4", "boundary = { all = { neumann = 0 } }")) do
      assert.near(2, run.integral, 1e-10) -- u^3 - u^2 = 4
    end
  end)

  it("says when zero leads to another solution", function()
    local runs, result = support.solve("model = { nu = 1, alpha = 1, beta = 1000, gamma = 0.5 }", "mesh = { n = 32 }",
      "methods = 'cg'", BUMP)
    assert.matches("from zero the solver finds another solution", result.err)
    assert.is_true(runs[1].l2 < 0.01)
  end)

  it("warns of a mesh that is too coarse for the advection, and only then", function()
    local runs = support.solve("model = { nu = 0.05, alpha = 1, beta = 0 }", "mesh = { n = { 4, 64 } }", "exact = 1",
      "methods = 'dg'")
    assert.matches("too coarse for the advection", runs[1].warnings[1])
    assert.same({}, runs[2].warnings)
  end)
end)

describe("DG's penalty", function()
  it("draws a warning below the threshold, which is 3 on the square and about 5 on the cube", function()
    for dim, threshold in pairs({ [2] = 3, [3] = 5 }) do
      local function with(penalty)
        return support.solve(MODEL:format(1), ("mesh = { dim = %d, n = 6 }"):format(dim), "methods = 'dg'", CURVED,
          ("dg = { penalty = %g }"):format(penalty))
      end
      local runs, result = with(0.8 * threshold)
      assert.near(threshold, runs[1].threshold, 0.1 * threshold)
      assert.matches(("coercivity threshold of this mesh, %.3g"):format(runs[1].threshold), result.err, 1, true)
      assert.equal("", select(2, with(1.15 * threshold)).err)
    end
  end)
end)

describe("without an exact solution", function()
  it("the differences between meshes are reported, and the errors are not", function()
    -- -u'' = 2 has u = x (1 - x), and CG interpolates it. Halving h adds a hat of height h^2 / 4 to each cell.
    local runs = support.solve("model = { nu = 1, alpha = 0, beta = 0 }", "mesh = { n = { 4, 8, 16 } }", "source = 2",
      "methods = 'cg'", "boundary = { all = { dirichlet = function(x) return x * (1 - x) end } }")
    assert.is_nil(runs[1].l2_diff)
    assert.is_nil(runs[3].l2)
    assert.near(1 / 64 / math.sqrt(3), runs[2].l2_diff, 1e-12)
    assert.near(2, runs[3].l2_diff_rate, 1e-9)
  end)

  local POISSON = "model = { nu = 1, alpha = 0, beta = 0 }, methods = 'cg'"

  it("they are right where a graded mesh does not contain the one before", function()
    local runs = support.solve(POISSON, "source = 1", [[mesh = { dim = 1, n = { 32, 64 }, grade = function(s, n)
      local tau = min(0.5, 0.04 * log(n))
      return s < 0.5 and 2 * s * (1 - tau) or 1 - 2 * (1 - s) * tau
    end }]])
    assert.near(0.015916, runs[2].h1_diff, 5e-7)
  end)

  for dim = 1, 3 do
    local function gradient_squared(run) return run.h1_diff ^ 2 - run.l2_diff ^ 2 end

    -- The interpolants of x (1 - x) have the slopes 1/2, -1/2 and 2/3, 0, -2/3.
    it(("they are exact from n = 2 to 3 in %dD"):format(dim), function()
      local runs = support.solve(POISSON, ("mesh = { dim = %d, n = { 2, 3 } }"):format(dim), "source = 2",
        "boundary = { all = { dirichlet = function(x) return x * (1 - x) end } }")
      assert.near(2 / 3 / 36 + 1 / 3 / 4, gradient_squared(runs[2]), 1e-13)
    end)

    -- The gradients of the interpolants of x y differ on four triangles of area 1/8, by the squares 1/4 and 5/4.
    if dim > 1 then
      it(("they are exact where the lines are nested but the diagonals cross, in %dD"):format(dim), function()
        local runs = support.solve(POISSON, "boundary = { all = { dirichlet = function(x, y) return x * y end } }",
          ("mesh = { dim = %d, n = { 1, 2 }, cells = function(n) return n%s end }"):format(dim, (", 1"):rep(dim - 1)))
        assert.near(3 / 8, gradient_squared(runs[2]), 1e-13)
      end)
    end
  end
end)
