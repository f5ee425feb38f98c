"""Cross sections along thousands of looks, from the echo at a few of them.

The patch term is tabulated at the half angles, normals and depths around those of the looks, and
interpolated on an axis that keeps its peaks aligned. If each look has a sea of its own, that is
done for some `anchors`, between which the others lie. The antenna terms need no half angle: each
is a sideband, set by the bearing of one leg, on each look's own Bragg lines. Those lines are never
interpolated.
"""

import copy
import math
from dataclasses import replace
from typing import Any, Self

import numpy as np

from seaecho.compiled import in_parallel
from seaecho.errors import InputError
from seaecho.geometry.legs import LARGEST_HALF_ANGLE
from seaecho.ocean.dispersion import wave_frequency
from seaecho.ocean.sea import Sea
from seaecho.scattering.first_order import line_power
from seaecho.scattering.geometry import Geometry, Resolution, rounded_reach
from seaecho.scattering.high_seas import kept_and_gained
from seaecho.scattering.kernels.aligned import (
    AXIS_SIZE,
    Mixtures,
    add_mixtures,
    cell_ends,
    knots_of,
)
from seaecho.scattering.looks.anchors import Anchors, density_of, depth_nodes, is_uniform
from seaecho.scattering.looks.line_cores import line_cores
from seaecho.scattering.operator import Echo, EchoOperator
from seaecho.scattering.range_response import RangeResponse
from seaecho.scattering.theory import ANTENNAS, Theory
from seaecho.scattering.validity import Validity

_NORMALS = 72  # round the circle; twice as many for very narrow swell
# A fine grid asks for finer panels than these, whose gain would be lost in the interpolation.
_FINEST = {"angle": 8.0, "frequency": 0.06, "doppler": 0.02}
_FINER = 2  # times as many directions, for a grid that is turned by any angle
_SEAS_AT_ONCE = 512
_MOST_SPECTRA = 50_000  # in one table, which then takes 2 GB


def _half_angle_nodes() -> np.ndarray:
    """At most 5 degrees apart, and closer where the Bragg frequency, as √cos φ, falls quickly."""
    angle = np.linspace(0, LARGEST_HALF_ANGLE, 9000)
    steps = angle / 5 + 60 * (1 - np.sqrt(np.cos(np.radians(angle))))
    nodes = np.interp(np.linspace(0, steps[-1], math.ceil(steps[-1]) + 1), steps, angle)
    # The two ridges of the coupling lie on each other at zero, and part within a degree.
    return np.insert(nodes, 1, nodes[1] / 2.5 ** np.arange(6, 0, -1))


_HALF_ANGLES = _half_angle_nodes()


