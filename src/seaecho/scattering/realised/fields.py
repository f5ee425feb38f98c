"""The fields that a surface scatters from a pulsed dipole (Gill 1999, eq. 2.150-2.154, 3.21-3.30).

The surface is ξ = Σ P exp(jK·r + jωt), and with W for `scatter_weight` the four fields are

    first_order = Σ  P W(K) exp(jωt)
    patch       = ΣΣ P₁P₂ (Γ_H + Γ_E) W(K₁ + K₂) exp(j(ω₁ + ω₂)t)
    transmitter = ΣΣ P₁P₂ Γ_T(K₁) W(K₂) exp(j(ω₁ + ω₂)t)
    receiver    = ΣΣ P₁P₂ Γ_R(K₂) W(K₁) exp(jρ·K₂) exp(j(ω₁ + ω₂)t)

Each is in V/m for a dipole moment of 1 A·m over a flat perfect conductor. Vectors are those of
`ring`: north + j·east, from the transmitter.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from seaecho.constants import SPEED_OF_LIGHT, VACUUM_PERMITTIVITY
from seaecho.errors import InputError
from seaecho.ocean.dispersion import angular_frequency
from seaecho.scattering.coupling import Coupling, Couplings, dot, patch_coupling
from seaecho.scattering.realised.pairs import resonant, resonant_pairs
from seaecho.scattering.realised.ring import Ring

FREE_SPACE_IMPEDANCE = 1 / (VACUUM_PERMITTIVITY * SPEED_OF_LIGHT)
_PAIRS_AT_ONCE = 2**15


class Terms(NamedTuple):
    """The terms P exp(jK·r + jωt) of a surface. Those of a fixed surface have ω = 0."""

    vector: np.ndarray
    omega: np.ndarray
    height: np.ndarray

    def take(self, index: Any) -> "Terms":
        return Terms(*(values[index] for values in self))


class Tones(NamedTuple):
    """The signal Σ amplitude · exp(jωt)."""

    omega: np.ndarray
    amplitude: np.ndarray


def dipole_moment(power_times_gain: float, k: float) -> float:
    """I₀Δℓ in A·m of the dipole that radiates this P_t G_t (Gill 1999, eq. 3.66)."""
    return math.sqrt(8 * math.pi * power_times_gain / FREE_SPACE_IMPEDANCE) / k


def root_watts_per_field(aperture: float) -> float:
    """What turns V/m into √W at an antenna of this aperture in m² (Gill 1999, eq. 3.33)."""
    return math.sqrt(aperture / (2 * FREE_SPACE_IMPEDANCE))


def scatter_weight(vector: np.ndarray, ring: Ring) -> np.ndarray:
    """W, the field from the term exp(jK·r) of unit height (Gill 1999, eq. 2.150)."""
    k, wavenumber, distance = ring.k, np.abs(vector), ring.bistatic_range
    cosine = ring.cos_half_angle(vector / wavenumber)
    width = ring.response.width
    response = ring.response.of_wave(width / 2 * (wavenumber / cosine - 2 * k))
    source = -1j * FREE_SPACE_IMPEDANCE * k**2 / (2 * math.pi) ** 1.5
    spreading = np.sqrt(
        wavenumber * cosine / (distance**3 - distance * abs(ring.baseline) ** 2 / 4)
    )
    phase = dot(ring.baseline / 2, vector) + distance * wavenumber * cosine
    phase += k * width - math.pi / 4
    return source * spreading * np.exp(1j * phase) * width * response


def first_order_tones(surface: Terms, ring: Ring, current: complex) -> Tones:
    """One scatter (Gill 1999, eq. 3.21). `current` is a velocity, in m/s."""
    vector, omega, height = surface.take(ring.in_beam(surface.vector))
    return Tones(omega + _drift(vector, ring, current), height * scatter_weight(vector, ring))


def patch_tones(surface: Terms, ring: Ring, current: complex, e: Coupling, depth: float) -> Tones:
    """Two scatters on the patch, or one from a bound wave (Gill 1999, eq. 3.25)."""
    first, second = resonant_pairs(surface.vector, ring)
    tones = Tones(np.empty(first.size), np.empty(first.size, complex))
    for start in range(0, first.size, _PAIRS_AT_ONCE):
        part = slice(start, start + _PAIRS_AT_ONCE)
        a, b = surface.take(first[part]), surface.take(second[part])
        vector = a.vector + b.vector
        orders = np.where(first[part] == second[part], 1, 2)  # the double sum has (a, b) and (b, a)
        height = orders * a.height * b.height * _pair_coupling(a, b, ring, e, depth)
        tones.omega[part] = a.omega + b.omega + _drift(vector, ring, current)
        tones.amplitude[part] = height * scatter_weight(vector, ring)
    if not np.isfinite(tones.amplitude).all():
        raise InputError("The coupling function returned NaN or infinity. It must stay finite.")
    return tones


def antenna_factors(
    component: str, surface: Terms, at_antenna: Terms, ring: Ring, current: complex, of: Couplings
) -> Iterator[tuple[Tones, Tones]]:
    """Pairs of signals whose products add up to the field of "transmitter" or "receiver".

    The waves at an antenna modulate the first-order echo (Gill 1999, eq. 3.28, 3.29). A beam
    shares the rays along its centre; round a whole ring, each term has its own.
    """
    if ring.beamwidth is None:
        parts = [(surface.take([n]), K / abs(K)) for n, K in enumerate(surface.vector)]
    else:
        parts = [(surface.take(resonant(surface.vector, ring)), ring.normal_along(ring.aim))]
    for terms, normal in parts:
        a, rays = at_antenna.vector * np.conj(normal), ring.rays(normal)
        if component == "transmitter":
            gamma = of.transmitter(a, rays)
        else:
            gamma = of.receiver(a, rays) * np.exp(1j * dot(ring.baseline, at_antenna.vector))
        modulation = Tones(at_antenna.omega, gamma * at_antenna.height)
        yield first_order_tones(terms, ring, current), modulation


def _pair_coupling(a: Terms, b: Terms, ring: Ring, e: Coupling, depth: float) -> np.ndarray:
    vector = a.vector + b.vector
    normal = vector / np.abs(vector)
    one, other, rays = a.vector * normal.conj(), b.vector * normal.conj(), ring.rays(normal)
    both = e(one, other, rays), e(other, one, rays)
    if not a.omega.any():  # a fixed surface forces no bound waves (Gill 1999, eq. 2.151)
        return (both[0] + both[1]) / 2
    omega_free = angular_frequency(np.abs(vector), depth)
    return patch_coupling(one, other, a.omega, b.omega, omega_free, both)


def _drift(vector: np.ndarray, ring: Ring, current: complex) -> np.ndarray:
    """The shift in rad/s by a current: −K·U for the Bragg wave, as in the cross sections."""
    normal = vector / np.abs(vector)
    return -ring.bragg_wavenumber(normal) * dot(normal, current)
