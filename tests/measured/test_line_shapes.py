"""The case that each rule for a narrow beam's lines is there for."""

from dataclasses import replace

import numpy as np
import pytest

import seaecho as se
from seaecho.measured.lines.narrow import find_lines
from seaecho.measured.lines.shape import Shape
from seaecho.measured.scatter import BinScatter
from tests.measured.made_up import BRAGG, DOPPLER, lines_of, pair, power_of
from tests.retrieval import field, synthetic

HUMPS = pair(width=0.1)


def seeded(trial, seed, look):
    """The lines of one look of a benchmark's case, and the error of their current."""
    spectra, radar, truth = trial(seed)
    lines = find_lines(spectra[look], **radar)
    turn = np.radians(truth["current_toward"] - spectra[look].normal)
    return lines, abs(lines.current - truth["current_speed"] * np.cos(turn))


def share_held(lines, peaks):
    """The power found in the lines, over that which they have."""
    whole = power_of(peaks, lines.spectrum.doppler).sum() * lines.spectrum.bin_width
    return lines.power.sum() * lines.unit / whole


@pytest.mark.parametrize("width", [0.3, 0.7, 1.2])
def test_lines_in_coarse_bins_are_sharp_and_whole(width):
    step = BRAGG / 9
    peaks = pair(width=width * step, shift=0.3 * step)
    lines = lines_of(peaks, step * np.arange(-64, 64), averages=2000)
    assert lines.shape is Shape.SHARP
    assert share_held(lines, peaks) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("bins_to_line", [12.2, 128])
def test_a_line_in_one_bin_takes_in_the_skirt_that_a_window_gives_it(bins_to_line):
    step = BRAGG / bins_to_line
    peaks = pair(width=step / 10) + pair(130, step * (2 if bins_to_line > 100 else 0.9))
    lines = lines_of(peaks, step * np.arange(-512, 512), averages=2000)
    assert share_held(lines, peaks) == pytest.approx(1, abs=0.04)


def test_a_line_on_a_high_seas_echo_is_merged_unless_one_bin_holds_it():
    assert lines_of(pair(1e5, 0.006) + HUMPS).shape is Shape.MERGED
    assert lines_of(pair(5e5, 0.001) + HUMPS).shape is Shape.SHARP


def test_the_top_of_a_hump_may_be_a_sideband():
    lines = lines_of(HUMPS + pair(1e4, 0.008, shift=0.05))
    assert lines.shape is Shape.MERGED and abs(lines.current) < 2 * lines.current_error


def test_a_hump_stands_in_for_its_line_though_its_middle_is_masked():
    lines = lines_of(HUMPS, mask=[(BRAGG - 0.005, BRAGG + 0.005)])
    assert lines.found.all() and share_held(lines, HUMPS) > 0.75


def test_no_current_spreads_a_line_over_more_than_the_bragg_frequency():
    bragg = float(se.bragg_frequency(se.Look(), 8e6))
    assert lines_of(pair(width=0.061, bragg=bragg), radio=8e6).shape is Shape.MERGED


@pytest.mark.parametrize(
    "seed_and_look",
    [
        pytest.param((1007, 1), id="sidebands_a_little_unlike_are_no_flank"),
        pytest.param((1012, 0), id="echo_close_to_both_lines_is_no_branch"),
        pytest.param((1050, 0), id="width_owed_to_the_echo_is_no_spread"),
        pytest.param((1029, 0), id="chance_peaks_of_noise_make_no_pair"),
        pytest.param((1033, 0), id="a_pair_that_could_be_sidebands_is_sought_again"),
    ],
)
def test_a_high_sea(seed_and_look):
    lines, error = seeded(synthetic.high_sea_trial, *seed_and_look)
    assert lines.shape is Shape.MERGED and error < 0.05


def test_a_line_wider_than_eddies_make_it_is_spread_though_it_has_a_pedestal():
    lines, error = seeded(synthetic.sheared_trial, 1033, 0)
    assert lines.shape is Shape.SPREAD and error < 0.08


def test_a_peak_on_a_block_of_other_currents_is_spread_and_any_of_them_may_be_the_patchs():
    lines = lines_of(pair(width=0.004) + pair(4000, 0.06))
    assert lines.shape is Shape.SPREAD and 2 * lines.shift_error > 0.03


def test_a_faint_spread_line_ends_where_it_meets_the_noise():
    lines = lines_of(pair(12, 0.03, weaker=1) + pair(0.7, 0.25, weaker=1))
    assert lines.shape is Shape.SPREAD and np.ptp(lines.extent) < 0.25


@pytest.mark.parametrize(
    "peaks",
    [
        pytest.param([*pair(), (BRAGG + 0.11, 5000, 0.003)], id="ship_by_the_stronger_line"),
        pytest.param([*pair(), (0.06 - BRAGG, 5000, 0.003)], id="ship_by_the_weaker_line"),
        pytest.param([*pair(weaker=0), (BRAGG + 0.11, 2000, 0.003)], id="ship_by_a_lone_line"),
        pytest.param(pair() + pair(200, shift=0.08, weaker=1), id="faint_lines_of_a_sidelobe"),
    ],
)
def test_what_is_no_branch_of_a_line(peaks):
    lines = lines_of(peaks)
    assert lines.shape is Shape.SHARP and abs(lines.current) < 0.02


