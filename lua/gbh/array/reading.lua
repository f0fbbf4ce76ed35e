-- How a file of arrays is to be read: which one holds u, and what its axes are. Only names and lengths decide that.
local axes = require("gbh.array.axes")
local coordinates = require("gbh.array.coordinates")
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")
local list = require("gbh.base.list")
local nouns = require("gbh.wording.nouns")
local suggest = require("gbh.base.suggest")
local variable = require("gbh.array.variable")

local reading = {}

local OF_VALUES, OF_STARTS = { "usol", "uu", "u", "tensor" }, { "u0", "initial", "starts" }
local MOST_NAMED = 12 -- arrays in a message

---@class ArrayWanted what the case and the command line say of a file
---@field keys string[] of the coordinates that the values need, in the order t, x, y, z
---@field span table<string, number[]> the case's interval of each
---@field grid GridLines the coordinates of --grid
---@field name string? of --values
---@field order string[]? of --axes
---@field starts integer|true|nil how many starts it must have; true for any number
---@field initial boolean? whether it holds initial values, which have a usual order and need a grid

---@class ArrayReading: Match
---@field file ArrayFile
---@field variable Variable?
---@field notes string[]

---@param variables Variable[]
---@return string
local function listed(variables)
  local texts = list.map(table.move(variables, 1, MOST_NAMED, 1, {}), variable.text)
  return (texts[1] and table.concat(texts, ", ") or "nothing") .. (variables[MOST_NAMED + 1] and ", ..." or "")
end

---@param file ArrayFile
---@param wanted ArrayWanted
---@return Variable[] candidates for the values
---@return boolean? unnamed whether no name speaks for them
local function candidates(file, wanted)
  local name = wanted.name and wanted.name:gsub("^/", "")
  if name then
    return { list.find(file.variables, { name = name })
      or fail.input('%s: --values: it has no array "%s"%s; it holds %s', file.path, name,
        suggest.nearest(name, list.map(file.variables, "name")), listed(file.variables)) }
  end
  for _, names in ipairs({ wanted.initial and OF_STARTS or {}, OF_VALUES }) do
    local found = list.filter(file.variables, function(own) return list.has(names, coordinates.plain(own)) end)
    if found[1] then return found end
  end
  local others = list.filter(file.variables, function(own) return not coordinates.is_one(own) end)
  local usable = list.filter(others, function(own) return not own.unusable end)
  return usable[1] and usable or others, true
end

---@param file ArrayFile
---@param wanted ArrayWanted
---@param beside Variable?
---@return Coordinate[]
local function all_coordinates(file, wanted, beside)
  return list.map(wanted.keys, function(key)
    return coordinates.find(file, key, wanted, beside) or fail.input("%s: it holds %s, and no coordinate %s; give that "
      .. "with --grid %s=FIRST:LAST:COUNT", file.path, listed(file.variables), key, key)
  end)
end

