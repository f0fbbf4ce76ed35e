-- One run on the way to a converged solution: its values at a request's points, and where its mesh is too coarse.
local list = require("gbh.base.list")
local problems = require("gbh.solve.problem")
local runner = require("gbh.solve.run")
local schemes = require("gbh.case.schemes")

---@class Setting
---@field mesh userdata which must outlive the trial
---@field degree integer
---@field lower integer the degree of the interpolant that u is compared with
---@field tolerance number of the steps in time
---@field most_steps number
---@field start Trial? whose solution is the first guess
---@field progress fun(done: number)

---@class Trial close it to release its solver
---@field solution Solution
---@field run Run
---@field u number[] at the request's points and probes
---@field cell integer[] that holds each
---@field interpolation_errors number[]? by cell, the most at any time; nil if there never was a solution
---@field size number the largest |u| seen
---@field doubtful boolean whether an integral of the data missed its tolerance
---@field failure Failure?
local Trial = {}
Trial.__index = Trial

-- What the mesh misses of a rough start fades as the fine scales decay: like the cube of their width, sqrt(nu t).
local FADING = 1.5

local function restated(problem, request, tolerance)
  local time, stop = problem.case.time, list.last(request.times)
  return problems.restated(problem, time and { tolerance = tolerance, scheme = schemes.controlled, stop = stop,
    snapshots = list.filter(time.snapshots, function(t) return t > 0 and t < stop end) })
end

function Trial:__close()
  self.solution:__close()
end

function Trial:visit(solver, visit)
  local u, cell = solver:values(table.unpack(visit))
  for k, place in ipairs(visit.place) do self.u[place], self.cell[place] = u[k], cell[k] end
  local min, max = solver:range()
  self.size = math.max(self.size, -min, max)
end

---Raises a Failure only for bad input.
---@param problem Problem
---@param request Request
---@param setting Setting
---@return Trial
function Trial.new(problem, request, setting)
  local self, timed = setmetatable({ u = {}, cell = {}, size = 0 }, Trial), problem.case.time ~= nil
  self.solution = runner.solve(restated(problem, request, setting.tolerance), {
    method = "cg", degree = setting.degree, mesh = setting.mesh, borrowed = true, auxiliary = true,
    start = setting.start and setting.start.solution, most_steps = setting.most_steps, times = request.times,
    without_errors = timed or setting.start ~= nil, -- they only tell a steady run whether to look for another solution
    visit = function(solver, t) self:visit(solver, request.visits[t]) end,
    progress = function(done, solver)
      solver:compare_degree(setting.lower, math.min(1, done * list.last(request.times) / request.times[1]) ^ FADING)
      setting.progress(done)
    end,
  })
  local solver = self.solution.solver
  self.run, self.failure = self.solution.run, self.solution.failure
  if not (timed or self.failure) then
    solver:compare_degree(setting.lower, 1)
    self:visit(solver, request.visits[0])
  end
  self.interpolation_errors, self.doubtful = solver:interpolation_errors(), solver:describe().doubtful
  return self
end

return Trial
