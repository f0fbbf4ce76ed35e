-- The solutions at one value of the parameter, and the search for more of them by deflation.
local guesses = require("gbh.branch.guesses")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local model = require("gbh.case.model")
local state = require("gbh.branch.state")

---@class Section
---@field levels Levels
---@field p number
---@field thorough boolean whether guesses are made from every solution, and not just from the stable ones
---@field solutions State[]
---@field continua State[] a member of each
---@field level Level? on which guesses are tried; nil before the first search
---@field has_begun boolean? whether the guesses that need no solution have been tried
---@field deflated CoreVector[] all solutions there, those of the mesh alone too
---@field here table<State, CoreVector> each solution there
---@field explored integer how many of the solutions have given their guesses
---@field wandered integer the same for undamped steps
---@field spare number the work that is left for those
local Section = {}
Section.__index = Section

local WANDERING = 1 / 64 -- of the work

---@param levels Levels
---@param p number
---@param thorough boolean
---@return Section
function Section.new(levels, p, thorough)
  return setmetatable({ levels = levels, p = p, thorough = thorough, solutions = {}, continua = {}, deflated = {},
    here = {}, explored = 0, wandered = 0, spare = thorough and WANDERING * levels.budget.left or 0 }, Section)
end

---@param found State
---@return State solution the one that it is, which is added if it is new
function Section:add(found)
  local same = list.find(self.solutions, function(known)
    return known.unstable == found.unstable and state.distance(known, found) <= known.error + found.error
  end)
  list.add(self.solutions, not same and found)
  return same or found
end

---The members of a continuum of translates have one norm. Any other continuum is named once.
---@param found State
function Section:add_continuum(found)
  local domain = self.levels.family.problem.domain
  list.add(self.continua, not list.find(self.continua, function(known)
    return not domain.case.mesh.periodic or known.neutral == found.neutral and known.unstable == found.unstable
      and math.abs(known.l2_norm - found.l2_norm) <= (known.error + found.error) * math.sqrt(domain.info.measure)
  end) and found)
end

---@param x CoreVector
---@param distance number
---@return boolean known whether a solution that has been deflated is so near
function Section:has_near(x, distance)
  self.level:charge(#self.deflated / self.level.DISTANCES)
  return list.find(self.deflated, function(known) return self.level:norm(x - known) <= distance end) ~= nil
end

---@param x CoreVector? a solution on the level of the guesses
---@param stalled boolean? whether Newton's method has only come near one
---@return boolean isolated whether it is a new solution, and deflating it removes it
function Section:take(x, stalled)
  local level, family = assert(self.level), self.levels.family
  if not x or self:has_near(x, self.levels.precision ^ (3 / 4) * family.unit) then return false end
  list.add(self.deflated, x)
  local found
  found, stalled = state.resolved(self.levels, level, x, stalled)
  if found and state.is_in_continuum(found) then
    self:add_continuum(found)
    return false
  end
  if found and not stalled then self.here[self:add(found)] = x end
  messages.progress(("%s: %s%sdeflation, %d found"):format(family.problem.case.label, family:label(self.p),
    family.range and ": " or "", #self.solutions))
  return not stalled
end

---Newton's method from one guess, again and again, until it finds nothing new.
---@param guess CoreVector
---@param undamped boolean?
function Section:try(guess, undamped)
  local level = assert(self.level)
  repeat
    local x, last = level:solve(guess, { known = self.deflated, undamped = undamped })
    local is_near = last and state.is_at_rest(self.levels, level, last)
  until not self:take(is_near and last or x, is_near)
end

---Deflates the solutions that have come from other meshes.
function Section:deflate_known()
  local level = assert(self.level)
  for _, known in ipairs(self.solutions) do
    if not self.here[known] then
      local x = level:take(known.level, known.x)
      self.here[known] = known.level ~= level and level:solve(x) or x
      list.add(self.deflated, self.here[known])
    end
  end
end

---@return Level level for the guesses, with the known solutions deflated
function Section:open()
  local largest = math.max(self.levels.family.unit, table.unpack(list.map(self.solutions, "size")))
  self.level = self.level or self.levels:for_guesses(self.p, largest)
  self:deflate_known()
  return self.level
end

---Newton's method from values at scattered points.
---@param values number[]
---@param axes number[][] the points' coordinates
function Section:start_from(values, axes)
  local level = self:open()
  if not (level:pose(self.p) and level:done(level.run:fit(values, table.unpack(axes)))) then return end
  local guess = level.run:get(self.p)
  self:take(level:solve(guess))
  self:try(guess)
end

---The case's own guess; then the constants beyond all zeros of the reaction, which evolve into the greatest and the
---least solution.
function Section:begin()
  local problem, level = self.levels.family:at(self.p, true), self:open()
  self.has_begun = true
  if not level:pose(self.p) then return end
  level:done(level.run:start())
  local own = level.run:get(self.p)
  self:take(level:solve(own))
  self:try(own)
  if problem.exact then self:take(level:reach("newton", own, problem.exact)) end
  for _, route in ipairs(self.thorough and { "nu", "time" } or {}) do
    if not self.solutions[1] then self:take(level:reach(route, own)) end
  end
  local sizes = model.equilibria(problem.model)
  for i, size in ipairs(model.has_reaction(problem.model) and sizes or {}) do
    for sign = 1, size > 0 and -1 or 1, -2 do
      local constant = (sign * size * level.one):ending(self.p)
      if i == #sizes and size > 0 and not model.can_blow_up(problem.model) then
        self:take(level:reach("time", constant))
      end
      if self.thorough then self:try(constant) end
    end
  end
end

---@param solution State
function Section:explore(solution)
  local level, x = assert(self.level), self.here[solution]
  local stable = list.map(table.move(self.solutions, 1, self.explored - 1, 1, {}), function(other)
    return other.unstable == 0 and self.here[other] or nil
  end)
  for _, guess in ipairs(guesses.around(level, solution, x, stable)) do
    -- A guess that leads to a known solution is a fair picture of it. What lies near that one is its own to find.
    if not self:has_near(guess, level:norm(guess - x) / 4) then self:try(guess) end
  end
end

---Whole Newton steps wander off from the deflated solutions, and often arrive where no line search would. Their
---failures are costly, so they have a small part of the work.
---@param solution State
function Section:wander(solution)
  local budget = self.levels.budget
  for _, guess in ipairs(guesses.beside(assert(self.level), solution, self.here[solution])) do
    local before = budget.left
    if self.spare > 0 then self:try(guess, true) end
    self.spare = self.spare - (before - budget.left)
  end
end

---Makes the guesses of every solution that has not had its turn: the aimed ones first.
function Section:search()
  if not self.has_begun then self:begin() end
  while self.wandered < #self.solutions do
    self:deflate_known()
    if self.explored < #self.solutions then
      self.explored = self.explored + 1
      local solution = self.solutions[self.explored]
      if self.thorough or solution.unstable == 0 or self.explored == 1 then self:explore(solution) end
    else
      self.wandered = self.wandered + 1
      if self.spare > 0 then self:wander(self.solutions[self.wandered]) end
    end
  end
end

return Section
