-- The programs that draw and typeset: whether they are there, and running them.
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")

local tools = {}

-- Each with its Debian package.
local PROGRAMS = {
  { "gnuplot", "gnuplot-nox" }, { "latexmk", "latexmk" },
  { "lualatex", "texlive-latex-base" }, { "kpsewhich", "texlive-binaries" }, { "pdftex", "texlive-binaries" },
}
local TEX_FILES = {
  { "hyperref.sty", "texlive-latex-base" }, { "luaotfload.sty", "texlive-luatex" },
  { "booktabs.sty", "texlive-latex-recommended" }, { "fontspec.sty", "texlive-latex-recommended" },
  { "siunitx.sty", "texlive-science" }, { "lmroman10-regular.otf", "fonts-lmodern" },
  { "cmunrm.ttf", "fonts-cmu", "cmunrm.otf" }, { "DejaVuSans.ttf", "fonts-dejavu-core" },
}

---@param words string[] a program and its arguments
---@param directory string? where to run it
---@return boolean ok
---@return string output with its messages
function tools.run(words, directory)
  local command = directory and "cd -P " .. files.quote((directory:gsub("^[^/]", "./%0"))) .. " &&" or ""
  for _, word in ipairs(words) do command = command .. " " .. files.quote(word) end
  return core.shell(command)
end

---Fails, naming the packages to install, unless a report can be made.
---@return nil
function tools.check()
  local missing, packages = {}, {}
  local function need(found, name, package)
    if found then return end
    missing[#missing + 1] = name
    if not packages[package] then packages[package], packages[#packages + 1] = true, package end
  end
  for _, program in ipairs(PROGRAMS) do need(tools.run({ "command", "-v", program[1] }), table.unpack(program)) end

  local query = { "kpsewhich" }
  for _, file in ipairs(TEX_FILES) do
    query[#query + 1] = file[1]
    query[#query + 1] = file[3]
  end
  local _, paths = tools.run(query)
  for _, file in ipairs(TEX_FILES) do
    need(paths:find("/" .. file[1], 1, true) or file[3] and paths:find("/" .. file[3], 1, true), file[1], file[2])
  end
  if #missing > 0 then
    fail.input("a report needs gnuplot and LaTeX, and this system lacks %s; on Debian: apt-get install %s",
      table.concat(missing, ", "), table.concat(packages, " "))
  end
end

return tools
