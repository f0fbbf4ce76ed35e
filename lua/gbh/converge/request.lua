-- The points at which a converged solution is wanted: checked, and sorted into the visits that a run pays them.
local Datum = require("gbh.solve.datum")
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")

local request = {}

local AXES = { "x", "y", "z" }
local LATE = 1e-6 -- of the stop: a time that single precision has put this far beyond it is the stop
local PROBED_TIMES = 12

---@class Visit points at one time, as a list of coordinates for each axis
---@field place integer[] of each among the request's values

---@class Request
---@field count integer of the points asked for; the probes come after them
---@field total integer
---@field figures table<string, integer> the places of "integral" and "l2_norm", if those count as points
---@field times number[] rising; a steady case has the one time 0
---@field visits table<number, Visit>
---@field initial table<integer, number> the values at t = 0 of a case with time, which need no run
---@field warnings Warning[]

local function visit_at(self, t)
  if not self.visits[t] then self.visits[t], self.times[#self.times + 1] = { {}, {}, {}, place = {} }, t end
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

-- A value belongs to the place where it is taken, so the table is given that place.
local function move(self, points, i, axis, to)
  local from = points[axis][i]
  if from == to then return end
  local moved = self.warnings[1] or { kind = "moved", count = 0, axis = axis, from = from, to = to }
  points[axis][i], moved.count, self.warnings[1] = to, moved.count + 1, moved
end

-- Two runs can agree at a point by chance, but not at hundreds that are scattered over the domain.
local function add_probes(self, domain)
  local count = math.min(#self.times, PROBED_TIMES)
  for k = 1, count do
    local visit = self.visits[self.times[k == 1 and 1 or math.ceil(k * #self.times / count)]]
    for _, point in ipairs(domain.points) do
      self.total = self.total + 1
      add(visit, point, self.total)
    end
  end
end

---@param domain Domain
---@param points Values with the table's `path` if it has lines, or a function that gives that of each point
---@param figures string[]? of a steady solution, which are wanted as accurately
---@return Request
function request.new(domain, points, figures)
  local case, given = domain.case, { 0.0, 0.0, 0.0 }
  local count = points.count + #(figures or {})
  local self = { count = count, total = count, figures = {}, times = {}, visits = {}, initial = {}, warnings = {} }
  for i, name in ipairs(figures or {}) do self.figures[name] = points.count + i end
  if not case.time then visit_at(self, 0.0) end
  local start = case.time and Datum.new(domain, case.initial and "initial" or "exact", case.initial or case.exact or 0,
    { times = { 0.0 }, initial = true })
  for i = 1, points.count do
    for axis = 1, domain.dim do given[axis] = points[AXES[axis]][i] end
    local point, t = domain:snap(given), time_of(case, points, i)
    if not point then
      refuse(points, i, "(%s) is outside the domain of %s; drop the point, or check the order of the columns",
        table.concat(given, ", ", 1, domain.dim), case.path)
    end
    for axis = 1, domain.dim do move(self, points, i, AXES[axis], point[axis]) end
    if case.time then move(self, points, i, "t", t) end
    if start and t == 0 then
      self.initial[i] = start:value(point[1], point[2], point[3], 0.0) + 0.0
    else
      add(visit_at(self, t), point, i)
    end
  end
  self.times = list.increasing(self.times)
  add_probes(self, domain)
  return self
end

---@param domain Domain of a steady case
---@return Request request with no points but the probes
function request.probes(domain)
  local none = { count = 0 }
  return request.new(domain, none --[[@as Values]])
end

return request
