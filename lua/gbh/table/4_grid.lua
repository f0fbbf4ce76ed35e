-- Stage 4: the cells of each row are put under the columns of its header.
local cells = require("gbh.table.2_cells")
local header = require("gbh.table.3_header")
local list = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local words = require("gbh.table.words")

local grid = {}

---@class Record one line of values
---@field line integer
---@field header Header
---@field cells string[] one for each column
---@field short boolean whether the line had fewer, and gave no sign of which were left out
---@field caption table<string, string|false> what the text above it says

---@class Grid
---@field records Record[]
---@field skipped integer[] lines of prose below the header
---@field decimal table<string, boolean> the decimal marks in use
---@field header Header? the last one
---@field caption table<string, string|false> what all the text says, that below the rows too
---@field stray {line: integer, header: Header?}? the first row that could not be put under a header

local is_value = numeral.is_value

local function count(items, test)
  return #list.map(items, function(item, i) return test(item, i) and item or nil end)
end

local function filled(cell) return cell ~= "" end
local function headed(column) return column.heading ~= "" end
local function is_word(cell) return cell:find("^%a%a%a") and cell:lower() ~= "nan" end
local function is_rate(role) return role ~= nil and role:find("rate$") ~= nil end
local function texts(places) return list.map(places, "text") end

-- Whether a line was meant as a row: it has `least` numbers, and begins with a method or has more numbers than words.
local function meant_as_row(text, least)
  local pieces = texts(cells.words(text:gsub("[;|&,]", " ")))
  local numbers = count(pieces, is_value)
  return numbers >= least and not text:find("=")
    and (words.method(pieces[1]) or numbers >= count(pieces, function(piece) return piece:find("^%a") end))
end

