-- A case in one dimension, with all its data as fields: what every run in that dimension shares.
local Datum = require("gbh.solve.datum")
local fail = require("gbh.base.fail")
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local ritz = require("gbh.solve.ritz")
local smoothness = require("gbh.solve.smoothness")
local switches = require("gbh.solve.switches")

local problem = {}

---@class Problem
---@field case Case
---@field domain Domain
---@field model Model the case's, with any reaction of its own as recorded on this domain
---@field data Datum[] the functions that the fields below are made of
---@field source CoreField?
---@field initial CoreField?
---@field starts CoreField[]? interpolants that stand for the case's `initial`; the first is that field
---@field start_nodes Places? of those
---@field gating_initial userdata?
---@field conditions {group: integer?, neumann: boolean, data: userdata}[]
---@field exact CoreField?
---@field exact_boundary userdata? the same, as boundary data
---@field exact_gradient userdata? the value and then the gradient
---@field formula Node|number|nil the exact solution as recorded
---@field ritz table? what the elliptic projection of `initial` solves, if the case starts from that
---@field studied boolean? whether a study has taken it up, and given it
---@field residual Residual? of `exact`
---@field files table<integer, Problem>? with a list of mesh files: that on each of the later ones, by n
---@field warnings Warning[]

local function add_datum(self, key, data, use)
  local datum = Datum.new(self.domain, key, data, use)
  self.data[#self.data + 1] = datum
  if datum.erratic then self.warnings[#self.warnings + 1] = { kind = "erratic", key = key } end
  return datum
end

---@param self Problem
---@param exact Datum
---@param what string names it in messages
---@return CoreField? left the left side of the equation for that function; nil if its convolutions cannot be had
function problem.left_side(self, exact, what)
  local m, kernels = self.model, self.case.kernels ~= nil
  local convolutions = not kernels and {} or require("gbh.solve.convolve").exact(exact)
  return convolutions and exact:derived(what, 1, function(jet, place)
    return { model.apply(m, jet, convolutions, place) }
  end, { timed = kernels or m.recorded and not m.recorded.timeless, graph_only = kernels })
end

local function add_exact(self, times)
  local case = self.case
  local exact = add_datum(self, "exact", case.exact, { times = times })
  self.formula = exact.graph and exact.graph[1]
  self.exact, self.exact_boundary = exact:field(), exact:field(true)
  self.exact_gradient = exact:with_gradient()
  if not case.source then
    self.source = problem.left_side(self, exact, ": the source derived from it")
      or fail.input("%s: exact: no source can be derived from it with %s: %s; give `source` too", case.path,
        case.kernels.caputo and "time.caputo" or "memory", exact.graph and "its integral over the past does not "
          .. "converge, as where it jumps in t, has a very short pulse or a strong singularity, or a kink or a sharp "
          .. "front moves"
          or "that needs a function that can be recorded")
    local jump = switches.jump(exact)
    list.add(self.warnings, jump and { kind = "exact_jumps", t = jump })
    local what, point = smoothness.kink(exact, times[1])
    list.add(self.warnings, what and { kind = "exact_not_smooth", what = what, point = point })
  end
  for _, axis in ipairs(case.mesh.periodic or {}) do
    local what = smoothness.seam(exact, axis)
    list.add(self.warnings, what and { kind = "exact_not_periodic", axis = axis, what = what })
  end
end

local function add_conditions(self, times, in_passing)
  local case = self.case
  local parts, anchored = self.domain:boundary()
  if not (anchored or case.time or in_passing or model.has_reaction(self.model)) then
    fail.input("%s: boundary: the mesh, or a separate part of it, has only Neumann conditions or periodic sides, so "
      .. "with %s the steady solution is not unique; give each part a Dirichlet condition somewhere", case.path,
      case.model.beta == 0 and "beta = 0" or "a reaction that does not depend on u")
  end
  for i, part in ipairs(parts) do
    local data = part.data == "exact" and (part.neumann and self.exact_gradient or self.exact_boundary)
      or add_datum(self, part.key, part.data, { times = times, boundary = true }):field(true)
    self.conditions[i] = { group = part.group, neumann = part.neumann, data = data }
  end
  return anchored
end

---@param self Problem
---@param initial Datum?
local function check_start(self, initial)
  local case = self.case
  local what = case.time and "the initial condition" or "the first guess, which `initial` sets"
  initial = initial or not (case.time or case.source or case.initial) and list.find(self.data, { key = "exact" }) or nil
  for _, p in ipairs(self.domain.points) do
    local place = { p[1], p[2], p[3], 0.0 }
    self.model.recorded:check_finite(place, initial and initial:value(table.unpack(place)) or 0, what)
  end
end

---@param domain Domain
---@param in_passing boolean? whether it is one of a range, which need not have an isolated solution
---@return Problem
function problem.new(domain, in_passing)
  local case = domain.case
  local self = { case = case, domain = domain, model = case.model, data = {}, conditions = {}, warnings = {} }
  if case.model.reaction then
    self.model = list.copy(case.model, { recorded = require("gbh.solve.reaction").new(domain) })
  end
  local times = domain:times(#domain.points)
  for note in domain.info.notes:gmatch("[^\n]+") do
    self.warnings[#self.warnings + 1] = { kind = "mesh_note", file = domain.file, note = note }
  end
  local function start(key, data)
    return data and data ~= 0 and add_datum(self, key, data, { times = { 0.0 }, initial = true }) or nil
  end
  if case.exact then add_exact(self, times) end
  if case.source and case.source ~= 0 then
    self.source = add_datum(self, "source", case.source, { times = times }):field()
  end
  local initial = start(case.initial and "initial" or "exact", case.initial or case.time and case.exact)
  local of_gating = start("gating.initial", case.gating and case.gating.initial)
  self.initial, self.gating_initial = initial and initial:field(), of_gating and of_gating:field()
  if case.model.reaction then check_start(self, initial) end
  local anchored = add_conditions(self, times, in_passing)
  if initial and case.time and case.time.start == "ritz" then
    self.ritz = ritz.problem(initial, self.conditions, anchored)
  end
  return self
end

---@param self Problem
---@return boolean recorded whether all its functions are, so that bounds show what samples could miss
function problem.is_recorded(self)
  return list.count(self.data, "graph") == #self.data
end

local STEADY_TOLERANCE = 1e-13 -- of u: rounding, however large the run

---The same equation, for a run that is after its solution: the case's steps and solver settings are left behind.
---@param self Problem
---@param time Time? in place of the case's, if that has one
---@param points number[][]? likewise
---@return Problem
function problem.restated(self, time, points)
  return list.copy(self, { case = list.copy(self.case, { time = time, points = points or false,
    solver = { tolerance = not time and STEADY_TOLERANCE or nil, takes_any = time == nil } }) })
end

---@param self Problem
---@return Problem poisson -Lap w = f on its domain, with its source at t = 0, and w = 0 on the boundary
function problem.poisson(self)
  local case, zero = self.case, Datum.new(self.domain, "boundary", 0, { times = { 0.0 }, boundary = true })
  return { domain = self.domain, source = self.source, conditions = { { data = zero:field() } }, warnings = {},
    model = model.POISSON, case = { label = case.label, path = case.path, model = model.POISSON, mesh = case.mesh,
      dg = case.dg, boundary = {}, solver = {} } }
end

return problem
