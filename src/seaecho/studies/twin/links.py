"""Each link of a twin as it would be built: its antennas, its range cells, and what they hear."""

import functools
import math
from dataclasses import replace

import numpy as np

from seaecho.errors import InputError, held_warnings
from seaecho.geometry.look import Look
from seaecho.geometry.position import Position, compass
from seaecho.ocean.ocean import Ocean
from seaecho.propagation.land import Land, open_bearings
from seaecho.radar.antenna import BaseAntenna
from seaecho.radar.beam import Beam
from seaecho.radar.clutter import Clutter, clutter_of
from seaecho.radar.crossed_loop import CrossedLoop, pattern_sector
from seaecho.radar.equipment import EQUIPMENT
from seaecho.radar.linear_array import LinearArray
from seaecho.radar.link import Link
from seaecho.radar.sites import Site, in_sector
from seaecho.results import decibels
from seaecho.scattering.bins import bin_edges
from seaecho.scattering.peaks import bragg_frequency
from seaecho.signal.cross_spectra import usual_seasonde_doppler
from seaecho.signal.periodogram import DEFAULT_SEGMENT
from seaecho.signal.synthesis import fft_doppler

_PROBES = np.geomspace(2e3, 500e3, 20)  # m beyond half the baseline, at which the echo is tried
_BEAMS = [-50, -25, 0, 25, 50]  # degrees from an array's boresight, likewise
_BAND = 2.2  # Bragg frequencies that the spectra must reach, so that their ends hold noise
_ONE_SIDED = 0.05  # a site whose open bearings have a shorter mean than this has sea all round
_REACH = 0.51  # of the sweep rate: the Doppler band, and a little for its last bin


def aimed_beam(link: Link, name: str) -> tuple[Beam, dict[str, float]]:
    """The link with antennas that can be built, and the bearing of each site that had to be aimed.

    `name` is the receiver's own. A compact radar gets ideal loops beside its monopole.
    """
    land, antenna, aimed = link.propagation.land, link.receiver.antenna, {}

    def facing(site: Site, name: str) -> float:
        if site.antenna.boresight is not None:
            return site.antenna.boresight
        aimed[name] = _seaward(site, name, land)
        return aimed[name]

    heard: BaseAntenna
    if isinstance(antenna, LinearArray):
        heard = replace(antenna, boresight=facing(link.receiver, name), steering=None)
    elif isinstance(antenna, CrossedLoop):
        heard = antenna
    elif link.finds_direction:
        gain = float(decibels(antenna.gain(0.0)))
        heard = CrossedLoop(gain_dbi=gain, boresight=facing(link.receiver, name))
    else:
        raise InputError(
            f"The antenna of {name!r} cannot find bearings, so it cannot map currents. Give it "
            'crossed loops or an array, or give the radar an equipment, "compact" or "array".'
        )
    sender = link.transmitter
    if sender.antenna.beamwidth_at() is not None:
        bearing = facing(sender, sender.name or "transmitter")
        sender = replace(sender, antenna=replace(sender.antenna, boresight=bearing))  # type: ignore[type-var]
    link = replace(link, transmitter=sender, receiver=replace(link.receiver, antenna=heard))
    # With a map, the land says where there is no sea. Without one, a boresight does.
    all_round = link.receiver.sector is None and (land is not None or antenna.boresight is None)
    if isinstance(heard, CrossedLoop):
        all_round &= pattern_sector(heard._table)[1] == 360
    return Beam.of(link, None, (0, 360) if all_round else None), aimed


def _seaward(site: Site, name: str, land: Land | None) -> float:
    """The mean of the bearings of open sea in a site's sector, to a whole degree."""
    bearings = open_bearings(land, site.position)
    if not (bearings := bearings[in_sector(site, bearings)]).size:
        raise InputError(
            f"{name!r} sees no open sea{' in its sector' * bool(site.sector)}. Check its position "
            "and any sector, which runs clockwise, or give it a boresight."
        )
    mean = np.exp(1j * np.radians(bearings)).mean()
    if abs(mean) > _ONE_SIDED:
        return float(compass(np.round(np.angle(mean, deg=True))))
    if site.antenna.beamwidth_at() is not None:
        raise InputError(f"{name!r} has sea all round, and a beam to aim. Give it a boresight.")
    return 0.0


def sweeps(link: Link) -> tuple[float, int]:
    """How many sweeps there are in a second, and in one Doppler transform."""
    doppler = usual_seasonde_doppler(_BAND * float(bragg_frequency(Look(), link.radar.frequency)))
    rate = float((doppler[1] - doppler[0]) * doppler.size)
    if not link.finds_direction:
        return rate, DEFAULT_SEGMENT  # which `radials` takes for any array
    seconds = link.radar.hardware.integration or EQUIPMENT["compact"].integration or 0
    return rate, 2 * math.ceil(rate * seconds / 2)


def sea_echo(beam: Beam, ocean: Ocean, noise: float, snr_db: float) -> Clutter | None:
    """The clutter in whole range cells, out to where the Bragg lines sink to `snr_db` over `noise`
    W/Hz. That is their peak in the radar's own bins, and in an array's best beam."""
    link, (rate, bins) = beam.link, sweeps(beam.link)
    width, nearest = link.radar.waveform.patch_width, float(beam.aim.baseline) / 2
    one, other = (site.max_range or math.inf for site in (link.transmitter, link.receiver))
    farthest = min((one + other) / 2, min(one, other) + nearest)
    probes = np.unique(np.minimum(nearest + _PROBES, farthest - 1))

    # The first order alone shows how far the lines are heard.
    clutter = functools.partial(clutter_of, max_doppler=_REACH * rate, ocean=ocean)
    lines = replace(link.theory, components=("first_order",), all_orders=False)
    with held_warnings():  # those that matter come again
        [trial] = clutter([replace(beam, link=replace(link, theory=lines))], probes)
    edges = bin_edges(fft_doppler(round(bins / link.radar.hardware.window_bins), rate))
    patches, peaks = trial.patches, np.full(probes.size, 1e-9 * noise)
    for aim in beam.boresight + np.array([0] if link.finds_direction else _BEAMS):
        gain = beam.antenna.gain(patches.legs.bearing_from_receiver, aim=aim)
        steered = replace(patches, power=patches.power * gain / patches.receiver_gain)
        density = replace(trial, patches=steered).densities(edges)["first_order"]
        peaks = np.maximum(peaks, density.max(axis=1))
    spare = decibels(peaks / noise) - snr_db
    if not (heard := np.flatnonzero(spare > 0)).size:
        return None
    n = heard[-1]
    last = np.interp(0, -spare[n : n + 2], probes[n : n + 2]) + 1
    cells = np.arange(math.ceil(nearest / width + 0.5), math.floor(last / width) + 1)
    return clutter([beam], width * cells)[0] if cells.size else None


def within_limits(link: Link, places: Position) -> np.ndarray:
    """True within both sites' ranges and the transmitter's sector, which `radials` cannot know."""
    legs = link.legs(places, masked=True)
    return in_sector(link.transmitter, legs.bearing_from_transmitter) & (link.headroom(legs) > -1)
