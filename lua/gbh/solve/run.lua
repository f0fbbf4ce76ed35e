-- One run: a problem on one mesh by one method, from the mesh to its measured solution. Every run starts here.
local advice = require("gbh.solve.advice")
local core = require("gbh.core")
local doubt = require("gbh.solve.doubt")
local fail = require("gbh.base.fail")
local Fields = require("gbh.solve.fields")
local identity = require("gbh.case.identity")
local kernels = require("gbh.case.kernels")
local list = require("gbh.base.list")
local march = require("gbh.solve.march")
local measure = require("gbh.solve.measure")
local problems = require("gbh.solve.problem")
local Solution = require("gbh.solve.solution")
local steady = require("gbh.solve.steady")
local warnings = require("gbh.wording.warnings")

local runner = {}

local MOST_HALVINGS = 2 -- if so many do not give a mesh a solution, more would only fail more slowly

---@class Job: Identity
---@field mesh userdata? to solve on in place of the domain's; the Solution takes it over,
---@field borrowed boolean? unless this is set
---@field start Solution? whose values are the first guess
---@field keeps_to_start boolean? whether only the solution near that will do, stable or not
---@field coarser Solution? to measure the distance to
---@field previous Run? the one before it in its series
---@field counted boolean? whether its counts of Newton steps are held to a table or an expectation
---@field final_dofs integer? the unknowns at which an adaptive study ends
---@field passing boolean? set here if the mesh has fewer: it is only a step on the way, and gets no pictures
---@field auxiliary boolean? it serves another computation, which judges its mesh and its integrals
---@field lower_rule boolean? whether the reaction need not be integrated exactly
---@field without_errors boolean? whether to spare the distance to `exact`
---@field pictures boolean?
---@field fields string? the path, without an ending, to write VTU files to
---@field times number[]? at each of which `visit` is called, without a step having to end there
---@field visit (fun(solver: userdata, t: number, error: number?))? gets the sum of the local errors
---@field most_steps number? in time, that there is work for
---@field exhausted (fun(solver: CoreRun, steps: integer): boolean)? whether to give up after so many steps in time
---@field warn (fun(warning: Warning))? is told of each at once
---@field progress (fun(done: number, solver: userdata, t: number))? after each step in time

---@class Watch what the measuring of a run does while it is solved
---@field warn fun(warning: Warning?)
---@field measure fun() writes the norms and errors of the solver's present solution into the run
---@field errors fun(snapshot: Snapshot) the same of a snapshot
---@field step (fun(length: number))? at the start of a run in time, with 0, and after each step
---@field ritz CoreRun? as runner.ritz gives it
---@field mark fun(t: number, snapshot: Snapshot?) at each snapshot, and at the stop
---@field frame (fun(t: number, figures: Snapshot))? at each of the times of the run's history, which it asks for

---@param problem Problem
---@param options table of a solver in C
---@return table description those, with the problem
function runner.description(problem, options)
  local case = problem.case
  local own = case.kernels or {}
  return list.copy({
    caputo = kernels.until_stop(case, own.caputo), memory = kernels.until_stop(case, own.memory),
    in_reaction = problem.model.recorded and problem.model.recorded.in_time,
    model = problem.model, even = case.model.negative == "abs", conditions = problem.conditions,
    source = problem.source, initial = problem.initial, gating_initial = problem.gating_initial,
    epsilon = case.gating and case.gating.epsilon, rho = case.gating and case.gating.rho,
  }, options)
end

local function discretization(case, mesh, job)
  return { mesh = mesh, method = job.method, degree = job.degree, quadrature = case.solver.quadrature,
    penalty = case.dg.penalty, penalty_by_cell = case.dg.length == "cell", weak = case.dg.dirichlet == "weak",
    conservative = case.dg.flux == "conservative", lower_rule = job.lower_rule }
end

---@param problem Problem
---@param mesh CoreMesh
---@param job {method: Method, degree: integer?, lower_rule: boolean?}
---@return CoreRun solver that has solved nothing yet; the caller frees it
function runner.open(problem, mesh, job)
  return core.run(runner.description(problem, discretization(problem.case, mesh, job)))
end

---@param problem Problem
---@param mesh CoreMesh
---@param job Job
---@return CoreRun? solver for the elliptic projection, if the run starts from that; the caller frees it
function runner.ritz(problem, mesh, job)
  local time = problem.case.time
  return time and time.start == "ritz" and problem.ritz
    and core.run(list.copy(problem.ritz, discretization(problem.case, mesh, job))) or nil
end

