-- What a referee asks: is the formula a solution, can the table be true, and does the solver have its order?
local json = require("dkjson")
local list = require("gbh.base.list")
local support = require("support")

local MODEL = "model = { nu = 1, alpha = 1, beta = 1, gamma = 0.001 }"
local LINE = "mesh = { dim = 1, n = 4 }, methods = 'cg'"
-- The speeds of the small wave by Wang, Zhu and Lu, and by Deng.
local OLDER, RIGHT = (0.001 - 1.999) / 2, (0.001 + 2 * 1.999) / 2

local function wave(speed, source)
  return MODEL, LINE, "time = { step = 0.5, stop = 1 }", "source = " .. tostring(source),
    ("exact = function(x, t) return 0.0005 * (1 + tanh(0.00025 * (x - %.17g * t))) end"):format(speed)
end

local function near(expected, value, part)
  assert.is_true(math.abs(value - expected) <= part * math.abs(expected), ("%s for %s"):format(value, expected))
end

local function score(folder, ...)
  local result = folder:gbh("score", "a.lua", "--json", ...)
  assert.equal(0, result.status, result.err)
  return json.decode(result.out), result.err
end

local function scored(text, ...)
  local folder <close> = support.folder()
  folder:case(...)
  folder:write("t.txt", text)
  return score(folder, "t.txt")
end

describe("exact_residual", function()
  it("is that of the older wave, with a warning, and rounding for the right one", function()
    local run = support.solve(wave(OLDER, 0))[1]
    near(0.0005 * 0.00025 * (RIGHT - OLDER), run.exact_residual, 1e-6)
    assert.matches("exact does not solve the equation", run.warnings[1])
    run = support.solve(wave(RIGHT, 0))[1]
    assert.same({ true, {} }, { run.exact_residual < 1e-18, run.warnings })
  end)

  it("is in the notes, and no warning, if the source is derived", function()
    local folder <close> = support.folder()
    folder:case(wave(OLDER))
    local result = folder:gbh("check", "a.lua", "--json")
    assert.matches("derived from exact, and reaches 3.748e-07", json.decode(result.out).checks[1].notes[1], 1, true)
    assert.equal("", result.err)
  end)

  it("finds its peak in a thin front, between samples, and for a function that cannot be recorded", function()
    local heat = "model = { nu = 1, alpha = 0, beta = 0 }"
    near(4 / 27 ^ 0.5 * 1e10, support.solve(heat, LINE, "source = 0",
      "exact = function(x) return tanh(1e5 * (x - 0.37)) end")[1].exact_residual, 1e-3)
    near(13, support.solve(heat, "mesh = { n = 2 }, methods = 'cg', source = 0",
      "exact = function(x, y) return sin(2 * x) * sin(3 * y) end")[1].exact_residual, 1e-6)
    local series = "exact = function(x) local sum, term, k = 0, 1, 0 while term > 1e-18 do "
      .. "sum, k = sum + term, k + 1; term = term * (x + 1) / k end return sum end"
    assert.same({}, support.solve(heat, LINE, series, "source = function(x) return -exp(x + 1) end")[1].warnings)
    near(math.exp(2), support.solve(heat, LINE, series, "source = 0")[1].exact_residual, 1e-6)
  end)
end)

-- The distance from the older formula to the solution that takes its data, by Chebyshev collocation.
local FLOORS = "x t=0.05 t=0.1 t=1\n0.1 7.7272e-9 1.1297e-8 1.6865e-8\n0.5 1.7353e-8 2.8830e-8 4.6849e-8\n"
local TINY = "x,t,error\n0.1,0.05,1.0e-12\n0.5,1,1.0e-12\n"

