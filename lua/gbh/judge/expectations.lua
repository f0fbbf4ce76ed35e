-- A case's own expectations, series by series: rates on the finest pair, sizes on the finest run, Newton steps on all.
local fail = require("gbh.base.fail")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local points = require("gbh.judge.points")
local quantities = require("gbh.case.quantities")
local rates = require("gbh.study.rates")
local reasons = require("gbh.wording.reasons")
local verdict = require("gbh.judge.verdict")

local expectations = {}

---@class Outcome: Identity of one expectation for one series; n and the step are those of the run that decided it
---@field key string of `expect`
---@field expected number|number[]|nil a range for a quantity without a rate
---@field computed number?
---@field doubtful boolean
---@field status Status
---@field text string a phrase such as "H1 rate 0.9979 at n = 32, expected 1 +/- 0.1"

---@class Expected an expectation beside the runs of one series
---@field case Case
---@field runs Run[]
---@field last Run
---@field own Identity[] the runs that the case gives such a series
---@field refines "h"|"step"|"dofs"|nil
---@field key string
---@field quantity Quantity?
---@field expected number|number[]

-- Each rule gives a status, a phrase, the value, its run, and whether the value is doubtful.

local function decide(holds, doubtful, value, run, format, ...)
  local text = format:format(...) .. (doubtful and ", but the value is doubtful, so it proves nothing" or "")
  return holds and not doubtful and "passed" or "failed", text, value, run, doubtful
end

-- Why the case can never give this quantity, if it cannot.
local function impossible(trial, what)
  local case, quantity = trial.case, trial.quantity or { kind = "error" }
  local cause = trial.key == "points" and not (case.points or {})[1] and "`points`"
    or quantity.kind == "estimate" and not (case.adapt or case.solver.estimate) and "`solver.estimate`"
    or (quantity.kind == "error" and not quantity.without_exact or trial.key == "effectivity") and case.exact == nil
      and "`exact`"
    or quantity.switch and not case.solver[quantity.switch] and "`time`"
  return cause and ("there is no %s without %s; give it, or remove expect.%s"):format(what, cause, trial.key)
end

-- Without `exact`, a rate is that of the differences between runs, or in an adaptive study of the estimate.
local function stand_in(trial)
  local quantity = trial.quantity
  if trial.case.exact ~= nil or quantity.kind ~= "error" or quantity.switch then return quantity, "" end
  if trial.refines ~= "dofs" then return quantities.difference(quantity), " of the differences" end
  local estimate = quantities.by_key.estimate
  return quantity.derivatives == estimate.derivatives and estimate or nil, " of the estimate"
end

