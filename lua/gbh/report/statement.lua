-- The problem that a case poses, in the terms of reports/case/problem.tex.
local box = require("gbh.solve.box")
local equation = require("gbh.report.equation")
local formula = require("gbh.report.formula")
local kernels = require("gbh.case.kernels")
local list = require("gbh.base.list")
local methods = require("gbh.case.methods")
local model = require("gbh.case.model")
local number = require("gbh.report.number")
local text = require("gbh.report.text")

local statement = {}

local STARTS = { l2 = "$L^2$ projection", interpolant = "interpolant", ritz = "elliptic projection" }

local function datum(value)
  if type(value) == "number" then return number.general(value) end
  return value == "exact" and "from the exact solution" or "a function in the case file"
end

local function domain(mesh, dim)
  if not mesh.box then return dim == 1 and "$(0, 1)$" or "$(0, 1)^" .. dim .. "$" end
  return "$" .. table.concat(list.map(text.some(mesh.box, dim), function(side)
    return ("(%s, %s)"):format(number.general(side[1]), number.general(side[2]))
  end), " \\times ") .. "$"
end

-- The cells along each axis, for each dimension and n: "$32 \times 2$".
local function cells(case, dims, sizes)
  return list.join(list.map(dims, function(dim)
    return list.map(sizes, function(n) return "$" .. table.concat(box.counts(case, dim, n), " \\times ") .. "$" end)
  end))
end

local function condition(given)
  local value = given.neumann or given.dirichlet
  return ("%s %s %s"):format(given.neumann and "$\\nu\\,\\partial_n u$" or "$u$",
    type(value) == "number" and "=" or "is", datum(value))
end

local function boundary(case)
  local sides, periodic = {}, list.map(case.mesh.periodic or {}, function(axis) return "$" .. axis .. "$" end)
  for name, given in pairs(case.boundary) do
    sides[#sides + 1] = name ~= "all" and ("on %s, %s"):format(text.code(name), condition(given)) or nil
  end
  table.sort(sides)
  if periodic[1] then table.insert(sides, 1, "periodic in " .. text.list(periodic)) end
  if #periodic == list.last(case.mesh.dim) then return sides[1] end
  sides[#sides + 1] = (#sides > 0 and "on any other part, " or "")
    .. condition(case.boundary.all or { dirichlet = case.exact and "exact" or 0 })
  return table.concat(sides, "; ")
end

-- The steps are those that were taken: a snapshot or the stop can cut the case's own short.
local function time(case, runs)
  local scheme = runs[1] and runs[1].scheme or case.time.scheme or "euler"
  return { scheme = kernels.title(case, scheme), steps = list.distinct(list.map(runs, "step")),
    counts = list.map(runs, "steps"), initial = datum(case.initial or case.exact and "exact" or 0),
    start = STARTS[case.time.start or "l2"] }
end

---@param case Case
---@param dim integer
---@return {domain: string, boundary: string, source: string, direction: string?} setting in LaTeX
function statement.setting(case, dim)
  return { domain = case.mesh.file and "the mesh " .. text.code(case.mesh.file) or domain(case.mesh, dim),
    boundary = boundary(case),
    source = case.source and datum(case.source) or case.exact and "derived from the exact solution" or "0",
    direction = case.model.direction
      and table.concat(list.map(case.model.direction, function(b) return number.general(b) end), ", ") }
end

---@param entries Entry[] the cases of a sweep, or one; what they differ in, but for the model, is given for the first
---@return table problem
function statement.gather(entries)
  local study, case = entries[1].study, entries[1].study.case
  local function used(key, declared)
    return study.narrowed and study.runs[1] and list.distinct(list.map(study.runs, key)) or declared
  end
  local dims, degrees = used("dim", case.mesh.dim), used("degree", case.degree)
  local sizes = case.adapt and { study.tasks[1].n } or used("n", case.mesh.n)
  local cases = list.map(entries, function(entry) return entry.study.case end)
  local formulas = list.map(dims, function(dim)
    local latex = formula.latex(entries[1].formulas[dim])
    return latex and { dim = dim, latex = latex }
  end)
  return list.copy(statement.setting(case, dims[1]), {
    case = case, swept = #entries > 1, dims = dims, sizes = sizes, degrees = degrees,
    linear = #degrees == 1 and degrees[1] == 1, interval = list.last(dims) == 1,
    terms = equation.terms(case, list.last(dims) == 1 and not case.model.direction and "\\partial_x^2" or "\\Delta"),
    reaction = entries[1].reaction, fractional = model.is_fractional(case.model),
    parameters = equation.parameters(cases, model.shown(case.model),
      function(name) return "$" .. name .. "$ swept" end),
    formulas = list.groups(formulas, "latex"), unwritten = case.exact and #formulas < #dims,
    boxes = list.map(dims, function(dim) return domain(case.mesh, dim) end),
    cells = case.mesh.cells and cells(case, dims, sizes), time = case.time and time(case, study.runs),
    gating_initial = case.gating and datum(case.gating.initial or 0), penalties = list.map(study.runs, "penalty"),
    methods = list.map(list.filter(used("method", case.methods), function(key)
      return methods.exists(key, degrees[1], list.last(dims))
    end), function(key) return methods.by_key[key].full end),
  })
end

return statement
