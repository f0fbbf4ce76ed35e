-- Stage 1: a file's bytes become lines of plain text, one for each row of a table.
local encoding = require("gbh.base.encoding")
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")
local numeral = require("gbh.table.numeral")

local lines = {}

---@class Line
---@field number integer in the file
---@field text string

-- The most bytes in a line. A row of values may hold a whole grid, so it may have more for each column, up to a limit.
lines.LONGEST = 10000
local PER_COLUMN, LONGEST_ROW = 100, 1000000

local PLAIN = {
  ["×"] = "x", ["·"] = "*", ["⋅"] = "*", ["∗"] = "*", ["∥"] = "‖", ["‘"] = "'", ["’"] = "'", ["“"] = '"', ["”"] = '"',
  ["„"] = '"', ["│"] = "|", ["┃"] = "|", ["║"] = "|", ["₀"] = "0", ["₁"] = "1", ["₂"] = "2", ["ₕ"] = "h",
  ["↓"] = " ", ["→"] = " ", ["\u{FEFF}"] = "", ["\u{200B}"] = "", ["\u{200E}"] = "",
}
for _, code in ipairs({ 0xAD, 0x2010, 0x2011, 0x2012, 0x2013, 0x2014, 0x2015, 0x2212, 0xFE63 }) do
  PLAIN[utf8.char(code)] = "-"
end
for _, code in ipairs({ 0xA0, 0x2002, 0x2003, 0x2005, 0x2007, 0x2009, 0x200A, 0x202F, 0x3000 }) do
  PLAIN[utf8.char(code)] = " "
end
for code = 0x21, 0x7E do PLAIN[utf8.char(code + 0xFEE0)] = string.char(code) end -- full width

local RAISED = {
  ["⁰"] = "0", ["¹"] = "1", ["²"] = "2", ["³"] = "3", ["⁴"] = "4", ["⁵"] = "5", ["⁶"] = "6", ["⁷"] = "7", ["⁸"] = "8",
  ["⁹"] = "9", ["⁻"] = "-", ["⁺"] = "+",
}

---Typographic dashes, spaces, quotes and superscripts as ASCII, without colour codes or control characters.
---@param text string UTF-8
---@return string
function lines.plain(text)
  local after -- the end of the last superscript: a run of them gets one "^"
  text = text:gsub("\27%[[%d;]*m", ""):gsub("[\0-\8\11-\31\127]", ""):gsub("()([\xC2-\xF4][\x80-\xBF]*)()",
    function(from, character, to)
      if not RAISED[character] then return PLAIN[character] end
      local caret = from == after and "" or "^"
      after = to
      return caret .. RAISED[character]
    end)
  local inner = text:match('^"([^"]*)"$') -- a spreadsheet may have taken the line for one cell
  return inner and inner:find("[\t;,].-[\t;,]") and inner or text
end

