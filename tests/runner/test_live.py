"""A store that follows a folder. Each file holds a height, and its name gives its hours."""

import pathlib
import shutil
import types

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import seaecho as se
from seaecho.measured import qc
from seaecho.results import result_attributes
from seaecho.runner import changes, folder, live
from seaecho.runner.series import Series, Times
from tests.runner.test_store import contents

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")

START, HOUR = np.datetime64("2024-01-01", "ns"), np.timedelta64(1, "h")


def heights(texts):
    """Each site's height, from the texts by site."""
    if "bad" in texts.values():
        raise se.InputError("It is bad.")
    values = np.array([float(text or "nan") for text in texts.values()])
    flag = xr.Variable("site", np.full(values.size, 2, np.int8), qc.flag_attributes("jump"))
    coords = {"site": list(texts), "latitude": ("site", [float(ord(x)) for x in texts])}
    return xr.Dataset({"hs": ("site", values), "flag": flag}, coords, result_attributes("Heights"))


def jumps(times):
    """Bad where the height differs by more than 2 from that of the hour before or after."""
    hs = times["hs"]
    near = (hs.reindex(time=hs.time + step).values for step in (-HOUR, HOUR))
    bad = np.any([abs(other - hs.values) > 2 for other in near], axis=0)
    flags = np.where(hs.isnull(), qc.MISSING, qc.graded(bad=bad))
    return times.assign(flag=times["flag"].copy(data=flags.astype(np.int8)))


class Folder:
    def __init__(self, path):
        self.path, self.store, self.read = path, path / "live.zarr", []

    def put(self, **files):
        """As in a3=1.5, for a height of 1.5 at site a and hour 3."""
        for name, height in files.items():
            (self.path / f"{name}.txt").write_text(str(height))

    def remove(self, *names):
        for name in names:
            (self.path / f"{name}.txt").unlink()

    def run(self, store=None, scheduler=None, scenario="one"):
        paths = sorted(self.path.glob("*.txt"))
        hours, sites = sorted({int(x.stem[1:]) for x in paths}), sorted({x.stem[0] for x in paths})
        sources = [[x for x in paths if int(x.stem[1:]) == hour] for hour in hours]
        self.read = []

        def read(n):
            self.read.append(hours[n])
            return dict.fromkeys(sites, "") | {x.stem[0]: x.read_text() for x in sources[n]}

        time = xr.Variable("time", START + HOUR * np.array(hours))
        Series(
            times=Times(time, sources, read, growing=["site"]),
            function=heights,
            across=live.Across(jumps, HOUR),
            scenario=scenario,
            inputs={},
            identity=lambda attributes: {"key": attributes["scenario"]},
            processes=lambda *_: 1,
        ).run(store or self.store, scheduler)
        return xr.open_zarr(store or self.store, chunks=None).load()


@pytest.fixture
def files(tmp_path):
    return Folder(tmp_path)