def test_a_sidelobes_echo_beside_one_line_is_no_branch_of_both():
    lines, error = seeded(field.trial, 1020, 0)
    assert lines.shape is Shape.SHARP and error < 0.04


def test_neither_the_noise_beside_a_line_nor_the_less_precise_line_moves_the_current():
    assert seeded(field.trial, 1000, 0)[1] < 0.04


def test_the_echo_under_a_line_does_not_move_the_current():
    assert seeded(synthetic.sheared_trial, 1008, 1)[1] < 0.03


def test_either_of_two_lines_that_disagree_may_be_right():
    lines = lines_of([(-BRAGG - 0.004, 1e4, 0.003), (BRAGG + 0.004, 1e4, 0.003)])
    assert 2 * lines.shift_error > 0.004


def test_a_line_that_is_partly_masked_is_taken_to_be_like_the_other():
    lines = lines_of(pair(width=0.006), mask=[(-BRAGG - 0.006, -BRAGG - 0.003)])
    assert lines.found.tolist() == [False, True]
    assert lines.likely_power[0] == lines.power[1]


def test_a_lost_line_is_spread_like_the_other():
    lines = lines_of(pair(width=0.03, weaker=0))
    lost, found = (
        lines.spread_echo(DOPPLER, power, 0 * DOPPLER, lines.spreads).max() for power in np.eye(2)
    )
    assert lines.found.tolist() == [False, True] and lost == pytest.approx(found, rel=0.05)


def test_a_line_ends_at_a_blank_bin():
    blank = DOPPLER[np.searchsorted(DOPPLER, BRAGG + 0.007)]
    lines = lines_of(pair(width=0.002), mask=[(blank - 0.001, blank + 0.001)])
    assert DOPPLER[lines.cores[1]].max() < blank


def test_a_line_no_wider_than_its_window_still_has_a_width_of_its_own():
    """Without one it would never fade, and its power would count for nothing."""
    lines = replace(lines_of(pair(width=0.001)), scatter=BinScatter(30, 0.7))
    assert 0.2 < lines.own_width / lines.spectrum.bin_width < lines.scatter.window_width


def test_spread_lines_hide_a_swell_from_a_wide_beam_only_if_they_reach_it():
    assert lines_of(pair(width=0.025)).hides_swell
    assert not lines_of(pair(width=0.025), sector=(0, 120)).hides_swell
    assert lines_of(pair(width=0.04), sector=(0, 120)).hides_swell


def test_a_very_faint_second_line_tells_the_first_from_a_brighter_ship():
    lines = lines_of([*pair(1e6, weaker=3e-4), (BRAGG + 0.12, 2e6, 0.003)])
    assert lines.found.all() and abs(lines.current) < 0.02


@pytest.mark.parametrize(
    ("peak", "averages", "shows"),
    [
        pytest.param((100, 0.1), 200, False, id="echo_with_no_line_on_it"),
        pytest.param((1.6, 0.001), 2000, True, id="faint_line_in_one_bin"),
        pytest.param((0.3, 0.02), 2000, False, id="ripple_of_the_floor"),
        pytest.param((5, 0.015), 4, True, id="faint_line_over_many_bins"),
    ],
)
def test_whether_the_weaker_line_shows(peak, averages, shows):
    lines = lines_of([*pair(weaker=0), (-BRAGG, *peak)], averages=averages)
    assert lines.found[0] == shows


def test_twin_peaks_about_a_mask_are_the_sidebands_of_a_hidden_line():
    sidebands = pair(width=0.01, shift=-0.07) + pair(8000, 0.01, shift=0.07)
    with pytest.raises(se.InputError, match="narrow the mask"):
        lines_of(sidebands, mask=[(x - 0.02, x + 0.02) for x in (-BRAGG, BRAGG)])


def test_the_mask_is_blamed_if_it_leaves_only_noise():
    with pytest.raises(se.InputError, match="narrow the mask"):
        lines_of(pair(), mask=[(x - 0.05, x + 0.05) for x in (-BRAGG, BRAGG)])


@pytest.mark.parametrize(
    ("floor", "averages"),
    [
        pytest.param(np.where(DOPPLER < -1.3, 1e-3, 1), 200, id="an_axis_whose_end_is_filtered"),
        pytest.param(np.where(np.abs(DOPPLER) < 1, 10, 1), 200, id="echo_over_most_of_the_axis"),
        pytest.param(1, 1, id="one_periodogram"),
    ],
)
def test_the_noise_floor_of(floor, averages):
    lines = lines_of(pair(), floor=floor, averages=averages)
    assert lines.noise * lines.unit == pytest.approx(1, rel=0.1)
