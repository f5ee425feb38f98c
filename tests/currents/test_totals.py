"""Vectors from several sites: their values, errors and flags, and the sorting of their maps."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seaecho as se
from seaecho.currents.combination import CORRELATION
from tests.currents.networks import EARTH, NOON, NORTH, SOUTH, elliptical_map, radial_map
from tests.support import shared

HERE = se.Position(latitude=44.42, longitude=-124.5)
HOUR, MINUTE = np.timedelta64(1, "h"), np.timedelta64(1, "m")
A, B = radial_map("A", SOUTH), radial_map("B", NORTH)


def at_point(maps, **options):
    return se.totals(maps, **{"radius": 8e3, "points": HERE} | options).isel(point=0)


def assert_uniform(vectors, current=(0.3, -0.2)):
    for name, true in zip(("eastward_current", "northward_current"), current, strict=True):
        good = vectors[name].values[vectors["qc_flag"].values == 1]
        assert good.size
        np.testing.assert_allclose(good, true, atol=1e-4)


def test_it_is_least_squares_over_a_geodesic_circle():
    random = np.random.default_rng(0)
    maps = [
        radial_map(*x, noise=random.normal(0, 0.05, (20, 31))) for x in (("A", SOUTH), ("B", NORTH))
    ]
    north, east, normal, current = (
        np.concatenate([each[name].values.ravel() for each in maps])
        for name in ("latitude", "longitude", "normal", "normal_current")
    )
    near = EARTH.inv(east, north, 0 * east + HERE.longitude, 0 * east + HERE.latitude)[2] <= 8e3
    rows = np.column_stack([np.sin(np.radians(normal)), np.cos(np.radians(normal))])[near]
    found = at_point(maps).isel(time=0)
    velocity = [found["eastward_current"], found["northward_current"]]
    np.testing.assert_allclose(velocity, np.linalg.lstsq(rows, current[near])[0], rtol=1e-6)
    assert found["dilution"] == pytest.approx(np.trace(np.linalg.inv(rows.T @ rows)) ** 0.5)
    assert found["radial_count"].values.tolist() == near.reshape(2, -1).sum(axis=1).tolist()


def test_errors_are_right_for_the_noise_that_they_assume():
    random, times = np.random.default_rng(1), NOON + HOUR * np.arange(100)
    maps = []
    for each, size in ((A, 0.03), (B, 0.09)):
        noise = np.sqrt(1 - CORRELATION) * random.normal(size=(times.size, 20, 31))
        noise += np.sqrt(CORRELATION) * random.normal(size=(times.size, 1, 1))
        maps.append(each.isel(time=[0] * times.size).assign_coords(time=times))
        maps[-1]["normal_current"] += size * noise
    found = at_point(maps, use_flagged=True)
    for name, true in (("eastward_current", 0.3), ("northward_current", -0.2)):
        ratio = np.sqrt((((found[name] - true) / found[f"{name}_error"]) ** 2).mean())
        assert 0.8 < ratio < 1.25


def test_a_grid_flags_poor_geometry_and_land_and_drops_neither():
    vectors = se.totals([A, B], radius=25e3, cell=4e3, max_dilution=0.3)
    assert_uniform(vectors)
    poor = vectors["dilution"] > 0.3
    ashore = vectors["dilution"].notnull() & (vectors["longitude"] > -123.95)
    assert poor.any()
    assert ashore.any()
    assert (vectors["qc_flag"].values[(poor | ashore).values] == 4).all()
    assert (vectors["qc_reasons"].values[ashore.values] & 4).all()
    rim = vectors["dilution"].notnull()
    assert not rim.isel(latitude=[0, -1]).any() | rim.isel(longitude=[0, -1]).any()


def test_across_the_antimeridian():
    maps = [radial_map("A", (-30, -179.7)), radial_map("B", (-29.5, -179.7))]
    vectors = se.totals(maps, cell=4e3)
    assert_uniform(vectors)
    good = vectors["longitude"].values[(vectors["qc_flag"] == 1).any(("time", "latitude"))]
    assert abs(good).min() < 180 < abs(good).max() < 181


def test_a_receivers_radials_and_ellipticals_are_two_links():
    vectors = at_point([elliptical_map("A", SOUTH, NORTH), A])
    assert vectors["site"].values.tolist() == ["A", "A from 44.677 -124.079"]
    assert_uniform(vectors)


def test_a_site_given_twice_counts_once_and_its_measured_pattern_wins():
    wrong = radial_map("other name", SOUTH, (0, 0), pattern_type="ideal")
    with pytest.warns(se.ValidityWarning, match="repeat the site"):
        assert_uniform(at_point([wrong, A, B]))
    with pytest.warns(se.ValidityWarning), pytest.raises(se.InputError, match="only A was given"):
        at_point([A, A])


def test_times_that_differ_by_minutes_meet_and_a_lone_site_gives_no_vector():
    late = [radial_map("B", NORTH, time=NOON + n * MINUTE) for n in (4, 64)]
    with pytest.warns(se.ValidityWarning, match="At 1 of the 2 times only one site"):
        vectors = at_point([*late, A])
    np.testing.assert_array_equal(vectors["time"], [NOON, NOON + 64 * MINUTE])
    assert vectors["qc_flag"].values.tolist() == [1, 9]
    with pytest.raises(se.InputError, match="No two sites have a map of the same time"):
        at_point([A, late[1]])


def test_flagged_radials_are_left_out_unless_asked_for():
    spike = np.zeros((20, 31))
    spike[13, 23] = 2
    maps = [radial_map("A", SOUTH, noise=spike), B]
    assert_uniform(at_point(maps))
    assert abs(at_point(maps, use_flagged=True)["eastward_current"] - 0.3) > 0.02
    loose = se.radials(maps[0], quality=se.Quality(median=5, speed=(5, 5)))
    assert abs(at_point([loose, B])["eastward_current"] - 0.3) > 0.02  # it keeps its own flags


def test_a_jump_since_the_hour_before_is_left_out():
    maps = [
        xr.concat([radial_map(*site), radial_map(*site, time=NOON + HOUR, noise=jump)], "time")
        for *site, jump in (("A", SOUTH, 0.6), ("B", NORTH, 0.1))
    ]
    with pytest.warns(se.ValidityWarning, match="All the radials of A"):
        counts = at_point(maps)["radial_count"]
    assert (counts > 0).values.tolist() == [[True, True], [False, True]]


@pytest.mark.parametrize(
    ("maps", "options", "cause"),
    [
        ([A, B], {}, "need a radius"),
        ([A, B], {"radius": 6}, "radius is 6"),
        ([A, B], {"cell": 3e3, "points": HERE}, "Both cell and points"),
        ([A, radial_map("B", (30, -140))], {"cell": 3e3}, "same waters"),
        ([A, B.drop_vars("latitude")], {"cell": 3e3}, "does not say where"),
        ([A, 3], {"cell": 3e3}, "maps is 3"),
    ],
)
def test_refusals(maps, options, cause):
    with pytest.raises(se.InputError, match=cause):
        se.totals(maps, **options)


def test_rutgers_vectors():
    folder = shared("data/currents/mid_atlantic")
    theirs = pd.read_csv(folder / "totals.csv")
    points = se.Position(latitude=theirs["latitude"].values, longitude=theirs["longitude"].values)
    ours = se.totals(folder / "*.ruv", radius=10e3, points=points, use_flagged=True).isel(time=0)
    east, north = (100 * ours[f"{way}ward_current"].values for way in ("east", "north"))
    assert (np.hypot(east - theirs["u_cms"], north - theirs["v_cms"]) < 0.01).mean() > 0.99


def test_ibizas_vector():
    files, place = shared("data/currents/ibiza"), se.Position(latitude=38.7, longitude=0.9)
    ours = at_point(files / "*0000.ruv", radius=6e3, points=place).isel(time=0)
    velocity = [ours["eastward_current"], ours["northward_current"]]
    np.testing.assert_allclose(velocity, [0.11845, 0.22162], atol=1e-5)
    assert ours["dilution"] == pytest.approx(0.426, abs=5e-4)
    assert ours["radial_count"].values.tolist() == [19, 17]


def test_two_halves_of_a_real_network_differ_by_about_their_errors():
    """This is the comparison by which the correlation was chosen."""
    folder = shared("data/currents/mid_atlantic")
    sites = "DUCK LISL CEDR ASSA WILD BRIG LOVE HOOK HEMP MRCH AMAG NANT NAUS".split()  # noqa: SIM905
    grid = pd.read_csv(folder / "totals.csv")
    points = se.Position(latitude=grid["latitude"].values, longitude=grid["longitude"].values)
    one, other = (
        se.totals([folder / f"*{site}*" for site in sites[n::2]], radius=10e3, points=points)
        for n in (0, 1)
    )
    both = (one["qc_flag"] == 1) & (other["qc_flag"] == 1)
    ratios = [
        ((one[x] - other[x]) / np.hypot(one[f"{x}_error"], other[f"{x}_error"])).values[both.values]
        for x in ("eastward_current", "northward_current")
    ]
    assert 0.7 < np.sqrt(np.mean(np.square(ratios))) < 1.4
