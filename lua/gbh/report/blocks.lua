-- Fits a table to a page. One that is too wide is cut into blocks that stand below each other, and each repeats the
-- columns that name the rows.
local list = require("gbh.base.list")
local portable = require("gbh.report.portable")
local tabular = require("gbh.report.tabular")

local blocks = {}

---@class Room
---@field width number in points, for a font of 8 pt
---@field gap number between columns
---@field lines integer

---@class Measured: Column
---@field width number with the gap after it
---@field least number that it can be wrapped to
---@field over_width number of its shared heading, likewise
---@field lines integer? of a cell at most, if it is wrapped
---@field plain Measured? as it was before that

local OF_HEADING = 4 -- the lines that a block's rules and headings take
local NARROWEST = 52 -- that a column of words is wrapped to
local RAGGED = 1.5 -- how much more room wrapped words may take than those on one line
local OF_NAMES = 0.6 -- of the width, the most for the columns that every block repeats
local FEWEST_ROWS = 6 -- of each block on a page; if those do not fit, the blocks follow each other over the pages

---@param column Column
---@param rows any[]
---@param room Room
---@return Measured
local function measured(column, rows, room)
  local function width_of(plain) return portable.width(plain) + room.gap end
  local cells, width, least = {}, 0.0, NARROWEST
  local function take(latex)
    local plain = portable.cell(tostring(latex))
    width = math.max(width, width_of(plain))
    local words = column.align == "l" and plain:gsub("\\allowbreak{}", " ") or ""
    local typed = words:match("^\\texttt{(.*)}$")
    for word in (typed or words):gmatch("%S+") do
      least = math.max(least, math.ceil(width_of(typed and "\\texttt{" .. word .. "}" or word)))
    end
    return latex
  end
  take(column.head)
  for _, row in ipairs(rows) do cells[row] = take(column.cell(row)) end
  return list.copy(column, { width = width, least = column.align == "l" and least or width,
    over_width = width_of(portable.cell(column.over or "")),
    cell = function(row) return cells[row] end }) --[[@as Measured]]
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
---@param room Room
---@return number excess of their width over the room's
local function excess(columns, room)
  return list.sum(list.map(bundles(columns), function(bundle)
    return math.max(list.sum(list.map(bundle, "width")), bundle[1].over_width)
  end)) - room.gap - room.width
end

---Wraps the longest words until the columns fit.
---@param block Measured[]
---@param room Room
---@return Measured[]
local function wrapped(block, room)
  local over, widest = excess(block, room), nil
  for i, column in ipairs(block) do
    if column.width > math.max(column.least, widest and block[widest].width or 0) then widest = i end
  end
  if over <= 0 or not widest then return block end
  local column = block[widest]
  local plain, width = column.plain or column, math.floor(math.max(column.least, column.width / 2, column.width - over))
  local function boxed(text) return ("\\parbox[t]{%gpt}{\\raggedright %s\\strut}"):format(width - room.gap, text) end
  block[widest] = list.copy(column, { width = width, plain = plain, lines = math.ceil(RAGGED * plain.width / width),
    head = boxed(plain.head), cell = function(row) return boxed(plain.cell(row)) end })
  return wrapped(block, room)
end

---@param columns Measured[]
---@param room Room
---@return Measured[][]
local function cut(columns, room)
  if excess(columns, room) <= 0 then return { columns } end
  local count, all, aside = 1, {}, list.filter(columns, "aside")
  columns = list.join({ list.filter(columns, function(column) return not column.aside end), aside })
  ---@cast columns Measured[]
  while count < #columns - 1 and columns[count + 1].names do count = count + 1 end
  local naming = wrapped({ table.unpack(columns, 1, count) }, list.copy(room, { width = OF_NAMES * room.width }))
  local function add(bundle)
    local longer = all[1] and list.join({ list.last(all), bundle })
    if longer and excess(longer, room) <= 0 then
      all[#all] = longer
    elseif bundle[2] and excess(list.join({ naming, bundle }), room) > 0 then
      for _, column in ipairs(bundle) do add({ column }) end
    else
      all[#all + 1] = list.join({ naming, bundle })
    end
  end
  for _, bundle in ipairs(bundles({ table.unpack(columns, count + 1) })) do add(bundle) end
  return list.map(all[1] and all or { naming }, function(block) return wrapped(block, room) end)
end

---@param all Measured[][]
---@param groups any[][]
---@param room Room
---@return {latex: string, lines: integer}[] pieces each block's tabulars, in the order in which to show them
local function pieces_of(all, groups, room)
  local heights = list.map(all, function(block) return list.last(list.increasing(list.map(block, "lines"))) or 1 end)
  local together = (room.lines - #all * OF_HEADING) // list.sum(heights)
  local side_by_side = together >= math.min(FEWEST_ROWS, #list.join(groups))
  return list.join(list.groups(list.join(list.map(all, function(block, b)
    local most = side_by_side and together or (room.lines - OF_HEADING) // heights[b]
    return list.map(tabular.pieces({ columns = block, groups = groups }, math.max(most, 1)), function(piece, k)
      return { latex = piece.latex, lines = OF_HEADING + piece.rows * heights[b], turn = side_by_side and k or b }
    end)
  end)), "turn"))
end

---@param content Tabular
---@param room Room
---@return string[] pages one tabular each
function blocks.pages(content, room)
  local rows, pages, left = list.join(content.groups), {}, 0
  local all = cut(list.map(content.columns, function(column) return measured(column, rows, room) end), room)
  for _, piece in ipairs(pieces_of(all, content.groups, room)) do
    if piece.lines > left then pages[#pages + 1], left = {}, room.lines end
    table.insert(pages[#pages], piece.latex)
    left = left - piece.lines
  end
  return list.map(pages, function(tabulars)
    local body = table.concat(tabulars, "\\\\ \\addlinespace[2ex]\n")
    return tabulars[2] and "\\begin{tabular}{@{}l@{}}\n" .. body .. "\\end{tabular}%\n" or body
  end)
end

return blocks
