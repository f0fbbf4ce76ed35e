-- Steps under error control.
local json = require("dkjson")
local support = require("support")

local INSULATED = "boundary = { all = { neumann = 0 } }"
local HEAT = "model = { nu = 1, alpha = 0, beta = 0 }"
local LINE = "mesh = { dim = 1, n = 8 }, degree = 2, methods = 'cg'"

local function failure(...)
  local folder <close> = support.folder()
  folder:case(...)
  local result = folder:gbh("run", "a.lua", "--json")
  assert.equal(3, result.status, result.err)
  return result.err, json.decode(result.out)
end

describe("the distance to a much tighter run", function()
  local POINTS = "points = (function() local p = {} for i = 1, 199 do p[i] = %s end return p end)()"
  for name, entries in pairs({
    ["Cole's problem"] = { "model = { nu = 0.01, alpha = 1, beta = 0 }, mesh = { dim = 1, n = 40 }",
      "initial = function(x) return sin(pi * x) end", POINTS:format("i / 200") },
    ["a front that moves through the boundary"] = { POINTS:format("i / 200"), "source = 0",
      "model = { nu = 0.02, alpha = 1, beta = 1, gamma = 0.5 }, mesh = { dim = 1, n = 40 }",
      "exact = function(x, t) return 0.5 + 0.5 * tanh((sqrt(1.16) - 1) / 0.16 * (x - t / 2)) end" },
    ["Allen-Cahn"] = { "model = { nu = 1e-4, alpha = 0, beta = 5, gamma = -1 }", POINTS:format("i / 100 - 1"),
      "mesh = { dim = 1, n = 100, box = { -1, 1 }, periodic = { 'x' } }",
      "initial = function(x) return x ^ 2 * cos(pi * x) end" },
  }) do
    it("falls in step with the tolerance for " .. name, function()
      local function values(tolerance)
        return support.solve("methods = 'cg', degree = 4", ("time = { tolerance = %g, stop = 1 }"):format(tolerance),
          table.unpack(entries))[1].points
      end
      local tight, before = values(1e-13), math.huge
      for _, tolerance in ipairs({ 1e-4, 1e-6, 1e-8, 1e-10 }) do
        local distance = 0
        for i, point in ipairs(values(tolerance)) do distance = math.max(distance, math.abs(point.u - tight[i].u)) end
        assert.is_true(distance < tolerance and distance < before / 10, tolerance .. ": " .. distance)
        before = distance
      end
    end)
  end
end)

