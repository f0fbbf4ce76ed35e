-- The options that say how arrays lie: --grid and --axes.
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local memory = require("gbh.base.memory")
local options = require("gbh.cli.options")

local grid = {}

local AXES = { "t", "x", "y", "z" }

---@param typed string "x=0:1:101"
---@return {key: string, first: number, last: number, count: number}
local function parse(typed)
  local key, first, last, count = typed:match("^%s*(%a+)%s*=([^:]+):([^:]+):([^:]+)$")
  if not (key and list.has(AXES, key:lower())) then
    fail.input("--grid %s: write one of t, x, y and z with its two ends and a count, as in --grid x=0:1:101", typed)
  end
  local given = "--grid " .. typed
  local axis = { key = key:lower(), first = options.number(given, first), last = options.number(given, last),
    count = options.number(given, count) }
  if axis.count < 1 or axis.count % 1 ~= 0 then
    fail.input("%s: the last number counts the points, and is no spacing; give a whole number from 1 up", given)
  end
  if axis.count > 1 and (axis.first == axis.last or math.abs(axis.last - axis.first) == math.huge) then
    fail.input("%s: the ends are %s; for one value give the count 1", given,
      axis.first == axis.last and "equal" or "too far apart")
  end
  return axis
end

---The values are those of numpy.linspace, to the last digit.
---@param words string[] each may have several axes, with commas between them
---@return GridLines grid
function grid.lines(words)
  local lines = {}
  for _, word in ipairs(words) do
    for typed in (word:gsub(",%s*(%a+%s*=)", "\0%1") .. "\0"):gmatch("(%Z*)%z") do
      local axis = parse(typed)
      if lines[axis.key] then fail.input("--grid %s: %s is given twice; keep one", typed, axis.key) end
      local excess = memory.claim_list(axis.count)
      if excess then fail.input("--grid %s: that is too many points: %s; ask for fewer", typed, excess) end
      local line, step = { axis.first }, (axis.last - axis.first) / (axis.count - 1)
      for i = 2, math.floor(axis.count) do line[i] = i == axis.count and axis.last or (i - 1) * step + axis.first end
      lines[axis.key] = line
    end
  end
  return lines
end

---@param typed string "t,x"
---@return string[] names
function grid.order(typed)
  local names = list.words((typed:lower():gsub("[,()]", " ")))
  local known = list.count(names, function(name) return list.has(AXES, name) or name == "start" or name == "point" end)
  if known == 0 or known < #names then
    fail.input("--axes %s: name the array's axes in their order, from start, t, x, y, z and point, as in --axes t,x",
      typed)
  end
  return names
end

return grid
