"""The echo of a known sea, laid over measured spectra.

The noise floor is the quietest parts of the spectrum, less the model's echo there. The whole model
is blurred like the measured lines. A sideband's median is corrected for the skew of a periodogram's
scatter, and its rms includes that scatter.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import ndtr

from seaecho.currents.radials import BUILT_IN_LAND
from seaecho.errors import InputError
from seaecho.measured.lines.finder import SIGNS
from seaecho.measured.lines.narrow import Lines, floor_level
from seaecho.measured.lines.shape import Shape
from seaecho.measured.spectrum import MeasuredSpectrum
from seaecho.ocean.sea import Sea, SeaLike
from seaecho.ocean.single import one_sea
from seaecho.propagation.ground import SEA_WATER, Ground
from seaecho.propagation.land import Land
from seaecho.results import cf_encoded, decibels, described, result_attributes
from seaecho.retrieval.fit.third_order import lacks_third_order
from seaecho.retrieval.forward.wide_beam.overlay import wide_overlay
from seaecho.retrieval.forward.wide_beam.spectra import WideSpectra
from seaecho.retrieval.inputs import COMPONENTS, COUPLING, checked_inputs, to_second_order
from seaecho.retrieval.radar_files import RadarFiles, refuse_radar_keywords
from seaecho.retrieval.report.fit_flags import warn_of_flags
from seaecho.retrieval.report.line_flags import line_flags
from seaecho.retrieval.report.look_variables import look_variables
from seaecho.scattering.coupling import Coupling
from seaecho.scattering.cross_section import cross_section_by
from seaecho.scattering.lag import gaussian_spread, modulated
from seaecho.scattering.peaks import SIDES
from seaecho.scattering.theory import Components, Orders, Theory

SIDEBAND = (0.06, 0.25)  # hertz from a Bragg line
_ABOVE_NOISE = 2.0  # a bin counts if the measurement or the model is this many times the noise
_LEAST_NOISE = 0.1  # of the quietest bins; less than this cannot be told from the echo
_WIDTHS, _MOST_SHIFTS = np.geomspace(0.25, 2, 10), 100  # tried for a merged line, over its guess
_ROUNDS = 5  # in which the noise settles
_FARTHEST = 10.0  # Hz; beyond this there is only noise


def compare(
    sea: SeaLike,
    measured: MeasuredSpectrum | Iterable[MeasuredSpectrum] | xr.Dataset,
    *,
    frequency: float | None = None,
    depth: float = math.inf,
    coupling: str | Coupling = COUPLING,
    components: Components = COMPONENTS,
    orders: Orders | None = None,
    water: Ground = SEA_WATER,
    transmitter_sea: SeaLike | None = None,
    receiver_sea: SeaLike | None = None,
    pattern: xr.Dataset | None = None,
    sector: ArrayLike | None = None,
    land: Land | None = BUILT_IN_LAND,
    mask: ArrayLike | None = None,
    max_current: float = 2.5,
) -> xr.Dataset:
    """The model for one sea over each measured spectrum, and the misfit of each sideband.

    Only the gain, noise floor, current shift and line width are fitted. The gain is that which
    gives the stronger Bragg line, or its hump, the measured power. The shift and the width come
    from the lines, unless a high sea has merged them with its echo. The cross sections are those
    of Gill (1999, chapter 3).

    Args:
        sea: The sea on the patch, as one record.
        measured: A spectrum from `read_doppler` or `MeasuredSpectrum`, or a list of them. Or a
            radar's own files from `read_radar`, whose times and range cells are taken together.
        frequency: Radio frequency, in hertz. A radar's own files hold it.
        depth: Water depth, in metres.
        coupling: "gill1999", "perturbation", "hydrodynamic", or a function e(a, b, rays).
        components: As for `cross_section`. The first order and the patch term are needed.
        orders: "all" or 2. Left out, it is "all", except for spectra simulated to second order.
        water: The water's electrical constants.
        transmitter_sea: The sea at the transmitter, if it differs from that on the patch.
        receiver_sea: The same for the receiver.
        pattern: For a compact radar's files, the loops' pattern from `read_pattern`.
        sector: For a radar's files, two bearings in degrees with sea between them, going clockwise.
        land: Shows where a compact radar's sea is, if there is no `sector`.
        mask: For a radar's files, pairs of Doppler frequencies in hertz, between which no bin is
            used.
        max_current: For a radar's files, the fastest current to look for, in m/s.

    Returns:
        `measured`, `model` and their ratio `residual` on `look` and `bin`; the fitted values; and
        `sideband_median` and `sideband_rms` of the residual on `look`, `side` and `sideband`. A
        sideband's bins are those in which the measurement or the model is twice the noise.

        The looks of an array are its beams. Those of a compact radar are its monopole and four
        beams of its loops, and `line_share` and `bearing_gain` tell from where its echo comes.

    Example:
        >>> sea, look = se.jonswap(1.5, 7, waves_from=30, spreading=3), se.Look(normal=0)
        >>> theory = {"coupling": "perturbation", "components": ["first_order", "patch"]}
        >>> echo = se.cross_section(sea, look, frequency=13e6, orders="all", **theory)
        >>> spectrum = se.MeasuredSpectrum(echo.doppler, 100 * echo.total + 1e-4, look=look)
        >>> round(se.compare(sea, spectrum, frequency=13e6).gain.item())
        20
    """
    sea = one_sea(sea)
    keywords: dict[str, Any] = {"coupling": coupling, "components": components, "orders": orders}
    keywords |= {"depth": depth, "water": water}
    keywords |= {"transmitter_sea": transmitter_sea, "receiver_sea": receiver_sea}
    spectra: Any = measured
    if isinstance(measured, xr.Dataset):
        files = RadarFiles(measured, pattern, sector, land, mask, "own", max_current)
        frequency = files.frequency(frequency)
        spectra = files.mean_beams(depth) if files.is_array else files.channels()
    else:
        refuse_radar_keywords(pattern=pattern, sector=sector, mask=mask)
    found, theory = checked_inputs(spectra, frequency, **keywords)
    if isinstance(found, WideSpectra):
        gain, echoes, floors, by_bearing = wide_overlay(found, sea, theory)
        looks, gains = list(found.beams), [gain] * len(floors)
        warn_of_flags(line_flags(looks[:1]))
    else:
        if orders is None and theory.all_orders and lacks_third_order(found, theory):
            theory = to_second_order(theory)
        placed, gains, echoes = zip(*(_echo(lines, sea, theory) for lines in found), strict=True)
        looks, by_bearing = list(map(_under_the_echo, placed, echoes)), xr.Dataset()
        floors = np.array([lines.noise for lines in looks])
        warn_of_flags(line_flags(looks))
    models = [echo + floor for echo, floor in zip(echoes, floors, strict=True)]

    result = look_variables(looks, models).merge(by_bearing)
    misfits = np.array([_misfits(*each) for each in zip(looks, models, floors, strict=True)])
    bands, residual = ("look", "side", "sideband"), "measured over model"
    result = result.assign(
        residual=decibels(result["measured"] / result["model"]).assign_attrs(
            described(residual, "dB")
        ),
        gain=("look", decibels(np.array(gains)), described("measured over cross section", "dB")),
        stronger=(
            "look",
            SIDES.values[[lines.stronger for lines in looks]],
            {"long_name": "side of the stronger measured line"},
        ),
        sideband_median=(bands, misfits[..., 0], described(f"median of {residual}", "dB")),
        sideband_rms=(bands, misfits[..., 1], described(f"rms of {residual}", "dB")),
        sideband_bins=(bands, misfits[..., 2].astype(int), described("bins compared", "1")),
    ).assign_coords(
        sideband=(
            "sideband",
            np.array(["inner", "outer"], object),
            {"long_name": "sideband: inner toward zero Doppler, outer away from it"},
        )
    )
    result.attrs = result_attributes(
        "Model against measured Doppler spectra",
        measured=[lines.spectrum for lines in looks],
        sea=sea,
        frequency=looks[0].geometry.frequency,
        **theory.settings(),
    )
    return cf_encoded(result)


def _echo(lines: Lines, sea: Sea, theory: Theory) -> tuple[Lines, float, np.ndarray]:
    """The lines as the model places them; the gain; and the model without noise, in the units of
    the lines' density."""
    spectrum, step = lines.spectrum, lines.spectrum.bin_width
    near = np.flatnonzero(np.abs(spectrum.doppler) < _FARTHEST)
    merged = lines.shape is Shape.MERGED
    spare = math.ceil(2 * lines.shift_error / step) * merged  # bins by which it may be moved
    doppler = spectrum.doppler[near[0]] - lines.shift + step * np.arange(-spare, near.size + spare)
    echo = cross_section_by(theory, sea, spectrum.look, lines.geometry.frequency, doppler, None)
    power = echo["bragg_power"].values
    continuum = np.sum([echo[name].values for name in theory.components[1:]], axis=0)
    if not (continuum.sum() if merged else power[lines.stronger]) > 0:
        raise InputError(
            f"{spectrum.label} has its stronger line on the {SIDES.values[lines.stronger]} side, "
            "where the sea has no Bragg waves, so there is no gain that fits. Add a wind sea, or "
            "check the directions."
        )

    def placed(blurred: np.ndarray, moved: int) -> tuple[float, np.ndarray]:
        model = np.zeros(spectrum.doppler.size)
        model[near] = blurred[spare - moved :][: near.size]
        gain = lines.power[lines.stronger] / (model[lines.cores[lines.stronger]].sum() * step)
        return gain * lines.unit, gain * model

    if not merged:
        return lines, *placed(_blurred(lines, doppler, power, continuum), 0)
    # A hump shows neither the place nor the width of its line, so both are those that fit best.
    trials = []
    for width in lines.width * _WIDTHS:
        blurred = _blurred(replace(lines, width=width), doppler, power, continuum)
        for moved in range(-spare, spare + 1, max(1, spare // _MOST_SHIFTS)):
            ratio = lines.density / (placed(blurred, moved)[1] + lines.noise)
            trials.append((np.nanmean(np.log(ratio[near]) ** 2), moved, width, blurred))
    _, moved, width, blurred = min(trials, key=lambda trial: trial[0])
    return replace(lines, shift=lines.shift + moved * step, width=width), *placed(blurred, moved)


def _blurred(
    lines: Lines, doppler: np.ndarray, power: np.ndarray, continuum: np.ndarray
) -> np.ndarray:
    """The lines of this `power` and the `continuum`, as blurred as the measured lines are."""
    if lines.shape is Shape.SPREAD:
        return lines.spread_echo(doppler, power, continuum, lines.spreads)
    step, offsets = lines.spectrum.bin_width, doppler - lines.bragg * SIGNS
    width = max(lines.width, 1e-6 * step)
    shares = ndtr((offsets + step / 2) / width) - ndtr((offsets - step / 2) / width)
    blurred = modulated(continuum, step, gaussian_spread(width), margin=5 * width)
    return blurred + power @ shares / step


def _under_the_echo(lines: Lines, echo: np.ndarray) -> Lines:
    """The lines, with a noise floor that leaves out what the echo adds to the quietest bins."""
    echo, noise = np.where(lines.spectrum.usable, echo, np.nan), lines.noise
    for _ in range(_ROUNDS):  # which bins count as quiet depends on the noise
        excess = floor_level(echo + noise, lines.scatter) - lines.noise
        noise = max(noise - excess, _LEAST_NOISE * lines.noise)
    return replace(lines, noise=noise)


def _misfits(lines: Lines, model: np.ndarray, floor: np.ndarray | float) -> np.ndarray:
    """The median, rms and number of the residuals in dB, as (side, sideband, 3)."""
    misfits = np.tile([np.nan, np.nan, 0], (2, 2, 1))
    residual = decibels(lines.density / model)
    heard = np.maximum(lines.density, model) > _ABOVE_NOISE * floor
    typical = decibels(lines.scatter.median)  # the median of a bin lies below its mean
    for side, outward in enumerate(lines.offsets * [[-1], [1]]):
        for band, distance in enumerate((-outward, outward)):
            inside = (distance >= SIDEBAND[0]) & (distance <= SIDEBAND[1])
            if (chosen := residual[heard & inside & (outward > -lines.bragg)]).size:
                rms = math.sqrt(np.mean(chosen**2))
                misfits[side, band] = np.median(chosen) - typical, rms, chosen.size
    return misfits
