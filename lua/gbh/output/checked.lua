-- What `gbh check` prints.
local audit = require("gbh.judge.audit")
local console = require("gbh.output.console")
local identity = require("gbh.case.identity")
local layout = require("gbh.output.layout")
local listed = require("gbh.output.columns")
local lists = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local points = require("gbh.judge.points")
local quantities = require("gbh.case.quantities")

local checked = {}

local add, field, show, page = lists.add, console.field, console.show, layout.page
local ERRORS_ACROSS = 2 -- as many as fit a terminal

local function counted(n, one, many) return ("%d %s"):format(n, n == 1 and one or many) end

local function section(title, lines)
  return #lines > 0 and title .. "\n" .. table.concat(lines, "\n") or nil
end

local function bullets(sentences, most)
  local lines = {}
  for i = 1, math.min(#sentences, most or #sentences) do lines[i] = layout.wrap(sentences[i], "  - ") end
  add(lines, #lines < #sentences and ("  and %d more; --json lists them all"):format(#sentences - #lines) or nil)
  return lines
end

local function marks(rate)
  return (rate.verdict and rate.verdict ~= "matches" and "*" or "") .. (rate.consistent == false and "!" or "")
end

local function verdict(cell) return cell and (cell.doubtful and "doubtful" or cell.verdict) end

-- One more digit than is printed, within bounds.
local function computed(value, cell, most, doubtful)
  local digits = math.max(3, math.min(cell and numeral.digits(cell.printed) or 0, most))
  return value and show(("%%.%de"):format(digits), value) .. (doubtful and "?" or "")
end

local function error_columns(quantity)
  local key, rate = quantity.key, quantity.rate
  return {
    { title = quantity.title,
      text = function(row) return computed(row.run[key], row[key], 6, quantities.doubtful(row.run, key)) end },
    { title = "printed", text = function(row) return row[key] and row[key].printed.text end },
    { title = "verdict", left = true, text = function(row) return verdict(row[key]) end },
    { title = "rate", text = function(row)
      local text = show("%.4f", (row[rate] or { computed = row.run[rate] }).computed)
      return text and text .. (quantities.doubtful(row.run, rate) and "?" or "")
    end },
    { title = "printed", left = true,
      text = function(row) return row[rate] and row[rate].printed.text .. marks(row[rate]) end },
  }
end

local function titled(rows)
  local groups = identity.series(rows)
  for _, series in ipairs(groups) do series.title = identity.series_label(series) end
  return groups, console.columns(listed.place(rows))
end

local NEWTON = { title = "Newton", text = function(row)
  local steps = show("%d", row.run.newton)
  return row.newton and ("%s (%g)"):format(steps or "-", row.newton.printed.value) or steps
end }

local function side_by_side(part, blocks, title)
  local keys = part.columns[1] and part.columns or { "h1", "l2" }
  for first = 1, #keys, ERRORS_ACROSS do
    local groups, columns = titled(part.rows)
    add(columns, first == 1 and not title and NEWTON)
    for i = first, math.min(first + ERRORS_ACROSS - 1, #keys) do
      columns = lists.join({ columns, error_columns(quantities.by_key[keys[i]]) })
    end
    add(blocks, (title and title .. "\n" or "") .. layout.table(columns, groups))
  end
end

local function at_points(judgement)
  local groups, columns = titled(judgement.points)
  local place = console.columns(listed.COORDINATES, listed.of("t"))
  return layout.table(lists.join({ columns, place, {
    field("value", "%s", "column", true),
    { title = "computed", text = function(cell) return computed(cell.computed, cell, 15, cell.doubtful) end },
    { title = "printed", text = function(cell) return cell.printed.text end },
    { title = "verdict", left = true, text = verdict },
  } }), groups)
end

local function legend(judgement)
  local rates, parts = judgement.rates, {}
  for _, row in ipairs(judgement.rows) do parts[1] = parts[1] or row.newton and "Newton: computed (printed)." end
  add(parts, rates.close + rates.differs > 0 and "* off the computed rate." or nil)
  add(parts, rates.inconsistent > 0 and "! contradicts the printed errors." or nil)
  add(parts, judgement.comparison and "The published table is shown for comparison only." or nil)
  return parts[1] and layout.wrap(table.concat(parts, " "))
end

local function exceptions(judgement)
  local list = {}
  local function excuse(cell, place, name)
    add(list, cell and cell.reason and ("%s, %s (%s): %s"):format(place, name, verdict(cell), cell.reason))
  end
  local function excuse_rows(rows, of)
    for _, row in ipairs(rows) do
      for _, error in ipairs(quantities.errors) do excuse(row[error.key], identity.label(row) .. of, error.name) end
    end
  end
  excuse_rows(judgement.rows, "")
  for _, part in ipairs(judgement.parts) do excuse_rows(part.rows, ", " .. audit.title(part)) end
  for _, cell in ipairs(judgement.points) do excuse(cell, points.label(cell), cell.column) end
  return bullets(list)
end

local CAUSES = { case = "not among the case's runs", selection = "left out by the flags", failure = "not reached" }

local function uncovered(judgement)
  local list = {}
  for _, cause in ipairs({ "case", "failure", "selection" }) do
    local rows = lists.filter(judgement.uncovered, { cause = cause })
    add(list, rows[1] and ("%d %s: %s"):format(#rows, CAUSES[cause], identity.labels(rows)))
  end
  return bullets(list)
end

local function outcomes(judgement)
  local lines, widest = {}, 0
  for _, outcome in ipairs(judgement.expectations) do widest = math.max(widest, #outcome.status) end
  for i, outcome in ipairs(judgement.expectations) do
    local status = outcome.status == "failed" and "FAILED" or outcome.status
    local start = ("  %-" .. widest .. "s  %s  "):format(status, identity.series_label(outcome))
    lines[i] = layout.wrap(outcome.text, start)
  end
  return lines
end

local function agreement(reference)
  local title = layout.wrap(("Reference %s: %s, %d of %d rows compared"):format(reference.file,
    reference.status:gsub("failed", "FAILED"), reference.compared, reference.compared + reference.skipped))
  local function absolute(distance) return ("%.2g"):format(distance) end
  local function percent(fraction) return fraction and ("%.3g%%"):format(100 * fraction) end
  return section(title, { reference.largest[1] and layout.table(lists.join({
    { field("largest deviation in", "%s", "column", true) }, console.identity(reference.values), {
    field("t", "%g"), field("computed", "%.7g"), field("reference", "%.7g"),
    { title = "apart", text = function(v) return (v.tolerance and percent or absolute)(v.deviation) end },
    { title = "allowed", text = function(v) return percent(v.tolerance) or "not judged" end },
  } }), { reference.largest }) }) or title
end

local function counts(judgements, lines)
  local function sum(group) return lists.totals(lists.map(judgements, group)) end
  local errors, rates, newton = sum("errors"), sum("rates"), sum("newton")
  local off, any = rates.close + rates.differs, false
  if newton.matches + newton.fewer + newton.more > 0 then
    add(lines, ("Newton steps: %d as printed, %d fewer, %d more"):format(newton.matches, newton.fewer, newton.more))
  end
  if rates.matches + off + rates.unchecked > 0 then
    add(lines, ("rates: %d as computed, %d off%s; %s the printed errors"):format(rates.matches, off,
      rates.unchecked > 0 and (", %d without the coarser mesh"):format(rates.unchecked) or "",
      counted(rates.inconsistent, "contradicts", "contradict")))
  end
  for _, judgement in ipairs(judgements) do any = any or judgement.published end
  if any then
    add(lines, ("errors: %s, %d close, %s, %s"):format(counted(errors.matches, "match", "matches"), errors.close,
      counted(errors.misprint, "misprint", "misprints"), counted(errors.differs, "differs", "differ")))
  end
  return table.concat(lines, "\n")
end

local function result(judgement)
  if not judgement.ok then return "FAILED, " .. counted(#judgement.failures, "failure", "failures") end
  return judgement.checked == 0 and "nothing to check" or "passed, " .. counted(judgement.checked, "check", "checks")
end

---@param study Study
---@param judgement Judgement
---@return string
function checked.study(study, judgement)
  local blocks = { console.heading(study.case) }
  if judgement.points[1] then
    console.results(study, blocks)
    add(blocks, section("Published values at points", { at_points(judgement) }))
    add(blocks, legend(judgement))
  elseif judgement.published and #study.runs > 0 then
    side_by_side(judgement, blocks)
    for _, part in ipairs(judgement.parts) do side_by_side(part, blocks, "Errors, " .. audit.title(part)) end
    add(blocks, legend(judgement))
    console.details(study, blocks)
  else
    console.results(study, blocks)
  end
  add(blocks, section("Known exceptions", exceptions(judgement)))
  add(blocks, section("Published rows that no run covers", uncovered(judgement)))
  add(blocks, section("Expectations", outcomes(judgement)))
  add(blocks, judgement.reference and agreement(judgement.reference))
  add(blocks, section("Notes", bullets(judgement.notes)))
  add(blocks, section("Failures", bullets(judgement.failures, 50)))
  add(blocks, counts({ judgement }, { layout.wrap(judgement.case .. ": " .. result(judgement)) }))
  return page(blocks)
end

---@param judgements Judgement[]
---@return string
function checked.total(judgements)
  local failed, idle = {}, 0
  for _, judgement in ipairs(judgements) do
    add(failed, not judgement.ok and judgement.case or nil)
    if judgement.ok and judgement.checked == 0 then idle = idle + 1 end
  end
  local line = ("total of %s: %d passed"):format(counted(#judgements, "case", "cases"), #judgements - #failed - idle)
    .. (idle > 0 and (", %d with nothing to check"):format(idle) or "")
    .. (failed[1] and (", %d FAILED (%s)"):format(#failed, table.concat(failed, ", ")) or "")
  return page({ counts(judgements, { layout.wrap(line) }) })
end

return checked
