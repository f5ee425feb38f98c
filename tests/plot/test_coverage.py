import itertools

import numpy as np
import pytest
from matplotlib.contour import ContourSet
from matplotlib.text import Annotation, Text

import seaecho as se
from seaecho.geometry.region import Region
from seaecho.plot.chart import Chart, _inside
from seaecho.plot.coverage import draw_coverage

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")


def maps(places, *, power=30.0):
    antenna = se.Antenna(gain_dbi=2, beamwidth=10)
    sites = [se.Site(place, antenna, f"Lighthouse number {n}") for n, place in enumerate(places)]
    radar = se.Radar(
        frequency=13e6,
        waveform=se.FMCW(bandwidth=50e3),
        peak_power=power,
        transmitter=sites[0],
        receivers=sites,
    )
    sea, noise = se.pierson_moskowitz(8, 225), se.Noise(figure_db=40)
    return se.coverage(sea, radar, noise=noise, radius=60e3, cell=10e3, components="first_order")


@pytest.fixture(scope="module")
def crowd():
    return maps([se.Position(latitude=39.74 + n / 200, longitude=-74.12) for n in range(9)])


def legend_of(figure):
    return "\n".join(text.get_text() for text in figure.axes[0].get_legend().get_texts())


def test_close_sites_all_have_names_that_stay_apart(crowd):
    figure = draw_coverage(crowd)
    figure.draw_without_rendering()
    names = [text for text in figure.axes[0].texts if isinstance(text, Annotation)]
    assert len(names) == 9
    for one, other in itertools.combinations(map(Text.get_window_extent, names), 2):
        assert not one.overlaps(other)
    assert f"Radial currents: {float(crowd.currents_area):,.0f} km²" in legend_of(figure)


def test_one_link_that_hears_nothing_says_so_and_has_no_empty_panel():
    figure = draw_coverage(maps([se.Position(x=0, y=0)], power=1e-12))
    assert "Radial currents: nowhere" in legend_of(figure)
    assert "vectors" not in legend_of(figure)
    titles = [axes.get_title("left") for axes in figure.axes]
    assert list(filter(None, titles)) == ["Radial currents", "Target"]


def test_a_small_map_promises_a_red_line_only_if_it_draws_one():
    promised = []
    for power in (1e-12, 1e-4):
        axes = draw_coverage(maps([se.Position(x=0, y=0)], power=power)).axes[1:]
        for bar, inset in zip(axes[::2], axes[1::2], strict=True):
            promised.append("Red line" in bar.get_xlabel())
            assert promised[-1] == any(isinstance(each, ContourSet) for each in inset.collections)
    assert promised[:3] == [False, False, True]


def test_a_smoothed_area_holds_just_the_covered_cells(crowd):
    covered = np.random.default_rng(0).random(crowd.land.shape) < 0.3
    *_, field = Chart(crowd, covered).area(covered)
    at_sea = crowd.land.values == 0
    assert ((field > 0.5) == covered)[at_sea].all()


def test_the_land_that_is_painted_is_the_masks():
    view = np.array([[-74.5, -73.9], [39.4, 40.6]])
    image = _inside(se.LandMask().outline(Region(-74.6, 39.3, -73.8, 40.7)), view)
    share = (np.arange(len(image)) + 0.5) / len(image)
    longitude, latitude = view[:, :1] + share * np.ptp(view, axis=1)[:, None]
    expected = se.LandMask().covers(se.Position(latitude=latitude[:, None], longitude=longitude))
    assert (image != expected).mean() < 1e-3
