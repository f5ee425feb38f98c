"""The map under every picture of coverage, currents or waves: land, sites and a scale."""

import itertools
import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from scipy import ndimage

from seaecho.geometry.grid import degree_lengths
from seaecho.geometry.position import turn
from seaecho.geometry.region import Region
from seaecho.plot.style import GREY, INK, RED, literal
from seaecho.propagation.land_mask import LandMask
from seaecho.results import settings_of

LAND = "#EAE3D2"

_OVER_THE_SEA = 3  # Matplotlib's zorder for the land
_LAND_PIXELS = 1200
_EMPTY_MAP = 50.0  # km across, for a site with no measurements
_BORDER = 0.12  # of a map's longer side, added to its width and to its height
_ROLES = {  # by whether a site sends, and whether it receives
    (True, True): ("Transmitter and receiver", "o", RED),
    (True, False): ("Transmitter", "D", RED),
    (False, True): ("Receiver", "^", INK),
}
_SIDES = np.array([(-1, 0), (1, 0), (0, 1), (0, -1), (-1, 1), (1, 1), (-1, -1), (1, -1)])
_LABEL_BOX = {"boxstyle": "round,pad=0.15", "facecolor": "#FFFFFFC0", "edgecolor": "none"}
_LABEL_GAPS = (9, 20, 36, 56, 80)  # points from a site


class Site(NamedTuple):
    x: float
    y: float
    name: str
    sends: bool = False
    hears: bool = False


def merged(ends: Iterable[Site], decimals: int = 9) -> list[Site]:
    """One site for each place, with the first name there and every role. A place is an x and a y
    to so many `decimals`."""
    sites: dict[tuple[float, float], Site] = {}
    for end in ends:
        first = sites.get(place := (round(end.x, decimals), round(end.y, decimals)), end)
        sites[place] = first._replace(
            sends=first.sends or end.sends, hears=first.hears or end.hears
        )
    return list(sites.values())


