-- The uncertainty of `gbh sample` covers the error on problems drawn from hard families, whatever the exit status.
-- Draw i has the seed i. `make check-thorough` takes 1,000.
local families = require("data.families")
local json = require("dkjson")
local support = require("support")

local DRAWS = os.getenv("GBH_THOROUGH") and 1000 or 2 * #families

local function table_of(drawn)
  local rows = { table.concat({ "x", "y", "z" }, ",", 1, drawn.dim) .. (drawn.times and ",t" or "") }
  for _, t in ipairs(drawn.times or { false }) do
    for _, point in ipairs(drawn.points) do
      local cells = { table.unpack(point, 1, drawn.dim) }
      cells[#cells + 1] = t or nil
      rows[#rows + 1] = ("%.17g"):rep(#cells, ","):format(table.unpack(cells))
    end
  end
  return table.concat(rows, "\n"), #rows - 1
end

describe("the uncertainty", function()
  local reached = 0

  for seed = 1, DRAWS do
    local family = families[(seed - 1) % #families + 1]
    it(("covers draw %d, %s"):format(seed, family.name), function()
      math.randomseed(seed)
      local drawn = family.draw()
      local rows, count = table_of(drawn)
      local folder <close> = support.folder()
      folder:case(drawn.case)
      folder:write("p.csv", rows)
      local result = folder:gbh("sample", "a.lua", "p.csv", "--json", "--accuracy", ("%.17g"):format(drawn.accuracy))
      assert(result.status == 0 or result.status == 3, result.err)
      local points = assert(json.decode(result.out), result.err).points
      assert.equal(count, #points)
      for _, p in ipairs(points) do
        assert.near(drawn.u({ p.x, p.y, p.z }, p.t), p.u, p.uncertainty + drawn.slack, drawn.case)
      end
      reached = reached + (result.status == 0 and 1 or 0)
    end)
  end

  it("reaches its accuracy in nine draws of ten", function()
    assert(reached >= 0.9 * DRAWS, ("only %d of %d"):format(reached, DRAWS))
  end)
end)
