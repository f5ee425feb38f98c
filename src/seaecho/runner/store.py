"""The Zarr store of a study, which is sound whenever its writer is killed.

A new store is made beside its place and moved in whole. Zarr moves each chunk in whole too, and no
chunk belongs to two blocks. A block counts as finished once its entry in the ledger is written,
which comes last.
"""

import contextlib
import dataclasses
import json
import shutil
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
from seaecho.runner.block import DONE, FAILED, UNFINISHED, Block, blank, unlike_labels
from seaecho.runner.folder import check_name, create, held_alone, is_vacant, remove_scraps
from seaecho.runner.study import Study
from seaecho.version import FORMAT_VERSION, __version__

LEDGER = "ledger/blocks"  # in a group of its own, which xarray leaves out of the dataset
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
    sources: Sequence[Any] = ()  # in a series, the files of the time
    settled: bool = False  # and whether the flags around it have been redone since it was written


class Store:
    """The store of a study. Any other is refused, and nothing is changed by opening it."""

    def __init__(self, path: Path, study: Study) -> None:
        self.path = path
        stored = open_store(path, chunks=None).drop_vars(["status", "reason"])
        with _not_a_store(path):
            group: Any = zarr.open_group(path, mode="r+")
            self._group, self._ledger, status = group, group[LEDGER], group["status"]
            self.version = stored.attrs["seaecho_version"]
            self._inputs = json.loads(stored.attrs.get("input_digests", "{}"))
            ours, theirs = study.identity(study.example.attrs), study.identity(stored.attrs)
        if stored.attrs.get("format_version", 1) > FORMAT_VERSION:
            raise InputError(f"{path} needs seaecho {self.version} or later. Upgrade seaecho.")
        dims = status.metadata.dimension_names
        example = study.example.drop_vars(study.example.keys() - stored.keys())
        example = example.drop_dims(example.sizes.keys() - stored.sizes.keys())
        # A file that could not be read in one of the runs has no digest there.
        changed = [name for name in {**ours, **theirs} if ours.get(name) != theirs.get(name)]
        changed += [name for name, x in study.inputs.items() if self._inputs.get(name, x) != x]
        if (
            changed
            or list(zip(dims, status.shape, strict=True)) != list(study.sizes.items())
            or not stored.data_vars.keys() <= study.example.data_vars.keys()
            or unlike_labels(example, stored)
        ):
            which = f" ({', '.join(changed[:3])})" if changed else ""
            raise InputError(
                f"{path} holds the cases of another scenario: a key or an input file differs"
                f"{which}. It was left as it is. Choose another name, or delete it to start again."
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
        # A sweep's entries leave out the fields of a series, as those of earlier releases do.
        text = json.dumps(entry if entry.sources else entry[:4]) if entry else ""
        self._ledger[number : number + 1] = np.array([text], object)

    def holds(self, number: int) -> bool:
        return bool((self.read(number, "status") != UNFINISHED).all())

    def read(self, number: int, name: Hashable) -> np.ndarray:
        """One variable of a block, with the cases along the first axis."""
        values = self._group[name][tuple(self.study.region(number).values())]
        return values.reshape(-1, *values.shape[len(self.study.sizes) :])

    def write(self, number: int, block: Block, sources: Sequence[Any] = ()) -> Entry:
        status = np.where(block.reasons == "", DONE, FAILED)
        for name, values in {**block.values, "reason": block.reasons, "status": status}.items():
            if not block.wanted.all():
                values[~block.wanted] = self.read(number, name)[~block.wanted]
            shaped = values.reshape(block.shape + values.shape[1:])
            self._group[name][tuple(block.region.values())] = shaped
        failures = Counter(block.reasons[status == FAILED])
        retry = np.flatnonzero(block.retry & block.wanted).tolist()
        entry = Entry(status.size, list(failures.items()), list(block.warnings), retry, sources)
        self.enter(number, entry)
        return entry

    def claim(self) -> None:
        """Record the release, the scenario and the inputs that are about to be used."""
        inputs = json.dumps(self._inputs | dict(self.study.inputs), sort_keys=True)
        scenario = {k: text for k, text in self.study.example.attrs.items() if k == "scenario"}
        self.record(seaecho_version=__version__, input_digests=inputs, **scenario)
        self.of_this_release = True

    def record(self, **attributes: str | int) -> None:
        """Set attributes. A store that has them already is not touched."""
        if any(self._group.attrs.get(name, "") != text for name, text in attributes.items()):
            self._group.update_attributes(attributes)


def open_store(path: Path, **options: Any) -> xr.Dataset:
    """The results in a store, lazily."""
    with _not_a_store(path), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        results = xr.open_zarr(path, **options)
        results["status"], results["reason"], results.attrs["seaecho_version"]
    for variable in results.variables.values():
        # CF wants flags in the variable's type, which JSON lost.
        for name in {"flag_values", "flag_masks"} & variable.attrs.keys():
            variable.attrs[name] = np.array(variable.attrs[name], variable.dtype)
        if variable.dtype == object:  # text, in a type that xarray before 2026.9 cannot write
            variable.encoding.pop("dtype", None)
            if variable.chunks:
                variable.data = variable.data.map_blocks(np.asarray, object, dtype=object)
    return results


@contextlib.contextmanager
def _not_a_store(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} exists and is not the store of a sweep or of a series, so it was left alone. "
            "Choose another name."
        ) from None


def check_place(path: Path, study: Study) -> None:
    """Refuse a place that holds anything but this study's store. Nothing is changed."""
    check_name(path)
    if is_vacant(path):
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
    if is_vacant(path):
        create(path, lambda draft: lay_out(draft, study))
    with held_alone(path) as alone:
        yield (store := Store(path, study))
        if alone and store.of_this_release:
            remove_scraps(path)


def lay_out(path: Path, study: Study, *, flat: bool = False) -> None:
    """Write the coordinates and attributes, and declare the arrays that the blocks will fill.

    If `flat`, the chunks of an array share a folder, where each would have folders of its own.
    """
    keys: Any = {"name": "default", "separator": "." if flat else "/"}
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
            chunk_key_encoding=keys,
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
        LEDGER,
        shape=(study.blocks,),
        chunks=(1,),
        dtype=str,
        dimension_names=["block"],
        chunk_key_encoding=keys,
    )
    with warnings.catch_warnings():  # xarray expects this summary, which Zarr 3 calls an extension
        warnings.filterwarnings("ignore", "Consolidated metadata")
        zarr.consolidate_metadata(path)