---@param path string
---@param advice string? what to add if the file cannot be read
---@return string text UTF-8, ending in "\n"
function lines.load(path, advice)
  local bytes, cause = files.read(path)
  if not bytes then fail.input("%s: cannot read this table (%s)%s", path, cause, advice or "") end
  for _, mark in ipairs({ "PK\3\4", "\xD0\xCF\x11\xE0", "%PDF" }) do
    if bytes:sub(1, #mark) == mark then
      fail.input("%s: this is a workbook, an archive or a PDF, not text; save the table as CSV", path)
    end
  end
  for _, mark in ipairs({ "\x93NUMPY", "MATLAB 5.0 MAT", "MATLAB 7.3 MAT", "\x89HDF" }) do
    if bytes:sub(1, #mark) == mark then
      fail.input("%s: this is a binary array, not text; only `gbh sample` and `gbh score` read those, and not from a "
        .. "pipe; or write it with numpy.savetxt or MATLAB's writematrix", path)
    end
  end
  return encoding.to_utf8(bytes) .. "\n"
end

-- Where the quoted cell that opens at `from` closes, by RFC 4180. Two lone quotes around numbers are ditto marks.
local function closing(text, from)
  local at = text:find('"', from + 1, true)
  while at and text:sub(at + 1, at + 1) == '"' do at = text:find('"', at + 2, true) end
  if not (at and text:find("^[\t;,\n]", at + 1)) then return nil end
  local inner = text:sub(from + 1, at - 1)
  return not (inner:find("^[\t;,%s].*%d") and inner:find("[\t;,\n]", -1)) and at or nil
end

-- Patterns take time that grows faster than the length of their text, so that length is bounded first.
local function check_length(path, number, text, longest)
  if #text <= numeral.LONGEST then return end
  if #text > longest then
    fail.input("%s:%d: this line has %d bytes, and the limit is %d; shorten or remove it", path, number, #text, longest)
  end
  for _, pattern in ipairs({ "()[^%s,;|&]+()", "() +()" }) do
    for from, to in text:gmatch(pattern) do
      if to - from > numeral.LONGEST then
        fail.input("%s:%d: a number, word or gap on this line has %d bytes, and the limit is %d; shorten it", path,
          number, to - from, numeral.LONGEST)
      end
    end
  end
end

-- The records of a text: its lines, but a line goes on while a quoted cell does.
local function records(text)
  local at, number, quote = 1, 0, text:find('"', 1, true)
  return function()
    local from, to = at, text:find("\n", at, true)
    if not to then return nil end
    at, number = to + 1, number + 1
    if not quote or quote > to then return number, text:sub(from, to - 1) end
    while quote and quote < to do
      local close = (quote == from or text:find("^[\t;,]", quote - 1)) and closing(text, quote) or quote
      to, quote = close < to and to or text:find("\n", close, true), text:find('"', close + 1, true)
    end
    local record, breaks = text:sub(from, to - 1):gsub("\n", " ")
    at, number = to + 1, number + breaks
    return number - breaks, record
  end
end

---The records of a table of points or values. One that is too long is refused.
---@param path string
---@param text string from lines.load
---@return fun(): integer?, string? each its line's number, and its text as it stands
function lines.each(path, text)
  local next_record = records(text)
  return function()
    local number, record = next_record()
    if number then check_length(path, number, record, LONGEST_ROW) end
    return number, record
  end
end

---Refuses a line that is too long for a table of points or values, once its width is known.
---@param path string
---@param line Line
---@param columns integer
function lines.check(path, line, columns)
  local filled = line.text:match("^.*[^%s,;]") or "" -- a spreadsheet may save all its empty columns
  check_length(path, line.number, filled, math.max(lines.LONGEST, PER_COLUMN * columns))
end

-- Of a LaTeX document only the tables count, and of several only the one that was chosen.
local function tables_of(all, path, chosen)
  local kept, count, depth, caption = {}, 0, 0, nil
  for _, line in ipairs(all) do
    local text = line.text:gsub("^%s*%%.*", "")
    if text:find("\\begin{tabular") or text:find("\\begin{longtable") then
      count, depth = depth == 0 and count + 1 or count, depth + 1
      if (chosen or count) == count then kept[#kept + 1], caption = caption, nil end
    end
    if depth > 0 and (chosen or count) == count then kept[#kept + 1] = line end
    if text:find("\\end{tabular") or text:find("\\end{longtable") then depth = math.max(depth - 1, 0) end
    if text:find("\\caption") and depth == 0 then caption = line end
    if text:find("\\end{table") then kept[#kept + 1], caption = (chosen or count) == count and caption or nil, nil end
  end
  if chosen and chosen > count then
    fail.input("%s: published.table is %d, but this file has %d LaTeX tables; correct or remove it", path, chosen,
      count)
  end
  return kept, count
end

-- A LaTeX row ends at \\, wherever its lines do.
local function latex_rows(path, all)
  local rows, i = {}, 1
  local function goes_on(j)
    local text, after = all[j].text, all[j + 1] and all[j + 1].text
    return after and not text:find("\\\\") and not text:find("^%s*%%")
      and (text:find("&%s*$") or text:find("\\multi.*{%s*$") or text:find("&") and after:find("^%s*[&}]"))
  end
  while all[i] do
    local last, text = i, all[i].text
    while goes_on(last) do last, text = last + 1, text .. " " .. all[last + 1].text end
    if not all[last].text:find("\\\\") then last, text = i, all[i].text end
    check_length(path, all[i].number, text, lines.LONGEST)
    text = text:gsub("(\\%a+)(%b{})", function(command, body) return command .. body:gsub("^[^&]*$", function(inner)
      return (inner:gsub("\\\\", " "))
    end) end)
    for row in (text:find("^%s*%%") and "" or text):gmatch("(.-&.-\\\\)%f[^\\]") do
      if not text:find("^[^%%]*&", #row + 1) then break end
      rows[#rows + 1], text = { number = all[i].number, text = row }, text:sub(#row + 1)
    end
    rows[#rows + 1], i = { number = all[i].number, text = text }, last + 1
  end
  return rows
end

-- A row of HTML as one of LaTeX, followed by its line breaks.
local function from_html(row)
  local cells = {}
  for attributes, cell in row:gmatch("<t[dh]([^>]*)>(.-)</t[dh]>") do
    local span = tonumber(attributes:match('colspan="?(%d%d?)')) or 1
    cells[#cells + 1] = cell:gsub("&#?%w+;", " "):gsub("\n", " ") .. ("&"):rep(span - 1)
  end
  return table.concat(cells, "&") .. "\\\\" .. row:gsub("[^\n]", "")
end

---@param path string
---@param chosen integer? which of a LaTeX file's tables
---@return Line[]
---@return integer tables how many LaTeX tables the file has
function lines.read(path, chosen)
  local text, all = lines.load(path, "; paths are relative to the case file"), {}
  if text:find("</t[dh]>") then text = text:gsub("<tr.-</tr>", from_html) end
  for number, line in records(text) do all[#all + 1] = { number = number, text = lines.plain(line) } end
  local tables, count = tables_of(all, path, chosen)
  if chosen or count > 0 and text:find("\\begin{document}", 1, true) then all = tables end
  for _, line in ipairs(all) do check_length(path, line.number, line.text, lines.LONGEST) end
  return text:find("\\\\", 1, true) and latex_rows(path, all) or all, count
end

return lines
