-- Bad input gets one clear message and status 2; a solver's failure gets status 3.
local json = require("dkjson")
local support = require("support")

local MODEL = "model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5 }"
local GOOD = MODEL .. ", mesh = { n = 2 }"

local function refused(result, ...)
  assert.equal(2, result.status, result.err)
  for _, words in ipairs({ ... }) do assert.matches(words, result.err, 1, true) end
  assert.equal(1, select(2, result.err:gsub("gbh: ", "")), result.err)
  assert.not_matches("traceback", result.err)
end

describe("a case is refused for", function()
  for _, row in ipairs({
    { GOOD .. ", exatc = 1", 'a.lua: exatc: unknown key (did you mean "exact"?)' },
    { GOOD .. ", dg = { penalti = 1 }", 'dg.penalti: unknown key (did you mean "penalty"?)' },
    { "model = { nu = 0, alpha = 1, beta = 0 }, mesh = { n = 2 }", "model.nu: must be a number above 0, not 0" },
    { "model = { nu = '1', alpha = 1, beta = 0 }, mesh = { n = 2 }",
      'model.nu: must be a number above 0, not the text' },
    { "model = { nu = 1, alpha = 0/0, beta = 0 }, mesh = { n = 2 }", "model.alpha: must be a number, not NaN" },
    { "model = { nu = 1, alpha = 1, beta = 0, delta = 0 }, mesh = { n = 2 }", "model.delta: must be a number from 1" },
    { "model = { nu = 1, alpha = 1, beta = 1 }, mesh = { n = 2 }", "model.gamma: is missing" },
    { MODEL, "mesh: is missing" },
    { MODEL .. ", mesh = { n = { 2, 0 } }", "mesh.n[2]: must be a whole number from 1 up, not 0" },
    { MODEL .. ", mesh = { n = 2.5 }", "mesh.n: must be a whole number" },
    { MODEL .. ", mesh = { n = {} }", "mesh.n: is an empty list" },
    { MODEL .. ", mesh = { n = 2, dim = 3, box = { { 0, 1 }, { 0, 1 } } }", "mesh.box: must have one" },
    { MODEL .. ", mesh = { n = 2, box = { { 0, 1 }, { 1, 1 } } }", "mesh.box[2]: must be { lower, upper }" },
    { MODEL .. ", mesh = { file = 'none.msh' }", "mesh.file: none.msh" },
    { MODEL .. ", mesh = { n = 100000 }", "n = 100000 is too large", "GB" },
    { GOOD .. ", methods = { 'fem' }", 'methods[1]: must be "cg" or "cr" or "dg"' },
    { GOOD .. ", degree = 0", "degree: must be a whole number from 1 to 8, not 0" },
    { GOOD .. ", degree = { 1, 7 }", "degree: 7 is too high; in 2D give 1 to 6" },
    { GOOD .. ", degree = 2, methods = 'cr'", "methods: cr exists only for degree 1", "use cg or dg" },
    { GOOD .. ", dg = { flux = 'godunov' }", 'dg.flux: must be "upwind" or "conservative"' },
    { "model = { nu = 1, alpha = 1, beta = 0, delta = 0.5 }, mesh = { n = 2 }", "below 1 only where alpha = 0" },
    { "model = { nu = 1, alpha = 1, beta = 0, direction = 1 }, mesh = { n = 2 }",
      "model.direction: must have one number for each axis, as in { 1, 1 }" },
    { GOOD .. ", points = { 0.5, 0.5 }", "points[1]: must have one coordinate for each axis", "{ { 0.5, 0.5 }, ... }" },
    { GOOD .. ", points = { { 1, 1 }, { 0.5, 1.01 } }", "points[2]: (0.5, 1.01) is outside the domain" },
    { MODEL .. ", mesh = { n = { 2, 4 } }, time = { step = { 1, 0.5, 0.25 }, stop = 1 }", "has 3 steps for 2 meshes" },
    { GOOD .. ", adapt = { dofs = 100 }, time = { step = 1, stop = 1 }", "adapt: the estimator is that of the steady" },
    { MODEL .. ", mesh = { n = 2, periodic = 'x' }, adapt = { dofs = 100 }", "drop adapt or mesh.periodic" },
    { GOOD .. ", adapt = { dofs = 1e12 }", "adapt.dofs = 1000000000000 is too large" },
    { GOOD .. ", dg = { penalty = 0 }", "dg.penalty: must be a number above 0" },
    { GOOD .. ", exact = 'x + y'", "exact: must be a number or a function" },
    { GOOD .. ", exact = solution", 'a.lua:2: unknown name "solution"' },
    { GOOD .. ", exact = \u{2212}1", "a.lua:2: unexpected symbol near a character that Lua does not know; retype" },
    { GOOD .. ", exact = function(x) return x + end", "a.lua:2: unexpected symbol" },
    { GOOD .. ",\nexact = function(x) return sine(x) end",
      'a.lua:3: exact: unknown name "sine" (did you mean "sin"?)' },
    { GOOD .. ", exact = function(x) return sqrt(x - 2) end", "a.lua: exact: gives NaN" },
    { GOOD .. ", exact = function(x) return 1 / x end", "exact: gives infinity" },
    { GOOD .. ", source = function(x) if x < 0.99 then return 1 end end", "source: gives nothing" },
    { GOOD .. ", source = function(x) return x > 0 end", "source: gives a boolean" },
    { GOOD .. ", exact = function(x, y, z) return x * z end", "a.lua:2: exact:", "called with (x, y) only" },
    { GOOD .. ", exact = function(x, t) return x * t end", 'parameter "t" stands where y arrives' },
    { GOOD .. ", time = { step = 1, stop = 1 }, exact = function(x, y, z) return z end", '"z" stands where t arrives' },
    { GOOD .. ", boundary = { left = { dirichlet = 0 } }", "boundary.left: unknown", "all, xmin, xmax, ymin, ymax" },
    { GOOD .. ", boundary = { zmax = { dirichlet = 0 } }", "boundary.zmax: unknown" },
    { GOOD .. ", boundary = { all = { dirichlet = 0, neumann = 0 } }", "boundary.all: must be either" },
    { GOOD .. ", boundary = { all = { neumann = 'exact' } }", "has no exact solution" },
    { GOOD .. ", boundary = { xmin = { neumann = function() end } }", "boundary.xmin.neumann: gives nothing" },
    { "model = { nu = 1, alpha = 0, beta = 0 }, mesh = { n = 2 }, boundary = { all = { neumann = 0 } }", "not unique" },
    { GOOD .. ", time = { step = 0, stop = 1 }", "time.step: must be a number above 0" },
    { GOOD .. ", time = { step = function(n) return -n end, stop = 1 }", "time.step: gives -2 for n = 2" },
    { GOOD .. ", time = { step = 1e-30, stop = 1 }", "time.step: 1e-30 would take" },
    { GOOD .. ", time = { step = 1, stop = -1 }", "time.stop: must be a number from 0 up" },
    { GOOD .. ", time = { step = 1, stop = 1, snapshots = { 2 } }", "time.snapshots: 2 is past time.stop" },
    { GOOD .. ", gating = { epsilon = 1, rho = 1 }", "gating: needs time" },
    { GOOD .. ", exact = require('nothing')", 'cannot find the module "nothing"' },
    { GOOD .. ", title = os.execute('touch made')", "a.lua:2: os.execute is not available" },
    { GOOD .. ", exact = function() return io.open('made', 'w') end", "io.open is not available" },
    { GOOD .. ", title = load('return os.remove(\"a.lua\")')()", "os.remove is not available" },
    { GOOD .. ", exact = function(x) local function f() return 1 + f() end return f() end", "stack overflow" },
    { GOOD .. ", exact = function(x) while true do end end", "a.lua:2: exact: still running" },
    { GOOD .. ", title = (function() while true do pcall(string.rep, 'x', 9) end end)()", "endless loop" },
  }) do
    it(row[2], function()
      local folder <close> = support.folder()
      folder:case(row[1])
      refused(folder:gbh("run", "a.lua"), table.unpack(row, 2))
      assert.equal("a.lua\n", folder:shell("ls").out)
    end)
  end

  it("an endless loop in the reference's tolerance", function()
    local folder <close> = support.folder()
    folder:write("r.tsv", "t integral l2_norm\n1 0 1\n")
    folder:case(GOOD, "time = { step = 1, stop = 1 }",
      "expect = { reference = { file = 'r.tsv', tolerance = function() while true do end end } }")
    refused(folder:gbh("check", "a.lua"), "a.lua:4: expect.reference.tolerance", "still running")
  end)

  it("returning nothing", function()
    local folder <close> = support.folder()
    folder:write("a.lua", "local case = {}")
    refused(folder:gbh("run", "a.lua"), "a.lua: a case must end with `return { ... }`")
  end)
end)

