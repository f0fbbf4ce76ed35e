-- A case's solution to a given accuracy. Each round solves by CG of a high degree, and halves the cells that are
-- rougher than a falling threshold. docs/reference.md gives the reasons.
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local requests = require("gbh.converge.request")
local size = require("gbh.solve.size")
local Trial = require("gbh.converge.trial")
local uncertainty = require("gbh.converge.uncertainty")

local converge = {}

-- By dimension: the degree, and the lower one that checks it. In 1D that is two less, since a function that is odd
-- about a cell's centre has no term of degree 8.
local DEGREES = { { 8, 6 }, { 5, 4 }, { 4, 3 } }

---Work is counted in entries of the cells' matrices, once for each time step. The default takes a minute or two.
converge.WORK = 2e9
local STEADY_STEPS, FAILED_STEPS = 25, 250 -- what a steady solve costs, and one that goes through every fallback
local FIRST_ENTRIES, FIRST_CELLS = 2e6, { 16, 32, 48 } -- the first mesh is cheap, but not blind
local MOST_ROUNDS, MOST_FAILURES, MOST_IDLE = 80, 12, 3

local FALL = 8 -- of the aim, in one round
local RESOLVED = 0.02 -- of u: a mesh with no rougher cell has the solution's shape, so the next may start from it
local NOISE, NEAR_ROUNDING = 2e-14, 3e-11 -- of u: an interpolation error that may be rounding, and an error that may be
local LOOSEST, TIGHTEST, LOOSER = 1e-4, 1e-12, 8 -- tolerances in time; the check's is so many times the trial's

---@class Converged
---@field u number[] for each point
---@field uncertainty number[]
---@field most number the largest uncertainty
---@field shortfall Shortfall? why the accuracy was not reached
---@field run Run? the last one; nil if every point is at t = 0
---@field warnings Warning[]

---@class Search
---@field problem Problem
---@field request Request
---@field wanted fun(u: number[]): number
---@field work number that is left
---@field n integer? of the mesh, until it is bisected
---@field failures integer rounds in a row whose trial failed
---@field idle integer rounds in a row that have gained nothing, near rounding
---@field least number the lowest uncertainty so far
---@field mesh userdata
---@field aim number the error that the next trial's cells and steps should keep to
---@field step_error number the tolerance in time, as an absolute one
---@field ample boolean? whether the mesh is far finer than needed, so that one bisection will do for the next
---@field threshold number the interpolation error above which a cell is halved
---@field best Trial? the latest that succeeded, on `best_mesh`
---@field distances Distance[] of each such trial to the one before
---@field check Distance? of the best to its check
local Search = {}
Search.__index = Search

-- The case's coarsest mesh, halved or doubled to a modest size.
local function first_n(domain, degree)
  local n, file = domain.case.mesh.n[1], domain.case.mesh.file
  local function coarser() return file and n > 0 and n - 1 or not file and n % 2 == 0 and n // 2 or nil end
  while domain:cells(n) * size.functions(degree, domain.dim) ^ 2 > FIRST_ENTRIES and coarser()
    and pcall(domain.check_size, domain, "cg", coarser(), degree) do
    n = coarser()
  end
  while domain:cells(n) < FIRST_CELLS[domain.dim] and n < 64 do n = file and n + 1 or 2 * n end
  return n
end

function Search:entries(mesh, degree)
  return mesh:describe().cells * size.functions(degree, self.problem.domain.dim) ^ 2
end

function Search:try(mesh, degree, looseness)
  local best, timed, entries = self.best, self.problem.case.time, self:entries(mesh, degree)
  local scale = best and best.size > 0 and self.step_error / best.size or LOOSEST
  local trial = Trial.new(self.problem, self.request, { mesh = mesh, degree = degree, lower = self.lower,
    tolerance = looseness * math.max(TIGHTEST, math.min(LOOSEST, scale)),
    most_steps = math.max(self.work, best and looseness == 1 and 0 or converge.WORK) / entries,
    start = not timed and best and best.worst <= RESOLVED * best.size and best or nil,
    progress = messages.progress(("%s: degree %d on %d cells%s"):format(self.problem.case.label, degree,
      mesh:describe().cells, self.most and (", within %.1e so far"):format(self.most) or "")) })
  trial.steps = timed and math.max(trial.run.steps or 0, STEADY_STEPS) or trial.failure and FAILED_STEPS or STEADY_STEPS
  trial.worst = trial.interpolation_errors and select(2, list.extent(trial.interpolation_errors))
  self.work = self.work - entries * trial.steps
  return trial
end

function Search:values()
  local u = {}
  for i = 1, self.request.count do u[i] = self.request.initial[i] or self.best.u[i] end
  return u
end

function Search:bounds()
  local last, factor = list.last(self.distances), uncertainty.distrust(self.distances, self.best)
  local bounds
  bounds, self.most = uncertainty.bounds(self.request, self.best, { last or self.check, self.check }, factor)
  return bounds
end

function Search:verify()
  local check <close> = self:try(self.best_mesh, self.lower, LOOSER)
  self.check = not check.failure and uncertainty.distance(self.request, self.best, check)
    or { at = setmetatable({}, { __index = function() return 0 end }), probed = self.best.size, most = self.best.size }
  self:bounds()
end

function Search:keep(trial)
  local before <close> = self.best
  if self.best_mesh then self.best_mesh:free() end
  self.best, self.best_mesh, self.check, self.failures = trial, self.mesh, nil, 0
  list.add(self.distances, before and uncertainty.distance(self.request, trial, before))
  self:bounds()
end

