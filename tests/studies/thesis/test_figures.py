"""What the text of Gill 1999 says of each figure. Where we differ, the test says by how much."""

import functools
import math
import warnings

import numpy as np
import pytest
from scipy.integrate import quad

import seaecho as se
from seaecho.results import decibels as db
from seaecho.studies.thesis.conventions import WholeSeaPropagation, thesis_sea
from seaecho.studies.thesis.figures import FIGURES

G = 9.80665
OUR_CONSTANTS = math.sqrt(G / 9.8 * 3e8 / 299_792_458)  # on every frequency of the thesis
NEAR_ZERO = slice(-0.06, 0.06)


@functools.cache
def figure(number):
    with warnings.catch_warnings():
        warnings.simplefilter("error", se.ValidityWarning)
        warnings.filterwarnings("ignore", "The sea is high")  # the command says so once
        if number in ("3.3", "3.11"):
            warnings.filterwarnings("ignore", "The half angle is above 85")
        return FIGURES[number].compute()


def power(density, band=slice(None)):
    return density.sel(doppler=band).sum("doppler").values * float(np.diff(density.doppler)[0])


def highest(density, band=slice(None)):
    return db(density.sel(doppler=band).max("doppler").values)


def at_peak(result, variable, peak):
    shifts = result["peak_doppler"].sel(peak=peak, side="positive")
    return db(result[variable].sel(doppler=shifts, method="nearest").values)


def line_power(frequency, half_angle, wind_speed, off_wind):
    """A Bragg line from eqs. 3.82 and 3.83 alone, `off_wind` degrees from the wind."""
    bragg = 4 * math.pi * frequency / 299_792_458 * np.cos(np.radians(half_angle))
    cutoff = np.exp(-0.74 * G**2 / (bragg**2 * wind_speed**4))
    spreading = 4 / (3 * math.pi) * np.cos(np.radians(off_wind) / 2) ** 4
    return 2 * math.pi * 0.0081 / 4 * cutoff * spreading


def test_3_2_a_wider_patch_has_a_narrower_and_slightly_higher_line():
    result = figure("3.2")
    lines = result["first_order"]
    widths = (lines > lines.max("doppler") / 2).sum("doppler").values * 0.0002
    speed = math.sqrt(G * 17.3 / (2 * math.pi)) / 2  # of a group of Bragg waves
    half_power = 0.886 * speed * math.cos(math.pi / 6) / result["patch_width"].values
    assert widths == pytest.approx(half_power, abs=0.0002)
    assert np.all(np.diff(highest(result["smoothed"])) > 0)
    assert np.ptp(highest(result["smoothed"])) < 1
    assert power(result["smoothed"]) == pytest.approx(power(lines))
    assert power(lines) == pytest.approx(line_power(10e6, 30, 15, 0), rel=0.03)
    assert power(lines, slice(0, None)) == pytest.approx(0, abs=1e-20)


def test_3_2_the_longest_waves_raise_a_hump_near_zero():
    hump = figure("3.2")["smoothed"].sel(doppler=slice(-0.2, 0)).idxmax("doppler")
    # The text has the sea's own peak, 0.09 Hz; eq. 3.83 weights shorter waves more.
    assert hump.values == pytest.approx(-0.107, abs=0.006)


def test_3_3_the_line_moves_inward_and_fades_only_near_forward_scatter():
    result = figure("3.3").sel(half_angle=[30, 60, 80, 85])
    angles = result["half_angle"].values
    bragg = 0.5099 * OUR_CONSTANTS * np.sqrt(10 / 25 * np.cos(np.radians(angles)))
    assert result["smoothed"].idxmax("doppler").values == pytest.approx(-bragg, abs=0.001)
    expected = line_power(10e6, angles, 15, 0)
    assert result["bragg_power"].sel(side="negative").values == pytest.approx(expected)
    fall = highest(figure("3.3")["smoothed"])[0] - highest(figure("3.3")["smoothed"])
    assert fall[1:] == pytest.approx([0, 0.7, 4, 55], abs=0.3)


