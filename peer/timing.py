"""Times FEniCS for the benchmark: timing.py WORK prints JSON. WORK is a key of SETTINGS.

Start-up and form compilation are left out. `timing.py WORK --tune` searches for the loosest settings
that keep four digits of the results; SETTINGS holds what it found.
"""
import json
import sys
import time

import spiral
import tables
from fenics_gbh import Model, Penalty, box, solve

FOUR_DIGITS = 5e-4
STEPS, COMPARED_AT = 400, 50
TIGHT = {"degree": 5, "norm_degree": 5, "tol": 1e-6, "linear_tol": 1e-6}
LOOSER = {"degree": (4, 3, 2, 1), "norm_degree": (4, 3, 2), "tol": (1e-5, 1e-4, 1e-3, 1e-2, 1e-1),
          "linear_tol": (1e-5, 1e-4, 1e-3, 1e-2)}
SETTINGS = {
    "ex1-case2/cg": {"degree": 2, "norm_degree": 4, "tol": 1e-3, "linear_tol": 1e-3},
    "ex1-case2/cr": {"degree": 2, "norm_degree": 4, "tol": 1e-3, "linear_tol": 1e-2},
    "ex1-case2/dg": {"degree": 2, "norm_degree": 4, "tol": 1e-3, "linear_tol": 1e-3},
    "ex3-advection/dg": {"degree": 3, "norm_degree": 2, "tol": 1e-2, "linear_tol": 1e-2},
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
    next(states)  # compiles the forms
    seconds = 0
    for step in range(2, STEPS + 1):
        start = time.perf_counter()
        state = next(states)
        seconds += time.perf_counter() - start
        if step == COMPARED_AT:
            integral, l2_norm, *_ = spiral.figures(*state)
    return {"seconds": seconds / (STEPS - 1), "integral": integral, "l2_norm": l2_norm}


def measure(work, settings):
    name, method = work.split("/")
    return pulse(settings) if name.startswith("ex3") else steady(name, method, settings)


def tune(work):
    """Loosens one setting at a time, for as long as the digits hold."""
    settings = dict(TIGHT)
    truth = measure(work, settings)
    for key, values in LOOSER.items():
        for value in values:
            trial = measure(work, {**settings, key: value})
            apart = max(abs(trial[name] / truth[name] - 1) for name in truth if name != "seconds")
            print(f"{key} = {value}: {trial['seconds']:.3g} s, {apart:.1e} apart", file=sys.stderr, flush=True)
            if not apart <= FOUR_DIGITS:
                break
            settings[key] = value
    return settings


if __name__ == "__main__":
    print(json.dumps(tune(sys.argv[1]) if "--tune" in sys.argv else measure(sys.argv[1], SETTINGS[sys.argv[1]])))
