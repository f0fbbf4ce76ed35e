-- What `gbh sample` gives: u and its uncertainty, and perhaps its derivatives with theirs, at the same points for each
-- start. This lays them out as arrays, and saves those.
local build = require("gbh.base.build")
local core = require("gbh.core")
local derivatives = require("gbh.converge.derivatives")
local files = require("gbh.base.files")
local grids = require("gbh.converge.grid")
local list = require("gbh.base.list")

---@class Dataset
---@field problem Problem
---@field grid GridLines? or else the points are listed
---@field points Values|table as converge.at takes them
---@field derivatives string[] their names
---@field names string[] of the arrays
---@field starts integer? the length of that axis, if it has one
---@field levels integer pieces of an array for each start: the times of a grid, or one
---@field across integer values in a piece
---@field members integer[][]? of listed points with derivatives: those on each sheet
local Dataset = {}
Dataset.__index = Dataset

---@alias Pieces table<string, (CoreVector|number)[]> of each array, for one start; a number stands for all of a piece

---@param points Values
---@param dim integer
---@return Sheet[] sheets one for each time
---@return integer[][] members
local function by_time(points, dim)
  local members, at = {}, {}
  for i = 1, points.count do
    local t = points.t and points.t[i] + 0.0 or 0.0
    if not at[t] then at[t], members[#members + 1] = #members + 1, { t = t } end
    table.insert(members[at[t]], i)
  end
  return list.map(members, function(own)
    return { t = own.t, where = list.map(table.move({ "x", "y", "z" }, 1, dim, 1, {}), function(key)
      return core.vector(list.map(own, function(i) return points[key][i] end))
    end) }
  end), members
end

---@param problem Problem
---@param place {grid: GridLines?, points: Values?} which lie in the domain
---@param starts integer?
---@param with_derivatives boolean?
---@return Dataset
function Dataset.new(problem, place, starts, with_derivatives)
  local grid, names = place.grid, with_derivatives and derivatives.names(problem) or {}
  local self = setmetatable({ problem = problem, grid = grid, starts = starts, derivatives = names,
    points = grid and { count = 0, sheets = grids.sheets(grid) } or place.points,
    names = list.join({ { "u", "uncertainty" },
      list.join(list.map(names, function(name) return { name, name .. "_uncertainty" } end)) }),
    levels = grid and grid.t and #grid.t or 1, across = grid and math.floor(grids.across(grid)) or place.points.count },
    Dataset)
  if with_derivatives and not grid then self.points.sheets, self.members = by_time(self.points, problem.domain.dim) end
  return self
end

---@param converged Converged
---@param name string of a derivative
---@return CoreVector values at the listed points
---@return CoreVector uncertainties
function Dataset:listed(converged, name)
  local values, bounds = {}, {}
  for k, members in ipairs(assert(self.members)) do
    local own = converged.derivatives[self.points.count + k][name]
    for j, value in ipairs(own.values:list()) do values[members[j]], bounds[members[j]] = value, own.uncertainty end
  end
  return core.vector(values), core.vector(bounds)
end

---@param converged Converged? nil for a start that has failed
---@return Pieces
function Dataset:pieces(converged)
  local pieces = {}
  if not converged then
    for _, name in ipairs(self.names) do pieces[name] = core.filled(self.levels, 0 / 0):list() end
    return pieces
  end
  for _, name in ipairs({ "u", "uncertainty" }) do
    pieces[name] = self.grid and converged[name] or { core.vector(table.move(converged[name], 1, self.across, 1, {})) }
  end
  for _, name in ipairs(self.derivatives) do
    local levels = self.grid and list.map(converged.derivatives, name)
    local values, bounds
    if not levels then values, bounds = self:listed(converged, name) end
    pieces[name] = levels and list.map(levels, "values") or { values }
    pieces[name .. "_uncertainty"] = levels and list.map(levels, "uncertainty") or { bounds }
  end
  return pieces
end

---@param piece CoreVector|number
---@return CoreVector
function Dataset:filled(piece)
  return type(piece) == "number" and core.filled(self.across, piece) or piece --[[@as CoreVector]]
end

---@param case Case
---@return string text of its file, after a line for each setting that overrides it
local function text_of(case)
  return table.concat(list.map(case.overrides, function(set)
    return ("-- with --set %s\n"):format((set:gsub("%c", " ")))
  end)) .. case.sources[1].text
end

---@param path string
---@param command string[] the words of the command line
---@param fill fun(add: fun(pieces: Pieces)) hands in each start
function Dataset:save(path, command, fill)
  local grid, source = self.grid, self.grid or self.points
  local axes = list.join({ { self.starts and "start" or nil }, grid and grids.keys(grid) or { "point" } })
  local shape = list.map(axes, function(key)
    return key == "start" and self.starts or grid and #grid[key] or self.across
  end)
  local arrays = list.map(self.names, function(name) return { name = name, shape = shape } end)
  local vectors = list.map(grids.keys(source), function(key) return { name = key, shape = { #source[key] } } end)
  require("gbh.array.save").write(path, list.join({ arrays, vectors, {
    { name = "axes", text = table.concat(axes, ",") }, { name = "case", text = text_of(self.problem.case) },
    { name = "command", text = table.concat(list.map(command, files.quote), " ") },
    { name = "version", text = ("gbh %s (revision %s)"):format(build.version, build.revision) },
  } }), function(append)
    for _, vector in ipairs(vectors) do append(vector, core.vector(source[vector.name])) end
    fill(function(pieces)
      for _, array in ipairs(arrays) do
        for _, piece in ipairs(pieces[array.name]) do append(array, self:filled(piece)) end
      end
    end)
  end)
end

return Dataset
