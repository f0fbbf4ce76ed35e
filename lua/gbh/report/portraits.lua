-- The solution itself: profiles over x in 1D, pictures in 2D and 3D, and the mesh. Each is nil if there is nothing
-- to show, and tells its caption the `series`, `where` and `plane` of the first run shown.
local columns = require("gbh.report.columns")
local figures = require("gbh.report.figures")
local list = require("gbh.base.list")
local number = require("gbh.report.number")
local picture = require("gbh.report.picture")
local plot = require("gbh.report.plot")

local portraits = {}

local MOST_TILES, MOST_SNAPSHOTS = 5, 12 -- of runs and of times: what leaves a picture large enough to read
local EXACT_POINTS = 800 -- a profile of `exact` has these beside the mesh's, which may be few

local function captioned(figure, run, image)
  if not figure then return nil end
  figure.series, figure.where = columns.series(run), columns.place(run)
  figure.plane = image.slice and ", on the plane $z = " .. number.general(image.slice, 4) .. "$" or ""
  return figure
end

-- All the runs if they are few, else each method's of the highest degree.
local function few(runs)
  return #runs <= MOST_TILES and runs or list.map(list.groups(runs, "method"), list.last)
end

local function exact_at(case, x, t)
  if type(case.exact) ~= "function" then return case.exact end
  local ok, value = case.sandbox:try(case.exact, x, t)
  return ok and number.finite(value) and value or 0 / 0
end

