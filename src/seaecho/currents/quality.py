"""QARTOD's tests of radial currents, for our own maps and for anyone's.

See IOOS's Manual for Real-Time Quality Control of High Frequency Radar Surface Current Data.
"""

import functools
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from seaecho import checks
from seaecho.bounds import Bounds
from seaecho.currents.trace import TOLERANCE
from seaecho.errors import InputError, warn
from seaecho.geometry.position import Position, compass, turn
from seaecho.measured import qc
from seaecho.measured.clock import nearest_times
from seaecho.measured.current_map import OUTSIDE, position_of, with_tests
from seaecho.propagation.land import Land
from seaecho.results import short_repr

LOOK_BACK = np.timedelta64(75, "m")  # the map of the hour before is no older than this
_HOUR = np.timedelta64(1, "h")
_USUAL_COUNT = (300, 150)  # currents that a map needs, to be good and to be suspect
_SMALL_MAP = (0.2, 0.1)  # the same as shares of its cells, if that is less
_LAKE = 20e3  # m; a radar with no sea this near is on water that the map of land lacks
_SAME_RING, _USUAL_CELL = 100.0, 3e3  # m; ranges so close are one, and the range cell at 13 MHz
_SUPPORT = 0.25  # of its neighbouring cells must agree with a doubtful current; empirical
_SPEED = Bounds(above=0, at_most=20, unit="m/s", remedy="Give it in m/s, not cm/s.")


@dataclass(frozen=True, kw_only=True)
class Quality:
    """The thresholds of the tests of radial currents. See docs/currents.md.

    In a pair, the first makes a current suspect and the second makes it bad. The defaults of
    QARTOD's tests are those of hfradarpy, and the others are empirical.

    Args:
        speed: The speeds in m/s above which a current is suspect, and bad.
        count: The numbers of currents at sea up to which a map is suspect, and below which it is
            bad. By default 300 and 150, or a fifth and a tenth of the cells of a small map.
        median: The most m/s by which a current may differ from the median of its neighbours.
        median_cells: How many range cells away those may lie.
        median_angle: How many degrees away they may lie.
        change: The changes in m/s since the hour before.
        mean_bearing: The usual mean bearing of the currents, in degrees. It is not tested if left
            out.
        mean_bearing_error: The degrees by which a map's mean bearing may differ from that.
        half_angle: The half angles in degrees beyond which a cell is too near to a link's baseline.
        coverage: The share of its window that a map on the clock must cover, or else be suspect.
        scatter: The most m/s by which the files of a merged map may scatter about their trend.
        maps: How many of those files must have a current in a cell of 5° or more; at most half.
        snr_db: The Bragg lines' peak over the noise below which loops' bearings are suspect.

    Example:
        >>> se.Quality(speed=(1, 3), mean_bearing=150)
        Quality(speed=(1.0, 3.0), mean_bearing=150.0)
    """

    speed: tuple[float, float] = (1.5, 2.5)
    count: tuple[float, float] | None = None
    median: float = 0.3
    median_cells: float = 2.0
    median_angle: float = 10.0
    change: tuple[float, float] = (0.36, 0.54)
    mean_bearing: float | None = None
    mean_bearing_error: tuple[float, float] = (15.0, 30.0)
    half_angle: tuple[float, float] = (45.0, 60.0)
    coverage: float = 0.5
    scatter: float = 0.12
    maps: float = 3.0
    snr_db: float = 16.0

    __repr__ = short_repr

    def __post_init__(self) -> None:
        checks.fields(
            self,
            median=_SPEED,
            scatter=_SPEED,
            maps=Bounds(at_least=1),
            snr_db=Bounds(unit="dB"),
            median_cells=Bounds(above=0, at_most=10),
            median_angle=Bounds(above=0, at_most=45, unit="degrees"),
            mean_bearing=Bounds(unit="degrees"),
            coverage=Bounds(at_least=0, at_most=1),
        )
        self._check_pair("speed", _SPEED)
        if self.count is not None:
            self._check_pair("count", Bounds(at_least=0), worse=-1)
        self._check_pair("change", _SPEED)
        self._check_pair("mean_bearing_error", Bounds(at_least=0))
        self._check_pair("half_angle", Bounds(at_least=0))

    def _check_pair(self, name: str, limits: Bounds, *, worse: int = 1) -> None:
        """`worse` is 1 if a greater value is worse, and −1 if a smaller one is."""
        given = getattr(self, name)
        pair = checks.numbers(given, name, **limits)
        if pair.shape != (2,) or worse * (pair[1] - pair[0]) < 0:
            raise InputError(
                f"{name} is {given!r:.60}. Give two thresholds: first the one for suspect, and "
                "then the one for bad."
            )
        vars(self)[name] = tuple(pair.tolist())


