"""Current vectors, or totals, from the radials and ellipticals of several sites."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from seaecho import bounds, checks
from seaecho.currents.combination import Radials, combine, tree_of
from seaecho.currents.network import Network, Slot
from seaecho.currents.quality import (
    Quality,
    checked,
    hour_before,
    land_flags,
    location_flags,
    with_changes,
)
from seaecho.currents.radials import BUILT_IN_LAND
from seaecho.currents.sources import Pending, from_dataset, from_files
from seaecho.errors import InputError, warn
from seaecho.geometry.grid import Grid
from seaecho.geometry.position import Position, checked_position
from seaecho.io.text import matching
from seaecho.measured import qc, vector_map
from seaecho.measured.current_map import (
    map_variable,
    position_of,
    time_variable,
    values_where,
    with_tests,
)
from seaecho.measured.vector_map import MAX_DILUTION, RADIUS
from seaecho.propagation.land import Land
from seaecho.results import cf_encoded, result_attributes

_RADIUS_IN_CELLS = 2

Maps = xr.Dataset | str | Path
Work = dict[str, tuple[list[Pending], bool]]  # each link's maps, and whether to test the last


def totals(
    maps: Maps | Sequence[Maps],
    *,
    radius: float | None = None,
    cell: float | None = None,
    points: Position | None = None,
    max_dilution: float = MAX_DILUTION,
    use_flagged: bool = False,
    quality: Quality | None = None,
    land: Land | None = BUILT_IN_LAND,
) -> xr.Dataset:
    """Current vectors from the radials and ellipticals of two or more sites.

    Each vector is the unweighted least-squares fit to the radials within `radius` of its point, and
    needs three radials from two sites (Lipa and Barrick 1983, doi:10.1109/JOE.1983.1145578). See
    docs/totals.md for the errors, the flags, and how the sites' times are matched.

    Args:
        maps: A list of what `radials` or `read_lluv` gave, of LLUV files, and of files of our own
            results. A pattern such as "RDLm_*.ruv" may stand for many sites and times.
        radius: How far from a point its radials may lie, in metres; two cells by default.
        cell: The spacing of a grid over the waters that two sites see, in metres; half the radius
            by default.
        points: The latitudes and longitudes at which to find vectors, in place of a grid.
        max_dilution: A vector with a greater geometric dilution of precision (GDOP) is flagged bad.
        use_flagged: Uses all radials, even those that a file or our own tests flag bad.
        quality: The thresholds of those tests, and of a vector's speed. If it is left out, results
            that we have tested keep their flags, and other maps are tested with the defaults.
        land: The map on whose land radials and vectors are flagged; None for no such test.

    Returns:
        `eastward_current` and `northward_current` in m/s, on (time, latitude, longitude) or on
        (time, point), NaN where there is none. Each has a standard error, such as
        `eastward_current_error`. `dilution`, `qc_flag` and `qc_reasons` say how far to trust a
        vector, and `radial_count` has the radials that each `site` gave it.

    Example:
        Run `seaecho init --example totals` first.

        >>> vectors = se.totals("RDLi_*.ruv", radius=8e3, cell=5e3)
        >>> here = vectors.sel(latitude=44.45, longitude=-124.4, method="nearest").isel(time=0)
        >>> round(float(here["northward_current"]), 1), int(here["qc_flag"])
        (-0.4, 1)
    """
    given: list = list(maps) if isinstance(maps, list | tuple) else [maps]
    for each in given:
        checks.instance(each, "maps", Maps, "a list of radials, or of the names of their files")
    names = [each for each in given if not isinstance(each, xr.Dataset)]
    sources, faults = from_files(matching(names)) if names else ([], [])
    sources += [
        from_dataset(each, f"Entry {n} of maps")
        for n, each in enumerate(given)
        if isinstance(each, xr.Dataset)
    ]
    network = Network(sources, faults)
    if faults:
        were = "were" if faults[1:] else "was"
        warn(f"{len(faults):,} of the files {were} left out. {faults[0]}")
    combiner = Combiner(
        network,
        radius=radius,
        cell=cell,
        points=points,
        max_dilution=max_dilution,
        use_flagged=use_flagged,
        quality=quality,
        land=land,
    )
    checks.result_size(network.times.size * combiner.tree.n * (len(network.links) + 6))
    parts = [combiner(combiner.work(network, n)) for n in range(network.times.size)]
    return cf_encoded(_joined(parts).assign_coords(time=time_variable(network.times)))


class Combiner:
    """From the maps of one time to its vectors. It holds no file, so another machine can run it."""

    def __init__(
        self,
        network: Network,
        *,
        radius: float | None = None,
        cell: float | None = None,
        points: Position | None = None,
        max_dilution: float = MAX_DILUTION,
        use_flagged: bool = False,
        quality: Quality | None = None,
        land: Land | None = BUILT_IN_LAND,
        origin: Position | None = None,
    ) -> None:
        if cell is not None:
            if points is not None:
                raise InputError("Both cell and points were given. The points take a grid's place.")
            cell = checks.number(cell, "cell", **bounds.MAP_CELL)
            radius = _RADIUS_IN_CELLS * cell if radius is None else radius
        if radius is None:
            raise InputError(
                "Vectors need a radius, such as 10e3 m. Two or three range cells is usual."
            )
        self.radius = checks.number(radius, "radius", **RADIUS)
        self.max_dilution = checks.number(max_dilution, "max_dilution", above=0)
        checks.instance(use_flagged, "use_flagged", bool | np.bool_, "True or False")
        checks.instance(quality, "quality", Quality | None, "Quality(...) or None")
        checks.instance(land, "land", Land | None, "LandMask(), what read_land gives, or None")
        self.use_flagged, self.links, self.land = use_flagged, network.links, land
        self.quality, self.retest = quality or Quality(), quality is not None
        origin = origin or network.origin()
        self.attrs = {"site": "TOTL", "radius": self.radius}
        self.attrs |= {"origin_latitude": origin.latitude, "origin_longitude": origin.longitude}
        if points is None:
            self.attrs["cell_size"] = cell = cell or self.radius / _RADIUS_IN_CELLS
            region = network.region(origin, self.radius)
            grid = Grid.within(region, origin=origin, cell=cell, layers=len(self.links))
            self.coords, points = grid.coordinates(), grid.centres()
            self.sizes = dict(zip(grid.dims, grid.shape, strict=True))
        elif not checked_position(points, "points").geographic:
            raise InputError("points has x and y. Give latitudes and longitudes.")
        else:
            axes = {"latitude": points.latitude, "longitude": points.longitude}
            self.coords = {name: map_variable(name, "point", np.ravel(axes[name])) for name in axes}
            self.sizes = {"point": np.size(points.latitude)}
            points = position_of(self.coords)
        self.tree = tree_of(points.latitude, points.longitude)
        site = position_of(network.sources[0].attrs, "radar_")
        self.location = np.broadcast_to(land_flags(land, site, points), points.shape).ravel()
        limits = {
            "max_dilution": self.max_dilution,
            "use_flagged": use_flagged,
            "quality": self.quality,
            "land": land,
        }
        self.attrs |= result_attributes(vector_map.TITLE, radius=self.radius, cell=cell, **limits)

    def needed(self, network: Network, n: int) -> dict[str, list[Slot]]:
        """Each link's map at one of the times, after that of the hour before if a test needs it."""
        needed = {}
        for name, slot in network.slots[n].items():
            times = network.sources[slot.source].times
            earlier = int(hour_before(times, times[slot.number]))
            tested = earlier >= 0 and self._to_test(network, slot)
            needed[name] = [slot._replace(number=earlier), slot] if tested else [slot]
        return needed

    def work(self, network: Network, n: int) -> Work:
        return {
            name: (list(map(network.read, slots)), self._to_test(network, slots[0]))
            for name, slots in self.needed(network, n).items()
        }

    def _to_test(self, network: Network, slot: Slot) -> bool:
        return not self.use_flagged and (self.retest or not network.sources[slot.source].tested)

    def __call__(self, work: Work) -> xr.Dataset:
        links = [self._radials(name, *work.get(name, ())) for name in self.links]
        found = combine(links, self.tree, self.radius)
        dims, shape = ("time", *self.sizes), (1, *self.sizes.values())
        (east, cross), (_, north) = found.covariance
        values = {
            **dict(zip(vector_map.COMPONENTS, found.velocity, strict=True)),
            "eastward_current_error": np.sqrt(east),
            "northward_current_error": np.sqrt(north),
            "error_covariance": cross,
            "dilution": found.dilution,
        }
        variables = {
            name: vector_map.vector_variable(name, dims, each.reshape(shape).astype(np.float32))
            for name, each in values.items()
        }
        speed, (fast, too_fast) = np.hypot(*found.velocity), self.quality.speed
        tests = {
            "dilution": qc.graded(bad=found.dilution > self.max_dilution),
            "speed": qc.graded(bad=speed > too_fast, suspect=speed > fast),
            "location": self.location,
        }
        return vector_map.completed(
            xr.Dataset(variables, self.coords, self.attrs),
            self.links,
            found.counts.reshape(1, -1, *shape[1:]),
            {name: flags.reshape(shape) for name, flags in tests.items()},
        )

    def _radials(self, name: str, maps: Sequence[Pending] = (), to_test: bool = False) -> Radials:
        """A link whose map cannot be made costs only its own radials."""
        none = Radials(*np.empty((4, 0)))
        try:
            if not maps or not (currents := maps[-1].map())["normal_current"].count():
                return none
        except InputError as error:
            warn(f"{name} is left out of the vectors. {error}")
            return none
        current = currents["normal_current"]
        if not self.use_flagged:
            current = qc.unless_bad(currents, "normal_current")
        used = current.copy(data=np.isfinite(current.values))
        if to_test:
            used.values &= self._flags(currents, maps[:-1]) != qc.BAD
        if not used.any():
            warn(
                f"All the radials of {name} are flagged bad, and are left out. `radials` says why."
            )
            return none

        latitude, longitude, speed = (
            values_where(currents[each], used).astype(float)
            for each in ("latitude", "longitude", "normal_current")
        )
        if "normal" in currents.coords:
            normal = values_where(currents["normal"], used).astype(float)
        else:  # a result of version 0.2, which is monostatic
            cells = Position(latitude=latitude, longitude=longitude)
            normal = position_of(currents.attrs, "radar_").route_to(cells).arrival
        return Radials(latitude, longitude, normal, speed)

    def _flags(self, currents: xr.Dataset, before: Sequence[Pending]) -> np.ndarray:
        """What our own tests make of a map."""
        location = location_flags(currents, self.land)
        names = ["normal_current", "qc_tests"]
        tested = checked(
            currents[[name for name in names if name in currents]], self.quality, location
        )
        for earlier in before:
            with contextlib.suppress(InputError):  # which was reported at its own time
                both = [with_tests(earlier.map(), {})[names], tested[names]]
                tested = with_changes(_joined(both), self.quality)
        return tested["qc_flag"].values[-1]


def _joined(maps: list[xr.Dataset]) -> xr.Dataset:
    return xr.concat(
        maps, "time", data_vars="minimal", coords="minimal", compat="override", join="override"
    )
