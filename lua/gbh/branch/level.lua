-- A family of steady problems on one mesh, by CG. A point x is a vector with the unknowns of u, and then p.
local core = require("gbh.core")
local data = require("gbh.converge.data")
local fail = require("gbh.base.fail")
local Family = require("gbh.branch.family")
local goals = require("gbh.solve.goals")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local runner = require("gbh.solve.run")
local size = require("gbh.solve.size")
local stability = require("gbh.solve.stability")

---@class Budget
---@field left number work, as the search for an accuracy counts it

---@class Mode
---@field rate number at which it grows
---@field frequency number
---@field w CoreVector

---@class Rates of the terms, for some u
---@field min number of that
---@field max number
---@field shift number above the rate of any mode
---@field radius number around that, in which all growing modes lie; 0 if there can be none
---@field wave_number number of the shortest wave on which a term can rival diffusion

---@class Level
---@field family Family
---@field budget Budget
---@field mesh CoreMesh
---@field meshes Meshes? that refine it
---@field degree integer
---@field run CoreRun
---@field dofs integer
---@field entries number of the cells' matrices
---@field weights CoreVector of the mean square of u
---@field one CoreVector the function 1
---@field p number? that is posed
---@field problem Problem there
---@field counted {solves: integer, krylov: integer} what the budget has been charged for
local Level = {}
Level.__index = Level

-- So many unknowns have LU factors that cost no more than multigrid does, and those do not mind an indefinite matrix.
local FACTORED = { math.huge, 2e4, 3e3 }
local A_SYSTEM = 10 -- iterations or residuals that take as long as a Newton step does
Level.DISTANCES = 16 -- between two solutions, that take as long as a residual does
local OVERHEAD = 1e4 -- of a Newton step, in entries of the cells' matrices
local TOLERANCE = 1e-10 -- of u: Newton's method gets there in one step more than to half as many digits
local MOST_HALVINGS = 8 -- of a step from a guess; there are other guesses
local NUDGE = 1 / 4 -- of the size of u
local CORRECTIONS = 8 -- a predictor that needs more is too far off

---Raises the Failure "out_of_work" once the budget is spent.
---@param residuals number? that have been evaluated outside Newton's method, or work that is worth so many
function Level:charge(residuals)
  local done, before = self.run:work(), self.counted
  local steps = done.solves - before.solves + (done.krylov - before.krylov + (residuals or 0)) / A_SYSTEM
  self.counted, self.budget.left = done, self.budget.left - steps * (self.entries + OVERHEAD)
  if self.budget.left < 0 then fail.raise(fail.solver("out_of_work")) end
end

---Runs a search until it ends or its work is spent.
---@param search fun()
---@return boolean exhausted
function Level.within_work(search)
  local _, failure = fail.attempt(search)
  if failure and failure.kind ~= "out_of_work" then fail.raise(failure) end
  return failure ~= nil
end

---@generic T
---@param result T?
---@param failure Failure? is raised if nothing else is worth trying
---@return T? result
function Level:done(result, failure)
  if failure and fail.is_final(failure) then fail.raise(failure) end
  self:charge()
  return result
end

---@param p number
---@return boolean posed false if the case does not allow that value
function Level:pose(p)
  if p == self.p then return true end
  local problem = self.family:try(p)
  self.p = problem and core.pose(runner.description(problem, {}), self.run) and p or nil
  self.problem = problem or self.problem
  return self.p ~= nil
end

---@param changes table
---@return Goal
function Level:goal(changes)
  return list.copy({ relative = TOLERANCE, absolute = TOLERANCE * self.family.unit, exact = true }, changes)
end

