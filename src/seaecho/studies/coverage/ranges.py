"""How far each link reaches: `coverage` along bearings from its receiver."""

import contextlib
import math
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import bounds, checks
from seaecho.errors import InputError, Share, held_warnings, warn
from seaecho.geometry.position import Position, compass
from seaecho.ocean.current import Current
from seaecho.ocean.sea import Sea, SeaLike, as_sea
from seaecho.propagation.paths import Propagation
from seaecho.propagation.shore import open_bearings
from seaecho.radar.detection import detection_variables
from seaecho.radar.link import Link
from seaecho.radar.noise import Noise
from seaecho.radar.snr import SIDEBAND_REACH, SNRS
from seaecho.radar.system import Radar
from seaecho.results import described
from seaecho.runner.tally import Tally
from seaecho.scattering.coupling import Coupling
from seaecho.scattering.theory import Components, Orders, Theory
from seaecho.studies.coverage.cells import levels_at
from seaecho.studies.coverage.speeds import USUAL_SPEEDS, scnr_by_speed
from seaecho.studies.coverage.survey import Survey
from seaecho.studies.coverage.thresholds import Thresholds

BEARING_STEP = 5.0  # degrees
NEAREST_RANGE = 300.0  # m
_RANGES = 120  # evenly spaced in their logarithm
PRODUCTS = {"currents": "currents", "waves": "waves", "target": "targets"}  # and coverage's names
_CURVES = {**SNRS, "target_scnr": "target over the clutter plus noise in one bin"}


def radar_range(
    sea: SeaLike,
    radar: Radar,
    *,
    noise: Noise,
    bearing: float | None = None,
    max_range: float = 500e3,
    speeds: ArrayLike | None = None,
    target_speed: float = 7.5,
    target_toward: float | None = None,
    target_cross_section: float = 1000.0,
    target_reach: float = 0.05,
    sideband_reach: float = SIDEBAND_REACH,
    thresholds: Thresholds | None = None,
    doppler: ArrayLike | None = None,
    coupling: str | Coupling = "gill1999",
    components: Components = None,
    orders: Orders = 2,
    depth: float = math.inf,
    current: Current | None = None,
    transmitter_sea: SeaLike | None = None,
    receiver_sea: SeaLike | None = None,
    propagation: Propagation | None = None,
) -> xr.Dataset:
    """The greatest range of each link for currents, waves and a target, and its SNRs against range.

    On each bearing the range is the farthest distance from the receiver that `coverage` would count
    as covered, or zero. The result is the median over the bearings, 5° apart, on which the receiver
    sees open sea and can steer. The radar equation is that of Gill 1999, eq. 4.62.

    Args:
        sea: One record or many.
        radar: One radar or a network. Without `equipment` or `losses_db` it is ideal, and reaches
            up to twice as far as a real one.
        noise: The external noise.
        bearing: One bearing from each receiver, in degrees, in place of the median.
        max_range: How far to look, in metres.
        speeds: Rising speeds of approach along the normal, in m/s, at which to find the chance of
            detection. By default -15 to 15 for one record, and none for many.
        target_speed: The target's speed, in m/s.
        target_toward: Its course, in degrees; by default straight inwards along each normal.
        target_cross_section: The target's cross section, in m².
        target_reach: The clutter that passes the window is averaged within this many hertz of it.
        sideband_reach: The second order is the mean within this many hertz of a Bragg line.
        thresholds: What counts as covered.
        doppler: Evenly spaced bin centres, in hertz. By default they hold every peak.
        coupling: "gill1999", "perturbation", "hydrodynamic", or a function e(a, b, rays).
        components: Any of "first_order", "patch", "transmitter" and "receiver". By default all,
            less that of an antenna ashore.
        orders: 2, or "all" for high seas, as in `cross_section`.
        depth: Water depth, in metres.
        current: The current, which shifts the sea's echo.
        transmitter_sea: The sea at the transmitter, if it differs from that on the patch.
        receiver_sea: The same for the receiver.
        propagation: Left out, it is `Propagation(land=LandMask())` for sites on the globe.

    Returns:
        On `receiver`, which has one entry for each link: `currents_range`, `waves_range` and
        `target_range` in metres, and each of them `_by_bearing`. On `range` too, the medians of
        `first_order_snr`, `second_order_snr` and `target_scnr`, in dB. On `speed` too,
        `detection_steady` and `detection_swerling1`, the `detection_probability` of the target in
        its own bin. They hold along `detection_bearing`, whose range for the target is the median.

    Example:
        >>> site = se.Site(se.Position(x=0, y=0))
        >>> radar = se.Radar(
        ...     frequency=13.5e6, waveform=se.FMCW(bandwidth=50e3), peak_power=40,
        ...     transmitter=site, receivers=[site], equipment="compact",
        ... )
        >>> reach = se.radar_range(
        ...     se.pierson_moskowitz(8, 90), radar, noise=se.Noise(environment="rural"), bearing=90
        ... )
        >>> 50e3 < reach.currents_range.item() < 80e3
        True
    """
    theory = Theory.of(
        coupling=coupling,
        components=components,
        orders=orders,
        depth=depth,
        transmitter_sea=transmitter_sea,
        receiver_sea=receiver_sea,
    )
    seas = as_sea(sea)
    if bearing is not None:
        bearing = compass(checks.number(bearing, "bearing", unit="degrees"))
    max_range = checks.number(max_range, "max_range", **bounds.FARTHEST_RANGE)
    ranges = np.geomspace(NEAREST_RANGE, max_range, _RANGES)
    bearings = np.arange(0, 360, BEARING_STEP) if bearing is None else np.array([bearing])
    speeds = _checked_speeds(speeds, seas.cases.size)

    # A record that is missing gives NaN, unless all are.
    missing = np.isnan(seas.variance())
    cases = np.flatnonzero(~missing) if not missing.all() else [0]
    records = []
    tally = Tally()  # so that a batch gives each kind of warning once, with its share of the cases
    for case in cases:
        survey = Survey(
            seas.take(np.array([case])),
            radar,
            theory,
            noise=noise,
            target_speed=target_speed,
            target_toward=target_toward,
            target_cross_section=target_cross_section,
            target_reach=target_reach,
            sideband_reach=sideband_reach,
            thresholds=Thresholds() if thresholds is None else thresholds,
            doppler=doppler,
            current=current,
            propagation=propagation,
        )
        fans = [_Fan.of(link, bearings, ranges, survey.thresholds) for link in survey.links]
        with held_warnings() if missing.size > 1 else contextlib.nullcontext(()) as held:
            levels = zip(fans, levels_at(survey, [fan.places for fan in fans]), strict=True)
            found = [_along(survey, fan, each, ranges) for fan, each in levels]
        tally.add_warnings(held, 1)
        if speeds.size:
            with held_warnings():  # these places have been warned of already
                _add_speeds(found, survey, bearings, ranges, speeds)
        records.append(found)
    for message, count, kind, severity in tally:
        warn(message, kind=kind, share=Share(count, missing.size), severity=severity)

    result = _stacked(records, cases, seas).assign_coords(
        range=("range", ranges, described("distance from the receiver", "m")),
        bearing=("bearing", bearings, described("bearing from the receiver", "degree")),
    )
    if speeds.size:
        words = described("speed of approach along the normal", "m s-1")
        result = result.assign_coords(speed=("speed", speeds, words))
        result = result.assign(detection_variables(result["by_speed"], radar)).drop_vars("by_speed")
    if any((result[f"{name}_range"] >= max_range).any() for name in PRODUCTS):
        warn(
            f"The radar still hears at {max_range / 1e3:g} km, the farthest tried. Raise max_range."
        )
    return survey.finished(result, "Radar range", sea=seas, bearing=bearing, max_range=max_range)


