-- Times gbh and its peers. A result has `seconds`, or else a `failure` that says why not.
local files = require("gbh.base.files")
local json = require("dkjson")
local list = require("gbh.base.list")

local timer = { failures = 0 }
local source, scratch, quote = arg[1], arg[2], files.quote

timer.PASSES = 5
local ENOUGH = 15 -- seconds, after which a command is not run again unless the timer is patient
timer.BASE = os.getenv("BASE") ~= "" and os.getenv("BASE") or nil -- another build of gbh, to compare with
local TIMED = "ulimit -v 12000000; export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1; "
  .. "date +%%s.%%N && /usr/bin/time -o %s -f %%M timeout --foreground 300 env %s && date +%%s.%%N"
local SETS, FORCE = { "avx512", "avx2" }, "GBH_INSTRUCTION_SET="

---@param command string for the shell
---@return string? output nil if the command failed
---@return string complaint gbh's error, or else the last line of the standard error
function timer.shell(command)
  local log = scratch .. "/stderr"
  local pipe = assert(io.popen(("{ %s; } 2>%s"):format(command, quote(log))))
  local text = pipe:read("a")
  local ok, how, status = pipe:close()
  if how == "signal" and status == 2 or status == 130 then os.exit(130) end
  local said = files.read(log):gsub("gbh: warning:[^\n]*", "")
  return ok and text or nil, ("%s %d: %s"):format(how, status, said:match("gbh: [^\n]*") or said:match("([^\n]*)%s*$"))
end

---@param reason string
---@return table result
function timer.failed(reason)
  io.stderr:write("  failed: ", reason, "\n")
  timer.failures = timer.failures + 1
  return { failure = reason }
end

local known, pass, patient = {}, 0, false

---Each pass runs every command once, so that those which are compared alternate.
---@param number integer
function timer.begin(number)
  pass = number
end

---@param is_patient boolean whether the commands from now on are run in every pass, however long they take
function timer.be_patient(is_patient)
  patient = is_patient
end

local function run_once(command, read)
  io.stderr:write(command, "\n")
  local memory = scratch .. "/memory"
  local text, complaint = timer.shell(TIMED:format(quote(memory), command))
  local started, document, ended = (text or ""):match("^(%S+).-(%b{})%s+(%S+)%s*$")
  if not started then return timer.failed(complaint), math.huge end
  local result = read(json.decode(document))
  result.seconds, result.bytes = result.seconds or ended - started, 1024 * tonumber(files.read(memory))
  return result, ended - started
end

-- The run with the median time so far, or a failure.
local function median(command, read)
  local runs = known[command] or { spent = 0 }
  known[command] = runs
  if runs.pass ~= pass and not runs.failure and (patient or runs.spent < ENOUGH) then
    local result, spent = run_once(command, read)
    runs.pass, runs.spent, runs.failure, runs[#runs + 1] = pass, runs.spent + spent, result.failure and result, result
  end
  if runs.failure then return runs.failure end
  table.sort(runs, function(a, b) return a.seconds < b.seconds end)
  return runs[(#runs + 1) // 2]
end

local function by_program(program, set, arguments, threads)
  local command = ("%s%s %s %s --json --threads %d"):format(FORCE, set, program, arguments, threads or 1)
  return median(command, function(document)
    local result = document.runs and list.last(document.runs) or document
    result.seconds = nil
    return result
  end)
end

---The last run's record, or the whole document if it has no runs, with the time and the peak memory of the process.
---@param set string an instruction set
---@param arguments string
---@param threads integer?
---@return table result
function timer.alone(set, arguments, threads)
  return by_program("./gbh", set, arguments, threads)
end

---The time and the peak memory of a command that prints nothing.
---@param set string
---@param arguments string
---@param threads integer?
---@return table result
function timer.quiet(set, arguments, threads)
  local command = ("%s%s ./gbh %s --threads %d && echo {}"):format(FORCE, set, arguments, threads or 1)
  return median("sh -c " .. quote(command), function(document) return document end)
end

---Pairs of results of this build and of BASE, by their arguments, which are also listed in order.
timer.compared = {}

---The same, and BASE runs it too.
---@param set string
---@param arguments string
---@param threads integer?
---@return table result
---@return table? of_base
function timer.gbh(set, arguments, threads)
  local ours, label = timer.alone(set, arguments, threads), arguments .. (threads and " --threads " .. threads or "")
  if not (timer.BASE and set == list.last(timer.sets)) then return ours end
  list.add(timer.compared, not timer.compared[label] and label)
  timer.compared[label] = { ours, by_program(quote(timer.BASE), set, arguments, threads) }
  return table.unpack(timer.compared[label])
end

---@param name string of a case in bench/cases/
---@param points string the path of a table
---@return table? result of peer/fourier.py; nil without SciPy
function timer.spectral(name, points)
  local command = ("/usr/bin/python3 %s %s %s"):format(quote(source .. "/peer/fourier.py"), name, quote(points))
  return timer.installed.scipy and median(command, function(document) return document end) or nil
end

---@param arguments string of peer/batch.py
---@return table result
function timer.batch(arguments)
  return median(("/usr/bin/python3 %s %s"):format(quote(source .. "/peer/batch.py"), arguments),
    function(document) return document end)
end

---@param peer "fenics"|"dolfinx"
---@param work string as peer/timing.py names it
---@return table? result nil if that peer is not installed
function timer.peer(peer, work)
  local command = ("/usr/bin/python3 %s %s %s"):format(quote(source .. "/peer/timing.py"), peer, work)
  return timer.installed[peer] and median(command, function(document) return document end) or nil
end

local function imports(module)
  return timer.shell(("/usr/bin/python3 -c 'import importlib.util as i; exit(not i.find_spec(%q))'"):format(module))
end

local function runs_with(set)
  return timer.shell(FORCE .. set .. " ./gbh --version")
end

files.mkdir(scratch)
timer.installed = { fenics = imports("dolfin"), dolfinx = imports("dolfinx"), scipy = imports("scipy") }
timer.sets = list.filter(SETS, runs_with)
if #timer.sets == 0 then timer.sets = { "baseline" } end

return timer
