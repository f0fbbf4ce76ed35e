-- What a case and the command line ask of a file of arrays, and the starts that such a file gives.
local coordinates = require("gbh.array.coordinates")
local fail = require("gbh.base.fail")
local file = require("gbh.array.file")
local list = require("gbh.base.list")
local reading = require("gbh.array.reading")
local Starts = require("gbh.converge.starts")
local Values = require("gbh.array.values")

local wanted = {}

---@class ArrayOptions of the command line
---@field grid GridLines?
---@field values string?
---@field axes string[]?
---@field starts string?

---@param domain Domain
---@param options ArrayOptions
---@return ArrayWanted wanted of a solution's values
function wanted.of(domain, options)
  local lower, upper = domain:span()
  local keys, span = { domain.case.time and "t" or nil }, {}
  for axis, key in ipairs({ "x", "y", "z", "t" }) do
    span[key] = { lower[axis], upper[axis] }
    list.add(keys, axis <= domain.dim and key)
    if (options.grid or {})[key] and not list.has(keys, key) then
      fail.input("--grid %s: %s has no %s, for it is %s; drop that axis", key, domain.case.path, key,
        key == "t" and "steady" or ("in %dD"):format(domain.dim))
    end
  end
  return { keys = keys, span = span, grid = options.grid or {}, name = options.values, order = options.axes }
end

---@class Initials the initial values of --starts
---@field path string
---@field starts Starts
---@field grid GridLines that they are on
---@field count integer
---@field batched boolean whether they have an axis of starts, however short
---@field of fun(index: integer): CoreVector? nil for one that has failed before
---@field notes string[]

---@param domain Domain
---@param values ArrayValues
---@param failed table<integer, boolean>
---@param grid GridLines
---@return Initials
local function initials(domain, values, failed, grid)
  local read = values.reading
  local path, own = read.file.path, assert(read.variable)
  local starts = Starts.new(domain, grid, path)
  local function of(index) return not failed[index] and values:of(index, grid.t ~= nil, 1)[1] or nil end
  for index = 0, starts.seams[1] and values.starts - 1 or -1 do
    local start = of(index)
    if start then starts:check(start, read.start and "start " .. index or "the start") end
  end
  return { path = path, starts = starts, grid = grid, count = values.starts, of = of, notes = read.notes,
    batched = read.start ~= nil or #own.shape > math.max(#read.layout, read.file.matlab and 2 or 0) }
end

---@param domain Domain
---@param options ArrayOptions
---@param name string? of their array
---@return Initials initials from the file of --starts
function wanted.starts(domain, options, name)
  local asked = wanted.of(domain, { grid = options.grid, values = name })
  table.remove(asked.keys, 1)
  local read = reading.of_values(file.must_open(options.starts, "--starts"),
    list.copy(asked, { starts = true, initial = true }))
  local values = Values.new(read)
  return initials(domain, values, values:check(false), assert(coordinates.grid(read.layout)))
end

---@param domain Domain
---@param values ArrayValues
---@param failed table<integer, boolean>
---@return Initials initials at their first time
function wanted.first(domain, values, failed)
  local path, grid = values.reading.file.path, coordinates.grid(values.reading.layout)
  if not grid then
    fail.input("%s: --starts first needs values on a grid, and these are at a list of points; give the starts "
      .. "in a file of their own", path)
  end
  ---@cast grid GridLines
  if grid.t[1] ~= 0 then
    fail.input("%s: --starts first: its first time is t = %.10g, and a start is at t = 0; shift the times, or give "
      .. "--starts FILE", path, grid.t[1])
  end
  return list.copy(initials(domain, values, failed, grid), { notes = {} })
end

return wanted
