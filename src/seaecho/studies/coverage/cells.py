"""Each link's SNRs in many cells, with its beam on each in turn."""

from collections.abc import Iterator, Sequence

import numpy as np

from seaecho.errors import InputError, warn
from seaecho.geometry.legs import SHORTEST_LEG, Legs
from seaecho.geometry.position import Position
from seaecho.ocean.ocean import Local
from seaecho.propagation.saturation import saturation
from seaecho.radar.clutter import look_tables
from seaecho.radar.detection import DopplerFilter
from seaecho.radar.link import Link
from seaecho.radar.network import noise_density
from seaecho.radar.sites import Site
from seaecho.radar.snr import first_order_snr, sideband_level
from seaecho.radar.spectrum import WIDEST_NARROW_BEAM
from seaecho.results import decibels
from seaecho.scattering.bins import bin_edges, bin_width
from seaecho.scattering.looks.table import LookTable
from seaecho.scattering.peaks import doppler_of_motion
from seaecho.scattering.validity import warn_of_limits
from seaecho.studies.coverage.survey import Survey

_BLOCK = 2**21  # values of a spectrum at a time


def levels_at(survey: Survey, places: Sequence[Position]) -> list[dict[str, np.ndarray]]:
    """Each link's levels at its flat array of places.

    They are NaN on its baseline, on a site, and where the ocean is not `known`.
    """
    levels = survey.each_link(_levels_of_alike, places)
    _warn_of_covered_limits(survey, places, levels)
    return levels


def _levels_of_alike(survey: Survey, local: list[Local]) -> Iterator[dict[str, np.ndarray]]:
    computed: dict[tuple[Position, int], np.ndarray] = {}

    def attenuation(link: Link, site: Site, to: Position) -> np.ndarray:
        """F from a site to some places, which serves every link that has both."""
        if (key := (site.position, id(to))) not in computed:
            distance, bearing, _ = site.position.route_to(to)
            computed[key] = link.attenuation(site, bearing, np.maximum(distance, SHORTEST_LEG))
        return computed[key]

    links, radar = survey.links, survey.links[0].radar
    everywhere = [link.legs(at.places, masked=True) for link, at in zip(links, local, strict=True)]
    chosen = [legs.usable & at.known for legs, at in zip(everywhere, local, strict=True)]
    usable = [legs.select(kept) for legs, kept in zip(everywhere, chosen, strict=True)]
    heard = [at.select(kept) for at, kept in zip(local, chosen, strict=True)]
    if not all(legs.baseline.size for legs in usable):
        raise InputError(
            "The only sea lies on a baseline or a site. Use smaller cells, or another bearing."
        )
    fastest = survey.max_shift(survey.target_speed)
    own_bin = DopplerFilter.of(radar, survey.bin_width, fastest, survey.clutter_reach)
    max_doppler = np.abs(bin_edges(survey.bins)).max() + survey.max_shift(0)
    tables = look_tables(links, usable, max(max_doppler, own_bin.echo_reach), heard)
    for n, (link, legs, at, kept) in enumerate(zip(links, everywhere, local, chosen, strict=True)):
        hs = np.where(at.known, at.hs, np.nan)
        maps = {
            "bistatic_range": legs.bistatic_range,
            "in_view": survey.in_view(link, legs),
            "headroom": link.headroom(legs),
            "known": at.known,
            "hs": hs,
            "saturation": saturation(hs, radar.frequency),
        }
        ends = link.transmitter, link.receiver
        paths = [attenuation(link, site, at.places)[kept] for site in ends]
        levels = _levels(survey, link, usable[n], heard[n], paths, *tables[n], own_bin)
        for name, values in levels.items():
            maps[name] = np.full(values.shape[:-1] + kept.shape, np.nan)
            maps[name][..., kept] = values
        yield maps


def _levels(
    survey: Survey,
    link: Link,
    legs: Legs,
    here: Local,
    attenuations: list[np.ndarray],
    table: LookTable,
    looks: np.ndarray,
    own_bin: DopplerFilter,
) -> dict[str, np.ndarray]:
    """The few numbers that are kept of the spectra along flat, usable `legs`."""
    radar, look, doppler, within = link.radar, legs.look, survey.bins, survey.sideband_reach
    area, noise = link.patch_area(legs), noise_density(survey.noise, link)
    per_cross_section = link.budget(legs, attenuations=attenuations).power_per_cross_section
    shift = np.asarray(doppler_of_motion(look, radar.frequency, *here.flow))
    toward = look.normal + 180 if survey.target_toward is None else survey.target_toward
    target = np.asarray(doppler_of_motion(look, radar.frequency, survey.target_speed, toward))
    edges, width = bin_edges(doppler), bin_width(doppler)
    bragg = shift + np.outer([-1, 1], table.bragg_frequency[looks])
    if radar.hardware.integration is None:  # or else the bins reach as far as the echo
        _warn_of_the_bins(edges, bragg)
    _warn_of_a_wide_beam(link, legs.select(survey.in_view(link, legs)))

    sidebands, second_order, near_target = np.empty((3, area.size))
    around = own_bin.offsets()
    step = max(1, _BLOCK // max(doppler.size, around.size))
    for start in range(0, area.size, step):
        block = slice(start, start + step)
        spectra = table.spectra(edges, looks[block], shift=shift[block], cores=False)
        nothing = np.zeros((shift[block].size, doppler.size))
        spectra.pop("first_order", None)
        continuum = sum(spectra.values(), nothing)
        second_order[block] = continuum.sum(axis=1) * width
        sidebands[block] = (
            sideband_level(continuum, doppler, bragg[:, block], within) if spectra else 0
        )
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
        "bragg_power": lines.T,
        "first_order_snr": decibels(first_order_snr(lines, share, noise, bandwidth)),
        "second_order_snr": decibels(sidebands * scale / noise),
        "order_ratio": decibels(ratio),
        "smallest_target": decibels(smallest) + survey.thresholds.target_scnr_db,
    }


def _warn_of_covered_limits(
    survey: Survey, places: Sequence[Position], levels: list[dict[str, np.ndarray]]
) -> None:
    """Warn once for all the links, and only of the places that count as covered."""
    covered = [np.any(list(survey.covered(each).values()), axis=0) for each in levels]
    angle = np.concatenate([e["half_angle"][kept] for e, kept in zip(levels, covered, strict=True)])
    if angle.size:
        here = Local.joined([survey.ocean.at(to) for to in places]).select(np.concatenate(covered))
        warn_of_limits(survey.links[0].theory, here.sea, here.depth, angle, "covered places")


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
