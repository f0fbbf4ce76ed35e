-- A table's cell as LaTeX that needs no package and that pdfLaTeX can set, and how wide it is.
local list = require("gbh.base.list")

local portable = {}

local function mark(symbol) return ("\\makebox[1.15em][r]{%s}"):format(symbol) end

---The commands of gbh.sty that a table may use, without their colours.
portable.MARKS = {
  matches = mark("$\\surd$"), close = mark("$\\approx$"), misprint = mark("$\\diamond$"), differs = mark("$\\times$"),
  inconsistent = mark("$\\dagger$"), undecided = mark("\\textbf{?}"), unmarked = mark(""),
  doubtful = "\\rlap{\\textbf{?}}", failed = "failed",
}

local function typed(character) return ("\\texttt{\\char%d}"):format(character:byte()) end

-- The text fonts of plain LaTeX lack these, or have something else in their place.
local TEXT = { ["\\textquotedbl{}"] = typed('"'), ["\\textquotesingle{}"] = "'", ["\\textasciigrave{}"] = "`",
  ["\\wrap{}"] = "\\allowbreak{}", ["\\$"] = typed("$"), ["<"] = typed("<"), [">"] = typed(">"), ["|"] = typed("|") }
local MATH = { text = "mbox", operatorname = "mathrm", boldsymbol = "mathbf", mathbb = "mathbf", tfrac = "frac",
  dfrac = "frac", lVert = "Vert", rVert = "Vert", lvert = "vert", rvert = "vert" }

local GREEK = list.words([[\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o
  \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega]])
local SYMBOLS = { [0x394] = "$\\Delta$", [0x3A9] = "$\\Omega$", [0xD7] = "$\\times$", [0x2013] = "--", [0x2014] = "---",
  [0x2018] = "`", [0x2019] = "'", [0x201C] = "``", [0x201D] = "''", [0x2212] = "$-$" }
local NO_ACCENT = { 0xD0, 0xDE, 0xF0, 0xF7, 0xFE } -- of Latin-1's letters, those that are not made of ASCII's

---@param code integer
---@return string
local function character(code)
  local is_accented = code >= 0xC0 and code <= 0xFF and not list.has(NO_ACCENT, code)
  return SYMBOLS[code] or GREEK[code - 0x3B0] and "\\ensuremath{" .. GREEK[code - 0x3B0] .. "}"
    or is_accented and utf8.char(code) or ("[U+%04X]"):format(code)
end

---@param digits string as number.lua gives them to siunitx
---@return string
local function number(digits)
  local mantissa, exponent = digits:match("^(.-)e(.*)$")
  local whole, rest = (mantissa or digits):match("^(%-?%d*)(.*)$")
  if whole:find("%d%d%d%d%d") then -- in groups of three, as the report has them
    whole = whole:reverse():gsub("%d%d%d", "%0,\\"):reverse():gsub("^(%-?)\\,", "%1")
  end
  if not (exponent or whole:find("^%-")) then return whole .. rest end
  local power = exponent and ("{\\times}10^{%d}"):format(tonumber(exponent)) or ""
  return "\\ensuremath{" .. whole .. rest .. power .. "}"
end

---@param latex string as a report has it
---@return string
function portable.cell(latex)
  local is_math = false
  latex = latex:gsub("\\%$", TEXT):gsub("([^$]*)(%$?)", function(piece, dollar)
    piece = is_math and piece:gsub("\\(%a+)", function(name) return MATH[name] and "\\" .. MATH[name] end)
      or piece:gsub("\\%a+{}", TEXT):gsub("[<>|]", TEXT)
    is_math = is_math ~= (dollar ~= "")
    return piece .. dollar
  end)
  return (latex:gsub("\\num%b[]", "\\num"):gsub("\\num{(.-)}", number)
    :gsub("[\xC2-\xF4][\x80-\xBF]*", function(bytes) return character(utf8.codepoint(bytes)) end)
    :gsub("\\glyph{(%x+)}", function(code) return character(tonumber(code, 16)) end))
end

-- In points, of Computer Modern at 8 pt. Each is the widest of its kind, or near that.
local WIDTHS = { { "^%d", 4.26 }, { "^[.,:;'`!|ilj%[%]]", 2.6 }, { "^[ ~ftr()]", 3.4 }, { "^[mw%%]", 7.1 },
  { "^%l", 4.8 }, { "^[MW]", 8.8 }, { "^[=+<>]", 11.4 }, { "^[{}$]", 0 }, { "", 6.7 } }
local COMMANDS = { times = 6.7, textendash = 4.3, failed = 21, doubtful = 0, ensuremath = 0, allowbreak = 0, emph = 2,
  mathrm = 0, mbox = 0, textbf = 3, [","] = 1.5 }
local OTHER_COMMAND, MARK, SCRIPT, TYPEWRITER = 10, 9.8, 0.87, 4.26

---@param latex string from portable.cell
---@return number points that it takes at most, or nearly so
function portable.width(latex)
  local width = 0.0
  local function adding(measure)
    return function(text)
      width = width + measure(text)
      return ""
    end
  end
  latex = latex:gsub("\\texttt(%b{})", adding(function(text)
    return TYPEWRITER * #text:gsub("\\allowbreak", ""):gsub("\\char%d+", "."):gsub("\\%a+", "."):gsub("[\\{}]", "")
  end)):gsub("[_^](%b{})", adding(function(text) return SCRIPT * portable.width(text) + 0.5 end))
    :gsub("\\([%a,]%a*)", adding(function(name)
      return COMMANDS[name] or name:find("^,") and COMMANDS[","] + portable.width(name:sub(2))
        or portable.MARKS[name] and MARK or OTHER_COMMAND
    end)):gsub("[\\^]", "")
  for letter in latex:gmatch(utf8.charpattern) do
    for _, kind in ipairs(WIDTHS) do
      if letter:find(kind[1]) then
        width = width + kind[2]
        break
      end
    end
  end
  return width
end

return portable
