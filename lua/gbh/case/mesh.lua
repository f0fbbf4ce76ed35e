-- The key `mesh` of a case.
local kinds = require("gbh.case.kinds")
local lists = require("gbh.base.list")

local part = {}

local complain, optional, record, list = kinds.complain, kinds.optional, kinds.record, kinds.list
local number, text, whole = kinds.finite, kinds.text, kinds.whole
local increasing = lists.increasing

local function interval(value, key)
  local ends = list(number)(value, key)
  if #ends ~= 2 or ends[1] >= ends[2] then complain(key, "must be { lower, upper } with lower < upper") end
  local length, reach = ends[2] - ends[1], math.max(math.abs(ends[1]), math.abs(ends[2]))
  if reach > 1e50 or length < 1e-50 or length < 1e-9 * reach then
    complain(key, "is beyond the precision of the arithmetic; shift or rescale the coordinates")
  end
  return ends
end

-- An interval may stand for the box of one dimension.
local function box(value, key)
  if type(value) == "table" and type(value[1]) == "number" then return { interval(value, key) } end
  return list(interval)(value, key)
end

local one_grade = kinds.such("a function(s, n) that rises from 0 to 1, or false for equal cells", function(value)
  if value == false or type(value) == "function" then return value end
end)

local function grade(value, key)
  return (type(value) == "table" and list(one_grade) or one_grade)(value, key)
end

---@type table<string, Kind>
part.keys = {
  mesh = record({
    dim = optional(list(whole(1, 3))), n = optional(list(whole(1))), box = optional(box),
    cells = optional(kinds.plain("function", "a function of n, as in function(n) return 8 * n, 2 end")),
    grade = optional(grade), periodic = optional(list(kinds.choice("x", "y", "z"), true)),
    file = optional(list(text)), refine = optional(list(whole(0))),
  }),
}

local function check_file(mesh)
  if mesh.n then kinds.clash("mesh.n", "does not go with mesh.file; give refine = { 0, 1, 2 }") end
  if mesh.box then kinds.clash("mesh.box", "does not go with mesh.file; give one of them") end
  for _, key in ipairs({ "cells", "grade", "periodic" }) do
    if mesh[key] then kinds.clash("mesh." .. key, "is for a box, and does not go with mesh.file; drop one of them") end
  end
  if not mesh.file[2] and mesh.file[1]:find("%.msh,.*%.msh$") then -- as --set mesh.file=a.msh,b.msh gives it
    local typed = table.remove(mesh.file) .. ","
    for name in typed:gmatch("%s*(.-%.msh),") do table.insert(mesh.file, name) end
  end
  mesh.files, mesh.file = mesh.file[2] and mesh.file, mesh.file[1]
  if mesh.files and mesh.refine then
    kinds.clash("mesh.refine", "does not go with a list in mesh.file, whose files are the meshes; drop one of them")
  end
  mesh.n, mesh.refine = mesh.refine or lists.map(mesh.files or { mesh.file }, function(_, i) return i - 1 end), nil
end

local function check_periodic(mesh, dim, boundary)
  for _, axis in ipairs(mesh.periodic) do
    if ("xyz"):find(axis) > dim then
      complain("mesh.periodic", 'a box in %dD has no axis "%s"; drop it, or raise mesh.dim', dim, axis)
    end
    for _, side in ipairs({ axis .. "min", axis .. "max" }) do
      if boundary[side] then
        complain("boundary." .. side, "the %s axis is periodic, so this side is no boundary; drop the condition, or "
          .. "take %s out of mesh.periodic", axis, axis)
      end
    end
  end
  mesh.periodic = increasing(mesh.periodic)
end

local function check_box(mesh, boundary)
  if mesh.refine then complain("mesh.refine", "needs mesh.file; for a box give n = { 4, 8, 16 }") end
  if not mesh.n then complain("mesh.n", "is missing; give the cells a side, as in n = { 4, 8, 16 }, or a file") end
  mesh.dim = increasing(mesh.dim or { mesh.box and math.min(#mesh.box, 3) or 2 })
  local dim = mesh.dim[#mesh.dim]
  if mesh.box and (#mesh.box < dim or #mesh.box > 3) then
    complain("mesh.box", "must have one { lower, upper } for each of the %d dimensions", dim)
  end
  if type(mesh.grade) == "table" and #mesh.grade ~= dim then
    complain("mesh.grade", "must be one function for all axes, or a list with an entry for each of the %d; false "
      .. "leaves an axis with equal cells", dim)
  end
  if mesh.periodic then check_periodic(mesh, dim, boundary) end
end

---@param case Case
function part.check(case)
  local mesh = case.mesh
  if mesh.file then check_file(mesh) else check_box(mesh, case.boundary) end
  mesh.typed_n, mesh.n = mesh.n, increasing(mesh.n)
end

---@param case Case
---@param beside fun(path: string): string a path in the case, as seen from here
function part.locate(case, beside)
  case.mesh.file = case.mesh.file and beside(case.mesh.file)
  case.mesh.files = case.mesh.files and lists.map(case.mesh.files, beside)
end

return part
