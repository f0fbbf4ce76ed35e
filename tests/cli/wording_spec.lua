-- No behaviour depends on a message's words: a copy of gbh whose messages are in capitals does all the same.
local support = require("support")

local SHOUT = [[
for name, f in pairs(%s) do
  %s[name] = function(...)
    local text = f(...)
    return type(text) == "string" and text:upper() or text
  end
end
return %s]]

local function shout(folder)
  for _, name in ipairs({ "failures", "reasons", "warnings" }) do
    folder:alter(("lua/gbh/wording/%s.lua"):format(name), "\nreturn " .. name, "\n" .. SHOUT:format(name, name, name))
  end
  folder:alter("lua/gbh/base/fail.lua", "format:format(...)", "format:format(...):upper()")
  folder:alter("lua/gbh/case/kinds.lua", '": " .. text', '": " .. text:upper()')
end

local HEAT = "model = { nu = 1, alpha = 0, beta = 0 }, mesh = { dim = 1, n = { 4, 8 } }, methods = 'cg'"

-- A case, a command, and what it must lead to.
local SCENES = {
  ["the limit of work"] = { HEAT .. ", time = { step = 0.1, stop = 1 }, initial = function(x) return sin(9 * x) end",
    "sample a.lua p.csv --accuracy 1e-11 --work 1e-3", "--work raises it" },
  ["keys that clash"] = { HEAT .. ", time = { step = 0.1, stop = 1 }", "run a.lua --set time.tolerance=1e-3",
    "--set time.step=nil drops that key" },
  ["a rate at rounding level"] = { HEAT .. ", exact = function(x) return x end, expect = { l2_rate = 2 }",
    "check a.lua", "remove expect.l2_rate" },
  ["a failure of Newton's method"] = { HEAT .. ", source = 100, solver = { steps = 1 }",
    "check a.lua --set model.alpha=50", "more solver.steps" },
  ["a stored result with a warning"] = { HEAT .. ", exact = function(x) return abs(x - 0.3) end",
    "run a.lua --results r >/dev/null && sed -i 's/\"solver\": *\"/&0/' r/* && $gbh run a.lua --results r --stored",
    "is from another build" },
}

describe("with all its messages reworded, gbh does the same after", function()
  for name, scene in pairs(SCENES) do
    it(name, function()
      local said = {}
      for i, change in ipairs({ function() end, shout }) do
        local folder <close> = support.folder()
        folder:install()
        change(folder)
        folder:case(scene[1])
        folder:write("p.csv", "x t\n0.4 0.1\n")
        local result = folder:shell("gbh=bin/gbh; $gbh " .. scene[2])
        said[i] = (result.status .. result.err .. result.out):gsub(" +%d+%.%d%d\n", "\n") -- without the seconds
      end
      assert.matches(scene[3], said[1], 1, true)
      assert.not_equal(said[1], said[2])
      assert.equal(said[1]:upper(), said[2]:upper())
    end)
  end
end)
