"""Burgers' equation from many starts, all of which the spectral code of fourier.py takes as the rows of one array.

    batch.py starts COUNT FILE.npy    writes the starts, at 128 points
    batch.py race COUNT FILE.npz      times the tuned run and one that confirms it, and compares gbh's file with that
    batch.py large FILE.npz           writes ten million values of a decaying sine, with a small error
"""
import json
import sys
import time

import numpy as np

import fourier

PI = np.pi
POINTS = 128


def starts(count, x):
    size, phase = np.random.default_rng(1).uniform(0, 1, (2, count, 4, 1))
    k = np.arange(1, 5)[:, None]
    return np.sum(size / (2 * k) * np.sin(2 * PI * (k * x + phase)), axis=1)


def solve(count, points, steps):
    series = fourier.march(nu=0.01, beta=0, stop=1, dim=1, points=points, steps=steps, start=lambda x: starts(count, x))
    return np.fft.irfft(series[:, :points // 2], POINTS) * POINTS / points


def race(count, saved):
    began = time.process_time()
    solve(count, 80, 280)
    u = solve(count, 120, 420)
    seconds = time.process_time() - began
    print(json.dumps({"seconds": seconds, "apart": abs(np.load(saved)["u"][:, 0] - u).max()}))


def large(path):
    t, x = np.linspace(0, 1, 1000), np.linspace(0, 1, 10000)
    np.savez_compressed(path, t=t, x=x, u=np.outer(np.exp(-0.01 * PI ** 2 * t), np.sin(PI * x)) + 1e-5 * np.sin(9 * x))


def main(task, *words):
    if task == "starts":
        np.save(words[1], starts(int(words[0]), np.arange(POINTS) / POINTS))
    elif task == "race":
        race(int(words[0]), words[1])
    else:
        large(*words)


if __name__ == "__main__":
    main(*sys.argv[1:])
