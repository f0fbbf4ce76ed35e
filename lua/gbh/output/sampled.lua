-- What `gbh sample` prints.
local files = require("gbh.base.files")
local json = require("gbh.base.json")
local list = require("gbh.base.list")

local sampled = {}

local COLUMNS = { "x", "y", "z", "t", "u", "uncertainty" }
local ROWS_AT_ONCE = 4096

---An uncertainty, rounded up to two digits.
---@param value number
---@return number
function sampled.rounded_up(value)
  local near = tonumber(("%.1e"):format(value)) or value
  return near >= value and near or tonumber(("%.1e"):format(near + 0.1 * 10 ^ math.floor(math.log(near, 10) + 1e-9)))
end

---A lower bound, rounded down to three digits.
---@param value number
---@return number
function sampled.rounded_down(value)
  local near = tonumber(("%.2e"):format(value)) or value
  return near <= value and near or tonumber(("%.2e"):format(near - 0.01 * 10 ^ math.floor(math.log(value, 10))))
end

---The last decimal whose unit is twice the uncertainty or more: a value rounded there is off by less than that unit.
---@param uncertainty number
---@param size number of which no more than 12 digits count
---@return integer? decimals nil if not even the units are known
function sampled.decimals(uncertainty, size)
  local unit = math.max(2 * uncertainty, math.abs(size) * 1e-12, 1e-20)
  return uncertainty <= 0.5 and unit <= 1 and math.floor(-math.log(unit, 10)) or nil
end

---A row at a time, since there may be millions. A coordinate that the case lacks is null, or an empty cell.
---@param points Values
---@param converged Converged
---@param as_json boolean?
function sampled.print_points(points, converged, as_json)
  local members = list.map(COLUMNS, function(key) return '"' .. key .. '": %s' end)
  local form = as_json and "    {" .. table.concat(members, ", ") .. "}" or ("%s"):rep(#COLUMNS, ",")
  local between, none, rows = as_json and ",\n" or "\r\n", as_json and "null" or "", {}
  local function cell(value) return value and json.number(value) or none end
  files.print(as_json and '{\n  "format": 1,\n  "points": [\n' or table.concat(COLUMNS, ",") .. between)
  for i = 1, points.count do
    local y, z, t = points.y, points.z, points.t
    rows[#rows + 1] = form:format(cell(points.x[i]), cell(y and y[i]), cell(z and z[i]), cell(t and t[i]),
      cell(converged.u[i]), cell(sampled.rounded_up(converged.uncertainty[i])))
    if #rows == ROWS_AT_ONCE or i == points.count then
      files.print(table.concat(rows, between) .. (as_json and i == points.count and "\n  ]\n}\n" or between))
      rows = {}
    end
  end
end

return sampled