local function rate(trial)
  local expect, runs, last, measured, of = trial.case.expect, trial.runs, trial.last, stand_in(trial)
  local name, unit = trial.quantity.name .. " rate" .. of, trial.refines == "step" and "steps" or "meshes"
  if not measured or measured == trial.quantity and impossible(trial, name) then
    return "failed", impossible(trial, trial.quantity.name .. " rate")
  end
  local needed = measured.of and 3 or 2
  if #runs < needed then
    local text = ("the %s needs %d %s"):format(name, needed, unit)
    if #trial.own >= needed then return "not checked", ("%s, and this run has %d"):format(text, #runs) end
    return "failed", ("%s, and the case has %d; add one, or remove expect.%s"):format(text, #trial.own, trial.key)
  end
  local value, coarse, place = last[measured.rate], runs[#runs - 1], "at " .. identity.place(last)
  if value and trial.refines == "dofs" then
    value, coarse = rates.adaptive(runs, measured.key)
    place = ("from %d to %d unknowns"):format(coarse.dofs, last.dofs)
  end
  if expect.asymptotic and last.n < expect.asymptotic then
    return "not checked", ("the %s is judged from n = %d on, and the finest mesh has n = %d")
      :format(name, expect.asymptotic, last.n), value, last
  end
  if not value then
    local why = (last.no_rate or {})[measured.rate] or { kind = "missing", noun = measured.kind }
    return "failed", ("there is no %s %s, since %s%s"):format(name, place, reasons.no_rate(why),
      (why.kind == "rounding" or why.kind == "rounding_before") and "; remove expect." .. trial.key or ""), nil, last
  end
  local doubtful = quantities.doubtful(last, measured.rate) or quantities.doubtful(last, measured.key)
    or quantities.doubtful(coarse, measured.key)
  return decide(verdict.within(value, trial.expected, expect.rate_tolerance), doubtful, value, last,
    "%s %.4f %s, expected %g +/- %g", name, value, place, trial.expected, expect.rate_tolerance)
end

-- The largest error at the case's points, and where it is. One that is NaN is the largest.
local function worst_point(run)
  local worst, where
  for _, point in ipairs(run.points or {}) do
    local error = math.abs((point.u or 0 / 0) - (point.exact or 0 / 0))
    if not worst or error > worst or error ~= error then worst, where = error, point end
  end
  return worst, where and (" (%s)"):format(points.label(where)) or ""
end

local function size(trial)
  local last, expected, finest = trial.last, trial.expected, list.last(trial.own)
  local title, value, where = trial.quantity and trial.quantity.title or "error at the points", last[trial.key], ""
  if impossible(trial, title) then return "failed", impossible(trial, title) end
  if trial.refines ~= "dofs" and last.n < finest.n then
    return "not checked", ("the %s is judged at n = %d, which was not run"):format(title, finest.n)
  end
  if not trial.quantity then value, where = worst_point(last) end
  if not value and trial.key == "effectivity" and last.estimate then
    return "failed", ("there is no effectivity at %s, since the error is at rounding level; remove expect.effectivity")
      :format(identity.place(last))
  end
  local shown, doubtful, place = value or 0 / 0, quantities.doubtful(last, trial.key), identity.place(last) .. where
  if type(expected) == "table" then
    return decide(expected[1] <= shown and shown <= expected[2], doubtful, value, last,
      "%s %.7g at %s, expected from %.10g to %.10g", title, shown, place, expected[1], expected[2])
  end
  return decide(shown <= expected, doubtful, value, last, "%s %.3e at %s, expected at most %g", title, shown, place,
    expected)
end

local function newton(trial)
  local worst = trial.runs[1]
  for _, run in ipairs(trial.runs) do
    if not run.newton or run.newton ~= run.newton then return "failed", "Newton's steps were not counted", nil, run end
    if run.newton > worst.newton then worst = run end
  end
  return decide(worst.newton <= trial.expected, false, worst.newton, worst,
    "Newton steps %g at %s, expected at most %g", worst.newton, identity.place(worst), trial.expected)
end

local RULES = list.join({
  list.map(quantities.rated, function(quantity) return { quantity.rate, rate } end),
  list.map(quantities.all, function(quantity) return { quantity.key, size } end),
  { { "points", size }, { "newton", newton } },
})

local function is_number(value) return type(value) == "number" and value - value == 0 end

---What a case expects of a degree. A function may give nil for a degree that is not the case's own.
---@param case Case
---@param key string
---@param degree integer
---@return number|number[]|nil
local function expected_of(case, key, degree)
  if type(case.expect[key]) ~= "function" then return case.expect[key] end
  local ok, value = case.sandbox:try(case.expect[key], degree)
  if not ok then fail.input("%s: expect.%s: %s", value.where or case.path, key, value.cause or tostring(value)) end
  local ranged = quantities.by_key[key] and not quantities.by_key[key].rate
  local range = type(value) == "table" and is_number(value[1]) and is_number(value[2])
  if ranged and range or not ranged and is_number(value) then return value end
  if value == nil and not list.has(case.degree, degree) then return nil end
  fail.input("%s: expect.%s: gives %s for degree %d; it must give %s", case.path, key,
    (is_number(value) or value == nil or value ~= value) and tostring(value) or "a " .. type(value), degree,
    ranged and "a range, as in function(k) return { 1, 8 * k } end" or "a number, as in function(k) return k + 1 end")
end

---Refuses a function that gives no value for one of the case's degrees.
---@param case Case
function expectations.check(case)
  for _, rule in ipairs(RULES) do
    for _, degree in ipairs(case.degree) do expected_of(case, rule[1], degree) end
  end
end

-- Whether the solver failed on what would have been the series' finest run, or stopped before it.
local function cut_short(study, runs)
  return list.find(study.failures, function(failure)
    local run, last = failure.partial, list.last(runs)
    if not run then return study.runs[#study.runs] == last end
    return identity.series_label(run) == identity.series_label(last)
      and (run.n > last.n or run.n == last.n and (run.step or 0) < (last.step or 0))
  end) ~= nil
end

local function apply(study, trial, rule)
  local key, only = trial.key, trial.quantity and trial.quantity.only
  if cut_short(study, trial.runs) then
    return "not checked", key .. ": the solver stopped before the finest mesh"
  elseif not trial.expected then
    return "not checked", ("%s: the case expects nothing of degree %d"):format(key, trial.runs.degree)
  elseif only and only ~= trial.runs.method then
    return "failed", ("only %s has the %s; remove expect.%s"):format(only, trial.quantity.title, key)
  end
  return rule(trial)
end

local function outcome(study, trial, rule)
  local status, text, computed, run, doubtful = apply(study, trial, rule)
  return identity.of(run or trial.runs, { key = trial.key, expected = trial.expected, computed = computed,
    doubtful = doubtful or false, status = status, text = text })
end

---@param study Study
---@param declared Identity[] the case's own runs
---@return Outcome[]
function expectations.judge(study, declared)
  local outcomes, case, own = {}, study.case, identity.series(declared)[1] or study.runs
  for _, runs in ipairs(identity.series(study.runs)) do
    for _, rule in ipairs(RULES) do
      local key, quantity = rule[1], quantities.by_key[rule[1]]
      local only = quantity and quantity.only
      if case.expect[key] and not (only and only ~= runs.method and list.has(case.methods, only)) then
        local trial = { case = case, runs = runs, last = list.last(runs), own = own, refines = study.refines, key = key,
          quantity = quantity, expected = expected_of(case, key, runs.degree) }
        outcomes[#outcomes + 1] = outcome(study, trial, rule[2])
      end
    end
  end
  return outcomes
end

return expectations
