-- The few operations on lists that the other modules share.
local list = {}

---@generic T, U
---@param items T[]
---@param transform string|fun(item: T, index: integer): U? a field's name, or a function; nil results are dropped
---@return U[]
function list.map(items, transform)
  local results = {}
  for index, item in ipairs(items) do
    if type(transform) == "string" then
      results[#results + 1] = item[transform]
    else
      results[#results + 1] = (transform(item, index))
    end
  end
  return results
end

---@generic T
---@param items T[]
---@param test string|table|fun(item: T): any a field that an item must have, fields with their values, or a function
---@return T[]
function list.filter(items, test)
  return list.map(items, function(item)
    if type(test) == "string" then return item[test] and item or nil end
    if type(test) == "function" then return test(item) and item or nil end
    for key, value in pairs(test) do
      if item[key] ~= value then return nil end
    end
    return item
  end)
end

---@generic T
---@param items T[]
---@param test string|table|fun(item: T): any as for list.filter
---@return T? first
function list.find(items, test)
  return list.filter(items, test)[1]
end

---@generic T
---@param items T[]
---@param test string|table|fun(item: T): any as for list.filter
---@return integer
function list.count(items, test)
  return #list.filter(items, test)
end

---@generic T: table
---@param source T
---@param changes table?
---@return T copy a shallow one: `changes` itself, filled up from the source
function list.copy(source, changes)
  changes = changes or {}
  for key, value in pairs(source) do
    if changes[key] == nil then changes[key] = value end
  end
  return changes
end

---@generic T
---@param lists T[][]
---@return T[]
function list.join(lists)
  local joined = {}
  for _, items in ipairs(lists) do table.move(items, 1, #items, #joined + 1, joined) end
  return joined
end

---Items that agree in the given fields, in order of first appearance. Each group carries those fields too.
---@param items table[]
---@param ... string
---@return table[][]
function list.groups(items, ...)
  local fields, groups, by_key = { ... }, {}, {}
  for _, item in ipairs(items) do
    local key = table.concat(list.map(fields, function(field) return tostring(item[field]) end), "\0")
    if not by_key[key] then
      by_key[key] = {}
      for _, field in ipairs(fields) do by_key[key][field] = item[field] end
      groups[#groups + 1] = by_key[key]
    end
    table.insert(by_key[key], item)
  end
  return groups
end

---@generic T
---@param items T[]
---@return T?
function list.last(items)
  return items[#items]
end

---@generic T
---@param items T[]
---@param most integer
---@return T[] some at most so many, evenly spread, and the last among them
function list.evenly(items, most)
  return list.map(items, function(item, i) return i * most // #items > (i - 1) * most // #items and item or nil end)
end

---@param values number[]
---@return number least
---@return number greatest
function list.extent(values)
  local least, greatest = math.huge, -math.huge
  for _, value in ipairs(values) do least, greatest = math.min(least, value), math.max(greatest, value) end
  return least, greatest
end

---@param values number[]
---@return number
function list.sum(values)
  local sum = 0
  for _, value in ipairs(values) do sum = sum + value end
  return sum
end

---@param tallies table<string, integer>[]
---@return table<string, integer> totals by key
function list.totals(tallies)
  local totals = {}
  for _, tally in ipairs(tallies) do
    for key, count in pairs(tally) do totals[key] = (totals[key] or 0) + count end
  end
  return totals
end

---@generic T
---@param items T[]
---@return T[] items each once, in order of first appearance
function list.distinct(items)
  local seen = {}
  return list.filter(items, function(item)
    local new = not seen[item]
    seen[item] = true
    return new
  end)
end

---@generic T
---@param items T[]
---@param wanted T
---@return boolean
function list.has(items, wanted)
  for _, item in ipairs(items) do
    if item == wanted then return true end
  end
  return false
end

---Adds nothing for nil or false.
---@generic T
---@param items T[]
---@param item T|false|nil
function list.add(items, item)
  items[#items + 1] = item or nil
end

---@param text string
---@return string[] words
function list.words(text)
  local words = {}
  for word in text:gmatch("%S+") do words[#words + 1] = word end
  return words
end

---@param values number[]
---@return number[] values each once, in increasing order
function list.increasing(values)
  local kept = list.distinct(values)
  table.sort(kept)
  return kept
end

return list
