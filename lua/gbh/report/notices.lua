-- What a reader must know before the figures: the runs that failed, and the warnings. Each is said once, with its runs.
local columns = require("gbh.report.columns")
local failures = require("gbh.wording.failures")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local text = require("gbh.report.text")
local warnings = require("gbh.wording.warnings")

local notices = {}

local MOST_NAMED = 6 -- series, or runs of a series; the rest are counted

local function some(names)
  local shown = text.some(names, MOST_NAMED)
  shown[#shown + 1] = names[#shown + 1] and #names - #shown .. " more"
  return shown
end

-- Series that have a notice at the same places are named together: "CG and DG in 2D at n = 4 and 8".
local function whose(items, swept)
  local named = list.join(list.map(list.groups(items, "index"), function(case)
    return list.map(identity.series(list.map(case, "run")), function(runs)
      local places = list.map(runs, function(run) return run.step_index and columns.place(run) or run.n end)
      return { name = columns.series(runs):gsub(", (.*)", " (%1)"),
        where = (" in %dD at %s%s%s"):format(runs.dim, runs[1].step_index and "" or "$n = {}$",
          text.list(some(list.distinct(places))), swept and " in case " .. case.index or "") }
    end)
  end))
  return table.concat(some(list.map(list.groups(named, "where"), function(same)
    return text.list(list.map(same, "name")) .. same.where
  end)), "; ")
end

local function sentence(message)
  local opened = message:gsub("^%l%l+ ", function(word) return word:gsub("^.", string.upper) end)
  return text.plain(opened:gsub("%.?$", ".", 1))
end

-- Messages that differ only in their numbers are one notice, in the words of the last, which is on the finest mesh.
local function merged(items, swept, runs)
  return list.map(list.groups(items, "key"), function(alike)
    local named, words = list.filter(alike, "run"), sentence(list.last(alike).words)
    if #named == 0 then return words end
    local all = runs > 1 and #list.distinct(list.map(named, "run")) == runs
    return ("%s (For %s%s.)"):format(words, all and "every run" or whose(named, swept),
      #list.groups(alike, "words") > 1 and "; the numbers are those of the last" or "")
  end)
end

---@param study Study
---@return Run[] unfinished the identity, warnings and snapshots of each run that failed
function notices.unfinished(study)
  return list.map(study.failures, "partial")
end

---@param entries Entry[]
---@return string[] failures as LaTeX
---@return string[] warnings
function notices.gather(entries)
  local stopped, warned, count = {}, {}, 0
  for index, entry in ipairs(entries) do
    local study = entry.study
    for _, failure in ipairs(study.failures) do
      list.add(stopped,
        { index = index, run = failure.partial, key = failures.key(failure), words = failures.summary(failure) })
    end
    for _, run in ipairs(list.join({ study.runs, notices.unfinished(study) })) do
      count = count + 1
      for _, warning in ipairs(run.warnings or {}) do
        list.add(warned, { index = index, run = run, key = warnings.key(warning), words = warnings.text(warning) })
      end
    end
  end
  return merged(stopped, #entries > 1, count), merged(warned, #entries > 1, count)
end

return notices
