-- The case of the results in format-1.tar.gz. Any edit here makes them stale.
return {
  model = { nu = 1, alpha = 0, beta = 0 },
  mesh = { n = { 2, 4 } },
  methods = { "dg" },
  boundary = { all = { neumann = 0 } },
  time = { step = 0.5, stop = 1, snapshots = { 0.5 } },
  initial = function(x) return x < 0.5 and 3 or 0 end,
}
