-- The search for an accuracy: ever finer runs of one solver, until three agree and a check finds no fault with them.
-- docs/reference.md gives the reasons.
local list = require("gbh.base.list")
local memory = require("gbh.base.memory")
local messages = require("gbh.base.messages")
local uncertainty = require("gbh.converge.uncertainty")

local MOST_ROUNDS, MOST_IDLE = 80, 3
local NEAR_ROUNDING = 3e-11 -- of u: an error that may be rounding
local CONFIRMING = 2.5 -- the gain of a run that is only to confirm the one before
local MARGIN = 2.5 -- on a predicted error: it costs a quarter more steps, and a miss costs one more run

---@class Trial one run; close it to release its solver
---@field u any[] at the request's points and probes: numbers, and a vector for each sheet
---@field derived table<integer, Derived>? on those
---@field own number[] for each of the points, how far u may be off for what the resolution lacks there
---@field of_steps number[] for each, the sum of the local errors until its time
---@field worst number the most that the resolution has lacked anywhere, of u or of the data
---@field lacking number the most that it has lacked of the data
---@field carried number the most of that which the flow or a front may have taken to any other place
---@field size number the largest |u| of the run
---@field shown number the same at the times asked for
---@field tolerance number? of its steps in time, if it has any
---@field steps number in time, as far as they count for the work
---@field step_power number? the mean over time of (step / stop)^order, if no sum of local errors backs the distances
---@field across number the unknowns across the domain
---@field work number
---@field undetermined boolean? whether only the residual is known to be small, and not the error
---@field doubtful boolean? whether an integral of the data missed its tolerance
---@field warnings Warning[]
---@field failure Failure? if there is one, only `work` need be there

---@class Solver what the search asks for runs. Each method but `try` returns why the search must end, if it must.
---@field name string
---@field try fun(self: Solver, search: Search): Trial at its present resolution
---@field check fun(self: Solver, search: Search): Witness for the best trial
---@field refine fun(self: Solver, search: Search, accuracy: number): Shortfall? after a trial that has succeeded
---@field recover fun(self: Solver, search: Search, trial: Trial): Shortfall? after one that has failed

---@class Search
---@field problem Problem
---@field request Request
---@field solver Solver
---@field wanted fun(u: any[]): number
---@field work number that is left
---@field gain number by how much the solver has lowered its aim for the next trial
---@field failures Failure[] of the rounds since the last that succeeded
---@field idle integer rounds in a row that have gained nothing, near rounding
---@field least number the lowest uncertainty so far
---@field best Trial? the latest that succeeded
---@field distances Distance[] of each such trial to the one before
---@field check Check? of the best
---@field bounds number[] the uncertainties of the best
---@field most number the largest of them
---@field shortfall Shortfall? why it has ended too soon
local Search = {}
Search.__index = Search

---Work is counted in entries of the cells' matrices, or in points of a grid, once for each time step. The default limit
---takes a minute or two.
Search.WORK = 2e9

---The usual gain of a round, where nothing can be predicted.
Search.FALL = 8

---@return any[] u the best values so far; 0 where there are none yet
function Search:values()
  local u = {}
  for i = 1, self.request.count do u[i] = self.request.initial[i] or self.best and self.best.u[i] or 0.0 end
  return u
end

---@return number accuracy to be reached, as far as the values so far tell
function Search:accuracy()
  return math.min(self.wanted(self:values()), uncertainty.loosest(self.problem, self.request))
end

---@param run string what is being solved
---@return fun(done: number)
function Search:progress(run)
  return messages.progress(("%s: %s%s"):format(self.problem.case.label, run,
    self.most and (", within %.1e so far"):format(self.most) or ""))
end

---The gain that should make the next trial accurate enough, or only confirm the best if that already is. Errors are
---taken to fall as the aim does. The second trial goes half of the way, at a small part of the cost, to measure them.
---@param accuracy number
---@param gained number? by the best trial, if that is known to be more than was meant
---@param checked number? the error that a check of the best would have; the last trial's check must be accurate too
---@return number gain
function Search:gain_for(accuracy, gained, checked)
  local last, best = list.last(self.distances), assert(self.best)
  local error = last and last.most / (math.max(last.gain, gained or 0) - 1) or best.tolerance * best.size
  local summed = select(2, list.extent(best.of_steps))
  local gain = math.max(uncertainty.SAFETY * error * (1 - 1 / CONFIRMING), summed / CONFIRMING) / accuracy
  return math.max(CONFIRMING, gain > 1 and (MARGIN * gain) ^ (last and 1 or 1 / 2)
    or math.min(Search.FALL, uncertainty.SAFETY * (checked or 0) / accuracy))
