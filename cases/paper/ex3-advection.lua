return require("nerve-pulse")({
  title = "with advection",
  about = [[This is the middle row of the paper's figure: the classical reaction with mild advection.
    Expect the spirals of the FitzHugh-Nagumo model, a little distorted.]],
  alpha = 0.1, delta = 1, negative = "odd",
})
