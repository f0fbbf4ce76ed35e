-- Makes a mesh resolve a case's data before anything is solved on it. Runs on meshes that all miss a feature agree.
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local pulses = require("gbh.solve.pulses")
local runner = require("gbh.solve.run")
local warnings = require("gbh.wording.warnings")

local data = {}

local MOST_CELLS = 2 ^ 31 -- that can be numbered

---@class Scales how fast the equation acts on what a mesh lacks; src/solve/unresolved.h says how they are used
---@field degree integer of the search
---@field lower integer? that of the interpolant that u is compared with
---@field reaction number the largest |g'|
---@field speed number of the advection
---@field min number of u
---@field max number
---@field largest number of the reaction's equilibria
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
  local domain, sides, stop = problem.domain, { 0, 0, 0, 0 }, problem.case.time and problem.case.time.stop or 0
  for k = 1, domain.dim do sides[k] = (domain.info.upper[k] - domain.info.lower[k]) / MOST_CELLS ^ (1 / domain.dim) end
  for _, field in ipairs(list.join({ { problem.source }, { not problem.starts and problem.initial or nil },
    { problem.gating_initial }, { problem.model.recorded and problem.model.recorded.field },
    list.map(problem.conditions, "data") })) do
    if pulses.pervade(domain, field, stop, sides) then
      fail.input("%s: the data oscillate too fast in space: resolving that would take more than the limit of %.2g "
        .. "cells; check the wave number", problem.case.path, MOST_CELLS)
    end
  end
  return unsure
end

---@param problem Problem
---@param request Request
---@param degree integer
---@param min number of u
---@param max number
---@return Scales
function data.scales(problem, request, degree, min, max)
  local m = problem.model
  local least, greatest = model.slopes(m, min, max)
  return { degree = degree, reaction = math.max(-least, greatest), largest = list.last(model.equilibria(m)),
    speed = model.speed(m, problem.domain.dim, math.max(-min, max)), min = min, max = max,
    rate = problem.case.time and 1 / request.times[1] or 0 }
end

---The initial condition may be far larger than its samples or its projection show.
---@param problem Problem
---@param solver CoreRun
---@param degree integer
---@param min number of those
---@param max number
---@return number min
---@return number max
function data.initial_range(problem, solver, degree, min, max)
  if not (problem.initial and problem.case.time) then return min, max end
  local hidden, least, greatest = solver:hidden_start({ degree = degree }),
    problem.initial:enclose(problem.domain:span(0))
  return math.min(min, math.max(min - hidden, least or min)), math.max(max, math.min(max + hidden, greatest or max))
end

---@class Survey
---@field problem Problem
---@field request Request
---@field degree integer
---@field t number the time at which to look at the source and the boundary data
---@field threshold number
---@field affordable fun(mesh: CoreMesh): boolean

---@param survey Survey
---@param mesh CoreMesh
---@param min number of the initial condition's samples
---@param max number
---@return number[] lacking by cell, the part of u that the mesh cannot show for the data
local function lacking_on(survey, mesh, min, max)
  local problem, degree = survey.problem, survey.degree
  local solver = runner.open(problem, mesh, { method = "cg", degree = 1 })
  local scales = data.scales(problem, survey.request, degree, data.initial_range(problem, solver, degree, min, max))
  local ok, failure = solver:gather_data(survey.t, list.copy(scales, { nodes_only = true }))
  local lacking = solver:gathered()
  solver:free()
  return fail.must(ok and lacking, failure)
end

---Bisects the cells that lack more than the threshold, over and over, as long as the mesh stays affordable.
---@param survey Survey
---@param mesh CoreMesh is freed if it is replaced
---@return CoreMesh
---@return boolean resolved whether no such cell is left
function data.resolved(survey, mesh)
  local problem = survey.problem
  local min, max = list.extent(list.map(problem.domain.points, function(p)
    return problem.initial and (problem.initial:at(p[1], p[2], p[3], 0)) or 0
  end))
  while true do
    local marks = table.concat(list.map(lacking_on(survey, mesh, min, max), function(own)
      return own > survey.threshold and "\1" or "\0"
    end))
    if not marks:find("\1") then return mesh, true end
    local finer = mesh:bisect(marks, problem.domain.dim)
    if finer:describe().cells == mesh:describe().cells or not survey.affordable(finer) then
      finer:free()
      return mesh, false
    end
    mesh:free()
    mesh = finer
  end
end

return data
