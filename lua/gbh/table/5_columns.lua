-- Stage 5: what each column holds is settled, by its heading, its neighbours and its cells, or by the user's list.
local fail = require("gbh.base.fail")
local grid = require("gbh.table.4_grid")
local header = require("gbh.table.3_header")
local lines = require("gbh.table.1_lines")
local list = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local words = require("gbh.table.words")

local columns = {}

---@class Reading how a case wants its table read
---@field file string? as the case names it; nil if the case has no say in the columns
---@field columns string[]? a heading for each column, or for each row if the meshes run across the page
---@field table integer? which of a LaTeX file's tables

---@class Source: Grid
---@field path string
---@field reading Reading
---@field tables integer how many LaTeX tables the file has
---@field headers Header[] those that have rows; each gets its `records`, and its columns `label` or `paired`

---@param source {path: string}
---@param line integer?
---@param format string
---@param ... any
function columns.refuse(source, line, format, ...)
  fail.input("%s%s: %s", source.path, line and ":" .. line or "", format:format(...))
end

---The line of a case that settles a table, to end a refusal with.
---@param source Source
---@param entries string[]
---@return string
function columns.line(source, entries)
  local reading = source.reading
  if not reading.file then return "" end
  return ('\nOr say in the case what the table holds%s:\n  published = { file = %q,%s columns = { "%s" } }'):format(
    table.concat(entries):find("?", 1, true) and ', with a name such as n, h, dofs, l2, h1_rate, "dg l2", x, u or "-" '
      .. 'for each "?"' or "", reading.file, reading.table and (" table = %d,"):format(reading.table) or "",
    table.concat(entries, '", "'))
end

---That line for a header as it was read, but with "?" for the columns in doubt.
---@param source Source
---@param head Header
---@param in_doubt fun(column: TableColumn): any true for "?", or the text to put
---@return string
function columns.line_for(source, head, in_doubt)
  if head.across and head.columns[1].label and next(head.columns[2].given) then -- an entry for each row
    return columns.line(source, { head.across, table.unpack(list.map(head.records, function(record)
      local meaning = words.read(record.cells[1])
      return meaning and meaning.role and meaning.role ~= "error" and words.write(meaning) or "?"
    end)) })
  end
  return columns.line(source, list.map(head.columns, function(column)
    local doubt, text = in_doubt(column), words.write(column)
    return doubt == true and "?" or doubt or column.label and "label" or text ~= "" and text
      or words.role(column.heading) == "rate" and "rate" or "-"
  end))
end

---@param column TableColumn
---@return boolean unknown whether nothing is known of it
function columns.unknown(column)
  return not (column.role or column.label or next(column.given))
end

---@param column TableColumn
---@return boolean open whether it holds values of no stated kind, so that a label or the caption must tell
function columns.is_open(column)
  return column.role == "error" or not column.role and next(column.given) ~= nil
end

local is_open = columns.is_open

local function cells_of(head, i)
  return list.map(head.records, function(record)
    return not numeral.missing(record.cells[i]) and record.cells[i] or nil
  end)
end

local function all(items, test) return items[1] ~= nil and list.count(items, test) == #items end
local function is_whole(text) return text:find("^%d+$") end
local function is_labelled(row) return not numeral.is_value(row.cells[1]) end

-- A rate is that of the error before it. It may have no heading, or "p"; an "order" on its own is the degree.
local function settle_rate(head, i)
  local column, before, own = head.columns[i], head.columns[i - 1], cells_of(head, i)
  if before and before.heading:find("factor$") then before = head.columns[i - 2] end
  local follows = before and (words.error(before.role) or is_open(before)) and not before.paired
  local unnamed = column.heading == "" or column.role == "letter" and not all(own, is_whole)
  if follows and (column.role == "rate" or unnamed and all(own, numeral.like_rate)) then
    column.role = words.error(before.role) and words.error(before.role).rate or "rate"
  elseif column.role == "rate" then
    column.role = all(own, is_whole) and #own == #head.records and "letter" or nil
  end
  if follows and (column.role or ""):find("rate$") and not next(column.given) then column.given = before.given end
end

