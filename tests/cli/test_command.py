"""What every verb shares, and the verbs init, cross-section and spectrum."""

import csv
import json
import re
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import seaecho as se
from seaecho.cli.app import app
from tests.forked import python
from tests.support import EXAMPLES, REFERENCE, error_db, shared

PATCH, LINK = EXAMPLES / "patch.toml", EXAMPLES / "link.toml"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def seaecho(*arguments, status=0):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_cross_section_writes_every_format(tmp_path):
    names = ["a.nc", "a.csv", "a.png", "a.svg", "a.PDF"]
    result = seaecho("cross-section", PATCH, *(f"-o{name}" for name in names))
    assert "Hs 2.03 m" in result.stdout
    assert "warning" not in result.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(names)
    expected = np.genfromtxt(REFERENCE / "swell_and_current.csv", delimiter=",", names=True)
    table, stored = np.genfromtxt("a.csv", delimiter=",", names=True), xr.load_dataset("a.nc")
    np.testing.assert_allclose(table["doppler_hz"], expected["doppler_hz"], atol=1e-8)
    for name in expected.dtype.names[1:]:
        assert error_db(table[name], expected[name], 50) < 0.1
        np.testing.assert_allclose(stored[name], table[name], rtol=1e-9)
    assert json.loads(stored.attrs["scenario"])["patch"]["width_m"] == 2000
    assert (tmp_path / "a.PDF").read_bytes().startswith(b"%PDF")


def test_json_stays_clean_beside_a_warning():
    result = seaecho("cross-section", PATCH, "--json", "--set", "sea.waves.1.hs_m=9")
    summary = json.loads(result.stdout)
    assert summary["hs_m"] == pytest.approx(np.hypot(9, 1.365), rel=1e-3)
    assert "saturated" in summary["warnings"][0]
    assert result.stderr.count("warning:") == 1


def test_numpys_warnings_are_shown(monkeypatch):
    def careless(*arguments, **options):
        np.log(np.zeros(1))
        return se.cross_section(*arguments, **options)

    monkeypatch.setattr("seaecho.scenario.verbs.cross_section.cross_section", careless)
    result = seaecho("cross-section", PATCH, "--json")
    assert "warning: divide by zero encountered in log (RuntimeWarning at test_" in result.stderr
    assert len(json.loads(result.stdout)["warnings"]) == 1


def test_a_calm_sea_is_shown_as_no_echo():
    result = seaecho(
        "spectrum", LINK, "--set", "sea.waves.0.wind_speed_ms=0", "-o", "a.png", "--json"
    )
    assert json.loads(result.stdout)["receivers"][0]["bragg_power_dbw"] == [None, None]


@pytest.mark.parametrize("verb", ["cross-section", "spectrum"])
def test_all_records_of_a_file_are_computed(verb):
    waves = f"sea.waves=[{{file='{shared('data/waves/era5file.nc')}'}}]"
    outputs = ["-o", "a.nc", "-o", "a.png", "-o", "a.csv"]
    result = seaecho(verb, LINK, "--set", waves, "--set", "doppler.bins=32", *outputs)
    assert "Hs 4.6" in result.stdout
    assert result.stderr.count("is missing in") == 1
    assert xr.load_dataset("a.nc").sea_hs.size == 50


def test_a_buoy_as_the_sea():
    summary = json.loads(
        seaecho("cross-section", shared("scenarios/cornwall.toml"), "--json").stdout
    )
    assert summary["hs_m"] == pytest.approx(1.868, rel=0.01)
    assert [look["name"] for look in summary["looks"]] == ["pendeen", "perranporth"]


def test_the_printed_link_budget_adds_up():
    text = seaecho("spectrum", LINK).stdout
    total, sums = 0.0, 0
    for label, value in re.findall(r"^  ([ =]) .*?\(dB[^)]*\) +(-?[\d.]+)", text, re.MULTILINE):
        if label == "=":
            assert total == pytest.approx(float(value), abs=0.05)
            total, sums = 0.0, sums + 1
        else:
            total += float(value)
    assert sums == 3


