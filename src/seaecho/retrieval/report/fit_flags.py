"""How good a retrieval is, and the flags that say where it is not."""

import math

import numpy as np

from seaecho.errors import warn
from seaecho.measured.lines.narrow import crossing_angle
from seaecho.propagation.saturation import SATURATION_LIMIT, saturation
from seaecho.results import decibels
from seaecho.retrieval.fit.posterior import Fit
from seaecho.retrieval.forward.model import NOISE
from seaecho.retrieval.report.estimates import Estimate
from seaecho.retrieval.report.line_flags import Flags, line_flags
from seaecho.scattering.theory import Theory

_POOR_CROSSING = 25.0  # degrees; the error across the normals is then over three times theirs
_LOW_SNR = 10.0  # dB of the second order; below it, only the peak of a sideband shows
_LEAST_SIGNIFICANCE = 4.0  # standard deviations; a fit to noise alone reaches about three
_POOR_FIT = 3.0  # dB; real spectra miss the theory by 1 to 2
_LEAST_SPIKE, _SPIKE = 3.0, 6.0  # times the model, and standard deviations; beyond a chance outlier
_OPEN_WIND = 90.0  # degrees; a wider interval names no quarter


def second_order_snr(fit: Fit) -> list[float]:
    """The highest band of each look's fitted second order over its noise, in dB."""
    return [
        float(decibels(max(echo.second_order.max() / math.exp(nuisance[NOISE]), 1e-10)))
        for nuisance, echo in zip(fit.guess.nuisances, fit.echoes, strict=True)
    ]


def second_order_significance(fit: Fit) -> float:
    """By how many standard deviations the fitted second order shows, in all the looks together.

    Only that part counts which the noise floor, the lines' skirts and stray lines could not mimic.
    """
    square = 0.0
    for look, errors, echo in zip(
        fit.posterior.looks, fit.posterior.errors, fit.echoes, strict=True
    ):
        others = (echo.by_nuisance * look.nuisance_std)[:, NOISE:]
        covariance = errors.known + fit.posterior.scales.floor_error**2 * errors.patterns[-1]
        share = echo.second_order / echo.total * ~look.bands.is_line
        square += share @ np.linalg.solve(covariance + others @ others.T, share)
    return math.sqrt(square)


def model_error(fit: Fit) -> float:
    """The standard deviation in dB by which the fitted model misses, beyond the scatter."""
    scales = fit.posterior.scales
    return float(decibels(math.e) * math.hypot(scales.rough_error, scales.smooth_error))


def retrieval_flags(fit: Fit, state: dict[str, Estimate], theory: Theory) -> Flags:
    looks = [look.lines for look in fit.posterior.looks]
    flags = line_flags(looks) | _wave_flags(fit, state["hs"].value, theory)
    if (angle := crossing_angle(looks)) < _POOR_CROSSING and not looks[0].finds_direction:
        how = f"The normals cross at {angle:.0f} degrees" if looks[1:] else "There is one look"
        flags["poor_geometry"] = (
            f"{how}, so the current and the waves across the normal are barely seen, and a "
            f"direction is like its mirror image. Add a look at least {_POOR_CROSSING:.0f} degrees "
            "away."
        )
    elif (span := (state["wind_from"].high - state["wind_from"].low) % 360) > _OPEN_WIND:
        flags["ambiguous_wind"] = (
            f"The looks leave the wind direction open over {span:.0f} degrees. Use its interval, "
            "or add a look."
        )
    if (error := model_error(fit)) > _POOR_FIT:
        flags["poor_fit"] = (
            f"The best sea misses the spectra by {error:.1f} dB, above the limit of "
            f"{_POOR_FIT:.0f} dB. Check the normals, the frequency, the depth and the sign of "
            "Doppler, and that the looks are of one patch at one time."
        )
    for look, errors, echo in zip(
        fit.posterior.looks, fit.posterior.errors, fit.echoes, strict=True
    ):
        miss = np.abs(decibels(look.bands.measured / echo.total)) * look.bands.is_line
        chance = _LEAST_SIGNIFICANCE * decibels(math.e) * errors.deviation
        if (miss > np.maximum(_POOR_FIT, chance)).any():
            flags["poor_fit"] = (
                f"{look.lines.spectrum.label} has a Bragg line that the best sea misses by "
                f"{miss.max():.0f} dB. Check the normals and the sign of Doppler, and that no ship "
                "or other bearing's echo lies on the line."
            )
        ratio = np.where(look.bands.is_line, 1, look.bands.measured / echo.total)
        excess = np.log(ratio) / errors.deviation * (ratio > _LEAST_SPIKE)
        if excess[band := excess.argmax()] > _SPIKE:
            place = (look.bands.low[band] + look.bands.high[band]) / 2 + look.lines.shift
            flags["interference"] = (
                f"{look.lines.spectrum.label} has a peak at {place:+.3f} Hz that no sea explains, "
                "such as a ship's, and it was set aside. Mask it, unless it is a Bragg line."
            )
    return flags


def _wave_flags(fit: Fit, hs: float, theory: Theory) -> Flags:
    """Whether the waves' echo is too weak to measure them by, or too strong."""
    if (deviations := second_order_significance(fit)) < _LEAST_SIGNIFICANCE:
        return {
            "no_second_order": (
                "The waves were not measured: no second order shows above the noise and the "
                f"lines' skirts ({deviations:.1f} standard deviations, where "
                f"{_LEAST_SIGNIFICANCE:.0f} are needed). The current and the wind direction come "
                "from the Bragg lines alone. Use a nearer patch or a longer record."
            )
        }
    flags, looks = {}, [look.lines for look in fit.posterior.looks]
    if min(snr := second_order_snr(fit)) < _LOW_SNR:
        flags["low_snr"] = (
            f"{looks[np.argmin(snr)].spectrum.label} has its second order at most {min(snr):.0f} "
            f"dB above the noise; below {_LOW_SNR:.0f} dB waves may hide in the noise, and their "
            "figures lean on the prior. Use the intervals, or a nearer patch."
        )
    frequency = looks[0].geometry.frequency
    if (level := saturation(hs, frequency)) > SATURATION_LIMIT:
        lower = f"a frequency below {frequency * SATURATION_LIMIT / level / 1e6:.1f} MHz"
        flags["saturation"] = (
            f"The echo is saturated: k·Hs/4 is {level:.2f}, above {SATURATION_LIMIT}. "
            + (
                "The second-order theory fails there, and tends to make the waves too high. Use "
                f'orders = "all", or {lower}.'
                if not theory.all_orders
                else "The fit allows for that, but the echo then shows how fast the water moves "
                f"better than how long the waves are. Use the intervals, or {lower}."
            )
        )
    return flags


def warn_of_flags(flags: Flags) -> None:
    for flag, message in flags.items():
        warn(message, kind=flag)
