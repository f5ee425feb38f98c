"""The outputs of a verb: a store, files of the whole result, and a file for each time."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

import xarray as xr

from seaecho.errors import InputError, warn
from seaecho.io.output import PICTURES, check_outputs, write_results
from seaecho.io.output_names import at_times, is_template, spare_inputs, with_site
from seaecho.runner.block import done_times
from seaecho.scenario.verb import TIMES_CHECK, Verb

_HELD_BYTES = 2**23  # of the times that are read from a store together


class Outputs:
    """What a command is to write. All that can be refused before the work is refused here."""

    def __init__(self, verb: Verb, names: list[Path], inputs: list[Path]) -> None:
        self._verb, self._inputs = verb, inputs
        self._suffixes = (".nc", ".csv", *PICTURES, *verb.formats)
        stores = [x for x in names if x.suffix.lower() == ".zarr" and verb.compute_many]
        if stores[1:] or any(map(is_template, stores)):
            raise InputError(
                f"Cannot write {stores[-1]}: a run has one store, which holds all its times. Name "
                "one, with no {site} or {time}."
            )
        self.store = stores[0] if stores else None
        files = [name for name in dict.fromkeys(names) if name not in stores]
        self._timed = [name for name in files if "{time}" in str(name)]
        self._whole = [name for name in files if name not in self._timed]
        spare_inputs(stores, inputs)
        check_outputs([x for x in files if not is_template(x)], self._suffixes, inputs)
        check_outputs(filter(is_template, files), self._suffixes, [], new_folders=True)

    @contextlib.contextmanager
    def working_store(self) -> Iterator[Path | None]:
        """The store for the run. A file for each time gets a temporary one, to save memory."""
        with contextlib.ExitStack() as stack:
            token = TIMES_CHECK.set(self._check_times)
            stack.callback(TIMES_CHECK.reset, token)
            if self.store or not (self._timed and self._verb.compute_many):
                yield self.store
            else:
                yield Path(stack.enter_context(tempfile.TemporaryDirectory()), "times.zarr")

    def _check_times(self, count: int) -> None:
        for name in self._whole:
            if count > 1 and name.suffix.lower() in self._verb.formats:
                better = name.with_stem(name.stem + "_{time}")
                raise InputError(
                    f"A {name.suffix} file holds one time, and there are {count:,}. Put {{time}} "
                    f'in its name, as in -o "{better}".'
                )

    def write(self, result: xr.Dataset) -> list[Path]:
        """Write every file, and list them. None is written unless all the names are safe."""
        if self._verb.compute_many:
            self._check_times(result.sizes.get("time", 1))
        whole = [with_site(name, result) for name in self._whole]
        timed = [at_times(with_site(name, result), result) for name in self._timed]
        done = self._done(result) if timed else []
        each = [names[n] for names in timed for n in done]
        made = [name for name in whole if name not in self._whole] + each
        check_outputs(made, self._suffixes, self._inputs, new_folders=True)
        self._write(whole, result)
        errors = []
        step = max(_HELD_BYTES * len(done) // max(result.nbytes, 1), 1)
        for start in range(0, len(done), step):
            part = result.isel(time=(numbers := done[start : start + step])).load()
            for row, n in enumerate(numbers):
                try:
                    self._write([names[n] for names in timed], part.isel(time=[row]))
                except InputError as error:  # the later times may still be wanted
                    errors.append(f"{timed[0][n]}: {error}")
        if errors:
            raise InputError(f"{len(errors):,} of {len(done):,} times have no file. {errors[0]}")
        return [*([self.store] if self.store else []), *whole, *each]

    def _done(self, result: xr.Dataset) -> list[int]:
        count, done = result.sizes["time"], done_times(result)
        if done.size < count:
            warn(f"No file was written for {count - done.size:,} of {count:,} times, which failed.")
        return done.tolist()

    def _write(self, paths: list[Path], result: xr.Dataset) -> None:
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
        verb = self._verb
        write_results(dict.fromkeys(paths, result), verb.table, verb.draw, verb.formats)
