-- Every method, degree and dimension, held to exact solutions. The Jacobians are in tests/c/fem_test.c.
local support = require("support")

local MODEL = "model = { nu = 0.7, alpha = 1.3, beta = 0.9, gamma = 0.4, direction = { %s } }"
local DIRECTION = { "-0.8", "-0.8, 0.5", "-0.8, 0.5, 1.1" }
local HIGHEST, CELLS = { 8, 6, 4 }, { 16, 8, 4 }
local PLANE = "local s = 0.1 for i, x in ipairs({ ... }) do s = s + x * (i - 1.6) end"

local function solve(dim, degree, ...)
  return support.solve(MODEL:format(DIRECTION[dim]), "degree = " .. degree,
    "boundary = { xmax = { neumann = 'exact' } }", ...)
end

for dim = 1, 3 do
  for degree = 1, HIGHEST[dim] do
    describe(("degree %d in %dD"):format(degree, dim), function()
      local methods = degree == 1 and dim > 1 and 3 or 2

      it("holds a polynomial of its degree", function()
        for _, dg in ipairs({ "flux = 'upwind'", "flux = 'conservative', dirichlet = 'strong', length = 'cell'" }) do
          local runs = solve(dim, degree, ("mesh = { dim = %d, n = 2 }"):format(dim), "dg = { " .. dg .. " }",
            ("exact = function(...) %s return 0.3 + 0.5 * (s / 2) ^ %d + 0.2 * s end"):format(PLANE, degree))
          assert.equal(methods, #runs)
          for _, run in ipairs(runs) do
            assert.is_true(run.l2 < 1e-12 and run.h1 < 1e-11, run.method .. " " .. run.h1)
          end
        end
      end)

      it("has rates k and k + 1, and errors near the best that the degree allows", function()
        local n = degree > 4 and 8 - 2 * dim or degree == 1 and 2 * CELLS[dim] or CELLS[dim]
        local speed = dim == 1 and 2 * degree or degree > 4 and 3 or 1
        local runs = solve(dim, degree, ("mesh = { dim = %d, n = { %d, %d } }"):format(dim, n // 2, n),
          ("exact = function(...) %s return exp(%d * (s - 1) / 2) end"):format(PLANE, speed))
        for i = 2, 2 * methods, 2 do
          local run, taylor = runs[i], 1
          for k = 1, degree + 1 do taylor = taylor * speed * 0.8 * run.h / k end
          assert.near(degree, run.h1_rate, 0.25)
          assert.near(degree + 1, run.l2_rate, 0.35)
          assert.is_true(run.l2 < taylor * run.max, run.method .. " " .. run.l2)
        end
      end)
    end)
  end
end

describe("the conservative flux", function()
  it("keeps the mass on a periodic box, where the paper's loses it", function()
    local function integrals(flux)
      local snapshots = support.solve("model = { nu = 1e-4, alpha = 1, beta = 0, delta = 1.5 }", "methods = 'dg'",
        "mesh = { n = 12, periodic = { 'x', 'y' } }", ("dg = { flux = '%s' }"):format(flux),
        "time = { step = 0.01, stop = 0.5, snapshots = { 0, 0.5 } }",
        "initial = function(x, y) return exp(-50 * ((x - 0.7) ^ 2 + (y - 0.6) ^ 2)) end")[1].snapshots
      return snapshots[2].integral / snapshots[1].integral
    end
    assert.near(1, integrals("conservative"), 1e-9)
    assert.is_true(math.abs(1 - integrals("upwind")) > 0.01)
  end)

  it("moves a shock at the speed of Rankine and Hugoniot", function()
    for _, run in ipairs(support.solve("model = { nu = 1e-5, alpha = 1, beta = 0 }", "methods = 'dg'",
      "mesh = { dim = { 1, 2 }, n = 16 }", "dg = { flux = 'conservative' }", "time = { step = 0.005, stop = 1 }",
      "source = 0", "exact = function(x, ...) local t = select(-1, ...) return x < 0.25 + t / 2 and 1 or 0 end")) do
      assert.near(0.75, run.integral, run.dim == 1 and 1e-4 or 1 / 16)
    end
  end)
end)

describe("delta = 1/2", function()
  it("gives Fisher's wave of Ablowitz and Zeppetella, with no source", function()
    local runs = support.solve("model = { nu = 1, alpha = 0, beta = 1, gamma = -1, delta = 0.5 }", "degree = 4",
      "mesh = { dim = 1, n = 20, box = { { -10, 10 } } }", "time = { tolerance = 1e-8, stop = 2 }", "source = 0",
      "exact = function(x, t) return (1 + exp((x - 5 * t / sqrt(6)) / sqrt(6))) ^ -2 end")
    for _, run in ipairs(runs) do assert.is_true(run.l2 < 1e-6, run.method .. " " .. run.l2) end
  end)
end)

describe("a VTU file", function()
  it("has Lagrange cells whose points carry the solution, and no subnormal number", function()
    local folder <close> = support.folder()
    folder:case("model = { nu = 1e-3, alpha = 0, beta = 0 }", "methods = 'cg'", "degree = 2", "mesh = { n = 16 }",
      "exact = function(x, y) return exp(-500 * (x ^ 2 + y ^ 2)) end")
    folder:runs("a.lua", "--vtu")
    local text, count = folder:read("out/a-cg-2d-16-p2.vtu"), 0
    assert.matches('Name="types"[^>]*>%s*69%s', text)
    for word in text:match('Name="u"[^>]*>([^<]*)'):gmatch("%S+") do
      count = count + 1
      assert.is_true(word == "0" or math.abs(tonumber(word)) >= 2 ^ -1022, word)
    end
    assert.equal(33 * 33, count)
  end)
end)
