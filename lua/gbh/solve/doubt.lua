-- What a run could not pin down: the fields in `run.doubtful`, and a warning that says why.
local list = require("gbh.base.list")
local quantities = require("gbh.case.quantities")

local doubt = {}

local ADVICE = "It may be singular, jump along a curve, or vary on too fine a scale; a finer mesh, or a smoother "
  .. "function, may help"

-- Of the solution itself, and not of the mesh or the solver.
local function fields_of_solution(run)
  local keys = list.map(list.filter(quantities.all, function(quantity) return run[quantity.key] end), "key")
  for _, key in ipairs({ "gradient_norm", "power_integral", "source_norm", "points" }) do
    list.add(keys, run[key] and key)
  end
  list.add(keys, run.snapshots[1] and "snapshots")
  return keys
end

---Once, when the run has all its figures.
---@param run Run
---@param data boolean whether an integral of the source, the start or the boundary data was not pinned down
---@param warn fun(text: string)
function doubt.conclude(run, data, warn)
  local errors = list.map(run.doubtful, function(key) return quantities.by_key[key].name end)
  if data then
    run.doubtful = fields_of_solution(run)
    warn("the integral of the source, the start or the boundary data could not be pinned down, so all figures of this "
      .. "run are doubtful. " .. ADVICE)
  elseif errors[1] then
    warn(("the distance to exact could not be pinned down (%s). %s"):format(table.concat(errors, ", "), ADVICE))
  end
  for _, quantity in ipairs(quantities.all) do
    local parts = list.filter(quantity.parts or {}, function(key) return quantities.doubtful(run, key) end)
    list.add(run.doubtful, parts[1] and run[quantity.key] and quantity.key)
  end
  run.doubtful = list.distinct(run.doubtful)
end

return doubt
