"""Interrupting a sweep, resuming it, and refusing what is not its store."""

import shutil
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import xarray as xr

import seaecho as se
from seaecho.runner import store, study
from seaecho.runner.block import Block
from seaecho.scenario.sweep.plan import plan
from tests.sweeps import FILE, PATCH, PATIENCE, hindcast, process, scenario

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and locks")

SWEEP = '"patch.half_angle_deg" = [0, 30]\n"sea.waves.0.hs_m" = [1, 2, -3, 4, 5, 6]'
BLOCKS = 4

# Runs the sweep, and dies as Zarr is about to move in the chosen one of the files that it writes.
DYING = """
import os, pathlib, signal, sys
import seaecho
from seaecho.runner import study

study.BLOCK_CASES = 3
path, store, pattern, left = *sys.argv[1:4], [int(sys.argv[4])]
replace = pathlib.Path.replace

def dying(self, target):
    left[0] -= pattern in str(target)
    if not left[0]:
        os.kill(os.getpid(), signal.SIGKILL)
    return replace(self, target)

pathlib.Path.replace = dying
seaecho.sweep(path, store)
"""


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(study, "BLOCK_CASES", 3)
    return scenario(tmp_path, SWEEP)


@pytest.fixture
def jobs(monkeypatch):
    """The blocks that are computed."""
    done, call = [], Block.computed
    monkeypatch.setattr(Block, "computed", lambda job: done.append(job) or call(job))
    return done


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@posix
@pytest.mark.parametrize(
    ("pattern", "nth", "finished"),
    [("total/zarr.json", 1, 0), ("total/c/", 3, 2), ("ledger/blocks/c/", 2, 1)],
    ids=["while it is created", "inside a block", "at the end of a block"],
)
@pytest.mark.slow
def test_a_killed_sweep_resumes_to_the_same_store(path, jobs, pattern, nth, finished):
    out = path.with_name("out.zarr")
    with process("-c", DYING, path, out, pattern, nth) as job:
        assert job.wait(PATIENCE) == -signal.SIGKILL
    assert out.exists() == bool(finished)
    if finished:
        part = xr.open_zarr(out).load()
        assert (part["status"] == 0).any()
        assert part["total"].notnull().all("doppler").values[part["status"] == 1].all()
    resumed = se.sweep(path, out)
    assert len(jobs) == BLOCKS - finished
    xr.testing.assert_identical(resumed, se.sweep(path, path.with_name("whole.zarr")))
    assert not [*path.parent.glob(".*"), *out.rglob("*.partial")]


def test_a_finished_store_is_left_as_it_is_wherever_it_is_moved(path, jobs, monkeypatch):
    se.sweep(path, path.with_name("out.zarr"))
    moved = shutil.copytree(path.parent, path.parent / "moved")
    before = contents(moved)
    monkeypatch.chdir(moved)
    se.sweep("scenario.toml", "out.zarr")
    assert len(jobs) == BLOCKS and contents(moved) == before


@pytest.mark.parametrize(
    "change",
    [
        {"sea.waves.0.tp_s": 9.5},
        {"model.coupling": "perturbation"},
        {"sweep.patch.half_angle_deg": [0, 31]},
        {"sweep.variables": ["total"]},
    ],
)
def test_the_store_of_another_scenario_is_refused_untouched(path, change):
    out = path.with_name("out.zarr")
    se.sweep(path, out)
    before = contents(out)
    with pytest.raises(se.InputError, match="another scenario"):
        se.sweep(path, out, overrides=change)
    assert contents(out) == before


@pytest.mark.parametrize("sweep", ["", '"sea.waves.0.file" = ["first.nc", "waves.nc"]'])
def test_a_changed_wave_file_makes_another_scenario(tmp_path, sweep):
    path, out = scenario(tmp_path, sweep, PATCH + FILE), tmp_path / "out.zarr"
    for name in ("first.nc", "waves.nc"):
        hindcast().to_netcdf(tmp_path / name)
    se.sweep(path, out)
    (tmp_path / "waves.nc").touch()
    se.sweep(path, out)
    hindcast(seed=1).to_netcdf(tmp_path / "waves.nc")
    with pytest.raises(se.InputError, match="input file differs"):
        se.sweep(path, out)


def test_a_default_that_is_written_out_makes_no_other_scenario(path, jobs):
    se.sweep(path, path.with_name("out.zarr"))
    se.sweep(path, path.with_name("out.zarr"), overrides={"sea.waves.0.scale": 1})
    assert len(jobs) == BLOCKS


def test_a_swept_file_that_was_not_there_is_read_by_the_next_run(tmp_path):
    path = scenario(tmp_path, '"sea.waves.0.file" = ["late.nc", "waves.nc"]', PATCH + FILE)
    hindcast().to_netcdf(tmp_path / "waves.nc")
    assert (se.sweep(path, tmp_path / "out.zarr")["status"][0] == 2).all()
    hindcast(seed=1).to_netcdf(tmp_path / "late.nc")
    retried, whole = (se.sweep(path, tmp_path / name) for name in ("out.zarr", "whole.zarr"))
    xr.testing.assert_equal(retried, whole)
    assert retried.attrs["warnings"] == whole.attrs["warnings"]
    hindcast(seed=2).to_netcdf(tmp_path / "late.nc")
    with pytest.raises(se.InputError, match="input file differs"):
        se.sweep(path, tmp_path / "out.zarr")


def test_what_is_not_a_store_is_refused_untouched(path):
    folder = path.parent
    (folder / "file.zarr").write_text("mine")
    (folder / "folder.zarr").mkdir()
    (folder / "folder.zarr" / "notes.partial").write_text("mine")
    xr.Dataset({"a": ("x", [1])}).to_zarr(folder / "other.zarr", consolidated=False)
    before = contents(folder)
    for name, message in {
        **dict.fromkeys(("file.zarr", "folder.zarr", "other.zarr"), "not the store of a sweep"),
        "out.nc": "Use a name in .zarr",
        "absent/out.zarr": "no folder",
    }.items():
        with pytest.raises(se.InputError, match=message):
            se.sweep(path, folder / name)
    assert contents(folder) == before


def test_an_empty_folder_is_used(path):
    path.with_name("out.zarr").mkdir()
    assert se.sweep(path, path.with_name("out.zarr"))["status"].values.all()


def test_a_store_that_the_disk_cannot_hold_is_refused(path):
    huge = {"doppler.bins": 2**16, "sweep.sea.waves.0.tp_s": {"start": 5, "stop": 9, "count": 800}}
    huge["sweep.sea.waves.0.waves_from_deg"] = {"start": 0, "stop": 359, "count": 10_000}
    with pytest.raises(se.InputError, match=r"96,000,000 cases need up to 125,8.* GB free"):
        se.sweep(path, path.with_name("out.zarr"), overrides=huge)
    assert list(path.parent.iterdir()) == [path]


@posix
def test_a_store_in_use_is_refused(path):
    out = path.with_name("out.zarr")
    with store.opened(out, plan(path, {})), pytest.raises(se.InputError, match="Another sweep"):
        se.sweep(path, out)
    assert se.sweep(path, out)["status"].values.all()


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_two_runs_give_a_sound_store_even_where_there_are_no_locks(path, monkeypatch):
    def unsupported(*_):
        raise OSError("no locks")

    whole = se.sweep(path, path.with_name("whole.zarr"))
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", unsupported)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda _: se.sweep(path, path.with_name("out.zarr")), range(2)))
    xr.testing.assert_equal(xr.open_zarr(path.with_name("out.zarr")), whole)
