-- The paper's tables: each printed value beside the two setups, and what the verdicts add up to.
local columns = require("gbh.report.columns")
local figures = require("gbh.report.figures")
local formula = require("gbh.report.formula")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local number = require("gbh.report.number")
local plot = require("gbh.report.plot")
local quantities = require("gbh.case.quantities")
local text = require("gbh.report.text")

local tally = {}

tally.SETUPS = { "inferred", "stated" }
tally.NORMS = { quantities.by_key.h1, quantities.by_key.l2 } -- those that the paper prints
local MOSTLY = 0.75 -- rounded digits would leave ours the larger value in half of the matches, cut ones in all

local EXAMPLES = {
  { name = "ex1-case1", title = "Example 1, case 1" },
  { name = "ex1-case2", title = "Example 1, case 2" },
  { name = "ex2", title = "Example 2" },
}

---@class Example
---@field name string of the inferred case
---@field title string
---@field inferred Entry
---@field stated Entry
---@field rows TalliedRow[]

---@class TalliedRow
---@field title string the example's
---@field method Method
---@field dim integer
---@field n integer
---@field inferred JudgedRow
---@field stated JudgedRow

---@alias Load fun(name: string, options: table?, counted: boolean?): Entry[] `counted` asks for exact Newton steps

---@param load Load
---@return Example[]
function tally.examples(load)
  return list.map(EXAMPLES, function(example)
    local inferred, stated = load(example.name)[1], load(example.name .. "-stated")[1]
    local rows = list.map(inferred.judgement.rows, function(row)
      local place = { method = row.method, dim = row.dim, n = row.n }
      place.stated = list.find(stated.judgement.rows, place) or { run = {} }
      place.inferred, place.title, place.dofs = row, example.title, row.run.dofs
      return place
    end)
    return { name = example.name, title = example.title, inferred = inferred, stated = stated, rows = rows }
  end)
end

---The judgements' counts of one kind, added over the examples.
---@param examples Example[]
---@param setup "inferred"|"stated"
---@param kind "errors"|"rates"|"newton"
---@return table<string, integer> counts by verdict, and `all`
function tally.count(examples, setup, kind)
  local counts, all = list.totals(list.map(examples, function(example) return example[setup].judgement[kind] end)), 0
  for verdict, count in pairs(counts) do all = all + (verdict == "inconsistent" and 0 or count) end
  counts.all = all
  return counts
end

