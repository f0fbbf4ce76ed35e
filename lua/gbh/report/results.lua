-- The results of one case, in the terms of reports/case/results.tex.
local columns = require("gbh.report.columns")
local figures = require("gbh.report.figures")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local notices = require("gbh.report.notices")
local portraits = require("gbh.report.portraits")
local quantities = require("gbh.case.quantities")
local tables = require("gbh.report.tables")
local text = require("gbh.report.text")
local warnings = require("gbh.wording.warnings")

local results = {}

-- Beside errors, differences get a table of their own: one for both would be too wide to read.
local DIFFERENCES = list.filter(quantities.all, { kind = "difference" })
local SWITCHED = list.filter(quantities.all, "switch")

local function in_first_table(case)
  return list.filter(quantities.all, function(quantity)
    return not (quantity.switch or case.exact and quantity.kind == "difference")
  end)
end

-- The rows of the errors before the stop.
local function earlier(runs, stop)
  return list.map(quantities.earlier(identity.series(runs), stop), function(series)
    return list.map(series, function(run) return identity.of(run, { run = run }) end)
  end)
end

local function remarks(study, judgement)
  local expected = judgement.published or judgement.reference or judgement.expectations[1]
  local notes = expected and judgement.notes or { (warnings.derived_source(study.residual)) }
  return list.join({
    list.map(list.distinct(list.join({ study.notes or {}, notes })), text.plain),
    list.join(list.map(judgement.rows, function(row)
      return list.map(quantities.errors, function(quantity)
        local reason = (row[quantity.key] or {}).reason
        return reason and ("Known exception, %s error of %s in %dD at %s: %s"):format(quantity.latex,
          columns.series(row), row.dim, columns.place(row), text.line(reason))
      end)
    end)),
  })
end

local function agreement(reference)
  if not reference or reference.compared == 0 then return false end
  local deviations = list.map(reference.largest, function(one) return one.tolerance and one.deviation end)
  return setmetatable({ deviation = select(2, list.extent(deviations)) }, { __index = reference })
end

local function add_portraits(found, finest, case, part)
  local last = list.last(finest)
  found.snapshots = last and portraits.snapshots(last, case)
  found.evolution = last and portraits.evolution(last)
  found.fields = (case.exact or not found.snapshots) and portraits.fields(part and { finest[1] } or finest, case)
  found.meshes = not part and portraits.meshes(case.adapt and finest or { finest[1] })
end

local function add_plots(found, entry, rows, finest)
  local refines, case = entry.study.refines, entry.study.case
  local uniform = list.filter(entry.uniform and entry.uniform.runs or {}, { dim = found.dim })
  found.errors, found.compared = figures.errors(rows, refines, entry.judgement.expectations, uniform), #uniform > 0
  found.cost = figures.cost(rows, refines)
  found.history = figures.history(list.map(finest, function(run) return figures.curve(run, finest) end),
    { "integral", "l2_norm", "min", "max", case.time and case.time.tolerance and "step" or nil })
end

-- The tables and figures of one dimension. Its rows include those of the runs that failed.
local function dimension(all, entry, part)
  local case, rows = entry.study.case, list.filter(all, function(row) return not row.failed end)
  local runs = list.map(rows, "run")
  local finest = list.map(identity.series(runs), list.last)
  local timed = list.filter(finest, function(run) return #run.snapshots > 0 end)
  local before_stop = case.time and earlier(runs, case.time.stop) or {}
  local found = {
    dim = all.dim, name = all.dim .. "d" .. (part and "-" .. part.index or ""),
    place = (" in %dD%s"):format(all.dim, part and ", case " .. part.index or ""),
    convergence = tables.convergence(all, case, in_first_table(case)), points = tables.points(runs),
    differences = case.exact and list.map(runs, "l2_diff")[1] and tables.convergence(rows, case, DIFFERENCES),
    switched = list.find(SWITCHED, function(quantity) return list.find(runs, quantity.key) end)
      and tables.convergence(rows, case, SWITCHED) or false,
    earlier = before_stop[1] and tables.errors(before_stop, case) or false,
    snapshot_table = timed[1] and tables.snapshots(timed),
  }
  if not part or part.pictured then add_portraits(found, finest, case, part) end
  if not part then add_plots(found, entry, rows, finest) end
  return found
end

---@param entry Entry
---@param part {index: integer, pictured: boolean}? for a case of a sweep, which gets its tables and perhaps pictures
---@return table results
function results.gather(entry, part)
  local study, judgement = entry.study, entry.judgement
  local failed = list.map(notices.unfinished(study), function(run)
    return identity.of(run, { run = identity.of(run, { dofs = run.dofs }), failed = true })
  end)
  return {
    suffix = part and "-" .. part.index or "", refines = study.refines,
    estimated = list.map(study.runs, "estimate")[1] ~= nil,
    case = study.case, judgement = judgement, whole = not part, solved = #study.runs > 0,
    reproduced = #study.runs > 0 and figures.negligible(study.runs), agreement = agreement(judgement.reference),
    remarks = remarks(study, judgement),
    printed_points = (judgement.points or {})[1] and tables.printed_points(judgement.points),
    parts = list.map(judgement.parts or {}, function(one)
      return { t = one.t or false, uniform = one.uniform or false,
        table = tables.errors(identity.series(one.rows), study.case) }
    end),
    expectations = not part and judgement.expectations[1] and tables.expectations(judgement.expectations),
    dimensions = list.map(list.groups(list.join({ judgement.rows, failed }), "dim"),
      function(rows) return dimension(rows, entry, part) end),
  }
end

return results
