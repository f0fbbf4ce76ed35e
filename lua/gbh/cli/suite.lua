-- `gbh suite`
local files = require("gbh.base.files")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local options = require("gbh.cli.options")
local studies = require("gbh.cli.studies")

---@type Command
local command = { summary = "Run the known benchmarks, and write DIR/suite.pdf." }

function command.grammar(parser)
  parser:argument("cases", "Only these benchmarks, by name (default: all)."):args("*"):argname("NAME")
  parser:option("--solutions", "A folder of public reference files to score (default: solutions, if it is there).")
    :argname("DIR")
  options.machine(parser)
end

function command.run(args, context)
  local suite = require("gbh.suite.suite")
  local paths = suite.paths(args.cases)
  require("gbh.report.tools").check()
  files.check_writable(args.output)
  local public, converged = require("gbh.suite.public"), require("gbh.cli.converged")
  local scores = list.map(public.find(args.solutions), function(file)
    local own = public.score(file, converged.problem(select(2, converged.case({ case = file.case_path, set = {} })), 1))
    files.print(public.line(own))
    return own
  end)
  local function plans(path, set) return studies.prepare({ cases = { path }, set = set or {} }, not set)[1] end
  local sections = list.map(paths, function(path)
    local own = plans(path)
    local section = suite.section({ plans = own, changed = function(set) return plans(path, set) end,
      sibling = function(name) return plans(suite.paths({ name })[1], {}) end,
      entries = list.map(own, function(plan) return studies.carry_out(plan, { quiet = true }) end) })
    messages.clear()
    files.print(suite.line(section))
    return section
  end)
  messages.progress("typesetting")
  local path, ok = suite.write(sections, scores, context)
  messages.clear()
  files.print("wrote " .. path .. "\n")
  return ok and 0 or 1
end

return command
