-- A fold or a branch point on one mesh, as a trial of the search for an accuracy. Its one value is the coefficient's.
local crossing = require("gbh.branch.crossing")
local fail = require("gbh.base.fail")
local Level = require("gbh.branch.level")
local list = require("gbh.base.list")

---@class EventTrial: Trial, Witness
---@field setting Setting
---@field level Level
---@field found Crossing
---@field indicators number[] by cell
---@field roughest number
---@field owns_mesh boolean?
local EventTrial = {}
EventTrial.__index = EventTrial

local SHARE = 1 / 32 -- of the accuracy: what the interpolation and the eigenvalue solver may each leave
local FINEST = 1e-13 -- precision of an eigenvalue
local STEPS = 50 -- that a trial is expected to cost

function EventTrial:__close()
  self.level:__close()
  if self.owns_mesh then self.setting.mesh:free() end
end

---The error of an eigenvalue, and of any such value, is about the product of those of u and of the mode.
---@param request Request
---@param mode CoreVector
function EventTrial:indicate(request, mode)
  local level, setting = self.level, self.setting
  local of_data, inside, height = level:lacking(self.found.x, request, setting.highest)
  local of_u = level.run:roughness(setting.lower, math.huge)
  level.run:put(mode)
  local of_mode, min, max = level.run:roughness(setting.lower, math.huge), level.run:range()
  self.indicators = list.map(of_u, function(own, cell)
    return self.size * math.max(of_data[cell], math.max(own / height, of_mode[cell] / math.max(-min, max)) ^ 2)
  end)
  self.worst, self.carried = select(2, list.extent(self.indicators)), self.size * inside
end

---@param event Event
---@param accuracy number
---@param request Request
---@param setting Setting
---@return EventTrial
function EventTrial.new(event, accuracy, request, setting)
  local family, before = event.level.family, setting.start --[[@as EventTrial?]]
  local near, budget = before and before.found or event, { left = setting.work }
  local level, slope = Level.new(family, budget, setting.mesh, setting.degree), family:slope(event.outline.p)
  local size = math.max(slope, math.abs(family:value(event.outline.p)))
  local self = setmetatable({ setting = setting, level = level, size = size, shown = size, steps = STEPS, lacking = 0,
    of_steps = { 0 }, shared = { 0 }, peak = 0, across = 0, roughest = 0, warnings = {} }, EventTrial)
  -- The error of the interpolation is of the third order in the spacing, or more.
  local closer = before and math.max(1 / 8, math.min(1, (SHARE * accuracy / before.own[1]) ^ (1 / 3))) or 1
  local k, precision = event.kind == "branch" and event.k or nil, math.max(FINEST, SHARE * accuracy / size)
  local found
  local off, failure = fail.attempt(function()
    found = crossing.locate({ level = level, x = level:take(near.level, near.x), unit = near.unit,
      tangent = level:take(near.level, near.tangent), spacing = closer * near.spacing }, k, precision)
    return found and crossing.error(found, k, precision)
  end)
  self.work = setting.work - budget.left
  if not (found and off) then
    self.failure = failure or fail.solver("path_lost")
    return self
  end
  self.found, self.u, self.own = found, { family:value(found.x:last()) }, { slope * off }
  self:indicate(request, found.modes and found.modes[event.k].w or found.tangent)
  self.doubtful = level.run:describe().doubtful
  return self
end

return EventTrial
