-- Looks for a line or surface across which a function or its gradient jumps. Such a function has a
-- Laplacian that lives on that line, and no source derived point by point can hold it.
local symbol = require("gbh.expr.symbol")

local kinks = {}

local SUSPECTS = { select = true, abs = true, mod = true, floor = true, atan2 = true, sqrt = true, asin = true,
  acos = true }
local SEGMENTS, HALVINGS, NOTICEABLE = 48, 32, 1e-4

---@param graph (Node|number)[]? nil if the function could not be recorded
---@return boolean
function kinks.possible(graph)
  local suspect = not graph
  symbol.walk(graph or {}, function(node)
    local b = node[2]
    suspect = suspect or SUSPECTS[node.op] or (node.op == "pow" and (symbol.is(b) or b % 1 ~= 0))
      or (node.op == "atan" and symbol.is(node[1]) and node[1].op == "div")
  end)
  return suspect
end

local function between(a, b, s)
  return { a[1] + s * (b[1] - a[1]), a[2] + s * (b[2] - a[2]), a[3] + s * (b[3] - a[3]) }
end

-- The second difference of three samples, for the value and for the gradient, each beside its scale.
local function bend(p, q, r, scale)
  local function second(i) return math.abs(p[i] - 2 * q[i] + r[i]) end
  return second(1) / scale.value, (second(2) + second(3) + second(4)) / scale.gradient
end

-- Halves the segment towards its sharpest bend. A smooth bend fades on the way; a kink does not.
local function close_in(at, a, b, scale)
  local from, width = 0, 1
  local function sample(s) return at(between(a, b, from + s * width)) end
  local samples, jump = { sample(0), sample(0.5), sample(1) }, nil
  for _ = 1, HALVINGS do
    local five = { samples[1], sample(0.25), samples[2], sample(0.75), samples[3] }
    for i = 1, 5 do
      if not five[i] then return nil end
    end
    local sharpest, first = NOTICEABLE, nil
    for i = 1, 3 do
      local value, gradient = bend(five[i], five[i + 1], five[i + 2], scale)
      if value + gradient > sharpest then sharpest, first, jump = value + gradient, i, value > NOTICEABLE / 2 end
    end
    if not first then return nil end
    samples, from, width = { table.unpack(five, first, first + 2) }, from + (first - 1) * width / 4, width / 2
  end
  return from, jump and "jump" or "kink"
end

---@param at fun(point: number[]): number[]? the value and the gradient; nil where there are none
---@param points number[][] scattered over the domain
---@param inside fun(point: number[]): boolean
---@return "jump"|"kink"|nil
---@return number[]? point
function kinks.find(at, points, inside)
  local scale = { value = 1e-300, gradient = 1e-300 }
  for i = 1, 2 * SEGMENTS do
    local u = at(points[i]) or { 0, 0, 0, 0 }
    scale.value = math.max(scale.value, math.abs(u[1]))
    scale.gradient = math.max(scale.gradient, math.abs(u[2]) + math.abs(u[3]) + math.abs(u[4]))
  end
  for i = 1, SEGMENTS do
    local a, b = points[2 * i - 1], points[2 * i]
    for part = 0, 3 do
      local from, to = between(a, b, part / 4), between(a, b, (part + 1) / 4)
      local s, kind = close_in(at, from, to, scale)
      if s and inside(between(from, to, s - 1e-4)) and inside(between(from, to, s + 1e-4)) then
        return kind, between(from, to, s)
      end
    end
  end
end

return kinks
