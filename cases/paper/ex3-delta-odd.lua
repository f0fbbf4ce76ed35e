return require("nerve-pulse")({
  title = "a fractional power, odd in u",
  about = [[This is the bottom row of the paper's figure. The pulse takes $u$ below zero, where the paper does not
    define $u^\delta$; here it is odd in $u$. Compare ex3-delta-abs.]],
  alpha = 0.1, delta = 1.5, negative = "odd",
})
