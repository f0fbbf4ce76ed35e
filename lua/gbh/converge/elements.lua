-- Finite elements, as the search uses them. Each round solves by CG of a high degree, on a mesh that resolves the data,
-- and halves the cells whose indicator is above a falling threshold.
local data = require("gbh.converge.data")
local derivatives = require("gbh.converge.derivatives")
local ElementTrial = require("gbh.converge.element_trial")
local list = require("gbh.base.list")
local march = require("gbh.solve.march")
local Meshes = require("gbh.converge.meshes")
local Search = require("gbh.converge.search")
local size = require("gbh.solve.size")
local uncertainty = require("gbh.converge.uncertainty")

-- By dimension: the degree, and the lower one that checks it. In 1D that is two less, since a function that is odd
-- about a cell's centre has no term of degree 8.
local DEGREES = { { 8, 6 }, { 6, 5 }, { 4, 3 } }

local MOST_FAILURES, MOST_FROM_SEED = 12, 2 -- a seed has shown that its mesh is fine enough to solve on
local DISTURBANCES = 2 -- that a check follows beside u
local FALL = Search.FALL -- of the aim in one round, and of the error in time from the check to the trial
local NOISE = 2e-14 -- of u: an interpolation error that may be rounding
local LOOSEST, TIGHTEST = 1e-4, 1e-12 -- tolerances in time

---@class Seed one of several steady solutions, to which the search is to keep
---@field mesh CoreMesh that resolves it
---@field meshes Meshes to which that belongs
---@field solver CoreRun? that holds it
---@field trial (fun(problem: Problem, request: Request, setting: Setting): Trial)? for other values than those of u

---@class Elements: Solver
---@field seed Seed?
---@field problem Problem
---@field request Request
---@field spans Span[]
---@field meshes Meshes
---@field degree integer
---@field lower integer
---@field mesh CoreMesh of the next trial
---@field tolerance number of its steps in time
---@field aim number the error that its cells and steps should keep to
---@field promised number an indicator below which its mesh has done what was expected of it
---@field made number? the largest indicator and the steps' errors together, of the trial before the best
---@field ample boolean? whether the mesh is far finer than needed, so that one bisection will do for the next
local Elements = { name = "elements" }
Elements.__index = Elements

---@param problem Problem
---@param request Request
---@param spans Span[] around the pulses of the data
---@param seed Seed?
---@return Elements
function Elements.new(problem, request, spans, seed)
  local degree, lower = table.unpack(DEGREES[problem.domain.dim])
  return setmetatable({ problem = problem, request = request, spans = spans, degree = degree, lower = lower,
    meshes = seed and seed.meshes:with(degree, seed.meshes.n) or Meshes.new(problem.domain, degree), seed = seed,
    aim = math.huge, promised = -1, tolerance = LOOSEST }, Elements)
end

---@param search Search
---@param changes table to the Setting of the next trial
---@return ElementTrial
function Elements:solve(search, changes)
  local setting = list.copy({ mesh = self.mesh, degree = self.degree, highest = self.degree, lower = self.lower,
    tolerance = self.tolerance, slack = 1, start = search.best, spans = self.spans, seed = self.seed }, changes)
  local cells = setting.mesh:describe().cells
  setting.entries = self.meshes:entries(cells, setting.degree)
  -- The first trial and the check are needed for any answer at all.
  setting.work = math.max(search.work, search.best and not setting.disturbed and 0 or Search.WORK)
  setting.progress = search:progress(("degree %d on %d cells"):format(setting.degree, cells))
  local new = self.seed and self.seed.trial or ElementTrial.new
  return new(self.problem, self.request, setting) --[[@as ElementTrial]]
end

---Bisection keeps a cell flat, and flat cells are too stiff for a feature that is narrow along their length: no
---indicator shows it then. So the case's grading is dropped if it leaves data unresolved that are no layer: square
---cells then resolve them at a like cost. The data may vanish at the times asked for, but hardly at an irrational one.
---@param threshold number
function Elements:choose_meshes(threshold)
  local domain, times = self.problem.domain, self.request.times
  if not (domain.case.mesh.grade and domain.dim > 1 and self.meshes:is_adaptive() and threshold > 0) then return end
  local function resolve(meshes, t, most)
    local first = meshes:regular()
    local before = first:describe().cells
    local mesh, resolved = data.resolved({ problem = self.problem, request = self.request, degree = self.degree, t = t,
      threshold = threshold, affordable = function(finer) return finer:describe().cells <= most end }, first)
    local cells = mesh:describe().cells
    mesh:free()
    return resolved, cells, cells > before
  end
  local square, most = Meshes.new(domain, self.degree, true), Meshes.CHEAP / self.meshes:entries(1)
  for _, t in ipairs(list.increasing({ times[1], list.last(times) * math.sqrt(1 / 5), list.last(times) })) do
    local resolved, cells, refined = resolve(self.meshes, t, most)
    if (refined or not resolved) and resolve(square, t, 2 * cells) then
      self.meshes = square
      return
    end
  end
