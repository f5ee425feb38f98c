import pickle
import subprocess
import sys
import warnings
import zipfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import shapely

import seaecho as se
from seaecho.propagation.land_polygons import LandPolygons

PENDEEN = se.Position(latitude=50.165, longitude=-5.67)
KM = 1 / 111.319  # degrees of longitude on the equator


def at(latitude, longitude):
    return se.Position(latitude=latitude, longitude=longitude)


def polygons(*shapes, tolerance=500.0):
    return LandPolygons(polygons=np.array(shapes), source="", sha256="", shore_tolerance=tolerance)


def test_the_mask_knows_the_world():
    land = {"Truro": (50.26, -5.05), "Taveuni": (-16.85, 180.01), "Chukotka": (67, -179.5)}
    land |= {"the South Pole": (-90, 0), "Lake Superior": (47.7, -87.5)}
    sea = {"Wave Hub": (50.35, 354.39), "the North Pole": (90, 180), "the Tasman": (-38, 160)}
    for places, expected in ((land, True), (sea, False)):
        for name, place in places.items():
            assert se.LandMask().covers(at(*place)) == expected, name


def test_cells_lie_south_and_east_of_the_corners_in_the_file():
    file = Path(find_spec("global_land_mask").origin).with_name(
        "globe_combined_mask_compressed.npz"
    )
    rows = slice(2390, 2410)  # across 70°N, where two bands meet
    with zipfile.ZipFile(file) as archive, archive.open("mask.npy") as stream:
        np.lib.format.read_magic(stream)
        shape, _, _ = np.lib.format.read_array_header_1_0(stream)
        stream.seek(rows.start * shape[1], 1)
        ocean = np.frombuffer(stream.read(20 * shape[1]), bool).reshape(20, -1)
    with np.load(file) as axes:
        north, west = axes["lat"][rows, None], axes["lon"]
    assert 0.2 < ocean.mean() < 0.8
    for inset in (0.01 / 120, 0.99 / 120):
        assert (se.LandMask().covers(at(north - inset, west + inset)) == ~ocean).all()


def test_the_mask_package_is_not_imported():
    code = (
        "import sys, seaecho as se; se.LandMask().covers(se.Position(latitude=80, longitude=0));"
        "sys.exit('global_land_mask' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


RING = shapely.Point(180, -17).buffer(0.3).difference(shapely.Point(180.05, -17).buffer(0.1))


@pytest.mark.parametrize(
    ("land", "site"),
    [
        (se.LandMask(shore_tolerance=0), at(50.35, -5.6)),  # on a corner of a cell
        (se.LandMask(shore_tolerance=0), at(50.25, -5.05)),  # the same, inland
        (se.LandMask(shore_tolerance=0), at(-16.6, -179.7)),
        (se.LandMask(shore_tolerance=0), at(83.9, -35)),
        (polygons(RING, shapely.box(-180, -17.1, -179.5, -17), tolerance=0), at(-17, 179.5)),
    ],
)
@pytest.mark.filterwarnings("ignore:The site at")
def test_crossings_agree_with_stepping_along_the_geodesic(land, site):
    rng = np.random.default_rng(0)
    bearing, distance = np.append(rng.uniform(0, 360, 80), 90), rng.uniform(20e3, 90e3, 81)
    coasts = land.coasts(site, bearing=bearing, distance=distance)
    along = distance[:, None] * rng.uniform(0.01, 1, 400)
    expected = land.covers(site.moved(bearing=bearing[:, None], distance=along))
    assert 0.01 < expected.mean() < 0.99
    assert ((coasts[:, None] < along[..., None]).sum(axis=-1) % 2 == expected).all()
    for n in range(0, 80, 16):  # a path does not depend on those that it is asked for with
        alone = land.coasts(site, bearing=bearing[n], distance=distance[n])
        assert alone == pytest.approx(coasts[n][np.isfinite(coasts[n])], abs=0.1)


def test_an_island_costs_what_millington_says():
    land = polygons(shapely.box(10 * KM, -1, 25 * KM, 1))
    sea = se.pierson_moskowitz(8, 0)
    surface = {"frequency": 12e6, "sea": sea, "depth": np.inf}
    actual = se.Propagation(land=land).attenuation(at(0, 0), 90.0, 60e3, **surface)
    expected = se.ground_wave(60e3, bearing=90, land=[(10e3, 25e3)], **surface)
    assert actual == pytest.approx(expected, rel=1e-4)


def test_a_site_a_little_inland_is_at_the_waters_edge_but_pays_behind():
    land = polygons(shapely.box(-20 * KM, -1, 0, 1), tolerance=2000)
    site = at(0, -1.5 * KM)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert land.coasts(site, bearing=90, distance=40e3).size == 0
        behind = land.coasts(site, bearing=270, distance=40e3)
    with pytest.warns(se.ValidityWarning, match="forgives 8.6 km"):  # 1.5 km / sin 10°
        seaward = land.coasts(site, bearing=[10, 90, 170], distance=40e3)
    assert land.inland(site) == pytest.approx(1500, abs=1)
    assert seaward.shape == (3, 0)
    assert behind == pytest.approx([0, 18.5e3], abs=1)


def test_a_site_well_inland_pays_and_is_told_how_far():
    land = polygons(shapely.box(-20 * KM, -1, 0, 1), tolerance=2000)
    with pytest.warns(se.ValidityWarning, match=r"5\.00 km inland"):
        coasts = land.coasts(at(0, -5 * KM), bearing=[90, 30], distance=40e3)
    assert coasts == pytest.approx(np.array([[0, 5e3], [0, 10e3]]), abs=1)


def test_pendeen_has_open_sea_in_front_and_penwith_behind():
    land = pickle.loads(pickle.dumps(se.LandMask()))
    assert land.coasts(PENDEEN, bearing=np.arange(-85, 40), distance=60e3).size == 0
    coasts = land.coasts(PENDEEN, bearing=170, distance=60e3)
    assert coasts[0] == 0
    assert 12e3 < coasts[-1] < 16e3


def test_land_refuses_what_it_cannot_answer():
    with pytest.raises(se.InputError, match="x and y on a plane"):
        se.LandMask().coasts(se.Position(x=0, y=0), bearing=0, distance=1e3)
    with pytest.raises(se.InputError, match="at most 2000 km"):
        se.LandMask().coasts(PENDEEN, bearing=0, distance=3e6)
    with pytest.raises(se.InputError, match="shore_tolerance"):
        se.LandMask(shore_tolerance=-1)
