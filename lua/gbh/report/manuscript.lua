-- A table for a manuscript: it needs only booktabs, and fits the text of LaTeX's article class.
local blocks = require("gbh.report.blocks")
local list = require("gbh.base.list")
local portable = require("gbh.report.portable")
local suggest = require("gbh.base.suggest")

local manuscript = {}

---The text of a 10 pt article, less the indentation of a paragraph and the room for a caption.
---@type Room
local ARTICLE = { width = 345 - 15, gap = 7, lines = 44 }

---@param column Column
---@return Column
local function converted(column)
  return list.copy(column, { head = portable.cell(column.head), over = column.over and portable.cell(column.over),
    cell = function(row) return portable.cell(tostring(column.cell(row))) end })
end

---@param content Tabular
---@return string[] files one, or several if it is too long for a page
function manuscript.pages(content)
  local plain = { groups = content.groups, columns = list.map(content.columns, converted) }
  return list.map(blocks.pages(plain, ARTICLE), function(body)
    local marks = list.map(suggest.keys(portable.MARKS), function(name)
      return body:find("\\" .. name .. "%f[%A]") and ("\\def\\%s{%s}%%\n"):format(name, portable.MARKS[name]) or nil
    end)
    return ("%% Needs \\usepackage{booktabs}.\n{\\fontsize{8}{10}\\selectfont\\setlength\\tabcolsep{%gpt}%%\n%s%s}%%\n")
      :format(ARTICLE.gap / 2, table.concat(marks), body)
  end)
end

return manuscript
