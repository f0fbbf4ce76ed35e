-- Writes a run's fields for ParaView: a .vtu for each time, and a .pvd that lists them.
local files = require("gbh.base.files")

---@class Fields
---@field stem string the path, without an ending
---@field entries string[]
local Fields = {}
Fields.__index = Fields

---@param stem string
---@return Fields
function Fields.new(stem)
  return setmetatable({ stem = stem, entries = {} }, Fields)
end

local function escaped(text)
  return (text:gsub("[%c&<>\"']", function(character) return ("&#%d;"):format(character:byte()) end))
end

---The list is written anew after each field, so it is whole and true whenever the run stops.
---@param solver userdata
---@param t number? nil for a steady solution
function Fields:write(solver, t)
  local path = t and ("%s-%04d.vtu"):format(self.stem, #self.entries) or self.stem .. ".vtu"
  files.replace(path, function(temporary) return solver:write_vtu(temporary) end)
  if not t then return end
  local _, name = files.split(path)
  self.entries[#self.entries + 1] = ('<DataSet timestep="%.15g" file="%s"/>\n'):format(t, escaped(name))
  files.write(self.stem .. ".pvd", '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n'
    .. table.concat(self.entries) .. "</Collection>\n</VTKFile>\n")
end

return Fields
