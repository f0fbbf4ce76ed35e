local case = require("peer-start-l2")

case.title = "The errors over a run against FEniCS, from the interpolant"
case.time.start, case.expect.reference.where.start = "interpolant", "interpolant"

return case
