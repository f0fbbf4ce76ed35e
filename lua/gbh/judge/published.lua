-- A published table: errors, rates and Newton counts by run, or values and errors at points.
local account = require("gbh.judge.account")
local clues = require("gbh.judge.clues")
local columns = require("gbh.table.5_columns")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local locate = require("gbh.judge.locate")
local model = require("gbh.case.model")
local numeral = require("gbh.table.numeral")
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

---@class Published
---@field path string
---@field rows PublishedRow[] by dimension, method and degree, then from coarse to fine
---@field find table<string, PublishedRow> by identity.name
---@field points PublishedPoint[]
---@field columns string[] the errors that it has, or has the rates of
---@field renaming fun(from: string, to: string): string the line of a case that reads one error as another
---@field notes string[] how it was read, and what was passed over

local VALUES = { "newton" }
for _, quantity in ipairs(quantities.errors) do VALUES = list.join({ VALUES, { quantity.key, quantity.rate } }) end
local LIKELY = list.words("method dim n newton h1 h1_rate l2 l2_rate") -- a heading that is nearly one is a slip
local ERRORS = table.concat(list.map(quantities.errors, "key"), ", ")

local function note(notes, format, ...) notes[#notes + 1] = format:format(...) end

local function any_of(row, roles)
  return list.find(roles, function(role) return row.cells[role] end)
end

local function is_norm(role) return words.error(role) or words.error(role, true) end

-- Whether some mesh has the same value on two lines, so that something else must tell them apart.
local function repeats(all)
  local seen, names = {}, list.join({ { "method", "dim", "degree", "x", "y", "z" }, clues.MESH })
  return list.find(all, function(row)
    local key = table.concat(list.map(names, function(name) return row.cells[name] or "" end), "\0")
      .. (any_of(row, VALUES) or "")
    seen[key] = seen[key] or row.record
    return seen[key] ~= row.record
  end) ~= nil
end

-- Of a table with several coefficients, time schemes or times of its errors, the case is held to its own part.
local function own_part(source, all, name, value, notes)
  local function said(row)
    local text = row.cells[name] or row.record.caption[name]
    return name == "scheme" and text or (numeral.size(text or "") or {}).value
  end
  local kept = list.filter(all, function(row)
    return not said(row) or said(row) == value or name ~= "scheme" and verdict.same(said(row), value)
  end)
  if #kept == #all then return all end
  local side_by_side = list.find(all, function(row) return row.cells[name] and not row.from[name] end)
  local meshless = not any_of(all[1], clues.MESH)
  if list.find(kept, said) and (side_by_side or meshless or repeats(all)) then
    note(notes, "only the values for %s = %s are compared%s", name, name == "scheme" and value or ("%g"):format(value),
      name == "t" and ", since gbh has the errors at time.stop" or "")
    return kept
  elseif name == "t" and not kept[1] and all[1].cells.t and meshless then
    columns.refuse(source, all[1].line, "the table has no errors at time.stop = %g, and gbh has them only then; stop "
      .. "at one of the table's times", value)
  end
  return all
end

-- An "error" is of the norm that the caption names, above the table or else below it.
local function name_norm(source, row)
  local kind, norm = row.from.error and "error" or "value", row.record.caption.norm
  local from, quantity = row.from[kind] or row.from.rate, quantities.by_key[norm == nil and source.caption.norm or norm]
  if not from or list.find(VALUES, function(role) return row.from[role] and is_norm(role) end) then return end
  if not quantity then
    columns.refuse(source, row.record.header.line, 'the table does not say which error "%s" is; name it in the header: '
      .. "%s%s", from.heading, ERRORS, columns.line_for(source, row.record.header, columns.is_open))
  end
  for old, new in pairs({ [kind] = quantity.key, rate = quantity.rate }) do
    row.cells[new], row.from[new] = row.cells[old], row.from[old]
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

-- Some print a 0 for the first rate, and some print each rate beside the coarser of its two meshes.
local function settle_rates(series, quantity, setting, notes)
  local rate, first, second = quantity.rate, series[1], series[2] or {}
  if first[rate] and first[rate].value == 0 then first[rate] = nil end
  local e0, e1 = first[quantity.key], second[quantity.key]
  local implied = first[rate] and e0 and e1 and not list.last(series)[rate] and rates.order(e0.value, e1.value,
    setting.case.adapt and 2 or clues.refinement(first.n == second.n and "step" or "h", setting.domains, first, second))
  if implied and math.abs(first[rate].value - implied) <= math.abs((second[rate] or first[rate]).value - implied)
    and verdict.compare(implied, first[rate]) ~= "differs" then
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

local function read_runs(source, result, all, setting)
  local notes, first = result.notes, {}
  for _, row in ipairs(all) do
    local values = read_values(source, row, notes)
    local name = identity.name(values)
    if result.find[name] then merge(source, result.find[name], values, row.record.header) end
    if not result.find[name] then result.rows[#result.rows + 1], result.find[name] = values, values end
    first[row] = result.find[name]
  end
  local groups = link(result.rows)
  for _, row in ipairs(all) do check_short(source, first[row], row.record) end
  for _, quantity in ipairs(quantities.errors) do
    for _, series in ipairs(groups) do settle_rates(series, quantity, setting, notes) end
    local printed = list.find(result.rows, function(row) return row[quantity.key] or row[quantity.rate] end)
    result.columns[#result.columns + 1] = printed and quantity.key
  end
  result.notes = list.join({ notes, account.lost_zeros(result.rows) })
  return result.columns[1] or list.find(result.rows, function(row) return row.newton end)
end

-- The table's rows, and whether they are of values at points.
local function open(case)
  local source = columns.read(case.published, "method dim n h1 l2", case.reading)
  local norms = list.find(source.headers[1].columns, function(column) return is_norm(column.role) end)
  local first = rows.read(source)[1]
  local at_points = not norms and first and (first.from.x or first.cells.x or first.record.caption.x and first.cells.t)
  local single = list.join({ { "method", "dim", "n" }, VALUES, { not (norms or at_points) and "error" or nil } })
  columns.check(source, single, at_points and {} or LIKELY)
  local all = rows.read(source)
  for _, row in ipairs(at_points and {} or all) do name_norm(source, row) end
  return source, list.filter(all, function(row) return at_points or any_of(row, VALUES) or row.cells.n end), at_points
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
  local source, all, at_points = open(case)
  local head = source.headers[1]
  local result = { path = source.path, rows = {}, find = {}, points = {}, columns = {}, notes = {} }
  function result.renaming(from, to)
    return columns.line_for(source, head, function(column)
      return (quantities.by_key[column.role] or {}).key == from and words.write(column):gsub(from, to, 1)
    end):match("published = .*")
  end
  local roles, time = { table.unpack(at_points and points.ROLES or VALUES) }, case.time or {}
  for _, name in ipairs(list.join({ model.COEFFICIENTS, { "scheme", "t" } })) do
    local value = case.model[name] or time[name] or name == "t" and not at_points and time.stop
    local own = value and own_part(source, all, name, value, result.notes) or all
    all, roles[#roles + 1] = own, own ~= all and name or nil
  end
  local meant = locate.rows(source, setting, all, { repeats = not at_points and repeats(all), finest = at_points })
  if not (at_points and points.read or read_runs)(source, result, all, setting) then
    columns.refuse(source, head.line, "the table has no values; give it a column of one of %s%s",
      at_points and table.concat(points.VALUES, ", ") or ERRORS,
      columns.line_for(source, head, function(column) return not words.names(column.role) end))
  end
  local reading = account.reading(source, all, roles, meant)
  result.notes = list.distinct(list.join({ reading, result.notes }))
  return result
end

return published
