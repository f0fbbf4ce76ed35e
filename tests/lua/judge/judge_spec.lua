local studies = require("lua.studies")
local support = require("support")

local EXAMPLES = { "ex1-case1", "ex1-case2", "ex2" }

-- Matches the default runs, h1 = 1/n and l2 = 1/n^2.
local TABLE = [[
method dim n newton h1 h1_rate l2
cg 2 4 3 2.50e-01 - 6.25e-02
cg 2 8 4 1.25e-01 1.00 1.56e-02
cg 2 16 2 6.25e-02 1.00 3.90e-03
]]

local function audited(text, changes, flags, values)
  local folder <close> = support.folder()
  folder:write("t.tsv", text)
  local case = studies.case(changes)
  case.published = folder.path .. "/t.tsv"
  return studies.judge(studies.solve(case, flags, values))
end

local function judged(changes, flags, values)
  return studies.judge(studies.solve(studies.case(changes), flags, values))
end

local function fails(judgement, words)
  assert.is_false(judgement.ok)
  assert.equal(1, #judgement.failures, table.concat(judgement.failures, "\n"))
  assert.matches(words, judgement.failures[1], 1, true)
end

local function passes(judgement)
  assert.same({}, judgement.failures)
  assert.is_true(judgement.ok)
  return judgement
end

describe("the paper's tables against FEniCS", function()
  local function totals(setup, flags)
    local sums = { errors = {}, rates = {} }
    for _, name in ipairs(EXAMPLES) do
      local judgement = passes(studies.judge(studies.example(name, setup, flags)))
      for group, sum in pairs(sums) do
        for key, count in pairs(judgement[group]) do sum[key] = (sum[key] or 0) + count end
      end
    end
    return sums.errors, sums.rates
  end

  it("have 139 matches as inferred, and 17 as stated", function()
    local errors, rates = totals("inferred")
    assert.same({ matches = 139, close = 2, misprint = 3, differs = 0 }, errors)
    assert.same({ 95, 13, 14 }, { rates.matches, rates.close + rates.differs, rates.inconsistent })
    assert.equal(17, totals("stated").matches)
  end)

  it("pass on any selection of meshes, with the same misprints", function()
    for _, selection in ipairs({ { { 4 }, 1 }, { { 32 }, 2 }, { { 8, 16 }, 0 }, { { 4, 16 }, 1 }, { { 8, 32 }, 2 } }) do
      assert.equal(selection[2], totals("inferred", { n = selection[1] }).misprint)
    end
    assert.equal(2, totals("inferred", { methods = { "cr" }, dim = { 3 } }).misprint)
  end)
end)

describe("a published error", function()
  local changed = TABLE:gsub("1.56e", "1.58e")
  local function listed(verdict, n)
    local exception = { method = "cg", dim = 2, n = n or 8, column = "l2", verdict = verdict, reason = "why" }
    return { expect = { exceptions = { exception } } }
  end

  it("passes when it matches, whatever the Newton counts", function()
    local judgement = passes(audited(TABLE))
    assert.same({ matches = 1, fewer = 1, more = 1, differs = 0 }, judgement.newton)
    assert.equal(6, judgement.checked)
  end)

  it("fails when one digit changes, unless the case allows it", function()
    fails(audited(changed), "cg 2D n = 8: the L2 error 1.5625e-02 is only close to the printed 1.58e-02.")
    passes(audited(changed, { expect = { published = "close" } }))
    local far = TABLE:gsub("1.56e", "1.66e")
    fails(audited(far, { expect = { published = "close" } }), "differs from")
    assert.equal(1, passes(audited(far, { expect = { published = "comparison" } })).errors.differs)
    assert.equal("why", passes(audited(changed, listed("close"))).rows[2].l2.reason)
    passes(audited(changed, listed()))
  end)

  it("fails when its exception is stale, if its row was run", function()
    fails(audited(TABLE, listed()), "is listed in expect.exceptions; remove it")
    fails(audited(changed, listed("misprint")), 'lists it as "misprint"')
    passes(audited(TABLE, listed(), { n = { 4 } }))
  end)

  it("must exist to be listed", function()
    assert.error_matches(function() audited(TABLE, listed(nil, 5)) end, "names the l2 error of cg 2D n = 5")
    assert.error_matches(function() studies.load(studies.case(listed())) end, "has no `published` table")
  end)

  it("fails against NaN or nothing, even if listed or only compared", function()
    local function values(_, _, n) return { h1 = 1 / n, l2 = n == 8 and 0 / 0 or 1 / n ^ 2 } end
    fails(audited(TABLE, listed("differs"), nil, values), "has no value to compare")
    fails(audited(TABLE, { expect = { published = "comparison" } }, nil, values), "has no value to compare")
    fails(audited("n h1\n4 0.25", { exact = false }, nil, function() return {} end), "the case gives no `exact`")
  end)
end)

describe("a published row that no run covers", function()
  local longer = TABLE .. "dg 3 4 3 1.0 - 1.0\n"

  it("fails if the case has no such run, with flags or without", function()
    fails(audited(longer), "dg 3D n = 4: no run covers this published row")
    fails(audited(longer, nil, { n = { 4 } }), "dg 3D n = 4")
  end)

  it("is only reported if the flags left it out or the table is for comparison", function()
    assert.same({ { method = "cg", degree = 1, dim = 2, n = 16, line = 4, cause = "selection", ok = true } },
      passes(audited(TABLE, nil, { n = { 4, 8 } })).uncovered)
    assert.equal("case", passes(audited(longer, { expect = { published = "comparison" } })).uncovered[1].cause)
  end)

  it("is put down to the solver if that stopped", function()
    local study = studies.example("ex2", "inferred")
    study.runs[24], study.failure = nil, { status = 3, kind = "stalled", path = "a.lua", residuals = { 1, 2 } }
    study.failures[1], study.failure.partial = study.failure, study.tasks[24]
    local judgement = studies.judge(study)
    fails(judgement, "The study did not finish: a.lua: dg in 3D, n = 32: Newton's method has stalled")
    assert.equal("failure", judgement.uncovered[1].cause)
    assert.same({ "passed", "not checked" }, { judgement.expectations[10].status, judgement.expectations[12].status })
  end)
end)

describe("a published rate", function()
  it("is only reported when its errors are printed", function()
    local rate = passes(audited((TABLE:gsub("1.00 1.56", "1.50 1.56")))).rows[2].h1_rate
    assert.same({ "differs", false, 4, 1 }, { rate.verdict, rate.consistent, rate.from, rate.implied })
  end)

  it("has a last digit of its own", function()
    local function rate(text)
      return audited("n l2 rate\n4 3.466e-02 -\n8 8.738e-03 " .. text, nil, nil,
        function(_, _, n) return { l2 = n == 4 and 3.4664e-02 or 8.7384e-03 } end).rows[2].l2_rate
    end
    assert.same({ "matches", true }, { rate("1.99").verdict, rate("1.99").consistent })
    assert.same({ "close", false }, { rate("1.992").verdict, rate("2.00").consistent })
  end)

  it("must be close when it stands alone", function()
    passes(audited("n l2_rate\n4 -\n8 2.030\n16 2.0"))
    fails(audited("n l2_rate\n4 -\n8 2.050"), "the L2 rate is 2.0000, which is not close to the printed 2.050")
    fails(audited("n l2_rate\n8 2.050\n16 2.000"), "n = 8")
    fails(audited("n l2_rate\n16 2.050"), "n = 16")
  end)

  it("is compared over the same pair of meshes only", function()
    local function values(_, _, n) return { h1 = n == 8 and 0.2 or 1 / n, l2 = 1 / n ^ 2 } end
    assert.near(1, passes(audited("n h1_rate\n4 -\n16 1.000", nil, nil, values)).rows[3].h1_rate.computed, 1e-12)
    local judgement = passes(audited(TABLE, nil, { n = { 4, 16 } }))
    assert.is_nil(judgement.rows[2].h1_rate.verdict)
    assert.equal(1, judgement.rates.unchecked)
  end)

  it("halves h with each refinement of a mesh file", function()
    local judgement = audited("n h1 h1_rate\n0 0.400 -\n1 0.200 1.00",
      { mesh = { file = "a", dim = { 2 }, n = { 0, 1 } } }, nil, function(_, _, n) return { h1 = 0.4 / 2 ^ n } end)
    assert.near(1, judgement.rows[2].h1_rate.implied, 1e-12)
  end)
end)

describe("an expectation", function()
  local function status(judgement) return passes(judgement).expectations[1].status end
  local one = { dim = { 2 }, n = { 4 } }

  it("holds rates from both sides, errors and Newton steps from above", function()
    local expect = { h1_rate = 1.1, l2_rate = 1.9, h1 = 0.0625, l2 = 0.004, newton = 3 }
    assert.equal(5, passes(judged({ expect = expect })).checked)
    fails(judged({ expect = { h1_rate = 1.11 } }), "cg 2D: H1 rate 1.0000 at n = 16, expected 1.11 +/- 0.1.")
    fails(judged({ expect = { l2_rate = 1 } }), "L2 rate 2.0000")
    fails(judged({ expect = { l2 = 0.003 } }), "L2 error 3.906e-03 at n = 16, expected at most 0.003")
    local function slow(_, _, n) return { newton = 32 // n } end
    fails(judged({ expect = { newton = 3 } }, nil, slow), "Newton steps 8 at n = 4")
  end)

  it("fails on NaN", function()
    local function values() return { h1 = 0 / 0 } end
    fails(judged({ expect = { h1_rate = 1 } }, nil, values), "H1 rate")
    fails(judged({ expect = { h1 = 1 } }, nil, values), "H1 error")
  end)

  it("fails if the case can never evaluate it", function()
    fails(judged({ mesh = one, expect = { h1_rate = 1 } }), "needs 2 meshes, and the case has 1")
    fails(judged({ exact = false, expect = { h1 = 1 } }), "no H1 error without `exact`")
    local study = studies.solve(studies.case({ expect = { h1_rate = 1 } }))
    study.runs[3].h1, study.runs[3].h1_rate = 1e-16, nil
    study.runs[3].no_rate = { h1_rate = { kind = "rounding", noun = "error" } }
    fails(studies.judge(study), "the error is at rounding level")
  end)

  it("is not checked if the flags or `asymptotic` are the cause", function()
    assert.equal("not checked", status(judged({ expect = { h1_rate = 5 } }, { n = { 8 } })))
    assert.equal("not checked", status(judged({ expect = { h1_rate = 5, asymptotic = 32 } })))
    assert.equal("not checked", status(judged({ expect = { h1 = 1e-9 } }, { n = { 4, 8 } })))
    assert.equal("passed", status(judged({ mesh = one, expect = { h1_rate = 1 } }, { n = { 4, 8 } })))
  end)

  it("applies to the differences without `exact`", function()
    local function values(_, _, n) return { l2_diff = n > 4 and 1 / n ^ 2 or nil } end
    assert.equal("passed", status(judged({ exact = false, expect = { l2_rate = 2 } }, nil, values)))
    fails(judged({ exact = false, expect = { l2_rate = 1 } }, nil, values), "L2 rate of the differences 2.0000")
    assert.equal("not checked", status(judged({ exact = false, expect = { l2_rate = 2 } }, { n = { 4, 8 } }, values)))
  end)

  it("is missed when there is none", function()
    assert.matches("nothing to check", passes(judged()).notes[1])
  end)
end)

describe("a doubtful figure", function()
  local function doubting(at)
    return function(_, _, n) return { h1 = 1 / n, l2 = 1 / n ^ 2, doubtful = { n == at and "l2" or nil } } end
  end

  it("fails the expectations that rest on it, and no others", function()
    fails(judged({ expect = { l2 = 1, h1 = 1 } }, nil, doubting(16)), "the value is doubtful")
    fails(judged({ expect = { l2 = 1, l2_rate = 2, h1_rate = 1 } }, nil, doubting(8)), "L2 rate 2.0000")
    passes(judged({ expect = { l2 = 1, l2_rate = 2 } }, nil, doubting(4)))
  end)

  it("matches no printed value, even one that is listed or only compared", function()
    local exceptions = { { n = 8, column = "l2", reason = "why" } }
    for _, expect in ipairs({ {}, { published = "comparison" }, { exceptions = exceptions } }) do
      local judgement = audited(TABLE, { expect = expect }, nil, doubting(8))
      fails(judgement, "cg 2D n = 8: the L2 error 1.5625e-02 is doubtful")
      assert.equal(5, judgement.errors.matches)
    end
    fails(audited("n l2_rate\n4 -\n8 2.00", nil, nil, doubting(4)), "the L2 rate is doubtful")
  end)

  it("agrees with no reference", function()
    local study = studies.example("ex2", "stated", { n = { 4 } })
    study.runs[1].doubtful = { "h1_semi" }
    fails(studies.judge(study), "cg 2D n = 4: h1_semi is doubtful")
  end)
end)

describe("a reference", function()
  it("tells runs apart by their degree and step", function()
    local folder <close> = support.folder()
    folder:write("r.tsv", "degree n step l2\n1 4 0.1 0.0625\n1 4 0.3 9\n2 4 0.1 9\n")
    local case = studies.case({ mesh = { dim = { 1 }, n = { 4 } }, time = { step = 0.1 },
      expect = { reference = { file = folder.path .. "/r.tsv", tolerance = 1e-9 } } })
    local agreement = passes(studies.judge(studies.solve(case, nil,
      function() return { l2 = 0.0625, step = 0.1 } end))).reference
    assert.same({ 1, 2 }, { agreement.compared, agreement.skipped })
  end)

  local function example(change)
    local study = studies.example("ex2", "stated")
    change(study.runs[5], study.case.expect.reference)
    return studies.judge(study)
  end

  it("holds errors to the tolerance and dofs exactly", function()
    local agreement = passes(example(function(run) run.l2 = run.l2 * 1.0004 end)).reference
    assert.same({ "passed", 24, "l2" }, { agreement.status, agreement.compared, agreement.largest[4].column })
    assert.near(4e-4, agreement.largest[4].deviation, 1e-12)
    fails(example(function(run) run.h1_semi = run.h1_semi * 1.0006 end), "0.06% apart, and 0.05% is allowed")
    fails(example(function(run) run.dofs = 57 end), "cr 2D n = 4: dofs is 57, but the reference has 56.")
    fails(example(function(run) run.h1_semi = 0 / 0 end), "h1_semi")
    fails(example(function(run) run.h1_semi = nil end), "h1_semi is missing")
  end)

  it("needs a `where` that selects one row for each run, and some run of the case", function()
    local function where(values) return example(function(_, reference) reference.where = values end) end
    assert.error_matches(function() where({ example = "ex9" }) end, "no row has example = ex9")
    assert.error_matches(function() where({ setup = 1 }) end, 'names "setup", but the columns are example, dim')
    assert.error_matches(function() where({}) end, "different values for the same run")
    local reference = studies.example("ex2", "stated").case.expect.reference
    fails(judged({ mesh = { dim = { 2 }, n = { 5 } }, expect = { reference = reference } }), "No row of the reference")
    assert.equal("not checked", passes(judged({ expect = { reference = reference } }, { n = { 5 } })).reference.status)
  end)

  local function spiral(stop, changes, flags)
    local snapshots = {
      { t = 1, integral = 4152.351, l2_norm = 61.49010, v_integral = 727.0774, min = -0.19, max = 1.06 },
      { t = 10.0, integral = 2772.293, l2_norm = 55.96953, v_integral = 1027.864, min = -0.34, max = 0.93 },
    }
    for key, value in pairs(changes) do snapshots[2][key] = value end
    local reference = {
      file = studies.paper .. "reference/fenics-spiral.tsv", where = { alpha = 0.1, delta = 1.0, negative = "odd" },
      tolerance = function(t) return t < 10 and 1e-9 or 1e-3 end,
    }
    return judged({ mesh = { dim = { 2 }, n = { 112 } }, time = { stop = stop }, expect = { reference = reference } },
      flags, function() return { snapshots = snapshots } end)
  end

  it("measures integrals against the squared norm, and does not judge min and max", function()
    local agreement = passes(spiral(10, { v_integral = 1030.9, max = 9 })).reference
    assert.same({ 2, 2 }, { agreement.compared, agreement.skipped })
    fails(spiral(10, { v_integral = 1031.1 }), "t = 10: v_integral is 1031.1")
    fails(spiral(10, { l2_norm = 56.03 }), "l2_norm")
  end)

  it("needs a snapshot at each of its times up to stop, on the case's own mesh", function()
    fails(spiral(40, {}), "the reference has t = 40, but there is no snapshot")
    assert.equal("not checked", passes(spiral(10, { l2_norm = 1 }, { n = { 16 } })).reference.status)
  end)
end)
