"""Samples of what each receiver hears from one patch: clutter, targets and noise."""

import dataclasses
import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from seaecho import checks
from seaecho.errors import InputError, held_warnings, warn
from seaecho.geometry.legs import Legs
from seaecho.geometry.look import Look, radio_wavenumber
from seaecho.geometry.position import Position
from seaecho.ocean.current import Current
from seaecho.ocean.dispersion import group_speed
from seaecho.ocean.sea import SeaLike
from seaecho.ocean.single import one_current, one_sea
from seaecho.propagation.paths import Propagation
from seaecho.radar.link import Link
from seaecho.radar.network import receiver_links
from seaecho.radar.noise import Noise
from seaecho.radar.spectrum import scnr_on_patch, spectrum_along
from seaecho.radar.system import Radar
from seaecho.radar.target import (
    Target,
    TargetEcho,
    echoes_in_cell,
    target_coordinate,
    target_filter,
    target_names,
    target_variables,
    warn_of_strays,
)
from seaecho.radar.windows import DEFAULT_WINDOW, Window
from seaecho.results import (
    case_label,
    cf_encoded,
    described,
    doppler_coordinate,
    result_attributes,
    settings_of,
)
from seaecho.scattering.coupling import Coupling
from seaecho.scattering.lag import gaussian_spread, modulated
from seaecho.scattering.peaks import bragg_frequency, current_shift
from seaecho.scattering.realised.ring import Ring
from seaecho.scattering.theory import Components, Orders, Theory
from seaecho.signal import synthesis
from seaecho.signal.echo import range_cells, samples_from_the_waves
from seaecho.signal.folding import FoldedBins
from seaecho.signal.periodogram import Welch
from seaecho.signal.tracks import draw_tracks, track_correlation

METHODS = (*synthesis.SPECTRAL_METHODS, "surface")
_NOTABLE_ALIASING = 1e-3  # of the clutter's power
_KEPT = ("half_angle", "normal", "transmitter_range", "receiver_range", "patch_area", "bragg_power")


class _Tones(NamedTuple):
    """The targets at one receiver."""

    echoes: list[TargetEcho]
    amplitude: np.ndarray  # √W

    @property
    def doppler(self) -> np.ndarray:
        return np.array([echo.doppler for echo in self.echoes])


