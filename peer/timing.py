"""Times FEniCS for the benchmark: timing.py WORK prints JSON. WORK is a key of SETTINGS.

Start-up and form compilation are left out. `timing.py WORK --tune` searches for the cheapest settings
that keep four digits of the results; SETTINGS holds what it found.
"""
import json
import sys
import time

import spiral
import tables
from fenics_gbh import Model, Penalty, box, solve

FOUR_DIGITS = 5e-4
STEPS = 50
TIGHT = {"degree": 5, "norm_degree": 5, "tol": 1e-6, "linear_tol": 1e-6}
LOOSER = {"degree": (4, 3, 2, 1), "norm_degree": (4, 3, 2), "tol": (1e-5, 1e-4, 1e-3, 1e-2, 1e-1),
          "linear_tol": (1e-5, 1e-4, 1e-3, 1e-2)}
SETTINGS = {
    "ex1-case2/cg": TIGHT,
    "ex1-case2/cr": TIGHT,
    "ex1-case2/dg": TIGHT,
    "ex3-advection/dg": TIGHT,
}


def steady(name, method, settings):
    pen, examples = tables.SETUPS["inferred"]
    model, (exact, boundary) = examples[name]
    for n in (2, 32):  # the first compiles the forms
        start = time.perf_counter()
        result = solve(box(3, n), method, model, exact, boundary(3), pen, linear=("bicgstab", "ilu"), **settings)
    return {"seconds": time.perf_counter() - start, "h1": result["h1"], "l2": result["l2"]}


def pulse(settings):
    states = spiral.march(Model(1, 0.1, 1, 0.01), Penalty(10), settings["degree"], settings["tol"],
                          settings["linear_tol"])
    state = next(states)  # compiles the forms
    start = time.perf_counter()
    for _ in range(STEPS - 1):
        state = next(states)
    seconds = (time.perf_counter() - start) / (STEPS - 1)
    integral, l2_norm, *_ = spiral.figures(*state)
    return {"seconds": seconds, "integral": integral, "l2_norm": l2_norm}


def measure(work, settings):
    name, method = work.split("/")
    return pulse(settings) if name.startswith("ex3") else steady(name, method, settings)


def tune(work):
    """Loosens one setting at a time, for as long as the digits hold, and keeps the fastest."""
    settings = dict(TIGHT)
    truth = best = measure(work, settings)
    for key, values in LOOSER.items():
        for value in values:
            trial = measure(work, {**settings, key: value})
            apart = max(abs(trial[name] / truth[name] - 1) for name in truth if name != "seconds")
            print(f"{key} = {value}: {trial['seconds']:.3g} s, {apart:.1e} apart", file=sys.stderr, flush=True)
            if not apart <= FOUR_DIGITS:
                break
            if key != "linear_tol" or trial["seconds"] < best["seconds"]:  # a looser one may cost a Newton step
                settings[key], best = value, trial
    return settings


if __name__ == "__main__":
    print(json.dumps(tune(sys.argv[1]) if "--tune" in sys.argv else measure(sys.argv[1], SETTINGS[sys.argv[1]])))
