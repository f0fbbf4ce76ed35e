-- The paper's report, from a copy of the project whose cases are cut down until most of its claims fail.
-- `make report` is the full-size run.
local support = require("support")

local reason = support.cannot_read_reports()
if reason then
  pending(reason)
  return
end

-- Laid out as an installation, so that the program reads the cases beside it.
local function small_copy(folder)
  folder:install()
  local changed = folder:shell([[
    cd share/gbh &&
    sed -i -E 's/\bn = \{ [0-9, ]+\}/n = { 2, 4 }/' cases/paper/*.lua cases/paper/claims/*.lua &&
    sed -i -E 's/\bn = N\b/n = 12/; s/stop = 650, snapshots = \{[^}]*\}/stop = 10, snapshots = { 1, 5, 10 }/' \
      cases/paper/nerve-pulse.lua
  ]])
  assert(changed.status == 0, changed.err)
end

describe("gbh paper", function()
  it("reports what it computed, even when that goes against the paper", function()
    local folder <close> = support.folder()
    small_copy(folder)
    local result = folder:shell("bin/gbh paper")
    assert.equal(1, result.status, result.err)
    assert.matches("^%d+ of 36 printed errors match.*The rates do not hold.*Failed checks", result.out)

    local first = folder:shell("pdftotext -l 1 out/paper.pdf -").out:gsub("%s+", " ")
    assert.matches("checks failed in this build", first)
    assert.matches("rates were not all reproduced", first)
    assert.matches("of the 36 printed errors", first)
    assert.not_matches("main conclusion reproduces", first)

    local whole = folder:shell("pdftotext out/paper.pdf -").out:gsub("%s+", " ")
    assert.matches("5.902×10", whole)
    assert.matches("The two solvers do not agree", whole)
    assert.matches("gives the printed count in %d+ of 18 rows", whole)
    assert.matches("it belongs at 0.75", whole)
    assert.matches("2701.9", whole, 1, true)
    assert.matches("%(A%).*none.*0%.5 < β < 7%.52.*β < 190%.60", whole)
    assert.not_matches("[?]", whole, 1, true)
    assert.not_matches("??", whole, 1, true)
    assert.matches("^\137PNG", folder:read("out/paper/readme-spirals.png"))
  end)
end)
