-- Line plots: a grid of panels under one legend.
local gnuplot = require("gbh.report.gnuplot")
local list = require("gbh.base.list")
local number = require("gbh.report.number")

local plot = {}

plot.COLOURS = 8 -- the line styles in reports/style.gp
local LEFT, BELOW, TITLE, LEGEND_ROW = 0.8, 1.1, 0.5, 0.45 -- room round a panel and its ticks, in centimetres

-- How a series is drawn: its line style, and what is added to that for its line and for its points.
local MARKS = {
  solid = { line = "", point = "" }, line = { line = "" }, dashed = { line = " dt 2" },
  exact = { line = " lc rgb 'black' lw 1 dt 3" }, ring = { point = " pt 6 ps 1.2 lw 1.2" },
  square = { point = " pt 4 ps 1 lw 1.2" },
  doubt = { point = " lc rgb '#bf0000' pt 12 ps 1.7 lw 1.5" },
}
local SHAPES = { { line = "", point = " pt 7 ps 0.5" }, { line = " dt 4", point = " pt 4 ps 0.7" },
  { line = " dt 5", point = " pt 8 ps 0.9" } }

---@alias Point {[1]: number, [2]: number, doubtful: boolean?}

---@class Series
---@field points Point[] what cannot be drawn on the axes is left out
---@field colour integer 0 is grey
---@field shape integer? tells series of one colour apart
---@field mark "solid"|"dashed"|"line"|"exact"|"ring"|"square"|nil solid by default
---@field slope number? of a reference line under it; series with the same slope share one
---@field label string? for the legend

---@class Panel
---@field series Series[]
---@field x string the axis' label
---@field y string
---@field title string?
---@field log string? the logarithmic axes: "xy", "y"
---@field covers number[]? values of x that its axis must hold too
---@field whole boolean? whether x is a count

