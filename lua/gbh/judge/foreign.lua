-- The columns of a table at points that belong to other methods than gbh's. No run can be held to those.
local list = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local words = require("gbh.table.words")

local foreign = {}

local NO_METHODS = list.words("^fem?$ finiteelement galerkin lagrange ^gbh$ ^ours$ dimensionless normali[sz]ed scaled")

---@param text string
---@return boolean
local function may_be_method(text)
  return not list.find(NO_METHODS, function(pattern) return words.key(text):find(pattern) end)
end

---"u (ADM)" and "u [12]" name a method or a source; "u(x, t)", "u (CG)" and "u (m/s)" do not.
---@param heading string
---@return boolean
local function names_another(heading)
  local inner = heading:match("%((.*)%)") or heading:match("%[(.*)%]") or ""
  local is_name = (inner:find("%a%a%a") or inner:find("%u%u")) and not (inner:find("/") or words.read(inner))
  return is_name and may_be_method(inner) or (tonumber(heading:match("%[(%d+)%]")) or 0) > 1
end

---@param head Header
---@param column TableColumn
---@return boolean
local function has_fractions(head, column)
  return list.find(head.records, function(record)
    return ((numeral.read(record.cells[column.place]) or {}).value or 0) % 1 ~= 0
  end) ~= nil
end

---Takes their meaning from those columns, and from an error that can only be theirs.
---@param source Source of values at points
---@return string[] headings
function foreign.set_aside(source)
  local headings = {}
  for _, head in ipairs(source.headers) do
    local others = list.filter(head.columns, function(column)
      if column.named or column.label or column.heading == "" then return false end
      if column.role == "u" then return names_another(column.heading) end
      return not words.read(column.heading) and may_be_method(column.heading) and has_fractions(head, column)
    end)
    for _, column in ipairs(others) do column.role, column.given = nil, {} end
    local before = not list.find(head.columns, { role = "u" }) and others[1] and others[1].place or math.huge
    for _, column in ipairs(list.filter(head.columns, { role = "error" })) do
      if column.place > before and not (column.named or next(column.given)) then
        column.role, others[#others + 1] = nil, column
      end
    end
    headings = list.join({ headings, list.map(others, "heading") })
  end
  return list.distinct(headings)
end

---@param headings string[]
---@param source Source
---@param case Case
---@return string? advice if there are any
function foreign.advice(headings, source, case)
  return headings[1] and ('"%s" %s not by a method of gbh; to judge %s against the converged solution, run `gbh score '
    .. "%s %s`"):format(table.concat(headings, '", "'), headings[2] and "are" or "is", headings[2] and "them" or "it",
      case.path, source.path) or nil
end

return foreign
