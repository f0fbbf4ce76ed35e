-- Boundary conditions, on boxes and on meshes from Gmsh.
local support = require("support")

local LAPLACE = "model = { nu = 2, alpha = 0, beta = 0 }"
local MODEL = "model = { nu = 1, alpha = 0.5, beta = 1, gamma = 0.5 }"

local function mesh(name, refine)
  return ("mesh = { file = %q, refine = { %s } }"):format(support.source .. "/" .. name, refine)
end

describe("on a box", function()
  it("neumann is nu du/dn, outwards, on each side", function()
    for _, axis in ipairs({ "x", "y", "z" }) do
      for held, flux in pairs({ min = "max", max = "min" }) do
        for _, run in ipairs(support.solve(LAPLACE, "mesh = { dim = 3, n = 2 }", ([[boundary = { all = { neumann = 0 },
          %s = { dirichlet = 1 }, %s = { neumann = 6 } }]]):format(axis .. held, axis .. flux))) do
          assert.near(2.5, run.integral, 1e-11) -- u climbs from 1 to 4
        end
      end
    end
  end)

  it("data may test a coordinate with ==", function()
    local function integrals(boundary)
      local runs = support.solve(LAPLACE, "mesh = { n = 7, box = { { 0, 0.3 }, { 0, 0.7 } } }", boundary)
      return { runs[1].integral, runs[2].integral, runs[3].integral }
    end
    local named = integrals("boundary = { ymax = { dirichlet = 1 } }")
    assert.is_true(named[1] > 0.01)
    local lid = "boundary = { all = { dirichlet = function(_, y) return y == 0.7 and 1 or 0 end } }"
    for i, value in ipairs(integrals(lid)) do
      assert.near(named[i], value, 1e-13)
    end
  end)

  it("data need not be defined away from its side", function()
    local runs = support.solve(LAPLACE, "mesh = { n = 4 }", [[boundary = { all = { neumann = 0 },
      xmax = { dirichlet = function(x) return 3 + sqrt(x - 1) end } }]])
    for _, run in ipairs(runs) do assert.near(3, run.integral, 1e-11) end
  end)
end)

describe("on a mesh file", function()
  local FILES = { "tests/meshes/plate-41-binary.msh", "tests/meshes/brick-22.msh", "cases/examples/hole.msh" }
  for _, file in ipairs(FILES) do
    it("every method holds a linear solution and converges: " .. file, function()
      for _, run in ipairs(support.solve(MODEL, mesh(file, "0, 1"),
        "exact = function(x, y, z) return (x - 2 * y + (z or 0)) / 9 end")) do
        assert.is_true(run.h1 < 1e-10)
      end
      local runs = support.solve(MODEL, mesh(file, "1, 2"),
        "exact = function(x, y, z) return sin(x - y + (z or 0)) / 2 end")
      for i = 2, 6, 2 do
        assert.near(1, runs[i].h1_rate, 0.12)
        assert.near(2, runs[i].l2_rate, 0.25)
      end
    end)

    it("the automatic penalty is safe: " .. file, function()
      local run = support.solve(MODEL, mesh(file, "0"), "methods = 'dg', dg = { threshold = true }")[1]
      assert.is_true(run.threshold > 1 and run.penalty >= 2 * run.threshold)
    end)
  end

  it("a boundary has a name and a number, and an unknown one lists both", function()
    local folder <close> = support.folder()
    local function with(key)
      folder:case(LAPLACE, mesh("cases/examples/hole.msh", "0"), "boundary = { " .. key .. " = { dirichlet = 1 } }")
    end
    with("whole")
    local result = folder:gbh("run", "a.lua")
    assert.equal(2, result.status)
    local number = assert(
      result.err:match('boundary.whole: unknown boundary name %(did you mean "hole".* hole %((%d+)%)'))
    with("hole")
    local by_name = folder:runs("a.lua")[1].integral
    with("[" .. number .. "]")
    assert.is_true(by_name > 0)
    assert.equal(by_name, folder:runs("a.lua")[1].integral)
  end)

  it("a group inside the domain, and groups that disagree, are refused", function()
    local folder <close> = support.folder()
    folder:write("m.msh", [[
$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
4
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
$EndNodes
$Elements
5
1 1 2 1 1 1 3
2 1 2 2 2 1 2
3 1 2 3 2 1 2
4 2 2 9 1 1 2 3
5 2 2 9 1 1 3 4
$EndElements
]])
    for boundary, message in pairs({
      ["[1] = { dirichlet = 1 }"] = "no facets on the boundary",
      ["[2] = { dirichlet = 1 }, [3] = { neumann = 1 }"] = "different conditions on the same facets",
    }) do
      folder:case(LAPLACE, "mesh = { file = 'm.msh' }", "boundary = { " .. boundary .. " }")
      local result = folder:gbh("run", "a.lua")
      assert.equal(2, result.status)
      assert.matches(message, result.err)
    end
  end)
end)
