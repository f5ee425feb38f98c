"""QARTOD's tests, on maps that are made by hand and on another program's results."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import seaecho as se
from seaecho.currents.cells import Link
from seaecho.currents.merge import merged
from seaecho.currents.quality import checked
from seaecho.currents.trace import CellCurrents
from seaecho.measured import qc
from seaecho.signal.cross_spectra import covariance
from tests.currents.simulated import LOOPS, ordinary, with_matrices
from tests.support import shared

SITE = se.Position(latitude=44.162, longitude=-124.117)
START = np.datetime64("2024-04-04T07:00", "ns")


def maps(current, bearings, minutes=(0,)):
    ranges, link = 3e3 * np.arange(1, np.shape(current)[1] + 1), Link(SITE)
    time = START + np.array(minutes, "m8[m]")
    return xr.Dataset(
        {"normal_current": (("time", "range", "bearing"), np.array(current, float))},
        link.coordinates(ranges, np.array(bearings, float)) | {"time": time},
        link.attributes() | {"site": "TEST"},
    )


def flags(result, test):
    return result["qc_tests"].sel(test=test).values


def test_speed_land_and_a_spike_are_flagged_and_nothing_is_deleted():
    current = np.zeros((1, 6, 72))
    current[0, :, 50:56], current[0, :, 60:66], current[0, 3, 40] = 1.6, -2.6, 0.31
    current[0, 0, 44] = np.nan
    found = se.radials(maps(current, np.arange(0, 360, 5)))
    assert_array_equal(found["normal_current"], current)
    at = found.isel(time=0, range=3)
    reasons = {
        b: list(qc.reason_counts(at["qc_reasons"].sel(bearing=b))) for b in (90, 200, 260, 310)
    }
    assert reasons == {90: ["location"], 200: ["spatial_median"], 260: ["speed"], 310: ["speed"]}
    assert_array_equal(at["qc_flag"].sel(bearing=[90, 200, 220, 260, 310]), [4, 4, 1, 3, 4])
    assert found["qc_flag"][0, 0, 44] == qc.MISSING
    assert "qc_flag" in found["normal_current"].ancillary_variables


def test_the_median_and_the_mean_bearing_run_across_north():
    bearings = [0, 5, 10, 350, 355]
    current = np.tile([0.5, 0, 0, 0.5, 0.5], (1, 3, 1))
    found = se.radials(maps(current, bearings), land=None, quality=se.Quality(mean_bearing=350))
    assert (flags(found, "spatial_median")[..., 0] == qc.GOOD).all()
    assert (flags(found, "mean_bearing") == qc.GOOD).all()
    found = se.radials(found, land=None, quality=se.Quality(mean_bearing=20, count=(20, 10)))
    assert (flags(found, "mean_bearing") == qc.SUSPECT).all()
    assert (flags(found, "count") == qc.SUSPECT).all()


def test_the_change_is_from_the_hour_before():
    current = np.array([0, 0.1, 0.4, 0.7, 2.0])[:, None, None] * np.ones((3, 3))
    current[0, 0, 0] = np.nan
    found = se.radials(maps(current, [260, 265, 270], [0, 30, 60, 90, 300]), land=None)
    assert_array_equal(flags(found, "temporal_change")[:, 1, 1], [2, 2, 3, 4, 2])
    assert flags(found, "temporal_change")[2, 0, 0] == qc.NOT_EVALUATED


def test_a_few_doubtful_currents_cannot_bear_each_other_out():
    current = np.full((1, 5, 20), np.nan)
    current[0, :, :10], current[0, 1:3, 16:18] = 0, 0.5
    currents, nowhere = maps(current, 200 + 5 * np.arange(20)), qc.graded(evaluated=False)
    found = checked(currents, se.Quality(), nowhere, trace=qc.graded(suspect=True))
    assert_array_equal(flags(found, "trace")[0, 2, [5, 16]], [qc.GOOD, qc.BAD])


def test_a_radar_on_a_lake_is_not_all_ashore():
    lake = se.Position(latitude=43.5, longitude=-87.0)
    with pytest.warns(se.ValidityWarning, match="not tested for land"):
        found = se.radials(ordinary()[0], pattern=LOOPS, position=lake, bearing_step=5)
    assert (found["qc_flag"] == qc.GOOD).sum() > 250


def test_maps_on_the_clock_merge_their_window_and_flag_a_short_one():
    spectra = ordinary()[0].assign_attrs(coverage_minutes=10)
    times = START + np.array([-20, -10, 0, 10, 20, 70], "m8[m]")
    files = xr.concat([spectra.assign_coords(time=[time]) for time in times], "time")
    found = se.radials(files, pattern=LOOPS, every=3600, average=3000, bearing_step=10)
    assert_array_equal(found["time"], START + np.array([0, 60], "m8[m]"))
    assert_array_equal(found["bearing"], np.arange(0, 360, 10))
    assert_allclose(found["time_coverage"], [1, 0.2])
    at = found.sel(bearing=270).isel(range=3)
    assert_array_equal(at["maps"], [5, 1])
    assert_array_equal(at["qc_flag"], [qc.GOOD, qc.SUSPECT])
    assert at["solutions"][0] == 5 * at["solutions"][1] and at["temporal_spread"][0] < 1e-6
    assert_allclose(at["current_spread"][0], at["current_spread"][1], rtol=1e-5)
    assert (at["lowest_current"] < at["normal_current"]).all()


@pytest.mark.parametrize(
    ("thresholds", "words"),
    [
        ({"speed": (3, 1)}, "first the one for suspect"),
        ({"change": 0.3}, "two thresholds"),
        ({"speed": (150, 250)}, "not cm/s"),
    ],
)
def test_thresholds_are_checked(thresholds, words):
    with pytest.raises(se.InputError, match=words):
        se.Quality(**thresholds)


def test_hfradarpys_flags_are_reproduced():
    folder = shared("data/currents/seab")
    quality = se.Quality(speed=(1, 3), count=(225, 75))
    ours = se.radials(se.read_lluv(folder / "before" / "*.ruv"), land=None, quality=quality)
    theirs = se.read_lluv(folder / "after" / "*_0[123]00.ruv")
    tests = ["speed", "location", "count", "spatial_median", "temporal_change"]
    assert_array_equal(ours["qc_tests"][1:].sel(test=tests), theirs["qc_tests"].sel(test=tests))
    assert (
        (theirs["qc_tests"].sel(test=tests[3:]) == qc.BAD).any(("time", "range", "bearing")).all()
    )


def test_the_order_of_times_and_axes_does_not_matter():
    hours = maps(
        np.arange(3)[:, None, None] * np.full((4, 9), 0.4), range(250, 295, 5), (0, 60, 120)
    )
    mixed = hours.isel(time=[2, 0, 1]).transpose("bearing", ...)
    xr.testing.assert_equal(se.radials(mixed), se.radials(hours))
    with pytest.raises(se.InputError, match="need a map"):
        se.radials(hours.isel(bearing=0))

    spectra = ordinary()[0].isel(time=[0, 0])
    with pytest.raises(se.InputError, match="twice"):
        se.radials(spectra, pattern=LOOPS)
    spectra["time"] = START + np.array([60, 0], "m8[m]")
    found = se.radials(spectra, pattern=LOOPS, every=3600)
    assert_array_equal(found["time"], spectra["time"][::-1])


def test_a_files_limits_make_no_currents_of_noise():
    spectra, limits = ordinary()[0], np.array([[-0.42, 0.33], [-0.33, 0.42]])
    for end, limit in zip(("lowest", "highest"), limits, strict=True):
        name = f"first_order_{end}"
        spectra = spectra.assign({name: spectra[name].fillna(0) * 0 + limit})
    spectra["has_first_order"] = "time", [True]
    matrices = covariance(spectra)
    noise = np.random.default_rng(1).normal(size=(*matrices.shape[:-1], 8, 2)) @ [1, 1j]
    matrices[:, 4:] = 1e-15 * (noise @ noise.conj().swapaxes(-1, -2))[:, 4:]
    found = se.radials(with_matrices(spectra, matrices), pattern=LOOPS)
    assert_array_equal(found["solutions"].any(("time", "bearing")), np.arange(8) < 4)


def test_a_merged_cell_must_repeat_but_may_follow_a_tide():
    steady, tide, erratic = np.full(6, 0.3), np.linspace(-0.5, 0.5, 6), np.tile([0.1, 0.5], 3)
    seldom = np.where(np.arange(6) < 2, 0.3, np.nan)
    no = np.zeros((1, 4), bool)
    files = [
        CellCurrents(current, 0 * current, current, current, np.isfinite(current), no, no)
        for current in np.transpose([[steady], [tide], [erratic], [seldom]])
    ]
    for step, expected in ((5, [1, 1, 4, 4]), (1, [1, 1, 4, 1])):
        assert_array_equal(merged(files, se.Quality(), step)[1]["repeatability"], [expected])


def test_the_bearings_of_a_faint_echo_are_suspect():
    spectra = ordinary()[0]
    noise = float(spectra["power"][0, 5].max()) / 40 * np.eye(3)
    found = se.radials(with_matrices(spectra, covariance(spectra) + noise), pattern=LOOPS)
    worst = found["qc_tests"].sel(test="weak_echo").min("bearing")[0]
    assert_array_equal(worst[[0, 3, 6]], [qc.GOOD, qc.GOOD, qc.SUSPECT])
