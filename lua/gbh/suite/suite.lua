-- The report on the benchmarks in cases/suite/. Its words and their order are in reports/suite/.
local adaptive = require("gbh.suite.adaptive")
local core = require("gbh.core")
local digits = require("gbh.suite.digits")
local document = require("gbh.report.document")
local equation = require("gbh.report.equation")
local fail = require("gbh.base.fail")
local findings = require("gbh.suite.findings")
local interval = require("gbh.suite.interval")
local lfs = require("lfs")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local number = require("gbh.report.number")
local public = require("gbh.suite.public")
local sampled = require("gbh.output.sampled")
local suggest = require("gbh.base.suggest")
local swept = require("gbh.suite.swept")
local text = require("gbh.report.text")
local values = require("gbh.suite.values")

local suite = {}

-- Any other file of the folder comes after these.
local ORDER = list.words([[small-wave small-wave-older front fisher burgers-fisher basdevant cole supersensitive
  allen-cahn allen-cahn-dirichlet chafee-infante pfhub-7 shishkin memory memory-methods caputo corner peak wave-front
  wave-front-steep outflow-layer]])

---@class Benchmark one file of the suite
---@field plans Plan[] one for each case of its sweep; the last is the hardest, and the one that figures show
---@field entries Entry[] the same, solved and judged
---@field changed fun(set: string[]): Plan[] with settings, as --set takes them
---@field sibling fun(name: string): Plan[] those of another benchmark

---@param wanted string[] names; none for all
---@return string[] paths
function suite.paths(wanted)
  local folder, found = core.root .. "/cases/suite/", {}
  for file in lfs.dir(folder) do list.add(found, file:match("^([^.].*)%.lua$")) end
  table.sort(found)
  local names = list.filter(list.distinct(list.join({ ORDER, found })), function(name) return list.has(found, name) end)
  for _, name in ipairs(wanted) do
    if not list.has(names, name) then
      fail.input('the suite has no "%s"%s\nit has %s', name, suggest.nearest(name, names), table.concat(names, ", "))
    end
  end
  return list.map(wanted[1] and list.distinct(wanted) or names, function(name) return folder .. name .. ".lua" end)
end

local function parameters(problems)
  local function several(name, taken) return ("$%s \\in \\{%s\\}$"):format(name, table.concat(taken, ", ")) end
  local names = model.effective(problems[1].model)
  local shown = equation.parameters(list.map(problems, "case"), names, several, swept.value)
  return list.join({ shown, { not problems[2] and equation.reaction(problems[1]) or nil } })
end

local function domain(case, problem)
  local info = problem.domain.info
  if case.mesh.file then return "the mesh " .. text.code(case.mesh.file:match("[^/]*$")) end
  local sides = {}
  for axis = 1, info.dim do
    sides[axis] = ("(%s, %s)"):format(number.general(info.lower[axis]), number.general(info.upper[axis]))
  end
  return "$" .. table.concat(sides, " \\times ") .. "$"
end

---Solves all that the report shows of one benchmark.
---@param benchmark Benchmark
---@return table section what suite/problem.tex lays out
function suite.section(benchmark)
  local plan, judgements = list.last(benchmark.plans), list.map(benchmark.entries, "judgement")
  for _, entry in ipairs(benchmark.entries) do
    if entry.study.failure then error(entry.study.failure, 0) end
  end
  local case, dim = plan.case, list.last(plan.case.mesh.dim)
  local problems = list.map(benchmark.plans, function(each) return each.problems[dim] end)
  local section = case.adapt and adaptive.gather(benchmark) or dim == 1 and interval.gather(problems) or {}
  section.case, section.name, section.hardest = case, case.name, case.swept[1] and swept.label(case)
  section.parameters, section.domain = parameters(problems), domain(case, plan.problems[dim])
  section.judge = case.published and "table" or case.exact and "closed form" or "rate"
  section.checked, section.values = list.sum(list.map(judgements, "checked")), values.gather(problems)
  section.finding = findings[case.name] and findings[case.name](problems, benchmark)
  local own = section.finding or {}
  section.checked = section.checked + (own.checked or 0)
  section.failures = list.join({ list.join(list.map(judgements, "failures")), section.values.failures, own.failures })
  return section
end

---@param section table
---@return string lines for the console
function suite.line(section)
  local failures, most = section.failures, section.values.most
  return ("%-22s %s\n"):format(section.name, failures[1] and "FAILED\n  " .. table.concat(failures, "\n  ")
    or "passed, " .. text.count(section.checked, "check")
      .. (section.values.table and ("; values uncertain by %.1e"):format(sampled.rounded_up(most)) or ""))
end

local function overview(sections)
  local function column(head, cell, align) return { head = head, cell = cell, align = align or "l" } end
  return { groups = { sections }, columns = {
    column("", function(section) return ("\\ref{sec-%s}"):format(section.name) end, "r"),
    column("problem", function(section) return text.line(section.case.title) end),
    column("case", function(section) return text.code(section.name) end),
    column("held to a", function(section) return section.judge end),
    column("checks\\unmarked", function(section)
      return section.checked .. (section.failures[1] and "\\differs" or "\\matches")
    end, "r"),
    column("uncertainty", function(section) return digits.bound(section.values.most) end, "r"),
    column("true error", function(section) return number.scientific(section.values.error, 2) end, "r"),
  } }
end

---Writes OUTPUT/suite.pdf, and its sources in OUTPUT/suite/.
---@param sections table[]
---@param scores PublicScore[]
---@param context Context
---@return string pdf_path
---@return boolean ok whether every check passed
function suite.write(sections, scores, context)
  local found, all = {}, list.map(sections, "values")
  local failures = list.join(list.map(sections, function(section)
    found[section.name] = section.finding
    return list.map(section.failures, function(failure) return section.name .. ": " .. failure end)
  end))
  failures = list.join({ failures, list.map(scores, "failure") })
  return document.new("suite", context):typeset("suite/report.tex", {
    public = scores[1] and public.table(scores) or false,
    sections = sections, overview = overview(sections), failures = failures, found = found,
    checked = list.sum(list.map(sections, "checked")), compared = list.sum(list.map(all, "compared")),
    digits = digits.right, terms = model.LATEX,
  }), #failures == 0
end

return suite