describe("a table of errors", function()
  it("is contradicted only if it claims to be nearer to the formula than the solution is", function()
    local found = scored(TINY, wave(OLDER, 0))
    assert.equal("contradicted", found.series[1].verdict)
    near(4.6849e-8, found.series[1].least, 0.011)
    assert.is_true(found.series[1].least < 4.6849e-8 and found.uncertainty <= 4.7e-10)
    assert.same({}, { found.points, found.l2_relative, found.rms, found.max, found.at })
    local floors = scored(FLOORS, wave(OLDER, 0)).series[1]
    assert.same({ "consistent", 6 }, { floors.verdict, floors.points })
    assert.is_true(floors.least < 1e-12)
    for _, text in ipairs({ TINY, FLOORS }) do
      assert.equal("consistent", scored(text, wave(RIGHT, 0)).series[1].verdict)
    end
  end)

  it("is allowed its last digit, and a 0 that of its column", function()
    local found = scored("x t A B C\n0.5 1 1.4e-8 1e-8 0\n0.1 1 1.7e-8 2e-8 1.7e-8\n",
      wave(OLDER, 0))
    assert.same({ "contradicted", "contradicted", "contradicted" }, list.map(found.series, "verdict"))
    near(4.6849e-8 - 2e-8, found.series[2].least, 0.02)
    for zero, verdict in pairs({ ["0.0000000"] = "consistent", ["0.00E+00"] = "contradicted" }) do
      assert.equal(verdict, scored("x t error\n0.5 1 " .. zero, wave(OLDER, 0)).series[1].verdict)
    end
  end)

  it("gets a warning if the source is derived, or if its exact column is another formula", function()
    local found, err = scored(TINY, wave(OLDER))
    assert.equal("consistent", found.series[1].verdict)
    assert.matches("warning: .*source = 0", err)
    assert.matches("t.txt:2: the table gives the exact solution as 0.000500187",
      scored("x t exact error\n0.5 1 0.000500187 1e-9\n", wave(RIGHT, 0)).warnings[1], 1, true)
  end)

  it("is read as it is printed, beside values", function()
    local found = scored([[
      $x$ & $t$ & Exact & \multicolumn{2}{c}{Present} & \multicolumn{2}{c}{ADM [12]} \\
       & & & value & error & value & error \\ \hline
      \multirow{2}{*}{0.5} & 0.1 & 0.000500075 & 0.000500075 & $2.2\times10^{-12}$ & -- & -- \\
       & 1 & 0.000500187 & 0.000500187 & $2.2\times10^{-12}$ & 0.000504062 & 3.875E$-$6 \\]], wave(OLDER, 0))
    assert.same({ "Present", "Present error", "ADM [12]", "ADM [12] error" }, list.map(found.series, "name"))
    assert.same({ 2, 2, 1, 1 }, list.map(found.series, "points"))
    assert.same({ "contradicted", "consistent" }, list.map(found.series, "verdict"))
    assert.same({ 3, {} }, { found.points, found.warnings })
    near(0.000504062 - 0.000500187375 + 4.6849e-8, found.series[3].max, 1e-3)
  end)

  it("is held to the case's own coefficient, however the table gives that", function()
    for _, text in ipairs({
      "delta x t error\n1 0.5 1 4.6849e-8\n2 0.5 0.1 1e-12\n",
      "x t error\nδ = 1\n0.5 1 4.6849e-8\nδ = 2\n0.5 1 1e-12\n",
      "& & $\\delta=2$ & $\\delta=1$ \\\\\n\\cline{3-4}\nx & t & ADM & VIM \\\\\n0.5 & 1 & 1e-12 & 4.6849e-8 \\\\\n",
    }) do
      local found = scored(text, wave(OLDER, 0))
      assert.same({ 1, "consistent", 1 }, { #found.series, found.series[1].verdict, found.series[1].points })
    end
    assert.matches("says delta = 2, but the case has 1", scored("# delta = 2\n" .. TINY, wave(OLDER, 0)).warnings[1])
  end)

  it("has its verdict whatever the values beside it", function()
    local found = scored("x,t,Poor,Our error\n0.1,0.05,0.0006,1e-12\n", wave(OLDER, 0))
    assert.equal("contradicted", found.series[2].verdict)
  end)

  it("may label its rows, or come from a PDF", function()
    for _, text in ipairs({
      "t,Method,x=0.1,x=0.5\n1,Exact,0.000500137,0.000500187\n,Present,0.000500137,0.000500187\n,Error,1e-12,1e-12\n",
      "x t Exact ADM [12] Present method\n0.5 1 0.000500187 0.000504062 1.2E-12\n",
    }) do
      local found = scored(text, wave(OLDER, 0))
      assert.same({ 2, "contradicted" }, { #found.series, found.series[2].verdict })
      assert.is_number(found.series[1].rms)
    end
  end)

  it("is not what a solver that has collapsed gives", function()
    for _, text in ipairs({ "x,t,y_pred,y_true\n0.5,1,1e-9,0.0005\n", "x,t,FD\n0.5,1,1e-9\n" }) do
      near(1, scored(text, wave(OLDER, 0)).l2_relative, 1e-5)
    end
  end)
end)

describe("a series", function()
  local BURGERS = "model = { nu = 0.1, alpha = 1, beta = 0 }, mesh = { dim = 1, n = 8 }, "
    .. "time = { tolerance = 1e-6, stop = 0.5 }, initial = function(x) return sin(pi * x) end"

  -- Central differences, with Euler's explicit steps of the order of h^2.
  local function differences(n, prefix)
    local u, rows, steps = {}, {}, n * n // 2
    for i = 0, n do u[i] = math.sin(math.pi * i / n) end
    for step = 1, steps do
      local left = 0
      for i = 1, n - 1 do
        local change = 0.1 * n ^ 2 * (u[i + 1] - 2 * u[i] + left) - n / 4 * (u[i + 1] ^ 2 - left ^ 2)
        left, u[i] = u[i], u[i] + 0.5 / steps * change
      end
      for i = 1, step % (steps // 2) == 0 and n - 1 or 0 do
        rows[#rows + 1] = ("%s%.17g %.17g %.17g\n"):format(prefix, i / n, 0.5 * step / steps, u[i])
      end
    end
    return table.concat(rows)
  end

  local SIZES = { 16, 32, 64, 128 }

  local function has_order_two(found)
    assert.same({ 30, 62, 126, 254 }, list.map(found.series, "points"))
    assert.equal(3, list.count(found.series, function(one) return one.order and math.abs(one.order - 2) < 0.05 end))
    assert.same({ 0.25, 0.5 }, list.map(found.series[1].times, "t"))
    assert.same({ 472, found.series[1].max }, { found.points, found.max })
    assert.is_true(found.uncertainty <= 0.01 * found.series[4].rms)
  end

  it("of a second-order solver has the order 2, as four files", function()
    local folder <close> = support.folder()
    folder:case(BURGERS)
    for _, n in ipairs(SIZES) do folder:write(n .. ".txt", differences(n, "")) end
    has_order_two(score(folder, "16.txt", "32.txt", "64.txt", "128.txt", "--n", "16,32,64,128"))
    assert.same({}, list.map(score(folder, "16.txt", "32.txt").series, "order"))
    assert.matches("1 size for 2 files", folder:gbh("score", "a.lua", "16.txt", "32.txt", "--n", "16").err)
  end)

  for name, form in pairs({
    ["a column n, with seconds"] = { "n seconds x t u\n",
      function(n) return differences(n, ("%d %g "):format(n, n / 100)) end },
    ["a column h"] = { "h x t u\n", function(n) return differences(n, 1 / n .. " ") end },
    ["blocks"] = { "x t u\n", function(n) return ("# n = %d\n"):format(n) .. differences(n, "") end },
  }) do
    it("has it as one file, by " .. name, function()
      local found = scored(form[1] .. table.concat(list.map(SIZES, form[2])), BURGERS)
      has_order_two(found)
      if name:find("seconds") then
        assert.same({ 0.16, 3 }, { found.series[1].seconds, #found.own })
        assert.is_true(found.own[2].uncertainty <= found.series[4].rms)
      end
    end)
  end

  it("is not made of a counter or of another field", function()
    local found = scored("step x t u h pressure\n1 0.2 0.25 0.3 1.5 9\n1 0.4 0.25 0.6 1.6 9\n"
      .. "2 0.2 0.5 0.2 1.7 8\n2 0.4 0.5 0.4 1.8 8\n", BURGERS)
    assert.same({ 1, 4 }, { #found.series, found.points })
  end)

  it("keeps what stands beside a solver's u out of the errors over all values", function()
    local found = scored("x t u u_old\n0.5 0.5 0.5 0.6\n", BURGERS)
    assert.same({ 2, 1, found.series[1].rms }, { #found.series, found.points, found.rms })
  end)

  it("has no order where the mesh is refined and the step lengthened, and its seconds in any unit", function()
    local found = scored("n,dt,x,t,u,CPU (ms)\n10,0.1,0.5,0.5,0.4,20\n10,0.05,0.5,0.5,0.45,40\n20,0.1,0.5,0.5,0.5,60\n",
      BURGERS)
    assert.same({ 1, 0.04 }, { list.count(found.series, "order"), found.series[2].seconds })
  end)

  it("is refused if two columns cannot be told apart", function()
    local folder <close> = support.folder()
    folder:case(BURGERS)
    folder:write("t.txt", "x t FD FD\n0.5 0.5 0.5 0.6\n")
    local result = folder:gbh("score", "a.lua", "t.txt")
    assert.equal(2, result.status)
    assert.matches("x, t, ?, ?", result.err, 1, true)
  end)
end)

describe("gbh check", function()
  it("does not hold its own runs to another method's column, and points to score", function()
    local folder <close> = support.folder()
    folder:case("published = 't.csv'", wave(OLDER, 0))
    for _, heading in ipairs({ "u (ADM)", "B-spline", "u [12]" }) do
      folder:write("t.csv", ("x,t,exact,%s,error\n0.5,1,0.000500187,0.000504062,3.875e-6\n"):format(heading))
      local result = folder:gbh("check", "a.lua", "--json")
      local judged = json.decode(result.out).checks[1]
      assert.same({ 0, { "exact" } }, { result.status, list.map(judged.points, "column") })
      assert.matches(('"%s", "error" are not by a method of gbh'):format(heading), table.concat(judged.notes), 1, true)
      assert.matches("gbh score a.lua t.csv", table.concat(judged.notes), 1, true)
    end
    folder:write("t.csv", "x,t,u (ADM)\n0.5,1,0.000504062\n")
    local result = folder:gbh("check", "a.lua")
    assert.equal(2, result.status)
    assert.matches('"u %(ADM%)" is not by a method of gbh.*gbh score', result.err)
  end)
end)
