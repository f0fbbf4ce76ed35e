-- What the text between a table's rows says of them, beside their time: "# n = 16", "delta = 2", "seconds = 0.3".
local cells = require("gbh.table.2_cells")
local list = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local tracks = require("gbh.table.values_tracks")
local words = require("gbh.table.words")

local settings = {}

---@class Stated a value that holds for the rows from one line to the next such
---@field line integer
---@field value number

---@param text string a line
---@return table<string, number> values by key
function settings.of_line(text)
  if not text:find("=", 1, true) then return {} end
  text = table.concat(cells.split(text, "&"), " ")
  local found = { seconds = numeral.value(text:lower():match("seconds ?= ?([%de.+-]*%d)") or "") }
  for role, value in pairs(words.caption(text)) do
    if value and tracks.KEYS[role] and role ~= "method" then found[tracks.KEYS[role]] = numeral.value(value) end
  end
  return found
end

---@param stated table<string, Stated[]> by key; it gains those of the line
---@param line Line
function settings.add(stated, line)
  for key, value in pairs(settings.of_line(line.text)) do
    stated[key] = stated[key] or {}
    table.insert(stated[key], { line = line.number, value = value })
  end
end

---Gives a track's points the values that its columns do not. The seconds of a run may stand below its rows.
---@param track Values
---@param stated table<string, Stated[]>
function settings.apply(track, stated)
  for key, all in pairs(track.count > 0 and stated or {}) do
    local is_below = key == "seconds" and all[1].line > track.line[1] and list.last(all).line > list.last(track.line)
    local first = list.last(list.filter(all, function(one) return one.line < track.line[1] end))
    if first and not list.find(all, function(one) return one.line > track.line[1] end) then
      track.said[key] = first.value
    elseif not track.keys[key] then
      local values, k = {}, 0
      for i, line in ipairs(track.line) do
        while all[k + 1] and all[k + 1].line < line do k = k + 1 end
        values[i] = (all[is_below and k + 1 or k] or {}).value
      end
      track.keys[key] = values
    end
  end
end

return settings
