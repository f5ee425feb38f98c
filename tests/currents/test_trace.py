"""Sidebands, fronts, ships, interference and the ionosphere, in seeded simulations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import seaecho as se
from seaecho.currents.music import eigen, find_bearings
from seaecho.measured.lines.finder import find_line_bins
from seaecho.measured.qc import reason_counts, unless_bad
from seaecho.radar.crossed_loop import ideal_pattern, loop_response
from seaecho.signal.cross_spectra import covariance
from tests.currents import simulated
from tests.currents.simulated import LOOPS, errors, front, ordinary, rms, simulate, uniform

DOPPLER = np.linspace(-1, 1, 513)


@pytest.mark.filterwarnings("error::seaecho.ValidityWarning")
@pytest.mark.parametrize(
    ("mhz", "wind", "wind_from"), [(5, 30, 330), (13.5, 18, 250), (25, 13.4, 20), (42, 10.3, 290)]
)
def test_sidebands_are_no_currents_in_the_highest_seas(mhz, wind, wind_from):
    """k Hs / 4 is 0.5 in each."""
    error, _ = errors(*simulate(mhz, wind, wind_from, uniform(0.5, 170), seed=7))
    assert np.isfinite(error).mean() > 0.7
    assert (np.abs(error) > 0.25).sum() <= 0.02 * np.isfinite(error).sum()


@pytest.mark.parametrize(("mhz", "wind", "speed"), [(5, 20, 0), (13.5, 16, 0), (25, 13, 0.03)])
def test_slack_water_has_no_currents_though_its_lines_have_few_bearings(mhz, wind, speed):
    error, _ = errors(*simulate(mhz, wind, 340, uniform(speed, 0), seed=2))
    assert (np.abs(error) > 0.25).sum() <= 0.02 * np.isfinite(error).sum() > 2


def test_sidebands_are_outvoted_by_their_twins_and_by_the_faintest_sure_bins():
    error, _ = errors(*simulate(25, 13.4, 240, uniform(0, 0), seed=3))
    assert np.nanmax(np.abs(error)) < 0.25


@pytest.mark.parametrize(("mhz", "speed"), [(5, 2.3), (13.5, 1.6)])
def test_both_sides_of_a_front_are_found(mhz, speed):
    error, true = errors(*simulate(mhz, 9, 40, front(speed, 3), cells=12, seed=3))
    for side in (np.abs(true) > 1, np.abs(true) < 0.2):
        assert (np.abs(error[side]) < 0.25).mean() > 0.7


def test_a_front_survives_loops_that_are_badly_calibrated():
    spectra, truth = simulate(5, 9, 40, front(1.9, 3), cells=12)
    spectra = simulated.rewired(spectra, [0.5 * np.exp(1.1j), 0.7 * np.exp(1.4j), 1])
    with pytest.warns(se.ValidityWarning, match="does not fit"):
        found = se.radials(spectra, pattern=LOOPS, bearing_step=5)
    fast = int((np.abs(unless_bad(found, "normal_current")) > 1).sum())
    assert fast > 0.6 * (np.abs(truth[:, 180::5]) > 1).sum()


def with_echo(spectra, cells, doppler, width, level, bearing=250):
    """A further echo from one bearing, at `level` times the peak of the farthest cell's lines."""
    steering = loop_response(LOOPS.sel(bearing=[bearing]))[0]
    shape = np.exp(-0.5 * ((spectra["doppler"].values - doppler) / width) ** 2)
    matrices = covariance(spectra).astype(complex)
    power = level * float(spectra["power"][0, -1].max()) * shape
    matrices[0, cells] += power[:, None, None] * np.outer(steering, steering.conj())
    return simulated.with_matrices(spectra, matrices)


@pytest.mark.parametrize(
    "echo",
    [
        pytest.param((slice(5, 7), 0.28, 0.003, 1e4), id="a ship beside a line"),
        pytest.param((slice(5, 7), 0.405, 0.003, 1e4), id="a ship in a line"),
        pytest.param((slice(None), -0.5, 0.003, 10), id="a tone at every range"),
        pytest.param((slice(None), -0.49, 0.015, 10), id="a band at every range"),
        pytest.param((slice(8, 11), 0.24, 0.03, 100), id="the ionosphere"),
    ],
)
def test_other_echoes_neither_become_currents_nor_hide_the_lines(echo):
    spectra, truth = ordinary(16)
    error, _ = errors(with_echo(spectra, *echo), truth)
    assert np.nanmax(np.abs(error)) < 0.25 and np.isfinite(error).mean(axis=1).min() > 0.7


