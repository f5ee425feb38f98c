"""The commands that take or make a radar's own files."""

import json
import shutil

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from typer.testing import CliRunner

import seaecho as se
from seaecho.cli.app import app
from seaecho.io.radars.periods import periods_of
from tests.currents.simulated import ordinary, rewired
from tests.currents.test_bistatic import SOUTH, shared_file
from tests.io.radars.samples import cs_bytes, pattern_text, plane_waves, saved, wera_bytes
from tests.support import EXAMPLES, shared


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def summary_of(*arguments):
    result = invoke(*arguments, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.fixture
def series(tmp_path):
    """A scenario of four files ten minutes apart, whose names run against their times."""
    spectra = se.read_radar(EXAMPLES / "compact.cs")
    for n in range(4):
        se.write_cross_spectra(spectra, tmp_path / f"{4 - n}.cs", time=f"2024-04-04T07:{n}0")
    text = (EXAMPLES / "radials.toml").read_text().replace('"compact.cs"', '"*.cs"')
    return saved(tmp_path, text, "radials.toml")


def test_a_simulated_file_gives_back_the_current_of_its_scenario(tmp_path):
    shutil.copy(EXAMPLES / "radials.toml", tmp_path)
    summary_of("range-doppler", EXAMPLES / "compact.toml", "-o", tmp_path / "compact.cs")
    outputs = [f"-o{tmp_path / name}" for name in ("out.nc", "out.csv", "out.png")]
    summary = summary_of("radials", tmp_path / "radials.toml", *outputs)
    assert (summary["site"], summary["first_time"]) == ("DEMO", "2024-04-04T07:00:00Z")
    current = xr.load_dataset(tmp_path / "out.nc")["normal_current"]
    assert current.dims == ("time", "range", "bearing") and current.count() > 400
    assert np.abs(current - 0.5 * np.cos(np.radians(current.bearing - 190))).median() < 0.015
    rows = (tmp_path / "out.csv").read_text().splitlines()
    assert rows[0].startswith("time,range_m,bearing,normal_current") and len(rows) == 1 + 8 * 181


def test_bad_files_are_recorded_and_a_store_resumes(series):
    folder = series.parent
    saved(folder, (folder / "3.cs").read_bytes()[:-9], "3.cs")
    saved(folder, cs_bytes(), "other.cs")
    shutil.copy(folder / "1.cs", folder / "copy.cs")
    summary = summary_of("radials", series, "-o", folder / "out.zarr", "-o", folder / "out.png")
    assert (summary["maps"], summary["files"]) == (3, 3)
    causes = ("3.cs is truncated", "other.cs has another site", "copy.cs repeats the time")
    assert all(any(cause in line for line in summary["skipped_files"]) for cause in causes)
    assert "3 of the files were left out" in summary["warnings"][0]
    stored = xr.open_zarr(folder / "out.zarr").load()
    assert stored.time.dt.minute.values.tolist() == [0, 20, 30]

    written = {path: path.stat().st_mtime_ns for path in (folder / "out.zarr").rglob("*")}
    summary_of("radials", series, "-o", folder / "out.zarr")
    assert written == {path: path.stat().st_mtime_ns for path in (folder / "out.zarr").rglob("*")}
    changed = invoke("radials", series, "-o", folder / "out.zarr", "--set", "sea.depth_m=5")
    assert changed.exit_code and "another scenario" in changed.output


def test_files_are_merged_by_average_minutes_within_the_chosen_ranges(series):
    keys = {"measured.average_minutes": 30, "measured.range_km": [5, 10]}
    merged = se.run("radials", series, overrides=keys)
    assert merged.time.dt.minute.values.tolist() == [10, 30]
    assert_allclose(merged.range, [5996, 8994], atol=1)
    assert_array_equal(merged.solutions[0], 3 * merged.solutions[1])
    for key, value, cause in (
        ("range_km", [100, 200], "holds no range cell"),
        ("range_km", [10, 5], "nearer range first"),
        ("antenna_bearing_deg", None, "needs the antenna's pattern"),
        ("spacing_m", 10, "only for a WERA"),
        ("file", "*.toml", "neither SeaSonde"),
    ):
        with pytest.raises(se.InputError, match=cause):
            se.run("radials", series, overrides={f"measured.{key}": value})


def test_samples_are_joined_up_to_a_long_gap_and_a_bad_record_fails_alone(tmp_path):
    whole = plane_waves([(249, 0.38), (249, -0.34)], chirps=1024)
    for n, seconds in enumerate([0, 66.56, 1800, 3600]):
        samples = whole[256 * n : 256 * (n + 1)]
        saved(
            tmp_path, wera_bytes(samples * (np.nan if n == 2 else 1), seconds=seconds), f"{n}.USORT"
        )
    assert [len(each.paths) for each in periods_of(tmp_path / "*.USORT", None)[0]] == [2, 1, 1]
    scenario = saved(tmp_path, '[[measured]]\nfile = "*.USORT"\nspacing_m = 10.9', "array.toml")
    with pytest.warns(se.ValidityWarning, match=r"1 of 3 cases failed.*2\.USORT is damaged"):
        result = se.run("radials", scenario)
    current = result.normal_current.sel(bearing=249).isel(range=0)
    assert_allclose(current, [-0.24, np.nan, -0.24], atol=0.015)


@pytest.mark.parametrize(("name", "shape"), [("seasonde", (2, 8, 166)), ("wera", (1, 24, 19))])
def test_scenarios_of_real_radars(name, shape):
    current = se.run("radials", shared(f"scenarios/{name}.toml"))["normal_current"]
    assert current.shape == shape and current.notnull().mean() > 0.8


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        ("compact.cs", {"kind": "radar", "site": "DEMO", "bins": 512}),
        ("array.USORT", {"kind": "radar", "frequency_mhz": 12.493, "longitude_deg": -8.25}),
        ("loop_pattern.txt", {"kind": "pattern", "sector_deg": [180, 0], "ideal": False}),
    ],
)
def test_inspect(name, facts, tmp_path):
    summary = summary_of("inspect", EXAMPLES / name, "-o", tmp_path / "picture.png")
    assert {key: summary[key] for key in facts} == facts
    assert (tmp_path / "picture.png").stat().st_size > 10_000


