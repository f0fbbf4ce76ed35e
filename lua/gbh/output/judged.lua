-- A judgement as the fields of JSON and the columns of CSV.
local json = require("gbh.base.json")
local lists = require("gbh.base.list")
local quantities = require("gbh.case.quantities")

local judged = {}

local list, record, records = lists.words, json.record, json.records

local ERROR = list("printed unit computed deviation verdict reason ok doubtful")
local RATE = list("printed unit from implied slack consistent computed verdict ok doubtful")
local POINT = lists.join({ list("method degree dim n step x y z t column line"), ERROR })
local DEVIATION = list("column method dim n t reference computed deviation tolerance ok degree step doubtful")

-- What can be judged of a run. The first five have had their places since the first release.
local JUDGED, CELLS = list("h1 l2 h1_rate l2_rate newton"), { newton = list("printed computed verdict") }
for _, quantity in ipairs(quantities.errors) do
  CELLS[quantity.key], CELLS[quantity.rate] = ERROR, RATE
  JUDGED = lists.distinct(lists.join({ JUDGED, { quantity.key, quantity.rate } }))
end

local COUNTS = {
  errors = list("matches close misprint differs"),
  rates = list("matches close differs unchecked inconsistent"),
  newton = list("matches fewer more differs"),
}

local function cell_record(keys, cell)
  return cell and record(keys, cell, { printed = cell.printed.value, unit = cell.printed.unit })
end

---@param row JudgedRow
---@return table verdicts of one run
function judged.verdicts(row)
  local cells = {}
  for _, name in ipairs(JUDGED) do cells[name] = cell_record(CELLS[name], row[name]) end
  return record(JUDGED, cells)
end

local function check(judgement)
  local reference = judgement.reference
  local changes = {
    uncovered = records(list("method dim n line cause ok degree step"), judgement.uncovered),
    expectations = records(list("key method dim n expected computed status text degree step doubtful"),
      judgement.expectations),
    points = lists.map(judgement.points, function(cell) return cell_record(POINT, cell) end),
    other_rows = lists.join(lists.map(judgement.parts, function(part)
      return lists.map(part.rows, function(row)
        return record(list("method degree dim n step t uniform verdicts"), row,
          { t = part.t, uniform = part.uniform, verdicts = judged.verdicts(row) })
      end)
    end)),
    reference = reference and record(list("file kind status compared skipped largest"), reference,
      { largest = records(DEVIATION, reference.largest) }),
  }
  for group, keys in pairs(COUNTS) do changes[group] = record(keys, judgement[group]) end
  return record(list([[case ok checked published comparison errors rates newton failures notes uncovered expectations
    reference points other_rows]]), judgement, changes)
end

---@param judgements Judgement[]
---@param document table gains the members that `gbh check` adds
---@return string[] keys of those members, in order
function judged.totals(judgements, document)
  document.checks, document.ok = lists.map(judgements, check), true
  for group, names in pairs(COUNTS) do document[group] = record(names, lists.totals(lists.map(judgements, group))) end
  for _, judgement in ipairs(judgements) do document.ok = document.ok and judgement.ok end
  return list("checks errors rates newton ok")
end

---@param quantity Quantity? only those on this
---@return string[] columns that `gbh check` adds to CSV
function judged.columns(quantity)
  local columns = { not quantity and "case_ok" or nil }
  for _, name in ipairs(quantity and { quantity.key, quantity.rate } or JUDGED) do
    for _, suffix in ipairs({ "_printed", "_verdict", CELLS[name] == RATE and "_consistent" or nil }) do
      lists.add(columns, CELLS[name] and name .. suffix)
    end
  end
  return columns
end

---@param row JudgedRow
---@param judgement Judgement
---@return table<string, any> values by column
function judged.cells(row, judgement)
  local values = { case_ok = judgement.ok }
  for _, name in ipairs(JUDGED) do
    local cell = row[name] or { printed = {} }
    values[name .. "_printed"], values[name .. "_verdict"] = cell.printed.text, cell.verdict
    values[name .. "_consistent"] = cell.consistent
  end
  return values
end

return judged
