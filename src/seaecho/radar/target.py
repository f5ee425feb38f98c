"""Point targets, such as ships."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaecho import bounds, checks
from seaecho.cases import Cases
from seaecho.errors import InputError, warn
from seaecho.geometry.legs import Legs
from seaecho.geometry.position import Position, checked_position
from seaecho.radar.detection import DopplerFilter, detection_variables
from seaecho.radar.link import Link
from seaecho.radar.system import Radar
from seaecho.results import described
from seaecho.scattering.bins import bin_edges, ideal_line
from seaecho.scattering.motion.antennas import Phase
from seaecho.scattering.motion.sway import Sidebands, SwayedBins
from seaecho.scattering.peaks import doppler_of_motion

_NOTABLE_SMEAR = 0.005  # Hz, a few usual bins
_VARIABLES = {
    "echo": ("echo of the targets", "W Hz-1"),
    "range": ("bistatic range of the target", "m"),
    "bearing": ("bearing of the target from the receiver", "degree"),
    "doppler": ("Doppler shift of the target", "Hz"),
    "power": ("received power of the target", "W"),
    "scnr": ("ratio of the target to clutter plus noise in its bin", "1"),
}


@dataclass(frozen=True, kw_only=True)
class Target:
    """A point target, such as a ship. It does not leave its position while it is observed.

    Args:
        position: One place.
        cross_section: In m². Like the sea's, it belongs with free-space gains, and with F = 1 over
            a flat perfect conductor (Gill 1999, eq. 3.65).
        speed: In m/s.
        toward: The compass bearing toward which it moves, in degrees.
        name: Labels the results.

    Example:
        >>> ship = se.Target(position=se.Position(x=0, y=30e3), cross_section=1e3, speed=8)
        >>> ship.toward
        0.0
    """

    position: Position
    cross_section: float
    speed: float = 0.0
    toward: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        if checked_position(self.position, "A target's position").shape:
            raise InputError(
                f"A target's position has shape {self.position.shape}. Give one place."
            )
        checks.number(self.cross_section, "A target's cross_section", **bounds.TARGET_CROSS_SECTION)
        checks.number(self.speed, "A target's speed", **bounds.TARGET_SPEED)
        checks.number(self.toward, "A target's direction", unit="degrees")


class TargetEcho(NamedTuple):
    """What one receiver hears of a target that is in the centre of a range cell."""

    legs: Legs
    doppler: float  # Hz
    power: Any  # W, for each case of the sea
    phase: Phase | None  # from antennas that sway
    strongest: float  # Hz: the strongest of the lines into which that splits the echo
    share: xr.Variable  # of the power, in that line

    def spectrum(self, edges: np.ndarray) -> xr.Variable:
        """The density of one watt of it, between these edges in hertz."""
        if self.phase is None:
            return xr.Variable("doppler", ideal_line(self.doppler, edges))
        swayed = SwayedBins(self.phase, edges - self.doppler)
        power = swayed(ideal_line(0, swayed.edges)[None] * np.diff(swayed.edges), self.phase)
        density = (power / np.diff(edges)).reshape(*self.share.shape, -1)
        return xr.Variable((*self.share.dims, "doppler"), density)


def target_echo(target: Target, link: Link, *, aim: Legs | None = None) -> TargetEcho:
    """The echo with steerable beams pointed along `aim`, or else at the target."""
    try:
        legs = link.legs(target.position)
    except InputError as error:
        raise InputError(str(error).replace("patch", "target")) from None
    doppler = doppler_of_motion(legs.look, link.radar.frequency, target.speed, target.toward)
    power = link.budget(legs, aim=aim).power_per_cross_section * target.cross_section
    doppler = float(doppler + link.shift(legs))
    if (phase := link.phase(legs)) is None:
        return TargetEcho(legs, doppler, power, None, doppler, xr.Variable((), 1.0))
    cases = Cases.spanning(*(sea.cases for sea in phase.seas))
    phase = phase._replace(seas=tuple(sea.over(cases) for sea in phase.seas))
    line = Sidebands(phase, 1)
    share = xr.Variable(cases.dims, line.shares(phase).reshape(cases.shape))
    return TargetEcho(legs, doppler, power, phase, doppler + line.shifts[0], share)


def echoes_in_cell(
    targets: Sequence[Target], link: Link, aim: Legs
) -> tuple[list[TargetEcho], np.ndarray]:
    """The echoes with the beams along `aim`, and the share of each amplitude in its range cell."""
    echoes = [target_echo(target, link, aim=aim) for target in targets]
    offsets = [echo.legs.bistatic_range - aim.bistatic_range for echo in echoes]
    in_cell = link.radar.waveform.response.of_target(np.array(offsets))
    return echoes, in_cell


def warn_of_strays(targets: Sequence[Target], link: Link, aim: Legs) -> None:
    """Warn of each target that lies outside the range cell or the beams along `aim`,
    and of a moving beam for which one look is too few."""
    for name, target in zip(target_names(targets), targets, strict=True):
        legs = link.legs(target.position)
        offset, outside = legs.bistatic_range - aim.bistatic_range, []
        response = link.radar.waveform.response
        if abs(offset) > response.width / 2 or not response.of_target(offset):
            outside.append(f"the range cell, by {abs(offset) / 1e3:.3g} km from its centre")
        for end, site in (("transmitter", link.transmitter), ("receiver", link.receiver)):
            own, aimed = (getattr(each, f"bearing_from_{end}") for each in (legs, aim))
            turn, width = abs((own - aimed + 180) % 360 - 180), site.antenna.beamwidth_at(aimed)
            if width is not None and turn > width / 2:
                outside.append(f"the {end}'s beam, by {turn:.3g} degrees from the patch")
        if outside:
            warn(
                f"For {link.receiver.name!r}, {name!r} is outside {', and '.join(outside)}. So it "
                "is heard weakly or not at all, and against the patch's clutter. Move the patch "
                "onto it, or use range-doppler."
            )
    if (smear := link.smear(aim)) > _NOTABLE_SMEAR and targets:
        warn(
            f"The sites' speed spreads the Bragg lines of {link.receiver.name!r} over {smear:.2g} "
            "Hz across its beam, which one look leaves out. For a target near a line, use "
            "range-doppler."
        )


def target_lines(echoes: Sequence[TargetEcho], doppler: np.ndarray) -> xr.Variable:
    """The spectrum of one watt of each echo, on `target` and `doppler`."""
    edges = bin_edges(doppler)
    if outside := [echo.doppler for echo in echoes if not edges[0] <= echo.doppler <= edges[-1]]:
        warn(
            f"A target's Doppler shift of {outside[0]:.3g} Hz is outside the bins "
            f"({doppler[0]:.3g} to {doppler[-1]:.3g} Hz). Widen the bins to see it."
        )
    return xr.Variable.concat([echo.spectrum(edges) for echo in echoes], "target")


def target_filter(radar: Radar, targets: Sequence[Target], bin_width: float) -> DopplerFilter:
    """The radar's own Doppler bin, or else one of this width, for these targets."""
    sites = max(pair.platforms.fastest for pair in radar.pairs)
    fastest = 2 * max(target.speed for target in targets) + sites
    return DopplerFilter.of(radar, bin_width, fastest / radar.wavelength)


