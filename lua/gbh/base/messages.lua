-- Standard error: messages for everyone, and a line of progress for a terminal only.
local core = require("gbh.core")

local messages = {}

local showing, hushed, said = false, false, {}

---Takes the line of progress away.
function messages.clear()
  if hushed then return end
  if showing then io.stderr:write("\r\27[K") end
  showing = false
end

---@param text string
function messages.say(text)
  messages.clear()
  io.stderr:write("gbh: ", text:gsub("[\0-\8\11-\31\127]", "?"), "\n")
end

---Says each warning once.
---@param text string
function messages.warn(text)
  if not said[text] then messages.say("warning: " .. text) end
  said[text] = true
end

---Shows what is being done.
---@param task string
---@return fun(done: number) update adds the part done and the time left
function messages.progress(task)
  if hushed or not core.terminal then return function() end end
  local started, shown = core.clock(), -math.huge
  local function show(text)
    io.stderr:write("\r\27[K", text:gsub("%c", "?"):sub(-78))
    showing = true
  end
  show(task)
  return function(done)
    local now = core.clock()
    if now - shown < 0.2 or done <= 0 then return end
    shown = now
    local left = math.ceil((now - started) * (1 - done) / done)
    show(("%s: %d%%, %.0f:%02.0f left"):format(task, math.floor(100 * done), left // 60, left % 60))
  end
end

---Calls a function that is part of a larger task, whose progress is being shown.
---@generic T
---@param is_part boolean false to show its own
---@param f fun(...): T
---@param ... any
---@return T
function messages.without_progress(is_part, f, ...)
  local _ <close> = setmetatable({}, { __close = function() hushed = false end })
  hushed = is_part
  return f(...)
end

return messages
