-- A number of things, in words.
local nouns = {}

---"1 error", "2 errors".
---@param count integer
---@param one string
---@param many string? if it is not `one` with an s
---@return string
function nouns.count(count, one, many)
  return count .. " " .. (count == 1 and one or many or one .. "s")
end

return nouns
