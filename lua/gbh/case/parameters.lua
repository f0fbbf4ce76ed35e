-- A case's functions of n and of the degree, whose parameter is named as if it got something else.
local list = require("gbh.base.list")
local suggest = require("gbh.base.suggest")

local parameters = {}

local TIMES_AND_LENGTHS = "t time dt tau step x y z h hx hy hz dx dy dz size width"

local MISNAMES = { n = list.words(TIMES_AND_LENGTHS), ["the degree"] = list.words(TIMES_AND_LENGTHS .. " n") }

---@param case Case
---@return Warning[]
function parameters.misnamed(case)
  local found = {}
  local function check(key, f, place, gets)
    local name = type(f) == "function" and debug.getlocal(f, place)
    list.add(found, name and list.has(MISNAMES[gets], name:lower())
      and { kind = "misnamed_parameter", key = key, name = name, gets = gets })
  end
  local grade = case.mesh.grade
  check("time.step", case.time and case.time.step, 1, "n")
  check("mesh.cells", case.mesh.cells, 1, "n")
  for _, f in ipairs(type(grade) == "table" and grade or { grade }) do check("mesh.grade", f, 2, "n") end
  for _, key in ipairs(suggest.keys(case.expect)) do check("expect." .. key, case.expect[key], 1, "the degree") end
  return found
end

return parameters
