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
local times = require("gbh.table.values_times")

local values = {}

---@class Wanted what the case needs of a table
---@field dim integer
---@field time boolean whether each point needs a t
---@field u boolean? whether each needs a value

---@class Values one entry of each array for each point, in the file's order; a wide row gives several
---@field count integer
---@field x number[]
---@field y number[]? as far as the dimension goes
---@field z number[]?
---@field t number[]? in a case with time
---@field u number[]? if it was wanted
---@field line integer[]
---@field notes string[] how the table was read, and what was passed over

local number = layout.number

local function unquoted(cell) return (cell:gsub(",", "."):gsub("[%s;]", "")) end

-- Cuts a plain line into `row`, and says how many cells it has. Searching for text is far quicker than a pattern.
local function cut(text, separator, row)
  if text:find('"', 1, true) then text = text:gsub('"([^"]*)"', unquoted) end
  if separator ~= "," and text:find(",", 1, true) then text = text:gsub(",", ".") end
  if separator == " " and text:find("\t", 1, true) then text = text:gsub("\t", " ") end
  local count, at, last = 0, 1, #text + 1
  while at <= last do
    local to = text:find(separator, at, true) or last
    if to > at or separator ~= " " then
      local cell = text:sub(at, to - 1)
      count = count + 1
      row[count] = tonumber(cell) or cell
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

-- Reads the text that stands above a row. Where the blocks do not give the time, they must not contradict it either.
function Reader:take_text(opening)
  local text, time = self.text, self.points[1].t
  self.text = {}
  for _, line in ipairs(text) do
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
  if entries == 0 or entries < #self.needed and text:find("^%s*%a") and times.stated({ line })[1] then
    list.add(self.text, not repeated and text:find("%w") and line)
    local passed = found[1] and text:find("^[^\\]*%w") and not (self.blocks and times.stated({ line })[1])
    self.skipped = self.skipped or passed and at
    return false
  end
  local remark = { number = at, text = text:match("%s#.*") or "", remark = true }
  list.add(self.text, self.blocks and times.stated({ remark })[1] and remark)
  local more = #found > self.width and layout.is_entry(found[self.width + 1])
  if more or #found < self.width and self.separator:find("%s") then
    refuse(self, at, "this row has %d values, but the table has %d columns; give one value for each%s", #found,
      self.width, more and self.separator == "," and ", and no decimal commas" or "")
  end
  for i = 1, self.width do row[i] = found[i] or "" end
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

function Reader:add(at, row, point)
  local fields, result = self.fields, self.result
  local count = result.count + 1
  for k = 1, #fields do
    local name = fields[k]
    local field = point[name]
    local value = field and (field.value or row[field.cell]) or name == "t" and self.time or nil
    result[name][count] = math.type(value) == "float" and value - value == 0 and value or self:value(at, name, value)
  end
  result.count, result.line[count] = count, at
end

local function new_reader(made, wanted)
  local reader = setmetatable(made, Reader)
  reader.result = { count = 0, line = {}, notes = reader.notes }
  reader.fields = list.join({ reader.names, { wanted.u and "u" or nil } })
  reader.width, reader.constant, reader.needed = #reader.columns, {}, {}
  for _, name in ipairs(reader.fields) do
    local own = list.map(reader.points, function(point) return (point[name] or {}).cell end)
    reader.result[name], reader.needed = {}, list.distinct(list.join({ reader.needed, own }))
  end
  return reader
end

local function read_rows(path, text, wanted)
  local reader, row = new_reader(layout.find(path, text, wanted), wanted), {}
  reader.text, reader.stated = { table.unpack(reader.above) }, {}
  reader.blocks = wanted.time and not reader.points[1].t
  for at, line in lines.each(path, text) do
    local plain = not line:find("^%s*[#%%/]") and reader:is_plain(row, cut(line, reader.separator, row))
    if at >= reader.first and (plain or reader:slowly(at, line, row)) then
      if reader.text[1] then reader:take_text(reader.result.count == 0) end
      reader:check_spare(at, row)
      for _, point in ipairs(reader.points) do reader:add(at, row, point) end
    end
  end
  times.check_column(reader, reader.stated, reader.result.t)
  list.add(reader.notes, reader.blocks and "t is read from the text above each block")
  list.add(reader.notes, reader.skipped and ("text is passed over, first on line %d"):format(reader.skipped))
  return reader.result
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
  return reader.result
end

---Refuses, with exit status 2 and the line, a missing coordinate and any value that is no finite number.
---@param path string
---@param wanted Wanted
---@return Values
function values.read(path, wanted)
  local text = lines.load(path)
  local found = sections.read(path, text)
  return found and read_sections(path, found, wanted) or read_rows(path, text, wanted)
end

return values
