-- Which columns of a table of points or values are the coordinates, and which hold u or its error.
local list = require("gbh.base.list")
local model = require("gbh.case.model")
local numeral = require("gbh.table.numeral")
local refuse = require("gbh.table.5_columns").refuse
local suggest = require("gbh.base.suggest")
local words = require("gbh.table.words")

local columns = {}

local COORDINATES = { "x", "y", "z", "t" }

-- A heading that names one of these is not u. The patterns are for lower case.
local NOT_U = {
  { "a derivative", list.words([[%a' ′ ∂ ∇ grad deriv lapl slope %f[%a]d%^?%d?%a+[/_]?d[xyzt]%f[%A] ^d%( ^d_?[xyzt]+.?u
    ^u_?[xyzt]+%f[%A] ^u_?%a+_[xyzt]+%f[%A] ^%a_[xyzt]+%f[%A] ^p[hs]i_[xyzt]+%f[%A] ^du$ ^δu]]) },
  { "an error", list.words([[error err%f[%A] %f[%a]diff%f[%A] ^difference resid uncertain %f[%a]std ^e_?h?$
    ^|*u[%w_]*%s?%-%s?u]]) },
  { "the exact solution", list.words("exact analyt %f[%a]u?true%f[%A] truth ^u_?ex?%f[%A]") },
  { "ParaView's own", list.words("^vtk ^arc_length$ ^point.id$ ^points_magnitude$") },
}

---@param role string?
---@return boolean
function columns.is_coordinate(role)
  return list.has(COORDINATES, role)
end

local is_coordinate = columns.is_coordinate

local function not_u(heading)
  local text = heading:lower()
  for _, kind in ipairs(NOT_U) do
    for _, pattern in ipairs(kind[2]) do
      if text:find(pattern) then return kind[1] end
    end
  end
  return words.error(words.role(heading)) and "an error" or nil
end

---@param heading string
---@param names string[] the case's coordinates
---@return string? role a coordinate, "u", or in words what it names instead; nil if gbh does not know it
function columns.role(heading, names)
  local meaning = words.read(heading) or { given = {} }
  local role, needed = meaning.role, list.has(names, meaning.role)
  if meaning.given.t and role ~= "u" and (role == "t" or not needed) then role, needed = nil, false end -- "T @ t=1"
  return needed and role or not_u(heading) or (role == "u" or is_coordinate(role)) and role or nil
end

-- The y of y(x), the z of z(x, y) and the T of a temperature, where the case has no use for them as coordinates.
local function is_spare_letter(made, column)
  local letter = column.heading:match("^([yYzZT])%f[%W]")
  local needed = list.has(made.names, column.role) and list.count(made.columns, { role = column.role }) == 1
  return letter and is_coordinate(column.role) and not needed
end

---@class Track the columns of one method: one, or one for each time, place or mesh that the headings give
---@field name string its heading without those
---@field kind "u"|"error"|"exact"|"open" the last may hold values or errors
---@field beside boolean? whether it stands beside the values, and need not hold a number in each row
---@field sides TableColumn[]
---@field by_place table<string, TableColumn>
---@field seconds integer? the column that has its seconds

---What may tell the runs of a series apart, or the rows of other problems, by the role that a heading has.
columns.KEYS = { n = "n", cells = "n", h = "h", step = "step", steps = "steps", method = "method" }
for _, name in ipairs(model.COEFFICIENTS) do columns.KEYS[name] = name end
local KEYED = list.filter(suggest.keys(columns.KEYS), function(role) return role ~= "method" end) -- by a number

local SECONDS = list.words("cpu second ^secs?$ wall elapsed runtime comput.*time")
local NOT_ABSOLUTE = list.words("rel %% percent resid uncertain std estim squar rms norm l_?%d l_?inf max order rate")

local function set_of(items)
  local set = {}
  for _, item in ipairs(items) do set[item] = true end
  return set
end

local function matches(text, patterns)
  return list.find(patterns, function(pattern) return text:find(pattern) end) ~= nil
end

-- So is a "time (s)" beside the column t.
local function is_seconds(made, column)
  local key = words.key(column.heading)
  return matches(key, SECONDS) and not key:find("order") or column.role == "t" and key:find("^time") ~= nil
    and list.find(made.columns, function(other) return words.key(other.heading) == "t" end) ~= nil
end

