"""Quadrature nodes along curves of constant Doppler shift in the plane of the wave vector a.

On the patch, a pair of waves a + b = K has the shift ω_b ± ω_a. That is a straight line in
(ω_a, ω_b), so a node needs no root finding. At an antenna the curve is a ring of constant |a|.
Only the half of each curve with Im a ≥ 0, and |a| ≤ |b|, gets nodes: the rest is its image.

The couplings have a ridge about 1e-4 k wide wherever a curve crosses a circle Q = 0. Each curve is
cut there, and covered by Gauss panels that grow away from the cut and then keep pace with the sea.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from seaecho.compiled import hot_helper, hot_kernel, inlined
from seaecho.ocean.dispersion import angular_frequency, ocean_wavenumber
from seaecho.scattering.coupling import Rays, dot, off_circle
from seaecho.scattering.geometry import Resolution
from seaecho.vector_math import cos_sin, expm1

_PANEL = 4
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(_PANEL)
_TAIL = 12.0  # rad/s; above it every sea is a smooth tail
_END_MARGIN = 1e-3  # the Jacobian is 0/0 at the very end of a curve


class Plane(NamedTuple):
    """What all the curves of one geometry share."""

    bragg: float  # |K|; zero for rings
    depth: float
    k: float
    ray: complex  # the circles are centred on k·ray and on its conjugate
    ridge: float  # width of a ridge in √|Q|
    angle_step: float  # radians
    frequency_step: float
    singular_step: float
    slowest: float  # ω below which the sea is calm
    jump: float  # ω at which a gridded sea begins; zero for a smooth one
    stride: int

    @classmethod
    def of(cls, rays: Rays, bragg: float, depth: float, resolution: Resolution) -> "Plane":
        ridge = rays.k * abs(rays.impedance)
        steps = math.radians(resolution.angle), resolution.frequency, resolution.singular
        slowest, jump = (
            2 * math.pi * f for f in (resolution.lowest, min(resolution.kinks, default=0))
        )
        return cls(
            bragg, depth, rays.k, rays.incident, ridge, *steps, slowest, jump, resolution.stride
        )


class _Curve(NamedTuple):
    """ω_a, or its logarithm on a difference curve, is middle − half·cos ψ, for ψ in (0, end).

    That cancels the inverse square root of the Jacobian at both ends.
    """

    omega: float
    sign: float  # +1 where the frequencies add, −1 where they subtract, 0 on a ring
    middle: float
    half: float
    end: float


@inlined
def _point(plane: Plane, curve: _Curve, psi: float) -> tuple[complex, float, float, float]:
    """a, ω_a, ω_b, and the measure per unit ψ: dω_a / (K Im a) on the patch, and 1 on a ring."""
    cos, sin = cos_sin(psi)
    if curve.sign == 0:
        return complex(curve.middle * cos, curve.middle * sin), curve.omega, curve.omega, 1.0
    omega_a, rate = curve.middle - curve.half * cos, curve.half * sin
    if curve.sign < 0:
        omega_a = 1 + expm1(omega_a)
        rate *= omega_a
    omega_b = curve.omega - curve.sign * omega_a
    ka, kb = ocean_wavenumber(omega_a, plane.depth), ocean_wavenumber(omega_b, plane.depth)
    bragg, total, excess = plane.bragg, ka + kb, kb - ka
    heron = (total - bragg) * (total + bragg) * (bragg - excess) * (bragg + excess)
    across = math.sqrt(abs(heron)) * (0.5 / bragg) + 1e-12 * ka
    along = (bragg - total * excess * (1 / bragg)) / 2
    return complex(along, across), omega_a, omega_b, rate / (bragg * across)


def _solver(function: Any) -> Any:
    """A compiled search for the root of `function(x, *arguments)` in a bracket."""

    @hot_helper
    def solve(x0: float, x1: float, *arguments: Any) -> float:
        f0, f1 = function(x0, *arguments), function(x1, *arguments)
        for _ in range(200):
            if f1 == 0 or f1 == f0:
                break
            x = x1 - f1 * (x1 - x0) / (f1 - f0)
            if abs(x - x1) <= 1e-14 * abs(x):
                return x
            f = function(x, *arguments)
            if (f > 0) == (f1 > 0):
                f0 *= 0.5  # the Illinois rule: without it one end would never move
            else:
                x0, f0 = x1, f1
            x1, f1 = x, f
        return x1

    return solve


@hot_helper
def _gap(omega_a: float, plane: Plane, omega: float, sign: float, heading: float) -> float:
    """Zero where a lies along K (`heading` +1) or against it (−1)."""
    kb = ocean_wavenumber(omega - sign * omega_a, plane.depth)
    return kb + heading * ocean_wavenumber(omega_a, plane.depth) - plane.bragg


@hot_helper
def _circle(psi: float, plane: Plane, curve: _Curve, ray: complex) -> float:
    return off_circle(_point(plane, curve, psi)[0], ray, plane.k)


_end_of_curve, _crossing = _solver(_gap), _solver(_circle)


@hot_helper
def _curve(plane: Plane, omega: float) -> _Curve:
    if plane.bragg == 0:
        radius = ocean_wavenumber(omega, plane.depth)
        return _Curve(omega, 0.0, radius, 0.0, math.pi * (omega >= plane.slowest))
    omega_bragg = angular_frequency(plane.bragg, plane.depth)
    if omega < omega_bragg:
        beyond = angular_frequency(plane.bragg, math.inf) ** 2 / omega
        low = _end_of_curve(0.0, omega_bragg, plane, omega, -1.0, 1.0)
        high = _end_of_curve(0.0, beyond, plane, omega, -1.0, -1.0)
        if high < plane.slowest:
            return _Curve(omega, -1.0, 0.0, 0.0, 0.0)
        return _Curve(omega, -1.0, math.log(high * low) / 2, math.log(high / low) / 2, math.pi)
    low = _end_of_curve(0.0, omega / 2, plane, omega, 1.0, -1.0)
    if omega >= 2 * angular_frequency(plane.bragg / 2, plane.depth):  # the two loops have joined
        return _Curve(omega, 1.0, omega / 2, omega / 2 - low, math.pi / 2)
    high = _end_of_curve(0.0, omega / 2, plane, omega, 1.0, 1.0)
    return _Curve(omega, 1.0, (high + low) / 2, (high - low) / 2, math.pi * (high > plane.slowest))


@hot_helper
def _cut(plane: Plane, curve: _Curve, cuts: np.ndarray) -> int:
    """Fill rows of `cuts` with ψ and the width in ψ of any ridge there; returns how many.

    They are the curve's ends, its ridges and the jump of a gridded sea, in no order.
    """
    cuts[0, 0], cuts[0, 1], cuts[1, 0], cuts[1, 1], count = 0.0, 0.0, curve.end, 0.0, 2
    for side in range(1 if plane.ray.imag == 0 else 2):
        ray = complex(plane.ray.real, plane.ray.imag * (1 - 2 * side))
        if (_circle(0.0, plane, curve, ray) > 0) != (_circle(curve.end, plane, curve, ray) > 0):
            psi = _crossing(0.0, curve.end, plane, curve, ray)
            slope = abs(_circle(psi + 1e-6, plane, curve, ray)) / 1e-6
            cuts[count, 0], cuts[count, 1] = psi, min(plane.ridge * plane.ridge / slope, 1.0)
            count += 1
    if plane.jump > 0 and curve.sign != 0:
        cos = (curve.middle - (plane.jump if curve.sign > 0 else math.log(plane.jump))) / curve.half
        if math.cos(curve.end) < cos < 1:
            cuts[count, 0], cuts[count, 1] = math.acos(cos), 0.0
            count += 1
    return count


@inlined
def _stretched(v: float, width: float) -> tuple[float, float]:
    """Distance in ψ from a cut, and its derivative. In v, a ridge's integrand is nearly flat."""
    if width == 0:
        return v, 1.0
    growth = expm1(2 * v)
    scale = width * growth / (4 * (1 + growth))
    return scale * growth, 2 * scale * (2 + growth)  # width times sinh² v, and sinh 2v


