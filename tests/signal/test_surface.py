"""Random surfaces, and the proof that their fields have the cross sections as their spectrum."""

import math

import numpy as np
import pytest

import seaecho as se
from seaecho.scattering.theory import COMPONENTS
from tests.signal.convergence import band_ratios
from tests.signal.links import EVERY_WAY, PATCH, SEA, radar


@pytest.fixture(scope="module")
def ratios():
    current = se.Current(speed=0.3, toward=20)
    return band_ratios(SEA, radar(), PATCH, surfaces=90, waves=5000, count=8, current=current)


@pytest.mark.parametrize("component", COMPONENTS)
@pytest.mark.slow
def test_the_mean_periodogram_converges_on_the_cross_section(ratios, component):
    strength, ratio, error = ratios[component]
    strong = strength > 0.01
    print(10 * np.log10(ratio[strong]), 4.34 * error[strong])
    assert strong.sum() >= 2
    assert np.abs(10 * np.log10(ratio[strong])).max() < 0.5
    assert (np.abs(ratio - 1) < 3.5 * error)[strong].all()


@pytest.mark.parametrize("gridded", [False, True])
def test_a_random_surface_has_the_height_and_direction_of_its_sea(gridded):
    sea = se.jonswap(hs=2, tp=11, waves_from=250, spreading=20)
    given = sea.efth(np.geomspace(0.04, 0.6, 60), np.arange(0, 360, 5)) if gridded else sea
    surface = se.random_surface(given, radar(), patch=PATCH, seed=3, waves=60_000, depth=20)
    assert surface.hs == pytest.approx(2, rel=0.03)
    mean = np.sum(np.abs(surface.amplitude) ** 2 * np.exp(1j * np.radians(surface.toward)))
    assert np.angle(mean, deg=True) == pytest.approx(70, abs=2)


def test_the_recorded_seed_repeats_a_surface():
    first = se.random_surface(SEA, radar(), patch=PATCH, waves=500)
    again = se.random_surface(SEA, radar(), patch=PATCH, waves=500, seed=first.seed)
    other = se.random_surface(SEA, radar(), patch=PATCH, waves=500, seed=first.seed + 1)
    assert np.array_equal(first.amplitude, again.amplitude)
    assert first.hs != other.hs


def test_a_crest_travels_toward_its_bearing_at_the_phase_speed():
    wave = se.Surface(wavenumber=0.1, toward=90, amplitude=0.5, depth=5)
    speed, time = math.sqrt(9.80665 * math.tanh(0.5) / 0.1), np.arange(5)
    assert wave.height(east=speed * time, north=123, time=time) == pytest.approx(0.5)
    assert wave.height(east=math.pi / 0.1) == pytest.approx(-0.5)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"wavenumber": 0}, "at least"),
        ({"wavenumber": [1, 2, 3], "toward": [0, 1]}, "do not broadcast"),
        ({"amplitude": "tall"}, "not a number"),
        ({"amplitude": [1, [2, 3]]}, "not a number"),
        ({"amplitude": complex(0, math.inf)}, "finite"),
        ({"moving": "no"}, "True or False"),
    ],
)
def test_a_bad_surface_is_refused(change, words):
    with pytest.raises(se.InputError, match=words):
        se.Surface(**{"wavenumber": 0.1, "toward": 0, "amplitude": 1, **change})


def test_a_random_surface_needs_a_beam():
    with pytest.raises(se.InputError, match="omnidirectional"):
        se.random_surface(SEA, radar(antenna=EVERY_WAY), patch=PATCH)


def test_a_monostatic_echo_keeps_its_antenna_peak_at_zero(monkeypatch):
    """Were both antennas in the same waves, their fields would cancel there."""
    # About as many as it would settle on, after a slow count of their pairs.
    monkeypatch.setattr("seaecho.signal.drawing.MOST_WAVES_BY_DEFAULT", 12_000)
    settings = {"components": ["transmitter", "receiver"], "sample_rate": 2, "samples": 4096}
    echoes = [
        se.timeseries(
            SEA,
            radar(places=[(0, 0)]),
            patch=PATCH,
            noise=None,
            method="surface",
            seed=seed,
            **settings,
        ).sel(doppler=slice(-0.01, 0.01))
        for seed in range(6)
    ]
    ratio = np.mean([echo.periodogram.sum() / echo.expected.sum() for echo in echoes])
    assert abs(10 * np.log10(ratio)) < 2
