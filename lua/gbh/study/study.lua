-- A study: the runs of a plan, solved or read from disk, with their rates.
local double_mesh = require("gbh.solve.double_mesh")
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local planner = require("gbh.study.plan")
local quantities = require("gbh.case.quantities")
local rates = require("gbh.study.rates")
local residual = require("gbh.solve.residual")
local review = require("gbh.study.review")
local runner = require("gbh.solve.run")
local Store = require("gbh.study.store")
local Warnings = require("gbh.study.warnings")
local wording = require("gbh.wording.warnings")

local study = {}

---@class Options
---@field output string
---@field vtu boolean?
---@field pictures boolean?
---@field results string? where results are kept
---@field stored boolean? use those alone
---@field quiet boolean? keep the runs' warnings off standard error

---@class Series one method, degree and dimension, while its runs are gathered
---@field plan Plan
---@field options Options
---@field store Store?
---@field warnings Warnings
---@field result Study
---@field runs Run[]
---@field solution Solution? the latest, for as long as the next run may need it
---@field solved Task? whose that is, or which has just failed
local Series = {}
Series.__index = Series

---Frees the solution before.
---@param task Task?
---@param solution Solution?
function Series:keep(task, solution)
  local _ <close> = self.solution
  self.solved, self.solution = task, solution
end

Series.__close = function(self) self:keep() end

---Says what is wrong with a run's problem, the first time that it is asked for.
---@param run Identity
---@return Problem problem with the residual of its `exact`
function Series:problem(run)
  local problem = planner.problem(self.plan, run)
  if not problem.studied then
    problem.studied, problem.residual = true, residual.of(problem)
    list.add(problem.warnings, residual.warning(problem))
    for _, text in ipairs(wording.texts(problem.warnings)) do messages.warn(self.plan.case.label .. ": " .. text) end
  end
  if problem.residual and problem.residual.size >= (self.result.residual or { size = 0 }).size then
    self.result.residual = problem.residual
  end
  return problem
end

---@param run Run a finished one, which gets its rates
function Series:add(run)
  local problem = self:problem(run)
  local keys, texts = list.map(problem.warnings, wording.key), wording.texts(problem.warnings)
  run.exact_residual = problem.residual and problem.residual.size
  for _, warning in ipairs(run.warnings) do -- those of the problem and of a file have been said with its name
    local said = warning.kind == "other_build" or list.has(keys, wording.key(warning))
      or list.has(texts, wording.text(warning))
    if not said then self.warnings:say(run, warning) end
  end
  table.insert(self.runs, run)
  table.insert(self.result.runs, run)
  rates.add(self.runs, rates.refinement(self.plan.refines, problem.domain))
end

---@param task Task
---@return Job
function Series:job(task)
  local case, job = self.plan.case, identity.of(task)
  job.progress = messages.progress(case.label .. ": " .. identity.title(task))
  job.warn = function(warning) self.warnings:say(task, warning) end
  job.previous, job.counted = list.last(self.runs), self.plan.counted
  job.pictures = task.finest and (self.options.pictures or self.options.results ~= nil)
  job.fields = self.options.vtu and files.join(self.options.output, identity.file(case, task)) or nil
  return job
end

---@param task Task
---@param job Job
---@return Run
function Series:solve(task, job)
  self:keep(task, runner.solve(self:problem(task), job):must())
  if self.plan.case.solver.double_mesh then double_mesh.measure(self.solution, job) end
  return self.solution.run
end

---A table may ask for more than its case does.
---@param case Case
---@param run Run
---@return boolean lacking whether a stored run lacks an error that the case now computes
local function is_lacking(case, run)
  local function lacks_error(error) return case.solver[error.switch] and not run[error.key] end
  local function lacks_time(t)
    local snapshot = list.find(run.snapshots, { t = t })
    return not snapshot or case.exact and t > 0 and not snapshot.l2
  end
  local times = case.time and list.join({ case.time.snapshots, case.time.looks }) or {}
  return (list.find(quantities.errors, lacks_error) or list.find(times, lacks_time)) ~= nil
end

---The stored run, if it is sound and has all that is wanted of it.
---@param task Identity
---@param fits fun(stored: Origin): boolean whether it came about in the same way
---@return Run?
---@return boolean? fits
function Series:recall(task, fits)
  if not self.store then return nil end
  local options, path = self.options, self.store:path(task)
  local stored, doubt = self.store:read(task)
  local lacking = stored and is_lacking(self.plan.case, stored.run)
  if lacking and not doubt then stored, doubt = nil, { kind = "lacking" } end
  if options.stored then
    if not stored then
      fail.raise({ status = 2, kind = "not_stored", file = path, fault = doubt, directory = options.results })
    end
    if doubt then messages.warn(("%s %s"):format(path, wording.of_file(doubt))) end
    list.add(stored.run.warnings, doubt)
    stored.run.lacking = lacking or nil
  elseif doubt then
    return messages.say(("%s %s; solving again"):format(path, wording.of_file(doubt)))
  elseif not (stored and fits(stored)) or options.vtu then
    return nil
  end
  return stored.run, fits(stored)
