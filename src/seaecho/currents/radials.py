"""Radial currents from a monostatic radar's own files."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import bounds, checks
from seaecho.constants import SPEED_OF_LIGHT
from seaecho.currents.music import find_bearings
from seaecho.errors import InputError, warn
from seaecho.geometry.look import Look
from seaecho.geometry.position import Position, checked_sector, compass
from seaecho.measured.lines.first_order import first_order_bins, stored_bins
from seaecho.radar.crossed_loop import checked_pattern, loop_response, pattern_sector
from seaecho.results import cf_encoded, described, result_attributes
from seaecho.scattering.peaks import bragg_frequency
from seaecho.signal.beamforming import form_beams
from seaecho.signal.cross_spectra import PARTS, covariance

FIRST_ORDER = ("file", "own")
BEAM_STEP, WIDEST_STEERING = 5.0, 60.0  # degrees
_COARSEST_BIN = 0.2  # m/s
_GRID = ("time", "range", "bearing")


def radials(
    measured: xr.Dataset,
    *,
    pattern: xr.Dataset | None = None,
    sector: ArrayLike | None = None,
    bearings: ArrayLike | None = None,
    first_order: str = "file",
    max_current: float = 1.5,
    depth: float = math.inf,
    merge: bool = False,
) -> xr.Dataset:
    """The current along each bearing from a monostatic radar, positive outward.

    A Doppler bin f in a Bragg line stands for the current −(λ/2)(f ∓ f_B). For crossed loops, MUSIC
    finds the one or two bearings of each bin, and of the mean of each two neighbours; the currents
    that fall on a bearing are averaged (Lipa et al. 2006, doi:10.1109/JOE.2006.886104). For an
    array, the current is the mean over both lines of a beam, weighted by power.

    Args:
        measured: From `read_radar`. Select range cells with `measured.sel(range=slice(...))`.
        pattern: The crossed loops' pattern, from `read_pattern`, or a `CrossedLoop`'s `pattern`.
        sector: Two bearings in degrees, between which the sea lies, going clockwise. By default the
            whole pattern, or 60° either side of an array's broadside.
        bearings: The bearings of an array's beams, in degrees; every 5° of the sector by default.
        first_order: "file" takes the limits of the Bragg lines from each file that has them. "own"
            always finds them from the spectra.
        max_current: The fastest current that our own limits look for, in m/s.
        depth: Water depth, in metres.
        merge: Gives one map, the median of those of a SeaSonde's files. An array's samples always
            make one map.

    Returns:
        `normal_current` in m/s on (time, range, bearing), NaN where there is none, with the
        `latitude` and `longitude` of each cell. `solutions` counts the Doppler bins behind each
        value, and `current_spread` is their standard deviation in m/s.

    Example:
        Run `seaecho init --example radials` first.

        >>> loops = se.CrossedLoop(gain_dbi=0, boresight=270)
        >>> found = se.radials(se.read_radar("compact.cs"), pattern=loops.pattern)
        >>> round(float(found["normal_current"].sel(bearing=slice(220, 240)).median()), 1)
        0.4
    """
    kinds = {PARTS[0], "in_phase"} & set(measured if isinstance(measured, xr.Dataset) else ())
    if not kinds or "frequency" not in measured.attrs:
        raise InputError(
            "measured must come from read_radar. For a simulated map, write it with "
            "write_cross_spectra and read that file."
        )
    checks.choice(first_order, "first_order", FIRST_ORDER)
    measured = measured.expand_dims([dim for dim in ("time", "range") if dim not in measured.dims])
    measured = measured.isel(range=measured["range"].values > 0)
    if not (measured.sizes["range"] and measured.sizes["time"]):
        raise InputError("No range cell or no time is left. Ranges are in metres; widen them.")
    frequency = measured.attrs["frequency"]
    lines = _Lines(
        float(bragg_frequency(Look(), frequency, checks.number(depth, "depth", infinite=True))),
        SPEED_OF_LIGHT / frequency / 2,
        checks.number(max_current, "max_current", **bounds.CURRENT_SOUGHT),
    )
    site = measured.attrs
    if PARTS[0] in kinds:
        if bearings is not None:
            raise InputError("bearings are for an array. Crossed loops give those of the pattern.")
        pattern = matching_pattern(pattern, measured)
        site = pattern.attrs | site
        result = _by_direction_finding(measured, pattern, lines, first_order == "file", merge)
        if sector is not None:
            start, span = checked_sector(sector)
            result = result.isel(bearing=compass(result["bearing"].values - start) <= span)
            if not result.sizes["bearing"]:
                raise InputError("No bearing of the pattern lies in the sector. Check both.")
    elif pattern is not None:
        raise InputError("These are an array's samples, which need no pattern. Leave it out.")
    else:
        bearings = beam_bearings(site["boresight"], sector) if bearings is None else bearings
        result = _by_beams(form_beams(measured, bearings), lines)
    if (empty := int((result["solutions"].sum(_GRID[1:]) == 0).sum())) > 0:
        times = f" at {empty} of {result.sizes['time']} times" * (result.sizes["time"] > 1)
        warn(f"No Bragg line gives a current{times}. The echo may be too weak, or from elsewhere.")
    result.attrs = result_attributes(
        "Radial currents",
        method="direction finding" if PARTS[0] in kinds else "beams",
        pattern=None if pattern is None else pattern.attrs,
        sector=sector,
        first_order=first_order,
        max_current=max_current,
        depth=depth,
        merge=merge,
    )
    result.attrs |= {"site": site.get("site", ""), "frequency": frequency}
    return cf_encoded(_located(result.sortby("bearing"), site))


def beam_bearings(boresight: float, sector: ArrayLike | None) -> np.ndarray:
    """Evenly spaced bearings, from the start of an array's sector."""
    whole = (boresight - WIDEST_STEERING, 2 * WIDEST_STEERING)
    start, span = whole if sector is None else checked_sector(sector)
    if span > 180:
        raise InputError(
            f"The sector is {span:g} degrees wide, going clockwise, and an array cannot tell front "
            f"from back. Give bearings within 90 degrees of its broadside, {boresight:g}."
        )
    return compass(start + np.arange(0, span + 1e-9, BEAM_STEP))


