"""Moving and shared antennas in the cross sections, against Bessel and phases made in time."""

import numpy as np
import pytest
import xarray as xr
from scipy.signal import fftconvolve, welch
from scipy.special import jv

import seaecho as se
from seaecho.ocean.dispersion import ocean_wavenumber
from seaecho.results import decibels
from tests.support import error_db

SEA = se.pierson_moskowitz(6, 30) + se.jonswap(0.6, 11, waves_from=300, spreading=20)
LOOK, FREQUENCY = se.Look(half_angle=30, normal=10), 13e6
K = 2 * np.pi * FREQUENCY / 299_792_458
BINS = np.linspace(-1, 1, 501)
SWAY = se.Motion(sway=1.5, sway_period=9, sway_toward=20)
BUOY = se.Motion(follows_waves=True)


def echo(sea=SEA, look=LOOK, doppler=BINS, frequency=FREQUENCY, **more):
    return se.cross_section(sea, look, frequency=frequency, doppler=doppler, **more)


def on_one_platform(motion):
    return {"transmitter_motion": motion, "receiver_motion": motion}


@pytest.mark.parametrize(
    ("frequency", "drop", "below"), [(5e6, 0.10, 19.5), (13e6, 0.66, 11.0), (25e6, 2.57, 4.3)]
)
def test_a_monostatic_platform_that_sways_one_metre(frequency, drop, below):
    options = {"look": se.Look(), "frequency": frequency, "components": "first_order"}
    motion = se.Motion(sway=1, sway_period=8, sway_toward=0)
    still, moving = echo(**options), echo(**options, **on_one_platform(motion))
    line = se.bragg_frequency(se.Look(), frequency)
    kept, first = moving.total.sel(doppler=[line, line + 1 / 8], method="nearest").values
    assert decibels(still.total.max() / kept) == pytest.approx(drop, abs=0.006)
    assert decibels(still.bragg_power / moving.bragg_power).values == pytest.approx(drop, abs=0.006)
    assert decibels(kept / first) == pytest.approx(below, abs=0.05)


@pytest.mark.parametrize("doppler", [BINS, np.linspace(0.41, 0.47, 37), np.linspace(-1, 1, 9)])
@pytest.mark.parametrize("more", [{}, {"patch_width": 3000, "orders": "all", "depth": 20}])
def test_every_sideband_is_the_still_echo_at_its_exact_frequency(doppler, more):
    z = K * 1.5 * np.cos(np.radians(40 - 20))
    bessel = sum(
        jv(n, z) ** 2 * echo(doppler=doppler - n / 9, **more).total.values for n in range(-4, 5)
    )
    assert error_db(echo(doppler=doppler, transmitter_motion=SWAY, **more).total, bessel, 60) < 0.05


def test_a_velocity_shifts_the_echo_and_its_peaks():
    ends = se.Motion(speed=3, toward=100), se.Motion(speed=5, toward=330)
    shift = (3 * np.cos(np.radians(100 - 40)) + 5 * np.cos(np.radians(330 + 20))) * K / (2 * np.pi)
    moving = echo(transmitter_motion=ends[0], receiver_motion=ends[1])
    still = echo(doppler=BINS - shift)
    assert error_db(moving.total, still.total, 60) < 1e-3
    np.testing.assert_allclose(moving.peak_doppler, still.peak_doppler + shift)


def carried(time, bearings, depth, rng):
    """k e·δ, summed over these bearings, of a buoy that each of many waves moves."""
    frequency = np.fft.rfftfreq(time.size, time[1])[1:]
    waves_from = rng.uniform(0, 360, frequency.size)
    height = np.sqrt(2 * SEA.density(frequency, waves_from) * 360 * frequency[0])
    along = sum(np.cos(np.radians(waves_from - bearing)) for bearing in bearings)
    size = K * height * along / np.tanh(ocean_wavenumber(2 * np.pi * frequency, depth) * depth)
    return (
        np.fft.irfft(np.append(0, size * np.exp(2j * np.pi * rng.random(size.size))))
        * time.size
        / 2
    )


def swayed(time, bearing, motion, rng):
    each = zip(motion.sway, motion.sway_period, motion.sway_toward, strict=True)
    return sum(
        K
        * size
        * np.cos(np.radians(bearing - toward))
        * np.sin(2 * np.pi * (time / period + rng.random()))
        for size, period, toward in each
    )


MANY = se.Motion(sway=[4, 3, 2], sway_period=[23.3, 7.1, 5.17], sway_toward=[0, 60, 20])


