local function speed(alpha, gamma, delta, r)
  return (alpha * gamma - (1 + delta - gamma) * (r - alpha) / 2) / (1 + delta)
end

return require("forms.small-wave")(speed, {
  title = "The small wave with the older speed",
  about = [[
    Many tables of errors take the small wave with the speed of Wang, Zhu and Lu (1990),
    $$c = \frac{\alpha \gamma - (1 + \delta - \gamma)(r - \alpha) / 2}{1 + \delta}.$$
    That formula does not solve the equation, as Appadu and Tijani (2022) discuss. It still gives initial and
    boundary data, and these have a solution. The “error” of this case is the distance from that solution to the
    formula: a floor, which no refinement lowers.]],
  published = "small-wave-older.tsv",
})
