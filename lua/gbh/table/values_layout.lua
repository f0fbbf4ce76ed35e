-- The layout of a table of points or values, from its first lines: what sets the cells apart, and what heads them.
local cells = require("gbh.table.2_cells")
local columns = require("gbh.table.values_columns")
local header = require("gbh.table.3_header")
local lines = require("gbh.table.1_lines")
local list = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local refuse = require("gbh.table.5_columns").refuse
local times = require("gbh.table.values_times")
local words = require("gbh.table.words")

local layout = {}

---@class ValuesLayout
---@field path string
---@field first integer the line from which on the rows stand
---@field above Line[] the text before it
---@field heading_line integer? nil if the columns are taken by place
---@field is_heading table<integer, boolean> by line
---@field separator string
---@field row string[]? the cells of the first
---@field columns TableColumn[]
---@field names string[] of the coordinates that the case needs
---@field tracks Track[]
---@field points table[] for each point of a row, its track and where its fields are: { cell } or { value }
---@field spare integer[] the columns of coordinates that the case does not have
---@field notes string[]

---@param cell string
---@return number?
function layout.number(cell)
  return tonumber(cell) or numeral.value(lines.plain(cell):gsub("^%s+", ""):match("^.*%S") or "")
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
  text = text:gsub("%f[%s]%s+#[%s%l].*", "")
  if separator == " " then return list.map(cells.words(text), "text") end
  local row = cells.split(text, separator)
  while row[#row] == "" do row[#row] = nil end
  return row
end

local number, is_entry, split = layout.number, layout.is_entry, layout.split

local function is_coordinate(heading) return columns.is_coordinate(words.role(heading)) end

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
    local corner = entries > 1 and is_coordinate(row[1]:match("^[^/]*"))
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
  return list.count(found, is_coordinate) > 1
end

-- The lines above the first row of numbers, and that row. R's row names are `quoted`, or `counted` from 1.
local function opening(source, text, fields)
  local above, first = {}, nil
  for at, raw in lines.each(source.path, text) do
    local line = { number = at, text = lines.plain(raw) }
    if not cells.comment(line.text) then line.cells, line.separator = as_row(line.text) end
    if first and line.cells then
      local named = above[1] and names_coordinates(list.last(above))
      line.headings = not named and number_headings(first.cells, line.cells, fields)
      line.heading_line, first.counted = first.number, first.cells[1] == "1" and line.cells[1] == "2"
      return above, line.headings and line or first
    end
    line.quoted = line.text:find('^"%d+"[^"]*$')
    first = first or line.cells and line
    local is_rule = line.text:find("\\%a*[rl][ui][ln]e") and not table.concat(cells.split(line.text, "&")):find("%w")
    list.add(above, not (first or is_rule) and line.text:find("%w") and line)
  end
  return above, first or refuse(source, nil, "found no rows of numbers; give one point to a line")
end

local function is_placed(head)
  local timed = list.find(head.columns, function(column) return column.given.t end) -- "time t = 0.5" is a title
  return list.find(head.columns, function(column)
    return columns.is_coordinate(column.role) and not (timed and column.role == "t") or column.given.x
  end)
end

local function is_known(column) return words.read(column.heading) end

-- Without the mark of a comment, a word such as "columns:", or the numbers in "1:x 2:u" and "[1] x [2] u".
local function bare(line)
  local text = (cells.comment(line.text) or line.text):gsub("^[%a ]+:%f[^:%d]", "")
  return text:find("^%s*[[(]?[01][]):. ]+%a") and text:gsub("%f[^%s,;\0][[(]?%d+[]):. ]+(%a)", "%1") or text
end

-- DeepXDE writes "x, y_true, y_pred", and its x stands for all the coordinates.
local function deepxde(made, text, width)
  local rest = list.words((text:match("^%s*x, (y_[%a_, ]+)$") or ""):gsub(",", " "))
  if not (made.names[2] and list.has(rest, "y_pred") and #made.names + #rest == width) then return nil end
  list.add(made.notes, ('"x" is taken to stand for %s, as in DeepXDE'):format(table.concat(made.names, ", ")))
  return header.new(list.join({ made.names, rest }), " ").columns
end

local SECOND_WORDS = list.words("^method$ ^scheme$ ^solution$ ^et$ ^al%.$ ^%[[%d,]+%]$")

-- A header that was pasted from a PDF, in which single spaces also stand within "Present method" and "ADM [12]".
local function with_tabs(text, width)
  local headings = {}
  for _, word in ipairs(list.words(text)) do
    local goes_on = headings[1] and (list.has({ "abs.", "absolute" }, list.last(headings):lower())
      or list.find(SECOND_WORDS, function(pattern) return word:lower():find(pattern) end))
    table.insert(headings, goes_on and table.remove(headings) .. " " .. word or word)
  end
  return #headings == width and table.concat(headings, "\t") or nil
end

-- The columns by a line above the rows.
local function headed(made, line, first, is_stacked)
  local text = bare(line)
  if first.separator == " " and #list.words(text) > #first.cells then text = with_tabs(text, #first.cells) or text end
  local alone, width = { { number = line.number, text = text } }, #first.cells
  local function find(test)
    local function accepts(head) return is_placed(head) and test(head) end
    return header.at(alone, 1, { row = first.cells, separator = first.separator, accepts = accepts })
  end
  local found = find(function(head) -- empty cells may end a row
    local parted = head.separator == first.separator and head.separator ~= " "
    return head.fits or parted and (#head.columns > width or is_stacked)
  end)
  if found then return found.columns end
  found = (first.quoted or first.counted) and not cells.comment(line.text)
    and find(function(head) return #head.columns == width - 1 end)
  if found then
    list.add(made.notes, "the first column has no heading, and is taken for the names of the rows, as R writes them")
    return header.new(list.join({ { "" }, list.map(found.columns, "heading") }), " ").columns
  end
  found = find(function(head)
    return head.columns[2] and not head.across and list.count(head.columns, is_known) == #head.columns
  end)
  return found and refuse(made, first.number, "this row has %d values, but line %d has %d headings; give one value "
    .. "for each", width, line.number, #found.columns) or deepxde(made, text, width)
end

local PROSE = list.words("the of at for on in by with from to over and is are as vs my")

-- A line's words, without settings such as "nu = 1", and whether they are prose rather than headings.
local function words_of(made, line, width)
  local text = bare(line):gsub("%f[%w_][%w_]+ *= *[^%s,;)]+", "")
  local found = split(text, made.separator)
  if made.separator ~= " " and #found == width then return found, list.find(found, number) end
  found = split(text:gsub("[,;|&]", " "):gsub(" ([[(])", "%1"), " ")
  return found, list.find(found, number) or found[2] and words.read(text:match("%S.*"))
    or list.find(found, function(word) return list.has(PROSE, word:lower()) end)
end

---A heading that gbh knows is never overridden by a column's place. So a line of text that was not read as the header
---is refused if it names the columns otherwise. Of prose, only a list of coordinates counts, such as "t and x".
---@param made ValuesLayout
---@param line Line
function layout.check_text(made, line)
  local found, prose = words_of(made, line, #made.columns)
  local function role_of(word) return columns.role(word, made.names) end
  local fits, last = not prose and #found == #made.columns, 0
  local located = found[2] and list.find(list.map(found, role_of), columns.is_coordinate)
  prose = prose or not (located or fits and not made.heading_line)
  for i, word in ipairs(found) do
    local role = role_of(word)
    local column = role and (fits and made.columns[i] or list.find(made.columns, { role = role }))
    local counts = role and (not prose or column and columns.is_coordinate(role))
    if counts and not (column and column.role == role and column.place >= last) then
      refuse(made, line.number, '"%s" is %s, but the columns would be taken as %s; name each of them once, in one '
        .. "header above the first row, or remove this line if it is no header", word, role,
        table.concat(list.map(made.columns, "heading"), ", "))
    end
    last = counts and column.place or prose and word ~= "and" and 0 or last
  end
end

local function in_order(made, first, wanted)
  local width, all = #first.cells, list.join({ made.names, { "u" } })
  local needed = wanted.u and #all or #made.names
  local indexed = (first.headings and first.cells[1] == "0" or first.quoted) and width == #all + 1
  if wanted.time and width == needed - 1 and times.stated(made.above)[1] then
    table.remove(all, #made.names)
  elseif not (width == #all or width == needed or indexed) then
    local header_line = list.last(list.filter(made.above, function(line) return not cells.comment(line.text) end))
    if header_line and names_coordinates(header_line) then
      refuse(made, header_line.number, "cannot tell which of these words head each of the %d columns; set the "
        .. 'headings apart by two spaces, with one in place of each "?":\n  %s%s', width,
        table.concat(made.names, "  "), ("  ?"):rep(width - #made.names))
    end
    refuse(made, first.number, "the table has no header and %d column%s, but this case needs %s; give those, or name "
      .. "the columns in a first line%s", width, width == 1 and "" or "s",
      table.concat(wanted.u and all or made.names, ", "),
      wanted.time and ', such as "x t=0 t=0.5" for a column to each time' or "")
  end
  all = { table.unpack(indexed and { "a counter", table.unpack(all) } or all, 1, width) }
  list.add(made.notes, "no header names the columns, so they are taken as " .. table.concat(all, ", "))
  return header.new(all, " ").columns
end

-- A second line of headings, above or below the first, has none over the first column, and is no line of units.
local function second_headings(made, line, width)
  local own = line and made.separator ~= " " and split(line.text, made.separator) or {}
  return own[1] == "" and #own <= width and not list.find(own, function(cell) return cell:find("^[[(]") end) and own
end

-- Joins "ADM" to "value" and "error" below it. An upper heading also stands over the empty cells after it.
local function stacked(made, upper, lower)
  local headings, title = {}, ""
  for i = 1, math.max(#upper, #lower) do
    local above, below = upper[i] or "", lower[i] or ""
    local alone = list.find({ above, below }, function(text) return is_coordinate(text) and not text:find("=") end)
    title = not alone and (above ~= "" and above or title) or ""
    headings[i] = alone or (title .. " " .. below):match("^ ?(.-) ?$")
  end
  return header.new(headings, made.separator).columns
end

-- Units or a block's time may stand under the header, and so may any number of remarks.
local function find_header(made, first)
  local above, width = made.above, #first.cells
  for i = #above, 1, -1 do
    local line = above[i]
    local upper, lower = second_headings(made, above[i - 1], width), second_headings(made, above[i + 1], width)
    local remark = i < #above - 1 and (line.text:find("=") or select(2, words_of(made, line, width)))
      or not line.text:find("=") and (times.stated({ line })[1] or {}).value
    made.columns = not remark and headed(made, line, first, lower) or nil
    if made.columns then
      local own, last = list.map(made.columns, "heading"), lower and i + 1 or i
      made.columns = lower and stacked(made, own, lower) or upper and stacked(made, upper, own) or made.columns
      for j = upper and not lower and i - 1 or i, last do made.is_heading[above[j].number] = true end
      made.above, made.first, made.heading_line = { table.unpack(above, 1, last) }, above[last].number + 1, line.number
      return
    end
  end
end

---@param path string
---@param wanted Wanted
---@return ValuesLayout layout without its columns
function layout.new(path, wanted)
  local names = list.join({ { table.unpack({ "x", "y", "z" }, 1, wanted.dim) }, { wanted.time and "t" or nil } })
  return { path = path, names = names, notes = {}, is_heading = {} }
end

---@param path string
---@param text string from lines.load
---@param wanted Wanted
---@return ValuesLayout
function layout.find(path, text, wanted)
  local made = layout.new(path, wanted)
  local above, first = opening(made, text, #made.names + 1)
  for _, line in ipairs(list.join({ above, { first } })) do lines.check(path, line, #first.cells) end
  made.above, made.first, made.separator, made.row = above, first.number, first.separator, first.cells
  if first.headings then
    made.columns = (header.at({ { text = table.concat(first.headings, "\t") } }, 1,
      { row = first.cells, separator = "\t", accepts = is_placed }) or {}).columns
    made.heading_line = made.columns and first.heading_line
  else
    find_header(made, first)
  end
  made.columns = made.columns or in_order(made, first, wanted)
  columns.settle(made, wanted)
  for _, line in ipairs(made.heading_line and {} or above) do layout.check_text(made, line) end
  return made
end

return layout
