-- All the branches that can be found: those through the solutions at a few values of the parameter, and those that
-- cross them.
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local Path = require("gbh.branch.path")
local Section = require("gbh.branch.section")
local state = require("gbh.branch.state")
local switch = require("gbh.branch.switch")

---@class Note
---@field kind "infinity"|"lost"|"unresolved"|"oscillates"|"continuum"|"continuum_crosses"|"near_end"
---@field p number
---@field size number the largest |u| there

---@class Diagram
---@field levels Levels
---@field sections Section[] by rising p
---@field branches Outline[][]
---@field events Event[]
---@field notes Note[]
---@field waiting (Event|Step)[] where other branches may cross
local Diagram = {}
Diagram.__index = Diagram

local INTERVALS = 8 -- between sections. Those inside are put off round numbers, where events tend to lie.
local OFF_ROUND = math.sqrt(2) / 100
local UNSEEN, SETTLED = 1e-3, 0.1 -- changes of p: one that no diagram shows, and a small one
local RECENT = 8 -- states, which a branch cannot come round to again
local COSTLY = 1 / 64 -- of the work that is left, for one branch
local LARGE, HUGE = 4, 2 ^ 20 -- sizes of u, beside the furthest zero of the reaction

---@param levels Levels
---@return Diagram
function Diagram.new(levels)
  local sections = {}
  for i = levels.family.range and 0 or INTERVALS, INTERVALS do
    local is_end = i % INTERVALS == 0
    list.add(sections, Section.new(levels, i / INTERVALS + (is_end and 0 or OFF_ROUND), is_end))
  end
  return setmetatable({ levels = levels, sections = sections, branches = {}, events = {}, notes = {}, waiting = {} },
    Diagram)
end

---@param kind string
---@param where Outline
function Diagram:note(kind, where)
  list.add(self.notes, { kind = kind, p = where.p, size = where.size })
end

---A branch that stops at an end of the range needs no excuse.
---@param kind string
---@param where Outline
function Diagram:note_inside(kind, where)
  if math.min(where.p, 1 - where.p) > UNSEEN then self:note(kind, where) end
end

---@param a Outline
---@param b Outline
---@param unit number
---@return CoreVector chord from a to b, in the norm of arclength
local function chord(a, b, unit)
  return (1 / unit * (b.probes - a.probes)):ending(b.p - a.p)
end

---An arc leaves its chord by less than a quarter of its length times the angle by which it turns.
---@param branch Outline[]
---@param i integer
---@param point Outline
---@param unit number
---@return boolean on whether the point is on the arc from state i to the next
local function is_on_arc(branch, i, point, unit)
  local a, b = branch[i], branch[i + 1]
  if math.abs(point.p - a.p) > 2 * Path.LONGEST then return false end
  local arc, off = chord(a, b, unit), chord(a, point, unit)
  local square, turn = arc:dot(arc), 0
  off = off - math.max(0, math.min(off:dot(arc) / square, 1)) * arc
  if off:dot(off) > square + ((point.error + a.error) / unit) ^ 2 then return false end
  for j = i - 1, i + 1, 2 do
    local next = branch[j] and branch[j + 1] and chord(branch[j], branch[j + 1], unit)
    local cosine = next and next:dot(arc) / math.sqrt(square * next:dot(next)) or 1
    turn = math.max(turn, cosine < 1 and math.acos(math.max(cosine, -1)) or 0)
  end
  return math.sqrt(off:dot(off)) <= math.sqrt(square) * turn / 2 + (point.error + math.max(a.error, b.error)) / unit
end

---@param point Outline
---@param own Outline[]? the branch that it continues, whose last arcs do not count
---@return boolean known whether it is on a branch
function Diagram:has(point, own)
  local unit = math.max(self.levels.family.unit, math.sqrt(point.probes:dot(point.probes)))
  for _, branch in ipairs(self.branches) do
    for i = 1, #branch - (branch == own and RECENT or 1) do
      if is_on_arc(branch, i, point, unit) then return true end
    end
  end
  return false
end

---@param event Event
function Diagram:add_event(event)
  local function is_near(other)
    local off = chord(event.outline, other.outline, event.unit)
    return math.sqrt(off:dot(off)) <= event.spacing + (event.outline.error + other.outline.error) / event.unit
  end
  local near = list.filter(self.events, is_near)
  if list.find(near, { k = event.k }) then return end
  list.add(self.events, event)
  list.add(self.waiting, event.kind == "branch" and not list.find(near, { kind = "branch" }) and event)
end

