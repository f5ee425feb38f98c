"""Drawing a random surface from a sea.

A lattice fine enough for the ridges of the couplings, 1e-4 k wide, would need 1e9 waves. So the
wave vectors are random too, and crowd where the radar listens. With n(K) of them per unit area of
the plane, each wave gets the variance S/n. Every sum over waves, or over pairs, then has the
matching integral of S as its mean, whatever n is; n decides only how soon that mean is reached.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from seaecho.ocean.sea import Sea
from seaecho.scattering.realised.pairs import candidate_pairs
from seaecho.scattering.realised.ring import Ring, heading
from seaecho.signal.surface import Surface
from seaecho.signal.synthesis import complex_normal

MOST_WAVES_BY_DEFAULT = 60_000
PAIRS_BY_DEFAULT = 2_000_000  # about two seconds' work
_WAVENUMBERS = (1e-3, 100.0)  # rad/m; waves from 6 km down to 6 cm


class _Family(Protocol):
    """A probability distribution on the plane of wave vectors."""

    def draw(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Wave vectors from two sets of numbers that are uniform between 0 and 1."""

    def density(self, vector: np.ndarray) -> np.ndarray:
        """Probability per unit area of the plane."""


class _WholeSea:
    """Cells of ln K and direction, more likely where the sea has energy, and never impossible."""

    _SHAPE = (256, 72)
    _STEP = math.log(_WAVENUMBERS[1] / _WAVENUMBERS[0]) / _SHAPE[0]
    _TURN = 2 * math.pi / _SHAPE[1]

    def __init__(self, sea: Sea, depth: float) -> None:
        row, column = np.indices(self._SHAPE) + 0.5
        wavenumber = _WAVENUMBERS[0] * np.exp(self._STEP * row)
        toward = np.degrees(self._TURN * column)
        variance = sum(
            sea.wavenumber_spectrum(wavenumber, toward + turn, depth=depth) * wavenumber**2
            for turn in (0, 180)
        )
        # A power well below 1 keeps enough short waves for the wings of the Doppler spectrum.
        weight = (variance / max(np.max(variance), 1e-300)) ** 0.3 + 0.01
        self._chance = weight / weight.sum()

    def draw(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        cumulative = np.append(0, np.cumsum(self._chance))
        cell = np.interp(first, cumulative, np.arange(cumulative.size))
        row, column = np.divmod(cell, self._SHAPE[1])
        return _WAVENUMBERS[0] * np.exp(self._STEP * (row + second) + 1j * self._TURN * column)

    def density(self, vector: np.ndarray) -> np.ndarray:
        row = (np.log(np.abs(vector) / _WAVENUMBERS[0]) / self._STEP).astype(int)
        column = np.floor(np.angle(vector) / self._TURN).astype(int)
        chance = self._chance[np.minimum(row, self._SHAPE[0] - 1), column]
        return chance / (self._STEP * self._TURN * np.abs(vector) ** 2)


@dataclass(frozen=True)
class _Graded:
    """Offsets out to ±`limit`, with a density that falls as 1/(|offset| + `core`)."""

    core: float
    limit: float

    def draw(self, uniform: np.ndarray) -> np.ndarray:
        signed = 2 * uniform - 1
        return np.sign(signed) * self.core * np.expm1(np.abs(signed) * self._span)

    def density(self, offset: np.ndarray) -> np.ndarray:
        return (np.abs(offset) <= self.limit) / (2 * self._span * (np.abs(offset) + self.core))

    @property
    def _span(self) -> float:
        return math.log1p(self.limit / self.core)


@dataclass(frozen=True)
class _Ridge:
    """Near the circle Q = 0 about `centre`, off which |Γ|² falls as one over the distance."""

    centre: complex
    offsets: _Graded

    def draw(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return self.centre + (abs(self.centre) + self.offsets.draw(first)) * heading(360 * second)

    def density(self, vector: np.ndarray) -> np.ndarray:
        radius = np.abs(vector - self.centre)
        return self.offsets.density(radius - abs(self.centre)) / (2 * math.pi * radius)


@dataclass(frozen=True)
class _Beam:
    """The waves that give the first order, by ln(K/K_Bragg)."""

    ring: Ring
    offsets: _Graded

    def draw(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        normal = self.ring.normals(second)
        return self.ring.bragg_wavenumber(normal) * np.exp(self.offsets.draw(first)) * normal

    def density(self, vector: np.ndarray) -> np.ndarray:
        wavenumber = np.abs(vector)
        bragg = self.ring.bragg_wavenumber(vector / wavenumber)
        radial = self.offsets.density(np.log(wavenumber / bragg)) / wavenumber
        return self.ring.in_beam(vector) * radial / (self.ring.sector[1] * wavenumber)


def draw_surface(
    sea: Sea,
    rings: Sequence[Ring],
    generator: np.random.Generator,
    *,
    depth: float,
    waves: int | None = None,
) -> Surface:
    """A Gaussian surface of one sea, sampled for the beams of these rings.

    Without a number of `waves`, it has as many as keeps the patch field quick.
    """
    families = _families(sea, rings, depth)
    count = waves or MOST_WAVES_BY_DEFAULT
    vector, crowding = _wave_vectors(families, count, generator)
    if waves is None:
        pairs = max(candidate_pairs(np.concatenate([vector, -vector]), ring) for ring in rings)
        if pairs > PAIRS_BY_DEFAULT:
            count = int(count * math.sqrt(PAIRS_BY_DEFAULT / pairs))
            vector, crowding = _wave_vectors(families, count, generator)
    wavenumber, toward = np.abs(vector), np.angle(vector, deg=True) % 360
    variance = sea.wavenumber_spectrum(wavenumber, toward, depth=depth) / crowding
    amplitude = np.sqrt(2 * variance) * complex_normal(generator, variance.shape)
    return Surface(wavenumber=wavenumber, toward=toward, amplitude=amplitude, depth=depth)


def _families(sea: Sea, rings: Sequence[Ring], depth: float) -> list[tuple[_Family, float]]:
    """Each family, and its share of the waves."""
    families: list[tuple[_Family, float]] = [(_WholeSea(sea, depth), 0.5)]
    for ring in rings:
        normal = ring.normal_along(ring.aim)
        rays = ring.rays(normal)
        ridge = _Graded(core=ring.k * abs(rays.impedance) ** 2, limit=ring.k / 2)
        for ray in (rays.incident, rays.scattered):
            families.append((_Ridge(ring.k * ray * normal, ridge), 0.15 / len(rings)))
        lobe = math.pi / (ring.k * ring.response.width)  # over the Bragg wavenumber
        families.append((_Beam(ring, _Graded(core=lobe / 4, limit=3)), 0.2 / len(rings)))
    return families


def _wave_vectors(
    families: list[tuple[_Family, float]], count: int, generator: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """About `count` wave vectors, and n(K) at each. Half of each family travels the other way."""
    halves = [(family, math.ceil(share * count / 2)) for family, share in families]
    vector = np.concatenate(
        [
            way * family.draw((np.arange(n) + generator.random(n)) / n, generator.random(n))
            for family, n in halves
            for way in (1, -1)
        ]
    )
    vector = vector[(np.abs(vector) > _WAVENUMBERS[0]) & (np.abs(vector) < _WAVENUMBERS[1])]
    crowding = sum(n * family.density(way * vector) for family, n in halves for way in (1, -1))
    return vector, np.asarray(crowding)
