-- What the sizes in a published table mean. Each name may be meant in several ways, and the case's own runs tell which.
local box = require("gbh.solve.box")
local fail = require("gbh.base.fail")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local rates = require("gbh.study.rates")
local rows = require("gbh.table.6_rows")

local clues = {}

---@class Way one way to mean a name
---@field words string
---@field field "n"|"degree"|"step_index" the part of a run's identity that it tells
---@field of fun(run: table, domain: Domain): number? its value; a run that was solved has its own cells, dofs and h

---@class Candidate a row, with what its cells say of its run and the runs that agree with that
---@field row Row
---@field run {method: Method?, dim: integer?}
---@field runs Identity[]

---@class Clue a name in a table, and how it is meant
---@field name string
---@field way Way
---@field sizes table<Candidate, Printed>
---@field hits integer how many rows it finds a run for
---@field whole boolean whether that is all of them
---@field binds boolean whether a row that it finds no run for is of another run; else it only breaks ties

local EQUAL = 1e-9 -- numbers that are this close, beside their size, differ by rounding

local function way(words, of, field) return { words = words, of = of, field = field or "n" } end

local function inverse(words, other)
  return way(words, function(run, domain) return 1 / (other.of(run, domain) or 0) end, other.field)
end

local function sides(run, domain) return run.h and {} or select(2, domain:h(run.n)) end

-- The unknowns that are left with a Dirichlet condition on the whole boundary of a box.
local function interior(run, domain)
  if run.dofs or domain.case.mesh.file or run.method == "dg" then return nil end
  if run.method == "cr" then return (run.dim + 1) * domain:cells(run.n) - domain:dofs("cr", run.n, 1) end
  local nodes = 1
  for _, count in ipairs(box.counts(domain.case, run.dim, run.n)) do nodes = nodes * (run.degree * count - 1) end
  return nodes
end

local N = way("n", function(run) return run.n end)
local HALVINGS = way("log2 n", function(run) return math.log(run.n, 2) end)
local SIDE = way("a cell's side", function(run, domain) return sides(run, domain)[1] end)
local LONG_SIDE = way("a cell's longest side", function(...) return select(2, list.extent(sides(...))) end)
local DIAMETER = way("a cell's diameter", function(run, domain) return run.h or (domain:h(run.n)) end)
local CELLS = way("cells", function(run, domain) return run.cells or domain:cells(run.n) end)
local CUBES = way("squares or cubes", function(run, domain) return CELLS.of(run, domain) / ({ 1, 2, 6 })[run.dim] end)
local DOFS = way("unknowns", function(run, domain) return run.dofs or domain:dofs(run.method, run.n, run.degree) end)
local VERTICES = way("vertices", function(run, domain) return not run.dofs and domain:dofs("cg", run.n, 1) or nil end)
local FROM_0 = way("the case's meshes from 0", function(run) return run.place end)
local FROM_1 = way("the case's meshes from 1", function(run) return run.place and run.place + 1 end)
local DEGREE = way("degree", function(run) return run.degree end, "degree")
local STEP = way("time step", function(run) return run.step end, "step_index")
local STEPS = way("time steps", function(run, domain) return run.step and domain.case.time.stop / run.step end,
  "step_index")

clues.N = N

---The names of a mesh, in the order in which they are trusted; then all the names.
clues.MESH = list.words("n h 1/h cells dofs level")
clues.NAMES = list.join({ clues.MESH, list.words("degree letter step 1/step steps") })

local WAYS = {
  n = { N, CELLS, DOFS, SIDE, DIAMETER, STEPS, HALVINGS },
  h = { SIDE, DIAMETER, LONG_SIDE, inverse("1/n", N) },
  ["1/h"] = { inverse("one over a cell's side", SIDE), inverse("one over a cell's diameter", DIAMETER), N },
  cells = { CELLS, CUBES, N },
  dofs = { DOFS, way("unknowns inside", interior), VERTICES },
  level = { N, HALVINGS, FROM_0, FROM_1 },
  degree = { DEGREE },
  letter = { DEGREE, STEP },
  step = { STEP },
  ["1/step"] = { inverse("one over the time step", STEP) },
  steps = { STEPS, N },
}

local COUNTS = list.words("cells dofs level steps") -- with fractions under it, "Ref." or "M" is something else

local function size_of(source, name, text)
  local counts = name ~= "h" and name ~= "step" and not text:find("[eE]")
  local whole = name == "n" and rows.mesh(source, text) or counts and numeral.whole(text, source.decimal)
  local size = whole and { value = whole, unit = 0 } or numeral.size(text)
  return not (size and size.value % 1 ~= 0 and list.has(COUNTS, name)) and size or nil
