-- Differentiates a graph, by running it on jets.
local jet = require("gbh.expr.jet")
local symbol = require("gbh.expr.symbol")

local derive = {}

local AXES = { x = 1, y = 2, z = 3, t = 4 }

-- A branch on which the function fails is NaN, and has no derivatives either.
local function branch(value)
  return value ~= value and { value, value, value, value, value, value } or jet.of(value)
end

local function choose(condition, yes, no)
  yes, no = branch(yes), branch(no)
  local chosen = jet.of(0)
  for i = 1, #chosen do chosen[i] = symbol.select(condition, yes[i], no[i]) end
  return chosen
end

local function less(a, b)
  return symbol.node("less", jet.of(a)[1], jet.of(b)[1])
end

local RULES = {
  add = function(a, b) return a + b end,
  sub = function(a, b) return a - b end,
  mul = function(a, b) return a * b end,
  damp = function(a, b) return a * b end,
  div = function(a, b) return a / b end,
  pow = function(a, b) return a ^ b end,
  mod = function(a, b) return a % b end,
  neg = function(a) return -a end,
  min = function(a, b) return choose(less(b, a), b, a) end,
  max = function(a, b) return choose(less(a, b), b, a) end,
  atan2 = jet.atan2, floor = jet.floor, less = less, select = choose,
}

-- `axes` has the place in a jet of each variable that is not held fixed.
local function differentiate(root, axes)
  local jets = {}
  symbol.walk({ root }, function(node)
    local a, b, c = jets[node[1]] or node[1], jets[node[2]] or node[2], jets[node[3]] or node[3]
    if not node[1] then
      jets[node] = axes[node.op] and jet.variable(node, axes[node.op]) or node
    else
      jets[node] = RULES[node.op] and RULES[node.op](a, b, c) or jet.apply(node.op, jet.of(a))
    end
    if node.op ~= "less" then jets[node] = jet.of(jets[node]) end
  end)
  return jet.of(jets[root] or root)
end

---@param root Node|number
---@return Jet jet of nodes and numbers
function derive.jet(root)
  return differentiate(root, AXES)
end

---@param root Node|number
---@return Node|number slope its derivative by u
function derive.slope(root)
  return differentiate(root, { u = AXES.t })[AXES.t + 1]
end

return derive
