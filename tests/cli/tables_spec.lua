-- `gbh check` on other people's tables, filled with gbh's own numbers, and `gbh score` on other programs' files.
local json = require("dkjson")
local lfs = require("lfs")
local list = require("gbh.base.list")
local support = require("support")

local SAMPLES = support.source .. "/tests/tables"
local MODEL = "model = { nu = 1, alpha = 1, beta = 1, gamma = 0.3 }"
local PLANE, LINE = "exact = function(x, y) return sin(x + 2 * y) end",
  "exact = function(x, t) return sin(x + 2 * t) end"

local function check(folder, ...)
  local result = folder:gbh("check", "--json", ...)
  return result.status, (json.decode(result.out) or { checks = { result.err } }).checks[1]
end

-- The table passes with `count` values judged, and fails once the last of them is 5% larger.
local function holds(folder, case, text, count)
  folder:write("t.txt", text)
  local status, judged = check(folder, case, "--set", "published=t.txt")
  assert.same({ 0, { matches = count, close = 0, misprint = 0, differs = 0 } }, { status, judged.errors or judged },
    text)
  assert.same({ 0, 0, 0 }, { judged.rates.close, judged.rates.differs, judged.rates.inconsistent })
  assert.matches("t.txt, read with ", judged.notes[1])
  local mantissa = text:find("%de%-") and "%d%.%d+()e%-" or text:find("times 10") and "%d%.%d+()\\times" or "0%.%d+()"
  local ends = {}
  for after in text:gmatch(mantissa) do ends[#ends + 1] = after end
  local digits = text:sub(1, list.last(ends) - 1):match("%d%.%d+$")
  folder:write("t.txt", text:sub(1, list.last(ends) - 1 - #digits) .. ("%." .. #digits - 2 .. "f"):format(digits * 1.05)
    .. text:sub(list.last(ends)))
  status, judged = check(folder, case, "--set", "published=t.txt")
  assert.same({ 1, count - 1 }, { status, judged.errors.matches })
  return judged
end

-- A line for each run, with its fields in place of <name>.
local function lines(runs, template)
  return table.concat(list.map(runs, function(run)
    return (template:gsub("<([%w_]+)>", function(key)
      local value = run[key]
      return not value and "-" or math.type(value) ~= "float" and value
        or (key:find("rate") and "%.2f" or (key == "h" or key == "step") and "%.3g" or "%.3e"):format(value)
    end))
  end), "\n")
end

describe("a sample table", function()
  for name in lfs.dir(SAMPLES) do
    if name:find("%.txt$") or name:find("%.csv$") then
      it(name .. " passes, and fails when an error is 5% off", function()
        local folder <close> = support.folder()
        folder:shell("cp " .. support.quote(SAMPLES) .. "/* .")
        local text = folder:read(name)
        holds(folder, "case.lua", text, text:find("infty") and 12 or 8)
      end)
    end
  end
end)

describe("a table of gbh's own numbers", function()
  for name, trial in pairs({
    ["by steps"] = { "$\\tau$ & $L^2$ & rate & $L^\\infty$ & rate",
      "<step> & <l2> & <l2_rate> & <linf> & <linf_rate>", LINE,
      'methods = "cg", degree = 3, mesh = { dim = 1, n = 16 }, time = { step = { 0.1, 0.05, 0.025 }, stop = 1 }' },
    ["by the number of steps"] = { "M L2 order", "<steps> <l2> <l2_rate>", LINE,
      'methods = "dg", degree = 3, mesh = { dim = 1, n = 8 }, time = { step = { 0.1, 0.05, 0.025 }, stop = 1 }' },
    ["by h and k together"] = { "h k L2 order", "<h> <step> <l2> <l2_rate>", LINE,
      'methods = "cg", mesh = { dim = 1, n = { 4, 8, 16 } }, time = { step = { 0.1, 0.05, 0.025 }, stop = 1 }' },
    ["by degree on one mesh"] = { "p,max error", "<degree>,<linf>", PLANE,
      'methods = "cg", degree = { 1, 2, 3 }, mesh = { n = 2 }' },
    ["by diameter, with the energy norm"] = { "h & $|||u-u_h|||$ & EOC", "<h> & <energy> & <energy_rate>", PLANE,
      'methods = "dg", mesh = { n = { 3, 6, 9 }, box = { { 0, 2 }, { 0, 1 } } }' },
    ["by unknowns on a mesh file"] = { "method unknowns H1 r", "<method> <dofs> <h1> <h1_rate>", PLANE,
      ('mesh = { file = %q, refine = { 0, 1 } }'):format(support.source .. "/cases/examples/l-shape.msh") },
    ["by the unknowns of an adaptive study"] = { "dofs |e|_1 rate", "<dofs> <h1_semi> <h1_semi_rate>", PLANE,
      'methods = "cg", mesh = { n = 2 }, adapt = { dofs = 60 }' },
  }) do
    it("is judged " .. name, function()
      local folder <close> = support.folder()
      folder:case(MODEL, table.unpack(trial, 3))
      local text = lines(folder:runs("a.lua"), trial[2])
      holds(folder, "a.lua", trial[1] .. "\n" .. text, select(2, text:gsub("%de%-", "")))
    end)
  end

  it("is judged at points and times that the case does not list", function()
    local folder <close> = support.folder()
    local setup = 'methods = "cg", mesh = { dim = 1, n = { 4, 8 } }'
    folder:case(MODEL, LINE, setup, "points = { 0.3, 0.9 }, time = { step = 0.1, stop = 0.1 * 3, snapshots = 0.1 }")
    local points = folder:runs("a.lua")[2].points
    folder:case(MODEL, LINE, setup, "time = { step = 0.1, stop = 0.1 * 3 }")
    for _, point in ipairs(points) do
      point.error, point.x, point.t = math.abs(point.u - point.exact), ("%g"):format(point.x), ("%g"):format(point.t)
    end
    local judged = holds(folder, "a.lua", "x t Exact Computed Error\n"
      .. lines(points, "<x> <t> <exact> <u> <error>"), 12)
    assert.matches("n = 8, x = 0.9, t = 0.3: the error |u - exact|", judged.failures[1], 1, true)
    for _, key in ipairs({ "u", "error" }) do
      holds(folder, "a.lua", ("x t=0.1 t=0.3\n0.3 %.3e %.3e\n0.9 %.3e %.3e")
        :format(points[1][key], points[3][key], points[2][key], points[4][key]), 4)
    end
    folder:case(MODEL, LINE, setup, "time = { step = 0.1, stop = 0.3 }, published = 't.txt'",
      "expect = { exceptions = { { x = 0.9, t = 0.3, column = 'error', reason = 'a slip' } } }")
    local result = folder:gbh("check", "a.lua")
    assert.equal(0, result.status, result.err)
    assert.matches("x = 0.9, t = 0.3, error (differs): a slip", result.out, 1, true)
  end)

  it("has its rates judged by the meshes that mesh.cells makes", function()
    local folder <close> = support.folder()
    folder:case("model = { nu = 1, alpha = 0, beta = 0 }, exact = function(x) return x * (1 - x) end",
      'methods = "cg", mesh = { dim = 1, n = { 2, 3, 4 }, cells = function(n) return 1 << n end }, published = "t.csv"')
    for _, rows in ipairs({ "2,1.141e-02,\n3,2.853e-03,2.00\n4,7.132e-04,2.00", "3,2.853e-03,2.00\n4,7.132e-04,2.00",
      "2,1.141e-02,2.00\n3,2.853e-03,2.00\n4,7.132e-04," }) do
      folder:write("t.csv", "n,l2,l2_rate\n" .. rows)
      local status, judged = check(folder, "a.lua")
      assert.same({ 0, { matches = 2, close = 0, differs = 0, unchecked = 0, inconsistent = 0 } },
        { status, judged.rates }, rows)
    end
  end)

  it("is read back from the CSV of a case whose name is a formula", function()
    local folder <close> = support.folder()
    local setup = 'methods = "cg", mesh = { n = { 2, 4 } }'
    folder:case(MODEL, PLANE, setup)
    folder:write("=1+1.lua", folder:read("a.lua"))
    folder:write("t.csv", folder:gbh("run", "=1+1.lua", "--csv").out)
    assert.matches("\n'=1+1,cg,", folder:read("t.csv"), 1, true)
    folder:case(MODEL, PLANE, setup,
      'expect = { reference = { file = "t.csv", where = { case = "=1+1" }, tolerance = 1e-9 } }')
    local status, judged = check(folder, "a.lua")
    assert.same({ 0, 2 }, { status, judged.reference and judged.reference.compared or judged })
  end)

  it("that calls a seminorm H1 fails with the line that mends it", function()
    local folder <close> = support.folder()
    local setup = 'methods = "cg", mesh = { n = { 2, 4 } }'
    folder:case(MODEL, PLANE, setup, "published = 't.txt'")
    folder:write("t.txt", "n H1 rate\n" .. lines(folder:runs("a.lua"), "<n> <h1_semi> <h1_semi_rate>"))
    local status, judged = check(folder, "a.lua")
    local line = list.last(judged.notes):match("published = .*")
    assert.same({ 1, 'published = { file = "t.txt", columns = { "n", "h1_semi", "h1_semi_rate" } }' }, { status, line })
    folder:case(MODEL, PLANE, setup, line)
    assert.equal(0, (check(folder, "a.lua")))
  end)
end)

describe("another program's values", function()
  local SQUARE = "mesh = { n = 4 }, exact = function(x, y) return x + 2 * y end"
  local IN_TIME = "mesh = { dim = 1, n = 8 }, time = { tolerance = 1e-6, stop = 1 }, "
    .. "exact = function(x, t) return x * x * (1 + t) end"

  local function score(case, text)
    local folder <close> = support.folder()
    folder:case("model = { nu = 1, alpha = 0, beta = 0 }", case)
    folder:write("t.txt", text)
    return folder:gbh("score", "a.lua", "t.txt", "--json", "--accuracy", "1e-8")
  end

  for note, trial in pairs({
    ['"Points:0" as x'] = { SQUARE, 2, '"u","Points:0","Points:1"\n0.5,0.1,0.2\n0.8,0.6,0.1' },
    ["as R writes them"] = { SQUARE, 2, '"x" "y" "u"\n"1" 0.1 0.2 0.5\n"2" 0.6 0.1 0.8' },
    ["as COMSOL exports them"] = { SQUARE, 6, "% Grid\n0.1 0.3 0.6\n0.2 0.4\n% Data\n% u (1)\n0.5 0.7 1\n0.9 1.1 1.4" },
    ["as in DeepXDE"] = { IN_TIME, 2, "# x, y_true, y_pred\n0.2 0.5 7 0.06\n0.4 0.5 7 0.24" },
    ["above each block"] = { IN_TIME, 2, "# t = 0.25\n0.2 0.05\n\n# t =  0.5\n0.2 0.06" },
  }) do
    it("are scored, with the note " .. note, function()
      local result = score(trial[1], trial[3])
      assert.equal(0, result.status, result.err)
      assert.matches(note, result.err, 1, true)
      assert.equal(trial[2], json.decode(result.out).points)
      assert.near(0, json.decode(result.out).max, 1e-8)
    end)
  end

  it("are refused if they are only a derivative", function()
    local result = score(IN_TIME, "x,t,u_x\n0.2,0.5,0.6")
    assert.same({ 2, "" }, { result.status, result.out })
    assert.matches('t.txt:2: the table has no values, since "u_x" is a derivative', result.err, 1, true)
  end)
end)

describe("an expectation", function()
  local function outcomes(...)
    local folder <close> = support.folder()
    folder:case(MODEL, ...)
    local status, judged = check(folder, "a.lua")
    return status == 2 and judged or table.concat(list.map(judged.expectations, "status"), " ")
  end

  it("may be a function of the degree", function()
    local setup = 'methods = "dg", degree = { 1, 2 }, mesh = { n = { 4, 8 } }'
    assert.equal("passed passed passed passed", outcomes(PLANE, setup,
      "expect = { energy_rate = function(k) return k end, linf = function(k) return 20 ^ -k end }"))
    assert.equal("passed failed", outcomes(PLANE, setup, "expect = { h1_rate = 1 }"))
    assert.matches("expect.l2: gives nil for degree 2",
      outcomes(PLANE, setup, "expect = { l2 = function(k) return ({ 1 })[k] end }"))
  end)

  it("holds a study in the step to its order, with or without exact", function()
    local setup = 'methods = "cg", degree = 4, mesh = { dim = 1, n = 8 }, '
      .. 'time = { step = { 0.02, 0.01, 0.005 }, stop = 0.2, scheme = "crank-nicolson" }'
    assert.equal("passed failed", outcomes(LINE, setup, "expect = { l2_rate = 2, linf_rate = 1 }"))
    assert.equal("passed failed", outcomes(setup, "source = function(x, t) return t * t end",
      "expect = { l2_rate = 2, linf_rate = 1 }"))
  end)

  it("holds an adaptive study to its rate in the unknowns and to a range of effectivity", function()
    local setup = 'methods = "cg", mesh = { n = 4 }, adapt = { dofs = 1500 }'
    assert.equal("passed passed", outcomes(PLANE, setup, "expect = { h1_rate = 1, effectivity = { 1, 10 } }"))
    assert.equal("failed failed", outcomes(PLANE, setup, "expect = { h1_rate = 2, effectivity = { 0.1, 1 } }"))
    assert.equal("passed failed", outcomes("source = 1", setup,
      "expect = { h1_rate = 1, rate_tolerance = 0.15, effectivity = { 1, 10 } }"))
  end)

  it("bounds the error at the case's points", function()
    local setup = 'methods = "cg", mesh = { n = 8 }, points = { { 0.3, 0.6 } }'
    assert.equal("passed", outcomes(PLANE, setup, "expect = { points = 0.02 }"))
    assert.equal("failed", outcomes(PLANE, setup, "expect = { points = 1e-4 }"))
    assert.equal("failed", outcomes(PLANE, 'methods = "cg", mesh = { n = 8 }', "expect = { points = 1 }"))
  end)
end)
