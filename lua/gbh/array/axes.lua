-- Matches the axes of an array to its coordinates, by their lengths. An axis of length 1 counts on neither side.
local list = require("gbh.base.list")

local axes = {}

---@class Match one reading of an array
---@field layout Layout with the number of times that the array has
---@field names string[] of the array's axes, but for those of length 1
---@field places integer[] the array's axis for each of the layout; 0 for one of length 1
---@field start integer? its axis of the starts
---@field surplus boolean? whether the last time has no values

---@param shape integer[]
---@param layout Layout
---@param starts integer|true|nil how many there must be, or that there may be any number
---@return Match[]
local function matches_of(shape, layout, starts)
  local found, places, taken = {}, {}, {}
  local function conclude()
    local names, rest, match = {}, 0, { layout = layout, places = list.copy(places) }
    for k, length in ipairs(shape) do
      if length > 1 and not taken[k] then match.start, rest = k, rest + 1 end
      list.add(names, length > 1 and (taken[k] or "start"))
    end
    local count = match.start and shape[match.start] or 1
    list.add(found, rest <= 1 and (starts == true or count == (starts or 1)) and list.copy(match, { names = names }))
  end
  local function assign(i)
    local axis = layout[i]
    if not axis then return conclude() end
    if axis.length == 1 then
      places[i] = 0
      return assign(i + 1)
    end
    -- The axes of a list of points keep their order.
    for k = axis.name == "point" and not axis.coordinates[1] and places[i - 1] + 1 or 1, #shape do
      if shape[k] == axis.length and not taken[k] then
        places[i], taken[k] = k, axis.name
        assign(i + 1)
        taken[k] = nil
      end
    end
  end
  assign(1)
  return found
end

---@param shape integer[]
---@param layouts Layout[]
---@param starts integer|true|nil
---@return Match[] all
function axes.match(shape, layouts, starts)
  return list.join(list.map(layouts, function(layout)
    local time = layout[1]
    -- Of two times, the one that is left would fit any array.
    local shorter = time.name == "t" and time.length > 2
      and list.copy(layout, { list.copy(time, { length = time.length - 1 }) })
    return list.join({ matches_of(shape, layout, starts), list.map(shorter and matches_of(shape, shorter, starts) or {},
      function(match) return list.copy(match, { surplus = true }) end) })
  end))
end

---@param matches Match[]
---@param order string[] names of axes; it may have those of length 1 too
---@return Match[] those that have their axes in that order
function axes.in_order(matches, order)
  return list.filter(matches, function(match)
    local long = list.filter(order, function(name)
      local axis = list.find(match.layout, { name = name })
      return name == "start" and match.start or name ~= "start" and not (axis and axis.length == 1)
    end)
    return table.concat(long, ",") == table.concat(match.names, ",")
  end)
end

---Coordinates from numpy.meshgrid have the shape of the values, at one time or at all.
---@param matches Match[]
---@return Match[] those that agree with them
function axes.as_meshed(matches)
  return list.filter(matches, function(match)
    return not list.find(match.layout, function(axis)
      local own = axis.coordinates[1]
      if not (own and own.along) then return false end
      local names = list.filter(match.names, function(name) return name ~= "start" end)
      if #own.shape < #names then names = list.filter(names, function(name) return name ~= "t" end) end
      local lengths = list.map(names, function(name) return assert(list.find(match.layout, { name = name })).length end)
      return table.concat(own.shape, " ") == table.concat(lengths, " ") and names[own.along] ~= own.key
    end)
  end)
end

return axes
