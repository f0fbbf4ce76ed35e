-- The double-mesh table of a sweep on the console: a row for each value, its rates below it, and the uniform error.
local console = require("gbh.output.console")
local identity = require("gbh.case.identity")
local layout = require("gbh.output.layout")
local list = require("gbh.base.list")
local uniform = require("gbh.study.uniform")

local output = {}

local ERROR, RATE = console.field("", "%.4e", "double_mesh"), console.field("", "%.4f", "double_mesh_rate")

---@param content UniformTable
---@param key string
---@return string
local function drawn(content, key)
  local groups = list.map(content.rows, function(row)
    return { { label = row.swept and layout.safe(row.swept.shown) or "uniform", runs = row, shows = ERROR },
      { label = "", runs = row, shows = RATE } }
  end)
  local columns = list.map(content.columns, function(column, i)
    return { title = identity.place(column),
      text = function(line) return line.runs[i] and line.shows.text(line.runs[i]) end }
  end)
  return layout.table(list.join({ { console.field(layout.safe(key), "%s", "label", true) }, columns }),
    { list.join({ table.unpack(groups, 1, #groups - 1) }), list.last(groups) })
end

---@param family Family
---@return string text empty unless its cases have double_mesh
function output.family(family)
  local case = family.studies[1].case
  local others = list.map(case.swept, function(swept, place)
    return place ~= family.place and (", %s = %s"):format(swept.key, swept.shown) or nil
  end)
  return table.concat(list.map(uniform.tables(family), function(content)
    return "\n" .. layout.page({ layout.wrap(("%s: double-mesh errors of %s%s, each with its rate below it"):format(
      case.name, identity.series_label(content.columns[1]), table.concat(others))), drawn(content, family.key) })
  end))
end

return output
