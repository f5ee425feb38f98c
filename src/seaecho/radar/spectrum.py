"""What each receiver hears from one patch through a narrow beam (Gill 1999, chapter 4)."""

import dataclasses
import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import checks
from seaecho.errors import InputError, held_warnings, warn
from seaecho.geometry.legs import Legs
from seaecho.geometry.position import Position, checked_position
from seaecho.ocean.current import Current
from seaecho.ocean.sea import SeaLike
from seaecho.propagation.paths import Propagation
from seaecho.radar.detection import DopplerFilter
from seaecho.radar.link import BUDGET_TERMS, Budget, Link
from seaecho.radar.network import noise_density, own_noise, receiver_links, terms_left_out
from seaecho.radar.noise import Noise
from seaecho.radar.snr import SIDEBAND_REACH, SNRS, first_order_snr, sideband_level, snr_bins
from seaecho.radar.system import Radar
from seaecho.radar.target import (
    Target,
    TargetEcho,
    echoes_in_cell,
    target_coordinate,
    target_filter,
    target_lines,
    target_names,
    target_scnr,
    target_variables,
    warn_of_strays,
)
from seaecho.results import (
    cf_encoded,
    decibels,
    described,
    result_attributes,
    settings_of,
)
from seaecho.scattering.bins import bin_width
from seaecho.scattering.coupling import Coupling
from seaecho.scattering.cross_section import ANTENNA_SETTINGS, LONG_NAMES, cross_section_by
from seaecho.scattering.peaks import PEAKS
from seaecho.scattering.theory import COMPONENTS, Components, Orders, Theory

WIDEST_NARROW_BEAM = 30.0  # degrees

_GEOMETRY = {
    "transmitter_range": ("distance from the transmitter to the patch", "m"),
    "receiver_range": ("distance from the patch to the receiver", "m"),
    "baseline": ("distance between the sites", "m"),
    "bearing_from_receiver": ("bearing of the patch from the receiver", "degree"),
    "half_angle": ("half the bistatic angle", "degree"),
    "normal": ("bearing of the outward normal", "degree"),
}


