-- What some benchmarks are known for, beyond their values: by the case's name, the values for reports/suite/NAME.tex.
local attempt = require("gbh.suite.attempt")
local branches = require("gbh.branch.branches")
local columns = require("gbh.report.columns")
local diagrams = require("gbh.report.branches")
local digits = require("gbh.suite.digits")
local list = require("gbh.base.list")
local methods = require("gbh.case.methods")
local number = require("gbh.report.number")
local orders = require("gbh.suite.orders")
local plot = require("gbh.report.plot")
local swept = require("gbh.suite.swept")
local values = require("gbh.suite.values")

local findings = {}

local DRIFT = 1e-11 -- of the supersensitive layer by rounding alone, which it magnifies by 1 / d

local function error_column(head, index, over, figures)
  return columns.numbers(head, index, number.scientific, { digits = figures or 2, over = over })
end

-- The zero of f between two places at which its signs differ.
local function zero(f, low, high)
  local rising = f(low) < 0
  for _ = 1, 60 do
    local middle = (low + high) / 2
    if (f(middle) < 0) == rising then low = middle else high = middle end
  end
  return low
end

-- The value and the derivative at t of the polynomial through the points, by Neville's scheme.
local function interpolate(ts, us, t)
  local p, d = { table.unpack(us) }, list.map(us, function() return 0 end)
  for span = 1, #ts - 1 do
    for i = 1, #ts - span do
      local left, right, width = t - ts[i], ts[i + span] - t, ts[i + span] - ts[i]
      p[i], d[i] = (left * p[i + 1] + right * p[i]) / width, (left * d[i + 1] + right * d[i] + p[i + 1] - p[i]) / width
    end
  end
  return p[1], d[1]
end

-- The steepest slope at x = 0 and its time, from the slopes at Chebyshev's points of a window of time.
local function steepest(problem, means, count, from, to)
  means.points, means.snapshots = { { 0 } }, {}
  for i = 1, count do means.snapshots[i] = from + (to - from) * math.sin(math.pi / 2 * (i - 1) / (count - 1)) ^ 2 end
  local solution <close> = attempt.must(problem, means)
  local slopes = list.map(solution.run.points, function(point) return point.gradient[1] end)
  local t = zero(function(at) return select(2, interpolate(means.snapshots, slopes, at)) end, from, to)
  return interpolate(means.snapshots, slopes, t), math.pi * t
end

