-- Coordinates that single precision has rounded. In a steep layer that alone would look like an error of the values.
local list = require("gbh.base.list")

local precision = {}

local ROUNDINGS = 2 ^ -22 -- of the largest coordinate: what a few operations in single precision leave
local MOST_DISTINCT = 1e5 -- more are no grid

---@param x number
---@return number
local function as_single(x)
  return (("f"):unpack(("f"):pack(x)))
end

---@param x number of single precision
---@return number decimal the shortest that rounds to it
local function shortest(x)
  for digits = 1, 7 do
    local decimal = tonumber(("%." .. digits .. "g"):format(x)) --[[@as number]]
    if as_single(decimal) == x then return decimal + 0.0 end
  end
  return x
end

---@param values number[] rising
---@param first number
---@param last number
---@return number[]? even equally spaced between those, if that is what they were
local function as_even(values, first, last)
  local slack = ROUNDINGS * math.max(-values[1], values[#values])
  local even = list.map(values, function(x, i)
    local own = i == #values and last or first + (last - first) * ((i - 1) / (#values - 1))
    return math.abs(own - x) <= slack and own or nil
  end)
  return #even == #values and even or nil
end

---Equally spaced values are tried as the ends and the centres of equal cells of the interval, and then between short
---decimals. Any others are taken for short decimals.
---@param values number[] rising
---@param lower number
---@param upper number
---@return number[]
local function meant(values, lower, upper)
  local first, last = values[1], values[#values]
  local halves = 2 * (((upper - lower) * (#values - 1) / (last - first) + 0.5) // 1)
  local function on_cells(x)
    return lower + (upper - lower) * (((x - lower) / (upper - lower) * halves + 0.5) // 1 / halves)
  end
  return values[2] and (as_even(values, on_cells(first), on_cells(last))
    or as_even(values, shortest(first), shortest(last))) or list.map(values, shortest)
end

---Doubles that were copied from single precision count too. They show it by digits that no one would type.
---@param values number[] are changed
---@param single boolean? whether they were stored so
---@param lower number of the case's interval
---@param upper number
---@return boolean changed
function precision.restore(values, single, lower, upper)
  local seen, distinct, is_long = {}, {}, false
  for _, x in ipairs(values) do
    if not seen[x] then
      if as_single(x) ~= x or #distinct == MOST_DISTINCT then return false end
      seen[x], distinct[#distinct + 1], is_long = x, x, is_long or tonumber(("%.12g"):format(x)) ~= x
    end
  end
  if not (single or is_long) then return false end
  table.sort(distinct)
  local changed = false
  for i, x in ipairs(meant(distinct, lower, upper)) do
    seen[distinct[i]], changed = x, changed or math.abs(x - distinct[i]) > 1e-12 * math.abs(x)
  end
  for i, x in ipairs(changed and values or {}) do values[i] = seen[x] end
  return changed
end

return precision
