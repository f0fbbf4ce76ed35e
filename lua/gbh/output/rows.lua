-- What `gbh sample` prints: a row for each point, as CSV or JSON. There may be millions, so a few are made at a time.
local derivatives = require("gbh.converge.derivatives")
local files = require("gbh.base.files")
local grids = require("gbh.converge.grid")
local json = require("gbh.base.json")
local list = require("gbh.base.list")
local sampled = require("gbh.output.sampled")

local rows = {}

local PLACE = { "x", "y", "z", "t" }
local AT_ONCE = 4096

---CSV has the start and the derivatives only where they are asked for.
---@param set Dataset
---@param as_json boolean?
---@return string[] names
local function columns_of(set, as_json)
  return list.join({ PLACE, { "u", "uncertainty", (as_json or set.starts) and "start" or nil },
    list.join(list.map((as_json or set.derivatives[1]) and derivatives.NAMES or {}, function(name)
      return { name, name .. "_uncertainty" }
    end)) })
end

---What the case lacks is null, or an empty cell, and so is an uncertainty that is not known.
---@param set Dataset
---@param as_json boolean?
---@param fill fun(add: fun(pieces: Pieces)) hands in each start
function rows.print(set, as_json, fill)
  local names, none, between = columns_of(set, as_json), as_json and "null" or "", as_json and ",\n" or "\r\n"
  local source, start = set.grid or set.points, 0
  local given = list.filter(names, function(name)
    return list.has(PLACE, name) and source[name] or list.has(set.names, name) or name == "start" and set.starts
  end)
  local form = table.concat(list.map(names, function(name)
    return (as_json and '"' .. name .. '": ' or "") .. (list.has(given, name) and "%s" or none)
  end), as_json and ", " or ",")
  form = as_json and "    {" .. form .. "}" or form
  local before = as_json and '{\n  "format": 1,\n  "points": [\n' or table.concat(names, ",") .. between
  local function cell(value, name)
    if value ~= value then return as_json and none or "nan" end
    return json.number(name:find("uncertainty", 1, true) and sampled.rounded_up(value) or value) or none
  end
  local function some(pieces, level, offset, count)
    local lists, lines, cells, last = {}, {}, {}, {}
    for _, name in ipairs(set.names) do
      local piece = pieces[name][level]
      lists[name] = type(piece) ~= "number" and piece:list(offset, count) or nil
    end
    for i = 1, count do
      local point = set.grid and grids.point(set.grid, level, offset + i - 1)
      for k, name in ipairs(given) do
        local value = lists[name] and lists[name][i] or pieces[name] and pieces[name][level]
          or name == "start" and start or point and point[name] or source[name][offset + i]
        if value ~= last[k] then cells[k], last[k] = cell(value, name), value end
      end
      lines[i] = form:format(table.unpack(cells))
    end
    return table.concat(lines, between)
  end
  fill(function(pieces)
    for level = 1, set.levels do
      for offset = 0, set.across - 1, AT_ONCE do
        files.print(before .. some(pieces, level, offset, math.min(AT_ONCE, set.across - offset))
          .. (as_json and "" or between))
        before = as_json and between or ""
      end
    end
    start = start + 1
  end)
  if as_json then files.print("\n  ]\n}\n") end
end

return rows
