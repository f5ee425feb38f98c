"""Results that a release stored open whole, and its scenarios still give them."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import seaecho as se
from tests.compatibility.release import SCENARIOS

STORED = sorted(Path(__file__).parent.glob("*/*.nc"))
each_result = pytest.mark.parametrize("path", STORED, ids=lambda p: f"{p.parent.name}-{p.stem}")

TOLERANCE_DB = 0.02
RANGE_DB = 50  # below a spectrum's peak, as in docs/validation.md
# Estimates from measured spectra improve between releases, so only their layout is held.
ESTIMATING = {"compare", "retrieve", "radials"}
NOT_ESTIMATED = {"measured", "doppler", "half_angle", "normal", "bragg_frequency", "sea_hs"}
# Release 0.1.0 set a target against the clutter in its own bin, as if no window let in any more.
TARGETS = {"target_scnr", "smallest_target", "targets", "targets_area", "receiver_targets_area"}
CORRECTED = {"0.1.0": TARGETS, "0.2.0": set()}
FITTED_GRID = {"freq", "dir"}


def result_of(verb, scenario, known={}):  # noqa: B006 (releases share most of their scenarios)
    if (key := (verb, scenario.read_bytes())) not in known:
        known[key] = se.run(verb, scenario)
    return known[key]


@each_result
def test_a_stored_result_opens_whole(path):
    result = xr.load_dataset(path)
    assert result.attrs["seaecho_version"] == path.parent.name
    assert result.attrs["format_version"] >= 1
    assert json.loads(result.attrs["settings"]) and json.loads(result.attrs["scenario"])
    assert result.data_vars and all("long_name" in each.attrs for each in result.variables.values())


@each_result
@pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")
def test_its_scenario_gives_the_same_result(path):
    verb, old = path.stem, xr.load_dataset(path)
    new = result_of(verb, path.with_name(SCENARIOS[verb]))
    assert sorted(old.variables.keys() - new.variables.keys()) == []
    assert sorted(old.coords.keys() - new.coords.keys()) == []
    assert old.attrs.keys() - new.attrs.keys() <= {"warnings", "Conventions"}  # see test_cf.py
    assert json.loads(old.attrs["settings"]).keys() <= json.loads(new.attrs["settings"]).keys()
    for name, was in old.variables.items():
        now = new.variables[name]
        assert now.dims == was.dims, name
        if name in CORRECTED[path.parent.name]:
            continue
        if verb not in ESTIMATING or name in NOT_ESTIMATED | (set(old.dims) - FITTED_GRID):
            assert_same(name, now, was)


@each_result
def test_a_stored_result_is_still_drawn(path):
    assert se.draw(xr.load_dataset(path)).axes


def test_stored_radials_are_near_to_todays():
    path = Path(__file__).with_name("0.2.0") / "radials.nc"
    old, new = xr.load_dataset(path), result_of("radials", path.with_suffix(".toml"))
    change = np.abs(new["normal_current"] - old["normal_current"])
    assert change.count() > 0.9 * old["normal_current"].count() and change.median() < 0.01


@pytest.mark.parametrize("path", [path for path in STORED if path.stem == "retrieve"])
def test_a_stored_retrieval_is_still_a_sea(path):
    assert float(se.read_waves(path).hs) == pytest.approx(float(xr.load_dataset(path).hs), rel=0.01)


def assert_same(name, now, was):
    if was.dtype.kind != "f":
        np.testing.assert_array_equal(now, was, err_msg=name)
        return
    units, rtol, atol = was.attrs["units"], 10 ** (TOLERANCE_DB / 10) - 1, 0.0
    peak = np.abs(was.values).max(initial=0, where=np.isfinite(was.values))
    if units in ("dB", "degree"):
        rtol, atol = 0, TOLERANCE_DB if units == "dB" else 0.01
    elif units in ("Hz", "m", "s"):
        rtol, atol = 1e-4, 1e-9
    elif name in ("in_phase", "quadrature"):
        atol = rtol * peak
    elif "doppler" in was.dims:
        atol = rtol * peak * 10 ** (-RANGE_DB / 10)
    np.testing.assert_allclose(now, was, rtol=rtol, atol=atol or 1e-12 * peak, err_msg=name)