---Every printed error or rate, judged against the inferred setup, with the row it stands in.
---@param examples Example[]
---@param suffix ""|"_rate"
---@return {judged: JudgedError|JudgedRate, norm: Quantity, example: Example}[] cells each also reads as its TalliedRow
function tally.cells(examples, suffix)
  local cells = {}
  for _, example in ipairs(examples) do
    for _, row in ipairs(example.rows) do
      for _, norm in ipairs(tally.NORMS) do
        local judged = row.inferred[norm.key .. suffix]
        cells[#cells + 1] = judged
          and setmetatable({ judged = judged, norm = norm, example = example }, { __index = row })
      end
    end
  end
  return cells
end

local SETTINGS = list.join({
  list.map(model.COEFFICIENTS, function(name) return { "model", name, label = "$\\" .. name .. "$" } end),
  { { "dg", "penalty", label = "DG penalty" }, { "dg", "length", label = "DG length $h_F$" },
    { "dg", "dirichlet", label = "DG Dirichlet data" } },
})

---The settings in which an example's two case files differ, each in words by setup and as `values`.
---@param example Example
---@return {key: string, label: string, inferred: string, stated: string, values: table}[] changes
---its field `exact` says whether the exact solutions differ
function tally.changes(example)
  local changes = list.map(SETTINGS, function(setting)
    local change = { key = table.concat(setting, "."), label = setting.label, values = {} }
    for _, setup in ipairs(tally.SETUPS) do
      local value = example[setup].study.case[setting[1]][setting[2]]
      change.values[setup], change[setup] = value, type(value) == "string" and value or number.general(value)
    end
    return change.inferred ~= change.stated and change or nil
  end)
  changes.exact = formula.latex(example.inferred.formulas[2]) ~= formula.latex(example.stated.formulas[2])
  return changes
end

---One row for each example and setup.
---@param examples Example[]
---@return {title: string, setup: string, entry: Entry, example: Example}[]
function tally.setups(examples)
  return list.join(list.map(examples, function(example)
    return list.map(tally.SETUPS, function(setup)
      return { title = example.title, setup = setup, entry = example[setup], example = example }
    end)
  end))
end

tally.EXAMPLE, tally.SETUP = columns.words("", "title", true), columns.words("setup", "setup", true)

local function setup_table(examples)
  local function column(head, over, cell)
    return { head = head, over = over, align = "c",
      cell = function(row) return cell(row.entry.study.case, row.entry) end }
  end
  return { groups = list.groups(tally.setups(examples), "title"), columns = list.join({
    { tally.EXAMPLE, tally.SETUP },
    list.map(model.COEFFICIENTS, function(name)
      return column("$\\" .. name .. "$", nil, function(case) return number.general(case.model[name]) end)
    end),
    { column("exact solution for $d = 2$", nil, function(_, entry)
        local latex = formula.latex(entry.formulas[2], true)
        return latex and "$" .. latex .. "$" or "see the case file"
      end),
      column("$s$", "DG", function(case) return number.general(case.dg.penalty) end),
      column("$h_F$", "DG", function(case) return case.dg.length end),
      column("Dirichlet", "DG", function(case) return case.dg.dirichlet end) },
  }) }
end

local function verdict_table(examples)
  local rows = list.map(examples, function(example) return { title = example.title, example } end)
  local shown = { tally.EXAMPLE }
  for _, setup in ipairs(tally.SETUPS) do
    local over = setup == "inferred" and "inferred setup (a reconstruction)" or "stated setup"
    for _, verdict in ipairs(columns.VERDICTS) do
      shown[#shown + 1] = { head = verdict, over = over,
        cell = function(row) return tally.count(row, setup, "errors")[verdict] end }
    end
  end
  return { columns = shown, groups = { rows, { { title = "All", table.unpack(examples) } } } }
end

local function error_table(example)
  local shown = { columns.DIM, columns.METHOD, columns.N, { head = "Newton", align = "c", cell = function(row)
    return ("%s / %s / %s"):format(number.printed((row.inferred.newton or {}).printed),
      number.general(row.inferred.run.newton), number.general(row.stated.run.newton))
  end } }
  for _, norm in ipairs(tally.NORMS) do
    local over = norm.latex .. " error"
    shown[#shown + 1] = { head = "printed", over = over,
      cell = function(row) return number.printed((row.inferred[norm.key] or {}).printed) end }
    for _, setup in ipairs(tally.SETUPS) do
      shown[#shown + 1] = { head = setup .. "\\unmarked", over = over,
        cell = function(row)
          local run, key = row[setup].run, norm.key
          return columns.doubted(run, key, number.scientific(run[key])) .. columns.mark(row[setup][key])
        end }
    end
  end
  return { columns = shown, groups = list.groups(example.rows, "dim", "method") }
end

local function rate_table(example)
  local shown = { columns.METHOD, columns.N }
  for _, same in ipairs(list.groups(example.rows, "dim")) do
    for _, norm in ipairs(tally.NORMS) do
      local rate, over = norm.rate, ("%s rate, %dD"):format(norm.latex, same.dim)
      local function add(head, cell)
        shown[#shown + 1] = { head = head, over = over, cell = function(mesh)
          local row = list.find(mesh, { dim = same.dim })
          return row and cell(row) or number.NONE
        end }
      end
      add("printed\\unmarked", function(row) return columns.printed_rate(row.inferred[rate]) end)
      for _, setup in ipairs(tally.SETUPS) do
        add(setup, function(row) return number.fixed(row[setup].run[rate], 3) end)
      end
    end
  end
  local rated = list.filter(example.rows, function(row) return row.inferred.run.h1_rate end)
  return { columns = shown, groups = list.groups(list.groups(rated, "method", "n"), "method") }
end

---The errors of both setups with the printed ones as rings: a column for each example, or two for a single one.
---@param examples Example[]
---@param dims integer[]
---@param png boolean?
---@return Figure
function tally.figure(examples, dims, png)
  local panels = {}
  for _, dim in ipairs(dims) do
    for _, norm in ipairs(tally.NORMS) do
      for _, example in ipairs(examples) do
        local rows = list.filter(example.rows, { dim = dim })
        local panel = figures.panel(list.map(rows, "inferred"), "h", norm)
        panel.title = ("%s, %dD"):format(example.title, dim)
        local stated = figures.by_series(rows, function(row) return figures.point(row.stated.run, "h", norm.key) end,
          "dashed")
        for _, series in ipairs(stated) do series.slope = norm.order(1) end
        panel.series = list.join({ panel.series, stated })
        panels[#panels + 1] = panel
      end
    end
  end
  return plot.panels(panels, { png = png, across = math.max(#examples, 2), height = png and 5 or 4.1, legend = {
    { label = "inferred (a reconstruction)", colour = 0, mark = "line" },
    { label = "stated", colour = 0, mark = "dashed" }, { label = "printed", colour = 0, mark = "ring" },
  } })
end

local function changes_in_words(example)
  return list.map(tally.changes(example), function(change)
    return ("%s from %s to %s"):format(change.label, change.stated, change.inferred)
  end)
end

local function error_counts(examples)
  return { inferred = tally.count(examples, "inferred", "errors"), stated = tally.count(examples, "stated", "errors") }
end

---@param examples Example[]
---@return table found the counts of verdicts as `inferred` and `stated`, and what tables.tex lays out
function tally.gather(examples)
  local found, mesh = error_counts(examples), examples[1].inferred.study.case.mesh
  local above = list.count(tally.cells(examples, ""), function(cell)
    return cell.judged.verdict == "matches" and cell.judged.deviation >= 0
  end)
  found.digits = { above = above, cut = above > MOSTLY * found.inferred.matches }
  found.sizes, found.most_dofs = mesh.n, select(2, list.extent(list.map(examples[1].rows, "dofs")))
  found.setup_table, found.verdict_table = setup_table(examples), verdict_table(examples)
  found.error_figure = tally.figure(examples, mesh.dim)
  found.common = list.filter(changes_in_words(examples[1]), function(change)
    return list.count(examples, function(example) return list.has(changes_in_words(example), change) end) == #examples
  end)
  found.examples = list.map(examples, function(example)
    return { name = example.name, title = example.title, counts = error_counts({ example }),
      about = text.paragraphs(example.stated.study.case.about)[1],
      changes = list.filter(changes_in_words(example), function(change) return not list.has(found.common, change) end),
      solution = tally.changes(example).exact and formula.latex(example.inferred.formulas[2], true),
      error_table = error_table(example), rate_table = rate_table(example) }
  end)
  return found
end

return tally