def test_3_4_the_surfaces_are_symmetric_and_meet_at_the_bragg_frequency():
    same, opposed = (figure("3.4")[name].values for name in ("doppler_same", "doppler_opposed"))
    bragg = 0.4745 * OUR_CONSTANTS
    assert same == pytest.approx(same[::-1], abs=1e-7)
    assert same == pytest.approx(same[:, ::-1], abs=1e-7)
    assert opposed == pytest.approx(-opposed[::-1], abs=1e-7)
    assert (same.min(), opposed.max()) == pytest.approx((bragg, bragg), abs=1e-4)


@pytest.mark.parametrize(("ratio", "pieces"), [(1.2, 2), (1.41, 2), (1.42, 1), (2, 1)])
def test_3_4_the_contours_split_below_root_two(ratio, pieces):
    from scipy.ndimage import label

    same = figure("3.4")["doppler_same"].values
    assert label(same < ratio * same.min())[1] == pieces


@pytest.mark.parametrize(
    ("number", "stated"),
    [
        ("3.5a", [0.0354, 0.4745, 0.6710, 0.7210, 0.9489, 0.9843]),
        ("3.5b", [0, 0.5099, 0.7210, 0.8575, 0.8575, 1.020]),
    ],
)
def test_3_5_the_curves_peak_where_the_text_says(number, stated):
    result, stated = figure(number), np.array(stated) * OUR_CONSTANTS
    assert result["peak_doppler"].values[:, 1] == pytest.approx(stated, abs=3e-4)
    owners = ["receiver", "first_order", "patch", "patch", "patch", "receiver"]
    for owner, shift in zip(owners, stated, strict=True):
        near = db(result[owner].sel(doppler=slice(shift - 0.02, shift + 0.02)))
        sharpest = (2 * near - near.shift(doppler=1) - near.shift(doppler=-1)).idxmax()
        assert float(sharpest) == pytest.approx(shift, abs=0.0025)


@pytest.mark.parametrize("number", ["3.5a", "3.5b"])
def test_3_5_scatter_at_the_antennas_lifts_the_tails(number):
    tail = figure(number).sel(doppler=slice(1.1, None))
    assert db(power(tail["transmitter"] + tail["receiver"]) / power(tail["patch"])) > 9


def test_3_5c_the_totals_are_alike_and_nearly_symmetric():
    total = figure("3.5c")["total"]
    assert np.ptp(db(power(total))) < 0.4
    sides = power(total, slice(0.001, None)) / power(total, slice(None, -0.001))
    assert db(sides) == pytest.approx(0, abs=0.05)
    assert total.sel(radar="bistatic").values == pytest.approx(figure("3.5a")["total"].values)


def test_3_6_only_the_second_receiver_tells_the_two_winds_apart():
    west, east = figure("3.6a"), figure("3.6b")
    change = db(west["total"] / east["total"]).sel(radar="bistatic")
    assert 0.1 < np.abs(change).max() < 1.1
    for result, ratio in ((west, 9), (east, 1 / 9)):  # (cos 30° / cos 60°)⁴
        negative, positive = result["bragg_power"].values.T
        assert positive / negative == pytest.approx([1, ratio])


def test_3_7_the_sideband_follows_the_wind_and_little_else_does():
    result = figure("3.7")
    calm, moderate, strong = highest(result["patch"], slice(0.5, 0.64))
    assert strong - moderate == pytest.approx(8.6, abs=0.1)  # a separate calculation; text: 10
    assert strong - calm > 25
    lines = line_power(25e6, 30, result["wind_speed"].values, 90)
    assert result["bragg_power"].values[:, 0] == pytest.approx(lines)
    assert np.ptp(db(lines)) < 0.7
    assert np.ptp(db(power(result["total"], slice(1.2, None)))) < 0.7
    for peak in ("antenna_inner", "corner_outer", "antenna_outer"):
        assert np.ptp(at_peak(result, "total", peak)) < 1.7
    for peak in ("harmonic", "corner_inner"):  # these ride on the sideband, unlike in the text
        calm, moderate, strong = at_peak(result, "total", peak)
        assert strong - moderate < 1 < 8 < strong - calm


