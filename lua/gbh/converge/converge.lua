-- A case's solution to a given accuracy: by Fourier series where those converge fast, and else by finite elements.
local data = require("gbh.converge.data")
local derivatives = require("gbh.converge.derivatives")
local Elements = require("gbh.converge.elements")
local fail = require("gbh.base.fail")
local Fourier = require("gbh.converge.fourier")
local list = require("gbh.base.list")
local memory = require("gbh.base.memory")
local messages = require("gbh.base.messages")
local reasons = require("gbh.wording.reasons")
local requests = require("gbh.converge.request")
local Search = require("gbh.converge.search")
local sheets = require("gbh.converge.sheets")
local timing = require("gbh.converge.timing")
local uncertainty = require("gbh.converge.uncertainty")

local converge = {}

-- By dimension, the part of the work that the series get before the elements are tried: in 1D those reach most
-- accuracies in less time. Then the points up to which a series may converge slowly: at first about what the elements'
-- first mesh costs, and as a last resort what takes some seconds.
local SERIES = {
  { share = 1 / 400, first = 2 ^ 10, last = 2 ^ 17 },
  { share = 1, first = 2 ^ 16, last = 2 ^ 23 },
  { share = 1, first = 2 ^ 20, last = 2 ^ 23 },
}
local A_TIME = 2e-5 -- the least part for each time that is asked for, since the elements must land on it too
local WITH_STARTS = 1 / 40 -- and with starts: the elements take ten times as long, to integrate an interpolant

---@class Converged
---@field u any[] a number for each point, and then a vector for each sheet
---@field uncertainty number[]
---@field derivatives table<integer, table<string, Derivative>> by the place of a sheet, if they are asked for
---@field most number the largest uncertainty
---@field shortfall Shortfall? why the accuracy was not reached
---@field solver string? the name of the one that gave the values; nil if every point is at t = 0
---@field passed_over Shortfall? why the other one did not, if it was tried
---@field warnings Warning[]

---@class ConvergeOptions
---@field work number? a multiple of the default limit
---@field solver "fourier"|"elements"|nil by default the first is tried where it applies, and then the second
---@field derivatives boolean?
---@field seed Seed? the steady solution to keep to
---@field use (fun(search: Search))? sees the last trial of the finite elements

---@return Search chosen
---@return Search? other
local function better(search, other)
  if other.best and not (search.best and search.most <= other.most) then return other, search end
  return search, other
end

