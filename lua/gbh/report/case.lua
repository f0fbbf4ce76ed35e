-- The report of one case file. Its words and their order are in reports/case/.
local page = require("gbh.report.page")

local case = {}

---Writes OUTPUT/NAME.pdf, and its sources in OUTPUT/NAME/.
---@param entries Entry[] one, or one for each case of a sweep
---@param context Context
---@return string pdf_path
function case.write(entries, context)
  local first = entries[1].study.case
  local name = first.name:find("^%.?%.?$") and "case" or first.name
  return page.typeset(name, "case/report.tex", { entries = entries, case = first }, context)
end

return case
