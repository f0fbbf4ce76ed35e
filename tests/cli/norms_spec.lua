-- What the author of a paper prints: errors in time, by the double mesh and on a list of meshes, from each start.
local json = require("dkjson")
local files = require("gbh.base.files")
local list = require("gbh.base.list")
local support = require("support")

local HEAT = "model = { nu = 1, alpha = 0, beta = 0 }"
local MODEL = "model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5 }"
local LINE = "mesh = { dim = 1, n = { 4, 8 } }, methods = 'cg'"
local FADING = "exact = function(x, t) return exp(-t) * sin(pi * x) end"

local function near(expected, value, part)
  assert.is_true(math.abs(value - expected) <= part * math.abs(expected), ("%s for %s"):format(value, expected))
end

local function refused(pattern, ...)
  local folder <close> = support.folder()
  folder:case(...)
  local result = folder:gbh("run", "a.lua")
  assert.same({ 2, "" }, { result.status, result.out })
  assert.matches(pattern, result.err)
end

local function check(folder, ...)
  local result = folder:gbh("check", "a.lua", "--json", ...)
  assert(result.status <= 1, result.err)
  return result.status, json.decode(result.out).checks
end

describe("the errors over a run", function()
  it("are those of a known error, by their formulas", function()
    -- u stays 0, so the error is `exact`: (2 - t) x, with the norms (2 - t) / sqrt(3) and (2 - t) sqrt(4 / 3).
    local run = support.solve(HEAT, LINE, "exact = function(x, t) return (2 - t) * x end, source = 0, initial = 0",
      "boundary = { all = { dirichlet = 0 } }", "time = { step = 0.5, stop = 1.25, snapshots = { 0, 1 } }",
      "solver = { time_norms = true }")[1]
    near(2 / math.sqrt(3), run.max_l2, 1e-9)
    near(math.sqrt(4 / 3 * (0.5 * 1.5 ^ 2 + 0.5 + 0.25 * 0.75 ^ 2)), run.l2_h1, 1e-9)
    local at = run.snapshots[2]
    for key, value in pairs({ l2 = math.sqrt(1 / 3), h1_semi = 1, h1 = math.sqrt(4 / 3), linf = 1 }) do
      near(value, at[key], 1e-9)
      near(2 * value, run.snapshots[1][key], 1e-9)
    end
  end)

  it("are computed where an expectation asks for them, also under error control", function()
    local folder <close> = support.folder()
    folder:case(MODEL, LINE, FADING, "time = { tolerance = 1e-7, stop = 1 }",
      "expect = { max_l2_rate = 2, l2_h1_rate = 1 }")
    local status, checks = check(folder)
    assert.same({ 0, 2 }, { status, checks[1].checked })
    assert.is_nil(folder:runs("a.lua", "--set", "expect=nil")[1].max_l2)
  end)

  it("leave a start without errors if exact has no value then", function()
    local run = support.solve(HEAT, LINE, "exact = function(x, t) return x * t / t end",
      "initial = function(x) return x end, time = { step = 0.5, stop = 1, snapshots = { 0, 0.5 } }")[1]
    assert.is_nil(run.snapshots[1].l2)
    assert.is_true(run.snapshots[2].l2 < 1e-12)
  end)

  it("need time and exact", function()
    refused("solver.time_norms: .* need `time`", HEAT, LINE, "exact = 0, solver = { time_norms = true }")
    refused("solver.time_norms: .* need `exact`", HEAT, LINE,
      "time = { step = 1, stop = 1 }, solver = { time_norms = true }")
  end)
end)

