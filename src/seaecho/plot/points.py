"""A picture of the points in a small file: a grid, a coast or an antenna's gains."""

import numpy as np
from matplotlib.figure import Figure

from seaecho.plot import style


def draw_points(points: np.ndarray, marks: str, labels: tuple[str, str], title: str) -> Figure:
    """Rows of x and y. `marks` is "." for dots, or "-" for lines that a row of NaN breaks."""
    figure = style.new_figure()
    axes = figure.add_subplot()
    axes.plot(*points.T, marks, color=style.BLUE, markersize=3, linewidth=1)
    if labels[1].startswith("Latitude"):
        axes.set_aspect(1 / max(np.cos(np.radians(np.nanmean(points[:, 1]))), 0.1), "datalim")
    style.tidy(axes, title=title, x=labels[0], y=labels[1])
    return figure
