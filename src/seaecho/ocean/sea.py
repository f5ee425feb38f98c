"""A sea: a sum of wave systems, over a labelled batch of cases."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import bounds
from seaecho.cases import Cases, parameter
from seaecho.errors import InputError
from seaecho.ocean.dispersion import group_speed, wave_frequency
from seaecho.ocean.gridded import gridded_waves
from seaecho.ocean.system import Parts, WaveSystem
from seaecho.results import described

PER_RADIAN = (180 / math.pi) / (2 * math.pi)  # from per hertz and degree to per rad/s and radian


@dataclass(frozen=True, eq=False, repr=False)
class Sea:
    """A directional wave spectrum, or a batch of them. Seas add, and scale by a number.

    Make one with `pierson_moskowitz`, `jonswap` or `read_waves`. Adding and scaling act on energy.
    The spectrum is that of Gill 1999, section 3.6.1, with its whole variance, (Hs/4)².

    Spectra are defined in frequency, so the depth changes their wavelengths and not their height.

    Args:
        cases: The dimensions and labels of the batch.
        systems: The wave systems that add up to the sea.

    Example:
        >>> sea = se.pierson_moskowitz(10, 90) + 0.25 * se.jonswap(2, 12, waves_from=90)
        >>> sea
        <Sea: pierson_moskowitz + jonswap; Hs 2.36 m, peak period 7.4 s, from 90°>
        >>> isinstance(sea, se.Sea)
        True
    """

    cases: Cases
    systems: tuple[WaveSystem, ...]

    __array_ufunc__ = None  # so that a NumPy number times a sea comes to __rmul__

    def __add__(self, other: "SeaLike | int") -> "Sea":
        if isinstance(other, int) and other == 0:  # how sum() starts
            return self
        added = as_sea(other)
        cases = Cases.spanning(self.cases, added.cases)
        return Sea(cases, self.over(cases).systems + added.over(cases).systems)

    def __mul__(self, factor: ArrayLike) -> "Sea":
        checked = parameter(factor, "scale", **bounds.SCALE)
        cases = Cases.spanning(self.cases, checked)
        factors = cases.flatten(checked)
        return Sea(cases, tuple(system.scaled(factors) for system in self.over(cases).systems))

    def __radd__(self, other: "SeaLike | int") -> "Sea":
        if hasattr(other, "shape") and not isinstance(other, xr.DataArray):  # xarray unwrapped it
            raise InputError("An array cannot stand first in a sum of seas. Write sea + efth.")
        return self + other

    __rmul__ = __mul__

    def __truediv__(self, divisor: ArrayLike) -> "Sea":
        return self * (1 / parameter(divisor, "scale", above=0))

    def __repr__(self) -> str:
        models = " + ".join(str(system.settings()["model"]) for system in self.systems)
        sizes = "".join(f"; {dim}: {size}" for dim, size in self.sizes.items())
        if self.lazy:
            return f"<Sea: {models}{sizes}; not yet computed>"
        if np.isnan(hs := self.hs.values).all():
            return f"<Sea: {models}{sizes}; missing>"
        if hs.size > 1:
            return f"<Sea: {models}{sizes}; Hs {np.nanmin(hs):.2f} to {np.nanmax(hs):.2f} m>"
        waves = f", peak period {self.tp.item():.1f} s, from {self.waves_from.item():.0f}°"
        return f"<Sea: {models}{sizes}; Hs {hs.item():.2f} m{waves if hs.item() else ''}>"

    @property
    def sizes(self) -> Mapping[Hashable, int]:
        """The length of each extra dimension, such as time or site."""
        return self.cases.sizes

    @property
    def dims(self) -> tuple[Hashable, ...]:
        """The names of the extra dimensions."""
        return self.cases.dims

    def isel(self, indexers: Mapping[str, object] | None = None, **more: object) -> "Sea":
        """Choose cases by position, as xarray does.

        Args:
            indexers: The positions wanted, by dimension.
            **more: The same as keywords, such as `time=0`.

        Returns:
            The sea of those cases.
        """
        return self._chosen("isel", indexers, more)

    def sel(self, indexers: Mapping[str, object] | None = None, **more: object) -> "Sea":
        """Choose cases by label, as xarray does.

        Args:
            indexers: The labels wanted, by dimension.
            **more: The same as keywords. `method="nearest"` finds the closest label.

        Returns:
            The sea of those cases.
        """
        return self._chosen("sel", indexers, more)

    def _chosen(self, how: str, indexers: Mapping[str, Any] | None, more: dict[str, Any]) -> "Sea":
        numbers = self.cases.label(np.arange(self.cases.size))
        try:
            chosen = getattr(numbers, how)(indexers, **more)
            if chosen.size == 0:
                raise IndexError("nothing is left")
        except (KeyError, IndexError, ValueError, TypeError) as error:
            raise InputError(
                f"Cannot choose {indexers or more} from a sea of sizes {dict(self.sizes)}: {error}"
            ) from None
        cases = Cases(chosen.sizes, dict(chosen.coords.variables))
        return Sea(cases, self.take(chosen.values.ravel()).systems)

    def take(self, index: np.ndarray) -> "Sea":
        """Choose cases by their number in the flattened batch.

        Args:
            index: Their numbers, from 0.

        Returns:
            A sea with the one dimension `case`.
        """
        return Sea(Cases({"case": index.size}), tuple(s.take(index) for s in self.systems))

    def over(self, cases: Cases) -> "Sea":
        """Repeat this sea over a larger batch.

        Args:
            cases: A batch that contains the sea's own.

        Returns:
            A sea with the dimensions of `cases`.
        """
        if cases.dims == self.dims:
            return Sea(cases, self.systems)
        return Sea(cases, self.take(cases.index_into(self.cases)).systems)

    @property
    def lazy(self) -> bool:
        """Whether any spectra are Dask arrays, still to be computed."""
        return any(system.lazy for system in self.systems)

    def parts(self) -> Parts:
        """The separable and the gridded waves of all the systems."""
        each = zip(*(system.parts() for system in self.systems), strict=True)
        return Parts(*(sum(kind, ()) for kind in each))

    def variance(self) -> np.ndarray:
        """Height variance in m² of each case, flat."""
        return np.sum([system.variance() for system in self.systems], axis=0)

    @property
    def hs(self) -> xr.DataArray:
        """Significant wave height in metres, tail included."""
        return self.cases.label(4 * np.sqrt(self.variance()), described("significant height", "m"))

    @property
    def tp(self) -> xr.DataArray:
        """Peak period in seconds."""
        frequency = self._summary_frequencies()
        periods = []
        for block in self._blocks():
            spectrum = block.circular_moment(frequency, 0).real
            peak = 1 / frequency[spectrum.argmax(axis=-1)]
            periods.append(np.where(spectrum.max(axis=-1) > 0, peak, np.nan))
        return self.cases.label(np.concatenate(periods), described("peak period", "s"))

    @property
    def waves_from(self) -> xr.DataArray:
        """Mean direction from which the waves come, weighted by energy, in degrees."""
        frequency = self._summary_frequencies()
        moments = [np.trapezoid(b.circular_moment(frequency, 1), frequency) for b in self._blocks()]
        direction = np.round(np.angle(np.concatenate(moments), deg=True), 9) % 360
        return self.cases.label(direction, described("mean wave direction, from", "degree"))

    def _summary_frequencies(self) -> np.ndarray:
        smooth = np.geomspace(0.02, 3, 5000)
        return np.unique(np.concatenate([s.detail().kinks or smooth for s in self.systems]))

    def _blocks(self) -> list["Sea"]:
        index = np.arange(self.cases.size)
        return [self.take(part) for part in np.array_split(index, 1 + index.size // 1024)]

    def circular_moment(self, frequency: np.ndarray, order: int) -> np.ndarray:
        """∫ E exp(j order θ) dθ, where θ is the direction that the waves come from.

        Args:
            frequency: Wave frequencies, in hertz.
            order: 0 gives the frequency spectrum, and 1 leads to the mean direction.

        Returns:
            The moment in m²/Hz, with the sea's extra dimensions and then the frequencies.
        """
        moment = sum(system.circular_moment(frequency, order) for system in self.systems)
        return np.reshape(moment, (*self.cases.shape, frequency.size))

    def density(self, frequency: ArrayLike, waves_from: ArrayLike) -> np.ndarray:
        """The spectrum at any points.

        Args:
            frequency: Wave frequencies, in hertz.
            waves_from: Bearings that the waves come from, in degrees.

        Returns:
            E in m²/Hz/degree, with the sea's extra dimensions and then the shape to which the
            arguments broadcast.
        """
        frequency, waves_from = np.broadcast_arrays(np.asarray(frequency, float), waves_from)
        points = frequency.reshape(1, -1), waves_from.reshape(1, -1)
        total = sum(system.density(*points) for system in self.systems)
        return np.reshape(total, self.cases.shape + frequency.shape)

    def wavenumber_spectrum(
        self, wavenumber: ArrayLike, toward: ArrayLike, *, depth: float = math.inf
    ) -> np.ndarray:
        """The spectrum over the plane of wave vectors, whose integral is the height variance.

        Args:
            wavenumber: Ocean wavenumbers, in rad/m.
            toward: Bearings that the waves travel toward, in degrees.
            depth: Water depth, in metres.

        Returns:
            S(K) in m⁴, shaped as `density` is.
        """
        frequency = wave_frequency(wavenumber, depth)
        return self.density(frequency, np.add(toward, 180)) * wavenumber_jacobian(wavenumber, depth)

    def efth(self, freq: ArrayLike, dir: ArrayLike) -> xr.DataArray:
        """The spectrum on a grid, in wavespectra's convention.

        Args:
            freq: Wave frequencies, in hertz.
            dir: Bearings that the waves come from, in degrees.

        Returns:
            E in m²/Hz/degree, on the sea's extra dimensions, `freq` and `dir`.
        """
        freq, dir = np.asarray(freq, float), np.asarray(dir, float)
        axes = {
            "freq": ("freq", freq, described("wave frequency", "Hz")),
            "dir": ("dir", dir, described("wave direction, from", "degree")),
        }
        return xr.DataArray(
            self.density(freq[:, None], dir),
            dims=(*self.dims, "freq", "dir"),
            coords={**self.cases.coords, **axes},  # type: ignore[dict-item]
            name="efth",
            attrs=described("directional wave spectrum", "m2 s degree-1"),
        )

    def settings(self) -> list[dict[str, object]]:
        """What a result records of this sea."""
        return [system.settings() for system in self.systems]


SeaLike = Sea | xr.DataArray | xr.Dataset  # the last two as wavespectra holds spectra


def wavenumber_jacobian(wavenumber: Any, depth: Any) -> Any:
    """What turns E in m²/Hz/degree into S(K) in m⁴: S = E c_g / K, with E per rad/s per radian."""
    return group_speed(wavenumber, depth) / wavenumber * PER_RADIAN


def as_sea(value: Any, name: str = "sea") -> Sea:
    """A sea as it is, or made from wavespectra's `efth` array or a dataset that holds one."""
    if isinstance(value, Sea):
        return value
    if isinstance(value, xr.Dataset) and "efth" in value:
        value = value["efth"]
    if not isinstance(value, xr.DataArray):
        raise InputError(
            f"{name} is a {type(value).__name__}, not a sea. Make one with pierson_moskowitz, "
            "jonswap or read_waves, or pass wavespectra's efth array."
        )
    cases, waves = gridded_waves(value)
    return Sea(cases, (waves,))
