-- The bound on growth, which decides whether stability costs anything.
local stability = require("gbh.solve.stability")

local function problem(model, boundary, mesh)
  model.alpha, model.delta = model.alpha or 0, model.delta or 1
  return { case = { model = model, boundary = boundary or {}, mesh = mesh or {} },
    domain = { dim = 2, info = { lower = { 0, 0 }, upper = { 1, 2 } } } }
end

describe("the bound on growth", function()
  it("is the largest slope of the reaction where nothing holds u", function()
    math.randomseed(1)
    for _ = 1, 100 do
      local delta, negative = ({ 0.5, 1, 1.5, 2, 3 })[math.random(5)], ({ "odd", "abs" })[math.random(2)]
      local model = { nu = 1, beta = 4 * math.random() - 2, gamma = 4 * math.random() - 2, delta = delta }
      model.negative = negative
      local function reaction(u)
        local p = delta % 1 == 0 and u ^ delta or (u < 0 and negative == "odd" and -1 or 1) * math.abs(u) ^ delta
        return model.beta * u * (1 - p) * (p - model.gamma)
      end
      local min, width, steepest = 2 * math.random() - 1.5, math.random(), -math.huge
      local function look(u) steepest = math.max(steepest, (reaction(u + 1e-9) - reaction(u - 1e-9)) / 2e-9) end
      for k = 0, 2000 do look(min + width * k / 2000) end
      if min < 0 and min + width > 0 then look(0) end
      assert.near(steepest, stability.bound(problem(model, { all = { neumann = 0 } }), min, min + width), 2e-3)
    end
  end)

  it("stays above the true rate for each kind of boundary, and within a quarter of the damping", function()
    local free = { neumann = 0 }
    for _, setup in ipairs({
      { eigenvalue = 1 + 1 / 4 },
      { eigenvalue = 1 / 4 + 1 / 4, boundary = { xmax = free } },
      { eigenvalue = 1 / 16, boundary = { all = free, ymin = { dirichlet = 0 } } },
      { eigenvalue = 1 / 4, mesh = { periodic = { "x" } } },
      { eigenvalue = 0, boundary = { xmax = free }, mesh = { file = "a.msh" } },
    }) do
      local damping = 1 - stability.bound(problem({ nu = 2, beta = 1, gamma = -1 }, setup.boundary, setup.mesh), 0, 0)
      assert.near(0.875, (damping + 1e-20) / (2 * math.pi ^ 2 * setup.eigenvalue + 1e-20), 0.1251)
    end
  end)

  it("spares the solver where it is not positive", function()
    local solver = { range = function() return -1, 1 end, growth = function() return "asked" end }
    assert.is_nil(stability.growth(solver, problem({ nu = 1, alpha = 0.2, beta = 1, gamma = 0.5 })))
    assert.equal("asked", stability.growth(solver, problem({ nu = 0.01, beta = 1, gamma = 0.5 })))
  end)
end)
