import functools
import itertools

import numpy as np
import pytest
import shapely

import seaecho as se
from seaecho.errors import held_warnings
from seaecho.propagation.ground import LAND, SEA_WATER
from seaecho.propagation.land import open_bearings
from seaecho.propagation.mixed import millington
from tests.propagation.test_land import KM, at, polygons

pytestmark = pytest.mark.filterwarnings("ignore:The site at", "ignore:From the site at")

MASK, DOUBTFUL_MASK = se.LandMask(), se.LandMask(shore_tolerance=2000)
FREQUENCY = 13e6
# Radar sites on spits, barrier islands and small islands, with model-labelled open-sea bearings.
SITES = {
    "Loveladies": (39.74, -74.12, 40, 180),
    "Sea Bright": (40.367, -73.974, 80, 175),
    "Sandy Hook": (40.43, -73.98, 90, 165),
    "Brigantine": (39.378, -74.399, 55, 215),
    "Wildwood": (38.99, -74.79, 50, 190),
    "Hatteras": (35.257, -75.52, 20, 190),
    "Caswell Beach": (33.889, -78.026, 150, 250),
    "Long Point": (41.348, -70.64, 115, 220),
    "Bodega Head": (38.317, -123.072, 180, 305),
    "Begur": (41.967, 3.231, 20, 180),
    "Duck": (36.18, -75.75, 0, 145),
    "Nantucket": (41.25, -69.972, 30, 240),
    "Block Island": (41.153, -71.551, 90, 230),
    "Assateague": (38.205, -75.153, 35, 190),
    "Core Banks": (34.76, -76.411, 55, 200),
    "Sylt": (54.82, 8.28, 220, 350),
}


def loss_db(land, site, bearing, distance=40e3):
    """What the land adds to the loss out and back."""
    coasts = land.coasts(site, bearing=bearing, distance=distance)
    surface = {
        "sea_impedance": SEA_WATER.impedance(FREQUENCY),
        "land_impedance": LAND.impedance(FREQUENCY),
        "frequency": FREQUENCY,
    }
    return 40 * np.log10(
        abs(millington(distance, [], **surface) / millington(distance, coasts, **surface))
    )


def millington_db(*stretches):
    over_sea, mixed = (
        se.ground_wave(40e3, frequency=FREQUENCY, land=land) for land in ((), stretches)
    )
    return 40 * np.log10(abs(over_sea / mixed))


def jump_db(loss_at, places):
    """What is left of the steepest step between `places` after it is halved 16 times."""
    loss_at = functools.cache(loss_at)

    def step(ends):
        return np.abs(loss_at(ends[0]) - loss_at(ends[1])).max()

    low, high = max(itertools.pairwise(places), key=step)
    for _ in range(16):
        low, high = max(itertools.pairwise([low, (low + high) / 2, high]), key=step)
    return step((low, high))


@pytest.mark.parametrize("name", SITES)
def test_a_real_site_sees_its_open_sea_wherever_it_is_put(name):
    *place, first, last = SITES[name]
    bearing = np.arange(first, last + 1.0)
    assert np.isin(bearing, open_bearings(DOUBTFUL_MASK, at(*place))).all()
    assert np.isin(bearing, open_bearings(MASK, at(*place))).mean() > 0.95
    assert loss_db(MASK, at(*place), bearing).max() < 3
    for toward in (20, 110, 200, 290):  # a position that is half a kilometre out needs more doubt
        site = at(*place).moved(bearing=toward, distance=500)
        assert loss_db(DOUBTFUL_MASK, site, bearing).max() < 3


@pytest.mark.parametrize("name", ["Loveladies", "Hatteras", "Caswell Beach", "Nantucket"])
def test_the_area_in_reach_hardly_changes_as_a_site_moves(name):
    site = at(*SITES[name][:2])
    bearing, distance = np.meshgrid(np.arange(1, 360, 3.0), np.arange(4e3, 64e3, 4e3))
    cells = site.moved(bearing=bearing, distance=distance)

    def fall_db(distance):
        return 30 * np.log10(distance) - 40 * np.log10(
            abs(se.ground_wave(distance, frequency=13e6))
        )

    def area(site):
        route = site.route_to(cells)
        fall = fall_db(route.distance) + loss_db(
            DOUBTFUL_MASK, site, route.departure, route.distance
        )
        return distance[(fall < fall_db(62e3)) & ~MASK.covers(cells)].sum()

    moved = [area(site.moved(bearing=toward, distance=500)) for toward in (30, 120, 210, 300)]
    assert moved == pytest.approx([area(site)] * 4, rel=0.1)


