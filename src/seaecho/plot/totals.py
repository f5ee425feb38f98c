"""Current vectors on a map: arrows over their speed."""

import itertools
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, Normalize

from seaecho.measured.qc import unless_bad
from seaecho.plot.cells import colour_bar, fill, moment, step_of, tiles, top_speed, unwrapped
from seaecho.plot.style import INK, SERIES, literal

_ARROWS_ACROSS = 45
_ARROW: dict[str, Any] = {"scale_units": "y", "units": "inches", "width": 0.012, "pivot": "mid"}
_SPEEDS = ListedColormap(colormaps["YlGnBu"](np.linspace(0.05, 0.7, 128)))  # pale enough for arrows


def plot_vectors(
    axes: Axes, maps: list[xr.Dataset], *, alone: bool, top: float | None = None
) -> list[np.ndarray]:
    """Arrows, over their speed if the map holds nothing else. `top` m/s sets both scales."""
    fields = []
    for each in maps:
        east, north = (unless_bad(each, f"{way}ward_current") for way in ("east", "north"))
        parts = (each["longitude"], each["latitude"], east, north)
        field = np.stack([part.variable.set_dims(east.sizes).values.ravel() for part in parts])
        fields.append(field[:, np.isfinite(field[2])])
    top = top or top_speed(np.hypot(*np.hstack(fields)[2:]))
    places = [np.empty((0, 2))]
    arrows: list[Any] = []
    for each, (x, y, u, v), colour in zip(maps, fields, itertools.cycle((INK, *SERIES))):
        if not x.size:
            continue
        x = unwrapped(axes, x)
        corners = tiles(x, y)
        places.append(corners.reshape(-1, 2))
        if alone:
            scale = {"cmap": _SPEEDS, "norm": Normalize(0, 1.25 * top)}
            fill(axes, corners, np.hypot(u, v), scale)
            colour_bar(axes, scale, "Speed (m/s)", "max")
        # One arrow to each square of whole cells, so that they neither crowd nor form stripes.
        cell = np.ptp(corners[0], axis=0)
        if "latitude" in each.dims:
            cell = np.array([step_of(each[name], 1) for name in ("longitude", "latitude")])
        number = np.rint((np.column_stack([x, y]) - (x.min(), y.min())) / cell)
        stride = number.max() // _ARROWS_ACROSS + 1
        _, shown = np.unique(number // stride, axis=0, return_index=True)
        label = each.attrs.get("label") or moment(each)
        style: dict[str, Any] = {"color": colour, "zorder": 3, "label": literal(label)}
        if not arrows:
            length = top / (1.5 * stride * cell[1])  # m/s to a degree north, for every layer
        arrows.append(
            axes.quiver(*(part[shown] for part in (x, y, u, v)), scale=length, **_ARROW, **style)
        )
    if arrows:
        key = float(f"{top:.1g}")
        box = {"labelpos": "W", "color": INK, "fontproperties": {"size": 9}, "zorder": 6}
        axes.quiverkey(arrows[0], 0.82, 0.96, key, f"{key:g} m/s", **box)
    if len(arrows) > 1:
        axes.legend(handles=arrows, loc="upper left", fontsize=9)
    return places
