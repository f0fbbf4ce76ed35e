-- One table may hold several coefficients, schemes and times. Which of its rows are a case's, and of what time?
local clues = require("gbh.judge.clues")
local columns = require("gbh.table.5_columns")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local numeral = require("gbh.table.numeral")
local verdict = require("gbh.judge.verdict")
local words = require("gbh.table.words")

local parts = {}

---@class Sorting a table's rows while they are sorted out
---@field source Source
---@field case Case
---@field values string[] the roles that are judged
---@field notes string[]

---@param row Row
---@param roles string[]
---@return string?
local function any_of(row, roles)
  return list.find(roles, function(role) return row.cells[role] end)
end

---@param all Row[]
---@param values string[] the roles that are judged
---@return boolean repeats whether some mesh has one value on two lines, so that something else must tell them apart
function parts.repeats(all, values)
  local seen, names = {}, list.join({ { "method", "dim", "degree", "x", "y", "z" }, clues.MESH })
  return list.find(all, function(row)
    local key = table.concat(list.map(names, function(name) return row.cells[name] or "" end), "\0")
      .. ("%s %s %s"):format(any_of(row, values), row.t, row.uniform)
    seen[key] = seen[key] or row.record
    return seen[key] ~= row.record
  end) ~= nil
end

---@param row Row
---@param name string
---@return string|number|nil
local function said(row, name)
  local text = row.cells[name] or row.record.caption[name]
  return name == "scheme" and text or (numeral.size(text or "") or {}).value
end

---@return boolean parted whether the rows need that name to be told apart
local function is_parted(self, all, name)
  return list.find(all, function(row) return row.cells[name] and not row.from[name] end) ~= nil
    or not any_of(all[1], clues.MESH) or parts.repeats(all, self.values)
end

---@param self Sorting
---@param all Row[]
---@param name string
---@param value string|number
---@return Row[] kept `all` itself if the table has no other value
local function having(self, all, name, value)
  local function given(row) return said(row, name) end
  local kept = list.filter(all, function(row)
    return not given(row) or given(row) == value or name ~= "scheme" and verdict.same(tonumber(given(row)), value)
  end)
  if #kept == #all or not is_parted(self, all, name) then return all end
  local shown = name == "scheme" and value or ("%g"):format(value)
  if list.find(kept, given) then
    list.add(self.notes, ("only the values for %s = %s are compared"):format(name, shown))
  elseif list.find(self.case.swept, { key = "model." .. name }) and list.distinct(list.map(all, given))[2] then
    list.add(self.notes, ("it has no values for %s = %s"):format(name, shown))
  else
    return all
  end
  return kept
end

---The rows for the case's coefficients and scheme. In place of a coefficient, "uniform", "max" or "E^N" marks the
---largest error over all its values.
---@param self Sorting
---@param all Row[]
---@return Row[] kept such a row has that coefficient's name as `uniform`, and those values as `over`
---@return string[] names that have ruled rows out
function parts.own(self, all)
  local names, time = {}, self.case.time or {}
  for _, name in ipairs(model.COEFFICIENTS) do
    local over = list.increasing(list.map(all, function(row) return said(row, name) end))
    for _, row in ipairs(over[2] and all or {}) do
      if words.is_uniform(row.cells[name] or "") then row.uniform, row.over = name, over end
    end
  end
  for _, name in ipairs(list.join({ model.COEFFICIENTS, { "scheme" } })) do
    local value = self.case.model[name] or time[name]
    local own = value and all[1] and having(self, all, name, value) or all
    all, names[#names + 1] = own, own ~= all and name or nil
  end
  return all, names
end

---A column "time" with one row for each mesh holds the seconds that the runs took. A caption's one t may be that of
---the initial condition, or a step that has lost its Delta.
---@param self Sorting
---@param all Row[]
---@return boolean
local function has_times(self, all)
  local time, column = self.case.time --[[@as Time]], all[1].from.t
  local times = list.distinct(list.map(all, function(row) return said(row, "t") end))
  local called_t = not column or words.key(column.heading) == "t"
  if not times[2] then
    local t = times[1]
    return t ~= nil and (all[1].cells.t and (called_t or not any_of(all[1], clues.MESH))
      or not column and t > 0 and t < time.stop and t ~= time.step) and true or false
  end
  local has_stop = list.find(times, function(t) return verdict.same(t, time.stop) end) ~= nil
  return is_parted(self, all, "t") and (called_t or has_stop or not any_of(all[1], clues.MESH))
end

---Gives each row of errors its `t`, unless that is time.stop, and adds those times to the case's snapshots.
---@param self Sorting
---@param all Row[]
---@return Row[] kept those that are not past the stop
function parts.timed(self, all)
  local time = self.case.time
  if not (time and all[1] and has_times(self, all)) then return all end
  local snapshots = #time.snapshots
  local kept = list.filter(all, function(row)
    local t = tonumber(said(row, "t"))
    if not t or verdict.same(t, time.stop) then return true end
    if t < 0 or t > time.stop then return false end
    row.t = list.find(time.snapshots, function(own) return verdict.same(own, t) end) or t
    time.snapshots = list.increasing(list.join({ time.snapshots, { row.t } }))
    return true
  end)
  if not kept[1] then
    columns.refuse(self.source, all[1].line, "the table has no errors up to time.stop = %g; stop later", time.stop)
  end
  list.add(self.notes, #kept < #all and ("only the values up to time.stop = %g are compared"):format(time.stop))
  list.add(self.notes, #time.snapshots > snapshots and "its times are added to time.snapshots, so steps land on them")
  return kept
end

return parts