---@param all Coordinate[]
---@return string
local function lengths(all)
  return table.concat(list.map(all, function(own) return ("%s has %d"):format(own.key, #own.values) end), ", ")
end

---@param file ArrayFile
---@param wanted ArrayWanted
---@param own Variable that fits no axes
---@param all Coordinate[]
local function refuse_shape(file, wanted, own, all)
  local batch = axes.match(own.shape, coordinates.layouts(all), true)[1]
  local count = batch and (batch.start and own.shape[batch.start] or 1)
  fail.input("%s: the shape of %s fits no axes: %s; %s", file.path, variable.text(own), lengths(all),
    not batch and "check the coordinates and the dimension, or name another array with --values"
    or wanted.starts and ("it would fit %s, but --starts has %d"):format(nouns.count(count, "start"), wanted.starts)
    or ("if it has the solutions from %d starts, add --starts first, or --starts FILE"):format(count))
end

---@param file ArrayFile
---@param wanted ArrayWanted
---@param own Variable
---@param matches Match[]
---@return Match match
---@return string? why it was taken, where lengths have left that open
local function chosen(file, wanted, own, matches)
  local options = table.concat(list.map(matches, function(match)
    return "--axes " .. table.concat(match.names, ",")
  end), " or ")
  if wanted.order then
    return axes.in_order(matches, wanted.order)[1] or fail.input("%s: --axes %s does not fit %s; the lengths allow %s",
      file.path, table.concat(wanted.order, ","), variable.text(own), options)
  end
  if not matches[2] then return matches[1] end
  local meshed = axes.as_meshed(matches)
  if #meshed == 1 then return meshed[1], "as the coordinates' own shapes show" end
  local order = wanted.initial and list.join({ { "start" }, wanted.keys })
    or own.name == "u" and list.words((file.axes or ""):gsub(",", " ")) or {}
  return axes.in_order(matches, order)[1] or fail.input("%s: the lengths leave open what the axes of %s are; %s",
    file.path, variable.text(own), wanted.initial and "save it as (" .. table.concat(order, ", ") .. ")"
    or "add " .. options), wanted.initial and "the usual order, since the lengths leave that open"
    or "as the file's `axes` says"
end

---@param found ArrayReading
---@param all Coordinate[]
---@param wanted ArrayWanted
local function add_notes(found, all, wanted)
  for _, own in ipairs(all) do
    list.add(found.notes, own.from ~= "--grid" and wanted.grid[own.key] and not wanted.initial
      and ("it has its own %s, so --grid does not count for that"):format(own.key))
  end
  list.add(found.notes, found.surplus and ("it has one time more than values, so the last, t = %.7g, is dropped")
    :format(list.last(all[1].values)))
  local restored = list.map(list.filter(all, "restored"), "key")
  list.add(found.notes, restored[1] and ("%s had been rounded to single precision, which is undone")
    :format(table.concat(restored, " and ")))
end

---@param all Coordinate[]
---@return string
local function sources(all)
  return table.concat(list.map(all, function(own)
    return own.from ~= own.key and ("; %s is from %s"):format(own.key, own.from) or nil
  end))
end

---@param file ArrayFile
---@param wanted ArrayWanted
---@return ArrayReading
function reading.of_values(file, wanted)
  local found, unnamed = candidates(file, wanted)
  if not found[1] then
    fail.input("%s: it has no values, but only %s; save them as u", file.path, listed(file.variables))
  end
  local function refuse_several(several)
    fail.input("%s: each of %s could hold the values; add --values %s, or another name", file.path, listed(several),
      files.quote(several[1].name))
  end
  if found[2] and not unnamed then refuse_several(found) end
  if found[1].unusable then fail.input("%s: %s %s", file.path, found[1].name, found[1].unusable) end
  local all = all_coordinates(file, wanted, found[1])
  local layouts = list.filter(coordinates.layouts(all), function(layout)
    return not (wanted.initial and list.find(layout, { name = "point" }))
  end)
  local function matches(own)
    return variable.count(own.shape) > 0 and axes.match(own.shape, layouts, wanted.starts) or {}
  end
  local fitting = list.filter(found, function(own) return matches(own)[1] end)
  if fitting[2] then refuse_several(fitting) end
  local own = fitting[1] or refuse_shape(file, wanted, found[1], all)
  local match, why = chosen(file, wanted, own, matches(own))
  local result = list.copy(match, { file = file, variable = own, notes = { ("read %s as u(%s)%s%s"):format(
    variable.text(own), table.concat(match.names, ", "), why and ", " .. why or "", sources(all)) } })
  add_notes(result --[[@as ArrayReading]], all, wanted)
  return result --[[@as ArrayReading]]
end

---@param values number[]
---@return boolean
local function is_monotone(values)
  for i = 2, #values do
    if (values[i] - values[i - 1]) * (values[2] - values[1]) <= 0 then return false end
  end
  return true
end

---The points alone. Any values show how the coordinates go together; else those of a grid are in order.
---@param file ArrayFile
---@param wanted ArrayWanted
---@return ArrayReading
function reading.of_points(file, wanted)
  local own = candidates(file, wanted)[1]
  local all = all_coordinates(file, wanted, own)
  local layouts = coordinates.layouts(all)
  local function options(groups)
    return table.concat(list.map(groups, function(same)
      return "--axes " .. table.concat(list.distinct(list.map(same[1].layout, "name")), ",")
    end), " or ")
  end
  local fitting = own and axes.match(own.shape, layouts, true) or {}
  local plain = list.filter(fitting, function(match) return not match.start end)
  local left = list.groups(plain[1] and plain or fitting, "layout")
  if wanted.order or #left ~= 1 then
    left = list.map(layouts, function(layout) return { { layout = layout } } end)
    local narrowed = list.filter(left, function(same)
      return not list.find(same[1].layout, function(axis)
        if wanted.order then return axis.length > 1 and not list.has(wanted.order, axis.name) end
        return axis.name ~= "point" and not is_monotone(axis.coordinates[1].values)
      end)
    end)
    if wanted.order and left[1] and not narrowed[1] then
      fail.input("%s: --axes %s does not fit its coordinates, which allow %s", file.path,
        table.concat(wanted.order, ","),
        options(left))
    end
    left = narrowed[1] and narrowed or left
  end
  if not left[1] then
    fail.input("%s: its coordinates make no grid and no list of points: %s", file.path, lengths(all))
  end
  if left[2] then
    fail.input("%s: its coordinates may span a grid, or list points; add %s", file.path, options(left))
  end
  local result = list.copy(left[1][1], { file = file })
  result.notes = { ("read as %s%s"):format(list.find(result.layout, { name = "point" }) and "a list of points"
    or "a grid", sources(all)) }
  add_notes(result, all, wanted)
  return result
end

return reading
