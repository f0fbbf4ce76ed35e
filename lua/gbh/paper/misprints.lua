-- The printed errors that the reconstruction does not match, and the printed rates that contradict their errors.
local tally = require("gbh.paper.tally")
local columns = require("gbh.report.columns")
local list = require("gbh.base.list")
local number = require("gbh.report.number")

local misprints = {}

local PRINTED = {
  tally.EXAMPLE, columns.DIM, columns.METHOD, columns.N,
  { head = "norm", align = "c", names = true, cell = function(cell) return cell.norm.latex end },
  { head = "printed", cell = function(cell) return number.printed(cell.judged.printed) end },
}

local function judged(head, field, format)
  return columns.numbers(head, function(cell) return cell.judged[field] end, format, { digits = 4 })
end

local UNMATCHED = list.join({ PRINTED, {
  judged("inferred", "computed", number.scientific),
  columns.numbers("stated", function(cell) return cell.stated.run[cell.norm.key] end, number.scientific),
  columns.numbers("printed / inferred", function(cell)
    return cell.judged.computed and cell.judged.printed.value / cell.judged.computed
  end, number.fixed, { digits = 4 }),
  { head = "verdict", align = "l", cell = function(cell) return cell.judged.verdict end },
} })

local INCONSISTENT = list.join({ PRINTED, {
  judged("implied", "implied", number.fixed), judged("slack", "slack", number.fixed),
  judged("inferred", "computed", number.fixed),
  { head = "remark", align = "l", cell = function(cell)
    if cell.cause == "twin" then return ("as in %s, $n = %d$"):format(cell.twin.title, cell.twin.n) end
    return cell.cause == "misprint" and "beside a misprinted error" or ""
  end },
} })

-- Each gets its likely `cause`: a "misprint" beside it, a "twin" in another table that it repeats, or "unknown".
local function inconsistent_rates(examples)
  local rates = tally.cells(examples, "_rate")
  return list.map(rates, function(cell)
    if cell.judged.consistent ~= false then return nil end
    local before = list.find(cell.example.rows, { method = cell.method, dim = cell.dim, n = cell.judged.from })
    local function misprinted(row) return row and (row.inferred[cell.norm.key] or {}).verdict == "misprint" end
    local alike = list.filter(rates, { method = cell.method, dim = cell.dim, norm = cell.norm })
    cell.twin = list.find(alike, function(other)
      return other.example ~= cell.example and other.judged.printed.text == cell.judged.printed.text
    end)
    cell.cause = (misprinted(cell) or misprinted(before)) and "misprint" or cell.twin and "twin" or "unknown"
    return cell
  end)
end

---@param examples Example[]
---@return table found what misprints.tex lays out
function misprints.gather(examples)
  local unmatched = list.filter(tally.cells(examples, ""), function(cell) return cell.judged.verdict ~= "matches" end)
  local inconsistent, causes = inconsistent_rates(examples), { misprint = {}, twin = {}, unknown = {} }
  for _, cell in ipairs(inconsistent) do table.insert(causes[cell.cause], cell) end
  return {
    unmatched = unmatched, unmatched_table = { groups = { unmatched }, columns = UNMATCHED },
    close = list.map(list.filter(list.map(unmatched, "judged"), { verdict = "close" }),
      function(error) return math.abs(error.deviation) end),
    rates = tally.count(examples, "inferred", "rates"), inconsistent = inconsistent, causes = causes,
    inconsistent_table = { groups = list.groups(inconsistent, "title"), columns = INCONSISTENT },
  }
end

return misprints
