-- Which columns of a table of points or values are the coordinates, and which hold u.
local list = require("gbh.base.list")
local numeral = require("gbh.table.numeral")
local refuse = require("gbh.table.5_columns").refuse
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

-- Those called u, those headed by a time or a place, or else the only one that is left.
local function candidates(made, wanted)
  local open = list.filter(made.columns, function(column)
    return not column.role or column.role == "u" or not wanted.u and not is_coordinate(column.role)
  end)
  local found = {}
  for _, test in ipairs({
    function(column) return column.role == "u" or next(column.given) and not words.role(column.heading) end,
    function(column) return words.caption(column.heading).t end,
    function(column) return wanted.u and column.heading ~= "" end,
  }) do found = found[1] and found or list.filter(open, test) end
  if found[1] or not wanted.u then return found end
  local other = list.find(made.columns, function(column) return column.role and not is_coordinate(column.role) end)
  found = list.filter(made.columns, function(column) return not other and is_spare_letter(made, column) end)
  return found[1] and found or refuse(made, made.first, "the table has no values%s; give it a column u",
    other and (', since "%s" is %s'):format(other.heading, other.role) or "")
end

-- One column for each time or place that the headings give.
local function value_columns(made, wanted)
  local seen = {}
  return list.filter(candidates(made, wanted), function(column)
    column.given, column.role = words.caption(column.heading), wanted.u and "u" or column.role
    local place = table.concat(list.map(made.names, function(name) return column.given[name] or "" end), " ")
    if seen[place] and wanted.u then
      refuse(made, made.heading_line, '"%s" and "%s" could both be the values; call one u, and the other something '
        .. "else", seen[place].heading, column.heading)
    end
    seen[place] = seen[place] or column
    return seen[place] == column
  end)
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

local function say_how(made, sides, wanted)
  local used, read = list.filter(made.columns, function(column) return list.has(made.names, column.role) end), {}
  local said = list.map(used, function(column) return ('"%s" as %s'):format(column.heading, column.role) end)
  if sides[2] then
    list.add(said, ('%d columns from "%s" to "%s" as u'):format(#sides, sides[1].heading, list.last(sides).heading))
  elseif wanted.u then
    list.add(said, ('"%s" as u'):format(sides[1].heading))
  end
  for _, column in ipairs(list.join({ used, sides })) do read[column] = true end
  local left = list.map(made.columns, function(column)
    return not read[column] and column.heading ~= "" and column.heading or nil
  end)
  list.add(made.notes, "read with " .. table.concat(said, ", "))
  list.add(made.notes, left[1] and ('columns passed over: "%s"'):format(table.concat(left, '", "')))
end

---Gives a layout that has its `columns` their roles, and its `points` and `spare`.
---@param made ValuesLayout
---@param wanted Wanted
function columns.settle(made, wanted)
  for _, column in ipairs(made.columns) do column.role = columns.role(column.heading, made.names) end
  local sides = value_columns(made, wanted)
  local at = coordinate_cells(made)
  made.spare = list.map(COORDINATES, function(name) return not list.has(made.names, name) and at[name] or nil end)
  made.points = list.map(sides[1] and sides or { { given = {} } }, function(side)
    local point = { u = wanted.u and { cell = side.place } or nil }
    for _, name in ipairs(made.names) do
      point[name] = side.given[name] and { value = numeral.value(side.given[name]) } or at[name] and { cell = at[name] }
    end
    return point
  end)
  if made.heading_line then say_how(made, sides, wanted) end
end

return columns
