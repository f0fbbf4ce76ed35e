-- The parts of the benchmark. Each is a name and a function that gives the rows of its table, headings first.
local files = require("gbh.base.files")
local list = require("gbh.base.list")
local timer = require("timer")

local source, scratch, quote = arg[1], arg[2], files.quote
local FOUR_DIGITS, ACCURACY = 5e-4, 1e-6
local METHODS, PEERS = { "cg", "cr", "dg" }, { "fenics", "dolfinx" }
local PHASES = { "mesh", "source", "assembly", "preconditioner", "krylov", "norms" }
local PULSE = "run ex3-advection --set time.stop=80 --set time.snapshots=10"
local NAMES = { avx512 = "AVX-512", avx2 = "AVX2", baseline = "baseline" }
local widest, narrowest = timer.sets[1], list.last(timer.sets)

local function three(x)
  return ((x < 99.95 and "%#.3g" or "%.0f"):format(x):gsub("%.$", ""))
end

-- The text that `show` makes of some results, unless one of them is missing or failed.
local function cell(show, ...)
  for i = 1, select("#", ...) do
    local result = select(i, ...)
    if not result then return "-" end
    if result.failure then return ("**failed** (%s)"):format(result.failure:gsub("[|<>]", " "):sub(1, 90)) end
  end
  local text = show(...)
  return type(text) == "number" and three(text) or text
end

local function seconds(result) return result.seconds end
local function slower(a, b) return a.seconds / b.seconds end
local function cost(a, b) return slower(a, b) * b.dofs / a.dofs end

local function each_set(make) return list.map(timer.sets, make) end
local function headings(text) return each_set(function(set) return text:format(NAMES[set]) end) end

local function quickest(results)
  local best = results[1]
  for _, result in ipairs(results) do
    if (result.seconds or math.huge) < (best.seconds or math.huge) then best = result end
  end
  return best
end

-- Example 1, case 2. Its strong Dirichlet data for DG exists at degree 1 only.
local function example(set, method, degree, dim, n, threads)
  return (timer.gbh(set, ("run ex1-case2 --method %s --degree %d --dim %d --n %d%s"):format(method, degree, dim, n,
    method == "dg" and degree > 1 and " --set dg.dirichlet=weak" or ""), threads))
end

-- ---- Against the peers

local function peer_example(peer, method, degree, dim, n)
  if peer == "dolfinx" and method == "dg" then return nil end
  return timer.peer(peer, ("%s-p%d-%dd-n%d"):format(method, degree, dim, n))
end

local function apart(ours, theirs)
  local worst = 0
  for key, value in pairs(theirs.figures) do worst = math.max(worst, math.abs(value / ours[key] - 1)) end
  return worst
end

-- The peer's result, provided that it solved the same problem as each of our runs.
local function agreed(ours, theirs)
  for _, run in ipairs(theirs and theirs.figures and ours or {}) do
    if run.seconds and apart(run, theirs) > FOUR_DIGITS then
      return timer.failed(("%.0e apart from gbh"):format(apart(run, theirs)))
    end
  end
  return theirs
end

local function race_headings(first)
  return list.join({ { first }, headings("gbh, %s (s)"), { "FEniCS (s)", "DOLFINx (s)" }, headings("ratio, %s") })
end

-- `ours` has a result for each instruction set, and `theirs` one for each peer that takes part, by its name.
local function race(label, ours, theirs)
  local function shown(result)
    local note = result.note or result.preconditioner
    return three(result.seconds) .. (note and (" (%s)"):format(note) or "")
  end
  local rival = quickest(list.map(PEERS, function(peer) return theirs[peer] end))
  return list.join({
    { label }, list.map(ours, function(run) return cell(shown, run) end),
    list.map(PEERS, function(peer) return cell(shown, theirs[peer]) end),
    list.map(ours, function(run) return cell(slower, rival and rival.seconds and rival, run.seconds and run) end),
  })
end

local function race_example(method, degree, dim, n)
  local ours, theirs = each_set(function(set) return example(set, method, degree, dim, n) end), {}
  for _, peer in ipairs(PEERS) do theirs[peer] = agreed(ours, peer_example(peer, method, degree, dim, n)) end
  return race(("%s, degree %d, %dD, n = %d, %s unknowns"):format(method, degree, dim, n, ours[1].dofs or "?"), ours,
    theirs)
end