class LookTable:
    """A sea along flat arrays of `half_angle` and `normal`, in degrees.

    The sea has one record, or one for each look. So has a `depth` that replaces the theory's.
    `max_doppler` is the largest still-water shift that will be asked for, in hertz.
    """

    def __init__(
        self,
        sea: Sea,
        theory: Theory,
        response: RangeResponse,
        *,
        half_angle: np.ndarray,
        normal: np.ndarray,
        frequency: float,
        max_doppler: float,
        depth: Any = None,
    ) -> None:
        sea = sea.take(np.zeros(1, int)) if sea.cases.size > 1 and is_uniform(sea) else sea
        self._sea, self._theory, self._response = sea, theory.for_one_sea(), response
        self._half_angle, self.normal = np.ravel(half_angle), np.ravel(normal)
        self._frequency, self.components = frequency, theory.components
        self.has_skirts = response.has_skirts
        self._antenna_tables: dict[tuple[str, bool, Sea], Mixtures] = {}
        depth = np.ravel(self._theory.depth if depth is None else depth)
        self._depth = float(depth[0]) if np.unique(depth).size == 1 else depth
        # The aligned axis stretches a little between a look and the nodes around it.
        self._reach = rounded_reach(1.05 * max_doppler + 0.03)

        # The still-water Bragg frequency, and the power of the negative and the positive line.
        self.bragg_frequency, self.bragg_power = np.empty(0), np.empty((0, 2))
        if self.normal.size:
            geometry = self._geometry = self._geometry_at(self._half_angle, self._depth)
            self.bragg_frequency = wave_frequency(geometry.bragg_wavenumber, self._depth)
            every, sides = np.arange(self.normal.size), (self.normal + 180, self.normal)
            waves = np.array([density_of(sea, every, self.bragg_frequency, at) for at in sides])
            self._depths, self._layer = depth_nodes(self._depth, sea, geometry.bragg_wavenumber)
            self._anchors = None
            if sea.cases.size > 1:
                angle = np.sign(self._half_angle) * _place(_HALF_ANGLES, np.abs(self._half_angle))
                steps, scalable = [angle, self._layer], not theory.all_orders
                self._anchors = Anchors.of(sea, self.normal, steps, scalable=scalable)
            self.bragg_power = (line_power(geometry) * waves).T
            self._tabulate()

    def heard_by(self, theory: Theory) -> Self:
        """This table for a link whose theory differs from the first only at the antennas."""
        table = copy.copy(self)
        table._theory = theory.for_one_sea()
        for name in set(ANTENNAS).intersection(theory.computed) if self.normal.size else ():
            table._antenna_table(name)
        return table

    def spectra(
        self,
        edges: np.ndarray,
        looks: Any = slice(None),
        *,
        shift: Any = 0.0,
        slide: Any = 0.0,
        weight: Any = 1.0,
        rows: np.ndarray | None = None,
        size: int | None = None,
        cores: bool = True,
    ) -> dict[str, np.ndarray]:
        """Each component of the chosen `looks`, averaged between `edges`, as (looks, bins).

        Each spectrum is moved by its `shift` in hertz and multiplied by its `weight`, and its two
        lines are spread evenly over `slide` hertz, (looks, 2). With `rows`, the spectra are summed
        into those rows of `size`. Without `cores`, the first order is only the lines' skirts.
        """
        looks = np.arange(self.normal.size)[looks]
        rows = np.arange(looks.size) if rows is None else rows
        shift, weight = (np.full(looks.size, value, float) for value in (shift, weight))
        shape = size or looks.size, edges.size - 1
        spectra = {name: np.zeros(shape) for name in self._theory.components}
        if not looks.size:
            return spectra
        antennas = set(ANTENNAS).intersection(self._theory.computed)
        tables = self._tables | {name: self._antenna_table(name) for name in antennas}

        def add(name: str) -> None:
            carriers = [(shift, weight)] if name in tables else []
            if name in ANTENNAS:
                bragg, power = self.bragg_frequency[looks], self.bragg_power[looks]
                carriers = [(shift + (2 * n - 1) * bragg, weight * power[:, n]) for n in (0, 1)]
            for centre, scale in carriers:
                add_mixtures(tables[name], looks, centre, scale, rows, edges, spectra[name])
            spectra[name] /= np.diff(edges)
            if cores and name == "first_order":
                spectra[name] += self.cores(edges, looks, shift, slide, weight, rows, shape[0])

        in_parallel(add, self._theory.computed)
        return spectra

    def cores(
        self,
        edges: np.ndarray,
        looks: np.ndarray,
        shift: np.ndarray,
        slide: Any,
        weight: np.ndarray,
        rows: np.ndarray,
        size: int,
    ) -> np.ndarray:
        """The part of `spectra` that is the cores of the Bragg lines."""
        powers = np.zeros((size, edges.size - 1))
        for side in range(2):
            for look, bins, power in line_cores(
                self._sea,
                self._geometry.take(looks),
                self._response,
                cases=looks,
                waves_from=self.normal[looks] + 180 * (1 - side),
                sign=2 * side - 1,
                shift=shift,
                slide=np.broadcast_to(slide, (looks.size, 2))[:, side],
                edges=edges,
                kept=self._kept[looks, side],
                gained=self._gained[looks, side],
            ):
                np.add.at(powers, (rows[look], bins), weight[look] * power)
        return powers / np.diff(edges)

    def _geometry_at(self, half_angle: Any, depth: Any) -> Geometry:
        return Geometry(self._frequency, half_angle, depth, self._theory.water)

    def _tabulate(self) -> None:
        """Make the patch's tables, and leave in the lines what they keep."""
        theory, skirts = self._theory, self._response.has_skirts
        names = tuple(
            n for n in theory.components if n == "patch" or (n == "first_order" and skirts)
        )
        self._tables, (kept, calm, variance) = self._tabulated(
            self._sea,
            replace(theory, components=names),
            self._half_angle,
            self.normal,
            self._reach,
        )
        if theory.all_orders:  # a blend may pass below zero beside a null
            kept, calm = np.maximum(kept, 0), np.maximum(calm, 0)
        self._kept, self._gained = kept_and_gained(calm, kept)
        self.bragg_power = self._kept * self.bragg_power + self._gained
        self._warn(variance[:, 0])

    def _antenna_table(self, name: str) -> Mixtures:
        """One antenna's term, which is made once for all the links that have the same."""
        theory = replace(self._theory, components=(name,), all_orders=False)
        sea = theory.antenna_seas.get(name, self._sea)
        if (key := (name, theory.shared_antenna, sea)) not in self._antenna_tables:
            bearing = self.normal + self._half_angle * (1 if name == "transmitter" else -1)
            reach = rounded_reach(self._reach + self.bragg_frequency.max())
            tables, _ = self._tabulated(sea, theory, np.zeros_like(bearing), bearing, reach)
            self._antenna_tables[key] = tables[name]
        return self._antenna_tables[key]

    def _tabulated(
        self, sea: Sea, theory: Theory, half_angle: np.ndarray, normal: np.ndarray, reach: float
    ) -> tuple[dict[str, Mixtures], np.ndarray]:
        """The theory's components as mixtures for these looks, and at the looks themselves the
        echo's `lines`, `first_order_lines` and `phase_variance`, as (3, looks, 2)."""
        knots = knots_of(self._geometry_at(half_angle, self._depth))
        anchors = self._anchors if sea is self._sea else None
        some: Any = anchors.looks if anchors else slice(None)
        layer = np.broadcast_to(self._layer, normal.shape)[some]
        summed, lines, spectra, shares = self._at_nodes(
            sea.take(some) if anchors else sea, theory, half_angle[some], normal[some], layer, reach
        )
        lines = np.einsum("vlcs,lc->vls", lines[:, spectra], shares)
        if not anchors:
            return {name: Mixtures(summed[name], spectra, shares, knots) for name in summed}, lines
        tables = {}
        for name, each in summed.items():
            own = np.zeros((len(spectra), AXIS_SIZE))
            for rows, share in zip(spectra.T, shares.T, strict=True):
                own += each[rows] * share[:, None]
            blend = anchors.shares(2 if name == "patch" else 1)
            tables[name] = Mixtures(own, anchors.nearest, blend, knots)
        return tables, np.einsum("vlcs,lc->vls", lines[:, anchors.nearest], anchors.shares(1))

    def _at_nodes(
        self,
        sea: Sea,
        theory: Theory,
        half_angle: np.ndarray,
        normal: np.ndarray,
        layer: np.ndarray,
        reach: float,
    ) -> tuple[dict[str, np.ndarray], np.ndarray, np.ndarray, np.ndarray]:
        """The components and the lines at the nodes around these looks; and for each look, its
        nodes and their shares."""
        theory = replace(theory, antenna_seas={})
        resolution, compass = Resolution.needed_by([sea]), _Compass(sea)
        if resolution.kinks and not set(ANTENNAS).intersection(theory.components):
            steps = {key: max(getattr(resolution, key), at) for key, at in _FINEST.items()}
            resolution = resolution._replace(**steps)
        turns, normals, normal_shares = compass.around(normal)
        angles, angle_shares = _neighbours(_place(_HALF_ANGLES, np.abs(half_angle)))
        layers, layer_shares = _neighbours(layer)
        # A negative half angle is a positive one seen in a mirror, and uses the same kernel.
        mirrored = (half_angle < 0)[:, None] & (angles > 0)
        shape = self._depths.size, 2 * _HALF_ANGLES.size, turns.size
        corners = np.ravel_multi_index(_crossed(layers, 2 * angles + mirrored, normals), shape)
        keys, spectra = np.unique(corners.ravel(), return_inverse=True)
        if keys.size > _MOST_SPECTRA:
            raise InputError(
                f"The sea changes so much over this map that it needs {keys.size:,} second-order "
                f"spectra; the limit is {_MOST_SPECTRA:,}. Use fewer cells, ranges or receivers."
            )
        depth, angle, turn = np.unravel_index(keys, shape)
        node, mirror = np.divmod(angle, 2)
        summed = {name: np.zeros((keys.size, AXIS_SIZE)) for name in theory.components}
        lines = np.empty((3, keys.size, 2))

        def fill(alike: np.ndarray) -> None:
            geometry = self._geometry_at(
                _HALF_ANGLES[node[alike[0]]], self._depths[depth[alike[0]]]
            )
            edges = cell_ends(knots_of(geometry), 0.99 * reach)
            operator = EchoOperator(
                geometry, theory, edges, resolution, response=self._response, detached=True
            )
            for some in np.array_split(alike, 1 + alike.size // _SEAS_AT_ONCE):

                def keep(echo: Echo, rows: slice = slice(some[0], some[-1] + 1)) -> None:
                    for name, powers in echo.components.items():
                        np.cumsum(powers, axis=1, out=summed[name][rows][echo.cases, 1:])
                    values = echo.lines, echo.first_order_lines, echo.phase_variance[:, None]
                    lines[:, rows][:, echo.cases] = np.broadcast_arrays(*values)

                seas = compass.seen_along(turn[some], turns[turn[some]], mirror[some])
                operator.apply(seas, np.zeros(some.size), keep)

        new_kernel = np.diff([depth, node]).any(axis=0)
        in_parallel(fill, np.split(np.arange(keys.size), 1 + np.flatnonzero(new_kernel)))
        shares: Any = math.prod(_crossed(layer_shares, angle_shares, normal_shares))
        return summed, lines, spectra.reshape(normal.size, -1), shares.reshape(normal.size, -1)

    def _warn(self, phase_variance: np.ndarray) -> None:
        """The warnings of `cross_section`, for the highest sea and the shortest Bragg waves."""
        look, highest = np.array(self.bragg_frequency.argmax()), np.array([phase_variance.argmax()])
        sea = self._sea.take(highest % self._sea.cases.size)
        geometry = self._geometry.take(look)
        validity = Validity((sea, *self._theory.antenna_seas.values()), np.array([self._frequency]))
        validity.check_bragg_lines(sea, geometry, self.normal[[look]])
        validity.phase_variance[:] = phase_variance[highest]
        validity.warn(self._theory)


class _Compass:
    """The normals at which a sea is tabulated, and the sea as it looks along them.

    Turning the sea lets all normals share one pass through a kernel. The normals lie on the
    directions of an even grid, so that turning it loses nothing.
    """

    def __init__(self, sea: Sea) -> None:
        self._sea, (models, grids) = sea, sea.parts()
        wanted = _NORMALS * (1 + any(model.narrowness > 1 for model in models))
        origin, given = 0.0, 360
        if len(grids) == 1:
            direction = grids[0].direction
            if np.allclose(np.diff(direction), 360 / direction.size, atol=0.01):
                origin, given = direction[0], direction.size
        count = given * math.ceil(wanted / given)
        count *= _FINER if sea.cases.size > 1 and count < 360 else 1
        self._directions = np.arange(count) * (360 / count)
        self._normals = origin + np.append(self._directions[:: count // wanted], 360)

    def around(self, normal: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The normals to tabulate; and for each look, some of them and their weights.

        If each look has a sea of its own there is nothing to share, and it keeps its own normal.
        """
        if self._sea.cases.size > 1:
            return normal, np.arange(normal.size)[:, None], np.ones((normal.size, 1))
        nodes = self._normals
        index, weights = _neighbours(_place(nodes, nodes[0] + (normal - nodes[0]) % 360), 2)
        return nodes, index % (nodes.size - 1), weights

    def seen_along(self, turn: np.ndarray, normal: np.ndarray, mirrored: np.ndarray) -> Sea:
        """The sea of each `turn` with its `normal` turned to north, and reflected if `mirrored`."""
        batch = self._sea.take(turn % self._sea.cases.size)
        view = {"sign": 1 - 2 * mirrored, "directions": self._directions}
        return Sea(batch.cases, tuple(each.seen_along(normal, **view) for each in batch.systems))


def _place(nodes: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.interp(values, nodes, np.arange(nodes.size))


def _neighbours(place: np.ndarray, columns: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """The nodes on either side of each fractional index, and their weights, as (places, columns).

    If all are on the first node, one column will do.
    """
    below, columns = np.floor(place), columns or 1 + bool(place.any())
    index = np.stack([below, np.ceil(place)], axis=1).astype(int)
    return index[:, :columns], np.stack([1 - (place - below), place - below], axis=1)[:, :columns]


def _crossed(*columns: np.ndarray) -> tuple[np.ndarray, ...]:
    """Arrays of (looks, corners), shaped to broadcast to every combination of their corners."""
    axes = range(1, 1 + len(columns))
    return tuple(
        np.expand_dims(each, tuple(axis for axis in axes if axis != own))
        for own, each in zip(axes, columns, strict=True)
    )
