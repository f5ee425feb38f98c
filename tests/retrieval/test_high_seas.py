"""Spectra without sharp lines or without a second order, simulated and measured."""

import numpy as np
import pytest

import seaecho as se
from seaecho.measured.lines.narrow import find_lines
from seaecho.measured.lines.shape import Shape
from seaecho.results import settings_of
from tests.retrieval import synthetic, waveric
from tests.retrieval.synthetic import observe, turn
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")

LOOK, CURRENT = se.Look(normal=0), se.Current(speed=0.5, toward=180)
STORM, AT_48 = se.jonswap(3, 8, waves_from=20, spreading=4), {"frequency": 48e6, "depth": 15}
BREEZE, AT_13 = se.jonswap(1.8, 7, waves_from=30, spreading=3), {"frequency": 13e6, "depth": 60}
WERA = {"frequency": 12.49e6, "depth": 100}


def simulated(sea, radar, **options):
    options = {"doppler": np.linspace(-2.2, 2.2, 512), "current": CURRENT, "snr": 30, **options}
    return observe(sea, LOOK, np.random.default_rng(0), **radar, **options)


def sheared(bins=18):
    """Lines spread evenly over 0.15 Hz."""
    sharp = simulated(BREEZE, AT_13, averages=0)
    power = np.convolve(sharp.power, np.ones(bins + 1), "same")
    scatter = np.random.default_rng(1).gamma(30, 1 / 30, power.size)
    return se.MeasuredSpectrum(sharp.doppler, power * scatter, look=LOOK)


def holds(result, name, truth):
    low, high = result[f"{name}_interval"].values.ravel()
    return low < truth < high


def test_a_hump_gives_the_current_and_the_waves():
    result = se.retrieve(simulated(STORM, AT_48, blur=3), **AT_48)
    assert {"merged_lines", "saturation"} <= set(result.attrs["flags"].split())
    assert result["normal_current"].item() == pytest.approx(-0.5, abs=0.05)
    assert result["hs"].item() == pytest.approx(3, rel=0.12)


def test_compare_places_a_hump_by_the_model():
    result = se.compare(STORM, simulated(STORM, AT_48, blur=3), **AT_48)
    assert result["normal_current"].item() == pytest.approx(-0.5, abs=0.04)
    assert np.abs(result["sideband_median"].sel(side="positive")).max() < 0.6


def test_spread_lines_give_the_current_and_an_honest_height():
    result = se.retrieve(sheared(), **AT_13)
    assert "spread_lines" in result.attrs["flags"]
    assert result["normal_current"].item() == pytest.approx(-0.5, abs=0.15)
    assert holds(result, "hs", 1.8)


def test_compare_blurs_the_model_as_the_lines_are_spread():
    result = se.compare(BREEZE, sheared(), **AT_13)
    assert np.abs(result["sideband_median"].sel(side="positive")).max() < 1


def test_waves_with_no_second_order_are_not_measured():
    with pytest.warns(se.ValidityWarning, match="waves were not measured"):
        result = se.retrieve(simulated(BREEZE, AT_13, of="lines", snr=12, averages=16), **AT_13)
    assert "no_second_order" in result.attrs["flags"]
    for name in ("hs", "hs_interval", "tp", "tm01", "waves_from_candidates", "efth"):
        assert result[name].isnull().all()
    assert result["normal_current"].item() == pytest.approx(-0.5, abs=0.1)
    assert "not measured" in se.draw(result).subfigs[0].texts[0].get_text()


def test_a_ship_is_marked_as_set_aside():
    measured = simulated(BREEZE, AT_13)
    measured.power[ship := np.searchsorted(measured.doppler, 0.8)] += measured.power.max() / 100
    result = se.retrieve(measured, **AT_13)
    assert result["set_aside"][0, ship] and result["set_aside"].sum() < 10
    (marks,) = [x for x in se.draw(result).axes[-1].lines if x.get_label() == "set aside"]
    assert measured.doppler[ship] in marks.get_xdata()


@pytest.mark.parametrize(("given", "used"), [(None, 2), ("all", "all")])
def test_a_simulation_to_second_order_is_held_against_that_theory(given, used):
    measured = simulated(BREEZE, AT_13, orders=2, snr=40)
    assert settings_of(se.compare(BREEZE, measured, orders=given, **AT_13))["orders"] == used


@pytest.mark.parametrize("seed", [200, 201])
def test_seas_to_all_orders_are_not_taken_for_such_simulations(seed):
    measured, radar, _ = synthetic.trial(seed)
    assert settings_of(se.compare(BREEZE, measured, **radar))["orders"] == "all"


def test_none_of_the_spectra_at_48_mhz_is_refused():
    shapes = {
        name: find_lines(spectrum, **waveric.RADAR).shape
        for name, spectrum, *_ in waveric.events(shared("data/waveric"))
    }
    assert len(shapes) == 8 and Shape.SPREAD not in shapes.values()
    assert shapes["N4_A"] is shapes["O2_A"] is Shape.MERGED


def test_a_mask_that_leaves_both_lines_in_is_no_reason_to_refuse():
    folder = shared("data/waveric")
    masked = waveric.spectrum(folder, "N4_D", mask=[(-0.62, 0.3), (0.8, 1.7)])
    whole = find_lines(waveric.spectrum(folder, "N4_D"), **waveric.RADAR)
    assert find_lines(masked, **waveric.RADAR).current == pytest.approx(whole.current, abs=0.02)


def test_the_wind_follows_the_stronger_line_at_48_mhz():
    result = se.retrieve(waveric.spectrum(shared("data/waveric"), "N4_E"), **waveric.RADAR)
    assert np.abs(turn(result["wind_from_candidates"] - 180)).max() < 60


@pytest.mark.parametrize("name", ["r08_b264", "r32_b219", "r60_b294"])
def test_awkward_cells_of_an_array(name):
    """There is no buoy, but clean cells of the same record give about 2.3 m.

    The first has lines that lean to one side. In the second a sidelobe outshines the weaker line.
    """
    result = se.retrieve(se.read_doppler(shared("data/wera") / f"{name}.csv", look=LOOK), **WERA)
    if name == "r60_b294":
        assert "no_second_order" in result.attrs["flags"] and result["hs"].isnull()
    else:
        assert "spread_lines" in result.attrs["flags"] and 1 < result["hs"] < 3
        peak = result["measured"].where(result["model"].notnull()).argmax("bin")
        assert 0.5 < (result["model"] / result["measured"]).isel(bin=peak).item() < 2


@pytest.mark.parametrize(("seed", "look"), [(6, 0), (17, 1), (45, 0)])
def test_a_high_seas_sideband_passes_neither_for_a_line_nor_for_its_spread(seed, look):
    spectra, radar, truth = synthetic.high_sea_trial(seed)
    lines = find_lines(spectra[look], **radar)
    turn = np.radians(truth["current_toward"] - spectra[look].normal)
    assert lines.current == pytest.approx(truth["current_speed"] * np.cos(turn), abs=0.03)
