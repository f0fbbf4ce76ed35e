local list = require("gbh.base.list")
local rates = require("gbh.study.rates")
local review = require("gbh.study.review")

local function halving(coarse, fine) return fine.n / coarse.n end

-- A series on meshes that halve, of a solution of norm 1, with these values of one field.
local function series(key, values, changes)
  local runs = {}
  for i, value in ipairs(values) do
    runs[i] = { method = "cg", degree = 1, dim = 1, n = 2 << i, cells = 2 << i, h = 1 / (2 << i), measure = 1,
      l2_norm = 1, gradient_norm = 1, integral = 1, doubtful = {}, [key] = value or nil }
    for field, changed in pairs(changes and changes[i] or {}) do runs[i][field] = changed end
    rates.add(runs, halving)
  end
  return runs
end

-- The places of the runs that get a warning.
local function marked(runs, exact)
  local places, case = {}, { exact = exact, model = { alpha = 1, beta = 0 } }
  review.study({ case = case, runs = runs, refines = "h" }, function(run)
    for i, other in ipairs(runs) do list.add(places, other == run and i) end
  end)
  return list.increasing(places)
end

describe("a row on another solution", function()
  it("is marked wherever it stands", function()
    assert.same({ 1 }, marked(series("l2", { 0.65, 2e-3, 5e-4 }), 0))
    assert.same({ 2 }, marked(series("l2", { 8e-3, 0.65, 5e-4 }), 0))
    assert.same({ 1, 2 }, marked(series("l2", { 0.66, 0.65, 5e-4 }), 0))
    assert.same({ 2, 3 }, marked(series("l2", { 8e-3, 0.65, 0.65 }), 0))
    assert.same({ 1, 2, 3 }, marked(series("l2", { 0.65, 0.65, 0.65 }), 0))
  end)

  it("is marked without an exact solution too", function()
    assert.same({ 2, 3 }, marked(series("l2_diff", { false, 1e-2, 0.65, 6e-4 })))
    local other = { method = "dg", integral = -1 }
    assert.same({ 2, 4 }, marked(list.join({ series("l2_diff", { false, 1e-3 }),
      series("l2_diff", { false, 1e-3 }, { other, other }) })))
  end)

  it("is not seen in a coarse mesh that converges", function()
    assert.same({}, marked(series("l2", { 0.7, 0.4, 0.1, 0.025 }), 0))
    assert.same({}, marked(series("l2_diff", { false, 0.7, 0.3, 0.08 })))
  end)
end)

describe("rates", function()
  it("follow from two errors, unless one is zero or missing", function()
    assert.near(2, rates.order(9, 1, 3), 1e-15)
    assert.is_nil(rates.order(1, 0, 2))
    assert.is_nil(rates.order(0, 0, 2))
    assert.is_nil(rates.order(nil, 1, 2))
  end)

  it("inherit doubt from either run", function()
    local runs = series("l2", { 1e-2, 1e-3, 1e-4, 1e-5 }, { nil, { doubtful = { "l2" } } })
    assert.same({ {}, { "l2", "l2_rate" }, { "l2_rate" }, {} }, list.map(runs, "doubtful"))
  end)

  it("tell rounding from the accuracy of the solve, and both from convergence", function()
    assert.near(2, series("l2", { 4e-12, 1e-12 })[2].l2_rate, 1e-12)
    assert.same({ kind = "stalled", noun = "error", of_u = 3e-12 }, series("l2", { 2e-12, 3e-12 })[2].no_rate.l2_rate)
    assert.equal("rounding", series("l2", { 4e-14, 1e-14 })[2].no_rate.l2_rate.kind)
    assert.near(2, series("l2", { 16e-13, 4e-13, 1e-13 })[3].l2_rate, 1e-12)
    assert.equal("rounding", series("l2", { 16e-13, 4e-13, 1.9e-13 })[3].no_rate.l2_rate.kind)
  end)
end)
