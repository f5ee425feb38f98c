import re

import numpy as np
import pytest

import seaecho as se
from seaecho.measured.lines.narrow import find_lines
from seaecho.retrieval.report.line_flags import line_flags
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
