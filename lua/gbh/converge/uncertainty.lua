-- How far a trial's values may be from the solution, by three witnesses that do not share their faults: the trial
-- on the mesh before, one of a lower degree with longer steps, and the interpolation error in the cell at each point.
local uncertainty = {}

-- If each trial gains at least a quarter on a witness, its error is below three times their distance.
local SAFETY = 3
-- The distances are taken to fall no more slowly than by this factor from one mesh to the next.
local SLOWEST = 0.95
-- Of u: what all trials may lose alike to rounding and to the solver, and in time for each step and each node
-- across the domain. Distances up to NOISY times that are noise.
local ROUNDING, A_STEP, A_NODE, NOISY = 1e-13, 4e-15, 5e-16, 20

---@class Distance between two trials
---@field at number[] for each of the request's points
---@field probed number the largest at the probes, which counts at every point
---@field most number the largest of all

local function rounding(trial)
  local run = trial.run
  return trial.size * (ROUNDING + (run.steps and A_STEP * run.steps + A_NODE * run.dofs ^ (1 / run.dim) or 0))
end

local function gap(a, b)
  local distance = math.abs(a - b)
  return distance == distance and distance or math.huge
end

---@param request Request
---@param trial Trial
---@param other Trial
---@return Distance
function uncertainty.distance(request, trial, other)
  local at, probed, most = {}, 0.0, 0.0
  for i = 1, request.total do
    local distance = request.initial[i] and 0.0 or gap(trial.u[i], other.u[i])
    if distance > most then most = distance end
    if i <= request.count then at[i] = distance elseif distance > probed then probed = distance end
  end
  return { at = at, probed = probed, most = most }
end

---@param distance Distance
---@param trial Trial
---@return boolean
function uncertainty.is_rounding(distance, trial)
  return distance.most <= NOISY * rounding(trial)
end

local function ratio(last, before)
  return before and last.most < SLOWEST * before.most and last.most / before.most or SLOWEST
end

---How much to enlarge the last distance: for the tail of a geometric series that falls slowly, and for a fall that is
---steeper than the one before, which may be chance. Neither shows once the distances are rounding.
---@param distances Distance[] of each trial to the one before
---@param trial Trial the last
---@return number factor 1 or more
function uncertainty.distrust(distances, trial)
  local last, before, earlier = distances[#distances], distances[#distances - 1], distances[#distances - 2]
  if last and uncertainty.is_rounding(last, trial) then return 1 end
  local fall = ratio(last, before)
  return math.max(1, fall / (1 - fall) / SAFETY, earlier and ratio(before, earlier) / fall / SAFETY or 1)
end

---@param request Request
---@param trial Trial
---@param distances Distance[] to the witnesses; with none, nothing is known
---@param factor number
---@return number[] bounds for each point
---@return number most
function uncertainty.bounds(request, trial, distances, factor)
  local bounds, most, everywhere = {}, 0.0, distances[1] and rounding(trial) or math.huge
  for _, distance in ipairs(distances) do everywhere = math.max(everywhere, distance.probed) end
  for i = 1, request.count do
    local bound = 0.0
    if not request.initial[i] then
      bound = everywhere
      for _, distance in ipairs(distances) do bound = math.max(bound, distance.at[i]) end
      bound = SAFETY * math.max(factor * bound, trial.interpolation_errors[trial.cell[i]] or math.huge)
    end
    bounds[i], most = bound, math.max(most, bound)
  end
  return bounds, most
end

return uncertainty
