-- What `gbh run` prints.
local identity = require("gbh.case.identity")
local layout = require("gbh.output.layout")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local quantities = require("gbh.case.quantities")

local console = {}

local add = list.add

---@param format string
---@param value any
---@return string? text nil for no value
function console.show(format, value)
  if value ~= value then return "NaN" end
  return value and format:format(value)
end

---A column for a field of each item. A value that the item lists as doubtful gets a question mark.
---@param title string
---@param format string
---@param key string? the title, if not given
---@param left boolean?
---@return Column
function console.field(title, format, key, left)
  return { title = title, left = left, text = function(item)
    local text = console.show(format, item[key or title])
    return text and text .. (quantities.doubtful(item, key or title) and "?" or "")
  end }
end

local field = console.field

---@param runs Identity[]
---@return Column[] columns that tell these runs apart
function console.identity(runs)
  local columns = { field("method", "%s", nil, true) }
  add(columns, identity.needs(runs, "degree") and field("degree", "%d"))
  add(columns, field("dim", "%d"))
  add(columns, field("n", "%d"))
  add(columns, identity.needs(runs, "step_index") and field("step", "%.4g"))
  return columns
end

---@param case Case
---@return string
function console.heading(case)
  local m = case.model
  local line = table.concat(list.map(model.COEFFICIENTS, function(name) return ("%s = %g"):format(name, m[name]) end),
    ", ")
  if model.is_fractional(m) then line = ('%s, negative = "%s"'):format(line, m.negative) end
  if m.direction then line = ("%s, direction = (%s)"):format(line, table.concat(m.direction, ", ")) end
  if #(case.overrides or {}) > 0 then line = ("%s (--set %s)"):format(line, table.concat(case.overrides, " --set ")) end
  return layout.wrap(case.label .. (case.title ~= case.name and ": " .. case.title or "")) .. "\n" .. layout.wrap(line)
end

local FORMATS = { figure = "%.6e" }

-- A column for each quantity of these kinds that is shown or expected, and one for its rate.
local function measured(study, ...)
  local columns, expect = {}, study.case.expect
  for _, quantity in ipairs(quantities.all) do
    local wanted = quantity.shown or quantity.kind == "figure" or expect[quantity.key] or expect[quantity.rate]
    if wanted and list.has({ ... }, quantity.kind) then
      add(columns, field(quantity.title, FORMATS[quantity.kind] or quantity.rate and "%.4e" or "%.3f", quantity.key))
      add(columns, quantity.rate and field("rate", "%.4f", quantity.rate))
    end
  end
  return columns
end

local function table_of(runs, groups, ...)
  return layout.table(list.join({ console.identity(runs), ... }), groups)
end

local DIFFERENCES = "The case has no exact solution: each diff is the difference from the solution %s before, not an "
  .. "error, and the rates are those of the differences."
local CANCELS = "Each diff is the difference from the solution with the step before, in which the mesh's error cancels."
local RATES = {
  step = "Rates are in the time step.",
  dofs = "n counts the adaptive refinements. Rates are in the number of unknowns N, as those of N^(-1/dim).",
}

-- Columns that no run has a value for are left out. Beside errors, differences and estimates get a table of their own.
local function convergence(study, blocks)
  local runs, series, exact = study.runs, identity.series(study.runs), study.case.exact ~= nil
  local sizes, others = { field("dofs", "%d") }, measured(study, "difference", "estimate")
  add(sizes, study.refines ~= "dofs" and field("h", "%#.4g"))
  add(sizes, not identity.needs(runs, "step_index") and field("step", "%.4g"))
  add(sizes, study.case.time and study.case.time.tolerance and field("steps", "%d"))
  add(blocks, table_of(runs, series, sizes, { field("Newton", "%d", "newton") },
    exact and measured(study, "error") or others, { field("seconds", "%.2f") }))
  local compared = list.find(runs, "l2_diff")
  add(blocks, exact and (compared or list.find(runs, "estimate")) and table_of(runs, series, others))
  add(blocks, RATES[study.refines])
  if compared then
    add(blocks, exact and CANCELS
      or layout.wrap(DIFFERENCES:format(study.refines == "step" and "with the step" or "on the mesh")))
  end
  add(blocks, not exact and not study.case.time and table_of(runs, series, measured(study, "figure")))
