"""Scenarios whose sea changes with place."""

import numpy as np
import pytest
import xarray as xr

import seaecho as se
from seaecho.scenario.inspection import inspect_files
from seaecho.scenario.verbs import load_verb
from tests.support import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")

FORECAST, FILE = EXAMPLES / "forecast.toml", EXAMPLES / "forecast.nc"
SMALL = {
    "doppler.bins": 64,
    "model.orders": 2,
    "propagation.land": "none",
    "range_doppler.max_range_km": 4,
    "range_doppler.sector_deg": [250, 290],
}
NO_FILES = dict.fromkeys(["sea.time", "sea.current_file", "sea.depth_file"])


def uniform(hs, tp, waves_from, east, north, depth):
    waves = {"model": "jonswap", "hs_m": hs, "tp_s": tp, "waves_from_deg": waves_from}
    return NO_FILES | {
        "sea.waves": [waves],
        "sea.current_speed_ms": np.hypot(east, north),
        "sea.current_toward_deg": np.degrees(np.arctan2(east, north)),
        "sea.depth_m": depth,
    }


def values(data):
    return [float(data[name]) for name in ("VHM0", "VTPK", "VMDR", "uo", "vo", "deptho")]


@pytest.mark.parametrize(
    ("verb", "name"),
    [("spectrum", "clutter"), ("cross-section", "total"), ("timeseries", "expected")],
)
def test_a_patch_has_the_waves_current_and_depth_of_its_place(verb, name):
    keys = SMALL | {"patch": {"latitude_deg": 44.6, "longitude_deg": -124.25}}
    keys |= {"timeseries.samples": 256} if verb == "timeseries" else {}
    here = xr.load_dataset(FILE).sel(time="2025-06-01T12", latitude=44.6, longitude=-124.25)
    expected = se.run(verb, FORECAST, overrides=keys | uniform(*values(here)))
    np.testing.assert_allclose(se.run(verb, FORECAST, overrides=keys)[name], expected[name], 1e-5)


def test_a_time_series_of_a_dated_record(tmp_path):
    sea = se.jonswap(1.5, 7, waves_from=270)
    efth = sea.efth(np.geomspace(0.05, 0.6, 25), np.arange(0, 360, 30))
    efth.expand_dims(time=[np.datetime64("2025-06-01T12", "ns")]).to_netcdf(tmp_path / "one.nc")
    keys = SMALL | NO_FILES | {"sea.waves.0.file": tmp_path / "one.nc", "timeseries.samples": 256}
    assert se.run("timeseries", FORECAST, overrides=keys).sea_hs == pytest.approx(1.5, rel=0.02)


def test_a_file_that_is_the_same_everywhere_gives_the_map_of_one_sea(tmp_path):
    data = xr.load_dataset(FILE).isel(time=[2])
    here = data.isel(time=0, latitude=30, longitude=30, drop=True)
    data.copy(data={name: np.full(data[name].shape, here[name]) for name in data}).to_netcdf(
        path := tmp_path / "even.nc"
    )
    files = dict.fromkeys(["sea.current_file", "sea.depth_file", "sea.waves.0.file"], path)
    found = se.run("range-doppler", FORECAST, overrides=SMALL | files)
    expected = se.run("range-doppler", FORECAST, overrides=SMALL | uniform(*values(here)))
    np.testing.assert_allclose(
        found.clutter, expected.clutter, 1e-5, 1e-9 * found.clutter.max().item()
    )
    np.testing.assert_allclose(found.hs, here.VHM0, 1e-3)


def test_a_patch_outside_a_file_is_refused():
    with pytest.raises(se.InputError, match=r"forecast\.nc.*outside the file"):
        se.run("spectrum", FORECAST, overrides=SMALL | {"patch.bistatic_range_km": 200})


@pytest.mark.parametrize("key", ["sea.time", "sea.current_file", "sea.depth_file", "sea.waves"])
def test_a_sweep_refuses_each_key_by_name(key, tmp_path):
    others = NO_FILES | {"sea.waves": [{"file": "waves.csv"}]}
    del others[key]
    sweep = {"sweep.verb": "spectrum", "sweep.radar.peak_power_w": [1, 2]}
    with pytest.raises(se.InputError, match=f"cannot take .*{key}"):
        se.sweep(FORECAST, tmp_path / "a.zarr", overrides=SMALL | others | sweep)


@pytest.fixture
def many_places(tmp_path):
    """Hs is 1, 2 and 3 m at three stations and then a tenth more. The second is the nearest."""
    times = np.array(["2025-06-01T06", "2025-06-01T12"], "M8[ns]")
    places = {"lat": ("site", [72, 44.7, 44.2]), "lon": ("site", [0, 235.5, 235.5])}
    hs = xr.DataArray([[1, 2, 3], [1.1, 2.2, 3.3]], {"time": times, **places}, ("time", "site"))
    sea = se.jonswap(hs, 8, waves_from=300)
    sea.efth(np.geomspace(0.05, 0.6, 25), np.arange(0, 360, 30)).to_netcdf(tmp_path / "many.nc")
    return SMALL | NO_FILES | {"sea.waves": [{"file": tmp_path / "many.nc"}]}


@pytest.mark.parametrize(("time", "records", "hs"), [(None, 6, 2), ("2025-06-01T11:00Z", 1, 2.2)])
def test_the_nearest_record_is_shown(many_places, time, records, hs):
    keys, verb = many_places | {"sea.time": time}, load_verb("cross-section")
    summary = verb.summary(result := se.run("cross-section", FORECAST, overrides=keys))
    assert (summary["records"], summary["hs_m"]) == (records, pytest.approx(hs, rel=0.02))
    assert "lat 44.7, lon 235.5, 4.6 km away" in "\n".join(verb.lines(summary))
    if not time:
        assert "lat 44.7" in verb.draw(result).axes[0].get_title("left")


def test_a_map_takes_spectra_from_each_place_at_one_time(many_places):
    cells = {"range_doppler.range_step_km": 20, "range_doppler.max_range_km": 65}
    keys = many_places | cells | {"range_doppler.sector_deg": [205, 215]}
    with pytest.raises(se.InputError, match="Give time"):
        se.run("range-doppler", FORECAST, overrides=keys)
    found = se.run("range-doppler", FORECAST, overrides=keys | {"sea.time": "2025-06-01T06:00Z"})
    np.testing.assert_allclose(found.hs[0, [0, -1]], [2, 3], rtol=0.02)


def test_inspect_reports_each_part_of_a_forecast():
    facts = inspect_files([FILE], None, {"time": "2025-06-01T15:00Z"}).facts
    last = xr.load_dataset(FILE).isel(time=-1)
    assert facts["kind"] == "ocean"
    assert facts["waves"]["hs_m"] == pytest.approx(
        [np.nanmin(last.VHM0), np.nanmax(last.VHM0)], rel=0.01
    )
    assert facts["depth"]["depth_m"] == pytest.approx([15, np.nanmax(last.deptho)], rel=0.01)


def test_a_window_that_is_given_replaces_the_radars():
    keys = SMALL | {"radar.window": "hann", "timeseries.samples": 256}
    for given, used in ((None, "hann"), ("blackman", "blackman")):
        result = se.run("timeseries", FORECAST, overrides=keys | {"timeseries.window": given})
        assert load_verb("timeseries").summary(result)["window"] == used
