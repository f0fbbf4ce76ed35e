-- From a file's name to its checked cases: one, or one for each point of its sweep.
local lfs = require("lfs")
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")
local kinds = require("gbh.case.kinds")
local list = require("gbh.base.list")
local Sandbox = require("gbh.case.sandbox")
local schema = require("gbh.case.schema")
local settings = require("gbh.case.settings")
local suggest = require("gbh.base.suggest")

local loader = {}

local BUNDLED = { "", "paper/", "examples/", "suite/" } -- the folders of cases/ whose cases run by name

-- All the cases of a file and their runs are held at once, within the 1.5 GB that Lua may take. A case with its problem
-- takes 70 kB or more, and a finished run a few kB.
local MOST_CASES, MOST_RUNS = 20000, 500000

local function unknown(name)
  local names = {}
  for _, folder in ipairs(BUNDLED) do
    for file in lfs.dir(("%s/cases/%s"):format(core.root, folder)) do names[#names + 1] = file:match("(.*)%.lua$") end
  end
  table.sort(names)
  fail.input("%s: cannot read the case: there is no such file, and none of that name comes with gbh%s", name,
    suggest.nearest(name, names))
end

-- A name that is no file may be one of the cases that come with gbh.
local function resolve(name)
  if files.exists(name) and files.read(name) then return name end
  if files.exists(name .. ".lua") then return name .. ".lua" end
  local within = name:gsub("^cases/", ""):gsub("%.lua$", "") .. ".lua"
  for _, folder in ipairs(name:find("%.lua$") and not name:find("^cases/") and {} or BUNDLED) do
    local path = ("%s/cases/%s%s"):format(core.root, folder, within)
    if name:sub(1, 1) ~= "/" and files.exists(path) then return path end
  end
  return (files.exists(name) or name:find("[/.]")) and name or unknown(name)
end

-- Runs the file anew, applies the settings and hands the result to `check`.
local function evaluate(path, given, check)
  local sandbox = Sandbox.new(path)
  local chunk = sandbox:chunk(path)
  math.randomseed(1)
  local raw = sandbox:call(chunk)
  if type(raw) ~= "table" then fail.input("%s: a case must end with `return { ... }`; see `gbh new`", path) end
  return sandbox:call(function()
    local ok, result = pcall(function()
      for _, setting in ipairs(given) do settings.apply(raw, setting) end
      return check(raw)
    end)
    if ok then return result end
    local complaint = type(result) == "table" and result.complaint or tostring(result)
    local clash = given[1] and type(result) == "table" and result.clash
    fail.input("%s: %s%s", path, complaint, clash and (" (--set %s=nil drops that key)"):format(clash) or "")
  end), sandbox
end

-- Every combination of the swept values. A key given with --set is not swept.
local function combinations(path, given)
  local sweep = evaluate(path, given, function(raw)
    local checked = schema.sweep(raw.sweep, "sweep")
    for key in pairs(checked) do
      if type(key) ~= "string" then kinds.complain("sweep", 'must look like { ["model.nu"] = { 1, 0.1 } }') end
    end
    return checked
  end)
  local all, open = { {} }, list.filter(suggest.keys(sweep), function(key)
    return not list.find(given, function(setting) return settings.same_key(setting.key, key) end)
  end)
  local count = 1.0
  for _, key in ipairs(open) do count = count * #sweep[key] end
  if count > MOST_CASES then
    fail.input("%s: sweep: makes %.10g cases, and the limit is %d; sweep fewer values", path, count, MOST_CASES)
  end
  for _, key in ipairs(open) do
    local longer = {}
    for _, start in ipairs(all) do
      for index, value in ipairs(sweep[key]) do
        local swept = { table.unpack(start) }
        local plain = type(value) ~= "table" and type(value) ~= "function"
        swept[#swept + 1] = { key = key, value = value, shown = plain and tostring(value) or "#" .. index }
        longer[#longer + 1] = swept
      end
    end
    all = longer
  end
  return all
end

-- Steps pair up with the meshes, or share one. A list in the flags is held beside the case's own.
local function check_runs(path, count, case, selection)
  local step = case.time and case.time.step
  local each = 1.0 * #case.methods * #(case.mesh.dim or { 1 })
    * math.max(#case.degree, #list.distinct(selection.degree or {}))
    * math.max(#case.mesh.n, #list.distinct(selection.n or {}), type(step) == "table" and #step or 1)
  if count * each > MOST_RUNS then
    fail.input("%s: its sweep, methods, dimensions, degrees and meshes or steps make up to %.10g runs, and the limit "
      .. "is %d; give shorter lists", path, count * each, MOST_RUNS)
  end
end

local function complete(case, path, swept, sandbox)
  local folder, file = files.split(path)
  local shown = {}
  for i, setting in ipairs(swept) do shown[i] = setting.key .. "=" .. setting.shown end
  case.name = file:gsub("(.)%.[lL][uU][aA]$", "%1")
  case.label = #swept > 0 and ("%s[%s]"):format(case.name, table.concat(shown, ",")) or case.name
  case.path, case.swept, case.sandbox, case.sources = path, swept, sandbox, sandbox.sources
  case.title = case.title or case.name
  schema.locate(case, function(name) -- a path typed after --set may also start from where gbh runs
    local beside, typed = files.join(folder, name), table.concat(case.overrides, "\n"):find(name, 1, true)
    return typed and not files.exists(beside) and files.exists(name) and name or beside
  end)
  return case
end

---@param name string a file, or the name of a case that comes with gbh
---@param overrides string[] as given to --set
---@param selection Selection? the flags, which may ask for more runs
---@return Case[]
function loader.cases(name, overrides, selection)
  local path, given, cases = resolve(name), {}, {}
  for i, override in ipairs(overrides) do given[i] = settings.parse(override) end
  local points = combinations(path, given)
  for i, swept in ipairs(points) do
    local all = table.move(swept, 1, #swept, #given + 1, { table.unpack(given) })
    local case, sandbox = evaluate(path, all, schema.check)
    check_runs(path, #points, case, selection or {})
    case.overrides = overrides
    cases[i] = complete(case, path, swept, sandbox)
  end
  return cases
end

---A case read once more, so that its functions see a new value too. It keeps the paths of its files as they were typed.
---@param case Case
---@param setting {key: string, value: any}
---@return Case
function loader.changed(case, setting)
  local given = list.join({ list.map(case.overrides, settings.parse), case.swept, { setting } })
  local changed, sandbox = evaluate(case.path, given, schema.check)
  return list.copy(changed, { name = case.name, label = case.label, path = case.path, swept = case.swept,
    overrides = case.overrides, sandbox = sandbox, sources = sandbox.sources })
end

return loader
