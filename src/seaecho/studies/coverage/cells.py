"""Each link's SNRs in many cells, with its beam on each in turn."""

from collections.abc import Iterator, Sequence

import numpy as np

from seaecho.errors import InputError, warn
from seaecho.geometry.legs import SHORTEST_LEG, Legs
from seaecho.geometry.position import Position
from seaecho.radar.clutter import look_tables
from seaecho.radar.detection import DopplerFilter
from seaecho.radar.link import Link
from seaecho.radar.network import noise_density
from seaecho.radar.snr import first_order_snr, sideband_level
from seaecho.radar.spectrum import WIDEST_NARROW_BEAM
from seaecho.radar.system import Site
from seaecho.results import decibels
from seaecho.scattering.bins import bin_edges, bin_width
from seaecho.scattering.looks.table import LookTable
from seaecho.scattering.peaks import current_shift, doppler_of_motion
from seaecho.studies.coverage.survey import Survey

_BLOCK = 2**21  # values of a spectrum at a time


def levels_at(survey: Survey, places: Sequence[Position]) -> Iterator[dict[str, np.ndarray]]:
    """Each link's levels at its flat array of places: NaN on its baseline or on a site."""
    known: dict[tuple[Position, int], np.ndarray] = {}

    def attenuation(link: Link, site: Site, to: Position) -> np.ndarray:
        """F from a site to some places, which serves every link that has both."""
        if (key := (site.position, id(to))) not in known:
            distance, bearing, _ = site.position.route_to(to)
            known[key] = link.attenuation(site, bearing, np.maximum(distance, SHORTEST_LEG))
        return known[key]

    links = survey.links
    everywhere = [link.legs(to, masked=True) for link, to in zip(links, places, strict=True)]
    usable = [legs.select(legs.usable) for legs in everywhere]
    if not all(legs.baseline.size for legs in usable):
        raise InputError(
            "The only sea lies on a baseline or a site. Use smaller cells, or another bearing."
        )
    fastest = survey.max_shift(survey.target_speed)
    own_bin = DopplerFilter.of(survey.radar, survey.bin_width, fastest, survey.target_reach)
    max_doppler = np.abs(bin_edges(survey.bins)).max() + survey.max_shift(0)
    tables = look_tables(links, usable, max(max_doppler, own_bin.echo_reach))
    for n, (link, legs) in enumerate(zip(links, usable, strict=True)):
        kept, sites = everywhere[n].usable, (link.transmitter, link.receiver)
        paths = [attenuation(link, site, places[n])[kept] for site in sites]
        maps = {"bistatic_range": everywhere[n].bistatic_range}
        for name, values in _levels(survey, link, legs, paths, *tables[n], own_bin).items():
            maps[name] = np.full(values.shape[:-1] + kept.shape, np.nan)
            maps[name][..., kept] = values
        yield maps


def _levels(
    survey: Survey,
    link: Link,
    legs: Legs,
    attenuations: list[np.ndarray],
    table: LookTable,
    looks: np.ndarray,
    own_bin: DopplerFilter,
) -> dict[str, np.ndarray]:
    """The few numbers that are kept of the spectra along flat, usable `legs`."""
    radar, look, doppler, within = link.radar, legs.look, survey.bins, survey.sideband_reach
    area, noise = link.patch_area(legs), noise_density(survey.noise, link)
    per_cross_section = link.budget(legs, attenuations=attenuations).power_per_cross_section
    shift = np.full(area.size, current_shift(look, radar.frequency, survey.current))
    toward = look.normal + 180 if survey.target_toward is None else survey.target_toward
    target = np.asarray(doppler_of_motion(look, radar.frequency, survey.target_speed, toward))
    edges, width = bin_edges(doppler), bin_width(doppler)
    bragg = shift + np.outer([-1, 1], table.bragg_frequency[looks])
    if radar.hardware.integration is None:  # or else the bins reach as far as the echo
        _warn_of_the_bins(edges, bragg)
    in_view = survey.in_view(link, legs)
    _warn_of_a_wide_beam(link, legs.select(in_view))

    sidebands, second_order, near_target = np.empty((3, area.size))
    around = own_bin.offsets()
    step = max(1, _BLOCK // max(doppler.size, around.size))
    for start in range(0, area.size, step):
        block = slice(start, start + step)
        spectra = table.spectra(edges, looks[block], shift=shift[block])
        nothing = np.zeros((shift[block].size, doppler.size))
        spectra.pop("first_order", None)
        continuum = sum(spectra.values(), nothing)
        second_order[block] = continuum.sum(axis=1) * width
        sidebands[block] = sideband_level(continuum, doppler, bragg[:, block], within)
        clutter = sum(table.spectra(around, looks[block], shift=(shift - target)[block]).values())
        near_target[block] = np.vecdot(clutter, own_bin.weights(around, legs.half_angle[block]))

    scale, bandwidth = per_cross_section * area, own_bin.bandwidth
    lines, share = table.bragg_power[looks] * scale[:, None], link.line_share(legs, bandwidth)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        ratio = np.where(second_order > 0, second_order / table.bragg_power[looks].sum(axis=1), 0)
        # The cross section in m² whose echo equals the clutter plus noise of one bin.
        smallest = (near_target * area + noise / per_cross_section) * bandwidth
    return {
        "half_angle": legs.half_angle,
        "normal": legs.normal,
        "in_view": in_view,
        "bragg_power": lines.T,
        "first_order_snr": decibels(first_order_snr(lines, share, noise, bandwidth)),
        "second_order_snr": decibels(sidebands * scale / noise),
        "order_ratio": decibels(ratio),
        "smallest_target": decibels(smallest) + survey.thresholds.target_scnr_db,
    }


def _warn_of_a_wide_beam(link: Link, legs: Legs) -> None:
    """Warn if the beam is too wide along any of `legs` for one look to stand for the patch."""
    if legs.baseline.size == 0 or link.finds_direction:
        return
    widest = np.max(link.width_heard(legs))
    if widest > WIDEST_NARROW_BEAM:
        warn(
            f"The beam of {link.receiver.name!r} is up to {widest:.0f} degrees wide; above "
            f"{WIDEST_NARROW_BEAM:.0f} one look does not stand for the whole patch. Treat its "
            "levels as estimates, and check a cell with range-doppler."
        )


def _warn_of_the_bins(edges: np.ndarray, lines: np.ndarray) -> None:
    bins = f"the Doppler bins ({edges[0]:.3g} to {edges[-1]:.3g} Hz)"
    if lines.min() < edges[0] or lines.max() > edges[-1]:
        warn(
            f"In some cells a Bragg line is outside {bins}, so the second order around it is left "
            "out. Widen the bins."
        )
