-- What `gbh sample` and `gbh score` share: one case in one dimension, a table of points, and the last word on accuracy.
local Domain = require("gbh.solve.domain")
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local loader = require("gbh.case.load")
local messages = require("gbh.base.messages")
local options = require("gbh.cli.options")
local planner = require("gbh.study.plan")
local reasons = require("gbh.wording.reasons")
local sampled = require("gbh.output.sampled")
local warnings = require("gbh.wording.warnings")

local converged = {}

---@param parser table argparse's command
---@param table_name string
---@param table_help string
---@param default_accuracy string in words
---@param several boolean? whether there may be several tables
function converged.grammar(parser, table_name, table_help, default_accuracy, several)
  parser:argument("case", "A case file, or the name of a case that comes with gbh."):argname("CASE")
  parser:argument("table", table_help):argname(table_name):args(several and "+" or 1)
  parser:option("--accuracy", ("The absolute error allowed (default: %s)."):format(default_accuracy)):argname("A")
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
  local cases = loader.cases(args.case, args.set)
  local case = cases[1]
  if cases[2] then
    fail.input("%s: sweep: it makes %d cases; choose one with %s, or other values", case.path, #cases, table.concat(
      list.map(case.swept, function(swept) return ("--set %s=%s"):format(swept.key, swept.shown) end), " "))
  end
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
    local ok, found = pcall(read, dims[i])
    if ok then return found, dims[i] end
    if not fail.is(found) then error(found, 0) end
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

---Says what there is to say of the result, once it is printed.
---@param case Case
---@param result Converged
---@return integer status
function converged.conclude(case, result)
  if result.solver then messages.say(case.label .. ": " .. reasons.solver(result.solver, result.passed_over)) end
  for _, text in ipairs(warnings.texts(result.warnings)) do messages.warn(case.label .. ": " .. text) end
  if not result.shortfall then return 0 end
  messages.say(("%s: the accuracy was not reached, and the uncertainty is %s: %s"):format(case.label,
    result.most < math.huge and ("%.2g"):format(sampled.rounded_up(result.most)) or "unknown",
    reasons.shortfall(result.shortfall)))
  return 3
end

return converged
