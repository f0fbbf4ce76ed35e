-- `gbh sample`
local converged = require("gbh.cli.converged")

---@type Command
local command = { summary = "Print the converged solution at the points of a table." }

local ACCURACY = 1e-6

function command.grammar(parser)
  converged.grammar(parser, "POINTS", "A table with the columns x, y, z and t, as far as the case has them.", "1e-6")
  parser:mutex(parser:flag("--json", "Print JSON."), parser:flag("--csv", "Print CSV, as by default."))
end

function command.run(args)
  local converge = require("gbh.converge.converge")
  local sampled = require("gbh.output.sampled")
  local case, domains = converged.case(args)
  local points, dim = converged.read(case, args.dim, function(dim)
    return require("gbh.table.values").read(args.table, { dim = dim, time = case.time ~= nil })
  end)
  points.path = args.table
  converged.say(points.path, points.notes)
  local problem = converged.problem(domains, dim)
  local result = converge.at(problem, points, args.accuracy or ACCURACY, args)
  sampled.print_points(points, result, args.json)
  return converged.conclude(problem.case, result)
end

return command
