-- The figures of an adaptive benchmark: its solution and mesh, and error against work beside uniform refinement.
local columns = require("gbh.report.columns")
local figures = require("gbh.report.figures")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local methods = require("gbh.case.methods")
local number = require("gbh.report.number")
local picture = require("gbh.report.picture")
local planner = require("gbh.study.plan")
local plot = require("gbh.report.plot")
local rates = require("gbh.study.rates")
local study = require("gbh.study.study")

local adaptive = {}

local DEGREES = { 1, 2, 3 }
local DOFS, PICTURED = 20000, 5000 -- unknowns: the least of a study, and those of a mesh whose cells can be told apart

local function solve(benchmark, dofs, method, degrees, options)
  local plan = list.last(benchmark.changed({ "adapt.dofs=" .. dofs, "methods=" .. method,
    "degree=" .. table.concat(degrees, ",") }))
  if options.uniform then plan = planner.uniform(plan) end
  local result = study.run(plan, { quiet = true, pictures = options.pictures })
  if result.failure and (result.failure.status ~= 3 or options.pictures) then error(result.failure, 0) end
  return result.runs, list.map(result.failures, "partial")
end

local function portrait(run)
  local edges, cells = run.pictures.mesh, number.general(run.cells) .. " cells"
  return run.dim > 1 and picture.grid({ { picture = run.pictures.solution, title = "$u$" },
    { picture = edges and picture.from_edges(edges) or run.pictures.sizes, title = cells },
  }, { across = 2, scale = "tile", tallest = 4.6 }) or nil
end

local function solving(run) return run.seconds - run.phases.norms end

local function work(runs, uniform, key, name)
  for _, series in ipairs(identity.series(runs)) do
    for i, run in ipairs(series) do run.spent = solving(run) + (i > 1 and series[i - 1].spent or 0) end
  end
  for _, run in ipairs(uniform) do run.spent = solving(run) end
  local function panel(x, label)
    local function point(run) return figures.point(run, x, key) end
    return { x = label, y = name, log = "xy",
      series = list.join({ figures.by_series(runs, point), figures.by_series(uniform, point, "dashed") }) }
  end
  return plot.panels({ panel("dofs", "unknowns"), panel("spent", "seconds") },
    { height = 4.2, legend = { { label = "CG, uniform", colour = 0, mark = "dashed" } } })
end

local function rate_table(runs, key, name)
  local rows = list.map(identity.series(runs), function(series)
    local last, rate, first = list.last(series), rates.adaptive(series, key)
    return identity.of(last, { run = last, ratios = list.map({ table.unpack(series, first.n + 1) }, "effectivity"),
      rate = rate })
  end)
  return { groups = { rows }, columns = { columns.METHOD, columns.DEGREE, columns.DOFS,
    { head = name, cell = function(row) return columns.doubted(row.run, key, number.scientific(row.run[key], 3)) end },
    columns.numbers("rate", "rate", number.fixed),
    rows[1].ratios[1]
      and { head = "effectivity", cell = function(row) return number.range(row.ratios, number.fixed, 1) end } or nil,
  } }
end

---@param benchmark Benchmark
---@return {portrait: Figure?, work: Figure?, rates: Tabular, stopped: string[]} the last are series that failed
function adaptive.gather(benchmark)
  local case = list.last(benchmark.plans).case
  local dofs, key = math.max(DOFS, case.adapt.dofs), case.exact and "h1" or "estimate"
  local name = case.exact and "$H^1$ error" or "estimate"
  local stopped = {}
  local runs = list.join(list.map(methods.keys, function(method)
    local degrees = list.filter(DEGREES, function(degree) return methods.exists(method, degree, case.mesh.dim[1]) end)
    if not degrees[1] then return nil end
    local finished, failed = solve(benchmark, dofs, method, degrees, {})
    stopped = list.join({ stopped, list.map(failed, function(run) return columns.series(run, { { degree = 2 } }) end) })
    return finished
  end))
  return { portrait = portrait(list.last(solve(benchmark, PICTURED, "cg", { 2 }, { pictures = true }))),
    work = work(runs, solve(benchmark, dofs, "cg", DEGREES, { uniform = true }), key, name),
    rates = rate_table(runs, key, name), stopped = stopped }
end

return adaptive
