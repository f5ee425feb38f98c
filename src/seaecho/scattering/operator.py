"""The operator from seas to spectra, for one geometry, one theory and any bin edges.

Cross sections, maps and retrievals all get their echo here. Each component is a set of nodes that
do not depend on the sea, whose sums a sparse matrix integrates over the bins.
"""

from collections.abc import Callable, Collection
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from seaecho.compiled import in_parallel
from seaecho.ocean.sea import Sea
from seaecho.scattering.bins import ideal_line
from seaecho.scattering.first_order import bragg_densities, line_power
from seaecho.scattering.geometry import Geometry, Resolution, rounded_reach
from seaecho.scattering.high_seas import REACH, HighSeas, kept_and_gained
from seaecho.scattering.kernels.antenna import antenna_kernels
from seaecho.scattering.kernels.forms import summation
from seaecho.scattering.kernels.lines import line_kernel
from seaecho.scattering.kernels.patch import patch_kernel
from seaecho.scattering.kernels.phase import rough_phase_nodes
from seaecho.scattering.kernels.sums import Nodes, SparseRows, Sums
from seaecho.scattering.kernels.tables import Tabulated
from seaecho.scattering.range_response import RangeResponse
from seaecho.scattering.theory import ANTENNAS, Theory

_CHUNK = 128  # seas whose tables fit in a core's cache together
_Kept = TypeVar("_Kept")


class Echo(NamedTuple):
    """Cross sections per unit area of some seas of a batch."""

    cases: slice  # which seas
    components: dict[str, np.ndarray]  # (seas, bins): the integral over each bin
    lines: np.ndarray  # (seas, 2): the power of the negative and the positive Bragg line
    first_order_lines: np.ndarray  # the same in calm water; to second order they are equal
    phase_variance: np.ndarray  # (seas,): w of `high_seas`, for the line where it is larger


class Term(NamedTuple):
    """One component. It has a matrix of its own, or one for the sidebands of each Bragg line."""

    nodes: Nodes
    matrices: tuple[SparseRows, ...]


