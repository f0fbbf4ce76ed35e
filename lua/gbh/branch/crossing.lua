-- Locates the place on a branch at which an eigenvalue passes through 0. The Jacobian is singular there, and a mesh
-- that lacks the problem's symmetry even breaks the branch in two. So nothing is solved there: p and the eigenvalue are
-- interpolated, in arclength, from two solutions on either side.
local list = require("gbh.base.list")

local crossing = {}

---@class Site on a branch
---@field level Level
---@field x CoreVector
---@field tangent CoreVector
---@field unit number of u
---@field spacing number of the solutions around it

---@class Crossing: Site
---@field ps number[] p at the nodes
---@field rates number[]? the eigenvalue there
---@field centre Site of the nodes
---@field turns boolean whether p has an extremum there
---@field modes Mode[]? nearby
---@field change number? of the eigenvalue over the spacing
---@field pole number the c of a term c / s in the solutions, as their third difference shows it

local NODES, USED = { -2, -1, 1, 2, 3 }, 4 -- the last one is for the error
local MOST_ROUNDS, FURTHEST = 6, 16 -- of moving the nodes, and how many spacings at a time

---The polynomial through values at the first nodes, by Lagrange's formula.
---@generic T: number|CoreVector
---@param values T[]
---@param s number
---@param first integer? 2 leaves out the first node
---@return T
local function interpolated(values, s, first)
  local sum
  for i = first or 1, #values do
    local weight = 1
    for j = first or 1, #values do weight = weight * (j == i and 1 or (s - NODES[j]) / (NODES[i] - NODES[j])) end
    sum = sum and sum + weight * values[i] or weight * values[i]
  end
  return sum
end

---@param f fun(s: number): number a quartic, or less
---@return fun(s: number): number derivative
local function derivative(f)
  return function(s) return (8 * (f(s + 1) - f(s - 1)) - f(s + 2) + f(s - 2)) / 12 end
end

---@param f fun(s: number): number
---@return number root by Newton's method from 0; just its first step, if that leaves the nodes
local function root(f)
  local s, slope = 0, derivative(f)
  for _ = 1, 8 do
    s = s - f(s) / slope(s)
    if math.abs(s) > NODES[USED] then break end
  end
  return s
end

---@param ps number[] at the nodes
---@param rates number[]? there; without them the extremum of p is sought
---@param first integer?
---@return number s
---@return number p
local function zero(ps, rates, first)
  local function p(s) return interpolated(ps, s, first) end
  local s = root(rates and function(s) return interpolated(rates, s, first) end or derivative(p))
  return s, p(s)
end

---@param centre Site
---@param s number
---@param k integer?
---@param precision number
---@return CoreVector? x the solution at that node
---@return Mode[]? modes up to the k-th
local function at_node(centre, s, k, precision)
  local level = centre.level
  local x = level:correct(centre.x + s * centre.spacing * centre.tangent, centre.tangent, centre.unit)
  if not (x and k) then return x end
  local modes = level:modes(x, k, precision, true)
  return modes and modes[k] and x, modes
end

---@param near Site
---@param k integer? the eigenvalue's place among all, from the right; nil to find a fold by the extremum of p
---@param precision number of the eigenvalues
---@return Crossing?
function crossing.locate(near, k, precision)
  local level = near.level
  local place = { level = level, x = near.x, tangent = near.tangent, unit = near.unit, spacing = near.spacing }
  for _ = 1, MOST_ROUNDS do
    local centre, xs, modes = list.copy(place), {}, {}
    for i = 1, USED do
      xs[i], modes[i] = at_node(centre, NODES[i], k, precision)
      if not xs[i] then return nil end
    end
    local ps = list.map(xs, function(x) return x:last() end)
    local rates = k and list.map(modes, function(own) return own[k].rate end)
    local s = zero(ps, rates)
    if s ~= s then return nil end
    local chord, within = xs[3] - xs[2], math.max(-2, math.min(s, 2))
    place.tangent = 1 / level:norm(chord, place.unit) * chord
    local beyond = math.max(-FURTHEST, math.min(s - within, FURTHEST))
    place.x = interpolated(xs, within) + beyond * place.spacing * place.tangent
    if math.abs(s) <= 1 / 2 then
      return list.copy(place, { centre = centre, ps = ps, rates = rates, modes = modes[3],
        pole = level:norm(xs[4] - xs[1] - 2 * chord, place.unit) / 3,
        turns = (ps[2] - ps[1]) * (ps[4] - ps[3]) < 0, change = rates and math.abs(rates[3] - rates[2]) / 2 })
    end
  end
  return nil
end

---The cubic is compared with a parabola and with a quartic, since a symmetry can make it equal to either.
---@param found Crossing
---@param k integer? as it was located with
---@param precision number
---@return number? error of p, for the interpolation
function crossing.error(found, k, precision)
  local x, modes = at_node(found.centre, NODES[USED + 1], k, precision)
  if not x then return nil end
  local _, cubic = zero(found.ps, found.rates)
  local _, parabola = zero(found.ps, found.rates, 2)
  local _, quartic = zero(list.join({ found.ps, { x:last() } }),
    modes and list.join({ found.rates, { modes[k].rate } }))
  return math.abs(cubic - parabola) + math.abs(cubic - quartic)
end

return crossing