end

---Differences stand in for errors without `exact`; in a study in the step they also part its error from the mesh's.
---@return boolean
function Series:compares()
  return self.plan.refines == "step" or self.plan.refines == "h" and not self.plan.case.exact
end

---The solution that a task's differences are taken from, solved now unless it is at hand; nil if that fails.
---@param task Task
---@return Solution?
function Series:coarser(task)
  if not (task.coarser and self:compares()) then return nil end
  if self.solved ~= task.coarser then
    local job = self:job(task.coarser)
    job.fields, job.previous = nil, nil
    self:keep(task.coarser, runner.solve(self:problem(task.coarser), job))
    if self.solution.failure then self:keep(task.coarser) end
  end
  return self.solution
end

---Adds the run of one task, stored or solved.
---@param task Task
function Series:uniform(task)
  local coarser = task.coarser and task.coarser.n
  local function same_coarser(stored) return not self:compares() or stored.coarser == coarser end
  local run, fits = self:recall(task, function(stored)
    local lacking = self.plan.counted and not stored.counted
      or self.options.pictures and task.finest and not stored.run.pictures
    return same_coarser(stored) and (self.options.stored or not lacking)
  end)
  if run then
    for _, quantity in ipairs(fits and {} or list.filter(quantities.all, "of")) do run[quantity.key] = nil end
    if not task.finest then run.pictures = nil end
    return self:add(run)
  end
  local before = self:coarser(task)
  local job = self:job(task)
  job.coarser = before
  run = self:solve(task, job)
  if not self:compares() then self:keep() end
  if self.store then self.store:write(run, { coarser = coarser, counted = self.plan.counted }) end
  self:add(run)
end

---Each adaptive mesh comes from the solution before it, so stored runs are used all together or not at all.
---@param task Task
---@return Run[]?
function Series:recall_adaptive(task)
  local runs, wanted = {}, identity.of(task)
  repeat
    wanted.n = #runs
    local run, fits = self:recall(wanted, function(stored) return stored.start == task.n end)
    if not run then return nil end
    if not fits then fail.input("%s began with another mesh; give the same --n", self.store:path(wanted)) end
    runs[#runs + 1] = run
  until run.dofs >= self.plan.case.adapt.dofs
  return runs
end

-- Once the meshes so far add up to PATIENCE times the goal, each must grow by HASTE: all cost under ten times the last.
local PATIENCE, HASTE = 5, 1.5

---Solve, estimate, mark, bisect; and start from the last solution.
---@param task Task
function Series:adaptive(task)
  local adapt, stored = self.plan.case.adapt, self:recall_adaptive(task)
  for _, run in ipairs(stored or {}) do self:add(run) end
  while not (self.runs[1] and list.last(self.runs).dofs >= adapt.dofs) do
    local round = identity.of(task, { finest = true })
    round.n = #self.runs
    local job = self:job(round)
    job.start, job.final_dofs = self.solution, adapt.dofs
    local growth = list.sum(list.map(self.runs, "dofs")) > PATIENCE * adapt.dofs and HASTE or 1
    job.mesh = self.solution and self.solution:refined(adapt.bulk, growth) or self:problem(task).domain:mesh(task.n)
    local run = self:solve(task, job)
    if self.store then self.store:write(run, { start = task.n }) end
    self:add(run)
  end
end

-- A run that the solver fails on leaves the others to be tried; bad input would only be met again.
local function gather(plan, shared)
  for _, tasks in ipairs(identity.series(plan.tasks)) do
    local series <close> = setmetatable({ plan = plan, options = shared.options, store = shared.store, runs = {},
      warnings = shared.warnings, result = shared.result }, Series)
    for _, task in ipairs(tasks) do
      local _, failure = fail.attempt(plan.case.adapt and series.adaptive or series.uniform, series, task)
      if failure then
        table.insert(shared.result.failures, failure)
        if failure.status ~= 3 then return end
        series:keep(task)
      end
    end
  end
end

---@param plan Plan
---@param options Options
---@return Study
function study.run(plan, options)
  local case, warnings = plan.case, Warnings.new(plan.case, options.quiet)
  local result = { case = case, runs = {}, failures = {}, notes = plan.notes, narrowed = plan.narrowed,
    refines = plan.refines, tasks = plan.tasks, declared = { methods = case.methods, degree = case.degree,
      dim = case.mesh.dim, n = case.mesh.n, steps = planner.steps(case) } }
  gather(plan, { options = options, store = options.results and Store.new(options.results, case), warnings = warnings,
    result = result })
  review.study(result, function(run, warning)
    wording.add(run.warnings, warning)
    warnings:say(run, warning)
  end)
  warnings:finish()
  messages.clear()
  result.failure = list.find(result.failures, { status = 2 }) or result.failures[1]
  return result
end

return study