def test_3_8_reversing_the_wind_mirrors_the_spectrum():
    result = figure("3.8")
    total = result["total"].values
    assert total[:2] / total[2:, ::-1] == pytest.approx(1)
    receding = power(result["total"], slice(None, 0)) / power(result["total"])
    assert receding == pytest.approx([0.5, 1, 0.5, 0], abs=0.005)
    across, _, _, inward = highest(result["receiver"], NEAR_ZERO)
    assert inward - across == pytest.approx(7.6, abs=0.2)
    unlike = at_peak(result, "receiver", "antenna_inner") - at_peak(
        result, "transmitter", "antenna_inner"
    )
    assert np.all(np.abs(unlike[[0, 2]]) > 3)


def test_3_9_a_lower_frequency_keeps_the_lines_and_moves_the_sideband_outward():
    result = figure("3.9")
    assert np.ptp(db(result["bragg_power"].values)) < 0.2
    assert np.ptp(highest(result["total"], NEAR_ZERO)) < 2.5
    assert np.all(np.diff(db(power(result["patch"]))) < -3)
    peaks = result["peak_doppler"].sel(side="positive")
    outer, beyond = (
        power(result["patch"].where(result["doppler"] > peaks.sel(peak=peak)))
        for peak in ("bragg", "harmonic")
    )
    assert beyond / outer == pytest.approx([0.05, 0.24, 0.46], abs=0.02)  # the text gives no number


def test_3_11_the_antenna_terms_last_until_89_degrees():
    for name in ("transmitter", "receiver", "first_order"):
        change = db(power(figure("3.11")[name]) / power(figure("3.11")[name])[0])
        assert change[1:3] == pytest.approx(0, abs=0.8)
        assert change[3] < -17


@pytest.mark.filterwarnings("ignore:The half angle is above 85")
def test_3_11_only_the_hydrodynamic_part_of_the_patch_term_vanishes():
    result = figure("3.11")
    patch = db(power(result["patch"]))
    assert patch - patch[0] == pytest.approx([0, -6.8, -2.2, 4.0], abs=0.2)
    hydrodynamic = se.cross_section(
        thesis_sea(toward=0),
        se.Look(half_angle=result["half_angle"]),
        frequency=25e6,
        doppler=result["doppler"].values,
        components="patch",
        coupling="hydrodynamic",
    )
    levels = db(power(hydrodynamic["patch"]))
    assert np.all(np.diff(levels) < -5)


def test_3_12_the_hydrodynamic_part_makes_the_sidebands():
    patch = figure("3.12")["patch"]
    for band in (slice(0.3, 0.45), slice(0.5, 0.64)):
        assert np.ptp(db(power(patch, band))) < 0.3
    both, hydrodynamic = at_peak(figure("3.12"), "patch", "corner_outer")
    assert both - hydrodynamic > 3


@pytest.mark.parametrize("duty", [0.04, 0.1, 0.3, 0.6])
def test_4_2_is_the_integral_of_eq_4_12(duty):
    def integrand(alpha):
        return np.sinc(alpha / math.pi) * math.sin(21 * alpha / duty) / math.sin(alpha / duty)

    integral = quad(integrand, 0, math.pi / 2, limit=1000, points=np.arange(1, 200) / 128)[0]
    factor = float(figure("4.2")["finite_train"].sel(duty=duty))
    assert factor == pytest.approx(2 / math.pi * integral, rel=1e-6)


def test_4_3_is_near_one_at_usual_duties_and_the_duty_itself_above_half():
    factor = figure("4.3")["endless_train"]
    assert np.abs(db(factor.sel(duty=slice(0, 0.1)))).max() < 0.9
    high = factor.sel(duty=slice(0.501, 1))
    assert high.values == pytest.approx(high["duty"].values)


