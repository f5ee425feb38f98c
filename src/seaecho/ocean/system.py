"""What every kind of wave system offers."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np

from seaecho.compiled import formula

TAIL_POWER = -5  # every spectrum continues as f⁻⁵ above its last frequency


@formula
def tail_factor(frequency: Any, last_frequency: Any) -> Any:
    """The spectrum at `frequency` over that at `last_frequency`; 1 below it."""
    return (last_frequency / np.maximum(frequency, last_frequency)) ** -TAIL_POWER


class Parts(NamedTuple):
    """Waves as a sum of the two shapes that the kernels can read."""

    separable: tuple[Any, ...] = ()  # `SeparableWaves`
    gridded: tuple[Any, ...] = ()  # `GriddedWaves`


class Detail(NamedTuple):
    """How finely an integral must sample a system."""

    angle: float  # degrees across which it is smooth
    log_frequency: float  # the same in ln f
    harmonics: float  # the highest circular moment that matters
    kinks: tuple[float, ...] = ()  # frequencies between which it is linear, if it is


class WaveSystem(ABC):
    """One train of waves, such as a wind sea or a buoy's spectrum, for each case of a flat batch.

    Frequencies are in hertz. Directions are in degrees, and say where the waves come from.
    """

    @abstractmethod
    def density(self, frequency: np.ndarray, waves_from: np.ndarray) -> np.ndarray:
        """Variance density in m²/Hz/degree, as (cases, points).

        Both arguments have the shape (1, points) or (cases, points).
        """

    @abstractmethod
    def variance(self) -> np.ndarray:
        """Height variance of each case in m², tail included."""

    @abstractmethod
    def circular_moment(self, frequency: np.ndarray, order: int) -> np.ndarray:
        """∫ E exp(j order θ) dθ in m²/Hz, as (cases, frequencies). Order 0 is the 1-D spectrum."""

    @abstractmethod
    def take(self, index: np.ndarray) -> Self:
        """The batch made of the cases with these numbers."""

    @abstractmethod
    def scaled(self, factor: np.ndarray) -> Self:
        """The batch with the energy of each case multiplied by its factor."""

    @abstractmethod
    def seen_along(self, normal: np.ndarray, *, sign: Any, directions: np.ndarray) -> Self:
        """Each case with its `normal` turned to north, and then reflected where `sign` is −1.

        The result need only be exact at the evenly spaced `directions`.
        """

    @abstractmethod
    def parts(self) -> Parts:
        """These waves as the kernels read them."""

    @abstractmethod
    def detail(self) -> Detail:
        """How finely these waves must be sampled."""

    @property
    def lazy(self) -> bool:
        """Whether the spectra are Dask arrays, still to be computed."""
        return False

    def loaded(self) -> Self:
        """These waves, in memory."""
        return self

    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """What a result records of this system."""


def condensed(values: np.ndarray) -> np.ndarray:
    """The values of a batch, or just one where all are the same."""
    return values[0] if (values == values[0]).all() else values
