-- Studies made without the solver, for the tests of judging and output.
local files = require("gbh.base.files")
local judge = require("gbh.judge.judge")
local support = require("support")

local studies = {}

studies.paper = support.source .. "/cases/paper/"

function studies.case(changes)
  local case = {
    name = "a", label = "a", title = "A title", path = "a.lua", overrides = {}, swept = {}, exact = 0,
    methods = { "cg" },
    degree = { 1 }, solver = {},
    model = { nu = 1, alpha = 0.2, beta = 1, gamma = 0.5, delta = 1, negative = "odd" },
    mesh = { dim = { 2 }, n = { 4, 8, 16 } }, dg = { penalty = 50, length = "cell", dirichlet = "strong" },
    expect = { rate_tolerance = 0.1, published = "matches", exceptions = {} },
    sandbox = { try = function(_, f, ...) return true, f(...) end },
  }
  for key, value in pairs(changes or {}) do
    if key ~= "expect" then case[key] = value or nil end
  end
  for key, value in pairs(changes and changes.expect or {}) do case.expect[key] = value end
  return case
end

-- `values(method, dim, n)` gives a run's figures; by default h1 = 1/n and l2 = 1/n^2. `flags` narrows the runs.
function studies.solve(case, flags, values)
  local declared = { methods = case.methods, dim = case.mesh.dim, n = case.mesh.n }
  local chosen, runs = setmetatable(flags or {}, { __index = declared }), {}
  for _, dim in ipairs(chosen.dim) do
    for _, method in ipairs(chosen.methods) do
      for i, n in ipairs(chosen.n) do
        local run = values and values(method, dim, n) or { h1 = 1 / n, l2 = 1 / n ^ 2 }
        for key, value in pairs({
          case = case.label, method = method, degree = 1, dim = dim, n = n,
          h = math.sqrt(dim) / n, cells = 2 * n * n, newton = 3,
          dofs = (n + 1) * (n + 1), measure = 1.0, integral = 0.5, l2_norm = 0.6, min = 0.0, max = 1.0, seconds = 0.25,
          snapshots = {}, warnings = {}, residuals = {}, phases = {}, penalty = method == "dg" and 50 or nil,
        }) do run[key] = run[key] or value end
        for _, key in ipairs(i > 1 and { "h1", "l2", "h1_diff", "l2_diff" } or {}) do
          local before = runs[#runs]
          run[key .. "_rate"] = before[key] and run[key] and math.log(before[key] / run[key], n / before.n)
        end
        runs[#runs + 1] = run
      end
    end
  end
  return { case = case, runs = runs, tasks = { table.unpack(runs) }, failures = {}, notes = {}, refines = "h",
    narrowed = flags ~= nil, declared = declared }
end

local EXCEPTIONS = {
  ["ex1-case1"] = { { "cr", 3, 32, "l2", "misprint" }, { "cr", 3, 16, "l2", "close" } },
  ["ex1-case2"] = { { "cr", 2, 4, "l2", "misprint" }, { "cr", 3, 4, "l2", "close" } },
  ex2 = { { "cr", 3, 32, "h1", "misprint" } },
}

-- One of the paper's tables, with the FEniCS values of a setup as the computed ones.
function studies.example(name, setup, flags)
  local file, values, exceptions = studies.paper .. "reference/fenics-" .. setup .. ".tsv", {}, {}
  for example, dim, method, n, dofs, h1, semi, l2 in files.read(file):gmatch(("(%S+)%s+"):rep(8)) do
    if example == name then
      values[method .. dim .. n] = { dofs = dofs + 0, h1 = h1 + 0, h1_semi = semi + 0, l2 = l2 + 0 }
    end
  end
  for i, e in ipairs(setup == "inferred" and EXCEPTIONS[name] or {}) do
    exceptions[i] = { method = e[1], dim = e[2], n = e[3], column = e[4], verdict = e[5], reason = "a known slip" }
  end
  local case = studies.case({
    name = name, label = name, swept = {}, methods = { "cg", "cr", "dg" },
    mesh = { dim = { 2, 3 }, n = { 4, 8, 16, 32 } },
    published = studies.paper .. name .. ".tsv",
    expect = {
      h1_rate = 1, l2_rate = 2, asymptotic = 32, exceptions = exceptions,
      published = setup == "stated" and "comparison" or "matches",
      reference = { file = file, where = { example = name }, tolerance = 5e-4 },
    },
  })
  return studies.solve(case, flags, function(method, dim, n) return values[method .. dim .. n] end)
end

-- The unit square or cube, as far as a table of linear elements needs it.
local function domain(case, dim)
  local function cells(_, n) return ({ 1, 2, 6 })[dim] * n ^ dim end
  return { case = case, cells = cells, snap = function(_, point) return point end,
    refinement = function(_, coarse, fine) return case.mesh.file and 2 ^ (fine - coarse) or fine / coarse end,
    h = function(_, n) return math.sqrt(dim) / n, { 1 / n } end,
    dofs = function(_, method, n, degree)
      return method == "dg" and cells(nil, n) * (dim + 1) or (degree * n + 1) ^ dim
    end }
end

-- What judge.load is given: the case's domains and its own runs.
function studies.setting(case)
  local domains, runs = {}, {}
  for _, dim in ipairs(case.mesh.dim) do
    domains[dim] = domain(case, dim)
    for _, method in ipairs(case.methods) do
      for _, degree in ipairs(case.degree) do
        for _, n in ipairs(case.mesh.n) do
          runs[#runs + 1] = { method = method, degree = degree, dim = dim, n = n, step = case.time and case.time.step }
        end
      end
    end
  end
  return { case = case, domains = domains, runs = runs }
end

function studies.load(case)
  local setting = studies.setting(case)
  return judge.load(case, setting.domains, setting.runs)
end

function studies.judge(study)
  return judge.study(study, studies.load(study.case))
end

return studies
