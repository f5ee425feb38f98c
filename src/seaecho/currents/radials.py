"""Radial and elliptical currents from a radar's own files."""

import json
import math
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import bounds, checks
from seaecho.currents.antenna import FAULTS, Health
from seaecho.currents.cells import DIMS, link_of_files
from seaecho.currents.merge import merged
from seaecho.currents.quality import Quality, checked, land_flags, location_flags, with_changes
from seaecho.currents.receivers import Array, Loops, Receiver, matching_pattern
from seaecho.errors import InputError, held_warnings, reissue, warn
from seaecho.geometry.position import Position, checked_sector
from seaecho.measured import qc
from seaecho.measured.clock import INTERVAL, Window, windows_of
from seaecho.measured.current_map import (
    BEARING_STEP,
    TITLE,
    map_variable,
    position_of,
    time_variable,
)
from seaecho.measured.spectrum import checked_mask
from seaecho.propagation.land import Land
from seaecho.propagation.land_mask import LandMask
from seaecho.results import cf_encoded, decibels, plain, result_attributes, settings_of
from seaecho.signal.cross_spectra import PARTS

FIRST_ORDER = ("file", "own")
BUILT_IN_LAND = LandMask()
_RADAR_ATTRIBUTES = ("frequency", "cell_size", "bandwidth", "sweep_rate")


def radials(
    measured: xr.Dataset,
    *,
    pattern: xr.Dataset | None = None,
    sector: ArrayLike | None = None,
    bearings: ArrayLike | None = None,
    first_order: str = "file",
    max_current: float = 2.5,
    depth: float = math.inf,
    merge: bool = False,
    bearing_step: float | None = None,
    every: float | None = None,
    average: float | None = None,
    mask: ArrayLike | None = None,
    position: Position | None = None,
    transmitter: Position | None = None,
    direct_cell: float | None = None,
    land: Land | None = BUILT_IN_LAND,
    quality: Quality | None = None,
) -> xr.Dataset:
    """Maps of the current along each cell's outward normal, with their quality flags.

    A Doppler bin f in a Bragg line stands for the current −(f ∓ f_B) λ / 2 cos φ, where the half
    angle φ is zero for a monostatic radar (Gill 1999, eq. 3.84). For crossed loops, MUSIC finds the
    one or two bearings of each bin (Lipa et al. 2006, doi:10.1109/JOE.2006.886104). An array forms
    a beam along each bearing. Sidebands, ships and interference are left out. See docs/currents.md.

    Args:
        measured: From `read_radar`. Select range cells with `measured.sel(range=slice(...))`.
            Finished maps, such as those of `read_lluv`, are only tested, with `land` and `quality`.
        pattern: The crossed loops' pattern, from `read_pattern`, or a `CrossedLoop`'s `pattern`.
        sector: Two bearings in degrees, between which the sea lies, going clockwise. By default the
            whole pattern, or 60° either side of an array's broadside.
        bearings: The bearings of an array's beams, in degrees; every 5° of the sector by default.
        first_order: "file" takes the limits of the Bragg lines from each file that has them. "own"
            always finds them from the spectra.
        max_current: The fastest current that our own limits look for, in m/s.
        depth: Water depth, in metres.
        merge: Gives one map, the median of those of a SeaSonde's files. An array's samples make one
            map anyway.
        bearing_step: The width of the map's cells in degrees, counted from north. By default they
            are those of the pattern.
        every: Gives a merged map each time so many seconds have passed on the clock.
        average: The seconds about each of those times whose files are merged; `every` by default.
        mask: Pairs of Doppler frequencies in hertz, between which the bins are not to be used.
        position: That of the receiver, in place of the files' or the pattern's.
        transmitter: Its position, if it stands apart from the receiver.
        direct_cell: The range cell in which that transmitter's direct signal falls, if its sweep is
            staggered. By default the files' ranges are the bistatic ranges.
        land: A `LandMask`, what `read_land` gives, or None. Currents on land are flagged.
        quality: The thresholds of the tests.

    Returns:
        `normal_current` in m/s on (time, range, bearing), NaN where there is none. Each cell has
        its `normal`, `latitude` and `longitude`, and on a bistatic link its `half_angle`. `qc_flag`
        is QARTOD's verdict, `qc_reasons` says why, and `qc_tests` has each test's flag. `solutions`
        counts the Doppler bins behind each value, and `current_spread` is their standard deviation
        in m/s; `maps` and `temporal_spread` are the same for the files. `antenna_faults`,
        `loop_amplitude` and `loop_phase` give the antenna's health.

    Example:
        Run `seaecho init --example radials` first.

        >>> loops = se.CrossedLoop(gain_dbi=0, boresight=270)
        >>> found = se.radials(se.read_radar("compact.cs"), pattern=loops.pattern)
        >>> round(float(found["normal_current"].sel(bearing=slice(220, 240)).median()), 1)
        0.4
    """
    quality = Quality() if quality is None else quality
    checks.instance(quality, "quality", Quality, "a Quality, or omit it")
    checks.instance(land, "land", Land | None, "a LandMask, what read_land gives, or None")
    options = {
        "sector": sector,
        "bearings": bearings,
        "bearing_step": bearing_step,
        "every": every,
        "average": average,
        "mask": mask,
        "position": position,
        "transmitter": transmitter,
        "direct_cell": direct_cell,
    }
    if isinstance(measured, xr.Dataset) and "normal_current" in measured:
        return _tested_again(
            measured, quality, land, pattern=pattern, merge=merge or None, **options
        )
    options |= {"first_order": first_order, "max_current": max_current, "depth": depth}
    receiver = _receiver(measured, pattern, options)
    if average is not None and every is None:
        raise InputError("average is the window of maps on the clock. Give every too, or merge.")
    windows = windows_of(
        receiver.measured,
        None if every is None else checks.number(every, "every", **INTERVAL),
        None if average is None else checks.number(average, "average", **INTERVAL),
        merge=merge,
    )
    result = _maps(receiver, windows, quality, land)
    loops = receiver if isinstance(receiver, Loops) else None
    result.attrs |= result_attributes(
        TITLE,
        method="direction finding" if loops else "beams",
        pattern=loops and loops.pattern.attrs,
        **options,
        merge=merge,
        land=land,
        quality=quality,
    )
    return cf_encoded(result)


