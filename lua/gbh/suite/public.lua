-- How accurate other people's reference solutions are, of those files that the user has put in a folder.
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")
local lfs = require("lfs")
local list = require("gbh.base.list")
local number = require("gbh.report.number")
local reasons = require("gbh.wording.reasons")
local sampled = require("gbh.output.sampled")
local text = require("gbh.report.text")

local public = {}

---@class PublicFile
---@field names string[] its own, and one that says whose it is
---@field owner string
---@field case string that poses its problem
---@field folder string? of that among the cases, unless it is the suite's
---@field path string?
---@field case_path string?

---@type PublicFile[]
local KNOWN = {
  { names = { "burgers_shock.mat", "pinns-burgers.mat" }, owner = "PINNs", case = "basdevant" },
  { names = { "burgers1d.dat", "pinnacle-burgers1d.dat" }, owner = "PINNacle", case = "basdevant" },
  { names = { "AC.mat", "pinns-allen-cahn.mat" }, owner = "PINNs", case = "allen-cahn" },
  { names = { "burgers.mat", "pysindy-burgers.mat" }, owner = "PySINDy", case = "burgers-gaussian",
    folder = "examples" },
}

local FOLDER = "solutions"

---@param folder string? that was named; the default one need not exist
---@return PublicFile[] found with their paths
function public.find(folder)
  local found = list.map(KNOWN, function(known)
    local path = list.find(list.map(known.names, function(name) return files.join(folder or FOLDER, name) end),
      files.exists)
    return path and list.copy(known, { path = path,
      case_path = ("%s/cases/%s/%s.lua"):format(core.root, known.folder or "suite", known.case) })
  end)
  if folder and not found[1] then
    fail.input("--solutions %s: %s; it should hold some of %s", folder,
      lfs.attributes(folder, "mode") == "directory" and "no known file is there" or "there is no such folder",
      table.concat(list.map(KNOWN, function(known) return known.names[1] end), ", "))
  end
  return found
end

---@class PublicScore: PublicFile
---@field score Score
---@field failure string? why that is not as certain as it should be

---@param file PublicFile
---@param problem Problem of its case
---@return PublicScore
function public.score(file, problem)
  local scoring = require("gbh.judge.scoring")
  local entries = scoring.read(problem.domain, assert(file.path), {}).entries(0)
  local score, result = scoring.solve(problem, entries, nil, {})
  return list.copy(file, { score = score,
    failure = result.shortfall and ("%s: %s"):format(file.path, reasons.shortfall(result.shortfall)) }) --[[@as any]]
end

---An error that is below the uncertainty is only a bound.
---@param score Score
---@return {bound: string, relative: number, max: number}
local function errors(score)
  if score.max > score.uncertainty then return { bound = "", relative = score.l2_relative, max = score.max } end
  return { bound = "under ", relative = sampled.rounded_up((score.rms + score.uncertainty) / score.size),
    max = sampled.rounded_up(score.max + score.uncertainty) }
end

---@param own PublicScore
---@return string line for the console
function public.line(own)
  local found = errors(own.score)
  return ("%-22s relative L2 error %s%.1e\n"):format(select(2, files.split(own.path)), found.bound, found.relative)
end

---@param all PublicScore[]
---@return Tabular
function public.table(all)
  local function column(head, align, cell) return { head = head, align = align, cell = cell } end
  local function error_column(head, key)
    return column(head, "r", function(own)
      local found = errors(own.score)
      return found.bound .. number.scientific(found[key] --[[@as number]], 2)
    end)
  end
  return { groups = { all }, columns = {
    column("file", "l", function(own) return text.code((select(2, files.split(own.path)))) end),
    column("from", "l", function(own) return own.owner end),
    column("case", "l", function(own) return text.code(own.case) end),
    column("values", "r", function(own) return number.general(own.score.points, 9) end),
    error_column("relative $L^2$", "relative"), error_column("largest", "max"),
    column("uncertainty", "r", function(own)
      return number.scientific(sampled.rounded_up(own.score.uncertainty), 2)
    end),
  } }
end

return public
