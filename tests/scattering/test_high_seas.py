import math
import warnings

import numpy as np
import pytest
import xarray as xr

import seaecho as se
from seaecho.ocean.single import one_sea
from seaecho.scattering.bins import bin_edges, bin_width
from seaecho.scattering.high_seas import all_orders
from seaecho.scattering.lag import Lags
from seaecho.scattering.looks.table import LookTable
from seaecho.scattering.theory import Theory
from tests.support import error_db

THEORY = {"coupling": "perturbation", "components": ("first_order", "patch")}
# From a separate calculation: MHz, half angle, depth, Hs, period, direction, the line's side, the
# share left in it, and dB/Hz within 0.05 of 0.5, 0.8, 1.2, 1.5 and 2 Bragg frequencies.
CHECKS = [
    (25, 0, math.inf, 3, 9, 30, 1, 0.757, [-39.8, -22.2, -18.0, -30.4, -50.3]),
    (48, 0, 10, 2, 8, 20, 1, 0.329, [-39.2, -21.6, -18.4, -27.6, -47.0]),
    (13, 40, 60, 8, 13, 200, -1, 0.653, [-33.7, -16.4, -12.0, -21.7, -39.7]),
]
STORM = se.jonswap(3, 9, waves_from=30, spreading=4)
DOPPLER = np.linspace(-1.3, 1.3, 400)


def echo(sea=STORM, look=None, *, frequency=25e6, doppler=DOPPLER, orders="all", **options):
    with warnings.catch_warnings(action="ignore", category=se.ValidityWarning):
        arguments = {"frequency": frequency, "doppler": doppler, **THEORY, **options}
        return se.cross_section(sea, look or se.Look(), orders=orders, **arguments)


