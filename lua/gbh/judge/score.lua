-- How far a table's values are from the converged solution, and whether its errors against `exact` can be true.
local contents = require("gbh.judge.contents")
local grids = require("gbh.converge.grid")
local list = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local rates = require("gbh.study.rates")

local score = {}

local SHARE = 0.01 -- of the error found, the reference's uncertainty
local FINEST = 1e-10 -- of u: values that are better than this are not worth the search for their last digits
local SCATTERED = 1000 -- so many times with one point each are no time levels
local SINGLE = 2 ^ -22 -- of u: a few roundings in single precision
local AXES = { "x", "y", "z", "t" }
local PLACE = { "x", "y", "z", "t", "line" }

---@class Errors of values against the converged solution
---@field points integer?
---@field l2_relative number? sqrt(sum (u - reference)^2 / sum reference^2)
---@field rms number?
---@field max number?
---@field size number? the root mean square of the reference
---@field at table<string, number>? x, y, z and t, with `u` and `reference` there, and any `line` and `start`

---@class Claim one printed error
---@field printed Printed
---@field distance number |exact - u|
---@field least number that the method's true error can be
---@field contradicted boolean

---@class Scored: Errors an entry of the series
---@field entry SeriesEntry with its `reference` and `uncertainty`
---@field order number? of `rms`, from the entry before of the same column,
---@field refines "h"|"n"|"step"|nil in this
---@field times {t: number, l2_relative: number, max: number}[]?
---@field other_solution boolean? in a steady case: whether the reference is another than that of `gbh run`
---@field unstable integer? its growing modes
---@field claims Claim[]? for a column of errors; each has its place too
---@field worst Claim? the one that decides
---@field least number?
---@field verdict "consistent"|"contradicted"|nil

---@class Score: Errors over all the values together
---@field uncertainty number of the reference, the largest
---@field series Scored[]
---@field other_solution boolean? whether that of any entry is
---@field unstable integer? of the first such entry, or else of the first
---@field exact_distance number? the largest |exact - u| at the points of the columns of errors
---@field warnings Warning[]
---@field own {seconds: number, uncertainty: number}[]? gbh's own work, if the tables give theirs
---@field batch Score? of all the starts, if this is the score of one of them
---@field residual Residual? if there are columns of errors

-- The squares are scaled by the largest term, so that a value like 1e200 does not overflow them.
local function norm(count, term)
  local max, at, sum = 0.0, 1, 0.0
  for i = 1, count do
    local size = math.abs(term(i))
    if size > max then max, at = size, i end
  end
  for i = 1, max > 0 and count or 0 do sum = sum + (term(i) / max) ^ 2 end
  return max * math.sqrt(sum / count), max, at
end

