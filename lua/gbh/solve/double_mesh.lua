-- The double-mesh principle (Farrell, Hegarty, Miller, O'Riordan and Shishkin, Robust Computational Techniques for
-- Boundary Layers, 2000): the distance to the run with every cell and every step halved stands for the error.
local fail = require("gbh.base.fail")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local march = require("gbh.solve.march")
local runner = require("gbh.solve.run")
local Solution = require("gbh.solve.solution")

local double_mesh = {}

---@param failure Failure
---@param solution Solution
local function raise(failure, solution)
  failure.halved, failure.partial, failure.path = true, solution.run, solution.problem.case.path
  fail.raise(failure)
end

---@param solution Solution
---@param job Job
---@return boolean doubtful
local function steady(solution, job)
  job.start = solution
  local fine <close> = runner.solve(solution.problem, job)
  if fine.failure then raise(fine.failure, solution) end
  solution.run.double_mesh = fine.solver:at_vertices(solution.solver)
  return fine.solver:describe().doubtful
end

---The run is taken a second time, with the finer one beside it, so that no step of either need be kept.
---@param solution Solution
---@param job Job
---@return boolean doubtful
local function in_time(solution, job)
  local problem, run, largest, snapshot = solution.problem, solution.run, 0.0, 1
  local fine <close> = setmetatable({ mesh = job.mesh }, Solution)
  fine.solver = runner.open(problem, job.mesh, job)
  local reach, failure = march.halved(fine.solver, problem, job, runner.ritz(problem, job.mesh, job))
  if failure then raise(failure, solution) end
  ---@cast reach -nil
  local function compare(done, solver, t)
    failure = select(2, reach(t))
    if failure then raise(failure, solution) end
    local distance = fine.solver:at_vertices(solver)
    largest = (distance > largest or distance ~= distance) and distance or largest
    while run.snapshots[snapshot] and run.snapshots[snapshot].t <= t * (1 + march.ROUNDING) do
      run.snapshots[snapshot].double_mesh, snapshot = run.snapshots[snapshot].t > 0 and largest or nil, snapshot + 1
    end
    if job.progress then job.progress(done, solver, t) end
  end
  local again <close> = runner.solve(problem,
    list.copy(job, { mesh = solution.mesh, borrowed = true, progress = compare })):must()
  run.double_mesh = again.run.steps > 0 and largest or fine.solver:at_vertices(again.solver)
  return fine.solver:describe().doubtful
end

---Gives a finished run its `double_mesh`, or raises a Failure.
---@param solution Solution
---@param job Job that it came from
function double_mesh.measure(solution, job)
  local problem, run = solution.problem, solution.run
  local finer = identity.of(job, { auxiliary = true, without_errors = true, counted = job.counted,
    progress = job.progress, mesh = job.mesh and solution.mesh:refine(1) or problem.domain:halved(job.n) })
  local doubtful = (problem.case.time and in_time or steady)(solution, finer --[[@as Job]])
  list.add(run.doubtful, (doubtful or solution.solver:describe().doubtful) and "double_mesh")
end

return double_mesh
