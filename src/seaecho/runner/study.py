"""What the runner needs to know of many cases, and how it cuts them into blocks."""

import contextlib
import glob
import hashlib
import json
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.runner.block import Block, Region

MAX_CASES = 10**8
BLOCK_BYTES = 2**25
BLOCK_CASES = 4096
BLOCK_PASSES = 32  # so that a block of many geometries takes about as long as any other


@dataclass(frozen=True, kw_only=True)
class Study:
    """Many cases on a grid.

    Attributes:
        sizes: The grid's dimensions, in the order of the store's.
        chunks: The size of a block along each, with the slowest to change first; see `chunks_of`.
        example: The numeric variables of one case, in their stored types, with the coordinates of
            the whole store and the attributes that `result_attributes` gives.
        prepare: Adds batches for a block's remaining cases. It runs on the calling machine, and
            does all the reading of files, under `Block.preparing`.
        inputs: What `digests` gives for the files that are read.
        files: Those files or patterns, which no output may replace.
        identity: From a store's attributes, what tells this study from another, by name.
        long_coordinates: Those that may be too long to hold. Each gives any slice of itself.
        processes: How many compute the blocks on this machine. One is enough if a block uses every
            core by itself.
    """

    sizes: Mapping[str, int]
    chunks: Mapping[str, int]
    example: xr.Dataset
    prepare: Callable[[Block], None]
    inputs: Mapping[str, str] = field(default_factory=dict)
    files: Collection[Path] = ()
    identity: Callable[[Mapping[str, Any]], Mapping[str, Any]] = lambda x: json.loads(x["settings"])
    long_coordinates: Mapping[str, Callable[[slice], xr.Variable]] = field(default_factory=dict)
    processes: int = 1

    @property
    def cases(self) -> int:
        return math.prod(self.sizes.values())

    @property
    def block_counts(self) -> list[int]:
        return [math.ceil(self.sizes[dim] / chunk) for dim, chunk in self.chunks.items()]

    @property
    def blocks(self) -> int:
        return math.prod(self.block_counts)

    def region(self, number: int) -> Region:
        place = dict(zip(self.chunks, np.unravel_index(number, self.block_counts), strict=True))
        region = {}
        for dim, size in self.sizes.items():
            start = int(place[dim]) * self.chunks[dim]
            region[dim] = slice(start, min(start + self.chunks[dim], size))
        return region

    def block(self, number: int) -> Block:
        """One of the blocks, with nothing prepared."""
        one_case = self.example[list(self.example.data_vars)].reset_coords(drop=True)
        return Block(self.region(number), one_case)


def chunks_of(
    sizes: Mapping[str, int], *, costly: Collection[str], case_bytes: int
) -> dict[str, int]:
    """The size of blocks that take in as much as they can of the last of these dimensions.

    Each step along a `costly` dimension is a separate call of the physics.
    """
    check_cases(sizes)
    cases, passes = min(max(BLOCK_BYTES // case_bytes, 1), BLOCK_CASES), BLOCK_PASSES
    chunks = dict(sizes)
    for dim in reversed(chunks):
        most = min(cases, passes) if dim in costly else cases
        chunks[dim] = math.ceil(sizes[dim] / math.ceil(sizes[dim] / most))
        cases //= chunks[dim]
        passes //= chunks[dim] if dim in costly else 1
    return chunks


def check_cases(sizes: Mapping[str, int]) -> None:
    """Refuse more cases than a store may have."""
    if (cases := math.prod(sizes.values())) > MAX_CASES:
        raise InputError(
            f"There are {cases:,} cases ({' x '.join(f'{n:,}' for n in sizes.values())}); "
            f"the limit is {MAX_CASES:,}. Use fewer values, or random samples in place of axes."
        )


def file_digest(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def digests(files: Mapping[str, Path]) -> dict[str, str]:
    """A digest of each file, folder or glob, so that inputs count by content wherever they lie.

    One that cannot be read is left out: its reader says why.
    """
    found = {}
    for name, path in files.items():
        with contextlib.suppress(OSError):
            pattern = glob.escape(str(path)) if path.exists() else str(path)
            digest = hashlib.sha256()
            for match in map(Path, sorted(glob.glob(pattern, recursive=True))):  # noqa: PTH207
                for part in filter(Path.is_file, [match, *sorted(match.rglob("*"))]):
                    digest.update(file_digest(part))
            if digest.digest() != hashlib.sha256().digest():
                found[name] = digest.hexdigest()[:16]
    return found
