-- When the equation can have several solutions. A disturbance w of u obeys dw/dt = nu Lap w + reaction'(u) w, less its
-- advection, so it can grow only where the reaction's slope exceeds what diffusion damps.
local stability = {}

-- Crouzeix-Raviart's least eigenvalue lies below the true one, by up to this factor on the coarsest meshes.
local DISCRETE = 0.75
-- The shift of the eigenvalue problem, beside the largest rate that is possible.
local MARGIN = 1.1

-- The largest slope of beta u (1 - p)(p - gamma) for u from min to max: a parabola in p = u^delta.
local function steepest(model, min, max)
  local delta, gamma = model.delta, model.gamma
  local even = delta % 2 == 0 or delta % 1 ~= 0 and model.negative == "abs"
  local function power(u) return (u < 0 and not even and -1 or 1) * math.abs(u) ^ delta end
  local low, high = math.min(power(min), power(max)), math.max(power(min), power(max))
  if even and min < 0 and max > 0 then low = 0 end
  local function slope(p) return model.beta * (((1 + delta) * (1 + gamma) - (2 * delta + 1) * p) * p - gamma) end
  if model.beta <= 0 then return math.max(slope(low), slope(high)) end
  return slope(math.max(low, math.min(high, (1 + delta) * (1 + gamma) / (4 * delta + 2))))
end

-- Whether u is held on all of one side of the domain's bounding box, or on all of the boundary that lies within it.
local function is_held(case, side)
  if not case.mesh.file and case.boundary[side] then return case.boundary[side].dirichlet ~= nil end
  for _, axis in ipairs(case.mesh.periodic or {}) do
    if side:sub(1, 1) == axis then return false end
  end
  for name, condition in pairs(case.boundary) do
    local another_side = not case.mesh.file and tostring(name):find("^[xyz]m[ia][nx]$")
    if condition.neumann and not another_side then return false end
  end
  return true
end

---The largest speed of advection, |alpha u^delta b|.
---@param problem Problem
---@param size number the largest |u|
---@return number
function stability.speed(problem, size)
  local model, squares = problem.case.model, 0
  for axis = 1, problem.domain.dim do squares = squares + (model.direction and model.direction[axis] or 1) ^ 2 end
  return model.alpha == 0 and 0 or math.abs(model.alpha) * size ^ model.delta * math.sqrt(squares)
end

-- A lower bound on the rate at which disturbances of a solution of this size decay without the reaction.
local function damping(problem, size)
  local case, info, eigenvalue = problem.case, problem.domain.info, 0
  for axis = 1, problem.domain.dim do
    local name = ("xyz"):sub(axis, axis)
    local ends = (is_held(case, name .. "min") and 1 or 0) + (is_held(case, name .. "max") and 1 or 0)
    eigenvalue = eigenvalue + DISCRETE * (ends * math.pi / 2 / (info.upper[axis] - info.lower[axis])) ^ 2
  end
  return math.max(0, case.model.nu * eigenvalue - stability.speed(problem, size) * math.sqrt(eigenvalue))
end

---An upper bound on the rate of growth of a disturbance of any u between min and max, from the coefficients alone.
---@param problem Problem
---@param min number
---@param max number
---@return number
function stability.bound(problem, min, max)
  return steepest(problem.case.model, min, max) - damping(problem, math.max(-min, max))
end

---The true rate for the solver's solution. It costs a linear solve or more, unless the bound rules growth out.
---@param solver userdata
---@param problem Problem
---@return number? rate nil if nothing grows; NaN if that cannot be told
function stability.growth(solver, problem)
  local min, max = solver:range()
  if stability.bound(problem, min, max) <= 0 then return nil end
  return (solver:growth(MARGIN * steepest(problem.case.model, min, max)))
end

---The step below which a step's equation has one root: its mass term then outweighs any growth. With beta > 0 the
---reaction's slope is bounded over all u; otherwise only roots in the solution's range are ruled out.
---@param problem Problem
---@param scheme Scheme
---@param min number
---@param max number
---@return number
function stability.longest_step(problem, scheme, min, max)
  local model, size = problem.case.model, math.max(-min, max)
  if model.beta > 0 then min, max = -math.huge, math.huge end
  return 1 / math.max(0, scheme.implicit * (steepest(model, min, max) - damping(problem, size)))
end

return stability
