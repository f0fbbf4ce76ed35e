-- Holds a study to its published table, its expectations and its reference values.
local judge = {}

---@alias Verdict "matches"|"close"|"misprint"|"differs"
---@alias Status "passed"|"failed"|"not checked"

---@class Printed a number as it was written
---@field text string in plain form, with the digits as written: "5.90e-02", "0.9709"
---@field value number
---@field unit number one unit of the last digit

---@class JudgedError
---@field printed Printed
---@field computed number?
---@field deviation number? (computed - printed) / printed
---@field verdict Verdict
---@field reason string? from the exception that lists it
---@field ok boolean false if it fails the check

---@class JudgedRate
---@field printed Printed
---@field from integer? the n of the printed row before; the rate is over that mesh and this one
---@field implied number? the rate from the two printed errors
---@field slack number? how far a rate may lie from another, given the printed errors' digits
---@field consistent boolean? whether the printed rate is within the slack of the implied one
---@field computed number? over the same two meshes
---@field verdict "matches"|"close"|"differs"|nil against the computed rate; nil if the coarser mesh was not run
---@field ok boolean

---@class JudgedNewton
---@field printed Printed
---@field computed integer?
---@field verdict "matches"|"fewer"|"more"|"differs" ours against theirs; "differs" if we have no count

---@class JudgedRow a run beside its published row; a column that is not printed is nil
---@field method Method
---@field dim integer
---@field n integer
---@field run Run
---@field h1 JudgedError?
---@field l2 JudgedError?
---@field h1_rate JudgedRate?
---@field l2_rate JudgedRate?
---@field newton JudgedNewton?

---@class Uncovered a published row that no run covers
---@field method Method
---@field dim integer
---@field n integer
---@field line integer in the published file
---@field cause "case"|"selection"|"failure" the case has no such run; the flags left it out; the solver stopped first
---@field ok boolean

---@class Outcome of one expectation, for one method and dimension
---@field key "h1_rate"|"l2_rate"|"h1"|"l2"|"newton"
---@field method Method
---@field dim integer
---@field n integer? the mesh it was judged on
---@field expected number
---@field computed number?
---@field status Status
---@field text string a phrase such as "H1 rate 0.9979 at n = 32, expected 1 +/- 0.1"

---@class Deviation one computed value against the reference
---@field column string dofs, h1, h1_semi, l2; or l2_norm, integral, v_integral, min, max
---@field method Method
---@field dim integer
---@field n integer
---@field t number? for a snapshot
---@field reference number
---@field computed number?
---@field deviation number relative, never negative; infinite if the computed value is missing or NaN
---@field tolerance number? nil if it is shown and not judged (min and max, whose deviation is absolute)
---@field ok boolean

---@class Agreement with the reference
---@field file string
---@field kind "errors"|"snapshots"
---@field status Status
---@field compared integer how many rows were compared
---@field skipped integer how many selected rows were not: not run, or past time.stop
---@field values Deviation[] every comparison
---@field largest Deviation[] the largest of each column

---@class Judgement
---@field case string the case's label
---@field ok boolean
---@field failures string[] one sentence each
---@field notes string[] what was not checked, and why
---@field checked integer how many values were held to something; 0 if there was nothing to check
---@field published string? the published table's path
---@field comparison boolean whether that table is shown for comparison only
---@field errors {matches: integer, close: integer, misprint: integer, differs: integer}
---@field rates {matches: integer, close: integer, differs: integer, unchecked: integer, inconsistent: integer}
---close + differs are off the computed rates; `inconsistent`, counted apart, contradict the printed errors
---@field newton {matches: integer, fewer: integer, more: integer, differs: integer}
---@field rows JudgedRow[] one for each run, in the study's order
---@field uncovered Uncovered[]
---@field expectations Outcome[]
---@field reference Agreement?

return judge
