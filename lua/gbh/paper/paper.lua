-- The replication study of the whole paper. Its words and their order are in reports/paper/.
local tally = require("gbh.paper.tally")
local claims = require("gbh.paper.claims")
local document = require("gbh.report.document")
local evidence = require("gbh.paper.evidence")
local flux = require("gbh.paper.flux")
local misprints = require("gbh.paper.misprints")
local peer = require("gbh.paper.peer")
local sharpness = require("gbh.paper.sharpness")
local spirals = require("gbh.paper.spirals")

local paper = {}

-- A `load` that notes failed checks. A case changed by options is not meant to pass its own.
local function watched(load, failures)
  return function(name, options, counted)
    local entries = load(name, options, counted)
    for _, entry in ipairs(entries) do
      for _, failure in ipairs(options and {} or entry.judgement.failures) do
        failures[#failures + 1] = entry.study.case.label .. ": " .. failure
      end
    end
    return entries
  end
end

local function headline(found)
  local inferred = found.inferred
  return ("%d of %d printed errors match under the inferred setup, a reconstruction (%d close, %d misprinted, "
    .. "%d differing), and %d under the stated one. The rates %s under both setups.%s"):format(
    inferred.matches, inferred.all, inferred.close, inferred.misprint, inferred.differs,
    found.stated.matches, found.claims.rates.holds and "hold" or "do not hold",
    #found.failures > 0 and (" Failed checks: %d; see the first page."):format(#found.failures) or "")
end

---Writes OUTPUT/paper.pdf, and its sources in OUTPUT/paper/.
---@param load Load gives the entries of cases/paper/NAME.lua, or fails if the solver does
---@param context Context
---@return string pdf_path
---@return string headline
---@return boolean ok whether every case passed its check
function paper.write(load, context)
  local failures = {}
  load = watched(load, failures)
  local examples, doc = tally.examples(load), document.new("paper", context)
  local found = tally.gather(examples)
  found.failures, found.misprints, found.spirals = failures, misprints.gather(examples), spirals.gather(load)
  found.evidence, found.claims = evidence.gather(examples, load), claims.gather(examples, load)
  found.flux, found.sharpness = flux.gather(load), sharpness.gather()
  for _, failure in ipairs(found.sharpness.failures) do failures[#failures + 1] = "uniqueness: " .. failure end
  found.peer = { steady = peer.steady(examples), transient = peer.transient(found.spirals.variants) }
  doc:draw("readme-convergence", tally.figure({ examples[2] }, { 3 }, true))
  doc:draw("readme-spirals", found.spirals.readme)
  return doc:typeset("paper/report.tex", found), headline(found), #failures == 0
end

return paper