class _Gauges(NamedTuple):
    """Everything at one point of a curve that a panel must resolve."""

    heading_a: complex
    heading_b: complex
    pitch_a: float
    pitch_b: float
    ridge: float
    mirrored_ridge: float
    measure: float


@hot_helper
def _gauges(plane: Plane, curve: _Curve, psi: float) -> _Gauges:
    psi = min(max(psi, _END_MARGIN), math.pi - _END_MARGIN)
    a, omega_a, omega_b, measure = _point(plane, curve, psi)
    b = plane.bragg - a if plane.bragg else 1 + 0j
    return _Gauges(
        a * (1 / math.sqrt(dot(a, a))),
        b * (1 / math.sqrt(dot(b, b))),
        omega_a / math.sqrt(omega_a**2 + _TAIL**2),
        omega_b / math.sqrt(omega_b**2 + _TAIL**2),
        plane.ridge + 2 * math.sqrt(abs(off_circle(a, plane.ray, plane.k))),
        plane.ridge + 2 * math.sqrt(abs(off_circle(a, plane.ray.conjugate(), plane.k))),
        measure,
    )


@hot_helper
def _strain(plane: Plane, p: _Gauges, q: _Gauges, stretched: bool) -> tuple[float, float]:
    """How many panels the stretch between two points needs, for the sea and for the couplings."""
    turn_a, turn_b = p.heading_a - q.heading_a, p.heading_b - q.heading_b
    turning = (dot(turn_a, turn_a) + dot(turn_b, turn_b)) / plane.angle_step**2
    pitch = (
        _change(p.pitch_a, q.pitch_a) + _change(p.pitch_b, q.pitch_b)
    ) / plane.frequency_step**2
    ridges = max(_change(p.ridge, q.ridge), _change(p.mirrored_ridge, q.mirrored_ridge))
    # Stretching has flattened a ridge that the curve crosses, but not one that it only grazes.
    singular = max(ridges / 6 if stretched else ridges, _change(p.measure, q.measure))
    return math.sqrt(turning + pitch), math.sqrt(singular) / plane.singular_step


