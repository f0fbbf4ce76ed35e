-- Adaptive studies and the estimator, on the three problems of Mitchell's collection (NISTIR 7668).
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local support = require("support")

local MODEL = "model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5 }"

local PROBLEMS = {
  corner = ("mesh = { file = %q }, "):format(support.source .. "/cases/examples/l-shape.msh") .. [[
    exact = function(x, y)
      local theta = atan(y, x)
      return (x ^ 2 + y ^ 2) ^ (1 / 3) * sin(2 / 3 * (theta < -pi / 4 and theta + 2 * pi or theta))
    end]],
  peak = "mesh = { n = 4 }, exact = function(x, y) return exp(-1000 * ((x - 0.5) ^ 2 + (y - 0.5) ^ 2)) end",
  front = "mesh = { n = 4 }, "
    .. "exact = function(x, y) return atan(20 * (sqrt((x + 0.05) ^ 2 + (y + 0.05) ^ 2) - 0.7)) end",
}

describe("an adaptive study", function()
  for name, problem in pairs(PROBLEMS) do
    it("has the best rate and a steady effectivity on the " .. name, function()
      local goal = name == "peak" and 10000 or 3000 -- a tenth of it must resolve the solution
      local runs = support.solve(MODEL, problem, "degree = { 1, 2 }", "adapt = { dofs = " .. goal .. " }")
      local all = identity.series(runs)
      assert.equal(5, #all)
      for _, series in ipairs(all) do
        local last, label = list.last(series), identity.series_label(series)
        local tenfold = list.filter(series, function(run) return run.dofs >= last.dofs / 10 end)
        local rate = 2 * math.log(tenfold[1].h1 / last.h1) / math.log(last.dofs / tenfold[1].dofs)
        local least, most = list.extent(list.map(tenfold, "effectivity"))
        assert.is_true(rate >= 0.9 * last.degree, label .. ": rate " .. rate)
        assert.is_true(least > 0.5 and most < 1.5 * least, label .. ": effectivity " .. least .. " to " .. most)
        assert.is_true(last.dofs >= goal and series[#series - 1].dofs < goal and last.n == #series - 1, label)
        assert.is_true(list.sum(list.map(series, "dofs")) < 10 * last.dofs, label)
      end
    end)
  end

  it("ends even where the estimate is zero", function()
    local last = list.last(support.solve(MODEL, "mesh = { n = 1 }", "methods = 'cg'", "adapt = { dofs = 100 }"))
    assert.is_true(last.dofs >= 100 and last.estimate == 0)
  end)

  it("says when it converges to something else than exact", function()
    local last = list.last(support.solve(MODEL, "mesh = { dim = 1, n = 4 }", "methods = 'cg'", "adapt = { dofs = 200 }",
      "exact = function(x) return x end", "source = 5"))
    assert.matches("far above its estimate", list.last(last.warnings))
  end)

  it("is one job, whose results are used together, and only for the same first mesh", function()
    local folder <close> = support.folder()
    folder:case(MODEL, "mesh = { n = 2 }", "methods = { 'cr', 'dg' }", "source = 10", "adapt = { dofs = 300 }")
    local solved = list.join(list.map({ 1, 2 }, function(job)
      return folder:runs("a.lua", "--results", "r", "--job", job)
    end))
    assert.same(solved, (folder:runs("a.lua", "--results", "r", "--stored")))
    assert.same(solved, (folder:runs("a.lua", "--results", "r")))
    assert.matches("began with another mesh", folder:gbh("run", "a.lua", "--results", "r", "--stored", "--n", "3").err)
    assert.equal(18, folder:runs("a.lua", "--results", "r", "--n", "3")[1].cells)
  end)
end)

describe("the estimator", function()
  it("has no effectivity where the error is rounding, and the check says so", function()
    local folder <close> = support.folder()
    folder:case(MODEL, "mesh = { n = 2 }, exact = 1, solver = { estimate = true }, expect = { effectivity = { 1, 9 } }")
    local result = folder:gbh("check", "a.lua")
    assert.equal(1, result.status)
    assert.matches("no effectivity at n = 2, since the error is at rounding level", result.out, 1, true)
  end)

  it("is zero to rounding for a solution in the space", function()
    for degree, exact in ipairs({ "x - y", "x * y" }) do
      for _, run in ipairs((support.solve(MODEL, "mesh = { dim = { 2, 3 }, n = 2 }", "solver = { estimate = true }",
        "degree = " .. degree, "exact = function(x, y) return " .. exact .. " end"))) do
        assert.near(0, run.estimate, 1e-9, identity.label(run))
      end
    end
  end)
end)
