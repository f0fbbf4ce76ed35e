local support = require("support")

local reason = support.cannot_read_reports()
if reason then
  pending(reason)
  return
end

local SMOOTH = [[
  model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5, delta = 1 },
  exact = function(x, y) return sin(pi * x) * exp(y) end,
]]

local function case(body)
  return "return {\n" .. body .. "\n}\n"
end

-- The PDF's text, on one line.
local function read(folder, pdf, options)
  local result = folder:shell(("pdftotext -layout %s %s -"):format(options or "", support.quote(pdf)))
  assert(result.status == 0, result.err)
  return (result.out:gsub("%s+", " "))
end

local function report(folder, status, ...)
  local result = folder:gbh("report", "a.lua", ...)
  assert.equal(status, result.status, result.err)
  assert.not_matches("Overfull", folder:read("out/a/report.log"))
  local words = read(folder, "out/a.pdf")
  assert.not_matches("??", words, 1, true)
  return words
end

local function has(words, ...)
  for _, wanted in ipairs({ ... }) do assert.matches(wanted, words, 1, true) end
end

local function digits(value)
  return ("%.3e"):format(value):match("^[^e]+") .. "×10"
end

describe("gbh report", function()
  it("prints the computed numbers, follows a changed parameter, and leaves a folder that builds alone", function()
    local folder <close> = support.folder()
    folder:write("a.lua", case(SMOOTH .. "mesh = { dim = 2, n = { 4, 8 } }, expect = { newton = 10 }"))
    local runs, words = folder:runs("a.lua"), report(folder, 0)
    for _, run in ipairs(runs) do has(words, digits(run.h1), digits(run.l2)) end
    has(words, "The check passed", "sin(π x) exp(y)", "slope 2", "Newton step", "report a.lua")

    local changed = folder:runs("a.lua", "--set", "model.nu=0.25")
    words = report(folder, 0, "--set", "model.nu=0.25", "--n", "4") -- and so with a figure fewer than before
    assert.not_matches("slope", words)
    has(words, "ν = 0.25", digits(changed[1].l2))
    assert.not_matches(digits(runs[1].l2), words, 1, true)

    local rebuilt = folder:shell("mv out/a moved && cd moved && rm report.pdf && latexmk")
    assert.equal(0, rebuilt.status, rebuilt.out)
    has(read(folder, "moved/report.pdf"), digits(changed[1].l2))
  end)

  it("gives awkward text as typed, and runs none of it", function()
    local folder <close> = support.folder()
    local name, output = [[é_%#&~^ $x 'a' `touch ran`]], [[-o {ü} "b" \c $(touch ran)]]
    local title, prose = [[a_b 5% R&D #1 }{ ~ ^^5c \]], [["q" 'r' `s` -- $ café Łódź αβΩ]]
    folder:write("secret.tex", "LEAKED")
    local input = "$\\input{" .. folder.path .. "/secret}$"
    folder:write(name .. ".lua", case(SMOOTH .. ("mesh = { dim = 2, n = 2 }, title = %q, about = %q"):format(title,
      table.concat({ prose, input, "$a^b^c$ 中", "$\\frac{\\zeta}{2}$" }, "\n\n"))))
    local result = folder:gbh("report", name .. ".lua", "--output=" .. output)
    assert.equal(0, result.status, result.err)

    local pdf = "./" .. output .. "/" .. name .. ".pdf"
    local words = read(folder, pdf)
    has(words, title, prose, name, "$\\input{", "$a^b^c$ [U+4E2D]", "ζ")
    assert.not_matches("LEAKED", words)
    has(folder:shell("pdfinfo " .. support.quote(pdf)).out, title)
    assert.equal("", folder:shell("find . -name ran").out)
  end)

  it("puts a failed check on the first page, and exits with 1", function()
    local folder <close> = support.folder()
    folder:write("a.tsv", "method\tdim\tn\th1\ncg\t2\t4\t7.77e-03\n")
    folder:write("a.lua", case(SMOOTH .. 'mesh = { dim = 2, n = 4 }, methods = { "cg" }, published = "a.tsv"'))
    has(report(folder, 1), "7.77×10")
    has(read(folder, "out/a.pdf", "-l 1"), "The check failed", "1 differing")
  end)

  it("calls differences differences when there is no exact solution", function()
    local folder <close> = support.folder()
    folder:write("a.lua", case([[
      model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5, delta = 1 }, source = 1, mesh = { dim = 3, n = { 2, 4, 8 } },
    ]]))
    has(report(folder, 0), "No exact solution", "difference", "on the plane z = 0.5")
  end)

  it("says so when the error is zero", function()
    local folder <close> = support.folder()
    folder:write("a.lua", case([[
      model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5, delta = 1 }, exact = 0, mesh = { dim = 2, n = { 2, 4 } },
    ]]))
    local words = report(folder, 0)
    has(words, "Every error is zero")
    assert.not_matches("slope", words)
  end)

  it("shows the snapshots and history of each case of a time-dependent sweep", function()
    local folder <close> = support.folder()
    folder:write("a.lua", case([[
      model = { nu = 1, alpha = 0, beta = 1, gamma = 0.5, delta = 1 }, sweep = { ["model.nu"] = { 0.1, 0.01 } },
      mesh = { dim = 2, n = 8 }, methods = { "cg" }, initial = function(x, y) return x * (1 - x) * y * (1 - y) end,
      time = { step = 0.1, stop = 0.5, snapshots = { 0.2, 0.5 } },
    ]]))
    local words = report(folder, 0)
    has(words, "Case 2: model.nu = 0.01", "t = 0.2", "backward Euler", "history")
    for _, run in ipairs((folder:runs("a.lua"))) do has(words, digits(run.snapshots[1].l2_norm)) end
  end)

  it("draws profiles and a picture over x and t in 1D, and tabulates a study in the step with its points", function()
    local folder <close> = support.folder()
    folder:write("a.lua", case([[
      model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5, delta = 1 }, mesh = { dim = 1, n = 4 }, methods = "cg",
      degree = { 2, 3 }, time = { step = { 0.1, 0.05, 0.025 }, stop = 1, scheme = "bdf2", snapshots = { 0.5, 1 } },
      exact = function(x, t) return x * x * cos(t) end, points = { 0.3 },
    ]]))
    local words = report(folder, 0)
    has(words, "BDF2 to t = 1, with steps 0.1, 0.05 and 0.025", "degree k = 2 and 3",
      "Convergence in 1D, in the time step", "slope 2", "over x and t", "computed exact error",
      ("%.11f"):format(0.09 * math.cos(0.5)))
    for _, run in ipairs((folder:runs("a.lua"))) do has(words, digits(run.l2), digits(run.linf)) end
  end)

  it("shows the cells of a graded mesh on which advection dominates", function()
    local folder <close> = support.folder()
    folder:write("a.lua", case([[
      model = { nu = 0.01, alpha = 1, beta = 0 }, exact = function(x) return x end, initial = "exact", methods = "cg",
      mesh = { dim = 1, n = 2, grade = function(s) return s * s end },
    ]]))
    assert.not_matches("Peclet", report(folder, 0))
    has(folder:read("out/a/fig-mesh-1d.dat"), "\n0 0.25\n0.25 0.25\n0.25 0.75\n1 0.75\n")
  end)

  it("shows an adaptive study beside uniform refinement, with its mesh", function()
    local folder <close> = support.folder()
    folder:write("a.lua", case(SMOOTH .. 'mesh = { dim = 2, n = 4 }, methods = "cg", adapt = { dofs = 300 }'))
    local words, last = report(folder, 0), table.remove((folder:runs("a.lua")))
    has(words, "under uniform refinement", "effectivity", digits(last.estimate), ("CG, %d cells"):format(last.cells))
  end)

  it("names the runs that failed, in a folder reached through a symbolic link", function()
    local folder <close> = support.folder()
    folder:write("deep/inside/a.lua", case([[
      model = { nu = 1, alpha = 0, beta = -5, gamma = 0.5, delta = 1 }, mesh = { dim = 1, n = 4 }, methods = "cg",
      boundary = { all = { neumann = 0 } }, time = { tolerance = 1e-3, stop = 1 }, initial = 0,
      sweep = { initial = { 0.1, 5 } },
    ]]))
    local result = folder:shell("ln -s deep/inside link && cd link && " .. support.quote(support.program)
      .. " report a.lua --output ../out")
    assert.equal(3, result.status, result.err)
    has(read(folder, "deep/out/a.pdf", "-l 1"), "The solver failed on 1 run", "1 run that finished",
      "blows up", "in case 2")
  end)

  it("shows LaTeX's error and keeps the last good PDF", function()
    local folder <close> = support.folder()
    folder:write("a.lua", case(SMOOTH .. "mesh = { dim = 2, n = 2 }"))
    folder:write("out/a.pdf", "the last good one")
    folder:write("broken/siunitx.sty", "\\undefinedcommand\n")
    local result = folder:shell('TEXINPUTS="$PWD/broken:" ' .. support.quote(support.program) .. " report a.lua")
    assert.equal(2, result.status)
    has(result.err, "LaTeX failed", "Undefined control sequence")
    assert.is_true(select(2, result.err:gsub("\n", "")) < 12)
    assert.equal("the last good one", folder:read("out/a.pdf"))
  end)

  for _, signal in ipairs({ "TERM", "KILL" }) do
    it("takes latexmk and its children with it at SIG" .. signal, function()
      local folder <close> = support.folder()
      folder:write("a.lua", case(SMOOTH .. "mesh = { dim = 2, n = 2 }"))
      folder:write("bin/latexmk", '#!/bin/sh\nexec flock "$LOCK" sh -c \'touch "$LOCK.held"; sleep 30\'\n')
      local result = folder:shell(([[chmod +x bin/latexmk
        LOCK=$PWD/lock PATH=$PWD/bin:$PATH %s report a.lua & p=$!
        while kill -0 $p && ! test -e lock.held; do sleep 0.05; done
        kill -%s $p && flock --wait 10 lock true]]):format(support.quote(support.program), signal))
      assert.equal(0, result.status, result.err)
    end)
  end

  it("names the packages of missing tools, and writes nothing", function()
    local folder <close> = support.folder()
    folder:write("a.lua", case(SMOOTH .. "mesh = { dim = 2, n = 2 }"))
    local result = folder:shell('PATH="$PWD" ' .. support.quote(support.program) .. " report a.lua")
    assert.equal(2, result.status)
    has(result.err, "gnuplot-nox", "latexmk", "texlive-science")
    assert.equal("a.lua\n", folder:shell("ls").out)
  end)
end)

describe("a report on stored results", function()
  it("merges warnings that differ only in their numbers, also where no kind was stored with them", function()
    local folder <close> = support.folder()
    folder:case("model = { nu = 0.01, alpha = 1, beta = 0 }, mesh = { dim = 1, n = { 4, 8, 16 } }, methods = 'cg'",
      "exact = function(x) return 1 + x / 10 end, initial = 'exact'")
    assert.equal(3, select(2, select(2, folder:runs("a.lua", "--results", "r")).err:gsub("Peclet", "")))
    for _, change in ipairs({ "true", "sed -i 's/\"warning_kinds\"/\"unknown\"/' r/*.json" }) do
      folder:shell(change)
      assert.equal(0, folder:gbh("report", "a.lua", "--results", "r", "--stored").status)
      assert.matches("1 warning,", read(folder, "out/a.pdf"), 1, true)
    end
  end)
end)
