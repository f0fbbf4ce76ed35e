-- The model's parts agree with each other, whatever its reaction is.
local list = require("gbh.base.list")
local model = require("gbh.case.model")

local function random_model(names)
  local m = list.copy(model.POISSON, { negative = ({ "odd", "abs" })[math.random(2)] })
  for _, name in ipairs(names) do m[name] = 4 * math.random() - 2 end
  m.nu, m.delta = 1, ({ 0.5, 1, 1.5, 2, 3 })[math.random(5)]
  return m
end

-- By how much the slopes that it states exceed those that differences of its reaction show, below and above.
local function margins(m)
  local min, width, slopes = 2 * math.random() - 1.5, math.random(), {}
  local function look(u) list.add(slopes, (model.reaction(m, u + 1e-9) - model.reaction(m, u - 1e-9)) / 2e-9) end
  for k = 0, 2000 do look(min + width * k / 2000) end
  if min < 0 and min + width > 0 then look(0) end
  local seen, least, greatest = { list.extent(slopes) }, model.slopes(m, min, min + width)
  assert.is_true(greatest <= model.growth(m))
  return seen[1] - least, greatest - seen[2]
end

describe("the model", function()
  it("states a range that holds all the slopes of its reaction", function()
    math.randomseed(1)
    for _ = 1, 100 do assert.is_true(math.min(margins(random_model(model.COEFFICIENTS))) > -1e-4) end
  end)

  it("states no wider a range than the paper's reaction has", function()
    math.randomseed(2)
    for _ = 1, 100 do assert.is_true(math.max(margins(random_model({ "beta", "gamma" }))) < 2e-3) end
  end)

  it("knows when it is linear, and when it can blow up", function()
    local function with(changes) return list.copy(model.POISSON, changes) end
    assert.same({ true, false, false },
      list.map({ {}, { alpha = 1 }, { beta = 1 } }, function(changes) return model.is_linear(with(changes)) end))
    assert.same({ false, false, true },
      list.map({ {}, { beta = 1 }, { beta = -1 } }, function(changes) return model.can_blow_up(with(changes)) end))
  end)
end)
