"""What a link records: noisy samples of its channels, saved as the files of a real radar.

The expected cross spectra are computed once, and the whole record is drawn from them. So its
Doppler transforms have the leakage of their window, and the correlation of their overlap.
"""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from scipy import fft

from seaecho import checks
from seaecho.constants import SPEED_OF_LIGHT
from seaecho.currents.receivers import WIDEST_STEERING
from seaecho.errors import InputError, warn
from seaecho.geometry.position import compass
from seaecho.io.radars.write import encoded, encoded_pattern, encoded_samples
from seaecho.radar.clutter import Clutter
from seaecho.radar.crossed_loop import CrossedLoop
from seaecho.radar.sites import in_sector
from seaecho.radar.windows import DEFAULT_WINDOW, taper
from seaecho.signal.cross_spectra import cross_spectra_variables, seasonde_doppler
from seaecho.signal.elements import Sampling, steady_samples
from seaecho.signal.synthesis import complex_normal, sample_count
from seaecho.studies.twin.links import sweeps

_FILE = 600.0  # s; a SeaSonde saves its spectra so often
_FINER = 2  # bins of the expected spectra to each of the radar's own


def record(
    clutter: Clutter,
    noise: float,
    folder: Path,
    *,
    time: np.datetime64,
    duration: float,
    generator: np.random.Generator,
) -> dict[str, Any]:
    """Write the files of `duration` seconds about a time. Returns their table [[measured]]."""
    beam, (rate, bins) = clutter.beam, sweeps(clutter.beam.link)
    link, site = beam.link, beam.link.receiver
    if duration * rate < bins:
        raise InputError(
            f"{duration / 60:g} minutes are less than one Doppler transform, which takes "
            f"{bins / rate / 60:.3g}. Simulate for longer."
        )
    count = max(int(duration // max(_FILE, 2 * bins / rate)), 1)
    length = max(int(duration / count) * round(rate), bins)  # the sweeps in each file
    cell = link.radar.waveform.patch_width
    code = re.sub("[^A-Z0-9]", "", site.name.upper())[:4].ljust(4, "_")
    place = {"latitude": site.position.latitude, "longitude": site.position.longitude}
    attrs = {"site": code, "frequency": link.radar.frequency, "cell_size": cell, **place}
    table = {f"{axis}_deg": value for axis, value in place.items()}
    if beam.aim.baseline:
        table |= {f"transmitter_{x}_deg": getattr(link.transmitter.position, x) for x in place}
    cells = steady_samples(clutter, noise, Sampling(count * length, rate), _FINER * bins, generator)
    cells = (each.reshape(-1, count, length) for each in cells)
    starts = time + (length / rate * (np.arange(count) - count / 2)).astype("m8[s]")
    folder.mkdir()

    if isinstance(beam.antenna, CrossedLoop):
        checks.result_size(18 * count * clutter.ranges.size * bins)  # nine complex numbers each
        window = taper(link.radar.hardware.window or DEFAULT_WINDOW, bins)
        matrices = np.stack([_cross_spectra(each, window) / rate for each in cells], axis=1)
        attrs |= {"bandwidth": -SPEED_OF_LIGHT / (2 * cell)}  # a SeaSonde sweeps downward
        attrs |= {"coverage_minutes": round(length / rate / 60)}
        axes = {"range": clutter.ranges, "doppler": seasonde_doppler(bins, rate)}
        for middle, each in zip(starts + int(length / rate / 2), matrices, strict=True):
            spectra = xr.Dataset(cross_spectra_variables(each, tuple(axes), "W Hz-1"), axes, attrs)
            name = f"CSS_{code}_{middle.item():%y_%m_%d_%H%M}.cs"
            (folder / name).write_bytes(encoded(spectra, middle))
        (folder / "Pattern.txt").write_bytes(encoded_pattern(beam.antenna._table))
        table |= {"file": f"{folder.name}/*.cs", "pattern_file": f"{folder.name}/Pattern.txt"}
        table["antenna_bearing_deg"] = beam.boresight
        sector = [beam.start, beam.start + beam.span] if beam.span < 360 else []
    else:
        if link.radar.integration or link.radar.window:
            warn(
                f"An array's currents come from Blackman transforms of {bins / rate:g} s, so the "
                "radar's own integration and window have no effect on them."
            )
        first, last = np.round(clutter.ranges[[0, -1]] / cell).astype(int)
        offsets = beam.antenna.offsets
        sample_count(count * length, series=(last + 1) * offsets.size)
        # A WERA's cells start at no range. Those short of the direct signal hold only noise.
        samples = np.empty((last + 1, offsets.size, count, length), np.complex64)
        early = samples[:first]
        early[:] = complex_normal(generator, early.shape) * math.sqrt(noise * rate)
        for n, each in enumerate(cells, first):
            samples[n] = each
        attrs |= {"sweep_rate": rate, "boresight": beam.boresight}
        for n, start in enumerate(starts):
            name = f"{start.item():%Y%j%H%M}_{code.lower()}.SORT"
            (folder / name).write_bytes(encoded_samples(samples[:, :, n], attrs, start))
        table["file"] = f"{folder.name}/*.SORT"
        table["spacing_m"] = (offsets[1] - offsets[0]) * link.radar.wavelength
        steered = beam.boresight + np.arange(-WIDEST_STEERING, WIDEST_STEERING + 1)
        if not (steered := steered[in_sector(site, steered)]).size:
            raise InputError(
                f"The array of {site.name!r} cannot steer into its sector, which is over "
                f"{WIDEST_STEERING:g} degrees from its boresight. Check them both."
            )
        sector = steered[[0, -1]].tolist()
    return table | ({"sector_deg": [float(compass(end)) for end in sector]} if sector else {})


def _cross_spectra(samples: np.ndarray, window: np.ndarray) -> np.ndarray:
    """From (channels, files, samples) to (files, bins, 3, 3). Transforms overlap by half."""
    bins, spare = window.size, samples.shape[-1] - window.size
    starts = np.linspace(0, spare, math.ceil(2 * spare / bins) + 1).astype(int)
    spectra = fft.fft(samples[..., starts[:, None] + np.arange(bins)] * window)
    spectra = np.roll(spectra, bins // 2 - 1, axis=-1)  # as `seasonde_doppler` has them
    products = np.einsum("ifsb,jfsb->fbij", spectra, spectra.conj())
    return (products / (starts.size * np.sum(window**2))).astype(np.complex64)
