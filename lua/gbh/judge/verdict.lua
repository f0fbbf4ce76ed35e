-- The rules by which a computed value is held to a printed one. Every comparison fails on NaN and on nil.
local rates = require("gbh.study.rates")

local verdict = {}

local CLOSE = 0.02
local SAME = 1e-9 -- of their size: times and coordinates that are this close differ by rounding, or by print

---@param a number?
---@param b number
---@return boolean
function verdict.same(a, b)
  return a ~= nil and math.abs(a - b) <= SAME * math.abs(b) + 1e-15 * (b == 0 and 1 or 0)
end

---|a - b| <= bound, where a distance of exactly the bound in decimal counts though binary rounds it up.
---@param a number?
---@param b number
---@param bound number
---@return boolean
function verdict.within(a, b, bound)
  return a ~= nil and math.abs(a - b) <= bound + 2 ^ -50 * (math.abs(b) + bound)
end

local function close(computed, value)
  return verdict.within(computed, value, CLOSE * math.abs(value))
end

---The verdict without regard to neighbours.
---@param computed number?
---@param printed Printed
---@param slack number? how far a match may lie; by default one unit of the last printed digit
---@return "matches"|"close"|"differs"
function verdict.compare(computed, printed, slack)
  if verdict.within(computed, printed.value, slack or printed.unit) then return "matches" end
  return close(computed, printed.value) and "close" or "differs"
end

---A computed value beside a printed one. One that is doubtful confirms nothing.
---@param computed number?
---@param printed Printed
---@param doubtful boolean
---@param found Verdict? if its neighbours were considered
---@return JudgedError
function verdict.cell(computed, printed, doubtful, found)
  return {
    printed = printed, computed = computed, doubtful = doubtful, ok = true,
    verdict = doubtful and "differs" or found or verdict.compare(computed, printed),
    deviation = computed and printed.value ~= 0 and (computed - printed.value) / printed.value or nil,
  }
end

---@class Entry one row of a printed column of errors
---@field h number the mesh size, in any unit
---@field printed Printed
---@field run boolean whether this mesh was solved
---@field computed number?

-- The error that the two nearest printed rows predict by e = C h^p; from one row, p is the theory's order.
local function predicted(column, i, order)
  local near = {}
  for _, j in ipairs({ i - 1, i + 1, i - 2, i + 2 }) do near[#near + 1] = column[j] end
  local a, b = near[1], near[2]
  if not a then return nil end
  local p = b and rates.order(a.printed.value, b.printed.value, a.h / b.h) or order
  return a.printed.value * (column[i].h / a.h) ^ p
end

-- The neighbours that were solved must match or be close. If none was, the printed ones must lead to within a factor
-- of two of the mended value, which the printed value misses by a factor of five or more.
local function neighbours_agree(column, i, mended, order)
  local solved = false
  for _, j in ipairs({ i - 1, i + 1 }) do
    local entry = column[j]
    if entry and entry.run then
      if verdict.compare(entry.computed, entry.printed) == "differs" then return false end
      solved = true
    end
  end
  local guess = predicted(column, i, order)
  return solved or guess ~= nil and guess <= 2 * mended and mended <= 2 * guess
end

---@param column Entry[] of one series and norm, from coarse to fine
---@param i integer
---@param order number the rate that theory gives this norm
---@return Verdict
function verdict.error(column, i, order)
  local computed, printed = column[i].computed, column[i].printed
  local plain = verdict.compare(computed, printed)
  if plain ~= "differs" then return plain end
  for _, mended in ipairs({ printed.value * 10, printed.value / 10 }) do
    if close(computed, mended) and neighbours_agree(column, i, mended, order) then return "misprint" end
  end
  return "differs"
end

---How far the last digits can part a printed rate from the true one: its own unit, and (d0/e0 + d1/e1) / ln(h0/h1).
---@param rate Printed
---@param e0 Printed
---@param e1 Printed
---@param ratio number h0 / h1
---@return number
function verdict.slack(rate, e0, e1, ratio)
  return math.min(rate.unit, 0.5) + (e0.unit / e0.value + e1.unit / e1.value) / math.log(ratio)
end

return verdict
