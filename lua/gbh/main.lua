-- The entry point: reads the command line, and hands it to one of the commands in cli/.
local argparse = require("argparse")
local build = require("gbh.base.build")
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local failures = require("gbh.wording.failures")
local files = require("gbh.base.files")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local options = require("gbh.cli.options")

local main = {}

---@class Command what cli/NAME.lua returns
---@field summary string
---@field grammar fun(command: table) adds its arguments and options to argparse's command
---@field run fun(args: table, context: {output: string, command: string[], threads: integer}): integer the exit status

local COMMANDS = { "run", "check", "report", "paper", "sample", "score", "branches", "suite", "list", "new" }

-- The exit status that f returns, or that of its failure.
local function status_of(f, ...)
  local ok, result = pcall(f, ...)
  if ok then return result or 0 end
  messages.say(fail.is(result) and failures.text(result)
    or "internal error, please report it: " .. tostring(result))
  return fail.is(result) and result.status or 3
end

-- For a flag that ends the parsing. argparse would add a traceback to a failure, and its own --help ignores one.
local function print_and_exit(text)
  os.exit(status_of(files.print, text))
end

local function with_help(parser)
  return parser:add_help({ action = function() print_and_exit(parser:get_help() .. "\n") end })
end

-- Only the command that is named is loaded, if there is one.
local function grammar(named)
  local parser = argparse("gbh", "Finite element studies of the generalized Burgers-Huxley equation.",
    "Options: gbh COMMAND --help. Exit status: 0 fine, 1 a check failed, 2 bad input, 3 the solver failed.")
  with_help(parser):command_target("command"):help_max_width(100):usage_max_width(100)
  parser:flag("--version", "Show the version and the build."):action(function()
    print_and_exit(("gbh %s (revision %s)\n%s %s\n%s\ninstruction set: %s\n"):format(build.version, build.revision,
      build.compiler, build.flags, build.libraries, build.instruction_set))
  end)
  for _, name in ipairs(list.has(COMMANDS, named) and { named } or COMMANDS) do
    local command = require("gbh.cli." .. name)
    command.grammar(with_help(parser:command(name, command.summary)))
  end
  with_help(parser:command("help", "Show the options of a command.")):argument("name"):args("?"):argname("COMMAND")
  return parser
end

local function parse(words)
  local ok, args = grammar(words[1]):pparse(options.joined(words))
  if ok and args.command == "help" then return parse(args.name and { args.name, "--help" } or { "--help" }) end
  if ok then return args end
  fail.input("%s\nsee `gbh %s--help`", args, list.has(COMMANDS, words[1]) and words[1] .. " " or "")
end

local function dispatch(words)
  files.on_temporary = core.unfinished
  local args = parse(words)
  options.convert(args)
  if args.vtu then files.check_writable(args.output) end
  if args.results and not args.stored then files.check_writable(args.results) end
  local context = { output = args.output, command = { "gbh", table.unpack(words) },
    threads = core.threads(args.threads) }
  return require("gbh.cli." .. args.command).run(args, context)
end

---@param words string[] the arguments
---@return integer status
function main.main(words)
  return status_of(dispatch, words)
end

return main
