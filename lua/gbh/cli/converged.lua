-- What `gbh sample` and `gbh score` share: one case in one dimension, a table of points, and the last word on accuracy.
local Domain = require("gbh.solve.domain")
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local loader = require("gbh.case.load")
local messages = require("gbh.base.messages")
local nouns = require("gbh.wording.nouns")
local options = require("gbh.cli.options")
local planner = require("gbh.study.plan")
local reasons = require("gbh.wording.reasons")
local sampled = require("gbh.output.sampled")
local warnings = require("gbh.wording.warnings")

local converged = {}

---@param parser table argparse's command
---@param about {name: string, help: string, count: string, accuracy: string} its files, and its default accuracy
function converged.grammar(parser, about)
  parser:argument("case", "A case file, or the name of a case that comes with gbh."):argname("CASE")
  parser:argument("table", about.help):argname(about.name):args(about.count)
  parser:option("--grid", "Equally spaced values of t, x, y or z, with both ends, as in x=0:1:101.")
    :argname("AXIS=FIRST:LAST:COUNT"):count("*")
  parser:option("--starts", ('Initial values on a grid, in place of `initial`; "first" takes them from %s.')
    :format(about.name)):argname("FILE")
  parser:option("--values", "Which array of a file holds u."):argname("NAME")
  parser:option("--axes", "What its axes are, as in start,t,x."):argname("AXIS[,AXIS...]")
  parser:option("--accuracy", ("The absolute error allowed (default: %s)."):format(about.accuracy)):argname("A")
  parser:option("--work", "Allow this many times the usual work, which is a minute or two."):argname("W")
  parser:option("--solver", "fourier or elements (default: the first where it converges fast)."):argname("S")
  parser:option("--dim", "The dimension, if the case has several."):argname("D")
  options.set(parser)
  options.machine(parser)
end

-- A closed form can take longer to record than its problem does to solve, so it is left out unless it supplies data.
local function needs_exact(case, domain)
  return not (case.time and case.source and case.initial) or list.find((domain:boundary()), { data = "exact" })
end

---@param args table
---@return Case
---@return table<integer, Domain> domains
function converged.case(args)
  args.grid = args.grid and args.grid[1] and require("gbh.cli.grid").lines(args.grid) or nil
  args.axes = args.axes and require("gbh.cli.grid").order(args.axes)
  local cases = loader.cases(args.case, args.set)
  local case = cases[1]
  if cases[2] then
    fail.input("%s: sweep: it makes %d cases; choose one with %s, or other values", case.path, #cases, table.concat(
      list.map(case.swept, function(swept) return ("--set %s=%s"):format(swept.key, swept.shown) end), " "))
  end
  if args.starts and not case.time then
    fail.input("%s: --starts gives initial values, and this case is steady; add `time`, or drop the option", case.path)
  end
  case.initial = args.starts and 0 or case.initial
  local domains = Domain.all(case)
  if case.mesh.files then -- the finest has the truest boundary
    case.mesh.file, case.mesh.files, case.mesh.n = list.last(case.mesh.files), nil, { 0 }
    domains = Domain.all(case)
  end
  if case.time then case.time.start = "l2" end
  if args.dim and not domains[args.dim] then
    fail.input("%s: --dim %d: the case has dim %s", case.path, args.dim, table.concat(case.mesh.dim, ", "))
  end
  return case, domains
end

---Of a case's dimensions, takes the highest that the table has columns for.
---@generic T
---@param case Case
---@param dim integer? the one that was asked for
---@param read fun(dim: integer): T
---@return T
---@return integer dim
function converged.read(case, dim, read)
  local dims = dim and { dim } or case.mesh.dim
  for i = #dims, 2, -1 do
    local found, failure = fail.attempt(read, dims[i])
    if not failure then return found, dims[i] end
  end
  return read(dims[1]), dims[1]
end

---@param domains table<integer, Domain>
---@param dim integer
---@param with_exact boolean? whether to keep it where it supplies no data
---@return Problem
function converged.problem(domains, dim, with_exact)
  local case = domains[dim].case
  case.exact = (with_exact or needs_exact(case, domains[dim])) and case.exact or nil
  return planner.new(case, { dim = { dim }, degree = { 1 } }, false, domains).problems[dim]
end

---@param path string of a table
---@param notes string[] on how it was read
function converged.say(path, notes)
  for _, note in ipairs(notes) do messages.say(("%s: %s"):format(path, note)) end
end

---Refuses options that are about arrays, where there are none.
---@param args table
---@param path string of a table
---@param names string[]
function converged.check_unused(args, path, names)
  for _, name in ipairs(names) do
    if args[name] then fail.input("%s: this table gives its own points and values; drop --%s", path, name) end
  end
end

---@param case Case
---@param all Warning[]
function converged.warn(case, all)
  for _, text in ipairs(warnings.texts(all)) do messages.warn(case.label .. ": " .. text) end
end

---@param label string
---@param result Converged|Outcome
local function say_shortfall(label, result)
  messages.say(("%s: the accuracy was not reached, and the uncertainty is %s: %s"):format(label,
    result.most < math.huge and ("%.2g"):format(sampled.rounded_up(result.most)) or "unknown",
    reasons.shortfall(result.shortfall)))
end

---Says what there is to say of the result, once it is printed.
---@param case Case
---@param result Converged
---@return integer status
function converged.conclude(case, result)
  if result.solver then messages.say(case.label .. ": " .. reasons.solver(result.solver, result.passed_over)) end
  converged.warn(case, result.warnings)
  if result.shortfall then say_shortfall(case.label, result) end
  return result.shortfall and 3 or 0
end

---@param initials Initials
---@param index integer
---@return string name
function converged.start(initials, index)
  return initials.batched and ("start %d"):format(index) or "the start"
end

---@class Tally of a batch
---@field add fun(outcome: Outcome) names a start that has failed, or fallen short
---@field conclude fun(): integer as converged.conclude

---@param case Case
---@param initials Initials
---@return Tally
function converged.tally(case, initials)
  local solved, faults, first = { fourier = 0, elements = 0 }, 0, {}
  return { add = function(outcome)
    local label = ("%s: %s"):format(case.label, converged.start(initials, outcome.index))
    if outcome.failure then messages.say(("%s has failed: %s"):format(label, outcome.failure)) end
    if outcome.shortfall then say_shortfall(label, outcome) end
    if outcome.solver then solved[outcome.solver] = solved[outcome.solver] + 1 end
    faults = faults + ((outcome.failure or outcome.shortfall) and 1 or 0)
    for _, warning in ipairs(outcome.warnings or {}) do
      list.add(first, not list.find(first, { kind = warning.kind, key = warning.key }) and warning)
    end
  end, conclude = function()
    for _, name in ipairs({ "fourier", "elements" }) do
      if solved[name] > 0 then
        messages.say(("%s: %s %s"):format(case.label, nouns.count(solved[name], "start"), reasons.solver(name)))
      end
    end
    converged.warn(case, first)
    if faults > 0 and initials.batched then
      messages.say(("%s: %d of the %d starts failed or fell short; they are named above, counting from 0")
        :format(case.label, faults, initials.count))
    end
    return faults > 0 and 3 or 0
  end }
end

return converged
