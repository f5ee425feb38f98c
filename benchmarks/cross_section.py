"""Speed of `cross_section` for 1,024 bins and all four components, against the thesis's method."""

import itertools
import resource
import time
import warnings

import numpy as np
from polar_method import polar_patch

import seaecho as se
from seaecho.compiled import CORES

FREQUENCY, LOOK, DOPPLER = 16e6, se.Look(half_angle=30), np.linspace(-1.2, 1.2, 1024)
GRID = 0.035 * 1.11 ** np.arange(30), np.arange(0, 360.0, 10)
NUDGES = itertools.count(1)


def median_time(job, repeats):
    job()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def echo(sea, *, new, **theory):
    """With `new`, at a frequency for which no nodes are cached."""
    frequency = FREQUENCY + new * next(NUDGES)
    return se.cross_section(
        sea, LOOK, frequency=frequency, doppler=DOPPLER, patch_width=2000, **theory
    )


def main():
    warnings.simplefilter("ignore", se.ValidityWarning)
    sea = se.pierson_moskowitz(10, 60)
    seas = se.jonswap(2, np.linspace(6, 14, 100), waves_from=np.arange(100) * 3.6 + 1)
    efth = seas.efth(*GRID)
    print(f"{CORES} cores. The baseline is the patch term only. It is timed anew before each job.")
    for name, job, spectra, repeats in [
        ("A new geometry, model sea", lambda: echo(sea, new=True), 1, 41),
        ("A new geometry, gridded sea", lambda: echo(efth[40, 3], new=True), 1, 41),
        ("A cached geometry, model sea", lambda: echo(sea, new=False), 1, 41),
        ("All orders, new geometry", lambda: echo(sea, new=True, orders="all"), 1, 41),
        (
            "All orders, new geometry, gridded",
            lambda: echo(efth[40, 3], new=True, orders="all"),
            1,
            11,
        ),
        ("All orders, cached geometry", lambda: echo(sea, new=False, orders="all"), 1, 41),
        ("10,000 gridded seas, new geometry", lambda: echo(efth, new=True), 10_000, 5),
        ("10,000 model seas, new geometry", lambda: echo(seas, new=True), 10_000, 3),
    ]:
        baseline = median_time(lambda: polar_patch(sea, LOOK, FREQUENCY, DOPPLER), 5)
        each = median_time(job, repeats) / spectra
        rate = f"{1 / each:8,.0f}/s {baseline / each:8,.1f} x baseline of {baseline * 1e3:.0f} ms"
        print(f"{name:36}{each * 1e3:8.3f} ms {rate}")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")


if __name__ == "__main__":
    main()
