"""The four Doppler cross sections of the sea, as one labelled result."""

import math
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaecho import bounds, checks
from seaecho.cases import Cases, parameter
from seaecho.errors import InputError
from seaecho.geometry.look import Look, radio_wavenumber
from seaecho.ocean.current import Current
from seaecho.ocean.dispersion import wave_frequency
from seaecho.ocean.sea import Sea, SeaLike, as_sea
from seaecho.propagation.ground import SEA_WATER, Ground
from seaecho.results import (
    cf_encoded,
    described,
    doppler_coordinate,
    doppler_settings,
    joined_coordinates,
    result_attributes,
)
from seaecho.scattering.bins import bin_edges, doppler_bins
from seaecho.scattering.coupling import Coupling
from seaecho.scattering.geometry import Resolution
from seaecho.scattering.motion.antennas import Motion, Platforms, as_motion
from seaecho.scattering.peaks import (
    PEAK_COORDINATES,
    current_shift,
    frequency_parameter,
    peak_table,
)
from seaecho.scattering.range_response import RANGE_RESPONSES
from seaecho.scattering.solver import MONOSTATIC, Conditions, Problem, solve
from seaecho.scattering.theory import Components, Orders, Theory

DEFAULT_BINS = 1024
ANTENNA_SETTINGS = ("transmitter_motion", "receiver_motion", "one_platform", "shared_antenna")
LONG_NAMES = {
    "first_order": "first-order",
    "patch": "second-order patch",
    "transmitter": "second-order transmitter",
    "receiver": "second-order receiver",
    "total": "total",
}


def cross_section(
    sea: SeaLike,
    look: Look,
    *,
    frequency: ArrayLike,
    doppler: ArrayLike | None = None,
    coupling: str | Coupling = "gill1999",
    components: Components = None,
    orders: Orders = 2,
    depth: ArrayLike = math.inf,
    patch_width: ArrayLike | None = None,
    range_response: str = "pulse",
    current: Current | None = None,
    transmitter_sea: SeaLike | None = None,
    receiver_sea: SeaLike | None = None,
    water: Ground = SEA_WATER,
    transmitter_motion: Motion | None = None,
    receiver_motion: Motion | None = None,
    one_platform: bool | None = None,
    shared_antenna: bool = False,
) -> xr.Dataset:
    """Doppler cross sections per unit area and per hertz, averaged over each bin.

    They are those of Gill 1999, eq. 3.71, 3.89, 3.120 and 3.131. Array-valued arguments and the
    seas' extra dimensions broadcast into the result, by name.

    Args:
        sea: The sea on the patch, or wavespectra's `efth`. Dask-backed spectra stay lazy.
        look: The half angle and normal at the patch.
        frequency: Radio frequency, in hertz.
        doppler: Evenly spaced bin centres, in hertz. By default 1,024 bins that hold every peak.
        coupling: "gill1999", "perturbation", "hydrodynamic", or a function e(a, b, rays).
        components: Any of "first_order", "patch", "transmitter" and "receiver"; all by default.
        orders: 2, or "all" for high seas. `first_order` and `bragg_power` are then what remains in
            the lines, and `patch` is the whole continuum.
        depth: Water depth, in metres.
        patch_width: Radial width of the patch, in metres. Left out, the Bragg lines are ideal.
        range_response: What shapes the lines of a patch of finite width: "pulse", with sinc²
            sidelobes, or "fmcw", which is flat across the band of the sweep.
        current: The current on the patch.
        transmitter_sea: The sea at the transmitter, if it differs from that on the patch.
        receiver_sea: The same for the receiver.
        water: The water's electrical constants, which set the height of the singular peaks.
        transmitter_motion: How the transmitter moves. Each component then includes its sidebands,
            and `bragg_power` is what remains in the lines.
        receiver_motion: The same for the receiver.
        one_platform: Whether both antennas ride one platform, so that their phases add. By default
            they do where the half angle is zero.
        shared_antenna: Whether one antenna sends and receives. Its two fields then add, and each
            antenna term is half of the result.

    Returns:
        On `doppler`: `first_order`, one scatter from a Bragg wave; `patch`, two scatters on the
        patch, or one from the wave that two others force; `transmitter` and `receiver`, one scatter
        at that antenna and one from a Bragg wave; and their `total`. All are linear. Each value is
        the mean over its bin, so the height of a sharp peak depends on the bins' width.

        `bragg_power` is the cross section per unit area of each whole line, on `side`. The
        coordinate `peak_doppler` says where the `singular_peaks` lie, in hertz.

    Example:
        >>> sea = se.pierson_moskowitz(wind_speed=8, wind_from=60)
        >>> echo = se.cross_section(sea, se.Look(half_angle=30), frequency=13e6)
        >>> np.round(10 * np.log10(echo.bragg_power.values), 1).tolist()
        [-32.0, -22.5]
    """
    theory = Theory.of(
        coupling=coupling,
        components=components,
        orders=orders,
        depth=depth,
        water=water,
        transmitter_sea=transmitter_sea,
        receiver_sea=receiver_sea,
    )
    checks.instance(one_platform, "one_platform", bool | np.bool_ | None, "True or False")
    platforms = Platforms(
        as_motion(transmitter_motion, "transmitter_motion"),
        as_motion(receiver_motion, "receiver_motion"),
        one_platform,
    )
    theory = theory.aboard(platforms, shared_antenna=shared_antenna)
    shape: dict[str, Any] = {"patch_width": patch_width, "range_response": range_response}
    return cross_section_by(theory, as_sea(sea), look, frequency, doppler, current, **shape)


