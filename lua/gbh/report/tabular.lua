-- A table as a booktabs tabular.
local list = require("gbh.base.list")

local tabular = {}

---@class Column
---@field head string
---@field cell fun(row: any): string|integer
---@field over string? a heading shared with its neighbours
---@field align string? a LaTeX column type; "r" by default
---@field names boolean? whether it tells what a row is, with the columns before it
---@field aside boolean? whether it goes last in a table that has to be cut
---@field once boolean? a value is left out while it and such values to its left repeat those above

---@class Tabular
---@field columns Column[]
---@field groups any[][] the rows, with some space between groups

local function line(cells)
  return table.concat(cells, " & ") .. " \\\\"
end

local function heading(columns)
  local spans, rules, first = {}, {}, 1
  for i, column in ipairs(columns) do
    if not column.over or column.over ~= (columns[i + 1] or {}).over then
      spans[#spans + 1] = column.over and ("\\multicolumn{%d}{c}{%s}"):format(i - first + 1, column.over) or ""
      rules[#rules + 1] = column.over and ("\\cmidrule(l%s){%d-%d}"):format(i < #columns and "r" or "", first, i)
      first = i + 1
    end
  end
  local types = list.map(columns, function(column) return column.align or "r" end)
  return ("\\begin{tabular}{@{}%s@{}}\n\\toprule\n%s%s\n\\midrule\n"):format(table.concat(types),
    #rules > 0 and line(spans) .. "\n" .. table.concat(rules) .. "\n" or "", line(list.map(columns, "head")))
end

---@param content Tabular
---@param most integer rows in one piece
---@return {latex: string, rows: integer}[] pieces one tabular, or several if it is long
function tabular.pieces(content, most)
  local pages = { {} }
  for _, group in ipairs(content.groups) do
    local above = {}
    for index, row in ipairs(group) do
      local needed = index == 1 and math.min(#group, most) or 1
      if #list.last(pages) + needed > most then pages[#pages + 1], above = {}, {} end
      local repeats = true
      local cells = list.map(content.columns, function(column, i)
        local cell = column.cell(row)
        repeats, above[i] = repeats and (cell == above[i] or not column.once), cell
        return column.once and repeats and "" or cell
      end)
      local page = list.last(pages)
      page[#page + 1] = (index == 1 and #page > 0 and "\\addlinespace\n" or "") .. line(cells)
    end
  end
  return list.map(pages, function(rows)
    return { rows = #rows,
      latex = heading(content.columns) .. table.concat(rows, "\n") .. "\n\\bottomrule\n\\end{tabular}%\n" }
  end)
end

return tabular
