-- Which run each row of a table speaks of: the case's runs are narrowed by all that the row says, until one is left.
local clues = require("gbh.judge.clues")
local columns = require("gbh.table.5_columns")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local rows = require("gbh.table.6_rows")
local words = require("gbh.table.words")

local locate = {}

---@class Setting what a row is located in
---@field case Case
---@field domains table<integer, Domain>
---@field runs Identity[] the case's own; in an adaptive study those that were solved

local MOST_N, MOST_REFINEMENTS = 1024, 10 -- how far to look for a mesh that the case does not have
local FIELDS = { "method", "dim", "degree", "n", "step_index" }

local function choices(runs, field) return list.distinct(list.map(runs, field)) end

local function foreign_mesh(setting, run, meant, size)
  local file, tried = setting.case.mesh.file, {}
  for n = file and 0 or 1, setting.case.adapt and -1 or file and MOST_REFINEMENTS or MOST_N do
    local other = { method = run.method, degree = run.degree, dim = run.dim, n = n }
    local ok, found = pcall(clues.nearest, setting.domains, { other }, meant, size) -- mesh.cells may refuse an n
    list.add(tried, ok and found[1])
  end
  return (clues.nearest(setting.domains, tried, meant, size)[1] or {}).n
end

-- Describes a run that the case does not have. Such a step is numbered after all the case's own.
local function foreign(setting, run, meant, size)
  if meant.field == "step_index" then
    run.step = meant.of({ step = size.value }, setting.domains[run.dim]) -- each way is its own inverse
    setting.count = setting.count + 1
    run.step_index = setting.steps[run.step] or setting.count
    setting.steps[run.step] = run.step_index
  elseif meant.field == "degree" or meant == clues.N then
    run[meant.field] = math.tointeger(size.value)
  else
    run.n = foreign_mesh(setting, run, meant, size)
  end
  return run[meant.field]
end

local function refuse_size(source, entry, clue)
  local row, name, meant = entry.row, clue.name, clue.way
  local own = list.map(entry.runs, function(run) return run[meant] and ("%.6g"):format(run[meant]) end)
  local fix = (meant == clues.N or meant.field == "degree") and "write a whole number"
    or ("no mesh of the case's kind has that, and the case's own have %s as %s; correct it")
      :format(table.concat(list.distinct(own), ", "), meant.words)
  columns.refuse(source, row.line, '%s is "%s"; %s%s', name, row.cells[name], fix,
    columns.line_for(source, row.record.header, function(column) return column.role == name end))
end

local SAMPLES = { method = "%s", dim = "%sD", degree = "degree=%s" }

local function refuse_missing(source, row, field, runs)
  local name = field == "step_index" and "step" or field
  for _, role in ipairs(field == "n" and clues.MESH or { name }) do
    if row.from[role] and row.cells[role] then
      columns.refuse(source, row.line, '%s is "%s"; write a %snumber', role, row.cells[role],
        role == "n" and "whole " or "")
    elseif row.from[role] then
      columns.refuse(source, row.line, "this row has no %s; give it", role)
    end
  end
  local function entry(column)
    if not SAMPLES[field] then return columns.unknown(column) end
    return rows.holds_values(column) and words.write(column) .. " " .. SAMPLES[field]:format(runs[1][field])
  end
  columns.refuse(source, row.record.header.line, 'the header has no column "%s"; add one%s, since the case has %s%s',
    name, field == "n" and ", or one of h, cells or dofs" or "", table.concat(choices(runs, name), ", "),
    columns.line_for(source, row.record.header, entry))
end

