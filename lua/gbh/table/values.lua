-- A table of points, or of values at points, as flat arrays. It may have millions of rows, so its first lines settle
-- the layout, and only a line that is not plain numbers goes through the stages for cells.
local cells = require("gbh.table.2_cells")
local columns = require("gbh.table.values_columns")
local header = require("gbh.table.3_header")
local layout = require("gbh.table.values_layout")
local lines = require("gbh.table.1_lines")
local list = require("gbh.base.list")
local refuse = require("gbh.table.5_columns").refuse
local sections = require("gbh.table.values_sections")
local settings = require("gbh.table.values_settings")
local times = require("gbh.table.values_times")
local words = require("gbh.table.words")

local values = {}

---@class Wanted what the case needs of a table
---@field dim integer
---@field time boolean whether each point needs a t
---@field u boolean? whether each needs a value
---@field exact boolean? whether the case has one, so that errors against it will do

---@class Values one entry of each array for each point, in the file's order; a wide row gives several
---@field count integer
---@field x number[]
---@field y number[]? as far as the dimension goes
---@field z number[]?
---@field t number[]? in a case with time
---@field u number[]? if it was wanted
---@field line integer[]
---@field kind string? of its track
---@field track Track
---@field printed string[]? the same as written, unless they are known to be values
---@field keys table<string, table<integer, number|string>> the n, h, step, seconds and so on, by point
---@field headings table<string, string> of the columns that gave those
---@field said table<string, number> the same for the other points, from the text above the table
---@field layout ValuesLayout
---@field method string? the label of its rows, if it is a part of a track
---@field exact number[]? the case's formula at its points
---@field other Warning? that it is of another problem than the case's
---@field aside boolean? whether it stands beside a solver's own u, and so is not among the values taken together
---@field gap integer? the first line on which it has no number
---@field path string?
---@field notes string[]? how the table was read, and what was passed over

local LONGEST_PRINTED = 10000 -- rows

local number = layout.number

local function unquoted(cell) return (cell:gsub(",", "."):gsub("[%s;]", "")) end

-- Cuts a plain line into `row`, and says how many cells it has. Searching for text is far quicker than a pattern.
local function cut(text, separator, row)
  local written = row.written
  if text:find('"', 1, true) then text = text:gsub('"([^"]*)"', unquoted) end
  if separator ~= "," and text:find(",", 1, true) then text = text:gsub(",", ".") end
  if separator == " " and text:find("\t", 1, true) then text = text:gsub("\t", " ") end
  local count, at, last = 0, 1, #text + 1
  while at <= last do
    local to = text:find(separator, at, true) or last
    if to > at or separator ~= " " then
      local cell = text:sub(at, to - 1)
      count = count + 1
      row[count], written[count] = tonumber(cell) or cell, cell
    end
    at = to + 1
  end
  return count
end

local Reader = {}
Reader.__index = Reader

-- Whether a line that was cut into `count` cells has a number wherever one is needed.
function Reader:is_plain(row, count)
  if count ~= self.width and not (count == self.width + 1 and row[count] == "") then return false end
  for _, i in ipairs(self.needed) do
    if type(row[i]) ~= "number" and not number(row[i]) then return false end
  end
  return true
end

-- A printed table gives its first coordinate once for several rows. Between spaces only the indentation shows that.
function Reader:fill_down(text, found)
  local above, filled = self.last_row or {}, list.copy(found)
  if self.separator == " " and above[1] and #text:match("^%s*") >= self.first_ends then
    while #filled < self.width do table.insert(filled, 1, "") end
  end
  for i, column in ipairs(self.columns) do
    if filled[i] ~= "" then
      local goes_on = i > 1 and (columns.is_coordinate(column.role) or words.role(column.heading) == "method")
      self.filled_down = self.filled_down or goes_on
      return goes_on and filled or found
    end
    if not above[i] or column.role == "u" then break end
    filled[i] = above[i]
  end
  return found
end

-- Reads the text that stands above a row. Where the blocks do not give the time, they must not contradict it either.
function Reader:take_text(opening)
  local text, time = self.text, self.points[1].t
  self.text = {}
  for _, line in ipairs(text) do
    if self.result.u and not self.is_heading[line.number] then settings.add(self.settings, line) end
    if line.number >= self.first and not line.remark then layout.check_text(self, line) end
  end
  if self.blocks then
    self.time = times.of_block(self, text, self.time)
    return
  end
  for _, stated in ipairs(times.stated(text)) do
    if time and time.cell then
      list.add(self.stated, not self.heading_line and stated)
    elseif not opening and stated.value ~= self.time then
      refuse(self, stated.line, "the time changes here, but %s", time and "the header gives it; give the table a "
        .. "column t, or one for each time" or "this case has none; keep one block, or use a case that fits the table")
    else
      self.time = stated.value
    end
  end
