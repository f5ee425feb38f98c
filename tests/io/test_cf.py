"""Stored results follow the CF conventions, by the IOOS compliance checker and by UDUNITS."""

import copy
import functools

import netCDF4
import numpy as np
import pytest
import xarray as xr
from cf_units import Unit
from compliance_checker.base import BaseCheck
from compliance_checker.cf import util
from compliance_checker.suite import CheckSuite
from typer.testing import CliRunner

import seaecho as se
from seaecho.cli.app import app
from seaecho.results import described
from seaecho.retrieval.report.flag_bits import FLAG_NAMES, flag_variable
from tests.support import EXAMPLES, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")

SMALL = ROOT / "tests" / "compatibility" / "0.1.0"
NO_SAMPLES = {"range_doppler.samples": None, "range_doppler.averages": 4}
# One line for each layout of result: the verb, a quick scenario and keys to set.
RUNS = {
    "cross-section": ("cross-section", SMALL / "patch.toml", {}),
    "cross-section of two looks": ("cross-section", SMALL / "radar.toml", {}),
    "spectrum": ("spectrum", SMALL / "radar.toml", {}),
    "timeseries": ("timeseries", SMALL / "radar.toml", {}),
    "range-doppler": ("range-doppler", SMALL / "radar.toml", NO_SAMPLES),
    "range-doppler with samples": ("range-doppler", SMALL / "radar.toml", {}),
    "range": ("range", SMALL / "radar.toml", {"range.bearing_deg": 0}),
    "coverage": ("coverage", SMALL / "radar.toml", {}),
    "coverage on the globe": ("coverage", EXAMPLES / "cornwall.toml", {"coverage.cell_km": 60}),
    "range-doppler of crossed loops": ("range-doppler", EXAMPLES / "compact.toml", {}),
    "radials": ("radials", EXAMPLES / "radials.toml", {}),
    "totals": ("totals", EXAMPLES / "totals.toml", {}),
    "twin": ("twin", EXAMPLES / "twin.toml", {"twin.minutes": 10, "twin.snr_db": 30}),
    "compare": ("compare", SMALL / "measured.toml", {}),
    "retrieve": ("retrieve", SMALL / "measured.toml", {}),
}
NOT_NETCDF = {"explore", "init", "inspect", "sweep", "thesis"}
REPEATED = (
    *("StandardNameTable", "coordinate_dimension_matrix", "get_auxiliary_coordinate_variables"),
    *("get_axis_variables", "get_geophysical_variables", "get_z_variables"),
)
ELAPSED_TIME = "Coordinate variable 'time' should have standard_name='time'"


@functools.cache
def speed_up_the_checker():
    """It asks a file the same few questions hundreds of times, and rereads its table of names."""

    def remembering(question):
        answer = functools.cache(question)
        return lambda *arguments: copy.copy(answer(*arguments))

    CheckSuite.load_all_available_checkers()
    for name in REPEATED:
        setattr(util, name, remembering(getattr(util, name)))


def findings(path, *, least=BaseCheck.LOW):
    """What the checker holds against a file. It uses its own table of names, and no network."""
    speed_up_the_checker()
    suite = CheckSuite()
    with netCDF4.Dataset(path) as dataset:
        results, crashes = suite.run_all(dataset, ["cf:1.10"])["cf:1.10"]
    failed = [each for each in results if each.value[0] < each.value[1] and each.weight >= least]
    return {*(message for each in failed for message in each.msgs or [each.name]), *crashes}


def assert_claims_what_is_true(result, path):
    result.to_netcdf(path)
    stored = xr.load_dataset(path)
    xr.testing.assert_equal(stored, result)
    if "in_phase" in result:
        assert "Conventions" not in stored.attrs
        faults = {fault for fault in findings(path) if "Conventions" not in fault}
        assert {fault[: len(ELAPSED_TIME)] for fault in faults} == {ELAPSED_TIME}
    else:
        assert stored.attrs["Conventions"] == "CF-1.10"
        # CF recommends time as the last dimension, but a series of results is stored by time.
        series = "status" in result or "radial_count" in result  # a twin has the layout of totals
        assert {f for f in findings(path) if not (series and "recommended order" in f)} == set()


@pytest.mark.parametrize("run", RUNS)
def test_each_verbs_result_passes(run, tmp_path):
    verb, scenario, overrides = RUNS[run]
    assert_claims_what_is_true(se.run(verb, scenario, overrides=overrides), tmp_path / "result.nc")


def test_a_store_claims_nothing_and_its_netcdf_file_does(tmp_path):
    store, path = tmp_path / "radials.zarr", tmp_path / "radials.nc"
    arguments = ["radials", EXAMPLES / "radials.toml", "-o", store, "-o", path]
    assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 0
    assert "Conventions" not in xr.open_zarr(store).attrs
    assert xr.load_dataset(path).attrs["Conventions"] == "CF-1.10"
    assert findings(path, least=BaseCheck.HIGH) == set()


def test_a_sweep_claims_nothing(tmp_path):
    depths = {"sweep.sea.depth_m": [5, 50]}
    result = se.sweep(SMALL / "patch.toml", tmp_path / "depths.zarr", overrides=depths)
    assert "Conventions" not in result.attrs


def test_no_verb_is_left_out():
    verbs = {command.name or command.callback.__name__ for command in app.registered_commands}
    assert verbs - NOT_NETCDF == {verb for verb, _, _ in RUNS.values()}, "Add a line to RUNS."


def test_the_commands_file_passes_with_any_name(tmp_path):
    path, name = tmp_path / "result.nc", "Île de Sein"
    arguments = ["spectrum", SMALL / "radar.toml", "--set", f"receiver.0.name={name}", "-o", path]
    assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 0
    assert findings(path) == set()
    assert xr.load_dataset(path).sel(receiver=name, side="positive")["bragg_power"] > 0


def test_a_batch_on_the_callers_own_coordinates_has_no_error(tmp_path):
    times = np.array(["2024-01-01T00", "2024-01-01T06"], "datetime64[ns]")
    coords = {"time": times, "lat": [50.0, 51.0], "site": ["inner", "outer"]}
    wind = xr.DataArray(np.full((2, 2, 2), 8.0), coords)
    result = se.cross_section(se.pierson_moskowitz(wind, 0), se.Look(), frequency=13e6)
    result.to_netcdf(tmp_path / "batch.nc")
    # CF recommends time and place as the last dimensions, where a spectrum has Doppler.
    assert findings(tmp_path / "batch.nc", least=BaseCheck.HIGH) == set()
    assert all(not wind[name].attrs and not wind[name].encoding for name in coords)


def test_the_checker_fails_the_first_release():
    assert any("UDUNITS" in fault for fault in findings(SMALL / "spectrum.nc"))


def test_udunits_reads_decibels_rightly():
    assert Unit(described("gain", "dB")["units"]).convert(20.0, "1") == pytest.approx(100)


def test_flags_keep_their_bits_and_survive_concatenation():
    released = "line_spacing one_line clipped looks_disagree low_snr saturation poor_geometry"
    assert " ".join(FLAG_NAMES).startswith(f"{released} ambiguous_wind poor_fit interference")
    raised = [[], ["low_snr", "one_line"], ["interference"]]
    records = [xr.Dataset({"quality_flags": flag_variable(names)}) for names in raised]
    flags = xr.concat(records, "time")["quality_flags"]
    assert flags.values.tolist() == [0, 18, 512]
    masks = dict(zip(flags.flag_meanings.split(), flags.flag_masks, strict=True))
    assert (flags & masks["low_snr"]).values.astype(bool).tolist() == [False, True, False]