describe("a published table with several times", function()
  local TIME = "time = { step = 0.125, stop = 1 }"
  local own = support.solve(MODEL, LINE, FADING, "time = { step = 0.125, stop = 1, snapshots = { 0.5, 1 } }")
  local function at(n, i, factor) return ("%.3e"):format(own[n].snapshots[i].l2 * (factor or 1)) end

  for name, form in pairs({
    ["a column t"] = "n t L2\n4 0.5 @a\n4 1 @b\n8 0.5 @c\n8 1 @d\n8 2 1e-9\n",
    ["headings"] = "L2 errors\nN,t=0.5,t=1\n4,@a,@b\n8,@c,@d\n",
    ["captions"] = "t = 0.5\nn L2\n4 @a\n8 @c\n\nt = 1\nn L2\n4 @b\n8 @d\n",
  }) do
    it("is judged at each, by " .. name, function()
      local folder <close> = support.folder()
      folder:case(MODEL, LINE, FADING, TIME, "published = 't.txt'")
      for factor, expected in pairs({ [1] = 0, [1.1] = 1 }) do
        folder:write("t.txt", (form:gsub("@(%a)", { a = at(1, 1), b = at(1, 2), c = at(2, 1, factor), d = at(2, 2) })))
        local status, checks = check(folder)
        assert.same({ expected, 4, 0.5 }, { status, checks[1].checked, checks[1].other_rows[2].t })
        assert.equal(expected, checks[1].errors.differs)
      end
    end)
  end

  it("has a stored run solved again for what it lacks", function()
    local folder <close> = support.folder()
    folder:case(MODEL, LINE, FADING, TIME, "published = 't.txt'")
    folder:write("t.txt", "n L2\n8 " .. at(2, 2))
    assert.equal(0, (check(folder, "--results", "kept")))
    folder:write("t.txt", ("n t L2\n8 0.5 %s\n8 1 %s"):format(at(2, 1), at(2, 2)))
    assert.matches("lacks an error", folder:gbh("check", "a.lua", "--results", "kept", "--stored").err)
    assert.equal(0, (check(folder, "--results", "kept")))
  end)

  it("leaves the steps as they are, and takes no other t of a caption for its time", function()
    local folder <close> = support.folder()
    folder:case(MODEL, LINE, FADING, TIME, "published = 't.txt'")
    folder:write("t.txt", ("n t L2\n8 0.33 1e-1\n8 1 %.8e"):format(own[2].l2))
    local _, checks = check(folder)
    assert.equal("matches", checks[1].other_rows[1].verdicts.l2.verdict)
    assert.is_true(checks[1].ok)
    for _, caption in ipairs({ "CPU time = 0.3 s", "time step t = 0.01", "at the final time; it forms at t = 0.3" }) do
      folder:write("t.txt", ("Errors, %s\nn L2\n8 %s"):format(caption, at(2, 2)))
      assert.equal(0, (check(folder)), caption)
    end
  end)

  it("does not take seconds for times", function()
    local folder <close> = support.folder()
    folder:case(MODEL, LINE, FADING, TIME, "published = 't.txt'")
    folder:write("t.txt", ("n L2 time\n4 %s 0.25\n8 %s 0.5"):format(at(1, 2), at(2, 2)))
    local status, checks = check(folder)
    assert.same({ 0, 2, {} }, { status, checks[1].checked, checks[1].other_rows })
  end)
end)

describe("the double-mesh error", function()
  it("is the distance at the vertices to the run that the user could pose", function()
    local problem = "source = function(x, t) return 3 * x + t end, methods = 'cg', points = { 0.0625, 0.25, 0.5625 }"
    local coarse = support.solve(MODEL, problem, "mesh = { dim = 1, n = 4, grade = function(s) return s ^ 2 end }",
      "time = { step = 0.5, stop = 1, snapshots = 0.5 }, solver = { double_mesh = true }")[1]
    local fine = support.solve(MODEL, problem, "time = { step = 0.25, stop = 1, snapshots = 0.5 }",
      "mesh = { dim = 1, n = 8, grade = function(s) return (floor(4 * s) ^ 2 + ceil(4 * s) ^ 2) / 32 end }")[1]
    local gaps = list.map(coarse.points, function(point, i) return math.abs(point.u - fine.points[i].u) end)
    near(select(2, list.extent(gaps)), coarse.double_mesh, 1e-7)
  end)

  it("has the rate 2 when steady, for each method, and on a periodic box under error control", function()
    local runs = list.join({
      (support.solve(MODEL, "mesh = { n = { 8, 16 } }, solver = { double_mesh = true }",
        "exact = function(x, y) return sin(x + 2 * y) end")),
      (support.solve(MODEL, "mesh = { dim = 1, n = { 16, 32 }, periodic = 'x' }, solver = { double_mesh = true }",
        "initial = function(x) return sin(2 * pi * x) end, time = { tolerance = 1e-7, stop = 0.1 }")) })
    assert.equal(5, list.count(runs, "double_mesh_rate"))
    for _, rate in ipairs(list.map(runs, "double_mesh_rate")) do near(2, rate, 0.1) end
  end)

  it("makes a table of a sweep, which is then audited with its uniform row", function()
    local folder <close> = support.folder()
    folder:case(MODEL, LINE, "source = 1, sweep = { ['model.nu'] = { 1, 0.25 } }, solver = { double_mesh = true }")
    local runs, printed = folder:runs("a.lua"), folder:gbh("run", "a.lua").out:match("rate below it\n(.*)")
    local largest = math.max(runs[2].double_mesh, runs[4].double_mesh)
    assert.equal(("%.4e"):format(largest), printed:match("uniform +%S+ +(%S+)"))
    folder:write("t.txt", printed)
    local status, checks = check(folder, "--set", "published=t.txt", "--set", "solver=nil")
    assert.same({ 0, 2, 4 }, { status, checks[1].checked, checks[2].checked })
    folder:write("t.txt", (printed:gsub("(uniform +)%d", "%10")))
    status, checks = check(folder, "--set", "published=t.txt")
    assert.same({ 1, true }, { status, checks[1].ok })
    assert.matches("uniform in nu", checks[2].failures[1])
  end)

  it("is audited as papers print it, and refused if it has none of the case's nu", function()
    local folder <close> = support.folder()
    folder:case(MODEL, LINE, "source = 1, sweep = { ['model.nu'] = { 1, 2 ^ -5 } }, solver = { double_mesh = true }",
      "published = 't.tex'")
    local errors = list.map(folder:runs("a.lua"), function(run) return ("%.3e"):format(run.double_mesh) end)
    folder:write("t.tex", ([[$\varepsilon$ & \multicolumn{2}{c}{Number of intervals $N$} \\
      & 4 & 8 \\ 1.00e+00 & %s & %s \\ 3.12e-02 & %s & %s \\ $C_p^N$ & 0.01 & 0.02 \\]]):format(table.unpack(errors)))
    local status, checks = check(folder)
    assert.same({ 0, 2, 2 }, { status, checks[1].checked, checks[2].checked })
    local result = folder:gbh("check", "a.lua", "--set", "model.nu=0.5")
    assert.equal(2, result.status)
    assert.matches("no values for nu = 0.5", result.err, 1, true)
  end)
end)

