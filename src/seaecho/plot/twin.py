"""The true current, the measured one and their difference, side by side."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from seaecho.measured.qc import unless_bad
from seaecho.measured.vector_map import COMPONENTS
from seaecho.plot.cells import frame, top_speed
from seaecho.plot.style import new_figure
from seaecho.plot.totals import plot_vectors


def draw_twin(result: xr.Dataset) -> Figure:
    """Three maps with one scale, of the waters in which vectors were measured."""
    result = result.isel(time=0, missing_dims="ignore")
    found = {name: unless_bad(result, name) for name in COMPONENTS}
    errors = {name: found[name] - result[f"true_{name}"] for name in COMPONENTS}
    squares = sum(error.values**2 for error in errors.values())
    true = {name: result[f"true_{name}"].where(np.isfinite(squares)) for name in COMPONENTS}
    top = top_speed(np.hypot(*(each.values for each in true.values())))
    some = np.isfinite(squares).any()
    score = f"Error: {np.sqrt(np.nanmean(squares)):.3f} m/s rms" if some else "No sound vectors"
    titles = "True current", "Measured", score
    figure = new_figure(15, 6)
    panels = figure.subplots(1, 3)
    places = []
    for axes, field in zip(panels, (true, found, errors), strict=True):
        places += plot_vectors(axes, [result.assign(field)], alone=True, top=top)
    for axes, title in zip(panels, titles, strict=True):
        frame(axes, [result], places, title)
    return figure
