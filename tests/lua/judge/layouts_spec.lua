-- Tables as papers and finite element libraries print them.
local cells = require("gbh.table.2_cells")
local fail = require("gbh.base.fail")
local identity = require("gbh.case.identity")
local list = require("gbh.base.list")
local published = require("gbh.judge.published")
local quantities = require("gbh.case.quantities")
local studies = require("lua.studies")
local words = require("gbh.table.words")

local path

local function read(text, changes, columns)
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(text):flush())
  local case = studies.case(changes)
  case.published, case.reading = path, { file = "t.txt", columns = columns }
  return published.read(case, studies.setting(case)), case
end

local function content(...)
  local found = read(...)
  return table.concat(list.map(list.join({ found.rows, found.points }), function(row)
    local parts = { identity.name(row) }
    for _, name in ipairs({ "x", "y", "t" }) do list.add(parts, row[name] and ("%s=%g"):format(name, row[name])) end
    list.add(parts, row.column and ("%s=%g"):format(row.column, row.printed.value))
    for _, quantity in ipairs(quantities.errors) do
      for _, key in ipairs({ quantity.key, quantity.rate }) do
        list.add(parts, row[key] and ("%s=%g"):format(key, row[key].value))
      end
    end
    return table.concat(parts, " ")
  end), "\n")
end