def _receiver(
    measured: xr.Dataset, pattern: xr.Dataset | None, options: dict[str, Any]
) -> Receiver:
    dataset = isinstance(measured, xr.Dataset) and "frequency" in measured.attrs
    if not (dataset and (PARTS[0] in measured or "in_phase" in measured)):
        raise InputError(
            "measured must come from read_radar, or be radials from read_lluv. For a simulated "
            "map, write it with write_cross_spectra and read that file."
        )
    checks.choice(options["first_order"], "first_order", FIRST_ORDER)
    measured = _in_order(measured, "time", "range")
    if PARTS[0] in measured:
        if options["bearings"] is not None:
            raise InputError("bearings are for an array. For crossed loops, give a bearing_step.")
        pattern = matching_pattern(pattern, measured)
    elif pattern is not None:
        raise InputError("These are an array's samples, which need no pattern. Leave it out.")

    link = link_of_files(
        measured, pattern, options["position"], options["transmitter"], options["direct_cell"]
    )
    ranges = link.ranges(measured)
    if link.direct_cell is not None:
        measured = measured.assign_coords(range=ranges)
    if not link.hears(ranges).all():
        measured = measured.isel(range=link.hears(ranges))
    if not (measured.sizes["range"] and measured.sizes["time"]):
        raise InputError(
            f"No time is left, or no range beyond the direct signal's {link.baseline / 2:,.0f} "
            "m. Ranges are in metres; widen them. For a bistatic link, check direct_cell."
        )
    sector, step = options["sector"], options["bearing_step"]
    if step is not None:
        step = checks.number(step, "bearing_step", **BEARING_STEP)
        if not math.isclose(360 / step, round(360 / step)):
            raise InputError(f"bearing_step is {step:g} degrees. Give one that divides 360.")
    shared: dict[str, Any] = {
        "measured": measured,
        "link": link,
        "sector": None if sector is None else checked_sector(sector),
        "step": step,
        "mask": checked_mask(options["mask"]),
        "depth": checks.number(options["depth"], "depth", infinite=True, **bounds.DEPTH),
        "max_current": checks.number(
            options["max_current"], "max_current", **bounds.CURRENT_SOUGHT
        ),
    }
    if pattern is None:
        return Array(**shared, beams=options["bearings"])
    return Loops(**shared, pattern=pattern, file_limits=options["first_order"] == "file")


def _in_order(measured: xr.Dataset, *dims: str) -> xr.Dataset:
    """With these as rising dimensions, however they were selected or joined."""
    if "time" not in measured.coords or measured["time"].dtype.kind != "M":
        raise InputError("measured has no dates. Keep its coordinate time.")
    measured = measured.expand_dims([dim for dim in dims if dim not in measured.dims])
    for dim in dims:
        if (index := measured.indexes[dim]).has_duplicates:
            raise InputError(f"measured has the {dim} {index[index.duplicated()][0]} twice.")
        if not index.is_monotonic_increasing:
            measured = measured.sortby(dim)
    return measured


