"""What a picture says of one case, which may have been picked from a batch."""

import math
from typing import Any

import numpy as np
import xarray as xr

from seaecho.plot.style import MOST_PANELS
from seaecho.results import along, case_label


def panels_along(result: xr.Dataset, dim: str) -> list[xr.Dataset]:
    """The part of a result for each panel. A user may already have picked one."""
    return along(result, dim)[:MOST_PANELS] or [result]


def stated(case: xr.Dataset, setting: Any, *names: str) -> float:
    """A setting's value in this case, or NaN if the case's labels do not tell.

    The settings of a batch list every value, and picking a case leaves them as they were.
    """
    if not isinstance(setting, list):
        return float(setting)
    values = np.ravel(setting)
    labels = [case[name].item() for name in names if name in case.coords and not case[name].ndim]
    known = [label for label in labels if label in values.tolist()]
    return float(known[0] if known else values[0] if np.ptp(values) == 0 else math.nan)


def describe_look(case: xr.Dataset, dim: str, frequency: float, half_angle: float) -> str:
    """A panel's title, with its name along `dim` and whatever is known of its look and its sea."""
    hs = float(case.get("sea_hs", math.nan))
    angle = "monostatic" if abs(half_angle) < 0.05 else f"half angle {half_angle:.3g}°"
    facts = {f"{frequency / 1e6:g} MHz": frequency, angle: half_angle, f"Hs {hs:.2f} m": hs}
    title = ", ".join(words for words, value in facts.items() if math.isfinite(value))
    labels = {name: label for name, label in case.coords.items() if not label.ndim}
    name = f"{labels.pop(dim).item()}: " if dim in labels else ""
    record = case_label(xr.DataArray(0, {key: label.variable for key, label in labels.items()}))
    if math.isfinite(km := float(case.get("sea_distance", math.nan)) / 1e3):
        record += f", {km:,.0f} km away"
    return name + title + f"\n{record}" * bool(record)
