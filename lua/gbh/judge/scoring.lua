-- Reads the files that are to be scored, and solves the case at their points.
local converge = require("gbh.converge.converge")
local core = require("gbh.core")
local entries = require("gbh.judge.entries")
local grids = require("gbh.converge.grid")
local list = require("gbh.base.list")
local score = require("gbh.judge.score")

local scoring = {}

local TELLING = 4096 -- points of a grid that tell which steady solution it has

---@class ScoredFile: Remarks one file
---@field path string
---@field entries fun(start: integer): SeriesEntry[]
---@field values ArrayValues? unless it is a table
---@field failed table<integer, boolean> the starts that are NaN throughout

---@param domain Domain
---@param path string
---@param options ArrayOptions
---@param starts integer|true|nil as ArrayWanted has it
---@return ScoredFile
function scoring.read(domain, path, options, starts)
  local file = require("gbh.array.file").open(path)
  if not file then
    local found, remarks = entries.read(domain.case, path, domain.dim)
    return list.copy(remarks, { path = path, failed = {}, entries = function() return found end }) --[[@as ScoredFile]]
  end
  return require("gbh.judge.arrays").read(domain, file,
    list.copy(require("gbh.array.wanted").of(domain, options), { starts = starts }))
end

---@class Work of gbh's own solution
---@field seconds number
---@field uncertainty number

---@param problem Problem
---@param all SeriesEntry[]
---@param accuracy number? by default, as much as scoring them needs
---@param options ConvergeOptions
---@return Converged
---@return Work
function scoring.timed(problem, all, accuracy, options)
  local started = core.clock()
  local result = converge.at(problem, entries.merged(all), accuracy or function(u) return score.accuracy(all, u) end,
    options)
  return result, { seconds = core.clock() - started, uncertainty = result.most }
end

---A steady problem may have several solutions, and each entry is held to the one that is nearest to its values.
---@param problem Problem
---@param all SeriesEntry[] are given their `solution`
---@param accuracy number?
---@param options ConvergeOptions
---@return Converged all together
---@return Work
---@return Warning? doubt
local function nearest(problem, all, accuracy, options)
  local started = core.clock()
  local listed = list.map(all, function(entry)
    local some = entry.grid and grids.points(entry.grid, TELLING, { u = entry.levels })
    return some and list.copy(some, { kind = "u", path = entry.path }) or entry
  end)
  local points = entries.merged(list.join({ listed, list.filter(all, "grid") }))
  local references, doubt = require("gbh.branch.nearest").to(problem, points, list.map(listed, function(own, i)
    return { first = own.offset + 1, u = own.kind == "u" and own.u or {}, entry = all[i] }
  end), function(chosen)
    return accuracy or function(u) return score.accuracy(list.map(chosen, "entry"), u) end
  end, options)
  for i, entry in ipairs(all) do entry.solution = references[i] end
  local result = list.copy(references[1], { most = select(2, list.extent(list.map(references, "most"))),
    shortfall = list.map(references, "shortfall")[1],
    warnings = list.join(list.map(list.distinct(references), "warnings")) })
  return result, { seconds = core.clock() - started, uncertainty = result.most }, doubt
end

---@param problem Problem
---@param all SeriesEntry[] of values or of errors
---@param accuracy number?
---@param options ConvergeOptions
---@return Score
---@return Converged
---@return Work
function scoring.solve(problem, all, accuracy, options)
  local result, work, doubt = (problem.case.time and scoring.timed or nearest)(problem, all, accuracy, options)
  local found = score.whole(list.map(all, function(entry) return score.entry(entry, entry.solution or result) end),
    result.most)
  list.add(found.warnings, doubt)
  return found, result, work
end

return scoring
