-- The elliptic projection of the initial condition u0: the method's own solution of -Lap w = -Lap u0, with the values
-- of u0 on the Dirichlet boundary and its flux on the rest (Thomée, Galerkin Finite Element Methods for Parabolic
-- Problems, ch. 1). Where no Dirichlet condition fixes w, w / L^2 joins the left side and u0 / L^2 the right, with L
-- the longest side of the bounding box.
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local smoothness = require("gbh.solve.smoothness")

local ritz = {}

---@param initial Datum
local function check_smooth(initial)
  local domain = initial.domain
  local what, point = smoothness.kink(initial, 0.0)
  local fault = what and ("a %s near (%s)"):format(what,
    table.concat(list.map(point or {}, function(x) return ("%.4g"):format(x) end), ", "))
  for _, axis in ipairs(domain.case.mesh.periodic or {}) do
    local unequal = smoothness.seam(initial, axis)
    fault = fault or unequal and ("another %s on each of the two sides in %s"):format(unequal, axis)
  end
  if fault then
    fail.input('%s: time.start: "ritz" takes the Laplacian of %s, which has %s; use "l2" or "interpolant"',
      domain.case.path, initial.key, fault)
  end
end

---@param initial Datum
---@param conditions {group: integer?, neumann: boolean}[] those of the problem
---@param anchored boolean whether each connected part of the mesh has a Dirichlet facet
---@return table description of the problem that w solves, as core.run takes it
function ritz.problem(initial, conditions, anchored)
  check_smooth(initial)
  local info, length = initial.domain.info, 0.0
  for axis = 1, info.dim do length = math.max(length, info.upper[axis] - info.lower[axis]) end
  local mass, value, gradient = anchored and 0 or 1 / length ^ 2, initial:field(true), initial:with_gradient()
  return {
    model = model.POISSON, mass = mass,
    source = initial:derived(": its Laplacian", 1, function(jet) return { mass * jet[1] - jet[6] } end),
    conditions = list.map(conditions, function(condition)
      return list.copy(condition, { data = condition.neumann and gradient or value })
    end),
  }
end

return ritz
