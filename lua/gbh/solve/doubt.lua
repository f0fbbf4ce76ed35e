-- What rests on a quadrature that missed its tolerance: the fields in `run.doubtful`, and a warning that says so.
local list = require("gbh.base.list")
local quantities = require("gbh.case.quantities")

local doubt = {}

-- Of the solution itself, and not of the mesh or the solver.
local function fields_of_solution(run)
  local keys = list.map(list.filter(quantities.all, function(quantity) return run[quantity.key] end), "key")
  for _, key in ipairs({ "gradient_norm", "power_integral", "source_norm", "points" }) do
    list.add(keys, run[key] and key)
  end
  list.add(keys, run.snapshots[1] and "snapshots")
  return keys
end

---Once, when the run has all its values.
---@param run Run
---@param data boolean whether an integral of the source, the initial condition or the boundary data is in doubt
---@return Warning?
function doubt.conclude(run, data)
  local errors = list.map(run.doubtful, function(key) return quantities.by_key[key].name end)
  if data then run.doubtful = fields_of_solution(run) end
  for _, quantity in ipairs(quantities.all) do
    local parts = list.filter(quantity.parts or {}, function(key) return quantities.doubtful(run, key) end)
    list.add(run.doubtful, parts[1] and run[quantity.key] and quantity.key)
  end
  run.doubtful = list.distinct(run.doubtful)
  return data and { kind = "doubtful_data" }
    or errors[1] and { kind = "doubtful_errors", norms = table.concat(errors, ", ") }
end

return doubt
