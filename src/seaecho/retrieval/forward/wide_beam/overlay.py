"""The echo of a known sea through a wide beam, for `compare`."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from seaecho.errors import InputError
from seaecho.geometry.look import Look
from seaecho.measured.lines.finder import smoothed
from seaecho.ocean.sea import Sea
from seaecho.results import decibels, described
from seaecho.retrieval.forward.wide_beam.floor import ECHO_END, Floor
from seaecho.retrieval.forward.wide_beam.spectra import WideSpectra
from seaecho.scattering.cross_section import cross_section_by
from seaecho.scattering.theory import Theory

_LOOK_WIDTH = 15.0  # degrees


class Overlay(NamedTuple):
    """The model of each beam, in the units of its `density`."""

    gain: float  # of the first beam, in the measurement's unit
    echoes: np.ndarray  # (beams, bins)
    floors: np.ndarray
    by_bearing: xr.Dataset


def wide_overlay(spectra: WideSpectra, sea: Sea, theory: Theory) -> Overlay:
    """With loops, each bearing has the gain that gives its lines the power that arrives from it."""
    lines, sectors = spectra.beams[0], spectra.sectors(_LOOK_WIDTH)
    bearings, step = np.array(list(map(spectra.middle, sectors))), lines.spectrum.bin_width
    doppler = lines.spectrum.doppler - lines.shift
    look = Look(normal=xr.DataArray(bearings, dims="bearing"))
    echo = cross_section_by(theory, sea, look, lines.geometry.frequency, doppler, None)
    echo = echo.transpose("bearing", ...)
    power = echo["bragg_power"].values
    continuum = np.sum([echo[name].values for name in theory.components[1:]], axis=0)
    looks = [
        lines.spread_echo(doppler, power[n], continuum[n], spectra.spreads(sector))
        for n, sector in enumerate(sectors)
    ]
    due = power @ lines.cores.any(axis=1)
    if not (due.all() and power[:, lines.stronger].any()):
        raise InputError(
            f"{lines.spectrum.label} has lines from bearings on which the sea has no Bragg waves, "
            "so there is no gain that fits. Add a wind sea, or check the directions."
        )
    widths = np.array([spectra.widths[sector].sum() for sector in sectors])
    arrivals = np.array([spectra.arrivals[sector].sum() for sector in sectors])
    response = np.array([spectra.response(sector)[(doppler > 0).astype(int)] for sector in sectors])
    gains = arrivals / due if lines.finds_direction else widths
    echoes = np.einsum("l,lbk,lb->kb", gains, response, looks)
    scale = lines.power[lines.stronger] / (echoes[0, lines.cores[lines.stronger]].sum() * step)

    by_bearing = xr.Dataset()
    if lines.finds_direction:
        over_even = decibels(gains / widths / (gains.sum() / widths.sum()))
        by_bearing = xr.Dataset(
            {
                "line_share": (
                    "bearing",
                    arrivals / arrivals.sum(),
                    described("share of the Bragg lines' power that the loops place here", "1"),
                ),
                "even_line_share": (
                    "bearing",
                    widths * due / (widths @ due),
                    described("the same for this sea, if all bearings were heard alike", "1"),
                ),
                "bearing_gain": ("bearing", over_even, described("gain over the mean", "dB")),
            },
            {"bearing": ("bearing", bearings, described("bearing from the radar", "degree"))},
        )
    return Overlay(scale * gains.sum() * lines.unit, scale * echoes, _floors(spectra), by_bearing)


def _floors(spectra: WideSpectra) -> np.ndarray:
    """Each beam's noise. Under the echo it may go on falling, as far as the quietest bins show."""
    lines = spectra.beams[0]
    doppler = lines.spectrum.doppler - lines.shift
    floor = Floor(spectra.beams, doppler)
    noise = floor.at(np.zeros(floor.std.size))[0].reshape(len(spectra.beams), -1)
    under = np.maximum(1 - (doppler / (ECHO_END * lines.bragg)) ** 8, 0)
    levels = np.nan_to_num([beam.density for beam in spectra.beams] / noise, nan=1)
    quietest = np.percentile(smoothed(levels)[:, under > 0], 1, axis=1)
    return noise * np.minimum(quietest, 1)[:, None] ** under
