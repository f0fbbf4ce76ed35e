-- A case's domain in one dimension: its meshes, its named boundaries, and points to try functions at.
local box = require("gbh.solve.box")
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local kinds = require("gbh.case.kinds")
local list = require("gbh.base.list")
local size = require("gbh.solve.size")
local suggest = require("gbh.base.suggest")

---@class Domain
---@field case Case
---@field dim integer
---@field file string? of its mesh
---@field listed Domain[]? where the case has a list of files: the domain of each
---@field base CoreMesh the file's mesh, or a coarse one of the box
---@field info table what the base mesh says of itself
---@field edges integer? of the base mesh, once counted
---@field points number[][] scattered over the inside
local Domain = {}
Domain.__index = Domain

local POINTS = 400

-- Of the coordinates' size. It covers single precision, and its seven digits in print.
local SLACK = 1e-6

-- A file's mesh is refined just to learn its longest edge up to this many cells, which takes a fraction of a second.
local QUICK_CELLS = 5e5

-- Multiples of irrational numbers, modulo 1, spread evenly and never repeat.
local function scatter(mesh, cells, count)
  local points = {}
  for i = 1, count do
    local function part(prime) return i * math.sqrt(prime) % 1 end
    points[i] = mesh:point(1 + math.floor(part(2) * cells),
      { -math.log(part(3)), -math.log(part(5)), -math.log(part(7)), -math.log(part(11)) })
  end
  return points
end

local function new(case, base)
  local info = base:describe()
  return setmetatable({ case = case, dim = info.dim, base = base, info = info,
    points = scatter(base, info.cells, POINTS) }, Domain)
end

