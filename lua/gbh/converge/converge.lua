-- A case's solution to a given accuracy: by Fourier series where those converge fast, and else by finite elements.
local data = require("gbh.converge.data")
local Elements = require("gbh.converge.elements")
local fail = require("gbh.base.fail")
local Fourier = require("gbh.converge.fourier")
local list = require("gbh.base.list")
local messages = require("gbh.base.messages")
local reasons = require("gbh.wording.reasons")
local requests = require("gbh.converge.request")
local Search = require("gbh.converge.search")
local timing = require("gbh.converge.timing")

local converge = {}

-- By dimension, the part of the work that the series get before the elements are tried: in 1D those reach most
-- accuracies in less time. Then the points up to which a series may converge slowly: at first about what the elements'
-- first mesh costs, and as a last resort what takes some seconds.
local SERIES = {
  { share = 1 / 400, first = 2 ^ 10, last = 2 ^ 17 },
  { share = 1, first = 2 ^ 16, last = 2 ^ 23 },
  { share = 1, first = 2 ^ 20, last = 2 ^ 23 },
}

---@class Converged
---@field u number[] for each point
---@field uncertainty number[]
---@field most number the largest uncertainty
---@field shortfall Shortfall? why the accuracy was not reached
---@field solver string? the name of the one that gave the values; nil if every point is at t = 0
---@field passed_over Shortfall? why the other one did not, if it was tried
---@field warnings Warning[]

---@class ConvergeOptions
---@field work number? a multiple of the default limit
---@field solver "fourier"|"elements"|nil by default the first is tried where it applies, and then the second
---@field seed Seed? the steady solution to keep to
---@field use (fun(search: Search))? sees the last trial of the finite elements

---@return Search chosen
---@return Search? other
local function better(search, other)
  if other.best and not (search.best and search.most <= other.most) then return other, search end
  return search, other
end

-- Each solver has the whole limit of work. If neither can reach the accuracy in that, the lower uncertainty counts.
---@return Search chosen
---@return Search? other
local function searched(problem, request, spans, wanted, options)
  local work, allowed = (options.work or 1) * Search.WORK, SERIES[problem.domain.dim]
  local function by_series(share, policy)
    return Search.run(problem, request, Fourier.new(problem, request, spans, policy), wanted, share * work)
  end
  if options.solver == "fourier" then return by_series(1, { patience = allowed.last }) end
  local series = not (options.solver or Fourier.obstacle(problem))
    and by_series(allowed.share, { patience = allowed.first, tentative = true }) or nil
  if series and not series.shortfall then return series end
  local elements = Search.run(problem, request, Elements.new(problem, request, spans, options.seed), wanted, work,
    options.use)
  if not (series and elements.shortfall) then return elements, series end
  if list.has({ "out_of_work", "out_of_memory" }, elements.shortfall)
    and list.has({ "out_of_work", "slow_series" }, series.shortfall) then
    series = better(series, by_series(1, { patience = allowed.last }))
  end
  return better(elements, series)
end

---Raises a Failure for bad points and data, and if no run gave a solution.
---@param problem Problem
---@param points table as request.new takes them; any that lie just outside are moved inside
---@param accuracy number|fun(u: number[]): number absolute; a function is given the latest values
---@param options ConvergeOptions
---@return Converged
function converge.at(problem, points, accuracy, options)
  local unsure, obstacle = data.check(problem), options.solver == "fourier" and Fourier.obstacle(problem)
  if obstacle then
    fail.input("%s: --solver fourier: %s; drop the option", problem.case.path, reasons.no_series(obstacle))
  end
  local request = requests.new(problem.domain, points)
  if not request.times[1] then
    local u = table.move(request.initial, 1, request.count, 1, {})
    return { u = u, uncertainty = list.map(u, function() return 0.0 end), most = 0.0, warnings = request.warnings }
  end
  local wanted = type(accuracy) == "function" and accuracy or function() return accuracy end
  local spans = timing.spans(problem, request)
  local search, other = searched(problem, request, spans, wanted, options)
  messages.clear()
  if not search.best then
    local last = list.last(search.failures)
    fail.raise(last.status == 2 and last
      or fail.solver("no_mesh", { path = problem.case.path, last = last, why = search.shortfall }))
  end
  timing.add(problem, request, spans, search.bounds)
  local u, most = search:values(), select(2, list.extent(search.bounds))
  return { u = u, uncertainty = search.bounds, most = most, solver = search.solver.name,
    shortfall = search.shortfall or most > wanted(u) and "timing" or nil, passed_over = other and other.shortfall,
    warnings = list.join({ request.warnings, unsure, search.best.warnings }) }
end

return converge
