-- Numbers as people write them, with the unit of their last digit.
local numeral = {}

---@class Printed a number as it was written
---@field text string in plain form, with the digits as written: "5.90e-02", "0.9709"
---@field value number
---@field unit number one unit of the last digit

---The characters of a cell. Written out in full, a double has at most a sign, "0." and 1074 decimals.
numeral.LONGEST = 1077

local function plain(mantissa, exponent)
  local sign, whole, fraction = mantissa:match("^([+-]?)(%d*)%.?(%d*)$")
  if not sign or whole .. fraction == "" then return nil end
  local power = exponent and tonumber(exponent) or 0
  if math.abs(power) > 300 then return nil end
  local text = (sign == "-" and "-" or "") .. (whole == "" and "0" or whole) .. (fraction == "" and "" or ".")
    .. fraction .. (exponent and ("e%+03d"):format(power) or "")
  local value = tonumber(text)
  if not value or math.abs(value) == math.huge then return nil end
  return { text = text, value = value + 0.0, unit = tonumber(("1e%d"):format(power - #fraction)) }
end

-- What may follow the digits: 5.90e-2, 1.0D-3, 5.90(-02), 5.90 x 10^-2, 5.90*10**(-2), and 5.90x10-2 from a PDF.
local EXPONENTS = {
  "^[ed]([+-]?%d+)$", "^e?%(([+-]?%d+)%)$", "^[x*]10^([+-]?%d+)$", "^[x*]10^%(([+-]?%d+)%)$", "^[x*]10([+-]%d+)$",
}

---@param text string ASCII; a comma is a decimal mark
---@return Printed? number nil if the text is none
function numeral.read(text)
  text = text:lower():gsub(",", "."):gsub("%*%*", "^"):gsub("(%d) (%d%d%d)%f[%D]", function(before, group)
    return text:find("^[+-]?%d*[.,]") and before .. group -- 0.000 360
  end)
  if text:find("%d%s+[%d.]") then return nil end
  local mantissa, rest = text:gsub("%s", ""):gsub("^10^", "1x10^"):match("^([+-]?[%d.]+)(.*)$")
  if rest == "" then return plain(mantissa) end
  for _, pattern in ipairs(rest and EXPONENTS or {}) do
    local exponent = rest:match(pattern)
    if exponent then return plain(mantissa, exponent) end
  end
end

---@param text string
---@return string? mark "." or ",", if it could part thousands as well as decimals: "1,024"
function numeral.doubtful(text)
  return text:match("^[1-9]%d?%d?([.,])%d%d%d$")
end

---A count: 32, 32.0, 3.2e1, and 1,024 or 786 432 with their thousands parted.
---@param text string
---@param decimal table<string, boolean> the decimal marks in use, which tell whether 4.000 is four
---@return integer? count
function numeral.whole(text, decimal)
  local mark = text:match("^[1-9]%d?%d?([., '])%d%d%d")
  if mark and text:gsub("%" .. mark .. "%d%d%d", ""):find("^%d%d?%d?$")
    and not (decimal[mark] and text:find("^%d+.000$")) then
    text = text:gsub("%D", "")
  end
  local number = numeral.read(text)
  return number and number.value >= 0 and math.tointeger(number.value) or nil
end

local function factor(text)
  local base, power = text:match("^(%d+)%^%(?([+-]?%d+)%)?$")
  local root = text:match("^√%(?(%d)%)?$") or text:match("^sqrt%(?(%d)%)?$")
  return base and tonumber(base) ^ tonumber(power) or root and math.sqrt(root) or (numeral.read(text) or {}).value
end

---The size of a mesh or a step, or a coordinate: any number, or exactly 1/8, 2^-3, 1/2^3, sqrt(2)/8, 8x8.
---@param text string
---@return Printed? size with a `unit` of 0 if it is exact
---@return integer? dim if its form shows that
function numeral.size(text)
  local tight = text:lower():gsub("%*%*", "^"):gsub("%s", ""):gsub("%*", "x")
  local side, dim = tight:match("^(%d+)x%1$"), 2
  if not side then side, dim = tight:match("^(%d+)x%1x%1$"), 3 end
  if not side and numeral.read(text) and not tight:find("^10%^") then return numeral.read(text) end
  local above, below = tight:match("^([^/]+)/([^/]+)$")
  above, below = factor(side or above or tight), factor(below or "1")
  local value = above and below and above / below
  return value and math.abs(value) < math.huge and { text = text, value = value, unit = 0 } or nil, side and dim
end

---A coordinate or a value. Fortran leaves the E out of an exponent of three digits: 1.5000-120.
---@param text string
---@return number?
function numeral.value(text)
  local mantissa, exponent = text:match("^([+-]?%d*%.%d+)[dD]?([+-]%d%d%d)$")
  return tonumber(mantissa and mantissa .. "e" .. exponent or text) or (numeral.size(text) or {}).value
end

local MISSING = { ["n/a"] = true, ["#n/a"] = true, ["n.a."] = true, na = true, nan = true, ["-nan"] = true, null = true,
  none = true }

---@param text string
---@return boolean missing whether it is a mark for no value
function numeral.missing(text)
  return MISSING[text:lower()] or text:find('^[-.*/_" ]*$') ~= nil or text:find("^%(%-+%)$") ~= nil
end

---An error with its rate in one cell: "3.47e-02 (1.99)", "3.47e-02 1.99".
---@param text string
---@return string? error nil if the cell is no such pair
---@return string? rate
function numeral.pair(text)
  local error, rate = text:match("^(.*[%d)]) ?[([]([^()]*)[])]$")
  if not error then error, rate = text:match("^(%S+[eE][+-]%d+) (%S+)$") end
  if error and not numeral.read(text) and numeral.read(error) and (numeral.read(rate) or numeral.missing(rate)) then
    return error, rate
  end
end

---@param text string
---@return boolean value whether it is a number in any of these forms
function numeral.is_value(text)
  if not text:find("^[%d.,+√s(-]") then return false end
  return (numeral.size(text:match("^%((.*)%)$") or text) or numeral.pair(text) or text:find("^%d+ ?x ?%d")) ~= nil
end

---@param text string
---@return boolean rate whether it could be an order of convergence, and hardly an error
function numeral.like_rate(text)
  local number = numeral.read(text:match("^%((.*)%)$") or text)
  return numeral.missing(text) or number ~= nil and math.abs(number.value) < 1000
    and (number.value == 0 or math.abs(number.value) >= 0.1 or not number.text:find("e"))
end

---@param number Printed
---@return integer digits how many are significant
function numeral.digits(number)
  return #number.text:gsub("e.*", ""):gsub("%D", ""):gsub("^0+", "")
end

return numeral