---@param problem Problem
---@param request Request
---@param spans Span[]
---@param wanted fun(u: any[]): number
---@param work number
---@param is_first boolean? whether the elements are yet to be tried
---@return Search
local function by_series(problem, request, spans, wanted, work, is_first)
  local allowed = SERIES[problem.domain.dim]
  -- The coefficients of a start need not fall, but they end: at twice its points along each axis it is resolved.
  local given = problem.starts and 2 ^ problem.domain.dim * sheets.count(problem.start_nodes) or 0
  local policy = { patience = math.max(given, is_first and allowed.first or allowed.last), tentative = is_first }
  local share = math.max(allowed.share, problem.starts and WITH_STARTS or 0, #request.times * A_TIME)
  return Search.run(problem, request, Fourier.new(problem, request, spans, policy), wanted,
    (is_first and math.min(1, share) or 1) * work)
end

local MANY = 1e6 -- values, which are found again sooner than kept beside those of the other solver

-- Each solver has the whole limit of work. If neither can reach the accuracy in that, the lower uncertainty counts.
---@return Search chosen
---@return Search? other
local function searched(problem, request, spans, wanted, options)
  local work = (options.work or 1) * Search.WORK
  local function tried(is_first) return by_series(problem, request, spans, wanted, work, is_first) end
  if options.solver == "fourier" then return tried(false) end
  local series = not (options.solver or Fourier.obstacle(problem)) and tried(true) or nil
  if series and not series.shortfall then return series end
  local is_dropped = series and series.best and request.size > MANY
  if series and is_dropped then series.best.u, series.best.derived = {}, nil end
  memory.release(request.size)
  local elements = Search.run(problem, request, Elements.new(problem, request, spans, options.seed), wanted, work,
    options.use)
  if not (series and elements.shortfall) then return elements, series end
  series = is_dropped and tried(true) or series
  if list.has({ "out_of_work", "out_of_memory" }, elements.shortfall)
    and list.has({ "out_of_work", "slow_series" }, series.shortfall) then
    series = better(series, tried(false))
  end
  return better(elements, series)
end

---Refuses data that nothing converges to, and a solver that cannot take the problem.
---@param problem Problem
---@param options ConvergeOptions
---@return Warning[] unsure about the data that cannot be surveyed
function converge.check(problem, options)
  local unsure, obstacle = data.check(problem), options.solver == "fourier" and Fourier.obstacle(problem)
  if obstacle then
    fail.input("%s: --solver fourier: %s; drop the option", problem.case.path, reasons.no_series(obstacle))
  end
  return unsure
end

---An interpolant's rounding errors are waves as short as its nodes allow.
---@param problem Problem
---@param size number of u
---@param name string? of a derivative
---@return number error at t = 0
local function initial_error(problem, size, name)
  if not problem.starts then return 0.0 end
  local info, wave_number = problem.domain.info, 0
  for axis, nodes in ipairs(name and problem.start_nodes or {}) do
    wave_number = math.max(wave_number, math.pi * #nodes / (info.upper[axis] - info.lower[axis]))
  end
  return uncertainty.of_rounding(size)
    * (not name and 1 or name == "u_t" and problem.model.nu * wave_number ^ 2 or wave_number ^ (#name - 2))
end

---@param problem Problem
---@param request Request
---@return Converged converged as far as its values at t = 0
local function at_start(problem, request)
  local result = { u = {}, uncertainty = {}, derivatives = {}, warnings = request.warnings }
  for place, u in pairs(request.initial) do
    local sheet = request.sheets[place]
    local size = sheet and u:largest() or math.abs(u)
    result.u[place], result.uncertainty[place] = u, initial_error(problem, size)
    if sheet and request.derivatives then
      result.derivatives[place] = derivatives.judged(problem,
        derivatives.of(problem, sheet, u, sheets.initial(problem, sheet.where)), size, uncertainty.of_rounding(size),
        function(name) return initial_error(problem, size, name) end)
    end
  end
  result.most = math.max(0.0, (select(2, list.extent(result.uncertainty))))
  return result
end

---@param result Converged that has the values at t = 0, and gains the others
---@param search Search
---@param spans Span[]
local function complete(result, search, spans)
  local problem, request, best = search.problem, search.request, assert(search.best)
  timing.add(problem, request, spans, search.bounds)
  for place = 1, request.count do
    local sheet = request.sheets[place]
    if not request.initial[place] then
      result.u[place], result.uncertainty[place] = best.u[place], search.bounds[place]
    end
    if best.derived and best.derived[place] then
      result.derivatives[place] = derivatives.judged(problem, best.derived[place], best.u[place]:largest(),
        search.bounds[place], function(name)
          return uncertainty.of_derivative(search.distances, search.check, sheet.t, name)
        end)
    end
  end
  result.most, result.solver = select(2, list.extent(result.uncertainty)), search.solver.name
  result.shortfall = search.shortfall
    or select(2, list.extent(search.bounds)) > search.wanted(result.u) and "timing" or nil
  result.warnings = list.join({ result.warnings, best.warnings })
end

---Raises a Failure for bad points and data, and if no run gave a solution.
---@param problem Problem
---@param points table as request.new takes them; any that lie just outside are moved inside
---@param accuracy number|fun(u: any[]): number absolute; a function is given the latest values
---@param options ConvergeOptions
---@return Converged
function converge.at(problem, points, accuracy, options)
  local unsure = converge.check(problem, options)
  local request = requests.new(problem, points, { derivatives = options.derivatives })
  local result = at_start(problem, request)
  if not request.times[1] then return result end
  local spans = timing.spans(problem, request)
  local wanted = type(accuracy) == "function" and accuracy or function() return accuracy end
  local search, other = searched(problem, request, spans, wanted, options)
  messages.clear()
  if not search.best then
    local last = list.last(search.failures)
    fail.raise(last.status == 2 and last
      or fail.solver("no_mesh", { path = problem.case.path, last = last, why = search.shortfall }))
  end
  result.warnings, result.passed_over = list.join({ result.warnings, unsure }), other and other.shortfall
  complete(result, search, spans)
  return result
end

---@param problem Problem
---@param options ConvergeOptions
---@return boolean may whether converge.together is worth trying
function converge.may_share(problem, options)
  return problem.domain.dim == 1 and options.solver ~= "elements" and not Fourier.obstacle(problem)
end

---Solves from all of a problem's starts by one series of runs, so that each is as uncertain as the worst.
---@param problem Problem
---@param points table that has only sheets
---@param accuracies (number|fun(u: any[]): number)[] for each start
---@param options ConvergeOptions
---@return Converged[]? results nil unless the Fourier series reach those
function converge.together(problem, points, accuracies, options)
  local request = requests.new(problem, points, { derivatives = options.derivatives })
  if not request.times[1] then return nil end
  local function share(values, k)
    local count = type(values) ~= "number" and #values // #accuracies
    return count and values:part((k - 1) * count, count) or values
  end
  local function shares(u, k) return list.map(u, function(values) return share(values, k) end) end
  local function wanted(u)
    return (list.extent(list.map(accuracies, function(own, k)
      return type(own) == "function" and own(shares(u, k)) or own
    end)))
  end
  local result, spans = at_start(problem, request), timing.spans(problem, request)
  local search = by_series(problem, request, spans, wanted, (options.work or 1) * Search.WORK, options.solver == nil)
  if search.shortfall then return nil end
  complete(result, search, spans)
  return not result.shortfall and list.map(accuracies, function(_, k)
    return list.copy(result, { u = shares(result.u, k), derivatives = list.map(result.derivatives, function(all)
      local own = {}
      for name, each in pairs(all) do own[name] = list.copy(each, { values = share(each.values, k) }) end
      return own
    end) })
  end) or nil
end

return converge