local function linear()
  local rows = { race_headings("degree 1") }
  for _, method in ipairs(METHODS) do rows[#rows + 1] = race_example(method, 1, 3, 32) end
  local steps = each_set(function(set)
    local run = timer.gbh(set, PULSE)
    return run.failure and run or setmetatable({ seconds = run.seconds / run.steps }, { __index = run.snapshots[1] })
  end)
  rows[#rows + 1] = race("a step of Example 3", steps, { fenics = agreed(steps, timer.peer("fenics", "pulse")) })
  return rows
end

local function degrees()
  local rows = { race_headings("higher degrees") }
  for _, work in ipairs({
    { "cg", 2, 2, 256 }, { "cg", 3, 2, 128 }, { "dg", 2, 2, 128 }, { "dg", 3, 2, 96 },
    { "cg", 2, 3, 24 }, { "cg", 3, 3, 14 }, { "dg", 2, 3, 12 }, { "dg", 3, 3, 8 },
  }) do
    rows[#rows + 1] = race_example(table.unpack(work))
  end
  return rows
end

-- For each degree, the coarsest mesh on which CG reaches ACCURACY; and the degrees at which each side does best.
local COARSEST = { [3] = 15, [4] = 8, [5] = 6, [6] = 4 }
local TRIED = { gbh = { 3, 4 }, fenics = { 4 }, dolfinx = { 6 } }

local function best_degree(side, solve)
  return quickest(list.map(TRIED[side], function(degree)
    local result = solve("cg", degree, 3, COARSEST[degree])
    if not result or result.failure then return result end
    local l2 = (result.figures or result).l2
    if l2 > ACCURACY then return timer.failed(("the error is %.2e"):format(l2)) end
    return { seconds = result.seconds, note = ("degree %d, n = %d"):format(degree, COARSEST[degree]) }
  end))
end

local function accuracy()
  local ours = each_set(function(set) return best_degree("gbh", function(...) return example(set, ...) end) end)
  local theirs = {}
  for _, peer in ipairs(PEERS) do theirs[peer] = best_degree(peer, function(...) return peer_example(peer, ...) end) end
  return { race_headings("time to accuracy"), race(("an L2 error of %g in 3D"):format(ACCURACY), ours, theirs) }
end

-- ---- Against a spectral code

local function case(name) return quote(("%s/bench/cases/%s.lua"):format(source, name)) end

-- A table of `count` equally spaced points a side, at one time.
local function grid(dim, count, t)
  local path, rows = ("%s/grid-%dd-%g.csv"):format(scratch, dim, t), { ("x,y,z,"):sub(1, 2 * dim) .. "t" }
  for i = 0, count ^ dim - 1 do
    local row = {}
    for axis = 1, dim do row[axis] = i // count ^ (dim - axis) % count / count end
    rows[#rows + 1] = table.concat(row, ",") .. "," .. t
  end
  files.write(path, table.concat(rows, "\n") .. "\n")
  return path
end

local function series()
  local rows = { { "periodic box, " .. NAMES[narrowest], "accuracy", "gbh sample (s)", "SciPy (s)", "ratio" } }
  for _, each in ipairs({ { "allen-cahn-2d", 1e-9, grid(2, 32, 4) }, { "burgers-2d", 1e-8, grid(2, 32, 0.5) },
    { "allen-cahn-3d", 1e-7, grid(3, 16, 3) } }) do
    local name, wanted, points = table.unpack(each)
    local ours = timer.alone(narrowest, ("sample %s %s --accuracy %g"):format(case(name), quote(points), wanted))
    local theirs = timer.spectral(name, points)
    local function is_close(point, i) return math.abs(point.u - theirs.u[i]) <= wanted or nil end
    if ours.points and theirs and theirs.u and #list.map(ours.points, is_close) < #theirs.u then
      theirs = timer.failed("further from gbh than the accuracy")
    end
    rows[#rows + 1] = { name, ("%g"):format(wanted), cell(seconds, ours), cell(seconds, theirs),
      cell(slower, theirs, ours) }
  end
  return rows
end

-- The path of a file that peer/batch.py makes.
local function made(task, name)
  local path = quote(scratch .. "/" .. name)
  if not files.exists(scratch .. "/" .. name) then
    timer.shell(("/usr/bin/python3 %s %s %s"):format(quote(source .. "/peer/batch.py"), task, path))
  end
  return path
end

local function megabytes(result) return result.bytes / 1e6 end

local function batch()
  local rows = { { "arrays, " .. NAMES[narrowest], "seconds", "MB", "ratio", "which is" } }
  if not timer.installed.scipy then return rows end
  local function add(label, result, ratio, meaning)
    list.add(rows, { label, cell(seconds, result), cell(megabytes, result), ratio, meaning })
  end
  local function solved(count, threads)
    local saved = quote(("%s/batch-%d.npz"):format(scratch, count))
    return timer.quiet(narrowest, ("sample %s --starts %s --grid x=0:127/128:128 --grid t=1:1:1 --accuracy 1e-9 "
      .. "--save %s"):format(case("burgers-batch"), made("starts " .. count, count .. ".npy"), saved), threads), saved
  end
  local hundred, saved = solved(100)
  local theirs = timer.batch("race 100 " .. saved)
  if theirs.apart and theirs.apart > 1e-9 then theirs = timer.failed("further from gbh than the accuracy") end
  add("burgers-batch, 100 starts", hundred, cell(slower, theirs, hundred), "SciPy's time over this")
  local thousand, shared = solved(1000), solved(1000, 2)
  add("1,000 starts", thousand, cell(slower, thousand, hundred), "this time over that of 100")
  add("1,000 starts on two cores", shared, cell(slower, thousand, shared), "the time on one over this")
  local large = timer.alone(narrowest, ("score %s %s --set model.alpha=0 --set mesh.periodic=nil --set %s"):format(
    case("burgers-batch"), made("large", "large.npz"), quote("initial=function(x) return sin(pi * x) end")))
  add("scoring 1e7 values in a .npz file", large, cell(function() return large.bytes / 8e7 end, large),
    "this memory over their size")
  return rows
end

-- ---- Against itself

local function steep()
  local points = scratch .. "/front.csv"
  files.write(points, "x,y,t\n0.5,0.5,0.5\n0.3,0.75,0.5\n0.6,0.3,0.25\n")
  local rows = { { "steep data, " .. NAMES[narrowest], "seconds", "BASE (s)", "ratio", "errors apart" } }
  local function errors(a, b)
    return a.l2 and ("%.0e"):format(math.max(math.abs(a.l2 / b.l2 - 1), math.abs(a.h1 / b.h1 - 1))) or "-"
  end
  local function add(label, ours, base)
    rows[#rows + 1] = { label, cell(seconds, ours), cell(seconds, base), cell(slower, base, ours),
      cell(errors, ours, base) }
  end
  add("PFHub 7 (a), degree 4, n = 24", timer.gbh(narrowest, ("run %s --degree 4 --n 24 --set %s"):format(
    quote(source .. "/cases/suite/pfhub-7.lua"), quote("time={tolerance=1e-4,stop=8}"))))
  add("a singular edge in 3D, n = 4 and 8", timer.gbh(narrowest, "run " .. case("edge")))
  local front = ("sample %s %s --accuracy "):format(case("front-2d"), quote(points))
  add("a front in 2D, sampled to 1e-4", timer.gbh(narrowest, front .. "1e-4"))
  timer.be_patient(false)
  add("the same to 1e-6", timer.alone(narrowest, front .. "1e-6"))
  return rows
end

local function gmsh_cube(method)
  local mesh = scratch .. "/cube.msh"
  if not files.exists(mesh) then timer.shell(("gmsh -3 %s/bench/cube.geo -o %s"):format(quote(source), quote(mesh))) end
  local path = timer.shell("realpath -e " .. quote(mesh))
  return path and (timer.gbh(widest, ("run ex1-case2 --method %s --set %s"):format(method,
    quote(("mesh={file=%q}"):format(path:sub(1, -2))))))
end

local function scaling()
  local rows = { { "3D, " .. NAMES[widest], "unknowns", "time an unknown, ratio", "iterations", "bytes an unknown" } }
  local function compare(label, large, small)
    local function both(key) return function() return ("%d and %d"):format(large[key], small[key]) end end
    rows[#rows + 1] = { label, cell(both("dofs"), large, small), cell(cost, large, small),
      cell(both("krylov"), large, small), cell(function() return large.bytes / large.dofs end, large) }
  end
  for _, method in ipairs(METHODS) do
    local base = example(widest, method, 1, 3, 32)
    compare(method .. ", n = 64 over n = 32", example(widest, method, 1, 3, 64), base)
    compare(method .. ", n = 37 over n = 32", example(widest, method, 1, 3, 37), base)
    compare(method .. ", a Gmsh mesh over n = 32", gmsh_cube(method), base)
  end
  for _, sizes in ipairs({ { "cg", 31, 14 }, { "dg", 18, 8 } }) do
    local method, large, small = table.unpack(sizes)
    compare(("%s, degree 3, n = %d over n = %d"):format(method, large, small), example(widest, method, 3, 3, large),
      example(widest, method, 3, 3, small))
  end
  compare("dg, n = 32, two threads over one", example(widest, "dg", 1, 3, 32, 2), example(widest, "dg", 1, 3, 32))
  return rows
end

local function hard()
  local rows = { { "3D, " .. NAMES[widest], "unknowns", "smooth (s)", "cells of 100:1, ratio", "Peclet 10, ratio" } }
  for _, size in ipairs({ { "cg", 99 }, { "cr", 44 }, { "dg", 35 } }) do
    local method, n = table.unpack(size)
    local function solve(change)
      return timer.gbh(widest, ("run %s --method %s --n %d %s"):format(quote(source .. "/bench/hard.lua"), method, n,
        change))
    end
    -- The cell Peclet number is |w| h / (2 nu), with |w| up to sqrt 3, and h = sqrt 3 / n.
    local smooth, flat = solve(""), solve("--set 'mesh.box={{0,1},{0,1},{0,0.01}}'")
    local swift = solve(("--set model.nu=%.6g"):format(3 / (2 * 10 * n)))
    rows[#rows + 1] = { ("%s, n = %d"):format(method, n), cell(function() return tostring(smooth.dofs) end, smooth),
      cell(seconds, smooth), cell(slower, flat, smooth), cell(slower, swift, smooth) }
  end
  return rows
end

local function sample()
  local points, lines = scratch .. "/points.csv", { "x,t" }
  for step = 1, 4 do
    for i = -50, 50 do lines[#lines + 1] = ("%g,%g"):format(i / 50, step / 4) end
  end
  files.write(points, table.concat(lines, "\n") .. "\n")
  local results = each_set(function(set)
    return cell(seconds, (timer.gbh(set, ("sample basdevant %s --accuracy 1e-8"):format(quote(points)))))
  end)
  return { { "gbh sample", table.unpack(headings("%s (s)")) },
    { ("Basdevant's problem to 1e-8, at %d points"):format(#lines - 1), table.unpack(results) } }
end

-- Ten times the steps, with the term that each row names.
local function kernels()
  local rows = { { "2D, n = 64, " .. NAMES[widest], "300 steps (s)", "3,000 steps, time ratio", "memory ratio" } }
  for _, term in ipairs({ { "neither", "" }, { "memory", "--set 'memory={eta=1,power=0.5}'" },
    { "Caputo", "--set time.caputo=0.5" }, { "Caputo, graded by 3", "--set time.caputo=0.5 --set time.grade=3" } }) do
    local function solve(steps)
      return timer.alone(widest, ("run %s %s --set time.step=%.17g"):format(quote(source .. "/bench/cases/kernels.lua"),
        term[2], 1 / steps))
    end
    local few, many = solve(300), solve(3000)
    rows[#rows + 1] = { term[1], cell(seconds, few), cell(slower, many, few),
      cell(function(a, b) return a.bytes / b.bytes end, many, few) }
  end
  return rows
end

-- The paper's cubic, given as model.reaction. Linear elements have the tuned assembler for the paper's own.
local function reaction()
  local rows = { { "Example 1, case 2, " .. NAMES[widest], "built in (s)", "as model.reaction, ratio" } }
  for _, size in ipairs({ { "cg", 2, 2, 256 }, { "cg", 2, 3, 20 }, { "dg", 1, 3, 24, " --set dg.flux=conservative" },
    { "cg", 1, 3, 48 } }) do
    local method, degree, dim, n, more = table.unpack(size)
    local run = ("run ex1-case2 --method %s --degree %d --dim %d --n %d%s"):format(method, degree, dim, n, more or "")
    local built_in = timer.alone(widest, run)
    local given = timer.alone(widest, run .. " --set 'model.reaction=function(u) return u * (1 - u) * (u - 0.5) end'")
    rows[#rows + 1] = { ("%s, degree %d, %dD, n = %d, %s assembler"):format(method, degree, dim, n,
      (degree > 1 or more) and "general" or "tuned"), cell(seconds, built_in), cell(slower, given, built_in) }
  end
  return rows
end

-- The values are from shooting or closed forms, with half a unit of their last digit; Bratu's on the square is as
-- published. Each row has a case, its options, the number of solutions, and the values of its events and of u(1/2).
local BRANCHES = {
  { "nagumo", "--set model.alpha=0 --vary beta=1:100", 3, { 79.85435954 }, rounding = 5e-9 },
  { "nagumo", "--vary beta=1:100", 3, { 80.38991882 }, { 0, 0.5426168786, 0.8835881990 }, rounding = 5e-9 },
  { "allen-cahn-steady", "--dim 1 --vary beta=1:15", 3, { math.pi ^ 2 }, { 0, 0.668275646381, -0.668275646381 },
    rounding = 5e-13 },
  { "allen-cahn-steady", "--dim 1 --vary beta=1:50", 5, { math.pi ^ 2, 4 * math.pi ^ 2 },
    { 0, 0, 0, 0.972624281668, -0.972624281668 }, rounding = 5e-13 },
  { "allen-cahn-steady", "--dim 2 --vary beta=10:60", 11, { 2 * math.pi ^ 2, 5 * math.pi ^ 2 }, rounding = 0 },
  { "bratu", "--dim 1 --vary beta=0:4", 0, { 3.513830719 }, rounding = 5e-10 },
  { "bratu", "--dim 2 --vary beta=0:7", 0, { 6.808124423 }, rounding = 5e-10 },
  { "farrell", "--accuracy 1e-4", 3, {} },
}

-- The result with its largest error and uncertainty, or a failure if it is not right.
local function held_to(result, count, events, values, rounding)
  if result.failure then return result end
  if #result.solutions ~= count or #result.events ~= #events then return timer.failed("the counts differ") end
  local all = list.join({ result.events, result.solutions })
  local errors = list.map(list.join({ events, values }), function(known, i)
    return math.abs((all[i].value or all[i].points[1].u) - known)
  end)
  for i, error in ipairs(errors) do
    if error > all[i].uncertainty + rounding then return timer.failed("an error exceeds its uncertainty") end
  end
  return list.copy(result, { error = errors[1] and select(2, list.extent(errors)),
    uncertainty = select(2, list.extent(list.map(all, "uncertainty"))) })
end

local function branches()
  local rows = { { NAMES[narrowest], "solutions", "events", "largest error", "largest uncertainty", "seconds" } }
  for _, each in ipairs(BRANCHES) do
    local name, options, count, events, values = table.unpack(each)
    local result = held_to(timer.alone(narrowest, ("branches %s %s"):format(case(name), options)), count, events,
      values, each.rounding)
    local function small(key)
      return cell(function() return result[key] and ("%.1e"):format(result[key]) or "-" end, result)
    end
    rows[#rows + 1] = { ("`%s %s`"):format(name, options), tostring(count), tostring(#events), small("error"),
      small("uncertainty"), cell(seconds, result) }
  end
  return rows
end

local function phases()
  local rows = { list.join({ { "milliseconds, " .. NAMES[widest] }, PHASES, { "start-up and rest" } }) }
  local function split(label, run)
    local row, rest = { label }, run.seconds
    for _, phase in ipairs(run.phases and PHASES or {}) do
      row[#row + 1], rest = ("%.0f"):format(1e3 * run.phases[phase]), rest - run.phases[phase]
    end
    row[#row + 1] = cell(function() return ("%.0f"):format(1e3 * rest) end, run)
    rows[#rows + 1] = row
  end
  for _, method in ipairs(METHODS) do split(method .. ", 3D, n = 32", example(widest, method, 1, 3, 32)) end
  split("cg, degree 3, 3D, n = 14", example(widest, "cg", 3, 3, 14))
  split("dg, degree 3, 3D, n = 8", example(widest, "dg", 3, 3, 8))
  split("Example 3, 400 steps", (timer.gbh(widest, PULSE)))
  return rows
end

-- All that the other parts have had both builds run.
local function base()
  local rows = { { "over BASE, " .. NAMES[narrowest], "commands", "least", "median", "greatest", "which is" } }
  for _, key in ipairs({ "seconds", "bytes" }) do
    local ratios = list.map(timer.compared, function(label)
      local ours, theirs = table.unpack(timer.compared[label])
      return ours[key] and theirs[key] and { ours[key] / theirs[key], (label:gsub("[^ '\"]*/", "")) }
    end)
    table.sort(ratios, function(a, b) return a[1] < b[1] end)
    list.add(rows, ratios[1] and { key == "bytes" and "memory" or "time", tostring(#ratios), three(ratios[1][1]),
      three(ratios[(#ratios + 1) // 2][1]), three(list.last(ratios)[1]), "`" .. list.last(ratios)[2] .. "`" })
  end
  return rows
end

return {
  { name = "series", rows = series, patient = true }, { name = "steep", rows = steep, patient = true },
  { name = "linear", rows = linear }, { name = "degrees", rows = degrees }, { name = "accuracy", rows = accuracy },
  { name = "scaling", rows = scaling }, { name = "hard", rows = hard }, { name = "sample", rows = sample },
  { name = "kernels", rows = kernels }, { name = "reaction", rows = reaction },
  { name = "branches", rows = branches }, { name = "batch", rows = batch, patient = true },
  { name = "phases", rows = phases }, { name = "base", rows = base },
}
