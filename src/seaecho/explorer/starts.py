"""The scenarios that the page offers to start from."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from seaecho.errors import InputError
from seaecho.explorer.completion import opened
from seaecho.explorer.plan import place_keys
from seaecho.explorer.state import SWELL, WIND_SEA, State
from seaecho.retrieval.inputs import COMPONENTS, COUPLING
from seaecho.scenario.examples import examples, verbs_of
from seaecho.scenario.load import checked_scenario, naming, overridden, read_tables
from seaecho.studies.thesis import conventions, cross_sections, received

Start = Callable[[], State]

_FIRST = {
    "radar": {"frequency_mhz": 13.5, "bandwidth_khz": 100},
    "transmitter": {"x_km": 0, "y_km": 0},
    "receiver": {"x_km": 30, "y_km": 0},
    "patch": {"x_km": 12, "y_km": 24},
    "sea": {"waves": [WIND_SEA, SWELL]},
    "model": {"coupling": COUPLING, "components": COMPONENTS, "orders": "all"},  # as in retrieval
}
_CHAPTER_3 = {
    "radar": {"frequency_mhz": conventions.FREQUENCY / 1e6},
    "patch": {
        "half_angle_deg": conventions.HALF_ANGLE,
        "normal_deg": 0,
        "width_m": cross_sections.PATCH_WIDTH,
    },
    "sea": {
        "waves": {
            "model": "pierson_moskowitz",
            "wind_speed_ms": conventions.WIND_SPEED,
            "wind_from_deg": 90,
            "scale": conventions.VARIANCE_SHARE,
        }
    },
    "model": {"coupling": "gill1999"},
    "doppler": {"bins": cross_sections.DOPPLER.size, "max_hz": cross_sections.DOPPLER[-1]},
}
_ARRAY = {"elements": 24, "spacing_wavelengths": 0.5}
_FIGURES: dict[str, dict[str, Any]] = {  # the keys in which each differs from figure 3.5a
    "3.5a, bistatic": {},
    "3.5b, monostatic": {"patch.half_angle_deg": 0},
    "3.7, a light wind": {"sea.waves.wind_speed_ms": 5},
    "3.9, at 5.75 MHz": {"radar.frequency_mhz": 5.75},
    "3.11, near forward scatter": {"patch.half_angle_deg": 85, "sea.waves.wind_from_deg": 270},
    "3.12, the hydrodynamic part": {"model": {"coupling": "hydrodynamic", "components": "patch"}},
    "4.6, clutter and noise": {
        "radar.pulse_width_us": 13.3,
        "radar.pulse_period_us": 333,
        "radar.peak_power_w": 16e3,
        "transmitter": {**place_keys(received.ORIGIN), "gain_dbi": 2},
        "receiver": [
            {"name": name, **place_keys(at), **_ARRAY} for name, at in received.RECEIVERS.items()
        ],
        "patch": place_keys(received.PATCH),
        "noise.figure_db": received.NOISE_FIGURES[conventions.FREQUENCY],
    },
}
_HALVED = "Gill 1999 halves the energy of the wind sea, which sea.waves.0.scale does here."
_SMOOTHER = " The halved sea also roughens the paths, so the echo is stronger than in the figure."


def starts(path: Path | None = None) -> dict[str, Start]:
    """Each start by its label. The page opens on the first, which is the user's own if given."""
    own: dict[str, Start] = {}
    if path:
        own[f"Your scenario: {path.name}"] = functools.partial(from_file, path.absolute())
    return {
        **own,
        "A bistatic radar": lambda: opened(checked_scenario(_FIRST)),
        **{f"Thesis, figure {name}": functools.partial(_figure, name) for name in _FIGURES},
        **{
            f"Example: {name}": functools.partial(from_file, example)
            for name, example in examples().items()
            if {"cross-section", "spectrum", "compare", "range-doppler", "coverage", "range"}
            & set(verbs_of(example))
        },
    }


def _figure(name: str) -> State:
    tables = overridden(_CHAPTER_3, _FIGURES[name]) | {"title": f"Gill 1999, figure {name}"}
    note = _HALVED + _SMOOTHER * ("noise" in tables)
    return opened(checked_scenario(tables)).but(notes=(note,))


def from_file(path: Path, vetted: Callable[[dict[str, Any]], dict[str, Any]] = dict) -> State:
    """The first state of a scenario's file, whose tables are `vetted` before they are checked."""
    tables, faults = read_tables(path)
    try:
        with naming(path, faults):
            scenario = checked_scenario(vetted(tables), path.parent)
    except InputError as error:
        if "sweep" not in tables:
            raise
        raise InputError(
            f"{error}\nThe explorer shows one case, so the keys that [sweep] varies need values "
            "in their own tables too."
        ) from None
    with naming(path):
        return opened(scenario)
