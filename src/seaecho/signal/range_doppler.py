"""The range-Doppler map that a real beam sees: expected, or as one noisy realisation."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import bounds, checks
from seaecho.errors import InputError, warn
from seaecho.geometry.legs import LONGEST_RANGE, Legs
from seaecho.geometry.position import Position, checked_position
from seaecho.ocean.ocean import CurrentField, Local, Ocean, as_ocean
from seaecho.ocean.sea import SeaLike
from seaecho.propagation.paths import Propagation
from seaecho.radar.beam import Beam
from seaecho.radar.clutter import Clutter, clutter_of
from seaecho.radar.detection import DopplerFilter
from seaecho.radar.network import links_over, map_settings, noise_density
from seaecho.radar.noise import Noise
from seaecho.radar.snr import snr_bins
from seaecho.radar.system import Radar
from seaecho.radar.target import (
    Target,
    target_coordinate,
    target_echo,
    target_filter,
    target_lines,
    target_names,
    target_scnr,
    target_variables,
)
from seaecho.results import (
    cf_encoded,
    described,
    doppler_coordinate,
    doppler_settings,
    result_attributes,
)
from seaecho.scattering.bins import bin_edges, bin_width, doppler_bins
from seaecho.scattering.coupling import Coupling
from seaecho.scattering.cross_section import LONG_NAMES, default_doppler
from seaecho.scattering.lag import gaussian_spread, modulated
from seaecho.scattering.peaks import SIDES
from seaecho.scattering.theory import Components, Orders, Theory
from seaecho.scattering.validity import warn_of_limits
from seaecho.signal.cross_spectra import usual_seasonde_doppler, with_cross_spectra
from seaecho.signal.elements import Sampling, element_samples
from seaecho.signal.synthesis import seeded_generator

MOST_RANGES = 10_000
MOST_MAP_VALUES = 2**24  # in each of a map's variables, which come to about 1 GB
_FEWEST_DEFAULT_CELLS, _MOST_DEFAULT_CELLS = 60, 240
_DEFAULT_DEPTH_OF_MAP = 300e3  # m; long pulses get fewer cells, so as to stop here

_MAP = ("range", "doppler")


def range_doppler(
    sea: SeaLike | Ocean,
    radar: Radar,
    *,
    noise: Noise,
    ranges: ArrayLike | None = None,
    doppler: ArrayLike | None = None,
    patch: Position | None = None,
    sector: ArrayLike | None = None,
    targets: Sequence[Target] = (),
    averages: int | None = None,
    samples: int | None = None,
    sample_rate: float | None = None,
    seed: int | None = None,
    coupling: str | Coupling = "gill1999",
    components: Components = None,
    orders: Orders = 2,
    depth: float = math.inf,
    current: CurrentField = None,
    transmitter_sea: SeaLike | None = None,
    receiver_sea: SeaLike | None = None,
    propagation: Propagation | None = None,
) -> xr.Dataset:
    """What each receiver hears in each range cell, summed round the ellipse through both patterns.

    This is the sum of Gill 1999, eq. 3.46 and 3.52. Each ellipse is cut at least every degree from
    the receiver and every 2° from the transmitter, and more finely where a pattern needs it. Each
    piece has its own Bragg lines, and its second order is interpolated from a table of looks. Sea
    echo does not leak between range cells, but a target does.

    Args:
        sea: One record, which is the same everywhere; or an `Ocean`, which may change with place.
            Where that has no value there is no echo, and a warning says so.
        radar: One radar or a network.
        noise: The external noise.
        ranges: Rising bistatic ranges (half the sum of the legs) of the cells' centres, in metres.
            By default 60 cells or more, from half the baseline to beyond the patch and targets.
        doppler: Evenly spaced bin centres, in hertz. By default they hold every peak.
        patch: Where antennas with no fixed direction point.
        sector: Two bearings from the receiver in degrees, between which there is sea, going
            clockwise; or such a pair for each receiver. By default the site's own `sector`, or the
            half plane in front of a boresight or an array, or else the whole circle.
        targets: Each is heard through the patterns, even from outside the sector.
        averages: Makes `power` one random mean of this many periodograms, not their expectation.
        samples: Adds this many complex samples for each element of each receiver, in each cell.
        sample_rate: Their rate in hertz; by default just enough for the map's bins.
        seed: Repeats the random numbers. If left out, one is drawn and kept in the settings.
        coupling: "gill1999", "perturbation", "hydrodynamic", or a function e(a, b, rays).
        components: Any of "first_order", "patch", "transmitter" and "receiver". By default all,
            less that of an antenna ashore.
        orders: 2, or "all" for high seas, as in `cross_section`.
        depth: Water depth, in metres.
        current: A `Current`, or a function that returns one for a flat array of positions.
        transmitter_sea: The sea at the transmitter, if it differs from that on the patch.
        receiver_sea: The same for the receiver.
        propagation: The water, the land and the earth's radius.

    Returns:
        On (receiver, range, doppler), in W/Hz: `clutter` and its parts, `noise`, `target_echo` and
        their total `power`. `bragg_power` is each line over the whole sector, in W. Each target has
        `target_range`, `target_bearing` and the variables of `spectrum`, in its nearest cell.
        `boresight`, `beam_bearing`, `sector_start`, `sector_width` and `baseline` record the
        geometry, and `hs` is the wave height in each cell, weighted as the beam hears it.

        With `samples`, also `in_phase` and `quadrature` in √W on (receiver, range, element, time).
        `element_offset` is in metres to the right of the boresight. The sum over the elements of
        each sample times the conjugate of `weight_real` + j `weight_imag` has the map's expected
        spectrum. A receiver's spare elements have zero samples and weights.

        A `CrossedLoop` adds `cross_spectra_real` and `cross_spectra_imag`, on `channel` and
        `other_channel` too. The default bins are then a SeaSonde's, as `write_cross_spectra` needs.

    Example:
        >>> site = se.Site(se.Position(x=0, y=0))
        >>> radar = se.Radar(
        ...     frequency=13.5e6, waveform=se.FMCW(bandwidth=50e3), peak_power=40,
        ...     transmitter=site, receivers=[site], equipment="array",
        ... )
        >>> sea, noise = se.pierson_moskowitz(8, 0), se.Noise(environment="rural")
        >>> heard = se.range_doppler(
        ...     sea, radar, noise=noise, patch=se.Position(x=0, y=20e3), ranges=[20e3, 40e3],
        ...     components="first_order",
        ... )
        >>> near, far = heard.bragg_power.sel(side="positive").values[0]
        >>> bool(near > 8 * far)
        True
    """
    checks.instance(radar, "radar", Radar, "a Radar")
    ocean = as_ocean(sea, current=current, depth=depth)
    theory = Theory.of(
        coupling=coupling,
        components=components,
        orders=orders,
        transmitter_sea=transmitter_sea,
        receiver_sea=receiver_sea,
    ).for_one_sea()
    links = links_over(ocean, radar, theory, propagation, alike=True)
    checks.instance(noise, "noise", Noise, "a Noise(figure_db=) or Noise(environment=)")
    if patch is not None and checked_position(patch, "patch").shape:
        raise InputError(f"patch has shape {patch.shape}. Give one place to aim at.")
    target_names(targets)
    sectors = _sectors(sector, len(links))
    beams = [Beam.of(link, patch, each) for link, each in zip(links, sectors, strict=True)]
    ranges = _ranges(default_ranges(radar, patch, targets) if ranges is None else ranges)
    loops = any(beam.antenna.finds_direction for beam in beams)
    if doppler is None:
        doppler = default_doppler(radar.frequency)
        doppler = usual_seasonde_doppler(doppler[-1]) if loops else doppler
    doppler = doppler_bins(doppler)
    if (values := len(beams) * ranges.size * doppler.size * (9 if loops else 1)) > MOST_MAP_VALUES:
        raise InputError(
            f"The map would have {values:,} values (receivers × ranges × bins"
            f"{' × 9 cross spectra' * loops}); the limit is "
            f"{MOST_MAP_VALUES:,}. Use fewer ranges or bins."
        )
    edges = bin_edges(doppler)
    reach, sampling = float(np.abs(edges).max()), None
    own_bins = snr_bins(radar, doppler)
    reach = max(reach, np.abs(bin_edges(own_bins)).max())
    if targets:
        own_bin = target_filter(radar, targets, bin_width(doppler))
        reach = max(reach, own_bin.echo_reach)
    if samples is not None:
        rate = 2 * float(np.abs(edges).max()) if sample_rate is None else sample_rate
        sampling = Sampling.checked(samples, rate, beams, ranges.size)
        reach = max(reach, np.abs(sampling.edges).max())
    elif sample_rate is not None:
        raise InputError("There is a sample rate but no samples. Say how many, or leave it out.")
    if averages is not None:
        averages = checks.count(averages, "averages", **bounds.AVERAGES_DRAWN)
    if averages or sampling:
        generator, seed = seeded_generator(seed)
        for_map, for_samples = generator.spawn(2)
    elif seed is not None:
        raise InputError(
            "There is a seed but nothing is random. Give averages for a noisy map (1 for a single "
            "periodogram) or samples for the elements, or leave the seed out."
        )

    floors = [noise_density(noise, link) for link in links]
    clutters, maps = clutter_of(beams, ranges, max_doppler=reach, ocean=ocean), []
    warn_of_cell_limits(clutters)
    for clutter, floor in zip(clutters, floors, strict=True):
        heard = _heard(clutter, floor, doppler)
        measured = heard if np.array_equal(own_bins, doppler) else _heard(clutter, floor, own_bins)
        heard = heard.assign(_peak_ratios(measured, radar))
        maps.append(_with_targets(heard, clutter, targets, own_bin) if targets else heard)
    result = xr.concat(maps, xr.DataArray(radar.receiver_coordinate), data_vars="all")

    background = result["clutter"].values + result["noise"].values
    steady = result["target_echo"].values if targets else 0.0
    if averages:
        # A steady echo in Gaussian clutter and noise: each periodogram has two degrees of freedom.
        freedom = 2 * averages
        power = background * for_map.noncentral_chisquare(freedom, freedom * steady / background)
        power, words = power / freedom, f"received power density, mean of {averages} periodograms"
    else:
        power, words = background + steady, "expected received power density"
    result["power"] = (("receiver", *_MAP), power, described(words, "W Hz-1"))
    if loops:
        draw = (averages, for_map) if averages else None
        result = with_cross_spectra(result, clutters, floors, targets, draw)
    if sampling:
        result.update(element_samples(clutters, floors, targets, sampling, for_samples))
    result.attrs = result_attributes(
        "Range-Doppler map",
        radar=radar,
        noise=noise,
        ranges=ranges,
        doppler=doppler_settings(doppler),
        patch=patch,
        sector=None if sector is None else sectors,
        targets=targets,
        averages=averages,
        samples=sampling and sampling.samples,
        sample_rate=sampling and sampling.rate,
        seed=seed,
        **theory.settings() | map_settings(ocean, links),
    )
    return cf_encoded(result)


def default_ranges(radar: Radar, patch: Position | None, targets: Sequence[Target]) -> np.ndarray:
    """Whole numbers of cells, from the shortest half baseline to beyond the patch and targets."""
    width = radar.waveform.patch_width
    ends = [(pair.transmitter.position, pair.receiver.position) for pair in radar.pairs]
    nearest = [float(transmitter.route_to(site).distance) / 2 for transmitter, site in ends]
    farthest = max(nearest) + min(_FEWEST_DEFAULT_CELLS * width, _DEFAULT_DEPTH_OF_MAP)
    places = [*([] if patch is None else [patch]), *(target.position for target in targets)]
    for place in places:
        for transmitter, site in ends:
            legs = Legs.between(transmitter, site, place, masked=True)
            farthest = max(farthest, 1.2 * legs.bistatic_range)
    first = math.ceil(min(nearest) / width + 0.5)  # the first that is wholly beyond the baseline
    last = max(first, math.floor(min(farthest, LONGEST_RANGE) / width))
    return width * np.arange(first, last + 1, math.ceil((last + 1 - first) / _MOST_DEFAULT_CELLS))


def _ranges(ranges: Any) -> np.ndarray:
    remedy = "Give bistatic ranges in metres, as in numpy.arange(10e3, 100e3, 1.5e3)."
    ranges = checks.numbers(
        ranges, "ranges", at_least=0, at_most=LONGEST_RANGE, unit="m", remedy=remedy
    )
    if ranges.size > MOST_RANGES:
        raise InputError(
            f"There are {ranges.size:,} ranges; the limit is {MOST_RANGES:,}. Use a longer step."
        )
    if ranges.ndim > 1 or (np.diff(ranges := np.atleast_1d(ranges)) <= 0).any():
        raise InputError(f"ranges must be a flat list that rises. {remedy}")
    if 0 < ranges[-1] < 500:
        warn(f"The farthest range is {ranges[-1]:g} m. Ranges are in metres, not kilometres.")
    return ranges


def _sectors(sector: Any, receivers: int) -> list[Any]:
    if sector is None:
        return [None] * receivers
    bearings = checks.numbers(sector, "sector", unit="degrees")
    if bearings.shape not in ((2,), (1, 2), (receivers, 2)):
        raise InputError(
            f"sector has shape {bearings.shape}. Give two bearings, between which the sea lies "
            f"going clockwise, or one such pair for each of the {receivers} receivers."
        )
    if (same := bearings[..., 0] == bearings[..., 1]).any():
        raise InputError(
            f"sector starts and ends at {bearings[same].flat[0]:g} degrees, so it holds no sea. "
            "For the whole circle give 0 and 360."
        )
    return np.broadcast_to(bearings, (receivers, 2)).tolist()


def warn_of_cell_limits(clutters: Sequence[Clutter]) -> None:
    """Warn of the theory's limits at the strongest patch of each range cell."""
    local, half_angles = [], list[float]()
    for patches in (clutter.patches for clutter in clutters):
        order = np.lexsort([-patches.power, patches.cell])
        strongest = order[np.unique(patches.cell[order], return_index=True)[1]]
        local.append(patches.local.select(strongest))
        half_angles.extend(patches.legs.half_angle[strongest])
    if half_angles:
        here, theory = Local.joined(local), clutters[0].beam.link.theory
        warn_of_limits(theory, here.sea, here.depth, np.array(half_angles), "range cells")


