-- The solving of one run: sets the solver up, takes it to the solution, and says what may be wrong with that.
local advice = require("gbh.solve.advice")
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local march = require("gbh.solve.march")
local steady = require("gbh.solve.steady")

local solving = {}

---@class Watch what the measuring of a run does while it is solved
---@field warn fun(text: string)
---@field measure fun() writes the figures of the solver's present solution into the run
---@field mark fun(t: number, snapshot: Snapshot?) at each snapshot, and at the stop
---@field frame (fun(t: number, figures: Snapshot))? at each of the times of the run's history, which it asks for

---@param problem Problem
---@param mesh userdata
---@param job Job
---@return userdata solver
function solving.open(problem, mesh, job)
  local case = problem.case
  return core.run({
    mesh = mesh, method = job.method, degree = job.degree, model = case.model, even = case.model.negative == "abs",
    source = problem.source, initial = problem.initial, gating_initial = problem.gating_initial,
    conditions = problem.conditions, conservative = case.dg.flux == "conservative",
    penalty = case.dg.penalty, penalty_by_cell = case.dg.length == "cell", weak = case.dg.dirichlet == "weak",
    epsilon = case.gating and case.gating.epsilon, rho = case.gating and case.gating.rho,
    tolerance = case.solver.tolerance, quadrature = case.solver.quadrature, steps = case.solver.steps,
  })
end

local function check_penalty(solver, case, run)
  local statistics = solver:statistics()
  run.penalty = statistics.penalty
  if case.dg.threshold or run.penalty < statistics.safe_penalty then run.threshold = solver:threshold() end
  return advice.penalty(run)
end

---Leaves the solver at the run's solution, measured, or raises a Failure: with status 3 and the cause alone,
---for the caller to say which run it was, or with status 2 for bad data.
---@param solver userdata
---@param problem Problem
---@param job Job
---@param run Run gains what there is to say of the solver's work
---@param watch Watch
function solving.solve(solver, problem, job, run, watch)
  local case, signs = problem.case, {}
  local function warn(text) return text and watch.warn(text) end
  if job.method == "dg" then warn(check_penalty(solver, case, run)) end
  local ok, message, status = solver:start()
  if ok and job.start then solver:transfer(job.start.solver) end
  local solve = case.time and march.run or steady.solve
  if ok then ok, message, status = solve(solver, problem, job, run, watch, signs) end
  if status == 2 then fail.input("%s", message) end
  if not ok then
    signs.fatal = solver:statistics().fatal
    fail.raise(3, "%s\n  try %s", message, advice.remedy(case, run, signs))
  end
  if not (job.passing or job.converging) then warn(advice.resolution(solver, problem, run)) end
end

return solving
