-- The tables that are to be scored, as the entries of a series: one for each file, method, and mesh or step.
local columns = require("gbh.table.values_columns")
local contents = require("gbh.judge.contents")
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local tracks = require("gbh.table.values_tracks")
local values = require("gbh.table.values")
local verdict = require("gbh.judge.verdict")

local entries = {}

---@class SeriesEntry: Values whose `kind` is "u", "error" or "exact"
---@field name string that tells it from those of other files and columns
---@field column string the name of its method
---@field n number?
---@field h number?
---@field step number?
---@field steps number?
---@field seconds number?
---@field solution Reference? in a steady case: the one that it is held to
---@field start integer? of a batch, from 0
---@field grid GridLines? in place of its lists of coordinates
---@field sheets Sheet[]? of that
---@field levels CoreVector[]? its values on each of those, in place of `u`
---@field among Values? the points of all entries, which show where its values were taken
---@field offset integer of its points or its sheets, among those of all entries

local ARRAYS = list.words("x y z t u line printed exact")
local SIZES = list.words("n h step steps")
local MOST_RUNS = 100 -- a column with more values is a field or a counter
local TOUCHING = 1e-6 -- of a coordinate, as single precision leaves it
local WIDEST = 1e15 -- no size, and no number of seconds, is beyond this or its inverse

---@class Remarks on a table
---@field keys table<string, string> the headings that have told its runs apart, with their keys
---@field notes string[]
---@field warnings Warning[]

---@param value any
---@return number? size
local function as_size(value)
  return type(value) == "number" and value > 1 / WIDEST and value < WIDEST and value or nil
end

