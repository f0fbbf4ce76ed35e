-- The largest value of a function over the domain and the run: samples, and then compass search from the best of them
-- (Kolda, Lewis and Torczon, SIAM Review 45, 2003). What it finds is a lower bound.
local list = require("gbh.base.list")

local summit = {}

---@alias Place number[] x, y, z and t

local STARTS = 4 -- searches; each takes some hundreds of values
local LEAST_STEP = 1e-7 -- of the box: a slope of its size then leaves seven digits right
local MOST_MOVES = 200 -- along a narrow ridge that runs aslant, each move gains next to nothing

---@param domain Domain
---@return Place[] places the scattered points at scattered times, and the corners of the bounding box that it holds
function summit.samples(domain)
  local times, lower, upper = domain:times(#domain.points), domain:span()
  local places = list.map(domain.points, function(p, i) return { p[1], p[2], p[3], times[i % #times + 1] } end)
  for code = 0, 15 do
    local corner = list.map(lower, function(low, k) return code >> (k - 1) & 1 == 1 and upper[k] or low end)
    list.add(places, domain.base:contains(corner) and corner)
  end
  return places
end

---Between two samples, the place where a function changes fastest: a front that is too thin for samples to hit.
---@param f fun(place: Place): number
---@param a Place
---@param b Place
---@return Place
function summit.steepest(f, a, b)
  local at_a, at_b = f(a), f(b)
  for _ = 1, math.ceil(-math.log(LEAST_STEP, 2)) do
    local middle = list.map(a, function(x, k) return (x + b[k]) / 2 end)
    local value = f(middle)
    if math.abs(value - at_a) > math.abs(value - at_b) then b, at_b = middle, value else a, at_a = middle, value end
  end
  return a
end

---@param domain Domain
---@param f fun(place: Place): number
---@param best {place: Place, value: number} is moved uphill
local function climb(domain, f, best)
  local lower, upper = domain:span()
  local step, moves = 1 / 8, 0
  while step > LEAST_STEP and moves < MOST_MOVES do
    local from = best.place
    for direction = 0, 7 do
      local k, place = direction // 2 + 1, list.copy(best.place)
      place[k] = math.max(lower[k], math.min(upper[k], place[k] + (-1) ^ direction * step * (upper[k] - lower[k])))
      local value = place[k] ~= best.place[k] and domain.base:contains(place) and f(place)
      if value and value > best.value then best.place, best.value = place, value end
    end
    if best.place == from then step = step / 2 else moves = moves + 1 end
  end
end

---@param domain Domain
---@param f fun(place: Place): number NaN where it has no value
---@param places Place[] to begin with
---@return Place? place nil unless f is above 0 at one of them
function summit.find(domain, f, places)
  local found = list.map(places, function(place)
    local value = domain.base:contains(place) and f(place)
    return value and value > 0 and { place = place, value = value } or nil
  end)
  local function by_value(a, b) return a.value > b.value end
  table.sort(found, by_value)
  found = { table.unpack(found, 1, math.min(#found, STARTS)) }
  for _, start in ipairs(found) do climb(domain, f, start) end
  table.sort(found, by_value)
  return found[1] and found[1].place
end

return summit
