"""Cross sections for a flat batch of cases, grouped so that each geometry is built once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from seaecho.compiled import hot_kernel
from seaecho.ocean.sea import Sea
from seaecho.scattering.geometry import Resolution
from seaecho.scattering.motion.sway import SwayedBins, carrier_share
from seaecho.scattering.operator import Echo, EchoOperator
from seaecho.scattering.range_response import RangeResponse
from seaecho.scattering.theory import COMPONENTS, Theory
from seaecho.scattering.validity import Validity, warn_of_limits

MONOSTATIC = 1e-4  # degrees; a smaller half angle is zero


class Conditions(NamedTuple):
    """Everything but the sea that may change from case to case, as flat arrays."""

    frequency: np.ndarray
    half_angle: np.ndarray
    depth: np.ndarray
    patch_width: np.ndarray  # infinite for ideal lines
    shift: np.ndarray  # by the current and the antennas' velocities, in hertz
    normal: np.ndarray


@dataclass(frozen=True)
class Problem:
    """A batch of cross sections to compute. The theory's seas are of the same batch."""

    sea: Sea
    theory: Theory
    conditions: Conditions
    edges: np.ndarray
    response: type[RangeResponse]
    resolution: Resolution

    @property
    def size(self) -> int:
        return self.conditions.normal.size

    @property
    def seas(self) -> dict[str, Sea]:
        return {"patch": self.sea, **self.theory.antenna_seas}

    @property
    def outputs(self) -> dict[str, int]:
        """The length of each array that `solve` gives for a case."""
        spectra = (*self.theory.components, "total")
        return {**dict.fromkeys(spectra, self.edges.size - 1), "bragg_power": 2}

    def take(self, index: np.ndarray) -> "Problem":
        return replace(
            self,
            sea=self.sea.take(index),
            theory=self.theory.with_seas(lambda sea: sea.take(index)),
            conditions=Conditions(*(values[index] for values in self.conditions)),
        )


def solve(problem: Problem) -> dict[str, np.ndarray]:
    """Each of the problem's `outputs` as (cases, length). Warns once of each doubt."""
    results = {name: np.empty((problem.size, size)) for name, size in problem.outputs.items()}
    validity = Validity(problem.seas.values(), problem.conditions.frequency)
    for index in _groups(problem):
        _solve_group(problem.take(index), index, results, validity)
    for values in results.values():
        values[validity.missing] = np.nan
    validity.warn(problem.theory)
    conditions = problem.conditions
    warn_of_limits(problem.theory, problem.sea, conditions.depth, conditions.half_angle)
    return results


def _groups(problem: Problem) -> Iterator[np.ndarray]:
    """Cases that share nodes and bins, in an order that builds each geometry only once."""
    on_grid = any(sea.parts().gridded for sea in problem.seas.values())
    # A model's table is made relative to each case's own normal; a grid's axes are shared.
    by_normal = on_grid or problem.theory.platforms.oscillates
    keys = np.array(problem.conditions if by_normal else problem.conditions[:-1])
    order = np.lexsort(keys[::-1])
    changes = (keys[:, order[1:]] != keys[:, order[:-1]]).any(axis=0)
    yield from np.split(order, 1 + np.flatnonzero(changes))


def _solve_group(
    group: Problem, rows: np.ndarray, results: dict[str, np.ndarray], validity: Validity
) -> None:
    """Write the spectra of cases that differ only in their seas into their `rows`."""
    frequency, half_angle, depth, width, shift, _ = (float(each[0]) for each in group.conditions)
    theory, normal = replace(group.theory, depth=depth), group.conditions.normal
    geometry = theory.geometry(frequency, half_angle)
    response = None if np.isinf(width) else group.response(width)
    per_hertz = 1 / np.diff(group.edges)

    edges, swayed = group.edges - shift, None
    if theory.platforms.oscillates:
        if theory.platforms.together is None:
            together = abs(half_angle) <= MONOSTATIC
            theory = replace(theory, platforms=replace(theory.platforms, together=together))
        phase = theory.phase(group.sea, frequency, (normal[0] + half_angle, normal[0] - half_angle))
        swayed = SwayedBins(
            phase, edges, geometry.peaks["bragg"], 1.25 * max(geometry.peaks.values())
        )
        edges = swayed.edges

    def keep(echo: Echo) -> None:
        at = rows[echo.cases]
        if swayed:
            index = np.arange(rows.size)[echo.cases]
            own = phase._replace(seas=tuple(sea.take(index) for sea in phase.seas))
            moved = np.ascontiguousarray(swayed(np.array(list(echo.components.values())), own))
            echo = echo._replace(
                components=dict(zip(echo.components, moved, strict=True)),
                lines=echo.lines * carrier_share(own)[:, None],
            )
        spare = (np.empty((0, 0)),) * (len(COMPONENTS) - len(echo.components))  # for one kernel
        parts = tuple(results[name] for name in echo.components)
        _put((*echo.components.values(), *spare), per_hertz, at, (*parts, *spare), results["total"])
        results["bragg_power"][at] = echo.lines
        validity.phase_variance[at] = echo.phase_variance

    operator = EchoOperator(geometry, theory, edges, group.resolution, response=response)
    operator.apply(group.sea, normal, keep)
    validity.check_bragg_lines(group.sea, geometry, normal)


@hot_kernel
def _put(powers: Any, scale: np.ndarray, rows: np.ndarray, parts: Any, total: np.ndarray) -> None:
    """Set these `rows` of the `parts` of the result, and of their `total`, in one pass."""
    for n, row in enumerate(rows):
        total[row] = 0
        for power, part in zip(powers, parts):  # noqa: B905
            for column in range(part.shape[1]):
                value = part[row, column] = power[n, column] * scale[column]
                total[row, column] += value
