"""The Zarr store of a study, which is sound whenever its writer is killed.

A new store is made beside its place and moved in whole. Zarr moves each chunk in whole too, and no
chunk belongs to two blocks. A block counts as finished once its entry in the ledger is written,
which comes last.
"""

import contextlib
import dataclasses
import glob
import json
import os
import shutil
import sys
import uuid
import warnings
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
import zarr
from zarr.codecs import BloscCodec

from seaecho.errors import InputError
from seaecho.results import plain
from seaecho.runner.block import Block, blank, unlike_labels
from seaecho.runner.study import Study
from seaecho.version import FORMAT_VERSION, __version__

UNFINISHED, DONE, FAILED = range(3)

_LEDGER = "ledger/blocks"  # in a group of its own, which xarray leaves out of the dataset
_SLICE = 2**16  # of a long coordinate, or of the ledger
# Spectra hardly compress, but Bragg lines and failed cases do, and this codec is nearly free.
_CODEC = BloscCodec(cname="lz4", shuffle="shuffle")
_STATUS = {
    "long_name": "state of the case",
    "flag_values": [UNFINISHED, DONE, FAILED],
    "flag_meanings": "unfinished done failed",
}


class Entry(NamedTuple):
    """What the ledger keeps of a finished block."""

    cases: int
    failures: list[Any]  # the fields of a `Count` for each
    warnings: list[Any]
    retry: Sequence[int] = ()  # the rows that failed for a fault that may pass


class Store:
    """The store of a study. Any other is refused, and nothing is changed by opening it."""

    def __init__(self, path: Path, study: Study) -> None:
        self.path = path
        try:
            group: Any = zarr.open_group(path, mode="r+")
            self._group, self._ledger, status = group, group[_LEDGER], group["status"]
            stored = xr.open_zarr(path, chunks=None).drop_vars(["status", "reason"])
            self.version = stored.attrs["seaecho_version"]
            self._inputs = json.loads(stored.attrs.get("input_digests", "{}"))
            same = study.identity(stored.attrs) == study.identity(study.example.attrs)
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(
                f"{path} exists and is not the store of a sweep, so it was left alone. "
                "Choose another name."
            ) from None
        if stored.attrs.get("format_version", 1) > FORMAT_VERSION:
            raise InputError(f"{path} needs seaecho {self.version} or later. Upgrade seaecho.")
        dims = status.metadata.dimension_names
        example = study.example.drop_vars(study.example.keys() - stored.keys())
        example = example.drop_dims(example.sizes.keys() - stored.sizes.keys())
        # A file that could not be read in one of the runs has no digest there.
        if (
            not same
            or any(self._inputs.get(name, ours) != ours for name, ours in study.inputs.items())
            or list(zip(dims, status.shape, strict=True)) != list(study.sizes.items())
            or not stored.data_vars.keys() <= study.example.data_vars.keys()
            or unlike_labels(example, stored)
        ):
            raise InputError(
                f"{path} holds the cases of another scenario: a key or an input file differs. "
                "Choose another name, or delete it to start again."
            )
        # Stores of 0.1.0 have no digests.
        self.of_this_release = self.version == __version__ and "input_digests" in stored.attrs
        # A store keeps the blocks and the variables that it began with.
        self.study = dataclasses.replace(
            study,
            chunks={dim: status.chunks[dims.index(dim)] for dim in study.chunks},
            example=example,
        )

    def entries(self) -> Iterator[tuple[int, Entry]]:
        """The number and entry of each block that is there."""
        for start in range(0, self._ledger.size, _SLICE):
            for number, text in enumerate(self._ledger[start : start + _SLICE], start):
                if text:
                    yield number, Entry(*json.loads(text))

    def enter(self, number: int, entry: Entry | None) -> None:
        self._ledger[number : number + 1] = np.array([json.dumps(entry) if entry else ""], object)

    def holds(self, number: int) -> bool:
        return bool((self.read(number, "status") != UNFINISHED).all())

    def read(self, number: int, name: Hashable) -> np.ndarray:
        """One variable of a block, with the cases along the first axis."""
        values = self._group[name][tuple(self.study.region(number).values())]
        return values.reshape(-1, *values.shape[len(self.study.sizes) :])

    def write(self, number: int, block: Block) -> Entry:
        status = np.where(block.reasons == "", DONE, FAILED)
        for name, values in {**block.values, "reason": block.reasons, "status": status}.items():
            if not block.wanted.all():
                values[~block.wanted] = self.read(number, name)[~block.wanted]
            shaped = values.reshape(block.shape + values.shape[1:])
            self._group[name][tuple(block.region.values())] = shaped
        failures = Counter(block.reasons[status == FAILED])
        retry = np.flatnonzero(block.retry & block.wanted).tolist()
        entry = Entry(status.size, list(failures.items()), list(block.warnings), retry)
        self.enter(number, entry)
        return entry

    def claim(self) -> None:
        """Record the release and the inputs that are about to be used."""
        inputs = json.dumps(self._inputs | dict(self.study.inputs), sort_keys=True)
        self.record(seaecho_version=__version__, input_digests=inputs)
        self.of_this_release = True

    def record(self, **attributes: str) -> None:
        """Set attributes. A store that has them already is not touched."""
        if any(self._group.attrs.get(name, "") != text for name, text in attributes.items()):
            self._group.update_attributes(attributes)


