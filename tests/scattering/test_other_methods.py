"""Against the same integrals done in other ways."""

import numpy as np
import pytest

import seaecho as se
from benchmarks import convergence
from benchmarks.polar_method import polar_patch
from seaecho.geometry.look import radio_wavenumber
from seaecho.ocean.dispersion import angular_frequency, group_speed, ocean_wavenumber
from seaecho.scattering import coupling
from seaecho.scattering.coupling import Rays
from seaecho.scattering.theory import as_couplings
from tests.support import error_db

SEA = se.pierson_moskowitz(8, 200) + se.jonswap(1, 12, waves_from=70, gamma=5, spreading=20)
LOOK = se.Look(half_angle=-35, normal=40)
FREQUENCY = 14e6


def at_points(doppler, **settings):
    """The cross section in very narrow bins at these frequencies."""
    echoes = [
        se.cross_section(SEA, LOOK, frequency=FREQUENCY, doppler=[f, f + 1e-6], **settings)
        for f in doppler
    ]
    return {name: np.array([echo[name].values[0] for echo in echoes]) for name in echoes[0]}


@pytest.mark.parametrize("name", ["gill1999", "perturbation"])
@pytest.mark.slow
def test_patch_term_by_the_polar_method(name):
    doppler = np.array([-0.9, -0.6, -0.44, -0.25, -0.05, 0.12, 0.27, 0.43, 0.55, 0.7])
    expected = polar_patch(SEA, LOOK, FREQUENCY, doppler, 400_000, as_couplings(name).patch)
    assert error_db(at_points(doppler, coupling=name)["patch"], expected) < 0.03


def test_hydrodynamic_patch_term_in_shallow_water_by_a_sum_over_the_plane():
    depth, edges = 6.0, np.linspace(-0.9, 0.9, 10)
    bragg = LOOK.bragg_wavenumber(FREQUENCY)
    radius, angle = np.geomspace(0.01, 12, 900)[:, None], np.linspace(0, 2 * np.pi, 700, False)
    a = radius * np.exp(1j * (angle + 1e-3))
    b = bragg - a
    # Twice the half plane, with a soft border so that the grid need not follow it.
    area = radius**2 * np.log(radius[1] / radius[0]) * angle[1] * 2 / (1 + np.abs(a / b) ** 8)
    expected = np.zeros(9)
    for m1, m2 in [(1, 1), (1, -1), (-1, 1), (-1, -1)]:
        omegas = [-m * angular_frequency(np.abs(k), depth) for m, k in ((m1, a), (m2, b))]
        gamma = coupling.bound_wave_coupling(a, b, *omegas, angular_frequency(bragg, depth))
        power = area * gamma**2
        for wave in (m1 * a, m2 * b):
            toward = LOOK.normal + np.angle(wave, deg=True)
            power = power * SEA.wavenumber_spectrum(np.abs(wave), toward, depth=depth)
        expected += np.histogram(sum(omegas) / (2 * np.pi), edges, weights=power)[0]
    expected *= 4 * np.pi**2 * bragg**4 / (2 * np.pi * 0.2)
    echo = se.cross_section(
        SEA,
        LOOK,
        frequency=FREQUENCY,
        doppler=edges[1:] - 0.1,
        depth=depth,
        coupling="hydrodynamic",
    )
    assert error_db(echo.patch, expected) < 0.02


@pytest.mark.parametrize("component", ["transmitter", "receiver"])
def test_antenna_terms_by_equal_angles(component):
    depth, doppler = 12.0, np.array([-0.8, -0.42, -0.1, 0.25, 0.6])
    there = se.jonswap(0.7, 5, waves_from=300, spreading=6)
    bragg, rays = LOOK.bragg_wavenumber(FREQUENCY), Rays.of(FREQUENCY, LOOK.half_angle)
    angle = np.linspace(0, 360, 200_000, endpoint=False)
    expected = np.zeros(doppler.size)
    for m2 in (1, -1):
        offset = 2 * np.pi * doppler[:, None] + m2 * angular_frequency(bragg, depth)
        wavenumber = ocean_wavenumber(np.abs(offset), depth)
        gamma = getattr(coupling, f"{component}_coupling")(
            wavenumber * np.exp(1j * np.radians(angle)), rays
        )
        near = there.wavenumber_spectrum(
            wavenumber, LOOK.normal + angle + 180 * (offset > 0), depth=depth
        )
        ring = near * np.abs(gamma) ** 2 * wavenumber / group_speed(wavenumber, depth)
        far = SEA.wavenumber_spectrum(bragg, LOOK.normal + 90 * (1 - m2), depth=depth)
        expected += 2 * np.pi**2 * bragg**4 * far * 2 * np.pi * ring.mean(axis=1)
    actual = at_points(doppler, depth=depth, **{f"{component}_sea": there})[component]
    assert error_db(actual, expected) < 0.006


def test_first_order_is_equation_3_71():
    doppler, width, depth = np.array([-0.52, -0.346, -0.2, 0.1, 0.33, 0.344, 0.8]), 300, 9.0
    k, cos = radio_wavenumber(FREQUENCY), LOOK.cos_half_angle
    wavenumber = ocean_wavenumber(2 * np.pi * np.abs(doppler), depth)
    expected = (
        (8 * np.pi * k**2 * cos * wavenumber**2 / group_speed(wavenumber, depth) * width)
        * SEA.wavenumber_spectrum(wavenumber, LOOK.normal + 180 * (doppler > 0), depth=depth)
        * np.sinc(width / 2 * (wavenumber / cos - 2 * k) / np.pi) ** 2
    )
    actual = at_points(doppler, depth=depth, patch_width=width)["first_order"]
    assert error_db(actual, expected) < 0.006


def test_a_sweep_gives_flat_lines_of_the_same_power():
    bandwidth, doppler = 500e3, np.linspace(0.33, 0.36, 3001)
    echo = se.cross_section(
        SEA,
        LOOK,
        frequency=FREQUENCY,
        doppler=doppler,
        patch_width=299_792_458 / (2 * bandwidth),
        range_response="fmcw",
    )
    band = se.bragg_frequency(LOOK, FREQUENCY + np.array([-0.5, 0.5]) * bandwidth)
    np.testing.assert_allclose(doppler[echo.first_order > 0][[0, -1]], band, atol=1e-5)
    assert error_db(echo.first_order.sum() * 1e-5, echo.bragg_power.sel(side="positive")) < 0.01


@pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")
@pytest.mark.parametrize(("seed", "gridded"), [(n, n >= 8) for n in range(10)])
def test_finer_nodes_change_little(seed, gridded):
    case = convergence.random_case(np.random.default_rng(seed), gridded)
    in_bins, in_integrals = convergence.errors(*case).T
    assert in_bins.max() < 0.1
    assert in_integrals.max() < 0.02
