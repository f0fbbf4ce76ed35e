-- Table columns that several tables share. A row has `method`, `dim` and `n`; most take a JudgedRow.
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local listed = require("gbh.output.columns")
local methods = require("gbh.case.methods")
local number = require("gbh.report.number")
local quantities = require("gbh.case.quantities")

local columns = {}

columns.VERDICTS = { "matches", "close", "misprint", "differs" }

---@param run Identity
---@param among Identity[]? the runs shown with it
---@return string name of its series: "CG", "DG, $k = 2$"
function columns.series(run, among)
  local degree = identity.needs(among or { run }, "degree") and (", $k = %d$"):format(run.degree or 1)
  return methods.by_key[run.method].name .. (degree or "")
end

---@param run Identity
---@return string place in its series
function columns.place(run)
  local step = run.step_index and run.step and (", $\\Delta t = %s$"):format(number.general(run.step, 4))
  return ("$n = %d$"):format(run.n) .. (step or "")
end

---A computed value, with a mark if it is doubtful.
---@param run Run
---@param key string
---@param shown string the value as LaTeX
---@return string
function columns.doubted(run, key, shown)
  return shown .. (quantities.doubtful(run, key) and "\\doubtful" or "")
end

---@param quantity Quantity
---@return string heading of its column or axis
function columns.heading(quantity)
  return quantity.latex .. ((quantity.kind == "error" or quantity.kind == "difference") and " " .. quantity.kind or "")
end

local function plain(value) return value end

---How a report draws a column of the list that it shares with the console.
---@param column Listed
---@param value (fun(row: table): any)? by default the field of the row's run, or else the row's own
---@return Column
function columns.drawn(column, value)
  local key = column.key
  local format = key == "method" and function(name) return methods.by_key[name].name end
    or (key == "n" or column.naming) and plain or column.style == "count" and number.general or number[column.style]
  return { names = list.has(identity.FIELDS, key) or key:find("^[xyzt]$") ~= nil,
    aside = list.has({ "dofs", "steps", "newton" }, key), head = column.latex, once = column.naming,
    align = key == "method" and "l" or column.naming and "c" or nil,
    cell = function(row)
      if value then return format(value(row), column.digits) end
      return format((row.run or row)[key] or row[key] or key == "degree" and 1 or nil, column.digits)
    end }
end

---@param ... Listed[]
---@return Column[] columns of those that reports have
function columns.all(...)
  return list.map(list.filter(list.join({ ... }), "latex"), function(column) return columns.drawn(column) end)
end

columns.METHOD, columns.DEGREE, columns.DIM, columns.N, columns.DOFS =
  table.unpack(columns.all(listed.of("method", "degree", "dim", "n", "dofs")))

---@param rows Identity[]
---@return Column[] columns that name their series
function columns.naming(rows)
  return columns.all(listed.series(rows))
end

---A column of words, aligned left.
---@param head string
---@param key any the row's field that holds the LaTeX
---@param once boolean?
---@return Column
function columns.words(head, key, once)
  return { head = head, align = "l", once = once, names = true, cell = function(row) return row[key] end }
end

---A column of numbers.
---@param head string
---@param value any|fun(row: any): number? the row's field, or a function of the row
---@param format fun(value: number?, digits: integer?): string
---@param options {digits: integer?, over: string?, names: boolean?}?
---@return Column
function columns.numbers(head, value, format, options)
  options = options or {}
  return { head = head, over = options.over, names = options.names, cell = function(row)
    if type(value) == "function" then return format(value(row), options.digits) end
    return format(row[value], options.digits)
  end }
end

---The sign of a verdict, or a blank as wide.
---@param judged {verdict: Verdict?, doubtful: boolean?}?
---@return string
function columns.mark(judged)
  return "\\" .. (judged and (judged.doubtful and "undecided" or judged.verdict) or "unmarked")
end

---A printed rate, with a dagger if it contradicts the printed errors.
---@param judged JudgedRate?
---@return string
function columns.printed_rate(judged)
  local contradicts = judged and judged.consistent == false
  return number.printed(judged and judged.printed) .. (contradicts and "\\inconsistent" or "\\unmarked")
end

return columns