describe("linf_diff", function()
  it("agrees with FEniCS for each method and start", function()
    local folder <close>, compared = support.folder(), 0
    local table_of_peer = files.read(support.source .. "/cases/peer/norms.tsv")
    folder:write("peer.lua", files.read(support.source .. "/cases/peer/peer-start-l2.lua"))
    folder:write("a.lua", [[local case = require("peer")
      local u, m = case.exact, case.model
      local function slope(x, y, t) return cos(4 * x + 2 * y) * exp(-2 * t) end
      case.exact, case.expect, case.initial = nil, nil, u
      case.boundary = { all = { dirichlet = u }, xmax = { neumann = function(...) return 2 * m.nu * slope(...) end } }
      function case.source(x, y, t)
        local v = u(x, y, t)
        return -2 * v + 20 * m.nu * (v - exp(-2 * t)) + 3 * v * slope(x, y, t) - v * (1 - v) * (v - m.gamma)
      end
      return case]])
    for _, start in ipairs({ "l2", "interpolant", "ritz" }) do
      for _, run in ipairs(list.filter(folder:runs("a.lua", "--set", "time.start=" .. start), "linf_diff")) do
        local row = ("\n%s\t%s\t2\t8\t1\t[^\n]*\t(%%S+)\n"):format(start, run.method)
        near(tonumber(table_of_peer:match(row)), run.linf_diff, 5e-4)
        compared = compared + 1
      end
    end
    assert.equal(9, compared)
  end)

  it("finds the peak between the nodes of a high degree", function()
    local points = {}
    for i = 1, 999 do points[i] = i / 1000 end
    local runs = support.solve(MODEL, "mesh = { dim = 1, n = { 2, 3 } }, degree = 5, methods = 'cg'",
      "source = function(x) return 100 * sin(9 * x) end", "points = { " .. table.concat(points, ", ") .. " }")
    local gaps = list.map(runs[1].points, function(point, i) return math.abs(point.u - runs[2].points[i].u) end)
    near(select(2, list.extent(gaps)), runs[2].linf_diff, 1e-3)
  end)
end)

