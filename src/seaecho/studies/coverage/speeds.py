"""The chance of detecting a target at each range and speed, and so the speeds that are blind."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from seaecho.geometry.position import Position
from seaecho.radar.clutter import look_tables
from seaecho.radar.detection import DopplerFilter
from seaecho.radar.network import noise_density
from seaecho.scattering.bins import bin_edges
from seaecho.scattering.peaks import current_shift
from seaecho.studies.coverage.survey import Survey

USUAL_SPEEDS = np.arange(-750, 751) / 50  # m/s; a Bragg line hides about 0.1 m/s of them


def scnr_by_speed(
    survey: Survey, places: Sequence[Position], speeds: np.ndarray
) -> Iterator[np.ndarray]:
    """For each link, the target over clutter plus noise as (its places, speeds); 0 out of view.

    The target approaches along the normal at these `speeds`.
    """
    radar, current, links = survey.radar, survey.current, survey.links
    own_bin = DopplerFilter.of(radar, survey.bin_width, survey.max_shift(np.abs(speeds).max()))
    half = math.ceil(own_bin.echo_reach / own_bin.step)
    doppler = own_bin.step * np.arange(-half, half + 1)

    everywhere = [link.legs(to, masked=True) for link, to in zip(links, places, strict=True)]
    seen = [
        legs.usable & survey.in_view(link, legs)
        for link, legs in zip(links, everywhere, strict=True)
    ]
    usable = [legs.select(kept) for legs, kept in zip(everywhere, seen, strict=True)]
    tables = look_tables(links, usable, own_bin.echo_reach)
    for link, legs, kept, (table, looks) in zip(links, usable, seen, tables, strict=True):
        scnr, cosine = np.zeros((kept.size, speeds.size)), np.cos(np.radians(legs.half_angle))
        if kept.any():
            spectra = table.spectra(bin_edges(doppler), looks)
            smeared = own_bin.smeared(np.sum(list(spectra.values()), axis=0), cosine)
            shift = np.asarray(current_shift(legs.look, radar.frequency, current)).reshape(-1, 1)
            targets = np.outer(2 * cosine / radar.wavelength, speeds) - shift
            rows = zip(targets, smeared, strict=True)
            clutter = np.array([np.interp(at, doppler, row, left=0, right=0) for at, row in rows])
            gain = link.budget(legs).power_per_cross_section[:, None]
            clutter *= gain * link.patch_area(legs)[:, None]
            background = (clutter + noise_density(survey.noise, link)) * own_bin.bandwidth
            scnr[kept] = gain * survey.target_cross_section / background
        yield scnr


def blind_speeds(chance: xr.DataArray) -> list[list[float]]:
    """The first and last speed of each stretch of them in which a target is more often missed."""
    blind, speed = np.pad(chance.values < 0.5, 1), chance["speed"].values
    starts, stops = np.flatnonzero(np.diff(blind)).reshape(-1, 2).T
    return np.column_stack([speed[starts], speed[stops - 1]]).tolist()