---@return Watch
local function watching(solver, problem, job, run, fields)
  return {
    warn = function(warning)
      if not warning then return end
      warnings.add(run.warnings, warning)
      if job.warn then job.warn(warning) end
    end,
    measure = function() measure.errors(solver, problem, job, run) end,
    errors = function(snapshot) measure.snapshot(solver, problem, job, run, snapshot) end,
    mark = function(t, snapshot)
      measure.at_time(solver, problem, job, run, t, snapshot)
      if fields then fields:write(solver, t) end
    end,
    step = problem.case.solver.time_norms and not job.without_errors and measure.over_time(solver, problem, run) or nil,
    frame = job.pictures and function(_, state) measure.frame(solver, problem.domain, state) end or nil,
  }
end

local function check_penalty(solver, case, run)
  local facts = solver:describe()
  run.penalty = facts.penalty
  if case.dg.threshold or run.penalty < facts.safe_penalty then run.threshold = solver:threshold() end
  return advice.penalty(run)
end

-- Leaves the solver at the run's solution, measured, or raises a Failure.
local function find(solver, problem, job, run, watch)
  local case, signs = problem.case, {}
  if job.method == "dg" then watch.warn(check_penalty(solver, case, run)) end
  local ok, failure = (case.time and march.run or steady.solve)(solver, problem, job, run, watch, signs)
  if ok then advice.note_range(solver, problem, signs) end
  watch.warn(advice.negative(problem, signs))
  if not ok then
    failure.remedies = failure.status == 3 and advice.remedies(problem, run, failure, signs) or nil
    fail.raise(failure)
  end
  if not (job.passing or job.auxiliary) then
    watch.warn(advice.resolution(solver, problem, run))
    watch.warn(advice.boundary(solver, problem, run))
  end
end

-- The H^-1 norm of f is the energy norm of the w with -Lap w = f and w = 0 on the boundary.
local function source_norm(problem, mesh)
  local w <close> = runner.solve(problems.poisson(problem),
    { method = "cg", n = 0, mesh = mesh, borrowed = true, auxiliary = true }):must()
  return w.run.gradient_norm
end

local function compute(solution, problem, job)
  local run, fields, started, before = solution.run, job.fields and Fields.new(job.fields), core.clock(), core.phases()
  solution.mesh = job.mesh or problem.domain:mesh(job.n)
  solution.solver = runner.open(problem, solution.mesh, job)
  local info, solver = solution.mesh:describe(), solution.solver
  run.cells, run.measure, run.h, run.dofs = info.cells, info.measure, info.h, solver:describe().dofs
  job.passing = run.dofs < (job.final_dofs or 0)
  job.pictures = job.pictures and not job.passing
  local watch = watching(solver, problem, job, run, fields)
  watch.ritz = runner.ritz(problem, solution.mesh, job)
  find(solver, problem, job, run, watch)
  if fields and not problem.case.time then fields:write(solver) end
  run.seconds, run.phases = core.clock() - started, core.phases()
  for phase, seconds in pairs(before) do run.phases[phase] = run.phases[phase] - seconds end
  if problem.case.solver.source_norm then run.source_norm = source_norm(problem, solution.mesh) end
  measure.extras(solver, problem, job, run)
  if not job.auxiliary then watch.warn(doubt.conclude(run, solver:describe().doubtful)) end
end

-- `job` is this run's own copy.
local function attempt(problem, job)
  local run = identity.of(job, { case = problem.case.label, snapshots = {}, doubtful = {}, warnings = {} })
  run.dim = problem.domain.dim
  for _, warning in ipairs(problem.warnings) do warnings.add(run.warnings, warning) end
  local solution = setmetatable({ run = run, problem = problem, borrowed = job.borrowed }, Solution)
  local ok, failure = pcall(compute, solution, problem, job)
  if ok then return solution end
  if fail.is(failure) then failure.partial, failure.path = run, problem.case.path end
  if not (fail.is(failure) and failure.status == 3) then
    solution:__close()
    error(failure, 0)
  end
  solution.failure = failure
  return solution
end

---Bad input is raised. If the solver fails, the Solution has the `failure`. Either has the unfinished run as `partial`.
---@param problem Problem
---@param job Job
---@return Solution
function runner.solve(problem, job)
  local solution = attempt(problem, list.copy(job))
  -- A mesh on the way of an adaptive study may be too coarse to have a solution. All its cells are then halved.
  for _ = 1, MOST_HALVINGS do
    local passing = solution.run.dofs < (job.final_dofs or 0)
    if not (passing and solution.failure) or fail.is_final(solution.failure) then break end
    local finer = solution:bisected(solution.run.dim)
    solution:__close()
    solution = attempt(problem, list.copy(job, { mesh = finer }))
  end
  return solution
end

return runner
