local case = require("ex1-case2-stated")

case.title = "Example 1, case 2, with higher powers"
case.about = [[
The paper reports the same rates for $\delta = 3$ and $\delta = 5$, and prints no numbers for them.
This is its stated setup with those powers.
]]
case.sweep = { ["model.delta"] = { 3, 5 } }
case.mesh.n = { 16, 32 }
case.published = nil
case.expect = { h1_rate = 1, l2_rate = 2 }

return case
