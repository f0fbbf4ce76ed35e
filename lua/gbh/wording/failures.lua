-- The words for each kind of Failure. Nothing reads them back.
local fail = require("gbh.base.fail")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local reasons = require("gbh.wording.reasons")
local warnings = require("gbh.wording.warnings")

local failures = {}

---@type table<string, string|fun(failure: Failure|table): string>
local CAUSES = {
  not_finite = "the residual is not finite",
  too_many_steps = "Newton's method did not converge",
  stalled = "Newton's method has stalled",
  no_descent = "no step along Newton's direction lowers the residual",
  path_lost = "continuation did not reach the problem",
  krylov = "the linear solver did not converge",
  singular = "the linear system is singular",
  memory = "out of memory for the LU factors of the linear system",
  library = "SuiteSparse failed to factor the linear system",
  projection = function(f) return f.message .. ": the linear solver failed on its L2 projection" end,
  overflow = "the solution is too large to measure",
  blow_up = "the solution blows up",
  shortest_step = "the steps have fallen to the rounding of t",
  slow_series = "the Fourier series converges slowly",
  narrow_reaction = "the reaction has a narrow feature in u, which only the finite elements resolve",
  grid_memory = "a grid that resolves the solution would not fit in memory",
  out_of_work = "the limit of work is reached",
  too_slow = function(f) return ("at the pace of the last steps the rest would take %.1g more"):format(f.steps) end,
  no_mesh = function(f)
    local cut_short = f.why == "out_of_work" and reasons.shortfall(f.why)
    return ("%s: no run gave a solution; %s"):format(f.path, f.last.kind == "out_of_work" and cut_short
      or (cut_short and cut_short .. ". On" or "on") .. " the last: " .. failures.account(f.last))
  end,
  no_start = function(f) return f.path .. ": no start is left to score" end,
  worker_lost = "the process that solved it was killed, or found no room for its result in the temporary directory",
  not_stored = function(f)
    return ("%s %s; solve it with `gbh run --results %s`"):format(f.file,
      f.fault and warnings.of_file(f.fault) or "is missing", f.directory)
  end,
}

local REMEDIES = {
  less_memory = "a coarser mesh, a lower degree, or more memory",
  time_tolerance = "a larger time.tolerance, and check that the data are not noisy in t",
  coercive_penalty = "a dg.penalty above the threshold",
  more_steps = "more solver.steps",
  easier_problem = "a finer mesh, a larger nu, or a first guess in `initial`, and check that a solution exists",
  before_blow_up = "an earlier time.stop, since the reaction can drive u to infinity",
  finite_reaction = "a model.reaction that is finite for every u, as with abs(u) under a root, since the discrete "
    .. "solution can leave the range of the true one",
  finer_mesh = "a finer mesh",
  larger_penalty = "a larger dg.penalty",
  shorter_step = "a smaller time.step",
  earlier_stop = "an earlier time.stop, and check that the data stay bounded",
}

---@param failure Failure
---@return string
local function cause(failure)
  local words = CAUSES[failure.kind] or failure.message
  if type(words) == "function" then words = words(failure) end
  return (failure.halved and "on the mesh with every cell halved, for double_mesh: " or "")
    .. (failure.t and ("stopped after t = %.10g: "):format(failure.t) or "") .. words
end

---@param failure Failure
---@return string?
local function history(failure)
  if fail.is_final(failure) or not (failure.residuals or {})[1] then return nil end
  return "residual history: "
    .. table.concat(list.map(failure.residuals, function(norm) return ("%.2e"):format(norm) end), " ")
end

---@param failure Failure
---@return string?
local function remedy(failure)
  local words = list.map(failure.remedies or {}, function(kind) return REMEDIES[kind] end)
  return words[1] and "try " .. table.concat(words, ", or ")
end

---Bad input names its own place.
---@param failure Failure
---@return string
local function place(failure)
  return failure.status == 3 and failure.partial and ("%s: %s: "):format(failure.path, identity.title(failure.partial))
    or ""
end

---What happened and what to try, on several lines, without saying in which run.
---@param failure Failure
---@return string
function failures.account(failure)
  return table.concat(list.join({ { cause(failure) }, { history(failure) }, { remedy(failure) } }), "\n  ")
end

---The whole message.
---@param failure Failure
---@return string
function failures.text(failure)
  return place(failure) .. failures.account(failure)
end

---Where it happened, and what.
---@param failure Failure
---@return string line
function failures.headline(failure)
  return place(failure) .. cause(failure):match("[^\n]*")
end

---What happened and what to try, for a report, which names the runs itself.
---@param failure Failure
---@return string line
function failures.summary(failure)
  return (table.concat({ cause(failure), remedy(failure) }, "\n"):gsub("%s*\n%s*", "; "))
end

---@param failure Failure
---@return string key equal for failures that differ only in their numbers
function failures.key(failure)
  return table.concat(list.join({ { failure.kind or "", failure.message or "" }, failure.remedies or {} }), " ")
end

return failures