def timeseries(
    sea: SeaLike,
    radar: Radar,
    *,
    patch: Position,
    noise: Noise | None,
    sample_rate: float,
    samples: int,
    seed: int | None = None,
    method: str = "gaussian",
    targets: Sequence[Target] = (),
    window: Window | None = None,
    segment: int | None = None,
    overlap: float = 0.5,
    coupling: str | Coupling = "gill1999",
    components: Components = None,
    orders: Orders = 2,
    depth: float = math.inf,
    current: Current | None = None,
    transmitter_sea: SeaLike | None = None,
    receiver_sea: SeaLike | None = None,
    propagation: Propagation | None = None,
) -> xr.Dataset:
    """Complex samples at each receiver, with its beam on `patch`, and their periodogram.

    The radar's `window` and `integration`, if it has them, replace the defaults of `window` and
    `segment`, and its `current_spread` widens the sea's echo.

    The methods that start from the spectrum are periodic in the record's length, so a short record
    puts a Bragg line on its nearest bin. Their receivers are independent. With a surface, all
    receivers see the same waves and each line is at its true frequency, but a wide beam spreads the
    lines more than `expected` shows.

    Args:
        sea: The sea on the patch, as one record.
        radar: One radar or a network. A surface takes only one transmitter.
        patch: The place on which the beams point.
        noise: The noise, or None for the echo alone.
        sample_rate: Complex samples a second. Whatever lies beyond half of it aliases, which is
            warned of for a target, and for more than 0.1 % of the clutter.
        samples: The length of each series: at most 2²⁴, and 2²⁶ over all receivers.
        seed: The same seed gives the same samples. Left out, one is drawn and recorded.
        method: "gaussian" gives each bin of the record's transform a Gaussian amplitude, and
            "random_phase" a fixed one (Gill 1999, eq. C.19). "surface" takes the fields of a
            `random_surface`, whose second order is tied in phase to the first.
        targets: Each is a tone that neither fluctuates nor leaves its range cell.
        window: The periodogram's window, as `scipy.signal.get_window` takes it. By default the
            radar's own, or else Blackman's.
        segment: Samples in each of its transforms; 512 by default.
        overlap: The share of a segment that the next repeats.
        coupling: "gill1999", "perturbation", "hydrodynamic", or a function e(a, b, rays).
        components: Any of "first_order", "patch", "transmitter" and "receiver". By default all,
            less that of an antenna ashore.
        orders: 2, or "all" for high seas, as in `cross_section`.
        depth: Water depth, in metres.
        current: The current, which shifts the sea's echo.
        transmitter_sea: The sea at the transmitter, if it differs from that on the patch.
        receiver_sea: The same for the receiver.
        propagation: The water, the land and the earth's radius.

    Returns:
        `in_phase` and `quadrature` in √W on `receiver` and `time`, so the mean of I² + Q² is the
        power. A positive Doppler shift f turns as exp(+j2πft).

        On `doppler`, in W/Hz: their `periodogram`; its mean over all seeds, `expected`; and the
        `clutter` and `noise` in each bin, which no window has smeared. The geometry and the
        targets' variables are those of `spectrum`.

    Example:
        >>> site = se.Site(se.Position(x=0, y=0))
        >>> radar = se.Radar(
        ...     frequency=13.5e6, waveform=se.FMCW(bandwidth=50e3), peak_power=40,
        ...     transmitter=site, receivers=[site], equipment="array",
        ... )
        >>> sea, noise = se.pierson_moskowitz(8, 0), se.Noise(environment="rural")
        >>> echo = se.timeseries(
        ...     sea, radar, patch=se.Position(x=0, y=20e3), noise=noise,
        ...     sample_rate=2, samples=4096, seed=1,
        ... )
        >>> round(echo.periodogram.idxmax("doppler").item(), 1)  # the Bragg line
        0.4
    """
    method, current = checks.choice(method, "method", METHODS), one_current(current)
    theory = Theory.of(
        coupling=coupling,
        components=components,
        orders=orders,
        depth=depth,
        transmitter_sea=transmitter_sea,
        receiver_sea=receiver_sea,
    ).for_one_sea()
    if method == "surface" and theory.all_orders:
        raise InputError(
            'The method "surface" sums the fields to second order only, so it cannot give orders '
            '= "all". Use the method "gaussian", or orders = 2.'
        )
    links = receiver_links(one_sea(sea), radar, theory, propagation)
    cells = range_cells(radar, patch, links[0].theory.water)
    samples = synthesis.sample_count(samples, series=len(links))
    sample_rate = synthesis.checked_sample_rate(sample_rate)
    if window is None:
        window = radar.hardware.window or DEFAULT_WINDOW
    if segment is None:
        segment = _radar_segment(radar, samples, sample_rate)
    plan = Welch.of((len(links), samples), sample_rate, window, segment, overlap)
    generator, seed = synthesis.seeded_generator(seed)
    # With a stream of its own, the noise stays the same when the sea or the method changes.
    clutter_stream, noise_stream, track_stream = generator.spawn(3)
    names = target_names(targets)

    bins = _spectrum_bins(links, cells, current, samples, sample_rate)
    ambient = Noise(figure_db=0) if noise is None else noise
    steady = spectrum_along(list(map(_steady, links)), patch, ambient, bins.doppler, current)
    heard, shown = steady, bins
    if any(link.theory.platforms.oscillates for link in links):
        # The samples are swayed in time, so only the periodogram's bins need the sidebands.
        shown = _spectrum_bins(links, cells, current, 3 * plan.taper.size, sample_rate)
        with held_warnings():  # they would repeat those above
            heard = spectrum_along(links, patch, ambient, shown.doppler, current)
    floor = heard["noise"].values[:, 0] * (noise is not None)
    tones = [
        _target_tones(targets, link, legs) for link, (legs, _) in zip(links, cells, strict=True)
    ]
    _warn_of_aliasing(heard, shown, tones, names)

    if method == "surface":
        series = samples_from_the_waves(links, cells, clutter_stream, samples, sample_rate, current)
    else:
        series = np.empty((len(links), samples), complex)
    expected, clutter = np.empty((2, len(links), plan.taper.size))
    for n, track in enumerate(draw_tracks(links, samples, sample_rate, track_stream)):
        link, (legs, _) = links[n], cells[n]
        density = bins.folded(_spread(steady["clutter"].values[n], bins, radar, legs), samples)
        if method != "surface":
            series[n] = synthesis.samples_from_density(
                density, sample_rate, clutter_stream, method=method
            )
        series[n] = track.modulate(series[n], legs)
        series[n] += _noise(floor[n], samples, sample_rate, noise_stream, method)
        sway = functools.partial(
            track_correlation, link, lags=plan.taper.size, samples=samples, rate=sample_rate
        )
        correlation = _correlation(density, plan) * sway(legs)
        for echo, amplitude in zip(*tones[n], strict=True):
            tone = synthesis.tone(echo.doppler, samples, sample_rate)
            series[n] += track.modulate(amplitude * tone, echo.legs)
            correlation += abs(amplitude) ** 2 * tone[: plan.taper.size] * sway(echo.legs)
        expected[n] = plan.expected(correlation) + floor[n]
        fine = _spread(heard["clutter"].values[n], shown, radar, legs)
        clutter[n] = shown.folded(fine, plan.taper.size)

    result = _labelled(series, plan, heard, expected=expected, clutter=clutter, floor=floor)
    if targets:
        own_bin = target_filter(radar, targets, sample_rate / plan.taper.size)
        named = tuple(window) if isinstance(window, list) else window
        own_bin = dataclasses.replace(own_bin, window=named, sample_rate=sample_rate)
        power = xr.Variable(("receiver", "target"), np.abs([each.amplitude for each in tones]) ** 2)
        scnr = [
            scnr_on_patch(power[n], tones[n].echoes, own_bin, link, cells[n][0], current, floor[n])
            for n, link in enumerate(links)
        ]
        shifts = power.dims, [each.doppler for each in tones]
        variables = target_variables(None, power=power, doppler=shifts, scnr=(power.dims, scnr))
        result = result.assign(variables).assign_coords(target_coordinate(targets))
    settings = settings_of(heard) | {"noise": noise, "targets": targets}
    del settings["doppler"]
    result.attrs = result_attributes(
        "Received time series",
        **settings,
        record=case_label(links[0].sea.hs),
        sample_rate=sample_rate,
        samples=samples,
        seed=seed,
        method=method,
        window=window,
        segment=plan.taper.size,
        overlap=overlap,
    )
    return cf_encoded(result)