---How far p has moved while the size of u last doubled, and while it doubled before.
---@param branch Outline[]
---@return number? last
---@return number? before
local function doublings(branch)
  local moved, later = {}, branch[#branch]
  for i = #branch - 1, 1, -1 do
    if branch[i].size > branch[i + 1].size then break end
    if branch[i].size <= later.size / 2 then moved[#moved + 1], later = math.abs(later.p - branch[i].p), branch[i] end
  end
  return moved[1], moved[2]
end

---A branch can turn back at any height, so signs count only where it is impossible or costly to go on.
---@param branch Outline[]
---@param is_hard boolean whether it is
---@return boolean infinite whether u grows without bound, or at least while p settles
function Diagram:runs_off(branch, is_hard)
  local size, last, before = list.last(branch).size / self.levels.family.largest, doublings(branch)
  return size > HUGE or is_hard and size > LARGE and before ~= nil and last < math.min(before, SETTLED)
end

---@param branch Outline[]
---@param step Step
function Diagram:record(branch, step)
  for _, event in ipairs(step.events) do
    if event.outline.p >= 0 and event.outline.p <= 1 then
      list.add(branch, event.outline)
      self:add_event(event)
    end
  end
  list.add(branch, state.light(step.to))
  if step.oscillates then self:note("oscillates", step.to) end
  local section, turn = list.find(self.sections, { p = step.to.p }), step.from.tangent:last() * step.to.tangent:last()
  if section then section:add(step.to).followed = true end
  list.add(self.waiting, turn < 0 and step.to.neutral == 0 and not step.events[1] and step)
end

---Continues a branch until it leaves the range, joins one that is known, or ends.
---@param branch Outline[]
---@param start State its last, with the tangent
---@return nil
function Diagram:extend(branch, start)
  local family, path = self.levels.family, Path.new(self.levels, list.map(self.sections, "p"), start)
  local budget, joined = self.levels.budget, nil
  local reserve = (1 - COSTLY) * budget.left
  while not (path.now.p == 0 and path.now.tangent:last() <= 0 or path.now.p == 1 and path.now.tangent:last() >= 0) do
    messages.progress(("%s: branch %d, %s"):format(family.problem.case.label, #self.branches, family:label(path.now.p)))
    local step, why = path:advance()
    if self:runs_off(branch, not step or budget.left < reserve) then return self:note("infinity", path.now) end
    if not step then return self:note_inside(assert(why), path.now) end
    if state.is_in_continuum(step.to) then return self:note_inside("continuum", step.to) end
    -- Branches that cross are near each other for a while, but not for the length of a step.
    local is_known = self:has(step.to, branch)
    self:record(branch, step)
    joined = is_known and (joined or #branch) or nil
    local overlap = joined and chord(branch[joined], step.to, step.to.unit)
    if overlap and overlap:dot(overlap) > (Path.LONGEST / 2) ^ 2 then
      table.move({}, 1, #branch - joined, joined + 1, branch)
      return
    end
  end
end

---Follows the branch through a solution both ways.
---@param solution State
---@return nil
function Diagram:follow(solution)
  local level, branch = solution.level, { state.light(solution) }
  local tangent = level:tangent(solution.x, (0 * solution.x):ending(1), solution.unit)
  if not tangent then return self:note("lost", solution) end
  list.add(self.branches, branch)
  self:extend(branch, list.copy(solution, { tangent = -1 * tangent }))
  table.move(list.map(branch, function(_, i) return branch[#branch + 1 - i] end), 1, #branch, 1, branch)
  self:extend(branch, list.copy(solution, { tangent = tangent }))
end

---@param event Event
---@return nil
function Diagram:branch_off(event)
  local level = event.level
  for _, direction in ipairs(switch.directions(event)) do
    local x = switch.across(event, direction)
    local first = x and not self:has(list.copy(state.outline(level, x), { error = event.outline.error }))
      and state.new(self.levels, level, x, event.k)
    if first and state.is_in_continuum(first) then return self:note("continuum_crosses", event.outline) end
    local tangent = first and level:tangent(first.x, first.x - event.x, first.unit)
    if first and tangent then
      list.add(self.branches, { event.outline, state.light(first) })
      self:extend(self.branches[#self.branches], list.copy(first, { tangent = tangent }))
    end
  end
end

---@param step Step
function Diagram:follow_stem(step)
  local x = switch.stem(step)
  local found = x and state.resolved(self.levels, step.from.level, x)
  if found and not self:has(found) and not state.is_in_continuum(found) then self:follow(found) end
end

---@param section Section
function Diagram:follow_all(section)
  for _, solution in ipairs(section.solutions) do
    if not (solution.followed or self:has(solution)) then self:follow(solution) end
    solution.followed = true
    while self.waiting[1] do
      local place = table.remove(self.waiting, 1)
      if place.kind then self:branch_off(place) else self:follow_stem(place) end
    end
  end
end

---A coarse mesh moves an event by about as much as it errs in the rates, and may move it out of the range.
---@param section Section at an end
function Diagram:doubt_end(section)
  local resolution = self.levels.resolution
  for _, solution in ipairs(section.solutions) do
    local is_explained = list.find(self.events, function(event)
      return state.distance(event.outline, solution) < math.sqrt(resolution) * solution.unit
        and math.abs(event.outline.p - solution.p) < 1
    end)
    if solution.is_slow and not is_explained then self:note("near_end", solution) end
  end
end

---The solutions at the end of the range come first, in case the work runs out. Raises that Failure.
function Diagram:explore()
  list.last(self.sections):search()
  if not self.levels.family.range then return end
  repeat
    for _, section in ipairs(self.sections) do
      section:search()
      self:follow_all(section)
    end
  until not list.find(self.sections, function(section) return section.explored < #section.solutions end)
  self:doubt_end(self.sections[1])
  self:doubt_end(self.sections[#self.sections])
end

return Diagram
