-- Stage 3: is this line a header? Its headings are joined with those above them, and given their meanings.
local cells = require("gbh.table.2_cells")
local list = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local words = require("gbh.table.words")

local header = {}

---@class TableColumn: Meaning a column that is not known has neither a role nor anything given
---@field place integer
---@field heading string as written, after the headings above it
---@field named boolean? whether the user has said what it is
---@field label boolean? whether its cells say what their rows hold

---@class Header
---@field line integer
---@field separator string " " for columns set apart by spaces
---@field columns TableColumn[]
---@field known integer how many meanings they have
---@field fits boolean whether the rows below have as many cells
---@field sure boolean whether it fits, names a value, and most of its headings are known
---@field places Word[]? where the headings stand, if spaces set them apart
---@field method Method? one named in the header itself, above the column of methods
---@field across string? the name whose values are the headings, as in "n 4 8 16"
---@field records Record[]? its rows, once they are read

local count = list.count

local LINES_AHEAD, LINES_ABOVE = 8, 2 -- rows that show a table's width; headings that may stand above a heading

local function texts(places) return list.map(places, "text") end
local function filled(text) return text ~= "" end
local function is_name(text) return words.names(words.role(text)) end
local function is_error(text) return words.error(words.role(text)) or words.role(text) == "error" end

local function split(text, separator)
  return separator == " " and texts(cells.words(text:gsub("%s#%s.*", ""))) or cells.split(text, separator)
end

