"""Second-order coupling coefficients, in 1/m.

A horizontal vector is a complex number: its real part lies along the outward normal, and its
imaginary part points 90° clockwise from that. Each formula takes arrays.
"""

import cmath
import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from seaecho.compiled import formula, hot_kernel
from seaecho.constants import GRAVITY
from seaecho.geometry.look import radio_wavenumber
from seaecho.propagation.ground import SEA_WATER, Ground


class Rays(NamedTuple):
    """The radio side of a scatter, as a user's own coupling e(a, b, rays) receives it.

    Horizontal vectors are complex numbers. The real part lies along the outward normal, and the
    imaginary part points 90° clockwise from it. The symbols are those of Gill 1999, chapter 2.

    Args:
        k: Radio wavenumber, in rad/m.
        incident: The unit vector i, from the transmitter to the patch.
        scattered: The unit vector s, from the patch to the receiver.
        impedance: Δ of the smooth water, relative to free space.

    Example:
        >>> rays = se.Rays.of(13e6, half_angle=30)
        >>> round(abs(rays.k * (rays.incident - rays.scattered)), 3)  # the Bragg wavenumber
        0.472
    """

    k: float
    incident: complex
    scattered: complex
    impedance: complex

    @classmethod
    def of(cls, frequency: float, half_angle: float, water: Ground = SEA_WATER) -> "Rays":
        """The rays at one patch.

        Args:
            frequency: Radio frequency, in hertz.
            half_angle: The half angle φ, in degrees.
            water: The water, which sets the impedance.

        Returns:
            The rays, with the outward normal along the real axis.
        """
        incident = cmath.rect(1, math.radians(half_angle))
        impedance = complex(water.impedance(frequency))
        return cls(float(radio_wavenumber(frequency)), incident, -incident.conjugate(), impedance)


# e(a, b, rays): the wave vector a scatters first, and b second.
Coupling = Callable[[np.ndarray, np.ndarray, Rays], np.ndarray]


@formula
def dot(a: Any, b: Any) -> Any:
    return a.real * b.real + a.imag * b.imag


@formula
def inverse(z: Any) -> Any:
    """1/z, at a third of the cost of a complex division."""
    return z.conjugate() * (1 / dot(z, z))


@formula
def off_circle(a: Any, ray: complex, k: float) -> Any:
    """Q = a·(a − 2k ray), which vanishes where the field between two scatters runs freely."""
    return dot(a, a) - 2 * k * dot(a, ray)


@formula
def vertical_decay(q: Any) -> Any:
    """u = √Q, which is +j√|Q| where Q is negative."""
    return np.sqrt(abs(q)) * ((q >= 0) + 1j * (q < 0))


@formula
def resonance(u: Any, rays: Rays) -> Any:
    """u + jkΔ. The sea's impedance keeps it from zero, and so keeps the integrals finite."""
    return u + 1j * rays.k * rays.impedance


def transmitter_coupling(a: Any, rays: Rays) -> Any:
    """Γ_T, for a scatter from the wave a at the transmitter (Gill 1999, eq. 3.127)."""
    k, i = rays.k, rays.incident
    u = vertical_decay(off_circle(a, -i, k))
    return -k * dot(a, a + k * i) * inverse((k - 1j * u) * resonance(u, rays))


def receiver_coupling(a: Any, rays: Rays) -> Any:
    """Γ_R, for a scatter from the wave a at the receiver (Gill 1999, eq. 3.137)."""
    k, s = rays.k, rays.scattered
    return k * dot(a, s) * inverse(resonance(vertical_decay(off_circle(a, s, k)), rays))


@dataclass(frozen=True)
class Couplings:
    """The electromagnetic side of one theory. The antenna terms are the thesis's by default."""

    patch: Coupling
    transmitter: Callable[[Any, Rays], Any] = transmitter_coupling
    receiver: Callable[[Any, Rays], Any] = receiver_coupling
    compiled: bool = False  # whether `patch` is a `formula`, and so can be part of a kernel
    name: str = ""  # a user's own function has none

    def settings(self) -> str | Coupling:
        return self.name or self.patch


@formula
def bound_wave_coupling(a: Any, b: Any, omega_a: Any, omega_b: Any, omega_free: Any) -> Any:
    """Γ_H, the height of the wave that two others force (Gill 1999, eq. 3.15-3.17).

    `omega_a` and `omega_b` are signed, and `omega_free` is the frequency that a free wave would
    have at a + b. The depth enters through them, as tanh Kd = ω²/gK.
    """
    g, omega, product = GRAVITY, omega_a + omega_b, omega_a * omega_b
    a_over_cosh2 = dot(a, a) - (omega_a**2 / g) ** 2  # K²/cosh²(Kd)
    b_over_cosh2 = dot(b, b) - (omega_b**2 / g) ** 2
    d_over_j = omega * ((product / g) ** 2 - dot(a, b))
    d_over_j = d_over_j - (omega_a * b_over_cosh2 + omega_b * a_over_cosh2) / 2
    e = (dot(a, b) - product * (omega_a**2 + omega_b**2 + product) / g**2) / (2 * g)
    return -(g**2) / product * (e - omega * d_over_j / (g * (omega_free**2 - omega**2)))


@formula
def patch_coupling(a: Any, b: Any, omega_a: Any, omega_b: Any, omega_free: Any, e: Any) -> Any:
    """Γ_H + Γ_E (Gill 1999, eq. 3.26), where `e` holds e(a, b) and e(b, a)."""
    return bound_wave_coupling(a, b, omega_a, omega_b, omega_free) + (e[0] + e[1]) * 0.5


def squared_patch_coupling(
    a: np.ndarray, omega_a: np.ndarray, omega_b: np.ndarray, free: Any, rays: Rays, of: Couplings
) -> np.ndarray:
    """|Γ_H + Γ_E|² of pairs whose sum is the `free` wave (K, ω), and of their mirror images."""
    squares = np.empty((2, a.size))
    if of.compiled:
        _kernel_for(of.patch)(a, omega_a, omega_b, *free, rays, squares)
        return squares
    for side, first in enumerate((a, a.conj())):
        second = free[0] - first
        e = of.patch(first, second, rays), of.patch(second, first, rays)
        squares[side] = np.abs(patch_coupling(first, second, omega_a, omega_b, free[1], e)) ** 2
    return squares


@functools.cache
def _kernel_for(e: Any) -> Any:
    def squared(
        a: Any, omega_a: Any, omega_b: Any, bragg: float, omega: float, rays: Rays, squares: Any
    ) -> None:
        for side in range(2):
            for n in range(a.size):
                first = complex(a[n].real, a[n].imag * (1 - 2 * side))
                second = bragg - first
                both = e(first, second, rays), e(second, first, rays)
                gamma = patch_coupling(first, second, omega_a[n], omega_b[n], omega, both)
                squares[side, n] = dot(gamma, gamma)

    squared.__module__ = e.__module__  # the cache must follow changes to the coupling's source
    return hot_kernel(squared)
