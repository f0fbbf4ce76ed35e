-- Scores the solutions from many starts. Only the errors of each are kept, so memory does not grow with their values.
local batch = require("gbh.converge.batch")
local entries = require("gbh.judge.entries")
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local score = require("gbh.judge.score")
local scoring = require("gbh.judge.scoring")

local starts = {}

local KEPT = list.words("kind name column path n h step seconds start aside")

---@class Scoring a batch
---@field problem Problem
---@field sources ScoredFile[]
---@field initials Initials
---@field sizes integer[]? of --n
---@field accuracy number?
---@field skip fun(index: integer, path: string) is told of a start that is NaN in that file
---@field finish fun(outcome: Outcome)

---@param job Scoring
---@param index integer
---@return SeriesEntry[] entries of that start
local function entries_of(job, index)
  local by_file = list.map(job.sources, function(source)
    if source.failed[index] then return {} end
    return list.filter(source.entries(index), { kind = "u" })
  end)
  local all = entries.join(by_file, job.sizes)
  for _, entry in ipairs(job.initials.batched and all or {}) do
    entry.start, entry.name = index, (job.sources[2] and entry.path .. ": " or "") .. "start " .. index
  end
  return all
end

---@param scored Scored
---@return Scored plain without the values
local function plain(scored)
  local entry = {}
  for _, key in ipairs(KEPT) do entry[key] = scored.entry[key] end
  return list.copy(scored, { entry = entry })
end

---Raises a Failure if no start can be scored.
---@param job Scoring
---@param options ConvergeOptions
---@return Score
function starts.score(job, options)
  local series, most, points = {}, 0.0, nil
  local is_plain = not list.find(job.sources, function(source)
    return not source.values or next(source.failed) and job.sources[2]
      or list.find(source.values.reading.layout, { name = "point" })
  end)
  batch.solve({ problem = job.problem, starts = job.initials.starts, count = job.initials.count,
    size = is_plain and list.sum(list.map(job.sources, function(source) return source.values.each end)) or nil,
    member = function(index)
      for _, source in ipairs(job.sources) do
        if source.failed[index] then job.skip(index, source.path) end
      end
      local values, all = job.initials.of(index), entries_of(job, index)
      if not (values and all[1]) then return nil end
      local own = entries.merged(all)
      points = is_plain and points or own
      return { index = index, values = values, points = points,
        accuracy = job.accuracy or function(u) return score.accuracy(all, u) end,
        digest = function(result)
          return list.map(all, function(entry) return plain(score.entry(entry, result)) end)
        end }
    end,
    finish = function(outcome)
      job.finish(outcome)
      for _, scored in ipairs(outcome.digest or {}) do list.add(series, scored) end
      most = math.max(most, outcome.most or 0)
    end }, options)
  if not series[1] then fail.raise(fail.solver("no_start", { path = job.problem.case.path })) end
  return score.whole(list.join(list.map(list.distinct(list.map(job.sources, "path")), function(path)
    return list.filter(series, function(scored) return scored.entry.path == path end)
  end)), most)
end

---Solves one start again, for a report on its error point by point.
---@param job Scoring
---@param index integer
---@param options ConvergeOptions
---@return Score
---@return Converged
function starts.detail(job, index, options)
  local problem = job.initials.starts:pose(job.problem, { job.initials.of(index) })
  local found, result = scoring.solve(problem, entries_of(job, index), job.accuracy, options)
  return found, result
end

return starts
