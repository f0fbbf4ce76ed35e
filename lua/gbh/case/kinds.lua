-- Kinds of value. A kind is a function of a value and its key, which returns the value checked and
-- copied, or raises a Complaint.
local suggest = require("gbh.base.suggest")

local kinds = {}

---@alias Kind fun(value: any, key: string): any

---@class Complaint
---@field complaint string
---@field clash string? the key, if it is wrong only beside another

---@param key string
---@param format string
---@param ... any
function kinds.complain(key, format, ...)
  error({ complaint = (key == "" and "" or key .. ": ") .. format:format(...) }, 0)
end

---Complains of a key that is wrong only beside another.
---@param key string
---@param text string
function kinds.clash(key, text)
  error({ complaint = key .. ": " .. text, clash = key }, 0)
end

local function show(value)
  if type(value) == "string" then return ('the text "%s"'):format(value:sub(1, 40)) end
  if value ~= value then return "NaN" end
  return (type(value) == "table" or type(value) == "function") and "a " .. type(value) or tostring(value)
end

---@param wanted string what the value must be, in words
---@param accept fun(value: any): any the value to keep, or nil
---@param hint string? ends a complaint
---@return Kind
function kinds.such(wanted, accept, hint)
  return function(value, key)
    if value == nil then kinds.complain(key, "is missing; give %s%s", wanted, hint or "") end
    local kept = accept(value)
    if kept == nil then kinds.complain(key, "must be %s, not %s%s", wanted, show(value), hint or "") end
    return kept
  end
end

---@param wanted string?
---@param holds (fun(value: number): boolean)?
---@param hint string? ends a complaint
---@return Kind
function kinds.number(wanted, holds, hint)
  return kinds.such(wanted or "a number", function(value)
    return type(value) == "number" and value - value == 0 and (not holds or holds(value)) and value or nil
  end, hint)
end

---@param least integer
---@param most integer?
---@return Kind
function kinds.whole(least, most)
  local wanted = ("a whole number from %d %s"):format(least, most and "to " .. most or "up")
  return kinds.such(wanted, function(value)
    local whole = type(value) == "number" and math.tointeger(value)
    return whole and whole >= least and whole <= (most or whole) and whole or nil
  end)
end

---@param ... string
---@return Kind
function kinds.choice(...)
  local choices = { ... }
  return kinds.such('"' .. table.concat(choices, '" or "') .. '"', function(value)
    for _, choice in ipairs(choices) do
      if value == choice then return value end
    end
  end)
end

---@param name string a Lua type
---@param wanted string
---@param hint string? ends a complaint
---@return Kind
function kinds.plain(name, wanted, hint)
  return kinds.such(wanted, function(value)
    if type(value) == name then return value end
  end, hint)
end

kinds.finite = kinds.number()
kinds.positive = kinds.number("a number above 0", function(x) return x > 0 end)
kinds.not_negative = kinds.number("a number from 0 up", function(x) return x >= 0 end)
kinds.text = kinds.plain("string", "text in quotes")
kinds.flag = kinds.plain("boolean", "true or false")

---@param kind Kind
---@return Kind
function kinds.or_function(kind)
  return function(value, key) return type(value) == "function" and value or kind(value, key) end
end

kinds.data = kinds.or_function(kinds.number("a number or a function", nil,
  "; a function looks like function(x, y) return x * y end"))

local a_table = kinds.plain("table", "a table in braces")

---@type table<Kind, string[]> the keys of each kind that is a record
kinds.keys_of = {}

---@param kind Kind
---@param default any checked like a given value
---@return Kind
function kinds.optional(kind, default)
  local function optional(value, key)
    if value == nil then value = default end
    if value == nil then return nil end
    return kind(value, key)
  end
  kinds.keys_of[optional] = kinds.keys_of[kind]
  return optional
end

local MOST_ENTRIES = 1000000 -- each takes a microsecond or two to check, out of the seconds that a case's code is given

---A list, for which a single value may stand.
---@param kind Kind
---@param may_be_empty boolean?
---@return Kind
function kinds.list(kind, may_be_empty)
  return function(value, key)
    if type(value) ~= "table" then return { kind(value, key) } end
    if #value > MOST_ENTRIES then kinds.complain(key, "has %d entries, and the limit is %d", #value, MOST_ENTRIES) end
    local list, count = {}, 0
    for _ in pairs(value) do count = count + 1 end
    if count ~= #value then kinds.complain(key, "must be a list like { a, b }, without names or gaps") end
    if count == 0 and not may_be_empty then kinds.complain(key, "is an empty list; give at least one value") end
    for i = 1, count do list[i] = kind(value[i], ("%s[%d]"):format(key, i)) end
    return list
  end
end

---@param key string
---@param name any
---@return string key of the entry `name` in the table at `key`
function kinds.within(key, name)
  if type(name) == "string" and name:find("^[%a_][%w_]*$") then return key == "" and name or key .. "." .. name end
  return ("%s[%s]"):format(key, type(name) == "string" and '"' .. name .. '"' or tostring(name))
end

---A table with any keys.
---@param kind Kind
---@return Kind
function kinds.map(kind)
  return function(value, key)
    local map = {}
    for name, entry in pairs(a_table(value, key)) do map[name] = kind(entry, kinds.within(key, name)) end
    return map
  end
end

---A table with known keys.
---@param fields table<string, Kind>
---@return Kind
function kinds.record(fields)
  local names = suggest.keys(fields)
  local known = "; the keys here are " .. table.concat(names, ", ")
  local braces = kinds.plain("table", "a table in braces", known)
  local function kind(value, key)
    for name in pairs(braces(value, key)) do
      if not fields[name] then
        kinds.complain(kinds.within(key, name), "unknown key%s%s", suggest.nearest(name, names), known)
      end
    end
    local record = {}
    for _, name in ipairs(names) do record[name] = fields[name](value[name], kinds.within(key, name)) end
    return record
  end
  kinds.keys_of[kind] = names
  return kind
end

return kinds