def test_hourly_files_for_a_network_are_written_and_can_be_tested_again(series):
    keys = ["every_minutes=60", "bearing_step_deg=5", "latitude_deg=44.162", "name=WASH"]
    keys = [f"--set=measured.{key}" for key in [*keys, "longitude_deg=-124.117"]]
    output = series.parent / "out" / "RDLi_{site}_{time}.ruv"
    summary = summary_of("radials", series, *keys, "-o", output)
    assert summary["maps"] == 2 and summary["reasons"]["time_coverage"] > 200
    assert_allclose(summary["loop_amplitudes"], 1, atol=0.05)
    names = sorted(path.name for path in output.parent.iterdir())
    assert names == [f"RDLi_WASH_2024_04_04_0{hour}00.ruv" for hour in (7, 8)]

    text = '[[measured]]\nfile = "out/*.ruv"\n[quality]\nspeed_ms = [0.2, 0.4]'
    again = se.run("radials", saved(series.parent, text, "again.toml"))
    fast = np.abs(again["normal_current"]) > 0.4
    assert fast.any() and ((again["qc_tests"].sel(test="speed") == 4) == fast).all()


def test_a_mask_and_the_loops_calibration_are_used(series):
    def run(**keys):
        overrides = {f"measured.{key}": value for key, value in ({"file": "1.cs"} | keys).items()}
        return se.run("radials", series, overrides=overrides)["normal_current"]

    assert run(mask_hz=[[-0.365, -0.3], [0.385, 0.45]]).min() > -0.15 and run().min() < -0.45
    with pytest.warns(se.ValidityWarning, match="Loop 1 is weak"):
        run(amplitudes=[3, 1])


def test_inspect_checks_the_antenna(tmp_path):
    se.write_cross_spectra(rewired(ordinary()[0], [1, 0, 1]), tmp_path / "dead.cs")
    summary = summary_of("inspect", tmp_path / "dead.cs")
    assert summary["antenna_faults"] == ["dead"] and "Loop 2 is dead" in summary["warnings"][0]
    se.write_cross_spectra(rewired(ordinary()[0], [0.3, 1, 1]), tmp_path / "weak.cs")
    assert_allclose(
        summary_of("inspect", tmp_path / "weak.cs")["loop_amplitudes"], [0.3, 1], rtol=0.05
    )
    summary = summary_of("inspect", tmp_path / "weak.cs", saved(tmp_path, pattern_text(ideal=True)))
    assert summary["antenna_faults"] == ["weak"]


def test_one_file_with_two_links_gives_vectors(tmp_path):
    spectra, direct = shared_file()
    se.write_cross_spectra(spectra, tmp_path / "both.cs")
    table = '[[measured]]\nfile = "both.cs"\nantenna_bearing_deg = 270\nbearing_step_deg = 5\n'
    text = (
        f"{table}{table}direct_cell = {direct}\ntransmitter_latitude_deg = {SOUTH.latitude}\n"
        f"transmitter_longitude_deg = {SOUTH.longitude}\n[totals]\nradius_km = 5\nmax_dilution = 1"
    )
    vectors = se.run("totals", saved(tmp_path, text, "both.toml"))
    good = vectors.where(vectors["qc_flag"] == 1)
    east, north = good["eastward_current"], good["northward_current"]
    error = np.abs(north + 1j * east - 0.5 * np.exp(1j * np.radians(230)))
    assert error.count() > 10 and error.median() < 0.08 and "warnings" not in vectors.attrs
