-- Pulses of the data in time. No scheme and no estimate sees one that lies within a step.
local list = require("gbh.base.list")

local pulses = {}

local MOST_SPANS = 4096 -- of one length: enough for the edges of two thousand pulses
local MOST_LOOKS = 50 -- spans in which the data are evaluated, each time as dearly as in a step
local STANDS_OUT = 2 -- how much larger the data are in a pulse than half a step before and after it

---@alias Span { [1]: number, [2]: number } its middle and its length

---@param solver userdata
---@param stop number
---@param step number? a fixed one, beside whose number the search should cost little
---@return Span[] spans around whatever changes suddenly, by their middles; each thing has ever shorter ones
function pulses.find(solver, stop, step)
  local spans = solver:pulses(stop, math.min(MOST_SPANS, step and 4 * math.ceil(stop / step) or math.huge))
  table.sort(spans, function(a, b) return a[1] < b[1] end)
  return spans
end

---@param spans Span[]
---@param longest number
---@return Span[] few of those that are shorter than that, evenly chosen
function pulses.sample(spans, longest)
  local short, few = list.filter(spans, function(span) return span[2] < longest end), {}
  for i = 1, #short, #short // MOST_LOOKS + 1 do few[#few + 1] = short[i] end
  return few
end

---@param spans Span[]
---@return fun(t: number, step: number): number limit shortens a step so that it passes no pulse; t must not fall
function pulses.limit(spans)
  local first = 1
  return function(t, step)
    while spans[first] and spans[first][1] <= t do first = first + 1 end
    for i = first, #spans do
      local middle, half = spans[i][1], spans[i][2] / 2
      if middle >= t + step then break end
      step = math.min(step, math.max(half, middle - half - t))
    end
    return step
  end
end

---Before the first step.
---@param solver userdata
---@param stop number
---@param step number
---@return number? t of a pulse that is shorter than the step
function pulses.too_short(solver, stop, step)
  local function size(t) return (solver:drive(math.max(0, math.min(t, stop)), step) or { [2] = 0 / 0 })[2] end
  for _, span in ipairs(pulses.sample(pulses.find(solver, stop, step), step)) do
    local t = span[1]
    local low = size(t) / STANDS_OUT
    if size(t - step / 2) < low and size(t + step / 2) < low then return t end
  end
  return nil
end

return pulses
