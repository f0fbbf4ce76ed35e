-- The writer of every report: document.new(name, context):typeset(template, values). It fills the template, collects
-- the tables and figures that this asks for in a folder, and runs gnuplot and LaTeX there.
local blocks = require("gbh.report.blocks")
local build = require("gbh.base.build")
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")
local list = require("gbh.base.list")
local manuscript = require("gbh.report.manuscript")
local template = require("gbh.report.template")
local tools = require("gbh.report.tools")

local document = {}

local MANIFEST = ".generated" -- the files of the report before, so that its stale tables and figures can go
local ARTICLE = 11.5 -- in centimetres: what fits a line of LaTeX's article class, also after an indentation

---A table may be shrunk by a fifth to fit the text, and its pieces are so short that none leaves half a page empty.
---@type Room
local REPORT = { width = 467 / 0.8, gap = 9, lines = 30 }

---@class Context
---@field output string the directory
---@field command string[]
---@field threads integer

---@class Document
---@field context Context
---@field directory string
---@field contents table<string, string> by file name
---@field scripts string[]
---@field figures {name: string, width: string, scaled: string}[] with the width of each, and that of its own PDF
local Document = {}
Document.__index = Document

---@param name string the report is OUTPUT/NAME.pdf, and its sources are in OUTPUT/NAME/
---@param context Context
---@return Document
function document.new(name, context)
  local contents = {}
  for _, file in ipairs({ "gbh.sty", "style.gp", "latexmkrc" }) do contents[file] = template.source(file) end
  return setmetatable({ directory = files.join(context.output, name), context = context, contents = contents,
    scripts = {}, figures = {} }, Document)
end

---Adds NAME.gp and its data, and has gnuplot run it.
---@param name string
---@param figure Figure
---@return nil
function Document:draw(name, figure)
  self.scripts[#self.scripts + 1] = name .. ".gp"
  self.contents[name .. ".gp"] = figure.script:gsub("@NAME@", name)
  for suffix, data in pairs(figure.data) do self.contents[name .. suffix] = data end
end

---@param name string its label is fig-NAME
---@param figure Figure
---@return string latex to be followed by the caption in braces
function Document:figure(name, figure)
  name = "fig-" .. name
  self:draw(name, figure)
  self.contents[name .. ".tex"] = ("%% Needs \\usepackage{graphicx}.\n\\includegraphics{%s.pdf}%%\n"):format(name)
  table.insert(self.figures, { name = name, width = ("%.2fcm"):format(figure.width),
    scaled = ("%.2fcm"):format(math.min(figure.width, ARTICLE)) })
  return "\\showfigure{" .. name .. "}"
end

---@param name string its label is tab-NAME
---@param content Tabular
---@return string latex to be followed by the caption in braces
function Document:table(name, content)
  local function add(pages, prefix)
    return list.map(pages, function(latex, page)
      local file = "tab-" .. name .. (page > 1 and "-page" .. page or "")
      self.contents[prefix .. file .. ".tex"] = latex
      return file
    end)
  end
  add(manuscript.pages(content), "")
  return "\\showtable{" .. table.concat(add(blocks.pages(content, REPORT), "wide-"), ",") .. "}"
end

function Document:path(name)
  return files.join(self.directory, name)
end

function Document:save()
  for name in (files.read(self:path(MANIFEST)) or ""):gmatch("[^\n]+") do
    if name:find("^%w[%w._-]*$") then os.remove(self:path(name)) end
  end
  local names = { "report.aux", "report.out", "report.log", "report.fdb_latexmk" }
  for name, content in pairs(self.contents) do
    files.write(self:path(name), content)
    names[#names + 1] = name
  end
  for _, script in ipairs(self.scripts) do
    for _, form in ipairs({ "layer-%1.tex", "layer-%1.pdf", "%1.pdf", "%1.png" }) do
      names[#names + 1] = script:gsub("^(.*)%.gp$", form)
    end
  end
  table.sort(names)
  files.write(self:path(MANIFEST), table.concat(names, "\n") .. "\n")
end

-- The first error with its context, or else the last lines.
local function excerpt(output)
  local lines, first = {}, nil
  for line in output:gmatch("[^\n]*%S[^\n]*") do
    lines[#lines + 1] = "  " .. line
    first = first or (line:find("^!") or line:find("^%S+:%d+: ")) and #lines or nil
  end
  first = first or math.max(1, #lines - 4)
  return table.concat(lines, "\n", first, math.min(#lines, first + 4))
end

---@param words string[] a command that runs LaTeX or TeX on a file of the folder
---@param name string of that file, without its ending
function Document:tex(words, name)
  local ok, output = tools.run(words, self.directory)
  if not (ok and files.exists(self:path(name .. ".pdf"))) then
    fail.input("%s: LaTeX failed; the whole log is %s.log beside it:\n%s", self:path(name .. ".tex"), name,
      excerpt(output))
  end
end

-- pdfTeX copies one page of a PDF to another of its size.
local ONE_PAGE = "\\pdfximage page %d{figures.pdf}\\setbox0\\hbox{\\pdfrefximage\\pdflastximage}\\pdfpagewidth\\wd0 "
  .. "\\pdfpageheight\\ht0 \\pdfhorigin0pt \\pdfvorigin0pt \\shipout\\box0 \\end"
local QUIETLY = { "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error" }

-- One run of LaTeX sets the labels of all the figures, since each takes a second to load its fonts.
function Document:part_figures()
  self:tex(list.join({ { "lualatex" }, QUIETLY, { "figures.tex" } }), "figures")
  for page, figure in ipairs(self.figures) do
    self:tex(list.join({ { "pdftex" }, QUIETLY, { "-jobname=" .. figure.name, ONE_PAGE:format(page) } }), figure.name)
    os.remove(self:path(figure.name .. ".log"))
  end
  for _, ending in ipairs({ "aux", "log", "out", "pdf" }) do os.remove(self:path("figures." .. ending)) end
end

---Writes the folder and typesets it. If that fails, the PDF from before stays as it was.
---@param main string a template in reports/
---@param values table what it lays out; it also sees `doc`, and what provenance.tex needs
---@return string pdf_path
function Document:typeset(main, values)
  self.contents["report.tex"] = template.fill(main, values, { doc = self, build = build, date = os.date("!%Y-%m-%d"),
    threads = self.context.threads, command = table.concat(list.map(self.context.command, files.quote), " ") })
  self.contents["figures.tex"] = template.fill("figures.tex", { figures = self.figures })
  self:save()
  for _, script in ipairs(self.scripts) do
    local ok, output = tools.run({ "gnuplot", "--default-settings", script }, self.directory)
    if not ok then fail.input("%s: gnuplot failed:\n%s", self:path(script), excerpt(output)) end
  end
  self:tex({ "latexmk", "-norc", "-r", "latexmkrc", "-g", "-no-shell-escape" }, "report")
  if self.figures[1] then self:part_figures() end
  files.write(self.directory .. ".pdf", files.read(self:path("report.pdf")))
  return self.directory .. ".pdf"
end

return document