class Map:
    """Land, sites and a scale. Its x and y are longitude and latitude, or kilometres on a plane."""

    def __init__(
        self, view: np.ndarray, sites: Sequence[Site], pieces: np.ndarray, *, geographic: bool
    ) -> None:
        """`view` has the limits of x and of y, and `pieces` is what `Land.outline` gives."""
        self._view, self._sites, self._geographic = view, sites, geographic
        self._km = unit_lengths(view[1].mean()) if geographic else np.ones(2)
        across, up = np.ptp(view, axis=1) * self._km
        self.height_over_width = up / across
        pen_lifted = np.pad(pieces, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        self._coast = pen_lifted.reshape(-1, 2)
        self._land = _inside(pieces, view)

    @staticmethod
    def around(places: np.ndarray, sites: Sequence[Site], *, geographic: bool = True) -> "Map":
        """The map that just holds these rows of x and y, and the sites, with the built-in coast.

        Longitudes must run on across the antimeridian, and those of the sites are made to match.
        """
        places = np.reshape(places, (-1, 2))
        if geographic:
            middle = places[:, 0].mean() if places.size else sites[0].x
            sites = [site._replace(x=middle + turn(site.x, middle)) for site in sites]
        places = np.vstack([places, *(site[:2] for site in sites)])
        middle = (places.min(axis=0) + places.max(axis=0)) / 2
        km = unit_lengths(middle[1]) if geographic else np.ones(2)
        size = np.ptp(places, axis=0) * km
        size = np.maximum(size, size.max() / 2 or _EMPTY_MAP) + _BORDER * size.max()
        view = np.column_stack([middle - size / km / 2, middle + size / km / 2])
        pieces = np.empty((0, 2, 2))
        if geographic:
            (west, east), (south, north) = view + np.array([-0.02, 0.02])
            pieces = LandMask().outline(Region(west, max(south, -90), east, min(north, 90)))
        return Map(view, sites, pieces, geographic=geographic)

    def frame(self, axes: Axes, title: str) -> None:
        """Make these axes a whole map. The land lies under the measurements, and hides none."""
        self.draw(axes, marker_size=8, zorder=0)
        axes.set_aspect(self._km[1] / self._km[0])
        axes.apply_aspect()
        axes.set_title(literal(title), loc="left", fontsize=10.5)
        self.annotate(axes)

    def draw(self, axes: Axes, *, marker_size: float, zorder: int = _OVER_THE_SEA) -> list[Line2D]:
        """Draw the land at `zorder` and the sites over all, and give a marker of each kind."""
        axes.imshow(
            np.ma.masked_equal(self._land, False),
            cmap=ListedColormap([LAND]),
            origin="lower",
            extent=tuple(self._view.ravel()),
            aspect="auto",
            interpolation="nearest",
            zorder=zorder,
        )
        line: dict[str, Any] = {"color": GREY, "snap": False, "solid_capstyle": "round"}
        axes.plot(*self._coast.T, linewidth=marker_size / 18, zorder=_OVER_THE_SEA, **line)
        markers = []
        for role, (label, marker, colour) in _ROLES.items():
            if places := [site[:2] for site in self._sites if (site.sends, site.hears) == role]:
                markers += axes.plot(
                    *np.transpose(places),
                    marker,
                    color=colour,
                    markeredgecolor="white",
                    markersize=marker_size,
                    label=label,
                    zorder=_OVER_THE_SEA + 2,
                )
        axes.set(xlim=self._view[0], ylim=self._view[1])
        return markers

    def annotate(self, axes: Axes) -> None:
        """Add the coordinates, a scale bar and the sites' names to axes of their final size."""
        for axis, sides, word in ((axes.xaxis, "EW", "East"), (axes.yaxis, "NS", "North")):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
            if self._geographic:
                axis.set_major_formatter(FuncFormatter(lambda at, _, s=sides: _degrees(at, s)))
            else:
                axis.set_label_text(f"{word} (km)", fontsize=9)
        axes.tick_params(labelsize=9)

        per_km = 1 / self._km[0]
        fifth = np.ptp(self._view[0]) / per_km / 5
        decade = 10 ** math.floor(math.log10(fifth))
        length = max(step * decade for step in (1, 2, 5) if step * decade <= fifth)
        east = sum(site.x - self._view[0].mean() for site in self._sites) < 0
        bar = AnchoredSizeBar(
            axes.transData,
            length * per_km,
            f"{length:g} km",
            "lower right" if east else "lower left",
            pad=0.5,
            borderpad=0.6,
            sep=4,
            size_vertical=np.ptp(self._view[1]) / 250,
        )
        bar.patch.set(edgecolor="none", alpha=0.85)
        self._name_sites(axes, taken=[axes.add_artist(bar).get_window_extent()])

    def _name_sites(self, axes: Axes, taken: list[Bbox]) -> None:
        """Put each name in the nearest free place, over land if possible, or else leave it out."""
        point = axes.figure.dpi / 72
        places = axes.transData.transform(np.reshape([site[:2] for site in self._sites], (-1, 2)))
        taken += [Bbox([place, place]).padded(5 * point) for place in places]
        for site, place in zip(self._sites, places, strict=True):
            style: dict[str, Any] = {"size": 10, "weight": "bold", "ha": "center", "va": "center"}
            text = axes.text(0, 0, literal(textwrap.fill(site.name, 24, max_lines=2)), **style)
            half = np.divide(text.get_window_extent().size, 2)
            text.remove()
            free = []
            for gap, side in itertools.product(_LABEL_GAPS, _SIDES):
                middle = place + side * half + side / np.hypot(*side) * gap * point
                box = Bbox([middle - half, middle + half])
                within = all(axes.bbox.contains(*corner) for corner in box.get_points())
                if within and not box.count_overlaps(taken):
                    inward = side @ (axes.transAxes.transform((0.5, 0.5)) - place) > 0  # the data
                    cost = gap + 25 * self._sea_share(axes, box) + inward
                    free.append((cost, gap, middle, box))
            if not free:
                continue
            _, gap, middle, box = min(free, key=lambda choice: choice[0])
            taken.append(box.padded(3 * point))
            leader = {"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 4}
            axes.annotate(
                text.get_text(),
                site[:2],
                xytext=(middle - place) / point,
                textcoords="offset points",
                arrowprops=leader if gap > _LABEL_GAPS[0] else None,
                bbox=_LABEL_BOX,
                zorder=_OVER_THE_SEA + 1,
                **style,
            )

    def _sea_share(self, axes: Axes, box: Bbox) -> float:
        corners = axes.transAxes.inverted().transform(box.get_points()) * _LAND_PIXELS
        (left, bottom), (right, top) = corners.astype(int)
        return 1 - float(self._land[bottom : top + 1, left : right + 1].mean())


class Chart(Map):
    """The part of a coverage map's grid that holds its sites and the `wanted` cells."""

    def __init__(self, result: xr.Dataset, wanted: np.ndarray) -> None:
        self._geographic = "latitude" in result.dims
        names, unit = (("longitude", "latitude"), 1) if self._geographic else (("x", "y"), 1e3)
        self.x, self.y = (result[name].values / unit for name in names)
        self._steps = np.array([self.x[1] - self.x[0], self.y[1] - self.y[0]])
        self._sites = self._find_sites(settings_of(result)["radar"])
        blank = result["half_angle"].isnull().all("receiver").values  # land, or a site's own cell
        self._nearest_sea = tuple(
            ndimage.distance_transform_edt(blank, return_distances=False, return_indices=True)
        )
        coast = np.empty((0, 2))
        if "coast" in result.dims:
            coast = np.column_stack([result["coast_longitude"], result["coast_latitude"]])
        pieces = coast.reshape(-1, 3, 2)[:, :2]
        super().__init__(self._frame(wanted), self._sites, pieces, geographic=self._geographic)

    def to_the_coast(self, values: np.ndarray) -> np.ndarray:
        """A map with the sea's values carried under the land, so that no gap shows between them."""
        return values[self._nearest_sea]

    def area(self, covered: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """x, y and a field whose contour at 0.5 runs smoothly round just the `covered` cells."""
        covered = self.to_the_coast(covered)
        blurred = ndimage.gaussian_filter(covered.astype(float), 1, mode="nearest")
        return self.x, self.y, np.where(covered, blurred.clip(min=0.55), blurred.clip(max=0.45))

    def _find_sites(self, radar: dict[str, Any]) -> list[Site]:
        senders = radar["transmitter"]
        senders = senders if isinstance(senders, list) else [senders]
        return merged(
            Site(*self._place(site["position"]), site["name"] or "transmitter", sends, not sends)
            for sites, sends in ((radar["receivers"], False), (senders, True))
            for site in sites
        )

    def _place(self, position: dict[str, Any]) -> tuple[float, float]:
        if not self._geographic:
            return position["x"] / 1e3, position["y"] / 1e3
        middle = self.x.mean()
        return middle + turn(position["longitude"], middle), position["latitude"]

    def _frame(self, wanted: np.ndarray) -> np.ndarray:
        """The limits of x and of y: a square round what is wanted, as far as the grid goes."""
        grid = np.array([self.x[[0, -1]], self.y[[0, -1]]])
        if not wanted.any():
            return grid
        rows, columns = np.nonzero(wanted)
        points = np.vstack([np.c_[self.x[columns], self.y[rows]], [s[:2] for s in self._sites]])
        cells = 1.2 * (np.ptp(points, axis=0) / self._steps).max() + 6
        half = np.minimum(cells * self._steps, np.ptp(grid, axis=1)) / 2
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        middle = np.clip(middle, grid[:, 0] + half, grid[:, 1] - half)
        return np.column_stack([middle - half, middle + half])


def unit_lengths(latitude: float) -> np.ndarray:
    """Kilometres in a degree of longitude, and in one of latitude."""
    return np.array(degree_lengths(latitude))[::-1] / 1e3


def _inside(pieces: np.ndarray, view: np.ndarray) -> np.ndarray:
    """An image of the land: pixels with an odd number of a closed coast's pieces to their west."""
    x, y = np.moveaxis((pieces - view[:, 0]) / np.ptp(view, axis=1) * _LAND_PIXELS - 0.5, -1, 0)
    first, last = np.ceil(np.sort(y, axis=1)).clip(0, _LAND_PIXELS).astype(int).T
    piece = np.repeat(np.arange(len(pieces)), last - first)
    row = first[piece] + np.arange(piece.size) - np.searchsorted(piece, piece)
    x, y = x[piece].T, y[piece].T
    column = np.ceil(x[0] + (row - y[0]) / (y[1] - y[0]) * (x[1] - x[0])).clip(0, _LAND_PIXELS)
    crossed = np.zeros((_LAND_PIXELS, _LAND_PIXELS + 1), bool)
    np.logical_xor.at(crossed, (row, column.astype(int)), True)
    return np.logical_xor.accumulate(crossed, axis=1)[:, :-1]


def _degrees(angle: float, sides: str) -> str:
    angle = round(turn(angle, 0), 6)
    return f"{abs(angle):g}°{sides[int(angle < 0)] if angle % 180 else ''}"
