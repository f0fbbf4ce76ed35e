-- Values from another solver: errors by run, or snapshots by time.
local columns = require("gbh.table.5_columns")
local fail = require("gbh.base.fail")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local locate = require("gbh.judge.locate")
local numeral = require("gbh.table.numeral")
local quantities = require("gbh.case.quantities")
local rows = require("gbh.table.6_rows")
local suggest = require("gbh.base.suggest")
local verdict = require("gbh.judge.verdict")
local words = require("gbh.table.words")

local reference = {}

---@class ReferenceRow
---@field runs table<string, Identity> that it holds for, by identity.name
---@field step number? of those runs, it holds only for the ones with this step
---@field t number?
---@field line integer
---@field values table<string, number>
---@field tolerance number

---@class ReferenceTable
---@field path string
---@field kind "errors"|"snapshots"
---@field rows ReferenceRow[] those that `where` selects

---@class Deviation: Identity one computed value against the reference
---@field column string dofs, or the key of an error or of a figure
---@field t number? for a snapshot
---@field reference number
---@field computed number?
---@field deviation number relative, never negative; infinite if the computed value is missing or NaN
---@field tolerance number? nil if it is shown and not judged (min and max, whose deviation is absolute)
---@field doubtful boolean
---@field ok boolean

---@class Agreement with the reference
---@field file string
---@field kind "errors"|"snapshots"
---@field status Status
---@field compared integer how many rows were compared
---@field skipped integer how many selected rows were not: not run, or past time.stop
---@field values Deviation[] every comparison
---@field largest Deviation[] the largest of each column

local COLUMNS = {
  errors = { "dofs", table.unpack(list.map(quantities.errors, "key")) },
  snapshots = list.distinct({ "l2_norm", table.unpack(list.map(quantities.figures, "key")) }),
}
local SHOWN = { min = true, max = true }

-- What a row may leave unsaid. It then holds for all the case's own runs, but not for those that flags add.
local OPEN = { errors = { step_index = true },
  snapshots = { method = true, dim = true, degree = true, n = true, step_index = true } }

local function same(cell, wanted)
  local a, b = numeral.read(cell), type(wanted) == "number" and { value = wanted } or numeral.read(tostring(wanted))
  if a and b then return math.abs(a.value - b.value) <= 1e-12 * math.abs(b.value) end
  return cell:lower() == tostring(wanted):lower()
end

local function cell_of(source, record, key)
  local own, at = record.header.columns, nil
  for i, column in ipairs(own) do
    if words.key(column.heading) == words.key(key) or not at and column.role == key then at = i end
  end
  return record.cells[at] or columns.refuse(source, record.header.line, 'expect.reference.where names "%s", but the '
    .. "columns are %s; use one of them", key, table.concat(list.map(own, "heading"), ", "))
end

