-- Each folder of lua/gbh uses only those before it.
local lfs = require("lfs")
local files = require("gbh.base.files")
local list = require("gbh.base.list")
local support = require("support")

local LAYERS = list.words([[core base expr case wording solve study converge branch array table judge output report
  paper suite cli]])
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

  it("has no circle among the files of a folder", function()
    local state = {}
    local function visit(name, path)
      assert.not_equal("open", state[name], path)
      if state[name] then return end
      state[name] = "open"
      for used in (files.read(ROOT .. name:gsub("%.", "/") .. ".lua") or ""):gmatch('require%("gbh%.([%w_.]+)"') do
        visit(used, path .. " -> " .. used)
      end
      state[name] = "done"
    end
    for _, folder in ipairs(list.filter(entries(ROOT), function(name) return rank[name] end)) do
      for _, file in ipairs(entries(ROOT .. folder)) do visit(folder .. "." .. file:gsub("%.lua$", ""), file) end
    end
  end)

  it("would be caught with one", function()
    assert.same({ "output" }, upward("study", 'require("gbh.base.list") require("gbh.output.export")'))
  end)
end)
