-- Results on disk, a file for each run. A file names the case and the solver that made it.
local dkjson = require("dkjson")
local lfs = require("lfs")
local build = require("gbh.base.build")
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")
local identity = require("gbh.case.identity")
local json = require("gbh.base.json")
local list = require("gbh.base.list")
local warnings = require("gbh.wording.warnings")

---@class Store
---@field directory string
---@field case Case
---@field fingerprint string of everything in the case that can change a result
local Store = {}
Store.__index = Store

local FORMAT = 1

local solver_digest

-- The program, and the Lua that turns a case into a run.
local function solver()
  if solver_digest then return solver_digest end
  local digests = { core.digest("", "/proc/self/exe") or build.revision }
  for _, folder in ipairs({ "case", "expr", "solve", "study" }) do
    local path = build.root .. "/lua/gbh/" .. folder
    for name in lfs.dir(path) do
      digests[#digests + 1] = name:find("%.lua$") and core.digest(files.read(path .. "/" .. name) or "") or nil
    end
  end
  table.sort(digests)
  solver_digest = core.digest(table.concat(digests))
  return solver_digest
end

-- The source without the strings given to `title` and `about`, which change no result.
local function without_prose(text)
  for _, key in ipairs({ "title", "about" }) do
    local assignment = "%f[%w_]" .. key .. "%s*=%s*"
    text = text:gsub(assignment .. "%[(=*)%[.-%]%1%]", key):gsub(assignment .. '"[^"\n]*"', key)
  end
  return text
end

local function fingerprint(case)
  local parts = { case.label:sub(#case.name + 1), table.concat(case.overrides, "\n") }
  for _, source in ipairs(case.sources) do parts[#parts + 1] = without_prose(source.text) end
  parts[#parts + 1] = case.points and json.encode({ case.points, case.time and case.time.snapshots })
  local text = table.concat(parts, "\0")
  for _, file in ipairs(case.mesh.files or { case.mesh.file }) do
    text = core.digest(text .. "\0", file) or fail.input("%s: mesh.file: cannot read %s", case.path, file)
  end
  return case.mesh.file and text or core.digest(text)
end

---@param directory string
---@param case Case
---@return Store
function Store.new(directory, case)
  return setmetatable({ directory = directory, case = case, fingerprint = fingerprint(case) }, Store)
end

---@param run Identity
---@return string
function Store:path(run)
  local name, overrides = identity.file(self.case, run), table.concat(self.case.overrides, "\n")
  return files.join(self.directory, name .. (overrides ~= "" and "-" .. core.digest(overrides):sub(1, 8) or "")
    .. ".json")
end

---@class Origin what a result depends on, beside its case and its identity
---@field coarser integer? the n of the run that its differences were taken from
---@field start integer? the n of the mesh that an adaptive study began with
---@field counted boolean? whether its Newton steps were exact ones

---@param run Run
---@param origin Origin
function Store:write(run, origin)
  files.write(self:path(run), json.encode({ format = FORMAT, case = self.case.label, overrides = self.case.overrides,
    fingerprint = self.fingerprint, version = build.version, revision = build.revision, solver = solver(),
    coarser = origin.coarser, start = origin.start, counted = origin.counted or nil,
    warning_kinds = list.map(run.warnings, warnings.key),
    run = list.copy(run, { warnings = warnings.texts(run.warnings) }) }) .. "\n")
end

local function well_formed(stored)
  local run = type(stored) == "table" and stored.run
  if type(run) ~= "table" then return false end
  for key in ("dim n cells dofs measure h newton integral l2_norm gradient_norm min max seconds"):gmatch("%S+") do
    if type(run[key]) ~= "number" then return false end
  end
  for key in ("dim n degree step_index"):gmatch("%S+") do
    if math.type(run[key] or 1) ~= "integer" then return false end
  end
  return type(run.snapshots) == "table" and type(run.warnings) == "table"
end

---@param wanted Identity
---@return Origin|{run: Run}|nil stored nil if there is none that can be used
---@return Warning? doubt what is wrong with the file; with a result, that another solver made it
function Store:read(wanted)
  local text = files.read(self:path(wanted))
  if not text then return nil end
  local ok, stored = pcall(dkjson.decode, text)
  if ok and type(stored) == "table" and tonumber(stored.format) and stored.format ~= FORMAT then
    return nil, { kind = "other_format", format = stored.format }
  end
  if not ok or not well_formed(stored) then return nil, { kind = "damaged" } end
  local run = stored.run
  if run.method ~= wanted.method or identity.name(run) ~= identity.name(wanted) then
    return nil, { kind = "other_run" }
  end
  if stored.fingerprint ~= self.fingerprint then return nil, { kind = "stale" } end
  run.case, run.degree = self.case.label, run.degree or 1
  run.scheme = run.scheme or run.step and "euler" -- the only one there was, before results named it
  local kinds = type(stored.warning_kinds) == "table" and stored.warning_kinds or {}
  run.warnings = list.map(run.warnings, function(words, i) -- where none was stored, the words but for their numbers
    return { kind = tostring(kinds[i] or tostring(words):gsub("%-?%d[%d.]*e?[-+]?%d*", "")), text = tostring(words) }
  end)
  return stored, stored.solver ~= solver()
    and { kind = "other_build", version = stored.version, revision = stored.revision } or nil
end

return Store
