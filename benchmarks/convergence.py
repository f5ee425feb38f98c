"""The error of the default nodes, against nodes three times finer, on random cases.

python benchmarks/convergence.py [CASES]
"""

import sys
import warnings
from unittest import mock

import numpy as np

import seaecho as se
from seaecho.scattering.geometry import Resolution
from seaecho.scattering.theory import COMPONENTS


def random_case(rng, gridded):
    swell = se.jonswap(
        rng.uniform(0.3, 3),
        rng.uniform(4, 20),
        waves_from=rng.uniform(0, 360),
        gamma=rng.uniform(1, 10),
        spreading=np.exp(rng.uniform(0, np.log(30 if gridded else 200))),
    )
    wind = se.pierson_moskowitz(rng.uniform(3, 20), rng.uniform(0, 360))
    sea = [swell, wind, swell + wind][rng.integers(3)]
    if gridded:
        sea = sea.efth(0.035 * 1.1 ** np.arange(30), np.arange(0, 360, 10))
    frequency = np.exp(rng.uniform(np.log(3e6), np.log(50e6)))
    reach = rng.uniform(0.7, 1.5) * np.sqrt(frequency / 15e6)
    half_angle = rng.choice([0, rng.uniform(-85, 85), rng.uniform(-85, 85), 85])
    look = se.Look(half_angle=half_angle, normal=rng.uniform(0, 360))
    return (
        sea,
        look,
        {
            "frequency": frequency,
            "depth": rng.choice([np.inf, 5, rng.uniform(5, 60)]),
            "doppler": np.linspace(-reach, reach, rng.integers(64, 2048)) + rng.uniform(-0.1, 0.1),
            "coupling": str(rng.choice(["gill1999", "perturbation", "hydrodynamic"])),
            "patch_width": rng.uniform(300, 5000),
        },
    )


def errors(sea, look, settings):
    """For each component, the largest error in a bin within 50 dB of the peak, and that of its
    integral, in dB."""
    echo = se.cross_section(sea, look, **settings)
    needed_by = Resolution.needed_by

    def finer(seas):
        usual = needed_by(seas)
        return Resolution(*(step / 3 for step in usual[:-3]), usual.lowest, usual.kinks)

    with mock.patch.object(Resolution, "needed_by", finer):
        exact = se.cross_section(sea, look, **settings)
    found = []
    for name in COMPONENTS[1:]:
        ours, theirs = echo[name].values + 1e-300, exact[name].values + 1e-300
        strong = theirs > 1e-5 * theirs.max()
        found.append(
            [
                np.abs(np.log10(ours / theirs)[strong]).max(),
                abs(np.log10(ours.sum() / theirs.sum())),
            ]
        )
    return 10 * np.array(found)


def main(count=300):
    warnings.simplefilter("ignore", se.ValidityWarning)
    for gridded in (False, True):
        rng = np.random.default_rng(1)
        found = np.array(
            [errors(*random_case(rng, gridded)) for _ in range(count // (1 + 2 * gridded))]
        )
        print(f"{len(found)} {'gridded (30 x 36)' if gridded else 'model'} seas, errors in dB")
        for name, (bins, integrals) in zip(COMPONENTS[1:], found.transpose(1, 2, 0), strict=True):
            print(
                f"  {name:12} worst bin: median {np.median(bins):.3f}, largest {bins.max():.3f}, "
                f"over 0.1 in {(bins > 0.1).sum()};  integral: largest {integrals.max():.4f}"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