@pytest.mark.parametrize(
    ("motions", "phase"),
    [
        (
            {"transmitter_motion": MANY, "receiver_motion": SWAY},
            lambda t, rng: swayed(t, 40, MANY, rng) + swayed(t, -20, SWAY, rng),
        ),
        (
            on_one_platform(BUOY),
            lambda t, rng: carried(t, [40], 12, rng) + carried(t, [-20], 12, rng),
        ),
        (
            {**on_one_platform(BUOY), "one_platform": True},
            lambda t, rng: carried(t, [40, -20], 12, rng),
        ),
        (
            {"transmitter_motion": BUOY, "receiver_motion": SWAY},
            lambda t, rng: carried(t, [40], 12, rng) + swayed(t, -20, SWAY, rng),
        ),
    ],
    ids=["sways", "two buoys", "one buoy", "buoy and sway"],
)
def test_each_motion_agrees_with_a_phase_that_is_modulated_in_time(motions, phase):
    step, time = 4 / 4096, np.arange(2**20) / 4
    samples = np.exp(1j * phase(time, np.random.default_rng(1)))
    options = {"nperseg": 4096, "window": "blackmanharris", "detrend": False}
    kernel = np.fft.fftshift(welch(samples, 4, return_onesided=False, **options)[1])[1:] * step
    window = (
        np.fft.fftshift(welch(samples * 0 + 1, 4, return_onesided=False, **options)[1])[1:] * step
    )
    fine = step * np.arange(-2047, 2048)
    still, moving = (echo(doppler=fine, depth=12, **each).total.values for each in ({}, motions))

    def bands(spectrum, smear):
        return fftconvolve(spectrum, smear, "same")[1023:3071].reshape(32, -1).sum(axis=1)

    assert error_db(bands(moving, window), bands(still, kernel), 40) < 0.3
    assert moving.sum() == pytest.approx(still.sum(), rel=1e-4)


def test_power_from_outside_the_bins_is_carried_in():
    whole, part = (echo(doppler=bins, transmitter_motion=BUOY) for bins in (BINS, BINS[350:380]))
    assert error_db(part.first_order, whole.first_order[350:380]) < 0.01


def test_no_motion_changes_nothing():
    idle = se.Motion(speed=0, toward=90, sway=0, sway_period=9, sway_toward=0)
    xr.testing.assert_identical(echo(**on_one_platform(idle)), echo())


def test_a_batch_is_its_cases_one_by_one():
    grid = np.geomspace(0.04, 0.6, 24), np.arange(0, 360, 15)
    seas = se.pierson_moskowitz([5, 7], 30).efth(*grid).chunk()
    motions = {"transmitter_motion": BUOY, "receiver_motion": SWAY, "orders": "all"}
    batch = echo(seas, se.Look(half_angle=30, normal=[10, 80]), **motions).compute()
    one = echo(seas[1].compute(), se.Look(half_angle=30, normal=80), **motions)
    assert error_db(batch.total[1, 1], one.total, 60) < 1e-3
    assert error_db(batch.bragg_power[1, 1], one.bragg_power) < 1e-3


def test_a_swaying_batch_may_have_only_some_components():
    seas = se.jonswap(1, np.array([6.0, 9.0]), waves_from=20)
    every, some = (
        echo(seas, transmitter_motion=SWAY, components=names) for names in (None, ["patch"])
    )
    np.testing.assert_allclose(some.total, every.patch, rtol=1e-6, atol=1e-15)


def test_exchanging_the_ends_exchanges_their_terms():
    ends, seas = (BUOY, se.Motion(speed=2, toward=0)), (SEA * 0.5, se.pierson_moskowitz(5, 200))
    one, other = (
        echo(
            look=se.Look(half_angle=30 * way, normal=10),
            coupling="perturbation",
            **dict(zip(("transmitter_motion", "receiver_motion"), ends[::way], strict=True)),
            **dict(zip(("transmitter_sea", "receiver_sea"), seas[::way], strict=True)),
        )
        for way in (1, -1)
    )
    assert error_db(one.transmitter, other.receiver, 60) < 1e-3
    assert error_db(one.receiver, other.transmitter, 60) < 1e-3
    assert error_db(one.total, other.total, 60) < 1e-3


def test_a_shared_antenna_doubles_the_exact_terms_and_cancels_the_ridge_of_the_thesis():
    def gain(coupling):
        apart, shared = (
            echo(look=se.Look(), coupling=coupling, shared_antenna=each) for each in (False, True)
        )
        xr.testing.assert_equal(shared.patch, apart.patch)
        terms = [each.transmitter + each.receiver for each in (shared, apart)]
        return decibels(terms[0] / terms[1]).values, terms[1].values

    exact, level = gain("perturbation")
    assert exact[level > 1e-5 * level.max()] == pytest.approx(3.0103, abs=1e-3)
    thesis, level = gain("gill1999")
    assert thesis[level.argmax()] < -5


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"shared_antenna": True}, "half angle is 30"),
        (
            {"shared_antenna": True, "transmitter_sea": SEA, "receiver_sea": SEA * 2},
            "different seas",
        ),
        ({"shared_antenna": True, "transmitter_motion": SWAY, "receiver_motion": BUOY}, "motions"),
        ({"receiver_motion": 4}, "a Motion"),
    ],
)
def test_what_makes_no_sense_is_refused(options, words):
    with pytest.raises(se.InputError, match=words):
        echo(**options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"speed": 4}, "no course"),
        ({"sway": 1}, "0 of sway_period"),
        ({"sway": [1, 2], "sway_period": [5, 6, 7], "sway_toward": 0}, "2 amplitudes, 3 of"),
        ({"sway": 1, "sway_period": 0.1, "sway_toward": 0}, "not a frequency"),
    ],
)
def test_an_incomplete_motion_is_refused(options, words):
    with pytest.raises(se.InputError, match=words):
        se.Motion(**options)