def test_4_4_the_two_trains_are_within_3_db():
    result = figure("4.4")
    assert 1 < np.abs(db(result["finite_train"] / result["endless_train"])).max() < 3


def test_4_5_is_the_integral_of_eq_4_50():
    def integrand(alpha, offset):
        return np.sinc(alpha / math.pi) * math.cos(2 * alpha * offset)

    factor = figure("4.5")["non_stationary"]
    integrals = [quad(integrand, 0, math.pi / 2, (x,))[0] for x in factor["sample_offset"].values]
    assert factor.values == pytest.approx(2 / math.pi * np.array(integrals))
    assert factor.min() > 0


def test_the_quoted_ground_wave_belongs_to_the_whole_sea():
    path = se.Position(x=0, y=0), 0.0, 50e3
    surface = {"frequency": 10e6, "sea": thesis_sea(), "depth": math.inf}
    quoted = (0.516 + 0.530) / 2  # section 2.2.5
    assert abs(WholeSeaPropagation().attenuation(*path, **surface)) == pytest.approx(quoted, 0.03)
    assert abs(se.Propagation().attenuation(*path, **surface)) > 1.1 * quoted


def test_4_6_15_db_more_noise_hides_the_tails_but_hardly_the_peaks_near_zero():
    result = figure("4.6")
    assert result["half_angle"].values == pytest.approx([30, 0])
    assert result["receiver_range"].values == pytest.approx(50e3)
    assert np.ptp(db(power(result["clutter"]))) < 0.2
    for tail in (slice(0.96, None), slice(None, -0.96)):
        assert np.all((highest(result["snr"], tail) > 5) & (highest(result["snr"], tail) < 15))
    assert highest(result["snr"], NEAR_ZERO) == pytest.approx([15.1, 17.4], abs=0.3)


def test_4_7_the_wind_decides_which_peaks_stand_above_the_noise():
    result = figure("4.7")
    assert np.sign(at_peak(result, "snr", "antenna_outer")).tolist()[:3] == [1, -1, 1]
    assert highest(result["snr"], slice(0.96, None)).max() < 15
    assert highest(result["snr"], NEAR_ZERO) == pytest.approx([15.1, 20.8] * 2, abs=0.3)
    scale = (result["clutter"] / figure("3.8")["total"]).values
    assert db(scale / scale.mean(axis=1, keepdims=True)).std() < 0.05


def test_4_8_a_lower_frequency_wins_despite_its_noise():
    result = figure("4.8")
    whole_sea = np.array([-156.0, -110.4, -98.6])  # a separate calculation of this link, in dBW
    assert db(result["bragg_power"].values[:, 0]) == pytest.approx(whole_sea - 3.01, abs=0.1)
    nominal = -204 + np.array([22, 36, 42])  # eq. 4.63, which leaves out the gating factor
    assert db(result["noise"].values[:, 0] / 0.8728) == pytest.approx(nominal, abs=0.05)
    assert np.all(np.diff(highest(result["snr"])) > 5)
    assert np.all(at_peak(result, "snr", "antenna_outer")[1:] > 45)
    assert np.all(power(result["clutter"], NEAR_ZERO) < 0.01 * power(result["clutter"]))


def test_4_9_the_line_stands_about_70_db_above_the_apparent_floor():
    scatter = []
    for (_, panel), bins in zip(figure("4.9").groupby("panel"), (256, 512, 512), strict=True):
        density, doppler = panel["periodogram"].values, panel["doppler"].values
        floor = density[np.abs(doppler) > 0.8]
        assert density.size == bins
        assert doppler[density.argmax()] == pytest.approx(-0.2277, abs=2 / bins)
        assert db(density.max() / floor.mean()) == pytest.approx(70, abs=5)
        assert db(floor.mean() / panel["noise"].values[0]) > 10  # the floor is clutter
        scatter.append(np.diff(db(floor)).std())
    assert scatter[2] < min(scatter[:2]) / 3
    ratio = density[doppler < 0].max() / density[doppler > 0].max()
    assert db(ratio) == pytest.approx(db(9), abs=1)
