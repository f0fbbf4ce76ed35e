-- The paper's claims beyond its tables, each computed. A claim `holds` or not, and has its figures and a table.
local tally = require("gbh.paper.tally")
local columns = require("gbh.report.columns")
local formula = require("gbh.report.formula")
local list = require("gbh.base.list")
local methods = require("gbh.case.methods")
local number = require("gbh.report.number")

local claims = {}

local RATE_TOLERANCE = 0.1
local THRESHOLD_DRIFT = 0.05 -- the most that a bounded threshold may grow in the last refinement

local DELTA_CASES = {
  { name = "claims/delta-case1", title = "Example 1, case 1" },
  { name = "claims/delta-case2", title = "Example 1, case 2" },
  { name = "claims/delta-strong", title = "Strongly nonlinear" },
}

local MARKS = { holds = "matches", ["mostly holds"] = "close", ["not shown"] = "close", ["does not hold"] = "differs" }

---Gives a claim its `verdict` in words, and the same `marked` with its sign.
---@param claim {holds: boolean, verdict: string?}
---@return table claim
function claims.judged(claim)
  claim.verdict = claim.verdict or claim.holds and "holds" or "does not hold"
  claim.marked = ("\\%s\\ %s"):format(MARKS[claim.verdict], claim.verdict)
  return claim
end

local function finest(entry)
  return list.map(list.groups(entry.study.runs, "dim", "method"), list.last)
end

local function all_near(runs, field, order)
  return #runs > 0 and #runs == list.count(runs, function(run)
    return run[field] and math.abs(run[field] - order) <= RATE_TOLERANCE
  end)
end

local function optimal(runs)
  return {
    holds = all_near(runs, "h1_rate", 1) and all_near(runs, "l2_rate", 2),
    h1 = list.map(runs, "h1_rate"), l2 = list.map(runs, "l2_rate"),
  }
end

local function runs_of(rows, select)
  return list.join(list.map(rows, function(row) return select(row.entry) end))
end

local function rates(examples)
  local setups = tally.setups(examples)
  local claim = optimal(runs_of(setups, finest))
  for _, same in ipairs(list.groups(setups, "setup")) do claim[same.setup] = optimal(runs_of(same, finest)) end
  return claim
end

local function energy(examples)
  local setups = tally.setups(examples)
  local runs = list.filter(runs_of(setups, finest), { method = "dg" })
  local shown = { tally.EXAMPLE, tally.SETUP }
  for _, same in ipairs(list.groups(runs, "dim")) do
    local function dg(row) return list.filter(row.entry.study.runs, { method = "dg", dim = same.dim }) end
    local over = same.dim .. "D"
    shown[#shown + 1] = columns.numbers(("error, $n = %d$"):format(same[1].n),
      function(row) return list.last(dg(row)).energy end, number.scientific, { over = over })
    shown[#shown + 1] = { head = "rates", over = over, align = "c", cell = function(row)
      local each = list.map(dg(row), function(run) return run.energy_rate and number.fixed(run.energy_rate, 3) end)
      return table.concat(each, "\\quad")
    end }
  end
  return { holds = all_near(runs, "energy_rate", 1), rates = list.map(runs, "energy_rate"),
    table = { columns = shown, groups = list.groups(setups, "title") } }
end