describe("an absurd request is refused at once, with its limit:", function()
  local UP_TO = "local function up_to(n) local t = {} for i = 1, n do t[i] = i end return t end\n"
  for _, row in ipairs({
    { "mesh = { n = 2 }, sweep = { ['model.nu'] = up_to(1e4), ['model.beta'] = up_to(1e4) }", "",
      "makes 100000000 cases, and the limit is 20000" },
    { "mesh = { n = up_to(1e3) }, sweep = { ['model.nu'] = up_to(1e3) }", "", "3000000 runs, and the limit is 500000" },
    { "mesh = { n = 2 }, degree = up_to(6), time = { step = up_to(1e5), stop = 1 }", "", "up to 1800000 runs" },
    { "mesh = { n = 2 }, sweep = { ['model.nu'] = up_to(1e3) }", "--n $(seq -s, 2000)", "6000000 runs, and the limit" },
    { "mesh = { n = up_to(5e6) }", "", "mesh.n: has 5000000 entries, and the limit is 1000000" },
  }) do
    it(row[3], function()
      local folder <close> = support.folder()
      folder:write("a.lua", ("%s return { %s, %s }"):format(UP_TO, MODEL, row[1]))
      refused(folder:shell(("timeout 20 %s list a.lua %s"):format(support.quote(support.program), row[2])), row[3])
    end)
  end
end)