local function read(case, file)
  local mesh, failure = core.read_mesh(file)
  if not mesh then fail.input("%s: mesh.file: %s: %s", case.path, file, failure.message) end
  local domain = new(case, mesh)
  if case.mesh.dim and (#case.mesh.dim > 1 or case.mesh.dim[1] ~= domain.dim) then
    fail.input("%s: mesh.dim: %s is a mesh in %d dimensions; drop mesh.dim", case.path, file, domain.dim)
  end
  domain.file = file
  return domain
end

---Also settles the dimension of a case with a mesh file.
---@param case Case
---@return table<integer, Domain> domains by dimension; of a list of files, that of the first
function Domain.all(case)
  local domains = {}
  if not case.mesh.file then
    for _, dim in ipairs(case.mesh.dim) do domains[dim] = new(case, core.box(box.coarse(case, dim))) end
    return domains
  end
  local all = list.map(case.mesh.files or { case.mesh.file }, function(file) return read(case, file) end)
  for _, domain in ipairs(all) do
    if domain.dim ~= all[1].dim then
      fail.input("%s: mesh.file: %s is a mesh in %dD, but %s is one in %dD; list meshes of one dimension", case.path,
        domain.file, domain.dim, all[1].file, all[1].dim)
    end
    domain.listed = case.mesh.files and all
  end
  case.mesh.dim, domains[all[1].dim] = { all[1].dim }, all[1]
  return domains
end

---@param n integer
---@return Domain domain whose file has that mesh
---@return integer times that it is refined
function Domain:source(n)
  if not self.listed then return self, n end
  return self.listed[n + 1] or fail.input("%s: mesh.file: lists the meshes n = 0 to %d, and none for n = %d",
    self.case.path, #self.listed - 1, n), 0
end

---@param n integer
---@return userdata mesh the caller frees it
function Domain:mesh(n)
  local source, times = self:source(n)
  return self.file and source.base:refine(times) or core.box(box.axes(self.case, self.dim, n))
end

---@param n integer
---@return CoreMesh mesh that one with every edge halved, so that a graded box keeps its lines; the caller frees it
function Domain:halved(n)
  local source, times = self:source(n)
  if self.file then return source.base:refine(times + 1) end
  return core.box(list.map(box.axes(self.case, self.dim, n), box.halved))
end

---@param n integer
---@return number cells
function Domain:cells(n)
  local source, times = self:source(n)
  if self.file then return source.info.cells * 2.0 ^ (self.dim * (times + 0.0)) end
  local cells = 1.0
  for axis, count in ipairs(box.counts(self.case, self.dim, n)) do cells = cells * count * axis end
  return cells
end

---The factor by which the cells shrink from one n to another. On a box it is that of the axis that gains most.
---@param coarse integer
---@param fine integer
---@return number
function Domain:refinement(coarse, fine)
  if self.listed then return self:h(coarse) / self:h(fine) end
  if self.file then return 2.0 ^ (fine - coarse) end
  local before = box.counts(self.case, self.dim, coarse)
  return math.max(table.unpack(list.map(box.counts(self.case, self.dim, fine), function(count, axis)
    return count / before[axis]
  end)))
end

---@param n integer
---@return number h the longest edge
---@return number[] sides the widest cell along each axis of a box; empty for a file
function Domain:h(n)
  if not self.file then
    local sides = list.map(box.axes(self.case, self.dim, n), function(line) return select(2, box.widths(line)) end)
    return math.sqrt(list.sum(list.map(sides, function(side) return side ^ 2 end))), sides
  end
  if n == 0 or self.listed then return self:source(n).info.h, {} end
  -- The new edges inside a tetrahedron may be over half as long as its longest.
  if self.dim < 3 or self:cells(n) > QUICK_CELLS then return self:h(n - 1) / 2, {} end
  local mesh = self:mesh(n)
  local h = mesh:describe().h
  mesh:free()
  return h, {}
end

-- The equally spaced nodes of a degree, and the boundary facets. Halving every edge doubles the degree.
local function count_file(self, n, degree)
  local info, dim = self.info, self.dim
  self.edges = self.edges or self.base:edges()
  local simplices = { info.vertices, self.edges, ((dim + 1) * info.cells + info.boundary_facets) / 2 }
  simplices[dim + 1] = info.cells
  return size.nodes(simplices, degree * 2.0 ^ n), info.boundary_facets * 2.0 ^ ((dim - 1) * n)
end

local function count_box(self, n, degree)
  local nodes, boundary = 1.0, 0
  for axis, count in ipairs(box.counts(self.case, self.dim, n)) do
    local open = list.has(self.case.mesh.periodic or {}, box.AXES[axis]) and 0 or 1
    nodes, boundary = nodes * (degree * (count + 0.0) + open), boundary + open * 2 * self:cells(n) / (self.dim * count)
  end
  return nodes, boundary
end

---@param method Method
---@param n integer
---@param degree integer?
---@return number dofs as the run will count them
function Domain:dofs(method, n, degree)
  if method == "dg" then return self:cells(n) * size.functions(degree or 1, self.dim) end
  local source, times = self:source(n)
  local nodes, boundary = (self.file and count_file or count_box)(source, times, degree or 1)
  return method == "cr" and ((self.dim + 1) * self:cells(n) + boundary) / 2 or nodes
end

---@param method Method
---@param n integer
---@param degree integer?
---@param history number? as size.history gives it
---@return number bytes of memory that the run is expected to take
function Domain:bytes(method, n, degree, history)
  return size.bytes(method, degree or 1, self.dim, self:cells(n), history)
end

---Refuses a run that cannot fit, or whose mesh cannot be made.
---@param method Method
---@param n integer
---@param degree integer?
---@param history number?
function Domain:check_size(method, n, degree, history)
  local excess = size.excess(method, degree or 1, self.dim, self:cells(n), history)
  if excess then fail.input("%s: n = %d is too large: %s; use a smaller n", self.case.path, n, excess) end
  if self.case.mesh.grade then box.axes(self.case, self.dim, n) end
end

---Refuses a run whose mesh with every cell halved cannot fit beside it, and beside its repetition.
---@param method Method
---@param degree integer
---@param cells number of the run
---@param history number?
function Domain:check_halved(method, degree, cells, history)
  local excess = size.excess(method, degree, self.dim, (2 ^ self.dim + 2) * cells, history)
  if excess then
    fail.input("%s: double_mesh also needs the mesh with every cell halved, and together they are too large: %s; use "
      .. "a coarser mesh", self.case.path, excess)
  end
end

---Refuses an adaptive study that cannot fit.
---@param method Method
---@param degree integer
---@param dofs number
function Domain:check_dofs(method, degree, dofs)
  local excess = size.excess(method, degree, self.dim, dofs / size.unknowns_a_cell(method, degree, self.dim))
  if excess then fail.input("%s: adapt.dofs = %.0f is too large: %s; ask for fewer", self.case.path, dofs, excess) end
end

---@return number length the side of a cube of the same measure
function Domain:length()
  return self.info.measure ^ (1 / self.dim)
end

---@param count integer
---@return number[][] points like `points`, but so many
function Domain:scattered(count)
  return scatter(self.base, self.info.cells, count)
end

---Times to try functions at: the stop, the snapshots, and others that are scattered over the run.
---@param count integer
---@return number[]
function Domain:times(count)
  local time = self.case.time
  if not time then return { 0.0 } end
  local times = { time.stop + 0.0 }
  for _, t in ipairs(time.snapshots) do times[#times + 1] = t > 0 and t + 0.0 or nil end
  for k = #times + 1, count do times[k] = time.stop * (k * math.sqrt(13) % 1) end
  return times
end

---The box in x, y, z and t that holds the domain.
---@param t number? one time; by default the whole run
---@return number[] lower
---@return number[] upper
function Domain:span(t)
  local lower, upper, time = self.info.lower, self.info.upper, self.case.time
  return { lower[1], lower[2], lower[3], t or 0 }, { upper[1], upper[2], upper[3], t or time and time.stop or 0 }
end

---A point that single precision has put just beyond the boundary is moved onto it.
---@param point number[]
---@return number[]? inside nil for a point outside the domain
function Domain:snap(point)
  local inside = self.base:snap(point, SLACK)
  for axis = 1, inside and not self.file and self.dim or 0 do
    inside[axis] = math.max(self.info.lower[axis], math.min(point[axis], self.info.upper[axis]))
  end
  return inside
end

---@param point number[] one of the case's, which may have more coordinates than this domain
---@return number[]? place its three coordinates here; nil if it is outside
function Domain:place(point)
  return self:snap(table.move(point, 1, self.dim, 1, { 0, 0, 0 }))
end

local function known_names(self)
  local names, described = { "all" }, { "all" }
  for index, group in ipairs(self.info.groups) do
    if #self.base:facets(index) > 0 then
      local named = group.name ~= ""
      names[#names + 1] = named and group.name or tostring(group.tag)
      described[#names] = named and group.tag >= 0 and ("%s (%d)"):format(group.name, group.tag) or names[#names]
    end
  end
  return names, table.concat(described, ", ")
end

-- The groups with a name, or failing that a number, that have facets on the boundary.
local function groups_called(self, name, key)
  local named, numbered = {}, {}
  for index, group in ipairs(self.info.groups) do
    if group.name == name and name ~= "" then named[#named + 1] = index end
    if group.tag >= 0 and group.tag == tonumber(name) then numbered[#numbered + 1] = index end
  end
  local matching, found = #named > 0 and named or numbered, {}
  for _, index in ipairs(matching) do
    if #self.base:facets(index) > 0 then found[#found + 1] = index end
  end
  if #found > 0 then return found end
  -- A case for several dimensions may name a side that only the higher ones have.
  for axis = self.dim + 1, list.last(self.case.mesh.dim) do
    if name == box.AXES[axis] .. "min" or name == box.AXES[axis] .. "max" then return {} end
  end
  local names, described = known_names(self)
  fail.input("%s: %s: %s; the boundaries of %s are: %s", self.case.path, key, #matching > 0
    and "this group has no facets on the boundary, so no condition can hold there"
    or "unknown boundary name" .. suggest.nearest(name, names), self.listed and self.file or "this mesh", described)
end

-- `owner` has the conditions of the boundary facets that do not take the `rest`.
local function anchored(mesh, owner, rest)
  local count, part_of = mesh:parts()
  local held = {}
  for facet, part in pairs(part_of) do
    if not held[part] and not (owner[facet] or rest).neumann then held[part], count = true, count - 1 end
  end
  return count == 0
end

---@class Part
---@field key string as in messages
---@field group integer? of the mesh; nil for the rest of the boundary
---@field neumann boolean
---@field data Data|"exact"

---@return Part[] parts the rest of the boundary first, then the named ones
---@return boolean anchored whether every connected part of the mesh has a Dirichlet facet
function Domain:boundary()
  local case = self.case
  local function part(name, given, group)
    local kind = given.neumann and "neumann" or "dirichlet"
    return { key = kinds.within("boundary", name) .. "." .. kind, group = group, neumann = kind == "neumann",
      data = given[kind] }
  end
  local names = {}
  for name in pairs(case.boundary) do names[#names + 1] = name ~= "all" and name or nil end
  table.sort(names, function(a, b) return tostring(a) < tostring(b) end)

  local parts = { part("all", case.boundary.all or { dirichlet = case.exact and "exact" or 0 }) }
  local owner = {}
  for _, name in ipairs(names) do
    for _, group in ipairs(groups_called(self, name, kinds.within("boundary", name))) do
      local own = part(name, case.boundary[name], group)
      for _, facet in ipairs(self.base:facets(group)) do
        local other = owner[facet]
        if other and (other.neumann ~= own.neumann or other.data ~= own.data) then
          fail.input("%s: %s and %s set different conditions on the same facets; keep one", case.path, other.key,
            own.key)
        end
        owner[facet] = own
      end
      parts[#parts + 1] = own
    end
  end
  return parts, anchored(self.base, owner, parts[1])
end

return Domain
