-- What the command-line tests share: scratch folders, and running gbh as a user would.
local json = require("dkjson")
local lfs = require("lfs")
local files = require("gbh.base.files")

local support = {}

support.source = os.getenv("GBH_SOURCE") or lfs.currentdir()
support.program = os.getenv("GBH") or support.source .. "/gbh"

function support.quote(word)
  return "'" .. tostring(word):gsub("'", [['\'']]) .. "'"
end

function support.has(tool)
  return os.execute("command -v " .. support.quote(tool) .. " >/dev/null") == true
end

local Folder = {}
Folder.__index = Folder

-- A new, empty folder. Declare it <close>, and it goes when the test ends.
function support.folder()
  local pipe = assert(io.popen("mktemp -d"))
  local path = pipe:read("l")
  pipe:close()
  return setmetatable({ path = path }, Folder)
end

function Folder:__close()
  os.execute("rm -rf " .. support.quote(self.path))
end

function Folder:write(name, text)
  files.write(self.path .. "/" .. name, text)
end

function Folder:read(name)
  return (files.read(self.path .. "/" .. name))
end

-- Runs a shell command in the folder: { status, out, err }.
function Folder:shell(command)
  local errors = os.tmpname()
  local pipe = assert(io.popen(("cd %s && { %s\n} 2>%s"):format(support.quote(self.path), command, errors)))
  local out = pipe:read("a")
  local _, how, status = pipe:close()
  local err = files.read(errors)
  os.remove(errors)
  return { status = how == "exit" and status or 128 + status, out = out, err = err }
end

-- Runs gbh in the folder, one argument for each word.
function Folder:gbh(...)
  local words = { support.quote(support.program) }
  for _, word in ipairs({ ... }) do words[#words + 1] = support.quote(word) end
  return self:shell(table.concat(words, " "))
end

-- The runs of `gbh run --json ...`, which must succeed, and what it printed.
function Folder:runs(...)
  local result = self:gbh("run", "--json", ...)
  assert(result.status == 0, result.err)
  return assert(json.decode(result.out)).runs, result
end

-- Installs a copy of gbh in the folder, as bin/gbh and share/gbh/, for a test to alter.
function Folder:install()
  local copied = self:shell(([[
    source=%s program=%s
    mkdir -p bin share/gbh && cp "$program" bin/gbh && cd share/gbh &&
    cp -R "$source/lua" "$source/reports" "$source/cases" "$(dirname "$program")/build-info.lua" . && chmod -R u+w .
  ]]):format(support.quote(support.source), support.quote(support.program)))
  assert(copied.status == 0, copied.err)
end

-- Replaces plain text in a file of that copy.
function Folder:alter(name, old, new)
  local text = self:read("share/gbh/" .. name)
  local from = assert(text:find(old, 1, true), name .. " has no " .. old)
  self:write("share/gbh/" .. name, text:sub(1, from - 1) .. new .. text:sub(from + #old))
end

-- Writes a.lua, a case with the given entries.
function Folder:case(...)
  self:write("a.lua", "return {\n" .. table.concat({ ... }, ",\n") .. "\n}\n")
end

-- Why a report cannot be made and read here, or nil if it can. gbh looks for its tools before it tries the output.
function support.cannot_read_reports()
  local folder <close> = support.folder()
  local err = folder:gbh("report", "minimal", "--output", "/dev/null/out").err
  if err:find("apt-get install", 1, true) then return "needs more tools: " .. err end
  return not support.has("pdftotext") and "needs pdftotext (poppler-utils)" or nil
end

-- The runs of a case with the given entries, and what gbh printed.
function support.solve(...)
  local folder <close> = support.folder()
  folder:case(...)
  return folder:runs("a.lua")
end

-- `gbh sample` on one case and a table: its result, and its points if it has printed any.
function support.sample(case, rows, ...)
  local folder <close> = support.folder()
  folder:case(case)
  folder:write("p.txt", rows)
  local result = folder:gbh("sample", "a.lua", "p.txt", "--json", ...)
  return result, (json.decode(result.out) or {}).points
end

return support
