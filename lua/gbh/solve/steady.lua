-- Finds a steady solution: what is tried, in which order, and what is said of the solution found.
local stability = require("gbh.solve.stability")

local steady = {}

-- An error above this part of u may belong to another solution.
local FAR = 0.05
-- Two solutions are the same if they differ by this part of their error, or by what rounding can do.
local SAME, ROUNDING = 1e-3, 1e-9

local function has_fallbacks(solver)
  return not solver:statistics().patient
end

-- A study is about the solution near `exact`, unless the case chooses its own guess, or data that are not exact's.
local function may_start_from_exact(_, problem)
  local case = problem.case
  return case.exact and not (case.initial or case.source or case.solver.steps)
end

local function solves_loosely(solver)
  return has_fallbacks(solver) and solver:statistics().loose
end

-- Where the mesh does not resolve the advection, Newton's method from zero seldom arrives, and in a large run each of
-- its wild steps costs as much as the whole solve from exact.
local function is_long_shot(solver, problem, run)
  if not (may_start_from_exact(solver, problem) and solves_loosely(solver)) then return false end
  local size = 0
  for _, p in ipairs(problem.domain.points) do
    size = math.max(size, math.abs(problem.exact:at(p[1], p[2], p[3], 0)))
  end
  return stability.speed(problem, size) * run.h > 2 * problem.case.model.nu * (run.degree or 1)
end

local FAILED = "Newton's method failed from the first guess; this solution "

-- The ways to a solution, the cheap before the dear. The first that applies and arrives is taken.
local ROUTES = {
  { by = "newton", applies = function(...) return not is_long_shot(...) end },
  { by = "hasty", applies = is_long_shot },
  { by = "newton", from_exact = true, applies = may_start_from_exact,
    note = FAILED .. "is the one that it reaches from exact, and there may be others" },
  { by = "newton", closely = true, applies = solves_loosely },
  { by = "nu", applies = has_fallbacks, note = FAILED .. "was found by continuation in nu, and there may be others" },
  { by = "time", applies = has_fallbacks,
    note = FAILED .. "was found by pseudo-time stepping, and there may be others" },
}

-- Adds the solver's last attempt to the run's counts, which so include the attempts that failed.
local function count(solver, run)
  local statistics = solver:statistics()
  run.newton = (run.newton or 0) + statistics.counted
  run.newton_update = (run.newton_update or 0) + statistics.counted_by_update
  run.residuals, run.krylov, run.solves = statistics.residuals, statistics.krylov, statistics.solves
end

-- Returns the route taken; or nil, with the first failure unless a later one rules out going on.
local function find(solver, problem, run)
  local first
  for _, route in ipairs(ROUTES) do
    if route.applies(solver, problem, run) then
      local ok, message, status = solver:solve(route.by, route.from_exact and problem.exact or nil, route.closely)
      count(solver, run)
      if ok then return route end
      if status ~= 3 or solver:statistics().fatal then return nil, message, status end
      first = first or message
    end
  end
  return nil, first, 3
end

local function is_astray(run, previous)
  if not run.l2 or run.l2 <= ROUNDING * run.l2_norm then return false end
  return run.l2 > FAR * run.l2_norm or previous and previous.l2 and run.l2 > previous.l2
end

-- Looks for a solution nearer to `exact`, and takes it if there is one.
local function look_near_exact(solver, problem, run, watch)
  local first = run.l2
  for _, by in ipairs({ "newton", "patient" }) do
    local ok, message, status = solver:solve(by, problem.exact)
    if status == 2 or solver:statistics().fatal then return nil, message, status end
    if ok then
      if solver:statistics().moved <= SAME * math.min(1, first / run.l2_norm) + ROUNDING then return true end
      watch.measure()
      count(solver, run)
      watch.warn(("from zero the solver finds another solution, %.3g away from exact in L2; this is the one that "
        .. "Newton's method reaches from exact"):format(first))
      return true
    end
  end
  watch.warn(("this may be another solution than the one that exact stands for: it is %.3g away in L2, and Newton's "
    .. "method finds none from exact on this mesh"):format(first))
  return true
end

local function check_stability(solver, problem, warn)
  local rate = stability.growth(solver, problem)
  if rate ~= rate then
    warn("the coefficients allow this steady state to be unstable, and the linear solver failed to tell whether it is")
  elseif rate then
    warn(("this steady state is unstable: a small disturbance grows like exp(%.2g t), and there may be other "
      .. "solutions. A first guess in `initial`, or a run in `time`, can lead to a stable one"):format(rate))
  end
end

---Solves, measures, and fills in the run's counts.
---@param solver userdata at its first guess
---@param problem Problem
---@param job Job
---@param run Run
---@param watch Watch
---@return true?
---@return string? problem
---@return integer? status
function steady.solve(solver, problem, job, run, watch)
  local route, message, status = find(solver, problem, run)
  if not route then return nil, message, status end
  watch.measure()
  if route.note then watch.warn(route.note) end
  local chosen = route.from_exact or job.start
  if not chosen and may_start_from_exact(solver, problem) and is_astray(run, job.previous) then
    local ok, why, code = look_near_exact(solver, problem, run, watch)
    if not ok then return nil, why, code end
  end
  if not job.passing then check_stability(solver, problem, watch.warn) end
  return true
end

return steady
