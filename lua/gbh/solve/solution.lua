-- What a run leaves behind: its record, and the mesh and the solver that hold its solution.
local fail = require("gbh.base.fail")

---@class Solution close it to release the C objects
---@field run Run
---@field problem Problem
---@field mesh CoreMesh
---@field solver CoreRun
---@field borrowed boolean? whether the mesh is someone else's
---@field failure Failure? why the solver stopped short; `run` then has what was known by then
local Solution = {}
Solution.__index = Solution

function Solution:__close()
  if self.solver then self.solver:free() end
  if self.mesh and not self.borrowed then self.mesh:free() end
end

---Raises the failure, if there is one.
---@return Solution self
function Solution:must()
  if self.failure then
    self:__close()
    fail.raise(self.failure)
  end
  return self
end

---@param times integer? how often; once by default
---@return CoreMesh mesh with all its cells bisected
function Solution:bisected(times)
  return self.mesh:bisect(("\1"):rep(self.mesh:describe().cells), times)
end

---The next mesh of an adaptive study. The cells that hold the bulk of the squared estimate are bisected twice, which
---halves a triangle, or once in 1D. A bulk that adds too few cells is raised, at last to all of them.
---@param bulk number
---@param growth number the factor in cells that must be exceeded
---@return CoreMesh mesh
function Solution:refined(bulk, growth)
  local info = self.mesh:describe()
  while 1 - bulk > 1e-3 do
    local mesh = self.mesh:bisect(self.solver:mark(bulk), math.min(info.dim, 2))
    if mesh:describe().cells > growth * info.cells then return mesh end
    mesh:free()
    bulk = (1 + bulk) / 2
  end
  return self:bisected()
end

return Solution