---Each uncertainty is the distance to a run with half the cells, a looser tolerance and fewer times.
---@param problems Problem[]
---@return table finding
function findings.basdevant(problems)
  local problem = problems[1]
  local n, stop = 2 * attempt.resolving(problem), problem.case.time.stop
  local rough = select(2, steepest(problem, { n = n // 4, tolerance = 1e-6 }, 16, 0.4 * stop, 0.8 * stop)) / math.pi
  local slope, time = steepest(problem, { n = n }, 14, 0.9 * rough, 1.1 * rough)
  local other_slope, other_time = steepest(problem, { n = n // 2, tolerance = 1e-11 }, 12, 0.9 * rough, 1.1 * rough)
  return { slope = slope, time = time, slope_uncertainty = math.abs(slope - other_slope),
    time_uncertainty = math.abs(time - other_time) }
end

local function place(problem, means)
  local solution <close> = attempt.may(problem, means)
  local info = problem.domain.info
  local function u(x) return solution.solver:values({ x })[1] end
  return solution and zero(u, info.lower[1], info.upper[1]) or 0 / 0
end

---@param problems Problem[]
---@return table finding where the layer stands, and how far from there low degrees put it
function findings.supersensitive(problems)
  local n, rivals = 2 * attempt.resolving(problems[1]), {}
  for _, method in ipairs({ "cg", "dg" }) do
    for degree = 1, 3 do rivals[#rivals + 1] = { n = n, method = method, degree = degree } end
  end
  local rows = list.map(problems, function(problem)
    local z = place(problem, { n = n })
    local row = list.map(rivals, function(means) return math.abs(place(problem, means) - z) end)
    row.case, row.z, row.uncertainty = problem.case, z, math.max(math.abs(z - place(problem, { n = n // 2 })), DRIFT)
    return row
  end)
  return { n = n, table = { groups = { rows }, columns = list.join({ swept.columns(problems[1].case),
    { { head = "$z$", cell = function(row) return digits.right(row.z, row.uncertainty) end } },
    list.map(rivals, function(means, i)
      return error_column(("$k = %d$"):format(means.degree), i, methods.by_key[means.method].name)
    end) }) } }
end

-- The distance of a run by backward Euler and linear elements from the case's formula, at the middle and the end.
local function tabulated(problem, n)
  local solution <close> = attempt.must(problem, { n = n, degree = 1, steps = n * n, scheme = "euler" })
  return math.abs(solution.solver:values({ 0.5 })[1] - problem.exact:at(0.5, 0, 0, problem.case.time.stop))
end

---@param problems Problem[]
---@param benchmark Benchmark
---@return table finding the floors, and the table of errors that one scheme gets with either speed
findings["small-wave-older"] = function(problems, benchmark)
  local floors, right = list.map(problems, values.rows), benchmark.sibling("small-wave")
  local rows = list.map({ 2, 4, 8, 16, 32 }, function(n)
    return list.join({ list.map(problems, function(problem) return tabulated(problem, n) end),
      list.map(right, function(plan) return tabulated(plan.problems[1], n) end), { n } })
  end)
  local function errors(over, first, figures)
    return list.map(problems, function(problem, i)
      return error_column(swept.label(problem.case), first + i, over, figures)
    end)
  end
  local least, most = list.extent(list.map(rows, function(row) return row[1] end))
  local function curves(first, mark)
    return list.map(problems, function(problem, i)
      return { colour = i, mark = mark, label = not mark and swept.label(problem.case) or nil,
        points = list.map(rows, function(row) return { list.last(row), row[first + i] } end) }
    end)
  end
  return { floor = list.last(rows)[1], spread = (most - least) / most, right = rows[1][#problems + 1],
    figure = plot.panels({ { x = "$n$", y = "distance", log = "xy",
      series = list.join({ curves(0), curves(#problems, "dashed") }) } }, { wide = true }),
    floors = { groups = floors, columns = values.columns(problems[1].case, function(row, j)
      local known = math.floor(math.log(row.errors[j] / (2 * row.uncertainty[j]), 10))
      return known >= 1 and number.scientific(row.errors[j], math.min(known, 5)) or number.NONE
    end) },
    errors = { groups = { rows }, columns = list.join({ { { head = "$n$", cell = list.last } },
      errors("with the older speed", 0, 5), errors("with the right speed", #problems) }) } }
end

-- The largest distance from a fine profile.
local function worst(problem, profile, means)
  local solution <close> = attempt.may(problem, means)
  return solution and select(2, list.extent(list.map(solution.solver:values(profile.x), function(u, i)
    return math.abs(u - profile.u[i])
  end))) or 0 / 0
end

---@param problems Problem[]
---@param benchmark Benchmark
---@return table finding the largest error for each nu and n; `growth` is the most that the last fall of nu adds to DG's
function findings.shishkin(problems, benchmark)
  local sizes, degree = { 64, 128, 256 }, list.last(problems[1].case.degree)
  local even, finest = benchmark.changed({ "mesh.grade=nil" }), 4 * attempt.resolving(problems[1])
  local runs = list.join(list.map({ "cg", "dg" }, function(method)
    return list.map(sizes, function(n) return { method = method, n = n, degree = degree, tolerance = 1e-9 } end)
  end))
  local rows = list.map(problems, function(problem, i)
    local fine <close> = attempt.must(problem, { n = finest, tolerance = 1e-10, pictures = true })
    local row = list.map(runs, function(means) return worst(problem, fine.run.pictures.solution, means) end)
    row.case, row.even = problem.case, worst(even[i].problems[1], fine.run.pictures.solution, list.last(runs))
    return row
  end)
  local last = list.last(rows)
  return { degree = degree, n = list.last(sizes), cg = last[#sizes], dg = last[#runs], even = last.even,
    growth = last[#runs] / rows[#rows - 1][#runs],
    table = { groups = { rows }, columns = list.join({ swept.columns(last.case), list.map(runs, function(means, i)
      return error_column(("$n = %d$"):format(means.n), i, methods.by_key[means.method].name)
    end), { error_column(("$n = %d$"):format(list.last(sizes)), "even", "DG, equal cells") } }) } }
end

---@param problems Problem[]
---@param benchmark Benchmark
---@return table finding
findings["pfhub-7"] = function(problems, benchmark)
  return orders.gather(problems[1].case, benchmark)
end

---@param _ Problem[]
---@param benchmark Benchmark
---@return table finding
findings["memory-methods"] = function(_, benchmark)
  return orders.of_methods(benchmark)
end

---@param _ Problem[]
---@param benchmark Benchmark
---@return table finding the branches of u = 0, whose places and number are known
findings["chafee-infante"] = function(_, benchmark)
  local last = 100.0
  local problem = benchmark.changed({ "model.beta=" .. last, "exact=nil" })[1].problems[1]
  local result = branches.find(problem, { range = { name = "beta", from = 0.0, to = last }, accuracy = 1e-9 })
  local count = math.floor(math.sqrt(last / problem.model.nu) / math.pi)
  local failures = list.map(result.events, function(event, k)
    event.error = math.abs(event.value - problem.model.nu * (k * math.pi) ^ 2)
    return not (event.kind == "branch" and event.error <= event.uncertainty)
      and ("event %d is %.1e from (k pi)^2, with the uncertainty %.1e"):format(k, event.error, event.uncertainty) or nil
  end)
  list.add(failures, (#result.events ~= count or #result.solutions ~= 2 * count + 1)
    and ("%d events and %d solutions were found, not %d and %d"):format(#result.events, #result.solutions, count,
      2 * count + 1))
  return { last = last, diagram = diagrams.diagram(result, 3.3) or false, failures = failures,
    checked = #result.events + 1, error = select(2, list.extent(list.map(result.events, "error"))),
    places = list.map(result.events, function(event) return digits.right(event.value, event.uncertainty) end) }
end

return findings