@dataclass(frozen=True)
class _Lines:
    """The Bragg lines at one radio frequency, as a measure of the current."""

    bragg: float
    half_wavelength: float
    max_current: float

    def current(self, doppler: np.ndarray) -> np.ndarray:
        return -self.half_wavelength * (doppler - np.sign(doppler) * self.bragg)

    def find(self, power: np.ndarray, doppler: np.ndarray) -> np.ndarray:
        return first_order_bins(power, doppler, self.bragg, self.max_current / self.half_wavelength)

    def check(self, doppler: np.ndarray) -> None:
        if doppler.size < 2 or not doppler[0] < -self.bragg < self.bragg < doppler[-1]:
            raise InputError(f"The spectra do not reach the Bragg lines at ±{self.bragg:.3g} Hz.")
        if (step := self.half_wavelength * (doppler[1] - doppler[0])) > _COARSEST_BIN:
            warn(
                f"A Doppler bin is {step:.2f} m/s wide, so currents are coarse. Give longer "
                "records."
            )


def _by_direction_finding(
    spectra: xr.Dataset, pattern: xr.Dataset, lines: _Lines, file_limits: bool, merge: bool
) -> xr.Dataset:
    doppler, response = spectra["doppler"].values, loop_response(pattern)
    lines.check(doppler)
    shape = (spectra.sizes["range"], len(response))
    sums = np.zeros((3, spectra.sizes["time"], *shape))  # of the current to the powers 0, 1 and 2
    for n in range(spectra.sizes["time"]):
        file = spectra.isel(time=n)
        matrices, power = covariance(file), file["power"].transpose("range", "doppler").values
        if file_limits and file["has_first_order"]:
            chosen = stored_bins(file, first_order_bins(power, doppler, lines.bragg)) & (power > 0)
        else:
            chosen = lines.find(power, doppler)
        # Each bin, and the mean of each two neighbours, as a SeaSonde's interpolation has it.
        halves = np.repeat(chosen, 2, axis=1)
        cell, half = np.nonzero(halves[:, :-1] & halves[:, 1:])
        below, above = half // 2, (half + 1) // 2
        both = matrices[cell, below].astype(complex) + matrices[cell, above]
        found = find_bearings(both, response, closed=pattern_sector(pattern)[1] == 360)
        current = lines.current((doppler[below] + doppler[above]) / 2)
        solution, _ = np.nonzero(found >= 0)
        for exponent, total in enumerate(sums[:, n]):
            np.add.at(total, (cell[solution], found[found >= 0]), current[solution] ** exponent)
    time, (mean, spread) = spectra["time"].values, _moments(*sums)
    if merge:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of empty cells
            mean = np.nanmedian(mean, axis=0, keepdims=True)
        sums = sums.sum(axis=1, keepdims=True)
        time, (_, spread) = time[:1] + np.ptp(time) / 2, _moments(*sums)
    return _labelled(mean, spread, sums[0], time, spectra["range"], pattern["bearing"])


