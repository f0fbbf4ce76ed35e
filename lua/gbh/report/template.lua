-- The templates in reports/: LaTeX in which <<expression>> is replaced by its value, and a line that starts
-- with %% is part of an `if` or a `for`. A template only lays out: it sees its values and the formats, and no library.
local fail = require("gbh.base.fail")
local files = require("gbh.base.files")
local number = require("gbh.report.number")

local template = {}

local FORMATS = { ipairs = ipairs, text = require("gbh.report.text"), general = number.general, fixed = number.fixed,
  scientific = number.scientific, percent = number.percent, range = number.range, printed = number.printed }

---A file of reports/, as it is.
---@param name string
---@return string
function template.source(name)
  local path = files.join(require("gbh.base.build").root, "reports/" .. name)
  local source, cause = files.read(path)
  return source or fail.input("%s: cannot read this template (%s); install gbh again", path, cause)
end

-- One line of Lua for each line of the template, so that an error names the right one.
local function compile(source)
  return "local put = ...; " .. source:gsub("(.-)\n", function(line)
    if line:find("^%%%% ") then return line:sub(4) .. "\n" end
    return (line .. "<<'\\n'>>"):gsub("(.-)<<(.-)>>", function(literal, expression)
      return ("put(%q); put((%s)); "):format(literal, expression)
    end) .. "\n"
  end)
end

---@param name string a file of reports/
---@param ... table its values, looked up in this order. `include(name, values?)` puts more in front of them.
---@return string
function template.fill(name, ...)
  local layers, parts = { ... }, {}
  local scope = setmetatable({}, { __index = function(_, key)
    for _, layer in ipairs(layers) do
      if layer[key] ~= nil then return layer[key] end
    end
    return FORMATS[key]
  end })
  function scope.include(other, values) return template.fill(other, values or {}, table.unpack(layers)) end
  assert(load(compile(template.source(name)), "@reports/" .. name, "t", scope))(function(value)
    if type(value) ~= "string" and math.type(value) ~= "integer" then
      error("a placeholder needs text or an integer, not " .. tostring(value), 2)
    end
    parts[#parts + 1] = value
  end)
  return table.concat(parts)
end

return template