def _heard(clutter: Clutter, noise: float, doppler: np.ndarray) -> xr.Dataset:
    """Clutter and noise at one receiver."""
    beam, parts = clutter.beam, clutter.densities(bin_edges(doppler))
    total = np.sum(list(parts.values()), axis=0)
    angles = {
        "boresight": (beam.boresight, "bearing that the receive antenna faces"),
        "beam_bearing": (beam.bearing, "bearing of the receive beam"),
        "sector_start": (beam.start, "bearing from the receiver at which the sea starts"),
        "sector_width": (beam.span, "width of the sector of sea, clockwise"),
    }
    variables = {
        "clutter": (_MAP, total, described("sea clutter", "W Hz-1")),
        **{
            f"clutter_{name}": (_MAP, part, described(f"{LONG_NAMES[name]} clutter", "W Hz-1"))
            for name, part in parts.items()
        },
        "noise": (_MAP, np.full(total.shape, noise), described("noise", "W Hz-1")),
        "hs": ("range", clutter.mean_hs(), described("significant wave height", "m")),
        "bragg_power": (
            ("range", "side"),
            clutter.bragg_power(),
            described("received power of the Bragg line", "W"),
        ),
        "baseline": ((), beam.aim.baseline, described("distance between the sites", "m")),
        **{
            name: ((), value, described(words, "degree")) for name, (value, words) in angles.items()
        },
    }
    ranges = described("bistatic range, half the sum of the legs", "m")
    coords = {"range": ("range", clutter.ranges, ranges), "doppler": doppler_coordinate(doppler)}
    return xr.Dataset(variables, {**coords, "side": SIDES})