@pytest.mark.parametrize("bins_to_a_band", [1, 7, 150])
@pytest.mark.parametrize("case", CHECKS)
def test_the_check_values_on_any_bins(case, bins_to_a_band):
    mhz, half_angle, depth, hs, tp, waves_from, side, share, levels = case
    sea, look = (
        se.jonswap(hs, tp, waves_from=waves_from, spreading=4),
        se.Look(half_angle=half_angle),
    )
    bragg = float(se.bragg_frequency(look, mhz * 1e6, depth))
    places = 0.45 + (np.arange(16 * bins_to_a_band) + 0.5) * 0.1 / bins_to_a_band
    doppler = np.sort(side * bragg * places)
    options = {"frequency": mhz * 1e6, "depth": depth, "doppler": doppler}
    result, second = echo(sea, look, **options), echo(sea, look, orders=2, **options)
    bands = result.patch.values[::side].reshape(16, -1).mean(axis=1)[[0, 3, 7, 10, 15]]
    assert 10 * np.log10(bands) == pytest.approx(levels, abs=0.15)
    left = (result.bragg_power / second.bragg_power).values[(side + 1) // 2]
    assert left == pytest.approx(share, abs=0.002)


@pytest.mark.parametrize("options", [{}, {"patch_width": 1500, "depth": 15, "components": None}])
def test_second_order_is_recovered_as_the_sea_calms(options):
    errors = []
    for scale in (1e-2, 1e-4, 1e-6):
        every, second = (echo(scale * STORM, orders=n, **options) for n in ("all", 2))
        errors.append(max(error_db(every[name], second[name], within_db=40) for name in every))
    assert errors[2] < 0.001
    assert errors[0] > 30 * errors[1] > 900 * errors[2]


@pytest.mark.parametrize("seed", range(6))
def test_no_bin_is_negative_or_missing_even_where_a_line_has_no_power(seed):
    random = np.random.default_rng(seed)
    # With the waves along the look, cos-2s spreading leaves no receding Bragg wave at all.
    sea = se.jonswap([0, 1, 25], random.uniform(5, 18), waves_from=0, spreading=1 + 20 * seed)
    if seed % 2:
        sea = sea.efth(0.04 * 1.1 ** np.arange(25), np.arange(0, 360, 15))
    result = echo(
        sea,
        se.Look(half_angle=random.uniform(0, 88)),
        frequency=random.uniform(3e6, 50e6),
        depth=[math.inf, 30, 0.5][seed % 3],
        patch_width=[None, 300][seed // 3],
        components=None,
    )
    for name in result.data_vars:
        assert (result[name] >= 0).all(), name
        assert np.isfinite(result[name]).all(), name


@pytest.mark.parametrize(
    "shape", [{}, {"patch_width": 3000}, {"patch_width": 900, "range_response": "fmcw"}]
)
@pytest.mark.parametrize("waves_from", [0, 70])
def test_the_first_order_holds_what_the_lines_keep(shape, waves_from):
    result = echo(se.jonswap(3, 9, waves_from=waves_from, spreading=4), **shape)
    sides = result.first_order.values.reshape(2, -1).sum(axis=1) * bin_width(DOPPLER)
    assert error_db(sides, result.bragg_power.values, within_db=200) < 0.02
    np.testing.assert_allclose(result.total, result.first_order + result.patch, rtol=1e-12)


def test_a_line_does_not_depend_on_which_components_are_asked_for():
    alone = echo(components="first_order")
    assert "patch" not in alone
    np.testing.assert_allclose(alone.bragg_power, echo().bragg_power, rtol=1e-9)


def test_a_batch_equals_single_calls_and_a_current_only_moves_it():
    seas = se.jonswap(np.linspace(1, 4, 30), 9, waves_from=30, spreading=4)
    efth = seas.efth(0.04 * 1.1 ** np.arange(30), np.arange(0, 360, 15))
    batch = echo(efth, current=se.Current(speed=0.3, toward=180))
    single = echo(efth[20], doppler=DOPPLER - 0.6 * 25e6 / 299_792_458)
    assert error_db(batch.patch[20], single.patch, within_db=60) < 0.001


def test_shared_kernels_keep_all_orders():
    half_angle, normal, sweep = np.array([0, 33.0]), np.array([12.3, 211]), se.FMCW(bandwidth=1e5)
    theory = Theory.of(coupling="perturbation", orders="all")
    looks = {"half_angle": half_angle, "normal": normal, "frequency": 25e6, "max_doppler": 1.31}
    table = LookTable(one_sea(STORM), theory, sweep.response, **looks)
    look = se.Look(half_angle=xr.DataArray(half_angle), normal=xr.DataArray(normal))
    own = echo(look=look, patch_width=sweep.patch_width, range_response="fmcw", components=None)
    assert error_db(table.bragg_power, own.bragg_power.values, within_db=40) < 0.03
    for name, spectra in table.spectra(bin_edges(DOPPLER)).items():
        assert error_db(spectra, own[name].values, within_db=25) < 0.15, name


@pytest.mark.parametrize("period", [7, 12])
@pytest.mark.parametrize(("variance", "limit"), [(0.03, 0.2), (0.3, 0.5), (1, 1)])
def test_against_the_exact_echo_of_creamers_sea(period, variance, limit):
    """For collinear waves of covariance c, Creamer and others (1989) give the echo as the Fourier
    coefficient at K of exp(K² [c(x, τ) − c(0, 0)]) / K². Its own orders go into the formula."""
    bragg, at, lags = 2.0, 1024, Lags(0.008, 384)
    wavenumber = bragg / at * np.arange(1, 2 * at)
    frequency = np.sqrt(9.80665 * wavenumber) / (2 * math.pi)
    height = frequency**-4 * np.exp(-1.25 / (frequency * period) ** 4) / wavenumber
    long = frequency < frequency[at - 1] / 2
    height *= variance / (bragg**2 * height[long].sum())
    cell = np.rint(frequency / lags.step).astype(int)
    turns = np.outer(np.arange(lags.size), cell) / lags.size
    waves = np.pad(height * np.exp(2j * math.pi * turns), [(0, 0), (1, at)])
    c = bragg**2 * 3 * at * np.fft.irfft(waves, 6 * at)

    def spectrum(values):
        correlation = np.fft.rfft(values)[:, at] / (6 * at * bragg**2)
        return np.roll(np.maximum(np.fft.fft(correlation).real / lags.size, 0), -cell[at - 1])

    exact, second = spectrum(np.exp(c - c[0, 0])), spectrum(c**2 / 2)
    met = np.rint(frequency * (1 - frequency / frequency[at - 1] / 2) / lags.step).astype(int)
    phase = np.zeros(lags.size)
    np.add.at(phase, [met[long], -met[long]], np.tile(bragg**2 * height[long] / 2, (2, 1)))
    _, continuum = all_orders(lags, np.array(height[at - 1] / 2), second, phase)

    def rms(model):
        bands = [np.roll(each, 1)[3:].reshape(-1, 3).sum(axis=1) for each in (model, exact)]
        strong = bands[1] > bands[1].max() / 10**2.5
        return np.sqrt(np.mean((10 * np.log10(bands[0][strong] / bands[1][strong])) ** 2))

    print(f"rms {rms(continuum):.2f} dB")
    assert rms(continuum) < limit
    assert rms(second + 1e-30) > 3 * rms(continuum)


def test_the_second_order_warns_where_the_difference_matters():
    look, calm = se.Look(), 0.1 * STORM
    with pytest.warns(se.ValidityWarning, match='variance of 0.39 .*orders = "all"'):
        se.cross_section(STORM, look, frequency=25e6)
    with pytest.warns(se.ValidityWarning, match="beyond the 3"):
        se.cross_section(12 * STORM, look, frequency=25e6, orders="all")
    with warnings.catch_warnings(action="error"):
        se.cross_section(calm, look, frequency=25e6)
        se.cross_section(4 * STORM, look, frequency=25e6, orders="all")


@pytest.mark.parametrize("orders", [3, "second", None, True])
def test_other_orders_are_refused(orders):
    with pytest.raises(se.InputError, match='Give 2, or "all"'):
        echo(orders=orders)
