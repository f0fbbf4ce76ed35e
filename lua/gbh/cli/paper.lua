-- `gbh paper`
local core = require("gbh.core")
local files = require("gbh.base.files")
local list = require("gbh.base.list")
local options = require("gbh.cli.options")
local studies = require("gbh.cli.studies")

---@type Command
local command = { summary = "Reproduce the paper, and write DIR/paper.pdf.", grammar = options.resources }

function command.run(args, context)
  require("gbh.report.tools").check()
  files.check_writable(args.output)
  local function load(name, changes, counted)
    changes, args.pictures = changes or {}, name:find("^ex3") ~= nil
    args.quiet = changes.quiet
    local request = { cases = { ("%s/cases/paper/%s.lua"):format(core.root, name) }, set = changes.set or {},
      method = changes.methods, dim = changes.dim, degree = changes.degree, n = changes.n, stored = args.stored,
      counted = counted }
    return list.map(studies.prepare(request, true)[1], function(plan)
      local entry = studies.carry_out(plan, args)
      if entry.study.failure then error(entry.study.failure, 0) end
      return entry
    end)
  end
  local path, headline, ok = require("gbh.paper.paper").write(load, context)
  files.print(("%s\nwrote %s\n"):format(headline, path))
  return ok and 0 or 1
end

return command
