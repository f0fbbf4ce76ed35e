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
  list.add(keys, run.snapshots and run.snapshots[1] and "snapshots")
  return keys
end

-- Adds to what is doubtful in a run or a snapshot.
local function spread(state, data)
  if data then state.doubtful = fields_of_solution(state) end
  for _, quantity in ipairs(quantities.all) do
    local parts = list.filter(quantity.parts or {}, function(key) return quantities.doubtful(state, key) end)
    list.add(state.doubtful, parts[1] and state[quantity.key] and quantity.key)
  end
  state.doubtful = list.distinct(state.doubtful)
end

---Once, when the run has all its values.
---@param run Run
---@param data boolean whether an integral of the source, the initial condition or the boundary data is in doubt
---@return Warning?
function doubt.conclude(run, data)
  local states = list.join({ { run }, list.filter(run.snapshots, "doubtful") })
  local keys = list.distinct(list.join(list.map(states, "doubtful")))
  local errors = list.map(keys, function(key) return quantities.by_key[key].name end)
  local earlier = not run.doubtful[1] and states[2] and list.find(states, function(state) return state.doubtful[1] end)
  for _, state in ipairs(states) do spread(state, data) end
  return data and { kind = "doubtful_data" }
    or errors[1] and { kind = "doubtful_errors", norms = table.concat(errors, ", "), t = earlier and earlier.t or nil }
end

return doubt
