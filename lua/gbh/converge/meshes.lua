-- The meshes of the search for an accuracy: the first one, and how each is refined.
local box = require("gbh.solve.box")
local core = require("gbh.core")
local list = require("gbh.base.list")
local size = require("gbh.solve.size")

---@class Meshes
---@field domain Domain
---@field degree integer
---@field n integer as in the case; only a periodic box keeps to it
---@field first {n: integer, counts: integer[]}? of a box: its cells then grow like n, whatever `mesh.cells` says
---@field ungraded boolean? whether to do without the case's `mesh.grade`
---@field grading number how much longer a cell of a long box may be, for its distance from the ends
local Meshes = {}
Meshes.__index = Meshes

---A mesh with so many entries in its cells' matrices is solved on in a fraction of a second.
Meshes.CHEAP = 2e6
local FIRST_CELLS = { 16, 32, 48 } -- by dimension: a few along each axis

---Splits the intervals of an axis until they are as short as `width`, which keeps the case's own lines. Bisection
---would keep the shape of a long cell for ever, and the linear solver is slow on those.
---@param line Axis
---@param width number
---@param grading number
---@return Axis
local function evened(line, width, grading)
  local even, lower, upper = { periodic = line.periodic, line[1] }, line[1], line[#line]
  local function split(from, to)
    if to - from <= 2 * math.max(width, grading * math.min(from - lower, upper - to)) then
      even[#even + 1] = to
    else
      split(from, (from + to) / 2)
      split((from + to) / 2, to)
    end
  end
  for i = 2, #line do split(line[i - 1], line[i]) end
  return even
end

---@param n integer
---@param grading number
---@return Axis[]
function Meshes:axes(n, grading)
  local counts = self.first and list.map(self.first.counts, function(count) return -(-count * n // self.first.n) end)
  local axes = box.axes(self.domain.case, self.domain.dim, n, { counts = counts, ungraded = self.ungraded })
  local width = math.huge
  for _, line in ipairs(axes) do width = math.min(width, (select(2, box.widths(line)))) end
  return list.map(axes, function(line) return evened(line, width, grading) end)
end

---@param cells number
---@param degree integer?
---@return number entries of the cells' matrices, by which work is counted
function Meshes:entries(cells, degree)
  return cells * size.functions(degree or self.degree, self.domain.dim) ^ 2
end

---@param n integer
---@param grading number
---@return number cells
function Meshes:cells(n, grading)
  local cells = self.domain:cells(n)
  if self.domain.case.mesh.file or self:entries(cells) > Meshes.CHEAP then return cells end
  cells = 1
  for axis, line in ipairs(self:axes(n, grading)) do cells = cells * (#line - 1) * axis end
  return cells
end

---The case's coarsest mesh, halved or doubled to a modest size.
---@param most number entries
---@return integer n
function Meshes:first_n(most)
  local domain = self.domain
  local n, file = domain.case.mesh.n[1], domain.case.mesh.file
  local function coarser() return file and n > 0 and n - 1 or not file and n % 2 == 0 and n // 2 or nil end
  while self:entries(self:cells(n, 1)) > most and coarser()
    and pcall(domain.check_size, domain, "cg", coarser(), self.degree) do
    n = coarser() or n
  end
  while self:cells(n, 1) < FIRST_CELLS[domain.dim] and n < 64 do n = file and n + 1 or 2 * n end
  return n
end

---Raises a Failure if even the first mesh is too large.
---@param domain Domain
---@param degree integer
---@param ungraded boolean?
---@param most number? entries, above which the case's mesh is halved; by default what is cheap
---@return Meshes
function Meshes.new(domain, degree, ungraded, most)
  local self = setmetatable({ domain = domain, degree = degree, ungraded = ungraded, grading = 1 }, Meshes)
  self.n = self:first_n(most or Meshes.CHEAP)
  domain:check_size("cg", self.n, degree)
  self.first = not domain.case.mesh.file and { n = self.n, counts = box.counts(domain.case, domain.dim, self.n) } or nil
  while self:cells(self.n, self.grading / 2) > self:cells(self.n, self.grading)
    and self:entries(self:cells(self.n, self.grading / 2)) <= Meshes.CHEAP do
    self.grading = self.grading / 2
  end
  return self
end

---@param degree integer
---@param n integer
---@return Meshes others of the same kind
function Meshes:with(degree, n)
  return setmetatable(list.copy(self, { degree = degree, n = n }), Meshes)
end

---@param n integer?
---@return CoreMesh mesh the caller frees it
function Meshes:regular(n)
  return self.domain.case.mesh.file and self.domain:mesh(n or self.n) or core.box(self:axes(n or self.n, self.grading))
end

---@return boolean local whether single cells can be refined
function Meshes:is_adaptive()
  return not self.domain.case.mesh.periodic or self.domain.dim == 1
end

---@param mesh CoreMesh the present one
---@return CoreMesh copy
function Meshes:copy(mesh)
  return self:is_adaptive() and mesh:bisect(("\0"):rep(mesh:describe().cells)) or self:regular()
end

---If no cell is to be bisected, or none of those can be, all are. A periodic box gets a higher n instead.
---@param mesh CoreMesh
---@param bisections integer[] by cell; empty if nothing is known
---@param most integer of any cell
---@return CoreMesh finer
---@return integer n to keep, if the mesh is taken
function Meshes:refined(mesh, bisections, most)
  local dim, cells = self.domain.dim, mesh:describe().cells
  if not self:is_adaptive() then
    local n = math.ceil(self.n * 2 ^ (math.min(most, dim) / dim))
    return self:regular(n), n
  end
  local marks = list.map(bisections, function(own) return string.char(math.min(own, most)) end)
  local finer = mesh:bisect(marks[1] and table.concat(marks) or ("\1"):rep(cells), marks[1] and 1 or most)
  if finer:describe().cells > cells then return finer, self.n end
  finer:free()
  return mesh:bisect(("\1"):rep(cells), math.min(most, dim)), self.n
end

return Meshes
