local case = require("peer-start-l2")

case.title = "The errors over a run against FEniCS, from the elliptic projection"
case.time.start, case.expect.reference.where.start = "ritz", "ritz"

return case
