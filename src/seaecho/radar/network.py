"""A radar's links, from a user's arguments, and the noise on each."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from seaecho import checks
from seaecho.constants import BOLTZMANN
from seaecho.errors import InputError
from seaecho.ocean.sea import as_sea
from seaecho.propagation.paths import Propagation
from seaecho.radar.link import Link
from seaecho.radar.noise import REFERENCE_TEMPERATURE, Noise
from seaecho.radar.system import Radar
from seaecho.results import (
    from_decibels,
)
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
