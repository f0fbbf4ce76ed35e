-- Plain text for a terminal: aligned tables and wrapped paragraphs.
local encoding = require("gbh.base.encoding")

local layout = {}

local WIDTH = 110

local function width(text) return utf8.len(text) end

---A user's text on one line, with nothing in it that a terminal would act on.
---@param text string
---@return string
function layout.safe(text)
  return (encoding.to_utf8(text):gsub("\27%[[%d;]*m", ""):gsub("[\0-\31\127]", " "):gsub("\xC2[\x80-\x9F]", " ")
    :gsub("\xE2\x80[\xAA-\xAE]", ""):gsub("\xE2\x81[\xA6-\xA9]", ""))
end

---@param text string
---@param first string? what begins the first line; the others are indented as far
---@return string
function layout.wrap(text, first)
  local lines, line, indent = {}, first or "", (" "):rep(width(first or ""))
  local gap = ""
  for word in layout.safe(text):gsub(" = ", "\0=\0"):gmatch("[^ ]+") do -- "n = 32" stays whole
    if gap ~= "" and width(line) + 1 + width(word) > WIDTH then lines[#lines + 1], line, gap = line, indent, "" end
    line, gap = line .. gap .. word:gsub("\0", " "), " "
  end
  lines[#lines + 1] = line
  return table.concat(lines, "\n")
end

---@param blocks string[]
---@return string
function layout.page(blocks) return table.concat(blocks, "\n\n") .. "\n" end

---@class TextColumn
---@field title string
---@field text fun(item: any): string? nil for no value; a column that has none is left out
---@field left boolean? flush left

---@param columns TextColumn[]
---@param groups {title: string?, [integer]: any}[] the items, with an empty line or a title between groups
---@return string
function layout.table(columns, groups)
  local shown = {}
  for _, column in ipairs(columns) do
    local most = -1
    for _, group in ipairs(groups) do
      for _, item in ipairs(group) do
        local text = column.text(item)
        if text then most = math.max(most, width(text), width(column.title)) end
      end
    end
    if most >= 0 then shown[#shown + 1] = setmetatable({ width = most }, { __index = column }) end
  end
  local function line(text_of)
    local parts = {}
    for i, column in ipairs(shown) do
      local text = text_of(column) or "-"
      local padding = (" "):rep(column.width - width(text))
      parts[i] = column.left and text .. padding or padding .. text
    end
    return (("  " .. table.concat(parts, "  ")):gsub(" +$", ""))
  end
  local lines = { line(function(column) return column.title end) }
  lines[2] = line(function(column) return ("-"):rep(column.width) end)
  for i, group in ipairs(groups) do
    if i > 1 and (group.title or #group > 1) then lines[#lines + 1] = "" end
    lines[#lines + 1] = group.title and "  " .. group.title
    for _, item in ipairs(group) do lines[#lines + 1] = line(function(column) return column.text(item) end) end
  end
  return table.concat(lines, "\n")
end

return layout
