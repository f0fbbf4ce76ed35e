-- One run on the way to a converged solution: its values at a request's points, and where its mesh is too coarse.
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local measure = require("gbh.solve.measure")
local schemes = require("gbh.case.schemes")
local solving = require("gbh.solve.solving")

---@class Setting
---@field mesh userdata which must outlive the trial
---@field degree integer
---@field lower integer the degree that roughness is measured against
---@field tolerance number of the steps in time
---@field most_steps number
---@field start Trial? whose solution is the first guess
---@field progress fun(done: number)

---@class Trial close it to release its solver
---@field solver userdata
---@field run Run
---@field u number[] at the request's points and probes
---@field cell integer[] that holds each
---@field roughness number[]? by cell, the most at any time; nil if it failed before there was a solution
---@field size number the largest |u| seen
---@field doubtful boolean whether an integral of the data was not pinned down
---@field failure Failure?
local Trial = {}
Trial.__index = Trial

local STEADY_TOLERANCE = 1e-13

-- What the mesh misses of a rough start fades as the fine scales decay: like the cube of their width, sqrt(nu t).
local FADING = 1.5

-- The case's own solver settings and steps belong to its discrete problem, not to the solution.
local function restated(problem, request, tolerance)
  local case, stop = problem.case, list.last(request.times)
  return list.copy(problem, { case = list.copy(case, {
    solver = { tolerance = not case.time and STEADY_TOLERANCE or nil },
    time = case.time and { tolerance = tolerance, scheme = schemes.controlled, stop = stop,
      snapshots = list.filter(case.time.snapshots, function(t) return t > 0 and t < stop end) },
  }) })
end

function Trial:__close()
  self.solver:free()
end

function Trial:visit(visit)
  local u, cell = self.solver:values(table.unpack(visit))
  for k, place in ipairs(visit.place) do self.u[place], self.cell[place] = u[k], cell[k] end
  local min, max = self.solver:range()
  self.size = math.max(self.size, -min, max)
end

function Trial:solve(problem, request, setting, job)
  local solver, run, timed = self.solver, self.run, problem.case.time
  job.times, job.visit = request.times, function(_, t) self:visit(request.visits[t]) end
  function job.progress(done)
    solver:roughen(setting.lower, math.min(1, done * timed.stop / request.times[1]) ^ FADING)
    setting.progress(done)
  end
  solving.solve(solver, problem, job, run, {
    warn = function(text) list.add(run.warnings, text) end,
    mark = function() end,
    measure = function() -- errors only tell a steady run whether to look for another solution
      measure.errors(solver, (timed or job.start) and { case = problem.case } or problem, job, run)
    end,
  })
  if timed then return end
  solver:roughen(setting.lower, 1)
  self:visit(request.visits[0])
end

---Raises a Failure only for bad input.
---@param problem Problem
---@param request Request
---@param setting Setting
---@return Trial
function Trial.new(problem, request, setting)
  local info = setting.mesh:describe()
  local job = { method = "cg", degree = setting.degree, start = setting.start, most_steps = setting.most_steps,
    converging = true }
  problem = restated(problem, request, setting.tolerance)
  local self = setmetatable({ solver = solving.open(problem, setting.mesh, job), u = {}, cell = {}, size = 0 }, Trial)
  self.run = { method = "cg", degree = setting.degree, dim = info.dim, cells = info.cells, measure = info.measure,
    h = info.h, dofs = self.solver:statistics().dofs, snapshots = {}, doubtful = {}, warnings = {} }
  local ok, failure = pcall(self.solve, self, problem, request, setting, job)
  if not ok and not (fail.is(failure) and failure.status == 3) then error(failure, 0) end
  self.failure, self.roughness, self.doubtful = failure, self.solver:roughness(), self.solver:statistics().doubtful
  return self
end

return Trial
