"""Cross spectra of known seas and currents, as `read_radar` would give them."""

import functools
import tempfile
import warnings
from pathlib import Path

import numpy as np

import seaecho as se
from seaecho.measured.qc import unless_bad
from seaecho.radar.crossed_loop import ideal_pattern
from seaecho.signal.cross_spectra import covariance

LOOPS = ideal_pattern(270)
ORIGIN = se.Position(x=0, y=0)
# The bandwidth and the noise figure that are usual at each frequency in MHz.
BANDS = {5: (25e3, 55), 13.5: (50e3, 36), 25: (150e3, 28), 42: (300e3, 22)}


def uniform(speed, toward):
    return lambda x, y: speed * np.exp(1j * np.radians(toward)) + 0 * x


def front(speed, offshore):
    """A stream that runs north beyond a line so many range cells to the west."""
    return lambda x, y: 0.1 + speed / (1 + np.exp((x + offshore) / 0.15)) + 0j


def as_read(heard):
    with tempfile.TemporaryDirectory() as folder:
        se.write_cross_spectra(heard, Path(folder, "a.cs"), time="2024-04-04T07:00")
        return se.read_radar(Path(folder, "a.cs"))


def simulate(mhz, wind, wind_from, flow, *, cells=8, seed=1, targets=()):
    """A file of a radar that looks west, and its true currents on (range, each degree).

    `flow` gives north + j east in m/s, from x and y in range cells.
    """
    bandwidth, figure = BANDS[mhz]
    radar = se.Radar(
        frequency=mhz * 1e6,
        waveform=se.FMCW(bandwidth=bandwidth),
        peak_power=40,
        transmitter=se.Site(ORIGIN, se.Antenna(gain_dbi=2)),
        receivers=[se.Site(ORIGIN, se.CrossedLoop(gain_dbi=-10, boresight=270), "SIMU")],
    )
    size = radar.waveform.patch_width

    def current(place):
        vector = flow(place.x / size, place.y / size)
        return se.Current(speed=np.abs(vector), toward=np.angle(vector, deg=True))

    with warnings.catch_warnings(action="ignore", category=se.ValidityWarning):  # of high seas
        heard = se.range_doppler(
            se.pierson_moskowitz(wind, wind_from),
            radar,
            noise=se.Noise(figure_db=figure),
            ranges=size * np.arange(1, cells + 1),
            current=current,
            targets=list(targets),
            components=["first_order", "patch"],
            coupling="perturbation",
            orders="all",
            averages=4,
            seed=seed,
        )
    rays = np.exp(1j * np.radians(np.arange(360)))
    places = np.arange(1, cells + 1)[:, None] * rays
    return as_read(heard), (flow(places.imag, places.real) * rays.conj()).real


@functools.cache
def ordinary(cells=8):
    """0.5 m/s toward the south, under a moderate sea at 13.5 MHz."""
    return simulate(13.5, 8, 300, uniform(0.5, 190), cells=cells)


def with_matrices(spectra, matrices):
    parts = {"cross_spectra_real": matrices.real, "cross_spectra_imag": matrices.imag}
    parts["power"] = matrices[..., 2, 2].real
    return spectra.assign({k: (spectra[k].dims, v.astype(np.float32)) for k, v in parts.items()})


def rewired(spectra, wiring):
    """As if the channels' voltages had passed through this matrix."""
    wiring = np.diag(wiring) if np.ndim(wiring) == 1 else np.asarray(wiring)
    return with_matrices(spectra, wiring @ covariance(spectra) @ wiring.conj().T)


def errors(spectra, truth, **options):
    """Those of the 5° cells at sea, NaN where bad or empty; and the true currents there."""
    found = se.radials(
        spectra, **{"pattern": LOOPS, "sector": (181, 359)} | options, bearing_step=5
    )
    true = truth[:, found["bearing"].values.astype(int)]
    return unless_bad(found, "normal_current").values[0] - true, true


def rms(values):
    return float(np.sqrt(np.nanmean(np.square(values))))
