local gnuplot = require("gbh.report.gnuplot")
local picture = require("gbh.report.picture")
local plot = require("gbh.report.plot")
local manuscript = require("gbh.report.manuscript")

describe("the distance between pictures", function()
  local function image(min, max, levels)
    return { width = 3, height = 1, box = { 0, 3, 0, 4 }, min = min, max = max, levels = levels }
  end

  it("is the L2 norm over the pixels inside the domain", function()
    assert.near(10, picture.distance(image(3, 4, "01ff00")), 1e-12)
    local distance, uncertainty = picture.distance(image(3, 4, "01ff00"), image(0, 3, "ff0100"))
    assert.near(8, distance, 1e-12)
    assert.near((1 + 3) / 254 / 2 * math.sqrt(8), uncertainty, 1e-12)
  end)
end)

describe("a picture", function()
  it("of an error has zero in the middle of its colours", function()
    local image = { width = 1, height = 1, box = { 0, 1, 0, 1 }, min = -1, max = 4, levels = "01" }
    local script = picture.grid({ { picture = image, signed = true } }, { across = 1, scale = "tile" }).script
    assert.matches("set cbrange [-4:4]; eval signed", script, 1, true)
  end)

  it("over x and t is linear between rows at uneven times", function()
    local image = picture.from_rows({ { 0, 0 }, { 1, -1 }, { 10, -10 } }, { 0, 1, 10 }, 2, 3)
    assert.same({ 2, 3, 0, 10 }, image.box)
    for row = 1, image.height do
      local level = tonumber(image.levels:sub(4 * row - 3, 4 * row - 2), 16)
      assert.near(10 * (row - 0.5) / image.height, -10 + 20 * (level - 1) / 254, 20 / 254 / 2 + 1e-12)
    end
  end)
end)

describe("labels", function()
  it("of ticks are thinned until they keep apart", function()
    local axis, shown = gnuplot.axis({ 1.0001e-7, 1.0011e-7 }, { most = 6, length = 4 }), 0
    for _, label in ipairs(axis.labels) do shown = shown + (label == "" and 0 or 1) end
    assert.is_true(shown >= 1 and shown < #axis.ticks and (shown - 1) * axis.width < 4)
  end)

  it("of an axis stand clear of its ticks, however wide those are", function()
    local points = { { 0, -1.0001e-7 }, { 1, -1.0011e-7 } }
    local script = plot.panels({ { x = "x", y = "name", series = { { colour = 1, points = points } } } }).script
    local frame, label = script:match("lmargin at screen ([%d.]+)"), script:match("'name' at screen ([%d.]+)")
    assert.is_true((frame - label) * gnuplot.WIDTH > gnuplot.width(script:match("ytics %('(.-)'")) + 0.3)
  end)
end)

describe("a table too long for a page", function()
  it("goes on under the same heading and loses no row", function()
    local rows = {}
    for i = 1, 100 do rows[i] = i end
    local pages = manuscript.pages({ groups = { rows }, columns = {
      { head = "head", cell = function(row) return "row" .. row end },
    } })
    assert.is_true(#pages > 1)
    assert.equal(#pages, select(2, table.concat(pages):gsub("head", "")))
    assert.equal(100, select(2, table.concat(pages):gsub("row%d+", "")))
  end)
end)
