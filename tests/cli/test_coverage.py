import json
import shutil

import pandas as pd
import pytest
import shapely
import xarray as xr
from pyproj import CRS, Geod
from typer.testing import CliRunner

from seaecho.cli.app import app
from tests.support import EXAMPLES

QUICK = ["coverage.radius_km=30", "coverage.cell_km=3", "model.components=first_order"]
MOUNTS_BAY = ["patch.latitude_deg=50.0", "patch.longitude_deg=-5.45"]
TRURO = ["patch.latitude_deg=50.26", "patch.longitude_deg=-5.05"]


@pytest.fixture
def run(tmp_path):
    scenario = shutil.copy(EXAMPLES / "cornwall.toml", tmp_path)

    def run(verb, *settings, flags=("--json",), scenario=scenario, status=0):
        sets = [word for setting in [*QUICK, *settings] for word in ("--set", setting)]
        done = CliRunner().invoke(app, [verb, str(scenario), *sets, *map(str, flags)])
        assert done.exit_code == status, done.output
        return json.loads(done.stdout) if "--json" in flags and not status else done.output

    return run


def bragg_level(summary):
    return summary["receivers"][0]["bragg_power_dbw"][0]


def test_every_format_is_written(run, tmp_path):
    flags = [word for suffix in ("nc", "csv", "svg") for word in ("-o", tmp_path / f"m.{suffix}")]
    output = run("coverage", "receiver.1.name=$a_$", flags=flags)
    assert "pendeen is 0.19 km inland" in output
    assert "$a_$" in (tmp_path / "m.svg").read_text()
    maps = xr.load_dataset(tmp_path / "m.nc")
    assert CRS.from_cf(maps[maps.first_order_snr.grid_mapping].attrs).to_epsg() == 4326
    assert all({"units", "long_name"} <= set(each.attrs) for each in maps.data_vars.values())
    assert (maps.saturation.isnull() == maps.land).all()
    assert (maps.network_currents * maps.cell_area).sum() == pytest.approx(
        float(maps.currents_area)
    )
    rows = pd.read_csv(tmp_path / "m.csv").query("receiver == 'pendeen' and currents == 1")
    assert rows.cell_area.sum() == pytest.approx(float(maps.receiver_currents_area[0]))


def test_outlines_have_the_printed_areas_and_are_cut_at_the_antimeridian(run, tmp_path):
    places = {"transmitter": 179.9, "receiver.0": 179.9, "receiver.1": -179.8}
    fiji = [f"{site}.longitude_deg={at}" for site, at in places.items()]
    fiji += [f"{site}.latitude_deg=-17.1" for site in places]
    summary = run("coverage", *fiji, flags=["--json", "-o", tmp_path / "m.geojson"])
    printed = {each["name"]: each["covered_km2"] for each in summary["receivers"]}
    printed["network"] = summary["covered_km2"]
    found, sites = {}, []
    for feature in json.loads((tmp_path / "m.geojson").read_text())["features"]:
        shape, about = shapely.geometry.shape(feature["geometry"]), feature["properties"]
        assert shape.is_valid and abs(shapely.get_coordinates(shape)[:, 0]).max() <= 180
        if about["kind"] == "site":
            sites.append(shape.x)
            continue
        assert all(part.bounds[2] - part.bounds[0] < 1 for part in shape.geoms)
        area, _ = Geod(ellps="WGS84").geometry_area_perimeter(shape)  # positive if anticlockwise
        found[about["name"], about["product"]] = area / 1e6
    wanted = {(n, p): area for n, areas in printed.items() for p, area in areas.items() if area}
    assert ("network", "current_vectors") in found
    assert found == pytest.approx(wanted, rel=1e-3)
    assert set(sites) == {179.9, -179.8}


def test_sites_on_a_plane_are_mapped_and_drawn(run, tmp_path):
    flags = ["--json", "-o", tmp_path / "m.png"]
    summary = run("coverage", scenario=EXAMPLES / "link.toml", flags=flags)
    assert summary["land"] == "none"
    assert summary["covered_km2"]["currents"] > 0
    output = run("spectrum", "propagation.land=builtin", scenario=EXAMPLES / "link.toml", status=2)
    assert "on a plane" in output
    flags = ["-o", tmp_path / "m.geojson"]
    assert "on a plane" in run("coverage", scenario=EXAMPLES / "link.toml", flags=flags, status=2)


def test_spectrum_has_land_by_default(run):
    assert bragg_level(run("spectrum")) == bragg_level(run("spectrum", "propagation.land=none"))
    behind, bare = (run("spectrum", *MOUNTS_BAY, *more) for more in ([], ["propagation.land=none"]))
    assert bragg_level(behind) < bragg_level(bare) - 20


def test_a_patch_on_land_drops_only_a_mask_that_was_not_asked_for(run):
    dropped = run("spectrum", *TRURO)
    assert "no land is used" in dropped["warnings"][0]
    assert bragg_level(dropped) == bragg_level(run("spectrum", *TRURO, "propagation.land=none"))
    assert bragg_level(run("spectrum", *TRURO, "propagation.land=builtin")) < bragg_level(dropped)
    assert run("coverage", *TRURO)["land"] == "builtin"


def test_a_coast_is_found_beside_the_scenario(run, tmp_path):
    ring = [[-5.7, 50.25], [-5.6, 50.25], [-5.6, 50.3], [-5.7, 50.3], [-5.7, 50.25]]
    (tmp_path / "isle.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    isle = "propagation.land=isle.geojson"
    assert run("coverage", isle)["land"] == str(tmp_path / "isle.geojson")
    assert bragg_level(run("spectrum", isle)) < bragg_level(run("spectrum")) - 1
    assert '"builtin", "none"' in run("coverage", "propagation.land=biltin", status=2)