end

---@param search Search
---@return Trial
function Elements:try(search)
  if not self.mesh then
    if not self.seed then self:choose_meshes(search.wanted(search:values()) / FALL) end
    self.mesh = self.seed and self.meshes:copy(self.seed.mesh) or self.meshes:regular()
    local threshold = FALL ^ 2 * search.wanted(search:values()) -- two rounds are to follow
    self:resolve(search, self.request.times[#self.request.times], threshold, 1)
    if self.request.derivatives then self:resolve_ripples(search) end
  end
  local trial = self:solve(search, {})
  local before = search.best --[[@as ElementTrial?]]
  if not trial.failure and before and before.setting.mesh ~= self.mesh then before.owns_mesh = true end
  return trial
end

---On the same mesh, of the lower degree, and with longer steps.
---@param search Search
---@return Witness
function Elements:check(search)
  local best = (search.best --[[@as ElementTrial]]).setting
  local trial <close> = self:solve(search, { mesh = best.mesh, degree = self.lower,
    lower = 2 * self.lower - self.degree, tolerance = best.tolerance, slack = FALL, disturbed = true })
  return trial
end

---@param tolerance number
function Elements:tighten(tolerance)
  self.tolerance = math.max(TIGHTEST, math.min(tolerance, uncertainty.GAIN * self.tolerance))
end

---The aim follows the uncertainty down, and falls anyway if the check shows an error that refining has not touched.
---The threshold also keeps below the roughest cell, which may hide more than it shows. The steps keep up with the
---cells, and once the cells are fine enough they alone are left to gain on.
---@param search Search
---@param accuracy number
---@param gain number
---@return number threshold
function Elements:aim_lower(search, accuracy, gain)
  local best, check = assert(search.best), search.check
  local untouched = check and not (check.distance and check.distance.most < accuracy / FALL)
  self.aim = math.min(math.max(math.min(search.most, best.size), accuracy) / FALL, self.aim / (untouched and FALL or 1))
  local threshold = math.max(NOISE * best.size, math.min(self.aim, best.worst / gain))
  local step_error = math.min(self.aim, math.max(threshold, accuracy / FALL))
  local summed = select(2, list.extent(best.of_steps)) -- it is in proportion to the tolerance
  self:tighten(math.min(best.size > 0 and step_error / best.size or LOOSEST,
    self.tolerance / (best.worst < accuracy and gain or 1),
    self.tolerance * math.max(1 / FALL, accuracy / 2 / summed),
    self.tolerance * math.max(1 / gain, math.max(threshold, accuracy / 2) / summed)))
  self.ample = best.worst < accuracy / FALL ^ 2
  return threshold
end

---Why a mesh cannot be solved on, if so.
---@param search Search
---@param mesh CoreMesh
---@param steps number
---@return Shortfall?
function Elements:obstacle(search, mesh, steps)
  local cells = mesh:describe().cells
  local history = (1 + DISTURBANCES) * march.history(self.problem.case)
  return size.excess("cg", self.degree, self.problem.domain.dim, cells, history) and "out_of_memory"
    or self.meshes:entries(cells) * steps > search.work and "out_of_work" or nil
end

---Refines the next mesh further where it lacks more of the data than the threshold, within a modest growth.
---@param search Search
---@param t number at which the data are looked at
---@param threshold number
---@param steps number
---@return boolean resolved whether that has been enough
function Elements:resolve(search, t, threshold, steps)
  if not (self.meshes:is_adaptive() and threshold > 0) then return false end
  local most = math.max(Meshes.CHEAP, 2 * self.meshes:entries(self.mesh:describe().cells))
  local mesh, resolved = data.resolved({ problem = self.problem, request = self.request, degree = self.degree, t = t,
    threshold = threshold, affordable = function(finer)
      return self.meshes:entries(finer:describe().cells) <= most and not self:obstacle(search, finer, FALL * steps)
    end }, self.mesh)
  self.mesh = mesh
  return resolved
end

---Takes a first mesh that resolves the data as far as derivatives need, unless there is none, as along a jump.
---@param search Search
function Elements:resolve_ripples(search)
  local plain, times = self.mesh, self.request.times
  self.mesh = self.meshes:copy(plain)
  if not self:resolve(search, times[#times], search.wanted(search:values()) / derivatives.FURTHER, 1) then
    self.mesh, plain = plain, self.mesh
  end
  plain:free()
end

---Takes the next mesh. Its rough cells are halved; or, if the round is `predicted`, bisected as often as takes a smooth
---function's indicator below the threshold, up to two halvings. They are cut less often if the work that is left
---allows no more. Returns why there is none, if so.
---@param search Search
---@param trial ElementTrial
---@param threshold number
---@param predicted boolean?
---@return Shortfall?
function Elements:advance(search, trial, threshold, predicted)
  local dim, why = self.problem.domain.dim, nil
  local function bisections(own)
    return own <= threshold and 0 or not predicted and dim
      or math.ceil(dim * math.min(2, math.log(own / threshold, 2) / (self.lower + 1)))
  end
  local needed = list.map(trial.indicators or {}, bisections)
  for times = self.ample and 1 or predicted and math.max(1, bisections(trial.worst)) or dim, 1, -1 do
    local mesh, n = self.meshes:refined(self.mesh, needed, times)
    why = self:obstacle(search, mesh, trial.steps)
    if not why then
      local best = search.best --[[@as ElementTrial?]]
      if not (best and best.setting.mesh == self.mesh) then self.mesh:free() end
      self.mesh, self.meshes.n = mesh, n
      return nil
    end
    mesh:free()
  end
  return why
end

---Whether the steps alone are left to gain on. A mesh stays only once another has agreed with it, and until a check
---finds fault with it.
---@param search Search
---@return any
function Elements:keeps_mesh(search)
  local best = search.best --[[@as ElementTrial]]
  return self.problem.case.time and self.ample and search.distances[1]
    and best.worst <= (search.check and NOISE or self.tolerance) * best.size
end

---Once a round has lowered the indicators as it meant to, they are taken to fall at a smooth function's rate, and the
---search predicts the next one. Beside a singularity or an unresolved layer they do not, and it goes by halves.
---@param search Search
---@param accuracy number
---@return Shortfall?
function Elements:refine(search, accuracy)
  local best = search.best --[[@as ElementTrial]]
  local made = best.worst + select(2, list.extent(best.of_steps))
  local predicted = not search.check and best.worst <= self.promised
  local checked = 2 * best.worst -- the lower degree's solution is about twice as far off as its interpolant
  search.gain = predicted and math.min(FALL ^ 3, search:gain_for(accuracy, self.made / made, checked)) or FALL
  local threshold = self:aim_lower(search, accuracy, search.gain)
  self.promised, self.made = math.min(2 * threshold, best.worst / 2), made
  local why
  if self:keeps_mesh(search) then
    why = self:obstacle(search, self.mesh, best.steps)
  else
    why = self:advance(search, best, threshold, predicted)
  end
  threshold = math.max(threshold, accuracy / FALL)
  if not why and best.lacking > threshold then self:resolve(search, best.roughest, threshold, best.steps) end
  return why
end

-- Whether three runs have stopped at so nearly one time that the solution cannot last until the end.
local function ends_early(failures, stop)
  local last, before, first = failures[#failures].t, failures[#failures - 1], failures[#failures - 2]
  if not (first and last and before.t and first.t) then return false end
  return FALL * math.max(math.abs(last - before.t), math.abs(before.t - first.t)) < math.min(last, stop - last)
end

---Where the solver fails, the mesh or the steps are most often too coarse.
---@param search Search
---@param trial ElementTrial
---@return Shortfall?
function Elements:recover(search, trial)
  if trial.failure.kind == "out_of_work" then return "out_of_work" end
  if #search.failures == (self.seed and MOST_FROM_SEED or MOST_FAILURES)
    or ends_early(search.failures, list.last(self.request.times)) then
    return "solver_fails"
  end
  self:tighten(self.tolerance / FALL)
  self.ample = false
  return self:advance(search, trial, (trial.worst or 0) / FALL ^ 2)
end

return Elements
