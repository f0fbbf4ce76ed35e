-- Which runs a case and the flags ask for, their rates, and what a study says of runs that go wrong.
local json = require("dkjson")
local list = require("gbh.base.list")
local support = require("support")

local MODEL = "model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5 }"

local function folder_with(...)
  local folder = support.folder()
  folder:case(...)
  return folder
end

local function warned(run, words) return table.concat(run.warnings, "\n"):find(words, 1, true) ~= nil end

describe("degrees", function()
  it("are listed with the step, and cr is left out where it does not exist", function()
    local folder <close> = folder_with(MODEL, "mesh = { dim = { 1, 2 }, n = 2 }", "degree = { 2, 1 }")
    local result = folder:gbh("list", "a.lua")
    assert.same({ "cg 1 2 1 -", "cg 1 2 2 -", "dg 1 2 1 -", "dg 1 2 2 -", "cg 2 2 1 -", "cg 2 2 2 -", "cr 2 2 1 -",
      "dg 2 2 1 -", "dg 2 2 2 -" }, list.map(list.words(result.out:gsub("%d+\ta\t", ""):gsub("\t", "_")),
      function(line) return (line:gsub("_", " ")) end))
    assert.equal("", result.err)
    assert.matches("note: a: cr exists only", folder:gbh("list", "a.lua", "--set", "methods=cg,cr").err)
  end)

  it("have results and fields of their own, and their own rates", function()
    local folder <close> = folder_with(MODEL, "mesh = { dim = 1, n = { 8, 16 } }", "methods = 'cg'",
      "exact = function(x) return sin(3 * x) end")
    local runs = folder:runs("a.lua", "--degree", "1,3", "--results", "r", "--vtu", "--output", "r")
    assert.same({ 1, 1, 3, 3 }, list.map(runs, "degree"))
    assert.is_nil(runs[3].l2_rate)
    assert.near(4, runs[4].l2_rate, 0.05)
    for _, name in ipairs({ "8.json", "8-p3.json", "16-p3.vtu" }) do
      assert.truthy(folder:read("r/a-cg-1d-" .. name))
    end
    assert.same(runs, (folder:runs("a.lua", "--degree", "1,3", "--results", "r", "--stored")))
  end)
end)

describe("a list of steps", function()
  local STEPS = "time = { step = { 0.0125, 0.05, 0.025 }, stop = 0.5, scheme = 'crank-nicolson' }"
  local CURVED = "exact = function(x, t) return sin(3 * t) * (1 + x * x) end"

  it("on one mesh has rates in the step, from the longest, and files by its place in the list", function()
    local folder <close> = folder_with(MODEL, "mesh = { dim = 1, n = 4 }", "methods = 'cg'", STEPS,
      "exact = function(x, t) return sin(3 * t) * (1 + x) end")
    local runs = folder:runs("a.lua", "--results", "r")
    for i, step in ipairs({ 0.05, 0.025, 0.0125 }) do assert.near(step, runs[i].step, 1e-12) end
    assert.near(2, runs[3].l2_rate, 0.05)
    assert.same({}, runs[3].warnings)
    assert.equal(40, json.decode(folder:read("r/a-cg-1d-4-s1.json")).run.steps)
  end)

  it("says when the mesh's error hides the step's, which the differences still show", function()
    local runs = support.solve(MODEL, "mesh = { dim = 1, n = 4 }", "methods = 'cg'", STEPS, CURVED)
    assert.is_true(runs[3].l2_rate < 0.5 and warned(runs[3], "hides the step's in L2"))
    assert.near(2, runs[3].l2_diff_rate, 0.05)
  end)

  for _, steps in ipairs({ "0.01, 0.005", "0.02, 0.01, 0.004", "0.05, 0.025, 0.0125", "0.05, 0.025, 0.0125, 0.00625",
    "0.05, 0.025, 0.0125, 0.00625, 0.003125, 0.0015625" }) do
    it("names a singular start, and does not blame a fine mesh, for the steps " .. steps, function()
      local runs, result = support.solve("model = { nu = 1, alpha = 0, beta = 0 }, methods = 'cg', degree = 4",
        "mesh = { dim = 1, n = 16 }, exact = function(x, t) return sqrt(t) * sin(pi * x) end",
        ("time = { step = { %s }, stop = 0.1, scheme = 'bdf2' }"):format(steps))
      assert.near(0.5, list.last(runs).l2_rate, 0.1)
      assert.is_true(warned(list.last(runs), "singular start"))
      assert.not_matches("hides", result.err)
    end)
  end

  it("blames a coarse mesh alone for a smooth solution, even from two steps", function()
    for _, steps in ipairs({ "0.05, 0.025, 0.0125", "0.025, 0.0125" }) do
      local _, result = support.solve(MODEL, "mesh = { dim = 1, n = 4 }, methods = 'cg'", CURVED,
        ("time = { step = { %s }, stop = 0.5, scheme = 'crank-nicolson' }"):format(steps))
      assert.matches("hides the step's in L2", result.err)
      assert.not_matches("singular", result.err)
    end
  end)

  it("has rates without an exact solution, also when solved job by job", function()
    local folder <close> = folder_with(MODEL, "mesh = { dim = 1, n = 4 }", "methods = 'cg'", STEPS,
      "source = function(_, t) return sin(3 * t) end")
    for job = 1, 3 do folder:runs("a.lua", "--results", "r", "--job", job) end
    assert.near(2, folder:runs("a.lua", "--results", "r", "--stored")[3].l2_diff_rate, 0.1)
  end)

  it("has no rates if no step is taken", function()
    assert.is_nil(support.solve(MODEL, "mesh = { n = 2 }", "time = { step = { 1, 2 }, stop = 0 }",
      "exact = function(x) return x * x end")[2].l2_rate)
  end)

  it("pairs up with as many meshes as typed, and has rates in h", function()
    local folder <close> = folder_with(MODEL, "mesh = { dim = 1, n = { 36, 4, 12 } }", "methods = 'cg'", STEPS, CURVED)
    local runs = folder:runs("a.lua")
    assert.same({ { 4, 12, 36 }, { 10, 20, 40 } }, { list.map(runs, "n"), list.map(runs, "steps") })
    assert.near(math.log(runs[2].l2 / runs[3].l2, 3), runs[3].l2_rate, 1e-12)
    assert.same({ 20 }, list.map(folder:runs("a.lua", "--n", "12"), "steps"))
  end)
end)

