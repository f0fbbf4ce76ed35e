-- What --set says, and how a setting changes a case. A value is what was typed, or an error.
local core = require("gbh.core")
local fail = require("gbh.base.fail")
local kinds = require("gbh.case.kinds")
local list = require("gbh.base.list")
local mathematics = require("gbh.expr.mathematics")
local messages = require("gbh.base.messages")

local settings = {}

---@class Setting
---@field key string
---@field value any

local PROSE = { "title", "about" } -- which may look like a number or a list

local function unknown(name) error(('unknown name "%s"'):format(name), 0) end

-- The names that a value may use. Any other is a bare word, which stands for its own text and allows no operation, but
-- a hyphen joins two. `loose` holds the words that have been read, and neither called, joined nor found in the result.
local function names(text, loose)
  local library, words = mathematics.library(), {}
  local function refuse(a, b) unknown(words[a] or words[b]) end
  local Word = { __call = function(word, ...)
    loose[word] = nil
    return (list.has(mathematics.bare, words[word]) and library[words[word]] or refuse(word))(...)
  end }
  local function new_word(name)
    local word = setmetatable({}, Word)
    words[word], loose[word] = name, name
    return word
  end
  for event in ("index len concat unm add mul div pow mod idiv lt le"):gmatch("%S+") do
    Word["__" .. event] = refuse
  end
  function Word.__sub(a, b)
    local joined = words[a] and words[b] and words[a] .. "-" .. words[b]
    if not (joined and text:find(joined, 1, true)) then refuse(a, b) end
    loose[a], loose[b] = nil, nil
    return new_word(joined)
  end
  local strict = setmetatable({}, { __index = function(_, name) return library[name] or unknown("math." .. name) end })
  return setmetatable({ pi = math.pi, math = strict }, { __index = function(_, name) return new_word(name) end })
end

local function spell_out(value, loose)
  if type(value) ~= "table" then return value end
  local word = loose[value]
  loose[value] = nil
  for key, entry in pairs(value) do value[key] = spell_out(entry, loose) end
  return word or value
end

-- A Lua expression, or several with commas, if all that was typed has its part in the result; otherwise the text.
local function value_of(text)
  if text == "nil" then return nil end
  if tonumber(text) then return tonumber(text) end -- with a plus sign it is no Lua
  local loose, unquoted = {}, text:gsub('%b""', ""):gsub("%b''", "")
  local skips = unquoted:find("%-%-") or not unquoted:find("function") and (" " .. unquoted):find("%Wor%W")
  local chunk = not skips and load("return " .. text, "=--set", "t", names(text, loose))
  local values = chunk and table.pack(core.guard("--set", chunk))
  if not (values and values[1]) then return text end
  for i = 2, math.max(2, values.n) do
    if values[i] == nil then return text end
  end
  local value = spell_out(values.n > 2 and { table.unpack(values, 2, values.n) } or values[2], loose)
  if next(loose) then return text end
  return value
end

---@param typed string "model.nu=2"
---@return Setting
function settings.parse(typed)
  local key, text = typed:match("^%s*([^=]-)%s*=%s*(.-)%s*$")
  if not key or key == "" or text == "" then
    fail.input("--set %s: write a key and a value, as in --set model.alpha=1", typed)
  end
  local value = value_of(text)
  if list.has(PROSE, key) and value ~= nil and type(value) ~= "string" then value = text end
  if value == text and text:find("^{.*}$") and not list.has(PROSE, key) then
    fail.input('--set %s: must be a table of numbers, words and functions, not %s; put any other text in quotes, as in '
      .. '{file="plate-2.msh"}', key, text)
  end
  return { key = key, value = value }
end

-- The names along a key, as messages write it too: mesh.n.1, boundary[3].neumann, sweep["model.nu"].
local function path_of(key)
  local path, rest = {}, key
  while rest:find("[^.]") do
    local quoted, after = select(2, rest:match("^%.*%[([\"'])(.-)%1%](.*)"))
    local word = nil
    if not quoted then word, after = rest:match("^%.*%[?([^.[%]]*)%]?(.*)") end
    path[#path + 1], rest = quoted or math.tointeger(tonumber(word)) or word, after
  end
  return path
end

---@param a string
---@param b string
---@return boolean same whether the two are one key, however they are written
function settings.same_key(a, b)
  return table.concat(path_of(a), "\0") == table.concat(path_of(b), "\0")
end

---Changes the case's own tables, so that a function that reads them sees the new value.
---@param raw table what the case's file returned
---@param setting Setting
function settings.apply(raw, setting)
  local at, parent, name = raw, nil, nil
  if setting.key:find("^published%.") and type(raw.published) == "string" then
    raw.published = { file = raw.published }
  end
  for _, word in ipairs(path_of(setting.key)) do
    if at == nil then
      at = {}
      parent[name] = setting.value ~= nil and at or nil
    end
    if type(at) ~= "table" then kinds.complain(setting.key, "cannot be set, since %s is not a table", name) end
    parent, name = at, word
    at = parent[name]
  end
  if not parent then kinds.complain(setting.key, "is not a key") end
  if at == nil and setting.value == nil then
    messages.warn(("--set %s=nil removes nothing: the case has no such key"):format(setting.key))
  end
  parent[name] = setting.value
end

return settings
