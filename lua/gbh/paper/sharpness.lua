-- How far the paper's conditions for uniqueness are from the beta at which a second solution appears.
local branches = require("gbh.branch.branches")
local claims = require("gbh.paper.claims")
local columns = require("gbh.report.columns")
local core = require("gbh.core")
local Domain = require("gbh.solve.domain")
local list = require("gbh.base.list")
local loader = require("gbh.case.load")
local number = require("gbh.report.number")
local problems = require("gbh.solve.problem")
local report = require("gbh.report.branches")
local shown = require("gbh.output.branches")

local sharpness = {}

local ACCURACY = 1e-4
local CONDITIONS = { { "(A)", "general" }, { "(B)", "classical" }, { "(C)", "planar" } }

---@param holds fun(beta: number): boolean
---@param inside number where it does
---@param outside number where it does not
---@return number edge by bisection
local function edge(holds, inside, outside)
  for _ = 1, 60 do
    local middle = (inside + outside) / 2
    if holds(middle) then inside = middle else outside = middle end
  end
  return inside
end

---Each condition asks that nu exceed terms that rise with beta and terms that fall, so it holds on one interval.
---@param model Model
---@param condition string as claims.uniqueness names it
---@return number? from nil if it holds for no beta up to the model's, with f = 0 on the unit square
---@return number? to
function sharpness.range(model, condition)
  local function needs(beta)
    local varied = list.copy(model, { beta = beta })
    return claims.uniqueness(varied, 2, claims.bound(varied, 1, 0))[condition]
  end
  local function holds(beta) return model.nu > needs(beta) end
  local best = edge(function(beta) return needs(beta * (1 + 1e-9)) < needs(beta) end, 1e-12, model.beta)
  if not holds(best) then return nil end
  return edge(holds, best, 0), edge(holds, best, model.beta)
end

---@return table section what paper/sharpness.tex lays out
function sharpness.gather()
  local case = loader.cases(core.root .. "/cases/paper/uniqueness.lua", {})[1]
  local result = branches.find(problems.new(Domain.all(case)[2]),
    { range = { name = "beta", from = 0.0, to = case.model.beta + 0.0 }, accuracy = ACCURACY })
  local fold = list.find(result.events, { kind = "fold" })
  local rows = list.map(CONDITIONS, function(condition)
    local from, to = sharpness.range(case.model, condition[2])
    return { name = condition[1], to = to, range = not from and "none"
      or ("$%s < \\beta < %s$"):format(number.general(from < 1e-9 and 0 or from, 3), number.general(to, 3)) }
  end)
  local reach = select(2, list.extent(list.map(rows, "to")))
  list.add(rows, fold and { name = "no second solution found",
    range = ("$0 \\le \\beta < %s$"):format(shown.digits(fold.value, fold.uncertainty)) })
  return { model = case.model, fold = fold or false, reach = reach, ratio = fold and fold.value / reach or false,
    diagram = report.diagram(result, 3.6) or false, failures = list.join({ shown.shortfalls(result),
      { not fold and "no fold was found" or nil } }),
    table = { groups = { rows },
      columns = { columns.words("", "name"), columns.words("range of $\\beta$", "range") } } }
end

return sharpness