describe("a missing rate", function()
  local function check(...)
    local folder <close> = folder_with("methods = 'cg'", "expect = { l2_rate = 2 }", ...)
    return folder:gbh("check", "a.lua").out:gsub("%s+", " ")
  end

  it("is not blamed on rounding when a small error still falls", function()
    assert.matches("passed, 1 check", check("model = { nu = 1, alpha = 1, beta = 1, gamma = 0.001 }",
      "mesh = { dim = 1, n = { 64, 128 } }", "exact = function(x) return 0.0005 + 0.0005 * tanh(0.01 * x) end"))
  end)

  it("names its cause", function()
    assert.matches("rounding level", check(MODEL, "mesh = { n = { 2, 4 } }", "exact = function(x) return x end"))
    assert.matches("constant ratio of n", check(MODEL, "mesh = { n = { 4, 8, 12 } }", "source = 1"))
  end)
end)

describe("a run that fails", function()
  it("leaves the others to be tried, and keeps its warnings", function()
    local folder <close> = folder_with(MODEL, "mesh = { n = { 1, 8 } }", "methods = { 'dg', 'cg' }", "source = 50",
      "solver = { steps = 1 }", "dg = { penalty = 1 }")
    local result = folder:gbh("run", "a.lua", "--json")
    local document = json.decode(result.out)
    assert.equal(3, result.status)
    assert.same({ "dg", "dg", "cg" }, list.map(document.unfinished, "method"))
    assert.same({ "cg" }, list.map(document.runs, "method"))
    assert.is_true(warned(document.unfinished[2], "coercivity threshold"))
  end)
end)

describe("a doubtful value", function()
  it("is marked with its rate in every output, also when read from disk, and its warning is said once", function()
    local folder <close> = folder_with("model = { nu = 1, alpha = 0, beta = 0 }", "mesh = { dim = 1, n = { 4, 8 } }",
      "methods = 'cg'", "source = 0", "exact = function(x) return sqrt(x) end") -- its H1 norm is infinite
    local runs, result = folder:runs("a.lua", "--results", "r")
    assert.same({ "h1_semi", "h1", "h1_rate", "h1_semi_rate" }, runs[2].doubtful)
    assert.equal(1, select(2, result.err:gsub("The integrand may be singular", "")))
    assert.matches("holds also for cg 1D n = 8", result.err)
    assert.matches("e%+00%? +%S+%? +%S+e%-01 ", folder:gbh("run", "a.lua", "--results", "r", "--stored").out)
    assert.matches(",h1_semi; h1; h1_rate; h1_semi_rate,", folder:gbh("run", "a.lua", "--csv").out)
  end)
end)

describe("--set", function()
  it("finds a table from where gbh runs, and checks it", function()
    local folder <close> = support.folder()
    folder:write("other.csv", "method,n,l2\ncg,4,1.00e-1\n")
    local result = folder:gbh("check", "minimal", "--n", "4", "--set", "published=other.csv", "--set", "mesh.n=4")
    assert.equal(1, result.status)
    assert.matches("1 differs", result.out)
  end)
end)

describe("a reference with several steps for each mesh", function()
  it("holds each run to the row of its own step, also on a mesh that the flags add", function()
    local folder <close>, rows = folder_with(MODEL, "mesh = { dim = 1, n = { 4, 8 } }, methods = 'cg'",
      "exact = function(x, t) return exp(-t) * sin(pi * x) end",
      "time = { step = function(n) return 1 / n end, stop = 1 }",
      "expect = { reference = { file = 'r.csv', tolerance = 1e-9 } }"), { "n,step,l2" }
    for _, step in ipairs({ 0.25, 0.125, 0.0625 }) do
      for _, run in ipairs(folder:runs("a.lua", "--n", "4,8,16", "--set", "time.step=" .. step)) do
        rows[#rows + 1] = ("%d,%g,%.17g"):format(run.n, step, run.l2)
      end
    end
    folder:write("r.csv", table.concat(rows, "\n"))
    local agreement = json.decode(folder:gbh("check", "a.lua", "--n", "4,8,16", "--json").out).checks[1].reference
    assert.same({ "passed", 3, 6 }, { agreement.status, agreement.compared, agreement.skipped })
  end)
end)
