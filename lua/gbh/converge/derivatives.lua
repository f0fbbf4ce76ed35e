-- The first and second derivatives of u on the sheets of a request, and how far they may be off.
local compile = require("gbh.expr.compile")
local core = require("gbh.core")
local derive = require("gbh.expr.derive")
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local runner = require("gbh.solve.run")
local tails = require("gbh.expr.tails")

local derivatives = {}

---All that a case may have, in the order in which they are written.
derivatives.NAMES = list.words("u_t u_x u_y u_z u_xx u_yy u_zz u_xy u_xz u_yz")

---A ripple in the data that is too low to matter to u may rule its second derivatives. So with those the data are
---resolved this much further, which is as for a wave a thousand times shorter than u's.
derivatives.FURTHER = 1e6

---@alias Derived table<string, CoreVector> by name
---@alias Sampler fun(which: "u"|"v", axes: integer[]?): CoreVector its values on a sheet, or those of a derivative

local AXES = { x = 1, y = 2, z = 3 }

---@param name string
---@return integer[] axes of space along which it is taken
local function axes_of(name)
  return list.map({ name:sub(3, 3), name:sub(4, 4) }, function(letter) return AXES[letter] end)
end

---u_t is taken from the equation, which does not give it where there is an integral over the past.
---@param problem Problem
---@return string[] names
function derivatives.names(problem)
  return list.filter(derivatives.NAMES, function(name)
    if name == "u_t" then return problem.case.time and not problem.case.kernels end
    return list.last(axes_of(name)) <= problem.domain.dim
  end)
end

---@param problem Problem
---@param sheet Sheet
---@param u CoreVector
---@param on Sampler
---@return Derived
function derivatives.of(problem, sheet, u, on)
  local names, found = derivatives.names(problem), {}
  for _, name in ipairs(names) do found[name] = name ~= "u_t" and on("u", axes_of(name)) or nil end
  if names[1] ~= "u_t" then return found end
  local drift, laplacian, b = 0 * u, 0 * u, problem.model.direction or { 1, 1, 1 }
  for axis, key in ipairs(table.move({ "x", "y", "z" }, 1, problem.domain.dim, 1, {})) do
    drift, laplacian = drift + b[axis] * found["u_" .. key], laplacian + found["u_" .. key .. key]
  end
  found.u_t = fail.must(core.rate(runner.description(problem, {}), sheet.where, sheet.t, u, drift, laplacian))
  if problem.case.gating then found.u_t = found.u_t - on("v") end
  return found
end

---@param problem Problem whose initial condition is a function
---@param axes integer[]
---@return CoreField derivative
function derivatives.of_initial(problem, axes)
  local key = problem.case.initial and "initial" or "exact"
  local graph = assert(list.last(list.filter(problem.data, { key = key }))).graph
  if not graph then
    fail.input("%s: %s: cannot be recorded, so --derivatives has none at t = 0; begin the times later",
      problem.case.path, key)
  end
  local root = tails.exact(assert(graph)[1])
  for _, axis in ipairs(axes) do root = derive.jet(root)[axis + 1] end
  return core.field({ name = ("%s: %s, differentiated for --derivatives"):format(problem.case.path, key), steady = true,
    program = compile.program({ root }) })
end

---@param request Request
---@param trial Trial
---@param other Trial|Witness
---@return table<number, table<string, number>> distances by time and name: the largest on its sheets and at its probes
function derivatives.distance(request, trial, other)
  local distances = {}
  for place, derived in pairs(trial.derived) do
    local t = request.sheets[place].t
    distances[t] = distances[t] or {}
    for name, values in pairs(derived) do
      distances[t][name] = math.max(distances[t][name] or 0, values:distance(other.derived[place][name]))
    end
  end
  return distances
end

---@class Derivative
---@field values CoreVector
---@field uncertainty number

---A derivative is taken to be no more certain, for its size, than u is for its own. That stands for the errors which no
---comparison of runs shows.
---@param problem Problem
---@param derived Derived
---@param size number of u
---@param of_u number its uncertainty
---@param by_runs fun(name: string): number the bound that the changes from run to run give
---@return table<string, Derivative>
function derivatives.judged(problem, derived, size, of_u, by_runs)
  local longest, judged = math.pi / problem.domain:length(), {}
  for name, values in pairs(derived) do
    local least = name == "u_t" and problem.model.nu * longest ^ 2 or longest ^ #axes_of(name)
    local bound = by_runs(name) + of_u * math.max(least, size > 0 and values:largest() / size or 0)
    judged[name] = { values = values, uncertainty = bound == bound and bound or math.huge }
  end
  return judged
end

return derivatives
