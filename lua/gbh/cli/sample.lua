-- `gbh sample`
local converged = require("gbh.cli.converged")
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local lfs = require("lfs")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")

---@type Command
local command = { summary = "Give the converged solution at the points of a table, or on a grid." }

local ACCURACY = 1e-6
local COPIES = 4 -- of the values: those of two runs and a check, and one on its way out

function command.grammar(parser)
  converged.grammar(parser, { name = "POINTS", count = "?", accuracy = "1e-6",
    help = "A table with the columns x, y, z and t, as far as the case has them; or a file of such arrays." })
  parser:flag("--derivatives", "Also give u_t, u_x, u_xx and so on.")
  parser:mutex(parser:flag("--json", "Print JSON."), parser:flag("--csv", "Print CSV, as by default."),
    parser:option("--save", "Write a .npy, .npz, .mat or .h5 file instead."):argname("FILE"))
end

---@class Asked where the solution is wanted, and from what
---@field grid GridLines?
---@field points Values?
---@field path string where those come from
---@field notes string[]
---@field initials Initials?

---@param domain Domain
---@param file ArrayFile
---@param args table
---@return Asked
local function from_arrays(domain, file, args)
  local coordinates, reading = require("gbh.array.coordinates"), require("gbh.array.reading")
  local wanted = require("gbh.array.wanted")
  local is_first = args.starts == "first"
  local asked = wanted.of(domain, { grid = args.grid, axes = args.axes,
    values = (is_first or not args.starts) and args.values or nil })
  local read = is_first and reading.of_values(file, list.copy(asked, { starts = true }))
    or reading.of_points(file, asked)
  local values, grid = is_first and require("gbh.array.values").new(read), coordinates.grid(read.layout)
  return { grid = grid, points = not grid and coordinates.points(read.layout, file.path) or nil, path = file.path,
    notes = read.notes, initials = values and wanted.first(domain, values, values:check(true)) or nil }
end

---An axis of space that --grid leaves out is that of the starts.
---@param domain Domain
---@param args table
---@param initials Initials?
---@return Asked
local function from_grid(domain, args, initials)
  local grid = {}
  for _, key in ipairs(require("gbh.array.wanted").of(domain, args).keys) do
    local line = (args.grid or {})[key] or initials and initials.grid[key]
      or fail.input("%s: the grid lacks %s; add --grid %s=FIRST:LAST:COUNT", domain.case.path, key, key)
    grid[key] = list.copy(line)
  end
  return { grid = grid, path = "--grid", notes = {} }
end

---@param domain Domain
---@param args table
---@return Asked
local function read(domain, args)
  local file = args.table and require("gbh.array.file").open(args.table)
  if args.starts == "first" and not file then
    fail.input("--starts first takes them from the values in POINTS, which must then be a file of arrays")
  end
  local initials = args.starts and args.starts ~= "first"
    and require("gbh.array.wanted").starts(domain, args, args.values) or nil
  if file or not args.table then
    return list.copy(file and from_arrays(domain, file, args) or from_grid(domain, args, initials),
      { initials = initials })
  end
  converged.check_unused(args, args.table, initials and { "axes" } or { "grid", "values", "axes" })
  local points = require("gbh.table.values").read(args.table, { dim = domain.dim, time = domain.case.time ~= nil })
  points.path = args.table
  return { points = points, path = args.table, notes = points.notes, initials = initials }
end

---@param args table
local function check_save(args)
  require("gbh.array.save").check(args.save)
  local target = lfs.attributes(args.save)
  for _, path in pairs({ args.case, args.table, args.starts }) do
    local input = target and lfs.attributes(path)
    if input and input.ino == target.ino and input.dev == target.dev then
      fail.input("--save %s: this would replace a file that is being read; choose another name", args.save)
    end
  end
end

---@param problem Problem
---@param asked Asked
---@param args table
local function check_memory(problem, asked, args)
  local grid = asked.grid
  local across = grid and require("gbh.converge.grid").across(grid) or asked.points.count
  local count = across * (grid and grid.t and #grid.t or 1)
  local arrays = 1 + (args.derivatives and #require("gbh.converge.derivatives").names(problem) or 0)
  local excess = require("gbh.base.memory").claim(
    COPIES * arrays * count * math.min(core.threads(), asked.initials and asked.initials.count or 1), across)
  if excess then fail.input("%s: %.3g points are too many: %s; ask for fewer", asked.path, count, excess) end
end

---@param set Dataset
---@param initials Initials
---@param args table
---@param add fun(pieces: Pieces)
---@return Tally
local function solve_batch(set, initials, args, add)
  local tally, done = converged.tally(set.problem.case, initials), 0
  local function pass_to(index)
    for skipped = done, index - 1 do
      tally.add({ index = skipped, failure = ("it is NaN in %s"):format(initials.path) })
      add(set:pieces(nil))
    end
    done = index + 1
  end
  require("gbh.converge.batch").solve({ problem = set.problem, starts = initials.starts, count = initials.count,
    size = set.grid and set.levels * set.across * #set.names / 2,
    member = function(index)
      local values = initials.of(index)
      return values and { index = index, values = values, points = set.points, accuracy = args.accuracy or ACCURACY,
        digest = function(result) return set:pieces(result) end }
    end,
    finish = function(outcome)
      pass_to(outcome.index)
      tally.add(outcome)
      add(outcome.digest or set:pieces(nil))
    end }, args)
  pass_to(initials.count)
  return tally
end

function command.run(args, context)
  if not (args.table or args.grid[1]) then
    fail.input("say where the solution is wanted: give a file of POINTS, or --grid x=FIRST:LAST:COUNT for each axis\n"
      .. "see `gbh sample --help`")
  end
  local case, domains = converged.case(args)
  if args.save then check_save(args) end
  local asked, dim = converged.read(case, args.dim, function(dim) return read(domains[dim], args) end)
  local initials, problem = asked.initials, converged.problem(domains, dim)
  if initials then converged.say(initials.path, initials.notes) end
  converged.say(asked.path, asked.notes)
  check_memory(problem, asked, args)
  if asked.grid then
    converged.warn(case, { require("gbh.converge.grid").settle(asked.grid, problem.domain, asked.path) })
  elseif initials or args.derivatives then -- else the search does it
    converged.warn(case, { require("gbh.converge.request").settle(problem.domain, asked.points) })
  end
  if args.derivatives and case.kernels then
    messages.say(case.label .. ": u_t is left out, since it is not had from the equation with memory or time.caputo")
  end
  if args.derivatives and (args.save or ""):lower():find("%.npy$") then
    messages.say(args.save .. ": a .npy file holds u alone; use .npz for the derivatives too")
  end
  local set = require("gbh.output.dataset").new(problem, asked, initials and initials.batched and initials.count or nil,
    args.derivatives)
  local result, tally
  local function fill(add)
    if initials then
      tally = solve_batch(set, initials, args, add)
    else
      result = require("gbh.converge.converge").at(problem, set.points, args.accuracy or ACCURACY, args)
      add(set:pieces(result))
    end
  end
  if args.save then
    set:save(args.save, context.command, fill)
    messages.say("wrote " .. args.save)
  else
    require("gbh.output.rows").print(set, args.json, fill)
  end
  return tally and tally.conclude() or converged.conclude(case, result)
end

return command
