-- `gbh suite` on a few of its problems, and on all under `make check-thorough`. And the report of `gbh score`.
local support = require("support")

local reason = support.cannot_read_reports()
if reason then
  pending(reason)
  return
end

local function words(folder, pdf)
  return (folder:shell("pdftotext -layout " .. pdf .. " -").out:gsub("%s+", " "))
end

describe("gbh suite", function()
  it("refuses a name that it lacks, before any solving", function()
    local folder <close> = support.folder()
    local result = folder:gbh("suite", "cole", "fischer")
    assert.same({ 2, "" }, { result.status, result.out })
    assert.matches('no "fischer".*fisher', result.err)
    assert.matches("no known file", folder:gbh("suite", "--solutions", ".").err)
  end)

  if os.getenv("GBH_THOROUGH") then
    it("passes on all its problems, whose converged values are within their uncertainties", function()
      local folder <close> = support.folder()
      local result = folder:gbh("suite")
      assert.equal(0, result.status, result.out .. result.err)
      local problems = folder:shell(("ls %s/cases/suite/*.lua | wc -l"):format(support.quote(support.source))).out
      assert.equal(tonumber(problems), select(2, result.out:gsub(" passed, ", "")))
      assert.is_nil(words(folder, "out/suite.pdf"):find("??", 1, true))
    end)
  end

  it("reports what it computed, and fails with a table that is wrong", function()
    local folder <close> = support.folder()
    folder:install()
    folder:alter("cases/suite/small-wave-older.tsv", "4.6849e-8", "4.6852e-8")
    folder:write("solutions/burgers1d.dat", "x t u\n0.5 0 -1.03\n0 1 0\n") -- the solution is -1 and 0 there
    local result = folder:shell("bin/gbh suite small-wave-older supersensitive chafee-infante")
    assert.equal(1, result.status, result.err)
    assert.matches("^burgers1d.dat +relative L2 error 3.0e%-02\n", result.out)
    assert.matches("\nsmall%-wave%-older +FAILED.*4%.6852e.*\nsupersensitive +passed", result.out)
    assert.matches("\nchafee%-infante +passed", result.out)
    local text = words(folder, "out/suite.pdf")
    for _, expected in ipairs({ "1 check failed", "4.6849", "7.9772", "0.241423606", "0.620309573", "work",
      "39.478417604", "burgers1d.dat PINNacle basdevant 2 3.0" }) do
      assert.matches(expected, text, 1, true)
    end
    assert.is_nil(text:find("??", 1, true))
  end)
end)

describe("the report of a score", function()
  it("pictures the error at the time when it is largest, and lists the worst point", function()
    local folder <close>, rows = support.folder(), { "x,y,t,u" }
    folder:case("title = '50% & more'", "model = { nu = 1, alpha = 1, beta = 0 }", "mesh = { n = 2 }",
      "time = { step = 0.5, stop = 1 }", "exact = function(x, y, t) return x + y * t end")
    for i = 0, 74 do
      local x, y, t = i % 5 / 4, i // 5 % 5 / 4, i // 25 / 2
      rows[#rows + 1] = ("%g,%g,%g,%g"):format(x, y, t, x + y * t + (i == 41 and 0.125 or 0))
    end
    folder:write("my_values.csv", table.concat(rows, "\n") .. "\n")
    local result = folder:gbh("score", "a.lua", "my_values.csv", "--report")
    assert.equal(0, result.status, result.err)
    local text = words(folder, "out/a-score.pdf")
    for _, expected in ipairs({ "50% & more", "my_values.csv", "over x and y, at t = 0.5",
      " 43 0.25 0.75 0.5 0.75 0.625 " }) do
      assert.matches(expected, text, 1, true)
    end
  end)
end)
