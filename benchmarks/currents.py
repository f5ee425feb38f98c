"""How right the radial currents are, in seeded seas up to k Hs / 4 = 0.5 and across fronts.

Each case is one file of four averages, on 5-degree cells that are not flagged bad. A number as the
argument gives other seeds.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.currents.simulated import BANDS, errors, front, rms, simulate, uniform

CASES, WRONG = 12, 0.25  # at each frequency; m/s
HIGHEST_WIND = {5: 30, 13.5: 18, 25: 13.4, 42: 10.3}  # m/s


def main(seed):
    rng = np.random.default_rng(seed)
    for mhz in BANDS:
        plain, fast = [], []
        for n in range(CASES):
            wind = HIGHEST_WIND[mhz] * (1 if n % 3 == 0 else rng.uniform(0.45, 1))
            flow = uniform(rng.uniform(0.2, 1), rng.uniform(0, 360))
            error, _ = errors(*simulate(mhz, wind, rng.uniform(0, 360), flow, seed=seed + n))
            known = np.isfinite(error)
            plain.append([(np.abs(error) > WRONG).sum() / known.sum(), known.mean(), rms(error)])

            wind, flow = (
                rng.uniform(6, 10),
                front(rng.uniform(1.2, 2.3 - mhz / 60), rng.uniform(2, 5)),
            )
            spectra, truth = simulate(mhz, wind, rng.uniform(0, 360), flow, cells=12, seed=seed + n)
            error, true = errors(spectra, truth)
            fast.append((np.abs(error[np.abs(true) > 1]) < WRONG).mean())
        wrong, filled, size = 100 * np.transpose(plain)
        print(
            f"{mhz:4} MHz: wrong at most {wrong.max():.1f} %; filled {filled.min():.0f} to "
            f"{filled.max():.0f} %; {size.mean():.1f} cm/s rms. Across fronts, "
            f"{100 * np.median(fast):.0f} % of the fast cells are right, and at least 70 % in "
            f"{np.sum(np.array(fast) >= 0.7)} of {CASES}."
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
