-- A case's own reaction, recorded and differentiated: the field that C evaluates, and what the model asks of it.
local compile = require("gbh.expr.compile")
local core = require("gbh.core")
local Datum = require("gbh.solve.datum")
local derive = require("gbh.expr.derive")
local fail = require("gbh.base.fail")
local features = require("gbh.solve.features")
local kinks = require("gbh.expr.kinks")
local list = require("gbh.base.list")
local mathematics = require("gbh.expr.mathematics")
local record = require("gbh.expr.record")
local symbol = require("gbh.expr.symbol")

---@class Reaction beta g(u, x, y, z, t)
---@field domain Domain
---@field names string[] of the arguments that g is given after u
---@field formula Node|number g as recorded
---@field graph Node|number beta g
---@field field CoreReaction
---@field in_time CoreField? the sum of its largest parts that depend on t and not on u
---@field degree number in u; infinite unless it is a polynomial whose coefficients do not depend on x
---@field timeless boolean
---@field uniform boolean whether it is the same at all points
---@field kinked boolean whether some derivative by u may jump or be infinite
---@field is_finite boolean whether it was, wherever it has been tried
---@field is_flat boolean whether it does not depend on u
---@field steepness number the largest |slope| for u from 0 to 1
---@field equilibria number[] the sizes of its zeros, rising from 0
---@field superlinear boolean whether it drives a large u outwards faster than in proportion
---@field samples number[][] x, y, z and t, scattered over the domain and the run
---@field places number[][] the first few of those
---@field known number[]? the last range of u that was asked for, and that of the slope there
---@field searched {min: number, max: number, found: Feature[]}? likewise for its features
local Reaction = {}
Reaction.__index = Reaction

local KEY = "model.reaction"
local U = symbol.node("u")
local SOME_U = math.sqrt(1 / 5) -- a reaction is hardly ever zero at an irrational u
local TRIED = { SOME_U, 0.0, 1.0, -SOME_U, 3 * SOME_U, 0.01, -7 * SOME_U, 100 * SOME_U }
local PLACES = 4 -- at which a reaction that varies is sampled, beside its bounds
local PIECES = 32 -- of a range of u: interval arithmetic overestimates in proportion to their length
local OCTAVES, A_SIDE = 20, 4 -- zeros are sought for |u| from 2^-20 to 2^20, and so many of each sign
local NEAR = 1e-12 -- of u: what rounding may leave of a solution that lies on a kink
local UNDERFLOW = 2.0 ^ -970 -- a g that fades below this, as exp(u) does, has no zero there

