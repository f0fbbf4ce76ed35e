-- The manual's examples. A fenced block that starts with a file's name in a comment is saved under that name, other
-- shell blocks are run, and other Lua blocks must be valid keys of a case.
local lfs = require("lfs")
local files = require("gbh.base.files")
local support = require("support")

local pages = { "README.md" }
for name in lfs.dir(support.source .. "/docs") do pages[#pages + 1] = name:match(".*%.md$") and "docs/" .. name end
table.sort(pages)

local function read(page)
  return assert(files.read(support.source .. "/" .. page))
end

local TOOLS = { ["gbh report"] = { "gnuplot", "latexmk" }, [" --report"] = { "gnuplot", "latexmk" },
  ["gmsh "] = { "gmsh" }, ["parallel "] = { "parallel" } }

local function missing_tool(line)
  for word, tools in pairs(TOOLS) do
    for _, tool in ipairs(tools) do
      if line:find(word, 1, true) and not support.has(tool) then return tool end
    end
  end
end

-- Returns the tool for lack of which the block was left unfinished.
local function run_commands(folder, block)
  for line in block:gmatch("[^\n]+") do
    if line:find("^sbatch") then return nil end -- that recipe has a test of its own, on a real Slurm
    if missing_tool(line) then return missing_tool(line) end
    local result = folder:shell('export PATH="$PWD:$PATH" PARALLEL_HOME="$PWD"\n' .. line)
    assert.equal(0, result.status, line .. "\n" .. result.err)
    if line:find("|| echo", 1, true) then assert.matches("exit status 1\n$", result.out) end
  end
end

local function check_keys(folder, block)
  folder:case("model = { nu = 1, alpha = 1, beta = 1, gamma = 0.5 }, mesh = { n = 2 }, exact = 0", block)
  local result = folder:gbh("list", "a.lua")
  assert.equal(0, result.status, block .. result.err)
end

describe("the manual", function()
  for _, page in ipairs(pages) do
    local text = read(page)
    if text:find("```") then
      it("has working examples in " .. page, function()
        local folder <close>, missing = support.folder(), nil
        folder:shell(("ln -s %s gbh && cp %s/cases/examples/hole.msh .")
          :format(support.quote(support.program), support.quote(support.source)))
        for language, block in text:gmatch("```(%a+)\n(.-)```") do
          local name = block:gsub("^#![^\n]*\n", ""):match("^[-/#]+ (%w+%.%a+)\n")
          if name then
            folder:write(name, block)
          elseif language == "sh" then
            missing = run_commands(folder, block) or missing
          else
            check_keys(folder, block)
          end
        end
        if missing then pending("needs " .. missing) end
      end)
    end
  end

  it("links only to files and headings that exist", function()
    for _, page in ipairs(pages) do
      for path, anchor in read(page):gmatch("%]%(([%w./-]*)#?([%w-]*)%)") do
        local target = read(path == "" and page or files.join(files.split(page), path))
        local headings = target:lower():gsub("[`'?]", ""):gsub(" ", "-")
        assert.is_truthy(anchor == "" or headings:find("#-" .. anchor .. "\n", 1, true), page .. ": " .. anchor)
      end
    end
  end)

  it("names every command and every option", function()
    local folder <close> = support.folder()
    local manual, man_page = read("docs/commands.md"), read("docs/gbh.1"):gsub("\\%-", "-")
    for command in folder:gbh("--help").out:match("Commands:(.*)"):gmatch("\n   (%a+)") do
      assert.matches("| `gbh " .. command, manual, 1, true)
      assert.matches(".TP\n.B " .. command .. "\n", man_page, 1, true)
      for option in folder:gbh(command, "--help").out:gmatch("%-%-%a+") do
        assert.matches(option, manual, 1, true)
        assert.matches(option, man_page, 1, true)
      end
    end
  end)
end)