def spectrum(
    sea: SeaLike,
    radar: Radar,
    *,
    patch: Position,
    noise: Noise,
    doppler: ArrayLike | None = None,
    coupling: str | Coupling = "gill1999",
    components: Components = None,
    orders: Orders = 2,
    depth: float = math.inf,
    current: Current | None = None,
    transmitter_sea: SeaLike | None = None,
    receiver_sea: SeaLike | None = None,
    propagation: Propagation | None = None,
    targets: Sequence[Target] = (),
) -> xr.Dataset:
    """Clutter, noise and their ratio on each link, with its beams on `patch` (Gill 1999, eq. 4.62).

    The whole beam is taken to be like the patch. For a receive beam wider than about 30°, use
    `range_doppler`.

    Args:
        sea: One record or many. It scatters on the patch, and also roughens both legs.
        radar: One radar or a network.
        patch: The place on which the beams point.
        noise: The external noise.
        doppler: Evenly spaced bin centres, in hertz. By default they hold every peak.
        coupling: "gill1999", "perturbation", "hydrodynamic", or a function e(a, b, rays).
        components: Any of "first_order", "patch", "transmitter" and "receiver". By default all,
            less that of an antenna ashore.
        orders: 2, or "all" for high seas, as in `cross_section`.
        depth: Water depth, in metres.
        current: The current, which shifts the sea's echo.
        transmitter_sea: The sea at the transmitter, if it differs from that on the patch.
        receiver_sea: The same for the receiver.
        propagation: The water, the land and the earth's radius.
        targets: They are heard through the patch's beam and range cell.

    Returns:
        On the dimension `receiver`: `clutter`, its parts such as `clutter_first_order`, and
        `noise`, in W/Hz; their linear ratio `snr`; `bragg_power` in W; `first_order_snr` and
        `second_order_snr` in dB; the geometry; and every factor of the radar equation.

        With `targets`, also their spectrum `target_echo`. Each has `target_power` in W,
        `target_doppler` in hertz, and `target_scnr`, its linear ratio to the clutter plus noise
        that pass the radar's window. `target_detection_steady` and `target_detection_swerling1` are
        from `detection_probability`.

    Example:
        >>> site = se.Site(se.Position(x=0, y=0))
        >>> radar = se.Radar(
        ...     frequency=13.5e6, waveform=se.FMCW(bandwidth=50e3), peak_power=40,
        ...     transmitter=site, receivers=[site], equipment="array",
        ... )
        >>> sea, noise = se.pierson_moskowitz(8, 0), se.Noise(environment="rural")
        >>> heard = se.spectrum(sea, radar, patch=se.Position(x=0, y=40e3), noise=noise)
        >>> heard.first_order_snr.item() > heard.second_order_snr.item() + 20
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
    links = receiver_links(sea, radar, theory, propagation)
    return spectrum_along(links, patch, noise, doppler, current, targets)


def spectrum_along(
    links: list[Link],
    patch: Position,
    noise: Noise,
    doppler: Any,
    current: Current | None,
    targets: Sequence[Target] = (),
) -> xr.Dataset:
    """`spectrum`, for a caller that already has its links."""
    radar = links[0].radar
    checks.instance(noise, "noise", Noise, "a Noise(figure_db=) or Noise(environment=)")
    if checked_position(patch, "patch").shape:
        raise InputError(f"patch has shape {patch.shape}. Give one place, or use coverage.")
    target_names(targets)
    results = []
    for link in links:
        legs = link.legs(patch)
        area = link.patch_area(legs)
        echo_in = functools.partial(_cross_section, link, legs)
        echo, budget = echo_in(doppler, current), link.budget(legs)
        _warn_of_the_beam(link, legs, budget)
        result = measured = _received(echo, link, legs, budget, area, noise)
        line = float(abs(_lines(result)).max())
        bins = snr_bins(radar, echo["doppler"].values, line + SIDEBAND_REACH)
        if not np.array_equal(bins, echo["doppler"]):
            measured = _received(echo_in(bins, current), link, legs, budget, area, noise)
        result |= _ratios(measured, bins, link, legs)
        if targets:
            result |= _targets(result, echo["doppler"].values, link, legs, current, targets)
        results.append(result)

    # One dataset is made at the end, since each step on a dataset costs more than the physics.
    variables = {name: _by_receiver([each[name] for each in results]) for name in results[0]}
    coords: dict[Any, xr.Variable] = {
        **echo.coords.variables,
        "peak_doppler": variables.pop("peak_doppler"),
    }
    coords |= {"receiver": radar.receiver_coordinate, **target_coordinate(targets)}
    model = settings_of(echo)
    for derived in (
        "look",
        "frequency",
        "patch_width",
        "range_response",
        "water",
        *ANTENNA_SETTINGS,
    ):
        model.pop(derived, None)
    attributes = result_attributes(
        "Received Doppler spectrum",
        radar=radar,
        patch=patch,
        noise=noise,
        propagation=links[0].propagation,
        targets=targets,
        **model,
        **terms_left_out(links),
    )
    return cf_encoded(xr.Dataset(variables, coords, attributes))


def _cross_section(
    link: Link, legs: Legs, doppler: Any, current: Current | None, edges: Any = None
) -> xr.Dataset:
    return cross_section_by(
        dataclasses.replace(link.theory, platforms=link.theory.platforms.seen_from(legs)),
        link.sea,
        legs.look,
        link.radar.frequency,
        doppler,
        current,
        patch_width=link.radar.waveform.patch_width,
        range_response=link.radar.waveform.range_response,
        edges=edges,
    )


def _received(
    echo: xr.Dataset, link: Link, legs: Legs, budget: Budget, area: float, noise: Noise
) -> dict[str, xr.Variable]:
    def labelled(value: Any, long_name: str, units: str) -> xr.Variable:
        dims = link.sea.dims if np.ndim(value) else ()
        return xr.Variable(dims, value, described(long_name, units))

    scale = labelled(budget.power_per_cross_section * area, "", "")

    def heard(name: str, long_name: str, units: str = "W Hz-1") -> xr.Variable:
        return _named(echo.variables[name] * scale, long_name, units)

    clutter, density = heard("total", "sea clutter"), noise_density(noise, link)
    ambient = noise.density(link.radar.frequency, position=link.receiver.position)
    figure = noise.total(link.radar.frequency, position=link.receiver.position)
    floor = np.full(echo.sizes["doppler"], density)
    return {
        "clutter": clutter,
        **{
            f"clutter_{name}": heard(name, f"{LONG_NAMES[name]} clutter")
            for name in COMPONENTS
            if name in echo
        },
        "noise": xr.Variable("doppler", floor, described("noise", "W Hz-1")),
        "snr": _named(clutter / density, "ratio of clutter to noise", "1"),
        "bragg_power": heard("bragg_power", "received power of the Bragg line", "W"),
        "bragg_cross_section": echo.variables["bragg_power"],
        "peak_doppler": echo.variables["peak_doppler"],
        **{name: labelled(getattr(legs, name), *words) for name, words in _GEOMETRY.items()},
        "patch_area": labelled(area, "patch area", "m2"),
        **{name: labelled(getattr(budget, name), *words) for name, words in BUDGET_TERMS.items()},
        "noise_figure": labelled(
            noise.figure(link.radar.frequency, position=link.receiver.position),
            "external noise figure Fa",
            "dB",
        ),
        "noise_upper_decile": labelled(figure.upper, "upper decile of Fa above its median", "dB"),
        "noise_lower_decile": labelled(figure.lower, "lower decile of Fa below its median", "dB"),
        "noise_factor": labelled(link.radar.waveform.noise_factor, "gating factor of noise", "1"),
        "receiver_noise": labelled(
            1 + own_noise(link.radar) / ambient, "factor by which the receiver adds noise", "1"
        ),
    }


def _lines(heard: dict[str, xr.Variable]) -> xr.Variable:
    return heard["peak_doppler"].isel(peak=PEAKS.index("bragg"))


def _by_receiver(each: list[xr.Variable]) -> xr.Variable:
    widest = max(each, key=lambda variable: variable.ndim)
    values = [v.data if v.dims == widest.dims else v.set_dims(widest.sizes).data for v in each]
    return xr.Variable(("receiver", *widest.dims), np.stack(values), widest.attrs)


def _ratios(
    heard: dict[str, xr.Variable], doppler: np.ndarray, link: Link, legs: Legs
) -> dict[str, xr.Variable]:
    """The two SNRs that `coverage` maps, and the terms of the first."""
    noise = float(heard["noise"].data[0])
    bandwidth = link.radar.hardware.noise_bandwidth(bin_width(doppler))
    share = link.line_share(legs, bandwidth)
    cases = {dim: size for dim, size in heard["clutter"].sizes.items() if dim != "doppler"}

    def rows(variable: xr.Variable, last: str) -> np.ndarray:
        size = variable.sizes[last]
        return variable.set_dims({**cases, last: size}).values.reshape(-1, size)

    parts = (heard.get(f"clutter_{name}") for name in COMPONENTS if name != "first_order")
    continuum = sum((part for part in parts if part is not None), 0 * heard["clutter"])
    lines = rows(_lines(heard), "side").T
    levels = {
        "first_order_snr": first_order_snr(
            rows(heard["bragg_power"], "side"), share, noise, bandwidth
        ),
        "second_order_snr": sideband_level(rows(continuum, "doppler"), doppler, lines) / noise,
    }
    shape = tuple(cases.values())
    return {
        "noise_bandwidth": xr.Variable((), bandwidth, described("noise bandwidth of a bin", "Hz")),
        "line_share": xr.Variable((), share, described("share of a Bragg line in one bin", "1")),
        **{
            name: xr.Variable(cases, decibels(level).reshape(shape), described(SNRS[name], "dB"))
            for name, level in levels.items()
        },
    }


def _targets(
    heard: dict[str, xr.Variable],
    doppler: np.ndarray,
    link: Link,
    aim: Legs,
    current: Current | None,
    targets: Sequence[Target],
) -> dict[str, xr.Variable]:
    """The targets as they appear in the patch's beam and range cell."""
    echoes, in_cell = echoes_in_cell(targets, link, aim)
    warn_of_strays(targets, link, aim)
    powers = np.stack([echo.power for echo in echoes], axis=-1) * in_cell**2
    power = xr.Variable((*link.sea.dims, "target"), powers)
    shifts = np.array([echo.doppler for echo in echoes])
    lines = target_lines(echoes, doppler)
    own_bin = target_filter(link.radar, targets, bin_width(doppler))
    scnr = scnr_on_patch(power, echoes, own_bin, link, aim, current, float(heard["noise"].data[0]))
    return target_variables(
        link.radar,
        echo=(power * lines).sum("target", skipna=False),
        power=power,
        doppler=("target", shifts),
        scnr=scnr,
    )


