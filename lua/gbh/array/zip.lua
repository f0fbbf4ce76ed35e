-- Zip archives, as NumPy writes and reads them. PKWARE's APPNOTE.TXT describes the records.
local libraries = require("gbh.array.libraries")

local zip = {}

local LOCAL, CENTRAL, END, END64, LOCATOR = "PK\3\4", "PK\1\2", "PK\5\6", "PK\6\6", "PK\6\7"
local COMMON = "I2 I2 I2 I4 I4 I4 I4 I2 I2" -- version, flags, method, time, CRC, both sizes, lengths of name and extra
local ELSEWHERE = 0xFFFFFFFF -- a size or an offset that is in the extra field of Zip64
local STORED, DEFLATED = 0, 8
local ZIP64, FIRST_DAY = 45, 0x210000 -- the version that is needed; 1 January 1980
local PIECE = 1 << 16

---@class ZipMember
---@field name string
---@field size integer
---@field packed integer its size in the archive
---@field offset integer of its local header
---@field crc integer
---@field readable boolean? whether it is stored or deflated, and not encrypted
---@field method integer?

---@param member ZipMember
---@param extra string
local function widen(member, extra)
  local at = 1
  while at < #extra do
    local id, field, after = ("<I2 s2"):unpack(extra, at)
    for _, key in ipairs(id == 1 and { "size", "packed", "offset" } or {}) do
      if member[key] == ELSEWHERE then member[key], field = ("<i8"):unpack(field), field:sub(9) end
    end
    at = after
  end
end

---Raises an error wherever a record is cut short.
---@param file file*
---@return ZipMember[]
local function directory(file)
  local length = file:seek("end")
  file:seek("set", math.max(0, length - PIECE - 100))
  local tail = file:read("a")
  local at = tail:match(".*()" .. END .. ("."):rep(18))
  local size, offset = ("<I4 I4"):unpack(tail, at + 12)
  if tail:sub(at - 20, at - 17) == LOCATOR then
    file:seek("set", (("<i8"):unpack(tail, at - 12)))
    size, offset = ("<i8 i8"):unpack(file:read(56), 41)
  end
  assert(size >= 0 and size <= length and file:seek("set", offset))
  local records, members = file:read(size), {}
  at = 1
  while at <= size do
    local mark, _, _, flags, method, _, crc, packed, plain, named, extra, comment, _, place, after =
      ("<c4 I2" .. COMMON .. "I2 c8 I4"):unpack(records, at)
    local member = { name = records:sub(after, after + named - 1), size = plain, packed = packed, offset = place,
      crc = crc, method = method, readable = flags & 1 == 0 and (method == STORED or method == DEFLATED) }
    widen(member, records:sub(after + named, after + named + extra - 1))
    assert(mark == CENTRAL and member.packed >= 0 and member.offset >= 0 and member.packed <= length - member.offset)
    members[#members + 1], at = member, after + named + extra + comment
  end
  return members
end

---@param file file*
---@return ZipMember[]? members nil if the list of them at its end is missing or damaged
function zip.members(file)
  local ok, members = pcall(directory, file)
  return ok and members or nil
end

---@param file file*
---@param member ZipMember
---@param path string
---@return fun(count: integer): string next gives so many more of its bytes; fewer at the end, where it checks them all
function zip.reader(file, member, path)
  local zlib = libraries.load("zlib", path)
  file:seek("set", member.offset)
  local header = file:read(30) or ""
  if #header < 30 or header:sub(1, 4) ~= LOCAL then libraries.damaged(path, member.name .. " is not in its place") end
  local named, extra = ("<I2 I2"):unpack(header, 27)
  local at, left, pending = member.offset + 30 + named + extra, member.packed, ""
  local inflater, given, crc = zlib.inflater(), 0, 0
  local function raw(count)
    file:seek("set", at)
    local bytes = file:read(math.min(count, left)) or ""
    at, left = at + #bytes, left - #bytes
    return bytes ~= "" and bytes or nil
  end
  local function inflated(count)
    pending = pending == "" and raw(PIECE) or pending
    local bytes, used = libraries.call(path, inflater.inflate, inflater, pending, count)
    pending = pending:sub(used + 1)
    return (used > 0 or bytes ~= "") and bytes or nil
  end
  return function(count)
    local parts, wanted = {}, math.min(count, member.size - given)
    while wanted > 0 do
      local bytes = (member.method == DEFLATED and inflated or raw)(wanted)
      if not bytes then libraries.damaged(path, member.name .. " ends early") end
      parts[#parts + 1], wanted, given, crc = bytes, wanted - #bytes, given + #bytes, zlib.crc(crc, bytes)
    end
    if given == member.size and crc ~= member.crc then libraries.damaged(path, member.name .. " fails its checksum") end
    return table.concat(parts)
  end
end

---@param member ZipMember
---@param extra string
---@return string fields that its two headers share
local function common(member, extra)
  return ("<" .. COMMON):pack(ZIP64, 0, STORED, FIRST_DAY, member.crc, ELSEWHERE, ELSEWHERE, #member.name, #extra)
end

---@param member ZipMember that is stored
---@return string header which goes before its bytes; its length depends on the name alone
function zip.header(member)
  local extra = ("<I2 I2 i8 i8"):pack(1, 16, member.size, member.size)
  return LOCAL .. common(member, extra) .. member.name .. extra
end

---@param members ZipMember[]
---@param offset integer at which the last one ends
---@return string ending of the archive
function zip.ending(members, offset)
  local records = ""
  for _, member in ipairs(members) do
    local extra = ("<I2 I2 i8 i8 i8"):pack(1, 24, member.size, member.size, member.offset)
    records = records .. CENTRAL .. ("<I2"):pack(ZIP64) .. common(member, extra) .. ("<c10 I4"):pack("", ELSEWHERE)
      .. member.name .. extra
  end
  return records
    .. ("<c4 i8 I2 I2 c8 i8 i8 i8 i8"):pack(END64, 44, ZIP64, ZIP64, "", #members, #members, #records, offset)
    .. ("<c4 I4 i8 I4"):pack(LOCATOR, 0, offset + #records, 1)
    .. ("<c4 I4 I2 I2 I4 I4 I2"):pack(END, 0, #members, #members, #records, math.min(offset, ELSEWHERE), 0)
end

return zip
