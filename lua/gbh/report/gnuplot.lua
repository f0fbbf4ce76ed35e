-- What plots and pictures share: a gnuplot script on a canvas measured in centimetres, and its axes.
local list = require("gbh.report.list")

local gnuplot = {}

gnuplot.WIDTH = 16.4 -- of the report's text

---@class Figure
---@field script string with @NAME@ where its files' name goes
---@field data table<string, string> its data files, by what follows that name

---@class Canvas
---@field height number
---@field png boolean? for a web page: labels lose their LaTeX
local Canvas = {}
Canvas.__index = Canvas

local PLAIN = {
  ["\\alpha"] = "α", ["\\delta"] = "δ", ["\\times"] = "×", ["\\quad"] = " ", ["\\small"] = "", ["\\texttt"] = "",
}

---@param height number
---@param png boolean?
---@return Canvas
function gnuplot.canvas(height, png)
  local canvas = setmetatable({ height = height, png = png, lines = {}, data = {} }, Canvas)
  if png then
    canvas:add("set terminal pngcairo size %.0f, %.0f font 'DejaVu Sans,11' linewidth 0.8",
      55 * gnuplot.WIDTH, 55 * height)
  else
    canvas:add("set terminal cairolatex pdf size %gcm, %.2fcm", gnuplot.WIDTH, height)
  end
  canvas:add("set output '@NAME@.%s'\nload 'style.gp'\nset multiplot", png and "png" or "tex")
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

local function tick(value)
  local mantissa, exponent = ("%.6e"):format(value):match("^(.-)%.?0*e(.*)$")
  exponent = tonumber(exponent)
  if exponent >= -3 and exponent <= 4 then return ("$%.7g$"):format(value + 0.0 == 0 and 0 or value) end
  return ("$%s10^{%d}$"):format(mantissa == "1" and "" or mantissa .. "{\\times}", exponent)
end

local function linear_ticks(low, high, most)
  local decade, step = 10 ^ math.floor(math.log((high - low) / most, 10)), nil
  for _, factor in ipairs({ 10, 5, 2, 1 }) do
    if not step or (high - low) / (factor * decade) <= most then step = factor * decade end
  end
  local ticks = {}
  for i = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) do
    ticks[#ticks + 1] = { i * step, tick(i * step) }
  end
  return ticks
end

local function logarithmic_ticks(low, high, most)
  local decades, ticks = math.log(high / low, 10), {}
  local fine, stride = decades < 2, math.ceil(decades / most)
  local factors = decades < 1.5 and { 1, 2, 5 } or fine and { 1, 3 } or { 1 }
  for exponent = math.floor(math.log(low, 10) / stride) * stride, math.ceil(math.log(high, 10)), stride do
    for _, factor in ipairs(factors) do
      local value = factor * 10 ^ exponent
      if value >= low and value <= high then
        ticks[#ticks + 1] = { value, fine and tick(value) or ("$10^{%d}$"):format(exponent) }
      end
    end
  end
  return ticks
end

---Sets an axis to hold the values, with ticks that suit them even if they are all the same.
---@param name "x"|"y"|"cb"
---@param values number[]
---@param options {log: boolean?, tight: boolean?, bare: boolean?, most: number?, ticks: number[]?}
---@return nil
function Canvas:axis(name, values, options)
  local low, high = list.extent(values)
  local ticks
  if options.log then
    local decades = math.log(high, 10) - math.log(low, 10)
    local margin = 10 ^ math.max(0.06 * decades, (0.8 - decades) / 2)
    low, high = low / margin, high * margin
    ticks = logarithmic_ticks(low, high, options.most or 6)
  else
    local least = math.max(-low, high) > 1e-200 and 1e-3 * math.max(-low, high) or 2
    local margin = math.max(options.tight and 0 or 0.06 * (high - low), (least - (high - low)) / 2)
    low, high = low - margin, high + margin
    ticks = linear_ticks(low, high, options.most or 6)
  end
  if options.ticks then ticks = list.map(options.ticks, function(value) return { value, tick(value) } end) end
  self:add("%sset logscale %s; set %srange [%.10g:%.10g]", options.log and "" or "un", name, name, low, high)
  self:add("set %stics (%s)", name, table.concat(list.map(ticks, function(mark)
    return ("%s %.10g"):format(self:quote(options.bare and "" or mark[2]), mark[1])
  end), ", "))
end

---@return Figure
function Canvas:finish()
  return { script = table.concat(self.lines, "\n") .. "\n\nunset multiplot\nunset output\n", data = self.data }
end

return gnuplot
