-- A published table: errors, rates and Newton counts by run, or values and errors at points.
local account = require("gbh.judge.account")
local clues = require("gbh.judge.clues")
local columns = require("gbh.table.5_columns")
local foreign = require("gbh.judge.foreign")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local locate = require("gbh.judge.locate")
local parts = require("gbh.judge.parts")
local points = require("gbh.judge.points")
local quantities = require("gbh.case.quantities")
local rates = require("gbh.study.rates")
local rows = require("gbh.table.6_rows")
local verdict = require("gbh.judge.verdict")
local words = require("gbh.table.words")

local published = {}

---@class PublishedRow: Identity with a Printed for `newton`, and under the key of each error and rate that it gives
---@field line integer
---@field series PublishedRow[] the rows of this method, degree and dimension, from coarse to fine
---@field index integer its place among them

---@class PublishedPart the rows of one time
---@field rows PublishedRow[] by dimension, method and degree, then from coarse to fine
---@field find table<string, PublishedRow> by identity.name
---@field columns string[] the errors that it has, or has the rates of
---@field t number? before time.stop
---@field uniform string? the coefficient that its errors are the largest over,
---@field over Printed[]? and the table's values of that

---@class Published: PublishedPart
---@field path string
---@field parts PublishedPart[] the others
---@field absent string? why it has nothing for this case, as may be for some of a sweep
---@field points PublishedPoint[]
---@field renaming fun(from: string, to: string): string the line of a case that reads one error as another
---@field notes string[] how it was read, and what was passed over

local VALUES = { "newton" }
for _, quantity in ipairs(quantities.errors) do VALUES = list.join({ VALUES, { quantity.key, quantity.rate } }) end
local LIKELY = list.words("method dim n newton h1 h1_rate l2 l2_rate") -- a heading that is nearly one is a slip
local DOUBLE_MESH = quantities.by_key.double_mesh
local ERRORS = table.concat(list.map(quantities.errors, "key"), ", ")

