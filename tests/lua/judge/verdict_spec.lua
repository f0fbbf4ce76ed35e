local numeral = require("gbh.table.numeral")
local verdict = require("gbh.judge.verdict")

local function compare(computed, text) return verdict.compare(computed, numeral.read(text)) end

-- Printed errors on halved meshes; `computed` has those that were solved.
local function column(texts, computed)
  local entries = {}
  for i, text in ipairs(texts) do
    entries[i] = { h = 0.5 ^ i, printed = numeral.read(text), run = computed[i] ~= nil, computed = computed[i] }
  end
  return entries
end

describe("verdict.compare", function()
  it("counts units of the last digit as written", function()
    assert.equal("matches", compare(0.05909, "5.90e-02"))
    assert.equal("close", compare(0.05911, "5.90e-02"))
    assert.equal("close", compare(0.05909, "0.05900"))
    assert.equal("matches", compare(0.0599, "0.059"))
  end)

  it("ends close at 2%", function()
    assert.same({ "close", "close" }, { compare(1.02, "1.000"), compare(0.98, "1.000") })
    assert.same({ "differs", "differs" }, { compare(1.02001, "1.000"), compare(0.97999, "1.000") })
  end)

  it("calls NaN, infinity and no value differs", function()
    assert.equal("differs", compare(0 / 0, "5.90e-02"))
    assert.equal("differs", compare(math.huge, "5.90e-02"))
    assert.equal("differs", compare(nil, "5.90e-02"))
    assert.equal("differs", verdict.error(column({ "4.00e-2", "1.00e-2" }, { 0 / 0, 0.01 }), 1, 2))
  end)

  it("takes exactly one unit as a match, and a hair more as none", function()
    math.randomseed(2)
    for _ = 1, 2000 do
      local digits, power, side = math.random(100, 99999), math.random(-14, 2), 2 * math.random(0, 1) - 1
      local text = ("%de%d"):format(digits, power)
      assert.equal("matches", compare(tonumber(("%de%d"):format(digits + side, power)), text))
      assert.equal("close", compare((digits + side * 1.000001) * 10.0 ^ power, text))
    end
  end)
end)

describe("verdict.error", function()
  local slipped = { "1.60e-02", "4.00e-02", "1.00e-03", "2.50e-04" }

  it("finds an exponent that is off by one, either way", function()
    assert.equal("misprint", verdict.error(column(slipped, { 0.016, 0.00403, 0.00101 }), 2, 2))
    assert.equal("misprint", verdict.error(column({ "1.60e-02", "4.00e-04" }, { 0.016, 0.004 }), 2, 2))
  end)

  it("finds none if the digits are off, the exponent is off by two, or a neighbour differs", function()
    assert.equal("differs", verdict.error(column(slipped, { 0.016, 0.0042, 0.001 }), 2, 2))
    assert.equal("differs", verdict.error(column(slipped, { 0.016, 0.0004, 0.001 }), 2, 2))
    assert.equal("differs", verdict.error(column(slipped, { 0.016, 0.004, 0.002 }), 2, 2))
    assert.equal("differs", verdict.error(column(slipped, { 0 / 0, 0.004, 0.001 }), 2, 2))
  end)

  it("goes by the printed neighbours when none was solved", function()
    assert.equal("misprint", verdict.error(column(slipped, { [2] = 0.004 }), 2, 2))
    assert.equal("misprint", verdict.error(column({ "1.60e-01", "4.00e-03" }, { 0.016 }), 1, 2))
  end)

  it("does not blame the table when our value is the one that is ten times off", function()
    local sound = { "1.60e-02", "4.00e-03", "1.00e-03" }
    for i, value in ipairs({ 0.16, 0.0004, 0.01 }) do
      assert.equal("differs", verdict.error(column(sound, { [i] = value }), i, 2))
    end
    assert.equal("differs", verdict.error(column({ "4.00e-02" }, { 0.004 }), 1, 2))
  end)
end)

describe("rates", function()
  it("have the slack of their own last digit and the errors'", function()
    local slack = verdict.slack(numeral.read("1.99"), numeral.read("4.00e-02"), numeral.read("1.0e-02"), 2)
    assert.near(0.01 + (1 / 400 + 1 / 10) / math.log(2), slack, 1e-15)
  end)
end)
