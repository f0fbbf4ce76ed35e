-- A file of arrays as entries of a series: one, or one for each start.
local coordinates = require("gbh.array.coordinates")
local grids = require("gbh.converge.grid")
local list = require("gbh.base.list")
local reading = require("gbh.array.reading")
local requests = require("gbh.converge.request")
local Values = require("gbh.array.values")

local arrays = {}

---@param domain Domain
---@param file ArrayFile
---@param wanted ArrayWanted
---@return ScoredFile
function arrays.read(domain, file, wanted)
  local read = reading.of_values(file, wanted)
  local values, path, own = Values.new(read), file.path, assert(read.variable)
  local grid = coordinates.grid(read.layout)
  local points = not grid and coordinates.points(read.layout, path) or nil
  local moved = grid and grids.settle(grid, domain, path) or points and requests.settle(domain, points)
  local failed, sheets = values:check(wanted.starts ~= nil and read.start ~= nil), grid and grids.sheets(grid)
  list.add(read.notes, own.single and "its values have less than double precision, and their rounding counts as error")
  return { path = path, values = values, failed = failed, notes = read.notes, warnings = { moved }, keys = {},
    entries = function(start)
      local parts = values:of(start, grid ~= nil and grid.t ~= nil)
      if values.starts == 1 then values:release() end
      return { list.copy(points or {}, { kind = "u", path = path, column = own.name == "the array" and "u" or own.name,
        count = values.each, grid = grid, sheets = sheets, levels = grid and parts, u = points and parts[1]:list() }) }
    end }
end

return arrays