describe("a command line is refused for", function()
  for _, row in ipairs({
    { "", "a command is required" },
    { "rnu a.lua", "rnu" },
    { "run", "missing argument" },
    { "run b.lua", "b.lua: cannot read the case (No such file" },
    { "run a.lua --method dg", "select no run; the case has methods cg" },
    { "run a.lua --method fem", '--method: "fem" is not one of' },
    { "run a.lua --dim 3", "select no run" },
    { "run a.lua --degree 9", '--degree: "9" is not a whole number from 1 to 8' },
    { "run a.lua --n 0", "n = 1 or more" },
    { "run a.lua --n 4,x", '--n: "x" is not a whole number' },
    { "run a.lua --n 100000", "n = 100000 is too large" },
    { "run a.lua --threads 0", "--threads" },
    { "run a.lua --json --csv", "--csv" },
    { "run a.lua --set model.nu", "write a key and a value" },
    { "run a.lua --set model.mu=1", 'model.mu: unknown key (did you mean "nu"?)' },
    { "run a.lua --set model.nu=-1", "model.nu: must be a number above 0" },
    { "run a.lua --set model.nu.x=1", "nu is not a table" },
    { "run a.lua --vtu --output a.lua/out", "cannot make this directory" },
    { "run a.lua --stored", "--stored needs --results" },
    { "run a.lua >/dev/full", "cannot write to standard output (No space left" },
    { "--version >/dev/full", "gbh: cannot write to standard output (No space left" },
    { "--help >/dev/full", "gbh: cannot write to standard output" },
    { "run -h >/dev/full", "gbh: cannot write to standard output" },
    { "help run >/dev/full", "gbh: cannot write to standard output" },
    { "new a", "a.lua exists already" },
  }) do
    it("gbh " .. row[1], function()
      local folder <close> = support.folder()
      folder:case(GOOD, "methods = 'cg'")
      refused(folder:shell(support.quote(support.program) .. " " .. row[1]), row[2])
    end)
  end
end)

describe("good input:", function()
  it("a 0 from --set is a 0, and a word is text", function()
    local folder <close> = support.folder()
    folder:case(MODEL, "mesh = { n = 2 }", "source = 5", "boundary = { all = { dirichlet = 2 } }")
    local runs = folder:runs("a.lua", "--set", "source=0", "--set", "model.beta=0", "--set", "dg.length=cell")
    for _, run in ipairs(runs) do assert.near(2, run.integral, 1e-12) end
  end)

  it("a case pasted with no-break spaces", function()
    assert.near(3, support.solve(GOOD:gsub(" ", "\u{A0}"), "exact = 3")[1].integral, 1e-12)
  end)

  it("a case saved on Windows", function()
    local folder <close> = support.folder()
    folder:write("a.lua", "\xff\xfe" .. ("return {\r\n" .. GOOD .. ", exact = 3\r\n}\r\n"):gsub(".", "%0\0"))
    assert.near(3, folder:runs("a.lua")[1].integral, 1e-12)
  end)
end)

describe("when the solver fails", function()
  it("the status is 3, with the history, advice and the finished rows", function()
    local folder <close> = support.folder()
    folder:case(MODEL, "mesh = { n = { 1, 8 } }", "methods = 'cg'", "source = 50", "solver = { steps = 2 }")
    local result = folder:gbh("run", "a.lua", "--json")
    assert.equal(3, result.status)
    assert.matches("cg in 2D, n = 8: Newton's method did not converge\n  residual history: %S+ %S+ %S+\n  try ",
      result.err)
    assert.equal(1, #json.decode(result.out).runs)
    assert.equal(3, folder:gbh("check", "a.lua").status)
  end)

  it("an overflow is not passed off as a solution", function()
    local folder <close> = support.folder()
    folder:case(MODEL, "mesh = { n = 4 }", "source = 1e300")
    assert.equal(3, folder:gbh("run", "a.lua").status)
  end)
end)