def check_place(path: Path, study: Study) -> None:
    """Refuse a place that holds anything but this study's store. Nothing is changed."""
    if path.suffix.lower() != ".zarr":
        raise InputError(f"Cannot write {path}: many cases go to a store. Use a name in .zarr.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Make it first.")
    if _is_vacant(path):
        check_room(path, study, study.cases)
    else:
        Store(path, study)


def check_room(path: Path, study: Study, cases: int) -> None:
    """Refuse `cases` more if the disk might not hold them."""
    drawn = 8 * len(study.long_coordinates)
    needed = cases * (sum(variable.nbytes for variable in study.example.values()) + drawn)
    free = shutil.disk_usage(path.resolve().parent).free
    if needed > free:
        raise InputError(
            f"{cases:,} cases need up to {needed / 1e9:,.1f} GB, and the disk of {path} has "
            f"{free / 1e9:,.1f} GB free. Use fewer cases or bins, keep less with sweep.variables, "
            "or choose another disk."
        )


@contextlib.contextmanager
def opened(path: Path, study: Study) -> Iterator[Store]:
    """The store at `path`, made if it is not there, and held against other runs."""
    if _is_vacant(path):
        _create(path.resolve(), study)
    with _held(path) as alone:
        if alone is False:
            raise InputError(
                f"Another sweep is writing to {path}. Wait for it to end, or choose another name."
            )
        yield (store := Store(path, study))
        if alone and store.of_this_release:
            for scrap in path.rglob("*.partial"):  # a chunk that a killed run was writing
                scrap.unlink()


def _is_vacant(path: Path) -> bool:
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


def _create(path: Path, study: Study) -> None:
    for stale in path.parent.glob(f".{glob.escape(path.name)}.*.draft"):
        with contextlib.suppress(OSError), _held(stale) as alone:
            if alone and any(stale.iterdir()):  # an empty one may be about to be locked
                shutil.rmtree(stale)
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:12]}.draft")
    try:
        draft.mkdir()
        with _held(draft):
            _lay_out(draft, study)
            if path.exists():
                path.rmdir()  # only if it is empty
            draft.rename(path)
    except OSError as error:
        if _is_vacant(path):  # or else another run was first, and its store is checked next
            raise InputError(
                f"Cannot write {path}: {error.strerror or error}. Check the folder and the disk."
            ) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _lay_out(path: Path, study: Study) -> None:
    """Write the coordinates and attributes, and declare the arrays that the blocks will fill."""
    example = study.example
    # Zarr 3 specifies text only as strings of any length.
    labels = {
        name: label.astype(str).astype(object) if label.dtype.kind in "SU" else label
        for name, label in example.coords.variables.items()
    }
    frame = xr.Dataset(coords=labels, attrs=example.attrs).drop_encoding()
    frame.attrs.pop("Conventions", None)  # CF allows no axis of text, and no name with a dot
    frame.attrs["input_digests"] = json.dumps(study.inputs, sort_keys=True)
    frame.compute().to_zarr(path, mode="a", zarr_format=3, consolidated=False)
    group = zarr.open_group(path, mode="r+")

    def declare(name: str, like: xr.Variable, chunks: dict[str, int], fill: Any) -> Any:
        return group.create_array(
            name,
            shape=(*(study.sizes[dim] for dim in chunks), *like.shape),
            chunks=(*chunks.values(), *like.shape),
            dimension_names=(*chunks, *map(str, like.dims)),
            dtype=str if like.dtype.kind in "OU" else like.dtype,
            fill_value=fill,
            attributes=plain(like.attrs),
            compressors=_CODEC,
        )

    for name, part in study.long_coordinates.items():
        first = part(slice(0, 1))
        size = study.sizes[dim := str(first.dims[0])]
        array = declare(name, first[0], {dim: min(size, _SLICE)}, None)
        for start in range(0, size, _SLICE):
            rows = slice(start, min(start + _SLICE, size))
            array[rows] = part(rows).values
    # The global attribute is how xarray tells coordinates that belong to no one variable.
    if named := [name for name in (*labels, *study.long_coordinates) if name not in frame.dims]:
        group.attrs["coordinates"] = " ".join(map(str, named))

    chunks = {dim: study.chunks[dim] for dim in study.sizes}
    for variable_name, variable in example.data_vars.items():
        declare(str(variable_name), variable.variable, chunks, blank(variable))
    declare("status", xr.Variable((), np.int8(0), _STATUS), chunks, UNFINISHED)
    declare("reason", xr.Variable((), "", {"long_name": "why the case failed"}), chunks, "")
    group.create_array(
        _LEDGER, shape=(study.blocks,), chunks=(1,), dtype=str, dimension_names=["block"]
    )
    with warnings.catch_warnings():  # xarray expects this summary, which Zarr 3 calls an extension
        warnings.filterwarnings("ignore", "Consolidated metadata")
        zarr.consolidate_metadata(path)
