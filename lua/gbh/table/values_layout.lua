-- The layout of a table of points or values, from its first lines: what sets the cells apart, and which is which.
local cells = require("gbh.table.2_cells")
local header = require("gbh.table.3_header")
local lines = require("gbh.table.1_lines")
local list = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local refuse = require("gbh.table.5_columns").refuse
local words = require("gbh.table.words")

local layout = {}

---@class ValuesLayout
---@field path string
---@field first integer the line from which on the rows stand
---@field above Line[] the text before it
---@field separator string
---@field columns TableColumn[]
---@field names string[] of the coordinates that the case needs
---@field points table<string, {cell: integer?, value: number?}>[] for each point of a row, where its fields are
---@field spare integer[] the columns of coordinates that the case does not have
---@field notes string[]

local COORDINATES = { "x", "y", "z", "t" }

---@param cell string
---@return number?
function layout.number(cell)
  return tonumber(cell) or (numeral.size(lines.plain(cell):match("^%s*(.-)%s*$")) or {}).value
end

---@param cell string
---@return any entry whether it is a number, finite or not
function layout.is_entry(cell)
  return layout.number(cell) or cell:lower():find("^[+-]?nan$") or cell:lower():find("^[+-]?inf$")
end

---@param text string
---@param separator string
---@return string[] cells without a comment after them, or empty ones at the end
function layout.split(text, separator)
  text = text:gsub("%s+#[%s%l].*", "")
  if separator == " " then return list.map(cells.words(text), "text") end
  local row = cells.split(text, separator)
  while row[#row] == "" do row[#row] = nil end
  return row
end

local number, is_entry, split = layout.number, layout.is_entry, layout.split

local function is_coordinate(column) return list.has(COORDINATES, column.role) end

-- Commas between spaces are decimal marks, and a run of tabs only lines the columns up.
local function may_part(text, separator)
  if separator == " " then
    return not text:find(",") or text:find("%S +%S") and not text:find(",%s") and not text:find("%s,")
  end
  return text:find(separator, 1, true) and not (separator == "\t" and text:find("%S\t\t+%S"))
end

-- A line's cells, if it begins with a number, or has several and is no header such as "x, 0.1, 0.2".
local function as_row(text)
  for _, separator in ipairs({ ";", "\t", "|", "&", " ", "," }) do
    local row = may_part(text, separator) and split(text, separator) or {}
    local entries, begins = list.count(row, is_entry), row[1] and is_entry(row[1])
    if separator == " " and begins and 2 * entries >= #row then return row, separator end
    local corner = entries > 1 and list.has(COORDINATES, words.role(row[1]:match("^[^/]*")))
    if separator ~= " " and (begins or entries > 1 and not corner) then return row, separator end
  end
end

-- Numbers may head the columns: times after an empty corner, or the 0, 1, 2 of a data frame without names.
local function number_headings(row, below, fields)
  local start = row[1] == "" and 2 or 1
  local counted = #row > 2 and table.concat(below):find("[.e]") and (start == 1 or below[1] == "0")
  for i = start, #row do counted = counted and row[i] == tostring(i - start) end
  if counted then return {} end
  local corner = not number(row[1]) and (row[1] == "" or #row > fields) and #row == #below
  if #row > 2 and number(below[1]) and (corner or #row == #below - 1 and #row >= fields) then
    return list.join({ { "x" }, { table.unpack(row, corner and 2 or 1) } })
  end
end

local function names_coordinates(line)
  local found = split((cells.comment(line.text) or line.text):gsub("[,;|&]", " "), " ")
  return list.count(found, function(word) return list.has(COORDINATES, words.role(word)) end) > 1
end

-- The lines above the first row of numbers, and that row.
local function opening(source, text, fields)
  local above, first = {}, nil
  for at, raw in lines.each(text) do
    local line = { number = at, text = lines.plain(raw) }
    if not cells.comment(line.text) then line.cells, line.separator = as_row(line.text) end
    if first and line.cells then
      local named = above[1] and names_coordinates(list.last(above))
      line.headings = not named and number_headings(first.cells, line.cells, fields)
      return above, line.headings and line or first
    end
    first = first or line.cells and line
    list.add(above, not first and line.text:find("%w") and line)
  end
  return above, first or refuse(source, nil, "found no rows of numbers; give one point to a line")
end

local function is_placed(head)
  return list.find(head.columns, function(column) return is_coordinate(column) or column.given.x end)
end

local function is_known(column) return words.read(column.heading) end

-- The columns by a line above the rows.
local function headed(source, line, first)
  local text = (cells.comment(line.text) or line.text):gsub("^[%a ]+:", "")
  local alone, width = { { number = line.number, text = text } }, #first.cells
  local function find(test)
    local function accepts(head) return is_placed(head) and test(head) end
    return header.at(alone, 1, { row = first.cells, separator = first.separator, accepts = accepts })
  end
  local found = find(function(head) -- empty cells may end a row
    return head.fits or #head.columns > width and head.separator == first.separator and head.separator ~= " "
  end)
  if found then return found.columns end
  found = find(function(head)
    return head.columns[2] and not head.across and list.count(head.columns, is_known) == #head.columns
  end)
  return found and refuse(source, first.number, "this row has %d values, but line %d has %d headings; give one value "
    .. "for each", width, line.number, #found.columns)
end

local function in_order(made, first, wanted)
  local width, all = #first.cells, list.join({ made.names, { "u" } })
  local indexed = first.headings and first.cells[1] == "0" and width == #all + 1
  if not (width == #all or width == #made.names and not wanted.u or indexed) then
    refuse(made, first.number, "the table has no header and %d column%s, but this case needs %s; give those, or name "
      .. "the columns in a first line%s", width, width == 1 and "" or "s",
      table.concat(wanted.u and all or made.names, ", "),
      wanted.time and ', such as "x t=0 t=0.5" for a column to each time' or "")
  end
  all = { table.unpack(indexed and { "a counter", table.unpack(all) } or all, 1, width) }
  list.add(made.notes, "no header names the columns, so they are taken as " .. table.concat(all, ", "))
  return header.new(all, " ").columns
end

-- The columns of values: those called u, those headed by a time or a place, or else the only one that is left.
local function value_columns(made, wanted)
  local others, found, seen = list.filter(made.columns, function(column) return not is_coordinate(column) end), {}, {}
  for _, test in ipairs({
    function(column) return column.role == "u" or not column.role and next(column.given) end,
    function(column) return words.caption(column.heading).t end,
    function(column) return wanted.u and column.heading ~= "" end,
  }) do found = found[1] and found or list.filter(others, test) end
  if wanted.u and not found[1] then refuse(made, made.first, "the table has no values; give it a column u") end
  return list.filter(found, function(column)
    column.given = words.caption(column.heading)
    local place = table.concat(list.map(COORDINATES, function(name) return column.given[name] or "" end), " ")
    if seen[place] and wanted.u then
      refuse(made, nil, '"%s" and "%s" could both be the values; call one u, and the other something else',
        seen[place].heading, column.heading)
    end
    seen[place] = seen[place] or column
    return seen[place] == column
  end)
end

local function coordinate_cells(made)
  local at = {}
  for _, column in ipairs(list.filter(made.columns, is_coordinate)) do
    local twin = made.columns[at[column.role]]
    if twin then refuse(made, nil, '"%s" and "%s" are both %s; keep one', twin.heading, column.heading, column.role) end
    at[column.role] = column.place
  end
  return at
end

local function say_how(made, sides, wanted)
  local used = list.filter(made.columns, function(column) return list.has(made.names, column.role) end)
  local said = list.map(used, function(column) return ('"%s" as %s'):format(column.heading, column.role) end)
  if sides[2] then
    list.add(said, ('%d columns from "%s" to "%s" as u'):format(#sides, sides[1].heading, list.last(sides).heading))
  elseif wanted.u then
    list.add(said, ('"%s" as u'):format(sides[1].heading))
  end
  local left = list.map(made.columns, function(column)
    return not (list.has(used, column) or list.has(sides, column)) and column.heading ~= "" and column.heading or nil
  end)
  list.add(made.notes, "read with " .. table.concat(said, ", "))
  list.add(made.notes, left[1] and ('columns passed over: "%s"'):format(table.concat(left, '", "')))
end

---@param path string
---@param text string from lines.load
---@param wanted Wanted
---@return ValuesLayout
function layout.find(path, text, wanted)
  local names = list.join({ { table.unpack(COORDINATES, 1, wanted.dim) }, { wanted.time and "t" or nil } })
  local made = { path = path, names = names, notes = {} }
  local above, first = opening(made, text, #names + 1)
  made.above, made.first, made.separator = above, first.number, first.separator
  local named = first.headings and (header.at({ { text = table.concat(first.headings, "\t") } }, 1,
    { row = first.cells, separator = "\t", accepts = is_placed }) or {}).columns
  for i = #above, first.headings and #above + 1 or math.max(#above - 1, 1), -1 do -- units may stand under the names
    named = headed(made, above[i], first)
    if named then
      made.above, made.first = { table.unpack(above, 1, i) }, above[i].number + 1
      break
    end
  end
  made.columns = named or in_order(made, first, wanted)
  local at, sides = coordinate_cells(made), value_columns(made, wanted)
  made.spare = list.map(COORDINATES, function(name) return not list.has(names, name) and at[name] or nil end)
  made.points = list.map(sides[1] and sides or { { given = {} } }, function(side)
    local point = { u = wanted.u and { cell = side.place } or nil }
    for _, name in ipairs(names) do
      point[name] = side.given[name] and { value = number(side.given[name]) } or at[name] and { cell = at[name] }
    end
    return point
  end)
  if named then say_how(made, sides, wanted) end
  return made
end

return layout
