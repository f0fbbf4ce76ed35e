"""The spectral code that one would write by hand for a periodic unit box: Fourier collocation, and the scheme ETDRK4 of
Cox and Matthews (J. Comput. Phys. 176, 2002), with delta = 1.

    fourier.py NAME POINTS.csv

runs one of bench/cases/ at the cheapest resolution that reaches its accuracy, and again with half as many points and
steps more, as a user would to confirm it. It prints the processor's time for both, and the second run's values.
"""
import json
import math
import sys
import time

import numpy as np
from scipy import fft

PI = np.pi
CASES = {
    "allen-cahn-2d": dict(
        nu=1e-3, beta=1, stop=4, dim=2, points=96, steps=300,
        start=lambda x, y: (0.1 + 0.5 * np.sin(2 * PI * x) * np.cos(2 * PI * y)
                            + 0.3 * np.cos(4 * PI * x + 1) * np.sin(2 * PI * y + 2))),
    "burgers-2d": dict(
        nu=0.01, beta=0, stop=0.5, dim=2, points=96, steps=240,
        start=lambda x, y: np.sin(2 * PI * x) * np.sin(2 * PI * y)),
    "allen-cahn-3d": dict(
        nu=4e-3, beta=1, stop=3, dim=3, points=30, steps=72,
        start=lambda x, y, z: 0.1 + 0.5 * np.sin(2 * PI * x) * np.cos(2 * PI * y) * np.sin(2 * PI * z + 1)),
}


def phi_functions(z):
    """phi_1, phi_2 and phi_3, by their series where the formulas would cancel."""
    small = abs(z) < 1
    near, far = np.where(small, z, 0), np.where(small, 1, z)
    phi, found = np.exp(z), []
    for k in (1, 2, 3):
        phi = (phi - 1 / math.factorial(k - 1)) / far
        found.append(np.where(small, np.polyval([1 / math.factorial(k + j) for j in range(16, -1, -1)], near), phi))
    return found


def march(nu, beta, stop, dim, points, steps, start):
    """Allen-Cahn's equation if beta is not 0, and else Burgers'. The start may have rows, for several solutions."""
    h, axes = stop / steps, tuple(range(-dim, 0))
    whole = fft.fftfreq(points, 1 / points)
    k = np.meshgrid(*[2 * PI * whole] * (dim - 1), 2 * PI * abs(whole[:points // 2 + 1]), indexing="ij", sparse=True)
    z = h * (beta - nu * sum(each ** 2 for each in k))
    phi1, phi2, phi3 = phi_functions(z)
    full, half, to_middle = np.exp(z), np.exp(z / 2), h / 2 * phi_functions(z / 2)[0]
    weights = h * (phi1 - 3 * phi2 + 4 * phi3), h * (2 * phi2 - 4 * phi3), h * (4 * phi3 - phi2)
    flux = -0.5j * sum(k)

    def nonlinear(series):
        u = fft.irfftn(series, axes=axes)
        return fft.rfftn(-beta * u * u * u, axes=axes) if beta else flux * fft.rfftn(u * u, axes=axes)

    series = fft.rfftn(start(*np.meshgrid(*[np.arange(points) / points] * dim, indexing="ij")), axes=axes)
    for _ in range(steps):
        diffused, first = half * series, nonlinear(series)
        stage = diffused + to_middle * first
        second = nonlinear(stage)
        third = nonlinear(diffused + to_middle * second)
        fourth = nonlinear(half * stage + to_middle * (2 * third - first))
        series = full * series + weights[0] * first + weights[1] * (second + third) + weights[2] * fourth
    return series


def solve(**case):
    return fft.fftn(fft.irfftn(march(**case)), norm="forward")


def values(series, lines):
    """On the grid that has these lines along each axis."""
    waves = np.exp(2j * PI * np.outer(fft.fftfreq(len(series), 1 / len(series)), lines))
    for _ in range(series.ndim):
        series = np.tensordot(series, waves, (0, 0))
    return series.real.ravel()


def main(name, table):
    case, lines = CASES[name], np.unique(np.loadtxt(table, delimiter=",", skiprows=1)[:, 0])
    began = time.process_time()
    values(solve(**case), lines)
    u = values(solve(**dict(case, points=2 * math.ceil(0.75 * case["points"]), steps=3 * case["steps"] // 2)), lines)
    print(json.dumps({"seconds": time.process_time() - began, "u": u.tolist()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