end

-- Any other line is a comment or a title, which may give the time, or a row in another dress. True for a row.
function Reader:slowly(at, text, row)
  text = lines.plain(text)
  local repeated = self.heading_line and text == (list.last(self.above) or {}).text
  local line = { number = at, text = text }
  lines.check(self.path, line, self.width)
  local found = not (repeated or cells.comment(text)) and layout.split(text, self.separator) or {}
  if self.separator == "\t" and found[1] and #found ~= self.width then found = layout.split(text, " ") end
  local entries = list.count(found, layout.is_entry)
  if entries == 0 or entries < self.fewest and text:find("^%s*%a") and times.stated({ line })[1] then
    list.add(self.text, not repeated and text:find("%w") and line)
    local passed = found[1] and text:find("^[^\\]*%w") and not (self.blocks and times.stated({ line })[1])
      and not (self.result.u and next(settings.of_line(text)))
    self.skipped = self.skipped or passed and at
    return false
  end
  local remark = { number = at, text = text:match("%s#.*") or "", remark = true }
  list.add(self.text, self.blocks and times.stated({ remark })[1] and remark)
  found = self:fill_down(text, found)
  local more = #found > self.width and layout.is_entry(found[self.width + 1])
  if more or #found < self.width and self.separator:find("%s") then
    refuse(self, at, "this row has %d values, but the table has %d columns; give one value for each%s", #found,
      self.width, more and self.separator == "," and ", and no decimal commas" or "")
  end
  for i = 1, self.width do row[i], row.written[i] = found[i] or "", found[i] or "" end
  return true
end

function Reader:value(at, name, cell)
  local value = type(cell) == "string" and number(cell) or cell
  if type(value) == "number" and value - value == 0 then return value + 0.0 end
  if cell == "" then refuse(self, at, "this row has no %s; give it", name) end
  if not cell then
    refuse(self, at, "this row has no %s; give the table a column %s: this case needs %s", name, name,
      table.concat(self.fields, ", "))
  end
  refuse(self, at, '%s is "%s", which is no finite number; correct it, or remove the row', name, cell)
end

-- A coordinate that the case does not have may be there, if it tells no two points apart.
function Reader:check_spare(at, row)
  for _, i in ipairs(self.spare) do
    local value = tonumber(row[i]) or number(row[i]) or 0
    self.constant[i] = self.constant[i] or value
    if value ~= self.constant[i] then
      refuse(self, at, '"%s" changes, but this case has only %s; use a case that fits the table',
        self.columns[i].heading, table.concat(self.names, ", "))
    end
  end
end

-- Among several methods one may have a dash for a point. What only stands beside the values may hold anything.
local function is_gap(point, cell)
  if type(cell) == "number" and cell - cell == 0 then return false end
  local value = type(cell) == "string" and number(cell)
  return not (value and value - value == 0)
    and (point.track.beside or type(cell) == "string" and cell:find("^[-%s*]*$") ~= nil)
end

local function add_keys(result, row, point)
  for key, field in pairs(point.keys) do
    local value = field.value or row[field.cell]
    if type(value) == "string" then value = key == "method" and value:match("%S.*") or number(value) end
    result.keys[key], result.headings[key] = result.keys[key] or {}, field.heading
    result.keys[key][result.count] = value and field.per and value / field.per or value
      or result.keys[key][result.count - 1]
  end
end

function Reader:add(at, row, point)
  local fields, result = self.fields, point.result
  if point.may_lack and is_gap(point, row[point.u.cell]) then
    result.gap = result.gap or at
    return
  end
  local count = result.count + 1
  for k = 1, #fields do
    local name = fields[k]
    local field = point[name]
    local value = field and (field.value or row[field.cell]) or name == "t" and self.time or nil
    result[name][count] = math.type(value) == "float" and value - value == 0 and value or self:value(at, name, value)
  end
  result.count, result.line[count] = count, at
  if result.printed then result.printed[count] = (row.written or row)[point.u.cell] end
  if next(point.keys) then add_keys(result, row, point) end
end

-- A table that long is a solver's output, and what stands beside its values is not worth the memory.
function Reader:drop_beside()
  self.points = list.filter(self.points, function(point) return not point.track.beside end)
  self.results = list.filter(self.results, function(result) return not result.track.beside end)
  self:find_needed()
end

