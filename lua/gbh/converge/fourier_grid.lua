-- The grid of one Fourier run. An axis gets more points once the tolerance is passed by what the series lacks, by its
-- aliasing, or by what could hide in the data.
local Aliasing = require("gbh.converge.aliasing")
local fading = require("gbh.converge.fading")
local list = require("gbh.base.list")
local model = require("gbh.case.model")

local FEWEST_POINTS = 16
local ORDER = 4 -- coefficients that fall more slowly than k^-4 would gain less than the steps do
-- The steps' estimate is of order 3, and their true errors are smaller. A grid that is so much stricter matches them.
local IN_SPACE = 4

---@class FourierStep one that a grid must hold; the initial data have from = to = 0
---@field from number
---@field to number
---@field state FourierState at its end
---@field sizes number[] of u and v, to which errors are relative
---@field terms number the size of the terms of du/dt besides diffusion
---@field ahead number the time in which what the grid lacks can fade, before u is wanted
---@field growth number the fastest rate at which the reaction lets a disturbance grow

---@class FourierGrid
---@field solver CoreFourier
---@field problem Problem
---@field setting FourierSetting
---@field stop number
---@field points integer[] along each axis, now
---@field highest_wave_number number of those
---@field used {t: number, points: integer[], finer: integer[]?}[] with the time from which each was used
---@field behind integer the one in that list of the run before that belongs to the present time
---@field aliasing Aliasing
---@field power number the highest of u in the equation
---@field refused table<integer, {points: integer, size: number, t: number, slow: boolean?}> by axis, for its aliasing
---@field lacks number what the series lacks now
---@field worst number the most of that so far
---@field hidden number the most that could hide in the data, relative to the sizes
local FourierGrid = {}
FourierGrid.__index = FourierGrid
FourierGrid.FEWEST_POINTS = FEWEST_POINTS

---@param solver CoreFourier
---@param problem Problem
---@param setting FourierSetting
---@param stop number
---@return FourierGrid grid that has no points yet
function FourierGrid.new(solver, problem, setting, stop)
  return setmetatable({ solver = solver, problem = problem, setting = setting, stop = stop, used = {}, behind = 1,
    aliasing = Aliasing.new(solver, problem, stop), power = model.highest_power(problem.model), refused = {},
    worst = 0, hidden = 0 }, FourierGrid)
end

---@param points integer[]
---@return number
function FourierGrid.count(points)
  return (points[1] + 0.0) * (points[2] or 1) * (points[3] or 1)
end

---@param points integer[]
---@param t number
---@return FourierState?
---@return Failure?
function FourierGrid:take(points, t)
  local square = 0
  for axis, side in ipairs(self.setting.sides) do square = square + (math.pi * points[axis] / side.period) ^ 2 end
  self.points, self.highest_wave_number = points, math.sqrt(square)
  list.add(self.used, { t = t, points = points })
  return self.solver:regrid(points)
end

-- 16, 20, 24, 28, 32, 40, ...: FFTW is fast for these.
local function next_size(points)
  local quarter = FEWEST_POINTS // 4
  while 8 * quarter <= points do quarter = 2 * quarter end
  return points + quarter
end

---At every time the grid is finer, along each axis, than that of the run before.
---@param t number
---@return integer[]
function FourierGrid:least_points(t)
  local used = self.setting.start and self.setting.start.grid.used
  if not used then return list.map(self.setting.sides, function() return FEWEST_POINTS end) end
  while used[self.behind + 1] and used[self.behind + 1].t <= t do self.behind = self.behind + 1 end
  local before = used[self.behind]
  before.finer = before.finer or list.map(before.points, next_size)
  return before.finer
end

---What could hide between the points along an axis, relative to the size of u or v. Of a source that counts for as long
---as the run lasts; it may vanish at the end of a step, so an irrational fraction of the step is surveyed too.
---@param axis integer
---@param step FourierStep
---@param allowed number
---@return number
function FourierGrid:hidden_along(axis, step, allowed)
  local problem, most = self.problem, 0
  if step.from > 0 and not (problem.source or problem.model.recorded) then return most end
  local function survey(field, time, unit)
    most = math.max(most, field and self.solver:hidden(field, time, axis, allowed * unit) / unit or 0)
  end
  if step.from == 0 then
    for _, initial in ipairs(problem.starts or { problem.initial }) do survey(initial, 0, step.sizes[1]) end
    survey(problem.gating_initial, 0, step.sizes[2])
  end
  local reaction = problem.model.recorded
  for _, part in ipairs({ 1, math.sqrt(1 / 5) }) do
    local time, unit = step.from + part * (step.to - step.from), step.sizes[1] / self.stop
    survey(problem.source, time, unit)
    survey(reaction and not reaction.uniform and reaction.field, time, unit)
  end
  return most
end

---Whether the aliasing along an axis is above the tolerance. It is about twice what the series lacks, if that is all.
---@param axis integer
---@param step FourierStep
---@return boolean aliases
---@return boolean slow whether it fell slowly when the grid was last refined for it
function FourierGrid:aliases_along(axis, step)
  local size = (step.to == 0 and self.aliasing:of_start(axis, step.sizes) or self.aliasing:of_step(axis, step))
    / step.sizes[1]
  local before, points = self.refused[axis], self.points[axis]
  if before and before.t == step.from then before.slow = size > before.size * (before.points / points) ^ ORDER end
  if size <= self.setting.tolerance then return false, false end
  self.refused[axis] = { points = points, size = size, t = step.from }
  return true, before and before.slow or false
end

---The points that a step needs: the present list if that will do. A high power of a smooth u is a spike at each crest.
---The points show at least 1 / e of that, if u cannot rise between them by more than its size over the power.
---@param step FourierStep
---@return integer[]? points nil if the series converges too slowly
function FourierGrid:points_for(step)
  local points, least, sizes = self.points, self:least_points(step.from), step.sizes
  local allowed, nu, tails, hidden = self.setting.tolerance / IN_SPACE, self.problem.model.nu, 0, 0
  -- What hides counts as an error in every step. The noise of a start does not fall as the grid grows, until it ends.
  local start = self.problem.starts and self.setting.start
  local may_hide = allowed / math.max(start and start.steps or 1, self.setting.further)
  for axis, own in ipairs(self.points) do
    local unseen = self:hidden_along(axis, step, may_hide)
    local aliases, slowly = self:aliases_along(axis, step)
    local lacks = aliases or unseen > may_hide or self.power * step.state[1][axis].rise > sizes[1]
    local slow = slowly or unseen > math.sqrt(allowed)
    for which, spectrum in ipairs(step.state) do
      local tail = spectrum[axis]
      local diffusion = which == 1 and nu * (math.pi * own / self.setting.sides[axis].period) ^ 2 or 0
      if fading.left(diffusion, step.ahead) * tail.size > allowed * sizes[which] then
        lacks, slow = true, slow or tail.order < ORDER
      end
      tails = tails + tail.size / sizes[which]
    end
    if slow and FourierGrid.count(self.points) > self.setting.patience then return nil end
    if lacks or own < least[axis] then
      points = list.copy(points, { [axis] = math.max(least[axis], next_size(own)) })
    end
    hidden = math.max(hidden, unseen)
  end
  if points == self.points then
    self.lacks, self.hidden = (tails + hidden) * sizes[1], math.max(self.hidden, hidden)
    self.worst = math.max(self.worst, self.lacks)
  end
  return points
end

return FourierGrid
