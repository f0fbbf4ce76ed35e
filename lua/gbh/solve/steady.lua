-- Finds a steady solution: what is tried, in which order, and what is said of the solution found.
local fail = require("gbh.base.fail")
local goals = require("gbh.solve.goals")
local measure = require("gbh.solve.measure")
local stability = require("gbh.solve.stability")

local steady = {}

-- An error above this part of u may belong to another solution.
local FAR = 0.05
-- Two solutions are the same if they differ by this part of their error, or by what rounding can do.
local SAME, ROUNDING = 1e-3, 1e-9

local function has_fallbacks(problem)
  return not goals.is_single_attempt(problem.case)
end

-- A study is about the solution near `exact`, unless the case chooses its own guess, or data that are not exact's.
local function may_start_from_exact(problem)
  local case = problem.case
  return problem.exact and not (case.initial or case.source or case.solver.steps)
end

local function solves_loosely(problem, goal)
  return has_fallbacks(problem) and goals.is_loose(goal)
end

-- Where the mesh does not resolve the advection, Newton's method from zero seldom arrives, and in a large run each of
-- its wild steps costs as much as the whole solve from exact.
local function is_long_shot(problem, goal, run)
  if not (may_start_from_exact(problem) and solves_loosely(problem, goal)) then return false end
  local size = 0
  for _, p in ipairs(problem.domain.points) do
    size = math.max(size, math.abs(problem.exact:at(p[1], p[2], p[3], 0)))
  end
  return stability.speed(problem, size) * run.h > 2 * problem.model.nu * (run.degree or 1)
end

-- The search for an accuracy can say that it does not know the error.
local function takes_any(problem)
  return problem.case.solver.takes_any
end

-- The ways to a solution, the cheapest first. The first that applies and arrives is taken.
local ROUTES = {
  { by = "newton", applies = function(...) return not is_long_shot(...) end },
  { by = "newton", goal = goals.brief, applies = is_long_shot },
  { by = "newton", from_exact = true, applies = may_start_from_exact, warning = "found_from_exact" },
  { by = "newton", goal = goals.strict, applies = solves_loosely },
  { by = "nu", applies = has_fallbacks, warning = "found_in_nu" },
  { by = "time", applies = has_fallbacks, warning = "found_in_time" },
  { by = "newton", goal = goals.near_singular, applies = function(_, _, _, job) return job.keeps_to_start end },
  { by = "newton", goal = goals.by_residual, applies = takes_any, warning = "ill_conditioned" },
  { by = "nu", goal = goals.by_residual, applies = takes_any, warning = "ill_conditioned" },
}

-- Adds the solver's last attempt to the run's counts, which so include the attempts that failed.
local function count(solver, run)
  local by_residual, by_update = solver:counts()
  run.newton, run.newton_update = (run.newton or 0) + by_residual, (run.newton_update or 0) + by_update
  measure.work(solver, run)
end

-- Returns the route taken; or nil, with the first failure unless a later one rules out going on.
local function find(solver, problem, goal, run, job)
  local first
  for _, route in ipairs(ROUTES) do
    local may_stray = route.by ~= "newton" or route.from_exact
    if route.applies(problem, goal, run, job) and not (may_stray and job.keeps_to_start) then
      local ok, failure = solver:solve(route.by, route.goal and route.goal(goal) or goal,
        route.from_exact and problem.exact or nil)
      count(solver, run)
      if ok then return route end
      if fail.is_final(failure) then return nil, failure end
      first = first or failure
    end
  end
  return nil, first
end

local function is_astray(run, previous)
  if not run.l2 or run.l2 <= ROUNDING * run.l2_norm then return false end
  return run.l2 > FAR * run.l2_norm or previous and previous.l2 and run.l2 > previous.l2
end

-- Looks for a solution nearer to `exact`, and takes it if there is one.
local function look_near_exact(solver, problem, goal, run, watch)
  local distance, moved, failure = run.l2, solver:solve("newton", goals.patient(goal), problem.exact)
  if not moved then
    if fail.is_final(failure) then return nil, failure end
    watch.warn({ kind = "none_near_exact", distance = distance })
  elseif moved > SAME * math.min(1, distance / run.l2_norm) + ROUNDING then
    watch.measure()
    count(solver, run)
    watch.warn({ kind = "other_solution", distance = distance })
  end
  return true
end

local function check_stability(solver, problem)
  local rate = stability.growth(solver, problem)
  return rate ~= rate and { kind = "stability_unknown" } or rate and { kind = "unstable", rate = rate }
end

---Solves, measures, and fills in the run's counts.
---@param solver userdata
---@param problem Problem
---@param job Job
---@param run Run
---@param watch Watch
---@return true?
---@return Failure?
function steady.solve(solver, problem, job, run, watch)
  local goal, ok, failure = goals.steady(problem.case, run.dofs, job.counted), solver:start()
  if not ok then return nil, failure end
  if job.start then solver:transfer(job.start.solver) end
  local route
  route, failure = find(solver, problem, goal, run, job)
  if not route then return nil, failure end
  watch.measure()
  watch.warn(route.warning and { kind = route.warning })
  if not (route.from_exact or job.start) and may_start_from_exact(problem) and is_astray(run, job.previous) then
    ok, failure = look_near_exact(solver, problem, goal, run, watch)
    if not ok then return nil, failure end
  end
  if not (job.passing or job.keeps_to_start) then watch.warn(check_stability(solver, problem)) end
  return true
end

return steady