function Reader:find_needed()
  local needed = {}
  for _, point in ipairs(self.points) do
    for _, name in ipairs(self.fields) do list.add(needed, (point[name] or {}).cell) end
  end
  self.needed = list.distinct(needed)
  self.fewest = self.tracks[2] and math.min(#self.needed, #self.fields) or #self.needed
end

local function new_reader(made, wanted)
  local reader = setmetatable(made, Reader)
  reader.fields = list.join({ reader.names, { wanted.u and "u" or nil } })
  reader.width, reader.constant, reader.settings = #reader.columns, {}, {}
  reader.several = #reader.tracks - list.count(reader.tracks, "beside") > 1
  reader.results = list.map(reader.tracks, function(track)
    local points = list.filter(reader.points, { track = track })
    local result = { count = 0, line = {}, keys = {}, headings = {}, said = {}, kind = track.kind, track = track,
      layout = made, printed = track.kind and (track.kind ~= "u" or points[1].keys.method) and {} or nil }
    for _, name in ipairs(reader.fields) do result[name] = {} end
    for _, point in ipairs(points) do
      point.result, point.may_lack = result, track.beside or reader.several or point.keys.method
    end
    return result
  end)
  reader.result = list.find(reader.results, function(result) return not result.track.beside end)
  reader:find_needed()
  return reader
end

local function read_rows(path, text, wanted)
  local reader, row = new_reader(layout.find(path, text, wanted), wanted), { written = {} }
  reader.text, reader.stated, reader.rows = { table.unpack(reader.above) }, {}, 0
  reader.blocks = wanted.time and not reader.points[1].t
  for at, line in lines.each(path, text) do
    local plain = not line:find("^%s*[#%%/]") and reader:is_plain(row, cut(line, reader.separator, row))
    if at >= reader.first and (plain or reader:slowly(at, line, row)) then
      if reader.text[1] then reader:take_text(reader.rows == 0) end
      reader:check_spare(at, row)
      for _, point in ipairs(reader.points) do reader:add(at, row, point) end
      reader.rows = reader.rows + 1
      if reader.rows == LONGEST_PRINTED then reader:drop_beside() end
      reader.first_ends = reader.first_ends or #line:match("^%s*%S*")
      reader.last_row, row = row, reader.last_row or { written = {} }
    end
  end
  for _, line in ipairs(reader.text) do settings.add(reader.settings, line) end
  for _, result in ipairs(wanted.u and reader.results or {}) do settings.apply(result, reader.settings) end
  times.check_column(reader, reader.stated, reader.result.t)
  list.add(reader.notes, reader.blocks and "t is read from the text above each block")
  list.add(reader.notes, reader.filled_down and "an empty cell at the start of a row repeats the one above it")
  list.add(reader.notes, reader.skipped and ("text is passed over, first on line %d"):format(reader.skipped))
  return reader.results
end

-- Each section of values is a column beside the coordinates.
local function read_sections(path, found, wanted)
  local made, dim = layout.new(path, wanted), #found.headings - #found.data
  made.columns, made.first, made.heading_line = header.new(found.headings, " ").columns, found.line, found.line
  list.add(made.notes, "the points and the values stand in sections, as COMSOL exports them")
  columns.settle(made, wanted)
  local reader = new_reader(made, wanted)
  for _, point in ipairs(reader.points) do
    local section = point.u and found.data[point.u.cell - dim]
    for i, row in ipairs(found.points) do
      local at = row.line
      if section then
        local width = #section.rows[1]
        local own = section.rows[(i - 1) // width + 1]
        at, row[point.u.cell] = own.line, own[(i - 1) % width + 1]
      end
      reader:check_spare(row.line, row)
      reader:add(at, row, point)
    end
  end
  return reader.results
end

---Refuses, with exit status 2 and the line, a missing coordinate and any value that is no finite number.
---@param path string
---@param wanted Wanted
---@return Values[] tracks one for each that the table has, whether or not it proves to be of use
function values.tracks(path, wanted)
  local text = lines.load(path)
  local found = sections.read(path, text)
  return found and read_sections(path, found, wanted) or read_rows(path, text, wanted)
end

---@param read Values[] those of a table's tracks that are used
---@param keys table<string, string>? the headings that have told their runs apart, with their keys
---@return string[] notes how the table was read, and what was passed over
function values.notes(read, keys)
  local made = read[1].layout
  return list.join({ made.notes, columns.account(made, read, keys), list.map(read, function(one)
    return one.gap and ('"%s" lacks some numbers, first on line %d'):format(one.track.name, one.gap)
  end) })
end

---The points of a table, or its first column of values.
---@param path string
---@param wanted Wanted
---@return Values values with their `notes`
function values.read(path, wanted)
  local first = list.find(values.tracks(path, wanted), function(one) return not one.track.beside end)
  first.notes = values.notes({ first })
  return first
end

return values
