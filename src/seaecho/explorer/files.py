"""Files that come from the browser, and files that go to it."""

import contextlib
import fnmatch
import functools
import re
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomlkit
import xarray as xr

from seaecho.errors import InputError
from seaecho.explorer.plan import look_of
from seaecho.explorer.starts import from_file
from seaecho.explorer.state import COMPARE, State, file_keys
from seaecho.io.measured import read_doppler
from seaecho.io.output import write_csv
from seaecho.scenario.examples import examples, files_of
from seaecho.scenario.load import tables_of
from seaecho.scenario.section import normal_name
from seaecho.scenario.verbs import load_verb

MAX_UPLOAD_BYTES = 50_000_000
MAX_UPLOAD_FILES = 20
SAVED_NAME = "scenario.toml"

_NO_LOOK = (
    "The measured spectrum does not say along which look it was taken, so it has the plan's. "
    "Set your radar's angles with the sliders; half the bistatic angle is 0 if it is monostatic."
)
# Not a bare name, or one that a scenario would not read back as it is.
_ODD_NAME = re.compile(r"[/\\:\x00-\x1f\ud800-\udfff]|^[\s~]|\s$|^\.*$")


def check_upload(sizes: Mapping[str, int]) -> None:
    """Refuse files, given as their names and sizes in bytes, that may not be loaded."""
    if len(sizes) > MAX_UPLOAD_FILES or sum(sizes.values()) > MAX_UPLOAD_BYTES:
        what = next(iter(sizes)) + f" and {len(sizes) - 1} more" * (len(sizes) > 1)
        raise InputError(
            f"{what}: {sum(sizes.values()) / 1e6:,.1f} MB is more than the page takes, which is "
            f"{MAX_UPLOAD_BYTES / 1e6:g} MB in at most {MAX_UPLOAD_FILES} files. Name it in a "
            "scenario, and start from that."
        )
    for name in sizes:
        if _ODD_NAME.search(name) or len(name.encode()) > 255:
            raise InputError(f"{name!r:.80} cannot name a file in a scenario. Rename the file.")


class Folder:
    """An explorer's private folder, with a folder inside for each upload."""

    def __init__(self, parent: Path | None = None) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="seaecho-", dir=parent))
        # The server's files that a page can already reach, and that a saved scenario may name.
        self.offered = {path for example in examples().values() for path in files_of(example)}
        self._kept = weakref.WeakKeyDictionary[object, set[Path]]()

    def with_scenario(self, files: Mapping[str, bytes]) -> State:
        """The first state of a scenario that comes with the files that it names."""
        paths = self._stored(files)
        found = [path for path in paths if path.suffix.lower() == ".toml" or not paths[1:]]
        if len(found) != 1:
            raise InputError("Choose one scenario, which ends in .toml, with the files it names.")
        return self.opened(found[0])

    def opened(self, scenario: Path) -> State:
        """The same again, from its upload."""
        return from_file(scenario, functools.partial(self._confined, scenario.parent)).but(
            start=scenario
        )

    def _confined(self, upload: Path, tables: dict[str, Any]) -> dict[str, Any]:
        """The tables with each file taken from the upload by its bare name, unless it is offered.

        This comes before the scenario's own checks, since some of those open the file.
        """
        names, meant = [path.name for path in upload.iterdir()], dict[str, str]()

        def confined(key: str, value: Any) -> Any:
            if isinstance(value, dict):
                return {name: confined(f"{key}.{name}", item) for name, item in value.items()}
            if isinstance(value, list):
                return [confined(key, item) for item in value]
            last = normal_name(key.rpartition(".")[2])
            if last not in file_keys() or not isinstance(value, str):
                return value
            if last == "land" and normal_name(value).replace("_", "") in ("builtin", "none"):
                return value
            name = re.split(r"[/\\]", value.strip())[-1]
            if name not in names and not fnmatch.filter(names, name):
                if Path(value) in self.offered:
                    return value
                raise InputError(
                    f"{key[1:]} names {value!r:.200}, and the page opens no file by its name. "
                    "Choose it together with the scenario, or start seaecho explore from them."
                )
            if meant.setdefault(name, value) != value:
                raise InputError(f"{meant[name]!r} and {value!r} have the same name. Rename one.")
            return upload / name

        return confined("", tables)

    def with_waves(self, state: State, files: Mapping[str, bytes]) -> State:
        """The state with these files as its whole sea."""
        sea = state.scenario.sea
        time = sea.time if sea.current_file else None
        return state.changed({"sea.waves": [{"file": self._stored(files)}], "sea.time": time})

    def with_measured(self, state: State, files: Mapping[str, bytes]) -> State:
        """The state against these spectra. One that has no look of its own takes the plan's."""
        look, tables, note = look_of(state), [], None
        for path in self._stored(files):
            own = look
            with contextlib.suppress(InputError):  # any other fault shows when the verb reads it
                own = read_doppler(path).look
            note = _NO_LOOK if own is look else note
            angles = {"half_angle_deg": own.half_angle, "normal_deg": own.normal}
            tables.append({"file": path, **{k: round(float(v), 2) for k, v in angles.items()}})
        return state.changed({"measured": tables}, note).but(verb=COMPARE, link=0)

    def keep(self, owner: object, states: Iterable[State]) -> None:
        """Note the uploads that `owner` needs while it lives, and delete those that nobody does."""
        named = (path for state in states for path in (*state.scenario.files(), Path(state.start)))
        self._kept[owner] = {path.parent for path in named}
        for upload in set(self.path.iterdir()).difference(*self._kept.values()):
            shutil.rmtree(upload, ignore_errors=True)

    def bare(self, words: str) -> str:
        """A message with each upload under the name that the user knows."""
        return re.sub(re.escape(str(self.path)) + r"[/\\]\w+[/\\]", "", words)

    def scenario_text(self, state: State) -> str:
        """The state as TOML. Uploads have their bare names, and other files their full paths."""
        uploads = [path for path in state.scenario.files() if path.is_relative_to(self.path)]

        def written(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: written(item) for key, item in value.items()}
            if isinstance(value, list | tuple):
                return [written(item) for item in value]
            if isinstance(value, Path):
                return value.name if value in uploads else value.as_posix()
            return value

        heading = f"# Run it with: seaecho {state.verb} {SAVED_NAME}\n"
        if uploads:
            heading += "# Keep it in one folder with the files that were loaded on the page.\n"
        return heading + tomlkit.dumps(written(tables_of(state.scenario)))

    def csv_text(self, state: State, result: xr.Dataset) -> str:
        """What the command writes to a .csv file."""
        with tempfile.TemporaryDirectory(dir=self.path.parent) as folder:
            write_csv(load_verb(state.verb).table(result), path := Path(folder, "data.csv"))
            return path.read_text("utf-8")

    def _stored(self, files: Mapping[str, bytes]) -> list[Path]:
        """Each upload is alone in its folder, since a reader may look for a file's siblings."""
        check_upload({name: len(content) for name, content in files.items()})
        folder = Path(tempfile.mkdtemp(dir=self.path))
        for name, content in files.items():
            try:
                (folder / name).write_bytes(content)
            except OSError as error:
                raise InputError(f"Cannot keep {name}: {error.strerror}.") from None
        return [folder / name for name in files]
