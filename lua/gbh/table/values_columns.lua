-- Which columns of a table of points or values are the coordinates, and which hold u or its error.
local list = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local refuse = require("gbh.table.5_columns").refuse
local tracks = require("gbh.table.values_tracks")
local words = require("gbh.table.words")

local columns = {}

local COORDINATES = { "x", "y", "z", "t" }

-- A heading that names one of these is not u. The patterns are for lower case.
local NOT_U = {
  { "a derivative", list.words([[%a'$ %a'[^s] ′ ∂ ∇ grad deriv lapl slope %f[%a]d%^?%d?%a+[/_]?d[xyzt]%f[%A] ^d%(
    ^d_?[xyzt]+.?u ^u_?[xyzt]+%f[%A] ^u_?%a+_[xyzt]+%f[%A] ^%a_[xyzt]+%f[%A] ^p[hs]i_[xyzt]+%f[%A] ^du$ ^δu]]) },
  { "an error", list.words([[error err%f[%A] %f[%a]diff%f[%A][^.%s] %f[%a]diff%.?$ ^difference$ resid uncertain
    %f[%a]std ^e_?h?$ ^|*u[%w_]*%s?%-%s?u exact%s?%-%s?%a %a%s?%-%s?exact ^[ar]e$]]) },
  { "the exact solution", list.words("exact ^analyt [^%a-]analyt %f[%a]u?true%f[%A] truth ^u_?ex?%f[%A]") },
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

local function set_of(items)
  local set = {}
  for _, item in ipairs(items) do set[item] = true end
  return set
end

-- Whether a heading may be a method's name. One of a quantity, a rate or a count is not.
local function may_be_method(column)
  local role = words.role(column.heading)
  return column.heading ~= "" and not tracks.key_of(column) and (not role or role == "u" or words.names(role))
end

-- Those called u, those headed by a time or a place, or else those that are left; and then the other unknown ones.
local function candidates(made, wanted, errors)
  local open = list.filter(made.columns, function(column)
    return not column.role or column.role == "u" or not wanted.u and not is_coordinate(column.role)
  end)
  local found = {}
  for _, test in ipairs({
    function(column) return column.role == "u" or next(column.given) and not words.role(column.heading) end,
    function(column) return words.caption(column.heading).t end,
    function(column) return wanted.u and may_be_method(column) end,
    function(column) return wanted.u and not errors[1] and column.heading ~= "" end,
  }) do found = found[1] and found or list.filter(open, test) end
  if found[1] or errors[1] or not wanted.u then
    local is_found = set_of(found)
    return found, list.filter(open, function(column)
      local is_text = made.row and (made.row[column.place] or ""):find("^%a%a")
      return may_be_method(column) and #column.heading > 1 and not (is_found[column] or is_text)
    end)
  end
  local other = list.find(made.columns, function(column) return column.role and not is_coordinate(column.role) end)
  found = list.filter(made.columns, function(column) return not other and is_spare_letter(made, column) end)
  local lacks_exact = other and other.role == "an error" and not wanted.exact
  return found[1] and found or refuse(made, made.first, "the table has no values%s; give it a column u%s",
    other and (', since "%s" is %s'):format(other.heading, other.role) or "",
    lacks_exact and ", or give the case the `exact` that it is taken against" or ""), {}
end

local function find_tracks(made, wanted)
  local errors = list.filter(wanted.exact and made.columns or {}, function(column)
    return column.role == "an error" and tracks.is_absolute(column.heading)
  end)
  local found, others = candidates(made, wanted, errors)
  local is_found, is_beside = set_of(found), set_of(list.join({ others, errors }))
  local seconds = list.filter(made.columns, { role = "seconds" })
  for _, column in ipairs(made.columns) do
    if is_found[column] then
      tracks.add(made, column, is_coordinate(column.role) and "u" or "open")
      column.role = "u"
    elseif is_beside[column] then
      tracks.add(made, column, column.role and "error" or "open", found[1] ~= nil)
    elseif column.role == "the exact solution" and wanted.exact then
      tracks.add(made, column, "exact", true)
    elseif column.role == "seconds" and made.tracks[1] then
      list.last(made.tracks).seconds = column
    end
  end
  for _, track in ipairs(seconds[2] and {} or made.tracks) do track.seconds = seconds[1] end
  tracks.check(made)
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
  for _, column in ipairs(keyed) do
    point.keys[tracks.key_of(column)] = { cell = column.place, heading = column.heading }
  end
  for _, role in ipairs(track.kind and tracks.KEYED or {}) do
    if side.given[role] then point.keys[tracks.KEYS[role]] = { value = numeral.value(side.given[role]) } end
  end
  point.keys.seconds = track.seconds
    and { cell = track.seconds.place, heading = track.seconds.heading, per = tracks.per_second(track.seconds) }
  return point
end

---Gives a layout that has its `columns` their roles, and its `tracks`, `points` and `spare`.
---@param made ValuesLayout
---@param wanted Wanted
function columns.settle(made, wanted)
  for _, column in ipairs(made.columns) do column.role = columns.role(column.heading, made.names) end
  for _, column in ipairs(wanted.u and made.columns or {}) do
    if (column.role or "t") == "t" and tracks.is_seconds(column, made.columns) then column.role = "seconds" end
  end
  made.tracks = {}
  if wanted.u then find_tracks(made, wanted) else find_points(made, wanted) end
  local at, keyed = coordinate_cells(made), list.filter(wanted.u and made.columns or {}, tracks.key_of)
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
    local sides, holds = values.track.sides, values.method and "the rows' labels say" or HOLDS[values.kind or "u"]
    for _, side in ipairs(sides) do used[side] = true end
    list.add(said, sides[2] and ('%d columns from "%s" to "%s" as %s'):format(#sides, sides[1].heading,
      list.last(sides).heading, holds) or values.kind and ('"%s" as %s'):format(sides[1].heading, holds))
  end
  local left = list.map(made.columns, function(column)
    return not used[column] and column.heading ~= "" and column.heading or nil
  end)
  return { "read with " .. table.concat(list.distinct(said), ", "),
    left[1] and ('columns passed over: "%s"'):format(table.concat(left, '", "')) or nil }
end

return columns