end

-- One group of rows for each run, the unfinished ones too; a row has its run's identity.
local function by_run(study, rows_of, columns)
  local runs = list.join({ study.runs, list.map(study.failures, "partial") })
  local groups = list.map(runs, function(run, i)
    local rows = list.map(rows_of(run, i <= #study.runs), function(row)
      return setmetatable(identity.of(run, { doubtful = row.doubtful }), { __index = row })
    end)
    return rows[1] and rows
  end)
  return groups[1] and table_of(runs, groups, { field("t", "%g") }, columns)
end

local function snapshots(study)
  return by_run(study, function(run, finished)
    local rows, last = { table.unpack(run.snapshots) }, list.last(run.snapshots)
    if finished and (not last or last.t < study.case.time.stop) then rows[#rows + 1] = run end
    return list.map(rows, function(row)
      local doubtful = quantities.doubtful(run, "snapshots") and list.map(quantities.figures, "key") or run.doubtful
      return setmetatable({ t = row.t or study.case.time.stop, doubtful = doubtful }, { __index = row })
    end)
  end, list.map(quantities.figures, function(figure)
    return field(figure.title, (figure.key == "min" or figure.key == "max") and "%.5g" or "%.6e", figure.key)
  end))
end

-- An adaptive study has many meshes, and only the last is of interest at a point.
local function points(study)
  local last = list.map(identity.series(study.runs), list.last)
  return by_run(study, function(run)
    local shown = study.refines ~= "dofs" or list.has(last, run)
    return list.map(shown and run.points or {}, function(point)
      return setmetatable({ error = point.exact and math.abs(point.u - point.exact),
        doubtful = quantities.doubtful(run, "points") and { "u", "error" } or nil }, { __index = point })
    end)
  end, { field("x", "%g"), field("y", "%g"), field("z", "%g"), field("u", "%.10e"), field("exact", "%.10e"),
    field("error", "%.3e") })
end

-- Where the penalty is not the same for all runs: by run, or with several degrees or adaptive meshes by series.
local function varying_penalties(study, runs)
  if study.refines ~= "dofs" and not identity.needs(runs, "degree") then
    return list.map(runs, function(run) return ("%.4g (%dD, n = %d)"):format(run.penalty, run.dim, run.n) end)
  end
  return list.map(identity.series(runs), function(series)
    local ends = list.distinct(list.words(("%.4g %.4g"):format(list.extent(list.map(series, "penalty")))))
    return ("%s (%dD, degree %d)"):format(table.concat(ends, " to "), series.dim, series.degree)
  end)
end

local function penalties(study)
  local dg, runs = study.case.dg, list.filter(study.runs, "penalty")
  local values = list.distinct(list.map(runs, function(run) return ("%.4g"):format(run.penalty) end))
  local text = table.concat(values[2] and varying_penalties(study, runs) or values, ", ")
  return values[1] and layout.wrap(('DG penalty %s%s; length = "%s", dirichlet = "%s"%s.'):format(text,
    dg.penalty and "" or ", chosen from the cells' shapes", dg.length, dg.dirichlet,
    dg.flux == "conservative" and ', flux = "conservative"' or ""))
end

---Adds what follows the table of errors: snapshots, values at points, and the penalty.
---@param study Study
---@param blocks string[]
function console.details(study, blocks)
  add(blocks, study.case.time and snapshots(study))
  add(blocks, points(study))
  add(blocks, list.join(list.map(study.runs, "doubtful"))[1]
    and "? marks a doubtful value: its quadrature missed the tolerance, and its digits may be wrong.")
  add(blocks, penalties(study))
end

---Adds all the tables of a study.
---@param study Study
---@param blocks string[]
function console.results(study, blocks)
  if study.runs[1] then convergence(study, blocks) else add(blocks, "No run finished.") end
  console.details(study, blocks)
end

---@param study Study
---@return string
function console.run(study)
  local blocks, failed = { console.heading(study.case) }, list.map(study.failures, "partial")
  console.results(study, blocks)
  add(blocks, study.failure and study.runs[1] and layout.wrap("The study did not finish; these are the runs that did."
    .. (failed[1] and (" Unfinished: %s."):format(identity.labels(failed)) or "")))
  return layout.page(blocks)
end

return console
