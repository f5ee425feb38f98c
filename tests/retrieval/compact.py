"""Seeded trials of a compact radar, shared by the tests and the benchmark.

The echo comes from `range_doppler`, over the seas of `synthetic`, which the retrieval's own family
lacks. The current has a shear and an eddy. Each file is a mean of 3 to 5 Hamming periodograms.
"""

import warnings

import numpy as np
import xarray as xr

import seaecho as se
from seaecho.radar.crossed_loop import ideal_loops, pattern_dataset, pattern_sector
from seaecho.signal.cross_spectra import covariance, cross_spectra_variables, seasonde_doppler
from tests.retrieval.synthetic import THEORY, random_sea, turn
from tests.support import ROOT

REAL_PATTERN = ROOT.parent / "shared/data/seasonde/BML1/MeasPattern_BML1.txt"
HERE, CELL = se.Position(x=0, y=0), 2997.92458
START = np.datetime64("2024-04-04T07:00", "ns")


def distorted_pattern():
    """Loops with unequal gains and phases, and the ripples that a nearby fence would add."""
    angle = np.arange(130.0, -51, -1)
    ripples = np.exp(1j * np.radians(angle)[:, None] * [3, -4] + [0.5j, 2j])
    loops = (ideal_loops(angle, [70, 100]) + 0.12 * ripples) * [0.5, 0.8]
    return pattern_dataset(angle, loops, {"antenna_bearing": 300.0, "ideal": 0})


def usual_pattern():
    return se.read_pattern(REAL_PATTERN) if REAL_PATTERN.exists() else distorted_pattern()


def sheared_current(random):
    mean = random.uniform(0.1, 0.5) * np.exp(2j * np.pi * random.random())
    shear, eddy = (random.normal(0, size, 2) @ [1, 1j] for size in (0.15 / 20e3, 0.06))
    across, phase = np.exp(2j * np.pi * random.random(2))

    def current(place):
        position = np.asarray(place.y) + 1j * np.asarray(place.x)
        flow = (
            mean + shear * (position * across).real + eddy * np.sin((position * phase).imag / 5e3)
        )
        return se.Current(speed=np.abs(flow), toward=np.angle(flow, deg=True) % 360)

    return current


def expected_echo(sea, pattern, frequency, current, cells=5, **theory):
    """The cross spectra of the range cells from 9 km out, with no noise to speak of."""
    radar = se.Radar(
        frequency=frequency,
        waveform=se.FMCW(bandwidth=50e3),
        peak_power=50,
        transmitter=se.Site(HERE, se.Antenna(gain_dbi=2)),
        receivers=[se.Site(HERE, se.CrossedLoop(gain_dbi=2, pattern=pattern), "SITE")],
    )
    with warnings.catch_warnings(action="ignore", category=se.ValidityWarning):
        heard = se.range_doppler(
            sea,
            radar,
            noise=se.Noise(figure_db=0),
            ranges=CELL * (3 + np.arange(cells)),
            doppler=seasonde_doppler(512, 2.0),
            current=current,
            **(THEORY | theory),
        )
    return covariance(heard)[0]


def files_of(echo, frequency, random, *, files=6, averages=4, snr=45, rise=10):
    """What `read_radar` would give. The noise is `snr` dB below the middle cell's highest bin, and
    is `rise` dB louder at the ends of the axis."""
    doppler = seasonde_doppler(echo.shape[1], 2.0)
    noise = echo[len(echo) // 2, :, 2, 2].real.max() * 10 ** ((rise * doppler**4 - snr) / 10)
    root = np.linalg.cholesky(echo + noise[:, None, None] * np.diag([0.4, 0.6, 1]))
    draws = root @ (random.normal(size=(files, *echo.shape[:3], averages, 2)) @ [1, 1j])
    draws = 0.54 * draws - 0.23 * (np.roll(draws, 1, axis=2) + np.roll(draws, -1, axis=2))
    matrices = draws @ draws.conj().swapaxes(-1, -2)
    dims = ("time", "range", "doppler")
    spectra = xr.Dataset(
        cross_spectra_variables(1e-6 * matrices / np.abs(matrices).max(), dims, "1")
    )
    return (
        spectra.assign(
            power=(dims, spectra["cross_spectra_real"].values[..., 2, 2]),
            has_first_order=("time", np.zeros(files, bool)),
        )
        .assign_coords(
            time=START + np.timedelta64(10, "m") * np.arange(files),
            range=CELL * (3 + np.arange(len(echo))),
            doppler=doppler,
        )
        .assign_attrs(site="SITE", frequency=frequency, cell_size=CELL)
    )


def trial(seed, pattern=None, **theory):
    """An hour of files, the keywords of `retrieve`, and the truth."""
    random, pattern = np.random.default_rng([16, seed]), pattern or usual_pattern()
    wind_from, frequency = random.uniform(0, 360), random.uniform(11e6, 14e6)
    sea, depth = random_sea(random, wind_from), random.choice([40, 70, np.inf])
    echo = expected_echo(sea, pattern, frequency, sheared_current(random), depth=depth, **theory)
    averages, snr = random.integers(3, 6), random.uniform(38, 50)
    start, span = pattern_sector(pattern)
    truth = {name: float(getattr(sea, name)) for name in ("hs", "tp", "waves_from")}
    return (
        files_of(echo, frequency, random, averages=averages, snr=snr, rise=random.uniform(0, 15)),
        {"pattern": pattern, "sector": (start, start + span), "depth": depth},
        truth | {"wind_from": wind_from},
    )


def errors(result, truth):
    """Of each quantity: its error, in percent or in degrees, and whether its interval holds it."""
    found = {}
    for name, true in truth.items():
        value, (low, high) = result[name].item(), result[f"{name}_interval"].values.ravel()
        if name.endswith("_from"):
            found[name] = float(turn(value - true)), (true - low) % 360 <= (high - low) % 360
        else:
            found[name] = 100 * (value / true - 1), low <= true <= high
    return xr.Dataset({name: ("kind", list(map(float, pair))) for name, pair in found.items()})
