"""The chance of detecting a target at each range and speed, and so the speeds that are blind."""

import functools
import math
from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from seaecho.geometry.position import Position
from seaecho.ocean.ocean import Local
from seaecho.radar.clutter import look_tables
from seaecho.radar.detection import DopplerFilter
from seaecho.radar.network import noise_density
from seaecho.scattering.bins import bin_edges
from seaecho.scattering.peaks import doppler_of_motion
from seaecho.studies.coverage.survey import Survey

USUAL_SPEEDS = np.arange(-750, 751) / 50  # m/s; a Bragg line hides about 0.1 m/s of them


def scnr_by_speed(
    survey: Survey, places: Sequence[Position], speeds: np.ndarray
) -> list[np.ndarray]:
    """For each link, the target over clutter plus noise as (its places, speeds); 0 out of view.

    The target approaches along the normal at these `speeds`.
    """
    return survey.each_link(functools.partial(_scnr_of_alike, speeds=speeds), places)


def _scnr_of_alike(survey: Survey, local: list[Local], speeds: np.ndarray) -> Iterator[np.ndarray]:
    radar, links = survey.links[0].radar, survey.links
    own_bin = DopplerFilter.of(radar, survey.bin_width, survey.max_shift(np.abs(speeds).max()))
    half = math.ceil(own_bin.echo_reach / own_bin.step)
    doppler = own_bin.step * np.arange(-half, half + 1)

    everywhere = [link.legs(at.places, masked=True) for link, at in zip(links, local, strict=True)]
    seen = [
        survey.in_view(link, legs) & (link.headroom(legs) >= 0) & at.known
        for link, legs, at in zip(links, everywhere, local, strict=True)
    ]
    usable = [legs.select(kept) for legs, kept in zip(everywhere, seen, strict=True)]
    heard = [at.select(kept) for at, kept in zip(local, seen, strict=True)]
    tables = look_tables(links, usable, own_bin.echo_reach, heard)
    for n, (link, legs, kept) in enumerate(zip(links, usable, seen, strict=True)):
        table, looks = tables[n]
        scnr, cosine = np.zeros((kept.size, speeds.size)), np.cos(np.radians(legs.half_angle))
        if kept.any():
            spectra = table.spectra(bin_edges(doppler), looks)
            smeared = own_bin.smeared(np.sum(list(spectra.values()), axis=0), cosine)
            shift = np.asarray(doppler_of_motion(legs.look, radar.frequency, *heard[n].flow))
            targets = np.outer(2 * cosine / radar.wavelength, speeds) - shift[:, None]
            rows = zip(targets, smeared, strict=True)
            clutter = np.array([np.interp(at, doppler, row, left=0, right=0) for at, row in rows])
            gain = link.budget(legs).power_per_cross_section[:, None]
            clutter *= gain * link.patch_area(legs)[:, None]
            background = (clutter + noise_density(survey.noise, link)) * own_bin.bandwidth
            scnr[kept] = gain * survey.target_cross_section / background
        scnr[~local[n].known] = np.nan
        yield scnr


def blind_speeds(chance: xr.DataArray) -> list[list[float]]:
    """The first and last speed of each stretch of them in which a target is more often missed."""
    blind, speed = np.pad(chance.values < 0.5, 1), chance["speed"].values
    starts, stops = np.flatnonzero(np.diff(blind)).reshape(-1, 2).T
    return np.column_stack([speed[starts], speed[stops - 1]]).tolist()