end

-- A count is exact. Other sizes are good to their last digit, where zeros that the column's other sizes show to have
-- been dropped count as written. A column of single digits, such as 0.2, 0.1, 0.05, is exact too.
local function sizes_of(source, name, entries)
  local sizes, digits, finest = {}, 0, math.huge
  for _, entry in ipairs(entries) do
    local size = size_of(source, name, entry.row.cells[name] or "")
    if size and size.unit > 0 then
      digits, finest = math.max(digits, numeral.digits(size)), math.min(finest, size.unit)
    end
    sizes[entry] = size
  end
  for _, size in pairs(sizes) do
    local unit = size.value > 0 and 10 ^ (math.floor(math.log(size.value, 10)) + 1 - digits) or 0
    size.unit = digits > 1 and math.min(size.unit, math.max(finest, unit)) or 0
  end
  return sizes
end

---The runs whose value is the nearest to a size, if that agrees with its digits. Each run remembers its value.
---@param domains table<integer, Domain>
---@param runs table[]
---@param meant Way
---@param size Printed
---@return table[]
function clues.nearest(domains, runs, meant, size)
  local best, least = {}, size.unit * (1 - EQUAL) + EQUAL * math.abs(size.value)
  for _, run in ipairs(runs) do
    run[meant] = run[meant] or meant.of(run, domains[run.dim]) or 0 / 0
    local distance = math.abs(run[meant] - size.value)
    if distance < least * (1 - EQUAL) then best = {} end
    if distance <= least then best[#best + 1], least = run, distance end
  end
  return best
end

-- The way that finds the most rows, and the most nearly. "n" means n unless another way finds them all.
local function best_way(domains, name, entries, sizes)
  local best, given = nil, list.filter(entries, function(entry) return sizes[entry] end)
  for _, meant in ipairs(given[1] and WAYS[name] or {}) do
    local misses = list.map(given, function(entry)
      local run = clues.nearest(domains, entry.runs, meant, sizes[entry])[1]
      return run and math.abs(run[meant] - sizes[entry].value) / math.max(math.abs(run[meant]), EQUAL)
    end)
    local clue = { name = name, way = meant, sizes = sizes, hits = #misses, whole = #misses == #given, binds = false,
      miss = list.sum(misses) }
    if not best or (clue.whole or name ~= "n")
      and (clue.hits > best.hits or clue.hits == best.hits and clue.miss < best.miss - EQUAL) then
      best = clue
    end
  end
  return best
end

local function outranks(clue, first)
  return not first.whole and (clue.whole or first.name ~= "n" and clue.hits > first.hits)
end

-- A column of steps, or one called k, may be there only to inform, unless the runs or the rows differ in it.
local function binds(clue, runs, repeats)
  local several = identity.needs(runs, clue.way.field)
  return clue.name == "degree" or clue.hits > 0 and (repeats or several) or clue.name ~= "letter" and several
end

---The clues of rows under one header, in the order in which to use them. Of those to the mesh, only the first binds.
---@param source Source
---@param setting Setting
---@param entries Candidate[]
---@param repeats boolean whether some mesh has more than one row
---@return Clue[]
function clues.choose(source, setting, entries, repeats)
  local mesh, others = {}, {}
  for _, name in ipairs(clues.NAMES) do
    local clue = best_way(setting.domains, name, entries, sizes_of(source, name, entries))
    if clue and clue.way.field == "n" then
      table.insert(mesh, mesh[1] and outranks(clue, mesh[1]) and 1 or #mesh + 1, clue)
    elseif clue then
      others[#others + 1], clue.binds = clue, binds(clue, setting.runs, repeats)
    end
  end
  if mesh[1] then mesh[1].binds = true end
  return list.join({ list.filter(others, { binds = true }), mesh, list.filter(others, { binds = false }) })
end

---The clues of a table that another solver has written: the degree and n, which both bind.
---@param source Source
---@param entries Candidate[]
---@return Clue[]
function clues.literal(source, entries)
  return list.map({ "degree", "n" }, function(name)
    return { name = name, way = WAYS[name][1], sizes = sizes_of(source, name, entries), binds = true }
  end)
end

---How many times finer one row is than another, measured as for the case's own rates.
---@param refines "h"|"step"|"dofs"
---@param domains table<integer, Domain>
---@param coarse Identity
---@param fine Identity
---@return number ratio NaN if a row has an n that mesh.cells refuses
function clues.refinement(refines, domains, coarse, fine)
  return fail.attempt(rates.refinement(refines, domains[fine.dim]), coarse, fine) or 0 / 0
end

return clues