end

function Search:judge()
  self.bounds, self.most = uncertainty.bounds(self.request, self.best, self.distances, self.check)
end

---Frees the values of a run that nothing will be compared with again.
---@param run Trial|Witness
function Search:discard(run)
  run.u, run.derived = {}, nil
  memory.release(self.request.size)
end

function Search:verify()
  local witness = self.solver:check(self)
  self.work = self.work - witness.work
  self.check = uncertainty.check(self.problem, self.request, self.best, witness)
  self:discard(witness)
  self:judge()
end

---@param trial Trial
function Search:keep(trial)
  local before <close> = self.best
  self.best, self.check, self.failures = trial, nil, {}
  if before then
    local distance = uncertainty.distance(self.request, trial, before)
    list.add(self.distances, list.copy(distance, { gain = self.gain, step_power = before.step_power,
      rise = trial.shown > 0 and 1 - before.shown / trial.shown or 0 }))
    self:discard(before)
  end
  self:judge()
end

---Three trials must agree, and then the check. That is also asked why fine trials have stopped converging.
---@param accuracy number
---@return any
function Search:settles(accuracy)
  local last, before = self.distances[#self.distances], self.distances[#self.distances - 1]
  if before and (self.most <= accuracy or self.best.worst < accuracy and last.most > before.most / 2) then
    self:verify()
  end
  return self.check and self.most <= accuracy
end

---Whether the errors that all trials share are above both the accuracy and the last change.
---@param accuracy number
---@return any
function Search:shares_more(accuracy)
  local shared = self.check and self.check.shared
  return shared and shared.most > math.max(accuracy, list.last(self.distances).most)
end

---Whether the equation magnifies rounding errors beyond the accuracy, and the trials differ by no more than those.
---@param accuracy number
---@return any
function Search:is_amplified(accuracy)
  return self.best.undetermined and self.best.worst < accuracy
    or self.check and self.check.amplified and self:shares_more(accuracy)
end

---Whether rounds have stopped gaining that work at the level of rounding, or below the errors that all of them share.
---@param accuracy number
---@return any
function Search:stalls(accuracy)
  local best = assert(self.best)
  local made = math.max(best.worst, (best.tolerance or 0) * best.size)
  local fine = math.min(self.most, made) <= NEAR_ROUNDING * best.size or made < accuracy and self:shares_more(accuracy)
  self.idle = fine and self.most >= self.least / 2 and self.idle + 1 or 0
  self.least = math.min(self.least, self.most)
  return self.idle == MOST_IDLE or self.distances[2] and uncertainty.is_rounding(self.distances[#self.distances], best)
    and self.most < NEAR_ROUNDING * best.size
end

-- Returns why the search ends, if it does; true if it has arrived.
function Search:round()
  local trial = self.solver:try(self)
  self.work = self.work - trial.work
  if trial.failure then
    local _ <close> = trial
    self:discard(trial)
    list.add(self.failures, trial.failure)
    return self.solver:recover(self, trial)
  end
  self:keep(trial)
  local accuracy = self:accuracy()
  if self:settles(accuracy) then return true end
  if self:is_amplified(accuracy) then return "amplified" end
  if self:stalls(accuracy) then return "rounding" end
  return self.solver:refine(self, accuracy)
end

---@param why Shortfall if the accuracy turns out not to be reached
---@return string? shortfall
function Search:conclude(why)
  if self.best and not self.check then self:verify() end
  local best = self.best
  if not best or self.failures[1] and not self.distances[2] then return why end
  if self.most <= self.wanted(self:values()) then return best.doubtful and "doubtful_data" or nil end
  if why == "rounding" and (self.check.amplified or self.check.at_worst) then return "amplified" end
  return why
end

---@param problem Problem
---@param request Request
---@param solver Solver
---@param wanted fun(u: number[]): number the accuracy, given the latest values
---@param work number
---@param use (fun(search: Search))? is called at the end if there is a best trial, before that is closed
---@return Search finished without a `best` if every trial has failed
function Search.run(problem, request, solver, wanted, work, use)
  local self = setmetatable({ problem = problem, request = request, solver = solver, wanted = wanted, work = work,
    gain = Search.FALL, distances = {}, failures = {}, idle = 0, least = math.huge }, Search)
  local outcome
  for _ = 1, MOST_ROUNDS do outcome = outcome or self:round() end
  self.shortfall = self:conclude(type(outcome) == "string" and outcome or "unsettled") --[[@as Shortfall?]]
  local best <close> = self.best
  if best and use then use(self) end
  return self
end

return Search
