"""The coherent echo of a realised surface, from the field equations of Gill 1999, chapter 2."""

import dataclasses
import functools
import math
from collections.abc import Iterable, Mapping

import numpy as np
import xarray as xr

from seaecho import checks
from seaecho.errors import InputError
from seaecho.geometry.legs import Legs
from seaecho.geometry.position import Position, checked_position
from seaecho.ocean.current import Current
from seaecho.ocean.sea import SeaLike
from seaecho.ocean.single import one_current, one_sea
from seaecho.propagation.ground import SEA_WATER, Ground
from seaecho.radar.link import Link
from seaecho.radar.sites import Site
from seaecho.radar.system import Radar
from seaecho.results import cf_encoded, described, result_attributes
from seaecho.scattering.coupling import Coupling, Couplings
from seaecho.scattering.cross_section import LONG_NAMES
from seaecho.scattering.peaks import single_depth
from seaecho.scattering.realised import fields
from seaecho.scattering.realised.ring import Ring, heading
from seaecho.scattering.theory import ANTENNAS, Components, Theory
from seaecho.signal.drawing import draw_surface
from seaecho.signal.surface import MAX_WAVES, Surface
from seaecho.signal.synthesis import (
    checked_sample_rate,
    sample_count,
    samples_from_tones,
    seeded_generator,
    time_coordinate,
    tone,
)

MOST_WAVES_ROUND_A_RING = 1000


