-- Errors meant for the user: a record with an exit status, never a traceback. wording/failures.lua has their words.
local fail = {}

---@class Failure its other fields are the facts of its kind
---@field status integer the exit status
---@field kind string "input", "not_stored", or how the solver failed
---@field message string? for bad input: where, what is wrong, and what to do
---@field partial Run? what there is of the run that it stopped
---@field path string? of that run's case
---@field t number? how far in time it came
---@field residuals number[]? Newton's
---@field remedies string[]? the kinds of what to try
---@field halved boolean? whether it was on the finer mesh of `double_mesh`

local Failure = { __tostring = function(failure) return failure.message or failure.kind end }

---@param failure Failure
function fail.raise(failure)
  error(setmetatable(failure, Failure), 0)
end

---Bad input or usage, or an output that cannot be written: exit status 2.
---@param format string
---@param ... any
function fail.input(format, ...)
  fail.raise({ status = 2, kind = "input", message = format:format(...) })
end

---@param kind string
---@param facts table?
---@return Failure failure of the solver, with exit status 3; it is not raised
function fail.solver(kind, facts)
  local failure = facts or {}
  failure.status, failure.kind = 3, kind
  return failure
end

---@generic T
---@param result T?
---@param failure Failure? is raised if there is no result
---@return T
function fail.must(result, failure)
  return result or fail.raise(failure)
end

---@param failure Failure
---@return boolean final whether the input, the machine or a library is at fault, so that nothing else is worth trying
function fail.is_final(failure)
  return failure.status ~= 3 or failure.kind == "memory" or failure.kind == "library"
end

---@param value any what pcall caught
---@return boolean
function fail.is(value)
  return getmetatable(value) == Failure
end

---Calls a function. A Failure is caught, and any other error is raised again.
---@param f function
---@param ... any
---@return any result its first
---@return Failure? failure
function fail.attempt(f, ...)
  local ok, result = pcall(f, ...)
  if ok then return result, nil end
  if not fail.is(result) then error(result, 0) end
  return nil, result
end

return fail
