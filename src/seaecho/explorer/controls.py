"""Which sliders a state has, and which keys each one sets."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from seaecho.explorer.plan import look_table
from seaecho.explorer.records import at_stop, axes
from seaecho.explorer.state import COMPARE, SPECTRUM, State
from seaecho.scenario.load import declaration
from seaecho.scenario.tables.sea import Waves

_MOST_SHIPS = 6  # with sliders; any others are kept as they are
_ALONG = ".along."  # in the key of a slider of records, between their table and their dimension
_BEARING = ("°", 0, 360, 1)
# By the last word of a key: its label, its unit, the usual span and a step.
_SLIDERS: dict[str, tuple[str, str, float, float, float]] = {
    "frequency_mhz": ("Frequency", " MHz", 3, 50, 0.05),
    "peak_power_w": ("Peak power", " W", 1, 1000, 1),
    "half_angle_deg": ("Half the bistatic angle", "°", -89, 89, 0.5),
    "normal_deg": ("Look, or outward normal", *_BEARING),
    "wind_speed_ms": ("Wind speed", " m/s", 2, 25, 0.1),
    "wind_from_deg": ("Wind from", *_BEARING),
    "hs_m": ("Significant height", " m", 0, 8, 0.05),
    "tp_s": ("Peak period", " s", 3, 22, 0.1),
    "waves_from_deg": ("Waves from", *_BEARING),
    "current_speed_ms": ("Current", " m/s", 0, 2.5, 0.01),
    "current_toward_deg": ("Current toward", *_BEARING),
    "depth_m": ("Depth", " m", 1, 200, 1),
    "cross_section_dbsm": ("Cross section", " dB m²", 0, 60, 0.5),
    "speed_ms": ("Speed", " m/s", 0, 20, 0.05),
    "toward_deg": ("Heading", *_BEARING),
}
# A key that is refused without another, which is then given its slider's value.
_PARTNERS = {
    "current_speed_ms": "current_toward_deg",
    "current_toward_deg": "current_speed_ms",
    "speed_ms": "toward_deg",
}
_WAVES = {"pierson_moskowitz": "Wind sea", "jonswap": "Swell or sea (JONSWAP)"}


@dataclasses.dataclass(frozen=True)
class Control:
    """One slider."""

    key: str
    label: str
    unit: str
    low: float
    high: float
    step: float
    value: float
    top: str | None = None  # what the top of the slider means, if that is to leave the key out
    stops: list[str] | None = None  # the name of each whole value, if it chooses among records


class Group(NamedTuple):
    title: str
    controls: list[Control]
    table: str | None = None  # if the whole of it can be removed


def slid(state: State, key: str, value: float | None) -> State:
    """The state with one slider moved."""
    if _ALONG in key:
        table, _, dim = key.partition(_ALONG)
        return at_stop(state, table, dim, round(value or 0))
    table, _, name = key.rpartition(".")
    keys: dict[str, Any] = {key: None if value is None else round(value, 6)}
    if name == "frequency_mhz":  # the sites that have their own must stay alike
        keys |= {f"{each}.{name}": keys[key] for each in state.givers(name)}
    if name in _PARTNERS:
        keys[f"{table}.{_PARTNERS[name]}"] = state.value(f"{table}.{_PARTNERS[name]}") or 0
    if name == "cross_section_dbsm":
        keys[f"{table}.cross_section_m2"] = None
    return state.changed(keys)


def groups(state: State) -> Iterator[Group]:
    """The sliders of the keys that the state's verb reads."""

    def some(table: str, *names: str) -> list[Control]:
        return [_control(state, table, name) for name in names]

    def records(table: str) -> list[Control]:
        return [
            Control(f"{table}{_ALONG}{dim}", title, "", 0, len(stops) - 1, 1, at, stops=stops)
            for dim, (title, stops, at) in axes(state, table)
        ]

    scenario, looked = state.scenario, look_table(state)
    radar = some(["radar", *state.givers("frequency_mhz")][-1], "frequency_mhz")
    for table in state.givers("peak_power_w") * (state.verb == SPECTRUM):
        power = _control(state, table, "peak_power_w")
        whose = "" if table == "radar" else f" of {state.value(table).name or table}"
        radar.append(dataclasses.replace(power, label=power.label + whose))
    angles = some(looked, "half_angle_deg", "normal_deg") if looked else []
    if state.verb == COMPARE:
        yield Group("Radar", radar)
        yield Group(f"Measured: {_names(state.value(f'{looked}.file'))}", angles, looked)
    else:
        yield Group("Radar", radar + angles)
    if time := records("sea"):
        yield Group("The sea's files", time)
    for n, waves in enumerate(scenario.sea.waves):
        table = f"sea.waves.{n}"
        controls = some(table, *waves.given(*(k for k in _SLIDERS if k in Waves.model_fields)))
        controls += records(table)
        title = f"Waves: {_names(waves.file)}" if waves.file else _WAVES.get(waves.kind, waves.kind)
        yield Group(title, controls, table if len(scenario.sea.waves) > 1 else None)
    current = ("current_speed_ms", "current_toward_deg") * (state.verb != COMPARE)  # that fits it
    water = current * (not scenario.sea.current_file) + ("depth_m",) * (not scenario.sea.depth_file)
    if water:
        yield Group("Water", some("sea", *water))
    if state.verb == SPECTRUM:
        for n, ship in enumerate(scenario.target[:_MOST_SHIPS]):
            controls = some(f"target.{n}", "cross_section_dbsm", "speed_ms", "toward_deg")
            yield Group(f"Target: {ship.name or n}", controls, f"target.{n}")


def _names(files: Any) -> str:
    first, *rest = files if isinstance(files, list) else [files]
    return first.name + f" and {len(rest)} more" * bool(rest)


def _control(state: State, table: str, name: str) -> Control:
    """The usual span, cut to the key's declared bounds and widened to hold its value."""
    key, (label, unit, low, high, step) = f"{table}.{name}", _SLIDERS[name]
    declared, value = declaration(key), state.value(key)
    limits = declared.limits if declared else {}
    low = max(low, limits.get("at_least", low), limits.get("above", -math.inf) + step)
    high = min(high, limits.get("at_most", high), limits.get("below", math.inf) - step)
    if name == "depth_m":
        high = high if value is None or value < high else math.ceil(1.25 * value)
        return Control(key, label, unit, min(low, value or low), high, step, value or high, "deep")
    if name == "cross_section_dbsm" and value is None:
        value = 10 * math.log10(state.value(f"{table}.cross_section_m2"))
    value = value if isinstance(value, int | float) else 0
    if (unit, low, high, step) == _BEARING and value != high:
        value %= 360
    # Whole steps, so that the slider still stops at round values.
    low, high = min(low, math.floor(value / step) * step), max(high, value)
    return Control(key, label, unit, low, high, step, value)