def _radar_segment(radar: Radar, samples: int, rate: float) -> int | None:
    """The samples in one of the radar's own transforms, or as many of them as there are."""
    if (time := radar.hardware.integration) is None:
        return None
    if round(time * rate) > samples:
        warn(
            f"The series lasts {samples / rate:.4g} s, and the radar integrates for {time:g} s, so "
            "the periodogram is coarser than the radar's. Take more samples."
        )
    return min(max(round(time * rate), synthesis.FEWEST_SAMPLES), samples)


def _spectrum_bins(
    links: list[Link],
    cells: list[tuple[Legs, Ring]],
    current: Current | None,
    samples: int,
    rate: float,
) -> FoldedBins:
    """Bins out to where the clutter has died away, whatever the sample rate."""
    frequency = links[0].radar.frequency
    shifts, widths = [], []
    for link, (legs, ring) in zip(links, cells, strict=True):
        normal = ring.normal_along(ring.aim)
        speed = group_speed(ring.bragg_wavenumber(normal), link.depth)
        widths.append(speed * ring.lobe(normal) / (2 * math.pi))
        shifts.append(abs(float(current_shift(legs.look, frequency, current) + link.shift(legs))))
    reach = max(8 * float(bragg_frequency(Look(), frequency)), 2.5) + max(shifts)
    return FoldedBins.covering(reach, samples, rate, min(widths))


