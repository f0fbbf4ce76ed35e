-- `gbh score`
local converged = require("gbh.cli.converged")
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local warnings = require("gbh.wording.warnings")

---@type Command
local command = { summary = "Say how far another solver's values are from the converged solution." }

function command.grammar(parser)
  converged.grammar(parser, { name = "VALUES", count = "+", accuracy = "1% of the error found",
    help = "Tables of the values u, or of their errors against `exact`; or .npy, .npz, .mat or HDF5 files." })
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

-- The first file settles the dimension, and the starts.
local function read(case, domains, args)
  local scoring, dim, initials = require("gbh.judge.scoring"), args.dim, nil
  local function first(domain)
    local wanted = args.starts and require("gbh.array.wanted")
    initials = wanted and args.starts ~= "first" and wanted.starts(domain, args) or nil
    local source = scoring.read(domain, args.table[1], args, wanted and (not initials or initials.count))
    if wanted and not initials then
      local values = source.values
        or fail.input("%s: --starts first needs a file of arrays; give --starts FILE", source.path)
      initials = wanted.first(domain, values, source.failed)
    end
    return source
  end
  local sources = list.map(args.table, function(path, i)
    local source
    source, dim = converged.read(case, dim, function(own)
      return i == 1 and first(domains[own]) or scoring.read(domains[own], path, args, initials and initials.count)
    end)
    if initials and initials.count > 1 and not source.values then
      fail.input("%s: a table has the values of one start, and --starts has %d; save them as an array", path,
        initials.count)
    end
    local stated = args.n and not source.values
      and list.find(source.entries(0), function(entry) return entry.n and entry.n ~= args.n[i] end)
    list.add(source.notes, stated and ("it says n = %s itself, so --n does not count for it"):format(stated.n))
    return source
  end)
  if not list.find(sources, "values") then
    converged.check_unused(args, args.table[1], { "values", "axes", not initials and "grid" or nil })
  end
  if initials then converged.say(initials.path, initials.notes) end
  for _, source in ipairs(sources) do converged.say(source.path, source.notes) end
  return sources, dim, initials
end

-- What is to be doubted of the tables, and of a verdict on their errors.
local function doubts(case, all, residual)
  local score = require("gbh.judge.score")
  local formulas = list.map(list.filter(all, { kind = "exact" }), function(own) return score.check_exact(case, own) end)
  local derived = residual and residual.derived and list.find(all, { kind = "error" })
  return list.join({ { formulas[1] }, { score.check_sizes(all) },
    { derived and { kind = "derived_for_score", residual = residual.place and residual.size } or nil } })
end

-- What gbh takes to be as accurate as the worst and the best of the runs that give their seconds.
local function own_work(problem, all, series, args)
  local errors = list.map(series, function(scored) return scored.entry.seconds and scored.rms end)
  local least, greatest = list.extent(errors)
  return list.map(errors[1] and list.distinct({ greatest, least }) or {}, function(accuracy)
    return accuracy > 0 and accuracy < math.huge
      and select(2, require("gbh.judge.scoring").timed(problem, all, accuracy, args)) or nil
  end)
end

local function show(case, sources, found, args)
  local scored = require("gbh.output.scored")
  found.warnings = list.join({ list.join(list.map(sources, "warnings")), found.warnings })
  files.print(args.json and scored.json(found) or scored.text(case, found))
  for _, text in ipairs(args.json and warnings.texts(found.warnings) or {}) do messages.warn(text) end
end

local function score_batch(problem, sources, initials, args, context)
  local starts, tally = require("gbh.judge.starts"), converged.tally(problem.case, initials)
  local job = { problem = problem, sources = sources, initials = initials, sizes = args.n, accuracy = args.accuracy,
    finish = tally.add, skip = function(index, path)
      messages.say(("%s: %s is NaN throughout, and is skipped"):format(path, converged.start(initials, index)))
    end }
  local found = starts.score(job, args)
  show(problem.case, sources, found, args)
  if args.report then
    local worst, result = starts.detail(job, found.at.start or 0, args)
    worst.batch, worst.warnings = initials.batched and found or nil, found.warnings
    messages.say("wrote " .. require("gbh.report.score").write(problem, sources, result, worst, context))
  end
  return tally.conclude()
end

function command.run(args, context)
  check_sizes(args)
  local case, domains = converged.case(args)
  if args.report then
    require("gbh.report.tools").check()
    files.check_writable(args.output)
  end
  local sources, dim, initials = read(case, domains, args)
  if initials then return score_batch(converged.problem(domains, dim), sources, initials, args, context) end
  local columns = require("gbh.judge.entries").join(list.map(sources, function(own) return own.entries(0) end), args.n)
  local all = list.filter(columns, function(entry) return entry.kind ~= "exact" end)
  local has_errors = list.find(all, { kind = "error" }) ~= nil
  local formula, problem = case.exact, converged.problem(domains, dim, has_errors)
  local found, result, work = require("gbh.judge.scoring").solve(problem, all, args.accuracy, args)
  found.own = list.find(all, "seconds") and list.join({ own_work(problem, all, found.series, args), { work } })
  local residual = (has_errors or not case.source) and require("gbh.solve.residual").of(problem) or nil
  found.residual = has_errors and residual or nil
  found.warnings = list.join({ doubts(list.copy(case, { exact = formula }), columns, residual), found.warnings })
  converged.say(case.label, { not has_errors and warnings.derived_source(residual) or nil })
  show(case, sources, found, args)
  if args.report then
    messages.say("wrote " .. require("gbh.report.score").write(problem, sources, result, found, context))
  end
  return converged.conclude(case, result)
end

return command
