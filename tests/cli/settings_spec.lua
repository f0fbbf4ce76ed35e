-- A value after --set is what was typed, or an error.
local support = require("support")

local CASE = "model = { nu = 1, alpha = 0, beta = 0 }, mesh = { dim = 1, n = 1 }, methods = 'cg'"

describe("--set keeps", function()
  for _, text in ipairs({ "other.csv", "a.b.c", "a..b", "run--2", "not this", "a or b", "#3", "max", "a,b.csv",
    "2020", "Fronts, again" }) do
    it("the text " .. text, function()
      local folder <close> = support.folder()
      folder:case(CASE)
      assert.equal("a: " .. text, folder:gbh("run", "a.lua", "--set", "title=" .. text).out:match("[^\n]*"))
    end)
  end

  for typed, value in pairs({ ["math.pi"] = math.pi, ["2*pi"] = 2 * math.pi, ["sqrt(2)"] = 2 ^ 0.5, ["2^-3"] = 0.125,
    ["function(x) return 2 * sqrt(4) * x end"] = 2, ["nil"] = 0, ["+1.5"] = 1.5 }) do
    it("the value of " .. typed, function()
      local folder <close> = support.folder()
      folder:case(CASE, "exact = 7")
      assert.near(value, folder:runs("a.lua", "--set", "exact=" .. typed)[1].integral, 1e-12)
    end)
  end

  it("keys with brackets, as messages write them", function()
    local folder <close> = support.folder()
    folder:case(CASE, "exact = 1")
    local runs = folder:runs("a.lua", "--set", "mesh.n={2,4}", "--set", "mesh.n[2]=8", "--set", 'sweep["model.nu"]=3')
    assert.same({ 8, "a[model.nu=3]" }, { runs[2].n, runs[2].case })
  end)

  it("a value against a sweep over the same key, written another way", function()
    local folder <close> = support.folder()
    folder:case(CASE, "sweep = { ['boundary.all.dirichlet'] = { 1, 2 } }")
    local runs = folder:runs("a.lua", "--set", 'boundary["all"].dirichlet=5')
    assert.same({ 1, 5 }, { #runs, runs[1].max })
  end)

  it("the file of a published table, when its columns are set", function()
    local folder <close> = support.folder()
    folder:case(CASE, "exact = function(x) return x * (1 - x) end, published = 'table.txt'")
    folder:write("table.txt", "1 0.1826\n") -- the solution is 0, so the error is sqrt(1 / 30)
    assert.matches("errors: 1 match,", folder:gbh("check", "a.lua", "--set", "published.columns=n,l2").out)
  end)

  it("a case as it is, when a key that it lacks is removed", function()
    local folder <close> = support.folder()
    folder:case(CASE)
    assert.matches("removes nothing", select(2, folder:runs("a.lua", "--set", "time.step=nil")).err)
  end)

  it("words in a table", function()
    local folder <close> = support.folder()
    folder:case(CASE)
    assert.equal("bdf2", folder:runs("a.lua", "--set", "time={step=1,stop=1,scheme=bdf2}")[1].scheme)
  end)

  it("words with hyphens, in a table or a list", function()
    local folder <close> = support.folder()
    folder:case(CASE)
    local run = folder:runs("a.lua", "--set", "time={step=0.1,stop=3-2,scheme=crank-nicolson}")[1]
    assert.same({ "crank-nicolson", 10 }, { run.scheme, run.steps })
    assert.equal("crank-nicolson", folder:runs("a.lua", "--set", "time={step=1,stop=1}",
      "--set", 'sweep["time.scheme"]=euler,crank-nicolson')[2].scheme)
  end)
end)

describe("--set refuses", function()
  for _, typed in ipairs({ "dg.penalty=model.nu", "model.delta=math.pie", "dg={penalty=model.nu}", "mesh.n=2,nil,8",
    "mesh.n=2,a.b", "model.nu=1,5", "model.nu=1--2", "model.nu=nu/2", "dg={penalty=math.pie}",
    "dg={length=a - b}", "dg={penalty=nu-1}", "mesh={file=plate-2.msh}" }) do
    it(typed, function()
      local folder <close> = support.folder()
      folder:case(CASE)
      local result = folder:gbh("run", "a.lua", "--set", typed)
      assert.equal(2, result.status)
      assert.matches(typed:match("^[^=]*") .. ": must be", result.err, 1, true)
    end)
  end
end)