-- gnuplot's words for the "line" or the "point" of a series, if it has that part.
local function style(series, part)
  local mark = MARKS[series.mark or "solid"]
  local shaped = series.shape and mark[part] == "" and (part == "point" or not mark.point)
  return mark[part] and (shaped and SHAPES[(series.shape - 1) % #SHAPES + 1] or mark)[part]
end

local function line_style(series)
  return "ls " .. (series.colour == 0 and plot.COLOURS + 1 or (series.colour - 1) % plot.COLOURS + 1)
end

local function points_of(series)
  return list.join(list.map(series, "points"))
end

local function coordinates(series, axis)
  return list.map(points_of(series), function(point) return point[axis] end)
end

-- A line of the series' slope, a little under them, over the more accurate half of their range.
local function reference(same)
  local slope, left, right = same.slope, list.extent(coordinates(same, 1))
  if not slope or left == right or math.abs(slope) > 10 then return nil end
  local middle, far = math.sqrt(left * right), slope < 0 and right or left
  local factor = list.extent(list.map(points_of(same), function(point)
    return (point[1] / middle) ^ (slope < 0 and -1 or 1) <= 1.5 and point[2] / (point[1] / middle) ^ slope or nil
  end)) / 1.5 ^ math.min(math.max(math.abs(slope), 1), 2)
  local function at(x) return { x, factor * (x / middle) ^ slope } end
  local x, y = table.unpack(at(slope < 0 and math.sqrt(middle * far) or middle))
  return { points = { at(far), at(middle) }, colour = 0, mark = "line", note = ("'slope $%.3g$' at %g, %g %s, -0.3")
    :format(slope, x, y, slope < 0 and "right offset -0.5" or "left offset 0.5") }
end

-- The panel with what its axes can show, its reference slopes and the marks on its doubtful points.
-- Single points show nothing that a table does not.
local function drawable(panel)
  local log = panel.log or ""
  local function fits(value, axis) return number.finite(value) and (value > 1e-290 or not log:find(axis)) end
  local series = list.map(panel.series, function(one)
    local points = list.filter(one.points, function(point) return fits(point[1], "x") and fits(point[2], "y") end)
    return #points > 0 and setmetatable({ points = points }, { __index = one }) or nil
  end)
  if #points_of(series) == #series then return nil end
  local doubtful = list.filter(points_of(series), { doubtful = true })
  series = list.join({ series, list.map(list.groups(series, "slope"), reference),
    { doubtful[1] and { points = doubtful, colour = 0, mark = "doubt", label = "doubtful" } } })
  return setmetatable({ series = series, log = log,
    ordinate = gnuplot.axis(coordinates(series, 2), { log = log:find("y"), most = 7 }) }, { __index = panel })
end

-- The legend's entries in rows that fit the page, each with the room it needs.
local function legend_rows(entries)
  local rows = {}
  for _, entry in ipairs(entries) do
    local width = 1.35 + gnuplot.width(entry.label)
    if #rows == 0 or list.last(rows).width + width > gnuplot.WIDTH then rows[#rows + 1] = { width = 0 } end
    local row = list.last(rows)
    row[#row + 1], row.width = { series = entry, offset = row.width }, row.width + width
  end
  return rows
end

local function add_legend(canvas, rows)
  for index, row in ipairs(rows) do
    for _, entry in ipairs(row) do
      local x, y = (gnuplot.WIDTH - row.width) / 2 + 0.3 + entry.offset, (index - 0.5) * LEGEND_ROW
      local line, point, ls = style(entry.series, "line"), style(entry.series, "point"), line_style(entry.series)
      if line then
        canvas:add("set arrow from %s to %s nohead %s", canvas:at(x, y), canvas:at(x + 0.7, y), ls .. line)
      end
      if point then canvas:label("", x + (line and 0.35 or 0.55), y, "point " .. ls .. point) end
      canvas:label(entry.series.label, x + 0.85, y, "left")
    end
  end
end

-- Plots a panel in the current frame; each series' points become one of the data file's `blocks`.
local function add_series(canvas, panel, blocks)
  local plots = list.map(panel.series, function(series)
    local line, point = style(series, "line"), style(series, "point")
    if series.note then canvas:add("set label %s", canvas.png and series.note:gsub("%$", "") or series.note) end
    blocks[#blocks + 1] = ("# %s against %s: %s\n"):format(panel.y, panel.x, series.label or series.mark or "solid")
      .. table.concat(list.map(series.points, function(at) return ("%.10g %.10g\n"):format(at[1], at[2]) end))
    return ("'@NAME@.dat' index %d with %s%s %s%s%s"):format(#blocks - 1, line and "lines" or "",
      point and "points" or "", line_style(series), line or "", point or "")
  end)
  canvas:add("plot %s\nunset label; unset arrow", table.concat(plots, ", \\\n     "))
end

---@param panels Panel[] one with nothing to show is left out
---@param options {across: integer?, height: number?, legend: Series[]?, png: boolean?, wide: boolean?}?
---`legend` adds entries; with `wide`, a single panel takes the whole width
---@return Figure? figure nil if no panel has anything to show
function plot.panels(panels, options)
  options, panels = options or {}, list.map(panels, drawable)
  if #panels == 0 then return nil end
  local labelled = list.filter(list.join(list.map(panels, "series")), function(series) return series.label end)
  local legend = legend_rows(list.join({ list.map(list.groups(labelled, "label"), list.last), options.legend }))
  local across = math.min(#panels, options.across or 2)
  local width, height = gnuplot.WIDTH / math.max(across, options.wide and 1 or 2), options.height or 3.9
  local above, title = #legend * LEGEND_ROW + 0.1, list.map(panels, "title")[1] and TITLE or 0.1
  local canvas = gnuplot.canvas(above + math.ceil(#panels / across) * (title + height + BELOW), options.png)
  add_legend(canvas, legend)

  local blocks, margin = {}, LEFT + select(2, list.extent(list.map(list.map(panels, "ordinate"), "width")))
  for index, panel in ipairs(panels) do
    local left = (gnuplot.WIDTH - across * width) / 2 + (index - 1) % across * width + margin
    local top, inner = above + (index - 1) // across * (title + height + BELOW) + title, width - margin - 0.4
    canvas:frame(left, top, inner, height)
    canvas:label(panel.title, left + inner / 2, top - 0.27)
    canvas:label(panel.x, left + inner / 2, top + height + 0.8)
    canvas:label(panel.y, left - panel.ordinate.width - LEFT + 0.3, top + height / 2, "center rotate by 90")
    canvas:axis("x", gnuplot.axis(list.join({ coordinates(panel.series, 1), panel.covers }),
      { log = panel.log:find("x"), whole = panel.whole, most = math.min(inner * 1.2, 10), length = inner,
        exact = panel.covers ~= nil }))
    canvas:axis("y", panel.ordinate)
    add_series(canvas, panel, blocks)
  end
  canvas.data[".dat"] = table.concat(blocks, "\n\n")
  return canvas:finish(math.max(across * width, (select(2, list.extent(list.map(legend, "width"))))))
end

return plot
