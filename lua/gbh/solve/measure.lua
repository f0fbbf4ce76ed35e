-- What is measured of a solution: its figures and errors, and whatever else the case or the job asks for.
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local quantities = require("gbh.case.quantities")

local measure = {}

local PIXELS, ROW = 448, 200 -- across a picture, and across a row of the x-t picture
local EDGES = 20000 -- the most that a drawing of the mesh can show

local must = fail.must

-- The root of a sum of the squares in these places.
local function root(squares, first, second)
  return squares.unit * math.sqrt(squares[first] + (squares[second] or 0))
end

local function effectivity(run, squares)
  local norm = root(squares, 2, 4)
  return run.estimate and not quantities.rounding(run, "h1_semi") and run.estimate / norm or nil
end

local function set_errors(into, squares)
  into.l2, into.h1_semi, into.h1 = root(squares, 1), root(squares, 2), root(squares, 1, 2)
  into.energy, into.linf, into.doubtful = squares[3] and root(squares, 2, 3), squares.linf, squares.doubtful
end

local function errors_of(solver, problem)
  return solver:errors(problem.exact_gradient, problem.exact, problem.exact_boundary)
end

---The figures of the solver's present solution, its errors, and its distance to the coarser one. May be repeated.
---@param solver userdata
---@param problem Problem
---@param job Job
---@param run Run
function measure.errors(solver, problem, job, run)
  for key, value in pairs(solver:figures()) do
    if value - value ~= 0 and key ~= "power_integral" then fail.raise(fail.solver("overflow")) end
    run[key] = value - value == 0 and value or nil
  end
  run.estimate = problem.case.solver.estimate and must(solver:estimate()) or nil
  if problem.exact and not job.without_errors then
    local squares, over_time = must(errors_of(solver, problem)), run.max_l2 and run.doubtful or {}
    set_errors(run, squares)
    run.doubtful = list.join({ run.doubtful, over_time })
    run.effectivity = effectivity(run, squares)
  end
  if job.coarser then
    local squares = solver:difference(job.coarser.solver)
    run.l2_diff, run.h1_diff, run.linf_diff = root(squares, 1), root(squares, 1, 2), squares.linf
  end
end

-- sqrt(a^2 + b^2), whatever their size.
local function hypotenuse(a, b)
  local larger = math.max(a, b)
  return larger > 0 and larger * math.sqrt((a / larger) ^ 2 + (b / larger) ^ 2) or larger
end

---@param solver userdata
---@param problem Problem
---@param run Run
---@return fun(length: number) add takes the state after a step of that length into `max_l2` and `l2_h1`
function measure.over_time(solver, problem, run)
  local size = 0
  for _, sample in ipairs(list.find(problem.data, { key = "exact" }).samples) do
    size = math.max(size, math.abs(sample.value))
  end
  run.max_l2, run.l2_h1 = 0.0, 0.0
  return function(length)
    local squares = must(solver:integral_errors(length > 0 and problem.exact_gradient or problem.exact, size))
    run.max_l2 = math.max(root(squares, 1), run.max_l2)
    run.l2_h1 = hypotenuse(math.sqrt(length) * root(squares, 1, 2), run.l2_h1)
    if squares.doubtful[1] then
      run.doubtful = list.distinct(list.join({ run.doubtful, { list.has(squares.doubtful, "l2") and "max_l2" or nil },
        { length > 0 and "l2_h1" or nil } }))
    end
  end
end

---The errors of a snapshot. At the start `exact` need not have a value or a gradient, and there are then none.
---@param solver userdata
---@param problem Problem
---@param job Job
---@param run Run
---@param snapshot Snapshot
function measure.snapshot(solver, problem, job, run, snapshot)
  if not problem.exact or job.without_errors then return end
  local squares, failure = errors_of(solver, problem)
  if not squares and snapshot.t > 0 then fail.raise(failure) end
  if not squares then return end
  set_errors(snapshot, squares)
  snapshot.max_l2, snapshot.l2_h1 = run.max_l2, run.l2_h1
  snapshot.doubtful = list.join({ squares.doubtful, run.doubtful })
end

local function add_points(solver, problem, run, t)
  local domain = problem.domain
  local places = list.map(problem.case.points, function(point) return domain:place(point) end)
  run.points = run.points or {}
  for i, value in ipairs(solver:points(places)) do
    local x, y, z = table.unpack(problem.case.points[i], 1, domain.dim)
    table.insert(run.points, { x = x, y = y, z = z, t = t, u = value.u, gradient = value.gradient,
      exact = problem.exact and problem.exact:at(places[i][1], places[i][2], places[i][3], t or 0) })
  end
end

---The linear systems and the iterations of the run so far, and the residuals of its last solve.
---@param solver userdata
---@param run Run
function measure.work(solver, run)
  local work = solver:work()
  run.residuals, run.krylov, run.solves = work.residuals, work.krylov, work.solves
end

---At each snapshot of a run in time, and at its stop.
---@param solver userdata
---@param problem Problem
---@param job Job
---@param run Run
---@param t number
---@param snapshot Snapshot? nil at a stop that is no snapshot
function measure.at_time(solver, problem, job, run, t, snapshot)
  if problem.case.points then add_points(solver, problem, run, t) end
  if snapshot and job.pictures then snapshot.picture = must(solver:picture(PIXELS)) end
end

---At each time of a run's history.
---@param solver userdata
---@param domain Domain
---@param state Snapshot
function measure.frame(solver, domain, state)
  if domain.dim > 1 then return end
  local lower, upper, centres = domain.info.lower[1], domain.info.upper[1], {}
  for i = 1, ROW do centres[i] = lower + (upper - lower) * (i - 0.5) / ROW end
  state.row = solver:values(centres)
end

---Once, when the run has its last solution and its clock has stopped.
---@param solver userdata
---@param problem Problem
---@param job Job
---@param run Run
function measure.extras(solver, problem, job, run)
  local case = problem.case
  if case.points and not case.time then add_points(solver, problem, run) end
  if not job.pictures then return end
  local pictures = { solution = must(solver:picture(PIXELS)),
    error = problem.exact and must(solver:picture(PIXELS, problem.exact)) }
  if case.adapt or case.mesh.grade or case.mesh.file then
    pictures.mesh = solver:outline(EDGES)
    pictures.sizes = not pictures.mesh and run.dim > 1 and solver:sizes(PIXELS) or nil
  end
  run.pictures = pictures
end

return measure