def _maps(
    receiver: Receiver, windows: list[Window], quality: Quality, land: Land | None
) -> xr.Dataset:
    attrs, link = receiver.measured.attrs, receiver.link
    coords = link.coordinates(receiver.measured["range"].values, receiver.bearings())
    coords["time"] = time_variable([window.time for window in windows])
    location = qc.graded(evaluated=False)
    if link.receiver is not None:
        location = land_flags(land, link.receiver, position_of(coords))
    ashore = np.broadcast_to(location == qc.BAD, coords["normal"].shape)
    with held_warnings() as held:
        heard = [receiver.heard(window.times, ashore) for window in windows]
        for each in heard:
            each.health.warn()
    for warning in {warning.kind: warning for warning in held}.values():  # one of each kind
        reissue(warning)

    step = receiver.attributes().get("bearing_step", 0)
    maps, flags = zip(*(merged(each.maps, quality, step) for each in heard), strict=True)
    variables, tests = _stacked(maps), _stacked(flags)
    covered = np.array([window.covered for window in windows])
    result = xr.Dataset(
        {name: map_variable(name, ("time", *DIMS), values) for name, values in variables.items()}
        | {"time_coverage": map_variable("time_coverage", "time", covered)}
        | _health_variables([each.health for each in heard], isinstance(receiver, Loops)),
        coords,
        {"site": attrs.get("site", ""), "duration": windows[0].length}
        | {name: attrs[name] for name in _RADAR_ATTRIBUTES if name in attrs}
        | link.attributes()
        | receiver.attributes(),
    )
    short = qc.graded(suspect=covered < quality.coverage, evaluated=np.isfinite(covered))
    tests["time_coverage"] = short[:, None, None]
    snr = decibels(np.array([each.snr for each in heard]))[..., None]
    tests["weak_echo"] = qc.graded(suspect=snr < quality.snr_db, evaluated=np.isfinite(snr))
    tests["antenna"] = np.array([each.health.flag for each in heard])[:, None, None]

    empty = int((variables["solutions"].sum(axis=(1, 2)) == 0).sum())
    if empty and not any(warning.kind.startswith(("max_current", "antenna")) for warning in held):
        times = f" at {empty} of {len(windows)} times" * (len(windows) > 1)
        warn(
            f"No Bragg line gives a current{times}. The echo may be too weak, masked or from "
            "elsewhere."
        )
    result = checked(result, quality, location, **tests)
    return with_changes(result, quality) if windows[1:] else result


def _stacked(times: tuple[dict[str, np.ndarray], ...]) -> dict[str, np.ndarray]:
    return {name: np.array([each[name] for each in times]) for name in times[0]}


def _health_variables(healths: list[Health], loops: bool) -> dict[str, xr.Variable]:
    faults = qc.mask_attributes("faults of the antenna; 0 if none was found", FAULTS)
    bits = np.array([each.bits for each in healths], np.int32)
    variables = {"antenna_faults": xr.Variable("time", bits, faults)}
    if loops:
        amplitudes, phases = [x.amplitudes for x in healths], [x.phases for x in healths]
        numbers = np.array([1, 2], np.int32)
        variables |= {
            "loop": xr.Variable("loop", numbers, {"long_name": "number of the loop"}),
            "loop_amplitude": map_variable("loop_amplitude", ("time", "loop"), amplitudes),
            "loop_phase": map_variable("loop_phase", ("time", "loop"), phases),
        }
    return variables


def _tested_again(
    currents: xr.Dataset, quality: Quality, land: Land | None, **unused: object
) -> xr.Dataset:
    """Finished maps with our flags in place of those that they had for the same tests."""
    if given := [name for name, value in unused.items() if value is not None]:
        raise InputError(f"{given[0]} is for spectra, and these are finished maps. Leave it out.")
    if not all(name in currents.coords and currents[name].ndim for name in DIMS):
        raise InputError("The tests need a map. Choose its ranges and bearings by lists or slices.")
    currents = _in_order(currents, "time").transpose("time", *DIMS, ..., missing_dims="ignore")
    result = checked(currents, quality, location_flags(currents, land))
    settings = settings_of(currents) if "settings" in currents.attrs else {}
    settings |= plain({"land": land, "quality": quality})
    return cf_encoded(with_changes(result, quality).assign_attrs(settings=json.dumps(settings)))
