-- The model's parts agree with each other, whatever its reaction is.
local list = require("gbh.base.list")
local model = require("gbh.case.model")

local function random_model()
  local m = { negative = ({ "odd", "abs" })[math.random(2)] }
  for _, name in ipairs(model.COEFFICIENTS) do m[name] = 4 * math.random() - 2 end
  m.nu, m.delta = 1, ({ 0.5, 1, 1.5, 2, 3 })[math.random(5)]
  return m
end

describe("the model", function()
  it("has the range of slopes that differences of its reaction show", function()
    math.randomseed(1)
    for _ = 1, 100 do
      local m, min, width, slopes = random_model(), 2 * math.random() - 1.5, math.random(), {}
      local function look(u) list.add(slopes, (model.reaction(m, u + 1e-9) - model.reaction(m, u - 1e-9)) / 2e-9) end
      for k = 0, 2000 do look(min + width * k / 2000) end
      if min < 0 and min + width > 0 then look(0) end
      local seen, least, greatest = { list.extent(slopes) }, model.slopes(m, min, min + width)
      assert.near(seen[1], least, 2e-3)
      assert.near(seen[2], greatest, 2e-3)
      assert.is_true(greatest <= model.growth(m))
    end
  end)

  it("knows when it is linear, and when it can blow up", function()
    local function with(changes) return list.copy(model.POISSON, changes) end
    assert.same({ true, false, false },
      list.map({ {}, { alpha = 1 }, { beta = 1 } }, function(changes) return model.is_linear(with(changes)) end))
    assert.same({ false, false, true },
      list.map({ {}, { beta = 1 }, { beta = -1 } }, function(changes) return model.can_blow_up(with(changes)) end))
  end)
end)
