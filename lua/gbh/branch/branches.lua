-- The steady solutions of a case, and their branches: first all are sought on coarse meshes, then each is converged.
local confirm = require("gbh.branch.confirm")
local data = require("gbh.converge.data")
local Diagram = require("gbh.branch.diagram")
local Family = require("gbh.branch.family")
local Level = require("gbh.branch.level")
local Levels = require("gbh.branch.levels")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local Search = require("gbh.converge.search")
local state = require("gbh.branch.state")

local branches = {}

---The default limit, of the search for solutions and again of their refinement. Each takes a minute or two.
branches.WORK = 2 * Search.WORK

---@class Branches
---@field problem Problem at which the solutions are
---@field range Range?
---@field geometric boolean? whether that is best shown in the logarithm
---@field solutions Confirmed[] by rising norm
---@field continua Outline[] a member of each
---@field dropped integer solutions of coarse meshes that finer ones do not have
---@field branches Outline[][]
---@field events Located[] by rising value
---@field notes {kind: string, value: number, size: number}[]
---@field has_kink boolean? whether some solution has no linearization; its `unstable` and `growth` are then nil
---@field unit number of u
---@field ceiling number of the norms that a diagram should show
---@field exhausted boolean whether the search for more ended at the limit of work
---@field warnings Warning[]

---@class BranchOptions
---@field range Range?
---@field accuracy number
---@field work number? a multiple of the default limit
---@field use (fun(solution: Confirmed, solver: CoreRun))? is given each on its last mesh

---Images under a symmetry have one norm, but for their errors.
---@param solutions State[]
---@return State[] sorted
local function in_order(solutions)
  local sorted, keys = table.move(solutions, 1, #solutions, 1, {}), {}
  table.sort(sorted, function(a, b) return a.l2_norm < b.l2_norm end)
  for i, own in ipairs(sorted) do
    local before = sorted[i - 1]
    local is_tied = before and own.l2_norm - before.l2_norm
      <= (own.error + before.error) * math.sqrt(own.level.problem.domain.info.measure)
    keys[own] = { is_tied and keys[before][1] or i, own.integral }
  end
  table.sort(sorted, function(a, b)
    if keys[a][1] ~= keys[b][1] then return keys[a][1] < keys[b][1] end
    return a.integral > b.integral
  end)
  return sorted
end

---Two eigenvalues that vanish at one value are a double one.
---@param events Event[]
---@param located Located[] for each
---@return Located[] merged
local function merged(events, located)
  local kept = {}
  for i, own in ipairs(located) do
    local before, event = located[i - 1], events[i]
    local is_same = before and before.kind == own.kind and events[i - 1].k ~= event.k
      and state.distance(events[i - 1].outline, event.outline) <= event.spacing * event.unit
      and math.abs(before.value - own.value) <= math.min(before.uncertainty, own.uncertainty)
    local first = kept[#kept]
    if is_same then
      first.multiplicity, first.shortfall = first.multiplicity + 1, first.shortfall or own.shortfall
      first.uncertainty = math.max(first.uncertainty, own.uncertainty + math.abs(first.value - own.value))
    end
    list.add(kept, not is_same and own)
  end
  table.sort(kept, function(a, b) return a.value < b.value or a.value == b.value and a.integral > b.integral end)
  return kept
end

---@param diagram Diagram
---@param result Branches
---@return number norm above which a branch has left all that is of interest
local function ceiling(diagram, result)
  local family = diagram.levels.family
  local ends = list.filter(list.join(diagram.branches), function(own) return own.p == 0 or own.p == 1 end)
  local norms = list.map(list.join({ ends, result.events }), "l2_norm")
  list.add(norms, family.largest * math.sqrt(family.problem.domain.info.measure))
  return list.find(diagram.notes, { kind = "infinity" }) and 8 * select(2, list.extent(norms)) or math.huge
end

---The solutions and the events share their work evenly, and what one leaves goes to the later ones.
---@param problem Problem
---@param options BranchOptions
---@return Branches
function branches.find(problem, options)
  local warnings, work = data.check(problem), (options.work or 1) * branches.WORK
  local family = Family.new(problem, options.range)
  local diagram = Diagram.new(Levels.new(family, { left = work }))
  local exhausted, last = Level.within_work(function() diagram:explore() end), diagram.sections[#diagram.sections]
  local result = { problem = problem, range = family.range, geometric = family.geometric, solutions = {}, dropped = 0,
    continua = last.continua, branches = diagram.branches, exhausted = exhausted,
    warnings = list.join({ problem.warnings, warnings }) }

  local budget, waiting = { left = work }, #last.solutions + #diagram.events
  local function share()
    waiting = waiting - 1
    return math.max(0, budget.left) / (waiting + 1)
  end
  for _, found in ipairs(in_order(last.solutions)) do
    local survives = false
    confirm.solution(found, options.accuracy, budget, share(), function(solution, solver)
      survives = true
      if list.find(result.solutions, function(other)
        return other.unstable == solution.unstable
          and state.distance(other, solution) <= math.min(other.uncertainty + solution.uncertainty, found.error)
      end) then return end
      list.add(result.solutions, solution)
      solution.number, result.warnings = #result.solutions, list.join({ result.warnings, solution.warnings })
      if options.use then options.use(solution, solver) end
    end)
    result.dropped = result.dropped + (survives and 0 or 1)
  end
  local located = list.map(diagram.events, function(event)
    local own = confirm.event(event, options.accuracy, budget, share())
    event.outline.value = own.value
    return own
  end)
  messages.clear()
  result.events = merged(diagram.events, located)
  for _, outline in ipairs(list.join(diagram.branches)) do outline.value = outline.value or family:value(outline.p) end
  for _, own in ipairs(list.join({ result.solutions, result.continua, list.join(diagram.branches) })) do
    if own.on_kink then own.unstable, own.growth, result.has_kink = nil, nil, true end
  end
  result.notes = list.map(diagram.notes, function(note) return list.copy(note, { value = family:value(note.p) }) end)
  result.unit, result.ceiling = family.unit, ceiling(diagram, result)
  return result
end

return branches