---Newton's method at a fixed p.
---@param guess CoreVector
---@param how {known: CoreVector[]?, undamped: boolean?, mass: number?}? the solutions to deflate; with a mass, it
---solves for the backward Euler step of length 1 / mass from the guess
---@return CoreVector? x
---@return CoreVector? last iterate, if that is no solution
function Level:solve(guess, how)
  if not self:pose(guess:last()) then return nil end
  how = how or {}
  local goal = self:goal({ stops_at_stall = not how.undamped, undamped = how.undamped, most_halvings = MOST_HALVINGS })
  local x, outcome = self.run:deflate(goal, guess, how.known or {}, self.family.unit ^ -2 * self.weights, how.mass)
  self:charge(#(how.known or {}) / Level.DISTANCES * (self.run:work().solves - self.counted.solves))
  self:done(x, not x and outcome or nil)
  -- Beside a known solution the deflated residual is huge, so that any first step can look like convergence.
  if x and outcome and how.known then return self:solve(x) end
  return outcome and x or nil, not outcome and x or nil
end

---@param route "newton"|"nu"|"time" one of the ways of `gbh run`
---@param guess CoreVector
---@param field CoreField? to start from, in place of its u
---@return CoreVector? x at the same p
function Level:reach(route, guess, field)
  self:put(guess)
  local goal = goals.brief(self:goal({ stops_at_stall = true }))
  return self:done(self.run:solve(route, goal, field)) and self.run:get(guess:last())
end

---The inner product in which arclength is measured.
---@param a CoreVector
---@param b CoreVector
---@param unit number of u
---@return number
function Level:dot(a, b, unit)
  return a:dot(self.weights * b) / unit ^ 2 + a:last() * b:last()
end

---@param x CoreVector
---@param unit number? by default, the result is the root mean square of u
---@return number
function Level:norm(x, unit)
  return math.sqrt(unit and self:dot(x, x, unit) or x:dot(self.weights * x))
end

---@param x CoreVector
---@return function pose
---@return number increment of p, towards the inside of the range
function Level:near(x)
  return function(p) return self:pose(p) end, (x:last() < 1 / 2 and 1 or -1) * self.family.increment
end

---@param guess CoreVector
---@param direction CoreVector
---@param unit number
---@return CoreVector? x the solution in the hyperplane through the guess that is orthogonal to the direction
function Level:correct(guess, direction, unit)
  local pose, increment = self:near(guess)
  local normal = (unit ^ -2 * (self.weights * direction)):ending(direction:last())
  return self:done(self.run:correct(pose, increment, guess, normal,
    self:goal({ most_steps = CORRECTIONS, most_halvings = 0 })))
end

---@param x CoreVector a solution
---@param heading CoreVector with which the tangent makes an acute angle
---@param unit number
---@return CoreVector? tangent of length 1
function Level:tangent(x, heading, unit)
  local pose, increment = self:near(x)
  local tangent = self:done(self.run:tangent(pose, increment, x))
  return tangent and (self:dot(tangent, heading, unit) < 0 and -1 or 1) / self:norm(tangent, unit) * tangent
end

---Gives the run this u and this p.
---@param x CoreVector
---@return CoreRun run
function Level:put(x)
  self:pose(x:last())
  self.run:put(x)
  return self.run
end

---@param x CoreVector
---@return CoreVector residual
function Level:residual(x)
  self:charge(1)
  return self:put(x):residual(x)
end

---@param other Level
---@param x CoreVector of that
---@return CoreVector x its interpolant here
function Level:take(other, x)
  if other == self then return x end
  other.run:put(x)
  self.run:transfer(other.run)
  return self.run:get(x:last())
end

---A mode with the rate s >= 0 has nu |grad w|^2 <= shift |w|^2 or so. Its frequency is at most speed |grad w| / |w|.
---@param problem Problem
---@param min number of u
---@param max number
---@param inflow number as stability.inflow gives it
---@return Rates
function Level.rates_for(problem, min, max, inflow)
  local info, nu = problem.domain.info, problem.model.nu
  local least, greatest = model.slopes(problem.model, min, max)
  local speed, diffusion = stability.speed(problem, math.max(-min, max)), Family.diffusion(problem)
  local shift = math.max(0, greatest + inflow) + diffusion
  local is_real = info.dim == 1 and not problem.case.mesh.periodic -- by Sturm and Liouville
  return { min = min, max = max, shift = shift,
    radius = stability.bound(problem, min, max) + inflow < 0 and 0
      or math.sqrt(shift ^ 2 + (is_real and 0 or speed ^ 2 * shift / nu)),
    wave_number = math.sqrt((math.max(-least, greatest) + diffusion) / nu) + speed / nu }
end

---@param x CoreVector
---@return Rates
function Level:rates(x)
  local min, max = self:put(x):range()
  return Level.rates_for(self.problem, min, max, stability.inflow(self.run, self.problem))
end

---@param x CoreVector a solution
---@param least integer
---@param precision number of the rates, as a part of the shift
---@param no_more boolean? whether those are enough, even if more grow
---@return Mode[]? modes all that grow, and at least so many; the fastest first
function Level:modes(x, least, precision, no_more)
  local rates = self:rates(x)
  return self:done(self.run:modes(list.copy(rates, { least = least, radius = no_more and 0 or nil,
    tolerance = self.problem.model.alpha == 0 and precision ^ (2 / 3) or precision })))
end

---What the mesh lacks of the data, as parts of the size of u. A mode feels the slope of the reaction even where its
---value vanishes, so u is taken to vary a little.
---@param x CoreVector
---@param request Request
---@param degree integer for which the data are surveyed
---@return number[] lacking by cell
---@return number inside the most of that, without the Dirichlet data
---@return number size
function Level:lacking(x, request, degree)
  local min, max = self:put(x):range()
  local height = math.max(-min, max, self.family.unit)
  local scales = data.scales(self.problem, request, degree, min - NUDGE * height, max + NUDGE * height)
  local most = fail.must(self.run:gather_data(0, list.copy(scales, { nodes_only = true })))
  return list.map(assert(self.run:gathered()), function(own) return own / height end), most[2] / height, height
end

---Keeps the mesh.
function Level:__close()
  self.run:free()
end

---@param family Family
---@param budget Budget
---@param mesh CoreMesh
---@param degree integer
---@return Level
function Level.new(family, budget, mesh, degree)
  local run, info = runner.open(family.generic, mesh, { method = "cg", degree = degree }), mesh:describe()
  local self = setmetatable({ family = family, budget = budget, mesh = mesh, degree = degree, run = run,
    problem = family.generic, dofs = run:describe().dofs, counted = run:work(),
    entries = info.cells * size.functions(degree, info.dim) ^ 2 }, Level)
  if self.dofs <= FACTORED[info.dim] then run:prefer_factors() end
  self.weights, self.one = run:weights()
  return self
end

return Level
