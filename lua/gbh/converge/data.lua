-- Makes a mesh resolve a case's data before anything is solved on it. Runs on meshes that all miss a feature agree.
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local Meshes = require("gbh.converge.meshes")
local model = require("gbh.case.model")
local runner = require("gbh.solve.run")
local warnings = require("gbh.wording.warnings")

local data = {}

---@class Scales how fast the equation acts on what a mesh lacks; src/solve/unresolved.h says how they are used
---@field degree integer of the search
---@field reaction number the largest |g'|
---@field speed number of the advection
---@field rate number 1 over the first time that is asked for; 0 in a steady case

---Refuses data that no mesh can converge to.
---@param problem Problem
---@return Warning[] unsure about the data that cannot be surveyed
function data.check(problem)
  local unsure = {}
  for _, datum in ipairs(problem.data) do
    if datum.erratic then
      fail.input("%s: there is no solution to converge to: %s", problem.case.path,
        warnings.text({ kind = "erratic", key = datum.key }))
    end
    list.add(unsure, not datum.graph and { kind = "unrecorded", key = datum.key })
  end
  return unsure
end

---@param problem Problem
---@return number min of the initial condition, by its enclosure; 0 where that has none
---@return number max
function data.initial_range(problem)
  local min, max
  if problem.initial and problem.case.time then min, max = problem.initial:enclose(problem.domain:span(0)) end
  if min and max - min < math.huge then return min, max end
  return 0, 0
end

---@param problem Problem
---@param request Request
---@param degree integer
---@param min number of u
---@param max number
---@return Scales
function data.scales(problem, request, degree, min, max)
  local m = problem.case.model
  local least, greatest = model.slopes(m, min, max)
  return { degree = degree, reaction = math.max(-least, greatest),
    speed = model.speed(m, problem.domain.dim, math.max(-min, max)),
    rate = problem.case.time and 1 / request.times[1] or 0 }
end

---@param problem Problem
---@param mesh CoreMesh
---@param scales Scales
---@param t number
---@return number[] lacking by cell, the part of u that the mesh cannot show for the data at that time
local function survey(problem, mesh, scales, t)
  local solver = runner.open(problem, mesh, { method = "cg", degree = 1 })
  local ok, failure = solver:gather_data(t, list.copy(scales, { nodes_only = true }))
  local lacking = solver:gathered()
  solver:free()
  return fail.must(ok and lacking, failure)
end

---Bisects the cells that lack more than the threshold, over and over, as long as the mesh stays affordable.
---@param problem Problem
---@param mesh CoreMesh is freed if it is replaced
---@param scales Scales
---@param t number the time at which to look at the source and the boundary data
---@param threshold fun(most: number): number is given the most that a cell of `mesh` lacks
---@param affordable fun(mesh: CoreMesh): boolean
---@return CoreMesh
function data.resolved(problem, mesh, scales, t, threshold, affordable)
  local lacking = survey(problem, mesh, scales, t)
  local allowed = threshold((select(2, list.extent(lacking))))
  while select(2, list.extent(lacking)) > allowed do
    local finer = mesh:bisect(Meshes.marks(lacking, allowed), problem.domain.dim)
    if finer:describe().cells == mesh:describe().cells or not affordable(finer) then
      finer:free()
      break
    end
    mesh:free()
    mesh, lacking = finer, survey(problem, finer, scales, t)
  end
  return mesh
end

return data
