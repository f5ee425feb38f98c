"""Written patterns and samples read back as they were."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seaecho as se
from seaecho.io.radars.write import encoded_pattern, encoded_samples
from seaecho.radar.crossed_loop import loop_response
from tests.support import EXAMPLES


def test_a_measured_pattern(tmp_path):
    given = se.read_pattern(EXAMPLES / "loop_pattern.txt")
    (path := tmp_path / "pattern.txt").write_bytes(encoded_pattern(given))
    again = se.read_pattern(path)
    assert_allclose(again["bearing"], given["bearing"])
    assert_allclose(loop_response(again), loop_response(given), atol=1e-7)


@pytest.mark.parametrize(("north", "east"), [(-33.99999, 151.25), (8.5, -0.125)])
def test_an_arrays_samples(north, east, tmp_path):
    samples = np.random.default_rng(0).normal(size=(3, 4, 16, 2)).view(complex)[..., 0]
    attrs = {"frequency": 8.35e6, "cell_size": 1498.9, "sweep_rate": 4.0, "boresight": 292.5}
    attrs |= {"latitude": north, "longitude": east}
    start = np.datetime64("2031-12-05T23:59:30")
    content = encoded_samples(samples, attrs | {"site": "ABCD"}, start)
    (path := tmp_path / "x.SORT").write_bytes(content)
    again = se.read_radar(path)
    assert {name: again.attrs[name] for name in attrs} == pytest.approx(attrs, abs=2e-4)
    assert again.attrs["site"] == "ABCD" and again["time"][0] == start
    assert_allclose(again["in_phase"] + 1j * again["quadrature"], samples, rtol=1e-6)