local function powers(load)
  local rows, strong = {}, nil
  for _, study in ipairs(DELTA_CASES) do
    for _, entry in ipairs(load(study.name, nil, true)) do
      strong = entry
      for _, runs in ipairs(list.groups(finest(entry), "dim")) do
        runs.title, runs.delta = study.title, entry.study.case.model.delta
        rows[#rows + 1] = runs
      end
    end
  end
  local function largest(field)
    return function(runs) return select(2, list.extent(list.map(runs, field))) end
  end
  local shown = { tally.EXAMPLE, columns.numbers("$\\delta$", "delta", number.general, { names = true }), columns.DIM,
    columns.numbers("$\\max u_h$", largest("max"), number.fixed, { digits = 3 }),
    columns.numbers("Newton", largest("newton"), number.general) }
  for _, norm in ipairs(tally.NORMS) do
    for _, method in ipairs(methods.all) do
      shown[#shown + 1] = columns.numbers(method.name, function(runs)
        return (list.find(runs, { method = method.key }) or {})[norm.rate]
      end, number.fixed, { digits = 3, over = norm.latex .. " rate" })
    end
  end
  local claim = optimal(list.join(rows))
  claim.deltas, claim.n = list.distinct(list.map(rows, "delta")), rows[1][1].n
  claim.model, claim.solution = strong.study.case.model, formula.latex(strong.formulas[2], true)
  claim.table = { columns = shown, groups = list.groups(rows, "title") }
  return claim
end

local function newton(examples)
  local claim, rows = { holds = true }, list.join(list.map(examples, "rows"))
  local printed = list.map(rows, function(row) return row.inferred.newton and row.inferred.newton.printed.value end)
  claim.printed = select(2, list.extent(printed))
  for _, setup in ipairs(tally.SETUPS) do
    claim[setup] = tally.count(examples, setup, "newton")
    claim[setup].steps = list.map(rows, function(row) return row[setup].run.newton end)
    local counted = list.filter(list.map(rows, setup), function(row) return row.newton and row.run.newton_update end)
    claim[setup].update = { all = #counted, steps = list.map(list.map(counted, "run"), "newton_update"),
      matches = list.count(counted, function(row) return row.run.newton_update == row.newton.printed.value end) }
    claim.holds = claim.holds and select(2, list.extent(claim[setup].steps)) <= claim.printed
  end
  claim.steps = list.join({ claim.inferred.steps, claim.stated.steps })
  return claim
end

---The constant K of the a priori bound, nu |grad u|^2 + beta |u|_p^p <= K with p = 2 delta + 2.
---@param model Model
---@param measure number of the domain
---@param source_norm number of f, in H^-1
---@return number
function claims.bound(model, measure, source_norm)
  local delta = model.delta
  return model.beta * delta * (1 + model.gamma) ^ ((2 * delta + 2) / delta) / (delta + 1)
    * ((delta + 2) / (delta + 1)) ^ ((delta + 2) / delta) * measure + source_norm ^ 2 / model.nu
end

---What nu must exceed in each of the paper's conditions for uniqueness, on the unit square or cube.
---@param model Model
---@param dim integer
---@param bound number? K
---@return {general: number, classical: number?, planar: number?} thresholds nil where a condition does not apply
function claims.uniqueness(model, dim, bound)
  local alpha, beta, gamma, delta = model.alpha, model.beta, model.gamma, model.delta
  local eigenvalue = dim * math.pi ^ 2
  local reaction = beta * (1 + gamma + gamma ^ 2) / eigenvalue
  return {
    general = math.max(4 ^ delta * alpha ^ 2 / beta,
      beta / eigenvalue * (4 ^ delta * (1 + gamma) ^ 2 * (1 + delta) ^ 2 - 2 * gamma)),
    classical = delta == 1 and math.max(2 * reaction, alpha ^ 2 / (2 * beta)) or nil,
    planar = delta == 1 and dim == 2 and bound
      and alpha * math.sqrt(2 * bound / (eigenvalue * model.nu)) + reaction or nil,
  }
end

-- The theory is for zero boundary data, which Example 2 does not have.
local function theory_rows(examples, load)
  local rows = {}
  for _, setup in ipairs(tally.setups(examples)) do
    local case, covered = setup.entry.study.case, setup.example.name ~= "ex2"
    local runs = covered and load(case.name,
      { set = { "solver.source_norm=true" }, methods = { "cg" }, n = { list.last(case.mesh.n) } })[1].study.runs
    for _, dim in ipairs(case.mesh.dim) do
      local model, run = case.model, runs and list.find(runs, { dim = dim })
      local row = { title = setup.title, setup = setup.setup, dim = dim, nu = model.nu, covered = covered }
      if run then
        row.source_norm, row.bound = run.source_norm, claims.bound(model, run.measure, run.source_norm)
        row.left = model.nu * run.gradient_norm ^ 2 + model.beta * run.power_integral
      end
      row.needs, row.meets = claims.uniqueness(model, dim, row.bound), {}
      for condition, least in pairs(row.needs) do row.meets[condition] = model.nu > least or nil end
      rows[#rows + 1] = row
    end
  end
  return rows
end

-- How many of the rows meet each condition, and `any`.
local function meeting(rows)
  local function count(test) return list.count(list.map(rows, "meets"), test) end
  return { setup = rows.setup, of = #rows, any = count(next), general = count({ general = true }),
    classical = count({ classical = true }) }
end

local function theory(examples, load)
  local rows = theory_rows(examples, load)
  local covered = list.filter(rows, { covered = true })
  local function condition(head, key)
    return { head = head .. "\\unmarked", over = "$\\nu$ must exceed", cell = function(row)
      return number.fixed(row.needs[key], 3)
        .. (row.meets[key] and "\\matches" or row.needs[key] and "\\differs" or "\\unmarked")
    end }
  end
  local function side(head, key)
    return columns.numbers(head, key, number.fixed, { digits = 4, over = "a priori bound" })
  end
  local met, ratios = meeting(covered), list.map(covered, function(row) return row.left / row.bound end)
  local setups = list.map(list.groups(covered, "setup"), meeting)
  return {
    holds = met.any == met.of, verdict = met.any < met.of and "not shown" or nil, covered = met,
    setups = { setups[2], setups[1] }, outside = meeting(list.filter(rows, { covered = false })),
  }, {
    holds = select(2, list.extent(ratios)) <= 1, ratios = ratios,
    table = { groups = list.groups(rows, "title"), columns = {
      tally.EXAMPLE, tally.SETUP, columns.DIM, columns.numbers("$\\nu$", "nu", number.general),
      condition("(A)", "general"), condition("(B)", "classical"), condition("(C)", "planar"),
      side("$\\|f\\|_{-1}$", "source_norm"), side("left side", "left"), side("$K$", "bound"),
    } },
  }
end

local function coercivity(examples, load)
  local rows = list.join(list.map(load("claims/threshold"), function(entry)
    return list.map(list.groups(entry.study.runs, "dim"), function(runs)
      local dg = entry.study.case.dg
      runs.length, runs.dirichlet, runs.threshold = dg.length, dg.dirichlet, list.last(runs).threshold
      runs.growth = runs.threshold / runs[#runs - 1].threshold - 1
      return runs
    end)
  end))
  local thresholds = list.map(list.join(rows), "threshold")
  local used = list.map(tally.setups(examples), function(setup) return setup.entry.study.case.dg.penalty end)
  local growth = select(2, list.extent(list.map(rows, "growth")))
  local stated = list.filter(rows, { length = "facet", dirichlet = "weak" })
  return {
    holds = growth <= THRESHOLD_DRIFT, drift = THRESHOLD_DRIFT, growth = growth, stated = list.map(stated, "threshold"),
    thresholds = thresholds, used = used, safe = list.extent(used) > select(2, list.extent(thresholds)),
    table = { groups = list.groups(rows, "dim"), columns = list.join({
      { columns.DIM, columns.words("$h_F$", "length"), columns.words("Dirichlet", "dirichlet") },
      list.map(rows[1], function(run, i)
        return columns.numbers(("$n = %d$"):format(run.n), function(runs) return runs[i].threshold end, number.fixed,
          { digits = 3, over = "threshold" })
      end),
    }) },
  }
end

---@param examples Example[]
---@param load Load
---@return table claims rates, energy, powers, newton, uniqueness, bound and coercivity
function claims.gather(examples, load)
  local found = { rates = rates(examples), energy = energy(examples), powers = powers(load), newton = newton(examples),
    coercivity = coercivity(examples, load) }
  found.uniqueness, found.bound = theory(examples, load)
  for _, claim in pairs(found) do claims.judged(claim) end
  found.rate_tolerance = RATE_TOLERANCE
  return found
end

return claims
