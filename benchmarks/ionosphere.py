"""Hold the overhead ionosphere against PyIRI, which is installed for this alone.

pip install PyIRI && python benchmarks/ionosphere.py

Both start from the CCIR's maps of foF2 and of sporadic E, so those check our use of them. PyIRI has
its own E layer and its own profile, so foE and the ranges are a second opinion.
"""

import itertools
from datetime import datetime

import numpy as np
import PyIRI
import PyIRI.main_library as iri

import seaecho as se
from seaecho.propagation.ionosphere import LAYERS, layer_echoes

PLACES = np.array([(38.2, -75.2), (50.2, -5.7), (24.5, 122), (-32, 115.5), (-34, 18.4), (64, 9)])
HOURS, MONTHS, SUNSPOTS, MEGAHERTZ = np.arange(0, 24, 3), (1, 4, 7), (20, 120), (3, 4.5, 6, 8)
HEIGHTS = np.arange(60, 600, 0.25)  # km
HALF_GYRO = 0.6  # MHz by which the extraordinary wave's critical frequency is higher, roughly


def virtual_height(plasma, megahertz):
    """The integral of the group index up to the reflection, for a density in linear steps."""
    left = 1 - (plasma / megahertz) ** 2
    if left.min() > 0:
        return np.nan
    top = np.argmax(left <= 0)
    root, step = np.sqrt(left[:top]), HEIGHTS[1] - HEIGHTS[0]
    last = 2 * root[-1] / (left[top - 1] - left[top])
    return HEIGHTS[0] + step * (np.sum(2 / (root[1:] + root[:-1])) + last)


def main():
    critical, ranges, agreed = [], {"E": [], "F": []}, []
    for month, sunspots in itertools.product(MONTHS, SUNSPOTS):
        flux, (latitude, longitude) = iri.R12_2_F107(sunspots), PLACES.T
        f2, _, e, sporadic, _, _, density = iri.IRI_density_1day(
            2020, month, 15, HOURS, longitude, latitude, HEIGHTS, flux, PyIRI.coeff_dir, 0
        )
        for (t, hour), (n, place) in itertools.product(enumerate(HOURS), enumerate(PLACES)):
            site = se.Position(latitude=place[0], longitude=place[1])
            when = {"time": datetime(2020, month, 15, hour), "sunspots": sunspots}
            theirs = [e["fo"][t, n], sporadic["fo"][t, n], f2["fo"][t, n] + HALF_GYRO]
            for megahertz in MEGAHERTZ:
                ours = layer_echoes(megahertz * 1e6, site, **when)
                height = virtual_height(iri.den2freq(density[t, :, n]), megahertz)
                layer = "E" if megahertz < theirs[0] else "F"
                echo = ours[LAYERS.index(layer)]
                agreed.append((ours[0].expected or ours[2].expected) == (megahertz < theirs[2]))
                if echo.expected and np.isfinite(height):
                    ranges[layer].append(echo.bistatic_range / 1e3 - height)
            critical.append(np.array([each.critical_frequency for each in ours]) / 1e6 - theirs)
    print(f"Whether the E or the F layer echoes: {np.mean(agreed):.0%} of {len(agreed)} agree")
    rows = {f"{name}, MHz": each for name, each in zip(LAYERS, np.transpose(critical), strict=True)}
    rows |= {f"range of {name}, km": each for name, each in ranges.items()}
    for name, errors in rows.items():
        low, middle, high = np.percentile(errors, [10, 50, 90])
        print(f"{name:18} less PyIRI's: median {middle:+.2f}, 80 % in {low:+.2f} to {high:+.2f}")


if __name__ == "__main__":
    main()
