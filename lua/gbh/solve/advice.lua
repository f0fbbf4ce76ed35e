-- What may be wrong with a run's penalty, mesh or step, and what would help one that has failed.
local schemes = require("gbh.case.schemes")
local stability = require("gbh.solve.stability")

local advice = {}

-- A graded mesh or a high degree has long cells on purpose. They do no harm if u is this close to a polynomial
-- across all facets.
local SMOOTH = 1e-4
-- A step in which u moves by this part of a cell, or reacts by this part of itself, may be why Newton's method fails.
local LONG = 0.5

-- To two digits, and strictly below x.
local function round_down(x)
  local unit = 10 ^ (math.floor(math.log(x, 10)) - 1)
  return math.ceil(x / unit - 1 - 1e-9) * unit
end

local function is_penalty_low(run)
  return run.threshold and run.penalty < run.threshold
end

---@param run Run
---@return string? warning
function advice.penalty(run)
  return is_penalty_low(run) and ("dg.penalty = %g is below the coercivity threshold of this mesh, %.3g; the solution "
    .. "may oscillate. Raise it, or leave it out to get a safe one"):format(run.penalty, run.threshold) or nil
end

-- The cell Peclet number, unless the largest speed and the largest cell together leave it below 1.
local function peclet_of(solver, problem, run, size)
  return stability.speed(problem, size) * run.h > 2 * problem.case.model.nu and solver:peclet() or 0
end

---@param solver userdata
---@param problem Problem
---@param run Run
---@return string? warning
function advice.resolution(solver, problem, run)
  local case, peclet = problem.case, peclet_of(solver, problem, run, math.max(-run.min, run.max))
  local on_purpose = case.mesh.grade or case.adapt or run.degree > 1
  if peclet <= 1 or on_purpose and solver:unresolved() < SMOOTH then return nil end
  local loses_mass = run.method == "dg" and case.dg.flux ~= "conservative"
  return ("the mesh is too coarse for the advection (cell Peclet number %.2f, above 1); layers may be smeared or "
    .. "oscillate%s. Refine the mesh%s"):format(math.ceil(100 * peclet) / 100,
    loses_mass and ", and the upwind flux is not conservative, so it can lose mass and misplace a shock" or "",
    loses_mass and ', or set dg.flux = "conservative"' or "")
end

---@param problem Problem
---@param step number
---@param min number of u
---@param max number
---@return string? warning
function advice.step(problem, step, min, max)
  local time = problem.case.time
  local longest = stability.longest_step(problem, schemes[time.scheme], min, max)
  return step >= longest and ("the time step %g is so long that its equation can have several solutions, and "
    .. "u may follow a wrong one. Take a step of %g or less, or give time.tolerance"):format(step, round_down(longest))
    or nil
end

---@param step number
---@param t number
---@return string warning
function advice.pulse(step, t)
  return ("the data have a pulse near t = %.4g that is shorter than the step %g, and so is missed or misjudged. Take "
    .. "a step well below its length, or give time.tolerance"):format(t, step)
end

---@class Signs what was seen before a run failed, while its solution still meant something
---@field peclet number? the cell Peclet number
---@field long_step boolean? whether the step is long beside the reaction's or the advection's time
---@field crawling boolean? whether error control keeps the steps too short ever to arrive
---@field fatal boolean? whether the machine or a library failed

---Notes the signs of a run in time. That is done early, while u is still of the size of its data.
---@param solver userdata
---@param problem Problem
---@param run Run
---@param signs Signs
function advice.note(solver, problem, run, signs)
  local model, min, max = problem.case.model, solver:range()
  local size = math.max(-min, max)
  signs.peclet = math.max(signs.peclet or 0, peclet_of(solver, problem, run, size))
  local rate = math.max(stability.speed(problem, size) * (run.degree or 1) / run.h, stability.bound(problem, min, max),
    math.abs(model.beta) * size ^ (2 * model.delta))
  signs.long_step = problem.case.time.step and run.step * rate > LONG
end

---@param case Case
---@param run Run
---@param signs Signs
---@return string what to try
function advice.remedy(case, run, signs)
  if signs.fatal then return "a coarser mesh, a lower degree, or more memory" end
  if signs.crawling then return "a larger time.tolerance, and check that the data are not noisy in t" end
  if is_penalty_low(run) then return "a dg.penalty above the threshold" end
  if not case.time then
    local limit = case.solver.steps and "more solver.steps, " or ""
    return limit .. "a finer mesh, a larger nu, or a first guess in `initial`, and check that a solution exists"
  end
  local remedies = { case.solver.steps and "more solver.steps" or nil }
  if case.model.beta < 0 then table.insert(remedies, "an earlier time.stop, since beta < 0 can drive u to infinity") end
  if (signs.peclet or 0) > 1 then
    table.insert(remedies, "a finer mesh")
    if run.method == "dg" then table.insert(remedies, "a larger dg.penalty") end
  end
  if signs.long_step then table.insert(remedies, "a smaller time.step") end
  return remedies[1] and table.concat(remedies, ", or ") or "an earlier time.stop, and check that the data stay bounded"
end

return advice
