-- Each folder of lua/gbh uses only those before it.
local lfs = require("lfs")
local files = require("gbh.base.files")
local list = require("gbh.base.list")
local support = require("support")

local LAYERS = list.words("core base expr case wording solve study converge table judge output report paper suite cli")
local ROOT = support.source .. "/lua/gbh/"

local rank = {}
for i, name in ipairs(LAYERS) do rank[name] = i end

local function entries(path)
  local names = {}
  for name in lfs.dir(path) do list.add(names, name:sub(1, 1) ~= "." and name) end
  return names
end

local function upward(folder, text)
  local found = {}
  for used in text:gmatch("require[%s(,]*[\"']gbh%.(%w+)") do
    list.add(found, (rank[used] or math.huge) > rank[folder] and used)
  end
  return found
end

describe("the Lua", function()
  it("has no require that points up, and no loose file but the entry point", function()
    for _, folder in ipairs(entries(ROOT)) do
      assert.is_truthy(rank[folder] or folder == "main.lua", folder .. " has no place among the layers")
      for _, name in ipairs(rank[folder] and entries(ROOT .. folder) or {}) do
        local path = folder .. "/" .. name
        assert.same({}, upward(folder, assert(files.read(ROOT .. path))), path)
      end
    end
  end)

  it("would be caught with one", function()
    assert.same({ "output" }, upward("study", 'require("gbh.base.list") require("gbh.output.export")'))
  end)
end)
