-- The meshes on which solutions are sought and followed: as coarse as shows each of them in its right shape.
local data = require("gbh.converge.data")
local Level = require("gbh.branch.level")
local list = require("gbh.base.list")
local Meshes = require("gbh.converge.meshes")
local requests = require("gbh.converge.request")
local size = require("gbh.solve.size")

---@class Levels
---@field family Family
---@field budget Budget
---@field resolution number the part of its size by which a function may differ from its interpolant of lower degree
---@field precision number of the rates, as a part of the largest: an eigenvalue's error is the square of its mode's
---@field even Level[] with all cells bisected ever more often
local Levels = {}
Levels.__index = Levels

-- By dimension: the degree, and the resolution that it reaches on a mesh of a few thousand unknowns.
local DEGREE, RESOLUTION = { 8, 5, 3 }, { 4e-4, 1e-2, 6e-2 }
local A_DEGREE = 4 -- the least that the last degree gains on such a mesh
-- Entries of the cells' matrices: of a mesh on which hundreds of guesses can be tried, and of any.
local FOR_GUESSES, MOST_ENTRIES = Meshes.CHEAP / 4, 4 * Meshes.CHEAP

---@param meshes Meshes
---@param mesh CoreMesh
---@return Level
function Levels:on(meshes, mesh)
  local level = Level.new(self.family, self.budget, mesh, meshes.degree)
  level.meshes = meshes
  return level
end

---@param level Level
---@param bisections integer[] by cell; empty for all
---@param times integer the most of those
---@return Level? finer nil if that would be too large
function Levels:refined(level, bisections, times)
  local meshes = assert(level.meshes)
  local mesh, n = meshes:refined(level.mesh, bisections, times)
  local info = mesh:describe()
  if meshes:entries(info.cells) <= math.max(MOST_ENTRIES, 4 * self.even[1].entries)
    and not size.excess("cg", level.degree, info.dim, info.cells) then
    return self:on(meshes:with(level.degree, n), mesh)
  end
  mesh:free()
  return nil
end

---@param level Level
---@param x CoreVector a solution or a mode
---@param wave_number number
---@return number[] roughness by cell
function Levels.roughness(level, x, wave_number)
  level.run:put(x)
  local step = level.problem.domain.dim == 1 and 2 or 1 -- as in the search for an accuracy
  return level.run:roughness(math.max(1, level.degree - step), wave_number)
end

---A mesh on which to try guesses. It has a node or more for each unit of length that the terms set.
---@param p number
---@param largest number that the modulus of u is expected to be
---@return Level
function Levels:for_guesses(p, largest)
  local problem, i = self.family:at(p, true), 1
  local wave_number = Level.rates_for(problem, -self.family.unit / 8, largest, 0).wave_number
  local level = self.even[1]
  while level.mesh:describe().h * wave_number > level.degree and 2 * level.entries <= FOR_GUESSES do
    i = i + 1
    self.even[i] = self.even[i] or self:refined(level, {}, 1)
    level = self.even[i]
  end
  return level
end

---The cells of a box all lean one way. After so many bisections the mesh has the symmetries of the box, and then a
---double eigenvalue stays double and a pitchfork stays whole.
local TO_SYMMETRY = { 0, 1, 3 }

---@param family Family
---@param budget Budget
---@return Levels
function Levels.new(family, budget)
  local problem, domain = family.problem, family.problem.domain
  local self = setmetatable({ family = family, budget = budget, resolution = RESOLUTION[domain.dim],
    precision = (RESOLUTION[domain.dim] / A_DEGREE) ^ 2 }, Levels)
  local meshes = Meshes.new(domain, DEGREE[domain.dim], false, 0)
  local mesh = meshes:regular()
  while meshes.degree > 2 and meshes:entries(mesh:describe().cells) > FOR_GUESSES do
    meshes = meshes:with(meshes.degree - 1, meshes.n)
  end
  local times, cells = TO_SYMMETRY[domain.dim], mesh:describe().cells
  if meshes:is_adaptive() then
    if times > 0 and not domain.file and meshes:entries(cells * 2 ^ times) <= FOR_GUESSES then
      mesh = meshes:refined(mesh, {}, times)
    end
    mesh = data.resolved({ problem = problem, request = requests.probes(problem), degree = meshes.degree,
      t = 0, threshold = self.resolution * family.unit,
      affordable = function(finer) return meshes:entries(finer:describe().cells) <= FOR_GUESSES end }, mesh)
  end
  self.even = { self:on(meshes, mesh) }
  return self
end

---@param level Level
---@param roughness number[] by cell, relative
---@param most number? that is allowed; by default the resolution
---@return Level? finer the level itself if it is fine enough; nil if a finer one would be too large
function Levels:for_roughness(level, roughness, most)
  most = most or self.resolution
  if select(2, list.extent(roughness)) <= most then return level end
  -- Cells that are nearly too rough go along, or a moving front would need a new mesh at every step.
  local dim = level.problem.domain.dim
  return self:refined(level, list.map(roughness, function(own) return own > most / 2 and dim or 0 end),
    dim == 3 and 1 or dim)
end

return Levels