def checked(
    currents: xr.Dataset, quality: Quality, location: np.ndarray, **tests: np.ndarray
) -> xr.Dataset:
    """Maps with the flags of the tests that need only one time, and with these further `tests`.

    `location` is from `location_flags`. A cell that comes as suspect for its `trace` is good if its
    neighbours agree with it, and bad if not.
    """
    current = currents.variables["normal_current"].transpose("time", ...).values
    present, cells = np.isfinite(current), tuple(range(1, current.ndim))
    counts = (present & (location != qc.BAD)).sum(axis=cells, keepdims=True)
    few, too_few = quality.count or np.minimum(
        _USUAL_COUNT, np.multiply(_SMALL_MAP, current[0].size)
    )
    departure, support = np.full((2, *current.shape), np.nan)
    for n, one in enumerate(current):
        around, values = _around(one, currents, quality), one[present[n]]
        departure[n, present[n]] = np.abs(values - qc.median_of_known(around))
        support[n, present[n]] = np.mean(np.abs(around - values[:, None]) <= TOLERANCE, axis=1)
    tests |= {
        "syntax": qc.graded(),
        "speed": _above(np.abs(current), quality.speed),
        "location": location,
        "count": qc.graded(bad=counts < too_few, suspect=counts <= few),
        "spatial_median": qc.graded(bad=departure > quality.median),
    }
    if "trace" in tests:
        alone = (departure > TOLERANCE) | (support < _SUPPORT)
        tests["trace"] = qc.graded(bad=(tests["trace"] == qc.SUSPECT) & alone)
    if quality.mean_bearing is not None:
        arrows = np.exp(1j * np.radians(currents["bearing"].values)) * present
        mean = np.angle(arrows.sum(axis=cells, keepdims=True), deg=True)
        error = np.abs(turn(mean, quality.mean_bearing))
        tests["mean_bearing"] = _above(error, quality.mean_bearing_error)
    if "half_angle" in currents.coords:
        tests["baseline"] = _above(np.abs(currents["half_angle"].values), quality.half_angle)
    return with_tests(currents, tests)


def with_changes(currents: xr.Dataset, quality: Quality) -> xr.Dataset:
    """Maps with the test of each cell's change since the hour before.

    A value that was spoilt by the antenna or by a foreign echo is no standard for the next.
    """
    times, current = currents["time"].values, currents["normal_current"].values
    if times.size < 2:
        return with_tests(currents, {"temporal_change": qc.NOT_EVALUATED})
    spoilt = currents["qc_tests"].sel(test=["antenna", "interference", "trace"]) == qc.BAD
    standard = np.where(spoilt.any("test").values, np.nan, current)
    before = hour_before(times, times)
    change = np.abs(current - standard[before])
    change[before < 0] = np.nan
    return with_tests(currents, {"temporal_change": _above(change, quality.change)})


def hour_before(times: np.ndarray, now: np.ndarray) -> np.ndarray:
    """The place among rising times of the map of about an hour ago, or −1 if there is none."""
    place = nearest_times(times, now - _HOUR)
    return np.where(np.abs(now - _HOUR - times[place]) <= LOOK_BACK - _HOUR, place, -1)


