-- The entries of a score side by side, in the terms of reports/score/.
local columns = require("gbh.report.columns")
local list = require("gbh.base.list")
local number = require("gbh.report.number")
local plot = require("gbh.report.plot")
local sampled = require("gbh.output.sampled")
local scored = require("gbh.output.scored")
local text = require("gbh.report.text")

local series = {}

local AXES = { "x", "y", "z", "t" }
local SIZES = { h = "$h$", n = "$n$", step = "$\\Delta t$" }
local MOST_CLAIMS = 24 -- rows of one entry
local RMS = "root mean square error"

---@param rows table[]
---@param key string
---@param head string
---@param format fun(value: number?, digits: integer?): string
---@param digits integer?
---@return Column? column nil if no row has a value
local function column_of(rows, key, head, format, digits)
  return list.find(rows, key) and columns.numbers(head, key, format, { digits = digits })
end

---@param rows table[]
---@param keys string[]
---@return Column[] columns that name the rows
local function naming(rows, keys)
  local all = list.map(keys, function(key)
    return column_of(rows, key, SIZES[key] or ("$%s$"):format(key), number.general, key == "n" and 10 or 6)
  end)
  if list.groups(rows, "name")[2] then
    table.insert(all, 1, { head = "", align = "l", once = true, cell = function(row) return text.plain(row.name) end })
  end
  for _, column in ipairs(all) do column.names = true end
  return all
end

local KEYS = { "n", "h", "step" }

---@param rows table[] of values
---@return Tabular
local function errors_table(rows)
  local function scientific(key, head) return { column_of(rows, key, head, number.scientific) } end
  return { groups = list.groups(rows, "column"), columns = list.join({ naming(rows, KEYS),
    { column_of(rows, "points", "points", number.general) }, scientific("l2_relative", "relative $L^2$"),
    scientific("rms", "rms"), { column_of(rows, "order", "order", number.fixed) }, scientific("max", "largest"),
    { column_of(rows, "seconds", "seconds", number.general, 3) } }) }
end

---@param rows table[] of values
---@return Tabular?
local function times_table(rows)
  local groups = scored.times(rows)
  local all = list.join(groups)
  return groups[1] and { groups = groups, columns = list.join({ naming(all, { "n", "h", "step", "t" }), {
    columns.numbers("relative $L^2$", "l2_relative", number.scientific),
    columns.numbers("largest", "max", number.scientific) } }) }
end

---@param rows table[] of errors
---@return Tabular
local function claims_table(rows)
  local groups = list.map(rows, function(row)
    local shown = list.evenly(row.claims, MOST_CLAIMS)
    list.add(shown, not list.has(shown, row.worst) and row.worst)
    return list.map(shown, function(claim) return list.copy(row, list.copy(claim)) end)
  end)
  return { groups = groups, columns = list.join({ naming(list.join(groups), list.join({ KEYS, AXES })), {
    { head = "printed error", cell = function(claim) return number.printed(claim.printed) end },
    columns.numbers("$|u_{\\mathrm{exact}} - u|$", "distance", number.scientific),
    { head = "least true error\\unmarked", cell = function(claim)
      return number.scientific(sampled.rounded_down(claim.least), 3)
        .. (claim.contradicted and "\\differs" or "\\unmarked")
    end } } }) }
end

---@param row table
---@return string label of an entry among those of its column
local function label(row)
  local key = list.find(KEYS, function(name) return row[name] end)
  return key and ("%s = %s$"):format(SIZES[key]:sub(1, -2), number.general(row[key], 4)) or text.plain(row.name)
end

---The error against the size of the mesh or the step, and against the seconds beside gbh's own.
---@param rows table[] of values
---@param own table[]? of the Score
---@return Figure?
local function convergence(rows, own)
  local by_column, key = list.groups(rows, "column"), (list.find(rows, "refines") or {}).refines
  local function curves(x)
    return list.map(by_column, function(same, i)
      return { colour = i, label = text.plain(same[1].column),
        points = list.map(same, function(row) return row[x] and { row[x], row.rms } end) }
    end)
  end
  local panels = { key and { x = SIZES[key], y = RMS, log = "xy", series = curves(key) } or nil }
  list.add(panels, own and { x = "seconds", y = RMS, log = "xy", series = list.join({ curves("seconds"), { {
    colour = 0, label = "gbh (its uncertainty)",
    points = list.map(own, function(one) return { one.seconds, one.uncertainty } end) } } }) })
  return plot.panels(panels)
end

---@param rows table[] of values
---@return Figure?
local function in_time(rows)
  local several = list.groups(rows, "column")[2]
  return plot.panels(list.map({ { "l2_relative", "relative $L^2$ error" }, { "max", "largest error" } }, function(of)
    return { x = "$t$", y = of[2], log = "y", series = list.map(list.evenly(rows, plot.COLOURS), function(row, i)
      local sized = row.n or row.h or row.step
      return { colour = i, mark = #(row.times or {}) > MOST_CLAIMS and "line" or nil,
        label = (several and sized and text.plain(row.column) .. ", " or "") .. label(row),
        points = list.map(row.times or {}, function(at) return { at.t, at[of[1]] } end) }
    end) }
  end))
end

---@param at table<string, number>
---@return string[]
local function place(at)
  return list.map(AXES, function(axis) return at[axis] and ("$%s = %s$"):format(axis, number.general(at[axis], 7)) end)
end

---What is said of one method: its last entry, and the orders on the way there.
---@param same table[] the entries of a column
---@return table
local function finding(same)
  local last = same[#same]
  return list.copy(last, { runs = #same, orders = list.map(same, "order"), place = place(last.at),
    size = (last.n or last.h or last.step) and label(last) or false, by = last.refines and SIZES[last.refines] or false,
    name = last.column })
end

---@param score Score of a batch
---@return table batch its errors over all starts, and the table of the worst
function series.batch(score)
  local rows, some = scored.worst_starts(score)
  return list.copy(score, { starts = #list.groups(list.map(score.series, "entry"), "start"), some = some,
    table = errors_table(rows) })
end

---@param score Score
---@return table series
function series.gather(score)
  local rows = list.map(score.series, scored.row)
  local of_values, of_errors = list.filter(rows, "rms"), list.filter(rows, "verdict")
  return {
    findings = list.map(list.groups(of_values, "column"), finding), several = of_values[2] ~= nil,
    verdicts = list.map(list.groups(of_errors, "column"), function(same)
      local refuted = list.filter(same, { verdict = "contradicted" })
      local row = list.last(refuted) or same[#same]
      return list.copy(finding({ row }), { name = row.column, least = sampled.rounded_down(row.worst.least),
        sizes = list.map(same[2] and refuted or {}, label) })
    end),
    doubted = list.find(score.warnings, "file") ~= nil,
    contradicted = list.find(of_errors, { verdict = "contradicted" }) ~= nil,
    errors = (of_values[2] or list.find(of_values, "seconds")) and errors_table(of_values),
    times = times_table(of_values), claims = of_errors[1] and claims_table(of_errors),
    convergence = convergence(of_values, score.own), in_time = of_values[2] and in_time(of_values),
    uncertainty = sampled.rounded_up(score.uncertainty),
  }
end

return series