local function note(notes, format, ...) notes[#notes + 1] = format:format(...) end

local function is_norm(role) return words.error(role) or words.error(role, true) end

-- An "error" is of the norm that the caption names, above the table or else below it. Without `exact` an error at
-- points can only be the double-mesh one, and so is one of no name in a case that computes that.
local function name_norm(source, row, case)
  local kind, norm = row.from.error and "error" or "value", row.record.caption.norm
  local from, quantity = row.from[kind] or row.from.rate, quantities.by_key[norm == nil and source.caption.norm or norm]
  local renamed = { linf = DOUBLE_MESH.key, linf_rate = DOUBLE_MESH.rate }
  if from and not list.find(VALUES, function(role) return row.from[role] and is_norm(role) end) then
    local pointwise = not quantity or quantity.key == "linf" and not case.exact
    quantity = pointwise and (case.solver.double_mesh or not case.exact) and DOUBLE_MESH or quantity
    if not quantity then
      columns.refuse(source, row.record.header.line, 'the table does not say which error "%s" is; name it in the '
        .. "header: %s%s", from.heading, ERRORS, columns.line_for(source, row.record.header, columns.is_open))
    end
    renamed = { [kind] = quantity.key, rate = quantity.rate }
  elseif case.exact or row.from.double_mesh then
    return
  end
  for old, new in pairs(renamed) do
    row.cells[new], row.from[new], row.cells[old], row.from[old] = row.cells[old], row.from[old], nil, nil
  end
end

local function read_values(source, row, notes)
  local values = identity.of(row.run, { line = row.line })
  for _, role in ipairs(VALUES) do
    local only = (quantities.by_key[role] or {}).only
    if row.cells[role] and only and only ~= values.method then
      note(notes, "gbh has the %s only for %s, so that of other methods is not compared; published.columns can call it "
        .. "h1_semi", quantities.by_key[role].title, only)
      row.from[role] = nil
    else
      values[role] = rows.number(source, row, role)
    end
    if values[role] and values[role].value < 0 and not role:find("rate") then
      columns.refuse(source, row.line, "%s is %s, but cannot be negative; correct it", role, values[role].text)
    end
  end
  return values
end

-- What may tell two rows for one run apart: their being in two tables, or a column that is not known.
local function way_out(source, head)
  if source.tables > 1 and not source.reading.table then
    return ("\nOr choose one of the file's %d tables in the case:\n  published = { file = %q, table = 1 }")
      :format(source.tables, source.reading.file)
  end
  return list.find(head.columns, columns.unknown) and columns.line_for(source, head, columns.unknown) or ""
end

-- A run given twice may add values, but not change one.
local function merge(source, row, again, head)
  for _, role in ipairs(VALUES) do
    local first, second = row[role], again[role]
    if first and second and (first.value ~= second.value or first.unit ~= second.unit) then
      columns.refuse(source, again.line, "%s has %s = %s here, but %s on line %d; keep one row for each run%s",
        identity.label(row), role, second.text, first.text, row.line, way_out(source, head))
    end
    row[role] = first or second
  end
end

local function link(all)
  local function order(row) return { row.dim, row.method, row.degree, row.n, -(row.step_index and row.step or 0) } end
  table.sort(all, function(a, b)
    for i, value in ipairs(order(a)) do
      if value ~= order(b)[i] then return value < order(b)[i] end
    end
    return false
  end)
  local groups = identity.series(all)
  for _, series in ipairs(groups) do
    for i, row in ipairs(series) do row.series, row.index = series, i end
  end
  return groups
end

-- Some print a 0 for the first rate, and some print each rate beside the coarser of its two meshes. In a double-mesh
-- table the last mesh may then have one too, from a mesh that is not shown.
local function settle_rates(series, quantity, setting, notes)
  local rate, first, second = quantity.rate, series[1], series[2] or {}
  if first[rate] and first[rate].value == 0 then first[rate] = nil end
  local e0, e1 = first[quantity.key], second[quantity.key]
  local may_shift = quantity == DOUBLE_MESH or not list.last(series)[rate]
  local implied = first[rate] and e0 and e1 and may_shift and rates.order(e0.value, e1.value,
    setting.case.adapt and 2 or clues.refinement(first.n == second.n and "step" or "h", setting.domains, first, second))
  local fits = implied and verdict.compare(implied, first[rate]) ~= "differs"
    and math.abs(first[rate].value - implied) <= math.abs((second[rate] or first[rate]).value - implied)
  if fits or quantity == DOUBLE_MESH and implied and not list.last(series)[rate] then
    for i = #series, 1, -1 do series[i][rate] = (series[i - 1] or {})[rate] end
    note(notes, "each %s stands beside the coarser of its two meshes", rate)
  end
end

-- A short line is safe to read only if its rates are where rates belong: on every mesh but the coarsest.
local function check_short(source, row, record)
  local spaced, rated = record.header.places, list.find(quantities.errors, function(quantity)
    return row[quantity.rate] and row[quantity.rate].value ~= 0
  end)
  if record.short and (spaced and row.index > 1 or not spaced and row.index == 1 and rated) then
    columns.refuse(source, record.line, 'this row has fewer values than the header has columns; write "-" for each '
      .. "missing one")
  end
end

local function read_part(source, part, all, setting, notes)
  local first = {}
  for _, row in ipairs(all) do
    local values = read_values(source, row, notes)
    local name = identity.name(values)
    if part.find[name] then merge(source, part.find[name], values, row.record.header) end
    if not part.find[name] then part.rows[#part.rows + 1], part.find[name] = values, values end
    first[row], values.t = part.find[name], part.t or setting.case.time and setting.case.time.stop
  end
  local groups = link(part.rows)
  for _, row in ipairs(all) do check_short(source, first[row], row.record) end
  for _, quantity in ipairs(quantities.errors) do
    for _, series in ipairs(groups) do settle_rates(series, quantity, setting, notes) end
    local printed = list.find(part.rows, function(row) return row[quantity.key] or row[quantity.rate] end)
    part.columns[#part.columns + 1] = printed and quantity.key
  end
  for _, text in ipairs(account.lost_zeros(part.rows)) do list.add(notes, text) end
  return part.columns[1] or list.find(part.rows, function(row) return row.newton end)
end

local function read_runs(source, result, all, setting)
  local any = false
  for _, same in ipairs(list.groups(all, "t", "uniform")) do
    local part = (same.t or same.uniform)
      and { t = same.t, uniform = same.uniform, over = same[1].over, rows = {}, find = {}, columns = {} }
    list.add(result.parts, part)
    any = read_part(source, part or result, same, setting, result.notes) or any
  end
  return any
end

-- The table's rows; whether they are of values at points; and what is to be said of other methods' columns.
local function open(case)
  local source = columns.read(case.published, "method dim n h1 l2", case.reading)
  local norms = list.find(source.headers[1].columns, function(column) return is_norm(column.role) end)
  local first = rows.read(source)[1]
  local at_points = not norms and first and (first.from.x or first.cells.x or first.record.caption.x and first.cells.t)
  local single = list.join({ { "method", "dim", "n" }, VALUES, { not (norms or at_points) and "error" or nil } })
  local advice = at_points and foreign.advice(foreign.set_aside(source), source, case)
  columns.check(source, single, at_points and {} or LIKELY)
  local all = rows.read(source)
  for _, row in ipairs(at_points and {} or all) do
    name_norm(source, row, case)
    for role in pairs(row.from) do
      if is_norm(role) then quantities.ask(case, is_norm(role)) end
    end
  end
  return source, list.filter(all, function(row) return at_points or rows.any_of(row, VALUES) or row.cells.n end),
    at_points, advice
end

---Checks a table as far as can be before an adaptive study has its meshes.
---@param case Case
---@param setting Setting
function published.preview(case, setting)
  local source, all, at_points = open(case)
  for _, row in ipairs(all) do row.run = setting.runs[1] end
  if at_points then points.read(source, { points = {}, notes = {} }, all, setting) end
end

---@param case Case one with `published`
---@param setting Setting
---@return Published
function published.read(case, setting)
  local source, all, at_points, advice = open(case)
  local head = source.headers[1]
  local result = { path = source.path, rows = {}, find = {}, points = {}, columns = {}, parts = {}, notes = {} }
  function result.renaming(from, to)
    return columns.line_for(source, head, function(column)
      return (quantities.by_key[column.role] or {}).key == from and words.write(column):gsub(from, to, 1)
    end):match("published = .*")
  end
  local sorting = { source = source, case = case, values = VALUES, notes = result.notes }
  local own, names = parts.own(sorting, all)
  result.absent = sorting.absent
  if result.absent then return list.copy(result, { notes = { result.absent } }) end
  all = at_points and own or parts.timed(sorting, own)
  list.add(names, all ~= own and "t")
  local meant = locate.rows(source, setting, all,
    { repeats = not at_points and parts.repeats(all, VALUES), finest = at_points })
  if not (at_points and points.read or read_runs)(source, result, all, setting) then
    columns.refuse(source, head.line, "the table has no values%s give it a column of one of %s%s",
      advice and " for gbh's own runs: " .. advice .. ". Or" or ";",
      at_points and table.concat(points.VALUES, ", ") or ERRORS,
      columns.line_for(source, head, function(column) return not words.names(column.role) end))
  end
  local reading = account.reading(source, all, list.join({ at_points and points.ROLES or VALUES, names }), meant)
  result.notes = list.distinct(list.join({ reading, { advice or nil }, result.notes }))
  return result
end

return published
