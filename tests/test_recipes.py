"""Following the recipes of docs/code.md, and stepping through the kernels."""

import json
import re

import numpy as np
import pytest
import xarray as xr

import seaecho as se
from seaecho.ocean.system import WaveSystem
from tests.forked import python
from tests.support import ROOT, error_db

MODULES = re.findall(
    r"```py\n# src/(\S+)\n(.*?)```", (ROOT / "docs" / "code.md").read_text("utf-8"), re.S
)
SCENARIO = """
radar.frequency_mhz = 13
patch = { half_angle_deg = 30, normal_deg = 0 }
model = { coupling = "slope_only", components = "patch" }
[[sea.waves]]
model = "gaussian_swell"
hs_m = 1
tp_s = 10
width_hz = 0.02
waves_from_deg = 40
[[sea.waves]]
model = "pierson_moskowitz"
wind_speed_ms = 6
wind_from_deg = 60
"""
# Adds each module's folder to its package, as saving the module in the package would.
RUN = """
import importlib, sys
for package, folder in zip(sys.argv[1::2], sys.argv[2::2]):
    importlib.import_module(package).__path__.append(folder)
import seaecho
seaecho.run("cross-section", "scenario.toml").to_netcdf("result.nc")
"""


def test_a_sea_model_and_a_coupling_take_one_module_each(tmp_path):
    arguments, defined = [], {}
    for path, code in MODULES:
        (file := tmp_path / path).parent.mkdir(parents=True)
        file.write_text(code, "utf-8")
        arguments += [path.rpartition("/")[0].replace("/", "."), file.parent]
        exec(code, defined)
    (work := tmp_path / "work").mkdir()
    (work / "scenario.toml").write_text(SCENARIO)
    python("-c", RUN, *arguments, cwd=work)
    result = xr.load_dataset(work / "result.nc")

    # The same swell on a fine grid, which does not pass through the new module.
    freq, direction = np.arange(0.02, 0.2, 0.002), np.arange(0, 360, 4)
    lobe = np.cos(np.radians(direction - 40) / 2) ** 60
    values = np.outer(np.exp(-0.5 * ((freq - 0.1) / 0.02) ** 2), lobe)
    efth = xr.DataArray(values / (16 * values.sum() * 0.008), {"freq": freq, "dir": direction})
    expected = se.cross_section(
        se.pierson_moskowitz(6, 60) + efth,
        se.Look(half_angle=30),
        frequency=13e6,
        coupling=defined["slope_only"],
        components="patch",
    )
    assert error_db(result.patch, expected.patch, within_db=25) < 0.05
    assert json.loads(result.settings)["coupling"] == "slope_only"


def test_a_wave_system_that_lacks_a_method_is_an_error():
    with pytest.raises(TypeError, match="parts"):
        type("Unfinished", (WaveSystem,), {})()


STEPPED = """
import os, numpy as np, seaecho as se
from seaecho.scattering.geometry import Resolution
from seaecho.scattering.kernels.aligned import add_mixtures

assert hasattr(add_mixtures, "py_func") == (os.environ["NUMBA_DISABLE_JIT"] == "0")

# Few nodes, since plain Python is a thousand times slower.
Resolution.needed_by = classmethod(lambda cls, seas: cls(120.0, 1.0, 0.4, 1.0, 4.0))
seas = se.jonswap(np.linspace(0.5, 1, 24), 8, waves_from=30)
grids = seas.efth([0.08, 0.12, 0.2, 0.5], [0, 120, 240])
options = {"frequency": 12e6, "doppler": np.linspace(-0.7, 0.7, 8), "depth": 20, "orders": "all"}
for sea in (seas.isel(hs=0) + grids[0], grids):
    print(*se.cross_section(sea, se.Look(half_angle=20), **options).total.values.ravel())
"""


@pytest.mark.slow
def test_the_kernels_give_the_same_without_compiling():
    def run(disabled):
        return np.array(python("-c", STEPPED, NUMBA_DISABLE_JIT=disabled).stdout.split(), float)

    np.testing.assert_allclose(run("1"), run("0"), rtol=1e-4)