-- Beside "u_h", a plain "u" or "u(x, t)" is the exact solution.
local function settle_exact(head)
  local function plain(column) return words.key(column.heading:gsub("%b()", "")) == "u" end
  local all_u = list.filter(head.columns, { role = "u" })
  for _, column in ipairs(list.count(all_u, plain) < #all_u and list.filter(all_u, plain) or {}) do
    column.role = column.named and "u" or "exact"
  end
end

-- A corner "order 2", above no values of its own, is a column "order" in which every cell is 2.
local function settle_corner(head)
  local corner, own = head.columns[1], cells_of(head, 1)
  local degree = not corner.named and corner.heading:lower():match("^order ?[=:]? ?(%d)$")
  if not degree or list.count(own, is_whole) < #own then return end
  corner.role = "letter"
  for _, record in ipairs(head.records) do record.cells[1] = degree end
end

local function settle(head)
  settle_corner(head)
  settle_exact(head)
  local keys, open = {}, list.find(head.columns, is_open)
  local norms = list.find(head.columns, function(column) return words.error(column.role) end)
  for _, column in ipairs(head.columns) do keys[words.key(column.heading)] = true end
  keys.rate, keys.error, keys.u = nil, nil, nil
  for i, column in ipairs(head.columns) do
    local own = cells_of(head, i)
    local outdone = keys[column.role] and words.key(column.heading) ~= column.role -- "mesh" beside "n"
    if outdone and not column.named and not next(column.given) then column.role = nil end
    if list.find(own, numeral.pair) and not words.names(column.role) then
      local quantity = words.error(column.role, true)
      column.paired, column.role = true, quantity and quantity.key or column.role == "rate" and "error" or column.role
    end
    if not column.named or column.role == "rate" then settle_rate(head, i) end
    local labels = not column.role and not next(column.given) and list.find(own, words.read)
    local due = open and i < open.place and not norms or i == 1 and column.heading == ""
    column.label = column.label or not column.named and labels and due and true
  end
end

local function named(entry, column)
  local meaning = words.read(entry) or { given = {} }
  local given = {}
  for _, source in ipairs({ entry ~= "-" and column.given or {}, meaning.given }) do
    for name, value in pairs(source) do given[name] = value end
  end
  return { heading = column.heading ~= "" and column.heading or entry, place = column.place, role = meaning.role,
    given = given, named = true, label = entry == "label" }
end

-- The first entry names what runs across the page, and the others each name a row.
local function across(entries, rows)
  local headings, state = { "" }, { records = {}, skipped = {}, decimal = {}, caption = {} }
  local function is_entry(cell) return numeral.is_value(cell) or numeral.missing(cell) end
  for i, value in ipairs(list.filter(rows[1].cells, numeral.is_value)) do
    headings[i + 1] = entries[1] .. " = " .. value
  end
  local head = header.new(headings, " ")
  head.line, head.columns[1].label = rows[1].line.number, true
  for i = 2, #rows do
    local own, row = list.filter(rows[i].cells, is_entry), { entries[i] == "-" and "passed over" or entries[i] }
    for j = 2, #headings do row[j] = own[j - #headings + #own] or "" end -- the first mesh may have no rate
    state.records[i - 1] = { line = rows[i].line.number, header = head, cells = row, caption = {} }
  end
  return state
end

-- The user's list takes the place of the headings, and of the search for them if that fails.
local function overridden(source, all_lines, found)
  local entries, headers = source.reading.columns, list.distinct(list.map(found.records, "header"))
  for i, entry in ipairs(entries) do
    if not (words.read(entry) or entry == "-" or entry == "label") or entry:find("?", 1, true) then
      columns.refuse(source, nil, 'published.columns[%d] is "%s"; write one of %s, or "-" to pass the column over', i,
        entry, words.CHOICES)
    end
  end
  local separator, rows = header.shape(all_lines)
  local width = select(2, list.extent(list.map(rows, function(row) return #row.cells end)))
  local first = words.role(entries[1])
  if all(rows, is_labelled) and #rows == #entries and words.names(first) and first ~= "method" then
    return across(entries, rows)
  end
  if found.stray or not all(headers, function(head) return #head.columns == #entries end) then
    if rows[1] and width ~= #entries then
      columns.refuse(source, rows[1].line.number, "published.columns has %d entries, but the rows have %d cells; give "
        .. 'one for each, with "-" for a column to pass over', #entries, width)
    end
    found = grid.read(all_lines, header.fixed(entries, separator, rows))
    headers = { found.header }
  end
  for _, head in ipairs(headers) do
    head.columns = list.map(entries, function(entry, i) return named(entry, head.columns[i]) end)
  end
  return found
end

local function refuse_shape(source, all_lines, example)
  local _, rows = header.shape(all_lines)
  local stray, unknown = source.stray or {}, {}
  for _, row in ipairs(rows) do
    for i = #unknown + 1, #row.cells do unknown[i] = "?" end
  end
  if rows[2] and all(rows, function(row) return is_labelled(row) and not words.method(row.cells[1]) end) then
    unknown = list.map(rows, function() return "?" end)
  end
  local line = unknown[1] and columns.line(source, unknown) or ""
  if stray.header then
    columns.refuse(source, stray.line, "cannot tell which of the %d columns on line %d each value belongs to; give one "
      .. 'value for each, set apart as the header is, with "-" for a missing one%s%s', #stray.header.columns,
      stray.header.line, stray.header.separator == "," and " and quotes around a decimal comma" or "", line)
  elseif stray.line or not source.header then
    local cause = stray.line and "a row with no header above it"
      or rows[1] and "found no header with two headings that gbh knows, one of them naming the run"
      or "found no header, and no rows of numbers"
    columns.refuse(source, stray.line, "%s; begin the table with a line such as: %s%s", cause, example, line)
  elseif not source.records[1] then
    columns.refuse(source, source.header.line, "there are no rows below this header; add some%s", line)
  end
end

---Stages 1 to 5.
---@param path string
---@param example string the header to suggest if there is none
---@param reading Reading?
---@return Source
function columns.read(path, example, reading)
  local source = { path = path, reading = reading or {} }
  local all_lines, tables = lines.read(path, source.reading.table)
  local found = grid.read(all_lines)
  for key, value in pairs(source.reading.columns and overridden(source, all_lines, found) or found) do
    source[key] = value
  end
  if source.stray or not source.records[1] then refuse_shape(source, all_lines, example) end
  source.tables, source.headers = tables, list.distinct(list.map(source.records, "header"))
  for _, head in ipairs(source.headers) do
    head.records = list.filter(source.records, { header = head })
    settle(head)
  end
  return source
end

-- Of two columns for one error, that which spells its name out wins over "e_1" or "max error".
local function check_twins(source, head, wanted)
  local seen = {}
  for _, column in ipairs(head.columns) do
    local meaning, role = words.write(column), column.role
    local twin = list.has(wanted, role) and seen[meaning]
    local function spelt(one) return words.key(one.heading):find(words.key(role):gsub("rate$", ""), 1, true) ~= nil end
    if twin and (words.names(role) or spelt(twin) == spelt(column)) then
      local function entry(other) return words.write(other) == meaning and (role == "error" or role .. " ?") end
      columns.refuse(source, head.line, 'the columns "%s" and "%s" are both %s; keep one, or name the method or the '
        .. "degree of each%s", twin.heading, column.heading, meaning, columns.line_for(source, head, entry))
    elseif twin and spelt(column) then
      twin.role, twin.given, seen[meaning] = nil, {}, column
    elseif seen[meaning] and meaning ~= "" then
      column.role, column.given = nil, {}
    else
      seen[meaning] = column
    end
  end
end

---Refuses a column given twice, and a heading that is nearly one of those that a table is likely to have.
---@param source Source
---@param wanted string[] the roles that must not be there twice
---@param likely string[]
function columns.check(source, wanted, likely)
  for _, head in ipairs(source.headers) do
    check_twins(source, head, wanted)
    local absent = list.filter(likely, function(role) return not list.find(head.columns, { role = role }) end)
    for _, column in ipairs(head.columns) do
      local unknown = not (words.read(column.heading) or column.role or column.named or column.label)
      local near = unknown and words.near(column.heading, absent)
      if near then
        columns.refuse(source, head.line, 'unknown column "%s"; if it is %s, name it so, and if not, give it a name '
          .. "unlike that one%s", column.heading, near,
          columns.line_for(source, head, function(one) return one == column end))
      end
    end
  end
end

return columns