def random_surface(
    sea: SeaLike,
    radar: Radar,
    *,
    patch: Position,
    seed: int | None = None,
    depth: float = math.inf,
    waves: int | None = None,
) -> Surface:
    """A Gaussian random surface with the spectrum of `sea`, for a radar whose beams are on `patch`.

    The couplings have ridges too narrow for any lattice, so the wave vectors are random as well as
    the amplitudes (Gill 1999, section 3.2). They crowd near the Bragg wave, the ridges and the peak
    of the sea, and each wave's variance is S(K) over their number per unit area there. One surface
    has finitely many waves, so its periodogram stays ragged however long the record. Average over
    seeds, or ask for more waves.

    Args:
        sea: The sea on the patch, as one record.
        radar: The radar that will look at it.
        patch: The place on which the beams point.
        seed: The same seed gives the same waves. Left out, one is drawn and recorded.
        depth: Water depth, in metres.
        waves: About how many to draw. By default, what keeps `scattered_fields` to a few seconds.

    Returns:
        The surface.

    Example:
        >>> site = se.Site(se.Position(x=0, y=0))
        >>> radar = se.Radar(
        ...     frequency=13.5e6, waveform=se.FMCW(bandwidth=50e3), peak_power=40,
        ...     transmitter=site, receivers=[site], equipment="array",
        ... )
        >>> sea, patch = se.pierson_moskowitz(10, 0), se.Position(x=0, y=20e3)
        >>> surface = se.random_surface(sea, radar, patch=patch, seed=1, waves=2000)
        >>> round(surface.hs), round(sea.hs.item())
        (2, 2)
    """
    rings = [ring for _, ring in range_cells(radar, patch)]
    check_for_a_random_surface(radar, rings)
    if waves is not None:
        waves = checks.count(waves, "waves", at_least=100, at_most=MAX_WAVES // 2)
    generator, seed = seeded_generator(seed)
    surface = draw_surface(one_sea(sea), rings, generator, depth=single_depth(depth), waves=waves)
    return dataclasses.replace(surface, seed=seed)


def scattered_fields(
    surface: Surface,
    radar: Radar,
    *,
    patch: Position,
    samples: int = 1,
    sample_rate: float = 1.0,
    attenuation: complex = 1.0,
    coupling: str | Coupling = "gill1999",
    components: Components = None,
    current: Current | None = None,
    transmitter_surface: Surface | None = None,
    receiver_surface: Surface | None = None,
) -> xr.Dataset:
    """The complex vertical field at each receiver, from the range cell through `patch`.

    These are the four fields of Gill 1999, eq. 2.150 to 2.154 and 3.21 to 3.30. The source is the
    dipole with the radar's peak power and its gain toward the patch. Each wave, or pair of waves,
    scatters from the point of the range ellipse at which its wave vector is the outward normal.

    A receiver with a beam hears the points within its beamwidth, with even gain. Its second order
    keeps what lies within six lobes of the pulse's response on either side of the Bragg wave, which
    costs 0.07 dB, and its antenna terms take the rays along the centre of the beam. Like the cross
    sections, it leaves out the sidebands of the first order's far skirts, which would raise the
    antenna terms by about 1 dB beside the lines. An omnidirectional receiver hears the whole
    ellipse with no shortcut, for up to 1,000 waves.

    Args:
        surface: The waves on the patch, and at the antennas unless those have their own.
        radar: A radar with one transmitter.
        patch: A place that picks the range ellipse, and on which the beams point.
        samples: The number of times, from 0.
        sample_rate: Their rate, in hertz.
        attenuation: F(ρ₁)F(ρ₂), as from `ground_wave`. It is 1 over a flat perfect conductor.
        coupling: As for `cross_section`. A function of your own gets arrays in `rays.incident` and
            `rays.scattered`.
        components: Any of "first_order", "patch", "transmitter" and "receiver"; all by default.
        current: The current, which shifts the sea's echo.
        transmitter_surface: The waves at the transmitter, if they differ from those on the patch.
        receiver_surface: The same for the receiver. With one surface at one site, the two antennas'
            fields add coherently, as those of a shared antenna do.

    Returns:
        `field` and its parts, such as `field_first_order`, in V/m on `receiver` and `time`. They
        are complex, so save them with `to_netcdf(path, auto_complex=True)`.

    Example:
        >>> site = se.Site(se.Position(x=0, y=0))
        >>> radar = se.Radar(
        ...     frequency=13.5e6, waveform=se.FMCW(bandwidth=50e3), peak_power=40,
        ...     transmitter=site, receivers=[site], equipment="array",
        ... )
        >>> bragg = se.Surface(wavenumber=4 * np.pi / radar.wavelength, toward=180, amplitude=0.02)
        >>> fields = se.scattered_fields(bragg, radar, patch=se.Position(x=0, y=20e3), samples=2)
        >>> first, second = fields.field_first_order.values[0]
        >>> round(float(np.angle(second / first)) / (2 * np.pi), 3)  # turns in a second
        0.375
    """
    others = {"transmitter": transmitter_surface, "receiver": receiver_surface}
    surfaces = {"patch": surface} | {at: each for at, each in others.items() if each is not None}
    for place, each in surfaces.items():
        checks.instance(each, f"The {place}'s surface", Surface, "a Surface or a random_surface")
    checks.instance(attenuation, "attenuation", int | float | complex | np.number, "one number")
    checks.number(abs(attenuation), "attenuation")
    theory = Theory.of(coupling=coupling, components=components)
    cells, chosen = range_cells(radar, patch), theory.components
    radar.refuse_motion("scattered_fields")
    if any(pair.shares_antenna for pair in radar.pairs) and len(set(others.values())) > 1:
        raise InputError(
            "With shared_antenna there is one antenna. Give the same surface as "
            "transmitter_surface and receiver_surface, or give neither."
        )
    samples = sample_count(samples, series=len(cells) * (len(chosen) + 1), at_least=1)
    sample_rate = checked_sample_rate(sample_rate)
    parts = attenuation * fields_by(theory, surfaces, radar, cells, current, samples, sample_rate)

    dims = ("receiver", "time")
    variables = {
        f"field_{name}": (dims, part, described(f"{LONG_NAMES[name]} field", "V m-1"))
        for name, part in zip(chosen, parts, strict=True)
    }
    result = xr.Dataset(
        {"field": (dims, parts.sum(axis=0), described("scattered field", "V m-1")), **variables},
        {"receiver": radar.receiver_coordinate, "time": time_coordinate(samples, sample_rate)},
        result_attributes(
            "Scattered fields",
            surface=surface,
            radar=radar,
            patch=patch,
            samples=samples,
            sample_rate=sample_rate,
            attenuation=attenuation,
            coupling=coupling,
            components=chosen,
            current=current,
            transmitter_surface=transmitter_surface,
            receiver_surface=receiver_surface,
        ),
    )
    return cf_encoded(result)


def fields_by(
    theory: Theory,
    surfaces: Mapping[str, Surface],
    radar: Radar,
    cells: list[tuple[Legs, Ring]],
    current: Current | None,
    samples: int,
    sample_rate: float,
    generator: np.random.Generator | None = None,
) -> np.ndarray:
    """The fields over a flat perfect conductor, as (components, receivers, samples).

    With a `generator`, each scatterer on the patch has its own draw of the radar's current spread.
    """
    parts = np.zeros((len(theory.components), len(cells), samples), complex)
    flow = one_current(current)
    velocity = 0j if flow is None else complex(flow.speed * heading(flow.toward))
    for n, (legs, ring) in enumerate(cells):
        bearing = legs.bearing_from_transmitter
        gain = float(_only_transmitter(radar).antenna.gain(bearing, aim=bearing))
        scale = fields.dipole_moment(radar.peak_power * gain, ring.k)
        spread = 2 * math.pi * radar.line_spread() * float(legs.look.cos_half_angle)
        for part, name in zip(parts, theory.components, strict=True):
            for patch, *others in _products(name, surfaces, ring, velocity, theory.couplings):
                if generator is not None and spread:
                    patch = patch._replace(omega=generator.normal(patch.omega, spread))
                factors = patch, *others
                signals = (samples_from_tones(*tones, samples, sample_rate) for tones in factors)
                part[n] += scale * math.prod(signals)
    return parts


def samples_from_the_waves(
    links: list[Link],
    cells: list[tuple[Legs, Ring]],
    generator: np.random.Generator,
    samples: int,
    sample_rate: float,
    current: Current | None,
) -> np.ndarray:
    """The clutter in √W of one random surface, which all the receivers share."""
    radar, theory, rings = links[0].radar, links[0].theory, [ring for _, ring in cells]
    check_for_a_random_surface(radar, rings)
    draw = functools.partial(draw_surface, rings=rings, generator=generator, depth=theory.depth)
    patch = draw(links[0].sea)
    surface_at = functools.cache(lambda antenna, sea: draw(sea))  # one for all the links
    series = np.empty((len(links), samples), complex)
    for n, (link, cell) in enumerate(zip(links, cells, strict=True)):
        theory = dataclasses.replace(link.theory, components=link.theory.computed)
        if theory.shared_antenna and len(set(ANTENNAS).intersection(theory.components)) == 1:
            raise InputError(
                "With shared_antenna the fields of the two antenna terms add, so a surface needs "
                'both. Give both "transmitter" and "receiver" as components, or neither.'
            )
        # Antennas that stand apart are on unrelated waves (Gill 1999, appendix B.6), so the
        # receivers get waves of their own. A shared antenna has one surface.
        seas = dict(theory.antenna_seas)
        if "receiver" in theory.components:
            seas.setdefault("receiver", link.sea)
        if theory.shared_antenna:
            seas.pop("receiver", None)
        surfaces = {"patch": patch} | {at: surface_at(at, sea) for at, sea in seas.items()}
        if theory.shared_antenna:
            surfaces["receiver"] = surfaces.get("transmitter", patch)
        parts = fields_by(theory, surfaces, radar, [cell], current, samples, sample_rate, generator)
        series[n] = received_samples(parts.sum(axis=(0, 1)), link, cell[0])
        series[n] *= tone(float(link.shift(cell[0])), samples, sample_rate)
    return series


def received_samples(field: np.ndarray, link: Link, legs: Legs) -> np.ndarray:
    """Samples in √W of a field over a perfect conductor, on the scale of `spectrum`."""
    budget = link.budget(legs)
    aperture = budget.aperture * budget.receiver_gain  # Gill 1999, eq. 3.67
    ground_waves = math.prod(link.attenuations(legs))
    return field * (
        ground_waves
        * fields.root_watts_per_field(aperture)
        * math.sqrt(budget.duty * budget.losses)
    )


def range_cells(
    radar: Radar, patch: Position, water: Ground = SEA_WATER
) -> list[tuple[Legs, Ring]]:
    """The legs to a patch and the ring through it for each receiver, from a user's arguments."""
    checks.instance(radar, "radar", Radar, "a Radar")
    if checked_position(patch, "patch").shape:
        raise InputError(f"patch has shape {patch.shape}. Give one place.")
    cells = []
    for _, transmitter, site in radar.pairs:
        legs = Legs.between(transmitter.position, site.position, patch)
        ring = Ring.through(
            legs,
            frequency=radar.frequency,
            response=radar.waveform.response,
            water=water,
            beamwidth=site.antenna.beamwidth_at(legs.bearing_from_receiver),
        )
        cells.append((legs, ring))
    return cells


def check_for_a_random_surface(radar: Radar, rings: Iterable[Ring]) -> None:
    _only_transmitter(radar)
    if any(ring.beamwidth is None for ring in rings):
        raise InputError(
            "A receiver is omnidirectional, and a random surface is drawn for narrow beams. Give "
            "each receiver a beamwidth or an array."
        )


def _only_transmitter(radar: Radar) -> Site:
    if not isinstance(radar.transmitter, Site):
        raise InputError(
            "A surface is laid out from one transmitter, and this radar has several. Keep one, or "
            'make the samples by the method "gaussian".'
        )
    return radar.transmitter


def _products(
    component: str, surfaces: Mapping[str, Surface], ring: Ring, current: complex, of: Couplings
) -> Iterable[tuple[fields.Tones, ...]]:
    """One field, as a sum of products of signals."""
    surface = surfaces["patch"]
    if component == "first_order":
        return [(fields.first_order_tones(surface.terms(), ring, current),)]
    if ring.beamwidth is None and surface.wavenumber.size > MOST_WAVES_ROUND_A_RING:
        raise InputError(
            f"The surface has {surface.wavenumber.size:,} waves; the limit for the second order at "
            f"an omnidirectional receiver is {MOST_WAVES_ROUND_A_RING:,}. Use fewer, or a beam."
        )
    if component == "patch":
        return [(fields.patch_tones(surface.terms(), ring, current, of.patch, surface.depth),)]
    at_antenna = surfaces.get(component, surface).terms()
    return fields.antenna_factors(component, surface.terms(), at_antenna, ring, current, of)
