-- Opens a file of arrays, which it knows by its content.
local fail = require("gbh.base.fail")
local lfs = require("lfs")

local file = {}

local HDF5, FIRST_BLOCK = "\x89HDF\r\n\x1a\n", 512

---Its mark is at the start, or after a block of 512, 1024, 2048, ... bytes.
---@param stream file*
---@return boolean
local function is_hdf5(stream)
  local length, at = stream:seek("end"), 0
  while at < length do
    stream:seek("set", at)
    if stream:read(#HDF5) == HDF5 then return true end
    at = math.max(FIRST_BLOCK, 2 * at)
  end
  return false
end

---@param path string
---@return ArrayFile? arrays nil for any other file, and for one that cannot be read
function file.open(path)
  local stream = lfs.attributes(path, "mode") == "file" and io.open(path, "rb")
  local beginning = stream and stream:read(128)
  if not (stream and beginning) then return nil end
  if beginning:find("^\x93NUMPY") then return require("gbh.array.numpy").open_npy(path, stream) end
  if beginning:find("^PK\3\4") then return require("gbh.array.numpy").open_npz(path, stream, beginning) end
  if beginning:find("^\x80[\2-\5]") then
    fail.input("%s: this is a Python pickle, which gbh does not load; save the arrays with numpy.savez", path)
  end
  local is_matlab = beginning:find("^MATLAB 7%.3") ~= nil
  if is_matlab or is_hdf5(stream) then return require("gbh.array.hdf5").open(path, is_matlab) end
  if beginning:find("^MATLAB 5%.0 MAT") or beginning:find("^\0\1IM", 125) or beginning:find("^\1\0MI", 125) then
    return require("gbh.array.mat").open(path, stream)
  end
  if path:find("%.mat$") and beginning:find("^..\0\0") then
    fail.input("%s: this .mat file is of version 4, or damaged; save it with -v7, or with scipy.io.savemat", path)
  end
  stream:close()
  return nil
end

---@param path string
---@param what string the option that names it
---@return ArrayFile
function file.must_open(path, what)
  local stream <close>, cause = io.open(path, "rb")
  if not stream then fail.input("%s %s", what, cause) end
  local arrays = file.open(path)
  if not arrays then
    fail.input("%s %s: this is no .npy, .npz, .mat or HDF5 file; save the values as one", what, path)
  end
  return arrays --[[@as ArrayFile]]
end

return file
