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
local RAGGED = 1.5 -- how much more room wrapped words may take than those on one line
local OF_NAMES = 0.6 -- of the width, the most for the columns that every block repeats
local FEWEST_ROWS = 6 -- of each block on a page; if those do not fit, the blocks follow each other over the pages

---@class Measured: Column
---@field width number
---@field lines integer? of a cell at most, if it is wrapped
---@field plain Measured? as it was before that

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

---Wraps the longest words until the columns fit.
---@param block Measured[]
---@param room number
---@return Measured[]
local function wrapped(block, room)
  local excess, widest = width_of(block) - room, nil
  for i, column in ipairs(block) do
    if column.align == "l" and column.width > (widest and block[widest].width or NARROWEST) then widest = i end
  end
  if excess <= 0 or not widest then return block end
  local column = block[widest]
  local plain, width = column.plain or column, math.floor(math.max(NARROWEST, column.width / 2, column.width - excess))
  local function boxed(text) return ("\\parbox[t]{%dpt}{\\raggedright %s\\strut}"):format(width, text) end
  block[widest] = list.copy(column, { width = width, plain = plain, lines = math.ceil(RAGGED * plain.width / width),
    head = boxed(plain.head), cell = function(row) return boxed(plain.cell(row)) end })
  return wrapped(block, room)
end

---@param columns Measured[]
---@return Measured[][] blocks
local function blocks_of(columns)
  if width_of(columns) <= WIDTH then return { columns } end
  columns = list.join({ list.filter(columns, function(column) return not column.aside end), list.filter(columns, "aside") })
  local count = 1
  while count < #columns - 1 and columns[count + 1].names do count = count + 1 end
  local naming, blocks = wrapped({ table.unpack(columns, 1, count) }, OF_NAMES * WIDTH), {}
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
  return list.map(blocks[1] and blocks or { naming }, function(block) return wrapped(block, WIDTH) end)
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
  local heights = list.map(blocks, function(block) return math.max(1, (select(2, list.extent(list.map(block, "lines"))))) end)
  local together = (LINES - #blocks * OF_HEADING) // list.sum(heights)
  local pieces = list.join(list.map(blocks, function(block, b)
    local most = together >= math.min(FEWEST_ROWS, #rows) and together or (LINES - OF_HEADING) // heights[b]
    return list.map(tabular.pages({ columns = block, groups = content.groups }, math.max(most, 1)), function(latex, page)
      local count = select(2, latex:match("\\midrule(.*)"):gsub("\\\\\n", ""))
      return { latex = latex, page = most == together and page or b, lines = OF_HEADING + count * heights[b] }
    end)
  end))
  local pages, left = {}, 0
  for _, piece in ipairs(list.join(list.groups(pieces, "page"))) do
    if piece.lines > left then pages[#pages + 1], left = {}, LINES end
    table.insert(list.last(pages), piece.latex)
    left = left - piece.lines
  end
  return list.map(pages, file_of)
end

return manuscript
