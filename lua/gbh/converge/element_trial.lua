-- One run of the finite elements: its values at a request's points, and where its mesh is too coarse.
local core = require("gbh.core")
local data = require("gbh.converge.data")
local fail = require("gbh.base.fail")
local kernels = require("gbh.case.kernels")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local problems = require("gbh.solve.problem")
local runner = require("gbh.solve.run")
local schemes = require("gbh.case.schemes")
local sheets = require("gbh.converge.sheets")
local stability = require("gbh.solve.stability")
local timing = require("gbh.converge.timing")
local uncertainty = require("gbh.converge.uncertainty")
local warnings = require("gbh.wording.warnings")

---@class Setting
---@field mesh CoreMesh which must outlive the trial
---@field degree integer
---@field highest integer the degree of the search, for which the data are surveyed
---@field lower integer the degree of the interpolant that u is compared with
---@field tolerance number of the steps in time
---@field slack number a factor on the error that each is allowed
---@field entries number of the cells' matrices
---@field work number the most that it may take
---@field disturbed boolean? whether to follow how the equation amplifies errors
---@field start ElementTrial? the one before, for its solution if that is steady and resolved, and its unstable_until
---@field spans Span[] around the pulses of the data
---@field seed Seed?
---@field progress fun(done: number)

---@class ElementTrial: Trial, Witness
---@field problem Problem
---@field request Request
---@field setting Setting
---@field solution Solution
---@field run Run
---@field owns_mesh boolean? whether closing it frees the mesh too
---@field indicators number[]? by cell, the most that it has lacked of u or of the data; nil if there never was a u
---@field scales Scales
---@field roughest number the time at which the mesh has lacked most of the data
---@field unstable_until number? with gating, the last time at which the coefficients let a disturbance grow
---@field sensitive boolean? if disturbed: whether the coefficients have let errors grow
---@field quadrature_error number relative, in the data
local ElementTrial = {}
ElementTrial.__index = ElementTrial

local STEADY_STEPS, FAILED_STEPS = 25, 250 -- what a steady solve costs, and one that goes through every fallback
local A_STEP = 10 -- iterations of the linear solver that a step has work for; more count as more steps
local AN_ENTRY = 50 -- operations of the adaptive quadrature that take as long as an entry of a matrix does in a step
-- How a steady solution was chosen holds for the runs that start from it too.
local OF_ROUTE = { "found_from_exact", "found_in_nu", "found_in_time", "other_solution" }

local function restated(problem, request, setting)
  local time, stop = problem.case.time, list.last(request.times)
  return problems.restated(problem, time and { tolerance = setting.tolerance, scheme = schemes.controlled, stop = stop,
    slack = setting.slack, rings_until = setting.start and setting.start.unstable_until,
    snapshots = list.filter(time.snapshots, function(t) return t > 0 and t < stop end) })
end

function ElementTrial:__close()
  self.solution:__close()
  if self.owns_mesh then self.setting.mesh:free() end
end

function ElementTrial:follows_errors()
  return self.peak and self.peak < math.huge
end

---@param solver CoreRun
---@param t number
---@param of_steps number the sum of the local errors so far
function ElementTrial:visit(solver, t, of_steps)
  local visit = self.request.visits[t]
  local u, cell = solver:values(table.unpack(visit))
  local min, max = solver:range()
  self.shown = math.max(self.shown, -min, max)
  local scales = list.copy(self.scales, { rate = t > 0 and 1 / t or 0 })
  for _, place in ipairs(visit.sheets) do
    local cells = assert(sheets.visit(self, solver, place))
    self.own[place], self.of_steps[place] = place <= self.request.count
      and select(2, list.extent(fail.must(solver:gather_at(cells, scales)))) or 0, of_steps
    if self:follows_errors() then self.shared[place] = solver:shared_in(cells) end
  end
  if not u[1] then return end
  local asked = list.map(cell, function(own, k) return visit.place[k] <= self.request.count and own or nil end)
  local own = fail.must(solver:gather_at(asked, scales))
  for k, place in ipairs(visit.place) do
    self.u[place], self.own[place], self.of_steps[place] = u[k], own[k], of_steps
  end
  if not self:follows_errors() then return end
  local shared = solver:shared_errors(table.unpack(visit))
  for k, place in ipairs(visit.place) do self.shared[place] = math.abs(shared[k]) end
end

---An integral is at most the domain's measure times as far off as u is, and the norm at most its root.
---@param solver CoreRun
function ElementTrial:add_figures(solver)
  local request, measure = self.request, self.problem.domain.info.measure
  if not next(request.figures) then return end
  local figures, shared = solver:figures(), self:follows_errors()
    and select(2, list.extent(table.move(self.shared, request.count + 1, request.total, 1, {})))
  for name, place in pairs(request.figures) do
    self.u[place], self.own[place], self.of_steps[place] = figures[name], 0, 0
    if shared then self.shared[place] = shared * (name == "integral" and measure or math.sqrt(measure)) end
  end
end

function ElementTrial:note_quadrature()
  local work, error = core.quadrature()
  self.quadrature_work, self.quadrature_error = self.quadrature_work + work, math.max(self.quadrature_error, error)
end

