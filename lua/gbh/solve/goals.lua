-- What a run asks of Newton's method: its tolerance, its forcing term and its limits. docs/solver.md gives the reasons.
local list = require("gbh.base.list")
local model = require("gbh.case.model")

local goals = {}

---@class Goal the error allowed, in the Euclidean norm of the unknowns, is the sum of the parts that are given
---@field absolute number?
---@field relative number? times u
---@field of_guess number? times the first guess
---@field of_discretization number? times an estimate of the discretization error
---@field of_change number? times the change in a time step, but at most
---@field of_scheme number? times the scheme's local error
---@field of_entry number? in a time step: this much in each unknown, if the error is spread as the step's change is
---@field load_of_space number? the integrals of a step's source may leave this times the error in space, but at most
---@field load_of_scheme number? times the scheme's local error
---@field residual_enough number? a fraction of the first residual that will do, whatever the error
---@field most_forcing number? the largest forcing term, unless the steps are exact
---@field exact boolean? every step has a new Jacobian, and a linear solve to eight digits or to the tolerance
---@field counted boolean? go on at least to the paper's tolerance, by the residual and by the update
---@field most_steps integer?
---@field most_halvings integer? of a step, in its line search
---@field most_iterations integer? of a linear solve
---@field stops_at_stall boolean? for there is something else to try
---@field undamped boolean? there is no line search
---@field from_old boolean? a time step starts from the old u, and not from an extrapolation

local NEWTON_STEPS = 40 -- the usual limit of one attempt, as in src/solve/newton.h
local SMALL_RUN = 20000 -- unknowns: so few that solving to rounding takes a fraction of a second

-- Relative errors that are as good as rounding: some hundreds of DBL_EPSILON, and a tenth of that in a time step, where
-- they add up. The last is for a solution that is 0, or a step whose other tolerances vanish.
local ROUNDING, ROUNDING_IN_A_STEP, LAST_DIGIT = 1e-13, 1e-14, 1e-16

-- A printed error has four digits, so the solver may leave half a unit of the fourth. The errors of N fixed steps
-- add up, as their changes do to the whole change of u and their local errors to the scheme's.
local OF_DISCRETIZATION, OF_SCHEME, OF_CHANGE, OF_CHANGE_IF_SMALL = 5e-5, 1e-4, 5e-6, 1e-10

-- Kelley lets a linear solve leave 0.9 of its residual. Here a step costs an assembly, and a digit of its solve only
-- two multigrid cycles. A time step starts from an extrapolation, where the nonlinearity lets a Newton step gain more.
local MOST_FORCING, MOST_FORCING_IN_TIME = 1e-3, 1e-4

-- The estimate of a step's error extrapolates from the steps before, which magnifies the solver's some ten times.
local OF_STEP_ERROR = 0.05

---@param case Case
---@return boolean single whether solver.steps limits the run to one attempt, which then goes on however slowly
function goals.is_single_attempt(case)
  return (case.solver.steps or math.huge) <= NEWTON_STEPS
end

---Counts that are judged, or limited by the case, must be those of Newton's method itself. A steady linear problem
---gains nothing from a loose solve. In time exact solves cost far more, so there only an expectation gets them.
---@param case Case
---@param counted boolean?
---@param goal Goal
---@return Goal
local function completed(case, counted, goal)
  goal.most_steps, goal.most_forcing = case.solver.steps, case.time and MOST_FORCING_IN_TIME or MOST_FORCING
  if case.time then
    goal.exact = counted and case.expect.newton ~= nil or goals.is_single_attempt(case)
  else
    goal.exact = counted or goals.is_single_attempt(case) or model.is_linear(case.model)
  end
  return goal
end

---@param case Case
---@param dofs integer
---@param counted boolean?
---@return Goal
function goals.steady(case, dofs, counted)
  local tolerance = case.solver.tolerance
  return completed(case, counted, { relative = tolerance or ROUNDING, of_guess = LAST_DIGIT, counted = counted,
    of_discretization = not tolerance and dofs >= SMALL_RUN and OF_DISCRETIZATION or nil,
    stops_at_stall = not goals.is_single_attempt(case) })
end

---A linear problem, to rounding.
---@type Goal
goals.PROJECTION = { relative = ROUNDING, exact = true }

---@param goal Goal a steady one
---@return boolean loose whether it stops short of rounding
function goals.is_loose(goal)
  return goal.of_discretization ~= nil or goal.relative > ROUNDING
end

---@param goal Goal a steady one
---@return Goal strict the same to rounding, by exact steps
function goals.strict(goal)
  return list.copy(goal, { relative = ROUNDING, of_discretization = 0, exact = true })
end

---@param goal Goal a steady one
---@return Goal patient the same, however slowly
function goals.patient(goal)
  return list.copy(goal, { stops_at_stall = false })
end

---For a start that is as good as a solution, beside a fold or a branch point. The Jacobian magnifies the rounding of
---the residual there, so that the steps stay long; the search for an accuracy measures what that leaves.
---@param goal Goal a steady one
---@return Goal
function goals.near_singular(goal)
  return list.copy(goals.strict(goal), { relative = OF_DISCRETIZATION })
end

---For a Jacobian that is singular to rounding. The residual can then fall by half its digits, but says nothing of the
---error.
---@param goal Goal a steady one
---@return Goal
function goals.by_residual(goal)
  return list.copy(goal, { residual_enough = 1e-8 })
end

---For an attempt that is unlikely to succeed. A step that must be cut below a quarter, or a linear system that takes
---three times multigrid's usual iterations, comes from an iterate that has gone astray.
---@param goal Goal a steady one
---@return Goal brief the same, but given up at the first such sign
function goals.brief(goal)
  return list.copy(goal, { most_halvings = 2, most_iterations = 30 })
end

---@param case Case
---@param run Run
---@param counted boolean?
---@return Goal first
---@return Goal second for a step that has failed: the extrapolation may have misled, or a loose linear solve
function goals.fixed_step(case, run, counted)
  local large = not case.solver.tolerance and run.dofs >= SMALL_RUN
  local of_change = case.solver.tolerance or large and OF_CHANGE or OF_CHANGE_IF_SMALL
  local goal = completed(case, counted, { relative = ROUNDING_IN_A_STEP, of_change = of_change,
    of_scheme = large and OF_SCHEME or nil, load_of_scheme = not case.solver.tolerance and OF_SCHEME or nil,
    load_of_space = OF_DISCRETIZATION * run.step / case.time.stop })
  return goal, list.copy(goal, { from_old = true, exact = true, of_change = math.min(of_change, OF_CHANGE_IF_SMALL) })
end

---@param case Case
---@param counted boolean?
---@return fun(aim: number, exact: boolean?): Goal goal for a step that aims at this error
function goals.controlled_step(case, counted)
  local goal = completed(case, counted, { relative = LAST_DIGIT, stops_at_stall = true })
  local always_exact = goal.exact
  return function(aim, exact)
    goal.of_entry, goal.exact = OF_STEP_ERROR * aim, always_exact or exact
    return goal
  end
end

return goals
