-- The options that several commands share, and what their values must be.
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")
local methods = require("gbh.case.methods")
local suggest = require("gbh.base.suggest")

local options = {}

local function whole(least, most)
  return function(word)
    local value = word:find("^%d+$") and math.tointeger(tonumber(word))
    return value and value >= least and value <= most and value or nil
  end
end

local function positive(word)
  local value = tonumber(word)
  return value and value > 0 and value < math.huge and value or nil
end

local function nonempty(word)
  return word ~= "" and word or nil
end

local function method(word)
  return methods.by_key[word:lower()] and word:lower()
end

local function solver(word)
  return word:lower():match("^fourier$") or word:lower():match("^elements$")
end

local METHODS = table.concat(methods.keys, ", "):gsub(", (%w+)$", " and %1")

---What the value of each option must be, in words and as a function that gives the value or nil.
options.VALUES = {
  method = { "one of " .. METHODS, method },
  dim = { "1, 2 or 3", whole(1, 3) },
  degree = { "a whole number from 1 to " .. methods.MOST_DEGREE[1], whole(1, methods.MOST_DEGREE[1]) },
  n = { "a whole number, as in --n 4,8,16", whole(0, math.maxinteger) },
  threads = { "a whole number from 1 to 1024", whole(1, 1024) },
  job = { "a whole number from 1 up", whole(1, math.maxinteger) },
  accuracy = { "a number above 0, as in --accuracy 1e-6", positive },
  work = { "a number above 0, as in --work 10", positive },
  solver = { "fourier or elements", solver },
  output = { "a directory's name", nonempty },
  results = { "a directory's name", nonempty },
  solutions = { "a directory's name", nonempty },
  save = { "a file's name", nonempty },
  starts = { 'a file\'s name, or "first"', nonempty },
  values = { "an array's name", nonempty },
}

-- An option that may be repeated has a list of words, and each may be a list with commas.
local function convert(option, given)
  local wanted, accept = table.unpack(options.VALUES[option])
  if type(given) == "string" then return accept(given) or fail.input('--%s: "%s" is not %s', option, given, wanted) end
  if not given or #given == 0 then return nil end
  local values = {}
  for word in (table.concat(given, ",") .. ","):gmatch("%s*(.-)%s*,") do values[#values + 1] = convert(option, word) end
  return values
end

---@param given string the option as it was typed
---@param text string a number in it, or an expression such as 2*pi
---@return number
function options.number(given, text)
  local value = not text:find("{") and require("gbh.case.settings").parse("model.nu=" .. text).value
  if type(value) ~= "number" or value - value ~= 0 then fail.input('%s: "%s" is not a finite number', given, text) end
  return value + 0.0
end

---A negative value would be taken for an option, so it is joined to its own.
---@param words string[] the command line
---@return string[] words with "--accuracy=-1" for "--accuracy", "-1"
function options.joined(words)
  local joined = {}
  for _, word in ipairs(words) do
    local is_value = word:find("^%-[%d.]") and options.VALUES[(joined[#joined] or ""):match("^%-%-(%a+)$")]
    table.insert(joined, is_value and table.remove(joined) .. "=" .. word or word)
  end
  return joined
end

---@param args table as parsed; its values are checked and converted
function options.convert(args)
  for _, option in ipairs(suggest.keys(options.VALUES)) do args[option] = convert(option, args[option]) end
  for _, name in ipairs(args.cases or {}) do
    if name:find("^[%d,]+$") and not (files.exists(name) or files.exists(name .. ".lua")) then
      fail.input('"%s" is taken for a case; write a list with commas and no spaces, as in --n 4,8,16', name)
    end
  end
  if args.stored and not args.results then fail.input("--stored needs --results DIR") end
  if args.stored and args.vtu then fail.input("--vtu needs a solve, so it does not go with --stored") end
end

---@param command table argparse's
function options.set(command)
  command:option("--set", "Override a value, as in model.alpha=1."):argname("KEY=VALUE"):count("*")
end

---The cases, and which of their runs.
---@param command table argparse's
function options.selection(command)
  command:argument("cases", "Case files, or names of cases that come with gbh."):args("+"):argname("CASE")
  command:option("--method", ("Run only these of %s."):format(METHODS)):argname("M[,M...]"):count("*")
  command:option("--dim", "Run only this dimension."):argname("D"):count("*")
  command:option("--degree", "Run these degrees in place of the case's."):argname("K[,K...]"):count("*")
  command:option("--n", "Run these meshes in place of the case's."):argname("N[,N...]"):count("*")
  options.set(command)
end

---@param command table argparse's
function options.machine(command)
  command:option("--output", "Where files go.", "out"):argname("DIR")
  command:option("--threads", "How many threads to use (default: one a core)."):argname("N")
end

---@param command table argparse's
function options.resources(command)
  options.machine(command)
  command:option("--results", "Keep each run's result here, and use those that are still valid."):argname("DIR")
  command:flag("--stored", "With --results: solve nothing, and fail if a result is missing or stale.")
end

---All that `run`, `check` and `report` take.
---@param command table argparse's
function options.study(command)
  options.selection(command)
  options.resources(command)
  command:flag("--vtu", "Write the fields for ParaView.")
  command:mutex(command:flag("--json", "Print JSON."), command:flag("--csv", "Print CSV."))
end

return options
