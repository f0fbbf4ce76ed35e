-- What a case may say, with its defaults and the rules that tie its keys together.
local kinds = require("gbh.case.kinds")
local lists = require("gbh.base.list")
local messages = require("gbh.base.messages")
local methods = require("gbh.case.methods")
local quantities = require("gbh.case.quantities")
local suggest = require("gbh.base.suggest")

local schema = {}

local complain, optional, record, list = kinds.complain, kinds.optional, kinds.record, kinds.list
local choice, whole = kinds.choice, kinds.whole
local number, positive, text, flag, data = kinds.finite, kinds.positive, kinds.text, kinds.flag, kinds.data

-- Each part has `keys`, and may have `check(case)` for the rules among them and `locate(case, beside)` for its paths.
local PARTS = { require("gbh.case.model"), require("gbh.case.mesh"), require("gbh.case.time"),
  (require("gbh.case.expect")) }

local own_data = kinds.or_function(kinds.number('a number, a function or "exact"'))

local function data_or_exact(value, key)
  return value == "exact" and value or own_data(value, key)
end

local condition_keys = record({ dirichlet = optional(data_or_exact), neumann = optional(data_or_exact) })

local function condition(value, key)
  local checked = type(value) == "table" and condition_keys(value, key) or {}
  if (checked.dirichlet == nil) == (checked.neumann == nil) then
    complain(key, "must be either { dirichlet = ... } or { neumann = ... }")
  end
  return checked
end

---The values of a sweep, by key.
schema.sweep = optional(kinds.map(list(function(value) return value end)), {})

local KEYS = {
  title = optional(text),
  about = optional(text, ""),
  methods = optional(list(choice(table.unpack(methods.keys))), methods.keys),
  degree = optional(list(whole(1, methods.MOST_DEGREE[1])), 1),
  exact = optional(data),
  source = optional(data),
  boundary = optional(kinds.map(condition), {}),
  dg = optional(record({
    penalty = optional(positive),
    length = optional(choice("facet", "cell"), "facet"),
    dirichlet = optional(choice("weak", "strong"), "weak"),
    flux = optional(choice("upwind", "conservative"), "upwind"),
    threshold = optional(flag, false),
  }), {}),
  initial = optional(data_or_exact),
  solver = optional(record({
    tolerance = optional(kinds.number("a number from 1e-15 to 0.001", function(x) return x >= 1e-15 and x <= 1e-3 end)),
    quadrature = optional(whole(1, 30)),
    steps = optional(whole(1, 1000)),
    source_norm = optional(flag, false),
    estimate = optional(flag, false),
    time_norms = optional(flag, false),
    double_mesh = optional(flag, false),
  }), {}),
  points = optional(list(list(number))),
  adapt = optional(record({
    dofs = whole(1),
    bulk = optional(kinds.number("a number above 0, up to 1", function(x) return x > 0 and x <= 1 end), 0.5),
  })),
  sweep = schema.sweep,
}

for _, part in ipairs(PARTS) do
  for name, kind in pairs(part.keys) do KEYS[name] = kind end
end

-- Where each name of a key is at home: "nu" is "model.nu".
local HOMES = {}
for _, section in ipairs(suggest.keys(KEYS)) do
  for _, name in ipairs(lists.join({ { section }, kinds.keys_of[KEYS[section]] })) do
    HOMES[name] = HOMES[name] or {}
    table.insert(HOMES[name], name == section and name or section .. "." .. name)
  end
end

-- A key that stands in the wrong table is told its place.
local function check_places(given, known, key)
  for _, name in ipairs(type(given) == "table" and known and suggest.keys(given) or {}) do
    if HOMES[name] and not lists.has(known, name) and suggest.nearest(name, known) == "" then
      complain(kinds.within(key, name), "unknown key here; write %s%s", table.concat(HOMES[name], " or "),
        KEYS[name] and ", beside model and mesh" or "")
    end
    if key == "" then check_places(given[name], kinds.keys_of[KEYS[name]], name) end
  end
end

local function each_part(hook, ...)
  for _, part in ipairs(PARTS) do
    if part[hook] then part[hook](...) end
  end
end

local function check_adapt(case)
  local key = case.adapt and "adapt" or case.solver.estimate and "solver.estimate"
  if key and case.time then complain(key, "the estimator is that of the steady equation; drop %s or time", key) end
  if case.adapt and next(case.mesh.periodic or {}) then
    complain("adapt", "bisection would not keep the two sides of a periodic box alike; drop adapt or mesh.periodic")
  end
  if case.adapt and case.mesh.files then
    kinds.clash("adapt", "makes its own meshes, and does not go with a list in mesh.file; give one file, or drop adapt")
  end
  case.solver.estimate = key and true
end

local function check_switches(case)
  if case.solver.time_norms and not (case.time and case.exact) then
    kinds.clash("solver.time_norms", ("these are norms of the error over the run, and need `%s`; give it, or drop "
      .. "this key"):format(case.time and "exact" or "time"))
  end
  for _, quantity in ipairs(quantities.errors) do
    if case.expect[quantity.key] or case.expect[quantity.rate] then quantities.ask(case, quantity) end
  end
end

local function check_boundary(case)
  for name, given in pairs(case.boundary) do
    if not case.exact and (given.dirichlet == "exact" or given.neumann == "exact") then
      complain(kinds.within("boundary", name), 'asks for "exact", but the case has no exact solution')
    end
  end
  local closed = lists.filter(case.mesh.periodic and case.mesh.dim or {}, function(dim)
    return table.concat(case.mesh.periodic):sub(1, dim) == ("xyz"):sub(1, dim)
  end)
  if closed[1] and case.solver.source_norm then
    complain("solver.source_norm", "the H^-1 norm needs a boundary, and every axis is periodic; drop this key")
  end
  if case.boundary.all and closed[1] and #closed == #case.mesh.dim then
    messages.warn("boundary.all has no effect, since every axis is periodic; drop it, or an axis of mesh.periodic")
  end
end

---Raises a Complaint if the case is not valid.
---@param raw any what the file returned
---@return Case case without the fields that come from its file
function schema.check(raw)
  check_places(raw, suggest.keys(KEYS), "")
  local case = record(KEYS)(raw, "")
  case.methods, case.names_methods = lists.distinct(case.methods), raw.methods ~= nil
  case.degree, case.sweep = lists.increasing(case.degree), nil
  each_part("check", case)
  check_adapt(case)
  check_switches(case)
  if case.initial == "exact" then
    case.initial = case.exact or complain("initial", 'is "exact", but the case has no exact solution')
  end
  check_boundary(case)
  return case
end

---Makes the paths in a case relative to where gbh runs.
---@param case Case
---@param beside fun(path: string): string
function schema.locate(case, beside)
  each_part("locate", case, beside)
end

return schema