def test_a_loud_ship_does_not_drown_the_vote_against_sidebands():
    spectra, truth = simulate(25, 13.4, 20, uniform(0.5, 170), seed=7)
    error, _ = errors(with_echo(spectra, slice(3, 5), 0.55, 0.003, 1e5), truth)
    assert np.nanmax(np.abs(error)) < 0.25 and np.isfinite(error).mean(axis=1).min() > 0.7


def test_a_weak_branch_is_kept_unless_it_has_a_twin_as_a_sideband_would():
    """At 5 MHz, 35 dB under the line and 2 m/s from it."""
    doppler = np.linspace(-0.5, 0.5, 1025)
    shift = doppler - np.copysign(0.23, doppler)
    line, branch, twin = (np.abs(shift - centre) < 0.006 for centre in (0, -0.065, 0.065))
    power = 1 + 1e6 * line + 300 * branch
    assert find_line_bins(power, doppler, 0.23).sure[branch].all()
    assert_array_equal(find_line_bins(power + 100 * twin, doppler, 0.23).possible, line)


def test_the_second_order_about_zero_is_no_branch():
    spectra = ordinary(16)[0].isel(time=0)
    doppler, ranges = spectra["doppler"].values, spectra["range"].values
    found = find_line_bins(spectra["power"].values, doppler, 0.375, ranges=ranges)
    assert not found.possible[:, np.abs(doppler) < 0.2].any()


def test_a_modest_peak_is_a_line_only_if_the_other_line_shows():
    peaks = 19 * (np.abs(np.abs(DOPPLER) - 0.375) < 0.02)
    assert find_line_bins(1 + peaks, DOPPLER, 0.375).found.all()
    assert not find_line_bins(1 + peaks * (DOPPLER > 0), DOPPLER, 0.375).found.any()


def test_a_line_with_no_null_ends_20_db_down_and_nothing_weaker_is_added_to_it():
    power = 1 + 1e8 * 10 ** (-50 * np.abs(np.abs(DOPPLER) - 0.375))
    sidebands = np.abs(np.abs(np.abs(DOPPLER) - 0.375) - 0.12) < 0.02
    found = find_line_bins(power + 1e6 * sidebands, DOPPLER, 0.375)
    assert 0.003 < power[found.lines].min() / power.max() < 0.01
    assert_array_equal(found.possible, found.lines)


def test_a_steady_tone_gives_no_currents_beyond_the_seas_echo():
    rng, ranges = np.random.default_rng(5), np.arange(1.0, 41)
    lines = np.abs(np.abs(DOPPLER) - 0.375) < 0.02
    tone = np.abs(DOPPLER - 0.38) < 0.01
    mean = 1 + 1e6 / ranges[:, None] ** 5 * lines + 100 * tone
    found = find_line_bins(mean * rng.gamma(4, 1 / 4, mean.shape), DOPPLER, 0.375, ranges=ranges)
    assert found.lines[:3, lines].all() and not found.possible[20:].any()


def test_the_finder_passes_over_a_ship_and_finds_nothing_in_noise():
    noise = np.random.default_rng(1).gamma(4, 1 / 4, (200, DOPPLER.size))
    for ranges in (None, np.arange(1.0, 201)):
        assert not find_line_bins(noise, DOPPLER, 0.375, 0.14, ranges=ranges).possible.any()
    lines = np.abs(np.abs(DOPPLER - 0.03) - 0.375) < 0.02
    ship = np.abs(DOPPLER - 0.28) < 0.005
    chosen = find_line_bins(noise * (1 + 300 * lines + 3e4 * ship), DOPPLER, 0.375, 0.14).lines
    assert chosen[:, lines].mean() > 0.99 and chosen.sum(axis=1).max() <= lines.sum() + 8
    assert not chosen[:, ship].any()


def test_the_finder_holds_lines_that_fast_currents_spread_widely():
    """As at 25 MHz, with 1.2 m/s along the shore."""
    lines = np.abs(np.abs(DOPPLER) - 0.51) < 0.2
    power = np.random.default_rng(2).gamma(4, 1 / 4, (50, DOPPLER.size)) * (1 + 1000 * lines)
    assert (find_line_bins(power, DOPPLER, 0.51, 0.25).lines == lines).mean() > 0.99


