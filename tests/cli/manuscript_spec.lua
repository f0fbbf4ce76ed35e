-- The tables and figures of a report in a plain article, by pdfLaTeX.
local support = require("support")

local reason = support.cannot_read_reports()
if reason then
  pending(reason)
  return
end

-- The text of an article with every table and figure of a report. The files are copied away from the report's own.
local function article(folder, name)
  local made = folder:shell(([[
    mkdir paper && cp out/%s/tab-*.tex out/%s/fig-*.pdf paper && cd paper && {
      printf '%%s\n' '\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}'
      for table in tab-*.tex; do printf '\\input{%%s}\n\n' "$table"; done
      for figure in fig-*.pdf; do printf '\\includegraphics{%%s}\n\n' "$figure"; done
      printf '%%s\n' '\end{document}'
    } >a.tex && pdflatex -interaction=nonstopmode -halt-on-error a.tex]]):format(name, name))
  assert.equal(0, made.status, made.out)
  assert.equal("", folder:shell("grep -e Overfull -e 'Missing character' paper/a.log").out)
  return folder:shell("pdftotext -layout paper/a.pdf -").out
end

describe("an article", function()
  it("takes the widest tables of a sweep, and its figures with their labels", function()
    local folder <close> = support.folder()
    folder:case("model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5 }",
      "mesh = { dim = 1, n = { 2, 4, 8, 16, 32, 64, 128 } }",
      "methods = 'cg', time = { step = 0.5, stop = 1 }, exact = function(x, t) return exp(x - t) end",
      "solver = { time_norms = true, double_mesh = true }, published = 't.txt', expect = { published = 'comparison' }",
      [[sweep = { ["model.nu"] = { 1, 0.5 },
        title = { 'a <"long"> $ title & of_many #words, é α Ж 中, that must be wrapped in its cell' } }]])
    folder:write("t.txt", "n H1 rate L2 rate Linf rate\n2 1.2345e-1 - 1.2345e-2 - 1.2345e-2 -\n"
      .. "4 6.2345e-2 1.0000 3.2345e-3 1.0000 3.2345e-3 2.0000\n")
    assert.equal(0, folder:gbh("report", "a.lua").status)
    local text = article(folder, "a")
    for _, part in ipairs({ "uniform", "n = 128", "1.2345", "slope 1", "double-mesh error", "[U+4E2D]" }) do
      assert.matches(part, text, 1, true)
    end
    assert.matches("\n%d[%d.]* [%d.]+", folder:read("out/a/fig-sweep-1d.dat"))
  end)

  it("takes a table with a word that is longer than a line", function()
    local folder <close> = support.folder()
    folder:case("model = { nu = 1, alpha = 0, beta = 0 }, mesh = { dim = 1, n = { 2, 4 } }, methods = 'cg'",
      "exact = function(x) return exp(x) end",
      "sweep = { title = { ('long_name'):rep(12), 'short' }, ['model.direction'] = { { 1 }, { -1 } } }")
    assert.equal(0, folder:gbh("report", "a.lua").status)
    assert.matches("model.direction", article(folder, "a"), 1, true)
  end)

  it("takes those of a score, whose report opens with the finding", function()
    local folder <close> = support.folder()
    folder:case("model = { nu = 1, alpha = 0, beta = 0 }, mesh = { dim = 1, n = 4 }, source = 0",
      "exact = function(x) return 1 + x * (1 - x) / 100 end")
    folder:write("t.csv", "n,x,A_1 & 5%,B error,seconds\n2,0.5,1.04,1e-9,1\n4,0.5,1.01,1e-9,2\n")
    assert.equal(0, folder:gbh("score", "a.lua", "t.csv", "--report").status)
    local opening = folder:shell("pdftotext -l 1 out/a-score.pdf -").out:gsub("%s+", " ")
    assert.matches("does not solve the equation.*errors are contradicted.*observed order in n is 2.00", opening)
    assert.matches("gbh (its uncertainty)", article(folder, "a-score"), 1, true)
  end)
end)