def _peak_ratios(heard: xr.Dataset, radar: Radar) -> dict[str, xr.Variable]:
    """The highest ratio of clutter to noise in each cell, as the radar's own bins resolve it."""
    total = heard["clutter"].values
    first = heard["clutter_first_order"].values if "clutter_first_order" in heard else 0 * total
    parts = np.array([total, first, np.maximum(total - first, 0)])
    if radar.hardware.integration:
        width = bin_width(heard["doppler"].values)
        own = radar.hardware.noise_bandwidth(width) / math.sqrt(2 * math.pi)
        spread = min(math.hypot(own, radar.line_spread()), width * total.shape[1])
        parts = modulated(parts, width, gaussian_spread(spread), margin=4 * spread)
    peaks = parts.max(axis=-1) / float(heard["noise"][0, 0])
    names = {"peak_snr": "clutter", "first_order_peak_snr": "first order"}
    names["second_order_peak_snr"] = "second order"
    return {
        name: xr.Variable("range", peak, described(f"highest ratio of the {words} to noise", "1"))
        for (name, words), peak in zip(names.items(), peaks, strict=True)
    }


def _with_targets(
    heard: xr.Dataset, clutter: Clutter, targets: Sequence[Target], own_bin: DopplerFilter
) -> xr.Dataset:
    """Add the targets, and what each amounts to in the cell nearest to it."""
    beam, ranges, waveform = clutter.beam, clutter.ranges, clutter.beam.link.radar.waveform
    echoes = [target_echo(target, beam.link, aim=beam.aim) for target in targets]
    at = np.array([echo.legs.bistatic_range for echo in echoes])
    shifts = np.array([echo.doppler for echo in echoes])
    offsets = at - ranges[:, None]
    lit = beam.lit(ranges)[:, None]
    powers = (
        lit * waveform.response.of_target(offsets) ** 2 * [float(each.power) for each in echoes]
    )
    if (missed := ~(lit & (np.abs(offsets) < 0.5001 * waveform.patch_width)).any(axis=0)).any():
        name = target_names(targets)[missed][0]
        warn(
            f"{name!r}, at a range of {at[missed][0] / 1e3:.1f} km, is in no "
            f"range cell of {beam.link.receiver.name!r}. Extend the ranges, or space them one "
            f"cell ({waveform.patch_width / 1e3:.3g} km) apart."
        )
    cell = np.where(powers.any(axis=0), powers.argmax(axis=0), np.abs(offsets).argmin(axis=0))
    power = xr.Variable("target", powers[cell, np.arange(cell.size)])
    under = clutter.in_cells(cell, own_bin.edges([echo.strongest for echo in echoes]))
    noise = float(heard["noise"][0, 0])
    ratio = target_scnr(power, echoes, own_bin, xr.Variable(("target", "doppler"), under), noise)
    lines = powers @ target_lines(echoes, heard["doppler"].values).values
    bearings = [echo.legs.bearing_from_receiver for echo in echoes]
    each = {"range": at, "bearing": bearings, "doppler": shifts, "power": power, "scnr": ratio}
    labelled = {name: ("target", np.asarray(values)) for name, values in each.items()}
    variables = target_variables(beam.link.radar, **labelled, echo=(_MAP, lines))
    return heard.assign(variables).assign_coords(target_coordinate(targets))
