-- The tables of a case's report.
local columns = require("gbh.report.columns")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local listed = require("gbh.output.columns")
local methods = require("gbh.case.methods")
local number = require("gbh.report.number")
local numeral = require("gbh.table.numeral")
local quantities = require("gbh.case.quantities")

local tables = {}

local function any(items, field)
  return #list.map(items, field) > 0
end

-- A value of each row's `part`, with a mark if it is doubtful.
local function marked(column, part)
  local drawn = columns.drawn(column, function(row) return row[part][column.key] end)
  return list.copy(drawn, { cell = function(row) return columns.doubted(row.run, column.key, drawn.cell(row)) end })
end

-- A quantity or its rate, beside its printed value.
local function judged_columns(rows, column)
  local runs, quantity, key = list.map(rows, "run"), column.quantity, column.key
  local published = any(rows, quantity.key) or quantity.rate and any(rows, quantity.rate)
  if not (published or column.asked and any(runs, quantity.key)) then return {} end
  local own, over = marked(column, "run"), quantity.rate and columns.heading(quantity)
  own.over = over
  if key == quantity.rate then
    return { (any(runs, key) or any(rows, key)) and own or nil, any(rows, key) and { over = over,
      head = "printed\\unmarked\\unmarked",
      cell = function(row) return columns.printed_rate(row[key]) .. columns.mark(row[key]) end } or nil }
  end
  own.head = any(rows, key) and "computed" or over and "value" or columns.heading(quantity)
  return { own, any(rows, key) and { over = over, head = "printed\\unmarked",
    cell = function(row) return number.printed(row[key] and row[key].printed) .. columns.mark(row[key]) end } or nil }
end

-- What describes u itself, as far as the rows' `part` has it.
local function state_columns(rows, part)
  return list.map(listed.STATE, function(column)
    return any(list.map(rows, part), column.key) and marked(column, part) or nil
  end)
end

local function newton(row)
  if row.failed then return "\\failed" end
  return row.run.newton .. (row.newton and " (" .. number.printed(row.newton.printed) .. ")" or "")
end

-- Puts the runs that failed in their places, and a sweep's rows in the order of its cases.
local function rank(row)
  return ("%d %d %d %9d"):format(row.dim, methods.by_key[row.method].index, row.degree or 1,
    row.index or row.run.step_index or row.n)
end

---Errors and rates by series, beside the published ones if there are any.
---@param rows (JudgedRow|{failed: true})[] of one dimension
---@param case Case
---@param shown Quantity[]? by default all
---@return Tabular
function tables.convergence(rows, case, shown)
  local runs, sorted = list.map(rows, "run"), { table.unpack(rows) }
  table.sort(sorted, function(a, b) return rank(a) < rank(b) end)
  local errors, work = any(runs, "l2"), columns.all(listed.series(rows), listed.place(rows), listed.work(runs, case))
  list.find(work, { head = listed.by_key.newton.latex }).cell = newton
  return { groups = identity.series(sorted), columns = list.join({
    work,
    list.join(list.map(listed.measured(shown or quantities.all, case.expect), function(column)
      return (errors or column.quantity.kind ~= "figure") and judged_columns(rows, column) or nil
    end)),
    (errors or shown and not list.has(shown, quantities.figures[1])) and {} or state_columns(rows, "run"),
  }) }
end

-- Those of the columns that the rows have values for.
local function present(rows, ...)
  return list.filter(list.join({ ... }), function(column) return any(rows, column.key) end)
end

local function coordinates(rows)
  return columns.all(present(rows, listed.COORDINATES, listed.of("t")))
end

local POINT_DIGITS = 10 -- of the largest value: as many as the papers that tabulate points print