---@param parts {points: integer, rms: number, size: number, max: number}[]
---@return Errors errors of all together
local function together(parts)
  local points, worst = list.sum(list.map(parts, "points")), parts[1]
  local function mean(key)
    return (norm(#parts, function(i) return parts[i][key] * math.sqrt(parts[i].points * #parts / points) end))
  end
  for _, part in ipairs(parts) do worst = part.max > worst.max and part or worst end
  local rms, size = mean("rms"), mean("size")
  return { points = points, rms = rms, size = size, l2_relative = rms / size, max = worst.max, at = worst.at }
end

---@param entry SeriesEntry on a grid
---@param reference any[] as Converged has it; 0 for a sheet that is not known yet
---@return table[] levels the Errors on each sheet, and the `largest` |reference|; `at` has only its level and offset
local function by_level(entry, reference)
  return list.map(entry.levels, function(u, level)
    local own = reference[entry.offset + level]
    local rms, max, offset = u:compare(own ~= 0 and own or nil)
    local size, largest = 0.0, 0.0
    if own ~= 0 then size, largest = own:compare() end
    return { t = entry.sheets[level].t, points = #u, rms = rms, max = max, size = size, largest = largest,
      at = { level = level, offset = offset } }
  end)
end

---The accuracy that scoring needs: that for the least mean error of the values, and for the distance to `exact`.
---Beside values, that distance matters only as far as it could contradict an error.
---@param all SeriesEntry[]
---@param reference any[] as Converged has it, as far as it is known
---@return number
function score.accuracy(all, reference)
  local of_values, distance, claimed, size = math.huge, 0.0, math.huge, 0.0
  for _, entry in ipairs(list.filter(all, "grid")) do
    local levels = by_level(entry, reference)
    of_values = math.min(of_values, together(levels).rms)
    size = math.max(size, (select(2, list.extent(list.map(levels, "largest")))))
  end
  for _, entry in ipairs(list.filter(all, "u")) do
    local own, offset = entry.exact or entry.u, entry.offset
    local rms, max = norm(entry.count, function(i) return own[i] - reference[offset + i] end)
    if entry.exact then
      distance = math.max(distance, max)
      claimed = math.min(claimed, (norm(entry.count, function(i) return entry.u[i] end)))
    elseif not entry.aside then
      of_values = math.min(of_values, rms)
    end
    size = math.max(size, (select(2, norm(entry.count, function(i) return reference[offset + i] end))))
  end
  local needed = list.find(all, { kind = "u" }) and math.min(of_values, math.max(distance, claimed)) or distance
  return math.max(SHARE * needed, FINEST * size)
end

local function place(points, i, into)
  for _, key in ipairs(PLACE) do into[key] = points[key] and points[key][i] end
  return into
end

---@return Errors
local function errors(points)
  local u, reference = points.u, points.reference
  local rms, max, i = norm(points.count, function(k) return u[k] - reference[k] end)
  local size = norm(points.count, function(k) return reference[k] end)
  return { points = points.count, rms = rms, max = max, size = size, l2_relative = rms / size,
    at = place(points, i, { u = u[i], reference = reference[i] }) }
end

---@param entry SeriesEntry on a grid
---@param converged Converged
---@return Scored
local function on_grid(entry, converged)
  local levels, grid = by_level(entry, converged.u), assert(entry.grid)
  local found = together(levels) --[[@as Scored]]
  local level, offset = found.at.level, found.at.offset
  found.at = list.copy(grids.point(grid, level, offset), { level = level, offset = offset,
    u = entry.levels[level]:list(offset, 1)[1], reference = entry.reference[level]:list(offset, 1)[1] })
  found.times = grid.t and list.map(list.groups(levels, "t"), function(same)
    local own = together(same)
    return { t = same.t, max = own.max, l2_relative = own.l2_relative }
  end)
  table.sort(found.times or {}, function(a, b) return a.t < b.t end)
  return found
end

local function by_time(entry)
  local places, times = {}, {}
  for i, t in ipairs(entry.t) do
    if not places[t] then places[t], times[#times + 1] = {}, t end
    table.insert(places[t], i)
  end
  if #times > math.max(SCATTERED, entry.count / 2) then return nil end
  return list.map(list.increasing(times), function(t)
    local own = places[t]
    local rms, max = norm(#own, function(k) return entry.u[own[k]] - entry.reference[own[k]] end)
    return { t = t, max = max, l2_relative = rms / norm(#own, function(k) return entry.reference[own[k]] end) }
  end)
end

-- A 0 or 0.00e+00 would allow anything below its last digit, so it is given the finest of the column's other numbers.
local function printed_numbers(entry)
  local all = list.map(entry.u, function(value, i)
    return numeral.read(tostring(entry.printed[i])) or { text = ("%.17g"):format(value), value = value, unit = 0 }
  end)
  local function is_bare(number) return number.value == 0 and (number.unit >= 0.1 or number.text:find("e")) end
  local finest = list.extent(list.map(all, function(number) return not is_bare(number) and number.unit or nil end))
  for _, number in ipairs(list.filter(all, is_bare)) do number.unit = finest < math.huge and finest or 0 end
  return all
end

-- By the triangle inequality |u_method - u| >= | |exact - u| - |u_method - exact| |.
local function judge_claims(entry)
  local found = { points = entry.count, least = 0.0 }
  found.claims = list.map(printed_numbers(entry), function(printed, i)
    local claimed, distance = math.abs(printed.value), math.abs(entry.exact[i] - entry.reference[i])
    local least = math.max(0.0, math.abs(distance - claimed) - entry.uncertainty[i] - printed.unit)
    local claim = place(entry, i, { printed = printed, distance = distance, least = least,
      contradicted = least > 2 * claimed })
    local worst = found.worst
    if not worst or claim.contradicted == worst.contradicted and least > worst.least
      or claim.contradicted and not worst.contradicted then
      found.worst = claim
    end
    found.least = math.max(found.least, least)
    return claim
  end)
  found.at, found.verdict = found.worst, found.worst.contradicted and "contradicted" or "consistent"
  return found
end

-- There is none where the mesh is refined and the step lengthened, or the other way round.
local function add_order(scored, before)
  local coarse, fine = before.entry, scored.entry
  local changes = list.map({ "h", "n", "step" }, function(key)
    local ratio = coarse[key] and fine[key] and (key == "n" and fine.n / coarse.n or coarse[key] / fine[key])
    return ratio and ratio ~= 1 and { key = key, ratio = ratio, finer = ratio > 1 } or nil
  end)
  if #list.groups(changes, "finer") == 1 then
    scored.order, scored.refines = rates.order(before.rms, scored.rms, changes[1].ratio), changes[1].key
  end
end

-- How far `exact` can be from its value at a point whose coordinates are rounded, as 1/3 is to 0.333.
local function spread_of_exact(case, entry, i)
  local spread = 0.0
  for _, name in ipairs(AXES) do
    local printed = entry[name] and numeral.read(("%.15g"):format(entry[name][i]))
    local moved = printed and numeral.digits(printed) >= 3 and { count = 1 }
    for _, other in ipairs(moved and AXES or {}) do
      moved[other] = entry[other] and { entry[other][i] + (other == name and printed.unit / 2 or 0) }
    end
    spread = spread + (moved and 2 * math.abs(contents.exact(case, moved)[1] - entry.exact[i]) or 0)
  end
  return spread
end

---@param case Case
---@param entry SeriesEntry a column of exact values
---@return Warning? warning if they are not those of the case's formula, to one unit of their last digit
function score.check_exact(case, entry)
  local _, size = norm(entry.count, function(i) return entry.exact[i] end)
  for i, printed in ipairs(printed_numbers(entry)) do
    local gap = math.abs(printed.value - entry.exact[i]) - printed.unit - SINGLE * size
    if gap > 0 and gap > spread_of_exact(case, entry, i) then
      return { kind = "other_exact", file = entry.path, line = entry.line[i], printed = printed.text,
        exact = entry.exact[i] }
    end
  end
end

---@param all SeriesEntry[]
---@return Warning? warning if the n of two files and their numbers of points are in different orders
function score.check_sizes(all)
  for _, same in ipairs(list.groups(list.filter(all, "n"), "column")) do
    for i = 2, #same do
      local a, b = same[i - 1], same[i]
      if a.path ~= b.path and (b.n - a.n) * (b.count - a.count) < 0 then
        return { kind = "sizes_crossed", first = a.path, second = b.path }
      end
    end
  end
end

---@param entry SeriesEntry of values or of errors; it is given its `reference` and `uncertainty`
---@param converged Converged at the points of all entries
---@return Scored
function score.entry(entry, converged)
  local count = entry.grid and #entry.levels or entry.count
  local function own(array)
    return #array == count and array or table.move(array, entry.offset + 1, entry.offset + count, 1, {})
  end
  for _, key in ipairs(entry.grid and {} or AXES) do entry[key] = entry.among[key] and own(entry.among[key]) end
  entry.reference, entry.uncertainty = own(converged.u), own(converged.uncertainty)
  local scored = entry.grid and on_grid(entry, converged) or entry.kind == "u" and errors(entry) or judge_claims(entry)
  scored.entry, scored.times = entry, scored.times or entry.kind == "u" and entry.t and by_time(entry) or nil
  scored.other_solution, scored.unstable = converged.is_other, converged.unstable
  scored.at.start, scored.at.line = entry.start, entry.layout and scored.at.line
  return scored
end

---@param series Scored[] are given their orders
---@param uncertainty number of the reference
---@return Score
function score.whole(series, uncertainty)
  local before = {}
  for _, scored in ipairs(list.filter(series, "rms")) do
    local entry = scored.entry
    local key = entry.column .. "\0" .. (entry.start or "")
    if before[key] and before[key].entry.solution == entry.solution then add_order(scored, before[key]) end
    before[key] = scored
  end
  local of_values = list.filter(series, function(scored) return scored.rms and not scored.entry.aside end)
  local distances = list.map(list.join(list.map(series, "claims")), "distance")
  local telling = list.find(series, "other_solution") or series[1]
  return list.copy(of_values[1] and together(of_values) or {},
    { series = series, uncertainty = uncertainty, warnings = {}, other_solution = telling.other_solution,
      unstable = telling.unstable, exact_distance = distances[1] and select(2, list.extent(distances)) })
end

return score