-- The runs that are left, and by field the clues that rule all of them out.
local function narrow(setting, entry, all, meant)
  local runs, missed = entry.runs, {}
  for _, clue in ipairs(all) do
    local size = clue.sizes[entry]
    local fitting = size and clues.nearest(setting.domains, runs, clue.way, size) or {}
    if size and (clue.binds or fitting[1] and #fitting < #runs) then meant[clue.name] = clue.way.words end
    if size and clue.binds and not fitting[1] then missed[clue.way.field] = clue end
    runs = fitting[1] and fitting or runs
  end
  return runs, missed
end

-- One of the case's runs, changed wherever the row says something else.
local function as_described(source, setting, entry, own, missed)
  local run = list.copy(entry.run)
  for _, field in ipairs(FIELDS) do run[field] = run[field] or own[field] end
  run.step = own.step
  for _, clue in ipairs(list.map(FIELDS, function(field) return missed[field] end)) do
    if not foreign(setting, run, clue.way, clue.sizes[entry]) then refuse_size(source, entry, clue) end
  end
  return run
end

-- The runs that a row speaks of. They may differ only in the fields that are `open`.
local function place(source, setting, entry, runs, missed)
  local open = setting.options.open or {}
  for _, field in ipairs(FIELDS) do
    local along = field == "n" or field == "step_index"
    if along and setting.options.finest then runs = list.filter(runs, { [field] = list.last(runs)[field] }) end
    if choices(runs, field)[2] and not (open[field] or entry.run[field] or missed[field] or along and missed.n) then
      refuse_missing(source, entry.row, field, runs)
    end
  end
  return list.map(next(open) and runs or { runs[1] }, function(own)
    return as_described(source, setting, entry, own, missed)
  end)
end

-- For each name that a caption may give: the field that it tells, and the roles by which a row tells that itself.
local CAPTIONS = {
  { "method", "method" }, { "dim", "dim" }, { "degree", "degree", { "degree", "letter" } },
  { "step", "step_index", { "step", "1/step", "steps" } }, { "n", "n", clues.MESH }, { "h", "n", clues.MESH },
}

-- A caption fills in what the cells leave open, but only where the case or the table has a choice.
local function take_captions(source, setting, all, repeats)
  for _, caption in ipairs(CAPTIONS) do
    local name, field, roles = table.unpack(caption)
    local said = list.distinct(list.map(all, function(row) return row.record.caption[name] or nil end))
    for _, row in ipairs((choices(setting.runs, field)[2] or said[2] and repeats) and all or {}) do
      local told = list.find(roles or { name }, function(role) return row.cells[role] or row.from[role] end)
        or name == "dim" and rows.series(source, row).dim
      if row.record.caption[name] and not told then
        row.cells[name], row.from[name] = row.record.caption[name], { caption = true }
      end
    end
  end
end

-- A series that the case lacks borrows the meshes of another. "P2" means CG, unless the case is of another method.
local function entry_of(source, setting, row, lagrange)
  local run = rows.series(source, row)
  run.method = run.method or row.cells.lagrange and lagrange or nil
  local runs = list.find(list.map({ run, { dim = run.dim }, { method = run.method }, {} }, function(fields)
    return list.filter(setting.runs, fields)
  end), function(found) return found[1] end)
  return { row = row, run = run, runs = runs }
end

---@class Locating
---@field repeats boolean? whether a mesh has several rows
---@field finest boolean? whether the finest mesh goes unnamed
---@field literal boolean? whether degree and n have their plain meanings, and no other size counts
---@field open table<string, boolean>? the fields that a row may leave unsaid, to hold for all the case's runs

---Gives each row its `runs`, and the first of them as `run`.
---@param source Source
---@param setting Setting
---@param all Row[]
---@param options Locating
---@return table<string, string> meant how each name that was used is meant, in words
function locate.rows(source, setting, all, options)
  local own = { case = setting.case, domains = setting.domains, runs = {}, options = options, steps = {},
    count = #setting.runs }
  for _, series in ipairs(identity.series(setting.runs)) do
    for i, run in ipairs(series) do
      list.add(own.runs, identity.of(run, { place = i - 1, cells = run.cells, dofs = run.dofs, h = run.h }))
    end
  end
  if not options.literal then take_captions(source, own, all, options.repeats) end
  local others = list.find(all, function(row) return row.cells.method end)
  local meant, lagrange = {}, (others or options.literal or list.has(setting.case.methods, "cg")) and "cg"
  for _, head in ipairs(source.headers) do
    local entries = list.map(all, function(row)
      return row.record.header == head and entry_of(source, own, row, lagrange) or nil
    end)
    local chosen = options.literal and clues.literal(source, entries)
      or clues.choose(source, own, entries, options.repeats)
    for _, entry in ipairs(entries) do
      entry.row.runs = place(source, own, entry, narrow(own, entry, chosen, meant))
      entry.row.run = entry.row.runs[1]
    end
  end
  return meant
end

return locate