---@param track Values
---@param places integer[]
---@return Values part with those points
local function subset(track, places)
  local function chosen(all)
    local kept = {}
    for k, i in ipairs(places) do kept[k] = all[i] end
    return kept
  end
  local part = list.copy(track, { count = #places, keys = {} })
  for _, name in ipairs(ARRAYS) do part[name] = track[name] and chosen(track[name]) end
  for key, all in pairs(track.keys) do part.keys[key] = chosen(all) end
  return part
end

---@param track Values
---@param key string
---@param i integer
---@return number|string|nil
local function key_at(track, key, i)
  return track.keys[key] and track.keys[key][i] or track.said[key]
end

---@param track Values
---@param keys string[]
---@return integer[][]? groups the places of the points that agree in those keys; nil if they are too many for runs
local function grouped(track, keys)
  local groups, by_key = {}, {}
  for i = 1, track.count do
    local node = by_key
    for _, key in ipairs(keys) do
      local value = key_at(track, key, i) or ""
      if value ~= value then return nil end
      node[value] = node[value] or {}
      node = node[value]
    end
    groups[#groups + 1] = not node[1] and node or nil
    if #groups > MOST_RUNS then return nil end
    node[#node + 1] = i
  end
  return groups
end

---Runs cover the same ground. The rows with one value of a counter or of a field do not.
---@param track Values
---@param key string
---@return boolean
local function tells_runs_apart(track, key)
  local groups, boxes = track.keys[key] and grouped(track, { key }), {}
  for _, places in ipairs(groups or {}) do
    if list.has(SIZES, key) and not as_size(key_at(track, key, places[1])) then return false end
    boxes[#boxes + 1] = list.map({ "x", "y", "z", "t" }, function(name)
      return track[name] and { list.extent(list.map(places, function(i) return track[name][i] end)) }
    end)
  end
  local function apart(a, b) return a[1] - b[2] > TOUCHING * math.abs(a[1]) end
  for k = 2, #boxes do
    for axis, side in ipairs(boxes[k]) do
      if apart(side, boxes[k - 1][axis]) or apart(boxes[k - 1][axis], side) then return false end
    end
  end
  return boxes[1] ~= nil
end

---Of a table with several values of a coefficient, the case's own rows. A solver's output may have a field of that
---name.
---@param case Case
---@param track Values
---@param remarks Remarks
---@return Values own with a warning as `other`, if it has only other values
local function own_rows(case, track, remarks)
  for _, name in ipairs(case.time and case.time.caputo and model.TABULATED or model.COEFFICIENTS) do
    local own, heading = case.model[name] or case.time[name], track.headings[name]
    local is_given = track.keys[name] and (not heading or track.kind == "error" or tells_runs_apart(track, name))
    local groups = is_given and grouped(track, { name }) or { track.said[name] and { 1 } }
    local function value(places) return tonumber(key_at(track, name, places[1])) end
    local kept = list.find(groups, function(places) return not value(places) or verdict.same(value(places), own) end)
    if groups[1] and not kept then
      track.other = { kind = "other_problem", file = track.path, name = name, printed = value(groups[1]), own = own }
    elseif groups[2] then
      list.add(remarks.notes, ("only the values for %s = %g are scored%s"):format(name, own,
        model.ambiguity(case, name)))
      track = subset(track, kept --[[@as integer[] ]])
    end
    if heading and groups[1] then remarks.keys[heading] = name end
  end
  return track
end

---A column of labels gives each row to a method, or says that it holds the exact solution or an error.
---@param case Case
---@param track Values
---@param remarks Remarks
---@return Values[]
local function by_method(case, track, remarks)
  local groups = track.keys.method and grouped(track, { "method" })
  if not groups then return { track } end
  remarks.keys[track.headings.method] = "method"
  return list.map(groups, function(places)
    local label = tostring(key_at(track, "method", places[1]) or "")
    local role = columns.role(label, {})
    local kind = role == "the exact solution" and "exact" or role == "an error" and "error" or track.kind
    local is_useful = kind == track.kind or case.exact and tracks.is_absolute(label)
    return is_useful and list.copy(subset(track, places), { method = label, kind = kind }) or nil
  end)
end

---@param case Case
---@param track Values
---@param remarks Remarks
---@return SeriesEntry[]
local function runs_of(case, track, remarks)
  local keys = list.filter(SIZES, function(key) return tells_runs_apart(track, key) end)
  local groups = keys[1] and grouped(track, keys)
  keys = groups and keys or {}
  for key, heading in pairs(track.headings) do
    if key == "seconds" or list.has(keys, key) then remarks.keys[heading] = key end
  end
  local name = track.track.name
  if track.method then name = (name == "" or tracks.is_plain(name)) and track.method or track.method .. " " .. name end
  return list.map(groups and groups[2] and groups or { false }, function(places)
    local entry = places and subset(track, places) or list.copy(track)
    ---@cast entry SeriesEntry
    for _, key in ipairs(SIZES) do
      entry[key] = as_size(list.has(keys, key) and key_at(entry, key, 1) or not track.keys[key] and track.said[key])
    end
    entry.n = entry.n and (math.tointeger(entry.n) or entry.n)
    entry.step = entry.step or entry.steps and case.time and case.time.stop / entry.steps or nil
    for i = 1, entry.keys.seconds and entry.count or 1 do
      local seconds = as_size(key_at(entry, "seconds", i))
      entry.seconds = seconds and math.max(seconds, entry.seconds or 0) or entry.seconds
    end
    entry.column = name ~= "" and name or entry.kind --[[@as string]]
    return entry
  end)
end

---@param case Case
---@param track Values of errors, or of exact values
---@return Values? track with its `exact`; nil if it only stands beside the values, and that has no value somewhere
local function with_exact(case, track)
  track.exact = contents.exact(case, track)
  for i, value in ipairs(track.exact) do
    if value ~= value and track.track.beside then return nil end
    if value ~= value then
      fail.input("%s:%d: the `exact` of %s has no finite value at this point; drop the point", track.path,
        track.line[i], case.path)
    end
  end
  return track
end

---@param case Case
---@param path string
---@param dim integer
---@return SeriesEntry[]
---@return Remarks
function entries.read(case, path, dim)
  local all = values.tracks(path, { dim = dim, time = case.time ~= nil, u = true, exact = case.exact ~= nil })
  local remarks, above = { keys = {}, notes = {} }, table.concat(list.map(all[1].layout.above or {}, "text"), " ")
  all = list.join(list.map(all, function(track) return by_method(case, list.copy(track, { path = path }), remarks) end))
  all = list.map(contents.settle(case, all, above:lower():find("errors?%f[%A]") ~= nil), function(track)
    track = own_rows(case, track, remarks)
    return track.kind == "u" and track or with_exact(case, track)
  end)
  local own = list.filter(all, function(track) return not track.other end)
  all = #own > list.count(own, { kind = "exact" }) and own or all
  if #all == list.count(all, { kind = "exact" }) then
    fail.input("%s: the table has no values; give it a column u with some numbers", path)
  end
  local found = list.join(list.map(all, function(track) return runs_of(case, track, remarks) end))
  remarks.notes = list.distinct(list.join({ values.notes(all, remarks.keys), remarks.notes }))
  remarks.warnings = { list.map(all, "other")[1] }
  return found, remarks
end

---Names the entries of several files. Where each file has one column of values, those are of one method.
---@param by_file SeriesEntry[][]
---@param sizes integer[]? the n of each file that does not say
---@return SeriesEntry[]
function entries.join(by_file, sizes)
  local function methods(own) return #list.groups(list.filter(own, { kind = "u" }), "column") end
  local single = not list.find(by_file, function(own) return methods(own) > 1 end)
  local first = list.find(list.join(by_file), { kind = "u" })
  for i, own in ipairs(by_file) do
    local several = #list.groups(list.filter(own, function(entry) return entry.kind ~= "exact" end), "column") > 1
    for _, entry in ipairs(own) do
      local column = entry.column
      entry.name = not by_file[2] and column or several and entry.path .. ": " .. column
        or entry.path --[[@as string]]
      entry.column = first and single and entry.kind == "u" and not entry.method and first.column or column
      entry.n = entry.n or sizes and sizes[i]
    end
  end
  return list.join(by_file)
end

---All the points of some entries, and then all their sheets. Each entry is given its `offset`.
---@param all SeriesEntry[]
---@return Values|{sheets: Sheet[]} points with a function as `path`
function entries.merged(all)
  local listed = list.filter(all, function(entry) return not entry.grid end)
  local points = { count = 0, sheets = {} }
  for _, name in ipairs({ "x", "y", "z", "t", "line" }) do
    local lists = list.map(listed, name)
    points[name] = #lists == #listed and (lists[2] and list.join(lists) or lists[1]) or nil
  end
  for _, entry in ipairs(listed) do entry.offset, points.count = points.count, points.count + entry.count end
  for _, entry in ipairs(list.filter(all, "grid")) do
    entry.offset, points.sheets = points.count + #points.sheets, list.join({ points.sheets, entry.sheets })
  end
  for _, entry in ipairs(listed) do entry.among = points end
  function points.path(i)
    return list.last(list.filter(listed, function(entry) return entry.offset < i end)).path
  end
  return points
end

return entries
