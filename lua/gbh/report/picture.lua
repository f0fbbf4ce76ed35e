-- Fields as raster images inside vector axes, and the distance between two of them.
local gnuplot = require("gbh.report.gnuplot")
local list = require("gbh.base.list")

local picture = {}

local LEVELS = 254 -- steps from min to max; level 0 is outside the domain
local BAR, TITLE, BELOW, GAP, LABEL = 0.75, 0.5, 0.55, 0.3, 0.45 -- room beside the ticks' labels, in centimetres
local ROWS = 300 -- of a picture over x and t

---@class Tile
---@field picture Picture
---@field title string?
---@field side string? a label to its left
---@field bare boolean? without the labels of its ticks
---@field signed boolean? an error: zero is grey, whatever the range

local BYTES = {}
for level = 0, 255 do BYTES[("%02x"):format(level)] = string.char(level) end

local function bytes(image)
  return (image.levels:gsub("..", BYTES))
end

local function step(image)
  return (image.max - image.min) / LEVELS
end

---The L2 distance between two pictures on one grid, by the midpoint rule on their pixels.
---@param a Picture
---@param b Picture? zero if absent
---@return number distance
---@return number uncertainty the most that rounding to levels can have changed it
function picture.distance(a, b)
  local first, second, sum, inside = bytes(a), b and bytes(b), 0, 0
  local step_a, step_b = step(a), b and step(b) or 0
  for i = 1, #first do
    local level = first:byte(i)
    if level > 0 then
      local other = b and b.min + (second:byte(i) - 1) * step_b or 0
      sum, inside = sum + (a.min + (level - 1) * step_a - other) ^ 2, inside + 1
    end
  end
  local pixel = (a.box[2] - a.box[1]) * (a.box[4] - a.box[3]) / #first
  return math.sqrt(sum * pixel), (step_a + step_b) / 2 * math.sqrt(inside * pixel)
end

