import functools
from itertools import pairwise

import numpy as np
import pytest
from scipy.special import airye, wofz

from seaecho.geometry.look import radio_wavenumber
from seaecho.propagation.attenuation import EARTH_RADIUS, attenuation, log_attenuation
from seaecho.propagation.ground import LAND, SEA_WATER, Ground
from seaecho.propagation.modes import modes

FREQUENCY = 10e6
NU = (radio_wavenumber(FREQUENCY) * EARTH_RADIUS / 2) ** (1 / 3)
DOUBLE_ROOT = 1.6340227861503 - 0.5719976772924j  # the Q at which the first two modes merge


def log_f(x, q):
    return log_attenuation(x * EARTH_RADIUS / NU, 1j * q / NU, frequency=FREQUENCY)


@functools.cache
def polygon(corners, step):
    """Gauss nodes t and weights dt along straight lines, and w'/w there."""
    edges = [corners[0]]
    for a, b in pairwise(corners):
        edges += list(np.linspace(a, b, int(abs(b - a) / step) + 2)[1:])
    nodes, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(edges)[:, None] / 2
    t = (np.array(edges)[:-1, None] + half * (nodes + 1)).ravel()
    rotation = np.exp(-2j * np.pi / 3)
    ai, slope, _, _ = airye(t * rotation)
    return t, (half * weights).ravel(), rotation * slope / ai


def fock(x, q, height):
    """Fock's integral with no roots: along Im t = height until past Q², then down."""
    right = min(round(abs(q) ** 2, 6), 150) + 10 + 1j * height
    corners = [-1 + 1j * height - 45j / x, -1 + 1j * height, right, right + (1 - 1j) * 45 / x]
    t, dt, ratio = polygon(tuple(corners), min(0.3 / x, 2))
    return (
        np.sqrt(np.pi * x / 1j) * 1j / (2 * np.pi) * np.sum(np.exp(-1j * x * t) / (ratio - q) * dt)
    )


@pytest.mark.parametrize("phase", [-40, 0, 30, 45, 58, 62, 66, 71, 75, 80, 90])
def test_matches_focks_integral_on_another_contour(phase):
    for size in (0.01, 0.7, 1.7, 2.5, 3.1, 3.5, 6, 11):
        q = size * np.exp(1j * np.radians(phase - 90))
        for x in (0.2, 1.1, 2.99, 3.01):  # the residue series takes over at 3
            assert np.exp(log_f(x, q)) == pytest.approx(fock(x, q, 0.5 / x), rel=1e-6, abs=0)


@pytest.mark.parametrize("impedance", [LAND.impedance(FREQUENCY), 0.11 + 0.001j, 0.4])
def test_keeps_relative_accuracy_where_f_is_tiny(impedance):
    q = -1j * NU * impedance
    expected = fock(19, q, -1.8)  # just above the first root, so that nothing cancels
    assert abs(expected) < 1e-16
    assert np.exp(log_f(19, q)) == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize("offset", [0, 1e-9, 1e-6j, -1e-3, 0.03j])
def test_where_two_modes_merge(offset):
    q = DOUBLE_ROOT + offset
    for x in (0.5, 4):
        assert np.exp(log_f(x, q)) == pytest.approx(fock(x, q, 0.1), rel=1e-4, abs=0)


def test_no_root_is_lost_or_found_twice():
    rng = np.random.default_rng(1)
    q = rng.uniform(0, 5, 300) * np.exp(1j * np.radians(rng.uniform(-100, 0, 300)))
    t, dt, ratio = polygon((-3 + 1j, -3 - 6j, 40 - 6j, 40 + 1j, -3 + 1j), 0.05)
    for one, roots, residues in zip(q, *modes(q), strict=True):
        roots = roots[residues != 0]
        if np.min(np.abs(roots.imag + 6)) > 0.03:
            # The argument principle for w' - Qw gives the sum of the roots in the box.
            total = np.sum(t * (t - one * ratio) / (ratio - one) * dt) / (2j * np.pi)
            assert roots[roots.imag > -6].sum() == pytest.approx(total, abs=1e-5)


def test_trapped_wave_carries_the_field_over_an_inductive_surface():
    q, x = 8 * np.exp(-0.002j), 10
    surface_wave = np.sqrt(np.pi * x / 1j) * 2 * q * np.exp(-1j * x * (q**2 + 1 / (2 * q)))
    assert np.exp(log_f(x, q)) == pytest.approx(surface_wave, rel=3e-3)


@pytest.mark.parametrize("impedance", [0.008 + 0.008j, 0.2 + 0.05j, 0.11, 0.003 + 0.02j, 0.05j])
def test_flat_earth_is_sommerfeld_and_norton(impedance):
    distance = np.geomspace(1e-3, 1e5, 60)
    root_p = (
        np.exp(-0.25j * np.pi) * np.sqrt(radio_wavenumber(FREQUENCY) * distance / 2) * impedance
    )
    flat = 1 - 1j * np.sqrt(np.pi) * root_p * wofz(-root_p)
    actual = attenuation(distance, impedance, frequency=FREQUENCY, earth_radius=1e15)
    np.testing.assert_allclose(actual, flat, rtol=1e-5)


def test_many_impedances_at_once_equal_each_alone():
    rng = np.random.default_rng(2)
    impedance = 0.012 + 0.018j + 0.004 * np.exp(1j * rng.uniform(0, 7, 3000))
    distance = 10 ** rng.uniform(2, 6, 3000)
    together = attenuation(distance, impedance, frequency=FREQUENCY)
    alone = [attenuation(distance[i], impedance[i], frequency=FREQUENCY) for i in range(60)]
    np.testing.assert_allclose(together[:60], alone, rtol=1e-6)


@pytest.mark.parametrize("frequency", [3e6, 12e6, 50e6])
def test_phase_is_continuous_with_distance(frequency):
    fresh = Ground(permittivity=80, conductivity=0.003)
    sea = SEA_WATER.impedance(frequency)
    impedance = np.array([LAND.impedance(frequency), fresh.impedance(frequency), sea, sea + 0.004j])
    result = log_attenuation(np.linspace(0, 1e6, 4000)[:, None], impedance, frequency=frequency)
    assert np.abs(np.diff(result.imag, axis=0)).max() < 2.5
    assert (result[0] == 0).all()


def test_nan_stays_in_its_place():
    result = attenuation([[1e3], [np.nan]], [0.01, np.nan], frequency=FREQUENCY)
    assert np.isnan(result).tolist() == [[False, True], [True, True]]
