-- A case in one dimension, with all its data as fields: what every run in that dimension shares.
local Datum = require("gbh.solve.datum")
local fail = require("gbh.base.fail")
local kinks = require("gbh.expr.kinks")
local symbol = require("gbh.expr.symbol")

local problem = {}

---@class Problem
---@field case Case
---@field domain Domain
---@field source userdata?
---@field initial userdata?
---@field gating_initial userdata?
---@field conditions {group: integer?, neumann: boolean, data: userdata}[]
---@field exact userdata?
---@field exact_boundary userdata? the same, as boundary data
---@field exact_gradient userdata? the value and then the gradient
---@field formula Node|number|nil the exact solution as recorded
---@field warnings string[]

-- The equation's left side, applied to a jet.
local function source_of(model, jet)
  local u, delta = jet[1], model.delta
  local power = delta % 1 == 0 and u ^ delta or symbol.apply("abs", u) ^ delta
  if delta % 1 ~= 0 and model.negative == "odd" then -- without a jump, where that is possible
    power = delta > 1 and u * symbol.apply("abs", u) ^ (delta - 1) or symbol.apply("sign", u) * power
  end
  local slope = 0
  for axis, b in ipairs(model.direction or { 1, 1, 1 }) do slope = slope + b * jet[axis + 1] end
  return jet[5] - model.nu * jet[6] + model.alpha * power * slope
    - model.beta * u * (1 - power) * (power - model.gamma)
end

local function sample_times(time)
  if not time then return { 0.0 } end
  local times = { time.stop + 0.0 }
  for k = 1, 6 do times[#times + 1] = time.stop * (k * math.sqrt(2) % 1) end
  for _, t in ipairs(time.snapshots) do times[#times + 1] = t > 0 and t + 0.0 or nil end
  return times
end

local function kink_warning(exact, domain, t)
  if not kinks.possible(exact:derivatives()) then return nil end
  local kind, p = kinks.find(function(point)
    local u = exact:try_jet(point[1], point[2], point[3], t)
    return u and (u[1] + u[2] + u[3] + u[4]) * 0 == 0 and u or nil
  end, domain.points, function(point) return domain.base:contains(point) end)
  local shown = {}
  for axis = 1, p and domain.dim or 0 do shown[axis] = ("%.4g"):format(p[axis]) end
  return kind and ("exact has a %s near (%s), where it has no pointwise source; the solution will not converge "
    .. "to it. Make exact and its gradient continuous"):format(kind, table.concat(shown, ", "))
end

local AXES = { x = 1, y = 2, z = 3 }
local PERIODIC_WITHIN = 1e-8 -- of the largest value or slope: far above rounding, and below any error of interest

-- Whether the value, or else the slope along the axis, differs between the two sides of the box.
local function seam(exact, axis)
  local lower, upper = exact.domain.info.lower[axis], exact.domain.info.upper[axis]
  local largest, value, slope = 0, 0, 0
  for i = 1, math.min(#exact.samples, 50) do
    local function at(coordinate)
      local point = { table.unpack(exact.samples[i], 1, 4) }
      point[axis] = coordinate
      return exact:try_jet(table.unpack(point))
    end
    local left, inside, right = at(lower), at(exact.samples[i][axis]), at(upper)
    if left and inside and right then
      largest = math.max(largest, math.abs(inside[1]), math.abs(inside[axis + 1]) * (upper - lower))
      value = math.max(value, math.abs(left[1] - right[1]))
      slope = math.max(slope, math.abs(left[axis + 1] - right[axis + 1]) * (upper - lower))
    end
  end
  return value > PERIODIC_WITHIN * largest and "value" or slope > PERIODIC_WITHIN * largest and "slope" or nil
end

local function periodic_warning(exact, name)
  local what = AXES[name] <= exact.domain.dim and seam(exact, AXES[name])
  return what and ("exact is not periodic in %s: its %s differs between the two sides, so the solution will not "
    .. "converge to it. Change exact or mesh.box, or take %s out of mesh.periodic"):format(name, what, name) or nil
end

local function add_exact(self, times)
  local case = self.case
  local exact = Datum.new(self.domain, "exact", case.exact, { times = times })
  self.formula = exact.graph and exact.graph[1]
  self.exact, self.exact_boundary = exact:field(), exact:field(true)
  self.exact_gradient = exact:derived("", 4, function(jet) return { jet[1], jet[2], jet[3], jet[4] } end)
  if not case.source then
    self.source = exact:derived(": the source derived from it", 1,
      function(jet) return { source_of(case.model, jet) } end)
    self.warnings[#self.warnings + 1] = kink_warning(exact, self.domain, times[1])
  end
  for _, axis in ipairs(case.mesh.periodic or {}) do
    self.warnings[#self.warnings + 1] = periodic_warning(exact, axis)
  end
end

local function add_conditions(self, times)
  local case = self.case
  local parts, anchored = self.domain:boundary()
  if not anchored and not case.time and case.model.beta == 0 then
    fail.input("%s: boundary: the mesh, or a separate part of it, has only Neumann conditions or periodic sides, so "
      .. "with beta = 0 the steady solution is not unique; give each part a Dirichlet condition somewhere", case.path)
  end
  for i, part in ipairs(parts) do
    local data = part.data == "exact" and (part.neumann and self.exact_gradient or self.exact_boundary)
      or Datum.new(self.domain, part.key, part.data, { times = times, boundary = true }):field(true)
    self.conditions[i] = { group = part.group, neumann = part.neumann, data = data }
  end
end

---@param domain Domain
---@return Problem
function problem.new(domain)
  local case = domain.case
  local self, times = { case = case, domain = domain, conditions = {}, warnings = {} }, sample_times(case.time)
  for note in domain.info.notes:gmatch("[^\n]+") do
    self.warnings[#self.warnings + 1] = case.mesh.file .. ": " .. note
  end
  local function start(key, data)
    return data and data ~= 0 and Datum.new(domain, key, data, { times = { 0.0 }, initial = true }):field() or nil
  end
  if case.exact then add_exact(self, times) end
  if case.source and case.source ~= 0 then
    self.source = Datum.new(domain, "source", case.source, { times = times }):field()
  end
  self.initial = start(case.initial and "initial" or "exact", case.initial or case.time and case.exact)
  self.gating_initial = start("gating.initial", case.gating and case.gating.initial)
  add_conditions(self, times)
  return self
end

return problem
