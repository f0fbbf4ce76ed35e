return require("nerve-pulse")({
  title = "a fractional power, even in u",
  about = [[This is the bottom row of the paper's figure. The pulse takes $u$ below zero, where the paper does not
    define $u^\delta$; here it is $|u|^\delta$. Compare ex3-delta-odd.]],
  alpha = 0.1, delta = 1.5, negative = "abs",
})
