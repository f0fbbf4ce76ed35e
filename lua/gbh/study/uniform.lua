-- The cases of a sweep that differ in one key, and their uniform error: on each mesh, the largest over that key.
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local quantities = require("gbh.case.quantities")
local rates = require("gbh.study.rates")

local uniform = {}

---@class Family
---@field key string that its cases differ in
---@field place integer of that key among the swept ones
---@field studies Study[]
---@field runs Run[] with the largest of each error, and its rate; only those that every study has finished

---@param case Case
---@return integer place of the key that runs down a table: nu, or else the first
local function place_of(case)
  for place, swept in ipairs(case.swept) do
    if swept.key == "model.nu" then return place end
  end
  return 1
end

---@param case Case
---@return string key equal for the cases of a family
function uniform.key(case)
  local place = place_of(case)
  return table.concat(list.map(case.swept, function(swept, i) return i ~= place and swept.shown or nil end), "\0")
end

---@param runs Run[] one of each study, on one mesh
---@return Run
local function largest(runs)
  local worst = quantities.at(runs[1], { doubtful = {}, snapshots = {}, min = (list.extent(list.map(runs, "min"))) })
  for _, key in ipairs({ "max", "l2_norm" }) do worst[key] = select(2, list.extent(list.map(runs, key))) end
  for _, quantity in ipairs(quantities.errors) do
    local key, values = quantity.key, list.map(runs, quantity.key)
    worst[key] = #values == #runs and select(2, list.extent(values)) or nil
    list.add(worst.doubtful, list.find(runs, function(run) return quantities.doubtful(run, key) end) and key)
  end
  return worst
end

---@param studies Study[] of the cases of a family
---@param domains table<integer, Domain> of one of them
---@return Family
function uniform.family(studies, domains)
  local by_name, place, runs = {}, place_of(studies[1].case), {}
  for _, run in ipairs(list.join(list.map(studies, "runs"))) do
    by_name[identity.name(run)] = by_name[identity.name(run)] or {}
    table.insert(by_name[identity.name(run)], run)
  end
  for _, own in ipairs(identity.series(studies[1].runs)) do
    local series = {}
    for _, run in ipairs(own) do
      if #by_name[identity.name(run)] == #studies then
        table.insert(series, largest(by_name[identity.name(run)]))
        rates.add(series, rates.refinement(studies[1].refines, domains[run.dim]))
      end
    end
    runs = list.join({ runs, series })
  end
  return { key = studies[1].case.swept[place].key, place = place, studies = studies, runs = runs }
end

---@class UniformTable of one series: a row for each case, and a column for each mesh
---@field columns Identity[]
---@field rows {swept: table?, [integer]: Run?}[] by column; the last, without `swept`, has the uniform error

---@param family Family
---@return UniformTable[] tables of double_mesh; none if the cases differ in their runs, as adaptive ones do
function uniform.tables(family)
  local first = family.studies[1]
  local plans = list.map(family.studies, function(study) return table.concat(list.map(study.tasks, identity.name)) end)
  local alike = first.case.solver.double_mesh and not first.case.adapt and not list.distinct(plans)[2]
  return list.map(alike and identity.series(first.tasks) or {}, function(columns)
    local function row(runs, swept)
      local cells = { swept = swept }
      for i, column in ipairs(columns) do
        cells[i] = list.find(runs, function(run) return identity.name(run) == identity.name(column) end)
      end
      return cells
    end
    local rows = list.map(family.studies, function(study) return row(study.runs, study.case.swept[family.place]) end)
    return { columns = columns, rows = list.join({ rows, { row(family.runs) } }) }
  end)
end

return uniform
