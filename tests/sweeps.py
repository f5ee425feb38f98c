"""Scenarios, wave files and a real Dask cluster, for the tests of sweeps and of lazy seas."""

import contextlib
import json
import os
import subprocess
import sys
import time

import numpy as np
import xarray as xr

import seaecho as se
from tests.forked import Forked
from tests.support import error_db

PATIENCE = 120  # seconds; reached only when something is wrong

PATCH = """
[radar]
frequency_mhz = 13.5
[patch]
half_angle_deg = 20
normal_deg = 40
[doppler]
bins = 64
max_hz = 1.0
"""
JONSWAP = """
[[sea.waves]]
model = "jonswap"
hs_m = 2
tp_s = 9
waves_from_deg = 0
"""
FILE = """
[[sea.waves]]
file = "waves.nc"
"""


def scenario(folder, sweep="", base=PATCH + JONSWAP):
    path = folder / "scenario.toml"
    path.write_text(base + (f"[sweep]\n{sweep}" if sweep else ""))
    return path


def hindcast(times=6, seed=0):
    """Spectra on time and site, all different, of which the second site's third is missing."""
    rng = np.random.default_rng(seed)
    coords = {
        "time": np.datetime64("2024-01-01", "ns") + np.arange(times) * np.timedelta64(1, "h"),
        "site": [1, 2],
    }

    def drawn(low, high):
        return xr.DataArray(rng.uniform(low, high, (times, 2)), coords)

    sea = se.jonswap(drawn(1, 3), drawn(6, 12), waves_from=drawn(0, 360))
    efth = sea.efth(0.04 * 1.15 ** np.arange(22), np.arange(0, 360, 30.0))
    efth[2, 1] = np.nan
    return efth.assign_coords(lat=("site", [50.0, 51.0]), lon=("site", [-5.0, -6.0]))


def assert_agrees(case, single):
    """One case of a store holds what a single run gives, in every bin above 1e-35."""
    assert case["status"] == 1 and case["reason"] == ""
    for name in set(case.data_vars) - {"status", "reason"}:
        actual, expected = case[name].values, single[name].transpose(*case[name].dims).values
        if "doppler" in case[name].dims and case[name].dtype == np.float32:
            strong = expected > 1e-35
            assert not strong.any() or error_db(actual[strong], expected[strong]) < 1e-3, name
            assert (actual[~strong] < 2e-35).all(), name
        else:
            np.testing.assert_allclose(actual, expected, rtol=1e-6, atol=1e-300, err_msg=name)


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.01)
    return value


@contextlib.contextmanager
def process(*arguments, **options):
    """A Python process that is killed on leaving. Given options of `Popen`, it starts afresh."""
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, **options) if options else Forked(*arguments) as job:
        try:
            yield job
        finally:
            job.kill()


class Cluster(contextlib.ExitStack):
    """A scheduler and worker processes on loopback, working in a folder of their own."""

    def __init__(self, folder):
        super().__init__()
        self._folder, self.workers = folder, []

    def start(self, workers):
        self.scheduler = self._dask("scheduler", "--port", "0")
        self.address = wait_for(self._address)
        for _ in range(workers):
            self.add_worker()
        return self

    def add_worker(self):
        local = "--local-directory", self._folder
        self.workers.append(self._dask("worker", "--no-nanny", "--nthreads", "2", *local))

    def client(self):
        from distributed import Client

        client = Client(self.address, timeout=PATIENCE, set_as_default=False)
        client.wait_for_workers(sum(job.poll() is None for job in self.workers), timeout=PATIENCE)
        return client

    def _dask(self, role, *options):
        return self.enter_context(
            Forked(
                *("-m", f"distributed.cli.dask_{role}", "--scheduler-file", "scheduler.json"),
                *("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
                *options,
                cwd=self._folder,
                output=(os.devnull, os.devnull),
            )
        )

    def _address(self):
        assert self.scheduler.poll() is None
        with contextlib.suppress(OSError, ValueError):
            return json.loads((self._folder / "scheduler.json").read_text())["address"]