def land_flags(land: Land | None, site: Position, places: Position) -> np.ndarray:
    """Bad on land, but only suspect within the map's shore tolerance of the sea."""
    if land is None:
        return qc.graded(evaluated=False)
    if land.inland(site, within=_LAKE) > _LAKE:
        warn(
            f"The map of land has no sea within {_LAKE / 1e3:g} km of the radar, so currents are "
            "not tested for land. Check the position. On a lake, give a map that has the lake."
        )
        return qc.graded(evaluated=False)
    # As bytes, the places can be the key of a cache: each time of a series has the same.
    axes = (np.asarray(axis, float).tobytes() for axis in (places.latitude, places.longitude))
    return _on_land(land, *axes).reshape(places.shape)


@functools.lru_cache(maxsize=64)
def _on_land(land: Land, latitude: bytes, longitude: bytes) -> np.ndarray:
    north, east = np.frombuffer(latitude), np.frombuffer(longitude)
    inland = covered = land.covers(Position(latitude=north, longitude=east))
    if covered.any():
        ashore = Position(latitude=north[covered, None], longitude=east[covered, None])
        around = ashore.moved(bearing=np.arange(0, 360, 45), distance=land.shore_tolerance)
        inland = covered.copy()
        inland[covered] = land.covers(around).all(axis=1)
    return qc.graded(bad=inland, suspect=covered)


def location_flags(currents: xr.Dataset, land: Land | None) -> np.ndarray:
    """Whether each cell is on land, or outside the area that an LLUV file's operator set."""
    flags = qc.graded(evaluated=False)
    if "latitude" in currents.coords:
        site = position_of(currents.attrs, "radar_")
        flags = land_flags(land, site, position_of(currents.variables))
    if "vector_flag" in currents:
        flags = np.where(flags == qc.NOT_EVALUATED, qc.GOOD, flags)
        flags = np.where(currents["vector_flag"].values & OUTSIDE, qc.BAD, flags)
    return flags


def _above(values: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    suspect, bad = (values > limit * (1 + 1e-9) for limit in limits)  # allows for rounding
    return qc.graded(bad=bad, suspect=suspect, evaluated=np.isfinite(values))


def _around(current: np.ndarray, currents: xr.Dataset, quality: Quality) -> np.ndarray:
    """The neighbours of each current of one map, itself included, padded with NaN."""
    ranges, bearings = currents["range"].values, currents["bearing"].values
    size = currents.attrs.get("cell_size") or _spacing(ranges)
    # A little more, so that a neighbour at just the limit counts, however it was rounded.
    reach = 1.01 * np.array([quality.median_cells * size, quality.median_angle])
    present = np.nonzero(np.isfinite(current))
    if current.ndim == 2:  # on a grid, which is far quicker than a search
        rows = _neighbours(np.abs(ranges - ranges[:, None]) <= reach[0])[present[0]]
        columns = _neighbours(np.abs(turn(bearings, bearings[:, None])) <= reach[1])[present[1]]
        padded = np.pad(current, (0, 1), constant_values=np.nan)
        around = padded[rows[:, :, None], columns[:, None]]
        return around.reshape(len(rows), rows.shape[1] * columns.shape[1])
    places = np.column_stack([ranges[present], compass(bearings[present])]) / reach
    tree = KDTree(places, boxsize=[0, 360 / reach[1]])
    most = tree.query_ball_point(places, 1, p=np.inf, return_length=True).max(initial=1)
    _, near = tree.query(places, range(1, most + 1), p=np.inf, distance_upper_bound=1)
    return np.append(current[present], np.nan)[near]


def _neighbours(near: np.ndarray) -> np.ndarray:
    """The indices at which each row is true, padded with the length of the row."""
    return np.sort(np.where(near, np.arange(len(near)), len(near)))[:, : near.sum(axis=1).max()]


def _spacing(ranges: np.ndarray) -> float:
    """The size of a range cell that a file does not state: the usual step between its rings."""
    steps = np.diff(np.unique(ranges))
    steps = steps[steps > _SAME_RING]
    return float(np.median(steps)) if steps.size else _USUAL_CELL
