"""`seaecho totals`: any mix of files, every output, and a live folder."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

import seaecho as se
from seaecho.cli.app import app
from tests.currents.networks import NOON, NORTH, SOUTH, elliptical_map, radial_map
from tests.io.radars.samples import pattern_text, saved
from tests.support import EXAMPLES

HOUR = np.timedelta64(1, "h")


def command(*arguments):
    run = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert run.exit_code == 0, run.output
    return run


def scenario(folder, *tables, grid="cell_km = 6"):
    text = "".join(f"[[measured]]\n{table}\n" for table in tables)
    (folder / "t.toml").write_text(f"{text}[totals]\nradius_km = 8\n{grid}\n")
    return folder / "t.toml"


def test_a_mix_of_files_gives_every_output(tmp_path):
    se.write_lluv(radial_map("A", SOUTH), tmp_path / "in_a.ruv")
    se.write_lluv(elliptical_map("E", SOUTH, NORTH), tmp_path / "in_e.euv")
    radial_map("B", NORTH).drop_vars("normal").to_netcdf(tmp_path / "in_b.nc")  # as version 0.2 had
    (tmp_path / "in_cut.ruv").write_text((tmp_path / "in_a.ruv").read_text()[:3000])
    (tmp_path / "grid.csv").write_text("longitude,latitude\n-124.5,44.42\n-130,44\n")
    path = scenario(tmp_path, 'file = "in_*"', grid='grid_file = "grid.csv"')
    outputs = [word for x in ("o.csv", "o_{time}.tuv", "o.png") for word in ("-o", tmp_path / x)]
    summary = json.loads(command("totals", path, "--json", *outputs).stdout)
    assert summary["vectors_of_sites"] == {"A": 1, "B": 1, "E": 1}
    assert "cut short" in summary["skipped_files"][0]
    table = pd.read_csv(tmp_path / "o.csv")
    np.testing.assert_allclose(table["eastward_current"], [0.3, np.nan], atol=1e-4)
    assert table["qc_flag"].tolist() == [1, 9]
    facts = json.loads(command("inspect", tmp_path / "o_2024_04_04_1200.tuv", "--json").stdout)
    assert facts["sites"][0]["max_speed_ms"] == pytest.approx(np.hypot(0.3, 0.2), abs=1e-4)


@pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")
def test_from_raw_spectra_to_vectors(tmp_path):
    """compact.cs is of 0.5 m/s toward 190 degrees, which any site on that coast would see."""
    tables = [
        f'file = "{(EXAMPLES / "compact.cs").as_posix()}"\nname = "{name}"\nbearing_step_deg = 5\n'
        f"antenna_bearing_deg = 270\nsector_deg = [180, 360]\nlatitude_deg = {latitude}\n"
        "longitude_deg = -124.2"
        for name, latitude in (("A", 44.4), ("B", 44.55))
    ]
    vectors = se.run("totals", scenario(tmp_path, *tables))
    good = vectors[["eastward_current", "northward_current"]].where(vectors["qc_flag"] == 1)
    true = 0.5 * np.exp(1j * np.radians(190))
    errors = abs(good["northward_current"] + 1j * good["eastward_current"] - true)
    assert errors.count() > 15
    assert errors.median() < 0.05


@pytest.mark.filterwarnings("ignore:.*only one site")
def test_a_live_store_takes_late_files_and_new_sites_and_keeps_its_grid(tmp_path):
    def arrive(name, site, hour):
        maps = radial_map(name, site, (0.1 * hour, -0.2), time=NOON + hour * HOUR)
        se.write_lluv(maps, tmp_path / f"{name}{hour}.ruv")

    def update():
        command("totals", path, "-o", tmp_path / "live.zarr")
        return xr.load_dataset(tmp_path / "live.zarr", engine="zarr", consolidated=False)

    path = scenario(tmp_path, 'file = "*.ruv"')
    for file in (("B", SOUTH, 0), ("C", NORTH, 0), ("B", SOUTH, 1)):
        arrive(*file)
    first = update()
    assert first["eastward_current"].notnull().any(("latitude", "longitude")).values.tolist() == [
        1,
        0,
    ]
    for file in (("C", NORTH, 1), ("A", (45.215, -123.973), 1)):
        arrive(*file)
    second = update()
    assert second["site"].values.tolist() == ["A", "B", "C"]
    assert second.sizes["latitude"] > first.sizes["latitude"]
    kept = second.sel(latitude=first["latitude"], longitude=first["longitude"], site=["B", "C"])
    for name in ("northward_current", "radial_count", "qc_flag"):
        np.testing.assert_array_equal(kept[name][0], first[name][0])
    assert second["eastward_current"][1].median() == pytest.approx(0.1, abs=1e-4)


def test_a_changed_time_of_a_store_of_radials_is_combined_again(tmp_path):
    se.write_lluv(radial_map("B", NORTH), tmp_path / "b.ruv")
    (tmp_path / "a.toml").write_text('[[measured]]\nfile = "a.ruv"\n')
    path, east = scenario(tmp_path, 'file = "a.zarr"', 'file = "b.ruv"'), []
    for bias in (0, 0.1):
        se.write_lluv(radial_map("A", SOUTH, noise=bias), tmp_path / "a.ruv")
        command("radials", tmp_path / "a.toml", "-o", tmp_path / "a.zarr")
        command("totals", path, "-o", tmp_path / "t.zarr")
        with xr.open_zarr(tmp_path / "t.zarr", consolidated=False) as stored:
            east.append(float(stored["eastward_current"].compute().median()))
    assert east[0] == pytest.approx(0.3, abs=1e-4)
    assert east[1] < 0.27


@pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")
def test_a_live_network_outlasts_archiving_and_a_site_that_is_down(tmp_path):
    sites = {"A": SOUTH, "B": NORTH, "C": (45.215, -123.973)}
    path = scenario(tmp_path, *(f'file = "{name}?.ruv"' for name in sites))

    def update(arrived, archived=""):
        for name, hour in arrived.split():
            maps = radial_map(name, sites[name], time=NOON + int(hour) * HOUR)
            se.write_lluv(maps, tmp_path / f"{name}{hour}.ruv")
        for name in archived.split():
            (tmp_path / f"{name}.ruv").unlink()
        told = command("totals", path, "-o", tmp_path / "live.zarr").output
        stored = xr.load_dataset(tmp_path / "live.zarr", engine="zarr", consolidated=False)
        return (stored["radial_count"] > 0).any(("latitude", "longitude")).values.tolist(), told

    assert update("A0 B0 C0 A1")[0][0] == [1, 1, 1]
    used, told = update("B1", archived="A0 B0 C0")
    assert used == [[1, 1, 1], [1, 1, 0]]
    assert "No file matches" in told and "lost some files" not in told


def test_a_store_of_radials_takes_files_whose_rows_lie_on_no_grid(tmp_path):
    whole = elliptical_map("E", SOUTH, NORTH)
    (tmp_path / "e.toml").write_text('[[measured]]\nfile = "*.euv"\n')
    for hour, rows in enumerate([slice(300, 500), slice(200, 400), slice(450, 600)]):
        maps = whole.isel(cell=rows).assign_coords(time=[NOON + hour * HOUR])
        se.write_lluv(maps, tmp_path / f"{hour}.euv")
        (tmp_path / f"{hour - 2}.euv").unlink(missing_ok=True)
        command("radials", tmp_path / "e.toml", "-o", tmp_path / "e.zarr")
    stored = xr.load_dataset(tmp_path / "e.zarr", engine="zarr", consolidated=False)
    normal, current = np.radians(stored["normal"]), stored["normal_current"]
    assert current.count("cell").values.tolist() == [200, 200, 150]
    assert abs(current - 0.3 * np.sin(normal) + 0.2 * np.cos(normal)).max() < 1e-4
    assert (stored["qc_tests"].sel(test="temporal_change")[1] == 1).sum() == 100


def test_a_warning_names_its_site_and_a_given_position_is_not_doubted(tmp_path):
    pattern = saved(tmp_path, pattern_text(range(-70, 71)), "pattern.txt")  # of a site in Spain
    tables = [
        f'file = "{(EXAMPLES / "compact.cs").as_posix()}"\nname = "{name}"\nrange_km = [5, 13]\n'
        f"antenna_bearing_deg = 270\nlatitude_deg = {latitude}\nlongitude_deg = -124.2\n"
        for name, latitude in (("A", 44.4), ("B", 44.45))
    ]
    tables[1] += f'pattern_file = "{pattern.name}"'
    told = command("totals", scenario(tmp_path, *tables)).stderr
    assert told.count("B: The pattern is of SITE") == 1
    assert "km apart" not in told


@pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")
def test_a_measured_pattern_that_arrives_late_displaces_an_ideal_one(tmp_path):
    path, east = scenario(tmp_path, 'file = "*.ruv"'), []
    se.write_lluv(radial_map("B", NORTH), tmp_path / "b.ruv")
    for kind, bias in (("ideal", 0), ("measured", 0.1)):
        maps = radial_map("A", SOUTH, noise=bias, pattern_type=kind)
        se.write_lluv(maps, tmp_path / f"{kind}.ruv")
        command("totals", path, "-o", tmp_path / "t.zarr")
        stored = xr.load_dataset(tmp_path / "t.zarr", engine="zarr", consolidated=False)
        east.append(float(stored["eastward_current"].median()))
    assert east[1] < 0.27 < east[0]


def test_retrieve_says_that_radials_hold_no_waves(tmp_path):
    se.write_lluv(radial_map("A", SOUTH), tmp_path / "a.ruv")
    with pytest.raises(se.InputError, match="holds finished radials"):
        se.run("retrieve", scenario(tmp_path, 'file = "a.ruv"'))
