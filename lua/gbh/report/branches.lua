-- The report of `gbh branches`. Its words and their order are in reports/branches/.
local document = require("gbh.report.document")
local equation = require("gbh.report.equation")
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local number = require("gbh.report.number")
local picture = require("gbh.report.picture")
local plot = require("gbh.report.plot")
local sampled = require("gbh.output.sampled")
local shown = require("gbh.output.branches")
local statement = require("gbh.report.statement")
local warnings = require("gbh.wording.warnings")

local report = {}

local PIXELS, A_FIGURE = 240, 12 -- across a picture; and pictures in one figure
local MOST_MODES = 4 -- that have a colour of their own
local NOISE = 1e-9 -- of the unit of u: drawn as 0

---@param solver CoreRun
---@return Picture|Profile
function report.picture(solver)
  return fail.must(solver:picture(PIXELS))
end

---@param own Outline
---@return integer shade its growing modes, as far as they have colours; and one more for an unknown number
local function shade(own)
  return own.unstable and math.min(own.unstable, MOST_MODES) or MOST_MODES + 1
end

---At an event one mode is neutral, so an arc has as many growing modes as the end that has more.
---@param branch Outline[]
---@param ceiling number of the norm
---@return table[] pieces lists of states by rising value, each with one number of growing modes as `unstable`
local function pieces(branch, ceiling)
  local found, last = {}, nil
  for i = 2, #branch do
    local a, b = branch[i - 1], branch[i]
    local unstable = a.is_event and not b.is_event and shade(b) or b.is_event and not a.is_event and shade(a)
      or math.max(shade(a), shade(b))
    if math.max(a.l2_norm, b.l2_norm) > ceiling then
      last = nil
    else
      last = last and last.unstable == unstable and last or { unstable = unstable, a }
      list.add(found, #last == 1 and last)
      list.add(last, b)
    end
  end
  -- Mirror images lie on each other, and their dashes must too.
  return list.map(found, function(piece)
    if piece[1].value <= list.last(piece).value then return piece end
    return list.copy(list.map(piece, function(_, i) return piece[#piece + 1 - i] end), { unstable = piece.unstable })
  end)
end

---@param result Branches
---@param height number?
---@return Figure? diagram the norm and the integral against the coefficient
function report.diagram(result, height)
  local all = list.join(list.map(result.branches, function(branch) return pieces(branch, result.ceiling) end))
  local groups = list.groups(all, "unstable") --[[@as table[] ]]
  table.sort(groups, function(a, b) return a.unstable < b.unstable end)
  local function panel(key, label)
    local function points(states)
      return list.map(states, function(own)
        return { own.value, math.abs(own[key]) > NOISE * result.unit and own[key] or 0 }
      end)
    end
    local series = list.map(list.join(groups), function(piece)
      local count = piece.unstable
      return { points = points(piece), colour = count + 1, mark = count == 0 and "line" or "dashed",
        label = shown.stability({ unstable = count <= MOST_MODES and count or nil })
          .. (count == MOST_MODES and " or more" or "") }
    end)
    list.add(series, { points = points(list.filter(result.events, { kind = "fold" })), colour = 7, mark = "ring",
      label = "fold" })
    list.add(series, { points = points(list.filter(result.events, { kind = "branch" })), colour = 7, mark = "square",
      label = "branch point" })
    return { x = "$\\" .. result.range.name .. "$", y = label, log = result.geometric and "x" or nil, series = series,
      covers = { result.range.from, result.range.to } }
  end
  return plot.panels({ panel("l2_norm", "$\\|u\\|_0$"), panel("integral", "$\\int u$") }, { height = height or 6 })
end

---@param digits string as the console has them
---@return string latex
local function latex(digits)
  if digits == "unknown" then return digits end
  local mantissa = digits:match("^(.*)e")
  return mantissa and number.scientific(tonumber(digits), #mantissa:gsub("%D", "")) or ("\\num{%s}"):format(digits)
end

---@param uncertainty number
---@return string latex
local function bound(uncertainty)
  return uncertainty == math.huge and "unknown" or number.scientific(sampled.rounded_up(uncertainty), 2)
end

---@param head string
---@param digits fun(row: any): string
---@return Column
local function column(head, digits)
  return { head = head, cell = function(row) return latex(digits(row)) end }
end

local UNCERTAINTY = { head = "uncertainty", cell = function(row) return bound(row.uncertainty) end }
local NUMBER = { head = "solution", names = true, cell = function(row) return row.number end }

---@param result Branches
---@return Tabular
local function event_table(result)
  return { groups = { result.events }, columns = { { head = "event", align = "l", names = true, cell = shown.kind },
    column("$\\" .. result.range.name .. "$", function(event) return shown.digits(event.value, event.uncertainty) end),
    UNCERTAINTY, column("$\\|u\\|_0$", shown.norm) } }
end

---@param solutions Confirmed[]
---@return Tabular
local function solution_table(solutions)
  local function figure(head, key)
    return column(head, function(own) return shown.digits(own[key], own.uncertainty) end)
  end
  return { groups = { solutions }, columns = { NUMBER, figure("$\\int u$", "integral"),
    figure("$\\|u\\|_0$", "l2_norm"), UNCERTAINTY,
    column("$\\min u$", function(own) return shown.extreme(own, "min") end),
    column("$\\max u$", function(own) return shown.extreme(own, "max") end),
    column("growing modes", function(own) return tostring(own.unstable or "unknown") end),
    column("largest rate", shown.growth) } }
end

---@param solutions Confirmed[]
---@return Tabular? values at the case's points
local function at_points(solutions)
  local points = solutions[1] and solutions[1].points or {}
  return points[1] and { groups = { solutions }, columns = list.join({ { NUMBER }, list.map(points, function(point, i)
    return column("$" .. shown.point(point) .. "$",
      function(own) return shown.digits(own.points[i].u, own.uncertainty) end)
  end) }) }
end

---@param solutions Confirmed[]
---@param dim integer
---@return Figure?
local function portraits(solutions, dim)
  local function title(own)
    return ("%d: %s"):format(own.number, shown.stability(own))
  end
  if dim > 1 then
    return picture.grid(list.map(solutions, function(own) return { picture = own.picture, title = title(own) } end),
      { across = math.min(#solutions, #solutions > 6 and 4 or 3), scale = "all", tallest = 5 })
  end
  return plot.panels(list.map(solutions, function(own)
    local points = list.map(own.picture.x, function(x, i)
      return { x, math.abs(own.picture.u[i]) > own.uncertainty and own.picture.u[i] or 0 }
    end)
    return { x = "$x$", y = "$u$", title = title(own), series = { { points = points, mark = "line",
      colour = shade(own) + 1 } } }
  end), { across = 3, height = 2.6 })
end

---Writes OUTPUT/NAME-branches.pdf, and its sources in OUTPUT/NAME-branches/.
---@param result Branches whose solutions have their pictures
---@param context Context
---@return string pdf_path
function report.write(result, context)
  local problem, solutions, figures = result.problem, result.solutions, {}
  local case, range = problem.case, result.range
  for first = 1, #solutions, A_FIGURE do
    local some = table.move(solutions, first, first + A_FIGURE - 1, 1, {})
    list.add(figures, { first = first, last = first + #some - 1, figure = portraits(some, problem.domain.dim) })
  end
  local fixed = list.filter(model.shown(case.model), function(name) return not range or name ~= range.name end)
  return document.new(case.name .. "-branches", context):typeset("branches/report.tex", {
    case = case, varied = range or false, result = result, dim = problem.domain.dim, figures = figures,
    terms = equation.terms(case, "\\Delta"), slice = solutions[1] and solutions[1].picture.slice or false,
    parameters = list.join({ equation.parameters({ case }, fixed), { equation.reaction(problem) } }),
    stable = list.count(solutions, { unstable = 0 }), tally = shown.tally(result),
    diagram = range and report.diagram(result) or false, events = result.events[1] and event_table(result) or false,
    solutions = solutions[1] and solution_table(solutions) or false, points = at_points(solutions) or false,
    notes = shown.sentences(shown.notes(result)), shortfalls = shown.sentences(shown.shortfalls(result)),
    warnings = warnings.texts(result.warnings), setting = statement.setting(case, problem.domain.dim),
  })
end

return report