local function key_of(column)
  return not column.role and not next(column.given) and columns.KEYS[words.role(column.heading)]
end

-- Those called u, those headed by a time or a place, or else those that are left; and then the other unknown ones.
local function candidates(made, wanted, errors)
  local open = list.filter(made.columns, function(column)
    return not column.role or column.role == "u" or not wanted.u and not is_coordinate(column.role)
  end)
  local function is_unknown(column) return wanted.u and column.heading ~= "" and not key_of(column) end
  local found = {}
  for _, test in ipairs({
    function(column) return column.role == "u" or next(column.given) and not words.role(column.heading) end,
    function(column) return words.caption(column.heading).t end,
    is_unknown,
    function(column) return wanted.u and not errors[1] and column.heading ~= "" end,
  }) do found = found[1] and found or list.filter(open, test) end
  if found[1] or errors[1] or not wanted.u then
    local is_found = set_of(found)
    return found, list.filter(open, function(column)
      local is_text = made.row and (made.row[column.place] or ""):find("^%a%a")
      return is_unknown(column) and #column.heading > 1
        and not (is_found[column] or words.role(column.heading) or is_text)
    end)
  end
  local other = list.find(made.columns, function(column) return column.role and not is_coordinate(column.role) end)
  found = list.filter(made.columns, function(column) return not other and is_spare_letter(made, column) end)
  return found[1] and found or refuse(made, made.first, "the table has no values%s; give it a column u%s",
    other and (', since "%s" is %s'):format(other.heading, other.role) or "",
    other and other.role == "an error" and not wanted.exact and ", or give the case the `exact` that it is taken against"
    or ""), {}
end

-- A heading without the time, the place or the mesh that it gives.
local function name_of(heading)
  return (heading:gsub("[^%s,(@]+ ?= ?[^%s,)]+", ""):gsub("%f[%w]at%s*$", ""):gsub("%([%s,]*%)", "")
    :gsub("Δ%s*$", ""):gsub("[%s,@]+$", ""):gsub("^[%s,]+", ""):gsub(" [Vv]alues?$", ""))
end

local function refuse_twins(made, first, second)
  refuse(made, made.heading_line, '"%s" and "%s" could both be the values; call one u and the other something else, '
    .. 'or name the method of each, in place of each "?":\n  %s', first.heading, second.heading,
    table.concat(list.map(made.columns, function(column)
      return (column == first or column == second) and "?" or column.heading
    end), ", "))
end

local function add_side(made, column, kind, beside)
  local name, before = name_of(column.heading), list.last(made.tracks)
  if kind == "error" and words.role(name) == "error" and before and before.kind ~= "error"
    and list.count(made.columns, { heading = column.heading }) > 1 then -- ADM, error, VIM, error
    name = before.name .. " " .. name
  end
  local track = list.find(made.tracks, { name = name, kind = kind })
  if not track then
    track = { name = name, kind = kind, beside = beside, sides = {}, by_place = {} }
    table.insert(made.tracks, track)
  end
  column.given = words.caption(column.heading)
  local place = table.concat(list.map(list.join({ made.names, KEYED }), function(role) return column.given[role] or "" end), " ")
  if track.by_place[place] and not beside then refuse_twins(made, track.by_place[place], column) end
  list.add(track.sides, not track.by_place[place] and column)
  track.by_place[place] = column
end

