-- The report on another solver's values. Its words and their order are in reports/score/.
local columns = require("gbh.report.columns")
local document = require("gbh.report.document")
local equation = require("gbh.report.equation")
local grids = require("gbh.converge.grid")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local number = require("gbh.report.number")
local picture = require("gbh.report.picture")
local plot = require("gbh.report.plot")
local raster = require("gbh.report.raster")
local reasons = require("gbh.wording.reasons")
local sampled = require("gbh.output.sampled")
local scored = require("gbh.output.scored")
local series = require("gbh.report.series")
local warnings = require("gbh.wording.warnings")

local report = {}

local AXES = { "x", "y", "z", "t" }
local WORST = 5 -- points in the table
local SLICE = 16 -- points at one time: with fewer, the times are scattered too
local MARKED = 60 -- points of a curve that are few enough to be drawn one by one
local DRAWN = 3e5 -- points of a grid
local HUGE = 1e100 -- a diverged solver's values are drawn as this, since axes overflow beyond it

local function varying(data, names)
  return list.filter(names, function(axis)
    local low, high = list.extent(data[axis] or {})
    return low < high
  end)
end

local function errors_of(points)
  local data = { x = points.x, y = points.y, z = points.z, t = points.t, reference = points.reference, u = {},
    error = {} }
  for i = 1, points.count do
    data.u[i] = math.max(-HUGE, math.min(HUGE, points.u[i]))
    data.error[i] = data.u[i] - points.reference[i]
  end
  return data
end

local function at_time(data, t)
  local slice = {}
  for key, all in pairs(data) do
    slice[key] = list.map(all, function(value, i) return data.t[i] == t and value or nil end)
  end
  return #slice.error >= SLICE and slice or nil
end

local function map(data, across, up, alone)
  local function tile(key, title)
    return { picture = raster.picture(data[across], data[up], data[key]), title = title, signed = key == "error" }
  end
  local tiles = { tile("error", "error"), not alone and tile("reference", "converged solution") or nil }
  return { name = across .. up, across = across, up = up, figure = picture.grid(tiles, { across = 2, scale = "tile",
    aspect = up == "t" and 0.9 or nil, x = "$" .. across .. "$", y = "$" .. up .. "$" }) }
end

-- Over the two coordinates that vary. With more, over each pair of those of space, at the time of the largest error.
local function maps(data, t)
  local axes, space, found = varying(data, AXES), varying(data, { "x", "y", "z" }), {}
  local slice = #axes > 2 and #space < #axes and at_time(data, t)
  local shown = #axes > 2 and varying(slice or data, space) or axes
  found.t, found.projected = slice and t, #shown > 2 or #axes > #shown and not slice
  for i = 1, #shown do
    for j = i + 1, #shown do found[#found + 1] = map(slice or data, shown[i], shown[j], found.projected) end
  end
  return found
end

local function curve(points, colour, label)
  return { points = points, colour = colour, label = label, mark = #points > MARKED and "line" or nil }
end

-- Along a single coordinate the values and their error; along each of several, the largest error.
local function curves(data, uncertainty)
  local axes = varying(data, AXES)
  if #axes == 1 then
    local along, name = data[axes[1]], "$" .. axes[1] .. "$"
    return plot.panels({
      { x = name, y = "$u$", series = { curve(raster.curve(along, data.u), 2, "the table"),
        { points = raster.curve(along, data.reference), colour = 0, mark = "exact", label = "converged" } } },
      { x = name, y = "error", series = { curve(raster.curve(along, data.error), 1) } } })
  end
  return plot.panels(list.map(axes, function(axis)
    local sizes = list.map(raster.curve(data[axis], data.error), function(point)
      return math.abs(point[2]) > uncertainty and { point[1], math.abs(point[2]) } or nil
    end)
    return { x = "$" .. axis .. "$", y = "largest error", log = "y", series = { curve(sizes, 1) } }
  end), { across = #axes == 3 and 3 or 2, height = 3.2 })
end

local function bound(uncertainty) return number.scientific(sampled.rounded_up(uncertainty), 2) end

local function worst(points)
  local rows = {}
  for i = 1, points.count do
    local error, place = points.u[i] - points.reference[i], #rows + 1
    while place > 1 and math.abs(error) > math.abs(rows[place - 1].error) do place = place - 1 end
    if place <= WORST then
      table.insert(rows, place, { index = i, error = error })
      rows[WORST + 1] = nil
    end
  end
  local function column(head, values, format, digits)
    return values and columns.numbers(head, function(row) return values[row.index] end, format, { digits = digits })
  end
  return { groups = { rows }, columns = list.join({ { column("line", points.layout and points.line, number.general) },
    list.map(AXES, function(axis) return column("$" .. axis .. "$", points[axis], number.general, 7) end),
    { column("the table", points.u, number.general, 7), column("converged", points.reference, number.general, 7),
      columns.numbers("error", "error", number.scientific, { digits = 3 }),
      column("uncertainty", points.uncertainty, bound) },
  }) }
end

-- The error of one entry, point by point.
local function detail(one, uncertainty)
  local entry, at = one.entry, one.at
  if entry.grid then
    entry = grids.points(entry.grid, DRAWN, { u = entry.levels, reference = entry.reference },
      grids.index(entry.grid, at.level, at.offset))
    local bounds = {}
    for level, sheet in ipairs(one.entry.sheets) do bounds[sheet.t] = one.entry.uncertainty[level] end
    entry.uncertainty = list.map(entry.u, function(_, i) return bounds[entry.t and entry.t[i] or 0.0] end)
  end
  local data = errors_of(entry)
  return { maps = maps(data, one.at.t), curves = curves(data, uncertainty) or false,
    single = #varying(data, AXES) == 1, worst = worst(entry), drawn = entry.count < one.points and entry.count }
end

---Writes OUTPUT/NAME-score.pdf, and its sources in OUTPUT/NAME-score/.
---@param problem Problem
---@param tables {path: string, notes: string[]}[] the files, with the notes on how each was read
---@param converged Converged
---@param score Score
---@param context Context
---@return string pdf_path
function report.write(problem, tables, converged, score, context)
  local case = problem.case
  local first = list.find(score.series, "rms")
  local last = first and list.last(list.filter(score.series, function(one)
    return one.rms and one.entry.column == first.entry.column
  end))
  return document.new(case.name .. "-score", context):typeset("score/report.tex", {
    case = case, tables = tables, paths = list.map(tables, "path"), converged = converged, score = score,
    others = scored.other_solutions(score), finite = number.finite, series = series.gather(score),
    batch = score.batch and series.batch(score.batch) or false,
    detail = last and detail(last, score.uncertainty) or false,
    warnings = warnings.texts(list.join({ score.warnings, converged.warnings })),
    shortfall = converged.shortfall and reasons.shortfall(converged.shortfall),
    solver = converged.solver and reasons.solver(converged.solver),
    parameters = list.join({ equation.parameters({ case }, model.shown(case.model)), { equation.reaction(problem) } }),
  })
end

return report
