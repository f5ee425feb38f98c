"""The list of the figures: what computes each, what it shows, and what had to be assumed."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import xarray as xr

import seaecho as se
from seaecho.errors import InputError, ValidityWarning, warn
from seaecho.propagation.saturation import SATURATION_LIMIT, saturation
from seaecho.studies.thesis import cross_sections, gating, received
from seaecho.studies.thesis.conventions import (
    FREQUENCIES,
    FREQUENCY,
    HALF_ANGLE,
    WIND_SPEED,
    axis,
    thesis_sea,
)
from seaecho.studies.thesis.cross_sections import BISTATIC, both_radars, echo, first_order, looks


class Recipe(NamedTuple):
    compute: Callable[[], xr.Dataset]
    title: str
    stated: str
    assumed: str = ""


_USUAL = "25 MHz, wind 15 m/s"
_BISTATIC = f"{_USUAL}, half angle 30°"
_WHICH_WAY = "the wind crosses the normal toward 180°, not 0°"
_SMOOTHING = "a Hamming window 0.02 Hz long"
_FOUR_WINDS = "these four directions"
_LINK = "16 kW, duty 4 %, both legs 50 km"
_WIND_DIRECTIONS = axis(
    "wind_toward", [0, 90, 180, 270], "where the wind blows to, anticlockwise from east", "degree"
)

FIGURES = {
    "3.2": Recipe(
        lambda: first_order(BISTATIC, axis("patch_width", [400, 1200, 2000], "patch width", "m")),
        "First order against patch width",
        "10 MHz, wind 15 m/s toward 90° (outward along the normal), half angle 30°",
        _SMOOTHING,
    ),
    "3.3": Recipe(
        lambda: first_order(looks([30, 60, 80, 85, 89]), 400.0),
        "First order against half angle",
        "Patch width 400 m",
        f"these angles; 10 MHz and wind 15 m/s toward 90°, as in figure 3.2; {_SMOOTHING}",
    ),
    "3.4": Recipe(
        cross_sections.doppler_surfaces,
        "Doppler shift of a pair of waves",
        "Deep water",
        "25 MHz, half angle 30°, normal 90°",
    ),
    "3.5a": Recipe(
        echo,
        "Components of the bistatic cross section",
        f"{_BISTATIC}, wind across the normal",
        _WHICH_WAY,
    ),
    "3.5b": Recipe(
        lambda: echo(se.Look()),
        "Components of the monostatic cross section",
        f"{_USUAL} across the look",
    ),
    "3.5c": Recipe(
        lambda: echo(both_radars(monostatic_normal=0)),
        "Bistatic and monostatic totals",
        f"{_USUAL} across the normal of each radar",
        _WHICH_WAY,
    ),
    **{
        number: Recipe(
            # The monostatic radar stands at the transmitter, and so looks along its leg.
            partial(echo, both_radars(monostatic_normal=HALF_ANGLE), toward=toward),
            f"One patch from two receivers, wind toward {toward}°",
            f"{_BISTATIC} or monostatic",
            "the normal is 90°, and the transmitter is the western site",
        )
        for number, toward in (("3.6a", 180), ("3.6b", 0))
    },
    "3.7": Recipe(
        lambda: echo(wind_speed=axis("wind_speed", [5, 10, 15], "wind speed", "m s-1")),
        "Cross section against wind speed",
        "25 MHz, half angle 30°",
        "wind toward 180°, as in figure 3.6a",
    ),
    "3.8": Recipe(
        lambda: echo(toward=_WIND_DIRECTIONS),
        "Cross section against wind direction",
        f"{_BISTATIC}, normal 90°",
        _FOUR_WINDS,
    ),
    "3.9": Recipe(
        lambda: echo(frequency=FREQUENCIES),
        "Cross section against radio frequency",
        "Wind 15 m/s toward 180°, half angle 30°, normal 90°",
    ),
    "3.11": Recipe(
        lambda: echo(looks([30, 80, 85, 89]), toward=0),  # the text compares them with 30°
        "Cross section towards forward scatter",
        f"{_USUAL} toward 0°, normal 90°",
        "these angles",
    ),
    "3.12": Recipe(
        cross_sections.hydrodynamic_part,
        "The patch term and its hydrodynamic part",
        "Second order on the patch alone",
        f"{_BISTATIC}, as in figure 3.5a",
    ),
    "4.2": Recipe(gating.finite_train, "Gating of noise by 21 pulses", "Sampled at pulse centres"),
    "4.3": Recipe(
        gating.endless_train, "Gating of noise by an endless train", "Sampled at pulse centres"
    ),
    "4.4": Recipe(gating.both_trains, "The two trains compared", "Sampled at pulse centres"),
    "4.5": Recipe(gating.off_centre, "Gating of non-stationary noise", "Any train of pulses"),
    "4.6": Recipe(
        lambda: received.spectrum("bistatic", "monostatic"),
        "Clutter and noise at two receivers",
        f"{_USUAL} toward 180°; {_LINK}",
    ),
    "4.7": Recipe(
        lambda: received.spectrum("bistatic", toward=_WIND_DIRECTIONS),
        "Clutter and noise against wind direction",
        f"{_BISTATIC}; {_LINK}",
        _FOUR_WINDS,
    ),
    "4.8": Recipe(
        received.frequencies,
        "Clutter and noise against radio frequency",
        f"Wind 15 m/s toward 180°, half angle 30°; {_LINK}",
    ),
    "4.9": Recipe(
        received.periodograms,
        "Periodograms of a simulated series",
        f"5.75 MHz, wind 15 m/s at 60° to the look; {_LINK}; Blackman window",
        "figure 4.8's radar; wind toward 150°, 60° off its normal; 2 Hz sampling; length of (c)",
    ),
}
_NOT_COMPUTED = {
    **dict.fromkeys(["1.1", "3.10", "4.10"], "measured data"),
    **dict.fromkeys(["1.2", *(f"2.{n}" for n in range(1, 10)), "3.1", "4.1"], "a diagram"),
}
_AT_25_MHZ = ("3.5", "3.6", "3.7", "3.8", "3.9", "3.11", "3.12", "4.6", "4.7", "4.8")


def chosen_figures(names: Iterable[str]) -> list[str]:
    """The figures that `names` mean, in the thesis's order: 3.5 is 3.5a to 3.5c; none is all."""
    chosen = set()
    for name in names:
        asked = name.strip().lower()
        matches = {number for number in FIGURES if asked in (number, _whole(number))}
        if not matches:
            raise InputError(f"{_why_not(asked)} Choose from {', '.join(FIGURES)}.")
        chosen |= matches
    return [number for number in FIGURES if number in chosen or not chosen]


