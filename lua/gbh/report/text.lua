-- A user's text as LaTeX that prints it as typed. Nothing in it is ever run.
local list = require("gbh.base.list")
local mathmode = require("gbh.report.mathmode")
local nouns = require("gbh.wording.nouns")

local text = {}

local ESCAPES = {
  ["\\"] = "\\textbackslash{}", ["^"] = "\\textasciicircum{}", ["~"] = "\\textasciitilde{}",
  ["'"] = "\\textquotesingle{}", ["`"] = "\\textasciigrave{}", ['"'] = "\\textquotedbl{}",
  ["{"] = "\\{", ["}"] = "\\}", ["$"] = "\\$", ["%"] = "\\%", ["&"] = "\\&", ["#"] = "\\#", ["_"] = "\\_",
  ["["] = "{[}", ["]"] = "{]}", ["\t"] = " ", ["\n"] = " ", ["\r"] = " ", ["\u{FEFF}"] = "",
}

-- What every face of the document's font has: ASCII, and the letters of Latin-1, Greek and Russian.
local COVERED = {
  { 0x20, 0x7E }, { 0xC0, 0xFF }, { 0x391, 0x3A1 }, { 0x3A3, 0x3A9 }, { 0x3AC, 0x3CE }, { 0x410, 0x44F },
}

local LONG_WORD = 32 -- characters; a longer word may break anywhere rather than run into the margin
local LISTING_WIDTH, LISTING_LINES = 120, 600

-- Text that is not UTF-8 is read as Latin-1.
local function characters(typed)
  local letters = {}
  if utf8.len(typed) then
    for _, code in utf8.codes(typed) do letters[#letters + 1] = utf8.char(code) end
  else
    for i = 1, #typed do letters[i] = utf8.char(typed:byte(i)) end
  end
  return letters
end

local function escape(character)
  if ESCAPES[character] then return ESCAPES[character] end
  local code = utf8.codepoint(character)
  for _, range in ipairs(COVERED) do
    if code >= range[1] and code <= range[2] then return character end
  end
  return ("\\glyph{%04X}"):format(code)
end

---Text on one line, dollars included.
---@param typed any
---@return string
function text.plain(typed)
  return (tostring(typed):gsub("[ \t\r\n]+", " "):gsub("[^ ]+", function(word)
    local letters = characters(word)
    for i, character in ipairs(letters) do letters[i] = escape(character) end
    return table.concat(letters, #letters > LONG_WORD and "\\wrap{}" or "")
  end))
end

---A name, path or command, in the typewriter face.
---@param typed any
---@return string
function text.code(typed)
  return "\\texttt{" .. text.plain(typed) .. "}"
end

-- Dollars hug their formula, so "$5 or $6" is text; "$ x^2 $", padded on both sides, must look like one.
local function delimits(body, after)
  if body:find("^%s") and body:find("%s$") then return body:find("[\\^_=]") end
  return not (body:find("^%s") or body:find("%s$") or after:find("^%d"))
end

-- The formula that the dollar at `at` opens, and where the text goes on; nothing if it opens none.
local function formula(typed, at, displays)
  local display, beyond = typed:match("^%$%$([^$]+)%$%$()", at)
  local body, after = typed:match("^%$([^$]+)%$()", at)
  if not (display or body and delimits(body, typed:sub(after, after))) then return nil end
  local checked = mathmode.check(display or body, text.plain)
  if not checked then return text.plain(typed:sub(at, (beyond or after) - 1)), beyond or after end
  return (display and displays and "\\formula{%s}" or "$%s$"):format(checked), beyond or after
end

local function mixed(typed, displays)
  local parts, from, at = {}, 1, typed:find("$", 1, true)
  while at do
    local latex, after = formula(typed, at, displays)
    if latex then
      parts[#parts + 1] = text.plain(typed:sub(from, at - 1)) .. latex
      from = after
    end
    at = typed:find("$", after or at + 1, true)
  end
  return table.concat(parts) .. text.plain(typed:sub(from))
end

---One line with mathematics in dollars. What is not plainly mathematics comes out as typed.
---@param typed string
---@return string
function text.line(typed)
  return mixed(typed, false)
end

---Paragraphs, parted by blank lines, with mathematics in dollars and displays in double dollars.
---@param typed string
---@return string[]
function text.paragraphs(typed)
  local paragraphs = {}
  for paragraph in (typed .. "\n\n"):gmatch("%s*(.-)\r?\n[ \t\r]*\n") do
    paragraphs[#paragraphs + 1] = mixed(paragraph, true)
  end
  return paragraphs
end

---The same, as one piece of LaTeX.
---@param typed string
---@return string
function text.prose(typed)
  return table.concat(text.paragraphs(typed), "\n\n")
end

---Text for the PDF's title or bookmarks.
---@param typed string
---@return string
function text.metadata(typed)
  local letters = characters((typed:gsub("[%c ]+", " ")))
  for i, character in ipairs(letters) do
    if not character:find("^[%w ]$") then letters[i] = ("\\unichar{%d}"):format(utf8.codepoint(character)) end
  end
  return table.concat(letters, "", 1, math.min(#letters, 300))
end

---A source file with numbered lines; long lines are folded, and a very long file is cut with a note.
---@param source string
---@return string
function text.listing(source)
  local lines, number = {}, 0
  for line in (source:gsub("\r\n?", "\n"):gsub("\n*$", "\n", 1)):gmatch("(.-)\n") do
    number = number + 1
    local letters = characters((line:gsub("\t", "  ")))
    for i, character in ipairs(letters) do letters[i] = character == " " and "~" or escape(character) end
    for first = 1, math.max(#letters, 1), LISTING_WIDTH do
      if #lines == LISTING_LINES then
        return table.concat(lines, "\n") .. ("\n\\commentline{}{(The listing stops at line %d.)}"):format(number)
      end
      lines[#lines + 1] = ("\\%s{%s}{%s}"):format(line:find("^%s*%-%-") and "commentline" or "codeline",
        first == 1 and number or "", table.concat(letters, "", first, math.min(#letters, first + LISTING_WIDTH - 1)))
    end
  end
  return table.concat(lines, "\n")
end

---A value as a word: a function or a table by its type, not by its address.
---@param value any
---@return string
function text.brief(value)
  return (type(value) == "function" or type(value) == "table") and type(value) or tostring(value)
end

---"a", "a and b", "a, b and c".
---@param items any[]
---@param show (fun(item: any): string)? how to write one
---@return string
function text.list(items, show)
  local words = list.map(items, function(item) return (show or tostring)(item) end)
  local last = table.remove(words) or ""
  return #words > 0 and table.concat(words, ", ") .. " and " .. last or last
end

---A bulleted list, or nothing.
---@param items any[]
---@param show (fun(item: any): string)? how to write one
---@return string
function text.items(items, show)
  local lines = list.map(items, function(item) return "\\item " .. (show or tostring)(item) .. "\n" end)
  return #lines > 0 and "\\begin{itemize}\n" .. table.concat(lines) .. "\\end{itemize}" or ""
end

text.count = nouns.count

---"all 4", "none of the 4", "3 of 4".
---@param count integer
---@param all integer
---@return string
function text.share(count, all)
  return (count == all and "all " or count == 0 and "none of the " or count .. " of ") .. all
end

---The first few of a list that may be too long to print.
---@param items any[]
---@param most integer
---@return any[]
function text.some(items, most)
  return table.move(items, 1, math.min(#items, most), 1, {})
end

return text
