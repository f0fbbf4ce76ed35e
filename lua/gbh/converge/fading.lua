-- A short wave that is made long before u is wanted has mostly diffused by then. So the Fourier solver spends its steps
-- and its points where their errors last. Only its choices rest on this; the uncertainty comes from comparing runs.
local fading = {}

---The least that is taken to be left of an error. It lets a step be three times as long at most.
fading.LEAST = 1 / 81

---It takes 1 / (1 + s) for exp(-s), as fourier_faded_error does in C.
---@param rate number at which a wave diffuses
---@param time number
---@return number part of it that is left
function fading.left(rate, time)
  return math.max(fading.LEAST, 1 / (1 + rate * time))
end

return fading
