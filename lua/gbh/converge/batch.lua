-- One problem from many starts. In 1D choosing a step costs more than taking it, so several starts first try to share
-- their steps and their grid. The groups depend on the starts alone, and not on the number of cores.
local converge = require("gbh.converge.converge")
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local failures = require("gbh.wording.failures")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local nouns = require("gbh.wording.nouns")
local workers = require("gbh.base.workers")

local batch = {}

local MOST_TOGETHER, MOST_GROUPS = 25, 16 -- starts in a group, and groups in a block
local MOST_VALUES = 2 ^ 19 -- of a block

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

---@param self Batch
---@param member Member
---@param options ConvergeOptions
---@return Outcome
local function alone(self, member, options)
  local converged, failure = fail.attempt(converge.at, self.starts:pose(self.problem, { member.values }),
    member.points, member.accuracy, options)
  return converged and outcome_of(member, converged)
    or { index = member.index, failure = failures.text(assert(failure)) }
end

---@class Sharing how many starts make
---@field group integer
---@field block integer among which groups are formed

---Starts of like size need like steps, so those of a block are sorted by that.
---@param members Member[]
---@param sharing Sharing
---@return Member[][] groups
local function grouped(members, sharing)
  local sized, groups = list.map(members, function(member)
    return { member = member, size = member.values:largest(), block = member.index // sharing.block }
  end), {}
  for _, block in ipairs(list.groups(sized, "block")) do
    table.sort(block, function(a, b) return a.size > b.size or a.size == b.size and a.member.index < b.member.index end)
    local count = -(-#block // sharing.group)
    for k = 1, count do
      local group = list.map(table.move(block, (k - 1) * #block // count + 1, k * #block // count, 1, {}), "member")
      list.add(groups, group[2] and group)
    end
  end
  return groups
end

---@param self Batch
---@param groups Member[][]
---@param options ConvergeOptions
---@param report fun(more: integer) is told of the starts that are done
---@return table<integer, Outcome> outcomes by index, of the groups that have reached their accuracy
local function together(self, groups, options, report)
  local outcomes = {}
  workers.run(#groups, core.threads(), function(k)
    local group = groups[k]
    return function()
      local results = fail.attempt(converge.together, self.starts:pose(self.problem, list.map(group, "values")),
        group[1].points, list.map(group, "accuracy"), options)
      return list.map(results or {}, function(converged, i) return outcome_of(group[i], converged) end)
    end
  end, function(_, found)
    for _, outcome in ipairs(found or {}) do outcomes[outcome.index] = outcome end
    report(#(found or {}))
  end)
  return outcomes
end

---First in groups, and then each start that is left by itself.
---@param self Batch
---@param first integer
---@param count integer
---@param sharing Sharing?
---@param options ConvergeOptions
---@param report fun(more: integer)
local function solve_some(self, first, count, sharing, options, report)
  local members, at = {}, {}
  for index = first, sharing and first + count - 1 or -1 do
    at[index] = self.member(index)
    list.add(members, at[index])
  end
  local shared = sharing and messages.without_progress(true, together, self, grouped(members, sharing), options, report)
    or {}
  workers.run(count, core.threads(), function(i)
    local index = first + i - 1
    local member = not sharing and self.member(index) or at[index]
    if shared[index] or not member then return nil, shared[index] or false end
    return function() return messages.without_progress(self.count > 1, alone, self, member, options) end
  end, function(i, outcome)
    if outcome ~= false then
      self.finish(outcome or { index = first + i - 1, failure = failures.text(fail.solver("worker_lost")) })
    end
    if not sharing then collectgarbage() end
    report(shared[first + i - 1] and 0 or 1)
  end)
end

---@param self Batch
---@param options ConvergeOptions
---@return Sharing?
local function sharing_for(self, options)
  local fit = self.size and converge.may_share(self.problem, options) and math.floor(MOST_VALUES / self.size) or 0
  local group = math.min(MOST_TOGETHER, fit)
  return group > 1 and { group = group, block = group * math.min(MOST_GROUPS, fit // group) } or nil
end

---So many blocks are in memory at a time as give each core two groups.
---@param self Batch
---@param options ConvergeOptions
function batch.solve(self, options)
  converge.check(self.problem, options)
  local sharing, done = sharing_for(self, options), 0
  local at_once = sharing and sharing.block * math.ceil(2 * core.threads() * sharing.group / sharing.block)
    or self.count
  local update = messages.progress(self.problem.case.label .. ": " .. nouns.count(self.count, "start"))
  for first = 0, self.count - 1, at_once do
    solve_some(self, first, math.min(at_once, self.count - first), sharing, options, function(more)
      done = done + more
      update(done / self.count)
    end)
    collectgarbage()
  end
  messages.clear()
end

return batch