---A picture over x and t, linear in t between the rows.
---@param rows number[][] values at the centres of equal pixels
---@param times number[] rising, one for each row and at least two
---@param left number
---@param right number
---@return Picture
function picture.from_rows(rows, times, left, right)
  local min, max = list.extent(list.join(rows))
  local levels, after = {}, 2
  for i = 1, ROWS do
    local t = times[1] + (list.last(times) - times[1]) * (i - 0.5) / ROWS
    while times[after] < t do after = after + 1 end
    local share = (t - times[after - 1]) / (times[after] - times[after - 1])
    for j, before in ipairs(rows[after - 1]) do
      local height = max > min and (before + share * (rows[after][j] - before) - min) / (max - min) or 0
      levels[#levels + 1] = ("%02x"):format(1 + math.floor(LEVELS * height + 0.5))
    end
  end
  return { width = #rows[1], height = ROWS, box = { left, right, times[1], list.last(times) }, min = min, max = max,
    levels = table.concat(levels) }
end

---A mesh as a tile's picture.
---@param ends number[] x1, y1, x2, y2 of each edge
---@return {box: number[], edges: string}
function picture.from_edges(ends)
  local lines, xs, ys = {}, {}, {}
  for i = 1, #ends, 2 do
    xs[#xs + 1], ys[#ys + 1] = ends[i], ends[i + 1]
    lines[#lines + 1] = ("%.9g %.9g\n%s"):format(ends[i], ends[i + 1], i % 4 == 3 and "\n" or "")
  end
  return { box = list.join({ { list.extent(xs) }, { list.extent(ys) } }), edges = table.concat(lines) }
end

local function add_edges(canvas, index, image)
  canvas.data[("-%d.dat"):format(index)] = image.edges
  canvas:add("plot '@NAME@-%d.dat' with lines lc rgb '#303030' lw 0.25\nunset label", index)
end

local function add_image(canvas, index, image)
  local suffix, box = ("-%d.bin"):format(index), image.box
  local dx, dy = (box[2] - box[1]) / image.width, (box[4] - box[3]) / image.height
  canvas.data[suffix] = bytes(image)
  canvas:add("plot '@NAME@%s' binary array=(%d,%d) format='%%uchar' dx=%.10g dy=%.10g origin=(%.10g,%.10g) \\", suffix,
    image.width, image.height, dx, dy, box[1] + dx / 2, box[3] + dy / 2)
  canvas:add("     using ($1 == 0 ? NaN : %.10e + ($1 - 1) * %.10e) with image\nunset label", image.min, step(image))
end

-- The bar is an image too: gnuplot's own is a stack of rectangles, whose seams show.
local function add_bar(canvas, low, high)
  canvas:add("set xrange [0:1]; set yrange [0:1]; set xtics ('' 2); set ytics ('' 2); set y2tics offset -0.4, 0")
  canvas:add("plot '++' using 1:2:(%.10e + $2 * %.10e) with image\nunset y2tics", low, high - low)
end

-- The values that a tile's colours span.
local function span(tile, tiles, own)
  local ends = list.join(list.map(own and { tile } or tiles,
    function(one) return { one.picture.min, one.picture.max } end))
  local low, high = gnuplot.span(ends[1] and ends or { 0 }, 0)
  return tile.signed and { math.min(low, -high), math.max(-low, high) } or { low, high }
end

local function label_width(range)
  return gnuplot.axis(range, { tight = true, most = 7 }).width
end

-- The size of a tile, and the `left` of each column and the `top` of each row.
local function layout(tiles, options)
  local own, box, bar = options.scale == "tile", tiles[1].picture.box, 0
  for _, tile in ipairs(tiles) do
    bar = math.max(bar, tile.picture.edges and 0 or BAR + label_width(span(tile, tiles, own)))
  end
  local margin = 2 * GAP + label_width({ box[3], box[4] }) + ((tiles[1].side or options.y) and LABEL or 0)
  local aspect = options.aspect or math.max(1 / 8, math.min(8, (box[4] - box[3]) / (box[2] - box[1])))
  local across = aspect < 0.3 and #tiles <= 6 and 1 or math.min(options.across, #tiles)
  local rows = math.ceil(#tiles / across)
  local between = own and bar + margin or GAP + math.max(0.3, 0.3 * aspect, label_width({ box[1], box[2] }) - GAP)
  local widest = (gnuplot.WIDTH - margin - math.max(bar, GAP) - (across - 1) * between) / across
  local height = math.min(widest * aspect, (options.tallest or 5) * math.max(1, math.sqrt(aspect)), 20 / rows - 1.1)
  local width = height / aspect
  local start = (gnuplot.WIDTH - bar + margin - across * width - (across - 1) * between) / 2
  local found = { across = across, width = width, height = height, margin = margin, left = {}, top = {}, bottom = 0 }
  for column = 1, across do found.left[column] = start + (column - 1) * (width + between) end
  for row = 1, rows do
    found.top[row] = found.bottom + (tiles[(row - 1) * across + 1].title and TITLE or 0.15)
    found.bottom = found.top[row] + height + ((own or row == rows) and BELOW or GAP - 0.1) + (own and 0.1 or 0)
  end
  return found
end

---Tiles in rows. The shape is true unless the domain is more than eight times as long as it is wide.
---@param tiles Tile[]
---@param options {across: integer, scale: "tile"|"all", tallest: number?, aspect: number?, x: string?,
---y: string?, png: boolean?} `scale` says which tiles share their colours; `tallest` bounds a tile's height;
---`aspect` is its height over its width, for axes of two kinds, which `x` and `y` name
---@return Figure
function picture.grid(tiles, options)
  local own, grid = options.scale == "tile", layout(tiles, options)
  local across, width, height = grid.across, grid.width, grid.height
  local canvas = gnuplot.canvas(grid.bottom + (options.x and LABEL or 0), options.png)
  canvas:add("unset grid; unset colorbox; set tics out scale 0.4; set samples 2; set isosamples 256")
  for index, tile in ipairs(tiles) do
    local column, image, range = (index - 1) % across + 1, tile.picture, span(tile, tiles, own)
    local left, top = grid.left[column], grid.top[(index - 1) // across + 1]
    canvas:frame(left, top, width, height)
    canvas:label(tile.title, left + width / 2, top - 0.27)
    canvas:label(options.x, left + width / 2, top + height + 0.75)
    canvas:label(tile.side or options.y, left - grid.margin + 0.25, top + height / 2, "center rotate by 90")
    canvas:axis("x", gnuplot.axis({ image.box[1], image.box[2] },
      { tight = true, most = math.min(width, 8), length = width }), tile.bare or not own and index + across <= #tiles)
    canvas:axis("y", gnuplot.axis({ image.box[3], image.box[4] }, { tight = true, most = math.max(height, 2) }),
      tile.bare or not own and column > 1)
    canvas:add("set cbrange [%.10g:%.10g]; eval %s", range[1], range[2], tile.signed and "signed" or "sequential")
    if image.edges then add_edges(canvas, index, image) else add_image(canvas, index, image) end
    if not image.edges and (own or column == across) then
      canvas:frame(left + width + 0.2, top, 0.25, height)
      canvas:axis("y2", gnuplot.axis(range, { tight = true, most = math.max(2.5, math.min(7, height * 1.8)) }))
      add_bar(canvas, range[1], range[2])
    end
  end
  return canvas:finish(gnuplot.WIDTH - 2 * (grid.left[1] - grid.margin - GAP))
end

return picture