@pytest.mark.parametrize("tolerance", [500, 2000])
def test_no_loss_jumps_as_a_site_walks_from_the_sea_to_far_inland(tolerance):
    land = polygons(shapely.box(-20 * KM, -1, 0, 1), tolerance=tolerance)

    def loss_at(inland):
        return loss_db(land, at(0, -inland / 1e3 * KM), [90, 20, 270])

    far = 2.2 * tolerance
    assert jump_db(loss_at, np.linspace(-far, far, 23)) < 0.02
    assert not loss_at(0.99 * tolerance)[:2].any()
    assert loss_at(far)[0] == pytest.approx(millington_db((0, far)), abs=0.01)
    assert loss_at(-far)[2] == pytest.approx(millington_db((far, far + 20e3)), abs=0.01)
    assert loss_at(0)[2] == pytest.approx(millington_db((0, 20e3)), abs=0.01)


def test_no_loss_jumps_as_the_beam_turns_onto_the_land():
    loss_at = functools.partial(loss_db, MASK, at(*SITES["Nantucket"][:2]))
    assert loss_at(230) == 0
    assert loss_at(300) > 30
    assert jump_db(loss_at, np.arange(230, 301.0)) < 0.02


def test_a_headland_across_a_bay_costs_what_millington_says():
    shore, headland = shapely.box(-9 * KM, -1, 0, 1), shapely.box(3 * KM, -4 * KM, 7 * KM, 1)
    loss = loss_db(polygons(shore, headland, tolerance=2000), at(0, 0), [90, 170])
    assert loss == pytest.approx([millington_db((3e3, 7e3)), 0], abs=0.05)


def test_real_land_still_shadows():
    assert loss_db(MASK, at(50.165, -5.67), 150) > 40  # Penwith, behind Pendeen
    assert loss_db(MASK, at(41.844, -69.948), 280, 30e3) > 20  # Cape Cod, behind Nauset
    assert loss_db(MASK, at(*SITES["Bodega Head"][:2]), 162, 60e3) > 3  # Point Reyes


def test_lands_end_shadows_pendeen_unless_it_is_forgiven_aloud():
    pendeen = at(50.163, -5.672)
    with held_warnings() as held:
        assert loss_db(MASK, pendeen, 200) > 20
        assert loss_db(MASK, pendeen, np.arange(220, 360.0)).max() < 3
    assert not held
    for bearing in (200, np.arange(200, 360.0)):
        with pytest.warns(se.ValidityWarning, match=r"forgives \d\.\d km of mapped land along 2"):
            assert loss_db(DOUBTFUL_MASK, pendeen, bearing).max() < 3
    with pytest.warns(se.ValidityWarning, match="forgives .* along 212"):
        loss_db(MASK, pendeen, 212)


def test_open_bearings_of_a_straight_coast_a_lagoon_a_pond_and_dry_land():
    coast = shapely.box(-1, -1, 0, 1)
    spit = shapely.box(3 * KM, -1, 3.3 * KM, 1)
    pond = shapely.box(-1, -1, 1, 1) - shapely.Point(5 * KM, 0).buffer(5 * KM)

    def ends(*shapes):
        return open_bearings(polygons(*shapes), at(0, -0.1 * KM))[[0, -1]]

    assert ends(coast) == pytest.approx([0, 180], abs=6)
    behind_spit = open_bearings(polygons(coast, spit), at(0, 0))
    assert np.isin([10, 25, 90], behind_spit).tolist() == [False, True, True]  # 1.7 km of it at 10°
    assert ends(pond) == pytest.approx([30, 150], abs=3)  # chords of half the diameter
    assert open_bearings(polygons(coast), at(0, -5 * KM)).size == 0
    assert open_bearings(None, at(0, 0), step=2).size == 180
