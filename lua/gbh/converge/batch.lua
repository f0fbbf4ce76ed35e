-- One problem from many starts. In 1D choosing a step costs more than taking it, so several starts first try to share
-- their steps and their grid. The groups depend on the order of the starts alone, and not on the number of cores.
local converge = require("gbh.converge.converge")
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local failures = require("gbh.wording.failures")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local workers = require("gbh.base.workers")

local batch = {}

local MOST_TOGETHER, MOST_VALUES = 25, 2 ^ 21 -- starts in a group, and their values

---@class Member one start, as it is handed in
---@field index integer from 0
---@field values CoreVector the initial ones
---@field points table as converge.at takes them; the same for all
---@field accuracy number|fun(u: any[]): number
---@field digest fun(converged: Converged): any the plain data that are wanted of its solution

---@class Outcome of one start
---@field index integer
---@field digest any nil if it has failed
---@field failure string? why
---@field most number? as in Converged
---@field shortfall Shortfall?
---@field solver string?
---@field warnings Warning[]?

---@class Batch
---@field problem Problem
---@field starts Starts
---@field count integer
---@field size number? of the values that are wanted of each, if they all lie on sheets
---@field member fun(index: integer): Member? nil to pass over it
---@field finish fun(outcome: Outcome) is called in the order of the starts

---@param member Member
---@param converged Converged
---@return Outcome
local function outcome_of(member, converged)
  return { index = member.index, digest = member.digest(converged), most = converged.most,
    shortfall = converged.shortfall, solver = converged.solver, warnings = converged.warnings }
end

---@param f function
---@param ... any
---@return any result
---@return Failure? failure
local function attempt(f, ...)
  local ok, result = pcall(f, ...)
  if not (ok or fail.is(result)) then error(result, 0) end
  return ok and result or nil, not ok and result or nil
end

---@param self Batch
---@param members Member[]
---@param options ConvergeOptions
---@return Outcome[]
local function solve(self, members, options)
  local together = members[2] and attempt(converge.together, self.starts:pose(self.problem, list.map(members, "values")),
    members[1].points, list.map(members, "accuracy"), options)
  return list.map(members, function(member, k)
    if together then return outcome_of(member, together[k]) end
    local converged, failure = attempt(converge.at, self.starts:pose(self.problem, { member.values }), member.points,
      member.accuracy, options)
    return converged and outcome_of(member, converged) or { index = member.index, failure = failures.text(failure) }
  end)
end

---@param self Batch
---@param options ConvergeOptions
function batch.solve(self, options)
  converge.check(self.problem, options)
  local together = self.size and converge.may_share(self.problem, options)
    and math.floor(math.max(1, math.min(MOST_TOGETHER, MOST_VALUES / self.size))) or 1
  local update = messages.progress(("%s: %d start%s"):format(self.problem.case.label, self.count,
    self.count > 1 and "s" or ""))
  local groups, indices = -(-self.count // together), {}
  workers.run(groups, core.threads(), function(group)
    local members = {}
    for index = (group - 1) * together, math.min(group * together, self.count) - 1 do
      list.add(members, self.member(index))
    end
    indices[group] = list.map(members, "index")
    return function() return messages.without_progress(self.count > 1, solve, self, members, options) end
  end, function(group, outcomes)
    for k, index in ipairs(indices[group]) do
      self.finish(outcomes and outcomes[k] or { index = index, failure = failures.text(fail.solver("worker_lost")) })
    end
    indices[group] = nil
    update(group / groups)
  end)
  messages.clear()
end

return batch
