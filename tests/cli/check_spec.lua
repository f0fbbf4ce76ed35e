-- `gbh check` on the paper's cases can fail.
local json = require("dkjson")
local support = require("support")

local function paper()
  local folder = support.folder()
  folder:shell("cp -R " .. support.quote(support.source .. "/cases/paper/.") .. " . && chmod -R u+w .")
  return folder
end

local function edit(folder, name, from, to)
  local text = folder:read(name)
  local first, last = assert(text:find(from, 1, true))
  folder:write(name, text:sub(1, first - 1) .. to .. text:sub(last + 1))
end

describe("gbh check", function()
  it("passes the untouched case, and counts its verdicts", function()
    local folder <close> = paper()
    local result = folder:gbh("check", "ex1-case2.lua", "--dim", 2, "--json")
    assert.same({ 0, "" }, { result.status, result.err })
    assert.same({ matches = 23, close = 0, misprint = 1, differs = 0 }, json.decode(result.out).errors)
  end)

  for name, change in pairs({
    ["a changed printed digit"] = { "ex1-case2.tsv", "6.84e-02", "6.86e-02" },
    ["a wrong coefficient"] = { "ex1-case2.lua", "beta = 1,", "beta = 2," },
    ["a changed FEniCS value"] = { "reference/fenics-inferred.tsv", "6.841900e-02", "6.848900e-02" },
    ["an exception that is not listed"] = { "ex1-case2.lua", 'dim = 2, n = 4, column = "l2"',
      'dim = 3, n = 8, column = "l2"' },
    ["a listed exception that no longer occurs"] = { "ex1-case2.tsv", "7.62e-02", "7.63e-03" },
    ["a wrong rate"] = { "ex1-case2.lua", "l2_rate = 2", "l2_rate = 3" },
    ["too many Newton steps"] = { "ex1-case2.lua", "newton = 3", "newton = 1" },
  }) do
    it("fails for " .. name, function()
      local folder <close> = paper()
      edit(folder, table.unpack(change))
      local result = folder:gbh("check", "ex1-case2.lua", "--dim", 2)
      assert.equal(1, result.status, result.err)
      assert.matches("FAILED", result.out)
    end)
  end

  it("holds Example 3 to the FEniCS values", function()
    local folder <close> = paper()
    local short = { "check", "ex3-advection.lua", "--set", "time.stop=1", "--set", "time.snapshots=1" }
    assert.equal(0, folder:gbh(table.unpack(short)).status)
    edit(folder, "nerve-pulse.lua", "epsilon = 0.01", "epsilon = 0.02")
    assert.equal(1, folder:gbh(table.unpack(short)).status)
  end)
end)
