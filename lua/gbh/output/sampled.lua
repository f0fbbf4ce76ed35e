-- The digits of a converged value, and of its uncertainty.
local sampled = {}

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

return sampled
