-- What `gbh score` prints.
local console = require("gbh.output.console")
local json = require("gbh.base.json")
local layout = require("gbh.output.layout")
local list = require("gbh.base.list")
local nouns = require("gbh.wording.nouns")
local sampled = require("gbh.output.sampled")
local warnings = require("gbh.wording.warnings")

local scored = {}

local PLACE = { "x", "y", "z", "t" }
local WHOLE = list.words("format points l2_relative max at uncertainty rms series exact_distance exact_residual own "
  .. "warnings other_solution unstable")
local ENTRY = list.words("name n h step seconds points l2_relative rms max at order times least verdict file column "
  .. "other_solution unstable start")
local MOST_STARTS = 10 -- rows of a batch
local MOST_TIMES = 12 -- rows of an entry in a table

local field, words = console.field, list.words

---An entry's own fields and its scores, as one record.
---@param one Scored
---@return table
function scored.row(one)
  local entry = one.entry
  return list.copy(one, { name = entry.name, n = entry.n, h = entry.h, step = entry.step, seconds = entry.seconds,
    file = entry.path, column = entry.column, start = entry.start })
end

---@param rows table[] as scored.row gives them
---@return table[][] groups for each that has several times, its row at each of them, or at an even selection
function scored.times(rows)
  return list.map(rows, function(row)
    local times = list.evenly(row.times or {}, MOST_TIMES)
    return times[2] and list.map(times, function(at) return list.copy(row, list.copy(at)) end) or nil
  end)
end

---@param score Score
---@return string
function scored.json(score)
  local series = list.map(score.series, function(one)
    return json.record(ENTRY, scored.row(one), { at = json.record(PLACE, one.at),
      times = one.times and json.records(words("t l2_relative max"), one.times) })
  end)
  return json.encode(json.record(WHOLE, score, {
    format = 1, at = score.at and json.record(PLACE, score.at), series = series,
    exact_residual = score.residual and score.residual.size, warnings = warnings.texts(score.warnings),
    own = score.own and json.records(words("seconds uncertainty"), score.own),
  }), 2) .. "\n"
end

---@param at table<string, number>
---@return string
local function place(at)
  return table.concat(list.map(PLACE, function(key) return at[key] and ("%s = %.7g"):format(key, at[key]) end), ", ")
end

---@param score Score
---@return string
local function uncertainty(score)
  return ("%.1e"):format(sampled.rounded_up(score.uncertainty))
end

---@param one Errors
---@param score Score
---@return string
local function summary(one, score)
  local at = one.at --[[@as table]]
  return table.concat({
    "  relative L2 error  " .. (one.l2_relative < math.huge and ("%.3e"):format(one.l2_relative)
      or "none: the solution is 0"),
    ("  root mean square   %.3e"):format(one.rms),
    ("  largest error      %.3e at %s (%s%.10g for %.10g)"):format(one.max, place(at),
      at.line and ("line %d: "):format(at.line) or at.start and ("start %d: "):format(at.start) or "", at.u,
      at.reference),
    ("  uncertainty        %s, of the reference"):format(uncertainty(score)),
  }, "\n")
end

local NAMING = { { title = "name", left = true, text = function(row) return layout.safe(row.name) end },
  field("n", "%.10g"), field("h", "%.4g"), field("step", "%.4g") }
local RELATIVE = { title = "relative L2", text = function(row)
  return row.l2_relative < math.huge and ("%.3e"):format(row.l2_relative) or nil
end }

---@param rows table[] as scored.row gives them
---@return string
local function series_table(rows)
  return layout.table(list.join({ NAMING, { field("points", "%d"), RELATIVE, field("rms", "%.3e"),
    field("order", "%.3f"), field("largest", "%.3e", "max"),
    { title = "at", left = true, text = function(row) return place(row.at) end }, field("seconds", "%.3g") } }),
    list.groups(rows, "column"))
end