describe("time.start", function()
  it('"ritz" gives Crank-Nicolson its order in H1, which the L2 projection does not', function()
    local function rates(start)
      return list.map(support.solve(MODEL, "mesh = { n = 6 }, degree = 4, methods = { 'cg', 'dg' }",
        "exact = function(x, y, t) return exp(-t) * sin(pi * x) * sin(pi * y) end",
        ("time = { step = { 0.2, 0.1, 0.05, 0.025 }, stop = 1, scheme = 'crank-nicolson', start = %q }"):format(start)),
        "h1_diff_rate")
    end
    assert.equal(4, list.count(rates("ritz"), function(rate) return math.abs(rate - 2) < 0.1 end))
    assert.is_true(list.extent(rates("l2")) < 1.5)
  end)

  it('"ritz" and "interpolant" are exact at the vertices of an interval', function()
    for _, start in ipairs({ "ritz", "interpolant" }) do
      local run = support.solve(HEAT, LINE, "initial = function(x) return exp(x) end, points = 0.25",
        ("time = { step = 1, stop = 0, start = %q }"):format(start))[1]
      near(math.exp(0.25), run.points[1].u, 1e-10)
    end
  end)

  it('"ritz" keeps the mean where no Dirichlet condition holds', function()
    for _, run in ipairs(support.solve(HEAT, "mesh = { n = 4 }, boundary = { all = { neumann = 0 } }",
      "initial = function(x, y) return exp(x) * y end, time = { step = 1, stop = 0, start = 'ritz' }")) do
      near((math.exp(1) - 1) / 2, run.integral, 1e-8)
    end
  end)

  it('"ritz" is refused where the Laplacian cannot be taken point by point', function()
    local time = "time = { step = 1, stop = 1, start = 'ritz' }"
    refused("time.start: .* a kink near %(0.3%)", HEAT, LINE, time, "initial = function(x) return abs(x - 0.3) end")
    refused("time.start: .* two sides in x", HEAT, "mesh = { dim = 1, n = 4, periodic = 'x' }", time,
      "initial = function(x) return x end")
  end)
end)

describe("a list of mesh files", function()
  -- The unit square in Gmsh's format 2.2. The group "left" is the first in one file and the second in the next.
  local function square(n)
    local nodes, elements = {}, {}
    local function node(i, j) return i * (n + 1) + j + 1 end
    local function add(kind, group, ...)
      elements[#elements + 1] = ("%d %d 2 %d 1 %s"):format(#elements + 1, kind, group, table.concat({ ... }, " "))
    end
    local left, right = 1 + n % 2, 2 - n % 2
    for i = 0, n do
      for j = 0, n do
        nodes[#nodes + 1] = ("%d %.17g %.17g 0"):format(node(i, j), i / n, j / n)
        if i < n and j < n then
          add(2, 3, node(i, j), node(i + 1, j), node(i + 1, j + 1))
          add(2, 3, node(i, j), node(i + 1, j + 1), node(i, j + 1))
        end
        if i % n == 0 and j < n then add(1, i == 0 and left or right, node(i, j), node(i, j + 1)) end
      end
    end
    local names = { ('1 %d "left"'):format(left), ('1 %d "right"'):format(right) }
    table.sort(names)
    return ("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n%s\n$EndPhysicalNames\n$Nodes\n%d\n%s\n"
      .. "$EndNodes\n$Elements\n%d\n%s\n$EndElements\n"):format(table.concat(names, "\n"), #nodes,
      table.concat(nodes, "\n"), #elements, table.concat(elements, "\n"))
  end

  local function prepared()
    local folder = support.folder()
    for _, n in ipairs({ 4, 7 }) do folder:write(n .. ".msh", square(n)) end
    folder:case(MODEL, "mesh = { file = { '4.msh', '7.msh' } }, exact = function(x, y) return sin(x + 2 * y) end",
      "boundary = { left = { neumann = 'exact' } }")
    return folder
  end

  it("gives the errors and rates of the same meshes as boxes", function()
    local folder <close> = prepared()
    local boxes = folder:runs("a.lua", "--set", "mesh={n={4,7}}", "--set", "boundary={xmin={neumann=exact}}")
    for i, run in ipairs(folder:runs("a.lua")) do
      assert.equal((i - 1) % 2, run.n)
      near(boxes[i].l2, run.l2, 1e-8)
      if run.n == 1 then near(boxes[i].h1_rate, run.h1_rate, 1e-8) end
    end
  end)

  it("makes stored results stale when any file changes", function()
    local folder <close> = prepared()
    folder:runs("a.lua", "--results", "kept")
    folder:write("7.msh", square(5))
    assert.matches("stale", folder:gbh("run", "a.lua", "--results", "kept", "--stored").err)
  end)

  it("is refused before any solving", function()
    local folder <close> = prepared()
    folder:write("solid.msh", files.read(support.source .. "/tests/meshes/brick-22.msh"))
    for setting, message in pairs({
      ["mesh.file[2]=none.msh"] = "none.msh", ["mesh.file[2]=solid.msh"] = "one dimension",
      ["mesh.refine=1"] = "mesh.refine: does not go with a list", ["adapt.dofs=99"] = "adapt: makes its own",
    }) do
      local result = folder:gbh("run", "a.lua", "--set", setting)
      assert.same({ 2, "" }, { result.status, result.out })
      assert.matches(message, result.err, 1, true)
    end
    assert.matches("none for n = 2", folder:gbh("run", "a.lua", "--n", "2").err)
  end)
end)
