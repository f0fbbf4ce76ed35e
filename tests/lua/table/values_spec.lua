local fail = require("gbh.base.fail")
local values = require("gbh.table.values")

local IN_TIME, PLANE = { dim = 1, time = true, u = true }, { dim = 2, u = true }
local path

local function read(text, wanted)
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(text):flush())
  return values.read(path, wanted or IN_TIME)
end

-- The points in a fixed order, whichever way the table ran.
local function content(text, wanted)
  local found, points = read(text, wanted), {}
  for i = 1, found.count do
    points[i] = ""
    for name in ("xyztu"):gmatch(".") do
      if found[name] then points[i] = ("%s%s=%g "):format(points[i], name, found[name][i]) end
    end
  end
  table.sort(points)
  return table.concat(points)
end

local LONG = "x,t,u\n-1,0,0.5\n-1,0.1,-0.25\n0.5,0,0.003\n0.5,0.1,4\n"
local ROWS = LONG:match("\n(.*)")
local WIDE = "-1 0.5 -0.25\n0.5 0.003 4\n"
local SECTIONS = "% Nodes: 2\n% Coordinates\n-1\n0.5\n% Elements (edges)\n1 2\n% Data (u @ t=0)\n0.5\n0.003\n"
  .. "% Data (ux @ t=0)\n7\n7\n% Data (u @ t=0.1)\n-0.25\n4\n"

local function blocks(head, first, second)
  return ("%s%s\n-1 0.5\n0.5 0.003\n\n%s\n-1 -0.25\n0.5 4\n"):format(head, first, second)
end

