-- The tables that are to be scored, as the entries of a series: one for each file, method, and mesh or step.
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local values = require("gbh.table.values")
local verdict = require("gbh.judge.verdict")

local entries = {}

---@class SeriesEntry: Values whose `kind` is "u", "error" or "exact"
---@field name string that tells it from those of other files and columns
---@field column string the name of its method
---@field n number?
---@field h number?
---@field step number?
---@field seconds number?
---@field exact number[]? the case's formula at its points

local ARRAYS = list.words("x y z t u line printed exact")
local RUN_KEYS = list.words("method n h step steps")
local SMALL = 0.1 -- of the exact solution: a column that stays below this is none of its approximations
local MOST_RUNS = 100 -- a column with more values is a field or a counter
local TOUCHING = 1e-6 -- of a coordinate, as single precision leaves it

---@param numbers number[]
---@return number
local function largest(numbers)
  local least, greatest = list.extent(numbers)
  return math.max(-least, greatest, 0)
end

---@param case Case
---@param track Values
---@param strict boolean? whether to refuse a point at which it has no value
---@return number[] exact
local function exact_at(case, track, strict)
  local names, formula, found = list.filter({ "x", "y", "z", "t" }, function(name) return track[name] end), case.exact, {}
  for i = 1, track.count do
    local ok, value = true, formula
    if type(formula) == "function" then
      ok, value = case.sandbox:try(formula, table.unpack(list.map(names, function(name) return track[name][i] end)))
    end
    ok = ok and type(value) == "number" and value - value == 0
    if strict and not ok then
      fail.input("%s:%d: the `exact` of %s has no finite value at this point; drop the point", track.path,
        track.line[i], case.path)
    end
    found[i] = ok and value or 0.0
  end
  return found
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