-- The widest of the next rows, before anything that may be another header.
local function widest_row(lines, i, separator, labelled)
  local widest, seen = {}, 0
  for j = i + 1, math.min(i + 4 * LINES_AHEAD, #lines) do
    local row = cells.comment(lines[j].text) and {} or split(lines[j].text, separator)
    while labelled and row[2] and not (numeral.is_value(row[2]) or numeral.missing(row[2])) do table.remove(row, 2) end
    local other = separator == " " and count(row, function(cell) return cell:find("^[&|;]$") end) > 0
    local values = other and 0 or count(row, numeral.is_value)
    if values >= 2 and (#row > #widest or #row == #widest and values > count(widest, numeral.is_value)) then
      widest = row
    end
    seen = seen + (values >= 2 and 1 or 0)
    if seen == LINES_AHEAD or seen > 0 and values == 0 and count(row, words.read) > 1 then break end
  end
  return widest
end

local function join(places, i)
  local second = table.remove(places, i + 1)
  places[i].text, places[i].to = places[i].text .. " " .. second.text, second.to
end

-- Joins neighbours that one space parts, wherever `one` says that they are one heading.
local function joined(places, one)
  local i, seen = 1, {}
  while i < #places do
    local first, second = places[i].text, places[i + 1].text
    local a, b, both = words.read(first), words.read(second), words.read(first .. " " .. second)
    local adjacent = places[i + 1].from == places[i].to + 2 and not numeral.is_value(first)
    if adjacent and one(a, b, both, seen[a and a.role]) then
      join(places, i)
    else
      seen[a and a.role or ""], i = true, i + 1
    end
  end
  return places
end

-- "H1 error" is one heading. "H1 rate" and "CG L2" are one if H1 came before, or if the rows are too short for two.
local function by_meaning(text, width)
  local all = cells.words(text)
  local places = joined(all, function(a, b, both, again)
    if not both or next(both.given) then return false end
    if both.role:find("_rate$") then return again and #all > width end
    return not (words.names(both.role) and a and b)
  end)
  return joined(places, function(a, b, both) return #places > width and (both or not a and not b) end)
end

local function by_gaps(text) return joined(cells.words(text), function() return true end) end

-- An error's heading may stand over its rate as well; deal.II puts the factor by which it fell between the two.
local function with_rates(places, row)
  local errors, spare, widened = count(texts(places), is_error), #row - #places, {}
  for _, place in ipairs(places) do
    widened[#widened + 1] = place
    local at, extra = #widened, 0
    local error = is_error(place.text) and numeral.read(row[at] or "")
    local most = 0 -- an equal share of the spare cells; failing that one, if the exponent tells errors from rates
    if error and error.text:find("[.e]") then
      most = spare % errors == 0 and math.min(spare // errors, 2) or error.text:find("e") and 1 or 0
    end
    while extra < most and numeral.like_rate(row[at + extra + 1] or "x") do extra = extra + 1 end
    for j = 1, extra do widened[at + j] = { text = j == extra and "rate" or "factor", from = -1, to = -1 } end
    spare, errors = spare - extra, errors - (error and 1 or 0)
  end
  return #widened == #row and widened or places
end

-- Headings that are bare numbers get their name: from a corner such as "x \ t", from a title above them or the first
-- of them, from the corner if the rows begin with labels, as the other of x and t, or from their form.
local function name_numbers(headings, title, row)
  local corner = #headings
  while corner > 0 and numeral.is_value(headings[corner]) do corner = corner - 1 end
  local own, first = headings[corner], headings[corner + 1]
  local shared, value = (first and own or ""):match("^(.-) ?= ?(.*)$")
  if shared and is_name(shared) and numeral.is_value(value) and corner > 1 then -- "x = 0.25, 0.5, 0.75"
    return name_numbers(table.move({ value }, 1, 1, corner, { table.unpack(headings) }), shared, row)
  end
  if corner == 0 or #headings - corner < 2 then return headings end
  local down, name = own:match("^(.-) ?[/ ] ?([^/ ]+)$")
  if not (down and is_name(down) and is_name(name)) then down, name = own, title end
  if not name and is_name(own) and not numeral.is_value(row[corner] or "") and words.role(own) ~= "method" then
    down, name = "", own
  end
  local function form(pattern) return first:find(pattern) and list.last(headings):find(pattern) end
  name = name or ({ x = "t", y = "t", z = "t", t = "x" })[words.role(own)] or form("^%d+ ?x ?%d+[ x%d]*$") and "n"
    or (form("^1/") or form("^2%^%-")) and "h"
  if not name then return headings end
  return list.map(headings, function(text, j)
    return j < corner and text or j == corner and down
      or (name:find("^[%w/]+$") and name or words.write(words.read(name))) .. " = " .. text
  end), words.role(name)
end

-- Where the headings repeat once for each title, the first of them that does and how many each title has.
local function shares(below, titles)
  local last = #below
  while last > 1 and (is_name(below[last].text) or not filled(below[last].text)) do last = last - 1 end
  for size = #titles > 1 and last // #titles or 0, 1, -1 do
    local first, repeats = last - size * #titles + 1, true
    for j = first, last - size do
      local a, b = below[j].text, below[j + size].text
      repeats = repeats and (words.role(a) or a) == (words.role(b) or b)
    end
    if repeats and (size > 1 or #titles == #below - count(texts(below), is_name)) then return first, size end
  end
end

-- The title of each heading: by shares; failing that the last one before it, or between spaces the nearest.
local function spread(titles, below, spaced)
  local first, size = shares(below, titles)
  for k, title in ipairs(first and not spaced and titles or {}) do
    if (title.from - first) // size ~= k - 1 then first = nil break end
  end
  return list.map(below, function(place, j)
    local function distance(title) return math.abs(title.from + title.to - place.from - place.to) end
    local best = first and titles[(j - first) // size + 1]
    for _, title in ipairs(first and {} or titles) do
      local nearer = not best or distance(title) < distance(best)
      if spaced and nearer or not spaced and title.from <= j then best = title end
    end
    return best and best.text or ""
  end)
end

-- A heading and its title are read as one, if they make sense together.
local function under(title, heading)
  local both = (title .. " " .. heading):match("^ ?(.-) ?$")
  if is_name(title) and heading:find("=") then return heading end -- the title has named its numbers already
  if words.read(both) or not filled(heading) then return both end
  return is_name(title) and not is_name(heading) and not is_error(heading) and title or heading
end

local function stacked(above, below, spaced)
  local titles = list.filter(above, function(title) return filled(title.text) and not is_name(title.text) end)
  local shared = spread(titles, below, spaced)
  return list.map(below, function(place, j)
    local own = not spaced and above[j] and above[j].text or ""
    local title = filled(own) and own or filled(place.text) and shared[j] or ""
    return { text = under(title, place.text), from = place.from, to = place.to }
  end)
end

local function placed(headings)
  return list.map(headings, function(text, j) return { text = text, from = j, to = j } end)
end

-- A caption is prose, or a title alone on its line that stands over no columns in particular.
local function is_caption(places, titles, spaced)
  if spaced then return #titles == 1 and not is_name(titles[1]) or count(titles, words.read) < #titles end
  local first = places[1].text
  return #titles == 1 and titles[1] == first or first:find("%a%a .* %a%a") and not words.read(first)
end

-- The lines of titles above line i, nearest first. Rules may stand between them.
local function titles_above(lines, i, separator)
  local found, spaced = {}, separator == " "
  for j = i - 1, math.max(i - 3 * LINES_ABOVE, 1), -1 do
    local text = cells.comment(lines[j].text) or lines[j].text
    local places = spaced and by_gaps(text) or placed(cells.split(text, separator))
    if spaced and #places == 1 and not words.read(places[1].text) then places = by_meaning(text, 0) end
    local titles = list.filter(texts(places), function(title) return title:find("%w") end)
    if titles[1] and (is_caption(places, titles, spaced) or list.find(titles, numeral.is_value)) then break end
    list.add(found, titles[1] and #found < LINES_ABOVE and places)
  end
  return found
end

---@param headings string[]
---@param separator string
---@return Header header without its place in the file
function header.new(headings, separator)
  local made, seen = { separator = separator, columns = {}, known = 0 }, {}
  for j, heading in ipairs(headings) do
    local meaning = words.read(heading) or { given = {} }
    local column = { heading = heading, place = j, role = meaning.role, given = meaning.given }
    if j == 1 and words.method(heading) then
      column.role, column.given, made.method = "method", {}, words.method(heading)
    end
    local text = words.write(column)
    if filled(text) and not seen[text] then made.known, seen[text] = made.known + 1, true end
    made.columns[j] = column
  end
  return made
end

-- A header tells what its values belong to: by a column, by headings that differ in what they give, or by labels.
local function plausible(made, row)
  local label = made.columns[1].heading == "" and words.read(row[1] or "")
  local names, values, given = label and next(label.given) and 1 or 0, 0, {}
  for _, column in ipairs(made.columns) do
    if numeral.read(column.heading) and column.heading ~= "12" then return false end -- "12" may be a slip for "l2"
    if words.names(column.role) then names = names + 1 elseif column.role then values = values + 1 end
    for name in pairs(column.given) do names, given[name] = names + (given[name] or 0), 1 end
  end
  made.sure = made.fits and values > 0 and 2 * made.known > #made.columns
  return made.known >= 2 and names > 0 and (values > 0 or made.fits)
end

local function candidate(places, titles, row, separator, wanted)
  local spaced, upper = separator == " ", list.filter(texts(titles[1] or {}), filled)
  local title = #upper < #places + (spaced and 1 or 0) and count(upper, is_error) == 0 and list.last(upper)
  if spaced and #places < #row and not wanted then -- the first columns have their headings above, or none
    local named = list.filter(titles[1] or {}, function(place) return is_name(place.text) and place.text ~= title end)
    local labels = not numeral.is_value(row[1]) and not (is_name(places[1].text) or words.method(places[1].text))
    places = list.join({ named[1] and named or labels and { { text = "", from = 1, to = 1 } } or {}, places })
  end
  for j = 2, spaced and 0 or #places do -- deal.II's "n cells" spans two columns
    local first, second = places[j - 1].text:match("^(%S+) (%S+)$")
    if first and not filled(places[j].text) and is_name(first) and is_name(second) then
      places[j - 1].text, places[j].text = first, second
    end
  end
  local headings, across = name_numbers(texts(places), title and is_name(title) and title, row)
  places = list.map(places, function(place, j) return { text = headings[j], from = place.from, to = place.to } end)
  for _, above in ipairs(titles) do
    for j = #places + 1, spaced and 0 or #above do places[j] = { text = "", from = j, to = j } end
    places = stacked(above, places, spaced)
  end
  if spaced and #places < #row and not wanted then places = with_rates(places, row) end
  local made = header.new(texts(places), separator)
  made.places, made.across, made.fits = spaced and places or nil, across, #places == #row
  return (wanted and wanted.accepts or plausible)(made, row) and made or nil
end

-- Headings that say all, each in its own way, need no titles: what stands above them is a caption.
local function complete(made)
  local meanings = list.map(made.columns, function(column)
    return column.role ~= "rate" and words.write(column) or nil
  end)
  return made.sure and #list.distinct(meanings) == #meanings and #list.map(made.columns, "role") == #made.columns
    and (count(meanings, words.error) > 0 or list.has(meanings, "u"))
end

-- The headings with as many of the titles above them as add to their meaning.
local function titled(lines, i, places, separator, row, wanted)
  if count(texts(places), function(text) return words.read(text) or numeral.is_value(text) end) == 0 then return nil end
  local best = candidate(places, {}, row, separator, wanted)
  local titles = best and complete(best) and {} or titles_above(lines, i, separator)
  for depth = 1, #titles do
    local made = candidate(places, { table.unpack(titles, 1, depth) }, row, separator, wanted)
    local vague = best and list.find(best.columns, { role = "error" })
    if made and (not best or made.known >= best.known + (vague and 0 or 1)) then best = made end
  end
  return best
end

---@class WantedHeader for a table whose rows are known already. Its header is taken as written, with nothing guessed.
---@field row string[] one of them
---@field separator string theirs
---@field accepts fun(header: Header): any

-- The ways to cut a line into headings, for a table that is yet to be made out; and then for one whose rows are known,
-- where the header may still have separators of its own, as savetxt's does. Each is given to `try`, which returns the
-- best header so far.
local function guessed_cuts(text, below, try)
  local best
  for _, separator in ipairs(cells.SEPARATORS) do
    local headings = text:find(separator, 1, true) and cells.split(text, separator)
    if headings then best = try(placed(headings), separator, below(separator)) end
  end
  if not text:find("%S%s+%S") or best and best.sure then return end
  local row = below(" ")
  try(by_meaning(text, #row), " ", row)
  if #by_gaps(text) == #row then try(by_gaps(text), " ", row) end
  row = text:find("%d%S*%s*$") and below(" ", true) -- under meshes, a label may have several words
  if row then try(by_meaning(text, #row), " ", row) end
end

local function literal_cuts(text, wanted, try)
  for i, cut in ipairs({ { text, wanted.separator }, { text:gsub("  +", "\t"):gsub("^%s+", ""), "\t" }, { text, "," },
    { text:gsub("[,;]", " "), " " }, { text:gsub("[,;]", " "):gsub(" ([[(])", "%1"), " " } }) do -- last, "T (K)"
    local bare = cut[1]:gsub("%f[%s]%s+#[%s%l].*", "")
    local headings = cut[2] == " " and texts(cells.words(bare)) or cells.split(bare, cut[2])
    while list.last(headings) == "" do table.remove(headings) end
    if try(placed(headings), i == 1 and cut[2] or " ", wanted.row) then return end
  end
end

---The reading of line i as a header that knows the most columns.
---@param lines Line[]
---@param i integer
---@param wanted WantedHeader? by default the rows are sought below, and the header must tell what its values belong to
---@return Header?
function header.at(lines, i, wanted)
  local text, best = not wanted and cells.comment(lines[i].text) or lines[i].text, nil
  local function try(places, separator, row)
    local made = titled(lines, i, places, separator, row, wanted)
    local fitter = made and best and best.separator == separator and made.fits and not best.fits
    if made and (not best or made.known > best.known or fitter) then best = made end
    return best
  end
  if wanted then
    literal_cuts(text, wanted, try)
  else
    guessed_cuts(text, function(...) return widest_row(lines, i, ...) end, try)
  end
  if best then best.line = lines[i].number end
  return best
end

---What sets the numbers of a table apart, whatever its header says.
---@param lines Line[]
---@return string separator
---@return {line: Line, cells: string[]}[] rows the lines that have numbers, and are no comments
function header.shape(lines)
  local best, chosen, most = {}, " ", 0
  for _, separator in ipairs(list.join({ cells.SEPARATORS, { " " } })) do
    local rows, total = {}, 0
    for _, line in ipairs(lines) do
      local row = cells.comment(line.text) and {} or split(line.text, separator)
      local values = count(row, numeral.is_value)
      if values > 0 and values + count(row, numeral.missing) >= math.max(2, #row / 2) then
        rows[#rows + 1], total = { line = line, cells = row }, total + values
      end
    end
    if total > most then best, chosen, most = rows, separator, total end
  end
  return chosen, best
end

---A header that is not in the file. Its rows begin with the first that has a number wherever one is due.
---@param headings string[]
---@param separator string
---@param rows {line: Line, cells: string[]}[] from header.shape
---@return Header
function header.fixed(headings, separator, rows)
  local made = header.new(headings, separator)
  local function due(row)
    return #list.map(made.columns, function(column, i)
      local cell = row.cells[i] or ""
      return column.role and column.role ~= "method" and not (numeral.is_value(cell) or numeral.missing(cell)) or nil
    end) == 0
  end
  local first, full = list.find(rows, due), list.filter(rows, function(row) return #row.cells == #headings end)
  made.line, made.fits = (first or rows[1] or { line = { number = 1 } }).line.number, true
  made.places = separator == " " and (full[1] and cells.words(list.last(full).line.text) or placed(headings)) or nil
  return made
end

return header
