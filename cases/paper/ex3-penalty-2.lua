local case = require("nerve-pulse")({
  title = "the paper's penalty",
  about = [[This short run of the FitzHugh-Nagumo model has the paper's penalty, which is below the coercivity
    threshold of the mesh. Expect a warning, and oscillations far outside the range of the other runs.]],
  alpha = 0, delta = 1, negative = "odd",
})
case.dg.penalty = 2
case.time = { step = 0.2, stop = 10, snapshots = { 1, 10 } }
case.expect = {}
return case
