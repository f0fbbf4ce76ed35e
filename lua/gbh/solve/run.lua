-- One run: a problem on one mesh by one method, from the mesh to the figures.
local core = require("gbh.core")
local doubt = require("gbh.solve.doubt")
local fail = require("gbh.base.fail")
local Fields = require("gbh.solve.fields")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local measure = require("gbh.solve.measure")
local solving = require("gbh.solve.solving")

local runner = {}

local MOST_HALVINGS = 2 -- if so many do not give a mesh a solution, more would only fail more slowly

---@class Job: Identity
---@field mesh userdata? to solve on in place of the domain's; the Solution takes it over
---@field start Solution? whose values are the first guess
---@field coarser Solution? to measure the distance to
---@field previous Run? the one before it in its series
---@field goal integer? the unknowns at which an adaptive study ends
---@field passing boolean? set here if the mesh has fewer: it is only a step on the way, and gets no pictures
---@field halved integer? set here: how often a passing mesh had no solution, and was refined
---@field pictures boolean?
---@field fields string? the path, without an ending, to write VTU files to
---@field warn fun(text: string)
---@field progress fun(done: number)

---@class Solution the C objects of a finished run; close it to release them
---@field mesh userdata?
---@field solver userdata?
local Solution = {}
Solution.__index = Solution

function Solution:__close()
  if self.solver then self.solver:free() end
  if self.mesh then self.mesh:free() end
end

---The next mesh of an adaptive study. The cells that hold the bulk of the squared estimate are bisected twice, which
---halves a triangle, or once in 1D. A bulk that adds too few cells is raised, at last to all of them.
---@param bulk number
---@param growth number the factor in cells that must be exceeded
---@return userdata mesh
function Solution:refined(bulk, growth)
  local info = self.mesh:describe()
  while 1 - bulk > 1e-3 do
    local mesh = self.mesh:bisect(self.solver:mark(bulk), math.min(info.dim, 2))
    if mesh:describe().cells > growth * info.cells then return mesh end
    mesh:free()
    bulk = (1 + bulk) / 2
  end
  return self.mesh:bisect(("\1"):rep(info.cells))
end

---@return Watch
local function watch(solver, problem, job, run, fields)
  return {
    warn = function(text)
      list.add(run.warnings, not list.has(run.warnings, text) and text)
      job.warn(text)
    end,
    measure = function() measure.errors(solver, problem, job, run) end,
    mark = function(t, snapshot)
      measure.at_time(solver, problem, job, run, t, snapshot)
      if fields then fields:write(solver, t) end
    end,
    frame = job.pictures and function(_, state) measure.frame(solver, problem.domain, state) end or nil,
  }
end

local function compute(solution, problem, job, run)
  local fields, started, before = job.fields and Fields.new(job.fields), core.clock(), core.phases()
  solution.mesh = job.mesh or problem.domain:mesh(job.n)
  local info, solver = solution.mesh:describe(), solving.open(problem, solution.mesh, job)
  solution.solver = solver
  run.cells, run.measure, run.h, run.dofs = info.cells, info.measure, info.h, solver:statistics().dofs
  job.passing = run.dofs < (job.goal or 0)
  job.pictures = job.pictures and not job.passing
  local watching = watch(solver, problem, job, run, fields)
  solving.solve(solver, problem, job, run, watching)
  if fields and not problem.case.time then fields:write(solver) end
  run.seconds, run.phases = core.clock() - started, core.phases()
  for phase, seconds in pairs(before) do run.phases[phase] = run.phases[phase] - seconds end
  measure.extras(solution, problem, job, run)
  doubt.conclude(run, solver:statistics().doubtful, watching.warn)
end

-- A mesh on the way of an adaptive study may be too coarse to have a solution. All its cells are then halved.
local function finer_mesh(solution, job, failure)
  local hopeful = job.passing and (job.halved or 0) < MOST_HALVINGS and fail.is(failure) and failure.status == 3
    and not solution.solver:statistics().fatal
  local info = hopeful and solution.mesh:describe()
  return info and solution.mesh:bisect(("\1"):rep(info.cells), info.dim)
end

---A Failure that it raises has the unfinished run as `partial`.
---@param problem Problem
---@param job Job
---@return Run
---@return Solution
function runner.solve(problem, job)
  local solution, pictures = setmetatable({}, Solution), job.pictures
  local run = identity.of(job, { case = problem.case.label, snapshots = {}, doubtful = {},
    warnings = list.distinct(problem.warnings) })
  run.dim = problem.domain.dim
  local ok, failure = pcall(compute, solution, problem, job, run)
  if ok then return run, solution end
  local finer = finer_mesh(solution, job, failure)
  solution:__close()
  if finer then
    job.mesh, job.pictures, job.passing, job.halved = finer, pictures, nil, (job.halved or 0) + 1
    return runner.solve(problem, job)
  end
  if fail.is(failure) then failure.partial = run end
  if fail.is(failure) and failure.status == 3 then
    failure.message = ("%s: %s: %s"):format(problem.case.path, identity.title(run), failure.message)
  end
  error(failure, 0)
end

return runner