def target_scnr(
    power: xr.Variable,
    echoes: Sequence[TargetEcho],
    own_bin: DopplerFilter,
    clutter: xr.Variable,
    noise: float,
) -> xr.Variable:
    """Each target's `power` over the clutter plus `noise` in the bin that is centred on its echo.

    `clutter` is in W/Hz between the edges that `own_bin` asks for. Of an echo with sidebands, only
    the strongest line counts.
    """
    power = power * xr.Variable.concat([echo.share for echo in echoes], "target")
    shifts = np.array([echo.strongest for echo in echoes])
    edges, angles = own_bin.edges(shifts), [echo.legs.half_angle for echo in echoes]
    weights = sum(own_bin.weights(edges - at[:, None], angles) for at in own_bin.images(shifts))
    under = xr.dot(clutter, xr.Variable(("target", "doppler"), weights), dim="doppler")
    with np.errstate(divide="ignore", invalid="ignore"):
        return (power / ((under + noise) * own_bin.bandwidth)).where(power != 0, 0)


def target_names(targets: Sequence[Target]) -> np.ndarray:
    """The labels of checked targets."""
    checks.instance(targets, "targets", list | tuple, "a list of Target")
    for target in targets:
        checks.instance(target, "A target", Target, "a Target(position=, cross_section=)")
    return np.array([t.name or f"target {n}" for n, t in enumerate(targets, 1)], object)


def target_coordinate(targets: Sequence[Target]) -> dict[str, xr.Variable]:
    """The coordinate `target`, if there are any."""
    names = xr.Variable("target", target_names(targets), {"long_name": "target"})
    return {"target": names} if targets else {}


def target_variables(radar: Radar | None, **values: Any) -> dict[str, xr.Variable]:
    """Each of `values`, a Variable or (dims, data), labelled as `target_<name>`.

    With a `radar`, they include the probabilities of detection that follow from `scnr`.
    """
    variables = {name: xr.as_variable(value) for name, value in values.items()}
    for name, variable in variables.items():
        variable.attrs = described(*_VARIABLES[name])
    if radar:
        chances = detection_variables(xr.DataArray(variables["scnr"]), radar)
        variables |= {name: each.variable for name, each in chances.items()}
    return {f"target_{name}": variable for name, variable in variables.items()}
