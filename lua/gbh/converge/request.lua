-- The points at which a converged solution is wanted: checked, and sorted into the visits that a run pays them.
local core = require("gbh.core")
local Datum = require("gbh.solve.datum")
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local sheets = require("gbh.converge.sheets")

local request = {}

local AXES = { "x", "y", "z" }
local LATE = 1e-6 -- of the stop: a time that single precision has put this far beyond it is the stop
local PROBED_TIMES = 12

---@class Visit points at one time, as a list of coordinates for each axis
---@field place integer[] of each among the request's values
---@field sheets integer[] the places of the sheets at that time

---@class Request
---@field count integer of the points and then the sheets that are asked for; the probes come after them
---@field total integer
---@field figures table<string, integer> the places of "integral" and "l2_norm", if those count as points
---@field times number[] rising; a steady case has the one time 0
---@field visits table<number, Visit>
---@field sheets table<integer, Sheet> by their places; the value of each is a vector
---@field size number of all those vectors
---@field derivatives boolean? whether they are wanted too, on the sheets
---@field initial table<integer, number|CoreVector> the values at t = 0 of a case with time, which need no run
---@field warnings Warning[]

local function visit_at(self, t)
  if not self.visits[t] then
    self.visits[t], self.times[#self.times + 1] = { {}, {}, {}, place = {}, sheets = {} }, t
  end
  return self.visits[t]
end

local function add(visit, point, place)
  local k = #visit.place + 1
  visit[1][k], visit[2][k], visit[3][k], visit.place[k] = point[1], point[2], point[3], place
end

local function refuse(points, i, format, ...)
  local path = type(points.path) == "function" and points.path(i) or points.path
  fail.input("%s: %s", points.line and ("%s:%d"):format(path, points.line[i]) or "point " .. i,
    format:format(...))
end

local function time_of(case, points, i)
  if not case.time then return 0.0 end
  local t = points.t[i] + 0.0
  if t >= 0 and t <= case.time.stop * (1 + LATE) then return math.min(t, case.time.stop + 0.0) end
  refuse(points, i, "t = %.10g is not between 0 and time.stop = %.10g of %s; drop the point%s", t, case.time.stop,
    case.path, t > 0 and (", or add --set time.stop=%.10g"):format(t) or "")
end

---Refuses points outside the domain, and moves those inside that lie just outside: a value belongs to the place where
---it is taken.
---@param domain Domain
---@param points Values with the table's `path` if it has lines, or a function that gives that of each point
---@return Warning? moved
function request.settle(domain, points)
  local case, given, moved = domain.case, { 0.0, 0.0, 0.0 }, nil
  local function move(i, axis, to)
    local from = points[axis][i]
    if from == to then return end
    moved = moved or { kind = "moved", count = 0, axis = axis, from = from, to = to }
    points[axis][i], moved.count = to, moved.count + 1
  end
  for i = 1, points.count do
    for axis = 1, domain.dim do given[axis] = points[AXES[axis]][i] end
    local point, t = domain:snap(given), time_of(case, points, i)
    if not point then
      refuse(points, i, "(%s) is outside the domain of %s; drop the point, or check the order of the columns",
        table.concat(given, ", ", 1, domain.dim), case.path)
    end
    for axis = 1, domain.dim do move(i, AXES[axis], point[axis]) end
    if case.time then move(i, "t", t) end
  end
  return moved
end

local function add_sheet(self, problem, sheet, place)
  self.sheets[place], self.size = sheet, self.size + sheets.count(sheet.where) * #(problem.starts or { 1 })
  if problem.case.time and sheet.t == 0 then
    self.initial[place] = sheets.initial(problem, sheet.where)("u")
  else
    table.insert(visit_at(self, sheet.t).sheets, place)
  end
end

-- Two runs can agree at a point by chance, but not at hundreds that are scattered over the domain. Only sheets have
-- derivatives, and the values of several starts.
local function add_probes(self, problem)
  local domain = problem.domain
  local count = self.derivatives and #self.times or math.min(#self.times, PROBED_TIMES)
  local where = self.size > 0 and list.map(table.move(AXES, 1, domain.dim, 1, {}), function(_, axis)
    return core.vector(list.map(domain.points, function(point) return point[axis] end))
  end)
  for k = 1, count do
    local t = self.times[k == 1 and 1 or math.ceil(k * #self.times / count)]
    if where then
      self.total = self.total + 1
      add_sheet(self, problem, { t = t, where = where }, self.total)
    else
      for i, point in ipairs(domain.points) do add(self.visits[t], point, self.total + i) end
      self.total = self.total + #domain.points
    end
  end
end

-- A function of x, y and z.
local function initial_of(problem)
  local case = problem.case
  if problem.starts then return function(x, y, z) return (problem.initial:at(x, y, z, 0)) end end
  local datum = Datum.new(problem.domain, case.initial and "initial" or "exact", case.initial or case.exact or 0,
    { times = { 0.0 }, initial = true })
  return function(x, y, z) return datum:value(x, y, z, 0.0) + 0.0 end
end

---@param problem Problem
---@param points Values|{sheets: Sheet[]?} as request.settle takes them; any sheets lie in the domain
---@param extras {figures: string[]?, derivatives: boolean?}? the figures of a steady u are wanted as accurately
---@return Request
function request.new(problem, points, extras)
  local timed, given, figures = problem.case.time ~= nil, points.sheets or {}, extras and extras.figures or {}
  local count = points.count + #given + #figures
  local self = { count = count, total = count, figures = {}, times = {}, visits = {}, initial = {}, sheets = {},
    size = 0, derivatives = extras and extras.derivatives, warnings = { request.settle(problem.domain, points) } }
  for i, name in ipairs(figures) do self.figures[name] = points.count + #given + i end
  if not timed then visit_at(self, 0.0) end
  local point, dim, initial = {}, problem.domain.dim, nil
  for i = 1, points.count do
    for axis = 1, dim do point[axis] = points[AXES[axis]][i] + 0.0 end
    if timed and points.t[i] == 0 then
      initial = initial or initial_of(problem)
      self.initial[i] = initial(point[1], point[2], point[3])
    else
      add(visit_at(self, timed and points.t[i] + 0.0 or 0.0), point, i)
    end
  end
  for k, sheet in ipairs(given) do add_sheet(self, problem, sheet, points.count + k) end
  self.times = list.increasing(self.times)
  add_probes(self, problem)
  return self
end

---@param problem Problem a steady one
---@return Request request with no points but the probes
function request.probes(problem)
  local none = { count = 0 }
  return request.new(problem, none --[[@as Values]])
end

return request