def _checked_speeds(speeds: ArrayLike | None, records: int) -> np.ndarray:
    if speeds is None:
        return USUAL_SPEEDS if records == 1 else np.empty(0)
    if not np.size(speeds):
        return np.empty(0)
    limit = bounds.TARGET_SPEED["at_most"]
    speeds = np.ravel(checks.numbers(speeds, "speeds", at_least=-limit, at_most=limit, unit="m/s"))
    if (np.diff(speeds) <= 0).any():
        raise InputError("speeds must rise. Sort them; those of a receding target are negative.")
    checks.result_size(3 * records * _RANGES * speeds.size)
    return speeds


def _add_speeds(
    found: list[dict[str, xr.Variable]],
    survey: Survey,
    bearings: np.ndarray,
    ranges: np.ndarray,
    speeds: np.ndarray,
) -> None:
    """Add to what is `found` of each link its target at every speed, along a typical bearing."""
    fans = []
    for link, each in zip(survey.links, found, strict=True):
        # Where the target is hidden on most bearings, the currents choose among those.
        misfit = sum(
            weight * np.abs(each[f"{name}_range_by_bearing"] - each[f"{name}_range"])
            for name, weight in (("target", 1), ("currents", 0.01))
        )
        typical = bearings[np.nanargmin(misfit)]
        words = described("bearing of the probabilities", "degree")
        each["detection_bearing"] = xr.Variable((), typical, words)
        fans.append(_Fan.of(link, typical[None], ranges, survey.thresholds))
    ratios = scnr_by_speed(survey, [fan.places for fan in fans], speeds)
    for each, fan, scnr in zip(found, fans, ratios, strict=True):
        each["by_speed"] = xr.Variable(("range", "speed"), np.zeros((ranges.size, speeds.size)))
        each["by_speed"].values[fan.at_sea[0]] = scnr


