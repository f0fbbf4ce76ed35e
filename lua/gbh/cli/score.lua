-- `gbh score`
local converged = require("gbh.cli.converged")
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local warnings = require("gbh.wording.warnings")

---@type Command
local command = { summary = "Say how far another solver's values are from the converged solution." }

function command.grammar(parser)
  converged.grammar(parser, "VALUES", "Tables of points with the values u, or with their errors against `exact`.",
    "1% of the error found", true)
  parser:option("--n", "The n of each file, where the files do not say."):argname("N[,N...]"):count("*")
  parser:flag("--json", "Print JSON.")
  parser:flag("--report", "Also write DIR/NAME-score.pdf, with a picture of the error.")
end

local function check_sizes(args)
  if args.n and #args.n ~= #args.table then
    fail.input("--n gives %d size%s for %d file%s; give one for each, as in --n 10,20,40", #args.n,
      args.n[2] and "s" or "", #args.table, args.table[2] and "s" or "")
  end
  if list.has(args.n or {}, 0) then fail.input("--n: a mesh needs n = 1 or more, not 0") end
end

-- The first file settles the dimension.
local function read(case, args)
  local entries, dim, remarks = require("gbh.judge.entries"), args.dim, {}
  local by_file = list.map(args.table, function(path, i)
    local found
    found, dim = converged.read(case, dim, function(own) return { entries.read(case, path, own) } end)
    remarks[i] = list.copy(found[2], { path = path })
    local stated = args.n and list.find(found[1], function(entry) return entry.n and entry.n ~= args.n[i] end)
    list.add(remarks[i].notes, stated and ("it says n = %s itself, so --n does not count for it"):format(stated.n))
    return found[1]
  end)
  for _, said in ipairs(remarks) do converged.say(said.path, said.notes) end
  return entries.join(by_file, args.n), dim, remarks
end

-- What is to be doubted of the tables, and of a verdict on their errors.
local function doubts(case, all, remarks, residual)
  local score = require("gbh.judge.score")
  local formulas = list.map(list.filter(all, { kind = "exact" }), function(own) return score.check_exact(case, own) end)
  local derived = residual and residual.derived and list.find(all, { kind = "error" })
  return list.join({ list.join(list.map(remarks, "warnings")), { formulas[1] }, { score.check_sizes(all) },
    { derived and { kind = "derived_for_score", residual = residual.place and residual.size } or nil } })
end

local function timed(problem, points, accuracy, args)
  local started = core.clock()
  local result = require("gbh.converge.converge").at(problem, points, accuracy, args)
  return result, { seconds = core.clock() - started, uncertainty = result.most }
end

-- A steady problem may have several solutions, and each entry is held to the one that is nearest to its values.
local function nearest(problem, points, all, args)
  local score, started, first = require("gbh.judge.score"), core.clock(), 1
  local claimed = list.map(all, function(entry)
    first = first + entry.count
    return { first = first - entry.count, u = entry.kind == "u" and entry.u or {}, entry = entry }
  end)
  local function part(one, values) return table.move(values, one.first, one.first + one.entry.count - 1, 1, {}) end
  local references, doubt = require("gbh.branch.nearest").to(problem, points, claimed, function(chosen)
    return args.accuracy or function(u)
      local parts = list.map(chosen, function(one) return part(one, u) end)
      return score.accuracy(list.map(chosen, "entry"), list.join(parts))
    end
  end, args)
  for i, entry in ipairs(all) do entry.solution = references[i] end
  local function joined(key)
    return list.join(list.map(claimed, function(one) return part(one, one.entry.solution[key]) end))
  end
  local result = list.copy(references[1], { u = joined("u"), uncertainty = joined("uncertainty"),
    most = select(2, list.extent(list.map(references, "most"))), shortfall = list.map(references, "shortfall")[1],
    warnings = list.join(list.map(list.distinct(references), "warnings")), doubt = doubt })
  return result, { seconds = core.clock() - started, uncertainty = result.most }
end

-- What gbh takes to be as accurate as the worst and the best of the runs that give their seconds.
local function own_work(problem, points, series, args)
  local errors = list.map(series, function(scored) return scored.entry.seconds and scored.rms end)
  local least, greatest = list.extent(errors)
  return list.map(errors[1] and list.distinct({ greatest, least }) or {}, function(accuracy)
    return accuracy > 0 and accuracy < math.huge and select(2, timed(problem, points, accuracy, args)) or nil
  end)
end

function command.run(args, context)
  local score, scored = require("gbh.judge.score"), require("gbh.output.scored")
  check_sizes(args)
  local case, domains = converged.case(args)
  local columns, dim, remarks = read(case, args)
  local all = list.filter(columns, function(entry) return entry.kind ~= "exact" end)
  local has_errors = list.find(all, { kind = "error" }) ~= nil
  local formula, problem = case.exact, converged.problem(domains, dim, has_errors)
  if args.report then
    require("gbh.report.tools").check()
    files.check_writable(args.output)
  end
  local points = require("gbh.judge.entries").merged(all, { "x", "y", "z", "t", "line" })
  local result, work
  if case.time then
    result, work = timed(problem, points, args.accuracy or function(u) return score.accuracy(all, u) end, args)
  else
    result, work = nearest(problem, points, all, args)
  end
  local found = score.of(all, points, result)
  found.own = list.find(all, "seconds") and list.join({ own_work(problem, points, found.series, args), { work } })
  local residual = (has_errors or not case.source) and require("gbh.solve.residual").of(problem) or nil
  found.residual = has_errors and residual or nil
  found.warnings = doubts(list.copy(case, { exact = formula }), columns, remarks, residual)
  list.add(found.warnings, result.doubt)
  converged.say(case.label, { not has_errors and warnings.derived_source(residual) or nil })
  files.print(args.json and scored.json(found) or scored.text(case, found))
  for _, text in ipairs(args.json and warnings.texts(found.warnings) or {}) do messages.warn(text) end
  if args.report then
    messages.say("wrote " .. require("gbh.report.score").write(problem, remarks, result, found, context))
  end
  return converged.conclude(case, result)
end

return command
