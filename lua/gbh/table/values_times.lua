-- The times of a table's blocks. A line that may be a block's time is read or refused, never skipped.
local list = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local refuse = require("gbh.table.5_columns").refuse

local times = {}

---@class StatedTime
---@field line integer
---@field value number? nil if it cannot be read
---@field last boolean whether it may be the time at which the run ends, as "T = 1"

-- The names of the time, with the words before them that make them something else.
local NAMES = { t = list.words("delta Δ * /"), time = list.words("cpu wall clock elapsed run computing computation") }
local LAST_TIME = list.words("final end stop max total")
local FACTORS = list.words("ms us µs μs ns min minutes h hr hours d days milliseconds pi π dt tau t x e")
local MOMENTS = list.words("t time initial final start end steady")
local WORD = "[%w_\x80-\xFF]+"

-- The number that a text begins with, unless a unit, a factor or another number makes it something else.
local function leading_number(text)
  local cell, rest = text:gsub(",(%a)", " %1"):gsub("(%d) ?[x*] ?10", "%1x10"):match('^"?([^ ;"]*)(.*)')
  local word, after = rest:lower():match("^[ *[(]*(" .. WORD .. ") ?(.?)")
  local scaled = list.has(FACTORS, word) and not after:find("[=:]") -- "dt = 0.1" is a setting
  local joined = list.has({ "to", "and", "or" }, word) and after:find("[%d.]")
  local goes_on = rest:find("^[ */^+.-]+%d") and not rest:find("^ %d+ %a%a") -- but "101 points" may follow
  return not (scaled or joined or goes_on) and numeral.value((cell:gsub("s?[]).,:$*}]*$", ""))) or nil
end

---Each "t = 0.5", "Time: 0.5" or "time (s) 0.5" in some lines of text.
---@param lines Line[]
---@return StatedTime[]
function times.stated(lines)
  local found = {}
  for _, line in ipairs(lines) do
    local text, before = line.text:gsub("%s+", " "), nil
    for word, at, after in text:gmatch("(" .. WORD .. ")()([ */]?)") do
      local named = NAMES[word:lower()] and not list.has(NAMES[word:lower()], before)
      local rest = named and text:sub(at, at + numeral.LONGEST):gsub("^ ?[[(]s[])]", "") or ""
      local value = rest:match("^ ?[=:] ?(.*)") or rest:match("^ ([+-]?%.?%d.*)")
      list.add(found, value and { line = line.number, value = leading_number(value),
        last = word == "T" or list.has(LAST_TIME, before) })
      before = after == " " and word:lower() or after
    end
  end
  return found
end

local function may_be_time(line)
  for word in line.text:lower():gmatch(WORD) do
    if word:find("%d") or list.has(MOMENTS, word) then return true end
  end
end

---The time of the rows below some lines of text.
---@param source {path: string}
---@param lines Line[]
---@param before number? that of the rows above them
---@return number? time
function times.of_block(source, lines, before)
  local all = times.stated(lines)
  local own = list.filter(all, { last = false })
  own = own[1] and own or all
  local time = list.last(own)
  local doubt = time and not time.value and time.line
    or not time and before and (list.find(lines, may_be_time) or {}).number
  if doubt then
    refuse(source, doubt, 'this line may give the time of the rows below it, but gbh cannot read one; write it as '
      .. '"# t = 0.5", or remove the line')
  end
  if not time then return before end
  for _, other in ipairs(own) do
    if other.value and other.value ~= time.value then
      refuse(source, time.line, "the rows below could be at t = %.15g, or at t = %.15g by line %d; keep one",
        time.value, other.value, other.line)
    end
  end
  return time.value
end

---Refuses a time above a block that none of the points has, to the six digits of printf's %g.
---@param source {path: string}
---@param stated StatedTime[]
---@param taken number[] the times of the points, from a column that has no heading
function times.check_column(source, stated, taken)
  local seen = {}
  for _, t in ipairs(stated[1] and list.distinct(taken) or {}) do seen[("%g"):format(t)] = true end
  for _, time in ipairs(stated) do
    if time.value and not time.last and not seen[("%g"):format(time.value)] then
      refuse(source, time.line, "this line has t = %g, but the column that stands in the place of t never has; name "
        .. "the columns in a first line", time.value)
    end
  end
end

return times
