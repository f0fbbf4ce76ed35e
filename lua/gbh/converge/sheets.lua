-- The values of a run on the sheets of a request, and those of the initial condition.
local core = require("gbh.core")
local derivatives = require("gbh.converge.derivatives")
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")

local sheets = {}

---@param where Places
---@return integer count
function sheets.count(where)
  return where.grid and #where[1] * (where[2] and #where[2] or 1) * (where[3] and #where[3] or 1) or #where[1]
end

---Fills in u, and any derivatives.
---@param trial ElementTrial|FourierTrial
---@param solver CoreRun|CoreFourier
---@param place integer of the sheet
---@return integer[]? cells that hold its points
function sheets.visit(trial, solver, place)
  local sheet = trial.request.sheets[place]
  local u, cells = solver:on(sheet.where, "u")
  trial.u[place] = u
  if not trial.request.derivatives then return cells end
  trial.derived = trial.derived or {}
  trial.derived[place] = derivatives.of(trial.problem, sheet, u, function(which, axes)
    return (solver:on(sheet.where, which, axes))
  end)
  return cells
end

---@param problem Problem
---@param where Places
---@return Sampler on of the initial conditions, start after start
function sheets.initial(problem, where)
  local function values(field, axes)
    return field and fail.must(field:on(where, 0, axes)) or core.filled(sheets.count(where), 0)
  end
  return function(which, axes)
    if not problem.starts then
      return values(which == "v" and problem.gating_initial or which == "u" and problem.initial
        and (axes and derivatives.of_initial(problem, axes) or problem.initial))
    end
    return core.from_bytes(table.concat(list.map(problem.starts, function(start)
      return (which == "u" and values(start, axes) or values(problem.gating_initial)):bytes()
    end)))
  end
end

return sheets
