-- What this gbh is, and where it runs.
local core = require("gbh.core")
local files = require("gbh.base.files")

---@class Build
---@field version string
---@field revision string
---@field compiler string
---@field flags string
---@field libraries string
---@field instruction_set string the one that the kernels use
---@field machine string
---@field modules string the way from an installed root to the modules of src/formats/
---@field root string holds lua/, reports/ and cases/
local build = dofile(core.info)

build.libraries, build.root, build.instruction_set = core.libraries, core.root, core.instruction_set

local function machine()
  local processor = (files.read("/proc/cpuinfo") or ""):match("model name%s*:%s*([^\n]+)") or build.host
  local system = (files.read("/etc/os-release") or ""):match('PRETTY_NAME="([^"]*)"')
  return ("%s, %d cores, %.0f GiB%s"):format(processor, core.processors, core.memory / 2 ^ 30,
    system and ", " .. system or "")
end

return setmetatable(build, { __index = function(_, key) return key == "machine" and machine() or nil end })
