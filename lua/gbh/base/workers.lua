-- Jobs spread over the cores. Each is done by a copy of the program, which hands back its result in a temporary file.
local core = require("gbh.core")
local fail = require("gbh.base.fail")

local workers = {}

local AHEAD = 4 -- jobs for each core that may be begun while an earlier one is unfinished

---@param value any plain data, with vectors
---@param parts string[] is added to
local function pack(value, parts)
  local kind = math.type(value) or type(value)
  if kind == "table" then
    parts[#parts + 1] = "{"
    for key, member in pairs(value) do
      pack(key, parts)
      pack(member, parts)
    end
  end
  parts[#parts + 1] = kind == "table" and "}" or kind == "integer" and ("c1j"):pack("j", value)
    or kind == "float" and ("c1n"):pack("n", value) or kind == "string" and ("c1s"):pack("s", value)
    or kind == "userdata" and ("c1s"):pack("v", value:bytes()) or value and "+" or "-"
end

---@param bytes string
---@param at integer
---@return any value
---@return integer after
local function unpack(bytes, at)
  local mark = bytes:sub(at, at)
  if mark == "+" or mark == "-" then return mark == "+", at + 1 end
  if mark ~= "{" then
    local value, after = (mark == "v" and "s" or mark):unpack(bytes, at + 1)
    return mark == "v" and core.from_bytes(value) or value, after
  end
  local members = {}
  at = at + 1
  while bytes:sub(at, at) ~= "}" do
    local key, after = unpack(bytes, at)
    members[key], at = unpack(bytes, after)
  end
  return members, at + 1
end

---@param work fun(): any
---@return {process: integer, file: file*}? job nil if the system allows no copy
local function begin(work)
  local file = io.tmpfile()
  local process = file and core.fork()
  if process ~= 0 then return process and { process = process, file = file } end
  local parts, ok, result = {}, pcall(work)
  core.leave(pcall(function()
    pack({ result = ok and result, failure = fail.is(result) and result, error = not ok and tostring(result) }, parts)
    for _, part in ipairs(parts) do assert(file:write(part)) end
    assert(file:flush())
  end))
end

---@param job table
---@return any result nil if the copy was killed, or could not write it
local function result_of(job)
  local file <close> = job.file
  if not file then return job.result end
  if not job.succeeded then return nil end
  file:seek("set")
  local answer = unpack(file:read("a"), 1)
  if answer.failure then fail.raise(answer.failure) end
  return answer.error and error(answer.error, 0) or answer.result
end

---With one core, or one job, no copy is made. `prepare` and `finish` are called in the order of the jobs.
---@param count integer of the jobs
---@param cores integer
---@param prepare fun(i: integer): function?, any gives the work, whose result must be plain data; or else the result
---@param finish fun(i: integer, result: any) is given nil if the work was lost
function workers.run(count, cores, prepare, finish)
  local jobs, running, busy, begun = {}, {}, 0, 0
  for i = 1, count do
    while not (jobs[i] and jobs[i].has_ended) do
      if busy < cores and begun < math.min(count, i - 1 + AHEAD * cores) then
        begun = begun + 1
        local work, result = prepare(begun)
        ---@type table
        local job = work and cores > 1 and count > 1 and begin(work)
          or { has_ended = true, result = work and work() or result }
        jobs[begun] = job
        if job.process then running[job.process], busy = job, busy + 1 end
      else
        local process, succeeded = core.wait()
        local job = running[process]
        if job then job.has_ended, job.succeeded, running[process], busy = true, succeeded, nil, busy - 1 end
      end
    end
    finish(i, result_of(jobs[i]))
    jobs[i] = nil
  end
end

return workers
