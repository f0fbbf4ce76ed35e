-- `gbh branches`, and `gbh score` among several solutions. The right values are closed forms, or from shooting.
local json = require("dkjson")
local list = require("gbh.base.list")
local support = require("support")

local PI2 = math.pi ^ 2
local INTERVAL, MIDDLE = "mesh = { dim = 1, n = 8 }", "points = { 0.5 }"
local NAGUMO = "model = { nu = 1, alpha = 1, beta = 100, gamma = 0.25 }"
local ALLEN_CAHN = "model = { nu = 1, alpha = 0, beta = 50, gamma = -1 }"

local function with_reaction(g)
  return ("model = { nu = 1, alpha = 0, beta = 1, reaction = function(u, x) return %s end }"):format(g)
end

local function attempt(entries, options, preamble)
  local folder <close> = support.folder()
  folder:write("a.lua", ("%s return { %s }"):format(preamble or "", table.concat(entries, ", ")))
  local result = folder:gbh("branches", "a.lua", "--json", table.unpack(list.words(options or "")))
  return json.decode(result.out), result
end

local function branches(...)
  local found, result = attempt(...)
  assert.equal(0, result.status, result.err)
  return found
end

-- `rounding` is that of the known value.
local function assert_within(known, value, uncertainty, rounding)
  assert.is_true(uncertainty <= 1e-6, "the uncertainty is " .. uncertainty)
  assert.near(known, value, uncertainty + (rounding or 1e-14))
end

local function assert_events(found, expected, rounding)
  assert.same(list.map(expected, function(event) return event[1] end), list.map(found.events, "kind"))
  for i, event in ipairs(found.events) do assert_within(expected[i][2], event.value, event.uncertainty, rounding) end
end

local function has_note(found, words)
  return list.find(found.notes, function(note) return note:find(words, 1, true) end) ~= nil
end

