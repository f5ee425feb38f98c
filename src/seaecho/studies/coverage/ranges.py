"""How far each link reaches: `coverage` along bearings from its receiver."""

import contextlib
import math
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import bounds, checks
from seaecho.errors import InputError, Share, held_warnings, warn
from seaecho.geometry.position import compass
from seaecho.ocean.ocean import CurrentField, Ocean, as_ocean
from seaecho.ocean.sea import Sea, SeaLike, as_sea
from seaecho.propagation.ionosphere import LAYERS, SUNSPOT_NUMBER, USUAL_SUNSPOTS, layer_echoes
from seaecho.propagation.paths import Propagation
from seaecho.radar.detection import detection_variables
from seaecho.radar.noise import Noise
from seaecho.radar.snr import SIDEBAND_REACH
from seaecho.radar.system import Radar
from seaecho.results import described
from seaecho.runner.tally import Tally
from seaecho.scattering.coupling import Coupling
from seaecho.scattering.theory import Components, Orders, Theory
from seaecho.studies.coverage.cells import levels_at
from seaecho.studies.coverage.fan import PRODUCTS, Fan
from seaecho.studies.coverage.speeds import USUAL_SPEEDS, scnr_by_speed
from seaecho.studies.coverage.survey import Survey
from seaecho.studies.coverage.thresholds import Thresholds

BEARING_STEP = 5.0  # degrees
NEAREST_RANGE = 300.0  # m
_RANGES = 120  # evenly spaced in their logarithm
_TIE_BREAK = 0.01  # a weight so small that it decides only between equals
_IONOSPHERE = {  # the fields of a LayerEcho
    "critical_frequency": ("highest frequency that the layer returns on the median day", "Hz"),
    "ionosphere_range": ("bistatic range of the layer's echo, if it comes one day in ten", "m"),
    "ionosphere_expected": ("1 if the layer echoes on most days", "1"),
}


def radar_range(
    sea: SeaLike | Ocean,
    radar: Radar,
    *,
    noise: Noise,
    bearing: float | None = None,
    max_range: float = 500e3,
    speeds: ArrayLike | None = None,
    sunspot_number: float | None = None,
    target_speed: float = 7.5,
    target_toward: float | None = None,
    target_cross_section: float = 1000.0,
    target_reach: float | None = None,
    sideband_reach: float = SIDEBAND_REACH,
    thresholds: Thresholds | None = None,
    doppler: ArrayLike | None = None,
    coupling: str | Coupling = "gill1999",
    components: Components = None,
    orders: Orders = 2,
    depth: float = math.inf,
    current: CurrentField = None,
    transmitter_sea: SeaLike | None = None,
    receiver_sea: SeaLike | None = None,
    propagation: Propagation | None = None,
) -> xr.Dataset:
    """The greatest range of each link for currents, waves and a target, and its SNRs against range.

    On each bearing the range is the farthest distance from the receiver that `coverage` would count
    as covered, or zero. The result is the median over the bearings, 5° apart, on which the receiver
    sees open sea and can steer. The radar equation is that of Gill 1999, eq. 4.62.

    Args:
        sea: One record or many, or an `Ocean` that changes with place.
        radar: One radar or a network. Without `equipment` or `losses_db` it is ideal, and reaches
            up to twice as far as a real one.
        noise: The external noise.
        bearing: One bearing from each receiver, in degrees, in place of the median.
        max_range: How far to look, in metres.
        speeds: Rising speeds of approach along the normal, in m/s, at which to find the chance of
            detection. By default -15 to 15 for one record, and none for many.
        sunspot_number: The smoothed sunspot number, 70 if left out. It sets the ionosphere, at the
            time of the `noise`.
        target_speed: The target's speed, in m/s.
        target_toward: Its course, in degrees; by default straight inwards along each normal.
        target_cross_section: The target's cross section, in m².
        target_reach: The clutter that passes the window is averaged within this many hertz of it.
            By default it is that of the target's own bin, or with no integration time 0.05 Hz.
        sideband_reach: The second order is the mean within this many hertz of a Bragg line.
        thresholds: What counts as covered.
        doppler: Evenly spaced bin centres, in hertz. By default they hold every peak.
        coupling: "gill1999", "perturbation", "hydrodynamic", or a function e(a, b, rays).
        components: Any of "first_order", "patch", "transmitter" and "receiver". By default all,
            less that of an antenna ashore.
        orders: 2, or "all" for high seas, as in `cross_section`.
        depth: Water depth, in metres.
        current: The current, which shifts the sea's echo, or a function of place.
        transmitter_sea: The sea at the transmitter, if it differs from that on the patch.
        receiver_sea: The same for the receiver.
        propagation: Left out, it is `Propagation(land=LandMask())` for sites on the globe.

    Returns:
        On `receiver`, which has one entry for each link: `currents_range`, `waves_range` and
        `target_range` in metres, and each of them `_by_bearing`. On `range` too, the medians of
        `first_order_snr`, `second_order_snr` and `target_scnr`, in dB. On `speed` too,
        `detection_steady` and `detection_swerling1`, the `detection_probability` of the target in
        its own bin. They hold along `detection_bearing`, whose range for the target is the median.

        Eight working radars in ten fall between `currents_range_low` and `currents_range_high`, and
        so on. That interval is empirical, and NaN unless the losses are the equipment's own.

        If the noise has a time, `ionosphere_range` is the bistatic range at which the echo of each
        `layer` starts, and `ionosphere_expected` is 1 if it comes on most days, and not just some.

    Example:
        >>> site = se.Site(se.Position(x=0, y=0))
        >>> radar = se.Radar(
        ...     frequency=13.5e6, waveform=se.FMCW(bandwidth=50e3), peak_power=40,
        ...     transmitter=site, receivers=[site], equipment="compact",
        ... )
        >>> reach = se.radar_range(
        ...     se.pierson_moskowitz(8, 90), radar, noise=se.Noise(environment="rural"), bearing=90
        ... )
        >>> 70e3 < reach.currents_range.item() < 100e3
        True
    """
    theory = Theory.of(
        coupling=coupling,
        components=components,
        orders=orders,
        transmitter_sea=transmitter_sea,
        receiver_sea=receiver_sea,
    )
    seas = None if isinstance(sea, Ocean) or callable(sea) else as_sea(sea)
    missing = np.isnan(seas.variance()) if seas else np.array([False])
    if bearing is not None:
        bearing = compass(checks.number(bearing, "bearing", unit="degrees"))
    max_range = checks.number(max_range, "max_range", **bounds.FARTHEST_RANGE)
    ranges = np.geomspace(NEAREST_RANGE, max_range, _RANGES)
    bearings = np.arange(0, 360, BEARING_STEP) if bearing is None else np.array([bearing])
    speeds = _checked_speeds(speeds, missing.size)

    # A record that is missing gives NaN, unless all are.
    cases = np.flatnonzero(~missing) if not missing.all() else [0]
    records = []
    tally = Tally()  # so that a batch gives each kind of warning once, with its share of the cases
    for case in cases:
        waves = seas.take(np.array([case])) if seas else sea
        survey = Survey.of(
            as_ocean(waves, current=current, depth=depth),
            radar,
            theory,
            noise=noise,
            target_speed=target_speed,
            target_toward=target_toward,
            target_cross_section=target_cross_section,
            target_reach=target_reach,
            sideband_reach=sideband_reach,
            thresholds=thresholds,
            doppler=doppler,
            propagation=propagation,
        )
        fans = [Fan.of(survey, link, bearings, ranges) for link in survey.links]
        with held_warnings() if missing.size > 1 else contextlib.nullcontext(()) as held:
            levels = zip(fans, levels_at(survey, [fan.places for fan in fans]), strict=True)
            found = [fan.reach(survey, each, with_hs=missing.size == 1) for fan, each in levels]
        tally.add_warnings(held, 1)
        if speeds.size:
            with held_warnings():  # these places have been warned of already
                _add_speeds(found, survey, bearings, ranges, speeds)
        records.append(found)
    for message, count, kind, severity in tally:
        warn(message, kind=kind, share=Share(count, missing.size), severity=severity)

    seas = seas or survey.links[0].sea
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
            f"The radar still hears at {max_range / 1e3:g} km, the farthest tried. Raise "
            "max_range, which in a scenario is range.max_range_km."
        )
    sunspots = USUAL_SUNSPOTS if sunspot_number is None else sunspot_number
    sunspots = checks.number(sunspots, "sunspot_number", **SUNSPOT_NUMBER)
    if noise.time is not None:
        result = result.assign(_ionosphere(survey, sunspots))
    elif sunspot_number is not None:
        warn("sunspot_number is not used, since the noise has no time for the ionosphere. Add one.")
    settings = {"bearing": bearing, "max_range": max_range, "sunspot_number": sunspots}
    return survey.finished(result, "Radar range", sea=seas, **settings)


