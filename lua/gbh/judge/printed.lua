-- One run beside its published row: a verdict for each printed value.
local clues = require("gbh.judge.clues")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local quantities = require("gbh.case.quantities")
local rates = require("gbh.study.rates")
local verdict = require("gbh.judge.verdict")

local printed = {}

---@class JudgedError
---@field printed Printed
---@field computed number?
---@field deviation number? (computed - printed) / printed
---@field verdict Verdict "differs" if it is doubtful
---@field doubtful boolean whether the computed value is
---@field reason string? from the exception that lists it
---@field ok boolean false if it fails the check

---@class JudgedRate
---@field printed Printed
---@field from integer? the n of the printed row before; the rate is over that run and this one
---@field implied number? the rate from the two printed errors
---@field slack number? how far a rate may lie from another, given the printed digits
---@field consistent boolean? whether the printed rate is within the slack of the implied one
---@field computed number? over the same two runs
---@field missing NoRate? why there is no computed one
---@field verdict "matches"|"close"|"differs"|nil against the computed rate; nil if the coarser mesh was not run
---@field doubtful boolean
---@field ok boolean

---@class JudgedNewton
---@field printed Printed
---@field computed integer?
---@field verdict "matches"|"fewer"|"more"|"differs" ours against theirs; "differs" if we have no count

---@class JudgedRow: Identity a run, with a JudgedError and a JudgedRate under the key of each that is printed
---@field run Run
---@field newton JudgedNewton?

---@class Audit what the verdicts of a study's rows draw on
---@field study Study
---@field declared Identity[] the case's own runs
---@field domains table<integer, Domain>
---@field runs table<string, Run> by identity.name

local function run_of(context, row) return context.runs[identity.name(row)] end

local function refinement(context, coarse, fine)
  local refines = context.study.refines
  if refines == "dofs" then coarse, fine = run_of(context, coarse) or coarse, run_of(context, fine) or fine end
  return clues.refinement(refines, context.domains, coarse, fine)
end

local function judge_error(context, row, quantity, run)
  local key, column, at = quantity.key, {}, nil
  for _, other in ipairs(row.series) do
    local solved = run_of(context, other)
    column[#column + 1] = other[key] and { h = refinement(context, other, row), printed = other[key],
      run = solved ~= nil, computed = solved and solved[key] }
    if other == row then at = #column end
  end
  return verdict.cell(run[key], row[key], quantities.doubtful(run, key),
    verdict.error(column, at, quantity.order(row.degree)))
end

-- A rate in a table's first row comes from a run that it leaves out: on the mesh that continues its sequence, or else
-- the case's run before it.
local function coarser(context, row)
  local before, after = row.series[row.index - 1], row.series[row.index + 1]
  if before then return before end
  local own = list.filter(context.declared, function(run)
    return identity.series_label(run) == identity.series_label(row) and refinement(context, run, row) > 1
  end)
  if not after or row.step_index or context.study.refines == "dofs" then return list.last(own) end
  local guesses = list.map({ row.n ^ 2 / after.n, 2 * row.n - after.n }, function(n)
    return math.tointeger(n) and identity.of(list.copy(row, { n = math.tointeger(n) }))
  end)
  return list.find(list.join({ own, guesses }), function(run)
    return verdict.same(refinement(context, run, row), refinement(context, row, after))
  end)
end

local function judge_rate(context, row, quantity, run)
  local key, rate, before = quantity.key, row[quantity.rate], coarser(context, row)
  local judged = { printed = rate, from = before and before.n, doubtful = false, ok = true }
  local e0, e1, ratio = before and before[key], row[key], before and refinement(context, before, row)
  judged.implied = e0 and e1 and rates.order(e0.value, e1.value, ratio)
  if judged.implied then
    judged.slack = verdict.slack(rate, e0, e1, ratio)
    judged.consistent = verdict.within(rate.value, judged.implied, judged.slack)
  end
  local coarse = before and run_of(context, before)
  if coarse then
    judged.computed, judged.missing = rates.between(context.study.runs, coarse, run, quantity, ratio)
    judged.doubtful = quantities.doubtful(coarse, key) or quantities.doubtful(run, key)
    judged.verdict = judged.doubtful and "differs" or verdict.compare(judged.computed, rate, judged.slack)
    -- Without its errors a rate is all there is to go by.
    local alone = not (e0 and e1) and context.study.case.expect.published ~= "comparison"
    judged.ok = not judged.doubtful and (not alone or judged.verdict ~= "differs")
  end
  return judged
end

local function judge_newton(count, steps)
  local theirs, ours = count.value, steps or 0 / 0
  return {
    printed = count, computed = steps,
    verdict = ours == theirs and "matches" or ours < theirs and "fewer" or ours > theirs and "more" or "differs",
  }
end

---@param context Audit
---@param run Run
---@param row PublishedRow?
---@return JudgedRow
function printed.row(context, run, row)
  local judged = identity.of(run, { run = run })
  if not row then return judged end
  for _, quantity in ipairs(quantities.errors) do
    local is_known = run[quantity.key] or not run.lacking
    judged[quantity.key] = is_known and row[quantity.key] and judge_error(context, row, quantity, run) or nil
    if is_known and row[quantity.rate] then judged[quantity.rate] = judge_rate(context, row, quantity, run) end
  end
  judged.newton = row.newton and judge_newton(row.newton, run.newton)
  return judged
end

return printed
