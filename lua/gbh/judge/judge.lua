-- Holds a study to its published table, its expectations and its reference values.
local audit = require("gbh.judge.audit")
local expectations = require("gbh.judge.expectations")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local published = require("gbh.judge.published")
local reference = require("gbh.judge.reference")
local warnings = require("gbh.wording.warnings")
local wording = require("gbh.wording.failures")

local judge = {}

---@alias Verdict "matches"|"close"|"misprint"|"differs"
---@alias Status "passed"|"failed"|"not checked"

---@class Judgement
---@field case string the case's label
---@field ok boolean
---@field failures string[] one sentence each: the runs that did not finish, then the objections
---@field objections string[] the checks that failed
---@field notes string[] how the published table was read; what was not checked, and why
---@field checked integer how many values were held to something; 0 if there was nothing to check
---@field published string? the published table's path
---@field comparison boolean whether that table is shown for comparison only
---@field columns string[] the keys of the errors that it has
---@field errors {matches: integer, close: integer, misprint: integer, differs: integer} with the values at points
---@field rates {matches: integer, close: integer, differs: integer, unchecked: integer, inconsistent: integer}
---close + differs are off the computed rates; `inconsistent`, counted apart, contradict the printed errors
---@field newton {matches: integer, fewer: integer, more: integer, differs: integer}
---@field rows JudgedRow[] one for each run, in the study's order
---@field parts {t: number?, uniform: string?, columns: string[], rows: JudgedRow[]}[] at earlier times, or over a sweep
---@field points JudgedPoint[]
---@field uncovered Uncovered[]
---@field expectations Outcome[]
---@field reference Agreement?

---@class Tables what a case is held to
---@field declared Identity[] its own runs
---@field domains table<integer, Domain>
---@field published Published?
---@field excused table<Printed, Exception>
---@field reference ReferenceTable?

local function with_published(tables, case, runs)
  local found = case.published and published.read(case, { case = case, domains = tables.domains, runs = runs })
  return setmetatable({ published = found, excused = audit.exceptions(case, found) }, { __index = tables })
end

---Reads and checks the tables that a case names, so that a bad one is refused before any solving. The points and times
---of a published table join the case's.
---@param case Case
---@param domains table<integer, Domain>
---@param declared Identity[] the case's own runs
---@return Tables
function judge.load(case, domains, declared)
  expectations.check(case)
  local setting = { case = case, domains = domains, runs = declared }
  local tables = { declared = declared, domains = domains }
  tables.reference = case.expect.reference and reference.read(setting)
  if not (case.adapt and case.published) then return with_published(tables, case, declared) end
  published.preview(case, setting)
  return tables
end

---@param study Study
---@param tables Tables from judge.load
---@param family Family? of a sweep, if the study is its last
---@return Judgement
function judge.study(study, tables, family)
  local case = study.case
  if not tables.excused then -- an adaptive study's meshes are known only now
    tables = with_published(tables, case, study.runs[1] and study.runs or tables.declared)
  end
  local result = {
    case = case.label, notes = {}, checked = 0, rows = {}, parts = {}, points = {}, uncovered = {},
    published = case.published, comparison = case.expect.published == "comparison",
    columns = tables.published and tables.published.columns or {},
    errors = { matches = 0, close = 0, misprint = 0, differs = 0 },
    rates = { matches = 0, close = 0, differs = 0, unchecked = 0, inconsistent = 0 },
    newton = { matches = 0, fewer = 0, more = 0, differs = 0 },
    expectations = expectations.judge(study, tables.declared),
    failures = {},
  }
  audit.study(result, study, tables, family)
  list.add(result.notes, warnings.derived_source(study.residual))
  if tables.published then audit.suggest(result, study.case, tables.published) end

  for _, outcome in ipairs(result.expectations) do
    if outcome.status ~= "not checked" then result.checked = result.checked + 1 end
    list.add(result.failures, outcome.status == "failed"
      and ("%s: %s."):format(identity.series_label(outcome), outcome.text))
  end

  if tables.reference then
    local agreement, failures, notes = reference.judge(study, tables.reference, tables.declared)
    result.reference, result.checked = agreement, result.checked + #list.map(agreement.values, "tolerance")
    result.failures, result.notes = list.join({ result.failures, failures }), list.join({ result.notes, notes })
  end

  result.objections, result.failures = result.failures, list.join({ list.map(study.failures, function(failure)
    return "The study did not finish: " .. wording.headline(failure)
  end), result.failures })
  result.ok = #result.failures == 0
  if result.ok and result.checked == 0 then
    local asked = case.published or tables.reference or result.expectations[1]
    list.add(result.notes, "There was nothing to check: "
      .. (asked and "no value of these runs is held to anything." or "the case has no `expect` and no `published`."))
  end
  return result
end

return judge
