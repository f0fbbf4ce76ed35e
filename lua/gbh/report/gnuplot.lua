-- What plots and pictures share: a gnuplot script on a canvas measured in centimetres, and its axes.
local list = require("gbh.base.list")

local gnuplot = {}

gnuplot.WIDTH = 16.4 -- of the report's text

---@class Figure
---@field script string with @NAME@ where its files' name goes
---@field width number of the middle of the canvas, which holds all of it
---@field data table<string, string> its data files, by what follows that name

---@class Axis
---@field low number
---@field high number
---@field log boolean?
---@field ticks number[]
---@field labels string[]
---@field width number of the widest label

---@class Canvas
---@field height number
---@field png boolean? for a web page: labels lose their LaTeX
local Canvas = {}
Canvas.__index = Canvas

local CHARACTER = 0.15 -- the width of a digit in a label
local PLAIN = { ["\\alpha"] = "α", ["\\delta"] = "δ", ["\\times"] = "×" }

---@param height number
---@param png boolean?
---@return Canvas
function gnuplot.canvas(height, png)
  local canvas = setmetatable({ height = height, png = png, lines = {}, data = {} }, Canvas)
  if png then
    canvas:add("set terminal pngcairo size %.0f, %.0f font 'DejaVu Sans,11' pointscale 1.6",
      55 * gnuplot.WIDTH, 55 * height)
  else
    canvas:add("set terminal cairolatex pdf size %gcm, %.2fcm", gnuplot.WIDTH, height)
  end
  canvas:add("set output '%s'\nload 'style.gp'\nset multiplot", png and "@NAME@.png" or "layer-@NAME@.tex")
  return canvas
end

