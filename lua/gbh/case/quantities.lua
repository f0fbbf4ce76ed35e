-- The numbers that a run reports, one record each. Keys, readers, judges and writers loop over these.
local list = require("gbh.base.list")

---@class Quantity
---@field key string the field of a Run, and of JSON, CSV and `expect`
---@field kind "error"|"difference"|"estimate"|"figure" an error needs `exact`; a difference is from the run before
---@field name string in a sentence: "H1"
---@field latex string the same in a report: "$H^1$"
---@field title string of its column on the console: "H1 error"
---@field spellings string what other people's tables call it, in lower-case letters and digits
---@field derivatives integer? how many it takes of u; one that has this has a rate
---@field shown boolean? whether a convergence table has a column for it without being asked
---@field parts string[]? the quantities that it is made of, whose doubt it inherits
---@field only Method? the one method that has it
---@field switch string? the key of `solver` without which it is not computed
---@field without_exact boolean? for an error, that it is taken against another run
---@field of string? for a difference, the error that it stands in for
---@field rate string? the key of its rate
---@field order (fun(degree: integer): integer)? the rate in h on a smooth solution

local quantities = {}

---@type Quantity[] in the order of a table's columns
quantities.all = {
  { key = "h1", kind = "error", name = "H1", latex = "$H^1$", derivatives = 1, shown = true,
    parts = { "l2", "h1_semi" }, spellings = "h1" },
  { key = "h1_semi", kind = "error", name = "H1 seminorm", latex = "$H^1$ seminorm", derivatives = 1,
    spellings = "h1semi semih1 h1seminorm seminorm grad gradient" },
  { key = "l2", kind = "error", name = "L2", latex = "$L^2$", derivatives = 0, shown = true, spellings = "l2" },
  { key = "energy", kind = "error", name = "energy", latex = "energy", derivatives = 1, parts = { "h1_semi" },
    only = "dg", spellings = "energy" },
  { key = "linf", kind = "error", name = "Linf", latex = "$L^\\infty$", derivatives = 0, shown = true,
    spellings = "linf linfty linfinity loo" },
  { key = "max_l2", kind = "error", name = "Linf(L2)", latex = "$L^\\infty(L^2)$", derivatives = 0, shown = true,
    switch = "time_norms", spellings = "linfofl2" },
  { key = "l2_h1", kind = "error", name = "L2(H1)", latex = "$L^2(H^1)$", derivatives = 1, shown = true,
    switch = "time_norms", spellings = "l2ofh1" },
  { key = "double_mesh", kind = "error", name = "double-mesh", latex = "double-mesh", derivatives = 0, shown = true,
    switch = "double_mesh", without_exact = true, spellings = "twomesh" },
  { key = "h1_diff", kind = "difference", of = "h1", name = "H1", latex = "$H^1$", derivatives = 1, shown = true },
  { key = "l2_diff", kind = "difference", of = "l2", name = "L2", latex = "$L^2$", derivatives = 0, shown = true },
  { key = "linf_diff", kind = "difference", of = "linf", name = "Linf", latex = "$L^\\infty$", derivatives = 0,
    shown = true },
  { key = "estimate", kind = "estimate", name = "estimate", latex = "$\\eta$", derivatives = 1, shown = true,
    spellings = "estimate estimator eta" },
  { key = "effectivity", kind = "estimate", name = "effectivity", latex = "effectivity", shown = true,
    parts = { "estimate", "h1_semi" }, spellings = "effectivity ieff" },
  { key = "integral", kind = "figure", name = "integral", latex = "$\\int u_h$", spellings = "integral" },
  { key = "l2_norm", kind = "figure", name = "L2 norm", latex = "$\\|u_h\\|_0$" },
  { key = "v_integral", kind = "figure", name = "integral of v", latex = "$\\int v_h$", spellings = "vintegral" },
  { key = "min", kind = "figure", name = "min", latex = "$\\min u_h$", spellings = "min" },
  { key = "max", kind = "figure", name = "max", latex = "$\\max u_h$", spellings = "max" },
}

---@type table<string, Quantity> by its key, and by its rate's
quantities.by_key = {}

local SUFFIX = { error = " error", difference = " diff" }

for _, quantity in ipairs(quantities.all) do
  quantity.title, quantity.spellings = quantity.name .. (SUFFIX[quantity.kind] or ""), quantity.spellings or ""
  quantities.by_key[quantity.key] = quantity
  if quantity.derivatives then
    quantity.rate, quantity.order = quantity.key .. "_rate", function(k) return k + 1 - quantity.derivatives end
    quantities.by_key[quantity.rate] = quantity
  end
end

quantities.errors = list.filter(quantities.all, { kind = "error" })
quantities.figures = list.filter(quantities.all, { kind = "figure" })
quantities.rated = list.filter(quantities.all, "rate")

---@param quantity Quantity an error
---@return Quantity? difference what stands in for it in a case without `exact`
function quantities.difference(quantity)
  return list.find(quantities.all, { of = quantity.key })
end

---Has the case compute a quantity that something asks for, if it can have it.
---@param case Case
---@param quantity Quantity
function quantities.ask(case, quantity)
  if quantity.switch and (quantity.without_exact or case.time and case.exact) then
    case.solver[quantity.switch] = true
  end
end

---A run as it stood at one of its snapshots.
---@param run Run
---@param snapshot table? a Snapshot, or as much of one as there is
---@return Run
function quantities.at(run, snapshot)
  return setmetatable(list.copy(snapshot or {}), { __index = function(_, key)
    return not (quantities.by_key[key] or key == "no_rate") and run[key] or nil
  end })
end

---Each series as it stood at each of its snapshots before the stop that has errors.
---@param all Run[][] the series
---@param stop number
---@return Run[][]
function quantities.earlier(all, stop)
  local groups = {}
  for _, series in ipairs(all) do
    for i, snapshot in ipairs(series[1].snapshots) do
      list.add(groups, snapshot.l2 and snapshot.t < stop
        and list.map(series, function(run) return quantities.at(run, run.snapshots[i]) end))
    end
  end
  return groups
end

---@param run Run
---@param key string
---@return boolean doubtful whether a quadrature behind that field missed its tolerance
function quantities.doubtful(run, key)
  return list.has(run.doubtful or {}, key)
end

quantities.ROUNDING = 2e-13 -- of u: a thousand roundings, which sums over cells and a solve can gather

local POINTWISE = { "linf", "linf_diff", "double_mesh" }

---The size of u, as far as its rounding shows in a quantity: a derivative magnifies by degree^2 / h the part
---that differs from node to node, some fifty roundings of the thousand.
---@param run Run
---@param quantity Quantity one with a rate
---@return number
function quantities.scale(run, quantity)
  if list.has(POINTWISE, quantity.key) then return math.max(-run.min, run.max) end
  return run.l2_norm + quantity.derivatives * (run.gradient_norm + run.l2_norm * (run.degree or 1) ^ 2 / run.h / 20)
end

---@param run Run
---@param key string of a quantity with a rate
---@return boolean rounding whether its value is no more than the rounding of u, and has not shown otherwise by a rate
function quantities.rounding(run, key)
  local quantity = quantities.by_key[key]
  return run[key] ~= nil and not run[quantity.rate]
    and run[key] <= quantities.ROUNDING * quantities.scale(run, quantity)
end

return quantities
