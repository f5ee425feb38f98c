"""Maps of a sea that changes with place: their cost, and their agreement with `spectrum`."""

import time
import warnings

import numpy as np

import seaecho as se
from seaecho.scenario.examples import FOLDER

FILE, TIME = FOLDER / "forecast.nc", "2025-06-01T12:00Z"
SITES = [(44.677, -124.079), (44.162, -124.117)]
NOISE = se.Noise(environment="rural")
THEORY = {
    "noise": NOISE,
    "coupling": "perturbation",
    "propagation": se.Propagation(land=se.LandMask(), rough=False),
}


def radar(sender: int) -> se.Radar:
    sites = [se.Site(se.Position(latitude=lat, longitude=lon)) for lat, lon in SITES]
    return se.Radar(
        frequency=12.2e6,
        waveform=se.FMCW(bandwidth=75e3),
        peak_power=40,
        transmitter=sites[sender],
        receivers=sites[:1],
        equipment="compact",
    )


def timed(function):
    start = time.process_time()
    return function(), time.process_time() - start


def disagreement(maps, ocean, link, cells=30):
    """The largest difference in decibels between some cells and `spectrum` of their own sea."""
    flat = maps.isel(receiver=0).stack(cell=("latitude", "longitude"))
    known = np.flatnonzero(np.isfinite(flat.second_order_snr.values))
    errors = []
    for cell in flat.isel(cell=np.random.default_rng(0).choice(known, cells)).groupby("cell"):
        (latitude, longitude), mapped = cell
        patch = se.Position(latitude=latitude, longitude=longitude)
        here = ocean.at(patch)
        own = se.spectrum(
            here.sea, link, patch=patch, depth=here.depth, current=here.current, **THEORY
        )
        names = "first_order_snr", "second_order_snr"
        errors.append([abs(own[name].item() - mapped[name].item()) for name in names])
    return np.max(errors, axis=0)


def main():
    warnings.simplefilter("ignore", se.ValidityWarning)
    wind = se.jonswap(1.5, 6, waves_from=330)
    oceans = {
        "uniform": {"waves": wind, "depth": 100},
        "current": {"waves": wind, "depth": 100, "current": FILE},
        "current and waves": {"waves": FILE, "depth": 100, "current": FILE},
        "current, waves and depth": {"waves": FILE, "depth": FILE, "current": FILE},
    }
    for kind, link in (("Monostatic", radar(0)), ("Bistatic", radar(1))):
        print(f"{kind}: CPU seconds of coverage and range_doppler, and the worst SNRs in dB")
        for name, parts in [("", oceans["uniform"]), *oceans.items()]:  # the first warms up
            ocean = se.read_ocean(**parts, time=TIME)
            maps, mapping = timed(lambda: se.coverage(ocean, link, **THEORY))  # noqa: B023
            _, hearing = timed(lambda: se.range_doppler(ocean, link, **THEORY))  # noqa: B023
            if name:
                first, second = disagreement(maps, ocean, link)
                print(f"  {name:<26}{mapping:6.2f}{hearing:6.2f}{first:8.3f}{second:7.3f}")


if __name__ == "__main__":
    main()
