-- Several solutions, fallbacks and failures.
local json = require("dkjson")
local support = require("support")

local INSULATED = "boundary = { all = { neumann = 0 } }"

local function warning(run, pattern)
  return table.concat(run.warnings, "\n"):match(pattern)
end

describe("solver.steps above 40", function()
  -- Far out on a cubic, each Newton step takes a third off u: 68 steps from 1e12 to 1.
  local FAR = "model = { nu = 1, alpha = 0, beta = 1, gamma = -1 }, mesh = { dim = 1, n = 2 }, methods = 'cg', "
    .. "initial = 1e12, " .. INSULATED

  it("lets one attempt take that many", function()
    local run = support.solve(FAR, "solver = { steps = 100 }")[1]
    assert.same({}, run.warnings)
    assert.near(1, run.integral, 1e-16 * 1e12) -- the last digit of the guess
    assert.near(73, #run.residuals, 3)
  end)

  it("and no more, in a time step too", function()
    local folder <close> = support.folder()
    folder:case(FAR, "time = { step = 1e3, stop = 1e3 }", "solver = { steps = 45 }")
    assert.equal(46, select(2, folder:gbh("run", "a.lua").err:match("residual history:[^\n]*"):gsub("%de", "")))
    assert.near(1000, folder:runs("a.lua", "--set", "solver.steps=1000")[1].integral, 1)
  end)
end)

describe("a step whose equation can have several roots", function()
  for _, setup in ipairs({ { gamma = 0.3, start = 0.35, step = 0.1 }, { gamma = -1, start = 0.1, step = 0.05 } }) do
    for _, scheme in ipairs({ "euler", "crank-nicolson", "bdf2" }) do
      it(("gets a warning with a step that will do, for gamma = %g and %s"):format(setup.gamma, scheme), function()
        local folder <close> = support.folder()
        folder:case(("model = { nu = 1, alpha = 0, beta = 100, gamma = %g }"):format(setup.gamma), INSULATED,
          "mesh = { n = 2 }, methods = 'cg'", "initial = " .. setup.start,
          ("time = { step = %s, stop = 4, scheme = %q }"):format(setup.step, scheme))
        local step = folder:gbh("run", "a.lua").err:match("several solutions.*Take a step of (%S+) or less")
        local mended = folder:runs("a.lua", "--set", "time.step=" .. step)[1]
        assert.same({}, mended.warnings)
        assert.near(1, mended.integral, 1e-6)
      end)
    end
  end

  it("gets none where diffusion rules that out, or where the step is never taken", function()
    local MODEL = "model = { nu = 1, alpha = 0, beta = 10, gamma = -1 }, mesh = { n = 4 }, initial = 0.1"
    assert.same({}, support.solve(MODEL, "time = { step = 1, stop = 2 }")[1].warnings)
    assert.same({}, support.solve(MODEL, INSULATED, "time = { step = 1, stop = 0.05 }")[1].warnings)
    assert.is_truthy(warning(support.solve(MODEL, INSULATED, "time = { step = 1, stop = 2 }")[1], "several"))
  end)
end)

describe("a steady state", function()
  local function growth(run)
    return tonumber(warning(run, "is unstable: a small disturbance grows like exp%((%S+) t%)"))
  end

  it("is called unstable just past the bifurcation, with the rate, and not before it", function()
    local CASE = "model = { nu = %g, alpha = 0, beta = 1, gamma = -1 }, mesh = { n = 24 }"
    for _, run in ipairs(support.solve(CASE:format(0.045))) do
      assert.near(1 - 0.09 * math.pi ^ 2, growth(run), 0.01)
    end
    for _, run in ipairs(support.solve(CASE:format(0.052))) do assert.same({}, run.warnings) end
  end)

  it("is called unstable where a small source leaves u near 0, and stable from a better guess", function()
    local CASE = "model = { nu = 1e-3, alpha = 0, beta = 1, gamma = -1 }, mesh = { n = 32 }, source = 0.01"
    for _, run in ipairs(support.solve(CASE)) do assert.near(0.98, growth(run), 0.02) end
    assert.same({}, support.solve(CASE, "initial = 1, methods = 'cg'")[1].warnings)
  end)

  it("is called unstable on the middle root with advection, and at a critical nucleus", function()
    local middle = support.solve("model = { nu = 1, alpha = 1, beta = 2, gamma = 0.3 }, mesh = { n = 4 }", INSULATED,
      "initial = 0.31")
    for _, run in ipairs(middle) do assert.near(2 * 0.3 * 0.7, growth(run), 0.01) end
    local nucleus = support.solve("model = { nu = 1, alpha = 0, beta = 1, gamma = 0.25 }, degree = 3", INSULATED,
      "mesh = { dim = 1, n = 40, box = { -20, 20 } }", "initial = function(x) return 0.4 / cosh(x / 4) ^ 2 end")
    for _, run in ipairs(nucleus) do
      assert.near((5 - math.sqrt(7)) / 6, run.max, 1e-3) -- where the reaction's integral from 0 vanishes
      assert.is_true(growth(run) > 0)
    end
  end)

  it("is the one near exact, but for a mesh on which Newton's method finds none there, which is named", function()
    local runs = support.solve("model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5 }, methods = 'cr'",
      "mesh = { n = { 16, 32, 64 }, box = { { -50, 50 }, { 0, 0.1 } } }",
      "boundary = { ymin = { neumann = 0 }, ymax = { neumann = 0 } }",
      "exact = function(x) return 0.2 - 0.2 * tanh(x / 10) end")
    for _, run in ipairs({ runs[1], runs[3] }) do
      assert.is_true(run.l2 < 0.01)
      assert.is_truthy(warning(run, "from zero the solver finds another solution"))
    end
    assert.is_true(runs[2].l2 > 0.5)
    assert.is_truthy(warning(runs[2], "may be another solution.*finds none from exact"))
  end)

  it("is the one near exact where zero is a solution too", function()
    for _, run in ipairs(support.solve("model = { nu = 1, alpha = 0, beta = 1, gamma = 0.98 }, mesh = { n = 2 }",
      INSULATED, "exact = 1")) do
      assert.is_true(run.l2 < 1e-10)
      assert.is_truthy(warning(run, "from zero the solver finds another solution"))
    end
  end)
end)

describe("the fallbacks", function()
  it("start from exact before continuation, and count the attempt that failed", function()
    local folder <close> = support.folder()
    folder:case("model = { nu = 1, alpha = 1000, beta = 1, gamma = 0.5 }, mesh = { n = 32 }, methods = 'cg'",
      "exact = function(x, y) return sin(pi * x) * sin(pi * y) end, expect = { newton = 3 }")
    local run = folder:runs("a.lua")[1]
    assert.is_true(run.l2 < 1e-3 and run.solves < 10)
    assert.is_truthy(warning(run, "failed from the first guess.*from exact"))
    assert.equal(1, folder:gbh("check", "a.lua").status)
    assert.equal(0, folder:gbh("check", "a.lua", "--set", "initial=exact").status)
  end)

  it("give up a wild start early in a large run", function()
    local CASE = "mesh = { dim = 3, n = 12 }, methods = 'cr', model = { nu = %g, alpha = 1, beta = 1, gamma = 0.5 }, "
      .. "exact = function(x, y, z) return (1 + sin(pi * x) * sin(pi * y) * sin(pi * z)) / 2 end"
    local smooth, swift = support.solve(CASE:format(1))[1], support.solve(CASE:format(0.0125))[1]
    assert.is_true(swift.l2 < 3 * smooth.l2 and swift.krylov < 3 * smooth.krylov)
  end)

  it("reach a solution by continuation without exact", function()
    local run = support.solve("model = { nu = 1e-3, alpha = 0, beta = 1, gamma = -1 }, mesh = { n = 16 }",
      "methods = 'cr', source = 0.01")[1]
    assert.is_truthy(warning(run, "found by continuation in nu"))
    assert.is_true(run.newton > #run.residuals and run.residuals[#run.residuals] < 1e-12)
  end)

  it("are not needed for a nearly singular layer at the default tolerance", function()
    local run = support.solve("model = { nu = 0.02, alpha = 1, beta = 0 }, methods = 'dg'",
      "mesh = { n = 128, box = { { -1, 1 }, { 0, 1 } } }, initial = function(x) return -tanh(x / 0.04) end",
      "boundary = { xmin = { dirichlet = 1 }, xmax = { dirichlet = -1 }, all = { neumann = 0 } }")[1]
    assert.same({}, run.warnings)
    assert.near(0, run.integral, 1e-7) -- by symmetry, although the residual hardly shows where the layer is
  end)

  it("are not tried when memory runs out, which is named", function()
    local folder <close> = support.folder()
    folder:case("model = { nu = 1, alpha = 0, beta = 2000, gamma = -1 }, methods = 'cg', mesh = { dim = 3, n = 26 }",
      "source = 1e-6")
    -- The matrix is indefinite, so it must be factored: the run takes some 80 MB before that, and 140 MB with it.
    local limited = "ulimit -v 105000; " .. support.quote(support.program)
    if folder:shell(limited .. " --version").status ~= 0 then return pending("the program does not start in 105 MB") end
    local result = folder:shell(limited .. " run a.lua --json --threads 1")
    assert.equal(3, result.status)
    assert.matches("out of memory for the LU factors of the linear system\n  try a coarser mesh", result.err)
  end)
end)

describe("the solver's error", function()
  it("stays far below that of a high degree in a large run", function()
    local CASE = "model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5 }, mesh = { n = 36 }, degree = 4, methods = 'cg', "
      .. "exact = function(x, y) return sin(2 * x + y) * exp(y) / 3 end"
    local plain, tight = support.solve(CASE)[1], support.solve(CASE, "solver = { tolerance = 1e-15 }")[1]
    assert.is_true(plain.dofs > 20000 and plain.l2 < 1e-10)
    assert.near(1, plain.l2 / tight.l2, 1e-4)
  end)

end)

describe("the solver's error under error control", function()
  it("does not shorten the steps, even where a large penalty makes the residual mostly rounding", function()
    local function steps(penalty)
      return support.solve("model = { nu = 0.6, alpha = 0, beta = 18, gamma = 0.5 }, mesh = { dim = 1, n = 400 }",
        ("methods = 'dg', dg = { penalty = %g }"):format(penalty), "time = { tolerance = 1e-11, stop = 2 }",
        "boundary = { all = { dirichlet = function(x) return 1 - 2 * x end } }",
        "initial = function(x) return 1 - 2 * x end")[1].steps
    end
    assert.is_true(steps(1e4) < 1.5 * steps(10))
  end)
end)

describe("the counts of Newton's steps", function()
  local function checked(...)
    local folder <close> = support.folder()
    return json.decode(folder:gbh("check", "--json", ...).out).runs
  end

  it("are those of exact steps to rounding, where they are held to a table", function()
    for name, counts in pairs({ ex2 = { 2, 3 }, ["ex1-case1-stated"] = { 1, 3 } }) do
      local function run(...) return checked(name, "--method", "dg", "--dim", 3, "--n", 16, ...)[1] end
      for _, each in ipairs({ run(), run("--set", "solver.tolerance=1e-15") }) do
        assert.same(counts, { each.newton, each.newton_update })
      end
    end
  end)

  it("are not raised in time by a solve that an earlier step has loosened", function()
    local folder <close> = support.folder()
    folder:case("model = { nu = 0.1, alpha = 1, beta = 1, gamma = 0.5 }, mesh = { dim = 1, n = 32 }, methods = 'cg'",
      "initial = function(x) return sin(pi * x) end, time = { tolerance = 1e-3, stop = 5 }, expect = { newton = 1 }")
    assert.equal(0, folder:gbh("check", "a.lua").status)
  end)

  it("are one for a linear problem", function()
    for _, run in ipairs(support.solve("model = { nu = 1, alpha = 0, beta = 0 }, mesh = { n = 96 }, source = 100")) do
      assert.equal(1, run.newton)
    end
  end)
end)

describe("advection that the mesh does not resolve", function()
  local SHOCK = "model = { nu = 1e-2, alpha = 1, beta = 0 }, mesh = { n = 16 }, time = { step = 0.005, stop = 1 }, "
    .. "boundary = { xmin = { dirichlet = 1 }, xmax = { dirichlet = 0 }, all = { neumann = 0 } }, "
    .. "initial = function(x) return x < 0.25 and 1 or 0 end"

  it("stops only the runs that blow up, with advice that helps", function()
    local folder <close> = support.folder()
    folder:case(SHOCK)
    local result = folder:gbh("run", "a.lua", "--json")
    assert.equal(3, result.status)
    assert.equal(2, #json.decode(result.out).unfinished)
    assert.matches("dg in 2D.*try a finer mesh, or a larger dg.penalty\n", result.err)
    assert.not_matches("time.step", result.err, 1, true)
    assert.near(0.75, folder:runs("a.lua", "--method", "dg", "--set", "dg.penalty=30")[1].integral, 0.01)
  end)

  it("is named above degree 1 while the error is still a few times 1e-4 of u", function()
    local run = support.solve("model = { nu = 0.002, alpha = 1, beta = 1, gamma = 0.5 }, mesh = { n = 12 }, degree = 2",
      "methods = 'cg', exact = function(x, y) return 1 + 0.43 * sin(3 * x + 2 * y) end, initial = 'exact'")[1]
    assert.is_true(run.l2 > 2e-4 * run.l2_norm)
    assert.is_truthy(warning(run, "Peclet"))
  end)

  it("gets a Peclet number that knows the degree and the direction, and names the conservative flux", function()
    local function peclet(direction, ...)
      local run = support.solve(("model = { nu = 0.01, alpha = 1, beta = 0, direction = %s }"):format(direction),
        "mesh = { n = 4, box = { { 0, 1 }, { 0, 8 } } }, exact = 1, initial = 1", ...)[1]
      return tonumber(warning(run, "Peclet number ([%d.]+%d)")), warning(run, 'not conservative.*flux = "conservative"')
    end
    assert.near(12.5, peclet("{ 1, 0 }", "methods = 'cg'"), 0.011)
    assert.near(100, peclet("{ 0, -1 }", "methods = 'cg'"), 0.011)
    assert.is_nil((peclet("{ 0, -1 }", "methods = 'cg', degree = 2")), "a constant is resolved")
    local layer = support.solve("model = { nu = 0.01, alpha = 1, beta = 0 }, mesh = { dim = 1, n = 8 }, degree = 2",
      "methods = 'dg', exact = function(x) return tanh(50 * (1 - x)) end")[1]
    assert.near(layer.max / 8 / 0.04, tonumber(warning(layer, "Peclet number ([%d.]+%d)")), 0.011)
    assert.is_truthy(select(2, peclet("{ 1, 0 }", "methods = 'dg'")))
    assert.is_nil(select(2, peclet("{ 1, 0 }", "methods = 'dg', dg = { flux = 'conservative' }")))
  end)
end)

describe("an adaptive study", function()
  it("gets past a mesh that is too coarse to have a solution", function()
    local runs = support.solve("model = { nu = 1e-6, alpha = 1, beta = 0 }, mesh = { dim = 1, n = 4 }, degree = 3",
      "methods = 'cg', adapt = { dofs = 6000 }, exact = function(x) return tanh((1 - x) / 2e-6) end")
    assert.is_true(runs[#runs].linf < 1e-5)
  end)
end)

describe("a large steady run", function()
  local EXACT = "methods = 'cg', exact = function(x, y) return sin(pi * x) * sin(pi * (y or 0.5)) end"

  for _, model in ipairs({ "alpha = 0, beta = 0", "alpha = 0.01, beta = 0.001", "alpha = 2, beta = 1" }) do
    it("has the error of exact solves, for less work, with " .. model, function()
      local case = ("model = { nu = 1, gamma = 0.5, %s }, mesh = { dim = 2, n = 72 }, degree = 2"):format(model)
      local run = support.solve(case, EXACT)[1]
      local exact = support.solve(case, EXACT, "solver = { tolerance = 1e-13 }")[1]
      assert.near(1, run.l2 / exact.l2, 1e-5)
      assert.is_true(run.krylov < exact.krylov)
    end)
  end

  it("converges where rounding hides the last steps from the residual", function()
    local run = support.solve("model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5 }", EXACT,
      "mesh = { dim = 1, n = 15000 }, degree = 8")[1]
    assert.same({}, run.warnings)
    assert.is_true(run.l2 < 2e-13)
  end)
end)