def hours_of(result):
    return ((result["time"].values - START) // HOUR).tolist()


def test_only_new_and_changed_times_are_computed_and_their_neighbours_flagged(files, monkeypatch):
    monkeypatch.setattr(live, "times_at_once", lambda _: 2)
    files.put(a1=1, a3=1, a4=9, a6="bad")
    assert_array_equal(files.run()["flag"][:, 0], [1, 4, 4, 9])
    files.put(a0=1, a2=5, a4=1, a7=1)
    result = files.run()
    assert sorted(files.read) == [0, 2, 4, 7] and hours_of(result) == [0, 1, 2, 3, 4, 6, 7]
    assert_array_equal(result["hs"][:, 0], [1, 1, 5, 1, 1, np.nan, 1])
    assert_array_equal(result["flag"][:, 0], [1, 4, 4, 4, 1, 9, 1])
    files.put(a2="bad", a6=1)
    result = files.run()
    assert_array_equal(result["flag"][:, 0], [1, 1, 9, 1, 1, 1, 1])
    xr.testing.assert_identical(result, files.run(files.path / "fresh.zarr"))


def test_with_nothing_new_no_file_is_read_and_nothing_is_written(files, monkeypatch):
    files.put(a1=1, a2="bad", a3=3)
    files.run()
    files.remove("a3")
    files.put(a1=1)  # touched, but the same
    files.run()
    assert not files.read
    written = {path: path.stat().st_mtime_ns for path in files.store.rglob("*")}
    monkeypatch.setattr(changes, "file_digest", None)
    files.run()
    assert written == {path: path.stat().st_mtime_ns for path in files.store.rglob("*")}
    with pytest.raises(se.InputError, match=r"differs \(key\)"):
        files.run(scenario="two")


def test_archived_files_keep_their_results_while_sites_come_and_go(files):
    files.put(b0=1, b1=1, c1=2, b2=1, c2=2)
    files.run()
    files.remove("b0", "b1", "b2")
    files.put(a2=3, a3=4)
    with pytest.warns(se.ValidityWarning, match="2 of the times .* have lost some files"):
        result = files.run()
    nan = np.nan
    assert result["site"].values.tolist() == ["a", "b", "c"]
    assert_array_equal(result["hs"], [[nan, 1, nan], [nan, 1, 2], [nan, 1, 2], [4, nan, nan]])
    assert_array_equal(result["flag"][1], [9, 1, 1])
    assert_array_equal(result["latitude"], [97, 98, 99])


def test_a_period_that_gains_a_file_moves_and_one_that_loses_a_file_stays(files):
    files.put(a=1, b=2, c=3, d=4)
    a, b, c, d = sorted(files.path.glob("*.txt"))

    def stored(periods):
        sources = changes.changes({}, periods).sources
        return {time: live.Entry(1, [], [], [], each) for time, each in sources.items()}

    grown = changes.changes(stored({5: [a, b]}), {10: [a, b, c]})
    assert list(grown.entries) == list(grown.sources) == [10]
    shifted = changes.changes(stored({5: [a, b], 25: [c, d]}), {15: [b, c], 30: [d]})
    assert list(shifted.entries) == [5, 25] and not shifted.sources


@pytest.mark.parametrize("at_once", [True, False], ids=["swapped at once", "swapped in steps"])
def test_a_kill_at_any_write_loses_nothing(files, tmp_path_factory, monkeypatch, at_once):
    """A copy made just before each write is what a kill would leave, with nothing cleaned up."""
    files.put(a0=1, a2=1, a3=1)
    files.run()
    files.remove("a0")
    files.put(a1=5, a3=2)
    states = []

    def after_a_copy(write):
        def spy(path, *arguments, **options):
            if ".draft/" not in path.as_posix() and path.exists():
                states.append(contents(files.path))
            return write(path, *arguments, **options)

        return spy

    with monkeypatch.context() as patch:
        if not at_once:
            patch.setattr(folder, "_exchanged_at_once", lambda *_: False)
        for name in ("rename", "replace", "unlink") if at_once else ("rename",):
            patch.setattr(pathlib.Path, name, after_a_copy(getattr(pathlib.Path, name)))
        whole = files.run()
    assert_array_equal(whole["flag"][:, 0], [4, 4, 4, 1])
    assert len(states) > (10 if at_once else 2)
    for state in states:
        killed = Folder(path := tmp_path_factory.mktemp("killed"))
        for name, content in sorted(state.items()):
            place = path / name.relative_to(files.path)
            place.mkdir() if content is False else place.write_bytes(content)
        if killed.store.exists():
            left = xr.open_zarr(killed.store, chunks=None).load()
            rows = zip(hours_of(left), left["hs"].values[:, 0], left["status"].values, strict=True)
            done = {(hour, hs) for hour, hs, status in rows if status}
            assert {(0, 1), (2, 1)} <= done <= {(0, 1), (1, 5), (2, 1), (3, 1), (3, 2)}
        xr.testing.assert_identical(killed.run(), whole)
        assert set(killed.read) <= {1, 3} and not list(path.glob(".*"))


def test_a_full_disk_leaves_the_store_as_it_was(files, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    files.put(a1=1)
    files.run()
    files.put(a0=1)
    before = contents(files.path)
    monkeypatch.setattr(live, "os", types.SimpleNamespace(link=full))
    with monkeypatch.context() as patch, pytest.raises(se.InputError, match="No space"):
        patch.setattr(shutil, "copy2", full)
        files.run()
    assert contents(files.path) == before
    assert hours_of(files.run()) == [0, 1]  # as where there are no links


def test_a_store_that_has_no_files_for_its_times_is_left_whole(files):
    files.put(a1=1)
    released = files.run(files.path / "new.zarr").drop_encoding()
    del released.attrs["scenario"]
    released.to_zarr(files.store, consolidated=False)
    before = contents(files.store)
    with pytest.raises(se.InputError, match="nothing can be added"):
        files.run()
    assert contents(files.store) == before


def test_a_stores_chunk_that_moves_as_it_changes_is_not_taken_for_archived(tmp_path):
    def chunks(number, flags):
        paths = [tmp_path / "a.zarr" / name / f"c.{number}.0" for name in ("current", "flag")]
        for path, content in zip(paths, ("same", flags), strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(content)
        return {7: paths}

    entry = live.Entry(1, [], [], sources=changes.changes({}, chunks(0, "good")).sources[7])
    assert list(changes.changes({7: entry}, chunks(1, "bad")).sources) == [7]
