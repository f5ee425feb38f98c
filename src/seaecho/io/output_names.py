"""The names of outputs: those that would cost an input, and those that hold {site} or {time}."""

import contextlib
import fnmatch
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from seaecho.errors import InputError, warn
from seaecho.io.text import matching


def spare_inputs(outputs: Sequence[Path], inputs: Iterable[Path]) -> None:
    """Refuse an output that is an input, and warn of one that the next run would read as one."""
    inputs = list(inputs)
    if existing := {_file_id(path): path for path in outputs if path.exists()}:
        for file in _files_read(inputs, {x.resolve().name[:2] for x in existing.values()}):
            if file.exists() and (path := existing.get(_file_id(file))):
                raise InputError(f"{path} is an input, and would be lost. Choose another name.")
    for pattern in (path for path in inputs if not path.exists()):
        parts = pattern.resolve().parts
        if path := next((x for x in outputs if _matches(x.resolve().parts, parts)), None):
            warn(
                f"{path} matches {pattern}, so the next run will take it for an input. Move it "
                "away, and choose another name or folder."
            )


def _file_id(path: Path) -> tuple[int, int] | Path:
    """The same for every name of a file, whatever its links and its case."""
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def _files_read(inputs: list[Path], beginnings: set[str]) -> Iterator[Path]:
    """The files that these inputs stand for.

    One of NDBC's five files brings the others. Finding those is slow, so it is done only for names
    with one of the outputs' `beginnings`.
    """
    for named in inputs:
        with contextlib.suppress(InputError):  # its reader says why
            yield from (files := matching(named))
            for file in (file for file in files if file.name[:2] in beginnings):
                from seaecho.io.waves.ndbc import sets_of

                with contextlib.suppress(InputError):
                    yield from sets_of([file])[0]


def _matches(parts: Sequence[str], pattern: Sequence[str]) -> bool:
    if not parts or not pattern:
        return not parts and set(pattern) <= {"**"}
    if pattern[0] == "**":
        return _matches(parts, pattern[1:]) or _matches(parts[1:], pattern)
    alike = parts[0] == pattern[0] or fnmatch.fnmatch(parts[0], pattern[0])
    return alike and _matches(parts[1:], pattern[1:])


def is_template(path: Path) -> bool:
    return "{site}" in str(path) or "{time}" in str(path)


def with_site(template: Path, result: xr.Dataset) -> Path:
    """A name with the result's site in place of {site}. Whatever it is, it names no folder."""
    site = re.sub(r"[^\w+-]+", "_", str(result.attrs.get("site", ""))).strip("_")
    if "{site}" in str(template) and not site:
        raise InputError(f"This result has no site's name for {template}. Write one in its place.")
    return Path(os.fspath(template).replace("{site}", site[:64]))


def at_times(template: Path, result: xr.Dataset) -> list[Path]:
    """A name for each time, as in 2019_01_01_0100. Times that share a minute get their seconds."""
    time = result.coords.get("time")
    if time is None or time.dims != ("time",) or time.dtype.kind not in "Miu":
        raise InputError(f"This result has no times for {template}. Leave out {{time}}.")
    labels = list(map(str, time.values))
    if time.dtype.kind == "M":
        full = np.datetime_as_string(time.values, "s").tolist()
        full = [re.sub("[-T]", "_", text).replace(":", "") for text in full]
        sharing = Counter(text[:-2] for text in full)
        labels = [text if sharing[text[:-2]] > 1 else text[:-2] for text in full]
    if len(set(labels)) < len(labels):
        raise InputError(f"Two times would have the same name in {template}. Leave out {{time}}.")
    return [Path(os.fspath(template).replace("{time}", label)) for label in labels]