local function find_tracks(made, wanted)
  local errors = list.filter(wanted.exact and made.columns or {}, function(column)
    return column.role == "an error" and not matches(column.heading:lower(), NOT_ABSOLUTE)
  end)
  local found, others = candidates(made, wanted, errors)
  local is_found, is_beside = set_of(found), set_of(list.join({ others, errors }))
  made.tracks = {}
  for _, column in ipairs(made.columns) do
    local is_u = column.role == "u" and not column.heading:lower():find("^present") or is_coordinate(column.role)
    if is_found[column] then
      add_side(made, column, is_u and "u" or "open")
      column.role = "u"
    elseif is_beside[column] then
      add_side(made, column, column.role and "error" or "open", found[1] ~= nil)
    elseif column.role == "the exact solution" and wanted.exact then
      add_side(made, column, "exact", true)
    elseif column.role == "seconds" and made.tracks[1] then
      list.last(made.tracks).seconds = column.place
    end
  end
  local plain = list.find(made.tracks, { name = "u", kind = "u" }) -- beside "u_pred" it may be the truth
  local rival = plain and list.find(made.tracks, function(track) return track.kind == "u" and track ~= plain end)
  if plain and rival and not rival.name:find("[[(]") then refuse_twins(made, plain.sides[1], rival.sides[1]) end
  local seconds = list.filter(made.columns, { role = "seconds" })
  for _, track in ipairs(#seconds == 1 and made.tracks or {}) do track.seconds = seconds[1].place end
end

-- Points alone have one track, with a column for each time or place that the headings give.
local function find_points(made, wanted)
  local seen = {}
  local sides = list.filter(candidates(made, wanted, {}), function(column)
    column.given = words.caption(column.heading)
    local place = table.concat(list.map(made.names, function(name) return column.given[name] or "" end), " ")
    seen[place] = seen[place] or column
    return seen[place] == column
  end)
  made.tracks = { { sides = sides } }
end

local function coordinate_cells(made)
  local at = {}
  for _, column in ipairs(list.filter(made.columns, function(column) return is_coordinate(column.role) end)) do
    local twin = made.columns[at[column.role]]
    if twin then
      refuse(made, made.heading_line, '"%s" and "%s" are both %s; keep one', twin.heading, column.heading, column.role)
    end
    at[column.role] = column.place
  end
  return at
end

-- Where each field of a point stands: in a heading, or in a cell of the row.
local function point_of(made, track, side, at, keyed)
  local point = { track = track, u = track.kind and { cell = side.place }, keys = {} }
  for _, name in ipairs(made.names) do
    point[name] = side.given[name] and { value = numeral.value(side.given[name]) } or at[name] and { cell = at[name] }
  end
  for _, column in ipairs(keyed) do point.keys[key_of(column)] = { cell = column.place, heading = column.heading } end
  for _, role in ipairs(track.kind and KEYED or {}) do
    if side.given[role] then point.keys[columns.KEYS[role]] = { value = numeral.value(side.given[role]) } end
  end
  point.keys.seconds = track.seconds and { cell = track.seconds, heading = made.columns[track.seconds].heading }
  return point
end

---Gives a layout that has its `columns` their roles, and its `tracks`, `points` and `spare`.
---@param made ValuesLayout
---@param wanted Wanted
function columns.settle(made, wanted)
  for _, column in ipairs(made.columns) do column.role = columns.role(column.heading, made.names) end
  for _, column in ipairs(wanted.u and made.columns or {}) do
    if is_seconds(made, column) and not list.has({ "x", "y", "z", "u" }, column.role) then column.role = "seconds" end
  end
  if wanted.u then find_tracks(made, wanted) else find_points(made, wanted) end
  local at, keyed = coordinate_cells(made), list.filter(wanted.u and made.columns or {}, key_of)
  made.spare = list.map(COORDINATES, function(name) return not list.has(made.names, name) and at[name] or nil end)
  made.points = list.join(list.map(made.tracks, function(track)
    return list.map(track.sides[1] and track.sides or { { given = {} } }, function(side)
      return point_of(made, track, side, at, keyed)
    end)
  end))
end

local HOLDS = { u = "u", open = "u", error = "|u - exact|", exact = "exact" }

---How a table was read, once it is known what its columns hold.
---@param made ValuesLayout
---@param read Values[] those that are used
---@param keys table<string, string>? the headings that have told them apart, with their keys
---@return string[] notes
function columns.account(made, read, keys)
  if not made.heading_line then return {} end
  local said, used = {}, {}
  for _, column in ipairs(made.columns) do
    local role = list.has(made.names, column.role) and column.role or (keys or {})[column.heading]
    used[column], said[#said + 1] = role, role and ('"%s" as %s'):format(column.heading, role)
  end
  for _, values in ipairs(read) do
    local sides, holds = values.track.sides, HOLDS[values.kind or "u"]
    for _, side in ipairs(sides) do used[side] = true end
    list.add(said, sides[2] and ('%d columns from "%s" to "%s" as %s'):format(#sides, sides[1].heading,
      list.last(sides).heading, holds) or values.kind and ('"%s" as %s'):format(sides[1].heading, holds))
  end
  local left = list.map(made.columns, function(column)
    return not used[column] and column.heading ~= "" and column.heading or nil
  end)
  return { "read with " .. table.concat(said, ", "),
    left[1] and ('columns passed over: "%s"'):format(table.concat(left, '", "')) or nil }
end

return columns