local function refusal(...)
  local ok, failure = pcall(read, ...)
  assert(not ok and fail.is(failure), "no refusal: " .. tostring(ok or failure))
  return failure.message:sub(#path + 1)
end

-- A, B, C stand for three L2 errors, and D, E, F for the next three.
local NUMBERS = { A = "3.47e-02", B = "8.74e-03", C = "2.19e-03", D = "4.36e-01", E = "2.18e-01", F = "1.09e-01" }
local function filled(text) return (text:gsub("@(%u)", NUMBERS)) end

local function same_as(plain, changes, layouts)
  for name, text in pairs(layouts) do
    it(name, function() assert.equal(content(filled(plain), changes), content(filled(text), changes)) end)
  end
end

local TWO_NORMS = "n l2 l2_rate h1 h1_rate\n4 @A - @D -\n8 @B 1.99 @E 1.00\n16 @C 2.00 @F 1.01"
local TWO_METHODS = "method n l2 l2_rate\ncg 4 @A -\ncg 8 @B 1.99\ncg 16 @C 2.00\ndg 4 @D -\ndg 8 @E 1.00\n"
  .. "dg 16 @F 1.01"
local TWO_DEGREES = TWO_METHODS:gsub("method", "degree"):gsub("cg", "1"):gsub("dg", "2")
local IN_TIME = { mesh = { dim = { 1 }, n = { 4, 8 } }, exact = function(x, t) return x + t end }

describe("a published table", function()
  setup(function() path = os.tmpname() end)
  teardown(function() os.remove(path) end)
  before_each(function() IN_TIME.time = { stop = 1, snapshots = {} } end)

  it("finds its rows by whatever names the run", function()
    for _, names in ipairs({
      "h 0.25 0.125 0.0625", "h 1/4 1/8 1/16", "$h$ $2^{-2}$ $2^{-3}$ $2^{-4}$", "h 0.35 0.18 0.09",
        "h .353 .176 .0883",
      "h $\\frac{1}{4}$ $\\frac18$ $\\tfrac{1}{16}$", "h $\\sqrt{2}/4$ $\\sqrt{2}/8$ $\\sqrt2/16$", "h 2⁻² 2⁻³ 2⁻⁴",
      "$\\Delta{x}$ 2.50e-01 1.25e-01 6.25e-02", "1/h 4 8 16", "$h^{-1}$ 4 8 16", "cells 32 128 512", "cells 16 64 256",
      "DOFs 9 49 225", "mesh $N=4$ $N=8$ $N=16$", "$h/\\sqrt{2}$ 1/4 1/8 1/16",
      "DOFs 25 81 289", "dof 2.50e+01 8.10e+01 2.89e+02", "N 25 81 289", "mesh 1/4 1/8 1/16", "level 2 3 4",
      "cycle 0 1 2", "h 0,25 0,125 0,0625",
    }) do
      local text = filled(("%s & l2\n%s & @A\n%s & @B\n%s & @C"):format(table.unpack(list.words(names))))
      assert.equal("cg-2d-4 l2=0.0347\ncg-2d-8 l2=0.00874\ncg-2d-16 l2=0.00219", content(text), names)
    end
  end)

  it("does not take another mesh for one of the case's", function()
    assert.equal("cg-2d-5 l2=1\ncg-2d-10 l2=1\ncg-2d-20 l2=1", content("h l2\n0.2 1\n0.1 1\n0.05 1"))
    assert.equal("cg-2d-16 l2=1\ncg-2d-32 l2=1", content("dofs l2\n289 1\n1089 1"))
    assert.matches(':2: dofs is "26"; no mesh .* have 25, 81, 289 as unknowns', refusal("dofs l2\n26 1\n81 1"))
  end)

  it("takes a corner such as \"order 2\" for the degree", function()
    local text = "# L2 errors\norder 1,h,error\n,0.25,@A\n,0.125,@B\norder 2,h,error\n,0.25,@C\n"
    assert.equal("cg-2d-4 l2=0.0347\ncg-2d-8 l2=0.00874\ncg-2d-4-p2 l2=0.00219",
      content(filled(text), { degree = { 1, 2 } }))
    assert.equal("cg-2d-4 l2=0.0347", content(filled("order 2,h,l2\n,0.25,@A")))
    assert.matches('does not say which error "error" is', refusal(filled("order 2,h,error\n,0.25,@A")))
  end)

  it("is refused if a cell or a line is absurdly long", function()
    assert.matches("^:2: .* 2002 bytes, and the limit is 1077", refusal("n l2\n4 0." .. ("1"):rep(2000)))
    assert.matches("^:2: .* 30004 bytes, and the limit is 10000", refusal("n l2\n4 0." .. ("1"):rep(30000)))
    assert.matches("^:2: .* the limit is 10000", refusal("n & l2 \\\\\n" .. ("4 &\n"):rep(3000) .. "1 \\\\"))
  end)

  it("does not take a spreadsheet's error for a comment", function()
    assert.matches(':2: h is "#DIV/0!"', refusal("h,l2\n#DIV/0!,1.0\n0.125,1.0"), 1, true)
  end)

  it("knows norms as mathematicians write them", function()
    for role, headings in pairs({
      l2 = [[\|u-u_h\|_0 \|u-u_h\| ||u-u_h|| \|e\|_{0,\Omega} \|u_h-u\|_{L_2(\Omega)} \norm{u-u_h}_{L^2} e_0(u) ‖u−uₕ‖₀
        \left\|u-u^h\right\|_2 \lVert{e_h}\rVert_{L^2} errL2 \ell^2 |u-u_h|_{L^2} E_{L^2} \Vert{u-u_h}\Vert_{0,h}]],
      h1 = [[\|u-u_h\|_1 \|u-u_h\|_{1,\Omega} \|e\|_{H^1(\Omega)} ||u-u_h||_1 \|u-u_h\|_{1,h} H^1-norm e_1]],
      h1_semi = [[|u-u_h|_{H^1} |u-u_h|_1 |e|_{1,h} \|\nabla(u-u_h)\| \|\nabla_h(u-u_h)\|_{L^2} ||Du-Du_h|| H1-seminorm
        \|\nabla{u}-\nabla{u_h}\|_0 \lvert{u-u_h}\rvert_{1,\Omega} \|\nabla{e}\| ‖∇(u−uₕ)‖ H1semi ||grad(u-uh)||_0 H^1_0
        \left|u-u_h\right|_{H^1}]],
      energy = [[\|u-u_h\|_E \|u-u_h\|_{DG} |||u-u_h||| energy~norm \|e\|_{\mathrm{DG}} DG-norm \|u-u_h\|_{h}
        \vert\vert\vert{u-u_h}\vert\vert\vert |\!|\!|u-u_h|\!|\!|]],
      linf = [[\|u-u_h\|_\infty \|u-u_h\|_{L^\infty(\Omega)} L^\infty Linfty L∞ max~error \max|u-u_h| E_\infty L_{inf}
        maximum~absolute~error max-norm \|e\|_{\max} \|e\|_{0,\infty} e_{\max} largest~error]],
    }) do
      for heading in headings:gmatch("%S+") do
        assert.equal(("dg-2d-4 %s=1"):format(role),
          select(2, pcall(content, ("n & $%s$\n4 & 1"):format(heading), { methods = { "dg" } })), heading)
      end
    end
  end)

  it("passes over what only looks like one", function()
    for heading in ([[\|u_h\|_0 \|p-p_h\|_0 \|u-u_h\|_{L^1} |u-u_h|_{H^2} \|u-u_h\|_0/\|u\|_0 \|u-u_h\|_{W^{1,\infty}}
      \|u-u_h\|_{L^\infty(H^1)} \|\nabla(u-u_h)\|_\infty |u-u_h|_2 \|u_I-u_h\|_0 \|u_h-u_{h/2}\|_0 \|Du_I-Du_h\|
      \|u-u_h\|_0^2
      \|u-\Pi_hu\|_0 \|u-u_h\|_{-1} \|u-u_h\|_{L^2(\partial\Omega)} \|u-u_h\|_{1,\infty}]]):gmatch("%S+") do
      assert.equal("cg-2d-4 h1=1 l2=2", content(("n & h1 & l2 & $%s$\n4 & 1 & 2 & 3"):format(heading)), heading)
      assert.is_nil(words.role(cells.split(heading, "&")[1]), heading)
    end
  end)

  describe("of two norms is read with", function()
    same_as(TWO_NORMS, {}, {
      ["MFEM's columns"] = [[
----------------------------------------------------------------------------------------
DOFs            h               L^2 error       L^2 rate        H^1 error       H^1 rate
----------------------------------------------------------------------------------------
25              0.25            0.0347          0               0.436           0
81              0.125           0.00874         1.99            0.218           1
289             0.0625          0.00219         2               0.109           1.01]],
      ["deal.II's factors and rates"] = [[
n cells         L2                   H1
0    32 @A    -    - @D     -    -
1   128 @B 3.97 1.99 @E  2.00 1.00
2   512 @C 3.99 2.00 @F  2.00 1.01]],
      ["deal.II's LaTeX"] = [[
\begin{tabular}{|c|r|r|c|r|c|} \hline
\multicolumn{2}{|c|}{n cells} &
\multicolumn{2}{|c|}{$L^2$-error} &
\multicolumn{2}{|c|}{$H^1$-error}\\ \hline
0 & 32 & @A & - & @D & -\\ \hline
1 & 128 & @B & 1.99 & @E & 1.00\\ \hline
2 & 512 & @C & 2.00 & @F & 1.01\\ \hline
\end{tabular}]],
      ["rates in brackets"] = "h & L2 error (rate) & H1 error (rate)\n1/4 & @A & @D (--)\n1/8 & @B (1.99) & @E (1.00)\n"
        .. "1/16 & @C (2.00) & @F (1.01)",
      ["rates in brackets between spaces"] = "n L2 H1\n4 @A @D\n8 @B (1.99) @E (1.00)\n16 @C (2.00) @F (1.01)",
      ["rates under no heading"] = "n,L2,,H1,\n4,@A,,@D,\n8,@B,1.99,@E,1.00\n16,@C,2.00,@F,1.01",
      ["rates under no heading between tabs"] = "n\tL2\t\tH1\t\n4\t@A\t\t@D\t\n8\t@B\t1.99\t@E\t1.00\n"
        .. "16\t@C\t2.00\t@F\t1.01",
      ["rates under their errors' heading"] = "n L2 H1\n4 @A @D\n8 @B 1.99 @E 1.00\n16 @C 2.00 @F 1.01",
      ["rates on lines of their own"] = "n & L2 & H1\n4 & @A & @D\n8 & @B & @E\n & (1.99) & (1.00)\n16 & @C & @F\n"
        .. " & (2.00) & (1.01)",
      ["rates beside the coarser mesh"] = "n L2 p H1 p\n4 @A 1.99 @D 1.00\n8 @B 2.00 @E 1.01\n16 @C - @F -",
      ["the columns in reverse"] = ",H1,,L2,N\norder,error,order,error,\n,@D,,@A,4\n1.00,@E,1.99,@B,8\n"
        .. "1.01,@F,2.00,@C,16",
      ["labels for the meshes"] = ",L2,r,H1,r\nh=1/4,@A,,@D,\nh=1/8,@B,1.99,@E,1.00\nh = 1/16,@C,2.00,@F,1.01",
      ["errors and rates apart"] = ",Errors,,Orders,\nN,L2,H1,L2,H1\n4,@A,@D,,\n8,@B,@E,1.99,1.00\n16,@C,@F,2.00,1.01",
      ["rates in a table of their own"] = "|cells|L2|H1|\n|32|@A|@D|\n|128|@B|@E|\n|512|@C|@F|\n\n"
        .. "|cells|Slope $L^2$|Slope $H^1$|\n|32|---|---|\n|128|1.99|1.00|\n|512|2.00|1.01|",
      ["two rows of spaced headings"] = [[
           L2 norm           H1 norm
  N     error   order     error   order
  4  @A          @D
  8  @B    1.99  @E    1.00
 16  @C    2.00  @F    1.01]],
      ["the mesh named in the upper row"] = "N L2 norm H1 norm\nerror order error order\n4 @A - @D -\n"
        .. "8 @B 1.99 @E 1.00\n"
        .. "16 @C 2.00 @F 1.01",
      ["bars in Markdown"] = [[
| $h$ | $\|u - u_h\|_{L^2}$ | EOC | ||u - u_h||_1 | EOC |
|---|---|---|---|---|
| 0.25 | @A | | @D | |
| 0.125 | @B | 1.99 | @E | 1.00 |
| 0.0625 | @C | 2.00 | @F | 1.01 |]],
      ["spaces inside norms"] = "h  ||u - u_h||_0  rate  ||u - u_h||_1  rate\n1/4 @A - @D -\n1/8 @B 1.99 @E 1.00\n"
        .. "1/16 @C 2.00 @F 1.01",
      ["HTML"] = "<table>\n<tr>\n"
        .. "<th>n</th><th colspan=\"2\">L<sup>2</sup></th><th>H<sub>1</sub></th><th>Conv. rates</th>\n</tr>\n"
        .. "<tr><td>4</td><td>@A</td><td></td><td>@D</td><td>&nbsp;</td></tr>\n<tr><td>8</td>\n"
          .. "<td>@B</td><td>1.99</td><td>@E</td>"
        .. "<td>1.00</td></tr><tr><td>16</td><td>@C</td><td>2.00</td><td>@F</td><td>1.01</td></tr></table>",
      ["meshes across the page"] = "N & 4 & 8 & 16 \\\\\n$L^2$ error & @A & @B & @C \\\\\norder & & 1.99 & 2.00 \\\\\n"
        .. "$H^1$ error & @D & @E & @F \\\\\norder & -- & 1.00 & 1.01 \\\\\nCPU & 1 & 2 & 3",
      ["sizes across the page, between spaces"] = "h 1/4 1/8 1/16\ndofs 25 81 289\nL2 error @A @B @C\nrate 1.99 2.00\n"
        .. "H1 error @D @E @F\nrate - 1.00 1.01\ntime 0.1 0.2 0.4",
      ["named meshes across the page"] = "    N=4 N=8 N=16\nL2 @A @B @C\nL2 rate - 1.99 2.00\nH1 @D @E @F\n"
        .. "H1 rate - 1.00 1.01",
      ["meshes across the page under a title"] = "norm & \\multicolumn{3}{c}{$1/h$}\\\\\n & 4 & 8 & 16\\\\\n"
        .. "L2 & @A & @B & @C\\\\\n"
        .. " & & 1.99 & 2.00\\\\\nH1 & @D & @E & @F\\\\\n & & 1.00 & 1.01",
      ["a section for each norm"] = "L2 error\nn error rate\n4 @A -\n8 @B 1.99\n16 @C 2.00\n\nErrors in the H1 norm\n"
        .. "n error rate\n4 @D -\n8 @E 1.00\n16 @F 1.01",
      ["the finest mesh first, and a fitted order"] = "n L2 r H1 r\n16 @C 2.00 @F 1.01\n8 @B 1.99 @E 1.00\n"
        .. "4 @A - @D -\norder 2.0 1.0",
      ["an empty first cell in quotes, and breaks"] = '"","n","L2\r\nerror","rate","H1","rate"\r\n"a,\r\n'
        .. '""b""",4,@A,"",@D,""\r\n'
        .. '"\r\n",8,@B,1.99,@E,1.00\r\n"# 1,2,3\r\n4,5,6",16,@C,2.00,@F,1.01\r\n',
    })
  end)

  local BODY = "4 & @A & - & @D & - \\\\\n8 & @B & 1.99 & @E & 1.00 \\\\\n16 & @C & 2.00 & @F & 1.01 \\\\"

  describe("of two methods is read with", function()
    same_as(TWO_METHODS, { methods = { "cg", "dg" } }, {
      ["a title over each"] = " & \\multicolumn{2}{c}{CG} & \\multicolumn{2}{c}{DG method} \\\\\n"
        .. "n & L2 & rate & L2 & rate \\\\\n" .. BODY,
      ["spaced titles"] = "      CG          SIPG\nn L2 rate L2 rate\n" .. BODY:gsub("[&\\]", ""),
      ["three rows of headings"] = ",CG,,DG,\n,L2,,L2,\nn,error,rate,error,rate\n"
        .. BODY:gsub(" & ", ","):gsub("\\", ""),
      ["each in its heading"] = "n & L2 (CG) & order & $\\|u-u_h^{DG}\\|_0$ & order \\\\\n" .. BODY,
      ["names with underscores"] = "n cg_l2 cg_rate dg_l2 dg_rate\n" .. BODY:gsub("[&\\]", ""),
      ["the norm in the caption"] = "\\caption{Errors in $L^2$}\nn & CG & rate & DG & rate \\\\\n" .. BODY,
      ["unknowns for each"] = ",CG,,,DG,,\nh,dofs,L2,rate,dofs,L2,rate\n.25,25,@A,,96,@D,\n"
        .. ".125,81,@B,1.99,384,@E,1.00\n"
        .. ".0625,289,@C,2.00,1536,@F,1.01",
      ["sections"] = "n & L2 & rate \\\\\n\\multicolumn{3}{c}{Conforming method}\\\\\n4 & @A & \\\\\n"
        .. "8 & @B & 1.99\\\\\n16 & @C & 2.00\\\\\n"
        .. "\\multicolumn{3}{c}{Discontinuous Galerkin}\\\\\n4 & @D & \\\\\n8 & @E & 1.00\\\\\n16 & @F & 1.01",
      ["meshes across the page"] = "Method & & $h=1/4$ & $h=1/8$ & $h=1/16$\nCG & L2 & @A & @B & @C\n"
        .. " & rate & & 1.99 & 2.00\n"
        .. "DG & L2 & @D & @E & @F\n & rate & & 1.00 & 1.01",
      ["rows grouped by mesh"] = "n,method,L2,rate\n4,CG,@A,\n,DG,@D,\n8,CG,@B,1.99\n,DG,@E,1.00\n16,CG,@C,2.00\n"
        .. ",DG,@F,1.01",
      ["unknowns alone"] = "dofs L2 rate\n25 @A -\n81 @B 1.99\n289 @C 2.00\n96 @D -\n384 @E 1.00\n1536 @F 1.01",
    })
  end)

  describe("of two degrees is read with", function()
    same_as(TWO_DEGREES, { degree = { 1, 2 } }, {
      ["a title over each"] = " & \\multicolumn{2}{c}{$k=1$} & \\multicolumn{2}{c}{$k = 2$} \\\\\n"
        .. "$1/h$ & $\\|e\\|_0$ & EOC & $\\|e\\|_0$ & EOC \\\\\n" .. BODY,
      ["elements for titles"] = "& $\\mathbb{P}_1$ && $\\mathbb{P}_2$ &\\\\\nn & L2 & rate & L2 & rate\\\\\n" .. BODY,
      ["the norm in the caption"] = "Table 3: L2 errors\nn & $p=1$ & EOC & $p=2$ & EOC\\\\\n" .. BODY,
      ["a column k"] = "$k$ & n & L2 & rate\\\\\n\\multirow{3}{*}{1}\n& 4 & @A & \\\\\n& 8 & @B & 1.99\\\\\n"
        .. "& 16 & @C & 2.00\\\\\n"
        .. "\\multirow{3}{*}{2} & 4 & @D & \\\\\n& 8 & @E & 1.00\\\\\n& 16 & @F & 1.01",
      ["a column k with gaps, between spaces"] = "k n L2 rate\n1 4 @A -\n8 @B 1.99\n16 @C 2.00\n2 4 @D -\n8 @E 1.00\n"
        .. "16 @F 1.01",
      ["a column of elements"] = TWO_METHODS:gsub("method", "element"):gsub("cg", "P1"):gsub("dg", "P2"),
      ["a column called order"] = TWO_DEGREES:gsub("degree", "order"),
      ["sections"] = "degree 1\nn L2 rate\n4 @A -\n8 @B 1.99\n16 @C 2.00\nk = 2\n4 @D -\n8 @E 1.00\n16 @F 1.01",
      ["meshes across the page"] = "L2 errors\nk\\N,4,8,16\n1,@A,@B,@C\n,,1.99,2.00\n2,@D,@E,@F\n,,1.00,1.01",
    })
  end)

  it("with several values of a coefficient gives the case its own", function()
    local own = content(filled("n l2\n4 @D\n8 @E"))
    assert.equal(own, content(filled("nu n l2\n0.1 4 @A\n0.1 8 @B\n1 4 @D\n1 8 @E")))
    assert.equal(own, content(filled("L2 errors\n$\\epsilon$ & N=4 & N=8\n$2^{-4}$ & @A & @B\n$2^0$ & @D & @E")))
    assert.equal(own, content(filled("& $\\delta=2$ & $\\delta=1$\nn & L2 & L2\n4 & @A & @D\n8 & @B & @E")))
  end)

  it("with several time schemes gives the case its own", function()
    local changes = { time = { scheme = "crank-nicolson", stop = 1 } }
    local own = content(filled("n l2\n4 @D\n8 @E"), changes)
    assert.equal(own, content(filled(",Backward Euler,Crank-Nicolson,BDF2\nn,L2,L2,L2\n4,@A,@D,1\n8,@B,@E,1"), changes))
    assert.equal(own, content(filled("scheme,n,L2\nBDF-2,4,@A\n,8,@B\nCN,4,@D\n,8,@E"), changes))
  end)

  describe("of values at points", function()
    local VALUES = "x t u\n0.25 0.5 0.7501\n0.25 1 1.2502\n0.5 0.5 1.0003\n0.5 1 1.5004"
    local ERRORS = "x t error\n0.25 0.5 1e-4\n0.25 1 2e-4\n0.5 0.5 3e-4\n0.5 1 4e-4"
    local function sorted(text)
      return table.concat(list.increasing(list.words(content(text, IN_TIME):gsub(" ", "_"))), "\n")
    end

    it("is held to the finest mesh, and adds its points and times to the case", function()
      local found, case = read("x t u(x,t) u_h(x,t) |u-u_h|\n0.25 0.5 0.75 0.7501 1e-4", IN_TIME)
      assert.same({ "u", "exact", "error" }, list.map(found.points, "column"))
      assert.equal(0.7501, found.points[1].printed.value)
      assert.same({ 8, { { 0.25 } }, { 0.5 } }, { found.points[1].n, case.points, case.time.snapshots })
    end)

    for text, plain in pairs({
      ["x,t,Present method,Ref.\n0.25,0.5,0.7501,.7\n,1,1.2502,.2\n0.5,0.5,1.0003,.1\n,1,1.5004,.5"] = VALUES,
      ["x t=0.5 t=1\n0.25 0.7501 1.2502\n0.5 1.0003 1.5004"] = VALUES,
      ["$x \\backslash t$ & 0.5 & 1\n0.25 & 1e-4 & 2e-4\n0.5 & 3e-4 & 4e-4"] = ERRORS,
      ["t & x = 0.25 & x = 0.5\n0.5 & 1e-4 & 3e-4\n1 & 2e-4 & 4e-4"] = ERRORS,
      ["x & \\multicolumn{2}{c}{t}\\\\\n & 0.5 & 1\\\\\n0.25 & 0.7501 & 1.2502\\\\\n0.5 & 1.0003 & 1.5004"] = VALUES,
      ["| t | x = 0.25 | 0.5 |\n|0.5|1e-4|3e-4|\n|1|2e-4|4e-4|"] = ERRORS,
      ["x 0.25 0.5\nt=0.5 0.7501 1.0003\nt=1 1.2502 1.5004"] = VALUES,
      [",t=0.5,,t=1,\nx,Absolute error,CPU,Absolute error,CPU\n0.25,1e-4,1,2e-4,1\n0.5,3e-4,1,4e-4,1"] = ERRORS,
      ["t = 0.5\nx u_h\n0.25 0.7501\n0.5 1.0003\nt = 1\n0.25 1.2502\n0.5 1.5004"] = VALUES,
    }) do
      it("is read as " .. text:match("[^\n]*"), function() assert.equal(sorted(plain), sorted(text)) end)
    end

    it("does not let a printed 0 match everything", function()
      assert.equal(1e-6, read("x t error\n0 1 0\n0.5 1 2.50e-04", IN_TIME).points[1].printed.unit)
    end)

    it("is refused for a time that the case does not reach", function()
      assert.matches(":2: t = 2 is not between 0 and time.stop = 1", refusal("x t u\n0.5 2 1", IN_TIME), 1, true)
    end)
  end)

  describe("that cannot be guessed", function()
    for _, trial in ipairs({
      { "Größe Fehler Ordnung\n0.25 @A -\n0.125 @B 1.99", '"?", "?", "?"', { "h", "l2", "l2_rate" } },
      { "0.25,@A,0\n0.125,@B,1.99", '"?", "?", "?"', { "h", "l2", "rate" } },
      { "h error order\n0.25 @A -\n0.125 @B 1.99", '"h", "?", "rate"', { "h", "l2", "rate" } },
      { "J & E(J) & rate & CPU\n4 & @A & & 1\n8 & @B & 1.99 & 2", '"?", "?", "?", "?"', { "n", "l2", "l2_rate", "-" } },
      { "J,L2,rate\n4,@A,\n8,@B,1.99", '"?", "?", "?"', { "n", "l2", "l2_rate" } },
      { ",ours,,theirs,\nn,L2,rate,L2,rate\n4,@A,,1,\n8,@B,1.99,1,0", '"n", "l2 ?", "l2_rate", "l2 ?", "l2_rate"',
        { "n", "l2", "l2_rate", "-", "-" } },
      { "Gitter 4 8\nFehler @A @B\nOrdnung - 1.99", '"?", "?", "?"', { "n", "l2", "rate" } },
      { "N 4 8\nE @A @B\nEOC - 1.99", '"n", "?", "rate"', { "n", "l2", "rate" } },
      { "N 4 8\nFehler @A @B\nEOC - 1.99\nCPU 1 2", '"n", "?", "rate", "?"', { "n", "l2", "rate", "-" } },
      { "n;relative L2;EOC\n4;@A;\n8;@B;1.99", '"n", "?", "rate"', { "n", "l2", "rate" } },
    }) do
      it("is refused with a line that makes it work: " .. trial[1]:match("[^\n]*"), function()
        assert.matches(('\n  published = { file = "t.txt", columns = { %s } }'):format(trial[2]),
          refusal(filled(trial[1])), 1, true)
        assert.equal("cg-2d-4 l2=0.0347\ncg-2d-8 l2=0.00874 l2_rate=1.99", content(filled(trial[1]), {}, trial[3]))
      end)
    end

    it("keeps what the headings give, under the user's names", function()
      assert.equal("cg-2d-4 l2=1\ncg-2d-4-p2 l2=2",
        content("n k=1 k=2\n4 1 2", { degree = { 1, 2 } }, { "n", "l2", "l2" }))
      assert.equal("cg-2d-4 l2=1\ndg-2d-4 l2=2",
        content("n A B\n4 1 2", { methods = { "cg", "dg" } }, { "n", "cg l2", "dg l2" }))
      assert.equal("cg-2d-4 h1_semi=1", content("n H1\n4 1", {}, { "n", "h1_semi" }))
    end)

    it("needs one known name for each column", function()
      assert.matches("has 2 entries, but the rows have 3 cells", refusal("n l2 h1\n4 1 2", {}, { "n", "l2" }))
      assert.matches('published.columns[2] is "?"', refusal("n l2\n4 1", {}, { "n", "?" }), 1, true)
      assert.matches('published.columns[2] is "l3"', refusal("n l2\n4 1", {}, { "n", "l3" }), 1, true)
    end)
  end)

  describe("in a random layout", function()
    local function pick(items) return items[math.random(#items)] end
    local HEADINGS = {
      l2 = { "L2", "$L^2$ error", "$\\|u-u_h\\|_0$", "||e||" }, h1 = { "H1", "$\\|u - u_h\\|_{H^1}$" },
      h1_semi = { "$|u-u_h|_1$", "$\\|\\nabla(u-u_h)\\|$", "H1 seminorm" }, linf = { "max error", "$L^\\infty$" },
    }
    local MESHES = {
      { "N", 4, 8, 16 }, { "h", 0.25, 0.125, 0.0625 }, { "$h$", "1/4", "1/8", "1/16" }, { "1/h", 4, 8, 16 },
      { "cells", 32, 128, 512 }, { "mesh size", 0.354, 0.177, 0.0884 },
    }
    local SERIES = { -- a title, a method and a degree
      { { "", "cg", 1 } }, { { "CG", "cg", 1 }, { "DG", "dg", 1 } }, { { "k=1", "cg", 1 }, { "k=2", "cg", 2 } },
    }

    -- Adds a column of errors, and perhaps one of rates: a title, a heading and three cells each.
    local function add_columns(grid, written, series, key, title, rated)
      local errors, rates = { title, pick(HEADINGS[key]) }, { "", pick({ "rate", "order", "EOC" }) }
      for i = 1, 3 do
        local error = ("%.2e"):format(10 ^ (-6 * math.random()))
        local rate = i > 1 and rated ~= "none" and ("%.2f"):format(0.5 + 3 * math.random())
        local name = identity.name({ method = series[2], degree = series[3], dim = 2, n = 2 << i })
        errors[i + 2] = error .. (rated == "brackets" and rate and " (" .. rate .. ")" or "")
        rates[i + 2] = rate or pick({ "-", "0" })
        written[name .. key], written[name .. key .. "_rate"] = error, rate or nil
      end
      list.add(grid, errors)
      list.add(grid, rated == "beside" and rates)
    end

    local function typeset(grid, across, separator)
      local lines = across and grid or list.map(grid[1], function(_, i)
        return list.map(grid, function(column) return column[i] end)
      end)
      return table.concat(list.map(lines, function(line)
        local padded = list.map(line, function(cell) return (separator == "  " and "%-22s" or "%s"):format(cell) end)
        return (separator == " | " and "| %s |" or "%s"):format(table.concat(padded, separator))
      end), pick({ "\n", "\r\n" }))
    end

    it("gives back what was written", function()
      math.randomseed(6)
      for _ = 1, 100 do
        local keys = list.distinct({ pick({ "l2", "linf" }), pick({ "l2", "h1", "h1_semi" }) })
        local all, rated = pick(SERIES), pick({ "beside", "brackets", "none" })
        local grid, written, found = { { "", table.unpack(pick(MESHES)) } }, {}, {}
        for _, series in ipairs(all) do
          for k, key in ipairs(keys) do add_columns(grid, written, series, key, k == 1 and series[1] or "", rated) end
        end
        local text = typeset(grid, math.random(3) == 1, pick({ ",", ";", "\t", " & ", " | ", "  " }))
        local ok, result = pcall(read, text, { methods = list.distinct({ "cg", list.last(all)[2] }),
          degree = list.distinct({ 1, list.last(all)[3] }) })
        for _, row in ipairs(assert(ok and result.rows, ("%s\n%s"):format(result, text))) do
          for key in pairs(quantities.by_key) do found[identity.name(row) .. key] = row[key] and row[key].text end
        end
        assert.same(written, found, "\n" .. text)
      end
    end)
  end)
end)
