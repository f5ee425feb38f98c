"""The folder of a store: held against other runs, and made or replaced whole."""

import contextlib
import ctypes
import glob
import os
import shutil
import sys
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

from seaecho.errors import InputError


def check_name(path: Path) -> None:
    if path.suffix.lower() != ".zarr":
        raise InputError(f"Cannot write {path}: many cases go to a store. Use a name in .zarr.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Make it first.")


def remove_scraps(path: Path) -> None:
    for scrap in path.rglob("*.partial"):  # a chunk that a killed run was writing
        scrap.unlink()


@contextlib.contextmanager
def held_alone(path: Path) -> Iterator[bool | None]:
    """`_held`, but a store that another run holds is refused."""
    with _held(path) as alone:
        if alone is False:
            raise InputError(
                f"Another sweep or series is writing to {path}. Wait for it to end, or choose "
                "another name."
            )
        yield alone


def is_vacant(path: Path) -> bool:
    return not path.exists() or (path.is_dir() and not any(path.iterdir()))


@contextlib.contextmanager
def _held(folder: Path) -> Iterator[bool | None]:
    """Whether this run alone holds a folder, or None where the system cannot tell.

    The lock dies with the process. Without it, two runs only repeat each other's work.
    """
    if sys.platform == "win32":
        yield None
        return
    import fcntl

    alone: bool | None = True
    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            alone = False if isinstance(error, BlockingIOError) else None
        yield alone
    finally:
        os.close(handle)


def reclaim(path: Path) -> None:
    """Put back a store whose run was killed while replacing it, and remove what such runs left."""
    path = path.resolve()
    if (former := _former(path)).exists():
        with held_alone(former):
            former.rename(path if is_vacant(path) else _draft(path))
    for stale in path.parent.glob(f".{glob.escape(path.name)}.*.draft"):
        with contextlib.suppress(OSError), _held(stale) as alone:
            if alone and any(stale.iterdir()):  # an empty one may be about to be locked
                shutil.rmtree(stale)


def _former(path: Path) -> Path:
    return path.with_name(f".{path.name}.former")


def _draft(path: Path) -> Path:
    return path.with_name(f".{path.name}.{uuid.uuid4().hex[:12]}.draft")


def create(path: Path, fill: Callable[[Path], None], *, replacing: bool = False) -> None:
    """Have a store made beside its place, and move it in."""
    reclaim(path := path.resolve())
    draft = _draft(path)
    try:
        draft.mkdir()
        with _held(draft):
            fill(draft)
            if replacing:
                shutil.copymode(path, draft)
                _exchange(draft, path)
                return
            if path.exists():
                path.rmdir()  # only if it is empty
            draft.rename(path)
    except OSError as error:
        if replacing or is_vacant(path):  # or else another run was first; its store is checked next
            raise InputError(
                f"Cannot write {path}: {error.strerror or error}. Check the folder and the disk."
            ) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _exchange(draft: Path, path: Path) -> None:
    """Swap two folders: in one step on Linux, or else in steps that `reclaim` can undo."""
    if not _exchanged_at_once(draft, path):
        former = path.rename(_former(path))
        try:
            draft.rename(path)
        finally:
            former.rename(draft if path.exists() else path)


def _exchanged_at_once(one: Path, other: Path) -> bool:
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    here, exchange = -100, 2  # AT_FDCWD and RENAME_EXCHANGE
    return rename is not None and rename(here, bytes(one), here, bytes(other), exchange) == 0
