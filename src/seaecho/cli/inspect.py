"""`seaecho inspect`: what a file is taken to be, so that a misreading can be seen."""

import pkgutil
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from seaecho.cli.options import AsJson, output_option
from seaecho.cli.reporting import report, reporting
from seaecho.errors import InputError

_FILES = typer.Argument(metavar="FILE...", help="A file, or several that follow in time.")
_OWN = ("files", "outputs", "as_json", "kind")


def _flag(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description, show_default=False)


def command(
    context: typer.Context,
    files: Annotated[list[Path], _FILES],
    outputs: Annotated[list[Path] | None, output_option("FILE", "Draw .png, .svg or .pdf.")] = None,
    as_json: AsJson = False,
    kind: Annotated[str | None, _flag("NAME", "Such as waves or doppler, if misjudged.")] = None,
    format: Annotated[str | None, _flag("NAME", "Waves: the format, such as ww3.")] = None,
    direction_convention: Annotated[str | None, _flag("WAY", "Waves: from, to, cartesian.")] = None,
    density_per: Annotated[str | None, _flag("ANGLE", "Waves: degree or radian.")] = None,
    time: Annotated[str | None, _flag("UTC", "Waves: take the nearest record.")] = None,
    index: Annotated[int | None, _flag("N", "Waves: take this record, from 0.")] = None,
    latitude: Annotated[float | None, _flag("DEG", "Waves: take the nearest place.")] = None,
    longitude: Annotated[float | None, _flag("DEG", "Waves: take the nearest place.")] = None,
    waves_from: Annotated[float | None, _flag("DEG", "Waves: if the file has none.")] = None,
    spreading: Annotated[float | None, _flag("S", "Waves: s of cos-2s, if it has none.")] = None,
    variable: Annotated[str | None, _flag("NAME", "Doppler: the column of powers.")] = None,
    doppler_variable: Annotated[str | None, _flag("NAME", "Doppler: the axis.")] = None,
    scale: Annotated[str | None, _flag("NAME", "Doppler: db or linear.")] = None,
    receiver: Annotated[str | None, _flag("NAME", "Doppler: which of several spectra.")] = None,
) -> None:
    """Show what a file is taken to be, each assumption made, and a picture."""
    from seaecho.io.output import PICTURES, check_outputs, write_whole
    from seaecho.scenario.inspection import inspect_files

    settings = {k: v for k, v in context.params.items() if k not in _OWN and v is not None}
    with reporting() as warnings:
        check_outputs(outputs or [], PICTURES, files)
        try:
            found = inspect_files(files, kind, settings)
        except InputError as error:
            raise InputError(_in_flags(str(error), list(context.params))) from None
        if outputs and not found.figure:
            raise InputError(f"There is no picture of a {found.facts['kind']} file. Leave out -o.")
        if outputs:
            figure = pkgutil.resolve_name(found.figure)(*found.drawn)
            write_whole(dict.fromkeys(outputs, figure.savefig))
    summary = {"files": files, **found.facts, "assumptions": found.assumptions}
    lines = [*found.lines, *["Assumed or done:"] * bool(found.assumptions)]
    lines += [f"  {each}" for each in found.assumptions]
    report(summary, lines, outputs or [], as_json, warnings)


def _in_flags(message: str, names: list[str]) -> str:
    """A reader's message, with its advice in the words of the command line."""
    setting = rf"\b({'|'.join(names)})"
    return re.sub(
        rf"{setting} = |(?:(?<=Give )|(?<=, and )|(?<= as )){setting}\b(?: \(\w+ in a scenario\))?",
        lambda match: f"--{(match[1] or match[2]).replace('_', '-')}{' ' * bool(match[1])}",
        message,
    )