local function refused(message, ...)
  local ok, failure = pcall(read, ...)
  assert(not ok and fail.is(failure), ("no refusal of %q: %s"):format((...):sub(1, 200), failure))
  assert.same({ 2, path .. message }, { failure.status, failure.message:sub(1, #path + #message) })
end

local FORMS = {
  ["savetxt without a header"] = ROWS:gsub("[^,\n]+", function(cell) return ("%.18e"):format(cell) end):gsub(",", " "),
  ["savetxt with a header"] = "# " .. LONG:gsub(",", " "),
  ["savetxt with commas in the header only"] = "# t, x, u\n" .. ROWS:gsub("([^,\n]+),([^,]+),", "%2 %1 "),
  ["a comment that lists the columns"] = "# mine\n# columns: t x u\n" .. ROWS:gsub("([^,\n]+),([^,]+),", "%2 %1 "),
  ["a comment that does not"] = "# the solution u of a run over x and t\n" .. ROWS,
  ["writematrix"] = ROWS:gsub("\n", "\r\n"),
  ["writetable without names"] = "Var1,Var2,Var3\n" .. ROWS,
  ["save -ascii"] = ROWS:gsub("[^,\n]+", function(cell) return ("%16.7e"):format(cell) end):gsub(",", ""),
  ["Fortran's exponents"] = ROWS:gsub("0.003", "3.0D-03"):gsub(",", "\t"),
  ["a data frame with its index"] = "," .. LONG:gsub("\n(.)", "\n7,%1"),
  ["a data frame without names"] = "0,1,2\n" .. ROWS,
  ["a data frame with its index and without names"] = ",0,1,2\n" .. ("\n" .. ROWS):gsub("\n(.)", "\n0,%1"),
  ["semicolons and decimal commas"] = "\u{FEFF}Results\n\n" .. LONG:gsub(",", ";"):gsub("%.", ",") .. ";;\n",
  ["spaces and decimal commas"] = LONG:gsub(",", " "):gsub("%.", ","),
  ["quotes and decimal commas"] = LONG:gsub("[^,\n]+", '"%0"'):gsub("%.", ","),
  ["spaces after commas"] = LONG:gsub(",", ", "),
  ["UTF-16"] = "\xFF\xFE" .. LONG:gsub(",", "\t"):gsub(".", "%0\0"),
  ["minus signs from a PDF"] = LONG:gsub("%-", "−"),
  ["units and other names"] = "X (m),Time (s),u_pred,u_exact\n" .. ROWS:gsub("\n", ",9\n"),
  ["a line of units"] = LONG:gsub("u\n", "u\nm,s,-\n"),
  ["one column of any name"] = "x,t,phi\n" .. ROWS,
  ["empty columns for y and z"] = "x,y,z,t,u,uncertainty\n" .. ROWS:gsub("([^\n,]+)(,[^\n]*)", "%1,,%2,1e-9"),
  ["Markdown"] = "|x|t|u|\n|-|-|-|\n" .. ROWS:gsub(",", " | "):gsub("[^\n]+", "| %0 |"),
  ["COMSOL's text"] = "% Model: a.mph\n% Nodes: 2\n% X      u (1) @ t=0      u (1) @ t=0.1\n" .. WIDE,
  ["COMSOL's CSV"] = "% Nodes,2\n% X,c (mol/m^3) @ t=0,c (mol/m^3) @ t=0.1\n" .. WIDE:gsub(" ", ","),
  ["a column for each time"] = "x t=0 t=0.1\n" .. WIDE,
  ["bare times"] = "x\\t,0,0.1\n" .. WIDE:gsub(" ", ","),
  ["bare times in a comment"] = "# x 0 0.1\n" .. WIDE,
  ["times after an empty corner"] = ",0.0,0.1\n" .. WIDE:gsub(" ", ","),
  ["a column for each place"] = "t,-1,0.5\n0,0.5,0.003\n0.1,-0.25,4\n",
  ["a block for each time"] = "# t = 0\n# x u\n-1 0.5\n0.5 0.003\n\n\n# t = 0.1\n# x u\n-1 -0.25\n0.5 4\n",
  ["blocks without a header"] = blocks("", "# t = 0", "# t = 0.1"),
  ["remarks between the header and the rows"] = "# t x u\n# a\n# b\n# c\n" .. ROWS:gsub("([^,\n]+),([^,]+),", "%2 %1 "),
  ["units after spaces"] = "t [s] x [m] u [K]\n" .. ROWS:gsub("([^,\n]+),([^,]+),", "%2 %1 "),
  ["numbered headings"] = "# 1:t 2:x 3:u\n" .. ROWS:gsub("([^,\n]+),([^,]+),", "%2 %1 "),
  ["known headings in their places"] = "a,b,u\n" .. ROWS,
  ["a title that names a time of the rows"] = "# Solution up to t = 0.1\n" .. ROWS,
  ["y for the values"] = "x,t,y\n" .. ROWS,
  ["T for the values"] = "x,t,T\n" .. ROWS,
  ["one column beside those that are not u"] = "x,t,phi,phi_x,abs error,u (exact)\n" .. ROWS:gsub("\n", ",7,8,9\n"),
  ["ParaView's plot over a line"] = '"Points:0","Time","f_7","vtkValidPointMask","arc_length","Points:1"\n'
    .. ROWS:gsub("\n", ",1,2,0\n"),
  ["R's row names"] = '"x" "t" "u"\n' .. ROWS:gsub("[^\n]+", '"7" %0'):gsub(",", " "),
  ["R's printed frame"] = "x t u\n1 -1 0 0.5\n2 -1 0.1 -0.25\n3 0.5 0 0.003\n4 0.5 0.1 4\n",
  ["R's matrix"] = '"","V1","V2","V3"\n' .. ROWS:gsub("[^\n]+", '"7",%0'),
  ["DeepXDE's test.dat"] = "# x, y_true, y_pred, y_std\n" .. ROWS:gsub(",([^,\n]+)\n", " 9 %1 8\n"):gsub(",", " "),
  ["COMSOL's temperature"] = "% X T (K) @ t=0 T (K) @ t=0.1\n" .. WIDE,
  ["COMSOL's grid"] = "% Grid\n-1 0.5\n% Data\n% u (1) @ t=0\n0.5 0.003\n% Data\n% u (1) @ t=0.1\n-0.25 4\n",
  ["COMSOL's sections"] = SECTIONS,
}

for _, line in ipairs({ "# t =  0.1", " t =   1.00000000E-01", "# Time: 0.1 s", "# time (s) 0.1", "Time 0.1",
  "# t = 1/10", "# step 5, t = .1, dt = 0.02", "# t=0,1", "# t = 0.1\n# cpu time = 3.2", "# T = 1\n# t = 0.1",
  "# 2 points\n# u(x, t=0.1)", "=== t = 0.1 ===", 'ZONE T="0.1"', "# t = 1 x 10^-1",
  "# time t = 0.1\n# Δt = 0.01\n# time step = 0.01" }) do
  FORMS[("a block under %q"):format(line)] = blocks("# x u\n", "# t = 0", line)
end

describe("a table of values", function()
  setup(function() path = os.tmpname() end)
  teardown(function() os.remove(path) end)

  it("gives flat arrays, with the line of each point", function()
    local found = read("x t=0 t=0.1\n" .. WIDE)
    for key, value in pairs({ count = 4, x = { -1, -1, 0.5, 0.5 }, t = { 0, 0.1, 0, 0.1 }, u = { 0.5, -0.25, 0.003, 4 },
      line = { 2, 2, 3, 3 }, notes = { 'read with "x" as x, 2 columns from "t=0" to "t=0.1" as u' } }) do
      assert.same(value, found[key], key)
    end
  end)

  for name, text in pairs(FORMS) do
    it("reads the same with " .. name, function() assert.equal(content(LONG), content(text)) end)
  end

  it("takes a first row that begins with NaN for the times, if it is too long for a point", function()
    assert.same({ 0, 0.5, 1 }, read("NaN 0 0.5 1\n0.25 7 8 9").t)
  end)

  it("says which order it took without a header", function()
    assert.same({ "no header names the columns, so they are taken as x, y, u" }, read(ROWS, PLANE).notes)
  end)

  it("needs no values for points alone", function()
    assert.equal("x=0.25 x=0.5 ", content("0.5\n0.25", { dim = 1 }))
    assert.equal("x=0.5 t=0.25 ", content("0.5,0.25", { dim = 1, time = true }))
    assert.equal("x=0 t=1 x=0.5 t=1 ", content("0,1\n0.5,1", { dim = 1, time = true }))
    assert.equal("x=1 y=2 ", content("y,x,u\n2,1,nan", { dim = 2 }))
  end)

  it("reads ParaView's and COMSOL's points in the plane", function()
    local plane = content("x y u\n1 4 0.1\n2 4 0.2\n3 4 0.3\n1 5 0.4\n2 5 0.5\n3 5 0.6", PLANE)
    assert.equal(plane, content("% Grid\n1,2,3\n4,5\n% Data\n% T (K)\n0.1,0.2,0.3\n0.4,0.5,0.6", PLANE))
    for _, text in ipairs({ '"u","Points:0","Points:1"\n3,1,2', "Points:1,Points:0,u\n2,1,3", "% X Y T (K)\n1 2 3",
      "u,Points_0,Points_1,Points_2\n3,1,2,0", "x y z\n1 2 3",
      "% Coordinates\n1 2\n% Elements\n1 1 1\n% Data (u)\n3" }) do
      assert.equal("x=1 y=2 u=3 ", content(text, PLANE), text)
    end
  end)

  it("takes y for the solution in 1D, and Fortran's exponents of three digits", function()
    assert.equal("x=1e-60 u=-1.5e-310 ", content("x,y\n1.0000-060,-1.5000-310", { dim = 1, u = true }))
  end)

  it("does not take a derivative, an error or the exact solution for u", function()
    for kind, headings in pairs({
      ["a derivative"] = "u_x ux u_{xx} u_t du/dx dudx ∂u/∂x u' grad(u) d(u,x) T_x u_pred_x Gradients:0",
      ["an error"] = "error abs_err e L2 |u-u_h| residual uncertainty u(error)",
      ["the exact solution"] = "exact u_exact u_ex u_true y_true analytical u(exact)",
    }) do
      for heading in headings:gmatch("%S+") do
        local ok, failure = pcall(read, "x;t;" .. heading .. "\n0;0;1")
        assert.matches(" is " .. kind .. "; give it a column u", not ok and failure.message or heading)
      end
    end
  end)

  it("does not skip a line that may be a block's time", function()
    for _, line in ipairs({ "# t = ?", "# t = 100 ms", "# t (ms) = 100", "# t = 0.1 pi", "# nu*t = 0.1", "# step 5",
      "# 0.1", "# Zeit = 0.1", "# t = 0.1, 0.2", "# final state", "# cpu time = 3", "# t_1 = 0.1" }) do
      refused(":6: this line may give the time", blocks("# x u\n", "# t = 0", line))
    end
    refused(":6: the time changes here", blocks("# x u\n", "# t = 0", "# t = 0.1"), { dim = 1, u = true })
    refused(':1: "t=0" and "t=0.1" could both be the values', "x t=0 t=0.1\n" .. WIDE, { dim = 1, u = true })
  end)

  it("refuses what is absurdly long, but reads a wide table", function()
    local digits = ("1"):rep(30000)
    for _, text in ipairs({ "x t u\n0 0 0." .. digits, "#\nx t u" .. digits .. "\n0 0 1", "% Grid\n0." .. digits
      .. "\n% Data\n1" }) do refused(":2: a number, word or gap on this line has 3000", text) end
    refused(":1: this line has 30005 bytes, and the limit is 10000", "x,t,u" .. (" a"):rep(15000) .. "\n" .. ROWS)
    refused(":1: this line has 1000002 bytes, and the limit is 1000000", ("1 "):rep(500001))
    assert.equal(10000, read("x" .. (" t=0"):rep(10000):gsub("()0", "%1") .. "\n0" .. (" 0.5"):rep(10000)).count)
  end)

  it("keeps every bit", function()
    math.randomseed(5)
    local text, u = {}, {}
    for i = 1, 2000 do
      u[i] = (math.random() - 0.5) * 10.0 ^ math.random(-30, 30)
      text[i] = ("%.18e %.18e %.18e\n"):format(math.random(), math.random(), u[i])
    end
    assert.same(u, read(table.concat(text)).u)
  end)

  for text, message in pairs({
    [LONG:gsub("0.003", "nan")] = ':4: u is "nan", which is no finite number',
    [ROWS:gsub("0,0.5", "0,NaN"):gsub(",", " ")] = ':1: u is "NaN"',
    ["x,t,u\nnan,0,1\n1,0,1"] = ':2: x is "nan"',
    ["x,t,u\nn/a,0,1\n1,0,1"] = ':2: x is "n/a"',
    ["x t u\noops oops 1\n1 0 1"] = ':2: x is "oops"',
    ["nan,0,1\n1,0,1"] = ':1: x is "nan"',
    ["x,t,u\n,0,1\n1,0,1"] = ":2: this row has no x",
    ["x,t,u\n0,0\n1,0,1"] = ":2: this row has no u",
    ["x,t,u\n0,,oops\n1,0,1"] = ":2: this row has no t",
    [LONG:gsub("0.003", "1e999")] = ':4: u is "inf"',
    [LONG:gsub("0.003", "-Inf")] = ':4: u is "-Inf"',
    [LONG:gsub("0.003", "O.003")] = ':4: u is "O.003"',
    [LONG:gsub("0.003", "")] = ":4: this row has no u",
    [LONG:gsub("0.5,0,", "0.5,,")] = ":4: this row has no t",
    [LONG:gsub(",0.003", ""):gsub(",", " ")] = ":4: this row has 2 values, but the table has 3 columns",
    [LONG:gsub("0.003", "0,003")] = ":4: this row has 4 values",
    [LONG:gsub("t", "y")] = ":2: this row has no t; give the table a column t",
    ["x,y,t,u\n0,0,0,1\n0,1,0,1"] = ':3: "y" changes, but this case has only x, t',
    ["x t\n0 0"] = ":2: the table has no values",
    ["x t u u_pred\n0 0 1 2"] = ':1: "u" and "u_pred" could both be the values',
    ["# x u\n" .. WIDE] = ":2: this row has 3 values, but line 1 has 2 headings",
    ["0 1 2.5 3\n"] = ":1: the table has no header and 4 columns, but this case needs x, t, u",
    ["u,a,b\n" .. ROWS] = ':1: "u" is u, but the columns would be taken as x, t, u',
    ["a,b,u_x\n" .. ROWS] = ':1: "u_x" is a derivative, but',
    ["# t x my_own field\n" .. ROWS] = ':1: "x" is x, but',
    ["# the columns are t, x and u\n" .. ROWS] = ':1: "x" is x, but',
    [LONG .. "t,x,u\n0,1,1"] = ':6: "t" is t, but',
    ["# x, y_true, y_pred\n0 0 0 1 1"] = ":2: the table has no header and 5 columns",
    [blocks("", "# x u(t=0)", "# x u(t=0.1)")] = ":5: the time changes here, but the header gives it",
    [blocks("# x u\n", "# t = 0", "# t = 0.1\n# t = 0.2")] = ":7: the rows below could be at t = 0.2, or at t = 0.1",
    ["# t = 0.25\n0.5 0.1 0.1"] = ":1: this line has t = 0.25, but the column",
    ["pos t=0 t=0.1\n" .. WIDE] = ":1: this line has t = 0, but the column",
    [SECTIONS:gsub("\n4\n", "\n")] = ":13: this section has 1 values for 2 points",
    [SECTIONS:gsub("0.003", "NaN")] = ':9: u is "NaN"',
    ["% Grid\n0 1 2\n0 1\n% Data\n1 2\n3 4\n5 6"] = ":5: this row has 2 values, but needs 3",
    ["x,t,u\n"] = ": found no rows of numbers",
    ["\x93NUMPY"] = ": this is a binary array",
  }) do
    it("is refused with " .. message, function() refused(message, text) end)
  end
end)
