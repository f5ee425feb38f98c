"""One scatter at an antenna, and one from the Bragg wave (Gill 1999, eq. 3.120, 3.131).

    transmitter = N/2 ΣΣ ∬ S_T(m₁a) S(m₂K) |Γ_T|² δ(ω + m₁ω_a + m₂ω_B) d²a

So each Bragg line carries two sidebands, which are integrals round rings of constant |a|. Seen from
the centre of the circle Q = 0, a ring depends on neither the half angle nor the antenna.
"""

import functools
import math
from dataclasses import replace
from typing import Any

import numpy as np

from seaecho.compiled import in_parallel, shares
from seaecho.ocean.dispersion import wave_frequency
from seaecho.ocean.sea import PER_RADIAN
from seaecho.scattering.coupling import Couplings, dot
from seaecho.scattering.geometry import Geometry, Resolution
from seaecho.scattering.kernels.contours import Plane, contour_nodes
from seaecho.scattering.kernels.meshes import PanelMesh
from seaecho.scattering.kernels.sums import Nodes


def antenna_kernels(
    geometry: Geometry,
    couplings: Couplings,
    resolution: Resolution,
    max_doppler: float,
    shared: bool,
) -> tuple[PanelMesh, dict[str, Nodes]]:
    """The mesh of a sideband up to `max_doppler` hertz from a line of unit power, and the
    nodes of its values for "transmitter" and "receiver". The fields of a `shared` antenna add."""
    aligned = replace(geometry, half_angle=0.0)
    mesh, nodes = _rings(
        aligned, couplings.transmitter, couplings.receiver, resolution, max_doppler, shared
    )
    axes = np.angle([-geometry.rays.incident, geometry.rays.scattered], deg=True).tolist()
    turned = (each._replace(axis=axis) for each, axis in zip(nodes, axes, strict=True))
    return mesh, dict(zip(("transmitter", "receiver"), turned, strict=True))


@functools.lru_cache(maxsize=8)
def _rings(
    geometry: Geometry,
    transmitter: Any,
    receiver: Any,
    resolution: Resolution,
    max_doppler: float,
    shared: bool,
) -> tuple[PanelMesh, list[Nodes]]:
    # With these rays, both circles are centred on the positive axis.
    rays = geometry.rays._replace(incident=-1 + 0j, scattered=1 + 0j)
    mesh = PanelMesh(_breaks(rays.k, geometry.depth, resolution, max_doppler))
    plane = Plane.of(geometry.rays, 0.0, geometry.depth, resolution)

    def rings(part: slice) -> Nodes:
        counts, a, omega, measure = contour_nodes(plane, 2 * math.pi * mesh.doppler[part])
        measure *= math.pi * PER_RADIAN  # N S(K)/2 is π times the power of a Bragg line
        gammas = [transmitter(a, rays), receiver(a, rays)]
        if shared:  # each term is half of |Γ_T + Γ_R|²
            gammas = [sum(gammas) / math.sqrt(2)] * 2
        weights = [measure * dot(g, g) for g in gammas]
        angle = np.angle(a.astype(np.complex64), deg=True)
        return Nodes.of(counts, [(omega / (2 * math.pi), angle)], weights)

    # Each antenna's weights are the same on both sides of its axis, so one row holds them.
    both = Nodes.joined(in_parallel(rings, shares(mesh.doppler.size)))
    return mesh, [both._replace(weights=both.weights[[row, row]]) for row in (0, 1)]


def _breaks(k: float, depth: float, resolution: Resolution, max_doppler: float) -> np.ndarray:
    """Panels that are a fixed share of the frequency wide, and close in on the singular peak."""
    step = resolution.ring
    steps = np.arange(math.ceil(math.log(max(max_doppler, 0.02) / 0.018) / step) + 1)
    regular = 0.018 * np.exp(step * steps)
    kinks = np.array([1e-9, *resolution.kinks, np.inf])
    needed = np.diff(np.log(kinks))[np.searchsorted(kinks, regular) - 1] > step
    regular = np.append(regular[needed], regular[-1])
    # Below the peak, the ridge swings quickly round the ring, and through any narrow lobe.
    swing = np.radians(np.arange(0, 50, max(resolution.angle, 10) / 3))
    peak, *ridges = wave_frequency(2 * k * np.cos(swing), depth)
    offsets = 0.08 * 3.5 ** -np.arange(8)
    special = np.concatenate(
        [peak * (1 + offsets), peak * (1 - offsets), [peak, *ridges], resolution.kinks]
    )
    return np.unique(np.concatenate([[0, 0.012, 0.015], regular, special[special < regular[-1]]]))
