import functools
import gc

import netCDF4  # noqa: F401 (importing it may warn, and some tests forbid warnings)
import numpy as np
import pytest
import xarray as xr
from hypothesis import settings

# The same examples on every run, and no deadline, since the first call may compile.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=12, database=None)
settings.load_profile("seeded")


# Imports make many objects and little garbage, which the collector would keep going through.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


# Received powers are near 1e-15 W. The default absolute tolerances of pytest (1e-12) and xarray
# (1e-8) would pass any such number, so they are replaced. Ruff bans NumPy's functions of this kind.
def _approx(expected, rel=None, abs=None, nan_ok=False, *, approx=pytest.approx):
    values = np.asarray(list(expected.values()) if isinstance(expected, dict) else expected)
    if abs is None and values.dtype.kind in "fc":
        largest = np.abs(values).max(initial=0, where=np.isfinite(values))
        rel, abs = 1e-6 if rel is None else rel, 1e-12 * (min(float(largest), 1) or 1)
    return approx(expected, rel, abs, nan_ok)


pytest.approx = _approx
xr.testing.assert_allclose = functools.partial(xr.testing.assert_allclose, atol=0)
