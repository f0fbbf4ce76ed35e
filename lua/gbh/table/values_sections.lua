-- COMSOL's grid and sectionwise exports, in which the points stand in one section and the values in others.
local cells = require("gbh.table.2_cells")
local lines = require("gbh.table.1_lines")
local list = require("gbh.base.list")
local refuse = require("gbh.table.5_columns").refuse

local sections = {}

---@class Section
---@field line integer of its title
---@field heading string the comments above its numbers, without "Data"
---@field rows string[][] each also has its `line`

---@class Sections
---@field line integer where the points begin
---@field headings string[] of the coordinates, and then of each section of values
---@field points string[][]
---@field data Section[] with one row for each point

local AXES = { "x", "y", "z" }

local function row_of(at, text)
  local row = { line = at }
  if text:find("%d[%s;]+%S") then text = text:gsub(",", ".") end
  for cell in text:gmatch("[^%s;,]+") do row[#row + 1] = tonumber(cell) or cell end
  return row
end

-- A comment below numbers begins a section.
local function read_all(path, text)
  local all = { { line = 1, rows = {} } }
  for at, line in lines.each(path, text) do
    local comment, section = cells.comment(line), all[#all]
    if comment and section.rows[1] then
      section = { line = at, rows = {} }
      all[#all + 1] = section
    end
    if comment then
      lines.check(path, { number = at, text = line }, 1)
      local title = comment:match("^%s*(.*[^%s,;])") or ""
      section.heading = title:match("^Data%s*%((.*)%)$") or title ~= "" and title or section.heading
    elseif line:find("[^%s;,]") then
      list.add(section.rows, row_of(at, line))
    end
  end
  return list.filter(all, function(section) return section.rows[1] end)
end

-- A grid gives a line to each axis. x runs fastest.
local function grid_points(axes)
  local points = { { line = axes[1].line } }
  for _, axis in ipairs(axes) do
    local longer = {}
    for _, value in ipairs(axis) do
      for _, point in ipairs(points) do longer[#longer + 1] = list.copy(point, { [#point + 1] = value }) end
    end
    points = longer
  end
  return points
end

local function check_shape(source, section, count, width)
  for _, row in ipairs(section.rows) do
    if #row ~= width then refuse(source, row.line, "this row has %d values, but needs %d; correct it", #row, width) end
  end
  if #section.rows * width ~= count then
    refuse(source, section.line, "this section has %d values for %.0f points; export it again", #section.rows * width,
      count)
  end
end

---@param path string
---@param text string from lines.load
---@return Sections? sections nil for any other kind of table
function sections.read(path, text)
  local title = (text:find("Grid", 1, true) or text:find("Coordinates", 1, true))
    and text:match("%% ?(%u%l+)[ \t,;]*\n%s*[%d.+-]")
  if not (title == "Grid" or title == "Coordinates") or not text:find("\n%% ?Data") then return nil end
  local source, all = { path = path }, read_all(path, text)
  local first = table.remove(all, 1)
  local data = list.filter(all, function(section) return not (section.heading or ""):find("^Elements") end)
  if not data[1] then return nil end
  local grid, count = title == "Grid", 1.0
  local dim = grid and #first.rows or #first.rows[1]
  if dim > #AXES then refuse(source, first.rows[1].line, "these points have %d coordinates; give at most 3", dim) end
  for _, axis in ipairs(grid and first.rows or { first.rows }) do count = count * #axis end
  if not grid then check_shape(source, first, count * dim, dim) end
  for _, section in ipairs(data) do check_shape(source, section, count, grid and #first.rows[1] or 1) end
  local headings = { table.unpack(AXES, 1, dim) }
  for _, section in ipairs(data) do list.add(headings, section.heading or "Data") end
  return { line = first.rows[1].line, headings = headings, data = data,
    points = grid and grid_points(first.rows) or first.rows }
end

return sections
