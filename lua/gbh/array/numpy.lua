-- NumPy's files: one array in a .npy file, and several in a .npz archive. src/io/npy.c reads their headers.
local core = require("gbh.core")
local libraries = require("gbh.array.libraries")
local list = require("gbh.base.list")
local variable = require("gbh.array.variable")
local zip = require("gbh.array.zip")

local numpy = {}

local LONGEST_HEADER = 1 << 17
local AT_ONCE = 1 << 16 -- numbers
local ALIGNMENT = 64 -- of the data, as NumPy has it
local ORDER = ("=I2"):pack(1) == "\1\0" and "<" or ">"

---@alias Bytes fun(offset: integer, count: integer): string

---@param path string
---@param name string
---@param size integer of its header and its data
---@param bytes Bytes
---@return Variable
local function described(path, name, size, bytes)
  local header, failure = core.npy_header(bytes(0, LONGEST_HEADER))
  if not header then libraries.damaged(path, ("of %s, %s"):format(name, failure.message)) end
  local own = { name = name, shape = header.shape, fortran = header.fortran, sliced = true,
    single = header.kind == "f" and header.size <= 4 or header.kind == "c" and header.size <= 8,
    unusable = header.kind == "O" and "holds pickled Python objects, which gbh does not load; save it as an array of "
      .. "floats" or not header.numeric and "holds text, dates or records, and not numbers; save it as an array of "
      .. "floats" or nil }
  if header.numeric and variable.count(own.shape) * header.size > size - header.offset then
    libraries.damaged(path, variable.promised(own))
  end
  if header.kind == "U" and header.size < ALIGNMENT then
    own.content = bytes(header.offset, 4 * header.size):gsub("%z", "")
  end
  function own.read(first, slices)
    local skipped, count = first and variable.entries(own, first) or 0, variable.entries(own, slices)
    local values, imaginary = core.filled(count, 0), 0.0
    for done = 0, count - 1, AT_ONCE do
      local some = math.min(AT_ONCE, count - done)
      local given = bytes(header.offset + (skipped + done) * header.size, some * header.size)
      if #given < some * header.size then libraries.damaged(path, variable.promised(own)) end
      local most = values:decode(done, some, header, given)
      imaginary = (most > imaginary or most ~= most) and most or imaginary
      collectgarbage("step", #given >> 8)
    end
    return values, imaginary
  end
  return own
end

---@param path string
---@param file file*
---@return ArrayFile
function numpy.open_npy(path, file)
  return { path = path, variables = { described(path, "the array", assert(file:seek("end")), function(offset, count)
    file:seek("set", offset)
    return file:read(count) or ""
  end) } }
end

---A member can only be read from its start on.
---@param path string
---@param file file*
---@param member ZipMember
---@return Bytes
local function bytes_of(path, file, member)
  local next, at = zip.reader(file, member, path), 0
  return function(offset, count)
    if offset < at then next, at = zip.reader(file, member, path), 0 end
    while at < offset do
      next(math.min(offset - at, 8 * AT_ONCE))
      at = math.min(offset, at + 8 * AT_ONCE)
    end
    at = at + count
    return next(count)
  end
end

---@param path string
---@param file file*
---@param beginning string of the file
---@return ArrayFile? arrays nil for an archive of other things
function numpy.open_npz(path, file, beginning)
  local members = zip.members(file)
  if not members and (beginning:find("^PK.*%.npy") or path:find("%.npz$")) then
    libraries.damaged(path, "the list of its arrays is missing")
  end
  local variables = list.map(members or {}, function(member)
    local name = member.name:match("^(.*)%.npy$")
    if not (name and member.readable) then
      return name and { name = name, shape = {}, unusable = "is encrypted, or compressed in an unusual way; save it "
        .. "with numpy.savez" }
    end
    return described(path, name, math.min(member.size, member.packed * variable.MOST_COMPRESSION),
      bytes_of(path, file, member))
  end)
  local axes = list.find(variables, { name = "axes" })
  return variables[1] and { path = path, variables = variables, axes = axes and axes.content }
end

---@param shape integer[]
---@param kind string? by default doubles
---@return string header
function numpy.header(shape, kind)
  local text = ("{'descr': '%s%s', 'fortran_order': False, 'shape': (%s%s), }"):format(ORDER, kind or "f8",
    table.concat(shape, ", "), #shape == 1 and "," or "")
  return ("<c8 s2"):pack("\x93NUMPY\1\0", text .. (" "):rep(-(#text + 11) % ALIGNMENT) .. "\n")
end

---@param text string in UTF-8
---@return string file of a string without axes
function numpy.text(text)
  return numpy.header({}, "U" .. utf8.len(text)) .. text:gsub(utf8.charpattern, function(character)
    return ("=I4"):pack(utf8.codepoint(character))
  end)
end

return numpy
