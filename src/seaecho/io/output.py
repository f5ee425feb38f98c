"""Writing results: whole, or not at all."""

import contextlib
import functools
import math
import os
import uuid
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from seaecho.errors import InputError
from seaecho.io.output_names import spare_inputs
from seaecho.results import cf_encoded

PICTURES = (".png", ".svg", ".pdf")
MAX_CSV_ROWS = 50_000_000


def check_outputs(
    paths: Iterable[Path],
    suffixes: Iterable[str],
    inputs: Iterable[Path],
    *,
    new_folders: bool = False,
) -> None:
    """Refuse, before any work is done, outputs that cannot be written or would destroy an input.

    `inputs` may be patterns. With `new_folders`, the caller will make any folder that is missing.
    """
    paths, suffixes = list(paths), tuple(suffixes)
    for path in paths:
        if path.suffix.lower() not in suffixes:
            raise InputError(
                f"Cannot write {path}: its suffix picks the format. Use {', '.join(suffixes)}."
            )
        if path.is_dir():
            raise InputError(f"{path} is a folder. Choose another name.")
        folder = next(filter(Path.exists, path.resolve().parents)) if new_folders else path.parent
        if not folder.is_dir():
            raise InputError(
                f"Cannot write {path}: there is no folder {path.parent}. Make it first."
            )
        if not os.access(folder, os.W_OK):
            raise InputError(f"Cannot write {path}: its folder is read-only. Choose another.")
    spare_inputs(paths, inputs)


def write_whole(writers: Mapping[Path, Callable[[Path], Any]]) -> None:
    """Write each file beside its place, and move them all in once every one is complete."""
    targets = {path: path.resolve() for path in writers}
    drafts = {
        path: target.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix.lower()}")
        for path, target in targets.items()
    }
    try:
        for path, write in writers.items():
            write(drafts[path])
        for path, draft in drafts.items():
            draft.replace(targets[path])
    except (OSError, RuntimeError) as error:  # netCDF reports a full disk as a RuntimeError
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot write {path}: {reason}. Check the folder and the disk.") from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()


def write_results(
    results: Mapping[Path, xr.Dataset],
    table: Callable[[xr.Dataset], xr.Dataset],
    draw: Callable[[xr.Dataset], Any],
    formats: Mapping[str, Callable[[xr.Dataset], bytes]] | None = None,
) -> None:
    """Write each result as its file's suffix asks: whole, as its `table`, or as a picture."""

    def write(result: xr.Dataset, path: Path) -> None:
        if formats and path.suffix in formats:
            path.write_bytes(formats[path.suffix](result))
        elif path.suffix == ".nc":
            write_netcdf(result, path)
        elif path.suffix == ".csv":
            write_csv(table(result), path)
        else:
            draw(result).savefig(path)

    write_whole({path: functools.partial(write, result) for path, result in results.items()})


def write_netcdf(result: xr.Dataset, path: Path) -> None:
    """A result as netCDF-4, free of how the files behind its coordinates happened to be packed."""
    cf_encoded(result.drop_encoding()).to_netcdf(path, engine="netcdf4")


def write_csv(table: xr.Dataset, path: Path) -> None:
    """One row for each combination of the dimensions, and one column for each variable."""
    if (rows := math.prod(table.sizes.values())) > MAX_CSV_ROWS:
        raise InputError(
            f"The CSV would have {rows:,} rows; the limit is {MAX_CSV_ROWS:,}. Use .nc."
        )
    widest = max(table.data_vars.values(), key=lambda variable: variable.ndim).dims
    order = [*(dim for dim in table.dims if dim not in widest), *widest]
    frame = table.to_dataframe(order).reset_index().rename(columns={"doppler": "doppler_hz"})
    for column in frame.select_dtypes(["object", "string"]):
        frame[column] = frame[column].map(_as_text)
    frame.to_csv(path, index=False, float_format="%.10g", date_format="%Y-%m-%dT%H:%M:%SZ")


def _as_text(cell: Any) -> Any:
    """A cell that a spreadsheet will not run as a formula."""
    dangerous = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if dangerous else cell
