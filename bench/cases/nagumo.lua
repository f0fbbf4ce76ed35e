return { model = { nu = 1, alpha = 1, beta = 100, gamma = 0.25 }, mesh = { dim = 1, n = 8 }, points = 0.5 }
