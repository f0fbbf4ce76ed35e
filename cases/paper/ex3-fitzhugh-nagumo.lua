return require("nerve-pulse")({
  title = "the FitzHugh-Nagumo model",
  about = [[Without advection and with $\delta = 1$ this is the classical model, the top row of the paper's figure.
    Expect spirals that keep turning.]],
  alpha = 0, delta = 1, negative = "odd",
})