def _ionosphere(survey: Survey, sunspots: float) -> xr.Dataset:
    """The echo of each layer on each link, at the time of the noise."""
    time: Any = survey.noise.time
    echoes, baselines = [], []
    for link in survey.links:
        site, frequency = link.receiver.position, link.radar.frequency
        place = site if site.geographic else survey.noise.position
        assert place is not None  # or the noise would have been refused
        baselines.append(baseline := float(link.transmitter.position.route_to(site).distance))
        echoes.append(
            layer_echoes(frequency, place, time=time, sunspots=sunspots, baseline=baseline)
        )
    values = zip(_IONOSPHERE.items(), np.moveaxis(np.array(echoes), -1, 0), strict=True)
    found = {
        name: (("receiver", "layer"), each, described(*words)) for (name, words), each in values
    }
    baseline_words = described("distance between the sites", "m")
    layer = ("layer", np.array(LAYERS, object), {"long_name": "layer of the ionosphere"})
    return xr.Dataset(
        {**found, "baseline": ("receiver", baselines, baseline_words)}, {"layer": layer}
    )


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
        target, currents = (
            np.abs(each[f"{name}_range_by_bearing"] - each[f"{name}_range"])
            for name in ("target", "currents")
        )
        typical = bearings[np.nanargmin(target + _TIE_BREAK * currents)]
        words = described("bearing of the probabilities", "degree")
        each["detection_bearing"] = xr.Variable((), typical, words)
        fans.append(Fan.of(survey, link, typical[None], ranges))
    ratios = scnr_by_speed(survey, [fan.places for fan in fans], speeds)
    for each, fan, scnr in zip(found, fans, ratios, strict=True):
        each["by_speed"] = xr.Variable(("range", "speed"), np.zeros((ranges.size, speeds.size)))
        each["by_speed"].values[fan.at_sea[0]] = scnr


def _stacked(records: list[list[dict[str, xr.Variable]]], cases: Any, seas: Sea) -> xr.Dataset:
    """What each link gave in these `cases` of the seas. The other cases are NaN."""
    variables = {}
    for name, first in records[0][0].items():
        values = np.full((seas.cases.size, len(records[0]), *first.shape), np.nan)
        values[cases] = [[link[name].values for link in links] for links in records]
        dims, shape = (*seas.dims, "receiver", *first.dims), seas.cases.shape + values.shape[1:]
        variables[name] = dims, values.reshape(shape), first.attrs
    return xr.Dataset(variables, seas.cases.coords)
