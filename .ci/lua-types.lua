-- lua-types.lua REPORT: prints what lua-language-server has found outside the files in .ci/lua-exempt, and each
-- function of their modules that has no annotations, which that program lets pass. Fails if there is any.
local json = require("dkjson")

local exempt, faults = {}, {}
for path in io.lines(".ci/lua-exempt") do
  exempt[path] = true
  if not (path:find("^#") or io.open(path)) then faults[#faults + 1] = path .. ": is listed as exempt, but is gone" end
end

for uri, found in pairs((assert(json.decode(assert(io.open(arg[1])):read("a"))))) do
  local path = uri:match(".*/(lua/gbh/.*)") or uri
  for _, fault in ipairs(exempt[path] and {} or found) do
    faults[#faults + 1] = ("%s:%d: %s: %s"):format(path, fault.range.start.line + 1, fault.code, fault.message)
  end
end

for path in assert(io.popen("find lua -name '*.lua'")):lines() do
  local number, above = 0, ""
  for line in io.lines(path) do
    number = number + 1
    if not exempt[path] and line:find("^function [%w_.:]+%([^)]") and not above:find("^%-%-%-@") then
      faults[#faults + 1] = ("%s:%d: this function has no ---@param or ---@return"):format(path, number)
    end
    above = line
  end
end

table.sort(faults)
for _, fault in ipairs(faults) do print(fault) end
os.exit(#faults == 0)