---The values at the case's points, from the last run of each series; without `exact`, how far that run moved them.
---@param runs Run[] of one dimension
---@return Tabular?
function tables.points(runs)
  local groups = list.map(identity.series(runs), function(series)
    local run, before = list.last(series), (series[#series - 1] or {}).points or {}
    return list.map(run.points or {}, function(point, i)
      return setmetatable(identity.of(run, { run = run, error = point.exact and math.abs(point.u - point.exact),
        change = not point.exact and before[i] and math.abs(point.u - before[i].u) or nil }), { __index = point })
    end)
  end)
  local rows = list.join(groups)
  if #rows == 0 then return nil end
  local least, greatest = list.extent(list.map(rows, "u"))
  local decade = math.floor(math.log(math.max(-least, greatest, 1e-300), 10))
  local function value(u)
    return math.abs(decade) < 5 and number.fixed(u, POINT_DIGITS - 1 - decade) or number.scientific(u, POINT_DIGITS)
  end
  local values = list.map(present(rows, listed.AT_A_POINT), function(column)
    local drawn = columns.drawn(column)
    if column.key == "u" then drawn.cell = function(row) return columns.doubted(row.run, "points", value(row.u)) end end
    if column.key == "exact" then drawn.cell = function(row) return value(row.exact) end end
    return drawn
  end)
  return { groups = groups, columns = list.join({ columns.naming(rows), coordinates(rows), values }) }
end

---A published table of values at points, with its verdicts.
---@param points table[] of a Judgement
---@return Tabular
function tables.printed_points(points)
  local place = list.join({ columns.naming(points), { columns.N }, coordinates(points) })
  return { groups = identity.series(points), columns = list.join({ place, {
    columns.words("", "column"),
    { head = "computed", cell = function(point)
      return number.scientific(point.computed, numeral.digits(point.printed) + 1)
    end },
    { head = "printed\\unmarked",
      cell = function(point) return number.printed(point.printed) .. columns.mark(point) end },
  } }) }
end

---The errors at the snapshots before the stop, or those of a part of a published table beside ours.
---@param groups JudgedRow[][] each of one series at one time
---@param case Case
---@return Tabular
function tables.errors(groups, case)
  local rows = list.join(groups)
  local naming = columns.all(listed.series(rows),
    listed.of(list.groups(rows, "dim")[2] and "dim", rows[1].run.t and "t"), listed.place(rows))
  local printed = list.filter(quantities.errors, function(own) return any(rows, own.key) or any(rows, own.rate) end)
  local shown = printed[1] and printed or list.filter(quantities.errors, function(error) return not error.switch end)
  return { groups = groups, columns = list.join({ naming,
    list.join(list.map(listed.measured(shown, case.expect), function(column) return judged_columns(rows, column) end)),
  }) }
end

---A row for each value of a sweep with its rates below it, a column for each mesh, and the uniform error.
---@param content UniformTable
---@param head string the swept key
---@param value fun(swept: table): string
---@return Tabular
function tables.uniform(content, head, value)
  local groups = list.map(content.rows, function(row)
    return { { label = row.swept and value(row.swept) or "uniform", runs = row, key = "double_mesh" },
      { label = "", runs = row, key = "double_mesh_rate" } }
  end)
  return { groups = groups, columns = list.join({ { columns.words(head, "label") },
    list.map(content.columns, function(mesh, i)
      local n, step = columns.place(mesh):match("^([^,]*),? ?(.*)$")
      return { head = step ~= "" and step or n, over = step ~= "" and n or nil, cell = function(line)
        local run, format = line.runs[i], line.label == "" and number.fixed or number.scientific
        return run and run[line.key] and columns.doubted(run, line.key, format(run[line.key], 4))
          or line.label == "" and "" or number.NONE
      end }
    end) }) }
end

---@param runs Run[] time-dependent ones
---@return Tabular
function tables.snapshots(runs)
  local groups = list.map(runs, function(run)
    return list.map(run.snapshots, function(at) return identity.of(run, { run = run, state = at, t = at.t }) end)
  end)
  return { groups = groups, columns = list.join({
    columns.all(listed.series(runs), listed.of("t")), state_columns(groups[1], "state"),
  }) }
end

-- What an expectation is called, and the format of its values.
local function expectation(key)
  local quantity = quantities.by_key[key]
  if key == "newton" then return "Newton steps, at most", number.general end
  if not quantity then return "error at the " .. key .. ", at most", number.scientific end
  if key == quantity.rate then return quantity.latex .. " rate", number.fixed end
  if not quantity.rate then return quantity.latex, number.fixed end
  return columns.heading(quantity) .. ", at most", number.scientific
end

---@param outcomes Outcome[]
---@return Tabular
function tables.expectations(outcomes)
  local MARK = { passed = "\\matches", failed = "\\differs" }
  local rows = list.groups(outcomes, "key", "dim", "degree")
  return { groups = { rows }, columns = list.join({
    { { head = "expectation", align = "l", cell = function(row) return (expectation(row.key)) end },
      { head = "expected", cell = function(row)
        local expected = row[1].expected
        return number.range(type(expected) == "table" and expected or { expected }, number.general, 4)
      end },
      columns.numbers("$d$", "dim", number.general),
      identity.needs(outcomes, "degree") and columns.numbers("$k$", "degree", number.general) or nil },
    list.map(list.groups(outcomes, "method"), function(same)
      return { head = columns.series(same) .. "\\unmarked", cell = function(row)
        local outcome = list.find(row, { method = same.method }) or {}
        return select(2, expectation(row.key))(outcome.computed, 4)
          .. (outcome.doubtful and "\\undecided" or MARK[outcome.status] or "\\unmarked")
      end }
    end),
  }) }
end

return tables