@hot_helper
def _change(p: float, q: float) -> float:
    """About ln²(p/q), without the cost of a logarithm."""
    return (p - q) ** 2 / (p * q)


@hot_helper
def _cover(
    plane: Plane, curve: _Curve, start: float, width: float, stop: float, nodes: np.ndarray, n: int
) -> int:
    """From node `n` on, put ψ and the weight of Gauss panels that march from a cut to `stop`."""
    way, length = math.copysign(1.0, stop - start), abs(stop - start)
    if width > 0:
        length = math.asinh(math.sqrt(length / width))
    v, step, here, first = 0.0, min(length, 1.6), _gauges(plane, curve, start), n
    while v < length * (1 - 1e-12) and n + plane.stride * _PANEL <= nodes.shape[1]:
        step = (length - v) / math.ceil((length - v) / step - 1e-6)
        there = _gauges(plane, curve, start + way * _stretched(v + step, width)[0])
        of_sea, of_couplings = _strain(plane, here, there, width > 0)
        strain = max(of_sea / plane.stride, of_couplings)
        if strain > 1.1 and step > 1e-5 * length:
            step /= min(strain, 8.0)
            continue
        panels = min(int(of_sea / 1.1) + 1, plane.stride)
        for panel in range(panels):
            for node in range(_PANEL):
                nodes[0, n] = v + step / panels * (panel + (1 + _GAUSS_NODES[node]) / 2)
                nodes[1, n], n = step / panels * _GAUSS_WEIGHTS[node] / 2, n + 1
        v, here = v + step, there
        step = max(step / max(strain, 0.4), 1e-5 * length)
    for node in range(np.uint64(first), np.uint64(n)):
        distance, rate = _stretched(nodes[0, node], width)
        nodes[0, node], nodes[1, node] = start + way * distance, nodes[1, node] * rate
    return n


@hot_kernel
def _fill(
    plane: Plane, omegas: np.ndarray, cuts: np.ndarray, counts: np.ndarray, nodes: np.ndarray
) -> None:
    n: Any = np.int64(0)
    for c in range(omegas.size):
        curve, first, left = _curve(plane, omegas[c]), n, 0
        count = _cut(plane, curve, cuts) if curve.end > 0 else 0
        while count and cuts[left, 0] < curve.end:
            right = 1
            for other in range(2, count):
                if cuts[left, 0] < cuts[other, 0] < cuts[right, 0]:
                    right = other
            meeting = (cuts[left, 0] + cuts[right, 0]) / 2
            for cut in (left, right):
                n = _cover(plane, curve, cuts[cut, 0], cuts[cut, 1], meeting, nodes, n)
            left = right
        counts[c] = n - first
        for node in range(np.uint64(first), np.uint64(n)):
            a, omega_a, _, measure = _point(plane, curve, nodes[0, node])
            nodes[0, node], nodes[2, node], nodes[3, node] = a.real, a.imag, omega_a
            nodes[1, node] *= measure


def contour_nodes(plane: Plane, omegas: np.ndarray) -> tuple[np.ndarray, ...]:
    """Nodes for the Doppler shifts `omegas` > 0 in rad/s, or for rings of these frequencies.

    Returns the number of nodes on each curve and, for each node, a, ω_a and its weight.
    """
    counts, room = np.zeros(omegas.size, np.int64), omegas.size * math.ceil(50 / plane.angle_step)
    while True:
        _fill(plane, omegas, np.empty((5, 2)), counts, nodes := np.empty((4, room)))
        if (used := counts.sum()) + plane.stride * _PANEL <= room:
            a = np.empty(used, complex)
            a.real, weight, a.imag, omega_a = nodes[:, :used]
            return counts, a, omega_a, weight
        room *= 4