---@param format string a command
---@param ... any
---@return nil
function Canvas:add(format, ...)
  self.lines[#self.lines + 1] = format:format(...)
end

---A label in single quotes, inside which gnuplot expands nothing.
---@param latex string
---@return string
function Canvas:quote(latex)
  if self.png then latex = latex:gsub("\\num(%b{})", "%1"):gsub("\\%a+", PLAIN):gsub("%$", "") end
  return "'" .. latex:gsub("%c", " "):gsub("'", "''") .. "'"
end

---@param x number from the left
---@param y number from the top
---@return string position
function Canvas:at(x, y)
  return ("screen %.4f, %.4f"):format(x / gnuplot.WIDTH, 1 - y / self.height)
end

---@param latex string?
---@param x number
---@param y number
---@param options string? centred by default
---@return nil
function Canvas:label(latex, x, y, options)
  if latex then self:add("set label %s at %s %s", self:quote(latex), self:at(x, y), options or "center") end
end

---Places the next plot.
---@param left number
---@param top number
---@param width number
---@param height number
---@return nil
function Canvas:frame(left, top, width, height)
  self:add("\nset lmargin at screen %.4f; set rmargin at screen %.4f",
    left / gnuplot.WIDTH, (left + width) / gnuplot.WIDTH)
  self:add("set tmargin at screen %.4f; set bmargin at screen %.4f",
    1 - top / self.height, 1 - (top + height) / self.height)
end

---@param latex string
---@return number width about what it takes as a label
function gnuplot.width(latex)
  return CHARACTER * utf8.len((latex:gsub("\\num", ""):gsub("\\%a+", "w"):gsub("%-", "--"):gsub("[${}^]", "")))
end

-- Ticks are written alike: all as decimals, or all with powers of ten.
local function tick_labels(ticks, powers)
  for _, value in ipairs(ticks) do
    powers = powers or value ~= 0 and (math.abs(value) < 0.99e-3 or math.abs(value) > 0.99e5)
  end
  return list.map(ticks, function(value)
    if value == 0 or not powers then return ("$%.7g$"):format(value == 0 and 0 or value) end
    local mantissa, exponent = ("%.6e"):format(value):match("^(.-)%.?0*e(.*)$")
    return ("$%s10^{%d}$"):format(mantissa == "1" and "" or mantissa .. "{\\times}", tonumber(exponent))
  end)
end

local function linear_ticks(low, high, most)
  local decade, ticks = 10 ^ math.floor(math.log((high - low) / most, 10)), {}
  for _, factor in ipairs({ 10, 5, 2, 1 }) do
    local step = factor * decade
    if #ticks >= math.min(2, most) and (high - low) / step > most then break end
    ticks = {}
    for i = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) do ticks[#ticks + 1] = i * step end
  end
  return ticks
end

-- Also says whether they are whole decades.
local function logarithmic_ticks(low, high, most)
  local decades, ticks = math.log(high, 10) - math.log(low, 10), {}
  local factors = decades < most / 4.5 and { 1, 2, 5 } or decades < most / 3 and { 1, 3 } or { 1 }
  local stride = math.ceil(decades / most)
  for exponent = math.floor(math.log(low, 10) / stride) * stride, math.ceil(math.log(high, 10)), stride do
    for _, factor in ipairs(factors) do
      local value = factor * 10 ^ exponent
      ticks[#ticks + 1] = value >= low and value <= high and value or nil
    end
  end
  return ticks, #factors == 1
end

---A range that holds the values, wide enough for short tick labels to differ.
---@param values number[]
---@param margin number on each side, as a share of the range
---@param exact boolean? whether the values are ends that were asked for, however long their labels
---@return number low
---@return number high
function gnuplot.span(values, margin, exact)
  local low, high = list.extent(values)
  local least = math.max(-low, high) > 1e-200 and (exact and 0 or 1e-3) * math.max(-low, high) or 2
  local extra = math.max(margin * (high - low), (least - (high - low)) / 2)
  return low - extra, high + extra
end

---An axis that holds the values, with ticks that suit them even if they are all the same.
---@param values number[]
---@param options {most: number, log: boolean?, tight: boolean?, whole: boolean?, length: number?, exact: boolean?}
---`most` bounds the number of ticks; `tight` leaves no margin; `whole` has ticks at whole numbers only; on a level
---axis of that `length`, labels are left out until the rest keep apart
---@return Axis
function gnuplot.axis(values, options)
  local low, high = list.extent(values)
  local ticks, powers
  if options.log then
    local margin = 10 ^ math.max(0.06 * (math.log(high, 10) - math.log(low, 10)), 0.03)
    repeat
      low, high = low / margin, high * margin
      ticks, powers = logarithmic_ticks(low, high, options.most)
    until #ticks >= 2
  else
    low, high = gnuplot.span(values, options.tight and 0 or 0.06, options.exact)
    ticks = list.filter(linear_ticks(low, high, options.most), function(at) return not options.whole or at % 1 == 0 end)
  end
  local labels, place = tick_labels(ticks, powers), options.log and math.log or tonumber
  local axis = { low = low, high = high, log = options.log, ticks = {}, labels = {}, width = 0 }
  for _, label in ipairs(labels) do axis.width = math.max(axis.width, gnuplot.width(label)) end
  local apart, stride = options.length and (axis.width + CHARACTER) / options.length * (place(high) - place(low)), 1
  for i = 2, apart and #ticks or 0 do
    stride = math.max(stride, math.ceil(apart / (place(ticks[i]) - place(ticks[i - 1]))))
  end
  for i, tick in ipairs(ticks) do axis.ticks[i], axis.labels[i] = tick, (i - 1) % stride == 0 and labels[i] or "" end
  return axis
end

---@param name "x"|"y"|"y2"
---@param axis Axis
---@param bare boolean? without labels
---@return nil
function Canvas:axis(name, axis, bare)
  self:add("%sset logscale %s; set %srange [%.10g:%.10g]", axis.log and "" or "un", name, name, axis.low, axis.high)
  self:add("set %stics (%s)", name, table.concat(list.map(axis.ticks, function(tick, i)
    return ("%s %.10g"):format(self:quote(bare and "" or axis.labels[i]), tick)
  end), ", "))
end

---@param width number that is drawn on
---@return Figure
function Canvas:finish(width)
  return { script = table.concat(self.lines, "\n") .. "\n\nunset multiplot\nunset output\n", data = self.data,
    width = math.min(width, gnuplot.WIDTH) }
end

return gnuplot
