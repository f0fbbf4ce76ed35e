-- Numbers with only the digits that are right.
local number = require("gbh.report.number")
local sampled = require("gbh.output.sampled")

local digits = {}

---@param value number
---@param uncertainty number
---@param size number? which has at most 12 digits; by default the value's own
---@return string latex a dash if not even the units are known
function digits.right(value, uncertainty, size)
  local decimals = number.finite(value) and sampled.decimals(uncertainty, size or value)
  if not decimals then return number.NONE end
  return number.fixed(math.abs(value) < 0.5 * 10 ^ -decimals and 0 or value, decimals)
end

---@param uncertainty number?
---@return string latex rounded up
function digits.bound(uncertainty)
  return number.scientific(number.finite(uncertainty) and sampled.rounded_up(uncertainty), 2)
end

return digits
