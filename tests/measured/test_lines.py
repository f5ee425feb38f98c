import numpy as np
import pytest
from scipy.signal import get_window, welch
from scipy.stats import gamma

import seaecho as se
from seaecho.measured.lines.narrow import find_lines
from seaecho.measured.lines.shape import Shape
from seaecho.measured.scatter import deviance, estimate_bin_scatter
from tests.retrieval import field
from tests.retrieval.synthetic import observe

SEA, LOOK = se.pierson_moskowitz(7, wind_from=60), se.Look(half_angle=20, normal=0)
DOPPLER = np.linspace(-1.5, 1.5, 1024)


def spectrum(frequency=13e6, outward=0.4, sea=SEA, **options):
    current = se.Current(speed=abs(outward), toward=180 * (outward < 0))
    options = {"doppler": DOPPLER, "of": "lines", "snr": 45, "current": current, **options}
    return observe(sea, LOOK, np.random.default_rng(0), frequency=frequency, **options)


def test_the_squared_deviance_is_the_gamma_likelihood():
    means = np.array([0.3, 0.9, 1.0, 4.0])
    likelihood = gamma.logpdf(1, 7, scale=means / 7) - gamma.logpdf(1, 7, scale=1 / 7)
    np.testing.assert_allclose(-7 * deviance(1 / means) ** 2 / 2, likelihood, atol=1e-12)


@pytest.mark.parametrize("window", ["boxcar", "hann", "blackmanharris"])
@pytest.mark.parametrize("averages", [4, 30])
def test_the_scatter_of_a_periodogram_is_found(window, averages):
    samples = np.random.default_rng(1).normal(size=(4096 * averages, 2)) @ [1, 1j]
    _, power = welch(samples, window=window, nperseg=4096, noverlap=0, return_onesided=False)
    found = estimate_bin_scatter(power, np.ones(4096, bool), None)
    taper = get_window(window, 4096)
    assert found.averages == pytest.approx(averages, rel=0.15)
    exact = 4096 * np.sum(taper**4) / np.sum(taper**2) ** 2
    assert found.bins_per_sample == pytest.approx(exact, rel=0.15)


@pytest.mark.parametrize(("frequency", "outward"), [(5e6, 2), (13e6, -0.4), (30e6, -2), (30e6, 2)])
@pytest.mark.parametrize("blur", [0, 3])
def test_the_current_and_the_width(frequency, outward, blur):
    lines = find_lines(spectrum(frequency, outward, blur=blur), frequency, np.inf)
    assert abs(lines.current - outward) < 3 * lines.current_error < 0.08
    assert lines.width == pytest.approx(blur * lines.spectrum.bin_width, rel=0.2, abs=1e-4)


def test_the_noise_floor():
    measured = spectrum(averages=4)
    lines = find_lines(measured, 13e6, np.inf)
    far = measured.power[np.abs(DOPPLER) > 1]
    assert lines.noise * lines.unit == pytest.approx(far.mean(), rel=0.1)


def test_one_line_is_enough():
    lines = find_lines(spectrum(sea=se.pierson_moskowitz(7, wind_from=0)), 13e6, np.inf)
    assert lines.found.tolist() == [False, True]
    assert lines.current == pytest.approx(0.4, abs=0.03)


def test_a_ship_and_land_stronger_than_the_lines_are_not_taken_for_them():
    measured = spectrum()
    measured.power[[np.searchsorted(DOPPLER, 0.22), 512]] += measured.power.max() * np.array(
        [5, 99]
    )
    assert find_lines(measured, 13e6, np.inf).current == pytest.approx(0.4, abs=0.03)


def test_a_faint_line_shows_after_enough_averages():
    lines = find_lines(spectrum(snr=6, averages=200), 13e6, np.inf)
    assert lines.current == pytest.approx(0.4, abs=0.03)


def test_a_current_beyond_the_search_is_named():
    with pytest.raises(se.InputError, match="beyond the fastest current"):
        find_lines(spectrum(outward=3.3), 13e6, np.inf)


def test_a_front_gives_both_lines_a_branch_which_is_no_swell():
    power = sum(x.power / x.power.max() for x in (spectrum(outward=v, blur=2) for v in (0.4, -0.9)))
    lines = find_lines(se.MeasuredSpectrum(DOPPLER, power, look=LOOK), 13e6, np.inf)
    assert lines.shape is Shape.SPREAD and np.ptp(lines.extent) > 1.3 * abs(lines.shift_per_speed)


@pytest.mark.parametrize("seed", [1015, 1023])
def test_a_sidelobes_line_does_not_move_the_current(seed):
    """In one it pairs with the stronger line's sideband, and in the other it joins the weaker."""
    (measured, _), radar, truth = field.trial(seed)
    outward = truth["current_speed"] * np.cos(np.radians(truth["current_toward"] - measured.normal))
    assert find_lines(measured, **radar).current == pytest.approx(outward, abs=0.1)


@pytest.mark.parametrize("averages", [1, 4, 100])
def test_noise_has_no_lines(averages):
    for seed in range(10):
        noise = np.random.default_rng(seed).gamma(averages, size=DOPPLER.size)
        with pytest.raises(se.InputError, match="no Bragg lines"):
            find_lines(se.MeasuredSpectrum(DOPPLER, noise, look=LOOK), 13e6, np.inf)


@pytest.mark.parametrize("power", [0 * DOPPLER, 1 + 0 * DOPPLER, 1e-3 + np.exp(-9 * DOPPLER**2)])
def test_nor_has_a_smooth_spectrum(power):
    with pytest.raises(se.InputError, match="no Bragg lines"):
        find_lines(se.MeasuredSpectrum(DOPPLER, power, look=LOOK), 13e6, np.inf)


def test_sidebands_are_not_taken_for_masked_lines():
    whole = spectrum(sea=SEA + se.jonswap(1.5, 12, waves_from=20, spreading=20), snr=70)
    masked = se.MeasuredSpectrum(DOPPLER, whole.power, look=LOOK, mask=[(-0.42, -0.32), (0.3, 0.4)])
    with pytest.raises(se.InputError, match="both Bragg lines"):
        find_lines(masked, 13e6, np.inf)


@pytest.mark.xfail(reason="with no line to outshine it, a sideband can pass for a wide line")
def test_nor_has_the_second_order_alone():
    echo = se.cross_section(SEA, LOOK, frequency=13e6, doppler=DOPPLER, components="patch")
    with pytest.raises(se.InputError, match="no Bragg lines"):
        find_lines(se.MeasuredSpectrum(DOPPLER, echo["total"], look=LOOK), 13e6, np.inf)


def test_an_axis_of_bin_numbers_is_refused():
    with pytest.raises(se.InputError, match="axis is in hertz"):
        find_lines(se.MeasuredSpectrum(np.arange(1024) / 2, spectrum().power, look=LOOK), 13e6, 50)