def test_the_second_order_is_not_taken_for_lines_that_lie_beyond_the_search():
    from_line = np.abs(np.abs(DOPPLER - 0.2) - 0.375)
    lines = (from_line < 0.01) & (np.abs(DOPPLER - 0.2) < 0.4)
    power = 1 + 1e5 * lines + 300 * (np.abs(from_line - 0.1) < 0.02)
    found = find_line_bins(power, DOPPLER, 0.375, 0.14)
    assert found.beyond and not found.possible.any()
    assert_array_equal(find_line_bins(power, DOPPLER, 0.375, 0.25).lines, lines)


def test_a_current_above_the_limit_is_named_and_no_weak_echo_is_blamed():
    spectra, _ = simulate(13.5, 6, 300, lambda x, y: 1.8 * (y + 1j * x) / np.hypot(x, y))
    with pytest.warns(se.ValidityWarning) as told:
        found = se.radials(spectra, pattern=LOOPS, max_current=1)
    assert [str(each.message)[:33] for each in told] == ["Some Bragg lines lie beyond 1 m/s"]
    assert found["normal_current"].isnull().all()


def test_masked_bins_give_no_currents():
    spectra, truth = ordinary()
    error, true = errors(spectra, truth, mask=[(-0.365, -0.3), (0.385, 0.45)])
    assert np.isnan(error[true < -0.35]).mean() > 0.9 and np.nanmax(np.abs(error)) < 0.25
    assert np.isfinite(error[true > 0]).mean() > 0.9
    for line in ((0.3, 0.45), (-0.45, -0.3)):
        error, _ = errors(spectra, truth, mask=[line])
        assert np.nanmax(np.abs(error)) < 0.25 and np.isfinite(error).mean() > 0.3


def test_a_files_own_limits_are_used_and_flagged_where_they_take_in_interference():
    spectra, truth = ordinary()
    spectra = with_echo(spectra, 4, 0.2, 0.02, 3).copy(deep=True)
    spectra["has_first_order"][:] = True
    spectra["first_order_lowest"][:] = [np.nan, 0.365]  # within 0.11 m/s of still water
    spectra["first_order_highest"][:] = [np.nan, 0.385]
    error, true = errors(spectra, truth)
    assert np.isfinite(error[np.abs(true) < 0.05]).mean() > 0.9 and rms(error) < 0.08
    assert np.nanmax(np.abs(error + true)) < 0.12
    assert np.isfinite(errors(spectra, truth, first_order="own")[0]).mean() > 0.9

    spectra["first_order_lowest"][0, 4, 1] = 0.1
    found = se.radials(spectra, pattern=LOOPS, bearing_step=5)
    assert reason_counts(found["qc_reasons"].isel(range=4))["interference"]
    assert np.abs(unless_bad(found, "normal_current")).max() < 0.6


def test_music_finds_one_source_or_two_and_crosses_the_ends_of_a_whole_circle():
    response = loop_response(ideal_pattern(0))
    sources = [{40: 1}, {0: 1}, {100: 1, 170: 0.5}, {100: 1, 170: 0.001}]
    matrices = [
        sum(power * np.outer(response[n], response[n].conj()) for n, power in each.items())
        for each in sources
    ]
    matrices = np.array(matrices) + 1e-4 * np.eye(3)
    found, shares = find_bearings(matrices, response, closed=True)
    assert_array_equal(np.sort(found), [[-1, 40], [-1, 0], [100, 170], [-1, 100]])
    assert_allclose(shares[2, found[2].argsort()], [2 / 3, 1 / 3], atol=1e-3)
    assert_array_equal(find_bearings(matrices[:1], response[50:90], closed=False)[0], [[-1, -1]])


def test_the_closed_form_agrees_with_lapack():
    rng = np.random.default_rng(3)
    vectors = (rng.normal(size=(500, 3, 4, 2)) @ [1, 1j]) * 10 ** rng.uniform(-1, 1, (500, 1, 4))
    matrices = 1e-12 * vectors @ vectors.conj().swapaxes(1, 2)
    (values, ours), (expected, theirs) = eigen(matrices), np.linalg.eigh(matrices)
    assert_allclose(values, expected / expected.sum(axis=1, keepdims=True), atol=1e-9)
    assert_allclose(np.abs((ours.conj() * theirs).sum(axis=1)), 1, atol=1e-6)