class _Fan(NamedTuple):
    """The places at sea on the bearings from one receiver."""

    name: str
    used: np.ndarray  # for each bearing
    at_sea: np.ndarray  # (used bearings, ranges)
    places: Position  # those at sea, flat

    @classmethod
    def of(cls, link: Link, bearings: np.ndarray, ranges: np.ndarray, limits: Thresholds) -> Self:
        site, land = link.receiver, link.propagation.land
        used = _open_and_in_view(link, bearings, limits) if bearings.size > 1 else np.array([True])
        places = site.position.moved(bearing=bearings[used, None], distance=ranges)
        at_sea = np.ones(places.shape, bool) if land is None else ~land.covers(places)
        if not at_sea.any():
            raise InputError(f"There is no sea on that bearing from {site.name!r}. Check it.")
        axes = {name: axis[at_sea] for name, axis in vars(places).items() if axis is not None}
        return cls(site.name, used, at_sea, Position(**axes))


def _open_and_in_view(link: Link, bearings: np.ndarray, limits: Thresholds) -> np.ndarray:
    """True on the bearings over which a link's median is taken."""
    site = link.receiver
    at_sea = np.isin(bearings, open_bearings(link.propagation.land, site.position))
    if not at_sea.any():
        raise InputError(
            f"The receiver of {site.name!r} sees no open sea. Check its position, and that west "
            "and south are negative. The built-in mask counts lakes as land: for one, give "
            "sea.salinity_psu, since sea water would be far too good. Or give one bearing."
        )
    used = at_sea & (site.antenna.steering_angle(bearings) <= limits.max_steering)
    # A fixed beam is not turned to each bearing, so only those within it count.
    for antenna in (site.antenna, link.transmitter.antenna):
        if link.transmitter.position == site.position or antenna is site.antenna:
            gain = antenna.gain(bearings)
            used &= gain >= gain.max() / 10
    if not used.any():
        raise InputError(f"The antennas of {site.name!r} face no open sea. Check their boresights.")
    return used


def _along(
    survey: Survey, fan: _Fan, levels: dict[str, np.ndarray], ranges: np.ndarray
) -> dict[str, xr.Variable]:
    """One link's ranges on its bearings, and its median levels at each range."""
    margins = survey.margins(levels)
    levels["target_scnr"] = margins["targets"] + survey.thresholds.target_scnr_db

    def on_rays(values: np.ndarray) -> np.ndarray:
        rays = np.full(fan.at_sea.shape, -np.inf)
        rays[fan.at_sea] = np.where(levels["in_view"] == 1, values, -np.inf)
        return rays

    if not (levels["in_view"] == 1).any():
        warn(f"{fan.name!r} cannot look along that bearing, so its ranges are zero.")
    found = {}
    for name, words in _CURVES.items():
        median = np.median(on_rays(levels[name]), axis=0)
        median[~np.isfinite(median)] = np.nan
        found[name] = xr.Variable("range", median, described(words, "dB"))
    for name, product in PRODUCTS.items():
        by_bearing = np.full(fan.used.size, np.nan)
        by_bearing[fan.used] = _farthest(on_rays(margins[product]), ranges)
        words = f"greatest range for {'the target' if name == 'target' else name}"
        found[f"{name}_range"] = xr.Variable((), np.nanmedian(by_bearing), described(words, "m"))
        attrs = described(f"{words} on each bearing", "m")
        found[f"{name}_range_by_bearing"] = xr.Variable("bearing", by_bearing, attrs)
    return found


def _farthest(margin: np.ndarray, ranges: np.ndarray) -> np.ndarray:
    """Where each row of margins in dB last falls through zero; zero if it is never above."""
    covered, rows = margin >= 0, np.arange(len(margin))
    last = ranges.size - 1 - covered[:, ::-1].argmax(axis=1)
    following = np.minimum(last + 1, ranges.size - 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        share = margin[rows, last] / (margin[rows, last] - margin[rows, following])
    share = np.where(np.isfinite(share), share, 0)
    return covered.any(axis=1) * (ranges[last] + share * (ranges[following] - ranges[last]))


def _stacked(records: list[list[dict[str, xr.Variable]]], cases: Any, seas: Sea) -> xr.Dataset:
    """What each link gave in these `cases` of the seas. The other cases are NaN."""
    variables = {}
    for name, first in records[0][0].items():
        values = np.full((seas.cases.size, len(records[0]), *first.shape), np.nan)
        values[cases] = [[link[name].values for link in links] for links in records]
        dims, shape = (*seas.dims, "receiver", *first.dims), seas.cases.shape + values.shape[1:]
        variables[name] = dims, values.reshape(shape), first.attrs
    return xr.Dataset(variables, seas.cases.coords)