def _noise(
    density: float, samples: int, rate: float, generator: np.random.Generator, method: str
) -> np.ndarray:
    if method == "random_phase":  # Gill 1999, eq. C.17
        flat = np.full(samples, density)
        return synthesis.samples_from_density(flat, rate, generator, method=method)
    return math.sqrt(density * rate) * synthesis.complex_normal(generator, (samples,))


def _target_tones(targets: Sequence[Target], link: Link, aim: Legs) -> _Tones:
    """The targets in the patch's beam and range cell, each with the phase of its path."""
    echoes, in_cell = echoes_in_cell(targets, link, aim)
    warn_of_strays(targets, link, aim)
    ranges = np.array([echo.legs.bistatic_range for echo in echoes])
    phase = np.exp(-2j * radio_wavenumber(link.radar.frequency) * ranges)
    amplitude = np.sqrt([float(echo.power) for echo in echoes]) * in_cell * phase
    return _Tones(echoes, amplitude)


def _steady(link: Link) -> Link:
    theory = dataclasses.replace(link.theory, platforms=link.theory.platforms.steady())
    return dataclasses.replace(link, theory=theory)


def _spread(clutter: np.ndarray, bins: FoldedBins, radar: Radar, legs: Legs) -> np.ndarray:
    """The clutter as the radar's spread of currents widens it."""
    spread = radar.line_spread() * float(legs.look.cos_half_angle)
    return modulated(clutter, bins.step, gaussian_spread(spread), margin=0) if spread else clutter


def _correlation(density: np.ndarray, plan: Welch) -> np.ndarray:
    """The autocorrelation of the clutter, at the lags within one segment."""
    lags, rate = plan.taper.size, plan.sample_rate
    clutter = np.fft.ihfft(np.fft.ifftshift(density))
    clutter = np.concatenate([clutter, clutter[(density.size - 1) // 2 : 0 : -1].conj()])
    return rate * clutter[:lags]


def _warn_of_aliasing(
    heard: xr.Dataset, bins: FoldedBins, tones: list[_Tones], names: np.ndarray
) -> None:
    nyquist = bins.sample_rate / 2
    share = max(bins.aliased_share(density) for density in heard["clutter"].values)
    if share > _NOTABLE_ALIASING:
        enough = 4 * float(np.abs(heard["peak_doppler"]).max())
        warn(
            f"{100 * share:.1f} % of the clutter lies beyond the Nyquist frequency of {nyquist:g} "
            f"Hz, and is aliased. Sample at {max(enough, 4 * nyquist):.2g} Hz to avoid that."
        )
    fastest = np.max([np.abs(each.doppler) * (each.amplitude != 0) for each in tones], axis=0)
    if (fastest > nyquist).any():
        warn(
            f"{names[fastest.argmax()]!r} has a Doppler shift of {fastest.max():.3g} Hz, beyond "
            f"the Nyquist frequency of {nyquist:g} Hz, and is aliased. Sample faster to avoid that."
        )


def _labelled(
    series: np.ndarray,
    plan: Welch,
    heard: xr.Dataset,
    *,
    expected: np.ndarray,
    clutter: np.ndarray,
    floor: np.ndarray,
) -> xr.Dataset:
    on_time, on_doppler = ("receiver", "time"), ("receiver", "doppler")
    noise = np.repeat(floor[:, None], plan.taper.size, axis=1)
    variables = {
        "in_phase": (on_time, series.real.copy(), described("in-phase sample", "sqrt(W)")),
        "quadrature": (on_time, series.imag.copy(), described("quadrature sample", "sqrt(W)")),
        "periodogram": (on_doppler, plan.estimate(series), plan.attributes()),
        "expected": (on_doppler, expected, described("mean of the periodogram", "W Hz-1")),
        "clutter": (on_doppler, clutter, described("sea clutter", "W Hz-1")),
        "noise": (on_doppler, noise, described("noise", "W Hz-1")),
        **{name: heard[name].variable for name in _KEPT},
    }
    coords = {
        **{name: heard[name].variable for name in ("receiver", "side", "peak", "peak_doppler")},
        "time": synthesis.time_coordinate(series.shape[-1], plan.sample_rate),
        "doppler": doppler_coordinate(plan.doppler),
    }
    return xr.Dataset(variables, coords)
