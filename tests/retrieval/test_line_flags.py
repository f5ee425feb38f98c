import re

import numpy as np
import pytest

import seaecho as se
from seaecho.measured.lines.narrow import find_lines
from seaecho.retrieval.report.line_flags import line_flags
from seaecho.signal.cross_spectra import seasonde_doppler
from tests.measured.made_up import BRAGG, PER_SPEED, lines_of, pair
from tests.retrieval.synthetic import observe

SEA, DOPPLER = se.pierson_moskowitz(8, wind_from=60), np.linspace(-1.5, 1.5, 512)


def spectrum(normal=0, **options):
    options = {"doppler": DOPPLER, "current": se.Current(speed=0.5, toward=100), **options}
    return observe(SEA, se.Look(normal=normal), np.random.default_rng(0), frequency=13e6, **options)


def flags(*spectra, frequency=13e6):
    return line_flags([find_lines(each, frequency, np.inf) for each in spectra])


@pytest.mark.parametrize("blur", [0, 1.5])
@pytest.mark.parametrize("frequency", [11e6, 14.5e6])
def test_a_wrong_radio_frequency_is_told_the_right_one(blur, frequency):
    words = flags(spectrum(blur=blur), frequency=frequency)["line_spacing"]
    assert float(re.search(r"about (\S+) MHz", words)[1]) == pytest.approx(13, abs=0.4)


def test_a_clipped_spectrum_is_flagged_but_not_a_rounded_simulation():
    measured = spectrum()
    clipped = np.maximum(measured.power, 1e-4 * measured.power.max())
    assert "clipped" in flags(se.MeasuredSpectrum(DOPPLER, clipped, look=measured.look))
    smooth = spectrum(averages=0, snr=10).power
    rounded = np.round(smooth / smooth.min(), 3)
    assert np.mean(rounded == 1) > 0.2
    assert not flags(se.MeasuredSpectrum(DOPPLER, rounded, look=measured.look))


@pytest.mark.parametrize("blur", [0, 1.5])
def test_a_narrow_look_on_a_seasondes_bins_is_no_wide_beam(blur):
    """An ordinary axis of 512 bins at 2 Hz has those bins once it is reversed."""
    assert not flags(spectrum(doppler=-np.fft.fftshift(np.fft.fftfreq(512, 0.5))[::-1], blur=blur))


@pytest.mark.parametrize(
    ("mask", "stronger"), [((0.33, 0.43), True), ((0.2, 0.6), True), ((-0.5, -0.2), False)]
)
def test_a_mask_over_the_stronger_line_is_flagged(mask, stronger):
    whole = spectrum()
    raised = flags(se.MeasuredSpectrum(DOPPLER, whole.power, look=whole.look, mask=[mask]))
    assert set(raised) == {"one_line", "masked_line"} if stronger else set(raised) == {"one_line"}


def test_a_sidelobe_that_outshines_a_line_is_no_wrong_frequency():
    measured = spectrum(blur=1)
    measured.power[:200] += 3 * np.roll(measured.power, 6)[:200]
    assert "line_spacing" not in flags(measured)


def test_three_looks_must_agree_on_the_current():
    first, second, third = (spectrum(normal) for normal in (0, 120, 310))
    assert not flags(first, second, third)
    flipped = se.MeasuredSpectrum(-DOPPLER, second.power, look=second.look)
    assert list(flags(first, flipped, third)) == ["looks_disagree"]


def apart(speed, width, bragg=BRAGG):
    """Lines whose currents differ by this much, in m/s."""
    return pair(width=width, bragg=bragg + speed * PER_SPEED / 2)


def raises(flag, peaks, *axis, **options):
    return flag in line_flags([lines_of(peaks, *axis, **options)])


def test_lines_of_unlike_currents_are_a_wide_beams_unless_there_is_another_cause():
    assert raises("wide_beam", apart(0.25, 0.015))
    assert not raises("wide_beam", apart(0.25, 0.015), sector=(0, 120))
    assert not raises("wide_beam", apart(0.3, 0.006) + pair(1500, 0.1))  # a high sea
    look = se.Look(half_angle=20, normal=0)
    bistatic = apart(0.25, 0.015, float(se.bragg_frequency(look, 13e6)))
    assert not raises("wide_beam", bistatic, look=look)


def test_a_slight_or_a_chance_difference_of_currents_is_no_wide_beam():
    assert not raises("wide_beam", apart(0.1, 0.015))
    doppler = np.linspace(-1.5, 1.5, 300)
    assert not raises("wide_beam", pair(1e5, 0.022), doppler, averages=1, seed=7)


def test_wide_lines_are_a_seasondes_only_on_as_many_bins_as_it_has():
    assert raises("wide_beam", pair(width=0.015), seasonde_doppler(512, 2))
    assert not raises("wide_beam", pair(width=0.015), seasonde_doppler(600, 2))


def test_a_frequency_so_wrong_that_one_line_is_lost_is_flagged():
    assert raises("line_spacing", pair(), radio=9e6)


def test_a_wide_beams_lines_need_not_be_two_bragg_frequencies_apart():
    assert raises("line_spacing", apart(0.4, 0.003))
    assert not raises("line_spacing", apart(0.4, 0.003), sector=(0, 120))


def test_neither_ships_nor_a_faint_peak_are_a_wrong_frequency():
    ships = [(side * (BRAGG + 0.12), 2e4, 0.003) for side in (-1, 1)]
    assert not raises("line_spacing", pair() + ships)
    assert not raises("line_spacing", [*pair(weaker=0), (0.1 - BRAGG, 28, 0.003)])


def test_nor_is_a_nominal_frequency_or_the_rounding_to_coarse_bins():
    assert not raises("line_spacing", pair(width=0.001), np.linspace(-1, 1, 2048), radio=12.7e6)
    coarse = BRAGG / 9.02 * np.arange(-63.5, 64)
    assert not raises("line_spacing", pair(1e6, 0.0003), coarse)


def test_a_simulation_with_no_noise_is_not_clipped():
    assert not raises("clipped", pair(), floor=0)


@pytest.mark.parametrize(("width", "miss"), [(0.002, 0.15), (0.03, 0.5)])
def test_looks_may_disagree_a_little_and_by_more_if_their_lines_are_spread(width, miss):
    looks = [
        lines_of(pair(width=width, shift=speed * PER_SPEED), look=se.Look(normal=normal))
        for normal, speed in ((0, 0), (120, 0), (240, 1.5 * miss))
    ]
    assert "looks_disagree" not in line_flags(looks)