---@param case Case
---@param track Values
---@return boolean errors whether its numbers are positive, and far below the exact solution
local function holds_errors(case, track)
  local least, greatest = list.extent(track.u or {})
  if not case.exact or least < 0 or greatest <= 0 then return false end
  local some = {}
  for i = 1, track.count, math.ceil(track.count / 1000) do some[#some + 1] = i end
  return greatest < SMALL * largest(exact_at(case, subset(track, some)))
end

---@param track Values
---@param u Values
---@return boolean near whether its numbers are nearer to those of u than to zero
local function resembles(track, u)
  local gap, j = 0.0, 1
  for i = 1, track.count do
    while j < u.count and u.line[j] < track.line[i] do j = j + 1 end
    gap = math.max(gap, math.abs(track.u[i] - u.u[track.count == u.count and i or j]))
  end
  return gap < largest(u.u or {}) / 2
end

---A column of unknown meaning holds values, or else errors. Beside a solver's u it may be any other field.
---@param case Case
---@param tracks Values[]
---@return Values[] used
local function classified(case, tracks)
  local u, compares = list.find(tracks, { kind = "u" }), list.find(tracks, { kind = "exact" })
  local first = u or list.find(tracks, function(track) return not track.track.beside end) --[[@as Values]]
  return list.filter(tracks, function(track)
    if track.count == 0 or track.kind ~= "open" then return track.count > 0 end
    track.kind = not u and holds_errors(case, track) and "error" or "u"
    return not track.track.beside or track.kind == "error" or resembles(track, first)
      or compares and first.track.name ~= "u" and not holds_errors(case, track)
  end)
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
    local value = key_at(track, key, places[1])
    if type(value) == "number" and value <= 0 and list.has(RUN_KEYS, key) then return false end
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

---Of a table with several values of a coefficient, the case's own rows.
---@param case Case
---@param track Values
---@param said {keys: table<string, string>, notes: string[]}
---@return Values
local function own_rows(case, track, said)
  for _, name in ipairs(model.COEFFICIENTS) do
    local groups, own = tells_runs_apart(track, name) and grouped(track, { name }) or {}, case.model[name]
    local function is_own(places) return verdict.same(tonumber(key_at(track, name, places[1])), own) end
    local first, kept = key_at(track, name, 1), list.find(groups, is_own)
    if groups[2] and not kept then
      fail.input("%s: the table has no rows for the case's %s = %g; choose one of its values with --set model.%s=",
        track.path, name, own, name)
    elseif groups[2] then
      list.add(said.notes, ("only the rows for %s = %g are scored"):format(name, own))
      track = subset(track, kept --[[@as integer[] ]])
    elseif first and (groups[1] or not track.keys[name]) and not is_own({ 1 }) then
      list.add(said.notes, ("it says %s = %g, but the case has %g"):format(name, first, own))
    end
    if groups[1] and track.headings[name] then said.keys[track.headings[name]] = name end
  end
  return track
end

---@param case Case
---@param track Values
---@param said {keys: table<string, string>, notes: string[]}
---@return SeriesEntry[]
local function runs_of(case, track, said)
  local keys = list.filter(RUN_KEYS, function(key) return tells_runs_apart(track, key) end)
  local groups = keys[1] and grouped(track, keys)
  keys = groups and keys or {}
  for key, heading in pairs(track.headings) do
    if key == "seconds" or list.has(keys, key) then said.keys[heading] = key end
  end
  return list.map(groups and groups[2] and groups or { false }, function(places)
    local entry = places and subset(track, places) or list.copy(track)
    for _, key in ipairs(RUN_KEYS) do
      local value = list.has(keys, key) and key_at(entry, key, 1) or not track.keys[key] and track.said[key]
      entry[key] = (key == "method" or value and value > 0) and value or nil
    end
    entry.seconds = not entry.keys.seconds and entry.said.seconds or nil
    entry.n = entry.n and (math.tointeger(entry.n) or entry.n)
    entry.step = entry.step or entry.steps and case.time and case.time.stop / entry.steps or nil
    for i = 1, entry.keys.seconds and entry.count or 0 do
      local seconds = key_at(entry, "seconds", i) or 0
      entry.seconds = seconds > (entry.seconds or 0) and seconds < math.huge and seconds or entry.seconds
    end
    entry.column = table.concat(list.join({ { entry.method and tostring(entry.method) },
      { not (entry.method and track.track.name == "u" or track.track.name == "") and track.track.name or nil } }), " ")
    entry.column = entry.column ~= "" and entry.column or entry.kind
    return entry
  end)
end

---@param case Case
---@param path string
---@param dim integer
---@return SeriesEntry[]
---@return string[] notes how the table was read
function entries.read(case, path, dim)
  local tracks = values.tracks(path, { dim = dim, time = case.time ~= nil, u = true, exact = case.exact ~= nil })
  local said = { keys = {}, notes = {} }
  for _, track in ipairs(tracks) do track.path = path end
  tracks = classified(case, tracks)
  if #tracks == list.count(tracks, { kind = "exact" }) then
    fail.input("%s: the table has no values; give it a column u with some numbers", path)
  end
  local found = list.join(list.map(tracks, function(track) return runs_of(case, own_rows(case, track, said), said) end))
  for _, entry in ipairs(found) do entry.exact = entry.kind ~= "u" and exact_at(case, entry, true) or nil end
  return found, list.distinct(list.join({ values.notes(tracks, said.keys), said.notes }))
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
      entry.name = not by_file[2] and column or several and entry.path .. ": " .. column or entry.path
      entry.column = first and single and entry.kind == "u" and not entry.method and first.column or column
      if sizes and not (entry.headings.n or list.distinct(list.map(own, "n"))[2]) then entry.n = sizes[i] end
    end
  end
  return list.join(by_file)
end

---All the points of some entries, one after another.
---@param all SeriesEntry[]
---@param names string[] of the arrays
---@return Values points with a function as `path`, unless there is one entry: that is then returned itself
function entries.merged(all, names)
  if not all[2] then return all[1] end
  local points = { count = list.sum(list.map(all, "count")) }
  for _, name in ipairs(names) do points[name] = all[1][name] and list.join(list.map(all, name)) end
  function points.path(i)
    for _, entry in ipairs(all) do
      if i <= entry.count then return entry.path end
      i = i - entry.count
    end
  end
  return points
end

return entries
