-- Room for large arrays.
local core = require("gbh.core")

local memory = {}

local SHARE = 0.8 -- of the machine's memory; the rest is the solver's
local LONGEST = 2 ^ 31 - 1 -- vector
local IN_A_LIST = 6 -- doubles that a number takes in a Lua list, and in the vectors that go with it
local LARGE = 2 ^ 20 -- numbers, beside which a collection takes no time

---Lets Lua have that much more, if the machine has it.
---@param numbers number of doubles in all
---@param longest number of them in one vector
---@return string? excess a clause, if they do not fit
function memory.claim(numbers, longest)
  if 8 * numbers > SHARE * core.memory then
    return ("it needs about %.1f GiB of memory, and there are %.1f"):format(8 * numbers / 2 ^ 30, core.memory / 2 ^ 30)
  end
  if longest > LONGEST then
    return ("it needs an array of %.3g numbers, and one holds %.3g"):format(longest, LONGEST)
  end
  core.allow(8 * numbers)
  return nil
end

---@param count number of the numbers in a Lua list
---@return string? excess as memory.claim
function memory.claim_list(count)
  return memory.claim(IN_A_LIST * count, count)
end

---Frees arrays that are no longer used. The collector would wait until the memory in use has doubled.
---@param numbers number in them
function memory.release(numbers)
  if numbers < LARGE then return end
  collectgarbage()
  core.trim()
end

return memory
