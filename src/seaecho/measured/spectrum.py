"""One measured Doppler spectrum, on even bins, with the look that it was measured along."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seaecho import bounds, checks
from seaecho.errors import InputError, warn
from seaecho.geometry.look import Look
from seaecho.geometry.position import checked_sector
from seaecho.scattering.bins import bin_width

MIN_BINS, MAX_BINS = 32, 2**18
MAX_LOOKS = 12
# Empirical limits on frequencies that were printed with too few digits.
_MOST_REPEATS = 0.3  # of them may equal the one before
_MOST_ROUNDING = 0.6  # bins; half a bin, and a little for the error of the fitted axis


class MeasuredSpectrum:
    """Power against Doppler frequency, from one look at one patch.

    Leave the noise in, and square an amplitude. See docs/measurements.md.

    Args:
        doppler: Bin centres in hertz, positive for approaching waves. They may be unsorted,
            rounded or have gaps, but must come from one evenly spaced axis.
        power: Linear power in each bin, in any unit. NaN masks a bin.
        look: The half angle and normal at the patch.
        sector: For a monostatic radar's wide beam, in place of `look`: two bearings in degrees,
            between which it hears the sea, going clockwise.
        mask: Pairs of Doppler frequencies in hertz, between which the bins are not to be used.
        averages: The number of independent periodograms averaged; estimated if left out.
        name: Labels the results.
        simulated: The `frequency`, `coupling`, `components` and `orders` of a simulation.

    Example:
        >>> doppler = np.linspace(-1, 1, 256)
        >>> spectrum = se.MeasuredSpectrum(
        ...     doppler, np.ones(256), look=se.Look(normal=270), mask=[(-0.04, 0.04)]
        ... )
        >>> int(spectrum.usable.sum())
        246
    """

    assumed: tuple[str, ...] = ()  # how its file was read

    def __init__(
        self,
        doppler: ArrayLike,
        power: ArrayLike,
        *,
        look: Look | None = None,
        sector: ArrayLike | None = None,
        mask: ArrayLike | None = (),
        averages: float | None = None,
        name: str = "",
        simulated: Mapping[str, object] | None = None,
    ) -> None:
        self.sector = None if sector is None else checked_sector(sector)  # its start and width
        if self.sector:
            if look is not None:
                raise InputError(
                    "Give a look for a narrow beam, or a sector for a wide one, but not both."
                )
            look = Look(normal=self.sector[0] + self.sector[1] / 2)
        checks.instance(look, "look", Look, "a Look(half_angle=, normal=), in degrees")
        assert look is not None
        self.half_angle = checks.number(look.half_angle, "half_angle")
        self.normal = checks.number(look.normal, "normal") % 360
        self.look, self.name, self.simulated = look, str(name), dict(simulated or {})
        self.averages = (
            None
            if averages is None
            else checks.number(averages, "averages", **bounds.AVERAGES_MEASURED)
        )
        self.doppler, self.power = _on_even_bins(doppler, power, self.label)
        self.mask = checked_mask(mask)
        for low, high in self.mask:
            self.power[(self.doppler >= low) & (self.doppler <= high)] = np.nan
        if (usable := int(self.usable.sum())) < MIN_BINS:
            raise InputError(
                f"{self.label} has {usable} bins that are neither blank nor masked; it needs at "
                f"least {MIN_BINS}. Check the mask, which is in hertz."
            )

    def __repr__(self) -> str:
        return f"<MeasuredSpectrum {self.name!r}: {self.doppler.size} bins, {self.look}>"

    @property
    def label(self) -> str:
        """How a message names it."""
        return f"The spectrum {self.name!r}" if self.name else "The spectrum"

    @property
    def usable(self) -> np.ndarray:
        """True for each bin that is neither blank nor masked."""
        return np.isfinite(self.power)

    @property
    def bin_width(self) -> float:
        """The width of a Doppler bin, in hertz."""
        return bin_width(self.doppler)

    def settings(self) -> dict[str, object]:
        """What a result records of this spectrum."""
        beam = {"sector": [self.sector[0], sum(self.sector)]} if self.sector else {}
        names = "name", "look", "mask", "averages"
        return {name: getattr(self, name) for name in names} | beam


def as_spectra(measured: MeasuredSpectrum | Iterable[MeasuredSpectrum]) -> list[MeasuredSpectrum]:
    """One spectrum or several, as a list."""
    spectra: list[Any] = list(measured) if isinstance(measured, Iterable) else [measured]
    for spectrum in spectra or [measured]:
        wanted = "a spectrum from read_doppler or MeasuredSpectrum, or a list of them"
        checks.instance(spectrum, "measured", MeasuredSpectrum, wanted)
    if len(spectra) > MAX_LOOKS:
        raise InputError(
            f"There are {len(spectra)} measured spectra; the limit is {MAX_LOOKS}. Give only the "
            "looks at one patch at one time."
        )
    return spectra


def warn_of_other_theory(spectra: list[MeasuredSpectrum], **theory: Any) -> None:
    """Warn of any spectrum that was simulated with other settings than these."""
    differences = {
        f"{name} {_in_words(name, made)} (here {_in_words(name, theory[name])})"
        for spectrum in spectra
        for name, made in spectrum.simulated.items()
        if made != theory[name]
    }
    if differences:
        warn(
            f"The spectra were simulated with {' and '.join(sorted(differences))}, so the model "
            "cannot match them. Use the same settings, unless the difference is what you study."
        )


def look_names(spectra: list[MeasuredSpectrum]) -> np.ndarray:
    """A different label for each spectrum."""
    names = [spectrum.name for spectrum in spectra]
    labels = [
        name if name and names.count(name) == 1 else f"{name or 'look'} {n}"
        for n, name in enumerate(names, 1)
    ]
    return np.array(labels, object)


def checked_mask(mask: Any) -> np.ndarray:
    if mask is None or (isinstance(mask, list | tuple | np.ndarray) and not len(mask)):
        return np.empty((0, 2))
    ranges = np.atleast_2d(checks.numbers(mask, "mask", infinite=True, unit="Hz"))
    if ranges.shape[1:] != (2,):
        raise InputError(f"mask is {mask!r:.60}. Give pairs in hertz, as in [(-0.04, 0.04)].")
    return np.sort(ranges)


def _on_even_bins(doppler: Any, power: Any, label: str) -> tuple[np.ndarray, np.ndarray]:
    if not MIN_BINS <= np.size(doppler) <= MAX_BINS:
        raise InputError(
            f"{label} has {np.size(doppler):,} bins; it must have from {MIN_BINS} to "
            f"{MAX_BINS:,}. Give one whole spectrum, and average neighbouring bins if need be."
        )
    doppler = checks.numbers(doppler, "doppler", **bounds.DOPPLER)
    power = np.ma.asarray(power)
    if doppler.ndim != 1 or power.shape != doppler.shape or power.dtype.kind not in "iuf":
        raise InputError(
            f"{label} has Doppler frequencies of shape {doppler.shape} and {power.dtype} powers "
            f"of shape {power.shape}. Give one real power for each frequency."
        )
    power = power.astype(float).filled(np.nan)
    if (power < 0).any():
        raise InputError(
            f"{label} has negative powers, down to {np.nanmin(power):.4g}. Give linear power with "
            "the noise left in, or say that the values are in dB."
        )
    order = np.argsort(doppler, kind="stable")
    place, even = _even_axis(doppler[order], label)
    filled = np.full(even.size, np.nan)
    filled[place] = np.where(np.isfinite(power), power, np.nan)[order]
    return even, filled


def _even_axis(doppler: np.ndarray, label: str) -> tuple[np.ndarray, np.ndarray]:
    """The even axis that rising frequencies were rounded from, and the place of each on it."""
    steps = np.diff(doppler)
    if (repeats := int((steps == 0).sum())) > _MOST_REPEATS * steps.size:
        raise InputError(
            f"{label} repeats {repeats:,} of its Doppler frequencies. Give one spectrum, with "
            "enough digits to tell its bins apart."
        )
    usual = np.median(steps)
    usual = steps[steps < (1 + _MOST_ROUNDING) * usual].mean()
    whole, gapped = np.ones(steps.size), np.maximum(np.round(steps / usual), 1)
    # Many long steps may come of rounding, but one or two are missing rows.
    for strides in (gapped, whole) if np.sum(gapped > 1) <= 2 else (whole, gapped):
        place = np.append(0, np.cumsum(strides))
        step, start = np.polyfit(place, doppler, 1)
        rounding = np.abs(start + step * place - doppler).max()
        if place[-1] < MAX_BINS and rounding < _MOST_ROUNDING * step:
            return place.astype(int), start + step * np.arange(place[-1] + 1)
    raise InputError(
        f"{label} has uneven Doppler steps, from {steps.min():.4g} to {steps.max():.4g} Hz. Give "
        "the bins of one Fourier transform."
    )


def _in_words(name: str, value: Any) -> str:
    return f"{value / 1e6:g} MHz" if name == "frequency" else repr(value)
