"""A radar's links, from a user's arguments, and the noise on each."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from seaecho import checks
from seaecho.constants import BOLTZMANN
from seaecho.errors import InputError
from seaecho.ocean.ocean import Ocean, typical
from seaecho.ocean.sea import as_sea
from seaecho.propagation.paths import Propagation
from seaecho.radar.link import Link
from seaecho.radar.noise import REFERENCE_TEMPERATURE, Noise
from seaecho.radar.system import Radar
from seaecho.results import from_decibels
from seaecho.scattering.peaks import single_depth
from seaecho.scattering.theory import Theory


def receiver_links(
    sea: Any, radar: Radar, theory: Theory, propagation: Propagation | None, *, alike: bool = True
) -> list[Link]:
    """The radar's links, from arguments as a user gives them.

    Each has the radar as its own sites make it. If `alike`, they may differ only in power.
    """
    checks.instance(radar, "radar", Radar, "a Radar")
    if alike and (varied := [name for name in radar._varied() if name != "peak_power"]):
        raise InputError(
            f"The links differ in their {' and '.join(varied)}, which only range and coverage "
            "allow for. Here, take together only the sites that are alike."
        )
    propagation = Propagation() if propagation is None else propagation
    checks.instance(propagation, "propagation", Propagation, "a Propagation, or leave it out")
    theory = dataclasses.replace(theory, depth=single_depth(theory.depth), water=propagation.water)
    sea = as_sea(sea)
    links = []
    for pair in radar.pairs:
        name, transmitter, receiver = pair
        own = theory.aboard(pair.platforms, shared_antenna=pair.shares_antenna)
        # The antenna terms assume open sea all round the antenna, as there is round one that moves.
        sites = {"transmitter": transmitter, "receiver": receiver}
        fixed = (at for at in own.unasked if not sites[at].motion)
        ashore = tuple(at for at in fixed if propagation.ashore(sites[at].position))
        own = dataclasses.replace(own, left_out=ashore)
        named = dataclasses.replace(receiver, name=name)
        links.append(Link(radar._on(pair), transmitter, named, sea, own, propagation))
    return links


def links_over(
    ocean: Ocean, radar: Radar, theory: Theory, propagation: Propagation | None, *, alike: bool
) -> list[Link]:
    """The links of a map. They have the sea and the depth that are `typical` of its ocean."""
    sea, depth = typical(ocean, [site.position for site in radar.receivers])
    theory = dataclasses.replace(theory, depth=depth).for_one_sea()
    return receiver_links(sea, radar, theory, propagation, alike=alike)


def map_settings(ocean: Ocean, links: Sequence[Link]) -> dict[str, Any]:
    """What a map records of its waters. `ocean` has any parts that change with place."""
    varying = {name: part for name, part in vars(ocean).items() if callable(part)}
    return {
        "sea": links[0].sea,
        "depth": links[0].depth,
        "current": ocean.current,
        "propagation": links[0].propagation,
        **terms_left_out(links),
        **({"ocean": varying} if varying else {}),
    }


def terms_left_out(links: Sequence[Link]) -> dict[str, Any]:
    """The setting that records, for each link, which antenna terms are left out as ashore."""
    left_out = {link.receiver.name: link.theory.left_out for link in links if link.theory.left_out}
    return {"terms_left_out": left_out} if left_out else {}


def noise_density(noise: Noise, link: Link) -> float:
    """The noise in W/Hz at a receiver, with its own, after gating (Gill 1999, eq. 4.61)."""
    ambient = noise.density(link.radar.frequency, position=link.receiver.position)
    return float((ambient + own_noise(link.radar)) * link.radar.waveform.noise_factor)


def own_noise(radar: Radar) -> float:
    """The receiver's own noise in W/Hz, kT₀(F − 1)."""
    return BOLTZMANN * REFERENCE_TEMPERATURE * (from_decibels(radar.hardware.receiver_noise_db) - 1)