def test_names_stay_text_in_tables_and_pictures(tmp_path):
    name = r"=cost $\bad{ and $5"
    seaecho("spectrum", LINK, "--set", f"receiver.0.name='{name}'", "-o", "a.csv", "-o", "a.svg")
    with (tmp_path / "a.csv").open() as file:
        assert next(csv.DictReader(file))["receiver"] == f"'{name}"
    assert "=cost" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize("verb", ["cross-section", "spectrum"])
def test_the_template_runs_without_warning(verb):
    seaecho("init")
    assert json.loads(seaecho(verb, "scenario.toml", "--json").stdout)["warnings"] == []


def test_init_never_overwrites(tmp_path):
    (tmp_path / "mine.toml").write_text("precious")
    assert "exists" in seaecho("init", "mine.toml", status=2).stderr
    assert (tmp_path / "mine.toml").read_text() == "precious"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["cross-section", "nowhere.toml"], "does not exist"),
        (["cross-section", PATCH, "-o", "a.nc", "-o", "a.xlsx"], "suffix"),
        (["cross-section", PATCH, "-o", "no/a.nc"], "no folder"),
        (["cross-section", PATCH, "--set", "radar"], "needs a key and a value"),
        (["cross-section", PATCH, "--set", "radar.frequncy_mhz=9"], "frequency_mhz"),
        (["cross-section", PATCH, "--set", "sea.dept_m="], "Did you mean 'sea.depth_m'"),
        (["spectrum", LINK, "--set", "radar.pulse_width_us=13e-6"], "pulse_width_us"),
        (["cross-section", PATCH, "--set", "sea.waves="], "no waves"),
        (["spectrum", PATCH], "needs [transmitter], [receiver], [noise]"),
        (["spectrum", LINK, "--set", "patch.y_km=0", "-o", "a.nc"], "baseline"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(arguments, cause, tmp_path):
    assert cause in seaecho(*arguments, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_an_input_is_never_an_output(tmp_path):
    se.jonswap(1, 8, waves_from=0).efth([0.1, 0.2, 0.5], range(0, 360, 30)).to_netcdf("w.nc")
    waves = f"sea.waves=[{{file='{tmp_path / 'w.nc'}'}}]"
    assert (
        "is an input" in seaecho("cross-section", PATCH, "--set", waves, "-ow.nc", status=2).stderr
    )


def test_a_classic_netcdf_file_that_is_cut_short_is_refused(tmp_path):
    efth = se.jonswap([1, 2], 8, waves_from=0).efth([0.1, 0.2, 0.5], range(0, 360, 30))
    efth.rename(hs="site").to_netcdf("w.nc", format="NETCDF3_CLASSIC")
    arguments = ["cross-section", PATCH, "--set", f"sea.waves=[{{file='{tmp_path / 'w.nc'}'}}]"]
    seaecho(*arguments)
    (tmp_path / "w.nc").write_bytes((tmp_path / "w.nc").read_bytes()[:-40])
    assert "cut short" in seaecho(*arguments, status=2).stderr


def test_a_failed_write_leaves_the_old_files(tmp_path, monkeypatch):
    def disk_full(result, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("seaecho.io.output.write_netcdf", disk_full)
    (tmp_path / "a.csv").write_text("old")
    assert "No space" in seaecho("cross-section", PATCH, "-oa.csv", "-oa.nc", status=2).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_help_imports_no_numerics():
    command = [sys.executable, "-X", "importtime", "-m", "seaecho", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "cross-section" in result.stdout
    assert not re.search(r"\| +(numpy|xarray|numba|matplotlib)\b", result.stderr)


@pytest.mark.slow
def test_the_command_runs_in_a_process_that_has_imported_xarray():
    script = f"""
import runpy, sys, xarray
finders, sys.argv[1:] = list(sys.meta_path), ["cross-section", {str(PATCH)!r}, "-oa.nc"]
try:
    runpy.run_module("seaecho", run_name="__main__")
finally:
    assert all(finder in sys.meta_path for finder in finders)
"""
    assert "Wrote a.nc" in python("-c", script).stdout


@pytest.mark.slow
def test_compiling_is_announced_the_first_time_only(tmp_path):
    arguments = ["-m", "seaecho", "cross-section", PATCH, "--set", "model.components=first_order"]
    runs = [python(*arguments, NUMBA_CACHE_DIR=str(tmp_path / "cache")) for _ in range(2)]
    assert ["Compiling" in run.stderr for run in runs] == [True, False]
