-- A study held to its published table: which verdicts fail the check, which are excused, and which rows went unjudged.
local fail = require("gbh.base.fail")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local parts = require("gbh.judge.parts")
local points = require("gbh.judge.points")
local printed = require("gbh.judge.printed")
local quantities = require("gbh.case.quantities")
local reasons = require("gbh.wording.reasons")
local verdict = require("gbh.judge.verdict")

local audit = {}

---@class Uncovered: Identity a published row that no run covers
---@field line integer in the published file
---@field cause "case"|"selection"|"failure" the case has no such run; the flags left it out; the solver failed on it
---@field ok boolean

local function say(sentences, format, ...) sentences[#sentences + 1] = format:format(...) end
local function tally(counts, key) counts[key] = counts[key] + 1 end

local function describes(exception, value)
  for _, field in ipairs({ "method", "degree", "dim", "n", "step", "x", "y", "z", "t" }) do
    local own, wanted = value[field], exception[field]
    if wanted and own ~= wanted and not (type(wanted) == "number" and verdict.same(own, wanted)) then return false end
  end
  return true
end

local function named(exception)
  local rest = list.map({ "degree", "n", "step", "x", "y", "z", "t" }, function(field)
    return exception[field] and ("%s = %g"):format(field, exception[field])
  end)
  local series = list.join({ { exception.method }, { exception.dim and exception.dim .. "D" } })
  return table.concat(list.join({ series, { table.concat(rest, ", ") } }), " ")
end

---Finds the published value that each exception speaks of. Without a degree it means the first, and without a t
---time.stop.
---@param case Case
---@param published Published?
---@return table<Printed, Exception>
function audit.exceptions(case, published)
  local excused = {}
  for i, exception in ipairs(case.expect.exceptions) do
    local column = exception.column
    local function meant(value) return (value.column == column or value[column]) and describes(exception, value) end
    local found = list.filter(published and list.join({ published.rows, published.points }) or {}, meant)
    if published and not found[1] then
      found = list.filter(list.join(list.map(list.filter(published.parts, "t"), "rows")), meant)
    end
    if found[2] and list.find(found, { degree = 1 }) then found = list.filter(found, { degree = 1 }) end
    if #found ~= 1 then
      fail.input("%s: expect.exceptions[%d] names the %s%s of %s, but %s", case.path, i, column,
        quantities.by_key[column] and " error" or "", named(exception),
        not published and "the case has no `published` table; correct or remove it"
        or found[2] and ("%s has %d such values; add the method, degree, dim, n, step or point")
          :format(published.path, #found)
        or published.path .. " has no such value; correct or remove it")
    end
    excused[found[1].printed or found[1][column]] = exception
  end
  return excused
end

local PHRASES = {
  matches = "matches", close = "is only close to", differs = "differs from",
  misprint = "suggests a misprinted exponent in",
}

-- Why a published value fails the check, if it does.
local function objection(case, cell, exception)
  local computed, accepted = cell.computed, case.expect.published
  if not computed or computed - computed ~= 0 then
    return ("has no value to compare with the printed %s%s"):format(cell.printed.text,
      case.exact == nil and cell.column ~= "u" and ", since the case gives no `exact`" or "")
  end
  local shown = (cell.column and "%.9g" or "%.4e"):format(computed)
  local finding = ("%s %s the printed %s"):format(shown, PHRASES[cell.verdict], cell.printed.text)
  if cell.doubtful then
    return ("%s is doubtful: its quadrature missed the tolerance, so it says nothing of the printed %s")
      :format(shown, cell.printed.text)
  elseif not exception then
    local passes = cell.verdict == "matches" or cell.verdict == accepted or accepted == "comparison"
    return not passes and finding or nil
  elseif cell.verdict == "matches" then
    return finding .. ", but is listed in expect.exceptions; remove it there"
  elseif exception.verdict and exception.verdict ~= cell.verdict then
    return ('%s, but expect.exceptions lists it as "%s"'):format(finding, exception.verdict)
  end
end

local function count_value(result, context, cell, place, title)
  local exception = context.excused[cell.printed]
  local fault = objection(context.study.case, cell, exception)
  cell.reason, cell.ok = exception and exception.reason, not fault
  if fault then say(result.failures, "%s: the %s %s.", place, title, fault) end
  if exception or not result.comparison then tally(result, "checked") end
  tally(result.errors, cell.verdict)
end

local function count_rate(result, rate, place, name)
  tally(result.rates, rate.verdict or "unchecked")
  if rate.consistent == false then tally(result.rates, "inconsistent") end
  if rate.verdict and not rate.slack and not result.comparison then tally(result, "checked") end
  if not rate.ok then
    local state = rate.doubtful and "doubtful, so it says nothing of"
      or rate.computed and ("%.4f, which is not close to"):format(rate.computed)
      or ("undefined%s, so it cannot be"):format(rate.missing and ", since " .. reasons.no_rate(rate.missing) or "")
    say(result.failures, "%s: the %s rate is %s the printed %s.", place, name, state, rate.printed.text)
  end
end

local function count_row(result, context, row, place)
  for _, quantity in ipairs(quantities.errors) do
    if row[quantity.key] then count_value(result, context, row[quantity.key], place, quantity.title) end
    if row[quantity.rate] then count_rate(result, row[quantity.rate], place, quantity.name) end
  end
  if row.newton then tally(result.newton, row.newton.verdict) end
end

---@param part {t: number?, uniform: string?}
---@return string title "t = 0.5", "uniform in nu"
function audit.title(part)
  return table.concat(list.join({ { part.t and ("t = %g"):format(part.t) },
    { part.uniform and "uniform in " .. part.uniform } }), ", ")
end

local function context_of(study, tables)
  local context = { study = study, declared = tables.declared, domains = tables.domains, excused = tables.excused,
    runs = {} }
  for _, run in ipairs(study.runs) do context.runs[identity.name(run)] = run end
  return context
end

-- The runs that a part's rows are held to. The uniform error needs every case of the sweep, so the last one has it.
local function runs_of(result, study, part, family)
  if not part.uniform then
    return list.map(study.runs, function(run) return quantities.at(run, list.find(run.snapshots, { t = part.t })) end)
  end
  local swept = family and family.key == "model." .. part.uniform
    and list.distinct(list.map(family.studies, function(one) return one.case.model[part.uniform] end)) or {}
  local same = list.filter(swept, function(value)
    return list.find(part.over, function(own) return parts.stands_for(own, value) end)
  end)
  if #same == #swept and #swept == #part.over and not part.t then return family.runs end
  if family or not study.case.swept[1] then
    say(result.notes, "The error that is %s is not compared: that needs a sweep over just the table's values of %s%s.",
      audit.title(part), part.uniform, part.t and ", and the errors at time.stop" or "")
  end
  return {}
end

local function judge_part(result, study, tables, part, family)
  local context = context_of(list.copy(study, { runs = runs_of(result, study, part, family) }), tables)
  local judged = { t = part.t, uniform = part.uniform, columns = part.columns }
  judged.rows = list.map(context.study.runs, function(run)
    local row = part.find[identity.name(run)] and printed.row(context, run, part.find[identity.name(run)])
    if row then count_row(result, context, row, identity.label(row) .. ", " .. audit.title(part)) end
    return row
  end)
  list.add(result.parts, judged.rows[1] and judged)
end

local function cause_of(context, row)
  local study = context.study
  local function among(runs)
    return list.find(runs, function(run)
      return identity.name(run) == identity.name(row)
        or study.refines == "dofs" and identity.series_label(run) == identity.series_label(row)
    end)
  end
  if among(study.tasks) and study.failure then return "failure" end
  return among(context.declared) and not among(study.tasks) and "selection" or "case"
end

local function list_uncovered(result, context, published)
  local listed = {}
  for _, row in ipairs(list.join({ published.rows, published.points, list.join(list.map(published.parts, "rows")) })) do
    local name = identity.name(row)
    if not context.runs[name] and not listed[name] then
      local cause = cause_of(context, row)
      listed[name] = identity.of(row, { line = row.line, cause = cause,
        ok = cause == "selection" or cause == "case" and result.comparison })
      list.add(result.uncovered, listed[name])
      if cause == "case" and not result.comparison then
        say(result.failures, "%s: no run covers this published row (%s:%d); add it to the case, or remove the row.",
          identity.label(row), published.path, row.line)
      end
    end
  end
end

-- A column that fails as one error and matches as another was most likely meant as that.
local function suggest_other(result, published, key)
  local judged = list.filter(result.rows, function(row) return row[key] end)
  if not list.find(judged, function(row) return not row[key].ok end) then return end
  for _, other in ipairs(quantities.errors) do
    local matching = list.filter(judged, function(row)
      return verdict.compare(row.run[other.key], row[key].printed) == "matches"
    end)
    if other.key ~= key and #matching == #judged and not list.has(published.columns, other.key) then
      return say(result.notes, "Every value that was read as %s matches the %s. If that is what the column holds, "
        .. "write %s", key, other.title, published.renaming(key, other.key))
    end
  end
end

---Adds the table's verdicts to a judgement.
---@param result Judgement
---@param study Study
---@param tables Tables
---@param family Family? of a sweep, if the study is its last
function audit.study(result, study, tables, family)
  local published, context = tables.published, context_of(study, tables)
  for i, run in ipairs(study.runs) do
    result.rows[i] = printed.row(context, run, published and published.find[identity.name(run)])
    count_row(result, context, result.rows[i], identity.label(run))
  end
  if not published then return end
  for _, part in ipairs(published.parts) do judge_part(result, study, tables, part, family) end
  for _, point in ipairs(published.points) do
    local cell = context.runs[identity.name(point)] and points.judge(point, context.runs[identity.name(point)])
    list.add(result.points, cell)
    if cell then
      local place = identity.label(point) .. ", " .. points.label(point)
      count_value(result, context, cell, place, points.TITLES[point.column])
    end
  end
  list_uncovered(result, context, published)
  list.add(result.notes, list.find(study.runs, "lacking") and "The stored results lack some of the table's errors, "
    .. "which are not compared. Solve them again without --stored.")
  for _, note in ipairs(published.notes) do say(result.notes, "%s, %s.", published.path, note) end
end

---Adds to the notes how else a table that fails may be meant.
---@param result Judgement
---@param case Case
---@param published Published
function audit.suggest(result, case, published)
  if list.find(result.points, function(cell) return not cell.ok and cell.column ~= "exact" end) then
    say(result.notes, "These values are taken for those of gbh's own method. If they are another's, judge them with "
      .. "`gbh score %s %s`.", case.path, published.path)
  end
  for _, key in ipairs(published.columns) do suggest_other(result, published, key) end
end

return audit
