-- A table for a manuscript: it needs only booktabs, and fits the text of LaTeX's article class. One that is too wide is
-- cut into blocks that stand below each other, and each repeats the columns that name the rows.
local list = require("gbh.base.list")
local portable = require("gbh.report.portable")
local suggest = require("gbh.base.suggest")
local tabular = require("gbh.report.tabular")

local manuscript = {}

local WIDTH = 345 - 15 -- in points: the text of a 10 pt article, less the indentation of a paragraph
local GAP = 7 -- between columns
local LINES, OF_HEADING = 44, 4 -- that leave room for a caption on its page; what a block's rules and headings take
local NARROWEST = 45 -- that a column of words is wrapped to

---@class Measured: Column
---@field width number

---@param column Column
---@param rows any[]
---@return Measured
local function converted(column, rows)
  local cells, head = {}, portable.cell(column.head)
  local width = portable.width(head)
  for _, row in ipairs(rows) do
    cells[row] = portable.cell(tostring(column.cell(row)))
    width = math.max(width, portable.width(cells[row]))
  end
  return list.copy(column, { head = head, over = column.over and portable.cell(column.over), width = width,
    cell = function(row) return cells[row] end })
end

---Neighbours under one heading stay together.
---@param columns Measured[]
---@return Measured[][]
local function bundles(columns)
  local all = {}
  for i, column in ipairs(columns) do
    if not (column.over and i > 1 and column.over == columns[i - 1].over) then all[#all + 1] = {} end
    table.insert(all[#all], column)
  end
  return all
end

---@param columns Measured[]
---@return number
local function width_of(columns)
  return list.sum(list.map(bundles(columns), function(bundle)
    local own = list.sum(list.map(bundle, "width")) + GAP * #bundle
    return math.max(own, bundle[1].over and portable.width(bundle[1].over) + GAP or 0)
  end)) - GAP
end

---Wraps the longest words until the block fits.
---@param block Measured[]
---@return Measured[]
local function wrapped(block)
  local excess, widest = width_of(block) - WIDTH, nil
  for i, column in ipairs(block) do
    if column.align == "l" and column.width > (widest and block[widest].width or NARROWEST) then widest = i end
  end
  if excess <= 0 or not widest then return block end
  local column = block[widest]
  local width = math.floor(math.max(NARROWEST, column.width / 2, column.width - excess))
  local function boxed(text) return ("\\parbox[t]{%dpt}{\\raggedright %s\\strut}"):format(width, text) end
  local plain = column.plain or column
  block[widest] = list.copy(column, { width = width, plain = plain, head = boxed(plain.head),
    cell = function(row) return boxed(plain.cell(row)) end })
  return wrapped(block)
end

---@param columns Measured[]
---@return Measured[][] blocks
local function blocks_of(columns)
  if width_of(columns) <= WIDTH then return { columns } end
  columns = list.join({ list.filter(columns, function(column) return not column.aside end), list.filter(columns, "aside") })
  local count = 1
  while count < #columns - 1 and columns[count + 1].names do count = count + 1 end
  local naming, blocks = { table.unpack(columns, 1, count) }, {}
  local function add(bundle)
    local longer = blocks[1] and list.join({ list.last(blocks), bundle })
    if longer and width_of(longer) <= WIDTH then
      blocks[#blocks] = longer
    elseif bundle[2] and width_of(list.join({ naming, bundle })) > WIDTH then
      for _, column in ipairs(bundle) do add({ column }) end
    else
      blocks[#blocks + 1] = list.join({ naming, bundle })
    end
  end
  for _, bundle in ipairs(bundles({ table.unpack(columns, count + 1) })) do add(bundle) end
  return list.map(blocks[1] and blocks or { naming }, wrapped)
end

---@param tabulars string[]
---@return string
local function file_of(tabulars)
  local body = table.concat(tabulars, "\\\\ \\addlinespace[2ex]\n")
  if tabulars[2] then body = "\\begin{tabular}{@{}l@{}}\n" .. body .. "\\end{tabular}%\n" end
  local marks = list.map(suggest.keys(portable.MARKS), function(name)
    return body:find("\\" .. name .. "%f[%A]") and ("\\def\\%s{%s}%%\n"):format(name, portable.MARKS[name]) or nil
  end)
  return ("%% Needs \\usepackage{booktabs}.\n{\\fontsize{8}{10}\\selectfont\\setlength\\tabcolsep{%gpt}%%\n%s%s}%%\n")
    :format(GAP / 2, table.concat(marks), body)
end

---@param content Tabular
---@return string[] files one, or several if it is too long for a page
function manuscript.pages(content)
  local rows = list.join(content.groups)
  local blocks = blocks_of(list.map(content.columns, function(column) return converted(column, rows) end))
  local most = math.max(2, LINES // #blocks - OF_HEADING)
  local by_block = list.map(blocks, function(block)
    return tabular.pages({ columns = block, groups = content.groups }, most)
  end)
  return list.map(by_block[1], function(_, page)
    return file_of(list.map(by_block, function(pages) return pages[page] end))
  end)
end

return manuscript
