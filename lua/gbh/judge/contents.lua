-- What each column of a table holds, where its heading does not say: a method's values, its errors, or another field.
local list = require("gbh.base.list")
local tracks = require("gbh.table.values_tracks")

local contents = {}

local AXES = { "x", "y", "z", "t" }
local SMALL = 0.1 -- of the exact solution: a column that stays below this is none of its approximations
local LOOKS = 1000 -- points of a column that decide
local AT_ONCE = 1000 -- calls of the case's function within its limit of time

---@param case Case one with `exact`
---@param points Values
---@param places integer[]? by default all
---@return number[] exact NaN where it has no value
function contents.exact(case, points, places)
  local formula, found, count = case.exact, {}, places and #places or points.count
  local axes, at = list.map(AXES, function(name) return points[name] end), {}
  local function fill(first, last)
    for k = first, last do
      for axis, own in ipairs(axes) do at[axis] = own[places and places[k] or k] end
      local value = type(formula) == "function" and formula(table.unpack(at)) or formula
      found[k] = type(value) == "number" and value - value == 0 and value or 0 / 0
    end
  end
  while #found < count do
    if not case.sandbox:try(fill, #found + 1, math.min(count, #found + AT_ONCE)) then found[#found + 1] = 0 / 0 end
  end
  return found
end

---@param numbers number[] NaN is passed over
---@return number
local function largest(numbers)
  local size = 0.0
  for _, value in ipairs(numbers) do size = math.abs(value) > size and math.abs(value) or size end
  return size
end

---How a column compares with the exact solution, or else with the values on its lines.
---@param case Case
---@param track Values
---@param first Values?
---@return {near: boolean, small: boolean, positive: boolean} near whether it is nearer to that than to zero
local function compared(case, track, first)
  local places, j = {}, 1
  for i = 1, track.count, math.ceil(track.count / LOOKS) do places[#places + 1] = i end
  local own = list.map(places, function(i) return track.u[i] end)
  local other = case.exact and not first and contents.exact(case, track, places) or list.map(places, function(i)
    if not first then return 0 end
    while j < first.count and first.line[j] < track.line[i] do j = j + 1 end
    return first.u[first.count == track.count and i or j]
  end)
  local positive, size = list.extent(own) >= 0, largest(other)
  return { positive = positive, small = positive and largest(own) < SMALL * size,
    near = largest(list.map(own, function(value, k) return value - other[k] end)) < size / 2 }
end

---Beside a solver's own u, a column of another name is a field of its own unless it is near u.
---@param case Case
---@param all Values[]
---@param own Values
---@return Values[]
local function of_solver(case, all, own)
  return list.filter(all, function(track)
    if not (track.kind == "open" or track.kind == "u" and track.track.beside) then return true end
    track.kind, track.aside = "u", track.track.beside
    return not track.aside or compared(case, track, own).near
  end)
end

---A paper's columns hold errors if some of them are far below the exact solution, but for those that are near it. One
---method alone may also have failed, so there something else must speak for errors.
---@param case Case
---@param all Values[]
---@param captioned boolean whether the text above the table speaks of errors
local function of_paper(case, all, captioned)
  local open = list.filter(all, { kind = "open" })
  local looks = list.map(open, function(track) return compared(case, track) end)
  local is_table = captioned or all[2] or open[1] and open[1].track.name == "" and largest(open[1].u or {}) > 0
  local has_errors = case.exact and is_table and list.find(looks, "small")
  for i, track in ipairs(open) do
    track.kind = has_errors and looks[i].positive and not looks[i].near and "error" or "u"
  end
end

---Settles the `kind` of each track.
---@param case Case
---@param all Values[]
---@param captioned boolean whether the text above the table speaks of errors
---@return Values[] used
function contents.settle(case, all, captioned)
  all = list.filter(all, function(track) return track.count > 0 end)
  local own = list.find(all, function(track) return not track.track.beside and track.kind == "u" end)
  if own and tracks.is_plain(own.track.name) then return of_solver(case, all, own) end
  of_paper(case, all, captioned)
  return all
end

return contents
