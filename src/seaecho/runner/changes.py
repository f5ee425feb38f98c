"""What a folder's files mean for the times that a store has: which to add, redo, keep or drop."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from seaecho.runner.store import Entry
from seaecho.runner.study import file_digest


class File(NamedTuple):
    """One file of a time, as the ledger keeps it."""

    name: str
    stamp: str  # while this stays the same, the file is not read again
    digest: str
    own: bool = True  # or else the time is only tested against it, or has a better file


class Changes(NamedTuple):
    """What is to become of a store. The keys are the labels of times."""

    entries: dict[Any, Entry | None]  # of every time that the store is to have
    sources: dict[Any, list[File]]  # of those that are to be computed
    thinned: int  # how many keep a result from files of which only some are left


def changes(
    stored: Mapping[Any, Entry | None],
    paths: Mapping[Any, Sequence[Path]],
    context: Mapping[Any, Sequence[Path]] = {},
) -> Changes:
    """Compare the stored times with the files that each time has now.

    A file that has gone is taken to have been archived, so no result is given up for lack of it.
    A new file in its `context` has a time redone too, but one that has gone does not hold it back.
    """
    finished = {time: entry for time, entry in stored.items() if entry}
    before = {time: list(entry.sources) for time, entry in finished.items()}
    found = _sources(set(chain(*paths.values(), *context.values())), before.values())
    now = {time: [found[path] for path in each] for time, each in paths.items()}

    # Periods that do not follow the clock are grouped anew when a file comes or goes. Once some
    # are archived, new groups of the old files would only repeat what the store has.
    present, known = _files(*now.values()), _files(*before.values())
    vanished = {time: _files(before[time]) for time in before.keys() - now.keys()}
    if any(files & present and files - present for files in vanished.values()):
        now = {time: new for time, new in now.items() if time in stored or _files(new) - known}
        present = _files(*now.values())
    # A time that has vanished is dropped only if all its files now belong to other times.
    entries: dict[Any, Entry | None] = {
        time: finished[time]._replace(retry=[]) for time in vanished if vanished[time] - present
    }

    sources, thinned = {}, 0
    for time, new in now.items():
        entry, old = finished.get(time), [x for x in before.get(time, []) if x.own]
        tests = [found[path]._replace(own=False) for path in context.get(time, ())]
        same = [x.digest for x in new] == [x.digest for x in old]
        same &= {x.digest for x in tests} <= {x.digest for x in before.get(time, [])}
        gone = sum(all(x.name != y.name and x.digest != y.digest for y in new + tests) for x in old)
        lost_some = len(new) < len(old) or 0 < gone < len(old)
        if entry and not entry.failures and lost_some:  # its result is kept
            entry, thinned = entry._replace(retry=[]), thinned + 1
        elif entry and not entry.retry and same:  # only the files' names and stamps may be new
            entry = entry._replace(sources=new + tests)
        else:
            sources[time] = new + tests
            entry = entry and entry._replace(retry=[0], warnings=[])
        entries[time] = entry
    return Changes(dict(sorted(entries.items())), sources, thinned)


def _files(*times: list[File]) -> set[tuple[str, str]]:
    return {(file.name, file.digest) for files in times for file in files if file.own}


def _sources(paths: Iterable[Path], before: Iterable[list[File]]) -> dict[Path, File]:
    digests = {file.stamp: file.digest for files in before for file in files}
    found = {}
    for path in paths:
        # A store's chunk is numbered anew when an earlier time arrives, so it goes by its variable.
        name = "/".join(path.parts[-3:-1]) if path.parent.parent.suffix == ".zarr" else path.name
        found[path] = File(name, "", "")
        with contextlib.suppress(OSError):  # its reader says why
            status = path.stat()
            stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"
            digest = digests.get(stamp) or file_digest(path).hex()[:16]
            found[path] = File(name, stamp, digest)
    return found
