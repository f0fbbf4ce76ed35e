-- Orders of convergence: from one run to the next, over several, or between printed errors. All are computed here.
local list = require("gbh.base.list")
local quantities = require("gbh.case.quantities")

local rates = {}

local NOISE = 1e-11 -- of u: below it, an error that stops falling is the solver's own and not the method's
local IN_LINE = 0.1 -- rates this close, beside their size, are no accident of rounding
local STALLED = 0.5 -- a rate below that of any method or scheme
local ADAPTIVE_SPAN = 10 -- from one adaptive mesh to the next a rate is erratic, but not over such a ratio of unknowns

---@param e0 number? the error on the coarser mesh
---@param e1 number? on the finer one
---@param ratio number h0 / h1
---@return number? rate ln(e0/e1) / ln(h0/h1); nil unless it is finite
function rates.order(e0, e1, ratio)
  local rate = e0 and e1 and math.log(e0 / e1) / math.log(ratio)
  return rate and math.abs(rate) < math.huge and rate or nil
end

-- What a series of steps or of adaptive meshes refines, in any unit; NaN if that is not known. Unknowns are scaled so
-- that the best rate in H1 is the degree.
local function size(refines, run)
  if refines == "step" then return run.step or 0 / 0 end -- none if stop = 0
  return (run.dofs or 0 / 0) ^ (-1 / run.dim)
end

---@alias Refinement fun(coarse: Run, fine: Run): number how many times finer the second run is

---@param refines "h"|"step"|"dofs"
---@param domain Domain whose cells need not follow n
---@return Refinement
function rates.refinement(refines, domain)
  return function(coarse, fine)
    if refines == "h" then return domain:refinement(coarse.n, fine.n) end
    return size(refines, coarse) / size(refines, fine)
  end
end

---The rate at the end of an adaptive series.
---@param series Run[]
---@param key string of a quantity
---@return number? rate
---@return Run coarse the run that it is taken from
function rates.adaptive(series, key)
  local last = list.last(series)
  local coarse = list.last(list.filter(series, function(run) return run.dofs * ADAPTIVE_SPAN <= last.dofs end))
    or series[1]
  return rates.order(coarse[key], last[key], size("dofs", coarse) / size("dofs", last)), coarse
end

---The rate between two runs of a series. All the runs after the first must have their own.
---@param runs Run[] of the study
---@param coarse Run
---@param fine Run
---@param quantity Quantity
---@param ratio number
---@return number? rate
---@return NoRate?
function rates.between(runs, coarse, fine, quantity, ratio)
  local count, inside = 0, false
  for _, run in ipairs(runs) do
    count = count + (inside and 1 or 0)
    if inside and not run[quantity.rate] then return nil, (run.no_rate or {})[quantity.rate] end
    inside = (inside or run == coarse) and run ~= fine
  end
  return count == 1 and fine[quantity.rate] or rates.order(coarse[quantity.key], fine[quantity.key], ratio)
end

-- The last run's rate, or nil and a NoRate.
local function rate(series, quantity, refinement)
  local key, before, coarse, fine = quantity.key, table.unpack(series, #series - 2, #series)
  local function none(kind, of_u) return nil, { kind = kind, noun = quantity.kind, of_u = of_u } end
  if not coarse then return none("no_run") end
  if not coarse[key] then return none("no_value") end
  local ratio = refinement(coarse, fine)
  local value, of_u = rates.order(coarse[key], fine[key], ratio), fine[key] / quantities.scale(fine, quantity)
  local in_line = value and coarse[quantity.rate] and math.abs(value / coarse[quantity.rate] - 1) < IN_LINE
  if quantities.rounding(fine, key) and not in_line then return none("rounding") end
  if quantities.rounding(coarse, key) then return none("rounding_before") end
  if ratio ~= ratio or math.abs(ratio - 1) < 1e-9 then return none("no_finer") end
  if quantity.kind == "difference" and not (before and math.abs(refinement(before, coarse) / ratio - 1) < 1e-6) then
    return none(coarse.n == fine.n and "uneven_steps" or "uneven_meshes")
  end
  if not value then return none("missing") end
  if value < STALLED and of_u < NOISE then return none("stalled", of_u) end
  return value
end

local function doubt(run, key)
  run.doubtful = list.distinct(list.join({ run.doubtful or {}, { key } }))
end

-- A rate that rests on a doubtful figure is doubtful too.
local function add(series, refinement)
  local coarse, fine = series[#series - 1] or {}, series[#series]
  fine.no_rate = {}
  for _, quantity in ipairs(quantities.rated) do
    local key = quantity.key
    fine[quantity.rate] = nil -- a stored one may belong to another series
    if fine[key] then
      fine[quantity.rate], fine.no_rate[quantity.rate] = rate(series, quantity, refinement)
      if quantity.kind == "difference" and quantities.doubtful(coarse, "l2_norm") then doubt(fine, key) end
      if fine[quantity.rate] and (quantities.doubtful(coarse, key) or quantities.doubtful(fine, key)) then
        doubt(fine, quantity.rate)
      end
    end
  end
end

---Gives the last run its rates, and its snapshots theirs.
---@param series Run[] of one method, degree and dimension, from coarse to fine
---@param refinement Refinement
function rates.add(series, refinement)
  add(series, refinement)
  local last = { table.unpack(series, math.max(1, #series - 2)) }
  for i, snapshot in ipairs(list.last(series).snapshots or {}) do
    local earlier = list.map(last, function(run)
      return quantities.at(run, (run.snapshots[i] or {}).t == snapshot.t and run.snapshots[i] or nil)
    end)
    add(earlier, refinement)
    for key, value in pairs(list.last(earlier)) do snapshot[key] = value end
  end
end

return rates