---@param rows table[]
---@param blocks string[]
local function add_times(rows, blocks)
  local groups = scored.times(rows)
  local thinned = list.find(rows, function(row) return #(row.times or {}) > MOST_TIMES end)
  list.add(blocks, groups[1] and layout.table(list.join({ rows[2] and NAMING or {},
    { field("t", "%.7g"), RELATIVE, field("largest", "%.3e", "max") } }), groups))
  list.add(blocks, thinned and "These are some of the times; --json lists them all.")
end

---@param rows table[] of columns of errors
---@param score Score
---@param blocks string[]
local function add_verdicts(rows, score, blocks)
  local function of_worst(title, text) return { title = title, text = function(row) return text(row.worst) end } end
  list.add(blocks, layout.table(list.join({ NAMING, { field("points", "%d"),
    of_worst("printed", function(claim) return claim.printed.text end),
    of_worst("|exact - u|", function(claim) return ("%.4e"):format(claim.distance) end),
    of_worst("true error >=", function(claim) return ("%.2e"):format(sampled.rounded_down(claim.least)) end),
    { title = "at", left = true, text = function(row) return place(row.at) end },
    field("verdict", "%s", nil, true) } }), { rows }))
  list.add(blocks, layout.wrap(("At these points exact is up to %.3e from the converged solution u, which is uncertain "
    .. "by %s. A printed error is contradicted where the true error must be over twice as large.")
    :format(score.exact_distance, uncertainty(score))))
end

---@param score Score
---@param rows table[] of columns of values
---@param blocks string[]
local function add_values(score, rows, blocks)
  local is_series = rows[2] or rows[1].seconds
  list.add(blocks, is_series and series_table(rows) or summary(rows[1], score))
  list.add(blocks, is_series and ("The converged solution is uncertain by %s."):format(uncertainty(score)))
  local blind = list.filter(rows, function(row) return row.max <= score.uncertainty end)
  local whose = rows[2] and " of " .. table.concat(list.distinct(list.map(blind, "name")), ", ") or ""
  list.add(blocks, blind[1] and layout.wrap(("The values%s are as good as the reference can tell: these errors are "
    .. "only its own uncertainty."):format(whose)))
  list.add(blocks, #list.groups(rows, "column") < #rows and not list.find(rows, "refines")
    and "For orders, give each run its size: with --n, or in a column n, h or dt.")
  list.add(blocks, score.own and layout.wrap("On this machine gbh's own solution took " .. table.concat(
    list.map(score.own, function(own)
      return ("%.2g s to an uncertainty of %.1e"):format(own.seconds, sampled.rounded_up(own.uncertainty))
    end), ", ") .. "."))
  add_times(rows, blocks)
end

---@param score Score of a batch
---@return table[] rows those with the largest errors, the worst first
---@return boolean some whether there are more
function scored.worst_starts(score)
  local rows = list.copy(score.series)
  table.sort(rows, function(a, b) return a.max > b.max or a.max == b.max and a.entry.start < b.entry.start end)
  return list.map(table.move(rows, 1, MOST_STARTS, 1, {}), scored.row), #rows > MOST_STARTS
end

---@param score Score of a batch
---@param blocks string[]
local function add_starts(score, blocks)
  local rows, some = scored.worst_starts(score)
  list.add(blocks, summary(score, score))
  list.add(blocks, series_table(rows))
  list.add(blocks, some and "These starts have the largest errors; --json lists them all.")
  list.add(blocks, score.max <= score.uncertainty and layout.wrap("The values are as good as the reference can tell: "
    .. "these errors are only its own uncertainty."))
end

---@param score Score
---@return string[] sentences on the references that are not the solution of `gbh run`
function scored.other_solutions(score)
  local rows = list.map(list.filter(score.series, "other_solution"), function(one)
    return list.copy(scored.row(one), { solution = one.entry.solution })
  end)
  return list.map(list.groups(rows, "solution"), function(same)
    local whose = #same < #score.series and " of " .. table.concat(list.map(same, "name"), ", ") or ""
    local count = same[1].unstable
    return ("The values%s are nearest to another steady solution than the one that `gbh run` finds, and are scored "
      .. "against it. It is %s."):format(whose, not count and "of unknown stability" or count == 0 and "stable"
        or "unstable, with " .. nouns.count(count, "growing mode"))
  end)
end

---@param case Case
---@param score Score
---@return string
function scored.text(case, score)
  local rows = list.map(score.series, scored.row)
  local of_values, of_errors = list.filter(rows, "rms"), list.filter(rows, "verdict")
  local count = not rows[2] and ", at " .. nouns.count(rows[1].points, "point") or ""
  if rows[1].start then
    count = (", at %d points of %s"):format(score.points, nouns.count(#list.groups(rows, "start"), "start"))
  end
  local blocks = { layout.wrap(("%s against %s%s"):format(table.concat(list.distinct(list.map(rows, "file")), ", "),
    case.label, count)) }
  if rows[1].start then add_starts(score, blocks) elseif of_values[1] then add_values(score, of_values, blocks) end
  for _, sentence in ipairs(scored.other_solutions(score)) do list.add(blocks, layout.wrap(sentence)) end
  if of_errors[1] then add_verdicts(of_errors, score, blocks) end
  for _, text in ipairs(warnings.texts(score.warnings)) do list.add(blocks, layout.wrap(text, "warning: ")) end
  return layout.page(blocks)
end

return scored
