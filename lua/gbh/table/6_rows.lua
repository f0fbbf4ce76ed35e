-- Stage 6: the grid is unfolded into rows. A value takes its meaning from its column and from its line's labels
-- together, so that one rule reads methods side by side, meshes across the page and plain tables alike.
local columns = require("gbh.table.5_columns")
local list = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local words = require("gbh.table.words")

local rows = {}

---@class Row the values of one line that belong to one run or point
---@field record Record
---@field line integer
---@field cells table<string, string> by role; "value" and "rate" where the table does not say of what
---@field from table<string, {heading: string, place: integer}> the column or the label that gave each role
---@field t number? of its errors, if that is before time.stop
---@field uniform string? the coefficient that they are the largest over,
---@field over Printed[]? and the table's values of that

---@param row Row
---@param roles string[]
---@return string? role the first that the row has a cell for
function rows.any_of(row, roles)
  return list.find(roles, function(role) return row.cells[role] end)
end

local function add(cells, given)
  for name, text in pairs(given) do cells[name] = text end
  return cells
end

local function includes(given, part)
  for name, text in pairs(part) do
    if given[name] ~= text then return false end
  end
  return true
end

---@param column TableColumn
---@return boolean
function rows.holds_values(column)
  return not column.label and not words.names(column.role) and (column.role or next(column.given)) ~= nil
end

-- The settings that stand side by side. A column that names less than another, as "exact" may, belongs to that too.
local function settings(head)
  local all = list.map(list.filter(head.columns, rows.holds_values), "given")
  local widest = list.map(all, function(given, i)
    for j, other in ipairs(all) do
      if includes(other, given) and (j < i or not includes(given, other)) then return nil end
    end
    return given
  end)
  return widest[1] and widest or { {} }
end

-- What a line's labels say, and cells of words such as "DG" or "h = 1/8" under a name; nil if a label is not known.
local function labels(record)
  local said = { given = {} }
  for i, column in ipairs(record.header.columns) do
    local cell = record.cells[i]
    local meaning = (column.label or words.names(column.role)) and words.read(cell)
    if column.label and not numeral.missing(cell) and (not meaning or words.names(meaning.role)) then return nil end
    if meaning then add(said.given, meaning.given) end
    if meaning and meaning.role and column.label then
      said.role, said.heading = said.role and words.role(said.heading .. " " .. cell) or meaning.role, cell
      said.from = { heading = cell, place = i }
    end
  end
  return said
end

local function is_nameless(cell) return numeral.missing(cell) or words.is_rate(cell) end

-- A line with nothing but rates, and no name or label but theirs, stands under its errors.
local function only_rates(record)
  for i, column in ipairs(record.header.columns) do
    if not (rows.holds_values(column) and numeral.like_rate or is_nameless)(record.cells[i]) then return false end
  end
  return true
end

local function is_rate(role) return role == "rate" or words.error(role, true) ~= nil end

local function quantity_of(role) return words.error(role) or words.error(role, true) end

local function role_of(column, label)
  local quantity = quantity_of(column.role) or quantity_of(label.role) or label.above
  if column.role and not (quantity_of(column.role) or column.role == "error" or column.role == "rate") then
    return column.role
  elseif is_rate(column.role) or is_rate(label.role) then
    return quantity and quantity.rate or "rate"
  end
  return quantity and quantity.key or label.role or column.role or "value"
end

local function unfold(record, setting, label, above)
  local row = { record = record, line = record.line, cells = add(add({}, setting), label.given), from = {} }
  local function put(role, text, column)
    row.from[role] = column
    row.cells[role] = not numeral.missing(text or "") and text or row.cells[role]
  end
  for i, column in ipairs(record.header.columns) do
    local cell = record.cells[i]
    if words.names(column.role) and includes(setting, column.given) then
      local worded = words.read(cell) and not words.read(cell).role or label.role == "rate" and words.is_rate(cell)
      put(column.role, not worded and cell or nil, column)
    elseif rows.holds_values(column) and includes(setting, column.given) then
      local role, error, rate = role_of(column, label), numeral.pair(cell)
      put(role, error or cell:match("^%((.*)%)$") or cell, label.heading and not column.role and label.from or column)
      if rate then put((words.error(role) or {}).rate or "rate", rate, { heading = "(...)", place = i }) end
    end
  end
  -- An empty cell of a group is that of the line above, as under a merged cell. A mesh is one only if it has labels.
  local grouped = label.role or row.cells.method and above.method and row.cells.method ~= above.method
  for name, text in pairs(above) do
    local carried = grouped or not list.has({ "n", "h", "1/h", "cells", "dofs", "level" }, name)
    local parts = name == "degree" or name == "lagrange"
    if not row.cells[name] and carried and not (parts and label.given.method and not row.from.degree) then
      row.cells[name] = text
    end
  end
  return row
