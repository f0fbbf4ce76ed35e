-- What the report makes of runs, which are made up here so that every figure is known.
local figures = require("gbh.report.figures")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local notices = require("gbh.report.notices")
local quantities = require("gbh.case.quantities")
local tables = require("gbh.report.tables")
local tabular = require("gbh.report.tabular")

local CASE = { expect = {} }

local function run(n, changes)
  local made = { method = "cg", degree = 1, dim = 2, n = n, h = 1 / n, dofs = n * n, newton = 2, h1 = 1 / n,
    l2 = 1 / n ^ 2, l2_norm = 1, gradient_norm = 1, min = 0, max = 1, seconds = n, warnings = {}, snapshots = {} }
  for key, value in pairs(changes or {}) do made[key] = value end
  return made
end

local function rows(...)
  return list.map({ ... }, function(one) return identity.of(one, { run = one }) end)
end

local function latex(content)
  return tabular.pieces(content, 1000)[1].latex
end

local function errors(judged, refines, uniform)
  return figures.errors(judged, refines or "h", {}, uniform or {})
end

local function has(text, ...)
  for _, wanted in ipairs({ ... }) do assert.matches(wanted, text, 1, true) end
end

describe("a convergence table", function()
  it("marks the doubtful figures and no others", function()
    local shown = latex(tables.convergence(rows(run(2), run(4, { doubtful = { "l2" } })), CASE))
    has(shown, "\\num{6.250e-02}\\doubtful")
    assert.equal(1, select(2, shown:gsub("\\doubtful", "")))
  end)

  it("shows the integral beside the errors only if it is expected", function()
    local function shown(expect)
      return latex(tables.convergence(rows(run(2, { integral = 7 })), list.copy(CASE, { expect = expect })))
    end
    has(shown({ integral = { 6, 8 } }), "\\int u_h")
    assert.not_matches("\\int u_h", shown({}), 1, true)
  end)

  it("has a failed run in its place", function()
    local judged = rows(run(2), run(8), { method = "cg", dim = 2, n = 4 })
    judged[3].failed = true
    assert.matches("& 2 &.*& 4 &[^\n]*\\failed.*& 8 &", latex(tables.convergence(judged, CASE)))
  end)

  it("has columns for the degree and the step only where they are needed", function()
    local plain = latex(tables.convergence(rows(run(2), run(4)), CASE))
    assert.not_matches("$k$", plain, 1, true)
    assert.not_matches("Delta", plain)
    has(latex(tables.convergence(rows(run(2, { step = 0.5, step_index = 1, degree = 2 }),
      run(2, { step = 0.25, step_index = 2, degree = 2 })), CASE)), "$k$", "\\Delta t", "\\num{0.25}")
  end)

  it("follows the records, as the plots do", function()
    table.insert(quantities.all, { key = "new", kind = "error", latex = "novel", shown = true })
    quantities.by_key.new = list.last(quantities.all)
    finally(function() quantities.by_key[table.remove(quantities.all).key] = nil end)
    local judged = rows(run(2, { new = 7 }), run(4, { new = 3 }))
    has(latex(tables.convergence(judged, CASE)), "novel error", "7.000e+00")
    has(errors(judged).script, "novel error")
  end)
end)

describe("a table of points", function()
  it("gives x, t, computed, exact and error of the last run", function()
    local function at(u) return { points = { { x = 0.5, t = 2, u = u, exact = 0.25 } } } end
    has(latex(tables.points({ run(2, at(0.3)), run(4, at(0.2501)) })), "$x$ & $t$ & computed & exact & error",
      "\\num{0.5} & \\num{2} & \\num{0.2501000000} & \\num{0.2500000000} & \\num{1.00e-04}")
  end)

  it("gives the change from the run before if there is no exact solution", function()
    local function at(u) return { points = { { x = 0.5, u = u } } } end
    has(latex(tables.points({ run(2, at(12)), run(4, at(12.5)) })), "computed & change",
      "{12.50000000} & \\num{5.0e-01}")
  end)
end)

describe("a convergence plot", function()
  it("needs two runs of one series, or two degrees", function()
    local single = rows(run(4), run(4, { method = "dg" }))
    assert.is_nil(errors(single))
    assert.is_nil(figures.cost(single, "h"))
    assert.equal("degree", errors(rows(run(4), run(4, { degree = 2, h1 = 1e-3, l2 = 1e-4 }))).against)
  end)

  it("has a slope for each degree, the scheme's in the step, and the optimal one in the unknowns", function()
    has(errors(rows(run(2), run(4), run(2, { degree = 3 }), run(4, { degree = 3 }))).script, "slope $1$", "slope $4$")
    local h1 = quantities.by_key.h1
    assert.equal(2, figures.slope(run(2, { scheme = "bdf2" }), "step", h1))
    assert.equal(-1.5, figures.slope(run(2, { degree = 3 }), "dofs", h1))
    assert.equal(0.5, figures.slope(run(2), "h", h1, { { key = "h1_rate", degree = 1, expected = 0.5 } }))
  end)

  it("marks doubtful points, and shows uniform refinement", function()
    has(errors(rows(run(2), run(4, { doubtful = { "h1" } }))).data[".dat"], "doubtful\n0.25 0.25\n")
    has(errors(rows(run(2), run(4)), "dofs", { run(3), run(5) }).data[".dat"], "dashed\n9 0.3333333333\n25 0.2\n")
  end)

  it("takes only rounding for an exact reproduction", function()
    assert.is_true(figures.negligible({ run(4, { h1 = 1e-15, l2 = 1e-16 }) }))
    assert.is_false(figures.negligible({ run(4, { h1 = 1e-10, l2 = 1e-11 }) }))
    assert.is_false(figures.negligible({ run(4, { h1 = 0, l2 = 0, doubtful = { "h1" } }) }))
  end)
end)

describe("a warning", function()
  local function warnings(...)
    return select(2, notices.gather(list.map({ ... }, function(runs)
      return { study = { runs = runs, failures = {} } }
    end)))
  end
  local function warned(n, words, method)
    return run(n, { warnings = { { kind = "any", text = words } }, method = method })
  end

  it("appears once for a whole sweep", function()
    assert.same({ "Take care. (For every run.)" }, warnings({ warned(2, "take care") }, { warned(2, "take care") }))
  end)

  it("names its runs, whatever its numbers", function()
    assert.same({ "Off by 3. (For CG and DG in 2D at $n = {}$2; the numbers are those of the last.)" },
      warnings({ warned(2, "off by -1.5e-03"), run(4), warned(2, "off by 3", "dg") }))
  end)

  it("is apart from one of its kind with other facts", function()
    local function peclet(n, value, loses_mass)
      return run(n, { warnings = { { kind = "peclet", peclet = value, loses_mass = loses_mass } } })
    end
    assert.equal(1, #warnings({ peclet(2, 4, false), peclet(4, 2, false) }))
    assert.equal(2, #warnings({ peclet(2, 4, false), peclet(4, 2, true) }))
  end)

  it("of a failed run is kept", function()
    local failure = { status = 3, kind = "blow_up", residuals = { 1, 2 }, remedies = { "finer_mesh" },
      partial = warned(4, "too coarse") }
    local failures, kept = notices.gather({ { study = { runs = { run(2) }, failures = { failure } } } })
    assert.same({ "The solution blows up; try a finer mesh. (For CG in 2D at $n = {}$4.)" }, failures)
    assert.same({ "Too coarse. (For CG in 2D at $n = {}$4.)" }, kept)
  end)
end)
