"""What a real radar adds to the theory's spectrum: sidelobes, a window and uneven noise."""

import numpy as np
import pytest
from scipy.signal import welch

import seaecho as se
from seaecho.measured.lines.narrow import find_lines
from seaecho.retrieval.forward.bands import bands_of
from seaecho.retrieval.forward.sidelobes import stray_lines
from tests.retrieval.synthetic import THEORY

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")

SEA, RADAR = se.pierson_moskowitz(6, wind_from=250), {"frequency": 13e6}
DOPPLER, NORMALS = np.linspace(-1.4, 1.4, 512), (200, 290)


def heard(normal, sidelobes=(), floor=1.0):
    """The spectrum under a fast current, with these (turn, dB) of other bearings."""
    current, (turns, levels) = se.Current(speed=1.2, toward=240), np.transpose([(0, 0), *sidelobes])
    looks = se.Look(normal=normal + turns)
    echo = se.cross_section(SEA, looks, doppler=DOPPLER, current=current, **RADAR, **THEORY)
    power = np.convolve(10 ** (levels / 10) @ echo["total"].values, [0.25, 0.5, 0.25], "same")
    scatter = np.random.default_rng(normal).gamma(100, 0.01, power.size)
    power = (power + 1e-5 * power.max() * floor) * scatter
    return se.MeasuredSpectrum(DOPPLER, power, look=se.Look(normal=normal))


def test_each_sector_has_its_lines_where_a_look_that_way_has():
    looks = [find_lines(heard(normal), 13e6, np.inf) for normal in NORMALS]
    bands = bands_of(looks[0])
    strays = stray_lines(looks[0], bands, looks)
    for sector, turn in ((0, -90), (2, -60), (3, -45)):
        true = find_lines(heard(NORMALS[0] + turn), 13e6, np.inf).shift - looks[0].shift
        power = strays[sector] * (bands.high - bands.low) * (bands.high < 0)
        centre = np.average((bands.low + bands.high) / 2, weights=power)
        assert centre + looks[0].bragg == pytest.approx(true, abs=0.003)


@pytest.mark.parametrize(("turn", "level"), [(60, -27), (70, -22)])
def test_lines_from_other_bearings_are_not_taken_for_swell(turn, level):
    lobes = [(side * (turn + apart), level) for side in (-1, 1) for apart in (-5, 0, 5)]
    result = se.retrieve([heard(normal, lobes) for normal in NORMALS], **RADAR)
    assert result["hs"] == pytest.approx(float(SEA.hs), rel=0.1)
    assert result["tp"] == pytest.approx(float(SEA.tp), rel=0.1)
    assert level > -25 or not result.attrs["flags"]  # nor, if they are ordinary, for ships


def test_an_uneven_noise_floor_is_not_blamed_on_the_theory():
    floor = np.exp(0.5 * np.sin(11 * DOPPLER))
    result = se.retrieve([heard(normal, floor=floor) for normal in NORMALS], **RADAR)
    assert result["model_error"] < 0.5
    assert result["hs"] == pytest.approx(float(SEA.hs), rel=0.1)


@pytest.mark.parametrize("width", [0.003, 0.008])
def test_a_line_scatters_as_its_own_width_says(width):
    random, bragg = np.random.default_rng(0), float(se.bragg_frequency(se.Look(), 13e6))
    doppler = np.fft.fftfreq(4096, 0.25)
    density = 1e-4 + np.exp(-0.5 * ((np.abs(doppler) - bragg) / width) ** 2)
    claimed = []
    for _ in range(20):
        samples = np.fft.ifft(np.sqrt(density) * (random.normal(size=(4096, 2)) @ [1, 1j]))
        spectrum = welch(samples, 4, "blackmanharris", 512, 384, return_onesided=False)
        bands = bands_of(find_lines(se.MeasuredSpectrum(*spectrum, look=se.Look()), 13e6, np.inf))
        claimed += list(bands.variance[bands.is_line])
    # The power of a Gaussian process over a time T varies by 1/(T · its equivalent bandwidth).
    assert np.median(claimed) == pytest.approx(1 / (1024 * 2 * np.sqrt(np.pi) * width), rel=0.3)
