"""Sweeps on a real scheduler and worker processes, against the same sweep run locally."""

import json
import signal
import socket
import sys

import pytest
import xarray as xr

import seaecho as se
from seaecho.runner import schedulers, study
from seaecho.runner.run import run_study
from seaecho.runner.store import Store
from seaecho.scenario.sweep.plan import plan
from tests.sweeps import FILE, JONSWAP, PATCH, PATIENCE, Cluster, hindcast, process, scenario

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")

SWEEP = """
    samples = 4
    "patch.half_angle_deg" = [0, 40, 90]
    "sea.waves.1.hs_m" = { uniform = [1, 9] }
    """
BLOCK_CASES = 12  # which makes 12 blocks

DYING = f"""
import os, signal, sys
import seaecho
from seaecho.runner import schedulers, store, study

study.BLOCK_CASES, schedulers.CONNECT_SECONDS = {BLOCK_CASES}, {PATIENCE}
write, written = store.Store.write, []

def dying(*arguments):
    if len(written) == 3:
        os.kill(os.getpid(), signal.SIGKILL)
    written.append(write(*arguments))
    return written[-1]

store.Store.write = dying
seaecho.sweep(sys.argv[1], sys.argv[2], scheduler=sys.argv[3])
"""


@pytest.fixture(scope="module", autouse=True)
def small_blocks_and_patience():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(study, "BLOCK_CASES", BLOCK_CASES)
        patch.setattr(schedulers, "CONNECT_SECONDS", PATIENCE)
        yield


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("client")
    hindcast().to_netcdf(folder / "waves.nc")
    return scenario(folder, SWEEP, PATCH + FILE + JONSWAP)


@pytest.fixture(scope="module")
def local(path):
    return se.sweep(path, path.with_name("local.zarr")).load()


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster.start(workers=0)


@pytest.fixture
def cluster(shared_cluster):
    """The cluster, with two live workers."""
    while sum(job.poll() is None for job in shared_cluster.workers) < 2:
        shared_cluster.add_worker()
    shared_cluster.client().close()
    return shared_cluster


def after_first_block(monkeypatch, action):
    write, actions = Store.write, [action]

    def writing(*arguments):
        while actions:
            actions.pop()()
        return write(*arguments)

    monkeypatch.setattr(Store, "write", writing)


def stop(job):
    job.kill()
    job.wait()


def test_two_workers_give_the_local_store(cluster, path, local, tmp_path):
    result = se.sweep(path, tmp_path / "out.zarr", scheduler=cluster.address)
    xr.testing.assert_identical(result.load(), local)
    assert set(local["status"].values.ravel()) == {1, 2} and "saturated" in local.attrs["warnings"]
    with cluster.client() as client:
        counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(counts) == 2 and min(counts.values()) > 0


def test_workers_need_none_of_the_files(cluster, tmp_path, monkeypatch):
    # Relative names lead nowhere from the folder in which the workers run.
    monkeypatch.chdir(tmp_path)
    hindcast().to_netcdf("waves.nc")
    (tmp_path / "pattern.csv").write_text("angle_deg,gain_db\n-180,-20\n0,0\n90,-9\n")
    radar = "[radar]\nfrequency_mhz = 13.5\nbandwidth_khz = 50\npeak_power_w = 40\n"
    ring = [[-6, 49.9], [-5, 49.9], [-5, 50.1], [-6, 50.1], [-6, 49.9]]
    (tmp_path / "land.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    sites = """
        [transmitter]
        latitude_deg = 50.05
        longitude_deg = -5.6
        gain_dbi = 2
        pattern_file = "pattern.csv"
        boresight_deg = 0
        [receiver]
        latitude_deg = 50.1
        longitude_deg = -5.4
        gain_dbi = 9
        beamwidth_deg = 9
        [patch]
        latitude_deg = 50.3
        longitude_deg = -5.4
        [propagation]
        land = "land.geojson"
        [noise]
        figure_db = 40
        """
    scenario(tmp_path, base=radar + sites + FILE)
    with cluster.client() as client:
        result = se.sweep("scenario.toml", "out.zarr", scheduler=client)
        assert client.status == "running"
    single = se.run("spectrum", "scenario.toml")["clutter"]
    xr.testing.assert_allclose(result["clutter"], single.transpose(*result["clutter"].dims), atol=0)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_killed_client_resumes_to_the_local_store(cluster, path, local, tmp_path):
    out = tmp_path / "out.zarr"
    with process("-c", DYING, path, out, cluster.address) as job:
        assert job.wait(PATIENCE) == -signal.SIGKILL
    assert run_study(plan(path, {}), out, cluster.address).resumed == 3 * BLOCK_CASES
    xr.testing.assert_identical(xr.open_zarr(out).load(), local)


@pytest.mark.slow
def test_losing_a_worker_changes_nothing(cluster, path, local, tmp_path, monkeypatch):
    after_first_block(monkeypatch, lambda: stop(cluster.workers[-1]))
    result = se.sweep(path, tmp_path / "out.zarr", scheduler=cluster.address)
    assert cluster.workers[-1].poll() is not None
    xr.testing.assert_identical(result.load(), local)


@pytest.mark.slow
def test_losing_every_worker_is_said_and_can_be_resumed(
    cluster, path, local, tmp_path, monkeypatch
):
    out = tmp_path / "out.zarr"

    def stop_all():
        monkeypatch.setattr(schedulers, "NO_WORKER_SECONDS", 1)
        for job in cluster.workers:
            stop(job)

    after_first_block(monkeypatch, stop_all)
    with pytest.raises(se.InputError, match=r"had no workers for 1 s.*resume"):
        se.sweep(path, out, scheduler=cluster.address)
    monkeypatch.setattr(schedulers, "FIRST_WORKER_SECONDS", 1)
    with pytest.raises(se.InputError, match="has no workers"):
        se.sweep(path, tmp_path / "new.zarr", scheduler=cluster.address)
    assert not (tmp_path / "new.zarr").exists()
    xr.testing.assert_identical(se.sweep(path, out).load(), local)


@pytest.mark.slow
def test_losing_the_scheduler_is_said(path, tmp_path, monkeypatch):
    with Cluster(tmp_path) as cluster:
        cluster.start(workers=1).client().close()
        monkeypatch.setattr(schedulers, "CONNECT_SECONDS", 5)
        after_first_block(monkeypatch, lambda: stop(cluster.scheduler))
        with pytest.raises(se.InputError, match=r"scheduler was lost.*resume"):
            se.sweep(path, tmp_path / "out.zarr", scheduler=cluster.address)


@pytest.mark.parametrize("listening", [False, True])
def test_a_scheduler_that_is_not_there_is_refused(path, tmp_path, monkeypatch, listening):
    monkeypatch.setattr(schedulers, "CONNECT_SECONDS", 1)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        for scheduler, message in (
            (address, "No Dask scheduler answered"),
            (f"pigeon://{address}", "not an address"),
            (" ", "Give the address"),
        ):
            with pytest.raises(se.InputError, match=message):
                se.sweep(path, tmp_path / "out.zarr", scheduler=scheduler)
    assert not list(tmp_path.iterdir())