class EchoOperator:
    """The echo between rising `edges`, in hertz in still water.

    Without a `response` the Bragg lines are ideal. With `detached`, whatever follows a line is
    given apart from it, for a caller that moves the lines: the first order is only its skirts, and
    an antenna term is the sideband of a line of unit power at zero.
    """

    def __init__(
        self,
        geometry: Geometry,
        theory: Theory,
        edges: np.ndarray,
        resolution: Resolution,
        *,
        response: RangeResponse | None = None,
        detached: bool = False,
    ) -> None:
        self.geometry, self.theory, self.edges = geometry, theory, edges
        self.resolution, self._response, self._detached = resolution, response, detached
        self.line_doppler = np.array([-1, 1]) * geometry.peaks["bragg"]
        self._reach = np.abs(edges).max()
        self._high_seas: HighSeas | None = None
        builders = [self._patch_term, self._antenna_terms, self._first_order_term]
        built = in_parallel(lambda build: build(), builders)  # the largest first
        self.terms: dict[str, Term] = {name: each[name] for each in built for name in each}

    def _first_order_term(self) -> dict[str, Term]:
        if "first_order" not in self.theory.components or self._response is None:
            return {}
        nodes, matrix = line_kernel(
            self.geometry, self._response, self.resolution, self.edges, core=not self._detached
        )
        return {"first_order": Term(nodes, (matrix,))}

    def _patch_term(self) -> dict[str, Term]:
        theory, bragg = self.theory, self.line_doppler[1]
        if "patch" not in theory.components and not theory.all_orders:
            return {}
        reach = rounded_reach(max(self._reach, REACH * bragg * theory.all_orders))
        mesh, nodes = patch_kernel(self.geometry, theory.couplings, self.resolution, reach)
        if theory.all_orders:
            self._high_seas = HighSeas(self.geometry, mesh, self.edges, self.resolution)
        return {"patch": Term(nodes, (mesh.integrals(self.edges),))}

    def _antenna_terms(self) -> dict[str, Term]:
        if not (names := set(ANTENNAS).intersection(self.theory.computed)):
            return {}
        lines = np.zeros(1) if self._detached else self.line_doppler
        reach = rounded_reach(self._reach + lines[-1])
        mesh, nodes = antenna_kernels(
            self.geometry, self.theory.couplings, self.resolution, reach, self.theory.shared_antenna
        )
        sidebands = tuple(mesh.integrals(self.edges - line) for line in lines)
        return {name: Term(nodes[name], sidebands) for name in names}

    def apply(self, sea: Sea, normal: np.ndarray, keep: Callable[[Echo], _Kept]) -> list[_Kept]:
        """What `keep` makes of the echo of each few seas of a flat batch, on every core.

        The theory's antenna seas are of the same batch. With a grid, all have the same `normal`.
        """
        nodes = {name: term.nodes for name, term in self.terms.items()}
        high = self._high_seas
        nodes["phase"] = high.phase_nodes if high else rough_phase_nodes(self.geometry)
        seas = {name: self.theory.antenna_seas.get(name, sea) for name in nodes}
        # High seas need the patch's sums along its curves. Otherwise those in the bins will do.
        binned = {"patch": self.terms["patch"].matrices[0]} if "patch" in nodes and not high else {}
        summed = _each(nodes, lambda n: summation(nodes[n], seas[n], normal[0], binned.get(n)))
        power = line_power(self.geometry) * bragg_densities(sea, self.geometry, normal).sum(axis=0)

        def part(start: int) -> _Kept:
            some = slice(start, start + _CHUNK)
            index = np.arange(normal.size)[some]
            tables = {each: Tabulated(each.take(index), normal[some]) for each in {*seas.values()}}
            sums = _each(nodes, lambda name: summed[name](tables[seas[name]]))
            phase = sums.pop("phase").values(nodes["phase"].rows)
            return keep(self._echo(some, power[some], sums, phase))

        return in_parallel(part, range(0, normal.size, _CHUNK))

    def _echo(
        self, cases: slice, power: np.ndarray, sums: dict[str, Sums], phase: np.ndarray
    ) -> Echo:
        lines, count, bins = power, self.edges.size - 1, {}
        unshaped = power * ("first_order" not in sums)  # what no term puts into the bins
        if self._high_seas:
            lines, sums["patch"], bins["patch"] = self._high_seas.apply(power, sums["patch"], phase)
            share, gained = kept_and_gained(power, lines)
            unshaped = unshaped * share + gained
            if "first_order" in sums:
                cells = self.terms["first_order"].nodes.rows // 2
                sums["first_order"] = sums["first_order"].times(np.repeat(share, cells, axis=1))
        for name, (_, matrices) in self.terms.items():
            for side, matrix in enumerate(matrices):
                binned = sums[name].through(matrix if name != "patch" or self._high_seas else None)
                carrier = lines[:, side] if len(matrices) == 2 else 1.0
                bins[name] = binned.powers(count, carrier, onto=bins.get(name))
        for name in set(self.theory.components) - set(bins):
            bins[name] = np.zeros((len(power), count))
        if self._high_seas:
            np.maximum(bins["patch"], 0, out=bins["patch"])
        if "first_order" in bins and not self._detached and unshaped.any():
            for side, line in enumerate(self._bare_lines):
                filled = np.flatnonzero(line)
                bins["first_order"][:, filled] += unshaped[:, [side]] * line[filled]
        variance = phase.reshape(len(power), 2, -1).sum(axis=-1).max(axis=1)
        components = {name: bins[name] for name in self.theory.components}
        return Echo(cases, components, lines, power, variance)

    @cached_property
    def _bare_lines(self) -> list[np.ndarray]:
        """The share of each line in each bin, where the sea does not shape it."""
        if self._response is None:
            return [ideal_line(at, self.edges) * np.diff(self.edges) for at in self.line_doppler]
        sides = [np.maximum(sign * self.edges, 0) for sign in (-1, 1)]
        return [abs(np.diff(self._response.up_to(at, self.geometry)[1])) / np.pi for at in sides]


def _each(names: Collection[str], function: Callable[[str], _Kept]) -> dict[str, _Kept]:
    return dict(zip(names, in_parallel(function, names), strict=True))