-- The aim follows the uncertainty down, and falls anyway if the check shows an error that refining has not touched.
-- The threshold also keeps below the roughest cell, which may hide more than it shows. The steps keep up with the
-- cells, and once the cells are fine enough they alone are left to gain on.
function Search:aim_lower(accuracy)
  local best = self.best
  self.aim = math.min(math.max(math.min(self.most, best.size), accuracy) / FALL, self.aim / (self.check and FALL or 1))
  self.threshold = math.max(NOISE * best.size, math.min(self.aim, best.worst / FALL))
  self.step_error = math.min(self.aim, math.max(self.threshold, accuracy / FALL),
    self.step_error / (best.worst < accuracy and FALL or 1))
  self.ample = best.worst < accuracy / FALL ^ 2
end

-- If no cell is marked, or none of those can be split, all are. A periodic box gets a higher n instead.
function Search:refined(marked, times)
  local domain, cells = self.problem.domain, self.mesh:describe().cells
  if domain.case.mesh.periodic and domain.dim > 1 then
    local n = math.ceil(self.n * 2 ^ (times / domain.dim))
    return domain:mesh(n), n
  end
  local mesh = self.mesh:bisect(marked ~= "" and marked or ("\1"):rep(cells), times)
  if mesh:describe().cells > cells then return mesh end
  mesh:free()
  return self.mesh:bisect(("\1"):rep(cells), times)
end

-- Takes the next mesh: with its rough cells halved, or cut less often if the work that is left allows no more.
-- Returns why there is none, if so.
function Search:advance(errors, threshold, steps)
  local marked = table.concat(list.map(errors or {}, function(own) return own > threshold and "\1" or "\0" end))
  local dim, why = self.problem.domain.dim, nil
  for times = self.ample and 1 or dim, 1, -1 do
    local mesh, n = self:refined(marked, times)
    why = size.excess("cg", self.degree, dim, mesh:describe().cells) and "out_of_memory"
      or self:entries(mesh, self.degree) * steps > self.work and "out_of_work"
    if not why then
      if self.mesh ~= self.best_mesh then self.mesh:free() end
      self.mesh, self.n = mesh, n
      return nil
    end
    mesh:free()
  end
  return why
end

-- A mesh on which the solver fails is most often too coarse. Returns why the search ends, if it does.
function Search:recover(trial)
  local _ <close> = trial
  self.failure, self.failures = trial.failure, self.failures + 1
  if trial.failure.kind == "out_of_work" then return "out_of_work" end
  if self.failures == MOST_FAILURES then return "solver_fails" end
  return self:advance(trial.interpolation_errors, (trial.worst or 0) / FALL ^ 2,
    self.problem.case.time and STEADY_STEPS or FAILED_STEPS)
end

-- Three trials must agree, and then the check.
function Search:settles(accuracy)
  if self.most <= accuracy and #self.distances > 1 then self:verify() end
  return self.check and self.most <= accuracy
end

-- Whether rounds that work at the level of rounding have stopped gaining.
function Search:stalls()
  local best, timed = self.best, self.problem.case.time
  local fine = math.min(self.most, math.max(best.worst, timed and self.step_error or 0)) < NEAR_ROUNDING * best.size
  self.idle = fine and self.most > self.least / 2 and self.idle + 1 or 0
  self.least = math.min(self.least, self.most)
  return self.idle == MOST_IDLE or self.distances[2] and uncertainty.is_rounding(list.last(self.distances), best)
    and self.most < NEAR_ROUNDING * best.size
end

-- Returns why it ended too soon, if it did.
function Search:run()
  for _ = 1, MOST_ROUNDS do
    local trial = self:try(self.mesh, self.degree, 1)
    local why = trial.failure and self:recover(trial)
    if not trial.failure then
      self:keep(trial)
      local accuracy = self.wanted(self:values())
      if self:settles(accuracy) then return nil end
      self:aim_lower(accuracy)
      why = self:stalls() and "rounding"
        or self:advance(trial.interpolation_errors, self.threshold, trial.steps)
    end
    if why then return why end
  end
  return "unsettled"
end

---Raises a Failure for bad points, and if no mesh gave a solution.
---@param problem Problem
---@param points table as request.new takes them
---@param accuracy number|fun(u: number[]): number absolute; a function is given the latest values
---@param work number? a multiple of the default limit
---@return Converged
function converge.at(problem, points, accuracy, work)
  local domain = problem.domain
  local self = setmetatable({ problem = problem, request = requests.new(domain, points), distances = {},
    wanted = type(accuracy) == "function" and accuracy or function() return accuracy end,
    work = (work or 1) * converge.WORK, aim = math.huge, step_error = math.huge, failures = 0, idle = 0,
    least = math.huge }, Search)
  if not self.request.times[1] then
    local u = self:values()
    return { u = u, uncertainty = list.map(u, function() return 0.0 end), most = 0.0, warnings = {} }
  end
  self.degree, self.lower = table.unpack(DEGREES[domain.dim])
  self.n = first_n(domain, self.degree)
  domain:check_size("cg", self.n, self.degree)
  self.mesh = domain:mesh(self.n)
  local shortfall = self:run()
  if not self.best then fail.raise(fail.solver("no_mesh", { path = problem.case.path, last = self.failure })) end
  if not self.check then self:verify() end
  local best <close> = self.best
  local result = { u = self:values(), uncertainty = self:bounds(), most = self.most, run = best.run,
    warnings = best.run.warnings }
  result.shortfall = self.most > self.wanted(result.u) and (shortfall or "unsettled")
    or best.doubtful and "doubtful_data" or nil
  messages.clear()
  return result
end

return converge
