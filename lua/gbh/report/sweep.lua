-- The cases of a sweep side by side, in the terms of reports/case/sweep.tex.
local columns = require("gbh.report.columns")
local figures = require("gbh.report.figures")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local number = require("gbh.report.number")
local plot = require("gbh.report.plot")
local quantities = require("gbh.case.quantities")
local results = require("gbh.report.results")
local tables = require("gbh.report.tables")
local text = require("gbh.report.text")
local uniform = require("gbh.study.uniform")
local verdict = require("gbh.judge.verdict")

local sweep = {}

local MOST_PICTURED = 6 -- cases; more would bury the comparison under pages of pictures
local MOST_SERIES = 3 -- side by side
local LONGEST_LABEL = 80 -- characters of LaTeX; a case with more is named by its number in a legend

local function value(choice)
  local given = choice.value
  if type(given) == "table" then return text.plain("{" .. table.concat(list.map(given, text.brief), ", ") .. "}") end
  return type(given) == "number" and number.general(given) or text.plain(text.brief(given))
end

local function settings(case, name)
  return table.concat(list.map(case.swept,
    function(choice) return name(choice.key) .. " = " .. value(choice) end), ", ")
end

-- The last run of each series, as a row that knows its case.
local function finest(entry, index)
  local label = settings(entry.study.case, function(key) return text.plain(key:match("[^.]*$")) end)
  return list.map(identity.series(entry.study.runs), function(series)
    return identity.of(list.last(series), { run = list.last(series), series = series, index = index, colour = index,
      outcomes = entry.judgement.expectations, label = #label < LONGEST_LABEL and label or "case " .. index,
      table.unpack(list.map(entry.study.case.swept, value)) })
  end)
end

local function finest_table(rows, case)
  local convergence, naming = tables.convergence(rows, case), columns.naming(rows)
  local words = list.map(case.swept, function(choice, i) return columns.words(text.code(choice.key), i) end)
  convergence.columns = list.join({ { columns.DIM }, naming,
    { columns.numbers("case", "index", number.general, { names = true }) }, words,
    { table.unpack(convergence.columns, #naming + 1) } })
  return convergence
end

-- Each case's convergence, in a panel for each measure and series; or else its last run against its number.
local function comparison(rows, count, x)
  local runs, all, figure = list.join(list.map(rows, "series")), identity.series(rows), nil
  if count <= plot.COLOURS and #all <= MOST_SERIES and not figures.negligible(runs) then
    figure = plot.panels(list.join(list.map(figures.measures(runs), function(quantity)
      return list.map(all, function(same)
        local panel = figures.panel({}, x, quantity)
        panel.title, panel.series = columns.series(same, rows), list.map(same, function(row)
          return { colour = row.colour, label = row.label, slope = figures.slope(row.run, x, quantity, row.outcomes),
            points = list.map(row.series, function(run) return figures.point(run, x, quantity.key) end) }
        end)
        return panel
      end)
    end)), { across = #all == 2 and 2 or 3, height = 3.2 })
  end
  return figure or plot.panels(list.map({ quantities.by_key.l2_norm, figures.l2(runs) }, function(quantity)
    return { x = "case", y = columns.heading(quantity), log = quantity.rate and "y", whole = true,
      series = figures.by_series(rows, function(row)
        local point = figures.point(row.run, "h", quantity.key)
        return point and { row.index, point[2], doubtful = point.doubtful }
      end) }
  end))
end

-- Values that are all powers of 2 or of 10 are written so, as such tables have them.
local function as_powers(family)
  local all = list.map(family.studies, function(study) return study.case.swept[family.place].value end)
  local function power(x, base) return type(x) == "number" and x > 0 and math.floor(math.log(x, base) + 0.5) or nil end
  local base = list.find({ 2, 10 }, function(base)
    return #all == list.count(all, function(x) return power(x, base) and verdict.same(x, base ^ power(x, base)) end)
  end)
  return base and function(swept) return ("$%d^{%d}$"):format(base, power(swept.value, base)) end
end

-- The double-mesh tables: one for each series, and for each value of any other swept key.
local function uniform_tables(entries)
  return list.join(list.map(list.map(entries, "family"), function(family)
    local name = family.key:match("^model%.(.*)$")
    local head = list.has(model.COEFFICIENTS, name) and "$\\" .. name .. "$" or text.code(family.key)
    local others = list.map(family.studies[1].case.swept, function(swept, place)
      return place ~= family.place and (", with %s = %s"):format(text.code(swept.key), value(swept)) or nil
    end)
    return list.map(uniform.tables(family), function(content)
      return { table = tables.uniform(content, head, as_powers(family) or value), key = head,
        of = ("%s in %dD%s"):format(columns.series(content.columns[1]), content.columns[1].dim, table.concat(others)) }
    end)
  end))
end

---@param entries Entry[]
---@return table sweep
function sweep.gather(entries)
  local rows, first = list.join(list.map(entries, finest)), entries[1].study
  local pictured = #entries <= MOST_PICTURED
  return {
    keys = list.map(first.case.swept, "key"), table = rows[1] and finest_table(rows, first.case),
    uniform = uniform_tables(entries),
    compared = list.map(list.groups(rows, "dim"), function(same)
      local last = list.last(identity.series(same))
      return { dim = same.dim, figure = comparison(same, #entries, first.refines), series = columns.series(last),
        history = pictured and figures.history(last, { "integral", "l2_norm" }) }
    end),
    cases = list.map(entries, function(entry, index)
      local found, study = results.gather(entry, { index = index, pictured = pictured }), entry.study
      found.values, found.seconds = settings(study.case, text.code), list.sum(list.map(study.runs, "seconds"))
      found.stopped = study.failure ~= nil
      found.failed = not entry.judgement.ok and table.concat(entry.judgement.failures, " ")
      return found
    end),
  }
end

return sweep
