import math
from datetime import datetime

import numpy as np
import pytest

import seaecho as se
from seaecho.propagation.ionosphere import layer_echoes
from tests.support import shared

ASSATEAGUE = se.Position(latitude=38.205, longitude=-75.153)
EQUINOX_NOON = datetime(2021, 3, 21, 17)


def echoes(megahertz, time=EQUINOX_NOON, sunspots=100, **more):
    return layer_echoes(megahertz * 1e6, ASSATEAGUE, time=time, sunspots=sunspots, **more)


@pytest.mark.parametrize("sunspots", [10, 100])
def test_the_e_layer_follows_the_sun_as_chapmans_layer_does(sunspots):
    """The rule of thumb for foE is independent of the maps, and good to about a tenth."""
    chapman = 0.9e6 * ((180 + 1.44 * sunspots) * math.cos(math.radians(38.2))) ** 0.25
    assert echoes(5, sunspots=sunspots)[0].critical_frequency == pytest.approx(chapman, rel=0.1)
    assert echoes(5, datetime(2021, 3, 21, 5), sunspots)[0].critical_frequency < 1e6


def test_a_rising_frequency_passes_through_each_layer_in_turn():
    low, middle, high = (echoes(megahertz) for megahertz in (3, 6, 20))
    assert [layer.expected for layer in low] == [True, False, False]
    assert 95e3 < low[0].bistatic_range < 125e3
    assert [layer.expected for layer in middle] == [False, False, True]
    assert 200e3 < middle[2].bistatic_range < 350e3
    assert np.isnan([layer.bistatic_range for layer in high]).all()


def test_a_slanting_path_is_longer_and_returns_higher_frequencies():
    upright, slanting = (echoes(3.5, sunspots=10, baseline=apart)[1] for apart in (0, 220e3))
    assert slanting.critical_frequency == pytest.approx(2**0.5 * upright.critical_frequency)


def test_a_real_echo_starts_where_sporadic_e_is_predicted():
    heard = se.read_radar(shared("data/seasonde/ASSA/CSS_ASSA_21_06_26_1400.cs"))
    floor = heard.power[0].median("doppler").sel(range=slice(70e3, None))
    predicted = echoes(4.575, datetime(2021, 6, 26, 14), 20)[1].bistatic_range
    assert floor.range[floor > floor.max() / 4][0] == pytest.approx(predicted, abs=10e3)
