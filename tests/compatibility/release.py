"""Records the interface and small results of the installed seaecho, for later releases to honour.

At each release, copy the last release's scenarios and CSV files into a folder named for the new
version, and run `python tests/compatibility/release.py`. A stored folder never changes afterwards.
"""

import contextlib
import inspect
import json
import typing
from pathlib import Path

import numpy as np
import typer.main
from pydantic import BaseModel

import seaecho as se
from seaecho.cli.app import app
from seaecho.scenario.schema import Scenario

SCENARIOS = {
    "cross-section": "patch.toml",
    "spectrum": "radar.toml",
    "timeseries": "radar.toml",
    "range-doppler": "radar.toml",
    "coverage": "radar.toml",
    "compare": "measured.toml",
    "retrieve": "measured.toml",
    "radials": "radials.toml",
}
OPERATORS = ("__add__", "__radd__", "__mul__", "__rmul__", "__truediv__", "__call__")


def instances():
    """One object of each public class, since a class does not show its instances' attributes."""
    origin, antenna, look = se.Position(x=0, y=0), se.Antenna(gain_dbi=2), se.Look()
    site, waveform = se.Site(origin, antenna), se.FMCW(bandwidth=1e5)
    objects = [
        *(origin, antenna, look, site, waveform),
        se.Current(speed=1, toward=0),
        se.Ground(permittivity=80, conductivity=4),
        se.LandMask(),
        se.LinearArray(elements=4, spacing_wavelengths=0.5),
        se.MeasuredSpectrum(np.linspace(-1, 1, 64), np.ones(64), look=look),
        se.Noise(figure_db=30),
        se.Propagation(),
        se.Pulse(width=1e-5, period=1e-3),
        se.Radar(
            frequency=13e6, waveform=waveform, peak_power=50, transmitter=site, receivers=[site]
        ),
        se.pierson_moskowitz(10, 0),
        se.Surface(wavenumber=[0.1], toward=[0], amplitude=[0.1]),
        se.Target(position=origin, cross_section=1),
        se.Thresholds(),
        se.CrossedLoop(gain_dbi=0, boresight=0),
        se.Motion(),
    ]
    return {type(each).__name__: each for each in objects}


def plain_default(value):
    """A default as text. An object counts by its class, which may gain fields."""
    if isinstance(value, list | tuple):
        return str([plain_default(item) for item in value])
    if isinstance(value, int | float) and not isinstance(value, bool):
        return repr(float(value))
    return repr(value) if isinstance(value, str | bool | None) else type(value).__name__


def parameters(function):
    """Each parameter as `name`, `name=default` or `*name`, with a bare `*` before keywords."""
    listed = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and not any("*" in each for each in listed):
            listed.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        optional = parameter.default is not parameter.empty
        listed.append(stars + name + (f"={plain_default(parameter.default)}" if optional else ""))
    return listed


def library():
    """The parameters of each public function, class and method; None for any other attribute."""
    names, objects = {}, instances()
    for name in se.__all__:
        found = getattr(se, name)
        is_error = inspect.isclass(found) and issubclass(found, Exception)
        names[name] = parameters(found) if callable(found) and not is_error else None
        if is_error:
            names |= {f"{name} is a {base.__name__}": None for base in found.__mro__[1:-2]}
        for member in dir(objects[name]) if name in objects else ():
            if not member.startswith("_") or member in OPERATORS:
                is_method = inspect.isroutine(inspect.getattr_static(objects[name], member)) and (
                    callable(getattr(found, member))
                )
                value = getattr(objects[name], member) if is_method else None
                names[f"{name}.{member}"] = parameters(value) if is_method else None
    return names


def command():
    """Each verb with each of its flags and arguments, and how these take their values."""
    group, flags = typer.main.get_command(app), {}
    for verb, each in {"seaecho": group, **group.commands}.items():
        arguments = [p for p in each.params if p.param_type_name == "argument"]
        for parameter in each.params:
            names = [f"argument {arguments.index(parameter)}"] if parameter in arguments else []
            traits = {
                "repeats": parameter.multiple or parameter.nargs < 0,
                "optional": not parameter.required,
                "bare" if getattr(parameter, "is_flag", False) else "valued": True,
            }
            for name in names or parameter.opts:
                flags[f"{verb} {name}"] = [trait for trait, holds in traits.items() if holds]
    return flags


def scenario_keys(table=Scenario, prefix=""):
    """The default of each key and table under its dotted name; None if it is required."""
    keys = {}
    for name, field in table.model_fields.items():
        inner = _table_in(field.annotation)
        default = "a table" if inner else plain_default(field.default)
        keys[prefix + name] = None if field.is_required() else default
        keys |= scenario_keys(inner, f"{prefix}{name}.") if inner else {}
    return keys


def _table_in(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_table_in, typing.get_args(annotation))), None)


def store(folder):
    parts = {"library": library(), "command": command(), "scenario": scenario_keys()}
    for part, entries in parts.items():
        rows = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in entries.items()]
        (folder / f"{part}.json").write_text("{\n" + ",\n".join(rows) + "\n}\n", "utf-8")
    with contextlib.chdir(folder):  # so that the results hold no absolute path
        for verb, scenario in SCENARIOS.items():
            app([verb, scenario, "-o", f"{verb}.nc"], standalone_mode=False)


if __name__ == "__main__":
    store(Path(__file__).with_name(se.__version__))