---@param solver CoreRun
---@param t number
---@param scales Scales
---@param min number of u
---@param max number
function ElementTrial:disturb(solver, t, scales, min, max)
  local problem, stop = self.problem, list.last(self.request.times)
  self.sensitive = self.sensitive or stability.may_amplify(problem, min, max)
    or stability.inflow(solver, problem) * stop > 1
  self.impulses = self.impulses or self.sensitive and problem.case.time
    and timing.impulses(problem, self.request, self.setting.spans)
  self:note_quadrature()
  local made = { quadrature = self.quadrature_error, impulse = self.impulses and self.impulses(t) or 0 }
  -- A steady layer that is not resolved does no harm elsewhere, unless its error is amplified.
  made.most = not problem.case.time and uncertainty.RESOLVED * self.size or nil
  local largest = solver:disturb(list.copy(scales, made), self.sensitive and self.setting.lower or nil)
  -- With Caputo's derivative an error fades by itself, and changes no course before the reaction has had time to act.
  local is_early = kernels.mu(problem.case) < 1 and kernels.elapsed(problem.case, t) * scales.reaction < 1 / 2
  if is_early and t < self.request.times[1] / 2 and largest == largest then return end
  self.peak = largest <= self.peak and self.peak or largest
end

---After each step, and for a steady solution.
---@param solver CoreRun
---@param t number
function ElementTrial:watch(solver, t)
  local problem, setting, min, max = self.problem, self.setting, solver:range()
  self.size = math.max(self.size, -min, max)
  if not self.scales then min, max = data.initial_range(problem, solver, setting.highest, min, max) end
  local scales = data.scales(problem, self.request, setting.highest, min, max)
  scales.lower = setting.lower
  if problem.case.gating and stability.modulus(problem, stability.bound(problem, min, max)) > 0 then
    self.unstable_until = t
  end
  local lacking = fail.must(solver:gather_data(t, self.scales and list.copy(scales, { rate = 0 }) or scales))
  if lacking[1] >= self.lacking then self.lacking, self.roughest = lacking[1], t end
  -- Nonlinear terms carry an error to other places; a kernel keeps it for later times.
  if problem.case.kernels or not model.is_linear(problem.model) then
    self.carried = math.max(self.carried, lacking[2])
  end
  self.scales = self.scales or scales
  self.carried = math.max(self.carried, fail.must(solver:gather(scales)))
  for _, feature in ipairs(model.features(problem.model, min, max)) do
    if solver:gather_passage(scales, feature.at, setting.degree * feature.width, self.size) then
      self.carried = math.max(self.carried, self.size)
    end
  end
  if self:follows_errors() then self:disturb(solver, t, scales, min, max) end
end

---A step has the work for one linear system. Rejected steps and further Newton steps count as more.
---@param solver CoreRun
---@param steps number
---@return number
function ElementTrial:work_for(solver, steps)
  local done = solver:work()
  self:note_quadrature()
  return self.setting.entries * math.max(steps, done.solves, done.krylov / A_STEP) + self.quadrature_work / AN_ENTRY
end

---Raises a Failure only for bad input.
---@param problem Problem
---@param request Request
---@param setting Setting
---@return ElementTrial
function ElementTrial.new(problem, request, setting)
  local timed, stop = problem.case.time ~= nil, list.last(request.times)
  local self = setmetatable({ problem = problem, request = request, setting = setting, u = {}, own = {},
    of_steps = {}, size = 0, shown = 0, lacking = 0, carried = 0, quadrature_work = 0, quadrature_error = 0,
    roughest = stop, shared = setting.disturbed and {} or nil, peak = setting.disturbed and 0 or nil }, ElementTrial)
  local before = not timed and setting.start or nil
  local start = before and (setting.seed or before.worst <= uncertainty.RESOLVED * before.size) and before.solution
    or setting.seed and { solver = setting.seed.solver, run = { warnings = {} } } or nil
  core.quadrature()
  self.solution = runner.solve(restated(problem, request, setting), {
    method = "cg", degree = setting.degree, dim = problem.domain.dim, n = 0, mesh = setting.mesh,
    borrowed = true, auxiliary = true, lower_rule = true, keeps_to_start = setting.seed ~= nil,
    start = start, times = request.times, most_steps = not setting.start and setting.work / setting.entries or nil,
    exhausted = function(...) return self:work_for(...) >= setting.work end,
    without_errors = timed or start ~= nil, -- they only tell a steady run whether to look for another solution
    visit = function(...) self:visit(...) end,
    progress = function(done, solver, t)
      self:watch(solver, t)
      setting.progress(done)
    end,
  })
  local solver = self.solution.solver
  self.run, self.failure = self.solution.run, self.solution.failure
  if not (timed or self.failure) then
    self:watch(solver, 0)
    self:visit(solver, 0, 0)
    self:add_figures(solver)
  end
  self.indicators, self.doubtful = solver:gathered(), solver:describe().doubtful
  self.worst = self.indicators and select(2, list.extent(self.indicators))
  for _, warning in ipairs(start and start.run.warnings or {}) do
    if list.has(OF_ROUTE, warning.kind) then warnings.add(self.run.warnings, warning) end
  end
  self.undetermined = list.find(self.run.warnings, { kind = "ill_conditioned" }) ~= nil
  self.steps = timed and math.max(self.run.steps or 0, STEADY_STEPS) or self.failure and FAILED_STEPS or STEADY_STEPS
  self.work, self.warnings = self:work_for(solver, self.steps), self.run.warnings
  self.tolerance, self.across = timed and setting.tolerance or nil, self.run.dofs ^ (1 / self.run.dim)
  return self
end

return ElementTrial