local function exact_series(case, profile, t)
  local xs, left, right = { table.unpack(profile.x) }, profile.x[1], list.last(profile.x)
  for i = 1, EXACT_POINTS - 1 do xs[#xs + 1] = left + (right - left) * i / EXACT_POINTS end
  table.sort(xs)
  return { label = "exact", colour = 0, mark = "exact",
    points = list.map(xs, function(x) return { x, exact_at(case, x, t) } end) }
end

---@class Profiled a curve over x
---@field profile Profile
---@field t number?
---@field label string
---@field colour integer
---@field shape integer?
---@field title string? of the panel for its error

-- u_h of every curve over the exact solution, and their errors in a panel for each title.
local function profiles(case, curves, errors)
  local function series(same, error)
    return list.map(same, function(curve)
      return { label = curve.label, colour = curve.colour, shape = curve.shape, mark = "line",
        points = list.map(curve.profile.x, function(x, i)
          return { x, curve.profile.u[i] - (error and exact_at(case, x, curve.t) or 0) }
        end) }
    end)
  end
  local exact = list.map(case.exact and list.groups(curves, "t") or {}, function(same)
    return exact_series(case, same[1].profile, same.t)
  end)
  local panels = list.map(errors and list.groups(curves, "title") or {}, function(same)
    return { x = "$x$", y = "$u_h - u$", title = same.title, series = series(same, true) }
  end)
  table.insert(panels, 1, { x = "$x$", y = "$u_h$", series = list.join({ series(curves), exact }) })
  return plot.panels(panels, { across = #panels > 4 and 3 or 2, height = #panels > 4 and 3.2 or 4.5, wide = true })
end

local function has_errors(case, runs)
  return case.exact and not figures.negligible(runs)
end

---The solution and each run's error; without errors, each run's solution.
---@param runs Run[] of one dimension, a series' last each
---@param case Case
---@return Figure?
function portraits.fields(runs, case)
  runs = list.filter(runs, "pictures")
  if #runs == 0 then return nil end
  local function tile(run, kind, symbol)
    return run.pictures[kind] and { picture = run.pictures[kind], signed = kind == "error",
      title = symbol .. ", " .. columns.series(run, runs) }
  end
  local figure
  if runs[1].dim == 1 then
    figure = profiles(case, list.map(runs, function(run)
      local curve = figures.curve(run, runs)
      curve.profile, curve.t = run.pictures.solution, case.time and case.time.stop
      curve.title = curve.shape and ("$k = %d$"):format(run.degree)
      return curve
    end), has_errors(case, runs))
  elseif has_errors(case, runs) then
    local errors = list.map(few(runs), function(run) return tile(run, "error", "error") end)
    figure = picture.grid({ tile(few(runs)[1], "solution", "$u_h$"), table.unpack(errors) },
      { across = 2, scale = "tile", tallest = 3.6 })
  else
    figure = picture.grid(list.map(few(runs), function(run) return tile(run, "solution", "$u_h$") end),
      { across = 3, scale = "all" })
  end
  return captioned(figure, runs[1], runs[1].pictures.solution)
end

---@param snapshot Snapshot
---@return Tile?
function portraits.snapshot_tile(snapshot)
  return snapshot.picture
    and { picture = snapshot.picture, t = snapshot.t, title = "$t = " .. number.general(snapshot.t) .. "$" }
end

---The snapshots of a run; an even selection if there are many.
---@param run Run
---@param case Case
---@return Figure?
function portraits.snapshots(run, case)
  local tiles = list.evenly(list.map(run.snapshots, portraits.snapshot_tile),
    run.dim == 1 and plot.COLOURS or MOST_SNAPSHOTS)
  if #tiles == 0 then return nil end
  local figure = run.dim > 1 and picture.grid(tiles, { across = (#tiles == 4 or #tiles > 6) and 4 or 3, scale = "all" })
    or profiles(case, list.map(tiles, function(tile, index)
      return { profile = tile.picture, t = tile.t, label = tile.title, colour = index }
    end), has_errors(case, { run }))
  return captioned(figure, run, tiles[1].picture)
end

---A run in 1D as a picture over x and t.
---@param run Run
---@return Figure?
function portraits.evolution(run)
  local states = list.filter(run.history or {}, function(state) return state.row end)
  if #states < 2 or not run.pictures then return nil end
  local xs = run.pictures.solution.x
  local image = picture.from_rows(list.map(states, "row"), list.map(states, "t"), xs[1], list.last(xs))
  return captioned(picture.grid({ { picture = image } },
    { across = 1, scale = "all", aspect = 0.45, x = "$x$", y = "$t$" }), run, image)
end

-- A level line over each cell of a 1D mesh, at the height of its length.
local function cell_lengths(ends)
  local cells = {}
  for i = 1, #ends, 4 do cells[#cells + 1] = { list.extent({ ends[i], ends[i + 2] }) } end
  table.sort(cells, function(a, b) return a[1] < b[1] end)
  return list.join(list.map(cells, function(cell)
    return { { cell[1], cell[2] - cell[1] }, { cell[2], cell[2] - cell[1] } }
  end))
end

---The edges of each run's mesh, or the size of its cells where the edges are too many; in 1D, their length over x.
---@param runs Run[] of one dimension
---@return Figure?
function portraits.meshes(runs)
  runs = list.filter(runs, function(run) return run.pictures and (run.pictures.mesh or run.pictures.sizes) end)
  if #runs == 0 then return nil end
  if runs[1].dim == 1 then
    return captioned(plot.panels({ { x = "$x$", y = "cell length", log = "y", series = list.map(runs, function(run)
      local series = figures.curve(run, runs)
      series.mark, series.points = "line", cell_lengths(run.pictures.mesh or {})
      return series
    end) } }, { wide = true, height = 3.2 }), runs[1], {})
  end
  return captioned(picture.grid(list.map(few(runs), function(run)
    local edges = run.pictures.mesh
    return { picture = edges and picture.from_edges(edges) or run.pictures.sizes, bare = edges and run.dim == 3,
      title = ("%s%s, %s cells"):format(edges and "" or "$\\log_{10} h$, ", columns.series(run, runs),
        number.general(run.cells)) }
  end), { across = 2, scale = "tile", tallest = 7 }), runs[1], list.map(list.map(runs, "pictures"), "sizes")[1] or {})
end

return portraits
