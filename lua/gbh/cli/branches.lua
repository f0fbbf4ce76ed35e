-- `gbh branches`
local converged = require("gbh.cli.converged")
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local model = require("gbh.case.model")
local options = require("gbh.cli.options")
local suggest = require("gbh.base.suggest")

local command = { summary = "Find the steady solutions, and follow them through a coefficient." }

local ACCURACY = 1e-6
local NARROWEST = 1e-5 -- of a range, beside its ends: Newton's method needs the other ten digits of the coefficient

---@param parser table argparse's command
function command.grammar(parser)
  parser:argument("case", "A case file, or the name of a case that comes with gbh."):argname("CASE")
  parser:option("--vary", "Follow the solutions through this range, as in model.beta=1:100."):argname("KEY=FROM:TO")
    :overwrite(false)
  parser:option("--accuracy", "The absolute error allowed (default: 1e-6)."):argname("A")
  parser:option("--work", "Allow this many times the usual work, which is a few minutes at most."):argname("W")
  parser:option("--dim", "The dimension, if the case has several (default: the lowest)."):argname("D")
  options.set(parser)
  options.machine(parser)
  parser:flag("--json", "Print JSON.")
  parser:flag("--report", "Also write DIR/NAME-branches.pdf, with the diagram and each solution.")
  parser:flag("--vtu", "Write each solution for ParaView.")
end

---@param typed string "model.beta=1:100"
---@return Range
local function parse(typed)
  local key, first, last = typed:match("^%s*([^=]-)%s*=([^:]*[^:%s][^:]*):([^:]*[^:%s][^:]*)$")
  if not key then fail.input("--vary %s: write a key and its two ends, as in --vary model.beta=1:100", typed) end
  local name = key:gsub("^model%.", "")
  if not list.has(model.COEFFICIENTS, name) then
    fail.input("--vary %s: %s is not a number of `model`%s; give one of model.%s", typed, key,
      suggest.nearest(name, model.COEFFICIENTS), table.concat(model.COEFFICIENTS, ", model."))
  end
  local from, to = options.number("--vary " .. typed, first), options.number("--vary " .. typed, last)
  local width = math.abs(to - from)
  if width == 0 then
    fail.input("--vary %s: the ends are equal; for one value use --set model.%s=%.10g", typed, name, to)
  elseif width == math.huge then
    fail.input("--vary %s: the ends are too far apart for their difference to be a number; narrow the range", typed)
  elseif width < NARROWEST * math.max(math.abs(from), math.abs(to)) then
    fail.input("--vary %s: the ends must differ by %g of their size or more; widen the range, which does not make its "
      .. "events less accurate", typed, NARROWEST)
  end
  return { name = name, from = from, to = to }
end

---@param args table
---@param range Range?
---@return Problem problem at the end of the range
local function problem_of(args, range)
  local last = range and { ("model.%s=%s"):format(range.name, require("gbh.base.json").number(range.to)) }
  local case, domains = converged.case(list.copy(args, { set = list.join({ args.set, last }) }))
  case.overrides = args.set
  if case.time then
    fail.input("%s: time: `gbh branches` finds steady solutions, and this case evolves in time; drop the key, as "
      .. "--set time=nil does", case.path)
  end
  if range and case.model.reaction == nil and not list.has(model.effective(case.model), range.name) then
    fail.input("%s: --vary: model.%s has no effect where beta = 0; vary another key", case.path, range.name)
  end
  local dim = args.dim or case.mesh.dim[1]
  if not args.dim and case.mesh.dim[2] then
    messages.say(("%s: the case has dim %s, and this is for %d; --dim chooses"):format(case.label,
      table.concat(case.mesh.dim, ", "), dim))
  end
  return converged.problem(domains, dim)
end

---@param args table
---@param context Context
---@return integer status
function command.run(args, context)
  local shown = require("gbh.output.branches")
  local range = args.vary and parse(args.vary)
  local problem = problem_of(args, range)
  local case, report = problem.case, args.report and require("gbh.report.branches")
  if report then
    require("gbh.report.tools").check()
    files.check_writable(args.output)
  end
  local result = require("gbh.branch.branches").find(problem, { range = range, accuracy = args.accuracy or ACCURACY,
    work = args.work, use = function(solution, solver)
      solution.picture = report and report.picture(solver) or nil
      if not args.vtu then return end
      local stem = files.join(args.output, ("%s-solution-%d"):format(case.name, solution.number))
      require("gbh.solve.fields").new(stem):write(solver)
    end })
  files.print(args.json and shown.json(result) or shown.text(result))
  for _, text in ipairs(args.json and shown.notes(result) or {}) do messages.say(case.label .. ": " .. text) end
  converged.warn(case, result.warnings)
  if args.vtu and result.solutions[1] then
    messages.say(("wrote %s-solution-N.vtu, for N = 1 to %d"):format(files.join(args.output, case.name),
      #result.solutions))
  end
  if report then messages.say("wrote " .. report.write(result, context)) end
  local shortfalls = shown.shortfalls(result)
  for _, text in ipairs(shortfalls) do messages.say(case.label .. ": " .. text) end
  return shortfalls[1] and 3 or 0
end

return command
