-- One run of a benchmark on an interval, by other means than the case's own and without a look at `exact`.
local fail = require("gbh.base.fail")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local runner = require("gbh.solve.run")
local schemes = require("gbh.case.schemes")

local attempt = {}

attempt.DEGREE = 8 -- of a run that stands for the solution
local TIGHTEST, STEADY = 1e-12, 1e-13 -- its tolerances: of the steps in time, and of a steady solve

---@class Means
---@field n integer
---@field method Method? "cg" by default
---@field degree integer? DEGREE by default
---@field tolerance number? of the steps, unless there are `steps` and a `scheme`
---@field steps integer?
---@field scheme string?
---@field snapshots number[]? the last is the stop
---@field points number[][]?
---@field pictures boolean?

local function but(source, changes)
  return setmetatable(changes, { __index = source })
end

local function restated(problem, means)
  local case, snapshots = problem.case, means.snapshots or {}
  local stop = case.time and (list.last(snapshots) or case.time.stop)
  local time = stop and { stop = stop, snapshots = snapshots, scheme = means.scheme or schemes.controlled,
    step = means.steps and stop / means.steps, tolerance = not means.steps and (means.tolerance or TIGHTEST) or nil }
  return but(problem, { exact = false, case = but(case, { time = time, points = means.points or false,
    solver = { tolerance = not time and STEADY or nil } }) })
end

---@param problem Problem
---@param means Means
---@return Solution solution with its `run`; close it
function attempt.must(problem, means)
  local changed = restated(problem, means)
  local job = { method = means.method or "cg", degree = means.degree or attempt.DEGREE, dim = 1, n = means.n,
    step = changed.case.time and changed.case.time.step, pictures = means.pictures, warn = function() end }
  job.progress = messages.progress(problem.case.label .. ": " .. identity.title(job))
  local run, solution = runner.solve(changed, job)
  solution.run = run
  return solution
end

---@param problem Problem
---@param means Means
---@return Solution? solution nil if the solver fails, as it may on too coarse a mesh
function attempt.may(problem, means)
  local ok, result = pcall(attempt.must, problem, means)
  if not (ok or fail.is(result) and result.status == 3) then error(result, 0) end
  return ok and result or nil
end

---@param problem Problem
---@return integer n at which DEGREE has about as many unknowns as the case's finest run
function attempt.resolving(problem)
  local case = problem.case
  return 1 << math.ceil(math.log(math.max(1, list.last(case.mesh.n) * list.last(case.degree) / attempt.DEGREE), 2))
end

return attempt