def compute_figures(numbers: list[str]) -> dict[str, xr.Dataset]:
    """The data of each figure, whose attributes say what it shows and what was assumed."""
    if any(_whole(number) in _AT_25_MHZ for number in numbers):
        _warn_of_saturation()
    results = {}
    for number in numbers:
        compute, title, stated, assumed = FIGURES[number]
        words = {"title": title, "stated": stated, "assumed": assumed}
        with warnings.catch_warnings():
            # The thesis is of the second order however high its sea, and two of its figures are
            # there to show what becomes of its theory near the baseline.
            warnings.filterwarnings("ignore", "The sea is high|The half angle is", ValidityWarning)
            results[number] = compute().assign_attrs(figure=number, references="Gill 1999", **words)
    return results


def _whole(number: str) -> str:
    return number.rstrip("abc")


def _why_not(name: str) -> str:
    if kind := _NOT_COMPUTED.get(_whole(name)):
        return f"Figure {name} of the thesis is {kind}, so it cannot be computed."
    if _whole(name) in FIGURES:
        return f"Figure {_whole(name)} is drawn whole, so {name} cannot be asked for by itself."
    return f"The thesis has no computed figure {name!r}."


def _warn_of_saturation() -> None:
    """Once for all the figures, and of the real sea: the halved one slips under the limit."""
    real, halved = (
        saturation(float(sea.hs), FREQUENCY)
        for sea in (se.pierson_moskowitz(WIND_SPEED, 0), thesis_sea())
    )
    warn(
        f"The theory is saturated at the thesis's {FREQUENCY / 1e6:g} MHz and {WIND_SPEED:g} m/s: "
        f"k·Hs/4 is {real:.2f} for a real sea ({halved:.2f} for its halved one), above the limit "
        f"of {SATURATION_LIMIT}. Read those figures as illustrations, not as predictions."
    )
