-- The paper's upwind term beside a conservative flux, on two shocks whose integrals are known.
local columns = require("gbh.report.columns")
local fail = require("gbh.base.fail")
local failures = require("gbh.wording.failures")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local number = require("gbh.report.number")

local flux = {}

local KEPT = 0.01 -- of the integral: far more than the solver's error, far less than a shock at the wrong speed costs

-- `inflow` is the integral's true rate of growth: alpha u^2 / 2 over the side where u = 1, for the shock.
local PROBLEMS = {
  { name = "mass", title = "hump", inflow = function() return 0 end },
  { name = "shock", title = "shock", inflow = function(model) return model.alpha / 2 end },
}

local function gathered(problem, load)
  local entries, rows = load("claims/flux-" .. problem.name, { quiet = true }), {}
  local case = entries[1].study.case
  for _, entry in ipairs(entries) do
    for i, run in ipairs(entry.study.runs) do
      rows[i] = rows[i] or { title = problem.title, n = run.n, nu = case.model.nu, stop = case.time.stop,
        right = run.snapshots[1].integral + problem.inflow(case.model) * case.time.stop }
      rows[i][entry.study.case.dg.flux] = { integral = run.integral, off = math.abs(run.integral / rows[i].right - 1) }
    end
  end
  return rows
end

---@param load Load
---@return table found the coarsest row of `mass` and of `shock`, whether each flux `keeps` every integral, and a table;
---or why they are `missing`, since results stored by an earlier gbh have none of these runs
function flux.gather(load)
  local ok, groups = pcall(list.map, PROBLEMS, function(problem) return gathered(problem, load) end)
  if not ok then
    if not (fail.is(groups) and groups.kind == "not_stored" and not groups.fault) then error(groups, 0) end
    messages.warn("the report leaves out the comparison of fluxes: " .. failures.text(groups))
    return { missing = failures.text(groups) }
  end
  local shown = { columns.words("", "title", true), columns.N,
    columns.numbers("true integral", "right", number.scientific) }
  local keeps = {}
  for _, one in ipairs({ { "upwind", "the paper’s flux" }, { "conservative", "conservative flux" } }) do
    local key, over = table.unpack(one)
    keeps[key] = select(2, list.extent(list.map(list.map(list.join(groups), key), "off"))) <= KEPT
    shown[#shown + 1] = { head = "integral", over = over,
      cell = function(row) return number.scientific(row[key].integral) end }
    shown[#shown + 1] = { head = "off by", over = over, cell = function(row) return number.percent(row[key].off) end }
  end
  return { mass = groups[1][1], shock = groups[2][1], keeps = keeps, kept = KEPT,
    table = { groups = groups, columns = shown } }
end

return flux