describe("error control", function()
  it("keeps its order with moving boundary data, by every method", function()
    local function runs(tolerance)
      return support.solve("model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5 }, mesh = { n = 3 }",
        "exact = function(x, y, t) return (x + y) * sin(10 * t) / 2 end, boundary = { xmax = { neumann = 'exact' } }",
        ("time = { tolerance = %g, stop = 1 }"):format(tolerance))
    end
    local loose = runs(1e-6)
    for i, run in ipairs(runs(1e-10)) do
      assert.equal("bdf", run.scheme)
      assert.is_true(run.l2 < 1e-10)
      assert.is_true(math.log(loose[i].l2 / run.l2) / math.log(run.steps / loose[i].steps) > 4)
    end
  end)

  it("steps the gating variable too, and reaches snapshots however close", function()
    local run = support.solve(HEAT, LINE, INSULATED, "initial = 1",
      "gating = { epsilon = 9, rho = 0 }",
      "time = { tolerance = 1e-9, stop = 2, snapshots = { 0, 0.7, 0.7 + 1e-11 } }")[1]
    assert.equal(3, #run.snapshots)
    for _, state in ipairs(run.snapshots) do
      assert.near(math.cos(3 * state.t), state.integral, 1e-8)
      assert.near(3 * math.sin(3 * state.t), state.v_integral, 1e-8)
    end
    assert.near(math.cos(6), run.integral, 1e-8)
  end)

  -- u = 1 at the left end from the time `on`, and 0 at the right, for the heat equation
  for _, on in ipairs({ 0, 0.53 }) do
    it("survives a jump in the boundary data at t = " .. on, function()
      local expected = 0.5
      for k = 1, 99, 2 do expected = expected - 4 / (k * math.pi) ^ 2 * math.exp(-(k * math.pi) ^ 2 * 0.1) end
      for _, run in ipairs(support.solve(HEAT, "mesh = { dim = 1, n = 8 }, degree = 5",
        ("boundary = { xmin = { dirichlet = function(x, t) return t >= %g and 1 or 0 end } }"):format(on),
        ("time = { tolerance = 1e-8, stop = %g }"):format(on + 0.1))) do
        assert.near(expected, run.integral, 1e-7)
        assert.is_true(run.steps < 1500)
      end
    end)
  end

  it("does not step over a short pulse of the source", function()
    local run = support.solve(HEAT, LINE, INSULATED,
      "source = function(x, t) return abs(t - 0.613) < 0.004 and 100 or 0 end",
      "time = { tolerance = 1e-7, stop = 1 }")[1]
    assert.near(0.8, run.integral, 1e-6)
  end)

  it("passes a cusp of the data, and data that rise from zero by cancellation", function()
    for source, integral in pairs({ ["sqrt(max(t - 0.5, 0))"] = 0.5 ^ 1.5 / 1.5, ["1 - cos(t)"] = 1 - math.sin(1) }) do
      assert.near(integral, support.solve(HEAT, LINE, INSULATED,
        "source = function(x, t) return " .. source .. " end",
        "time = { tolerance = 1e-10, stop = 1 }")[1].integral, 1e-9)
    end
  end)

  it("is not loosened by data that will be huge later", function()
    local run = support.solve(HEAT, LINE, INSULATED, "initial = 1, source = function(x, t) return 40 * exp(40 * t) end",
      "time = { tolerance = 1e-8, stop = 1, snapshots = { 0.1 } }")[1]
    assert.near(1, run.snapshots[1].integral / math.exp(4), 1e-7)
  end)

  it("leaves an unstable state, even from a disturbance far below the tolerance", function()
    for _, start in ipairs({ { 0.3, 0.35 }, { -1, 0.1 }, { 0.3, 0.3 + 1e-9 } }) do
      local run = support.solve(("model = { nu = 1, alpha = 0, beta = 100, gamma = %g }"):format(start[1]), LINE,
        INSULATED, ("initial = %.17g"):format(start[2]), "time = { tolerance = 1e-4, stop = 5 }")[1]
      assert.near(1, run.integral, 1e-4)
      assert.same({}, run.warnings)
    end
  end)

  it("takes long steps once a front has come to rest", function()
    local run = support.solve("model = { nu = 1e-3, alpha = 0, beta = 1, gamma = -1 }, mesh = { dim = 1, n = 40 }",
      "degree = 4, methods = 'cg', initial = function(x) return x < 0.5 and 1 or -1 end", INSULATED,
      "time = { tolerance = 1e-6, stop = 1e5 }")[1]
    assert.is_true(run.steps < 500)
  end)

  it("follows the start however far off the stop is, and does not wait for 0 to grow", function()
    for start, last in pairs({ [0.1] = 1, [0] = 0 }) do
      assert.near(last, support.solve("model = { nu = 1, alpha = 0, beta = 1e4, gamma = -1 }", LINE, INSULATED,
        "initial = " .. start, "time = { tolerance = 1e-6, stop = 1e14 }")[1].integral, 1e-6)
    end
  end)

  it("does not chase the rounding of a fine mesh", function()
    local run = support.solve(HEAT, "mesh = { dim = 1, n = 512 }, degree = 8, methods = 'cg'",
      "initial = function(x) return sin(pi * x) end", "time = { tolerance = 1e-13, stop = 0.1 }")[1]
    assert.near(2 / math.pi * math.exp(-0.1 * math.pi ^ 2), run.integral, 5e-12)
    assert.is_true(run.steps < 600)
  end)

  it("takes no more steps than with exact solves where the rounding of large cells hides small ones", function()
    local function solve(...)
      return support.solve("model = { nu = 2 ^ -16, alpha = 1, beta = 1, gamma = 0.5 }, methods = 'cg', degree = 4",
        [[mesh = { dim = 1, n = 256,
          grade = function(s) return s <= 0.5 and 1.998 * s or 1 - 0.002 * (1 - s) end }]],
        "initial = function(x) return x * (1 - x ^ 2) end", "time = { tolerance = 1e-12, stop = 0.05 }", ...)[1]
    end
    local loose, exact = solve(), solve("solver = { steps = 40 }")
    assert.near(exact.integral, loose.integral, 1e-12)
    assert.is_true(loose.steps < 1.1 * exact.steps, loose.steps .. " against " .. exact.steps)
  end)

  it("raises the order where the step is as short as it can be", function()
    local run = support.solve(HEAT, "mesh = { dim = 1, n = 16, grade = function(s) return s ^ 4 end }, degree = 8",
      "methods = 'cg', boundary = { xmin = { dirichlet = function(_, t) return t < 0.5 and 0 or 1 end } }",
      "time = { tolerance = 1e-11, stop = 1 }")[1]
    assert.near(0.5 - 4 / math.pi ^ 2 * math.exp(-math.pi ^ 2 / 2), run.integral, 1e-9)
    assert.is_true(run.steps < 10000, run.steps)
  end)

  it("stays at rest where v cancels the source, as fixed steps do", function()
    for _, time in ipairs({ "tolerance = 1e-8", "step = 0.1" }) do
      for _, run in ipairs(support.solve(HEAT, "mesh = { dim = 1, n = 8 }, degree = { 1, 8 }", INSULATED,
        "source = function(x) return x end, gating = { epsilon = 0, rho = 0, initial = function(x) return x end }",
        ("time = { %s, stop = 1 }"):format(time))) do
        assert.near(0, run.l2_norm, 1e-14)
        assert.is_true(run.steps < 200, run.steps)
      end
    end
  end)

  it("ends at the time of a blow-up", function()
    -- du/dt = u (u^2 - 1) from u = 2
    local err = failure("model = { nu = 1, alpha = 0, beta = -1, gamma = -1 }", LINE, INSULATED, "initial = 2",
      "time = { tolerance = 1e-8, stop = 1 }")
    assert.near(math.log(4 / 3) / 2, tonumber(err:match("stopped after t = ([%d.]+): the solution blows up")), 1e-7)
    assert.not_matches("time.step", err, 1, true)
  end)

  it("does not step across a pole of the source", function()
    for _, t in ipairs({ 0.4321, 0.137, 0.7003, 0.911 }) do
      assert.matches(("after t = %g: the solution blows up"):format(t), (failure(HEAT, LINE, INSULATED,
        ("source = function(x, t) return 1 / (t - %g) ^ 2 end"):format(t), "time = { tolerance = 1e-6, stop = 1 }")))
    end
  end)
end)