def cross_section_by(
    theory: Theory,
    sea: Sea,
    look: Look,
    frequency: Any,
    doppler: Any,
    current: Current | None,
    *,
    patch_width: Any = None,
    range_response: Any = "pulse",
    edges: np.ndarray | None = None,
) -> xr.Dataset:
    """`cross_section`, for a caller that already has its theory. Uneven bins have `edges`."""
    checks.instance(look, "look", Look, "a Look(half_angle=, normal=), in degrees")
    checks.instance(current, "current", Current | None, "a Current(speed=, toward=)")
    if theory.shared_antenna and (widest := float(np.max(np.abs(look.half_angle)))) > MONOSTATIC:
        raise InputError(
            f"With shared_antenna the radar is monostatic, but the half angle is {widest:g} "
            "degrees. Make it 0, or give each end its own antenna."
        )
    frequency, seas = frequency_parameter(frequency), [sea, *theory.antenna_seas.values()]
    if edges is None:
        doppler = default_doppler(frequency) if doppler is None else doppler_bins(doppler)
        edges = bin_edges(doppler)
    else:
        doppler = (edges[1:] + edges[:-1]) / 2
    width = (
        math.inf
        if patch_width is None
        else parameter(patch_width, "patch_width", **bounds.PATCH_WIDTH)
    )

    inputs = [frequency, look.half_angle, look.normal, theory.depth, width]
    inputs += [] if current is None else [current.speed, current.toward]
    cases = Cases.spanning(*(each.cases for each in seas), *inputs)
    if taken := {"doppler", "side", "peak", *LONG_NAMES}.intersection([*cases.dims, *cases.coords]):
        raise InputError(f"An input has {taken.pop()!r}, a name that the result needs. Rename it.")
    if not (lazy := any(each.lazy for each in seas)):
        checks.result_size(cases.size * doppler.size * (len(theory.components) + 1))
    shift = current_shift(look, frequency, current)
    if theory.platforms:
        bearings = look.normal + look.half_angle, look.normal - look.half_angle
        shift = shift + theory.platforms.shift(frequency, bearings)
    conditions = frequency, look.half_angle, theory.depth, width, shift, look.normal
    problem = Problem(
        sea=sea.over(cases),
        theory=theory.with_seas(lambda each: each.over(cases)),
        conditions=Conditions(*map(cases.flatten, conditions)),
        edges=edges,
        response=RANGE_RESPONSES[checks.choice(range_response, "range_response", RANGE_RESPONSES)],
        resolution=Resolution.needed_by(seas),
    )
    if lazy:
        from seaecho.scattering.lazy import solve_lazily
    arrays = solve_lazily(problem) if lazy else solve(problem)

    attributes = result_attributes(
        "Doppler cross section of the sea",
        sea=sea,
        look=look,
        frequency=frequency,
        doppler=doppler_settings(doppler),
        patch_width=patch_width,
        range_response=range_response,
        current=current,
        **theory.settings(),
        **_antenna_settings(theory),
    )
    _, peaks = peak_table(look, frequency, theory.depth, shift)
    labels = {**cases.coords, "doppler": doppler_coordinate(doppler), "peak_doppler": peaks}
    coords = joined_coordinates(xr.Coordinates(labels), PEAK_COORDINATES)
    return cf_encoded(xr.Dataset(_variables(arrays, cases), coords, attributes))


def _antenna_settings(theory: Theory) -> dict[str, Any]:
    """The arguments in `ANTENNA_SETTINGS` that were given."""
    ends = theory.platforms.transmitter or None, theory.platforms.receiver or None
    together = theory.platforms.together if theory.platforms else None
    given = zip(ANTENNA_SETTINGS, (*ends, together, theory.shared_antenna or None), strict=True)
    return {name: value for name, value in given if value is not None}


def default_doppler(frequency: Any, bins: int = DEFAULT_BINS) -> np.ndarray:
    """Bins out to 2.5 times the monostatic Bragg frequency, rounded up to 0.05 Hz."""
    reach = 2.5 * wave_frequency(2 * radio_wavenumber(float(np.max(frequency))))
    return np.linspace(-1, 1, bins) * (math.ceil(reach * 20) / 20)


def _variables(arrays: dict[str, Any], cases: Cases) -> dict[str, xr.Variable]:
    variables = {}
    for name, values in arrays.items():
        if name == "bragg_power":
            dim, attrs = "side", described("cross section of the Bragg line per unit area", "1")
        else:
            dim, attrs = "doppler", described(f"{LONG_NAMES[name]} cross section", "Hz-1")
        shaped = values.reshape((*cases.shape, values.shape[-1]))
        variables[name] = xr.Variable((*cases.dims, dim), shaped, attrs)
    return variables