end

---@param source Source
---@return Row[]
function rows.read(source)
  local all = {}
  for _, head in ipairs(source.headers) do
    local sides, above, last, before = settings(head), {}, nil, nil
    for _, record in ipairs(head.records) do
      local label = labels(record)
      if label and before and not label.role and only_rates(record) and not only_rates(before) then
        label.role = "rate"
      end
      if label then label.above = label.role == "rate" and last or nil end
      for side, setting in ipairs(label and sides or {}) do
        local row = unfold(record, setting, label, above[side] or { method = head.method })
        all[#all + 1], above[side] = row, {}
        for name, text in pairs(row.cells) do
          above[side][name] = (words.names(name) or name == "lagrange") and text or nil
        end
      end
      if not label then table.insert(source.skipped, record.line) end
      last, before = label and (quantity_of(label.role) or label.above), label and record
    end
  end
  return all
end

---@param source Source
---@param row Row
---@param role string
---@return Printed?
function rows.number(source, row, role)
  local text = row.cells[role]
  if not text or role:find("rate") and text:lower():find("^%-?inf$") then return nil end
  local mark = not role:find("rate") and numeral.doubtful(text)
  if mark and not source.decimal[mark] and next(source.decimal) then
    columns.refuse(source, row.line, '%s is "%s", but the other numbers have another decimal mark; write %s or %s',
      role, text, text:gsub("%D", next(source.decimal) .. ""), text:gsub("%D", ""))
  end
  return numeral.read(text)
    or columns.refuse(source, row.line, '%s is "%s", which is no number; write it like 5.90e-02, or "-" for none',
      role, text)
end

---@param source Source
---@param row Row
---@param role string
---@return integer?
function rows.count(source, row, role)
  local text = row.cells[role]
  return text and (numeral.whole(text, source.decimal)
    or columns.refuse(source, row.line, '%s is "%s"; write a whole number', role, text))
end

---The n of "8", "8x8" or "8^3", and the dimension if it shows.
---@param source Source
---@param text string
---@return integer? n
---@return integer? dim
function rows.mesh(source, text)
  local side, power = text:match("^(%d+)^([23])$")
  local size, dim = numeral.size(text)
  if side or dim then return math.tointeger(tonumber(side or size.value)), tonumber(power or dim) end
  return numeral.whole(text, source.decimal)
end

---The method and the dimension of a row, as far as its cells say.
---@param source Source
---@param row Row
---@return {method: Method?, dim: integer?}
function rows.series(source, row)
  local method, dim = row.cells.method, row.cells.dim
  local run = { method = method and words.method(method), dim = select(2, rows.mesh(source, row.cells.n or "")) }
  if method and not run.method then
    columns.refuse(source, row.line, 'unknown method "%s"; write cg, cr or dg, or begin the line with #. '
      .. "`gbh score` judges other methods' values at points%s", method,
      columns.line_for(source, row.record.header, function(column) return column.role == "method" and "-" end))
  end
  if dim then
    local shown = run.dim
    run.dim = numeral.whole(dim:gsub("[ -]?[dD]$", ""), source.decimal)
    if not list.has({ 1, 2, 3 }, run.dim) then columns.refuse(source, row.line, 'dim is "%s"; write 1, 2 or 3', dim) end
    if shown == 3 and run.dim == 2 then
      columns.refuse(source, row.line, "dim is 2, but n is that of a cube; correct one of them")
    end
  end
  return run
end

return rows