describe("gbh branches", function()
  it("finds the three solutions of the bistable equation, and says that there may be more", function()
    local found = branches({ NAGUMO, INTERVAL, MIDDLE })
    assert.same({ 0, 1, 0 }, list.map(found.solutions, "unstable"))
    for i, u in ipairs({ 0, 0.5426168786, 0.8835881990 }) do
      assert_within(u, found.solutions[i].points[1].u, found.solutions[i].uncertainty, 5e-11)
    end
    assert.near(-25 - PI2, found.solutions[1].growth, 1e-6)
    assert.same({ {}, {}, true }, { found.branches, found.events, has_note(found, "more solutions may exist") })
  end)

  it("finds Allen-Cahn's five, with their growing modes", function()
    local found = branches({ ALLEN_CAHN, INTERVAL, MIDDLE })
    assert.same({ 2, 1, 1, 0, 0 }, list.map(found.solutions, "unstable"))
    assert_within(0.972624281668, found.solutions[4].points[1].u, found.solutions[4].uncertainty, 5e-13)
    assert.near(-0.972624281668, found.solutions[5].min, 1e-6)
  end)

  it("covers the integral and the norm by the uncertainty", function()
    -- The integral of u^3 = -u'' has closed forms: pi / sqrt 2 for that of u, and 2 pi for that of u^2.
    local positive = branches({ with_reaction("u ^ 3"), INTERVAL }, "--accuracy 1e-9").solutions[2]
    assert_within(math.pi / math.sqrt(2), positive.integral, positive.uncertainty)
    assert_within(math.sqrt(2 * math.pi), positive.l2_norm, positive.uncertainty)
  end)

  it("finds exactly one where the paper's theorem holds", function()
    for dim = 1, 2 do
      local found = branches({ "model = { nu = 2, alpha = 0.2, beta = 0.1, gamma = 0.5 }", "source = 3",
        ("mesh = { dim = %d, n = 4 }"):format(dim) }, "--accuracy 1e-4")
      assert.same({ 0 }, list.map(found.solutions, "unstable"))
    end
  end)

  it("finds a fold that is not connected to the first solution, from either side", function()
    assert_events(branches({ NAGUMO, INTERVAL }, "--vary model.beta=1:100"), { { "fold", 80.38991882 } }, 5e-9)
    local back = branches({ NAGUMO, INTERVAL }, "--set model.alpha=0 --vary beta=100:20")
    assert_events(back, { { "fold", 79.85435954 } }, 5e-9)
    assert.same({ 1, 2 }, { #back.solutions, #back.branches })
  end)

  it("follows the branches that cross, to ten digits", function()
    local found = branches({ ALLEN_CAHN, INTERVAL }, "--vary beta=0:100 --accuracy 1e-10")
    assert_events(found, { { "branch", PI2 }, { "branch", 4 * PI2 }, { "branch", 9 * PI2 } })
    assert.same({ 7, 7 }, { #found.solutions, #found.branches })
    for _, state in ipairs(found.branches[1].states) do
      assert.equal(math.floor(math.sqrt(math.max(0, state.value - 1e-6)) / math.pi), state.unstable)
    end
  end)

  it("finds transcritical points among the constants", function()
    local found = branches({ NAGUMO, INTERVAL, "boundary = { all = { neumann = 0 } }" },
      "--set model.beta=4 --vary gamma=-1:2")
    assert_events(found, { { "branch", 0 }, { "branch", 1 } })
    assert.same({ 0, 1, 0 }, list.map(found.solutions, "unstable"))
  end)

  it("tells a perturbed pitchfork from a whole one", function()
    -- With u = a sin(pi x): (beta - pi^2) a - (3 / 4) pi^2 a^3 + 4 f / pi = 0, to the first order.
    local found = branches({ ALLEN_CAHN, INTERVAL, "source = 1e-7" }, "--vary beta=1:30")
    assert_events(found, { { "fold", PI2 + (27 / 4 * 3 / 4 * PI2 * (4e-7 / math.pi) ^ 2) ^ (1 / 3) } }, 1e-8)
  end)

  it("bounds the error of a fold that is symmetric", function()
    local found = branches({ "model = model", INTERVAL, "boundary = { all = { neumann = 0 } }" }, "--vary gamma=-2:2",
      "local model = { nu = 1, alpha = 0, beta = 1, gamma = 2 } "
      .. "function model.reaction(u) return 1 - (u - 2) ^ 2 - model.gamma ^ 2 end")
    assert_events(found, { { "fold", -1 }, { "fold", 1 } })
  end)

  it("finds solutions of any size", function()
    local small = branches({ with_reaction("1e-4 * exp(1e4 * u)"), INTERVAL }, "--vary beta=3:4")
    assert_events(small, { { "fold", 3.513830719 } }, 5e-10)
    local tiny = branches({ with_reaction("50 * (u - 1e18 * u ^ 3)"), INTERVAL, MIDDLE })
    assert.same({ 2, 1, 1, 0, 0 }, list.map(tiny.solutions, "unstable"))
    assert_within(0.972624281668e-9, tiny.solutions[4].points[1].u, tiny.solutions[4].uncertainty, 5e-22)
  end)

  it("locates a branch point of a reaction that jumps in x", function()
    -- The mode is a sine and then a line: k cot(k / 3) = -3 / 2, with beta = k^2.
    local k = 5.5
    for _ = 1, 40 do k = 3 * (math.pi - math.atan(2 * k / 3)) end
    assert_events(branches({ with_reaction("x < 1 / 3 and u - u ^ 3 or 0"), INTERVAL }, "--vary beta=20:40"),
      { { "branch", k ^ 2 } })
  end)

  it("keeps the solutions just beside a branch point, and doubts a count at one", function()
    local found = branches({ ALLEN_CAHN, INTERVAL, MIDDLE }, "--set model.beta=9.86961")
    assert.same({ 1, 0, 0 }, list.map(found.solutions, "unstable"))
    assert_within(math.sqrt(4 / 3 * (1 - PI2 / 9.86961)), found.solutions[2].points[1].u,
      found.solutions[2].uncertainty, 1e-10)
    local at = branches({ ALLEN_CAHN, INTERVAL }, "--vary beta=5:pi^2")
    assert.same({ 1, 0, true, true }, { #at.solutions, #at.continua, has_note(at, "counted wrongly"),
      has_note(at, "widen") })
  end)

  it("counts no modes where the reaction has no derivative", function()
    for _, g in ipairs({ "sqrt(u)", "20 * abs(u)" }) do
      local found = branches({ with_reaction(g), INTERVAL })
      assert.same({ 0 }, { found.solutions[1].l2_norm, found.solutions[1].unstable, found.solutions[1].growth })
      assert.is_true(has_note(found, "no derivative"))
    end
    assert.equal(0, branches({ with_reaction("-u * sqrt(abs(u))"), INTERVAL }).solutions[1].unstable)
  end)

  it("reports a double eigenvalue on the square, with its eight branches", function()
    local found = branches({ ALLEN_CAHN, "mesh = { dim = 2, n = 4 }" }, "--vary beta=45:52 --accuracy 1e-3")
    assert.same({ 1, 2, 11 }, { #found.events, found.events[1].multiplicity, #found.solutions })
    assert.near(5 * PI2, found.events[1].value, found.events[1].uncertainty)
  end)

  it("takes a Gmsh mesh, and a cube", function()
    local file = ("mesh = { file = %q }"):format(support.source .. "/cases/examples/l-shape.msh")
    local event = branches({ ALLEN_CAHN, file }, "--vary beta=10:9 --accuracy 1e-2").events[1]
    assert.near(9.6397238440, event.value, event.uncertainty) -- the L-shape's least eigenvalue
    local cube = branches({ ALLEN_CAHN, "mesh = { dim = 3, n = 2 }" }, "--set model.beta=32 --accuracy 0.05")
    assert.same({ 1, 0, 0 }, list.map(cube.solutions, "unstable"))
  end)

  it("ends a branch that runs off to infinity with a note, and may find no solution", function()
    local found = branches({ with_reaction("exp(u)"), INTERVAL }, "--vary beta=0:4 --work 0.2")
    assert_events(found, { { "fold", 3.513830719 } }, 5e-10)
    assert.same({ {}, true }, { found.solutions, has_note(found, "infinity") })
  end)

  it("names a continuum, and lists only the isolated solutions", function()
    local found = branches({ ALLEN_CAHN, "mesh = { dim = 1, n = 8, periodic = 'x' }" }, "--vary beta=0:60")
    assert.same({ 3, 1, 3 }, { #found.solutions, #found.continua, #found.branches })
    assert_events(found, { { "branch", 4 * PI2 } })
    assert.is_true(has_note(found, "continuum"))
    local resonant = branches({ with_reaction("u"), INTERVAL }, "--set model.beta=pi^2")
    assert.same({ 0, 1 }, { #resonant.solutions, #resonant.continua })
  end)

  it("lets the case's functions see the coefficient", function()
    local folder <close> = support.folder()
    folder:write("a.lua", [[local model = { nu = 1, alpha = 1, beta = 0 }
      local function flux() return model.nu end
      return { model = model, mesh = { dim = 1, n = 4 }, source = function(x) return x * model.alpha end,
        boundary = { xmax = { neumann = flux } } }]]) -- u = x for every nu and alpha
    for _, range in ipairs({ "nu=1:3", "alpha=-1:1" }) do
      local found = json.decode(folder:gbh("branches", "a.lua", "--vary", range, "--json").out)
      for _, state in ipairs(found.branches[1].states) do assert.near(0.5, state.integral, 1e-8) end
    end
  end)

  it("stops at the limit of work with what it has", function()
    local found, result = attempt({ ALLEN_CAHN, INTERVAL }, "--vary beta=1:400 --work 0.01")
    assert.equal(3, result.status)
    assert.matches("limit of work", result.err)
    assert.is_true(#found.solutions > 1)
  end)

  it("refuses what it cannot follow", function()
    for options, words in pairs({
      ["--set time={stop=1,step=1}"] = "evolves in time", ["--vary mesh.n=1:4"] = "not a number of `model`",
      ["--vary model.bta=1:4"] = '"beta"', ["--vary nu=1:-1"] = "model.nu", ["--vary nu=0:1"] = "model.nu",
      ["--vary delta=0.5:2"] = "model.delta", ["--vary beta=1"] = "two ends", ["--vary beta=1:x"] = "finite number",
      ["--vary beta=2:2"] = "equal", ["--vary beta=1:2:3"] = "two ends", ["--vary beta=1:1/0"] = "finite number",
      ["--vary beta=1:1.000001"] = "widen", ["--vary beta=-1e308:1e308"] = "narrow",
    }) do
      local found, result = attempt({ NAGUMO, INTERVAL }, options)
      assert.same({ 2 }, { result.status, found }, options)
      assert.matches(words, result.err, 1, true)
    end
  end)

  it("writes each solution for ParaView, and draws the diagram", function()
    local folder <close> = support.folder()
    folder:case(NAGUMO, INTERVAL, MIDDLE, "title = '50% & more'")
    assert.equal(0, folder:gbh("branches", "a.lua", "--vtu").status)
    assert.equal("a-solution-1.vtu\na-solution-2.vtu\na-solution-3.vtu\n", folder:shell("ls out").out)
    local reason = support.cannot_read_reports()
    if reason then return pending(reason) end
    local result = folder:gbh("branches", "a.lua", "--vary", "beta=1:100", "--report")
    assert.equal(0, result.status, result.err)
    local text = folder:shell("pdftotext -layout out/a-branches.pdf -").out:gsub("%s+", " ")
    for _, expected in ipairs({ "50% & more", "3 solutions were found", "80.38991", "1 growing mode", "0.542616" }) do
      assert.matches(expected, text, 1, true)
    end
  end)
end)

describe("gbh score, among several solutions,", function()
  local function score(entries, rows)
    local folder <close> = support.folder()
    folder:case(table.unpack(entries))
    folder:write("v.csv", rows)
    local result = folder:gbh("score", "a.lua", "v.csv", "--json")
    assert.equal(0, result.status, result.err)
    return json.decode(result.out)
  end

  it("takes the nearest", function()
    for _, known in ipairs({ { 0, false, 0 }, { 0.5426168786, true, 1 }, { 0.8835881990, true, 0 } }) do
      local found = score({ NAGUMO, INTERVAL }, ("x,u\n0.5,%.10f\n"):format(known[1] + 1e-3))
      assert.near(1e-3, found.max, found.uncertainty + 5e-11)
      assert.same({ known[2], known[3] }, { found.other_solution, found.unstable })
    end
  end)

  it("takes it for each column", function()
    local found = score({ NAGUMO, INTERVAL }, "x,first,second\n0.5,0.0001,0.8836\n")
    assert.same({ false, true }, list.map(found.series, "other_solution"))
    assert.near(1e-4, found.max, 1e-6)
  end)

  it("keeps to the solution of gbh run where the values cannot tell, and counts its modes", function()
    local found = score({ ALLEN_CAHN, INTERVAL }, "x,u\n0.5,0.01\n")
    assert.same({ false, 2 }, { found.other_solution, found.unstable })
  end)

  it("warns that values may belong to a continuum", function()
    local periodic = { ALLEN_CAHN, "mesh = { dim = 1, n = 8, periodic = 'x' }" }
    assert.matches("continuum", score(periodic, "x,u\n0,0\n0.25,0.53\n0.5,0\n0.75,-0.53\n").warnings[1])
    assert.same({}, score(periodic, "x,u\n0,1\n0.5,1\n").warnings)
  end)

  it("counts no modes where the reaction has no derivative", function()
    assert.is_nil(score({ with_reaction("20 * abs(u)"), INTERVAL }, "x,u\n0.5,0\n").unstable)
    local folder <close> = support.folder()
    folder:case(with_reaction("sqrt(abs(u))"), INTERVAL, "initial = 0.02")
    folder:write("v.csv", "x,u\n0.5,0\n")
    assert.matches("unknown%sstability", folder:gbh("score", "a.lua", "v.csv").out)
  end)

  it("has neither field in time", function()
    local found = score({ NAGUMO, INTERVAL, "time = { stop = 1, step = 1 }" }, "x,t,u\n0.5,1,0.88\n")
    assert.same({ 0.88 }, { found.max, found.other_solution, found.unstable })
  end)
end)
