-- The warnings of a study on standard error. Each is said once, for the first run that has it.
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local wording = require("gbh.wording.warnings")

---@class Warnings
---@field label string the case's
---@field quiet boolean?
---@field said table<string|integer, {text: string, [integer]: Identity}> the runs that have each, by text and in order
local Warnings = {}
Warnings.__index = Warnings

local QUOTED = 8 -- words, by which a warning is called to mind

---@param case Case
---@param quiet boolean? say none
---@return Warnings
function Warnings.new(case, quiet)
  return setmetatable({ label = case.label, said = {}, quiet = quiet }, Warnings)
end

---@param run Identity
---@param warning Warning
function Warnings:say(run, warning)
  if self.quiet then return end
  local text = wording.text(warning)
  if not self.said[text] then
    messages.warn(("%s: %s: %s"):format(self.label, identity.title(run), text))
    self.said[text] = { text = text }
    table.insert(self.said, self.said[text])
  end
  local runs = self.said[text]
  if not list.has(list.map(runs, identity.name), identity.name(run)) then runs[#runs + 1] = identity.of(run) end
end

---Names the other runs that had each warning.
function Warnings:finish()
  for _, runs in ipairs(self.said) do
    if runs[2] then
      local words = list.words(runs.text)
      messages.warn(('%s: "%s ..." holds also for %s'):format(self.label,
        table.concat(words, " ", 1, math.min(#words, QUOTED)), identity.labels({ table.unpack(runs, 2) })))
    end
  end
end

return Warnings
