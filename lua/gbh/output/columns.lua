-- Which columns the tables of runs have, on the console and in reports. Each of the two has its own way to draw them.
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local quantities = require("gbh.case.quantities")

local columns = {}

---@class Listed a column; one without a `title` is left off the console, and one without `latex` out of reports
---@field key string the field that it shows
---@field title string?
---@field latex string?
---@field style "text"|"count"|"general"|"fixed"|"scientific"
---@field digits integer? significant ones, or decimals if the style is "fixed"
---@field format string? for the console, where the style and the digits do not say it
---@field naming boolean? it names a series, so a report leaves out its repetitions
---@field quantity Quantity? that it shows, or shows the rate of
---@field asked boolean? whether that is shown even with no published value beside it

---@type table<string, Listed>
columns.by_key = {}

---@type Listed[]
local ALL = {
  { key = "method", title = "method", latex = "method", style = "text", naming = true },
  { key = "degree", title = "degree", latex = "$k$", style = "count", naming = true },
  { key = "dim", title = "dim", latex = "$d$", style = "count", naming = true },
  { key = "n", title = "n", latex = "$n$", style = "count" },
  { key = "step", title = "step", latex = "$\\Delta t$", style = "general", digits = 4 },
  { key = "dofs", title = "dofs", latex = "unknowns", style = "count" },
  { key = "h", title = "h", style = "general", format = "%#.4g" },
  { key = "steps", title = "steps", latex = "steps", style = "count" },
  { key = "newton", title = "Newton", latex = "Newton", style = "count" },
  { key = "seconds", title = "seconds", style = "fixed", digits = 2 },
  { key = "t", title = "t", latex = "$t$", style = "general" },
  { key = "x", title = "x", latex = "$x$", style = "general" },
  { key = "y", title = "y", latex = "$y$", style = "general" },
  { key = "z", title = "z", latex = "$z$", style = "general" },
  { key = "u", title = "u", latex = "computed", style = "scientific", digits = 11 },
  { key = "exact", title = "exact", latex = "exact", style = "scientific", digits = 11 },
  { key = "error", title = "error", latex = "error", style = "scientific", digits = 3, format = "%.3e" },
  { key = "change", latex = "change", style = "scientific", digits = 2 },
}
for _, column in ipairs(ALL) do columns.by_key[column.key] = column end

---@param ... string|false|nil
---@return Listed[] columns of those that are keys
function columns.of(...)
  local keys, found = table.pack(...), {}
  for i = 1, keys.n do list.add(found, keys[i] and columns.by_key[keys[i]]) end
  return found
end

---@param runs Identity[]
---@return Listed[] columns that name their series within one dimension
function columns.series(runs)
  return columns.of("method", identity.needs(runs, "degree") and "degree")
end

---@param runs Identity[]
---@return Listed[] columns that tell the runs of a series apart
function columns.place(runs)
  return columns.of("n", identity.needs(runs, "step_index") and "step")
end

---What a run took. A report gives a step that all runs share in its text.
---@param runs Run[]
---@param case Case
---@param adaptive boolean? whether h means little
---@return Listed[]
function columns.work(runs, case, adaptive)
  local controlled = case.time and case.time.tolerance
  local step = not identity.needs(runs, "step_index") and list.copy(columns.by_key.step)
  if step and (controlled or not list.distinct(list.map(runs, "step"))[2]) then step.latex = nil end
  return list.join({ columns.of("dofs", not adaptive and "h"), { step or nil },
    columns.of(controlled and "steps", "newton") })
end

---A column for each quantity, and one for its rate.
---@param shown Quantity[]
---@param expect table<string, any> the case's
---@return Listed[]
function columns.measured(shown, expect)
  return list.join(list.map(shown, function(quantity)
    local figure = quantity.kind == "figure"
    local asked = (quantity.shown or expect[quantity.key] or expect[quantity.rate]) and true or false
    local common = { quantity = quantity, asked = asked }
    return {
      list.copy(common, { key = quantity.key, title = quantity.title, latex = quantity.latex,
        style = quantity.kind == "estimate" and not quantity.rate and "fixed" or "scientific",
        format = figure and "%.6e" or quantity.rate and "%.4e" or "%.3f" }),
      quantity.rate
        and list.copy(common, { key = quantity.rate, title = "rate", latex = "rate", style = "fixed", digits = 4 }),
    }
  end))
end

---What describes u itself at one time.
---@type Listed[]
columns.STATE = columns.measured(quantities.figures, {})
for _, column in ipairs(columns.STATE) do
  if column.key == "min" or column.key == "max" then column.format = "%.5g" end
end

columns.COORDINATES = columns.of("x", "y", "z")
columns.AT_A_POINT = columns.of("u", "exact", "error", "change")

return columns