---@param place (Node|number)[] x, y, z and t
---@param u Node|number
---@return boolean ok
---@return any value or what went wrong
function Reaction:call(place, u)
  local arguments = { place[1], place[2], place[3] }
  arguments[self.domain.dim + 1] = place[4]
  local case = self.domain.case
  return case.sandbox:try(case.model.reaction, u, table.unpack(arguments, 1, #self.names))
end

---@param place number[]
---@param u number
---@param cause string
---@param where string?
function Reaction:refuse(place, u, cause, where)
  local at = list.map(self.names, function(name, i)
    return ("%s = %.6g"):format(name, place[name == "t" and 4 or i])
  end)
  fail.input("%s: %s: %s (at u = %.6g, %s)", where or self.domain.case.path, KEY, cause, u, table.concat(at, ", "))
end

---@param place number[]
---@param u number
---@return number g by the function itself; it need not be finite
function Reaction:plain(place, u)
  local ok, value = self:call(place, u)
  if fail.is(value) then error(value, 0) end
  if not ok then
    self:refuse(place, u, ("%s; note that in %dD it is called with (u, %s) only"):format(value.cause, self.domain.dim,
      table.concat(self.names, ", ")), value.where)
  end
  if type(value) ~= "number" then
    self:refuse(place, u, ("gives %s; it must return a number"):format(
      value == nil and "nothing" or "a " .. type(value)))
  end
  return value
end

---@param place number[]
---@param u number
---@return number value of beta g as recorded
---@return number slope
function Reaction:at(place, u)
  return self.field:with(u, place[1], place[2], place[3], place[4])
end

---Refuses a reaction that is not finite for this u.
---@param place number[]
---@param u number
---@param what string that has this u
function Reaction:check_finite(place, u, what)
  local value = self:at(place, u)
  if value - value == 0 then return end
  local plain = self:plain(place, u)
  self:refuse(place, u, plain - plain == 0 and "tests a value with ==, which a recording cannot see; use < or >"
    or ("gives %s for %s; it must be finite there"):format(plain ~= plain and "NaN" or "infinity", what))
end

---@param root Node|number
---@return number degree in u
---@return table<string, boolean> uses each variable
---@return Node|number in_time the sum of its largest parts that depend on t and not on u
local function survey(root)
  local degrees, uses, timed, in_time = {}, {}, {}, 0 ---@type table, table, table, Node|number
  symbol.walk({ root }, function(node)
    local op, a, b, c = node.op, degrees[node[1]] or 0, degrees[node[2]] or 0, degrees[node[3]] or 0
    uses[op] = true
    degrees[node] = op == "u" and 1 or a + b + c == 0 and 0
      or (op == "add" or op == "sub" or op == "neg") and math.max(a, b) or op == "mul" and a + b
      or op == "div" and b == 0 and a or op == "select" and a == 0 and math.max(b, c)
      or op == "pow" and type(node[2]) == "number" and node[2] > 0 and node[2] % 1 == 0 and a * node[2] or math.huge
    timed[node] = op == "t" or timed[node[1]] or timed[node[2]] or timed[node[3]]
    for _, operand in ipairs(degrees[node] > 0 and node or {}) do
      if timed[operand] and degrees[operand] == 0 then in_time = in_time + operand end
    end
  end)
  return degrees[root] or 0, uses, in_time
end

---Rounds outwards to a part of itself, so that the next step will most often ask for the same range.
---@param x number
---@param direction integer
---@return number
local function rounded(x, direction)
  local unit = 2.0 ^ (math.log(math.abs(x), 2) // 1) / PIECES
  return unit > 0 and unit < math.huge and -direction * (-direction * x // unit) * unit or x
end

---The range of the slope. Where interval arithmetic has no bound, as at the root of u, secants stand for it; they also
---show a jump.
---@param min number finite
---@param max number
---@param during number[]? the first and the last time; by default the whole run
---@return number least
---@return number greatest
function Reaction:slopes(min, max, during)
  min, max, during = rounded(min, -1), rounded(max, 1), not self.timeless and during or nil
  local known, size = not during and self.known, math.max(-min, max)
  if known and min >= known[1] and max <= known[2] and min - known[1] + known[2] - max <= size / PIECES then
    return known[3], known[4]
  end
  local lower, upper = self.domain:span()
  if during then lower[4], upper[4] = during[1], during[2] end
  local found = {}
  for piece = 1, min < max and PIECES or 1 do
    local low, high = min + (max - min) * (piece - 1) / PIECES, min + (max - min) * piece / PIECES
    lower[5], upper[5] = low, high
    local least, greatest = self.field:slopes(lower, upper)
    local is_bounded = greatest - least < math.huge
    if is_bounded then found[#found + 1], found[#found + 2] = least, greatest end
    for _, place in ipairs((self.kinked or not is_bounded) and self.places or {}) do
      local secant = (self:at(place, high) - self:at(place, low)) / (high - low)
      list.add(found, secant - secant == 0 and secant)
    end
  end
  known = { min, max, list.extent(found[1] and found or { 0 }) }
  if not during then self.known = known end
  return known[3], known[4]
end

---@param min number
---@param max number
---@return Feature[] features in that range of u at least; a polynomial has none
function Reaction:features(min, max)
  local before = self.searched or { min = math.huge, max = -math.huge }
  if self.degree < math.huge or self.is_flat or max - min ~= max - min or max - min == math.huge then return {} end
  if min < before.min or max > before.max then
    min, max = rounded(min, -1), rounded(max, 1)
    self.searched = { min = min, max = max, found = features.find(self, min, max) }
  end
  return self.searched.found
end

---@param place number[]
---@param sign integer
---@return number[] sizes of the first zeros of that sign at which g changes its own
function Reaction:zeros(place, sign)
  local function above(size) return self:at(place, sign * size) > 0 end
  local found, low = {}, 2.0 ^ -OCTAVES
  while low < 2.0 ^ OCTAVES and #found < A_SIDE do
    local high = low * (1 + SOME_U / 2)
    local from, to = low, high
    if above(low) ~= above(high) then
      while to - from > 2 ^ -OCTAVES * to do
        if above((from + to) / 2) == above(from) then from = (from + to) / 2 else to = (from + to) / 2 end
      end
      local largest = math.max(math.abs((self:at(place, sign * from))), math.abs((self:at(place, sign * to))))
      list.add(found, largest >= UNDERFLOW and tonumber(("%.4g"):format(to))) -- so that u and -u count as one
    end
    low = high
  end
  return found
end

---@param rate number
---@return number? size the power of 2 nearest to 1 at which doubling u comes to change the slope by this much
function Reaction:bend(rate)
  local function bends(size)
    return list.find(self.places, function(place)
      return list.find({ size, -size }, function(u)
        local _, slope = self:at(place, u)
        return math.abs(slope) == math.huge or math.abs(slope - select(2, self:at(place, u / 2))) > rate
      end)
    end) ~= nil
  end
  local at_one = bends(1.0)
  for octave = 1, self.degree > 1 and 3 * OCTAVES or 0 do
    local size = list.find({ 2.0 ^ -octave, 2.0 ^ octave }, function(own) return bends(own) ~= at_one end)
    if size then return at_one and (size < 1 and 2 * size or size / 2) or size end
  end
  return nil
end

---Within a distance d a smooth slope changes in proportion to d, and one like the root of u as the root of d.
---@param values number[] of a steady u at the samples
---@param unit number of u
---@param rate number that is large for the problem
---@return boolean on whether u lies on a kink in some part of the domain, so that the equation has no linearization
function Reaction:is_on_kink(values, unit, rate)
  local sum = 0
  for i, place in ipairs(self.kinked and self.samples or {}) do
    local _, slope = self:at(place, values[i])
    for sign = -1, 1, 2 do sum = sum + math.abs(select(2, self:at(place, values[i] + sign * NEAR * unit)) - slope) end
  end
  return sum ~= sum or sum > NEAR ^ (1 / 3) * rate * #self.samples
end

---@return boolean
function Reaction:is_superlinear()
  for _, place in ipairs(self.places) do
    for sign = -1, 1, 2 do
      local function outwards(size) return sign * self:at(place, sign * size) / size end
      local near, far = outwards(2.0 ^ OCTAVES), outwards(4.0 ^ OCTAVES)
      if far > 2 * math.max(0, near) or far == math.huge then return true end
    end
  end
  return false
end

---Records g, and holds the recording to the function. Where that is finite, a comparison with == is left to
---check_finite.
function Reaction:record()
  local case = self.domain.case
  local root, unused = record.graph(function(...)
    local ok, value = self:call({ ... }, U)
    return ok and (type(value) == "number" or mathematics.stands_in(value)) and value or nil
  end)
  if unused and case.sandbox:may_match() then root = nil end
  self.formula = root or (0 / 0)
  self.graph = case.model.beta * self.formula
  local degree, uses, in_time = survey(self.graph)
  self.in_time = symbol.is(in_time) and core.field({ name = "", program = compile.program({ in_time }) }) or nil
  self.timeless, self.uniform, self.is_flat = not uses.t, not (uses.x or uses.y or uses.z), degree == 0
  local slope = derive.slope(self.graph)
  self.degree = self.uniform and degree or math.huge
  self.kinked = degree == math.huge and kinks.possible({ self.graph, slope })
  self.field = core.field({ name = case.path .. ": " .. KEY, outputs = 2, steady = self.timeless,
    uniform = self.uniform, program = compile.program({ self.graph, slope }, SOME_U) })
  local largest, miss = {}, {}
  for i, place in ipairs(self.samples) do
    local u = TRIED[i % #TRIED + 1]
    local plain, recorded = case.model.beta * self:plain(place, u), self:at(place, u)
    self.is_finite = self.is_finite ~= false and recorded - recorded == 0
    if plain - plain == 0 then
      largest[u] = math.max(largest[u] or math.abs(case.model.beta), math.abs(plain))
      miss[u] = recorded == recorded and math.max(miss[u] or 0, math.abs(recorded - plain)) or miss[u]
    end
  end
  if not root or list.find(TRIED, function(u) return miss[u] and miss[u] > 1e-11 * largest[u] end) then
    fail.input("%s: %s: cannot be recorded and differentiated: it tests a value with ==, takes too many branches, or "
      .. "is not the same from call to call; use arithmetic, < or >, and math functions other than gamma",
      case.path, KEY)
  end
end

---@param domain Domain of a case that gives a reaction
---@return Reaction
function Reaction.new(domain)
  local self = setmetatable({ domain = domain, names = Datum.arguments(domain) }, Reaction)
  Datum.check_names(domain, KEY, domain.case.model.reaction, list.join({ { "u" }, self.names }))
  if domain.case.gating and debug.getlocal(domain.case.model.reaction, 2) == "v" then
    fail.input('%s: %s: its parameter "v" stands where x arrives; a reaction cannot depend on v', domain.case.path, KEY)
  end
  local times = domain:times(#domain.points)
  local samples = list.map(domain.points, function(p, i) return { p[1], p[2], p[3], times[i % #times + 1] } end)
  self.samples = samples
  self:record()
  self.places = table.move(samples, 1, self.uniform and self.timeless and 1 or PLACES, 1, {})
  local least, greatest = self:slopes(0, 1)
  self.steepness, self.superlinear = math.max(-least, greatest), self:is_superlinear()
  self.equilibria = list.increasing(list.join({ { 0 }, self:zeros(samples[1], 1), self:zeros(samples[1], -1) }))
  return self
end

---@param u Node|number
---@param place number[]? x, y, z and t, if u is a value there and not a graph
---@return Node|number value of beta g
function Reaction:of(u, place)
  if place then return (self:at(place, u --[[@as number]])) end
  return symbol.substitute(self.graph, { u = u })
end

return Reaction