def scnr_on_patch(
    power: xr.Variable,
    echoes: Sequence[TargetEcho],
    own_bin: DopplerFilter,
    link: Link,
    aim: Legs,
    current: Current | None,
    noise: float,
) -> xr.Variable:
    """`target_scnr` against the clutter of the patch along `aim`."""
    scale = link.budget(aim).power_per_cross_section * link.patch_area(aim)
    edges = own_bin.edges([echo.strongest for echo in echoes])
    with held_warnings():  # this sea has been warned of already
        per_area = _cross_section(link, aim, None, current, edges)["total"].variable
    clutter = per_area * xr.Variable(link.sea.dims if np.ndim(scale) else (), scale)
    return target_scnr(power, echoes, own_bin, clutter, noise)


def _named(variable: xr.Variable, long_name: str, units: str) -> xr.Variable:
    return xr.Variable(variable.dims, variable.data, described(long_name, units))


def _warn_of_the_beam(link: Link, legs: Legs, budget: Budget) -> None:
    name = link.receiver.name
    beamwidth = link.width_heard(legs)
    if link.finds_direction:
        warn(
            f"{name!r} hears half a ring of sea at once, and all of it is taken to be like the "
            "patch. The SNRs hold; for the shape of its spectrum, use range-doppler."
        )
    elif beamwidth > WIDEST_NARROW_BEAM:
        warn(
            f"The beam of {name!r} is {beamwidth:.0f} degrees wide; above {WIDEST_NARROW_BEAM:.0f} "
            "one look does not stand for the whole patch. Use range-doppler, which integrates "
            "through the beam."
        )
    if link.receiver.antenna.steering_angle(legs.bearing_from_receiver) > 90:
        warn(
            f"The patch is behind the array of {name!r}, which is taken to hear it as well as its "
            "mirror image in front. Check the boresight."
        )
    if budget.duty < 0.01 * link.radar.waveform.duty:
        warn(f"The patch is near a blind range of the gate for {name!r}. Change the gate's period.")
    if budget.transmitter_gain * budget.receiver_gain == 0:
        warn(f"The patch is outside the beam of the transmitter or of {name!r}. Turn the antenna.")
