local export = require("gbh.output.export")
local files = require("gbh.base.files")
local json = require("dkjson")
local quantities = require("gbh.case.quantities")
local studies = require("lua.studies")
local support = require("support")

local function decode(text) return assert(json.decode(text, 1, json.null)) end

-- The rows of a CSV file without quotes, by column name.
local function rows_of(text)
  local rows, names = {}, nil
  for line in text:gmatch("(.-)\r\n") do
    local cells, row = {}, {}
    for cell in (line .. ","):gmatch("(.-),") do cells[#cells + 1] = cell end
    assert.equal(#(names or cells), #cells)
    for i, name in ipairs(names or {}) do row[name] = cells[i] end
    rows[#rows + 1], names = names and row, names or cells
  end
  return rows
end

describe("export.json", function()
  it("has every field of a run but its pictures and history, null where it does not apply", function()
    local study = studies.solve(studies.case(), nil, function()
      return { h1 = 0 / 0, l2 = 1 / 3, pictures = {}, snapshots = { { t = 1, picture = {} } } }
    end)
    local text = export.json({ study })
    local run = decode(text).runs[1]
    local fields = files.read(support.source .. "/lua/gbh/base/types.lua"):match("@class Run: (.-)\n\n")
    for name in fields:gmatch("@field (%S+)") do
      assert.equal(not ({ pictures = 1, history = 1, no_rate = 1, step_index = 1 })[name], run[name] ~= nil, name)
    end
    assert.same({ json.null, json.null, 1 / 3 }, { run.h1, run.h1_rate, run.l2 })
    assert.matches('^{%s+"format": 1,%s+"runs": %[%s+{"case": "a", "method": "cg", "dim": 2, "n": 4, "cells"', text)
    local snapshots = '[{"t": 1, "integral": null, "l2_norm": null, "v_integral": null, "min": null, "max": null, '
    assert.matches(snapshots, text, 1, true)
    assert.matches('"warnings": []', text, 1, true)
  end)

  it("says which studies did not finish", function()
    local study = { case = studies.case(), runs = {}, failures = { { message = "stopped" } } }
    local document = decode(export.json({ study }))
    local stopped = { case = "a", method = json.null, dim = json.null, n = json.null, message = "stopped" }
    stopped.snapshots, stopped.warnings, stopped.degree, stopped.step, stopped.points = {}, {}, json.null, json.null,
      json.null
    assert.same({ format = 1, runs = {}, unfinished = { stopped } }, document)
  end)

  it("adds verdicts, counts and failures under check", function()
    local good, bad = studies.example("ex2", "inferred"), studies.solve(studies.case({ expect = { newton = 1 } }))
    local document = decode(export.json({ good, bad }, { studies.judge(good), studies.judge(bad) }))
    assert.same({ false, true, false }, { document.ok, document.checks[1].ok, document.checks[2].ok })
    assert.same({ matches = 47, close = 0, misprint = 1, differs = 0 }, document.errors)
    assert.same({ "cg 2D: Newton steps 3 at n = 4, expected at most 1." }, document.checks[2].failures)
    local verdicts = document.runs[20].verdicts
    assert.same({ "misprint", 1.68e-4 }, { verdicts.h1.verdict, verdicts.h1.printed })
    assert.is_false(verdicts.h1_rate.consistent)
    assert.equal(json.null, document.runs[25].verdicts.h1)
  end)
end)

describe("export.csv", function()
  it("has one header and a row for each run, with exact numbers", function()
    local study = studies.solve(studies.case(), nil, function(_, _, n) return { h1 = 1 / (3 * n), l2 = 0 / 0 } end)
    local rows = rows_of(export.csv({ study, study }))
    assert.equal(6, #rows)
    assert.same({ "4", 1 / 12, "", "" }, { rows[4].n, tonumber(rows[4].h1), rows[4].l2, rows[4].h1_rate })
    assert.is_nil(rows[1].h1_verdict)
  end)

  it("keeps each column in its place when a quantity is added", function()
    local study = studies.example("ex2", "inferred")
    local function headers()
      local checked = export.csv({ study }, { studies.judge(study) })
      return { export.csv({ study }):match("[^\r]*"), checked:match("[^\r]*") }
    end
    local before = headers()
    assert.matches("^case,method,dim,n,.*,solves,warnings,doubtful,degree,", before[1])
    assert.matches(",solves,warnings,h1_printed,.*,case_ok,doubtful,degree,", before[2])
    quantities.by_key.mass = { key = "mass", kind = "figure" }
    table.insert(quantities.all, 1, quantities.by_key.mass)
    finally(function() quantities.by_key[table.remove(quantities.all, 1).key] = nil end)
    assert.same({ before[1] .. ",mass", before[2] .. ",mass" }, headers())
  end)

  it("quotes commas and quotes", function()
    local text = export.csv({ studies.solve(studies.case({ label = 'a[x=1,y="b"]' })) })
    assert.matches('\r\n"a[x=1,y=""b""]",cg,2,4,', text, 1, true)
  end)

  it("keeps text from being taken for a formula, and leaves numbers alone", function()
    for label, written in pairs({ ["=1+1"] = "'=1+1", ["+a"] = "'+a", ["-1"] = "'-1", ["@a"] = "'@a", [" =a"] = "' =a",
      ["\ta"] = "'\ta", ["\ra"] = '"\'\ra"', ["a;=1"] = '"a;=1"', ["a=-1"] = "a=-1" }) do
      assert.equal(written, export.csv({ studies.solve(studies.case({ label = label })) }):match("\r\n(.-),cg,"))
    end
    local study = studies.example("ex2", "inferred")
    local judgement = studies.judge(study)
    study.runs[2].min, study.runs[2].warnings = -0.5, { { text = "=a" } }
    judgement.rows[2].h1_rate.printed.text = "-0.50"
    local row = rows_of(export.csv({ study }, { judgement }))[2]
    assert.same({ "-0.5", "'=a", "-0.50" }, { row.min, row.warnings, row.h1_rate_printed })
  end)

  it("adds the verdicts under check", function()
    local study = studies.example("ex2", "inferred")
    local row = rows_of(export.csv({ study }, { studies.judge(study) }))[20]
    assert.same({ "1.68e-04", "misprint", "false", "true" },
      { row.h1_printed, row.h1_verdict, row.h1_rate_consistent, row.case_ok })
  end)
end)