def _by_beams(beams: xr.Dataset, lines: _Lines) -> xr.Dataset:
    doppler, power = beams["doppler"].values, beams["power"].values[None]
    lines.check(doppler)
    chosen, current = lines.find(power, doppler), lines.current(doppler)
    mean, spread = _moments(*((power * chosen) @ current**exponent for exponent in range(3)))
    time = beams["time"].values[None]
    return _labelled(mean, spread, chosen.sum(axis=-1), time, beams["range"], beams["bearing"])


def _moments(weight: np.ndarray, first: np.ndarray, second: np.ndarray) -> list[np.ndarray]:
    """The mean and the standard deviation from weighted sums; NaN where there is no weight."""
    weight = np.where(weight > 0, weight, np.nan)
    return [first / weight, np.sqrt(np.maximum(second / weight - (first / weight) ** 2, 0))]


def _labelled(
    mean: np.ndarray,
    spread: np.ndarray,
    count: np.ndarray,
    time: np.ndarray,
    ranges: xr.DataArray,
    bearings: xr.DataArray,
) -> xr.Dataset:
    outward = described(
        "current along the bearing, positive away from the radar",
        "m s-1",
        standard_name="radial_sea_water_velocity_away_from_instrument",
    )
    return xr.Dataset(
        {
            "normal_current": (_GRID, mean.astype(np.float32), outward),
            "current_spread": (
                _GRID,
                spread.astype(np.float32),
                described("scatter of the solutions", "m s-1"),
            ),
            "solutions": (_GRID, count.astype(np.int32), described("Doppler bins used", "1")),
        },
        {
            "time": ("time", time, {"long_name": "time, UTC"}),
            "range": ranges.variable,
            "bearing": bearings.variable,
        },
    )


def _located(result: xr.Dataset, site: dict) -> xr.Dataset:
    """With the position of each cell, if that of the radar is known."""
    if "latitude" not in site:
        return result
    radar = Position(latitude=site["latitude"], longitude=site["longitude"])
    cells = radar.moved(bearing=result["bearing"].values, distance=result["range"].values[:, None])
    for name, units in (("latitude", "degrees_north"), ("longitude", "degrees_east")):
        words = described(name, units, standard_name=name)
        result.coords[name] = (_GRID[1:], getattr(cells, name), words)
        result.attrs[f"radar_{name}"] = site[name]
    return result


def matching_pattern(pattern: xr.Dataset | None, spectra: xr.Dataset) -> xr.Dataset:
    if pattern is None:
        raise InputError(
            "Direction finding needs the antenna's pattern. Give pattern=read_pattern(...), or "
            "pattern_file in a scenario."
        )
    pattern = checked_pattern(pattern)
    theirs, ours = pattern.attrs, spectra.attrs
    if "antenna_bearing" not in theirs:
        raise InputError(
            "The pattern does not say which way the antenna points. Give the true bearing of loop "
            "1: antenna_bearing to read_pattern, or antenna_bearing_deg in a scenario."
        )
    if theirs.get("site", ours["site"]) != ours["site"] or not math.isclose(
        theirs.get("frequency", ours["frequency"]), ours["frequency"], rel_tol=0.05
    ):
        warn(
            f"The pattern is of {_radar(theirs)} and the spectra are of {_radar(ours)}. With "
            "another antenna's pattern the bearings are wrong."
        )
    return pattern


def _radar(attrs: dict) -> str:
    band = f" at {attrs['frequency'] / 1e6:.4g} MHz" if "frequency" in attrs else ""
    return attrs.get("site", "a radar") + band