local function selected(source, where)
  local all, keys = rows.read(source), {}
  for key in pairs(where) do keys[#keys + 1] = key end
  table.sort(keys)
  for _, key in ipairs(keys) do
    all = list.filter(all, function(row) return same(cell_of(source, row.record, key), where[key]) end)
  end
  if not all[1] then
    fail.input("%s: no row has %s; correct expect.reference.where", source.path,
      table.concat(list.map(keys, function(key) return ("%s = %s"):format(key, where[key]) end), ", "))
  end
  return all
end

local function tolerance_at(case, t)
  local ok, tolerance = true, case.expect.reference.tolerance
  if type(tolerance) == "function" then
    if not t then fail.input("%s: expect.reference.tolerance must be a number for a table of errors", case.path) end
    ok, tolerance = case.sandbox:try(tolerance, t)
  end
  if not ok or type(tolerance) ~= "number" or not (tolerance >= 0 and tolerance < math.huge) then
    fail.input("%s: expect.reference.tolerance must give a number such as 1e-3, but gave: %s",
      not ok and tolerance.where or case.path, not ok and tolerance.cause or tolerance)
  end
  return tolerance
end

-- "time" in a table of errors is the seconds that a run took.
local function kind_of(header)
  local has = {}
  for _, column in ipairs(header.columns) do
    has[column.role or ""] = column.role ~= "t" or not words.key(column.heading):find("^time.") or has.t
  end
  return has.t and not (has.n and (has.h1 or has.h1_semi or has.dofs) and not has.integral) and "snapshots" or "errors"
end

-- A row of errors names its n. Without a degree it means the first.
local function locate_rows(source, all, kind, setting)
  for _, row in ipairs(all) do
    local unsaid = kind == "errors" and not (row.cells.degree or row.from.degree)
    if unsaid and list.has(setting.case.degree, 1) then row.cells.degree = "1" end
    if kind == "errors" and not row.from.n then
      columns.refuse(source, row.record.header.line, 'the header has no column "n"; add one')
    elseif kind == "errors" and not row.cells.n then
      columns.refuse(source, row.line, "this row has no n; give it")
    end
    if not rows.mesh(source, row.cells.n or "") then rows.count(source, row, "n") end -- refuses what is no count
    rows.count(source, row, "degree")
  end
  locate.rows(source, setting, all, { literal = true, open = OPEN[kind] })
end

local function read_row(source, from, kind, case)
  local row, judged = { line = from.line, values = {}, runs = {} }, false
  row.step = (numeral.size(from.cells.step or "") or {}).value
  for _, run in ipairs(from.runs) do row.runs[identity.name(run)] = run end
  if kind == "snapshots" or case.time and from.cells.t and from.from.t and from.from.t.heading == "t" then
    row.t = (rows.number(source, from, "t") or columns.refuse(source, row.line, "this row has no t; give it")).value
  end
  for _, name in ipairs(COLUMNS[kind]) do
    local own = name ~= "dofs" and (quantities.by_key[name].only or from.run.method) == from.run.method
    local number = own and rows.number(source, from, name == "l2_norm" and "l2" or name)
    row.values[name] = number and number.value or name == "dofs" and rows.count(source, from, name) or nil
    if number then quantities.ask(case, quantities.by_key[name]) end
    judged = judged or row.values[name] and not SHOWN[name]
  end
  if not judged or kind == "snapshots" and not row.values.l2_norm then
    columns.refuse(source, row.line, "this row has no %s; give it, or remove the row", kind == "errors"
      and "dofs and no error" or "l2_norm, which the integrals are measured against")
  end
  row.tolerance = tolerance_at(case, row.t)
  return row
end

local function key_of(row)
  return ("%s %s %s"):format(table.concat(suggest.keys(row.runs), " "), row.t, row.step)
end

-- A column of steps tells runs apart only if the case or the file has several for one mesh. Else it is how the
-- other solver got its values.
local function settle_steps(all, case)
  local function count(key) return #list.distinct(list.map(all, key)) end
  local several = type(case.time and case.time.step) == "table"
    or count(key_of) > count(function(row) return key_of({ runs = row.runs, t = row.t }) end)
  for _, row in ipairs(several and {} or all) do row.step = nil end
end

---@param setting Setting of a case with expect.reference
---@return ReferenceTable
function reference.read(setting)
  local case, wanted = setting.case, setting.case.expect.reference
  local source = columns.read(wanted.file, "method dim n dofs h1 l2, or: t integral l2_norm")
  local kind, kept, seen = kind_of(source.headers[1]), {}, {}
  local roles = kind == "errors" and { "method", "dim", "n", "dofs", "h1", "h1_semi", "l2" }
    or { "t", "l2", "integral", "v_integral" }
  columns.check(source, roles, roles)
  if kind == "snapshots" and not case.time then
    fail.input("%s: this table has snapshots, but %s has no `time`; name a table of errors", wanted.file, case.path)
  end
  local all = selected(source, wanted.where or {})
  locate_rows(source, all, kind, setting)
  all = list.map(all, function(row) return read_row(source, row, kind, case) end)
  settle_steps(all, case)
  for _, row in ipairs(all) do
    local first = seen[key_of(row)]
    for _, name in ipairs(first and COLUMNS[kind] or {}) do
      if row.values[name] ~= first.values[name] then
        columns.refuse(source, row.line, "this row and line %d give different values for the same %s; choose one "
          .. "with expect.reference.where", first.line, row.t and "time" or "run")
      end
    end
    if not first then kept[#kept + 1], seen[key_of(row)] = row, row end
  end
  return { path = wanted.file, kind = kind, rows = kept }
end

local function deviation(row, run, column, figures)
  local value, computed = row.values[column], figures[column]
  local scale = SHOWN[column] and 1 or column:find("integral") and row.values.l2_norm ^ 2 or math.abs(value)
  local distance = computed == value and 0.0 or math.abs((computed or math.huge) - value) / scale
  local tolerance = column == "dofs" and 0 or not SHOWN[column] and row.tolerance or nil
  local doubtful = quantities.doubtful(figures, column) or row.t ~= nil and quantities.doubtful(run, "snapshots")
  if distance ~= distance then distance = math.huge end
  return identity.of(run, { column = column, t = row.t, reference = value, computed = computed, deviation = distance,
    tolerance = tolerance, doubtful = doubtful, ok = not tolerance or distance <= tolerance and not doubtful })
end

local function complaint(value)
  local place = identity.label(value) .. (value.t and (", t = %g"):format(value.t) or "")
  if value.doubtful then
    return ("%s: %s is doubtful: its quadrature missed the tolerance, so it says nothing of the reference.")
      :format(place, value.column)
  end
  local text = ("%s: %s is %s, but the reference has %.7g"):format(place, value.column,
    value.computed and ("%.7g"):format(value.computed) or "missing", value.reference)
  if value.column == "dofs" or value.deviation == math.huge then return text .. "." end
  return ("%s; they are %.3g%% apart, and %g%% is allowed."):format(text, 100 * value.deviation, 100 * value.tolerance)
end

local function figures_at(known, run, t, stop)
  if not t or known.kind == "errors" and verdict.same(t, stop) then return run end
  local snapshot = list.find(run.snapshots, function(snapshot) return verdict.same(snapshot.t, t) end)
  return snapshot and quantities.at(run, snapshot)
end

local function largest(values, names)
  return list.map(names, function(name)
    local worst
    for _, value in ipairs(list.filter(values, { column = name })) do
      if not worst or value.deviation > worst.deviation then worst = value end
    end
    return worst
  end)
end

local function compare(known, row, run, figures, values, failures)
  if not figures then
    list.add(failures, ("%s: the reference has t = %g, but there is no snapshot then; add it to time.snapshots.")
      :format(identity.label(run), row.t))
  end
  for _, name in ipairs(figures and COLUMNS[known.kind] or {}) do
    local value = row.values[name] and deviation(row, run, name, figures)
    list.add(values, value)
    list.add(failures, value and not value.ok and complaint(value))
  end
end

---@param study Study
---@param known ReferenceTable
---@param declared Identity[] the case's own runs
---@return Agreement
---@return string[] failures
---@return string[] notes
function reference.judge(study, known, declared)
  local values, failures, used, compared, reachable = {}, {}, {}, 0, false
  for _, row in ipairs(known.rows) do
    local stop = row.t and study.case.time.stop
    local before, due = #values, not row.t or row.t <= stop or verdict.same(row.t, stop)
    local function covered(run) -- by the step that the case asks for, which a snapshot may have cut short
      local asked = list.find(declared, { n = run.n, step_index = run.step_index }) or run
      return row.runs[identity.name(run)] and (not row.step or verdict.same(asked.step, row.step))
    end
    reachable = reachable or list.find(declared, covered)
    for _, run in ipairs(due and list.filter(study.runs, covered) or {}) do
      used[run] = true
      compare(known, row, run, figures_at(known, run, row.t, stop), values, failures)
    end
    if #values > before then compared = compared + 1 end
  end
  if compared == 0 and not reachable then
    list.add(failures, ("No row of the reference %s is one of the case's runs."):format(known.path))
  end
  local without = list.map(study.runs, function(run) return not used[run] and identity.label(run) or nil end)
  return {
    file = known.path, kind = known.kind, compared = compared, skipped = #known.rows - compared,
    status = #failures > 0 and "failed" or compared > 0 and "passed" or "not checked",
    values = values, largest = largest(values, COLUMNS[known.kind]),
  }, failures, { without[1] and ("The reference has no values for %s."):format(table.concat(without, ", ")) }
end

return reference