-- Puts each word under the one heading that it overlaps.
local function by_position(found, places)
  local row, last = {}, 0
  for i = 1, #places do row[i] = "" end
  for _, word in ipairs(found) do
    local under = {}
    for i, heading in ipairs(places) do
      if word.from <= heading.to and heading.from <= word.to then under[#under + 1] = i end
    end
    if #under ~= 1 or under[1] <= last then return nil end
    last = under[1]
    row[last] = word.text
  end
  return row
end

-- Puts the values, in order, in the columns that `takes` accepts, if they are as many.
local function by_count(values, columns, takes)
  if #values ~= count(columns, takes) then return nil end
  local row, used = {}, 0
  for i, column in ipairs(columns) do
    row[i] = ""
    if takes(column, i) then used, row[i] = used + 1, values[used + 1] end
  end
  return row
end

-- The words before a row's first number are one label, if its first column is for labels.
local function labelled(found, columns)
  if columns[1].role or headed(columns[1]) and not next(columns[#columns].given) then return found end
  local second = columns[2] and not columns[2].role and not next(columns[2].given)
  while not second and found[2] and not is_value(found[1].text) and found[2].text:find("^[%a|‖]")
    and not numeral.missing(found[2].text) do
    local more = table.remove(found, 2)
    found[1].text = found[1].text .. " " .. more.text
  end
  return found
end

local function names_group(column) return list.has({ "method", "degree", "letter" }, column.role) end

-- A row with fewer words than there are columns, which do not line up, lacks its rates or the name of its group.
local function short_row(values, columns)
  if values[1] and is_rate(words.role(values[1])) and #values == #columns - 1 then -- the first mesh has no rate
    return { values[1], "", table.unpack(values, 2) }, false
  end
  local row = by_count(values, columns, function(column)
    return not is_rate(column.role) and column.heading ~= "factor"
  end)
  local grouped = names_group(columns[1])
  local shifted = row and grouped and (row[1]:find("^%d*%.") or columns[2].role == "n" and row[2]:find("%.%d*[1-9]"))
  if row and not shifted then return row, true end
  row = grouped and by_count(values, columns, function(_, i) return i > 1 end)
  return row and is_value(row[2]) and row or nil, false
end

local function spaced_row(text, head)
  local columns, last = head.columns, #head.columns
  local found = labelled(cells.words(text:gsub("%s#%f[^#]%u?[^%u/].*", "")), columns)
  if columns[1].role == "method" and found[2] and found[1].text:find("^%d+$") and words.method(found[2].text) then
    table.remove(found, 1) -- the row's number, as pandas and R print it
  end
  for i, word in ipairs(columns[last].role and {} or found) do -- a last column of remarks takes the rest of the line
    if word.text:find("^%a") and (i >= last or word.from >= head.places[last].from) then
      found = { table.unpack(found, 1, i) }
      break
    end
  end
  local row = #found == last and texts(found) or by_position(found, head.places)
  if row then return row, false end
  row = cells.split(text, " ") -- one space between cells, so two around an empty one
  if #row == last and #found < #row then return row, false end
  return short_row(texts(found), columns)
end

local function separated_row(text, head)
  local separator, columns, width = head.separator, head.columns, #head.columns
  local row = cells.split(text, separator)
  for at in text:gmatch("()%f[%s]%s+#") do
    local before = cells.split(text:sub(1, at - 1), separator)
    if #before >= width then row = before break end
  end
  if separator == "\t" and (#row ~= width or count(columns, headed) < width and headed(columns[1])) then
    -- Tabs that line the columns up, or spaces typed in their place.
    local aligned = by_count(list.filter(row, filled), columns, headed)
      or #row < width and by_count(texts(cells.words(text)), columns, headed)
    local remark = is_word(row[#row]) and not (columns[#row] and headed(columns[#row]))
    local bare_rates = head.fits and #row == width and row[3] == "" and words.error(columns[2].role)
    if aligned and not remark and not bare_rates then return aligned, false end
  end
  for i, cell in ipairs(row) do -- only a rate may stand under no heading, after its error
    local rate = columns[i] and i > 1 and numeral.like_rate(cell) and row[i - 1]:find("[.,]%d")
    if i > 1 and not (columns[i] and headed(columns[i])) and cell:find("^[%d.+-]*%d") and not rate then return nil end
  end
  local short = #row < width
  for i = #row + 1, width do row[i] = "" end
  return row, short
end

---@param text string a line
---@param head Header
---@return string[]? cells one for each column; nil if the line's cannot be put under them
---@return boolean? short
function grid.row(text, head)
  return (head.places and spaced_row or separated_row)(text, head)
end

local FOOTERS = { "^totals?%f[%A]", "^sum$", "^mean$", "^average", "^%a+:" }

-- A row names a method or a dimension, or has a number in a known column and is no total or footnote.
local function is_row(row, head)
  local first = (list.find(row, filled) or ""):lower()
  local footer = count(FOOTERS, function(pattern) return first:find(pattern) end) > 0
  footer = footer or count(row, is_value) < 2 and count(row, is_word) > 2
    or words.role(first) == "rate" and words.names(head.columns[1].role) and not next(list.last(head.columns).given)
  return count(head.columns, function(column, i)
    local role, cell = column.role, row[i]
    return role == "method" and words.method(cell) or role == "dim" and cell:find("^%d ?[dD]$")
      or (role or next(column.given)) and not footer and is_value(cell)
  end) > 0
end

-- Later text overrides what earlier text said. True if it says anything of the rows.
local function take_caption(state, text)
  local said = words.caption(table.concat(cells.split(text:gsub("\\caption", ""), "&"), " "))
  for name, value in pairs(state.caption) do
    if said[name] == nil then said[name] = value end
  end
  local changed = false
  for name, value in pairs(said) do changed = changed or value and value ~= state.caption[name] end
  state.caption = said
  return changed
end

local function add_line(state, line)
  local text, head = line.text, state.header
  if head.separator == "&" and not text:find("&") and not text:find("multirow") and text:find("^%s*[\\{}]") then
    return take_caption(state, text) -- LaTeX around the rows
  end
  local title = words.read(cells.split(text, "&")[1])
  if title and not title.role and not text:find("&.*%w") and head.columns[1].role ~= "method" then
    return take_caption(state, text) -- "k = 2"
  end
  local row, short = grid.row(text, head)
  if row and is_row(row, head) then
    table.insert(state.records,
      { line = line.number, header = head, cells = row, short = short, caption = state.caption })
    for _, cell in ipairs(row) do
      local mark = numeral.read(cell) and not numeral.doubtful(cell) and cell:match("^[^.,]*([.,])[^.,]*$")
      if mark then state.decimal[mark] = true end
    end
  elseif (not row or count(row, filled) <= 2) and meant_as_row(text, 2) then
    state.stray = state.stray or { line = line.number, header = head }
  elseif (row and table.concat(row) or text):find("%w") and not take_caption(state, text) then
    state.skipped[#state.skipped + 1] = line.number
  end
end

-- Prose may look like a header, but seldom has as many words as the rows have cells.
local function replaces(found, comment, state)
  local head, mostly = state.header, 2 * found.known > #found.columns
  if not head then return true end
  local used = state.records[1] and list.last(state.records).header == head
  if found.across and used then return found.across == head.across end
  if not used and (not head.fits and (found.fits or mostly) or found.sure and not head.sure) then return true end
  if comment and not state.commented or head.fits and not found.fits and not (used and mostly and not comment) then
    return false
  end
  return found.known >= head.known or not comment and mostly
end

-- A line with numbers is a row, unless it gives the values of a name: "n 4 8 16".
local function header_at(lines, i, state)
  local text = cells.comment(lines[i].text) or lines[i].text
  local head = state.header
  local row = head and head.fits and not head.across and (head.sure or not head.places) and grid.row(text, head)
  if row and count(row, is_value) >= 2 and (head.sure or state.records[1]) then return nil end
  local numbers = not text:find("[%a\x80-\xFF]") or text:find("^[%s|$]*%d") and meant_as_row(text, 2)
  if numbers and (state.records[1] or head and head.sure) then return nil end
  local found = header.at(lines, i)
  return found and (found.across or not meant_as_row(text, 2)) and found or nil
end

---@param lines Line[]
---@param fixed Header? the header of all the rows, in place of any that the lines have
---@return Grid
function grid.read(lines, fixed)
  local state = { records = {}, skipped = {}, decimal = {}, caption = {}, header = fixed }
  for i, line in ipairs(lines) do
    local comment = cells.comment(line.text)
    local found = not fixed and header_at(lines, i, state)
    if found and replaces(found, comment, state) then
      if state.header and not state.header.fits and not state.records[1] then take_caption(state, state.text) end
      state.header, state.commented, state.text = found, comment, line.text
      if #state.records == 0 then state.skipped = {} end
    elseif state.header and not comment and line.number >= (fixed and fixed.line or 0) then
      add_line(state, line)
    elseif not comment and meant_as_row(line.text, 3) and words.method(line.text:match("%w+")) then
      state.stray = state.stray or { line = line.number }
    else
      take_caption(state, line.text)
    end
  end
  return state
end

return grid
